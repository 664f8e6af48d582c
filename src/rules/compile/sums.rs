//! `sumOver` and its kin, the words that may stand inside them, and `self`.
//!
//! On a lattice every cell has the same neighbours, so a sum is written out, with a term for each.

use super::Compiler;
use super::formulas::{Context, Input};
use crate::rules::{Binary, Comparison, Cond, CondKind, Expr, ExprKind, Fold, Meaning, Node, Operator};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast;
use crate::value::Coordinates;

/// The written-out sums of one section may have this many parts in all.
const MOST_PARTS: usize = 1 << 20;

/// Each signature with its help. They are not built-in words: a parameter or a state may be called `weight`.
#[rustfmt::skip]
pub const SUM_WORDS: [(&str, &str); 9] = [
    ("sumOver(x)", "The sum of x over the neighbours. In x, other is each of them in turn."),
    ("meanOver(x)", "The mean of x over the neighbours; ? if there are none."),
    ("minOver(x)", "The lowest x of any neighbour; ? if there are none."),
    ("maxOver(x)", "The highest x of any neighbour; ? if there are none."),
    ("countOver(c)", "How many neighbours meet the condition c."),
    ("offset(i)", "Inside sumOver and its kin, how far the neighbour lies along axis i of a lattice."),
    ("other", "Inside sumOver and its kin, the neighbour's value; other~p reads its port p."),
    ("weight", "Inside sumOver and its kin, the weight of the edge from the neighbour; 1 on a lattice."),
    ("self", "The value that the cell itself has published; self~p reads its port p."),
];

/// The signature and the help of the word with this name.
#[cfg(feature = "studio")]
pub fn sum_word(name: &str) -> Option<(&'static str, &'static str)> {
    names().position(|own| own.eq_ignore_ascii_case(name)).map(|place| SUM_WORDS[place])
}

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    SUM_WORDS.iter().filter_map(|(signature, _)| signature.split('(').next())
}

/// The signature and the help of the function with this name.
pub(super) fn function(name: &str) -> Option<(&'static str, &'static str)> {
    let is_named =
        |signature: &str| signature.split_once('(').is_some_and(|(own, _)| own.eq_ignore_ascii_case(name));
    SUM_WORDS.into_iter().find(|(signature, _)| is_named(signature))
}

