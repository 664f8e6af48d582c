//! Carrying out the runs of a design.

use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::Design;
use super::design::MOST_ROWS_OF_A_RUN;
use super::models::{Models, one_line};
use crate::atomic::AtomicKinds;
use crate::engine::{Options, RunError, Simulation, Unobserved};
use crate::model::{Model, unknown_parameter};
use crate::platform::{self, Weighed};
use crate::source::{Buffers, Diagnostic, printable};
use crate::syntax::same_name;
use crate::value::{Time, Value};

/// With no stop time, a run that gets this far is taken never to end. A count, unlike a clock, is the same everywhere.
const MOST_INSTANTS: u64 = 1_000_000;

pub struct Sweep {
    pub design: Design,
    /// With the fixed parameters set, and the varied ones as written.
    pub model: Arc<Model>,
    /// `seed` is the first seed, and `threads` those of the whole sweep.
    pub options: Options,
    pub(super) most_instants: u64,
    models: Models,
    notices: Mutex<Vec<Diagnostic>>,
}

/// What one run gave.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub run: u64,
    /// In order of time. The last is the run's end, unless it failed.
    pub rows: Vec<Row>,
    pub failure: Option<RunFailure>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub time: Time,
    /// In the order of the model's measures; NaN is `?`.
    pub measures: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RunFailure {
    /// `None` if the model did not load under this setting.
    pub time: Option<Time>,
    /// One line.
    pub message: String,
}

impl Weighed for Outcome {
    fn bytes(&self) -> usize {
        let rows = self.rows.iter().map(|row| size_of::<Row>() + size_of_val(&row.measures[..]));
        size_of::<Self>()
            + rows.sum::<usize>()
            + self.failure.as_ref().map_or(0, |failure| failure.message.len())
    }
}

/// Why a run did not reach its end.
enum Halt {
    Cancelled,
    Failed(RunFailure),
}

impl Sweep {
    /// `model` was loaded from `files`, with the design's fixed parameters.
    pub fn new(
        mut design: Design,
        model: Arc<Model>,
        files: Buffers,
        kinds: &AtomicKinds,
        options: Options,
    ) -> Result<Self, String> {
        design.check()?;
        if let Some(message) =
            unknown_parameter(&model.parameters, design.varied.iter().map(|varied| &*varied.name))
        {
            return Err(message);
        }
        for varied in &mut design.varied {
            let known = model.parameters.iter().find(|known| same_name(&known.name, &varied.name));
            known.inspect(|known| varied.name.clone_from(&known.name));
        }
        if options.seed.checked_add(design.seeds - 1).is_none() {
            return Err(format!("the seeds would pass the largest, {}", u64::MAX));
        }
        let models = Models::new(&model, files, kinds);
        Ok(Self { design, model, options, most_instants: MOST_INSTANTS, models, notices: Mutex::default() })
    }

    pub fn seed_of(&self, run: u64) -> u64 {
        self.options.seed + self.design.repeat_of(run)
    }

    /// `density = 0.6, wind = 1, seed 3`
    pub fn describe(&self, run: u64) -> String {
        let values = self.design.varied.iter().zip(self.design.values(self.design.setting_of(run)));
        let values = values.map(|(varied, value)| format!("{} = {}, ", varied.name, Value::from(value)));
        format!("{}seed {}", values.collect::<String>(), self.seed_of(run))
    }

