//! A rule worked out on real values, as one would on paper.
//!
//! A formula is written again with each value in its place. What stands in brackets or comes from a macro is worked
//! out apart, as a part that can be folded away.

use super::evaluate::{Readings, chosen};
use super::{BUILTINS, Cond, Evaluator, Expr, ExprKind, Meaning, Node, Operator, Rule, RuleId, Scope};
use super::{Fold, Hearing, Situation, Truth};
use crate::source::{Sources, Span};
use crate::value::Value;

/// A longer formula is cut short.
const MOST_PIECES: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub struct Working {
    /// What it gives a value to, such as `$age`, or else the macro that it comes from.
    pub name: Option<String>,
    /// As it is written, on one line.
    pub text: String,
    pub reading: Reading,
    /// A formula with the values in its place, or what a comparison reads. Empty if that would say nothing new.
    pub pieces: Vec<Piece>,
    pub parts: Vec<Working>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    Truth(Truth),
    Value(Value),
    Drawn(Value),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(String),
    /// `of` is how the rule writes it. A neighbour comes with its number and that of the port.
    Value {
        value: Value,
        of: String,
        neighbour: Option<(usize, usize)>,
    },
}

pub struct WorkedRule {
    pub condition: Working,
    /// Its assignments, its results, and its delay unless that is a plain number.
    pub effects: Vec<Working>,
}

pub fn work_out(
    id: RuleId,
    rule: &Rule,
    situation: &Situation,
    tolerance: f64,
    scope: Scope,
    sources: &Sources,
) -> WorkedRule {
    let readings = &Evaluator::new(situation, tolerance).readings(id, rule);
    let names = &|place: usize| match scope.hearing {
        Hearing::Edges(graph) => graph.heard_name(&situation.position, place),
        _ => scope.neighbours[place].to_string(),
    };
    let writer = Writer { readings, heard: None, names, sources, tolerance };
    let assignments =
        rule.assignments.iter().map(|(variable, expr)| (format!("${}", scope.variables[*variable]), expr));
    let results = rule.results.iter().map(|(port, expr)| match (port, &expr.kind) {
        (Some(0), _) => ("value".to_string(), expr),
        (Some(port), _) => (format!("~{}", scope.ports[*port]), expr),
        (None, ExprKind::Send(port, sent)) => (format!("sent on {}", scope.outputs[*port]), &**sent),
        (None, _) => ("sent".to_string(), expr),
    });
    let is_plain = |delay: &&Expr| {
        matches!(delay.kind, ExprKind::Constant(_)) && writer.text(delay.span).parse::<f64>().is_ok()
    };
    let delay = rule.delay.iter().filter(|delay| !is_plain(delay)).map(|delay| ("delay".to_string(), delay));
    let effect = |(name, expr): (String, &Expr)| {
        let mut working = writer.value(expr, writer.macro_of(expr.span, rule.span));
        // A whole formula from a macro is known by the macro's name, and shown under that.
        if let Some(pasted) = working.name.clone().filter(|_| !matches!(expr.kind, ExprKind::Constant(_))) {
            working = Working {
                name: None,
                text: pasted,
                reading: working.reading.clone(),
                pieces: vec![],
                parts: vec![working],
            };
        }
        Working {
            text: writer.macro_of(expr.span, rule.span).unwrap_or(working.text),
            name: Some(name),
            ..working
        }
    };
    WorkedRule {
        condition: writer.condition(&rule.condition, writer.macro_of(rule.condition.span, rule.span)),
        effects: assignments.chain(results).chain(delay).map(effect).collect(),
    }
}

/// A formula that is no part of a rule, such as a time advance.
pub fn work_out_formula(
    name: &str,
    expr: &Expr,
    situation: &Situation,
    tolerance: f64,
    sources: &Sources,
) -> Working {
    let readings = &Evaluator::new(situation, tolerance).readings_of(expr);
    let writer = Writer { readings, heard: None, names: &|_| String::new(), sources, tolerance };
    writer.value(expr, Some(name.into()))
}

