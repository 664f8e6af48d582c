//! Formulas outside rules: constants, initial values, and measures with their totals.

use std::sync::Arc;

use super::atomic::{ATOMIC_WORDS, Reads};
use super::{Compiler, position};
use crate::random::Key;
use crate::rules::{Cond, CondKind, Expr, ExprKind, Formula, Read, Total, TotalKind, Truth};
use crate::rules::{Constant, Meaning, is_built_in_value};
use crate::source::{Diagnostic, Span, report_to};
use crate::syntax::ast;
use crate::value::{Coordinates, Value};

/// Where an expression stands, which decides what it may read.
#[derive(Default)]
pub(super) enum Context {
    #[default]
    Rule,
    /// A number in a clause, such as `dim`.
    Constant,
    /// An initial value.
    Start,
    /// A measure, outside its totals.
    Measure { earlier: Vec<String>, totals: Vec<Arc<Total>>, needs: Vec<usize> },
    /// A formula of an atomic section.
    Atomic(Reads),
    /// Inside a total.
    Term { earlier: Vec<String>, reads: Vec<Read> },
}

/// What only some contexts can read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Input {
    Cell,
    Variable,
    Position,
    Time,
    Draw,
    Message,
}

impl Input {
    pub(super) fn of(meaning: Meaning) -> Option<Self> {
        match meaning {
            Meaning::CountOf(_) | Meaning::StateCount => Some(Self::Cell),
            Meaning::Position => Some(Self::Position),
            Meaning::Time => Some(Self::Time),
            Meaning::Draw(_) => Some(Self::Draw),
            Meaning::PortValue | Meaning::BagSize | Meaning::BagValue | Meaning::Send => Some(Self::Message),
            _ => None,
        }
    }
}

