//! The questions that are asked about one section of rules.
//!
//! Each is a search for a counter-example, and has a file: [`completeness`] (read this first), [`overlap`],
//! [`reachability`] with [`deadness`], [`states`], [`delays`] and [`instants`]. This file has what they share.
//!
//! A section may be run in several scenarios, and by several spaces. Each is a *use* of it, and every question is
//! put to every use. In these files `at` is an index into the uses, and `place` counts a section's rules from 0.

mod completeness;
mod deadness;
mod delays;
mod instants;
mod overlap;
mod reachability;
mod states;

pub use deadness::Deadness;
pub use delays::BadDelay;
pub use instants::EndlessLoop;
pub use overlap::{Overlap, OverlapKind};
pub use reachability::Unreachable;
pub use states::UndeclaredResult;

use std::rc::Rc;

use super::Witness;
use super::budget::Budget;
use super::domains::Domains;
use super::logic::{Assumptions, Formula, Valuation};
use super::lower::LoweredRule;
use super::symbolic::{SearchResult, SymbolicCell, UnknownReason};
use crate::model::{Model, Space};
use crate::rules::{Evaluator, Fault, Outcome, Rule, RuleSection, Situation, Truth};
use crate::value::DEFAULT_TOLERANCE;

/// A SAT solver reserves megabytes. Uses beyond this many give theirs up after each question.
const MOST_LIVE_SOLVERS: usize = 500;

pub struct UsedSection<'m> {
    /// The first of the spaces that name the section.
    pub space: &'m Space,
    pub section: &'m RuleSection,
    pub uses: Vec<SectionUse>,
}

/// A symbolic cell whose chain of rules includes the section.
#[derive(Clone, Copy)]
pub struct SectionUse {
    /// An index into the model's symbolic cells.
    pub cell: usize,
    /// Where the section begins in that chain.
    pub first_rule: usize,
}

/// Values that the solver found for a goal, and that the evaluator has confirmed.
#[derive(Clone)]
struct Example {
    at: usize,
    goal: Vec<Formula>,
    valuation: Valuation,
    situation: Situation,
}

/// Runs the real evaluator on what the solver found, and says whether it shows the same thing.
type Confirm<'t> = &'t dyn Fn(&SymbolicCell, SectionUse, &Situation) -> Result<bool, Fault>;

pub struct SectionChecker<'a, 'm> {
    pub model: &'m Model,
    /// One of the spaces that use the section, for its text.
    pub space: &'m Space,
    pub section: &'m RuleSection,
    uses: &'a [SectionUse],
    cells: &'a mut [SymbolicCell<'m>],
    pub domains: &'a Domains,
    budget: &'a Rc<Budget>,
    /// By use and rule: the intervals that the rule's condition implies, or `None` if they show that it cannot be
    /// true. They answer many questions without the SAT solver.
    implied: Vec<Vec<Option<Assumptions>>>,
    /// Values that have told two rules apart, and may do so for others.
    samples: Vec<Sample>,
    /// A twin of the cell of each use that may hold any values, once one is needed, and the domains of those.
    free: Option<(Vec<SymbolicCell<'m>>, Domains)>,
}

struct Sample {
    at: usize,
    valuation: Valuation,
}

