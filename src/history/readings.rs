//! The model's measures at each instant.

use super::Record;
use crate::engine::{Simulation, Unobserved};
use crate::value::Time;

const MOST_NUMBERS: usize = 8_000_000;

pub struct Readings {
    pub names: Vec<String>,
    pub times: Vec<Time>,
    /// By time and then by measure.
    numbers: Vec<f64>,
}

impl Readings {
    pub fn new(names: Vec<String>) -> Self {
        Self { names, times: vec![], numbers: vec![] }
    }

    /// NaN for `?`.
    pub fn number(&self, row: usize, measure: usize) -> f64 {
        self.numbers[row * self.names.len() + measure]
    }

    fn push(&mut self, time: Time, numbers: &[f64]) {
        self.times.pop_if(|last| *last == time);
        self.numbers.truncate(self.times.len() * self.names.len());
        self.times.push(time);
        self.numbers.extend(numbers);
    }
}

impl Record for Readings {
    type Batch = Vec<(Time, Vec<f64>)>;

    fn new_batch(&self) -> Self::Batch {
        vec![]
    }

    fn run_round(batch: &mut Self::Batch, simulation: &mut Simulation) {
        let is_first = simulation.now().is_none();
        let _ = simulation.step_round(&mut Unobserved);
        if is_first || simulation.is_at_end_of_instant() {
            batch.push((simulation.time(), simulation.measures()));
        }
    }

    fn append(&mut self, batch: Self::Batch) {
        batch.iter().for_each(|(time, numbers)| self.push(*time, numbers));
    }

    fn is_full(&self) -> bool {
        self.numbers.len() >= MOST_NUMBERS
    }
}
