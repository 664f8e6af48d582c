//! A total over some of the cells, and the one order in which such parts are put together.
//!
//! A sum of floats depends on its order. Here that is fixed: eight running sums in each block of cells, and then a
//! binary tree over the blocks. So a block can be redone alone, and the result is the same however it was reached.

use crate::rules::{TotalKind, Truth};

#[derive(Clone, Copy)]
pub struct Partial {
    /// How many have met the condition.
    pub cells: usize,
    /// The sum of their terms, or the lowest or highest.
    pub value: f64,
}

impl Partial {
    pub fn of_no_cells(kind: TotalKind) -> Self {
        let value = match kind {
            TotalKind::Lowest => f64::INFINITY,
            TotalKind::Highest => f64::NEG_INFINITY,
            _ => 0.0,
        };
        Self { cells: 0, value }
    }

    pub fn of_block(kind: TotalKind, terms: &[f64], truths: &[Truth]) -> Self {
        let cells = truths.iter().filter(|truth| **truth == Truth::True).count();
        let nothing = Self::of_no_cells(kind).value;
        // A loop for each kind, so that each becomes vector code.
        let value = match kind {
            TotalKind::Count => cells as f64,
            TotalKind::Sum | TotalKind::Mean => fold(terms, truths, nothing, |a, b| a + b),
            TotalKind::Lowest => fold(terms, truths, nothing, lower),
            TotalKind::Highest => fold(terms, truths, nothing, higher),
        };
        Self { cells, value }
    }

    pub fn join(self, kind: TotalKind, other: Self) -> Self {
        let value = match kind {
            TotalKind::Lowest => lower(self.value, other.value),
            TotalKind::Highest => higher(self.value, other.value),
            _ => self.value + other.value,
        };
        Self { cells: self.cells + other.cells, value }
    }

    pub fn result(self, kind: TotalKind) -> f64 {
        let result = match kind {
            TotalKind::Count | TotalKind::Sum => self.value,
            _ if self.cells == 0 => f64::NAN,
            TotalKind::Mean => self.value / self.cells as f64,
            TotalKind::Lowest | TotalKind::Highest => self.value,
        };
        // Which of 0 and -0 is the lowest would depend on the order.
        result + 0.0
    }
}

#[inline(always)]
fn fold(terms: &[f64], truths: &[Truth], nothing: f64, join: impl Fn(f64, f64) -> f64) -> f64 {
    let mut lanes = [nothing; 8];
    for (terms, truths) in terms.chunks(8).zip(truths.chunks(8)) {
        for ((lane, term), truth) in lanes.iter_mut().zip(terms).zip(truths) {
            *lane = join(*lane, if *truth == Truth::True { *term } else { nothing });
        }
    }
    lanes.into_iter().fold(nothing, join)
}

/// Unlike `f64::min`, this keeps a NaN.
#[inline(always)]
fn lower(a: f64, b: f64) -> f64 {
    if b < a || b.is_nan() { b } else { a }
}

#[inline(always)]
fn higher(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}

/// Node 1 is the root, the children of `n` are `2n` and `2n + 1`, and the second half are the blocks.
pub struct Tree {
    kind: TotalKind,
    nodes: Vec<Partial>,
}

impl Tree {
    pub fn new(kind: TotalKind, blocks: usize) -> Self {
        Self { kind, nodes: vec![Partial::of_no_cells(kind); 2 * blocks.next_power_of_two()] }
    }

    pub fn set(&mut self, block: usize, partial: Partial) {
        let mut node = self.nodes.len() / 2 + block;
        self.nodes[node] = partial;
        while node > 1 {
            node /= 2;
            self.nodes[node] = self.nodes[2 * node].join(self.kind, self.nodes[2 * node + 1]);
        }
    }

    pub fn result(&self) -> f64 {
        self.nodes[1].result(self.kind)
    }
}
