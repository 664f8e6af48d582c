//! Answers as findings that a student can act on.

pub mod dead_rules;
pub mod faults;
pub mod overlaps;

use super::properties::SectionChecker;
use super::{Finding, Witness, code};
use crate::model::Space;
use crate::rules::{Evaluator, Outcome};
use crate::source::Diagnostic;
use crate::value::DEFAULT_TOLERANCE;

fn evaluate(space: &Space, witness: &Witness) -> Option<Outcome> {
    Evaluator::new(&witness.situation, DEFAULT_TOLERANCE).run(&space.rules, witness.entry).ok()
}

pub fn unexamined(checker: &SectionChecker, place: usize) -> Finding {
    let rule = checker.rule(place);
    let message = format!(
        "the check of [{}] ran out of time at rule {}, so the rules from there on may have findings too",
        checker.section.name, rule.number
    );
    Diagnostic::note(code::UNEXAMINED, rule.span, message)
        .hint("a `states` clause, or shorter sections joined by `else`, would leave it less to do")
        .into()
}
