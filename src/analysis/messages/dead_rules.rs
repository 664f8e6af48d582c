//! Rules that never fire.

use crate::analysis::domains::{Holder, named_values};
use crate::analysis::properties::{Deadness, SectionChecker, Unreachable};
use crate::analysis::words::{excerpt, list, rule_numbers};
use crate::analysis::{Finding, Weight, code, fixes};
use crate::model::Space;
use crate::rules::{ExprKind, Node, Rule, RuleId};
use crate::source::{Diagnostic, Fix};
use crate::value::Value;

/// A longer `states` clause would be no help.
const MOST_STATES: usize = 24;

pub fn unreachable(checker: &mut SectionChecker, place: usize, why: Unreachable) -> Finding {
    let rule = checker.rule(place);
    let space = checker.space;
    let sources = &checker.model.sources;
    let warning = |reason: String| {
        Diagnostic::warning(
            code::UNREACHABLE,
            rule.span,
            format!("rule {} never fires: {reason}", rule.number),
        )
    };
    let mut rivals = Vec::new();
    let mut finding = match why {
        Unreachable::NeverTrue { parts, domains } => {
            let quoted: Vec<String> =
                parts.iter().map(|part| format!("`{}`", excerpt(sources.text(part.span)))).collect();
            let verb = if parts.len() == 1 { "is never true" } else { "are never true together" };
            let mut warning = warning(format!("{} {verb}", list(&quoted)));
            for read in &domains {
                warning = warning.hint(format!("{} can only be {}", read.name, read.domain));
            }
            Finding::from(warning)
        }
        Unreachable::Shadowed { by, has_more, witness } => {
            let named = shadowing_rules(space, rule, &by, has_more);
            let mut warning = warning(format!("whenever it is true, {named} is true first"))
                .hint("the first true rule wins: move this one up, narrow the earlier condition, or remove this rule");
            for earlier in by.iter().map(|id| space.rules.rule(*id)) {
                warning = warning.related(earlier.span, format!("rule {}", earlier.number));
                rivals.push(earlier);
            }
            Finding { witness: witness.map(|witness| *witness), ..warning.into() }
        }
    };
    advise(checker, place, &rivals, &mut finding);
    finding.diagnostic.fixes.push(fixes::allow(sources, code::UNREACHABLE, rule.span, "Allow here"));
    finding
}

/// Says what it rests on that the rule is dead, and offers the fixes that suit that.
pub fn advise(checker: &mut SectionChecker, place: usize, rivals: &[&Rule], finding: &mut Finding) {
    let diagnostic = &mut finding.diagnostic;
    let mut effects = Vec::new();
    finding.weight = Weight::DeadHere;
    match checker.deadness(place, rivals) {
        Deadness::Always => finding.weight = Weight::NeverFires,
        Deadness::ForTheseParameters => {
            diagnostic.hints.push("that may change with the values of the parameters".into());
            effects.push("matters under other parameters");
        }
        Deadness::FromThisStart { missing } => {
            let named: Vec<String> = missing.iter().map(Value::to_string).collect();
            diagnostic.hints.push(match &named[..] {
                [] => "that is so for these initial values; after another start the rule may fire".into(),
                _ => format!("it would fire if a cell held {}, but none starts so or comes to", list(&named)),
            });
            // The rule is most likely right, and waits for cells to be painted.
            if let Some(fix) = states_with(checker, &missing) {
                return diagnostic.fixes.push(fix);
            }
            effects.push("matters after another start");
        }
    }
    let rule = checker.rule(place);
    let condition = Node::Cond(&rule.condition);
    if condition.contains(|kind| matches!(kind, ExprKind::Send(..))) {
        effects.push("ends the messages that its condition sends");
    }
    if condition.contains(|kind| matches!(kind, ExprKind::Stray(_))) {
        effects.push("lets the run go on past it");
    } else if condition.contains(|kind| matches!(kind, ExprKind::Chosen { .. })) {
        effects.push("lets the run go on where its offset is no neighbour");
    }
    if checker.may_excuse(place) {
        effects.push("may stop the run where no rule is true");
    }
    // A draw is known by the number of its rule.
    let later = (place + 1..checker.section.rules.len()).map(|later| checker.rule(later));
    if later.clone().any(Rule::draws) {
        effects.push("gives the later rules other random numbers");
    }
    let sources = &checker.model.sources;
    // One `rule` key may be followed by several rules, and a section must have one.
    let lends_its_key =
        later.take(1).any(|next| !next.span.is_pasted() && !fixes::has_key(sources.text(next.span)));
    if let Some(fix) =
        fixes::remove_rule(sources, rule.span).filter(|_| !lends_its_key && checker.section.rules.len() > 1)
    {
        diagnostic.fixes.push(if effects.is_empty() { fix } else { fix.which(list(&effects)) });
    }
}

/// A `states` clause of the values that cells come to hold and that the rules name, if the `missing` ones are named.
fn states_with(checker: &SectionChecker, missing: &[Value]) -> Option<Fix> {
    let space = checker.space;
    let index = checker.model.spaces.iter().position(|own| std::ptr::eq(own, space))?;
    let named = named_values(space).into_iter().filter(|(holder, _)| *holder == Holder::Port(0));
    let mut states: Vec<Value> = named.map(|(_, number)| number.into()).collect();
    if missing.is_empty() || !space.states.is_empty() || !missing.iter().all(|value| states.contains(value)) {
        return None;
    }
    states.extend(checker.domains.anywhere(index, Holder::Port(0)).members(MOST_STATES)?);
    states.sort_by(|a, b| a.number().total_cmp(&b.number()));
    states.dedup();
    let is_plain = states.len() <= MOST_STATES && !states.iter().any(Value::is_tuple);
    let clause = states.iter().fold("states :".to_string(), |clause, state| format!("{clause} {state}"));
    fixes::add_clause(&checker.model.sources, space, &clause).filter(|_| is_plain)
}

/// "rule 2", "one of rules 2 and 5", or "an earlier rule" where numbers alone would not say which.
fn shadowing_rules(space: &Space, shadowed: &Rule, by: &[RuleId], has_more: bool) -> String {
    let is_one = by.len() == 1 && !has_more;
    let spans_sections = by.iter().any(|id| space.rules.rule(*id).section != shadowed.section);
    if is_one && spans_sections {
        return space.rules.describe(by[0]);
    }
    if by.is_empty() || spans_sections {
        return "an earlier rule".into();
    }
    let numbers = rule_numbers(by.iter().map(|id| space.rules.rule(*id).number), has_more);
    if is_one { numbers } else { format!("one of {numbers}") }
}
