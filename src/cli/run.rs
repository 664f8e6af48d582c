//! `celldevs run`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::Failure;
use super::output::{OutputFile, cannot_write};
use super::simulate::{Flags, Run};
use super::terminal::{self, counted};
use crate::atomic::AtomicKinds;
use crate::engine::{Event, Interest, Observer, Simulation};
use crate::formats::changes::ChangeWriter;
use crate::formats::log::{NumberFormat, Party, write_output};
use crate::formats::values;
use crate::model::{CellId, Model, Network, Pin, Side};
use crate::value::{Moment, Time, Value};

#[derive(clap::Args)]
pub struct Arguments {
    /// The .ma file
    #[arg(required_unless_present = "cdpp_model")]
    model: Option<PathBuf>,
    /// The .ma file, as CD++ takes it
    #[arg(short = 'm', value_name = "MODEL", conflicts_with = "model")]
    cdpp_model: Option<PathBuf>,
    /// The stop time: hh:mm:ss:mmm, 500ms or 2s [default: when nothing is scheduled]
    #[arg(short = 't', long, value_name = "TIME")]
    until: Option<Time>,
    /// Write every published change as CSV (for each FILE, - is standard output)
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the last state as a .val file
    #[arg(long = "final", value_name = "FILE")]
    last_state: Option<PathBuf>,
    /// Write the top model's output events
    #[arg(short, long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    output: Option<PathBuf>,
    /// Write a log that CD++'s tools read
    #[arg(short, long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    log: Option<PathBuf>,
    /// The width and precision of numbers in the log and the output events
    #[arg(short = 'w', value_name = "WIDTH-PRECISION", default_value = "12-5")]
    numbers: NumberFormat,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    let started = Instant::now();
    let paths = [&arguments.csv, &arguments.log, &arguments.output, &arguments.last_state];
    let named: Vec<&PathBuf> = paths.into_iter().flatten().collect();
    if let Some(twice) =
        (1..named.len()).find(|&i| named[..i].contains(&named[i]) && !named[i].starts_with("/dev"))
    {
        return Err(Failure::Usage(format!("two outputs would be written to {}", named[twice].display())));
    }
    let model = terminal::load(
        arguments.model.as_ref().or(arguments.cdpp_model.as_ref()).map_or(Path::new(""), PathBuf::as_path),
        kinds,
    )?;
    let mut run = arguments.flags.start(model.clone(), arguments.until)?;
    let create =
        |path: &Option<PathBuf>| path.as_ref().map(|path| OutputFile::create(path, &run.sources)).transpose();
    let (mut csv, log, output) =
        (create(&arguments.csv)?, create(&arguments.log)?, create(&arguments.output)?);
    let state_files = arguments.last_state.as_ref().map_or(Ok(vec![]), |path| state_files(path, &run))?;

    let csv_path = arguments.csv.unwrap_or_default();
    let changes =
        csv.as_mut().map(ChangeWriter::new).transpose().map_err(|error| cannot_write(&csv_path, &error))?;
    let mut recorder =
        Recorder { model: &model, numbers: arguments.numbers, changes, csv_path, log, output, failure: None };
    let mut outcome = Ok(true);
    while matches!(outcome, Ok(true)) && recorder.failure.is_none() {
        outcome = run.step_instant(&mut recorder);
    }
    // What ran before an error or a Ctrl+C is still worth having.
    recorder.finish()?;
    csv.map_or(Ok(()), OutputFile::finish)?;
    for (space, port, mut file) in state_files {
        write_state(&run.simulation, space, port, &mut file)
            .map_err(|error| cannot_write(file.path(), &error))?;
        file.finish()?;
    }
    outcome?;
    terminal::say(&summary(&run, arguments.until, started));
    if run.was_interrupted() { Err(Failure::Reported) } else { Ok(()) }
}

fn summary(run: &Run, until: Option<Time>, started: Instant) -> String {
    let (simulation, totals) = (&run.simulation, run.simulation.totals());
    let ending = match (simulation.next_moment(), until) {
        (None, _) => format!("Came to rest at {}", simulation.time()),
        (Some(_), Some(until)) if !run.was_interrupted() => format!("Ran to {until}"),
        (Some(_), _) => format!("Interrupted at {}", simulation.time()),
    };
    let cells = simulation.model().spaces.iter().map(|space| space.lattice.cells() as u64).sum();
    let preemptions = if totals.preemptions > 0 {
        format!(", {}", counted(totals.preemptions, "preemption"))
    } else {
        String::new()
    };
    let (instants, changes, took) = (
        counted(totals.instants, "instant"),
        counted(totals.changes, "change"),
        terminal::duration(started.elapsed()),
    );
    format!("{ending}: {}, {instants}, {changes}{preemptions}, in {took}", counted(cells, "cell"))
}

