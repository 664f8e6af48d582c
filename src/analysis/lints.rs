//! Findings that need no solver.

use std::collections::{BTreeMap, BTreeSet};

use super::{Finding, Weight, code, fixes, words};
use crate::model::{Model, Space};
use crate::rules::{Evaluator, Expr, ExprKind, Node};
use crate::source::{Diagnostic, Edit, Fix, Severity, Sources, Span, did_you_mean};
use crate::syntax::{Section, Tree};
use crate::value::{Cells, DEFAULT_TOLERANCE, Value};

pub fn lints(model: &Model, tree: &Tree) -> Vec<Finding> {
    let mut found = Vec::new();
    for space in &model.spaces {
        let clause = |key: &str| {
            tree.section(&space.name)
                .and_then(|section| section.first(key))
                .map_or(space.span, |clause| clause.key.span)
        };
        found.extend(unused_neighbours(space, clause("neighbors")));
        found.extend(numbers_like_neighbours(space, &model.sources));
        found.extend(initial_outside_states(space, clause("states")));
        found.extend(space.rules.rules.iter().filter_map(|rule| constant_delay(space, rule.delay.as_ref()?)));
    }
    unused_sections(model, tree).into_iter().chain(found.into_iter().map(Finding::from)).collect()
}

fn unused_sections(model: &Model, tree: &Tree) -> Vec<Finding> {
    let rules = model.spaces.iter().flat_map(|space| &space.rules.sections);
    let run: BTreeSet<String> = rules.map(|section| section.name.to_lowercase()).collect();
    let components = model.network.components.iter().map(|component| component.name.to_lowercase());
    let kinds =
        model.atomics.iter().filter_map(|atomic| Some(atomic.definition.behaviour()?.name.to_lowercase()));
    let used: BTreeSet<String> = components.chain(kinds).chain(run.iter().cloned()).collect();
    let spaces: BTreeMap<String, &Space> =
        model.spaces.iter().map(|space| (space.name.to_lowercase(), space)).collect();
    let mut found = Vec::new();
    for section in &tree.sections {
        let name = section.name.to_lowercase();
        let is_named = used.contains(&name);
        let is_used = if section.has_rules() { run.contains(&name) } else { is_named };
        if is_used {
            continue;
        }
        let weight = if section.rules.is_empty() { Weight::Possible } else { Weight::NeverFires };
        if is_named && !section.rules.is_empty() {
            found.push(Finding {
                weight,
                ..misplaced_rules(model, tree, section, spaces.get(&name).copied()).into()
            });
            continue;
        }
        let hint = if section.has_rules() {
            "its rules run only if `localTransition`, `zone`, `portInTransition` or `else` names it".into()
        } else if section.is_atomic() {
            format!("an atomic model runs only if `components` names it, as in `first@{}`", section.name)
        } else if let Some(near) = did_you_mean(&section.name, used.iter().map(String::as_str)) {
            format!("did you mean [{near}]?")
        } else {
            "a model runs only if a `components` clause names it".into()
        };
        let message = format!("nothing uses [{}]", section.name);
        found.push(Finding {
            weight,
            ..Diagnostic::warning(code::UNUSED_SECTION, section.span(), message).hint(hint).into()
        });
    }
    found
}

/// Rules among the clauses of a space, or of another model, rather than in a section of their own.
fn misplaced_rules(model: &Model, tree: &Tree, section: &Section, own_space: Option<&Space>) -> Diagnostic {
    let name = &section.name;
    let kind = if own_space.is_some() { "the cell space" } else { "a model" };
    let message = format!("the rules in [{name}] never run, because that section describes {kind}");
    let warning = Diagnostic::warning(code::UNUSED_SECTION, section.rules[0].span, message);
    let space = match (own_space, &model.spaces[..]) {
        (Some(space), _) | (None, [space]) => Some(space),
        (None, _) => None,
    };
    let Some(home) = space.and_then(|space| tree.section(&space.rules.section(space.local?).name)) else {
        return warning.hint("rules belong in a section that `localTransition` or `zone` names");
    };
    let mut warning =
        warning.hint(format!("the cells follow the rules in [{}], which `localTransition` names", home.name));
    warning.fixes.extend(fixes::move_rules(&model.sources, section, home));
    warning
}

