//! The `distribution` clause of a Generator or a CPU.

use super::{Context, Settings};
use crate::random::{Distribution, Key};
use crate::value::Time;

/// A length of time, drawn in seconds.
#[derive(Clone, Copy, Debug)]
pub enum Interval {
    Constant(f64),
    Drawn(Distribution, f64, f64),
}

impl Interval {
    pub fn read(settings: &mut Settings) -> Self {
        let name = settings.require::<String>("distribution").map(|name| name.to_lowercase());
        let mut number = |key| settings.require::<f64>(key).unwrap_or(1.0);
        let interval = match name.as_deref() {
            None => Self::Constant(1.0),
            Some("constant") => Self::Constant(number("value")),
            Some("exponential") => Self::Drawn(Distribution::Exponential, number("mean"), 0.0),
            Some("poisson") => Self::Drawn(Distribution::Poisson, number("mean"), 0.0),
            Some("normal") => Self::Drawn(Distribution::Normal, number("mean"), number("deviation")),
            Some("chi") => Self::Drawn(Distribution::Chi, number("degreesFreedom"), 0.0),
            Some(_) => {
                settings.refuse(
                    "distribution",
                    "the distributions are `constant`, `exponential`, `poisson`, `normal` and `chi`",
                );
                Self::Constant(1.0)
            }
        };
        if interval.seconds(Key::default()).is_nan() {
            settings.refuse("distribution", "this distribution's parameters are out of its range");
        }
        interval
    }

    pub fn draw(self, context: &mut Context) -> Time {
        Time::from_seconds(self.seconds(context.next_key()).abs())
    }

    fn seconds(self, key: Key) -> f64 {
        match self {
            Self::Constant(seconds) => seconds,
            Self::Drawn(distribution, a, b) => distribution.sample(key, a, b),
        }
    }
}
