//! Conditions, as the claims that they are true and that they are false.

use super::{Lowering, Parts};
use crate::analysis::logic::{Claim, Operation, Set, Term, furthest};
use crate::rules::{Comparison, Cond, CondKind, Connective, Predicate, Truth, Unary};
use crate::value::equal_within;

/// Neither holds where the condition is undefined.
#[derive(Clone, Copy)]
pub struct Verdicts {
    pub is_true: Claim,
    pub is_false: Claim,
}

impl From<Claim> for Verdicts {
    fn from(claim: Claim) -> Self {
        Self { is_true: claim, is_false: !claim }
    }
}

impl std::ops::Not for Verdicts {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_true: self.is_false, is_false: self.is_true }
    }
}

impl Lowering<'_> {
    pub fn condition(&mut self, cond: &Cond) -> Verdicts {
        match &cond.kind {
            CondKind::Constant(Truth::Undefined) => {
                Verdicts { is_true: Claim::FALSE, is_false: Claim::FALSE }
            }
            CondKind::Constant(truth) => Claim::FALSE.negated_if(*truth == Truth::True).into(),
            CondKind::Not(inner) => !self.condition(inner),
            CondKind::Logic(first, rest) => {
                let first = self.condition(first);
                rest.chunk_by(|a, b| a.0 == b.0).fold(first, |so_far, run| self.join(so_far, run))
            }
            CondKind::Compare(comparison, sides) => {
                let (a, b) = (self.value(&sides[0]), self.value(&sides[1]));
                self.compare(*comparison, &a, &b)
            }
            CondKind::Test(predicate, argument) => {
                let value = self.value(argument);
                self.test(*predicate, &value).into()
            }
        }
    }

    /// Applies a run of operands that share their connective.
    fn join(&mut self, first: Verdicts, run: &[(Connective, Cond)]) -> Verdicts {
        let connective = run[0].0;
        if let Connective::And | Connective::Or = connective {
            let turned = |verdicts: Verdicts| if connective == Connective::Or { !verdicts } else { verdicts };
            let mut operands = vec![turned(first)];
            for (_, operand) in run {
                if self.is_eager || operands[operands.len() - 1].is_false != Claim::TRUE {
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
            let same = [[a.is_true, b.is_true], [a.is_false, b.is_false]].map(|pair| self.alike(pair));
            self.terms.all(same).into()
        })
    }

    fn and(&mut self, operands: &[Verdicts]) -> Verdicts {
        Verdicts {
            is_true: self.terms.all(operands.iter().map(|operand| operand.is_true)),
            is_false: self.terms.any(operands.iter().map(|operand| operand.is_false)),
        }
    }

    fn alike(&mut self, [a, b]: [Claim; 2]) -> Claim {
        let cases = [self.terms.all([a, b]), self.terms.all([!a, !b])];
        self.terms.any(cases)
    }

    fn compare(&mut self, comparison: Comparison, a: &Parts, b: &Parts) -> Verdicts {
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
        let is_settled = self.alike(undefined);
        Verdicts { is_true, is_false: self.terms.all([!is_true, is_settled, are_numbers[0], are_numbers[1]]) }
    }

    /// A difference of floats has the sign of the true difference, so comparing two unknowns needs nothing new.
    pub(super) fn less(&mut self, a: Term, b: Term) -> Claim {
        match (self.terms.as_constant(a), self.terms.as_constant(b)) {
            (Some(f64::INFINITY), _) | (_, Some(f64::NEG_INFINITY)) => Claim::FALSE,
            _ if a == b => Claim::FALSE,
            (_, Some(bound)) => self.terms.between(a, f64::NEG_INFINITY, bound.next_down()),
            (Some(bound), _) => self.terms.between(b, bound.next_up(), f64::INFINITY),
            (None, None) => {
                let (difference, zero) =
                    (self.terms.apply(Operation::SUBTRACT, a.min(b), a.max(b)), self.terms.constant(0.0));
                if a < b { self.less(difference, zero) } else { self.less(zero, difference) }
            }
        }
    }

    /// That a value equals one of the space's `states`.
    pub fn is_state(&mut self, value: &Parts) -> Claim {
        let cases = self.space.states.iter().map(|state| {
            let items: Vec<Term> =
                state.value.items().iter().map(|item| self.terms.constant(*item)).collect();
            let state = self.tuple(&items);
            self.equal_values(value, &state)
        });
        let cases: Vec<Claim> = cases.collect();
        self.terms.any(cases)
    }

    pub(super) fn equal_values(&mut self, a: &Parts, b: &Parts) -> Claim {
        let same: Vec<Claim> =
            a.iter().zip(b).map(|(a, b)| self.equal_within(*a, *b, self.tolerance)).collect();
        self.terms.all(same)
    }

    pub(super) fn equal_within(&mut self, a: Term, b: Term, tolerance: f64) -> Claim {
        let (term, number) = match (self.terms.as_constant(a), self.terms.as_constant(b)) {
            _ if a == b => return Claim::TRUE,
            (_, Some(number)) => (a, number),
            (Some(number), _) => (b, number),
            (None, None) => {
                let (difference, zero) =
                    (self.terms.apply(Operation::SUBTRACT, a.min(b), a.max(b)), self.terms.constant(0.0));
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
        let [low, high] = [f64::NEG_INFINITY, f64::INFINITY]
            .map(|end| furthest(number, end, |x| equal_within(x, number, tolerance)));
        self.terms.between(term, low, high)
    }

    fn test(&mut self, predicate: Predicate, value: &Parts) -> Claim {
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

    pub(super) fn is_whole(&mut self, number: Term) -> Claim {
        let fraction = self.terms.unary(Unary::Fractional, number);
        self.terms.is(fraction, 0.0)
    }
}
