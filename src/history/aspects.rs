//! What the lanes of an atomic model follow.

use crate::atomic::Function;
use crate::engine::Simulation;
use crate::model::Model;
use crate::rules::ListFunction;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// Each transition, as a place in [`TRANSITIONS`].
    Transitions,
    /// The time advance in ms, after each transition; `?` while the model is passive.
    Sigma,
    /// Of a list, its length.
    Variable(usize),
}

/// The functions that a transition uses. The last is for input that no rule takes.
pub const TRANSITIONS: [&str; 4] = ["λ δint", "δext", "λ δcon", "ignored"];

impl Aspect {
    /// All that the model has.
    pub fn of(model: &Model, atomic: usize) -> impl Iterator<Item = Self> {
        let variables = 0..model.atomics[atomic].definition.variables().len();
        [Self::Transitions, Self::Sigma].into_iter().chain(variables.map(Self::Variable))
    }

    /// Just after a transition, or at the start.
    pub(super) fn read(self, simulation: &Simulation, atomic: usize) -> Option<Value> {
        let running = simulation.atomic(atomic);
        Some(match self {
            Self::Transitions => Value::Number(match running.step.function? {
                _ if running.step.is_ignored => 3.0,
                Function::Confluent => 2.0,
                Function::External => 1.0,
                Function::Internal | Function::Output => 0.0,
            }),
            Self::Sigma if running.step.is_ignored => return None,
            Self::Sigma => running
                .due
                .map_or(Value::Undefined, |due| ((due - running.last_transition).millis() as f64).into()),
            Self::Variable(variable) => {
                let value = &running.variables()[variable];
                let is_list = simulation.model().atomics[atomic].definition.behaviour()?.is_list(variable);
                if is_list { ListFunction::Length.apply(value, value) } else { value.clone() }
            }
        })
    }
}