/// A user's text without its comments, on one line, and cut short.
pub fn on_one_line(sources: &Sources, span: Span) -> String {
    const MOST_CHARACTERS: usize = 240;
    let code = sources.text(span).lines().map(|line| line.split('%').next().unwrap_or(line));
    let mut text = code.flat_map(str::split_whitespace).take(MOST_CHARACTERS).collect::<Vec<_>>().join(" ");
    if let Some((end, _)) = text.char_indices().nth(MOST_CHARACTERS) {
        text.replace_range(end.., "…");
    }
    text
}

type Names<'a> = &'a dyn Fn(usize) -> String;

#[derive(Clone, Copy)]
struct Writer<'a> {
    readings: &'a Readings,
    /// Inside a sum on a graph, the place of the neighbour in hand.
    heard: Option<usize>,
    /// What to call the neighbour in a place.
    names: Names<'a>,
    sources: &'a Sources,
    tolerance: f64,
}

impl Writer<'_> {
    fn text(&self, span: Span) -> String {
        on_one_line(self.sources, span)
    }

    fn value_of(&self, expr: &Expr) -> Value {
        self.readings.value(expr).cloned().unwrap_or_default()
    }

    /// Where, in the text of `outer`, the macro is used that pastes `inner`.
    fn use_of(&self, inner: Span, outer: Span) -> Option<Span> {
        let [inner_depth, outer_depth] = [inner, outer].map(|span| self.sources.trace(span).count());
        self.sources.trace(inner).nth(inner_depth.checked_sub(outer_depth).filter(|steps| *steps > 0)?)
    }

    /// `#macro(name)`
    fn macro_of(&self, inner: Span, outer: Span) -> Option<String> {
        self.use_of(inner, outer).map(|used| self.text(used))
    }

    /// The same, unless the macro pastes other operands of `parent` too, and so is more than this one.
    fn whole_macro(&self, child: Span, parent: Node) -> Option<String> {
        let used = self.use_of(child, parent.span())?;
        let mut sharing = 0;
        parent.for_each_child(&mut |other| {
            sharing += usize::from(self.use_of(other.span(), parent.span()) == Some(used))
        });
        (sharing == 1).then(|| self.text(used))
    }

    fn condition(&self, cond: &Cond, name: Option<String>) -> Working {
        let reading = Reading::Truth(self.readings.truth(cond).unwrap_or(Truth::Undefined));
        let mut working =
            Working { name, text: self.text(cond.span), reading, pieces: vec![], parts: vec![] };
        Node::Cond(cond).for_each_child(&mut |child| {
            let name = self.whole_macro(child.span(), Node::Cond(cond));
            match child {
                _ if working.parts.len() >= MOST_PIECES => {}
                Node::Cond(inner) => working.parts.push(self.condition(inner, name)),
                Node::Expr(side) if !is_simple(side) => working.parts.push(self.value(side, name)),
                Node::Expr(side) => {
                    let of = name.unwrap_or_else(|| self.text(side.span));
                    if !is_literal(side, &of) {
                        let separator = if working.pieces.is_empty() { "" } else { ", " };
                        working
                            .pieces
                            .extend([Piece::Text(format!("{separator}{of} is ")), self.piece(side, of)]);
                    }
                }
            }
        });
        working
    }

    fn value(&self, expr: &Expr, name: Option<String>) -> Working {
        let is_draw = matches!(expr.kind, ExprKind::Draw(..));
        let reading = if is_draw { Reading::Drawn } else { Reading::Value }(self.value_of(expr));
        let mut working =
            Working { name, text: self.text(expr.span), reading, pieces: vec![], parts: vec![] };
        if matches!(expr.kind, ExprKind::Neighbour { .. } | ExprKind::Other(_)) {
            working.pieces.push(self.piece(expr, working.text.clone()));
        } else if !is_simple(expr) {
            self.write(expr, &mut working);
        }
        if working.pieces.len() > MOST_PIECES {
            working.pieces.splice(MOST_PIECES.., [Piece::Text(" …".into())]);
        }
        if working.parts.is_empty() && working.pieces.iter().all(|piece| matches!(piece, Piece::Text(_))) {
            working.pieces.clear();
        }
        working
    }

    fn piece(&self, expr: &Expr, of: String) -> Piece {
        let neighbour = match &expr.kind {
            ExprKind::Neighbour { neighbour, port } => Some((*neighbour, *port)),
            ExprKind::Other(port) => self.heard.map(|place| (place, *port)),
            ExprKind::Chosen { offset, port, among } => {
                let offset: Vec<Value> = offset.iter().map(|coordinate| self.value_of(coordinate)).collect();
                chosen(&offset, among, self.tolerance).ok().map(|neighbour| (neighbour, *port))
            }
            _ => None,
        };
        Piece::Value { value: self.value_of(expr), of, neighbour }
    }

    /// Writes `expr` again with the values of its operands.
    fn write(&self, expr: &Expr, into: &mut Working) {
        let call = |meaning: Meaning| {
            let name = BUILTINS
                .iter()
                .find(|builtin| builtin.meaning == meaning)
                .map_or("", |builtin| builtin.name());
            [format!("{name}("), ", ".into(), ")".into()]
        };
        let signs = |signs: [&str; 3]| signs.map(String::from);
        let [open, between, close] = match &expr.kind {
            ExprKind::Arithmetic(first, rest) => {
                self.operand(first, expr, into);
                for (operator, operand) in rest.iter().take(MOST_PIECES) {
                    into.pieces.push(Piece::Text(format!(" {} ", sign_of(*operator))));
                    self.operand(operand, expr, into);
                }
                return;
            }
            ExprKind::If(condition, branches) => {
                let chosen = match self.readings.truth(condition) {
                    Some(Truth::True) => 0,
                    Some(Truth::False) => 1,
                    _ => branches.len() - 1,
                };
                into.parts
                    .push(self.condition(condition, self.whole_macro(condition.span, Node::Expr(expr))));
                // A condition that stands for a number has no text for its branches.
                if condition.span == expr.span {
                    return;
                }
                return self.operand(&branches[chosen], expr, into);
            }
            ExprKind::Over(fold, term) => {
                let each = self.readings.terms(term).iter().enumerate();
                let terms = each.map(|(place, readings)| {
                    (place, Self { readings, heard: Some(place), ..*self }, &**term)
                });
                return write_terms(*fold, terms.collect(), into);
            }
            ExprKind::Unrolled(fold, sum) => {
                let mut terms = Vec::new();
                self.find_terms(sum, expr.span, true, &mut terms);
                let present =
                    terms.into_iter().enumerate().filter_map(|(place, term)| Some((place, *self, term?)));
                return write_terms(*fold, present.collect(), into);
            }
            ExprKind::Negate(_) => signs(["-", "", ""]),
            ExprKind::Tuple(_) => signs(["[", ", ", "]"]),
            ExprKind::Item(_) => signs(["", "!", ""]),
            ExprKind::Unary(function, _) => call(Meaning::Unary(*function)),
            ExprKind::Binary(function, _) => call(Meaning::Binary(*function)),
            ExprKind::Draw(_, distribution, _) => call(Meaning::Draw(*distribution)),
            ExprKind::Count { .. } => call(Meaning::StateCount),
            ExprKind::Position(_) => call(Meaning::Position),
            ExprKind::BagValue(..) => signs(["bagValue(…, ", "", ")"]),
            ExprKind::Chosen { .. } => signs(["(", ",", ")"]),
            ExprKind::List(function, _) => [format!("{}(", function.name()), ", ".into(), ")".into()],
            _ => signs(["send(…, ", "", ")"]),
        };
        let mut before = open;
        Node::Expr(expr).for_each_child(&mut |child| {
            if let Node::Expr(child) = child {
                into.pieces.push(Piece::Text(std::mem::replace(&mut before, between.clone())));
                self.operand(child, expr, into);
            }
        });
        into.pieces.push(Piece::Text(close));
    }

    /// The term of each neighbour in a sum that is written out; `None` for one beyond the border.
    /// All that joins the terms has the span of the `call`.
    fn find_terms<'e>(
        &self,
        expr: &'e Expr,
        call: Span,
        is_present: bool,
        terms: &mut Vec<Option<&'e Expr>>,
    ) {
        match &expr.kind {
            _ if expr.span != call => terms.push(is_present.then_some(expr)),
            ExprKind::If(within, branches) => {
                let is_present = is_present && self.readings.truth(within) == Some(Truth::True);
                self.find_terms(&branches[0], call, is_present, terms);
            }
            _ => Node::Expr(expr).for_each_child(&mut |child| {
                if let Node::Expr(child) = child {
                    self.find_terms(child, call, is_present, terms);
                }
            }),
        }
    }

    fn operand(&self, expr: &Expr, parent: &Expr, into: &mut Working) {
        let name = self.whole_macro(expr.span, Node::Expr(parent));
        let of = name.clone().unwrap_or_else(|| self.text(expr.span));
        let is_in_brackets = match (&parent.kind, &expr.kind) {
            // Without brackets, only a product can be an operand, and only of a sum.
            (ExprKind::Arithmetic(_, outer), ExprKind::Arithmetic(_, inner)) => {
                !is_sum(outer[0].0) || is_sum(inner[0].0) || is_enclosed(self.sources.text(expr.span))
            }
            (_, ExprKind::Negate(_) | ExprKind::Item(_)) => false,
            _ => true,
        };
        if is_literal(expr, &of) {
            into.pieces.push(Piece::Text(of));
        } else if is_simple(expr) {
            into.pieces.push(self.piece(expr, of));
        } else if name.is_none() && !is_in_brackets {
            self.write(expr, into);
        } else {
            into.pieces.push(self.piece(expr, of));
            let part = self.value(expr, name);
            if into.parts.len() < MOST_PIECES && !into.parts.contains(&part) {
                into.parts.push(part);
            }
        }
    }
}

