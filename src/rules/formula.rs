//! Formulas over a whole space, as measures and `stop` have them.

use std::sync::Arc;

use super::{Cond, Expr, ExprKind, Node};
use crate::value::Coordinates;

/// `T` is an [`Expr`] or a [`Cond`].
#[derive(Clone, Debug)]
pub struct Formula<T> {
    /// The space whose cells its totals go over.
    pub space: usize,
    /// Its variables are the first `earlier` measures of the model, and then `totals`.
    pub body: T,
    pub earlier: usize,
    pub totals: Vec<Arc<Total>>,
    /// The measures that it reads, also through other measures, in order.
    pub needs: Vec<usize>,
}

/// `count(c)`, `mean(e, c)` and their kin.
#[derive(Clone, Debug)]
pub struct Total {
    pub kind: TotalKind,
    /// What each cell contributes. For `count` it is 1.
    pub term: Expr,
    /// Only the cells for which this is true take part.
    pub condition: Cond,
    /// What the variables of `term` and `condition` stand for.
    pub reads: Vec<Read>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TotalKind {
    Count,
    Sum,
    Mean,
    Lowest,
    Highest,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Read {
    /// The offset need not be among the neighbours.
    Port {
        offset: Coordinates,
        port: usize,
    },
    Variable(usize),
}

impl TotalKind {
    pub const ALL: [Self; 5] = [Self::Count, Self::Sum, Self::Mean, Self::Lowest, Self::Highest];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        self.signature().split('(').next().unwrap_or_default()
    }

    pub fn signature(self) -> &'static str {
        match self {
            Self::Count => "count(c)",
            Self::Sum => "sum(x)",
            Self::Mean => "mean(x)",
            Self::Lowest => "lowest(x)",
            Self::Highest => "highest(x)",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Count => "How many cells meet the condition c.",
            Self::Sum => "The sum of x over the cells; sum(x, c) takes only those that meet c.",
            Self::Mean => "The mean of x over the cells; mean(x, c) takes only those that meet c.",
            Self::Lowest => "The lowest x of any cell; lowest(x, c) takes only those that meet c.",
            Self::Highest => "The highest x of any cell; highest(x, c) takes only those that meet c.",
        }
    }
}

impl Total {
    pub fn parts(&self) -> [Node<'_>; 2] {
        [Node::Expr(&self.term), Node::Cond(&self.condition)]
    }

    pub fn contains(&self, test: impl Fn(&ExprKind) -> bool) -> bool {
        self.parts().into_iter().any(|part| part.contains(&test))
    }
}
