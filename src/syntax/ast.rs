//! Rules as written. Names are not looked up yet, and conditions are not told from values.

use crate::source::{Span, Spanned};

pub type Name = Spanned<String>;

#[derive(Clone, Debug)]
pub struct Rule {
    /// From the key `rule`, if it has one of its own, to the condition's `}`.
    pub span: Span,
    pub result: RuleResult,
    /// `{ $a := e; }`
    pub assignments: Vec<(Name, Expr)>,
    pub kind: Option<DelayKind>,
    /// `None` for `silent`.
    pub delay: Option<Expr>,
    pub preempt: Option<Spanned<Preempt>>,
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub enum RuleResult {
    Value(Expr),
    /// `{ ~p := e; send(q, e); }`
    Ports(Vec<(Name, Expr)>),
}

/// An `output`, `internal`, `external` or `confluent` clause.
#[derive(Clone, Debug)]
pub struct AtomicRule {
    pub span: Span,
    pub effect: Effect,
    pub condition: Expr,
}

#[derive(Clone, Debug)]
pub enum Effect {
    /// A port, and the value to emit on it.
    Output(Name, Expr),
    Assignments(Vec<(Name, Expr)>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DelayKind {
    #[default]
    Transport,
    Inertial,
}

impl DelayKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Transport => "transport",
            Self::Inertial => "inertial",
        }
    }
}

/// Which entries are lost when a change interrupts an inertial one. They count from 1, in the order they were scheduled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Preempt {
    #[default]
    All,
    First(u32),
    Last(u32),
    Range(u32, u32),
}

impl Preempt {
    /// Whether the entry at `place`, from 1, of `waiting` entries is preempted.
    pub fn removes(self, place: u32, waiting: u32) -> bool {
        match self {
            Self::All => true,
            Self::First(count) => place <= count,
            Self::Last(count) => waiting - place < count,
            Self::Range(from, to) => (from..=to).contains(&place),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// With any brackets around it.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// NaN for `?`.
    Number(f64),
    /// A constant, `t`, `f`, or a function with no brackets.
    Name(String),
    Variable(String),
    /// `~p` alone, as `stateCount` takes it.
    Port(String),
    /// `self~p` or `other~p`.
    PortOf(Box<Name>, Box<Name>),
    /// `(0,1)` or `(0,1)~p`.
    Reference(crate::value::Coordinates, Option<Box<Name>>),
    /// `(0,$heading)`
    ComputedReference(Vec<Expr>, Option<Box<Name>>),
    Call(Box<Name>, Vec<Expr>),
    Tuple(Vec<Expr>),
    /// `tuple!index`
    Item(Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// Operators of one precedence, from the left. A long chain is a list, not a deep tree.
    Arithmetic(Box<Expr>, Vec<(Operator, Expr)>),
    Logic(Box<Expr>, Vec<(Connective, Expr)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    And,
    Or,
    Xor,
    Imp,
    Eqv,
}

impl Connective {
    pub const ALL: [Self; 5] = [Self::And, Self::Or, Self::Xor, Self::Imp, Self::Eqv];

    pub fn name(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::Imp => "imp",
            Self::Eqv => "eqv",
        }
    }
}