fn unused_neighbours(space: &Space, span: Span) -> Option<Diagnostic> {
    const MOST_NAMED: usize = 12;
    // A new model has only its closing rule, and is not yet worth this advice.
    if let [only] = &space.rules.rules[..]
        && only.results.iter().all(|(_, result)| matches!(result.kind, ExprKind::Neighbour { neighbour, .. } if space.neighbours[neighbour].is_origin()))
    {
        return None;
    }
    // A cell is its own neighbour so that it wakes itself, whether or not it reads itself.
    let mut is_used: Vec<bool> = space.neighbours.iter().map(|offset| offset.is_origin()).collect();
    for rule in &space.rules.rules {
        rule.walk(&mut |node| match node {
            Node::Expr(Expr { kind: ExprKind::Neighbour { neighbour, .. }, .. }) => {
                is_used[*neighbour] = true
            }
            Node::Expr(Expr {
                kind: ExprKind::Count { .. } | ExprKind::Chosen { .. } | ExprKind::Unrolled(..),
                ..
            }) => is_used.fill(true),
            _ => {}
        });
    }
    let mut unused: Vec<String> = space
        .neighbours
        .iter()
        .zip(is_used)
        .filter(|(_, is_used)| !is_used)
        .map(|(offset, _)| offset.to_string())
        .collect();
    let count = unused.len();
    if count == 0 {
        return None;
    }
    if count > MOST_NAMED {
        unused.splice(MOST_NAMED - 1.., [format!("{} more", count + 1 - MOST_NAMED)]);
    }
    let message =
        format!("no rule reads the neighbour{} {}", if count == 1 { "" } else { "s" }, words::list(&unused));
    let hint = "a neighbour still wakes the cell each time it publishes; if that is not needed, the model runs faster without it";
    Some(Diagnostic::note(code::UNUSED_NEIGHBOUR, span, message).hint(hint))
}

/// In one dimension `(-1)` is a number, which someone who is used to `(0,-1)` does not expect.
fn numbers_like_neighbours(space: &Space, sources: &Sources) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    if space.lattice.dimensions() > 1 {
        return found;
    }
    for rule in &space.rules.rules {
        rule.walk(&mut |node| {
            if let Node::Expr(&Expr { kind: ExprKind::Constant(number), span }) = node
                && sources.text(span).starts_with('(')
                && space.neighbours.iter().any(|offset| f64::from(offset[0]) == number)
            {
                let text = format!("cell({number})");
                let message = format!("this is the number {number}, and not a neighbour");
                let warning = Diagnostic::warning(code::BRACKETED_NUMBER, span, message);
                let warning = warning.hint(format!("in one dimension a rule reads a neighbour as `{text}`"));
                let fix = Fix::new(format!("Change to {text}"), vec![Edit { span, text }]);
                found.push(warning.offer(fix.which("reads that neighbour instead")));
            }
        });
    }
    found
}

fn initial_outside_states(space: &Space, span: Span) -> Option<Diagnostic> {
    if space.states.is_empty() {
        return None;
    }
    let is_undeclared = |value: &Value| !space.is_state(value);
    let cell = match space.initial.cells() {
        Cells::Coded { codes, values } => {
            let undeclared: Vec<bool> = values.iter().map(|value| is_undeclared(&(*value).into())).collect();
            codes.iter().position(|code| undeclared[*code as usize])
        }
        _ => space.initial.iter().position(|value| is_undeclared(&value)),
    }?;
    let place = space.lattice.name(cell);
    let value = space.initial.get(cell);
    let message = format!("cell {place} starts at {value}, which is not one of the `states`");
    let hint = format!("add {value} to `states`, or change the initial value");
    Some(Diagnostic::warning(code::OUTSIDE_STATES, span, message).hint(hint))
}

/// A delay that is the same for every cell can be worked out now.
fn constant_delay(space: &Space, delay: &Expr) -> Option<Diagnostic> {
    if !Node::Expr(delay).is_constant() {
        return None;
    }
    let value = Evaluator::new(&space.blank_situation(), DEFAULT_TOLERANCE).value(delay);
    match value {
        Value::Number(millis) if millis >= 0.0 && (millis == millis.trunc()) => None,
        Value::Number(millis) if millis >= 0.0 => {
            // A formula seldom comes to whole milliseconds, and its author seldom minds.
            let is_slip = matches!(delay.kind, ExprKind::Constant(_)) || millis < 1.0;
            let message = format!("a delay of {value} is cut to {} ms", millis.trunc());
            let finding = Diagnostic::new(
                if is_slip { Severity::Warning } else { Severity::Note },
                code::FRACTIONAL_DELAY,
                Some(delay.span),
                message,
            );
            Some(finding.hint("delays are whole milliseconds: one second is 1000"))
        }
        _ => {
            let warning = Diagnostic::warning(
                code::BAD_DELAY,
                delay.span,
                format!("this delay is {value}, so the run stops if the rule fires"),
            );
            Some(warning.hint("a delay is a number of milliseconds, from 0 up"))
        }
    }
}