/// Whom the cells of a space hear.
#[derive(Clone, Copy)]
pub enum Hearing<'a> {
    Offsets,
    /// Beyond this border there is nothing to hear.
    OffsetsWithin(&'a dyn Border),
    Edges(&'a dyn Edges),
}

pub trait Edges {
    /// What to call the neighbour in this `place` of the cell at `position`.
    fn heard_name(&self, position: &Coordinates, place: usize) -> String;
}

pub trait Border {
    /// The condition under which a cell has a neighbour at `offset`; `None` if every cell has.
    fn within(&self, offset: &Coordinates, span: Span) -> Option<Cond>;
}

#[derive(Default)]
pub(super) struct Sums {
    /// While a term is being compiled, whom it is for.
    term: Option<Heard>,
    parts: usize,
}

#[derive(Clone, Copy)]
enum Heard {
    /// By its place in `neighbors`.
    Neighbour(usize),
    Any,
}

impl Compiler<'_> {
    /// Outside a sum, the model's own names come first.
    pub(super) fn is_sum_word(&self, name: &str) -> bool {
        let is = |word: &str| name.eq_ignore_ascii_case(word);
        let is_taken = || self.own_names().iter().any(|own| is(own));
        if is("self") {
            !is_taken()
        } else {
            (is("other") || is("weight")) && (self.sums.term.is_some() || !is_taken())
        }
    }

    /// `self`, `other` or `weight`.
    pub(super) fn sum_word(&mut self, name: &str, port: Option<&ast::Name>, span: Span) -> Option<ExprKind> {
        self.allow(Input::Cell, span)?;
        let port = port.map_or(Some(0), |port| self.port(&port.item, port.span))?;
        if name.eq_ignore_ascii_case("self") {
            return self.own(port, span);
        }
        let heard = self.heard(name, span)?;
        if self.scope.constants.get(name).is_some() && port == 0 {
            let message =
                format!("inside a sum over neighbours, `{name}` does not mean the model's own `{name}`");
            let warning = Diagnostic::warning("hidden-state", span, message);
            self.fail::<()>(warning.hint("give the parameter or the state another name"));
        }
        Some(match (heard, name.eq_ignore_ascii_case("other")) {
            (Heard::Neighbour(neighbour), true) => ExprKind::Neighbour { neighbour, port },
            (Heard::Neighbour(_), false) => ExprKind::Constant(1.0),
            (Heard::Any, true) => ExprKind::Other(port),
            (Heard::Any, false) => ExprKind::Weight,
        })
    }

    pub(super) fn own(&mut self, port: usize, span: Span) -> Option<ExprKind> {
        if matches!(self.context, Context::Term { .. }) {
            return self.reference_in_total(&Coordinates::origin(self.scope.dimensions), port, span);
        }
        let listed = self.scope.neighbours.iter().position(Coordinates::is_origin);
        Some(listed.map_or(ExprKind::Own(port), |neighbour| ExprKind::Neighbour { neighbour, port }))
    }

    fn heard(&mut self, word: &str, span: Span) -> Option<Heard> {
        self.sums.term.or_else(|| {
            let message = format!("`{word}` means something only inside a sum over neighbours");
            self.fail(
                Diagnostic::error("unknown-name", span, message)
                    .hint("write it as in `sumOver(other * weight)`"),
            )
        })
    }

    pub(super) fn no_offsets(&mut self, span: Span) -> Option<ExprKind> {
        let error = Diagnostic::error("type", span, "the cells of a graph have no offsets");
        self.fail(error.hint("`self` reads the cell itself, and `sumOver(other)` those that it hears"))
    }

    /// Refuses the built-in functions that do not go with sums or graphs.
    pub(super) fn allow_beside_sums(&mut self, meaning: Meaning, span: Span) -> Option<()> {
        let is_total_on_graph =
            matches!((&self.context, self.scope.hearing), (Context::Term { .. }, Hearing::Edges(_)));
        match meaning {
            Meaning::Send if self.sums.term.is_some() => {
                self.fail(Diagnostic::error("type", span, "`send` cannot stand inside a sum over neighbours"))
            }
            Meaning::CountOf(_) | Meaning::StateCount if is_total_on_graph => self.not_in_a_measure(span),
            _ => Some(()),
        }
    }

    fn not_in_a_measure<T>(&mut self, span: Span) -> Option<T> {
        let error =
            Diagnostic::error("type", span, "a measure cannot go over a cell's neighbours in this way");
        self.fail(error.hint("let a rule keep the result in a variable, and measure that"))
    }

    pub(super) fn sum_function(
        &mut self,
        word: (&str, &str),
        arguments: &[ast::Expr],
        span: Span,
    ) -> Option<ExprKind> {
        let (signature, help) = word;
        let name = signature.split('(').next().unwrap_or_default();
        self.allow(Input::Cell, span)?;
        let [argument] = arguments else {
            let message = format!("`{name}` takes one argument, but has {} here", arguments.len());
            return self
                .fail(Diagnostic::error("arguments", span, message).hint(format!("{signature}: {help}")));
        };
        let fold = match name {
            "offset" => return self.offset(argument, span),
            "meanOver" => Fold::Mean,
            "minOver" => Fold::Min,
            "maxOver" => Fold::Max,
            _ => Fold::Sum,
        };
        if matches!(self.context, Context::Term { .. }) {
            return self.not_in_a_measure(span);
        }
        if self.sums.term.is_some() {
            let error =
                Diagnostic::error("type", span, "one sum over neighbours cannot stand inside another");
            return self.fail(error.hint("work it out first, and keep it in a variable"));
        }
        let is_count = name == "countOver";
        if let Hearing::Edges(_) = self.scope.hearing {
            return Some(ExprKind::Over(fold, self.term(argument, is_count, Heard::Any).into()));
        }
        let terms = self.terms(argument, is_count, span)?;
        Some(ExprKind::Unrolled(fold, Unroller { fold, span }.join(terms).into()))
    }

    fn offset(&mut self, axis: &ast::Expr, span: Span) -> Option<ExprKind> {
        let heard = self.heard("offset", span)?;
        let axis = self.value(axis);
        let offset = match (self.scope.hearing, heard) {
            (Hearing::Edges(_), _) => return self.no_offsets(span),
            (_, Heard::Any) => return None,
            (_, Heard::Neighbour(neighbour)) => &self.scope.neighbours[neighbour],
        };
        let mut steps = offset.iter().map(|step| ExprKind::Constant(f64::from(*step)));
        let ExprKind::Constant(number) = axis.kind else {
            let tuple = Expr { kind: ExprKind::Tuple(steps.map(|kind| Expr { kind, span }).collect()), span };
            return Some(ExprKind::Item([tuple, axis].into()));
        };
        steps.nth(number as usize).filter(|_| number >= 0.0).or_else(|| {
            let message = format!("the axes of this space are numbered from 0 to {}", offset.len() - 1);
            self.fail(Diagnostic::error("dimensions", axis.span, message))
        })
    }

    fn term(&mut self, argument: &ast::Expr, is_count: bool, heard: Heard) -> Expr {
        self.sums.term = Some(heard);
        let span = argument.span;
        let term = if is_count {
            let numbers = [1.0, 0.0].map(|number| Expr { kind: ExprKind::Constant(number), span });
            Expr { kind: ExprKind::If(self.condition(argument).into(), numbers.into()), span }
        } else {
            self.value(argument)
        };
        self.sums.term = None;
        term
    }

    /// For each offset its term, and the condition under which a cell has that neighbour.
    fn terms(
        &mut self,
        argument: &ast::Expr,
        is_count: bool,
        span: Span,
    ) -> Option<Vec<(Expr, Option<Cond>)>> {
        let (first_draw, reported) = (self.last_draw, self.diagnostics.len());
        if self.scope.neighbours.is_empty() {
            // For its errors.
            self.term(argument, is_count, Heard::Any);
        }
        let mut terms = Vec::new();
        for (place, offset) in self.scope.neighbours.iter().enumerate() {
            let before = self.diagnostics.len();
            self.last_draw = first_draw;
            let mut term = self.term(argument, is_count, Heard::Neighbour(place));
            // What is wrong for one neighbour is mostly wrong for all.
            if before > reported {
                let repeated = self.diagnostics.split_off(before);
                let has_error = self.diagnostics[reported..].iter().any(Diagnostic::is_error);
                self.diagnostics.extend(repeated.into_iter().filter(|found| found.is_error() && !has_error));
            }
            term.change_all(&mut |expr| {
                if let ExprKind::Draw(id, ..) = &mut expr.kind {
                    *id = id.of_neighbour(place);
                }
            });
            Node::Expr(&term).walk(&mut |_| self.sums.parts += 1);
            if self.sums.parts > MOST_PARTS {
                let message = format!(
                    "written out for every neighbour, these sums pass the limit of {MOST_PARTS} parts"
                );
                return self.fail(Diagnostic::error("limit", span, message));
            }
            let within = match self.scope.hearing {
                Hearing::OffsetsWithin(border) => border.within(offset, span),
                _ => None,
            };
            terms.push((term, within));
        }
        Some(terms)
    }
}

