//! Three-valued logic, comparisons and arithmetic on numbers, where NaN stands for `?`.

use super::{Comparison, Connective, Operator};
use crate::value::equal_within;

/// In this order Kleene's `and` is the minimum and `or` the maximum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Truth {
    #[default]
    False,
    Undefined,
    True,
}

impl From<bool> for Truth {
    #[inline(always)]
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}

impl std::ops::Not for Truth {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Undefined => Self::Undefined,
            Self::True => Self::False,
        }
    }
}

impl Truth {
    /// What a number means as a condition.
    pub fn of_number(number: f64, tolerance: f64) -> Self {
        match [1.0, 0.0].map(|known| equal_within(number, known, tolerance)) {
            [true, _] => Self::True,
            [_, true] => Self::False,
            _ => Self::Undefined,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::False => "false",
            Self::Undefined => "undefined",
            Self::True => "true",
        }
    }

    #[inline(always)]
    pub fn join(self, connective: Connective, other: Self) -> Self {
        match connective {
            Connective::And => self.min(other),
            Connective::Or => self.max(other),
            Connective::Xor => self.max(other).min(!self.min(other)),
            Connective::Imp => (!self).max(other),
            Connective::Eqv => (self == other).into(),
        }
    }
}

#[inline(always)]
pub fn compare(comparison: Comparison, a: f64, b: f64, tolerance: f64) -> Truth {
    let equal = equal_within(a, b, tolerance);
    // `? < ?` is false, not undefined.
    let unordered = a.is_nan() != b.is_nan();
    let (holds, undefined) = match comparison {
        Comparison::Equal => (equal, false),
        Comparison::NotEqual => (!equal, false),
        Comparison::Less => (a < b, unordered),
        Comparison::Greater => (a > b, unordered),
        Comparison::LessOrEqual => ((a < b) | equal, unordered),
        Comparison::GreaterOrEqual => ((a > b) | equal, unordered),
    };
    match (holds, undefined) {
        (true, _) => Truth::True,
        (false, true) => Truth::Undefined,
        (false, false) => Truth::False,
    }
}

#[inline(always)]
pub fn arithmetic(operator: Operator, a: f64, b: f64, tolerance: f64) -> f64 {
    match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide if (b.abs() < tolerance) | (b == 0.0) => f64::NAN,
        Operator::Divide => a / b,
    }
}
