//! One cell, as an atomic DEVS model. `docs/theory.md` explains each of the papers' symbols.
//!
//! Inputs make a cell compute (δext, with τ). A result that is a change waits in a queue until its delay is over
//! (ta). Then the cell announces it (λ), and drops it from the queue (δint).

use std::collections::BTreeMap;

use super::delay::{Entry, Queue};
use super::{Experiment, Failure, Round};
use crate::model::{CellId, Semantics, Space, Start};
use crate::random::Key;
use crate::rules::{DelayKind, Evaluator, Outcome, Preempt, SectionId, Situation};
use crate::value::{Time, Value, equal_within};

/// θ: the state of a cell. Its σ and its phase follow from its queue.
#[derive(Clone, Debug)]
pub struct Cell {
    id: CellId,
    /// s: the last result that was a change. Most cells have one value; `neighborPorts` adds one for each port.
    pub computed: Vec<Value>,
    /// By port, the last output. It lags behind s for as long as a delay lasts.
    pub published: Vec<Value>,
    pub variables: Vec<Value>,
    /// σqueue: the results that wait for their delays to end.
    pub queue: Queue,
    /// N: by port and then by neighbour, the last value heard.
    neighbourhood: Vec<Vec<Value>>,
    /// By input port, the last message from outside the space.
    last_messages: Vec<Value>,
    quantum: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Active,
    Passive,
}

/// The bag of inputs, Xᵇ: all that reaches a cell in one round.
#[derive(Debug, Default)]
pub struct Bag {
    pub from_neighbours: Vec<NeighbourOutput>,
    /// From outside the space, each with its input port.
    pub messages: Vec<(usize, Value)>,
}

#[derive(Debug)]
pub struct NeighbourOutput {
    pub sender: CellId,
    /// The sender's place in the neighbourhood of the cell that hears it.
    pub neighbour: usize,
    pub port: usize,
    pub value: Value,
}

/// What τ gives: s′, a kind of delay, and d.
struct Computation {
    /// Each with its port.
    values: Vec<(usize, Value)>,
    kind: DelayKind,
    /// `None` for direct preemption (`silent`): s changes, and nothing is announced.
    delay: Option<Time>,
    lost_if_interrupted: Preempt,
}

/// The values that a transition's rules gave to `send`, each with its output port.
pub type Sends = Vec<(usize, Value)>;

impl Cell {
    /// A cell that is about to announce its initial value, with no delay.
    pub fn new(id: CellId, space: &Space, start: &Start, experiment: &Experiment) -> Self {
        let computed: Vec<Value> = start.ports.iter().map(|column| column.get(id.index)).collect();
        let values = computed.iter().cloned().enumerate().collect();
        let initial = Entry {
            sigma: Time::ZERO,
            values,
            kind: DelayKind::Transport,
            lost_if_interrupted: Preempt::All,
        };
        Self {
            id,
            published: computed.clone(),
            computed,
            variables: start.variables.iter().map(|column| column.get(id.index)).collect(),
            queue: Queue { entries: vec![initial] },
            // Nothing is ever heard from beyond the border, so those neighbours keep this value.
            neighbourhood: vec![
                vec![space.border_value.clone(); space.influencers(id.index).len()];
                space.ports.len()
            ],
            last_messages: vec![Value::Undefined; space.cell_inputs.len()],
            quantum: experiment.quantum.or(space.quantum),
        }
    }

    pub fn phase(&self) -> Phase {
        if self.queue.entries.is_empty() { Phase::Passive } else { Phase::Active }
    }

    /// σ: the time to the next output.
    fn sigma(&self) -> Time {
        self.queue.sigma().unwrap_or(Time::NEVER)
    }

    /// ta, which the papers call D: how long the cell stays as it is if no input comes.
    pub fn ta(&self) -> Time {
        match self.phase() {
            Phase::Active => self.sigma(),
            Phase::Passive => Time::NEVER,
        }
    }

    /// λ: what the cell announces when ta runs out, by port. Of two entries for a port, the later scheduled wins.
    pub fn lambda(&self) -> BTreeMap<usize, Value> {
        let mut output = BTreeMap::new();
        for entry in &self.queue.entries {
            if entry.sigma == self.sigma() {
                output.extend(entry.values.iter().cloned());
            }
        }
        output
    }

    /// δint: ta has run out and λ has been announced, so those entries leave the queue.
    pub fn delta_int(&mut self) {
        // Nothing is sent again here: the cell only notes what its neighbours have just heard.
        for (port, value) in self.lambda() {
            self.published[port] = value;
        }
        self.queue.advance(self.sigma());
        self.queue.entries.retain(|entry| entry.sigma > Time::ZERO);
    }

    /// δext: inputs arrive, `elapsed` after the last transition.
    pub fn delta_ext(&mut self, elapsed: Time, bag: &Bag, round: &mut Round) -> Sends {
        self.queue.advance(elapsed);
        let is_collision = bag.messages.len() > 1;
        self.respond(bag, is_collision, round)
    }

    /// δcon: inputs arrive just as ta runs out. The output has gone by then, so it cannot be preempted.
    pub fn delta_con(&mut self, bag: &Bag, round: &mut Round) -> Sends {
        self.delta_int();
        // A cell that only hears itself does not collide with anything.
        let hears_others = bag.from_neighbours.iter().any(|output| output.sender != self.id);
        let is_collision = hears_others || !bag.messages.is_empty();
        self.respond(bag, is_collision, round)
    }

