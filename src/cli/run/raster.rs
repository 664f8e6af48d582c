//! `--raster`: the last state as a raster, where the model's own raster lay on the map.

use std::path::Path;

use super::final_state::Labels;
use crate::cli::Failure;
use crate::cli::output::{Claim, Claims};
use crate::cli::simulator::Simulator;
use crate::formats::raster::{Raster, RasterFormat};
use crate::model::Model;
use crate::source::quoted_list;
use crate::value::Value;

/// As with `--final`, each further space or port gets a file beside the first.
pub struct Rasters {
    format: RasterFormat,
    /// Each with its space and port.
    files: Vec<(usize, usize, Claim)>,
}

impl Rasters {
    pub fn claim(path: &Path, model: &Model, claims: &mut Claims) -> Result<Self, Failure> {
        let is_stream = path == Path::new("-");
        let Some(format) = RasterFormat::of(path).or(is_stream.then_some(RasterFormat::Ascii)) else {
            let endings = quoted_list(RasterFormat::EXTENSIONS.map(|(extension, _)| format!(".{extension}")));
            return Err(Failure::Usage(format!("the file of --raster must end in one of {endings}")));
        };
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let (mut files, mut labels) = (Vec::new(), Labels::default());
        for (index, space) in model.spaces.iter().enumerate().filter(|(_, space)| space.graph().is_none()) {
            if let Some(cause) = format.refusal(&space.lattice.size) {
                return Err(Failure::Usage(format!("--raster cannot write `{}` so: {cause}", space.name)));
            }
            for (port, name) in space.ports.iter().enumerate() {
                if files.is_empty() {
                    files.push((index, port, claims.claim(path)?));
                } else if !is_stream {
                    let beside =
                        path.with_extension(format!("{}.{extension}", labels.next(&space.name, name)));
                    files.push((index, port, claims.claim(&beside)?));
                }
            }
        }
        if files.is_empty() {
            return Err(Failure::Usage(
                "--raster writes a lattice, and this model has none; try --final".into(),
            ));
        }
        Ok(Self { format, files })
    }

    /// Returns whether a reader went away before the end.
    pub fn write(self, simulation: &impl Simulator) -> Result<bool, Failure> {
        let mut has_lost_a_reader = false;
        for (index, port, claim) in self.files {
            let space = &simulation.model().spaces[index];
            let number = |value: Value| (!value.is_tuple()).then(|| value.number());
            let Some(numbers) = simulation.values(index, port).map(number).collect() else {
                let holder = space.with_port(&space.name, port);
                return Err(Failure::Message(format!(
                    "a raster holds numbers, but `{holder}` has tuples; try --final"
                )));
            };
            let raster = Raster { size: space.lattice.size.clone(), numbers, site: space.site.clone() };
            let mut file = claim.open()?;
            file.send(|file| raster.write(self.format, file))?;
            has_lost_a_reader |= file.is_closed();
            file.finish()?;
        }
        Ok(has_lost_a_reader)
    }
}
