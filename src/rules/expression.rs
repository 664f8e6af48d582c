//! Compiled expressions: names are resolved to indices, and conditions are a type of their own.

use std::sync::Arc;

use super::{Binary, Comparison, Connective, ListFunction, Operator, Predicate, Truth, Unary, arithmetic};
use crate::random::{Distribution, Key};
use crate::source::Span;
use crate::value::Coordinates;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// Two are equal if they are written alike, wherever that is. One with a `?` in it equals none.
impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// NaN for `?`.
    Constant(f64),
    /// Indices into the space's neighbours and ports.
    Neighbour {
        neighbour: usize,
        port: usize,
    },
    /// The neighbour at an offset that the run works out. It is an error if there is none.
    Chosen {
        offset: Vec<Expr>,
        port: usize,
        among: Among,
    },
    /// A reference outside the neighbourhood, which is an error if it is evaluated.
    Stray(Coordinates),
    /// `self~p`, where the cell is not among its own neighbours.
    Own(usize),
    /// `sumOver(term)` or its kin on a graph. They never nest.
    Over(Fold, Box<Expr>),
    /// The same on a lattice, written out with a term for each neighbour.
    Unrolled(Fold, Box<Expr>),
    /// `other~p`, in the term of an [`Over`](Self::Over).
    Other(usize),
    /// `weight`, likewise.
    Weight,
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
    /// All the messages of a port as one tuple. Only an atomic section has this, or `List`.
    Bag(InputPort),
    List(ListFunction, Vec<Expr>),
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

/// How the terms of a cell's neighbours are put together. `countOver` is a sum of ones and zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fold {
    Sum,
    Mean,
    Min,
    Max,
}

impl Fold {
    /// What the first term is joined to.
    pub fn start(self) -> f64 {
        match self {
            Self::Sum | Self::Mean => 0.0,
            Self::Min => f64::INFINITY,
            Self::Max => f64::NEG_INFINITY,
        }
    }

    #[inline(always)]
    pub fn join(self, so_far: f64, term: f64) -> f64 {
        match self {
            Self::Sum | Self::Mean => so_far + term,
            Self::Min => Binary::Min.apply(so_far, term),
            Self::Max => Binary::Max.apply(so_far, term),
        }
    }

    /// The result, once all of `count` terms have been joined.
    #[inline(always)]
    pub fn finish(self, joined: f64, count: usize, tolerance: f64) -> f64 {
        match self {
            Self::Mean => arithmetic(Operator::Divide, joined, count as f64, tolerance),
            Self::Min | Self::Max if count == 0 => f64::NAN,
            _ => joined,
        }
    }
}

/// The offsets of a neighbourhood, each with its index.
pub type Among = Arc<[(Coordinates, usize)]>;

/// Tells one draw from another: a hash of its section, its rule's number and its place in that rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DrawId(pub u64);

impl DrawId {
    /// A draw in a sum over neighbours is made anew for each.
    pub fn of_neighbour(self, place: usize) -> Self {
        Self(Key::seed(self.0).with(place as u64).bits())
    }
}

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

impl PartialEq for Cond {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum CondKind {
    Constant(Truth),
    Not(Box<Cond>),
    /// Applied from the left.
    Logic(Box<Cond>, Vec<(Connective, Cond)>),
    Compare(Comparison, Box<[Expr; 2]>),
    Test(Predicate, Box<Expr>),
    /// True for 1, false for 0, and otherwise undefined.
    Number(Box<Expr>),
}

/// Any part of a rule.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Expr(&'a Expr),
    Cond(&'a Cond),
}

impl<'a> Node<'a> {
    #[cfg(any(test, feature = "studio"))]
    pub fn span(self) -> Span {
        match self {
            Self::Expr(expr) => expr.span,
            Self::Cond(cond) => cond.span,
        }
    }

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
                CondKind::Test(_, argument) | CondKind::Number(argument) => visit(Self::Expr(argument)),
            },
            Self::Expr(expr) => match &expr.kind {
                E::Constant(_) | E::Neighbour { .. } | E::Stray(_) | E::Variable(_) => {}
                E::Time | E::PortValue(_) | E::BagSize(_) | E::Bag(_) => {}
                E::Own(_) | E::Other(_) | E::Weight => {}
                E::Over(_, inner) | E::Unrolled(_, inner) => visit(Self::Expr(inner)),
                E::Count { value: inner, .. } | E::Position(inner) | E::BagValue(_, inner) => {
                    visit(Self::Expr(inner))
                }
                E::Send(_, inner) | E::Negate(inner) | E::Unary(_, inner) => visit(Self::Expr(inner)),
                E::Item(pair) | E::Binary(_, pair) => pair.iter().map(Self::Expr).for_each(visit),
                E::Tuple(items)
                | E::List(_, items)
                | E::Draw(_, _, items)
                | E::Chosen { offset: items, .. } => items.iter().map(Self::Expr).for_each(visit),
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

    /// Whether it is the same for every cell at every time.
    pub fn is_constant(self) -> bool {
        use ExprKind as E;
        !self.contains(|kind| {
            !matches!(
                kind,
                E::Constant(_)
                    | E::Negate(_)
                    | E::Arithmetic(..)
                    | E::Unary(..)
                    | E::Binary(..)
                    | E::If(..)
                    | E::Tuple(_)
                    | E::Item(_)
            )
        })
    }

    /// Whether any expression here or below passes `test`.
    pub fn contains(self, test: impl Fn(&ExprKind) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found |= matches!(node, Self::Expr(expr) if test(&expr.kind)));
        found
    }
}

impl Expr {
    /// Calls `change` on this expression and on every one under it.
    pub fn change_all(&mut self, change: &mut dyn FnMut(&mut Self)) {
        use ExprKind as E;
        change(self);
        let children: Vec<&mut Self> = match &mut self.kind {
            E::Constant(_) | E::Neighbour { .. } | E::Stray(_) | E::Variable(_) => return,
            E::Time | E::PortValue(_) | E::BagSize(_) | E::Bag(_) => return,
            E::Own(_) | E::Other(_) | E::Weight => return,
            E::Over(_, inner) | E::Unrolled(_, inner) => vec![inner],
            E::Count { value: inner, .. } | E::Position(inner) | E::BagValue(_, inner) => vec![inner],
            E::Send(_, inner) | E::Negate(inner) | E::Unary(_, inner) => vec![inner],
            E::Item(pair) | E::Binary(_, pair) => pair.iter_mut().collect(),
            E::Tuple(items) | E::List(_, items) | E::Draw(_, _, items) | E::Chosen { offset: items, .. } => {
                items.iter_mut().collect()
            }
            E::Arithmetic(first, rest) => {
                rest.iter_mut().map(|(_, expr)| expr).chain([&mut **first]).collect()
            }
            E::If(condition, branches) => {
                condition.change_all(change);
                branches.iter_mut().collect()
            }
        };
        children.into_iter().for_each(|child| child.change_all(change));
    }
}

impl Cond {
    /// Calls `change` on every expression in it.
    pub fn change_all(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        match &mut self.kind {
            CondKind::Constant(_) => {}
            CondKind::Not(inner) => inner.change_all(change),
            CondKind::Logic(first, rest) => {
                first.change_all(change);
                rest.iter_mut().for_each(|(_, cond)| cond.change_all(change));
            }
            CondKind::Compare(_, sides) => sides.iter_mut().for_each(|side| side.change_all(change)),
            CondKind::Test(_, argument) | CondKind::Number(argument) => argument.change_all(change),
        }
    }
}
