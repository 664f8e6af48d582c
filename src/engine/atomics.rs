//! The running atomic models.

use crate::atomic::{Atomic, Context, Message};
use crate::model::{Model, Pin, Side};
use crate::random::Key;
use crate::value::{Moment, Time, Value};

#[derive(Clone)]
struct Running {
    model: Box<dyn Atomic>,
    last_transition: Time,
    due: Option<Time>,
    /// Whether it has emitted in this round.
    is_imminent: bool,
    bag: Vec<Message>,
}

#[derive(Clone)]
pub struct Atomics(Vec<Running>);

impl Atomics {
    pub fn new(model: &Model) -> Self {
        let start = |model: &dyn Atomic| Running {
            model: model.clone_atomic(),
            last_transition: Time::ZERO,
            due: model.time_advance(),
            is_imminent: false,
            bag: vec![],
        };
        Self(model.atomics.iter().map(|atomic| &*atomic.initial).map(start).collect())
    }

    pub fn due(&self, atomic: usize) -> Option<Time> {
        self.0[atomic].due
    }

    pub fn next_due(&self) -> Option<Time> {
        self.0.iter().filter_map(|running| running.due).min()
    }

    /// Takes the output of a model that is due.
    pub fn emit(&mut self, model: &Model, atomic: usize, out: &mut Vec<(Pin, Value)>) {
        let (running, component) = (&mut self.0[atomic], model.atomics[atomic].component);
        running.is_imminent = true;
        let ports = model.network.components[component].outputs.len();
        for (port, value) in running.model.output() {
            assert!(
                port < ports,
                "the atomic model {} emitted on port {port}, but has {ports} outputs",
                model.atomics[atomic].kind
            );
            // A model from outside may have built a NaN or a tuple of one by hand.
            let value = if value.items().len() == 1 { value.number().into() } else { value };
            out.push((Pin { component, side: Side::Output, cell: None, port }, value));
        }
    }

    pub fn deliver(&mut self, atomic: usize, port: usize, value: Value) {
        self.0[atomic].bag.push((port, value));
    }

    /// Runs the transition of each model that emitted or got a message.
    pub fn transition(&mut self, model: &Model, at: Moment, seed: u64) {
        for (running, atomic) in self
            .0
            .iter_mut()
            .zip(&model.atomics)
            .filter(|(running, _)| running.is_imminent || !running.bag.is_empty())
        {
            let name = &model.network.components[atomic.component].name;
            let context = &mut Context::new(at.time, Key::seed(seed).with_name(name).at(at));
            match (running.is_imminent, &running.bag[..]) {
                (true, []) => running.model.internal(context),
                (true, bag) => running.model.confluent(context, bag),
                (false, bag) => running.model.external(context, at.time - running.last_transition, bag),
            }
            running.bag.clear();
            running.is_imminent = false;
            running.last_transition = at.time;
            running.due = running.model.time_advance().map(|sigma| at.time + sigma);
        }
    }

    /// A guess, since a model may hold anything.
    pub fn memory(&self) -> usize {
        self.0.iter().map(|running| size_of::<Running>() + size_of_val(&*running.model)).sum()
    }
}
