//! The rules of an atomic section, and the words that only they have.
//!
//! These words are kept apart from the table of built-in ones, so that any other section may use them as names.

use super::formulas::{Context, Input};
use super::{Compiler, position};
use crate::random::Key;
use crate::rules::{Expr, ExprKind, InputPort, ListFunction, Rule, SectionId};
use crate::source::{Diagnostic, Span, Spanned};
use crate::syntax::ast::{self, Effect, ExprKind as Ast};

/// What a formula of an atomic section may read, besides numbers, parameters and draws. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reads {
    Nothing,
    Variables,
    /// `elapsed` and `remaining`
    Clocks,
    Messages,
}

/// The rules read these as two more variables, after those that the section declares.
pub const CLOCKS: [&str; 2] = ["elapsed", "remaining"];

#[derive(Clone, Copy, Debug)]
pub struct AtomicWord {
    pub signature: &'static str,
    pub help: &'static str,
}

#[rustfmt::skip]
pub static ATOMIC_WORDS: &[AtomicWord] = &[
    AtomicWord { signature: "elapsed", help: "In an atomic model: the time since its last transition, in ms." },
    AtomicWord { signature: "remaining", help: "In an atomic model: what is left of its time advance, in ms; inf while it is passive." },
    AtomicWord { signature: "length(list)", help: "In an atomic model: how many items a tuple has. A number has one, and ? has none." },
    AtomicWord { signature: "item(list, i)", help: "In an atomic model: item i of a tuple, from 0. A number is its own item 0." },
    AtomicWord { signature: "append(list, more)", help: "In an atomic model: the items of one tuple, and then those of another. ? has none." },
    AtomicWord { signature: "drop(list, n)", help: "In an atomic model: a tuple without its first n items; ? if none is left." },
    AtomicWord { signature: "bag(p)", help: "In an atomic model: all that reached port p in this round, as one tuple." },
];

impl AtomicWord {
    pub fn named(name: &str) -> Option<&'static Self> {
        ATOMIC_WORDS.iter().find(|word| word.name().eq_ignore_ascii_case(name))
    }

    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    pub fn arity(&self) -> usize {
        self.signature.matches(['(', ',']).count()
    }
}