    /// Gives the outcomes of `runs` to `take`, in order, and some twenty times a second even if there are none.
    pub fn run<B>(
        &self,
        runs: Range<u64>,
        take: impl FnMut(Vec<Outcome>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let threads = self.options.threads.unwrap_or_else(platform::cores);
        // A run to itself on each thread is quickest. Only threads that would be idle help inside a run.
        let inside = (threads as u64 / runs.end.saturating_sub(runs.start).max(1)).max(1) as usize;
        platform::in_order(runs, threads, |run, is_cancelled| self.outcome(run, inside, is_cancelled), take)
    }

    /// The warnings of the runs so far: one of each kind for each place in the text.
    pub fn notices(&self) -> Vec<Diagnostic> {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// `None` if it was cancelled.
    fn outcome(&self, run: u64, threads: usize, is_cancelled: &AtomicBool) -> Option<Outcome> {
        let mut rows = Vec::new();
        // An atomic model that is written in Rust may panic under one setting alone.
        let result = catch_unwind(AssertUnwindSafe(|| {
            let model = self.models.get(&self.design, self.design.setting_of(run));
            let model = model.map_err(|message| Halt::Failed(RunFailure { time: None, message }))?;
            let options = Options { seed: self.seed_of(run), threads: Some(threads), ..self.options.clone() };
            let mut simulation = Simulation::new(model, options);
            let result = self.follow(&mut simulation, &mut rows, is_cancelled);
            self.note(simulation.notices());
            result
        }));
        let failure = match result {
            Ok(Ok(())) => None,
            Ok(Err(Halt::Cancelled)) => return None,
            Ok(Err(Halt::Failed(failure))) => Some(failure),
            Err(panic) => {
                let message = format!("a fault in the program: {}", printable(platform::panic_text(&*panic)));
                Some(RunFailure { time: None, message })
            }
        };
        Some(Outcome { run, rows, failure })
    }

    /// Runs to the end, and adds each row that the design asks for.
    fn follow(
        &self,
        simulation: &mut Simulation,
        rows: &mut Vec<Row>,
        is_cancelled: &AtomicBool,
    ) -> Result<(), Halt> {
        let Design { until, every, .. } = self.design;
        loop {
            let due = self.design.time_of_row(rows.len());
            self.advance(simulation, due, is_cancelled)?;
            // A model at rest keeps its state, so its rows go on to the stop time if there is one.
            let has_ended =
                simulation.stopped_by().is_some() || (until.is_none() && simulation.next_moment().is_none());
            let time = if has_ended || every.is_none() { simulation.time() } else { due };
            rows.push(Row { time, measures: simulation.measures() });
            if has_ended || due == until.unwrap_or(Time::NEVER) {
                return simulation.finish().map_err(|error| {
                    // The failure takes the place of the last row.
                    rows.pop();
                    failed(simulation, &error)
                });
            }
            if rows.len() as u64 == MOST_ROWS_OF_A_RUN {
                return Err(endless(simulation, "a million rows"));
            }
        }
    }

    /// Runs every round up to and including those at `time`.
    fn advance(
        &self,
        simulation: &mut Simulation,
        time: Time,
        is_cancelled: &AtomicBool,
    ) -> Result<(), Halt> {
        while simulation.next_moment().is_some_and(|next| next.time <= time) {
            if is_cancelled.load(Ordering::Relaxed) {
                return Err(Halt::Cancelled);
            }
            if self.design.until.is_none() && simulation.totals().instants > self.most_instants {
                return Err(endless(simulation, &format!("{} instants", self.most_instants)));
            }
            if let Err(error) = simulation.step_round(&mut Unobserved) {
                return Err(failed(simulation, &error));
            }
        }
        Ok(())
    }

    fn note(&self, notices: &[Diagnostic]) {
        for notice in notices {
            let mut known = self.notices.lock().unwrap_or_else(PoisonError::into_inner);
            if !known.iter().any(|other| (other.code, other.span) == (notice.code, notice.span)) {
                known.push(notice.clone());
            }
        }
    }
}

fn failed(simulation: &Simulation, error: &RunError) -> Halt {
    let model = simulation.model();
    let message = one_line(&error.diagnostic(model), &model.sources);
    Halt::Failed(RunFailure { time: Some(error.at.time), message })
}

fn endless(simulation: &Simulation, limit: &str) -> Halt {
    let message = format!("the run has not ended after {limit}; give it a stop time (--until) or a `stop`");
    Halt::Failed(RunFailure { time: Some(simulation.time()), message })
}
