//! A condition is true, false or undefined. It becomes two formulas: that it is true, and that it is false.

use super::{Lowering, Parts};
use crate::analysis::logic::{Formula, Operation, Set, Term, furthest};
use crate::rules::{Comparison, Cond, CondKind, Connective, Predicate, Truth, Unary};
use crate::value::equal_within;

/// Neither holds where the condition is undefined.
#[derive(Clone, Copy)]
pub struct ThreeValued {
    pub is_true: Formula,
    pub is_false: Formula,
}

impl From<Formula> for ThreeValued {
    fn from(formula: Formula) -> Self {
        Self { is_true: formula, is_false: !formula }
    }
}

impl std::ops::Not for ThreeValued {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_true: self.is_false, is_false: self.is_true }
    }
}

impl Lowering<'_> {
    pub fn condition(&mut self, cond: &Cond) -> ThreeValued {
        match &cond.kind {
            CondKind::Constant(Truth::Undefined) => {
                ThreeValued { is_true: Formula::FALSE, is_false: Formula::FALSE }
            }
            CondKind::Constant(truth) => Formula::FALSE.negated_if(*truth == Truth::True).into(),
            CondKind::Not(inner) => !self.condition(inner),
            CondKind::Logic(first, rest) => {
                let first = self.condition(first);
                rest.chunk_by(|a, b| a.0 == b.0).fold(first, |so_far, run| self.join(so_far, run))
            }
            CondKind::Compare(comparison, sides) => {
                let a = self.value(&sides[0]);
                let b = self.value(&sides[1]);
                self.compare(*comparison, &a, &b)
            }
            CondKind::Test(predicate, argument) => {
                let value = self.value(argument);
                self.test(*predicate, &value).into()
            }
            CondKind::Number(argument) => {
                let number = self.number(argument);
                let [is_true, is_false] = [1.0, 0.0].map(|known| self.is_near(number, known));
                ThreeValued { is_true, is_false }
            }
        }
    }

    /// Applies a run of operands that share their connective.
    fn join(&mut self, first: ThreeValued, run: &[(Connective, Cond)]) -> ThreeValued {
        let connective = run[0].0;
        if let Connective::And | Connective::Or = connective {
            // By De Morgan's law, `a or b` is `not (not a and not b)`.
            let turned = |truth: ThreeValued| if connective == Connective::Or { !truth } else { truth };
            let mut operands = vec![turned(first)];
            for (_, operand) in run {
                // After an operand that is always false, the rest cannot change the result.
                if self.is_eager || operands[operands.len() - 1].is_false != Formula::TRUE {
                    operands.push(turned(self.condition(operand)));
                }
            }
            return turned(self.and(&operands));
        }
        run.iter().fold(first, |a, (_, operand)| {
            let b = self.condition(operand);
            if connective == Connective::Imp {
                return !self.and(&[a, !b]);
            }
            if connective == Connective::Xor {
                let [neither, both] = [self.and(&[!a, !b]), self.and(&[a, b])];
                return self.and(&[!neither, !both]);
            }
            // What is left is `eqv`.
            let same = [[a.is_true, b.is_true], [a.is_false, b.is_false]].map(|pair| self.iff(pair));
            self.terms.all(same).into()
        })
    }

    fn and(&mut self, operands: &[ThreeValued]) -> ThreeValued {
        ThreeValued {
            is_true: self.terms.all(operands.iter().map(|operand| operand.is_true)),
            is_false: self.terms.any(operands.iter().map(|operand| operand.is_false)),
        }
    }

    /// That both hold, or neither.
    pub fn iff(&mut self, [a, b]: [Formula; 2]) -> Formula {
        let cases = [self.terms.all([a, b]), self.terms.all([!a, !b])];
        self.terms.any(cases)
    }

    fn compare(&mut self, comparison: Comparison, a: &Parts, b: &Parts) -> ThreeValued {
        let (a, b) = match comparison {
            Comparison::Equal => return self.equal_values(a, b).into(),
            Comparison::NotEqual => return (!self.equal_values(a, b)).into(),
            Comparison::Less | Comparison::LessOrEqual => (a, b),
            Comparison::Greater | Comparison::GreaterOrEqual => (b, a),
        };
        let are_numbers = [a, b].map(|side| !self.is_tuple(side));
        let less = self.less(a[0], b[0]);
        let mut is_true = self.terms.all([less, are_numbers[0], are_numbers[1]]);
        if matches!(comparison, Comparison::LessOrEqual | Comparison::GreaterOrEqual) {
            let equal = self.equal_values(a, b);
            is_true = self.terms.any([is_true, equal]);
        }
        let undefined = [a, b].map(|side| self.terms.is(side[0], f64::NAN));
        // An order is undefined if just one side is `?`, or if either is a tuple.
        let is_defined = self.iff(undefined);
        ThreeValued {
            is_true,
            is_false: self.terms.all([!is_true, is_defined, are_numbers[0], are_numbers[1]]),
        }
    }

    /// A difference of floats has the sign of the true difference, so comparing two unknowns needs nothing new.
    pub(super) fn less(&mut self, a: Term, b: Term) -> Formula {
        match (self.terms.as_constant(a), self.terms.as_constant(b)) {
            (Some(f64::INFINITY), _) | (_, Some(f64::NEG_INFINITY)) => Formula::FALSE,
            _ if a == b => Formula::FALSE,
            (_, Some(bound)) => self.terms.between(a, f64::NEG_INFINITY, bound.next_down()),
            (Some(bound), _) => self.terms.between(b, bound.next_up(), f64::INFINITY),
            (None, None) => {
                let difference = self.terms.apply(Operation::SUBTRACT, a.min(b), a.max(b));
                let zero = self.terms.constant(0.0);
                if a < b { self.less(difference, zero) } else { self.less(zero, difference) }
            }
        }
    }

    /// That a value equals one of the space's `states`.
    pub fn is_state(&mut self, value: &Parts) -> Formula {
        let cases = self.space.states.iter().map(|state| {
            let items: Vec<Term> =
                state.value.items().iter().map(|item| self.terms.constant(*item)).collect();
            let state = self.tuple(&items);
            self.equal_values(value, &state)
        });
        let cases: Vec<Formula> = cases.collect();
        self.terms.any(cases)
    }

    pub fn equal_values(&mut self, a: &Parts, b: &Parts) -> Formula {
        let same: Vec<Formula> =
            a.iter().zip(b).map(|(a, b)| self.equal_within(*a, *b, self.tolerance)).collect();
        self.terms.all(same)
    }

    pub(super) fn is_near(&mut self, term: Term, number: f64) -> Formula {
        let number = self.terms.constant(number);
        self.equal_within(term, number, self.tolerance)
    }

    pub fn equal_within(&mut self, a: Term, b: Term, tolerance: f64) -> Formula {
        let (term, number) = match (self.terms.as_constant(a), self.terms.as_constant(b)) {
            _ if a == b => return Formula::TRUE,
            (_, Some(number)) => (a, number),
            (Some(number), _) => (b, number),
            (None, None) => {
                let difference = self.terms.apply(Operation::SUBTRACT, a.min(b), a.max(b));
                let zero = self.terms.constant(0.0);
                // These equal themselves, though their difference is `?`.
                let mut cases = vec![self.equal_within(difference, zero, tolerance)];
                for number in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                    let both = [a, b].map(|side| self.terms.is(side, number));
                    cases.push(self.terms.all(both));
                }
                return self.terms.any(cases);
            }
        };
        if !number.is_finite() {
            return self.terms.is(term, number);
        }
        // The least and the greatest float that the evaluator takes to be equal to the number.
        let [low, high] = [f64::NEG_INFINITY, f64::INFINITY]
            .map(|end| furthest(number, end, |x| equal_within(x, number, tolerance)));
        self.terms.between(term, low, high)
    }

    fn test(&mut self, predicate: Predicate, value: &Parts) -> Formula {
        let number = self.scalar(value);
        match predicate {
            Predicate::IsUndefined => self.is_undefined(value),
            Predicate::IsInt => self.is_whole(number),
            Predicate::Even | Predicate::Odd => {
                // As the remainder, so that it is known to agree with rules that spell that out.
                let rest = self.terms.by(Operation::REMAINDER, number, 2.0);
                let rests: &[f64] = if predicate == Predicate::Even { &[0.0] } else { &[-1.0, 1.0] };
                self.terms.within(rest, Set::of(rests.iter().copied()))
            }
            Predicate::IsPrime => {
                let primality = self.terms.by(Operation::Primality, number, 0.0);
                self.terms.is(primality, 1.0)
            }
        }
    }

    pub(super) fn is_whole(&mut self, number: Term) -> Formula {
        let fraction = self.terms.unary(Unary::Fractional, number);
        self.terms.is(fraction, 0.0)
    }
}