/// A `.val` holds one value a cell, so `path` gets the first space's own values, and each other space or port
/// gets a file beside it: `last.val`, `last.room.val`, `last.room.co2.val`.
fn state_files(path: &Path, run: &Run) -> Result<Vec<(usize, usize, OutputFile)>, Failure> {
    let spaces = &run.simulation.model().spaces;
    if spaces.is_empty() {
        return Err(Failure::Usage(
            "--final writes the state of a cell space, and this model has none".into(),
        ));
    }
    let is_stream = path == Path::new("-") || path.starts_with("/dev");
    let ports = spaces
        .iter()
        .enumerate()
        .flat_map(|(index, space)| (0..space.ports.len()).map(move |port| (index, port)));
    let file = |(space, port): (usize, usize)| {
        let plain = |name: &str| name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
        let extension = path.extension().map_or("val".into(), |extension| extension.to_string_lossy());
        let path = match (space, port) {
            (0, 0) => path.into(),
            (_, 0) => path.with_extension(format!("{}.{extension}", plain(&spaces[space].name))),
            _ => path.with_extension(format!(
                "{}.{}.{extension}",
                plain(&spaces[space].name),
                plain(&spaces[space].ports[port])
            )),
        };
        Ok((space, port, OutputFile::create(&path, &run.sources)?))
    };
    ports.take(if is_stream { 1 } else { usize::MAX }).map(file).collect()
}

fn write_state(simulation: &Simulation, space: usize, port: usize, out: &mut OutputFile) -> io::Result<()> {
    let lattice = &simulation.model().spaces[space].lattice;
    simulation
        .published(space, port)
        .iter()
        .enumerate()
        .try_for_each(|(cell, value)| values::write_line(out, &lattice.coordinates(cell), &value))
}

/// Writes the CSV, the log and the output events as the run reports them.
struct Recorder<'a> {
    model: &'a Model,
    numbers: NumberFormat,
    changes: Option<ChangeWriter<&'a mut OutputFile>>,
    csv_path: PathBuf,
    log: Option<OutputFile>,
    output: Option<OutputFile>,
    failure: Option<Failure>,
}

impl Observer for Recorder<'_> {
    fn interest(&self) -> Interest {
        match (self.changes.is_some() || self.log.is_some(), &self.output) {
            (true, _) => Interest::Outputs,
            (false, Some(_)) => Interest::messages(),
            (false, None) => Interest::Nothing,
        }
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        self.failure = match event {
            _ if self.failure.is_some() => return,
            Event::Published { cell, port, value, is_change } => {
                self.published(at.time, cell, port, value, is_change).err()
            }
            Event::Message { pin, value } if pin.side == Side::Output => {
                self.emitted(at.time, pin, value).err()
            }
            _ => None,
        };
    }
}

impl Recorder<'_> {
    fn published(
        &mut self,
        time: Time,
        cell: CellId,
        port: usize,
        value: &Value,
        is_change: bool,
    ) -> Result<(), Failure> {
        let space = &self.model.spaces[cell.space];
        if let Some(changes) = self.changes.as_mut().filter(|_| is_change) {
            let written = changes.write(
                time,
                &space.name,
                &space.lattice.coordinates(cell.index),
                &space.ports[port],
                value,
            );
            written.map_err(|error| cannot_write(&self.csv_path, &error))?;
        }
        match port {
            _ if self.log.is_none() => Ok(()),
            0 => self.log_line(time, space.component, Some(cell.index), "out", value),
            _ => self.log_line(
                time,
                space.component,
                Some(cell.index),
                &format!("out_{}", space.ports[port]),
                value,
            ),
        }
    }

    fn emitted(&mut self, time: Time, pin: Pin, value: &Value) -> Result<(), Failure> {
        let port = self.model.port_name(pin);
        if let Some(output) =
            self.output.as_mut().filter(|_| pin.component == Network::ROOT && pin.cell.is_none())
        {
            writeln!(output, "{time} {port} {}", self.numbers.show(value))
                .map_err(|error| cannot_write(output.path(), &error))?;
        }
        // A cell's own value was logged when it was published.
        let space = self.model.spaces.iter().find(|space| space.component == pin.component);
        let is_logged = pin.cell.is_some() && space.is_some_and(|space| space.carried[pin.port].is_some());
        if is_logged { Ok(()) } else { self.log_line(time, pin.component, pin.cell, port, value) }
    }

    fn log_line(
        &mut self,
        time: Time,
        component: usize,
        cell: Option<usize>,
        port: &str,
        value: &Value,
    ) -> Result<(), Failure> {
        let Some(log) = &mut self.log else { return Ok(()) };
        let components = &self.model.network.components;
        let party = |index: usize| Party { name: &components[index].name, cell: None, number: index + 1 };
        let mut spaces = self.model.spaces.iter();
        let cells_before: usize = spaces
            .clone()
            .take_while(|space| space.component != component)
            .map(|space| space.lattice.cells())
            .sum();
        let position = cell
            .zip(spaces.find(|space| space.component == component))
            .map(|(cell, space)| space.lattice.coordinates(cell));
        let (from, to) = match cell {
            Some(cell) => (
                Party {
                    cell: position.as_ref(),
                    number: components.len() + 1 + cells_before + cell,
                    ..party(component)
                },
                party(component),
            ),
            None => (
                party(component),
                components[component].parent.map_or(Party { name: "Root", cell: None, number: 0 }, party),
            ),
        };
        write_output(log, time, &from, port, &self.numbers.show(value), &to)
            .map_err(|error| cannot_write(log.path(), &error))
    }

    fn finish(mut self) -> Result<(), Failure> {
        self.failure.map_or(Ok(()), Err)?;
        self.changes
            .as_mut()
            .map_or(Ok(()), ChangeWriter::flush)
            .map_err(|error| cannot_write(&self.csv_path, &error))?;
        [self.log, self.output].into_iter().flatten().try_for_each(OutputFile::finish)
    }
}
