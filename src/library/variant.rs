//! A model with one thing changed, to run beside it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::{Options, Simulation};
use crate::model::Model;
use crate::rules::DelayKind;
use crate::value::Column;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Variant {
    /// Transport for inertial and inertial for transport, in every rule.
    OtherDelayKind,
    /// Serial for parallel, or parallel for serial.
    OtherOrder,
    /// 0 is none.
    Quantum(f64),
    Seed(u64),
    /// The model as it was. Only the studio has that, and it is not saved.
    BeforeEdit,
}

impl Variant {
    /// A run, before its first round, that differs from `original` in just this way.
    /// For [`BeforeEdit`](Self::BeforeEdit), `original` is a run of the earlier model.
    pub fn of(self, original: &Simulation) -> Simulation {
        let (mut model, mut options) = (original.model().clone(), original.options().clone());
        match self {
            Self::OtherDelayKind => {
                for space in &mut Arc::make_mut(&mut model).spaces {
                    space.is_hybrid = false;
                    let kinds = space.rules.rules.iter_mut().map(|rule| &mut rule.kind);
                    for kind in kinds.chain([&mut space.delay_kind]) {
                        *kind = if *kind == DelayKind::Inertial {
                            DelayKind::Transport
                        } else {
                            DelayKind::Inertial
                        };
                    }
                }
            }
            Self::OtherOrder => options.serial ^= true,
            Self::Quantum(quantum) => options.quantum = Some(quantum),
            Self::Seed(seed) => options.seed = seed,
            Self::BeforeEdit => {}
        }
        Simulation::new(model, Options { count_firings: false, ..options })
    }

    /// Says of either run what the variant changes: "Inertial delays".
    pub fn describe(self, run: &Simulation) -> String {
        match self {
            Self::OtherDelayKind => delay_kinds(run.model()).into(),
            Self::OtherOrder => if run.options().serial { "Serial" } else { "Parallel" }.into(),
            Self::Quantum(_) => {
                quantum(run).map_or("No quantum".into(), |quantum| format!("Quantum {quantum}"))
            }
            Self::Seed(_) => format!("Seed {}", run.options().seed),
            Self::BeforeEdit => self.title().into(),
        }
    }

    /// One variant of each kind that differs from `run`.
    pub fn choices(run: &Simulation) -> [Self; 4] {
        let other_quantum = if quantum(run).is_some() { 0.0 } else { 0.5 };
        let other_seed = run.options().seed.wrapping_add(1);
        [Self::OtherDelayKind, Self::OtherOrder, Self::Quantum(other_quantum), Self::Seed(other_seed)]
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::OtherDelayKind => "The other delay kind",
            Self::OtherOrder => "Serial against parallel",
            Self::Quantum(_) => "Another quantum",
            Self::Seed(_) => "Another seed",
            Self::BeforeEdit => "Before the last edit",
        }
    }
}

fn quantum(run: &Simulation) -> Option<f64> {
    let own = || run.model().spaces.iter().find_map(|space| space.quantum);
    run.options().quantum.or_else(own).filter(|quantum| *quantum > 0.0)
}

fn delay_kinds(model: &Model) -> &'static str {
    let has = |kind| model.spaces.iter().flat_map(|space| &space.rules.rules).any(|rule| rule.kind == kind);
    match (has(DelayKind::Transport), has(DelayKind::Inertial)) {
        (true, true) => "Mixed delays",
        (false, true) => "Inertial delays",
        (_, false) if model.spaces.iter().any(|space| space.is_hybrid) => "Hybrid delays",
        (_, false) => "Transport delays",
    }
}

/// The cells whose values lie more than `tolerance` apart, in order, and the largest gap between two numbers.
pub fn differing_cells(left: &Column, right: &Column, tolerance: f64) -> (Vec<usize>, f64) {
    let (mut cells, mut largest) = (Vec::new(), 0.0f64);
    for (cell, (left, right)) in left.iter().zip(right.iter()).enumerate() {
        largest = largest.max((left.number() - right.number()).abs());
        if !left.equals(&right, tolerance) {
            cells.push(cell);
        }
    }
    (cells, largest)
}
