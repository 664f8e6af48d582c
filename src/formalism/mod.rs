//! Parallel Cell-DEVS as the papers define it, in plain code. It is slow, and it is the reference: the tests hold the
//! engine to it, and `celldevs run --reference` uses it. It shares only the model and the rule evaluator with the
//! engine.
//!
//! `docs/theory.md` sets each definition beside its function. Read in this order:
//!
//! 1. [`cell`]: one cell, with its state and its functions δext, δint, δcon, λ and ta.
//! 2. [`delay`]: the queue of a cell, and what an inertial delay preempts.
//! 3. [`space`] and [`atomic`]: what drives a space of cells, and an atomic model that is not a cell.
//! 4. [`coupled`]: the coordinator of a coupled model, and the way of a message along links.
//! 5. [`root`]: the loop that moves time on, round by round.

mod atomic;
mod cell;
mod coupled;
mod delay;
mod root;
mod space;
#[cfg(test)]
pub mod tests;

use std::sync::Arc;

pub use root::RootCoordinator;

use crate::atomic::AtomicFault;
use crate::model::{CellId, ExternalEvent, Model, Pin};
use crate::rules::{Fault, SectionId, Situation};
use crate::value::{Moment, Value};

/// What a run depends on besides its model.
#[derive(Clone, Debug)]
pub struct Experiment {
    /// The inputs of the top model, in order of time.
    pub events: Arc<[ExternalEvent]>,
    pub seed: u64,
    /// Numbers closer than this are equal.
    pub tolerance: f64,
    /// Takes the place of each space's own quantum.
    pub quantum: Option<f64>,
    /// What a cell multiplies its quantum by after a result that is a change.
    pub quantum_after_change: f64,
    pub quantum_after_no_change: f64,
    /// Classic DEVS: of all that is imminent, `select` lets only one go in each round.
    pub serial: bool,
    /// The most rounds in one instant. In a serial run, the most turns of one cell or component.
    pub max_rounds: u32,
}

/// What happened in one round.
#[derive(Debug, Default)]
pub struct Report {
    /// In order of space, cell and port.
    pub published: Vec<Publication>,
    /// Every port that a message left, passed or reached.
    pub messages: Vec<(Pin, Value)>,
    pub preemptions: u64,
    /// Cells that found no true rule, but may keep their values.
    pub kept_values: Vec<(CellId, SectionId)>,
    /// Why the run cannot go on. The first is the one to tell.
    pub failures: Vec<Failure>,
}

#[derive(Debug)]
pub struct Publication {
    pub cell: CellId,
    pub port: usize,
    pub value: Value,
    /// An initial value counts as a change.
    pub is_change: bool,
}

#[derive(Debug)]
pub enum Failure {
    NoRule {
        cell: CellId,
        section: SectionId,
        situation: Situation,
    },
    Fault {
        cell: CellId,
        fault: Fault,
        situation: Situation,
    },
    Atomic {
        atomic: usize,
        fault: AtomicFault,
        variables: Vec<Value>,
    },
    /// Zero delays keep time from moving on.
    EndlessInstant,
}

impl Failure {
    pub fn cell(&self) -> Option<CellId> {
        match self {
            Self::NoRule { cell, .. } | Self::Fault { cell, .. } => Some(*cell),
            Self::Atomic { .. } | Self::EndlessInstant => None,
        }
    }

    fn atomic(&self) -> Option<usize> {
        if let Self::Atomic { atomic, .. } = self { Some(*atomic) } else { None }
    }
}

/// What every model and coordinator is handed in a round.
struct Round<'a> {
    model: &'a Model,
    experiment: &'a Experiment,
    now: Moment,
    report: Report,
}

/// A value at a port, on its way along links.
#[derive(Clone, Debug)]
struct Message {
    pin: Pin,
    value: Value,
}

/// What the `select` function of a serial run picks. A parallel run picks all that is imminent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Selection {
    All,
    /// The first round of a serial run.
    InitialValues,
    /// What the rules gave to `send` in the round before.
    Sends,
    ExternalEvent,
    /// By its index among the model's atomic models.
    Atomic(usize),
    Cell(CellId),
}