/// A sum over neighbours: the value of each term, and a part for each that has more to show.
fn write_terms(fold: Fold, terms: Vec<(usize, Writer, &Expr)>, into: &mut Working) {
    let [open, between] = match fold {
        Fold::Sum => ["", " + "],
        Fold::Mean => ["the mean of ", ", "],
        Fold::Min => ["the lowest of ", ", "],
        Fold::Max => ["the highest of ", ", "],
    };
    for (index, (place, writer, term)) in terms.into_iter().enumerate().take(MOST_PIECES) {
        let name = (writer.names)(place);
        into.pieces.extend([
            Piece::Text(if index == 0 { open } else { between }.into()),
            writer.piece(term, name.clone()),
        ]);
        match &term.kind {
            ExprKind::If(counted, _) if counted.span == term.span => {
                into.parts.push(writer.condition(counted, Some(name)))
            }
            _ if !is_simple(term) => into.parts.push(writer.value(term, Some(name))),
            _ => {}
        }
    }
}

/// Whether there is nothing to work out: it is read from the cell, or is a constant.
fn is_simple(expr: &Expr) -> bool {
    let mut has_operands = false;
    let takes_constants = matches!(
        expr.kind,
        ExprKind::Count { .. } | ExprKind::Position(_) | ExprKind::BagValue(..) | ExprKind::Tuple(_)
    );
    Node::Expr(expr).for_each_child(&mut |child| {
        has_operands |=
            !(takes_constants && matches!(child, Node::Expr(Expr { kind: ExprKind::Constant(_), .. })));
    });
    !has_operands && !matches!(expr.kind, ExprKind::Draw(..))
}

/// Whether it is a number that is written as one, and not by a name.
fn is_literal(expr: &Expr, text: &str) -> bool {
    matches!(expr.kind, ExprKind::Constant(_))
        && (text == "?" || text.trim_matches(['(', ')', ' ']).parse::<f64>().is_ok())
}

/// Whether the first character is a bracket that the last one closes.
fn is_enclosed(text: &str) -> bool {
    let mut depth = 0;
    let closes = text.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    });
    text.starts_with('(') && closes == Some(text.len() - 1)
}

fn is_sum(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Subtract)
}

fn sign_of(operator: Operator) -> char {
    match operator {
        Operator::Add => '+',
        Operator::Subtract => '-',
        Operator::Multiply => '*',
        Operator::Divide => '/',
    }
}