impl Compiler<'_> {
    /// A time advance or a first value. `name` sets its draws apart from those of other formulas.
    pub fn atomic_formula(&mut self, expr: &ast::Expr, reads: Reads, name: &str) -> Expr {
        self.context = Context::Atomic(reads);
        self.last_draw = Key::default().with_name(name);
        self.value(expr)
    }

    /// An output has one result, which is a `send`. A transition has only assignments. Neither has a delay.
    pub fn atomic_rule(
        &mut self,
        rule: &ast::AtomicRule,
        reads: Reads,
        section: SectionId,
        number: u32,
    ) -> Rule {
        self.context = Context::Atomic(reads);
        self.last_draw = Key::default().with(number.into());
        let condition = self.condition(&rule.condition);
        let (mut assignments, mut results) = (Vec::new(), Vec::new());
        match &rule.effect {
            Effect::Output(port, value) => {
                let port = self.declared_port(Spanned::new(&port.item, port.span), "out", self.scope.outputs);
                let send = ExprKind::Send(port.unwrap_or_default(), self.boxed(value));
                results.push((None, Expr { kind: send, span: value.span }));
            }
            Effect::Assignments(written) => {
                for (name, value) in written {
                    let variable = self.variable(&name.item, name.span).unwrap_or_default();
                    assignments.push((variable, self.value(value)));
                }
            }
        }
        Rule { assignments, results, ..Rule::without_delay(rule.span, section, number, condition) }
    }

    /// `None` if the expression means the same in an atomic section as anywhere else.
    pub(super) fn atomic_value(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let Context::Atomic(reads) = self.context else { return None };
        let span = expr.span;
        let kind = match &expr.kind {
            Ast::Name(name) => {
                let clock = CLOCKS.iter().position(|clock| clock.eq_ignore_ascii_case(name))?;
                self.require(reads, Reads::Clocks, span)
                    .map(|()| ExprKind::Variable(self.scope.variables.len() + clock))
            }
            Ast::Call(name, arguments) => match (&*name.item.to_lowercase(), &arguments[..]) {
                ("length", [list]) => Some(ExprKind::List(ListFunction::Length, vec![self.value(list)])),
                ("item", [_, _]) => Some(ExprKind::List(ListFunction::Item, self.values(arguments))),
                ("append", [_, _]) => Some(ExprKind::List(ListFunction::Append, self.values(arguments))),
                ("drop", [_, _]) => Some(ExprKind::List(ListFunction::Drop, self.values(arguments))),
                ("bag", [port]) => self.atomic_input(port, reads, span).map(ExprKind::Bag),
                ("bagsize", [port]) => self.atomic_input(port, reads, span).map(ExprKind::BagSize),
                ("bagvalue", [port, place]) => {
                    let place = self.boxed(place);
                    self.atomic_input(port, reads, span).map(|port| ExprKind::BagValue(port, place))
                }
                // Unlike a cell, an atomic model remembers no input of an earlier round.
                ("portvalue", [port]) => {
                    let first = Box::new(Expr { kind: ExprKind::Constant(0.0), span });
                    self.atomic_input(port, reads, span).map(|port| ExprKind::BagValue(port, first))
                }
                ("send", _) => {
                    let error = Diagnostic::error("type", span, "an atomic model does not `send`");
                    self.fail(error.hint("it emits with `output : PORT { VALUE } { CONDITION }`"))
                }
                (name, _) => {
                    let word = AtomicWord::named(name)?;
                    let message = format!("this is written `{}`", word.signature);
                    self.fail(Diagnostic::error("arguments", span, message).hint(word.help))
                }
            },
            _ => return None,
        };
        Some(Expr { kind: kind.unwrap_or(super::UNDEFINED), span })
    }

    /// Reports an error, and gives `None`, unless a formula of an atomic section can read `input`.
    pub(super) fn allow_in_atomic(&mut self, reads: Reads, input: Input, span: Span) -> Option<()> {
        match input {
            Input::Time | Input::Draw => Some(()),
            Input::Variable => self.require(reads, Reads::Variables, span),
            Input::Message => self.require(reads, Reads::Messages, span),
            Input::Cell | Input::Position => self.fail(only_for_cells(span)),
        }
    }

    fn require(&mut self, reads: Reads, needed: Reads, span: Span) -> Option<()> {
        let (message, hint) = match needed {
            _ if reads >= needed => return Some(()),
            _ if reads == Reads::Nothing => {
                ("a first value cannot read this", "it may read numbers, parameters and random draws")
            }
            Reads::Messages => (
                "only `external` and `confluent` can read messages",
                "have one of them keep the value in a variable, as in `$job := portValue(in);`",
            ),
            _ => (
                "`timeAdvance` cannot read this, since it starts the clock anew",
                "have `external` keep it in a variable, as in `$sigma := remaining;`",
            ),
        };
        self.fail(Diagnostic::error("type", span, message).hint(hint))
    }

    fn atomic_input(&mut self, port: &ast::Expr, reads: Reads, span: Span) -> Option<InputPort> {
        self.require(reads, Reads::Messages, span)?;
        let name = self.port_name(port)?;
        if name.item.eq_ignore_ascii_case("thisPort") {
            return Some(InputPort::This);
        }
        self.declared_port(name, "in", self.scope.inputs).map(InputPort::Named)
    }

    fn declared_port(&mut self, name: Spanned<&str>, key: &str, ports: &[String]) -> Option<usize> {
        position(ports, name.item).or_else(|| self.undeclared(name.item, name.span, "port", key, ports))
    }
}

fn only_for_cells(span: Span) -> Diagnostic {
    Diagnostic::error("type", span, "an atomic model is not a cell, so it has no neighbours and no position")
        .hint("it reads its variables as `$name`, and its inputs as `portValue(port)`")
}
