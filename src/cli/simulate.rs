//! What every command that runs a model shares: its flags, its progress, and Ctrl+C.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indicatif::ProgressBar;

use super::settings::Settings;
use super::simulator::Simulator;
use super::{Failure, batch, terminal};
use crate::engine::{DynamicQuantum, Observer, Options, RunError, Simulation};
use crate::model::{Model, read_events};
use crate::platform;
use crate::platform::Instant;
use crate::source::{Disk, Sources};
use crate::value::{DEFAULT_TOLERANCE, Time};

#[derive(clap::Args)]
#[command(next_help_heading = "Simulation")]
pub struct Flags {
    #[command(flatten)]
    pub settings: Settings,
    /// External events for the top model's input ports
    #[arg(short, long, value_name = "FILE", value_parser = batch::input())]
    events: Option<PathBuf>,
    /// The seed of every random draw
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Count a result as a change only when it crosses a multiple of Q
    #[arg(short, long, value_name = "Q", value_parser = amount)]
    quantum: Option<f64>,
    /// Let each cell's quantum grow by this ratio after a change, and shrink after none
    #[arg(short = 'y', value_name = "RATIO", value_parser = ratio)]
    grow: Option<f64>,
    /// Let each cell's quantum shrink by this ratio after a change, and grow after none
    #[arg(short = 'Y', value_name = "RATIO", value_parser = ratio, conflicts_with = "grow")]
    shrink: Option<f64>,
    /// Numbers closer than this are equal [default: 1e-8]
    #[arg(short = 'd', long, value_name = "X", value_parser = amount)]
    tolerance: Option<f64>,
    /// Evaluate every rule, and stop where two true ones differ
    #[arg(short = 'r', long)]
    check_rules: bool,
    /// Run one imminent cell or component at a time, in `select` order
    #[arg(long)]
    serial: bool,
    /// The most rounds in one instant
    #[arg(long, value_name = "N", default_value_t = Options::default().max_rounds, value_parser = clap::value_parser!(u32).range(1..))]
    max_rounds: u32,
    /// The most threads to use; the results are the same [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

fn amount(text: &str) -> Result<f64, String> {
    let number = crate::value::parse_number(text)?;
    if number >= 0.0 && number.is_finite() {
        Ok(number)
    } else {
        Err("it must be a number that is not negative".into())
    }
}

fn ratio(text: &str) -> Result<f64, String> {
    match amount(text) {
        Ok(ratio) if ratio < 1.0 => Ok(ratio),
        _ => Err("it must be a number from 0 up to, but not, 1".into()),
    }
}

impl Flags {
    /// Also gives every file that was read. `usual_events` serve if the flags name none.
    pub fn options(&self, model: &Model, usual_events: Option<&Path>) -> Result<(Options, Sources), Failure> {
        let mut sources = (*model.sources).clone();
        let mut events = Vec::new();
        if let Some(path) = self.events.as_deref().or(usual_events) {
            let read = read_events(&Disk, path, model, &mut sources);
            terminal::report(&read.diagnostics, &sources);
            events = read.events.ok_or(Failure::Reported)?;
        }
        let dynamic_quantum = self.grow.or(self.shrink.map(|ratio| -ratio)).map(DynamicQuantum::with_ratio);
        if dynamic_quantum.is_some()
            && self.quantum.is_none()
            && model.spaces.iter().all(|space| space.quantum.is_none())
        {
            return Err(Failure::Usage("-y and -Y need a quantum to start from: give --quantum too".into()));
        }
        let options = Options {
            seed: self.seed,
            tolerance: self.tolerance.unwrap_or(DEFAULT_TOLERANCE),
            quantum: self.quantum,
            dynamic_quantum,
            serial: self.serial,
            check_rules: self.check_rules,
            max_rounds: self.max_rounds,
            events: events.into(),
            threads: self.threads.map(usize::from),
            ..Options::default()
        };
        Ok((options, sources))
    }

    /// A run to `until` that has not begun.
    pub fn start<S: Simulator>(&self, model: Arc<Model>, until: Option<Time>) -> Result<Run<S>, Failure> {
        let (options, sources) = self.options(&model, None)?;
        let simulation = S::start(model, options)?;
        platform::catch_interrupt();
        let progress = terminal::progress(until.map(Time::millis));
        Ok(Run {
            simulation,
            sources,
            until: until.unwrap_or(Time::NEVER),
            shows_progress: !progress.is_hidden(),
            progress,
            last_shown: Instant::now(),
            notices_shown: 0,
        })
    }
}

/// A simulation that prints its own warnings, errors and progress.
pub struct Run<S = Simulation> {
    pub simulation: S,
    /// Every file that was read.
    pub sources: Sources,
    until: Time,
    pub progress: ProgressBar,
    /// Asking the bar takes a lock, which is much beside an instant of one cell.
    shows_progress: bool,
    last_shown: Instant,
    notices_shown: usize,
}

impl<S: Simulator> Run<S> {
    pub fn was_interrupted(&self) -> bool {
        platform::was_interrupted()
    }

    /// Runs the next instant; `false` at the stop time, when nothing is scheduled, or after Ctrl+C.
    pub fn step_instant(&mut self, observer: &mut dyn Observer) -> Result<bool, Failure> {
        if self.was_interrupted() || self.simulation.next_moment().is_none_or(|next| next.time > self.until) {
            self.progress.finish_and_clear();
            let result = if self.was_interrupted() { Ok(()) } else { self.simulation.finish() };
            return self.reported(result).map(|()| false);
        }
        let result = self.simulation.step_instant(observer);
        let notices = &self.simulation.notices()[self.notices_shown..];
        if !notices.is_empty() {
            self.notices_shown += notices.len();
            self.progress.suspend(|| terminal::report(notices, &self.sources));
        }
        if self.shows_progress && self.last_shown.elapsed() > Duration::from_millis(100) {
            self.last_shown = Instant::now();
            self.progress.set_message(self.simulation.time().to_string());
            self.progress.set_position(self.simulation.time().millis());
        }
        self.reported(result).map(|()| true)
    }

    fn reported(&self, result: Result<(), RunError>) -> Result<(), Failure> {
        result.map_err(|error| {
            self.progress.finish_and_clear();
            terminal::report(&[error.diagnostic(self.simulation.model())], &self.sources);
            Failure::Reported
        })
    }
}
