//! What the pure functions compute. NaN stands for `?`, in arguments and in results.

use std::f64::consts::{FRAC_PI_2, PI};

use super::primes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Unary {
    Trunc, TruncUpper, Round, Fractional, Abs, Sign,
    Sqrt, Exp, Ln, Log, Fact, NextPrime, NthPrime,
    Sin, Cos, Tan, Sec, Cosec, Cotan,
    Sinh, Cosh, Tanh, Sech, Cosech, Cotanh,
    Asin, Acos, Atan, Asec, Acosec, Acotan,
    Asinh, Acosh, Atanh, Asech, Acosech, Acotanh,
    RadToDeg, DegToRad, CToF, CToK, KToC, KToF, FToC, FToK,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub enum Binary {
    Remainder, Min, Max, Root, Power, Logn, Hip, Comb, Gcd, Lcm,
    PolarRadius, PolarAngle, RectX, RectY,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Even,
    Odd,
    IsInt,
    IsPrime,
    IsUndefined,
}

/// CD++ rounds the freezing point of water to this many kelvins.
const FREEZING: f64 = 273.0;

#[inline(always)]
fn when(in_domain: bool, result: f64) -> f64 {
    if in_domain { result } else { f64::NAN }
}

#[inline(always)]
fn is_whole(x: f64) -> bool {
    x - x.floor() == 0.0
}

fn inverse(x: f64) -> f64 {
    when(x != 0.0, 1.0 / x)
}

impl Unary {
    #[inline(always)]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Trunc => x.floor(),
            Self::TruncUpper => x.ceil(),
            Self::Round => x.round_ties_even(),
            Self::Fractional => x - x.trunc(),
            Self::Abs => x.abs(),
            Self::Sign => when(!x.is_nan(), f64::from(i8::from(x > 0.0) - i8::from(x < 0.0))),
            Self::Sqrt => x.sqrt(),
            _ => self.apply_costly(x),
        }
    }

    fn apply_costly(self, x: f64) -> f64 {
        match self {
            Self::Exp => x.exp(),
            Self::Ln => when(x > 0.0, x.ln()),
            Self::Log => when(x > 0.0, x.log10()),
            Self::Fact => when(
                x >= 0.0 && is_whole(x),
                (2..=x.min(171.0) as u32).map(f64::from).product::<f64>().min(f64::MAX),
            ),
            Self::NextPrime => primes::next_prime(x),
            Self::NthPrime => primes::nth_prime(x),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Sec => inverse(x.cos()),
            Self::Cosec => inverse(x.sin()),
            Self::Cotan => inverse(x.tan()),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Sech => inverse(x.cosh()),
            Self::Cosech => inverse(x.sinh()),
            Self::Cotanh => inverse(x.tanh()),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Asec => inverse(x).acos(),
            Self::Acosec => inverse(x).asin(),
            Self::Acotan => FRAC_PI_2 - x.atan(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => when(x.abs() < 1.0, x.atanh()),
            Self::Asech => inverse(x).acosh(),
            Self::Acosech => inverse(x).asinh(),
            Self::Acotanh => when(x.abs() > 1.0, inverse(x).atanh()),
            Self::RadToDeg => x * 180.0 / PI,
            Self::DegToRad => x * PI / 180.0,
            Self::CToF => 9.0 * x / 5.0 + 32.0,
            Self::CToK => x + FREEZING,
            Self::KToC => x - FREEZING,
            Self::KToF => Self::CToF.apply(x - FREEZING),
            Self::FToC => (x - 32.0) * 5.0 / 9.0,
            Self::FToK => Self::FToC.apply(x) + FREEZING,
            Self::Trunc
            | Self::TruncUpper
            | Self::Round
            | Self::Fractional
            | Self::Abs
            | Self::Sign
            | Self::Sqrt => self.apply(x),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let defined = !(a.is_nan() | b.is_nan());
        match self {
            Self::Min => when(defined, if a < b { a } else { b }),
            Self::Max => when(defined, if a > b { a } else { b }),
            _ if defined => self.apply_costly(a, b),
            _ => f64::NAN,
        }
    }

    fn apply_costly(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Min | Self::Max => self.apply(a, b),
            Self::Remainder => a % b,
            Self::Root if a == 0.0 && b != 0.0 => 0.0,
            Self::Root => when(a > 0.0 && b != 0.0, a.powf(1.0 / b)),
            Self::Power => when(a != 0.0 || b >= 0.0, a.powf(b)),
            Self::Logn => when(a > 0.0 && b > 0.0 && b != 1.0, a.ln() / b.ln()),
            Self::Hip => when(a >= 0.0 && b >= 0.0, (a * a + b * b).sqrt()),
            Self::Comb if is_whole(a) && is_whole(b) && (0.0..=a).contains(&b) => combinations(a, b),
            Self::Gcd if is_whole(a) && is_whole(b) => gcd(a, b),
            Self::Lcm if is_whole(a) && is_whole(b) => (a / gcd(a, b).max(1.0) * b).abs(),
            Self::Comb | Self::Gcd | Self::Lcm => f64::NAN,
            Self::PolarRadius => (a * a + b * b).sqrt(),
            // As in CD++, which does not tell opposite quadrants apart.
            Self::PolarAngle => when(a != 0.0, (b / a).atan()),
            Self::RectX => when(a >= 0.0, a * b.cos()),
            Self::RectY => when(a >= 0.0, a * b.sin()),
        }
    }
}

fn gcd(a: f64, b: f64) -> f64 {
    let (mut a, mut b) = (a.abs(), b.abs());
    while b != 0.0 {
        (a, b) = (b, a % b);
    }
    a
}

fn combinations(n: f64, k: f64) -> f64 {
    // Each step at least doubles the result, so this many overflow any float.
    let steps = k.min(n - k).min(1100.0);
    (1..=steps as u32)
        .map(f64::from)
        .fold(1.0, |product, i| product * (n - steps + i) / i)
        .round()
        .min(f64::MAX)
}

impl Predicate {
    #[inline(always)]
    pub fn holds(self, x: f64) -> bool {
        match self {
            Self::Even => is_whole(x) & is_whole(x / 2.0),
            Self::Odd => is_whole(x) & !is_whole(x / 2.0),
            Self::IsInt => is_whole(x),
            Self::IsPrime => primes::is_prime(x),
            Self::IsUndefined => x.is_nan(),
        }
    }
}