impl Compiler<'_> {
    pub fn constant(&mut self, expr: &ast::Expr) -> Expr {
        self.context = Context::Constant;
        self.value(expr)
    }

    /// `holder` tells this formula's draws from those of the space's other initial values.
    pub fn initial_value(&mut self, expr: &ast::Expr, holder: &str) -> Expr {
        (self.context, self.last_draw) = (Context::Start, Key::default().with_name(holder));
        self.value(expr)
    }

    /// `earlier` are the measures that it may read, each with those that it needs in turn.
    pub fn measure(&mut self, expr: &ast::Expr, space: usize, earlier: &[(&str, &[usize])]) -> Formula<Expr> {
        self.formula(space, earlier, |compiler| compiler.value(expr))
    }

    /// As [`measure`](Self::measure), for a condition.
    pub fn condition_on_measures(
        &mut self,
        expr: &ast::Expr,
        space: usize,
        earlier: &[(&str, &[usize])],
    ) -> Formula<Cond> {
        self.formula(space, earlier, |compiler| compiler.condition(expr))
    }

    fn formula<T>(
        &mut self,
        space: usize,
        earlier: &[(&str, &[usize])],
        compile: impl FnOnce(&mut Self) -> T,
    ) -> Formula<T> {
        let names = earlier.iter().map(|(name, _)| name.to_string()).collect();
        self.context = Context::Measure { earlier: names, totals: vec![], needs: vec![] };
        let body = compile(self);
        let Context::Measure { totals, needs: direct, .. } = std::mem::take(&mut self.context) else {
            unreachable!("a total puts the context back")
        };
        let mut needs: Vec<usize> = direct.iter().flat_map(|&measure| earlier[measure].1).copied().collect();
        needs.extend(direct);
        needs.sort_unstable();
        needs.dedup();
        Formula { space, body, earlier: earlier.len(), totals, needs }
    }

    /// Reports an error, and gives `None`, unless `input` can be read here.
    pub(super) fn allow(&mut self, input: Input, span: Span) -> Option<()> {
        let (message, hint) = match (&self.context, input) {
            (&Context::Atomic(reads), _) => return self.allow_in_atomic(reads, input, span),
            (Context::Rule, _)
            | (Context::Start, Input::Position | Input::Draw)
            | (Context::Measure { .. }, Input::Time)
            | (Context::Term { .. }, Input::Cell | Input::Variable | Input::Position | Input::Time) => {
                return Some(());
            }
            (Context::Constant, _) => (
                "this is not known before the run",
                "a formula here may read parameters and the names of states",
            ),
            (Context::Start, _) => (
                "an initial value cannot read this",
                "it may read `cellPos`, parameters, the names of states, and random draws",
            ),
            (Context::Measure { .. }, Input::Cell | Input::Variable | Input::Position) => (
                "this reads a cell, so it must stand inside a total",
                "the totals are `count`, `sum`, `mean`, `lowest` and `highest`, as in `count((0,0) = 1)`",
            ),
            (_, Input::Draw) => ("a measure cannot be random", "let a rule keep the draw in a variable"),
            _ => ("a measure cannot read or send messages", "let a rule keep the message in a variable"),
        };
        self.fail(Diagnostic::error("type", span, message).hint(hint))
    }

    /// Inside a total, the variable that stands for `read`; elsewhere `None`.
    pub(super) fn slot_for(&mut self, read: Read) -> Option<ExprKind> {
        let Context::Term { reads, .. } = &mut self.context else { return None };
        let slot = reads.iter().position(|known| *known == read).unwrap_or_else(|| {
            reads.push(read);
            reads.len() - 1
        });
        Some(ExprKind::Variable(slot))
    }

    /// A total may read any offset that has the right number of coordinates.
    pub(super) fn reference_in_total(
        &mut self,
        offset: &Coordinates,
        port: usize,
        span: Span,
    ) -> Option<ExprKind> {
        if offset.len() != self.scope.dimensions {
            let origin = Coordinates::origin(self.scope.dimensions);
            let message =
                format!("{offset} has {} coordinates, but this space has {}", offset.len(), origin.len());
            return self.fail(
                Diagnostic::error("dimensions", span, message).hint(format!("the cell itself is `{origin}`")),
            );
        }
        self.slot_for(Read::Port { offset: offset.clone(), port })
    }

    /// The meaning of a name that the model itself gives: a measure, a parameter or a state.
    pub(super) fn own_name(&mut self, name: &str, span: Span) -> Option<ExprKind> {
        if let Context::Measure { earlier, needs, .. } = &mut self.context
            && let Some(measure) = position(earlier, name)
        {
            needs.push(measure);
            return Some(ExprKind::Variable(measure));
        }
        let constant = self.scope.constants.get(name)?;
        if is_built_in_value(name) {
            let message =
                format!("`{name}` is a built-in word, so here it does not mean the state of that name");
            let warning = Diagnostic::warning("hidden-state", span, message);
            report_to(self.diagnostics, warning.hint("give the state another name in `states`"));
            return None;
        }
        Some(match constant {
            Constant::Parameter(number) => ExprKind::Constant(*number),
            Constant::State(Value::Tuple(items)) => ExprKind::Tuple(
                items.iter().map(|item| Expr { kind: ExprKind::Constant(*item), span }).collect(),
            ),
            Constant::State(value) => ExprKind::Constant(value.number()),
            Constant::SeveralStates => {
                let message = format!("`states` gives the name `{name}` to several values");
                report_to(self.diagnostics, Diagnostic::error("repeated-name", span, message));
                super::UNDEFINED
            }
        })
    }

    /// The names that this context adds to the built-in ones.
    pub(super) fn own_names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.scope.constants.names().map(String::from).collect();
        if let Context::Measure { earlier, .. } = &self.context {
            names.extend(earlier.iter().cloned());
            names.extend(TotalKind::ALL.map(|kind| kind.name().into()));
        }
        if let Context::Atomic(_) = self.context {
            names.extend(ATOMIC_WORDS.iter().map(|word| word.name().into()));
        }
        names
    }

    /// Why a name that is unknown here may have been expected to work.
    pub(super) fn hint_for(&self, name: &str) -> Option<&'static str> {
        match (&self.context, TotalKind::named(name)) {
            (Context::Term { .. }, Some(_)) => Some("a total cannot stand inside another"),
            (Context::Term { earlier, .. }, _) if position(earlier, name).is_some() => {
                Some("a measure can be read only outside a total")
            }
            (Context::Measure { .. }, Some(_)) => Some("a total takes its argument in brackets"),
            (Context::Measure { .. }, None) => Some("a measure can read the measures that stand before it"),
            (Context::Rule, Some(TotalKind::Count)) => {
                Some("`countOver(c)` counts neighbours; `count` goes over a whole space, in a `measure`")
            }
            _ => None,
        }
    }

    /// A call of `count` or its kin; `None` if it is none, or if this is no place for one.
    pub(super) fn total(&mut self, name: &str, arguments: &[ast::Expr], span: Span) -> Option<ExprKind> {
        let kind = TotalKind::named(name)?;
        let Context::Measure { earlier, .. } = &self.context else { return None };
        // `sum(0,0)` is short for `sum((0,0))`, as with any function of one argument.
        let offset =
            super::offset_in(arguments).filter(|offset| offset.len() == self.scope.dimensions.max(2));
        let short = offset.map(|offset| [ast::Expr { kind: ast::ExprKind::Reference(offset, None), span }]);
        let (term, condition) = match (kind, short.as_ref().map_or(arguments, |short| &short[..])) {
            (TotalKind::Count, [condition]) => (None, Some(condition)),
            (TotalKind::Count, _) | (_, [] | [_, _, _, ..]) => {
                let takes = if kind == TotalKind::Count { "one argument" } else { "one or two arguments" };
                let message = format!("`{}` takes {takes}, but has {} here", kind.name(), arguments.len());
                let error = Diagnostic::error("arguments", span, message);
                report_to(self.diagnostics, error.hint(format!("{}: {}", kind.signature(), kind.help())));
                return Some(super::UNDEFINED);
            }
            (_, [term, condition @ ..]) => (Some(term), condition.first()),
        };
        let inside = Context::Term { earlier: earlier.clone(), reads: vec![] };
        let outside = std::mem::replace(&mut self.context, inside);
        let term = term.map_or(Expr { kind: ExprKind::Constant(1.0), span }, |term| self.value(term));
        let always = Cond { kind: CondKind::Constant(Truth::True), span };
        let condition = condition.map_or(always, |condition| self.condition(condition));
        let inside = std::mem::replace(&mut self.context, outside);
        let (Context::Term { reads, .. }, Context::Measure { earlier, totals, .. }) =
            (inside, &mut self.context)
        else {
            return None;
        };
        totals.push(Arc::new(Total { kind, term, condition, reads }));
        Some(ExprKind::Variable(earlier.len() + totals.len() - 1))
    }
}
