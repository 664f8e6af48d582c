//! Works on its last input for a drawn time, then emits it.

use super::interval::Interval;
use super::{Atomic, Context, Message, Settings};
use crate::value::{Time, Value};

#[derive(Clone)]
pub struct Cpu {
    interval: Interval,
    job: Option<(Value, Time)>,
}

impl Cpu {
    pub fn new(settings: &mut Settings) -> Self {
        Self { interval: Interval::read(settings), job: None }
    }
}

impl Atomic for Cpu {
    fn inputs(&self) -> &[&str] {
        &["in"]
    }

    fn outputs(&self) -> &[&str] {
        &["out"]
    }

    fn time_advance(&self) -> Option<Time> {
        self.job.as_ref().map(|(_, time)| *time)
    }

    fn output(&self) -> Vec<Message> {
        self.job.iter().map(|(job, _)| (0, job.clone())).collect()
    }

    fn internal(&mut self, _: &mut Context) {
        self.job = None;
    }

    fn external(&mut self, context: &mut Context, _: Time, bag: &[Message]) {
        self.job = bag.last().map(|(_, job)| (job.clone(), self.interval.draw(context)));
    }
}