    /// What δext and δcon share: take in the bag, compute, and delay the result.
    fn respond(&mut self, bag: &Bag, is_collision: bool, round: &mut Round) -> Sends {
        for output in &bag.from_neighbours {
            self.neighbourhood[output.port][output.neighbour] = output.value.clone();
        }
        // Of several messages on one port the first counts, so it is stored last.
        for (port, value) in bag.messages.iter().rev() {
            self.last_messages[*port] = value.clone();
        }
        let mut sends = Sends::new();
        if let Some(computation) = self.tau(bag, is_collision, &mut sends, round) {
            self.delay(computation, round);
        }
        sends
    }

    /// τ, the local computing function, or τcon in a collision. `None` if the cell has no result.
    fn tau(
        &mut self,
        bag: &Bag,
        is_collision: bool,
        sends: &mut Sends,
        round: &mut Round,
    ) -> Option<Computation> {
        let space = &round.model.spaces[self.id.space];
        if is_collision && let Some(confluent) = space.confluent {
            return self.run_rules(confluent, bag, sends, round);
        }
        let Some((port, value)) = bag.messages.first() else {
            return self.run_rules(space.section_of(self.id.index), bag, sends, round);
        };
        match space.port_rules.get(&(self.id.index, *port)) {
            Some(section) => self.run_rules(*section, bag, sends, round),
            // With no `portInTransition` rules, the message itself is the result.
            None => Some(Computation {
                values: vec![(0, value.clone())],
                kind: space.delay_kind,
                delay: Some(space.default_delay),
                lost_if_interrupted: Preempt::All,
            }),
        }
    }

    /// Fires the first true rule of `section`.
    fn run_rules(
        &mut self,
        section: SectionId,
        bag: &Bag,
        sends: &mut Sends,
        round: &mut Round,
    ) -> Option<Computation> {
        let cell = self.id;
        let space = &round.model.spaces[cell.space];
        let situation = Situation {
            neighbours: self.neighbourhood.clone(),
            own: if space.own_neighbour().is_some() { vec![] } else { self.published.clone() },
            weights: space.graph().map_or(vec![], |graph| graph.weights_of(cell.index).into()),
            variables: self.variables.clone(),
            position: space.lattice.coordinates(cell.index),
            time: round.now.time,
            inputs: self.last_messages.clone(),
            bag: bag.messages.clone(),
            key: Key::seed(round.experiment.seed)
                .with_name(&space.name)
                .at(round.now)
                .with(cell.index as u64),
            fixed_draws: vec![],
        };
        let mut evaluator = Evaluator::new(&situation, round.experiment.tolerance);
        let outcome = match evaluator.run(&space.rules, section) {
            Ok(outcome) => outcome,
            Err(fault) => {
                round.report.failures.push(Failure::Fault { cell, fault, situation });
                return None;
            }
        };
        *sends = evaluator.sends;
        match outcome {
            Outcome::Fired(firing) => {
                if !firing.variables.is_empty() {
                    self.variables = firing.variables;
                }
                let rule = space.rules.rule(firing.rule);
                let values = firing.results.into_vec();
                return Some(Computation {
                    values,
                    kind: rule.kind,
                    delay: firing.delay,
                    lost_if_interrupted: rule.preempt,
                });
            }
            Outcome::NoRule { excused: true } => round.report.kept_values.push((cell, section)),
            Outcome::NoRule { excused: false } => {
                round.report.failures.push(Failure::NoRule { cell, section, situation });
            }
        }
        None
    }

    /// If s′ is a change: takes it as s, preempts, and queues s′ for d.
    fn delay(&mut self, computation: Computation, round: &mut Round) {
        let Computation { mut values, kind, delay, lost_if_interrupted } = computation;
        // The papers compare every result with s. CD++ compares a transport result with the last output.
        let space = &round.model.spaces[self.id.space];
        let is_as_in_cdpp = space.semantics == Semantics::Cdpp;
        let old =
            if kind == DelayKind::Transport && is_as_in_cdpp { &self.published } else { &self.computed };
        values.retain(|(port, new)| self.is_change(&old[*port], new, round.experiment.tolerance));
        self.adapt_quantum(!values.is_empty(), round.experiment);
        if values.is_empty() {
            return;
        }

        for (port, value) in &values {
            self.computed[*port] = value.clone();
        }
        round.report.preemptions += self.queue.preempt();
        let Some(sigma) = delay else { return };
        let overtaken = if space.is_hybrid { self.queue.overtake(sigma) } else { 0 };
        round.report.preemptions += overtaken;
        if kind == DelayKind::Inertial || overtaken > 0 {
            // The entries that were just preempted may have carried changes of other ports.
            values = self.computed.iter().cloned().enumerate().collect();
        }
        self.queue.entries.push(Entry { sigma, values, kind, lost_if_interrupted });
    }

    /// With a quantum, only a value that crosses a multiple of it is a change.
    fn is_change(&self, old: &Value, new: &Value, tolerance: f64) -> bool {
        let is_same = |old: f64, new: f64| match self.quantum {
            Some(quantum) if quantum > 0.0 && (old / quantum).trunc() == (new / quantum).trunc() => true,
            _ => equal_within(old, new, tolerance),
        };
        !old.matches(new, is_same)
    }

    fn adapt_quantum(&mut self, has_changed: bool, experiment: &Experiment) {
        let factor =
            if has_changed { experiment.quantum_after_change } else { experiment.quantum_after_no_change };
        if let Some(quantum) = &mut self.quantum
            && *quantum > 0.0
            && factor != 1.0
        {
            // A quantum that reached zero or infinity could never come back.
            *quantum = (*quantum * factor).clamp(1e-100, 1e100);
        }
    }
}
