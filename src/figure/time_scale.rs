//! Units and round steps for an axis of simulated time.

use crate::value::Time;

/// How times are written along an axis.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Milliseconds,
    Seconds,
    Clock,
}

impl Scale {
    pub fn reaching(millis: f64) -> Self {
        match millis {
            ..10_000.0 => Self::Milliseconds,
            ..1_000_000.0 => Self::Seconds,
            _ => Self::Clock,
        }
    }

    pub fn unit(self) -> &'static str {
        ["ms", "s", "h:m:s"][self as usize]
    }

    pub fn label(self, time: Time) -> String {
        match self {
            Self::Milliseconds => time.millis().to_string(),
            Self::Seconds => (time.millis() as f64 / 1000.0).to_string(),
            Self::Clock => time.to_string().trim_end_matches(":000").into(),
        }
    }

    /// The least round number of milliseconds that is no less than `least`.
    pub fn step(self, least: f64) -> u64 {
        let decimal = |unit: u64| {
            (0..19)
                .flat_map(move |power| [1, 2, 5].map(|digit| unit.saturating_mul(digit * 10_u64.pow(power))))
        };
        let is_enough = |step: &u64| *step as f64 >= least;
        let found = if self == Self::Clock && least > 10_000.0 {
            [15, 30, 60, 120, 300, 600, 900, 1800]
                .into_iter()
                .map(|seconds| seconds * 1000)
                .chain(decimal(3_600_000))
                .find(is_enough)
        } else {
            decimal(1).find(is_enough)
        };
        found.unwrap_or(u64::MAX)
    }
}