/// Joins terms as [`Fold`] does. All that it adds has the span of the whole call, and so is told from the terms.
struct Unroller {
    fold: Fold,
    span: Span,
}

impl Unroller {
    fn expr(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }

    fn number(&self, number: f64) -> Expr {
        self.expr(ExprKind::Constant(number))
    }

    fn guarded(&self, term: Expr, within: Option<Cond>, otherwise: f64) -> Expr {
        match within {
            Some(within) => self.expr(ExprKind::If(within.into(), vec![term, self.number(otherwise)])),
            None => term,
        }
    }

    fn sum(&self, start: f64, terms: impl Iterator<Item = Expr>) -> Expr {
        let rest: Vec<_> = terms.map(|term| (Operator::Add, term)).collect();
        if rest.is_empty() {
            self.number(start)
        } else {
            self.expr(ExprKind::Arithmetic(self.number(start).into(), rest))
        }
    }

    /// By halves, so that a wide neighbourhood does not make a deep formula.
    fn extreme(&self, mut terms: Vec<Expr>) -> Expr {
        if terms.len() < 2 {
            return terms.pop().unwrap_or(self.number(f64::NAN));
        }
        let later = terms.split_off(terms.len() / 2);
        let function = if self.fold == Fold::Min { Binary::Min } else { Binary::Max };
        self.expr(ExprKind::Binary(function, [self.extreme(terms), self.extreme(later)].into()))
    }

    fn join(&self, terms: Vec<(Expr, Option<Cond>)>) -> Expr {
        let always = terms.iter().filter(|(_, within)| within.is_none()).count();
        let ones = terms
            .iter()
            .filter_map(|(_, within)| Some(self.guarded(self.number(1.0), Some(within.clone()?), 0.0)));
        let count = self.sum(always as f64, ones);
        let start = self.fold.start();
        let terms = terms.into_iter().map(|(term, within)| self.guarded(term, within, start));
        match self.fold {
            Fold::Sum => self.sum(start, terms),
            Fold::Mean => self
                .expr(ExprKind::Arithmetic(self.sum(start, terms).into(), vec![(Operator::Divide, count)])),
            Fold::Min | Fold::Max => {
                let some = CondKind::Compare(Comparison::Greater, [count, self.number(0.0)].into());
                let some = (always == 0).then_some(Cond { kind: some, span: self.span });
                // Starting from `start` also turns a lone tuple into `?`.
                let all = std::iter::once(self.number(start)).chain(terms).collect();
                self.guarded(self.extreme(all), some, f64::NAN)
            }
        }
    }
}
