//! `celldevs run`

mod explain_speed;
mod final_state;
mod measures;
mod raster;
mod recorder;

use std::path::{Path, PathBuf};

use final_state::FinalState;
use measures::MeasureFile;
use raster::Rasters;
use recorder::{Outputs, Recorder};

use super::output::{Claim, Claims};
use super::simulate::{Flags, Run};
use super::simulator::Simulator;
use super::terminal::{self, counted};
use super::{Failure, batch};
use crate::atomic::AtomicKinds;
use crate::engine::Simulation;
use crate::formats::log::NumberFormat;
use crate::platform::Instant;
use crate::reference::Reference;
use crate::source::shorten;
use crate::value::Time;

const CDPP_FLAGS: &str = "CD++'s other flags are accepted. -s and -LY ask for what is always done; \
-b, -p, -v, -f, -g, -P, -D and other forms of -L are ignored. Of a repeated one-letter flag the first counts.";

#[derive(clap::Args)]
#[command(after_help = CDPP_FLAGS)]
pub struct Arguments {
    /// The .ma file
    #[arg(required_unless_present = "cdpp_model", value_parser = batch::input())]
    model: Option<PathBuf>,
    /// The .ma file, as CD++ takes it
    #[arg(short = 'm', value_name = "MODEL", conflicts_with = "model", value_parser = batch::input())]
    cdpp_model: Option<PathBuf>,
    /// The stop time: hh:mm:ss:mmm, 500ms or 2s [default: when nothing is scheduled]
    #[arg(short = 't', long, value_name = "TIME")]
    until: Option<Time>,
    /// Write every published change as CSV (for each FILE, - is standard output)
    #[arg(long, value_name = "FILE", value_parser = batch::output())]
    csv: Option<PathBuf>,
    /// Write the model's measures as CSV, with a row for each instant
    #[arg(long, value_name = "FILE", value_parser = batch::output())]
    measures: Option<PathBuf>,
    /// Write the last state as a .val file
    #[arg(long = "final", value_name = "FILE", value_parser = batch::output())]
    last_state: Option<PathBuf>,
    /// Write the last state as a raster: .asc, .tif, .npy or .csv
    #[arg(long, value_name = "FILE", value_parser = batch::output())]
    raster: Option<PathBuf>,
    /// Write the top model's output events
    #[arg(short, long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-", value_parser = batch::output())]
    output: Option<PathBuf>,
    /// Write every output message, in the form of older CD++ logs
    #[arg(short, long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-", value_parser = batch::output())]
    log: Option<PathBuf>,
    /// The width and precision of numbers in the log and the output events
    #[arg(short = 'w', value_name = "WIDTH-PRECISION", default_value = "12-5")]
    numbers: NumberFormat,
    /// Use the plain code of the formalism, which is slow, in place of the engine; the results are the same
    #[arg(long, conflicts_with_all = ["check_rules", "explain_speed"])]
    reference: bool,
    /// Afterwards, say which path served each cell space, and what kept it from a faster one
    #[arg(long)]
    explain_speed: bool,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    if arguments.reference {
        return run_with::<Reference>(&arguments, kinds).map(drop);
    }
    let simulation: Simulation = run_with(&arguments, kinds)?;
    if arguments.explain_speed {
        terminal::say(&explain_speed::explain(&simulation));
    }
    Ok(())
}

fn run_with<S: Simulator>(arguments: &Arguments, kinds: &AtomicKinds) -> Result<S, Failure> {
    let started = Instant::now();
    let path = arguments.model.as_deref().or(arguments.cdpp_model.as_deref()).unwrap_or(Path::new(""));
    let model = arguments.flags.settings.load(path, kinds)?;
    if arguments.measures.is_some() && model.measures.is_empty() {
        let example = "`measure : alive = count((0,0) = 1)`";
        return Err(Failure::Usage(format!("the model has no measures; give a space one such as {example}")));
    }
    let mut run: Run<S> = arguments.flags.start(model.clone(), arguments.until)?;

    let mut claims = Claims::new(&run.sources);
    let mut claim = |path: &Option<PathBuf>| path.as_ref().map(|path| claims.claim(path)).transpose();
    let csv = claim(&arguments.csv)?;
    let log = claim(&arguments.log)?;
    let events = claim(&arguments.output)?;
    let measures = claim(&arguments.measures)?;
    let final_state = match &arguments.last_state {
        Some(path) => Some(FinalState::claim(path, &model, &mut claims)?),
        None => None,
    };
    let rasters =
        arguments.raster.as_ref().map(|path| Rasters::claim(path, &model, &mut claims)).transpose()?;
    let open = |claim: Option<Claim>| claim.map(|claim| claim.open()).transpose();
    let outputs = Outputs { csv: open(csv)?, log: open(log)?, events: open(events)? };
    let mut recorder = Recorder::new(&model, arguments.numbers, outputs)?;
    let mut measures = open(measures)?.map(|file| MeasureFile::new(file, &model)).transpose()?;

    let mut outcome = Ok(true);
    while matches!(outcome, Ok(true)) && !recorder.has_failed() {
        if final_state.is_none()
            && rasters.is_none()
            && is_unread(recorder.are_closed().chain(measures.as_ref().map(MeasureFile::is_closed)))
        {
            break;
        }
        outcome = run.step_instant(&mut recorder);
        if let (Ok(true), Some(measures)) = (&outcome, &mut measures) {
            measures.add(run.simulation.time(), &run.simulation.measures())?;
        }
    }
    run.progress.finish_and_clear();

    // What ran before an error or a Ctrl+C is still worth having.
    recorder.flush()?;
    measures.iter_mut().try_for_each(MeasureFile::flush)?;
    let mut has_lost_a_reader = recorder.are_closed().any(|is_closed| is_closed);
    has_lost_a_reader |= measures.as_ref().is_some_and(MeasureFile::is_closed);
    recorder.finish()?;
    measures.into_iter().try_for_each(MeasureFile::finish)?;
    if let Some(final_state) = final_state {
        has_lost_a_reader |= final_state.write(&run.simulation)?;
    }
    if let Some(rasters) = rasters {
        has_lost_a_reader |= rasters.write(&run.simulation)?;
    }
    outcome?;
    // In a pipe to `head`, a program ends without a word.
    if !has_lost_a_reader {
        terminal::say(&summary(&run, arguments.until, started));
    }
    if run.was_interrupted() { Err(Failure::Reported) } else { Ok(run.simulation) }
}

/// Whether there are outputs, and the readers of all of them have gone away.
fn is_unread(are_closed: impl Iterator<Item = bool>) -> bool {
    are_closed.reduce(|a, b| a && b).unwrap_or(false)
}

fn summary(run: &Run<impl Simulator>, until: Option<Time>, started: Instant) -> String {
    let (simulation, totals) = (&run.simulation, run.simulation.totals());
    let ending = match (simulation.next_moment(), until) {
        (None, _) if let Some(stop) = simulation.stopped_by() => {
            let condition = simulation.model().stops[stop].body.span;
            format!("Stopped at {}, as `{}`", simulation.time(), shorten(run.sources.text(condition)))
        }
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
    let instants = counted(totals.instants, "instant");
    let changes = counted(totals.changes, "change");
    let took = terminal::duration(started.elapsed());
    format!("{ending}: {}, {instants}, {changes}{preemptions}, in {took}", counted(cells, "cell"))
}
