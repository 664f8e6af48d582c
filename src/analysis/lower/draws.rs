//! Random draws, as unknowns that are free within what their parameters allow.

use super::{Draw, Lowering};
use crate::analysis::logic::{Formula, Operation, Set, Term};
use crate::random::Distribution;
use crate::rules::{Binary, DrawId, Expr, Unary};
use crate::source::Span;

/// The largest count that the samplers take.
const LARGEST_COUNT: f64 = 1e15;

impl Lowering<'_> {
    pub(super) fn draw(
        &mut self,
        id: DrawId,
        span: Span,
        distribution: Distribution,
        arguments: &[Expr],
    ) -> Term {
        if let Some(known) = self.unknowns.draws.get(&id) {
            return known.term;
        }
        let zero = self.terms.constant(0.0);
        let [a, b] = [0, 1].map(|place| arguments.get(place).map_or(zero, |argument| self.number(argument)));
        let twin = self.unknowns.twin_draws.get(&id).and_then(|twin| self.unknowns.draws.get(twin));
        let twin = twin.filter(|twin| (twin.distribution, twin.parameters) == (distribution, [a, b]));
        let draw = match distribution {
            _ if let Some(twin) = twin => twin.term,
            Distribution::Random => self.unit(),
            Distribution::RandomSign => self.terms.free(Set::of([-1.0, 1.0])),
            Distribution::Uniform => self.uniform(a, b),
            Distribution::RandInt => {
                let number = self.uniform(zero, a);
                self.terms.unary(Unary::Round, number)
            }
            _ => self.other_distribution(distribution, a, b),
        };
        self.unknowns.draws.insert(id, Draw { span, term: draw, distribution, parameters: [a, b] });
        draw
    }

    /// From 0 up to, but not, 1.
    fn unit(&mut self) -> Term {
        self.terms.free(Set::reals(0.0, 1_f64.next_down()))
    }

    fn uniform(&mut self, low: Term, high: Term) -> Term {
        // With constant ends the draw itself is the unknown, so that a witness can give it a round value.
        if let (Some(low), Some(high)) = (self.terms.as_constant(low), self.terms.as_constant(high))
            && low <= high
            && (high - low).is_finite()
        {
            return self.terms.free(Set::reals(low, low + (high - low) * 1_f64.next_down()));
        }
        let width = self.terms.apply(Operation::SUBTRACT, high, low);
        let unit = self.unit();
        let offset = self.terms.apply(Operation::MULTIPLY, width, unit);
        let number = self.terms.apply(Operation::ADD, low, offset);
        let is_reversed = self.less(high, low);
        self.terms.when(!is_reversed, number)
    }

    /// `a` and `b` are its parameters; `b` is 0 if it has one only.
    fn other_distribution(&mut self, distribution: Distribution, a: Term, b: Term) -> Term {
        const TINY: f64 = 0_f64.next_up();
        let terms = &mut *self.terms;
        let mut scaled = |range: Set, scale: Term| {
            let free = terms.free(range);
            terms.apply(Operation::MULTIPLY, scale, free)
        };
        let any = (-f64::MAX, f64::MAX);
        // The draw, and the least and greatest value of each parameter. Outside those, the draw is `?`.
        let (number, limits) = match distribution {
            Distribution::Normal => {
                let offset = scaled(Set::reals(-Set::VAST, Set::VAST), b);
                (terms.apply(Operation::ADD, a, offset), [any, (0.0, f64::MAX)])
            }
            Distribution::Exponential => (scaled(Set::reals(0.0, Set::VAST), a), [(0.0, f64::MAX), any]),
            Distribution::Poisson => {
                let count = terms.free(Set::wholes(0.0, Set::VAST));
                let is_idle = terms.is(a, 0.0);
                (terms.choose(is_idle, b, count), [(0.0, LARGEST_COUNT), any])
            }
            Distribution::Binomial => {
                let count = terms.free(Set::wholes(0.0, LARGEST_COUNT));
                let count = terms.apply(Operation::Binary(Binary::Min), count, a);
                let never = terms.is(b, 0.0);
                let always = terms.is(b, 1.0);
                let zero = terms.constant(0.0);
                let count = terms.choose(always, a, count);
                let count = terms.choose(never, zero, count);
                let is_whole = self.is_whole(a);
                (self.terms.when(is_whole, count), [(0.0, LARGEST_COUNT), (0.0, 1.0)])
            }
            Distribution::Beta => (terms.free(Set::reals(0.0, 1.0)), [(1e-37, LARGEST_COUNT); 2]),
            _ => {
                // Parameters far out can make these samplers overflow, or divide 0 by 0.
                let least = if distribution == Distribution::F { 0.5 } else { 1e-15 };
                let second = if distribution == Distribution::Chi { a } else { b };
                let are_tame = [a, second].map(|parameter| terms.between(parameter, least, LARGEST_COUNT));
                let are_tame = terms.all(are_tame);
                let tame = terms.free(Set::reals(0.0, f64::MAX));
                let wild = terms.free(Set::everything());
                let positive = (TINY, f64::MAX);
                (
                    terms.choose(are_tame, tame, wild),
                    [positive, if distribution == Distribution::Chi { any } else { positive }],
                )
            }
        };
        let are_valid: Vec<Formula> = [a, b]
            .into_iter()
            .zip(limits)
            .map(|(parameter, (low, high))| self.terms.between(parameter, low, high))
            .collect();
        let are_valid = self.terms.all(are_valid);
        self.terms.when(are_valid, number)
    }
}
