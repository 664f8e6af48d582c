//! `--final`: the last state as `.val` files.
//!
//! A `.val` holds one value a cell. So the path that was given gets the first space's own values, and each other
//! space or port gets a file beside it: `last.val`, `last.room.val`, `last.room.co2.val`.

use std::collections::HashMap;
use std::path::Path;

use crate::cli::output::{Claim, Claims, OutputFile};
use crate::cli::simulator::Simulator;
use crate::cli::{Failure, terminal};
use crate::formats::values;
use crate::model::Model;

pub struct FinalState {
    /// Opened before the run, so that a folder that cannot be written is known at once.
    first: OutputFile,
    /// Opened one at a time, since a model may have more spaces than a program may have open files.
    others: Vec<PortFile>,
}

struct PortFile {
    space: usize,
    port: usize,
    claim: Claim,
}

impl FinalState {
    pub fn claim(path: &Path, model: &Model, claims: &mut Claims) -> Result<Self, Failure> {
        if model.spaces.is_empty() {
            return Err(Failure::Usage(
                "--final writes the state of a cell space, and this model has none".into(),
            ));
        }
        let first = claims.claim(path)?;
        let mut others = Vec::new();
        if first.is_stream() {
            if model.spaces.len() > 1 || model.spaces[0].ports.len() > 1 {
                terminal::say(&format!(
                    "note: --final writes only the cells' own values of `{}` here; name a file to get every space \
                     and port",
                    model.spaces[0].name
                ));
            }
            return Ok(Self { first: first.open()?, others });
        }
        let extension = path.extension().map_or("val".into(), |extension| extension.to_string_lossy());
        let mut labels = Labels::default();
        for (index, space) in model.spaces.iter().enumerate() {
            for (port, port_name) in space.ports.iter().enumerate() {
                if index == 0 && port == 0 {
                    continue;
                }
                let label = labels.next(&space.name, port_name);
                let claim = claims.claim(&path.with_extension(format!("{label}.{extension}")))?;
                others.push(PortFile { space: index, port, claim });
            }
        }
        Ok(Self { first: first.open()?, others })
    }

    /// Returns whether a reader went away before the end.
    pub fn write(mut self, simulation: &impl Simulator) -> Result<bool, Failure> {
        write_port(simulation, 0, 0, &mut self.first)?;
        let has_lost_its_reader = self.first.is_closed();
        self.first.finish()?;
        for PortFile { space, port, claim } in self.others {
            let mut file = claim.open()?;
            write_port(simulation, space, port, &mut file)?;
            file.finish()?;
        }
        Ok(has_lost_its_reader)
    }
}

fn write_port(
    simulation: &impl Simulator,
    space: usize,
    port: usize,
    file: &mut OutputFile,
) -> Result<(), Failure> {
    let lattice = &simulation.model().spaces[space].lattice;
    file.send(|file| {
        for (cell, value) in simulation.values(space, port).enumerate() {
            if file.is_closed() {
                break;
            }
            values::write_line(file, lattice.safe_name(cell), &value)?;
        }
        Ok(())
    })
}

/// The parts of file names that tell the spaces and ports apart.
#[derive(Default)]
pub struct Labels {
    /// How often each has been asked for, in lower case.
    counts: HashMap<String, usize>,
}

impl Labels {
    /// `room`, or `room.co2`. Signs become `_`, so two names may come out alike; the second then gets `~2`.
    pub fn next(&mut self, space: &str, port: &str) -> String {
        let plain = |name: &str| name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        let label = if port.is_empty() { plain(space) } else { format!("{}.{}", plain(space), plain(port)) };
        let count = self.counts.entry(label.to_lowercase()).or_default();
        *count += 1;
        if *count == 1 { label } else { format!("{label}~{count}") }
    }
}
