//! Cases that stop a run, or take a cell outside its states.

use super::evaluate;
use crate::analysis::domains::{Arrival, Domains, Holder, MOST_RANGES};
use crate::analysis::logic::Set;
use crate::analysis::properties::{BadDelay, EndlessLoop, SectionChecker, UndeclaredResult};
use crate::analysis::witness::Fact;
use crate::analysis::words::rule_numbers;
use crate::analysis::{Finding, Witness, code, fixes};
use crate::model::{CellId, Model, Space};
use crate::rules::{Expr, ExprKind, Outcome, Rule};
use crate::source::{Diagnostic, Severity};
use crate::value::Value;

pub const MAY_BE_UNMET: &str = "a run may never reach";

pub fn incomplete(checker: &SectionChecker, witness: &Witness) -> Finding {
    let SectionChecker { model, section, space, domains, .. } = *checker;
    let witness_space = &model.spaces[witness.space];
    let message = format!("no rule of [{}] is true {}", section.name, witness.when());
    let mut warning = Diagnostic::warning(code::INCOMPLETE, section.span, message);

    let relevant: Vec<&Fact> = witness.facts.iter().filter(|fact| fact.matters).collect();
    if let Some(Fact { name, value, .. }) = relevant.iter().find(|fact| fact.is_beyond_border) {
        let at = &witness.situation.position;
        warning = warning
            .hint(format!("for cell {at}, {name} lies beyond the border, where every value is {value}"));
    }
    warning.hints.extend(doubt(model, domains, witness));
    if let [only] = relevant[..]
        && let Some(port) = port_of_real_cell(only)
        && let Some(rule) = rule_that_introduces(witness_space, port, &only.value)
    {
        warning = warning.related(rule.span, format!("{} comes from this rule", only.value));
    }

    let effect = match evaluate(witness_space, witness) {
        Some(Outcome::NoRule { excused: true }) => "a cell that meets this case keeps its value",
        _ => "a run that meets this case stops with an error",
    };
    let rule = fixes::closing_rule(space, section);
    warning = warning.hint(format!("{effect}; add a rule for it, or end the section with `{rule}`"));
    warning.fixes.push(fixes::append_rule(&model.sources, space, section, &rule));
    Finding::shown_by(warning, witness.clone())
}

/// The port, if the fact is about a neighbour inside the space.
fn port_of_real_cell(fact: &Fact) -> Option<usize> {
    if fact.is_beyond_border { None } else { Some(fact.reference?.port) }
}

/// A rule that gives this value as a constant, if no cell starts with it.
fn rule_that_introduces<'s>(space: &'s Space, port: usize, value: &Value) -> Option<&'s Rule> {
    let gives = |(to, expr): &(Option<usize>, Expr)| {
        *to == Some(port) && matches!(expr.kind, ExprKind::Constant(number) if Value::from(number) == *value)
    };
    let rule = space.rules.rules.iter().find(|rule| rule.results.iter().any(gives))?;
    if space.initial.iter().any(|initial| initial == *value) { None } else { Some(rule) }
}

pub fn outside_states(checker: &SectionChecker, place: usize, result: UndeclaredResult) -> Finding {
    let UndeclaredResult { value, witness } = result;
    let rule = checker.rule(place);
    let message =
        format!("rule {} gives {value}, which is not one of the `states`, {}", rule.number, witness.when());
    let hint = format!("add {value} to `states`, or change the rule");
    let diagnostic = Diagnostic::warning(code::OUTSIDE_STATES, rule.span, message).hint(hint);
    Finding::shown_by(diagnostic, witness)
}

/// A link that brings a cell a value outside its `states`. What an event file holds is for its author to get right.
pub fn message_outside_states(model: &Model, arrival: &Arrival, domains: &Domains) -> Option<Finding> {
    let space = &model.spaces[arrival.space];
    let carried = arrival.carries(domains);
    let value = match carried.members(MOST_RANGES) {
        _ if carried.is_anything() => return None,
        Some(members) => members.into_iter().find(|value| !space.is_state(value))?,
        None => {
            let others =
                carried.parts[0].minus(&Set::of(space.states.iter().map(|state| state.value.number())));
            Some(others.simplest().into()).filter(|value| !others.is_empty() && !space.is_state(value))?
        }
    };
    let link = model.network.links_leaving(arrival.to.component).find(|link| link.to == arrival.to)?;
    let cell = model.cell_name(CellId { space: arrival.space, index: arrival.to.cell? });
    let message = format!(
        "{} can send {value} to cell {cell}, and that is not one of the `states`",
        model.pin_name(arrival.source)
    );
    let hint = "a message becomes the cell's value; `portInTransition` names rules that make a state of it";
    Some(Diagnostic::warning(code::OUTSIDE_STATES, link.span, message).hint(hint).into())
}

pub fn bad_delay(checker: &SectionChecker, place: usize, BadDelay { delay, witness }: BadDelay) -> Finding {
    let rule = checker.rule(place);
    let message = format!("the delay of rule {} is {delay} {}", rule.number, witness.when());
    let doubt = doubt(checker.model, checker.domains, &witness);
    let severity = if doubt.is_some() { Severity::Note } else { Severity::Warning };
    let span = rule.delay.as_ref().map(|delay| delay.span);
    let mut diagnostic = Diagnostic::new(severity, code::BAD_DELAY, span, message);
    diagnostic.hints.extend(doubt);
    let hint =
        "a run that meets this case stops; leave it out of the condition, or bound the delay with `max`";
    Finding::shown_by(diagnostic.hint(hint), witness)
}

pub fn endless_instant(checker: &SectionChecker, EndlessLoop { rules, witness }: EndlessLoop) -> Finding {
    let book = &checker.model.spaces[witness.space].rules;
    let mut rules: Vec<&Rule> = rules.into_iter().map(|id| book.rule(id)).collect();
    rules.sort_by_key(|rule| (rule.section, rule.number));
    let named = rule_numbers(rules.iter().map(|rule| rule.number), false);
    let what =
        if rules.len() == 1 { "has no delay and undoes itself" } else { "have no delay and undo each other" };
    let message = format!("{named} {what} for ever {}", witness.when());
    let mut warning = Diagnostic::warning(code::ENDLESS_INSTANT, rules[0].span, message)
        .hint("time then stands still until the run stops with an error; give a rule of the loop a delay");
    warning.hints.extend(doubt(checker.model, checker.domains, &witness));
    warning.related.extend(rules[1..].iter().map(|rule| (rule.span, format!("rule {}", rule.number))));
    Finding::shown_by(warning, witness)
}

/// Why no run may meet the witness, if it takes a value from a range.
fn doubt(model: &Model, domains: &Domains, witness: &Witness) -> Option<String> {
    let space = &model.spaces[witness.space];
    let holder = |fact: &Fact| {
        let mut variables = (0..space.variables.len()).map(Holder::Variable);
        port_of_real_cell(fact)
            .map(Holder::Port)
            .or_else(|| variables.find(|holder| holder.name(space) == fact.name))
    };
    let is_a_range = |holder| domains.anywhere(witness.space, holder).members(MOST_RANGES).is_none();
    let Fact { name, value, .. } =
        witness.facts.iter().find(|fact| fact.matters && holder(fact).is_some_and(is_a_range))?;
    Some(format!(
        "{name} has too many values to list, so it was checked over a range, and {MAY_BE_UNMET} {value}"
    ))
}