impl<'a, 'm> SectionChecker<'a, 'm> {
    pub fn new(
        model: &'m Model,
        used: &'a UsedSection<'m>,
        cells: &'a mut [SymbolicCell<'m>],
        domains: &'a Domains,
        budget: &'a Rc<Budget>,
    ) -> Self {
        let UsedSection { space, section, uses } = used;
        let mut implied = Vec::new();
        for one_use in uses {
            let SymbolicCell { rules, solver, .. } = &mut cells[one_use.cell];
            let of_rule = |rule: &LoweredRule| {
                let mut known = Assumptions::default();
                let may_hold = budget.is_cancelled() || solver.propagator.assume(&mut known, rule.holds);
                if may_hold { Some(known) } else { None }
            };
            implied.push(rules[one_use.first_rule..][..section.rules.len()].iter().map(of_rule).collect());
        }
        Self { model, space, section, uses, cells, domains, budget, implied, samples: vec![], free: None }
    }

    pub fn is_out_of_budget(&self) -> bool {
        self.budget.is_spent()
    }

    /// For a question on which no verdict rests. It counts only if it finds something.
    pub fn aside<T>(&mut self, question: impl FnOnce(&mut Self) -> SearchResult<T>) -> Option<T> {
        let budget = self.budget;
        budget.aside(|| question(self)).ok()?
    }

    pub fn rule(&self, place: usize) -> &'m Rule {
        &self.space.rules.rules[self.section.rules.start as usize + place]
    }

    fn cell(&self, at: usize) -> &SymbolicCell<'m> {
        &self.cells[self.uses[at].cell]
    }

    fn cell_mut(&mut self, at: usize) -> &mut SymbolicCell<'m> {
        &mut self.cells[self.uses[at].cell]
    }

    fn lowered(&self, at: usize, place: usize) -> &LoweredRule {
        &self.cell(at).rules[self.uses[at].first_rule + place]
    }

    /// That the cell has come to this section: no rule before it in the chain is true.
    fn entered(&self, at: usize) -> Formula {
        self.lowered(at, 0).is_tried
    }

    /// The first thing that `search` finds in any use. If there is none, one use with no answer leaves it unknown.
    fn in_any_use<T>(
        &mut self,
        mut search: impl FnMut(&mut Self, usize) -> SearchResult<T>,
    ) -> SearchResult<T> {
        let mut nothing = Ok(None);
        for at in 0..self.uses.len() {
            let result = search(self, at);
            self.limit_live_solvers(at);
            match result {
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(reason) => nothing = Err(reason),
            }
        }
        nothing
    }

    fn limit_live_solvers(&mut self, at: usize) {
        if at >= MOST_LIVE_SOLVERS {
            self.cell_mut(at).solver.forget_clauses();
        }
    }

    /// Asks the solver for values that satisfy `goal`, and has the evaluator confirm them.
    fn example(&mut self, at: usize, goal: Vec<Formula>, confirm: Confirm) -> SearchResult<Example> {
        let Some(valuation) = self.cell_mut(at).find(&goal)? else { return Ok(None) };
        self.confirmed(at, goal, valuation, confirm).map(Some)
    }

    fn confirmed(
        &self,
        at: usize,
        goal: Vec<Formula>,
        mut valuation: Valuation,
        confirm: Confirm,
    ) -> Result<Example, UnknownReason> {
        let cell = self.cell(at);
        let mut reason = UnknownReason::Unconfirmed;
        let situations = cell.situations(&mut valuation, self.domains);
        // About what it costs to build a neighbourhood and evaluate it.
        self.budget.spend(
            situations.len().max(1) * (200 + 20 * cell.space.usual_neighbours() * cell.space.ports.len()),
        );
        for situation in situations {
            match confirm(cell, self.uses[at], &situation) {
                Ok(true) => return Ok(Example { at, goal, valuation, situation }),
                Err(Fault::Stray { .. }) => reason = UnknownReason::NotANeighbour,
                _ => {}
            }
        }
        Err(reason)
    }

    /// An example of the same goal that is easier to read, if one can be confirmed.
    fn simplest(&mut self, example: Example, confirm: Confirm) -> Example {
        let budget = self.budget;
        let simple = self.cell_mut(example.at).simplest(&example.goal, example.valuation.clone(), budget);
        self.confirmed(example.at, example.goal.clone(), simple, confirm).unwrap_or(example)
    }

    fn witness(&self, mut example: Example) -> Witness {
        let cell = self.cell(example.at);
        cell.witness(example.situation, &mut example.valuation, &example.goal, &|_| &self.model.sources)
    }
}

/// Evaluates the cell's whole chain, as a run would.
fn evaluate(cell: &SymbolicCell, situation: &Situation) -> Result<Outcome, Fault> {
    Evaluator::new(situation, DEFAULT_TOLERANCE).run(&cell.space.rules, cell.scenario.entry)
}

/// Whether the cell comes to the section that begins at `first_rule`, and its rules at `places` are all true.
fn all_true(
    cell: &SymbolicCell,
    first_rule: usize,
    situation: &Situation,
    places: &[usize],
    tolerance: f64,
) -> Result<bool, Fault> {
    let mut evaluator = Evaluator::new(situation, tolerance);
    let mut is_true = |index: usize| {
        let id = cell.rules[index].id;
        evaluator.test(id, cell.space.rules.rule(id)).map(|truth| truth == Truth::True)
    };
    for earlier in 0..first_rule {
        if is_true(earlier)? {
            return Ok(false);
        }
    }
    for place in places {
        if !is_true(first_rule + place)? {
            return Ok(false);
        }
    }
    Ok(true)
}
