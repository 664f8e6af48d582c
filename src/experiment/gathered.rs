//! The results of a sweep in memory, which one thread can read while others add to them.

use std::ops::{ControlFlow, Deref};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Outcome, Summary, Sweep};
use crate::platform::Weighed;

const MOST_BYTES: usize = 64 << 20;

/// The runs of a sweep so far.
pub struct Gathered {
    pub summary: Summary,
    /// The first runs, for as long as there is room.
    pub outcomes: Vec<Outcome>,
    bytes: usize,
    pub done: u64,
    pub failed: u64,
    pub first_failure: Option<(u64, String)>,
}

impl Gathered {
    fn new(sweep: &Sweep) -> Result<Self, String> {
        Ok(Self {
            summary: Summary::new(sweep)?,
            outcomes: vec![],
            bytes: 0,
            done: 0,
            failed: 0,
            first_failure: None,
        })
    }

    fn add(&mut self, outcome: Outcome) {
        self.summary.add(&outcome);
        self.done += 1;
        if let Some(failure) = &outcome.failure {
            self.failed += 1;
            self.first_failure.get_or_insert_with(|| (outcome.run, failure.message.clone()));
        }
        self.bytes += outcome.bytes();
        if self.bytes <= MOST_BYTES {
            self.outcomes.push(outcome);
        }
    }
}

/// A clone is of the same results.
#[derive(Clone)]
pub struct Gathering(Arc<Mutex<Gathered>>);

impl Gathering {
    pub fn new(sweep: &Sweep) -> Result<Self, String> {
        Ok(Self(Arc::new(Mutex::new(Gathered::new(sweep)?))))
    }

    /// Nothing is added while this is held.
    pub fn read(&self) -> impl Deref<Target = Gathered> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does every run, and asks `goes_on` some twenty times a second.
    pub fn fill(&self, sweep: &Sweep, goes_on: impl Fn() -> bool) {
        _ = sweep.run(0..sweep.design.runs(), |outcomes| {
            let mut gathered = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            outcomes.into_iter().for_each(|outcome| gathered.add(outcome));
            drop(gathered);
            if goes_on() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
    }
}
