//! Rules that give a value which the `states` clause does not list.

use super::{Confirm, SectionChecker, evaluate};
use crate::analysis::Witness;
use crate::analysis::domains::{Domains, Holder};
use crate::analysis::logic::Formula;
use crate::analysis::lower::{Source, Write};
use crate::analysis::symbolic::{SearchResult, SymbolicCell};
use crate::rules::{Fault, Outcome, RuleId, Situation};
use crate::value::Value;

pub struct UndeclaredResult {
    pub value: Value,
    /// A situation in which the rule fires and gives it.
    pub witness: Witness,
}

impl SectionChecker<'_, '_> {
    pub fn undeclared_result(&mut self, place: usize) -> SearchResult<UndeclaredResult> {
        self.in_any_use(|this, at| {
            let rule = this.lowered(at, place).clone();
            let (model, domains) = (this.model, this.domains);
            let cell = this.cell_mut(at);
            let Some(write) = rule.write_to(Holder::Port(0)) else { return Ok(None) };
            let is_closed = domains.closed.contains(&cell.scenario.space);
            if cell.space.states.is_empty()
                || is_closed
                || depends_on_an_unknown_message(cell, write, domains)
            {
                return Ok(None);
            }
            let is_outside = !cell.lowering().is_state(&write.parts);
            if is_outside == Formula::FALSE {
                return Ok(None);
            }
            // A rule that only passes such a value on is not to blame.
            let sees_states = cell.confined_to(&domains.within_states(model));
            let confirm: Confirm =
                &|cell, _, situation| Ok(undeclared_value(cell, rule.id, situation)?.is_some());
            let Some(example) =
                this.example(at, vec![rule.is_tried, rule.holds, is_outside, sees_states], confirm)?
            else {
                return Ok(None);
            };
            let example = this.simplest(example, confirm);
            match undeclared_value(this.cell(at), rule.id, &example.situation) {
                Ok(Some(value)) => Ok(Some(UndeclaredResult { value, witness: this.witness(example) })),
                _ => Ok(None),
            }
        })
    }
}

/// What an event file holds is for its author to get right.
fn depends_on_an_unknown_message(cell: &SymbolicCell, write: &Write, domains: &Domains) -> bool {
    let read = cell.terms().support(&[], &write.parts);
    let is_unknown = |source: &Source| {
        matches!(source, Source::Input(_) | Source::Message { .. })
            && cell.domain_anywhere(domains, source).is_anything()
    };
    cell.unknowns.held.iter().any(|(source, leaves)| read.contains(&leaves[0]) && is_unknown(source))
}

/// The cell's new value, if `rule` is the one that fires and the value is none of the `states`.
fn undeclared_value(
    cell: &SymbolicCell,
    rule: RuleId,
    situation: &Situation,
) -> Result<Option<Value>, Fault> {
    let Outcome::Fired(firing) = evaluate(cell, situation)? else { return Ok(None) };
    if firing.rule != rule {
        return Ok(None);
    }
    let undeclared =
        firing.results.into_iter().find(|(port, value)| *port == 0 && !cell.space.is_state(value));
    Ok(undeclared.map(|(_, value)| value))
}
