//! Sums over the neighbours in a graph.
//!
//! Cells have different numbers of neighbours, so the terms cannot be written out. A sum is instead an unknown that
//! one or two made-up neighbours keep within bounds. That allows more than any cell can meet, never less: a proof
//! holds, and an example has to be confirmed on a real cell.

use super::{Lowering, Parts, Source};
use crate::analysis::logic::{Operation, Set, Term};
use crate::model::Graph;
use crate::rules::{Expr, ExprKind, Fold, Unary};

/// Two sums are the same if their terms are, for this one neighbour.
const ANY_NEIGHBOUR: usize = 0;

/// The term of a sum for one of the made-up neighbours.
type Each<'e, 'a> = &'e dyn Fn(&mut Lowering<'a>) -> Parts;

impl<'a> Lowering<'a> {
    pub(super) fn over(&mut self, graph: &Graph, fold: Fold, term: &Expr) -> Parts {
        let is_count = fold == Fold::Sum
            && matches!(&term.kind, ExprKind::If(_, branches)
                if branches.iter().map(|branch| &branch.kind).eq(&[1.0, 0.0].map(ExprKind::Constant)));
        self.sum(graph, fold, is_count, &|this| this.value(term))
    }

    pub(super) fn count_on_graph(&mut self, graph: &Graph, port: usize, wanted: Term) -> Term {
        let outer = self.heard;
        let count = self.sum(graph, Fold::Sum, true, &|this| {
            let held = this.other(port)[0];
            let is_wanted = this.equal_within(held, wanted, this.tolerance);
            let bit = this.count_true(&[is_wanted]);
            this.tuple(&[bit])
        });
        self.heard = outer;
        count[0]
    }

    pub(super) fn other(&mut self, port: usize) -> Parts {
        self.read(Source::Heard { neighbour: self.heard.unwrap_or_default(), port })
    }

    pub(super) fn weight(&mut self, graph: &Graph) -> Term {
        let [low, high] = graph.bounds.weights;
        let range =
            if graph.bounds.has_whole_weights { Set::wholes(low, high) } else { Set::reals(low, high) };
        let neighbour = self.heard.unwrap_or_default();
        let leaf = *self.unknowns.weights.entry(neighbour).or_insert_with(|| self.terms.new_leaf(range));
        self.terms.leaf(leaf)
    }

    fn term_for(&mut self, neighbour: usize, each: Each<'_, 'a>) -> Parts {
        self.heard = Some(neighbour);
        let term = each(self);
        self.heard = None;
        term
    }

    fn term_for_another(&mut self, each: Each<'_, 'a>) -> Term {
        self.unknowns.made_up += 1;
        let term = self.term_for(self.unknowns.made_up, each);
        self.scalar(&term)
    }

    fn sum(&mut self, graph: &Graph, fold: Fold, is_count: bool, each: Each<'_, 'a>) -> Parts {
        let key = (fold, self.term_for(ANY_NEIGHBOUR, each));
        if let Some(known) = self.unknowns.sums.get(&key) {
            return known.clone();
        }
        let adds_tuples = self.width > 1 && !is_count && matches!(fold, Fold::Sum | Fold::Mean);
        let sum = if adds_tuples {
            self.read(Source::Sum(self.unknowns.sums.len()))
        } else {
            let mut sum = self.of_some_neighbours(graph, fold, is_count, each);
            // Only a message makes a cell with no neighbours run its rules.
            if graph.bounds.edges[0] == 0 && self.scenario.message.is_some() {
                let has_none = self.terms.free(Set::wholes(0.0, 1.0));
                let has_none = self.terms.is(has_none, 1.0);
                let of_none = self.terms.constant(fold.finish(fold.start(), 0, self.tolerance));
                sum = self.terms.choose(has_none, of_none, sum);
            }
            self.tuple(&[sum])
        };
        self.unknowns.sums.insert(key, sum.clone());
        sum
    }

    fn of_some_neighbours(&mut self, graph: &Graph, fold: Fold, is_count: bool, each: Each<'_, 'a>) -> Term {
        let most = graph.bounds.edges[1] as f64;
        // The lowest or the highest term; or, for a sum, the largest that has the sum's sign; or one that is `?`.
        let extreme = self.term_for_another(each);
        let rounding = 1.0 + most * f64::EPSILON;
        let factors = match fold {
            Fold::Min | Fold::Max => return extreme,
            Fold::Sum if is_count => Set::wholes(0.0, most),
            Fold::Sum => Set::reals(0.0, most * rounding),
            Fold::Mean => Set::reals(0.0, rounding),
        };
        let factor = self.terms.free(factors);
        if is_count {
            let none_counts = self.terms.is(extreme, 0.0);
            return self.terms.choose(none_counts, extreme, factor);
        }
        let sum = self.terms.apply(Operation::MULTIPLY, factor, extreme);
        if fold == Fold::Mean {
            // The sum may overflow before it is divided.
            let total = self.terms.by(Operation::MULTIPLY, sum, most * rounding);
            let is_infinite = self.terms.within(total, Set::of([f64::NEG_INFINITY, f64::INFINITY]));
            let overflows = self.terms.free(Set::wholes(0.0, 1.0));
            let overflows = [self.terms.is(overflows, 1.0), is_infinite];
            let overflows = self.terms.all(overflows);
            return self.terms.choose(overflows, total, sum);
        }
        // A term with a fraction, if there is one.
        let broken = self.term_for_another(each);
        let all_are_whole = self.is_whole(broken);
        let whole = self.terms.unary(Unary::Round, sum);
        self.terms.choose(all_are_whole, whole, sum)
    }
}
