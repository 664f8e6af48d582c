//! Reasons to stop a run.
//!
//! An observer would slow every round down. So each breakpoint takes a [`Reading`] of the simulation between rounds,
//! and is hit when that reading changes.

use std::sync::Arc;

use rayon::prelude::*;

use super::{History, Stop, published_values};
use crate::engine::{Event, Simulation};
use crate::model::{CellId, Model, RuleOwner};
use crate::rules::{Compiler, Cond, Evaluator, RuleId, Truth};
use crate::source::Severity;
use crate::syntax::parse_condition;
use crate::value::{Moment, Value};

#[derive(Clone, Debug)]
pub enum Breakpoint {
    /// The rule fires in any cell. It needs a simulation whose options ask for firings to be counted.
    Rule { owner: RuleOwner, rule: RuleId },
    /// The cell publishes another value on any port.
    Change(CellId),
    /// The atomic model takes input, or comes due.
    Transition(usize),
    /// Any entry is preempted.
    Preemption,
    /// The condition becomes true for a cell.
    Condition(Condition),
}

#[derive(Clone, Debug)]
pub struct Condition {
    space: usize,
    /// `None` for every cell.
    cell: Option<usize>,
    condition: Cond,
}

impl Condition {
    /// Reads `text` as one of the space's rules would.
    pub fn new(model: &Model, space: usize, cell: Option<usize>, text: &str) -> Result<Self, String> {
        let mut diagnostics = Vec::new();
        let parsed = parse_condition(text, &mut (*model.sources).clone(), &mut diagnostics);
        let scope = model.spaces[space].scope();
        let condition = parsed.map(|parsed| Compiler::new(scope, &mut diagnostics).condition(&parsed));
        let fatal = diagnostics.iter().find(|d| d.severity == Severity::Error || d.code == "not-a-neighbour");
        match (condition, fatal) {
            (Some(condition), None) => Ok(Self { space, cell, condition }),
            (_, Some(fatal)) => Err(fatal.message.clone()),
            (None, None) => Err("this is not a condition".into()),
        }
    }

    /// The cells for which it is true, in order.
    fn true_cells(&self, simulation: &Simulation) -> Vec<usize> {
        let all = 0..simulation.model().spaces[self.space].lattice.cells();
        let holds = |&index: &usize| {
            let situation = simulation.situation(CellId { space: self.space, index });
            Evaluator::new(&situation, simulation.options().tolerance).truth(&self.condition) == Truth::True
        };
        let cells = self.cell.map_or(all, |cell| cell..cell + 1);
        cells.into_par_iter().with_min_len(4096).filter(holds).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// An index into the monitor's breakpoints.
    pub breakpoint: usize,
    /// The first cell that set it off.
    pub cell: Option<CellId>,
    pub atomic: Option<usize>,
}

#[derive(PartialEq)]
enum Reading {
    Count(u64),
    LastTransition(Option<Moment>),
    Values(Vec<Value>),
    TrueCells(Vec<usize>),
}

impl Breakpoint {
    fn read(&self, simulation: &Simulation) -> Reading {
        match self {
            Self::Rule { owner, rule } => {
                Reading::Count(simulation.firings(*owner).get(rule.0 as usize).copied().unwrap_or(0))
            }
            Self::Transition(atomic) => {
                let step = &simulation.atomic(*atomic).step;
                Reading::LastTransition(step.function.and(Some(step.at)))
            }
            Self::Preemption => Reading::Count(simulation.totals().preemptions),
            Self::Change(cell) => Reading::Values(published_values(simulation, *cell)),
            Self::Condition(condition) => Reading::TrueCells(condition.true_cells(simulation)),
        }
    }

    /// A count does not say which cell raised it, so the last round is replayed with an observer.
    fn first_cell(&self, history: &History, stop: Stop) -> Option<CellId> {
        let now = history.present().now()?;
        let mut found = None;
        let mut observer = |_: Moment, event: Event<'_>| {
            let cell = match (self, event) {
                (Self::Preemption, Event::Preempted { cell, .. }) => cell,
                (Self::Rule { owner: RuleOwner::Space(space), rule }, Event::Evaluated(evaluation))
                    if evaluation.cell.space == *space && evaluation.rule == Some(*rule) =>
                {
                    evaluation.cell
                }
                _ => return,
            };
            found.get_or_insert(cell);
        };
        history.past().observe(now, now, &mut observer, stop);
        found
    }
}

/// Checks breakpoints while a run goes forward a round at a time.
pub struct BreakpointMonitor {
    breakpoints: Arc<[Breakpoint]>,
    readings: Vec<Reading>,
}

impl BreakpointMonitor {
    pub fn new(breakpoints: Arc<[Breakpoint]>, simulation: &Simulation) -> Self {
        let readings = breakpoints.iter().map(|breakpoint| breakpoint.read(simulation)).collect();
        Self { breakpoints, readings }
    }

    /// The first breakpoint that the last round set off. Call it after every round.
    pub fn check(&mut self, history: &History, stop: Stop) -> Option<Hit> {
        let mut hit = None;
        for (index, (breakpoint, last)) in self.breakpoints.iter().zip(&mut self.readings).enumerate() {
            let before = std::mem::replace(last, breakpoint.read(history.present()));
            // Even after a hit, the other readings are brought up to date.
            if hit.is_some() || before == *last {
                continue;
            }
            let atomic = match *breakpoint {
                Breakpoint::Transition(atomic)
                | Breakpoint::Rule { owner: RuleOwner::Atomic(atomic), .. } => Some(atomic),
                _ => None,
            };
            let cell = match (breakpoint, &before, &*last) {
                (Breakpoint::Condition(condition), Reading::TrueCells(before), Reading::TrueCells(now)) => {
                    let Some(&index) = now.iter().find(|cell| before.binary_search(cell).is_err()) else {
                        continue;
                    };
                    Some(CellId { space: condition.space, index })
                }
                (Breakpoint::Change(cell), ..) => Some(*cell),
                _ if atomic.is_some() => None,
                _ => breakpoint.first_cell(history, stop),
            };
            hit = Some(Hit { breakpoint: index, cell, atomic });
        }
        hit
    }
}
