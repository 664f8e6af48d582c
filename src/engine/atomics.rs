//! A running atomic model that is not a cell.

use super::error::{RunError, RunErrorKind};
use super::options::Options;
use crate::atomic::{AtomicState, Call, Function, Message, Occasion};
use crate::model::{AtomicModel, Model, Pin, Side};
use crate::random::Key;
use crate::rules::RuleId;
use crate::value::{Moment, Time, Value};

/// What an atomic model did in one round, or how it started.
#[derive(Clone, Debug, Default)]
pub struct AtomicStep {
    pub at: Moment,
    /// δint, δext or δcon; `None` for the start.
    pub function: Option<Function>,
    pub elapsed: Time,
    pub outputs: Vec<Message>,
    pub bag: Vec<Message>,
    /// The lists of rules that were tried, in order. A model that is written in Rust has none.
    pub calls: Vec<Call>,
    /// Whether no rule took the input, so that the clock runs on.
    pub is_ignored: bool,
    /// What its formulas were worked out under.
    pub occasion: Occasion,
}

impl AtomicStep {
    pub fn fired(&self) -> impl Iterator<Item = RuleId> {
        self.calls.iter().flat_map(|call| call.fired.iter().copied())
    }
}

#[derive(Clone)]
pub struct RunningAtomic {
    state: AtomicState,
    /// The seed and its name.
    key: Key,
    pub last_transition: Time,
    /// `None` while it is passive.
    pub due: Option<Time>,
    /// Whether it has given its output in this round.
    is_imminent: bool,
    /// The messages that have reached it in this round.
    pub(super) bag: Vec<Message>,
    /// The latest, for the debugger.
    pub step: AtomicStep,
    /// How often each of its rules has fired.
    pub firings: Vec<u64>,
}

impl RunningAtomic {
    pub(super) fn new(model: &Model, index: usize, options: &Options) -> Self {
        let definition = &model.atomics[index].definition;
        let key = Key::seed(options.seed).with_name(model.atomic_name(index));
        let occasion = Occasion { time: Time::ZERO, key, tolerance: options.tolerance };
        let state = definition.start(occasion);
        Self {
            due: state.time_advance(),
            state,
            key,
            last_transition: Time::ZERO,
            is_imminent: false,
            bag: vec![],
            step: AtomicStep { occasion, ..AtomicStep::default() },
            firings: vec![0; definition.rules().map_or(0, |book| book.rules.len())],
        }
    }

    pub fn variables(&self) -> &[Value] {
        self.state.variables()
    }

    /// λ, for a model that is due. `index` is its place among the model's atomic models.
    pub(super) fn output(
        &mut self,
        model: &Model,
        index: usize,
        at: Moment,
        messages: &mut Vec<(Pin, Value)>,
    ) {
        self.is_imminent = true;
        if self.state.is_faulty() {
            return;
        }
        self.begin_step(at);
        self.step.outputs = self.state.output(self.step.occasion, &mut self.step.calls);
        let AtomicModel { component, kind, .. } = &model.atomics[index];
        let ports = model.network.components[*component].outputs.len();
        for (port, value) in self.step.outputs.iter().cloned() {
            assert!(port < ports, "the atomic model {kind} emitted on port {port}, but has {ports} outputs");
            messages.push((Pin { component: *component, side: Side::Output, cell: None, port }, value));
        }
    }

    /// δint, δext or δcon, for a model that gave its output or got a message.
    pub(super) fn transition(&mut self, index: usize, at: Moment) -> Result<(), RunError> {
        let function = Function::of_transition(std::mem::take(&mut self.is_imminent), &self.bag);
        // After a fault at the start, the start stays the step to explain.
        if !self.state.is_faulty() {
            if function == Function::External {
                self.begin_step(at);
            }
            self.step.function = Some(function);
            std::mem::swap(&mut self.step.bag, &mut self.bag);
        }
        let step = &mut self.step;
        let outcome =
            self.state.transition(function, step.occasion, step.elapsed, &step.bag, &mut step.calls);
        step.is_ignored = outcome == Ok(false);
        for rule in step.fired() {
            self.firings[rule.0 as usize] += 1;
        }
        if !step.is_ignored {
            self.last_transition = at.time;
            self.due = self.state.time_advance().map(|sigma| at.time + sigma);
        }
        let Err(fault) = outcome else { return Ok(()) };
        self.due = None;
        let variables = self.variables().to_vec();
        Err(RunError::new(at, None, RunErrorKind::Atomic { atomic: index, fault, variables }))
    }

    /// Keeps the lists of the last step, so that they are not allocated anew.
    fn begin_step(&mut self, at: Moment) {
        let step = &mut self.step;
        step.at = at;
        step.elapsed = at.time - self.last_transition;
        step.occasion = Occasion { time: at.time, key: self.key.at(at), ..step.occasion };
        step.outputs.clear();
        step.bag.clear();
        step.calls.clear();
    }

    pub(super) fn memory(&self) -> usize {
        // Each call of the latest step holds the state as it then was.
        size_of::<Self>() + size_of_val(&self.firings[..]) + (1 + self.step.calls.len()) * self.state.memory()
    }
}
