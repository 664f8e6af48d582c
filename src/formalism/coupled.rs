//! The hierarchy: a coordinator for each coupled model, whose children are simulators or further coordinators.

use std::collections::BTreeMap;

use super::atomic::AtomicSimulator;
use super::space::SpaceCoordinator;
use super::{Experiment, Message, Round, Selection};
use crate::model::{ComponentKind, Model, Side};
use crate::value::Time;

/// By component, the messages that have reached its input ports in this round.
pub type Inputs<'a> = BTreeMap<usize, Vec<&'a Message>>;

/// What drives one component. A parent treats all three kinds alike, since DEVS is closed under coupling: a coupled
/// model behaves as an atomic one does.
#[derive(Clone)]
pub enum Processor {
    Atomic {
        component: usize,
        simulator: AtomicSimulator,
    },
    Space {
        component: usize,
        coordinator: SpaceCoordinator,
    },
    /// The coordinator of a coupled model. Its children are in `select` order.
    Coupled {
        children: Vec<Processor>,
    },
}

impl Processor {
    pub fn new(model: &Model, component: usize, experiment: &Experiment) -> Self {
        match model.network.components[component].kind {
            ComponentKind::Atomic(index) => {
                Self::Atomic { component, simulator: AtomicSimulator::new(model, index, experiment) }
            }
            ComponentKind::Space(index) => {
                Self::Space { component, coordinator: SpaceCoordinator::new(model, index, experiment) }
            }
            ComponentKind::Coupled => {
                let children = &model.network.components[component].children;
                let children = children.iter().map(|child| Self::new(model, *child, experiment)).collect();
                Self::Coupled { children }
            }
        }
    }

    /// tN: when it is next imminent.
    pub fn next_time(&self) -> Time {
        match self {
            Self::Atomic { simulator, .. } => simulator.next_time(),
            Self::Space { coordinator, .. } => coordinator.next_time(),
            Self::Coupled { children } => children.iter().map(Self::next_time).min().unwrap_or(Time::NEVER),
        }
    }

    /// select: breaks the tie between all that is imminent, in a serial run.
    pub fn select(&self, model: &Model, now: Time) -> Option<Selection> {
        match self {
            Self::Atomic { simulator, .. } => simulator.select(now),
            Self::Space { coordinator, .. } => coordinator.select(model, now),
            Self::Coupled { children } => children.iter().find_map(|child| child.select(model, now)),
        }
    }

    /// The first half of a round: collects λ of every selected model that is imminent.
    pub fn output(&mut self, selection: Selection, round: &mut Round, outputs: &mut Vec<Message>) {
        match self {
            Self::Atomic { simulator, .. } => simulator.output(selection, round, outputs),
            Self::Space { coordinator, .. } => coordinator.output(selection, round, outputs),
            Self::Coupled { children } => {
                for child in children {
                    child.output(selection, round, outputs);
                }
            }
        }
    }

    /// The second half: every model that was imminent or has inputs makes one transition.
    pub fn transition(&mut self, inputs: &Inputs, round: &mut Round) {
        let inputs_of = |component: &usize| inputs.get(component).map_or(&[][..], Vec::as_slice);
        match self {
            Self::Atomic { component, simulator } => simulator.transition(inputs_of(component), round),
            Self::Space { component, coordinator } => coordinator.transition(inputs_of(component), round),
            Self::Coupled { children } => {
                for child in children {
                    child.transition(inputs, round);
                }
            }
        }
    }

    /// Every cell space at or below this one.
    pub fn spaces(&self) -> Vec<&SpaceCoordinator> {
        match self {
            Self::Atomic { .. } => vec![],
            Self::Space { coordinator, .. } => vec![coordinator],
            Self::Coupled { children } => children.iter().flat_map(Self::spaces).collect(),
        }
    }
}

/// Z: carries each output along links, up and down the hierarchy, and returns what arrives at input ports.
///
/// A bag has no order, but "the first message" has a meaning in CD++. So external events come first, and then
/// senders in the order of their names, which does not depend on how the models are nested.
pub fn translate(mut outputs: Vec<Message>, round: &mut Round) -> Vec<Message> {
    let network = &round.model.network;
    outputs.sort_by_cached_key(|message| match message.pin.side {
        Side::Input => None,
        Side::Output => {
            Some((network.components[message.pin.component].name.to_lowercase(), message.pin.cell))
        }
    });
    let mut arrived = Vec::new();
    for Message { pin, value } in outputs {
        let mut reached = network.follow(pin);
        round.report.messages.extend(reached.iter().map(|pin| (*pin, value.clone())));
        reached.sort();
        for pin in reached {
            if pin.side == Side::Input {
                arrived.push(Message { pin, value: value.clone() });
            }
        }
    }
    arrived
}
