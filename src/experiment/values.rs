//! The values that a parameter takes in a sweep: `0.5..0.7:0.02`, `0,1`, or both at once.

use std::fmt;
use std::str::FromStr;

use crate::source::shorten;

/// A range is not spelt out, so a long one takes no memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    typed: String,
    items: Vec<Progression>,
}

/// `count` numbers, the nth of which is `(first + n * step) * 10^exponent`.
///
/// Whole numbers add up exactly, so the fourth of `0..1:0.1` is 0.3 and not 0.30000000000000004.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Progression {
    first: i128,
    step: i128,
    exponent: i32,
    count: u64,
}

impl Values {
    /// At least 1.
    pub fn count(&self) -> u64 {
        self.items.iter().fold(0, |count, item| count.saturating_add(item.count))
    }

    /// NaN past the last.
    pub fn get(&self, mut index: u64) -> f64 {
        for item in &self.items {
            if index < item.count {
                let digits = item.first + item.step * i128::from(index);
                return format!("{digits}e{}", item.exponent).parse().unwrap_or(f64::NAN);
            }
            index -= item.count;
        }
        f64::NAN
    }

    pub fn iter(&self) -> impl Iterator<Item = f64> {
        (0..self.count()).map(|index| self.get(index))
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.typed)
    }
}

impl FromStr for Values {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let items = text.split(',').map(|item| progression(item.trim())).collect::<Result<_, _>>()?;
        Ok(Self { typed: text.split_whitespace().collect(), items })
    }
}

fn progression(text: &str) -> Result<Progression, String> {
    let Some((first, rest)) = text.split_once("..") else {
        let Decimal { digits, exponent } = text.parse()?;
        return Ok(Progression { first: digits, step: 0, exponent, count: 1 });
    };
    let quoted = shorten(text);
    if rest.starts_with('.') {
        return Err(format!("`{quoted}` has three dots; write a range as `0..0.5:0.1`"));
    }
    let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
    let (first, last): (Decimal, Decimal) = (first.parse()?, last.parse()?);
    let step: Decimal = match step {
        Some(step) => step.parse()?,
        None if first.exponent >= 0 && last.exponent >= 0 => Decimal { digits: 1, exponent: 0 },
        None => return Err(format!("`{quoted}` needs a step, as in `{quoted}:0.1`")),
    };
    let exponent = first.exponent.min(last.exponent).min(step.exponent);
    let [Some(first), Some(last), Some(step)] = [first, last, step].map(|number| number.in_units(exponent))
    else {
        return Err(format!("the numbers of `{quoted}` differ too much in size"));
    };
    if step == 0 || (step < 0 && last > first) {
        return Err(format!("the step of `{quoted}` never leads to its end"));
    }
    let count = u64::try_from((last - first).abs() / step.abs() + 1).unwrap_or(u64::MAX);
    Ok(Progression { first, step: step.abs() * (last - first).signum(), exponent, count })
}

/// `digits * 10^exponent`, with no zeros at the end of a fraction.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    /// How many times `10^exponent` it is. `None` if that leaves no room to add two such numbers.
    fn in_units(self, exponent: i32) -> Option<i128> {
        if self.digits == 0 {
            return Some(0);
        }
        let units = self.digits.checked_mul(10_i128.checked_pow(self.exponent.abs_diff(exponent))?)?;
        units.checked_mul(4).map(|_| units)
    }
}

impl FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if text.is_empty() {
            return Err("a value is missing; write a list such as `0,1` or a range such as `0..1:0.1`".into());
        }
        if !text.parse::<f64>().is_ok_and(f64::is_finite) {
            return Err(format!("`{}` is not a number", shorten(text)));
        }
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let fraction = fraction.trim_end_matches('0');
        // The zero stands in for the whole part of `.0`.
        let digits = format!("0{}{fraction}", whole.trim_start_matches(['+', '-'])).parse::<i128>();
        let (Ok(digits), Ok(power)) = (digits, power.parse::<i16>()) else {
            return Err(format!("`{}` has too many digits", shorten(text)));
        };
        Ok(Self {
            digits: if text.starts_with('-') { -digits } else { digits },
            exponent: i32::from(power) - fraction.len() as i32,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(text: &str) -> String {
        let values: Values = text.parse().unwrap();
        values.iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_range_includes_its_end_and_prints_as_typed() {
        for (text, expected) in [
            ("0.5..0.6:0.02", "0.5 0.52 0.54 0.56 0.58 0.6"),
            ("-0.3..0.3:0.1", "-0.3 -0.2 -0.1 0 0.1 0.2 0.3"),
            ("0..1:0.3", "0 0.3 0.6 0.9"),
            ("1..3", "1 2 3"),
            ("1..0:0.5", "1 0.5 0"),
            ("1..0:-0.5", "1 0.5 0"),
            ("2..2:5", "2"),
            ("1e-3..3E-3:1e-3", "0.001 0.002 0.003"),
            (" 7, -.5, +2., .0, 10 .. 30 : 10", "7 -0.5 2 0 10 20 30"),
        ] {
            assert_eq!(listed(text), expected);
        }
    }

    #[test]
    fn a_long_range_is_counted_without_being_listed() {
        assert_eq!("0..1:1e-12".parse::<Values>().unwrap().count(), 1_000_000_000_001);
        assert_eq!("0..1e30,0..1e30".parse::<Values>().unwrap().count(), u64::MAX);
    }

    #[test]
    fn a_slip_is_named() {
        for (text, cause) in [
            ("", "missing"),
            ("1,,2", "missing"),
            ("1 2", "not a number"),
            ("inf", "not a number"),
            ("1e999", "not a number"),
            ("0:1:0.1", "not a number"),
            ("0.1..0.5", "needs a step"),
            ("0...5", "three dots"),
            ("0..1:0", "never leads"),
            ("0..1:-1", "never leads"),
            ("1..1e300:1e-300", "differ too much"),
            ("0.1234567890123456789012345678901234567890123", "too many digits"),
        ] {
            let error = text.parse::<Values>().unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
