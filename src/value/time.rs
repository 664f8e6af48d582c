//! Simulated time.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::source::shorten;

/// A time or a delay, in whole milliseconds. Reads `hh:mm:ss:mmm`, `500ms` or `2s`; prints the first form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Time(u64);

impl Time {
    /// The start of a run.
    pub const ZERO: Self = Self(0);
    /// Later than any run reaches: what a delay of `inf` leads to.
    pub const NEVER: Self = Self(u64::MAX);

    /// That many milliseconds.
    pub const fn from_millis(millis: u64) -> Self {
        Self(millis)
    }

    /// The number of milliseconds.
    pub const fn millis(self) -> u64 {
        self.0
    }

    /// A delay computed by a rule, truncated; `None` if it is negative or undefined.
    #[inline]
    pub(crate) fn from_delay(millis: f64) -> Option<Self> {
        (millis >= 0.0).then_some(Self(millis as u64))
    }

    /// Truncated to milliseconds, but 1.001 s is 1001 ms although the float lies just below.
    pub(crate) fn from_seconds(seconds: f64) -> Self {
        Self((seconds * 1000.0 + 1e-6) as u64)
    }
}

/// Stops at [`Time::NEVER`].
impl std::ops::Add for Time {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// Stops at [`Time::ZERO`].
impl std::ops::Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NEVER {
            return f.write_str("never");
        }
        let ms = self.0;
        write!(f, "{:02}:{:02}:{:02}:{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000)
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_lowercase();
        let millis = if text.contains(':') { clock_millis(&text) } else { unit_millis(&text) };
        millis
            .map(Self)
            .ok_or_else(|| format!("`{}` is not a time; write hh:mm:ss:mmm, 500ms or 2s", shorten(&text)))
    }
}

fn clock_millis(text: &str) -> Option<u64> {
    let parts: Vec<u64> = text.split(':').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    // CD++ 4 writes a fifth part, the fraction of a millisecond.
    let ([_, _, _] | [_, _, _, _] | [_, _, _, _, 0]) = parts[..] else { return None };
    let mut scaled = parts.iter().zip([3_600_000, 60_000, 1000, 1]);
    scaled.try_fold(0_u64, |sum, (part, unit)| sum.checked_add(part.checked_mul(unit)?))
}

fn unit_millis(text: &str) -> Option<u64> {
    if text == "0" {
        return Some(0);
    }
    let units = [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("h", 3600.0)];
    let (number, seconds) =
        units.iter().find_map(|(unit, seconds)| Some((text.strip_suffix(unit)?, seconds)))?;
    let number = number.trim().parse::<f64>().ok().filter(|number| (0.0..1e12).contains(number))?;
    Some(if *seconds < 1.0 { number as u64 } else { Time::from_seconds(number * seconds).0 })
}

/// One round of one instant. Rounds count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Moment {
    pub time: Time,
    pub round: u32,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_read_in_every_form() {
        let cases =
            [("01:02:03:004", 3_723_004), ("0:0:90:5", 90_005), ("00:00:00:100:0", 100), ("1.001s", 1001)];
        for (text, millis) in cases {
            assert_eq!(text.parse(), Ok(Time(millis)));
        }
        assert_eq!(Time(3_723_004).to_string(), "01:02:03:004");
        for text in ["100", "01:00", "-1s", "9999999999999999:0:0:0", ""] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }
}
