//! Where a neighbour lies within the border, said as a condition on `cellPos`.
//!
//! A sum over neighbours leaves out those beyond the border. With this condition it is an ordinary formula, which
//! every fast path and the prover know.

use super::{Lattice, Tiling};
use crate::rules::{Border, Comparison, Cond, CondKind, Connective, Expr, ExprKind, Operator, Predicate};
use crate::source::Span;
use crate::value::Coordinates;

impl Border for Lattice {
    fn within(&self, offset: &Coordinates, span: Span) -> Option<Cond> {
        let write = Writer { size: &self.size, span };
        // The steps that the offset means from an even cell, and from an odd one.
        let [even, odd] = [[0, 0], [1, 0]].map(|cell| {
            let mut steps: Vec<i64> = offset.iter().map(|step| i64::from(*step)).collect();
            if let Some(plane) = steps.first_chunk_mut() {
                *plane = self.tiling.step(cell, *plane);
            }
            steps
        });
        if even == odd {
            return offset.iter().any(|step| *step != 0).then(|| write.all(write.bounds(&even)));
        }
        let mut parity = write.position(0);
        if self.tiling == Tiling::Triangular {
            parity =
                write.expr(ExprKind::Arithmetic(parity.into(), vec![(Operator::Add, write.position(1))]));
        }
        let [even, odd] = [(Predicate::Even, even), (Predicate::Odd, odd)].map(|(predicate, steps)| {
            let has_parity = write.cond(CondKind::Test(predicate, parity.clone().into()));
            write.all([vec![has_parity], write.bounds(&steps)].concat())
        });
        Some(write.cond(CondKind::Logic(even.into(), vec![(Connective::Or, odd)])))
    }
}

struct Writer<'a> {
    size: &'a [usize],
    span: Span,
}

impl Writer<'_> {
    fn expr(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }

    fn cond(&self, kind: CondKind) -> Cond {
        Cond { kind, span: self.span }
    }

    fn position(&self, axis: usize) -> Expr {
        self.expr(ExprKind::Position(self.expr(ExprKind::Constant(axis as f64)).into()))
    }

    /// Only `<` and `>`, which no tolerance blurs.
    fn bounds(&self, steps: &[i64]) -> Vec<Cond> {
        let bound = |(axis, &step): (usize, &i64)| {
            let (comparison, limit) = match step {
                0 => return None,
                ..0 => (Comparison::Greater, -step - 1),
                1.. => (Comparison::Less, self.size[axis] as i64 - step),
            };
            let sides = [self.position(axis), self.expr(ExprKind::Constant(limit as f64))];
            Some(self.cond(CondKind::Compare(comparison, sides.into())))
        };
        steps.iter().enumerate().filter_map(bound).collect()
    }

    /// There is at least one.
    fn all(&self, mut conditions: Vec<Cond>) -> Cond {
        let first = conditions.remove(0);
        if conditions.is_empty() {
            return first;
        }
        let rest = conditions.into_iter().map(|cond| (Connective::And, cond));
        self.cond(CondKind::Logic(first.into(), rest.collect()))
    }
}
