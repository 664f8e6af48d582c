//! Edits that answer a finding.

use crate::model::Space;
use crate::rules::{Expr, ExprKind, RuleSection};
use crate::source::{Edit, Fix, Sources, Span};
use crate::syntax::Section;

/// An edit that adds `text` at the end of the line on which `span` ends, in the model's own text.
fn after_line(sources: &Sources, span: Span, text: String) -> Vec<Edit> {
    let span = sources.outermost(span);
    let rest = &sources.file(span.file).text[span.range().end..];
    let end = span.range().end + rest.find(['\r', '\n']).unwrap_or(rest.len());
    vec![Edit { span: span.with_range(end..end), text }]
}

pub fn allow(sources: &Sources, code: &str, span: Span, title: &str) -> Fix {
    Fix::new(title, after_line(sources, span, format!(" % allow({code})")))
}

/// A last rule that leaves the cell as it is.
pub fn closing_rule(space: &Space, section: &RuleSection) -> String {
    let rules = &space.rules.rules[section.rules.start as usize..section.rules.end as usize];
    let delay = rules.iter().rev().find_map(|rule| match rule.delay {
        Some(Expr { kind: ExprKind::Constant(delay), .. }) if delay >= 0.0 => Some(delay as u64),
        _ => None,
    });
    let port = rules.iter().flat_map(|rule| &rule.results).filter_map(|(port, _)| *port).min().unwrap_or(0);
    // A result that is compared with the computed value would take back a change that is still waiting.
    let reads_itself = space.own_neighbour().is_some() || space.graph().is_some();
    let result = match (space.own_reference(port), port) {
        _ if !reads_itself || space.compares_with_computed(space.delay_kind) => String::new(),
        (value, 0) => format!(" {value}"),
        (value, _) => format!(" ~{} := {value};", space.ports[port]),
    };
    format!("rule : {{{result} }} {} {{ t }}", delay.unwrap_or(space.default_delay.millis()))
}

/// Edits that put lines after `span`. More clauses may share its line, perhaps of another section.
fn lines_after(sources: &Sources, span: Span, lines: &str) -> Vec<Edit> {
    let outer = sources.outermost(span);
    let end = outer.range().end;
    let rest = sources.file(outer.file).text[end..].split(['\n', '%']).next().unwrap_or_default();
    if rest.trim().is_empty() {
        after_line(sources, span, format!("\n{lines}"))
    } else {
        vec![Edit { span: outer.with_range(end..end), text: format!("\n{lines}\n") }]
    }
}

/// Adds a clause under the space's header, unless a macro pastes that.
pub fn add_clause(sources: &Sources, space: &Space, clause: &str) -> Option<Fix> {
    if space.span.is_pasted() {
        return None;
    }
    Some(Fix::new(format!("Add `{clause}`"), lines_after(sources, space.span, clause)))
}

/// Whether the text of a rule begins with `rule`. One such key may be followed by several rules.
pub fn has_key(rule: &str) -> bool {
    rule.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("rule"))
}

pub fn append_rule(sources: &Sources, space: &Space, section: &RuleSection, rule: &str) -> Fix {
    let last =
        section.rules.clone().last().map_or(section.span, |last| space.rules.rules[last as usize].span);
    Fix::new("Add a closing rule", lines_after(sources, last, rule)).which("keeps the cell as it is")
}

/// `None` for a rule that a macro pastes, since other places may need it.
pub fn remove_rule(sources: &Sources, rule: Span) -> Option<Fix> {
    if rule.is_pasted() {
        return None;
    }
    let text = &*sources.file(rule.file).text;
    let before = text[..rule.range().start].trim_end_matches([' ', '\t']);
    let after = &text[rule.range().end..];
    let rest_of_line = after.split_inclusive('\n').next().unwrap_or_default();
    let stands_alone =
        before.ends_with('\n') && rest_of_line.split('%').next().unwrap_or_default().trim().is_empty();
    let range = if stands_alone { before.len()..rule.range().end + rest_of_line.len() } else { rule.range() };
    let edits = vec![Edit { span: rule.with_range(range), text: String::new() }];
    Some(Fix::new("Remove the rule", edits))
}

/// They go before the rules that are there, whose last is often true for every cell. A comment moves with its rule.
pub fn move_rules(sources: &Sources, from: &Section, to: &Section) -> Option<Fix> {
    let mut edits = Vec::new();
    let mut moved = Vec::new();
    for rule in &from.rules {
        let removal = remove_rule(sources, rule.span)?.edits.pop()?;
        let text = sources.text(removal.span).trim();
        moved.push(format!("{}{text}", if has_key(text) { "" } else { "rule : " }));
        edits.push(removal);
    }
    if to.span().is_pasted() {
        return None;
    }
    edits.extend(lines_after(sources, to.span(), &moved.join("\n")));
    Some(Fix::new(format!("Move the rules to [{}]", to.name), edits).which("makes them run"))
}
