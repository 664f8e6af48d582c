//! Counts jobs that arrive and jobs that are solved, and reports at fixed intervals.

use super::{Atomic, Context, Message, Settings};
use crate::value::Time;

const ARRIVED: usize = 0;
const MINUTE: Time = Time::from_millis(60_000);

#[derive(Clone)]
pub struct Transducer {
    period: Time,
    unit: Time,
    last_transition: Time,
    next_report: Time,
    solved: u64,
    unsolved: u64,
    /// Unsolved jobs summed over each millisecond up to the last transition.
    load: f64,
}

impl Transducer {
    pub fn new(settings: &mut Settings) -> Self {
        let mut length = |key| {
            let time = settings.get(key);
            if time == Some(Time::ZERO) {
                settings.refuse(key, &format!("`{key}` must be longer than zero"));
            }
            time
        };
        // The first is how CD++ spells it.
        let period = length("frecuence").or(length("frequency")).unwrap_or(MINUTE);
        let unit = length("timeUnit").unwrap_or(MINUTE);
        Self {
            period,
            unit,
            last_transition: Time::ZERO,
            next_report: period,
            solved: 0,
            unsolved: 0,
            load: 0.0,
        }
    }

    fn load_at(&self, time: Time) -> f64 {
        self.load + self.unsolved as f64 * (time - self.last_transition).millis() as f64
    }

    fn advance_to(&mut self, time: Time) {
        (self.load, self.last_transition) = (self.load_at(time), time);
    }
}

impl Atomic for Transducer {
    fn inputs(&self) -> &[&str] {
        &["arrived", "solved"]
    }

    fn outputs(&self) -> &[&str] {
        &["throughput", "cpuUsage"]
    }

    fn time_advance(&self) -> Option<Time> {
        Some(self.next_report - self.last_transition)
    }

    fn output(&self) -> Vec<Message> {
        let millis = self.next_report.millis() as f64;
        let throughput = self.solved as f64 * self.unit.millis() as f64 / millis;
        vec![(0, throughput.into()), (1, (self.load_at(self.next_report) / millis).into())]
    }

    fn internal(&mut self, context: &mut Context) {
        self.advance_to(context.time());
        self.next_report = context.time() + self.period;
    }

    fn external(&mut self, context: &mut Context, _: Time, bag: &[Message]) {
        self.advance_to(context.time());
        let arrived = bag.iter().filter(|(port, _)| *port == ARRIVED).count() as u64;
        let solved = bag.len() as u64 - arrived;
        self.solved += solved;
        self.unsolved = (self.unsolved + arrived).saturating_sub(solved);
    }
}
