//! Emits a growing value at time 0 and after each draw, until it is stopped.

use super::interval::Interval;
use super::{Atomic, Context, Message, Settings};
use crate::value::Time;

#[derive(Clone)]
pub struct Generator {
    interval: Interval,
    value: f64,
    increment: f64,
    sigma: Option<Time>,
}

impl Generator {
    pub fn new(settings: &mut Settings) -> Self {
        Self {
            interval: Interval::read(settings),
            value: settings.get("initial").unwrap_or(0.0),
            increment: settings.get("increment").unwrap_or(1.0),
            sigma: Some(Time::ZERO),
        }
    }
}

impl Atomic for Generator {
    fn inputs(&self) -> &[&str] {
        &["stop"]
    }

    fn outputs(&self) -> &[&str] {
        &["out"]
    }

    fn time_advance(&self) -> Option<Time> {
        self.sigma
    }

    fn output(&self) -> Vec<Message> {
        vec![(0, self.value.into())]
    }

    fn internal(&mut self, context: &mut Context) {
        self.value += self.increment;
        self.sigma = Some(self.interval.draw(context));
    }

    fn external(&mut self, _: &mut Context, _: Time, _: &[Message]) {
        self.sigma = None;
    }
}
