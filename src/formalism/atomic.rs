//! The simulator of an atomic model that is not a cell, such as a generator or a queue.

use super::{Experiment, Failure, Message, Round, Selection};
use crate::atomic::{AtomicState, Function, Occasion};
use crate::model::{Model, Pin, Side};
use crate::random::Key;
use crate::value::Time;

#[derive(Clone)]
pub struct AtomicSimulator {
    /// Among the model's atomic models.
    index: usize,
    state: AtomicState,
    /// What its random draws follow from.
    key: Key,
    /// tL: the time of the last transition.
    last: Time,
    /// Whether λ ran in this round.
    is_imminent: bool,
}

impl AtomicSimulator {
    pub fn new(model: &Model, index: usize, experiment: &Experiment) -> Self {
        let key = Key::seed(experiment.seed).with_name(model.atomic_name(index));
        let state = model.atomics[index].definition.start(Occasion {
            time: Time::ZERO,
            key,
            tolerance: experiment.tolerance,
        });
        Self { index, state, key, last: Time::ZERO, is_imminent: false }
    }

    /// tN = tL + ta
    pub fn next_time(&self) -> Time {
        self.last + self.state.time_advance().unwrap_or(Time::NEVER)
    }

    pub fn select(&self, now: Time) -> Option<Selection> {
        if self.next_time() == now { Some(Selection::Atomic(self.index)) } else { None }
    }

    /// Runs λ if the model is imminent and selected.
    pub fn output(&mut self, selection: Selection, round: &Round, outputs: &mut Vec<Message>) {
        let is_selected = selection == Selection::All || selection == Selection::Atomic(self.index);
        self.is_imminent = is_selected && self.next_time() == round.now.time;
        if !self.is_imminent {
            return;
        }
        let component = round.model.atomics[self.index].component;
        for (port, value) in self.state.output(self.occasion(round), &mut vec![]) {
            outputs.push(Message { pin: Pin { component, side: Side::Output, cell: None, port }, value });
        }
    }

    /// Runs δint, δext or δcon, or nothing if the model was not imminent and has no inputs.
    pub fn transition(&mut self, messages: &[&Message], round: &mut Round) {
        let now = round.now.time;
        let bag: Vec<_> = messages.iter().map(|message| (message.pin.port, message.value.clone())).collect();
        let function = match (self.is_imminent, !bag.is_empty()) {
            (true, false) => Function::Internal,
            (false, true) => Function::External,
            (true, true) => Function::Confluent,
            (false, false) => return,
        };
        match self.state.transition(function, self.occasion(round), now - self.last, &bag, &mut vec![]) {
            Ok(true) => self.last = now,
            // The input is ignored, and the clock runs on.
            Ok(false) => {}
            Err(fault) => {
                let variables = self.state.variables().to_vec();
                round.report.failures.push(Failure::Atomic { atomic: self.index, fault, variables });
            }
        }
    }

    fn occasion(&self, round: &Round) -> Occasion {
        Occasion { time: round.now.time, key: self.key.at(round.now), tolerance: round.experiment.tolerance }
    }
}
