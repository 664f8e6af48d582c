//! Compiled expressions: names are resolved to indices, and conditions are a type of their own.

use super::{Binary, Comparison, Connective, Operator, Predicate, Truth, Unary};
use crate::random::Distribution;
use crate::source::Span;
use crate::value::Coordinates;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// NaN for `?`.
    Constant(f64),
    /// Indices into the space's neighbours and ports.
    Neighbour {
        neighbour: usize,
        port: usize,
    },
    /// A reference outside the neighbourhood, which is an error if it is evaluated.
    Stray(Coordinates),
    Variable(usize),
    /// How many neighbours hold `value` on `port`.
    Count {
        value: Box<Expr>,
        port: usize,
    },
    /// `cellPos(axis)`
    Position(Box<Expr>),
    Time,
    PortValue(InputPort),
    BagSize(InputPort),
    BagValue(InputPort, Box<Expr>),
    /// With an index into the space's cell outputs.
    Send(usize, Box<Expr>),
    Tuple(Vec<Expr>),
    /// The tuple, then the index.
    Item(Box<[Expr; 2]>),
    Negate(Box<Expr>),
    /// Applied from the left.
    Arithmetic(Box<Expr>, Vec<(Operator, Expr)>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Draw(DrawId, Distribution, Vec<Expr>),
    /// `if` has two branches and `ifu` three; the last serves an undefined condition.
    If(Box<Cond>, Vec<Expr>),
}

/// Tells one draw from another: a hash of its section, its rule's number and its place in that rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DrawId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum InputPort {
    /// `thisPort`: the port of the message being handled.
    This,
    /// An index into the space's cell inputs.
    Named(usize),
}

#[derive(Clone, Debug)]
pub struct Cond {
    pub kind: CondKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum CondKind {
    Constant(Truth),
    Not(Box<Cond>),
    /// Applied from the left.
    Logic(Box<Cond>, Vec<(Connective, Cond)>),
    Compare(Comparison, Box<[Expr; 2]>),
    Test(Predicate, Box<Expr>),
}

/// Any part of a rule.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Expr(&'a Expr),
    Cond(&'a Cond),
}

impl<'a> Node<'a> {
    /// Calls `visit` on this node and everything under it, parents first.
    pub fn walk(self, visit: &mut impl FnMut(Node<'a>)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }

    pub fn for_each_child(self, visit: &mut dyn FnMut(Node<'a>)) {
        use ExprKind as E;
        match self {
            Self::Cond(cond) => match &cond.kind {
                CondKind::Constant(_) => {}
                CondKind::Not(inner) => visit(Self::Cond(inner)),
                CondKind::Logic(first, rest) => {
                    visit(Self::Cond(first));
                    rest.iter().for_each(|(_, cond)| visit(Self::Cond(cond)));
                }
                CondKind::Compare(_, sides) => sides.iter().map(Self::Expr).for_each(visit),
                CondKind::Test(_, argument) => visit(Self::Expr(argument)),
            },
            Self::Expr(expr) => match &expr.kind {
                E::Constant(_) | E::Neighbour { .. } | E::Stray(_) | E::Variable(_) => {}
                E::Time | E::PortValue(_) | E::BagSize(_) => {}
                E::Count { value: inner, .. } | E::Position(inner) | E::BagValue(_, inner) => {
                    visit(Self::Expr(inner))
                }
                E::Send(_, inner) | E::Negate(inner) | E::Unary(_, inner) => visit(Self::Expr(inner)),
                E::Item(pair) | E::Binary(_, pair) => pair.iter().map(Self::Expr).for_each(visit),
                E::Tuple(items) | E::Draw(_, _, items) => items.iter().map(Self::Expr).for_each(visit),
                E::Arithmetic(first, rest) => {
                    visit(Self::Expr(first));
                    rest.iter().for_each(|(_, expr)| visit(Self::Expr(expr)));
                }
                E::If(condition, branches) => {
                    visit(Self::Cond(condition));
                    branches.iter().map(Self::Expr).for_each(visit);
                }
            },
        }
    }

    /// Whether any expression here or below passes `test`.
    pub fn contains(self, test: impl Fn(&ExprKind) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found |= matches!(node, Self::Expr(expr) if test(&expr.kind)));
        found
    }
}
