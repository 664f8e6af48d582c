//! Computed delays that come out negative or `?`.

use super::{Confirm, SectionChecker, evaluate};
use crate::analysis::Witness;
use crate::analysis::symbolic::{SearchResult, SymbolicCell};
use crate::rules::{Fault, Node, RuleId, Situation};
use crate::value::Value;

pub struct BadDelay {
    pub delay: Value,
    /// A situation in which the rule fires with it.
    pub witness: Witness,
}

impl SectionChecker<'_, '_> {
    pub fn bad_delay(&mut self, place: usize) -> SearchResult<BadDelay> {
        // A constant delay is a matter for the lints.
        if self.rule(place).delay.as_ref().is_none_or(|delay| Node::Expr(delay).is_constant()) {
            return Ok(None);
        }
        self.in_any_use(|this, at| {
            let rule = this.lowered(at, place).clone();
            let Some(delay) = rule.delay else { return Ok(None) };
            let is_bad = this.cell_mut(at).solver.terms().is(delay, f64::NAN);
            let confirm: Confirm =
                &|cell, _, situation| Ok(refused_delay(cell, rule.id, situation).is_some());
            let Some(example) = this.example(at, vec![rule.is_tried, rule.holds, is_bad], confirm)? else {
                return Ok(None);
            };
            let example = this.simplest(example, confirm);
            let delay = refused_delay(this.cell(at), rule.id, &example.situation);
            Ok(delay.map(|delay| BadDelay { delay, witness: this.witness(example) }))
        })
    }
}

fn refused_delay(cell: &SymbolicCell, id: RuleId, situation: &Situation) -> Option<Value> {
    match evaluate(cell, situation) {
        Err(Fault::BadDelay { rule, delay, .. }) if rule == id => Some(delay),
        _ => None,
    }
}
