//! Holds jobs, and offers the first until it is told that the job is done.

use std::collections::VecDeque;

use super::{Atomic, Context, Message, Settings};
use crate::value::{Time, Value};

const IN: usize = 0;
/// As in CD++.
const DEFAULT_PREPARATION: Time = Time::from_millis(10_000);

#[derive(Clone)]
pub struct Queue {
    preparation: Time,
    jobs: VecDeque<Value>,
    sigma: Option<Time>,
}

impl Queue {
    pub fn new(settings: &mut Settings) -> Self {
        Self {
            preparation: settings.get("preparation").unwrap_or(DEFAULT_PREPARATION),
            jobs: VecDeque::new(),
            sigma: None,
        }
    }
}

impl Atomic for Queue {
    fn inputs(&self) -> &[&str] {
        &["in", "done"]
    }

    fn outputs(&self) -> &[&str] {
        &["out"]
    }

    fn time_advance(&self) -> Option<Time> {
        self.sigma
    }

    fn output(&self) -> Vec<Message> {
        self.jobs.front().map(|job| (0, job.clone())).into_iter().collect()
    }

    fn internal(&mut self, _: &mut Context) {
        self.sigma = None;
    }

    fn external(&mut self, _: &mut Context, elapsed: Time, bag: &[Message]) {
        self.sigma = self.sigma.map(|sigma| sigma - elapsed);
        // `done` is about a job that was already here, so it must not take one that arrives with it.
        for _ in bag.iter().filter(|(port, _)| *port != IN) {
            self.jobs.pop_front();
            self.sigma = (!self.jobs.is_empty()).then_some(self.preparation);
        }
        for (_, job) in bag.iter().filter(|(port, _)| *port == IN) {
            if self.jobs.is_empty() {
                self.sigma = Some(self.preparation);
            }
            self.jobs.push_back(job.clone());
        }
    }
}
