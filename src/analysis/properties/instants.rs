//! Rules with no delay that undo each other, so that time stands still.

use super::{Confirm, SectionChecker, evaluate};
use crate::analysis::Witness;
use crate::analysis::logic::Formula;
use crate::analysis::symbolic::{SearchResult, SymbolicCell};
use crate::rules::{Outcome, RuleId, Situation};
use crate::value::{DEFAULT_TOLERANCE, Time, Value};

/// The solver looks for loops of up to this many rounds. A longer one is found only if its example lies on it.
const LONGEST_SOUGHT: usize = 4;
const ROUNDS_FOLLOWED: usize = 200;

/// One cell goes round this for ever, while its neighbours stay as they are.
pub struct EndlessLoop {
    /// In the order in which they first fire.
    pub rules: Vec<RuleId>,
    pub witness: Witness,
}

impl SectionChecker<'_, '_> {
    pub fn endless_loop(&mut self) -> SearchResult<EndlessLoop> {
        let confirm: Confirm = &|cell, _, situation| Ok(rules_of_loop(cell, situation).is_some());
        self.in_any_use(|this, at| {
            let is_entry = this.uses[at].first_rule == 0;
            let cell = this.cell_mut(at);
            // With a quantum, not every new value is a change.
            if !is_entry || !wakes_itself(cell) || cell.space.quantum.is_some() {
                return Ok(None);
            }
            let rules = cell.rules.clone();
            let immediate: Vec<Formula> =
                rules.iter().map(|rule| cell.lowering().is_immediate(rule)).collect();
            let any = cell.solver.terms().any(immediate);
            if any == Formula::FALSE || cell.ask(&[any])?.is_none() {
                return Ok(None);
            }
            let all = cell.lowering().rounds(LONGEST_SOUGHT);
            let loops = all[1..].iter().map(|rounds| vec![rounds.go_on, rounds.come_back]);
            for goal in loops.chain([vec![all[LONGEST_SOUGHT - 1].go_on]]) {
                let Ok(Some(example)) = this.example(at, goal, confirm) else { continue };
                let example = this.simplest(example, confirm);
                let rules = rules_of_loop(this.cell(at), &example.situation);
                return Ok(rules.map(|rules| EndlessLoop { rules, witness: this.witness(example) }));
            }
            Ok(None)
        })
    }
}

/// Whether its own output has the cell run these same rules again.
fn wakes_itself(cell: &SymbolicCell) -> bool {
    cell.space.own_neighbour().is_some()
        && cell.scenario.message.is_none()
        && cell.space.confluent != Some(cell.scenario.entry)
}

/// Follows the cell from `start`, with real draws. `None` unless it comes back to a state, and never lets time pass.
fn rules_of_loop(cell: &SymbolicCell, start: &Situation) -> Option<Vec<RuleId>> {
    let own = cell.space.own_neighbour()?;
    let mut situation = Situation { fixed_draws: vec![], ..start.clone() };
    let mut passed: Vec<(Vec<Value>, RuleId)> = Vec::new();
    for round in 0..ROUNDS_FOLLOWED {
        situation.key = start.key.with(round as u64);
        let Ok(Outcome::Fired(firing)) = evaluate(cell, &situation) else { return None };
        let is_new = |(port, value): &(usize, Value)| {
            !value.equals(&situation.neighbours[*port][own], DEFAULT_TOLERANCE)
        };
        if firing.delay != Some(Time::ZERO) || !firing.results.iter().any(is_new) {
            return None;
        }
        let ports = situation.neighbours.iter().map(|values| &values[own]);
        passed.push((ports.chain(&situation.variables).cloned().collect(), firing.rule));
        for (port, value) in &firing.results {
            let seen = situation.neighbours[*port].iter_mut().zip(&cell.aliases);
            seen.filter(|(_, alias)| **alias == cell.aliases[own])
                .for_each(|(held, _)| *held = value.clone());
        }
        if !firing.variables.is_empty() {
            situation.variables = firing.variables;
        }
    }
    let (last, earlier) = passed.split_last()?;
    let first_time = earlier.iter().position(|(state, _)| *state == last.0)?;
    let looping: Vec<RuleId> = passed[first_time..].iter().map(|(_, rule)| *rule).collect();
    let mut rules: Vec<RuleId> = Vec::new();
    for (_, rule) in &passed {
        if looping.contains(rule) && !rules.contains(rule) {
            rules.push(*rule);
        }
    }
    Some(rules)
}
