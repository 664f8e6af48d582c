//! Which runs a sweep has, and in what order.

use std::ops::Range;
use std::str::FromStr;

use super::Values;
use crate::source::shorten;
use crate::syntax::{Setting, same_name};
use crate::value::Time;

pub const MOST_RUNS: u64 = 10_000_000;
/// The rows of a run are held in memory until it ends.
pub const MOST_ROWS_OF_A_RUN: u64 = 1_000_000;

/// A *setting* is one value for each varied parameter, and a *run* is a setting with a seed. Both count from 0.
///
/// Seeds change slowest, so that a sweep that is cut short has tried every setting about equally often.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    /// The last changes fastest.
    pub varied: Vec<Varied>,
    /// Parameters that have one value in all runs.
    pub fixed: Vec<Setting>,
    pub seeds: u64,
    pub until: Option<Time>,
    /// The time between the rows of a run; `None` for one row, at its end.
    pub every: Option<Time>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Varied {
    pub name: String,
    pub values: Values,
}

impl FromStr for Varied {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=') {
            Some((name, values)) if !name.trim().is_empty() => {
                Ok(Self { name: name.trim().into(), values: values.parse()? })
            }
            _ => Err("write NAME=VALUES, as in `density=0.5..0.7:0.02` or `wind=0,1`".into()),
        }
    }
}

impl Design {
    pub fn settings(&self) -> u64 {
        self.varied.iter().fold(1, |count, varied| count.saturating_mul(varied.values.count()))
    }

    pub fn runs(&self) -> u64 {
        self.settings().saturating_mul(self.seeds)
    }

    pub fn setting_of(&self, run: u64) -> u64 {
        run % self.settings()
    }

    /// How many runs of the same setting come before this one.
    pub fn repeat_of(&self, run: u64) -> u64 {
        run / self.settings()
    }

    /// For each varied parameter, which of its values a setting has.
    pub fn indices(&self, mut setting: u64) -> Vec<u64> {
        let mut indices = vec![0; self.varied.len()];
        for (index, varied) in indices.iter_mut().zip(&self.varied).rev() {
            *index = setting % varied.values.count();
            setting /= varied.values.count();
        }
        indices
    }

    /// The value of each varied parameter.
    pub fn values(&self, setting: u64) -> Vec<f64> {
        self.varied
            .iter()
            .zip(self.indices(setting))
            .map(|(varied, index)| varied.values.get(index))
            .collect()
    }

    /// All that the model is loaded with for a setting: the fixed parameters, then the varied.
    pub fn assignments(&self, setting: u64) -> Vec<Setting> {
        let varied = self.varied.iter().zip(self.values(setting));
        let varied = varied.map(|(varied, value)| Setting { name: varied.name.clone(), value });
        self.fixed.iter().cloned().chain(varied).collect()
    }

    /// The time of a run's nth row, counted from 0, unless the run has ended before.
    pub fn time_of_row(&self, row: usize) -> Time {
        let until = self.until.unwrap_or(Time::NEVER);
        self.every
            .map_or(until, |every| until.min(Time::from_millis(every.millis().saturating_mul(row as u64))))
    }

    /// The most rows that a run can have; `None` if only running it would tell.
    pub fn rows_of_a_run(&self) -> Option<u64> {
        let Some(every) = self.every else { return Some(1) };
        Some(self.until?.millis().div_ceil(every.millis().max(1)).saturating_add(1))
    }

    /// Finds what is wrong whatever the model.
    pub fn check(&self) -> Result<(), String> {
        for (index, Varied { name, .. }) in self.varied.iter().enumerate() {
            if self.varied[..index].iter().any(|earlier| same_name(&earlier.name, name)) {
                return Err(format!("`{}` is varied twice", shorten(name)));
            }
            if self.fixed.iter().any(|fixed| same_name(&fixed.name, name)) {
                return Err(format!("`{}` is both set and varied", shorten(name)));
            }
        }
        if self.seeds == 0 {
            return Err("a sweep needs at least one seed".into());
        }
        if self.runs() > MOST_RUNS {
            let counts = self
                .varied
                .iter()
                .map(|varied| format!("{} values of `{}` × ", varied.values.count(), shorten(&varied.name)));
            let seeds = crate::source::count_of(self.seeds as usize, "seed");
            return Err(format!(
                "{}{seeds} is over the limit of ten million runs",
                counts.collect::<String>()
            ));
        }
        if self.every == Some(Time::ZERO) {
            return Err("the time between rows must be at least 1 ms".into());
        }
        if self.rows_of_a_run().is_some_and(|rows| rows > MOST_ROWS_OF_A_RUN) {
            return Err("each run would have over a million rows; choose a longer time between them".into());
        }
        Ok(())
    }
}

/// The `number`th of `count` shares of the runs, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    pub number: u32,
    pub count: u32,
}

impl Part {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Its runs follow each other, so the parts' rows, one part after another, are those of the whole.
    pub fn runs(self, design: &Design) -> Range<u64> {
        let end_of = |number: u32| design.runs() * u64::from(number) / u64::from(self.count);
        end_of(self.number - 1)..end_of(self.number)
    }
}

impl FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('/').map(|(number, count)| (number.trim().parse(), count.trim().parse())) {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err("write K/N with K from 1 to N, as in `2/8`".into()),
        }
    }
}
