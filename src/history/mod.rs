//! A run that can go backwards as well as forwards. Knows nothing of windows.
//!
//! A run is deterministic, so its past need not be recorded. It is enough to keep a copy of the simulation now and
//! then, a *checkpoint*, and to run again from there. Read it in this order:
//!
//! 1. [`History`], below: the present simulation, which steps, seeks, and takes checkpoints as it goes.
//! 2. [`past`]: the checkpoints, and the ways to replay from them with an `engine::Observer`.
//! 3. The observers, in any order. Each answers one question for the studio:
//!    - [`causes`]: why does this cell hold this value?
//!    - [`trace`]: what did these cells compute, queue and publish over the whole run? [`aspects`] adds atomic models.
//!    - [`listing`]: what were the latest events?
//!    - [`series`]: how many cells were in each state at each instant?
//!    - [`readings`]: what were the measures at each instant?
//!    - [`overlays`]: which cells were active, and what did the space look like before?
//! 4. [`breakpoints`], which looks at the present after each round.

pub mod aspects;
mod breakpoints;
mod causes;
pub mod listing;
mod overlays;
mod past;
mod readings;
mod series;
#[cfg(test)]
pub mod tests;
pub mod trace;

use std::sync::Arc;
use std::time::Duration;

pub use breakpoints::{Breakpoint, BreakpointMonitor, Condition, Hit};
pub use causes::{PastEvaluation, Sender, Why};
pub use overlays::{Activity, Marks, Rows};
pub use past::{Past, Record};
pub use readings::Readings;
pub use series::Series;

use crate::engine::{Injection, Simulation, Unobserved};
use crate::model::{CellId, ComponentKind, Model, Pin};
use crate::platform::Instant;
use crate::value::{Moment, Time, Value};

/// The bytes that checkpoints may take.
pub const DEFAULT_BUDGET: usize = 512 << 20;

/// How long the run computes between two checkpoints, and so about how long a step back takes.
const SPACING: Duration = Duration::from_millis(8);

/// For a large model the spacing is at least this many times what one copy takes, so that copying stays cheap.
const RUNNING_PER_COPY: u32 = 8;

/// Asked between rounds whether to give up.
pub type Stop<'a> = &'a dyn Fn() -> bool;

/// A moment to go to need not be one at which a round ran. It then means the last round before it.
impl Moment {
    /// The first round, after which the cells still show their initial values.
    pub const START: Self = Self::first_of(Time::ZERO);

    pub const fn first_of(time: Time) -> Self {
        Self { time, round: 0 }
    }

    pub const fn end_of(time: Time) -> Self {
        Self { time, round: u32::MAX }
    }

    /// The latest moment before this one; `None` at the start.
    pub fn before(self) -> Option<Self> {
        match self.round.checked_sub(1) {
            Some(round) => Some(Self { round, ..self }),
            None => Some(Self::end_of(Time::from_millis(self.time.millis().checked_sub(1)?))),
        }
    }
}

/// What the cell shows on each of its ports.
pub fn published_values(simulation: &Simulation, cell: CellId) -> Vec<Value> {
    let ports = 0..simulation.model().spaces[cell.space].ports.len();
    ports.map(|port| simulation.published(cell.space, port).get(cell.index)).collect()
}

/// The cell that has this pin, if a cell does.
fn cell_of(model: &Model, pin: Pin) -> Option<CellId> {
    let ComponentKind::Space(space) = model.network.components[pin.component].kind else { return None };
    Some(CellId { space, index: pin.cell? })
}

pub struct History {
    present: Simulation,
    /// A copy of `present`, if one has been made since it last moved.
    shared: Option<Arc<Simulation>>,
    past: Past,
    /// In bytes.
    budget: usize,
    /// The furthest round that has run.
    horizon: Moment,
    /// `None` for a checkpoint after every round.
    spacing: Option<Duration>,
    /// How long `present` has computed since it last passed a checkpoint.
    since_checkpoint: Duration,
    copy_time: Duration,
}

impl History {
    /// `simulation` must not have run yet. `budget` is the most bytes that checkpoints may take.
    pub fn new(simulation: Simulation, budget: usize) -> Self {
        Self {
            past: Past::of(&simulation),
            present: simulation,
            shared: None,
            budget,
            horizon: Moment::START,
            spacing: Some(SPACING),
            since_checkpoint: Duration::ZERO,
            copy_time: Duration::ZERO,
        }
    }

    pub fn present(&self) -> &Simulation {
        &self.present
    }

    /// The present, for another thread to read. It is copied at most once a round.
    pub fn share(&mut self) -> Arc<Simulation> {
        let copy = || {
            let started = Instant::now();
            let copy = Arc::new(self.present.clone());
            self.copy_time = started.elapsed();
            copy
        };
        self.shared.get_or_insert_with(copy).clone()
    }

    /// How long the last copy of the present took.
    pub fn copy_time(&self) -> Duration {
        self.copy_time
    }

    pub fn past(&self) -> &Past {
        &self.past
    }

    /// The furthest round that has run.
    pub fn horizon(&self) -> Moment {
        self.horizon
    }

    pub fn set_budget(&mut self, budget: usize) {
        self.budget = budget;
        self.past.thin(budget, self.present.totals().rounds);
    }

    /// Runs one round, which may fail; `false` if there was none to run.
    pub fn step(&mut self) -> bool {
        if self.present.next_moment().is_none() {
            return false;
        }
        self.shared = None;
        let started = Instant::now();
        let has_succeeded = self.present.step_round(&mut Unobserved).is_ok();
        self.since_checkpoint += started.elapsed();
        self.horizon = self.horizon.max(self.present.now().unwrap_or_default());
        let is_due =
            |spacing: Duration| self.since_checkpoint >= spacing.max(self.copy_time * RUNNING_PER_COPY);
        if self.past.has_checkpoint_at(self.present.now()) {
            self.since_checkpoint = Duration::ZERO;
        } else if has_succeeded && self.spacing.is_none_or(is_due) {
            self.since_checkpoint = Duration::ZERO;
            if self.present.memory() <= self.budget {
                let checkpoint = self.share();
                self.past.insert(checkpoint);
                self.set_budget(self.budget);
            }
        }
        true
    }

    /// Goes to `target` in either direction, or as far as the run goes.
    /// `false` if `stop` ended it early; the same call then carries on from where it was left.
    pub fn seek(&mut self, target: Moment, stop: Stop) -> bool {
        let now = self.present.now();
        // A checkpoint is the only way back, and may be a short cut forwards.
        if now > Some(target) || self.past.checkpoint_for(Some(target)) > now {
            self.rewind(Some(target));
        }
        let has_further_to_go = |run: &Simulation| run.next_moment().is_some_and(|next| next <= target);
        while has_further_to_go(&self.present) {
            self.step();
            if stop() {
                break;
            }
        }
        !has_further_to_go(&self.present)
    }

    /// Replaces the values that the user has painted into the run, and drops the checkpoints that this makes wrong.
    /// The present may move back, so seek afterwards.
    pub fn set_injections(&mut self, injections: Vec<Injection>) {
        let Some(altered) = self.past.set_injections(injections) else { return };
        if self.present.now().is_some_and(|now| now.time >= altered) {
            self.rewind(Moment::first_of(altered).before());
        } else {
            self.present.set_injections(self.past.injections().to_vec());
            self.shared = None;
        }
    }

    fn rewind(&mut self, place: Option<Moment>) {
        self.present = self.past.restore(place);
        self.shared = None;
        self.since_checkpoint = Duration::ZERO;
    }
}
