//! A space in a few numbers for each instant: how many cells are in each state, and the least, mean and greatest.

use super::Record;
use crate::engine::{Simulation, Unobserved};
use crate::model::Channel;
use crate::value::{Column, Time};

/// With more distinct values than this, a space has no states to count.
const MOST_STATES: usize = 24;

const MOST_SAMPLES: usize = 1_000_000;

#[derive(Clone, Debug)]
pub struct Sample {
    pub time: Time,
    /// The minimum, mean and maximum of the cells that are not `?`; NaN if all are.
    pub summary: [f64; 3],
    /// How many cells are in each of [`Series::states`]. States that appear only later have no entry.
    counts: Box<[u32]>,
}

impl Sample {
    pub fn count(&self, state: usize) -> u32 {
        self.counts.get(state).copied().unwrap_or(0)
    }
}

pub struct Series {
    pub space: usize,
    pub field: Channel,
    /// Which item stands for a tuple.
    pub item: usize,
    /// In the order they were met, with NaN for `?`; `None` once there are too many.
    pub states: Option<Vec<f64>>,
    /// One for each instant.
    pub samples: Vec<Sample>,
}

impl Series {
    pub fn new(space: usize, field: Channel) -> Self {
        Self { space, field, item: 0, states: Some(vec![]), samples: vec![] }
    }

    fn push(&mut self, sample: Sample) {
        self.samples.pop_if(|last| last.time == sample.time);
        self.samples.push(sample);
    }

    fn sample(&mut self, time: Time, column: &Column) -> Sample {
        let mut counts = Vec::new();
        let mut defined = 0.0;
        let mut low = f64::NAN;
        let mut sum = 0.0;
        let mut high = f64::NAN;
        let item = self.item;
        let mut add = |value: f64, cells: u32| {
            if !value.is_nan() {
                low = low.min(value);
                high = high.max(value);
                sum += value * f64::from(cells);
                defined += f64::from(cells);
            }
            let Some(states) = &mut self.states else { return };
            let known = states.iter().position(|state| *state == value || (state.is_nan() && value.is_nan()));
            let state = known.unwrap_or(states.len());
            if known.is_none() {
                states.push(value);
            }
            counts.resize(counts.len().max(state + 1), 0);
            counts[state] += cells;
            if states.len() > MOST_STATES {
                self.states = None;
            }
        };
        if let (Some(values), Some(census)) = (column.dictionary(), column.census()) {
            for (value, cells) in values.iter().zip(census) {
                if cells > 0 {
                    add(*value, cells as u32);
                }
            }
        } else if column.width() > 1 {
            for cell in 0..column.len() {
                add(column.item(cell, item), 1);
            }
        } else {
            for cell in 0..column.len() {
                add(column.number(cell), 1);
            }
        }
        Sample { time, summary: [low, sum / defined, high], counts: counts.into() }
    }
}

impl Record for Series {
    type Batch = Self;

    fn new_batch(&self) -> Self {
        Self { states: self.states.clone(), samples: vec![], ..*self }
    }

    fn run_round(batch: &mut Self, simulation: &mut Simulation) {
        let is_first = simulation.now().is_none();
        let _ = simulation.step_round(&mut Unobserved);
        if is_first || simulation.is_at_end_of_instant() {
            let sample = batch.sample(simulation.time(), simulation.column(batch.space, batch.field));
            batch.push(sample);
        }
    }

    fn append(&mut self, batch: Self) {
        self.states = batch.states;
        for sample in batch.samples {
            self.push(sample);
        }
    }

    fn is_full(&self) -> bool {
        self.samples.len() >= MOST_SAMPLES
    }
}
