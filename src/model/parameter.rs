//! The numbers that can be tuned from outside the text, and those that a run reports or is held to.

use crate::rules::{Cond, Expr, Formula};
use crate::source::Span;
use crate::value::Time;

/// A `parameter` clause, or a macro whose text is one number.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    /// What the model was loaded with. It differs from `written` if it was set.
    pub value: f64,
    pub written: f64,
    /// Where `written` stands.
    pub span: Span,
    pub range: Option<[f64; 2]>,
    pub step: Option<f64>,
    /// The comment beside it.
    pub help: String,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Clause,
    Macro,
    /// A macro that the rules use as the name of a state, and never as an amount.
    StateMacro,
    UnusedMacro,
}

impl Parameter {
    /// Whether it is worth a slider. Any parameter can be set.
    pub fn is_tunable(&self) -> bool {
        matches!(self.origin, Origin::Clause | Origin::Macro)
    }
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub name: String,
    /// Its whole clause.
    pub span: Span,
    /// The comment beside it.
    pub help: String,
    pub formula: Formula<Expr>,
}

impl Measure {
    /// As the compiler takes the measures that a formula may read.
    pub fn readable(measures: &[Self]) -> Vec<(&str, &[usize])> {
        measures.iter().map(|measure| (&*measure.name, &*measure.formula.needs)).collect()
    }
}

/// A condition on measures that a run must meet.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub formula: Formula<Cond>,
    pub due: Due,
}

/// When an assertion must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    /// At the end of every instant.
    Always,
    At(Time),
    AtEnd,
}
