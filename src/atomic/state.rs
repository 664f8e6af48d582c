//! An atomic model in a run, whether it is written in Rust or in the language. Both simulators drive this.

use std::sync::Arc;

use super::behaviour::{AtomicFault, Behaviour, Call, Function, Instance, Occasion, check_lengths};
use super::{Atomic, Context, Message};
use crate::rules::{RuleBook, Situation};
use crate::value::{Time, Value};

/// An atomic model before its run.
#[derive(Clone)]
pub enum Definition {
    Coded(Box<dyn Atomic>),
    Written(Instance),
}

#[derive(Clone)]
pub enum AtomicState {
    Coded(Box<dyn Atomic>),
    Written(Written),
}

#[derive(Clone)]
pub struct Written {
    behaviour: Arc<Behaviour>,
    variables: Vec<Value>,
    /// The time advance, as last worked out. It is kept, since it may have been drawn.
    sigma: Result<Option<Time>, AtomicFault>,
}

impl Definition {
    pub fn behaviour(&self) -> Option<&Arc<Behaviour>> {
        match self {
            Self::Coded(_) => None,
            Self::Written(instance) => Some(&instance.behaviour),
        }
    }

    /// The names of its inputs, and of its outputs.
    pub fn ports(&self) -> [Vec<String>; 2] {
        match self {
            Self::Coded(atomic) => [atomic.inputs(), atomic.outputs()]
                .map(|ports| ports.iter().map(|port| port.to_string()).collect()),
            Self::Written(Instance { behaviour, .. }) => {
                [behaviour.inputs.clone(), behaviour.outputs.clone()]
            }
        }
    }

    pub fn rules(&self) -> Option<&RuleBook> {
        self.behaviour().map(|behaviour| &behaviour.rules)
    }

    /// The state of a model that is written in Rust cannot be seen.
    pub fn variables(&self) -> &[String] {
        self.behaviour().map_or(&[], |behaviour| &behaviour.variables)
    }

    pub fn start(&self, occasion: Occasion) -> AtomicState {
        match self {
            Self::Coded(atomic) => AtomicState::Coded(atomic.clone()),
            Self::Written(instance) => {
                let behaviour = instance.behaviour.clone();
                let variables = instance.start(occasion);
                let sigma = behaviour.advance(&variables, occasion);
                AtomicState::Written(Written { behaviour, variables, sigma })
            }
        }
    }
}

impl AtomicState {
    pub fn variables(&self) -> &[Value] {
        match self {
            Self::Coded(_) => &[],
            Self::Written(written) => &written.variables,
        }
    }

    /// Whether its time advance is negative or undefined.
    pub fn is_faulty(&self) -> bool {
        matches!(self, Self::Written(Written { sigma: Err(_), .. }))
    }

    /// ta; `None` while it is passive. A model that starts faulty is due at once, and its transition fails.
    pub fn time_advance(&self) -> Option<Time> {
        match self {
            Self::Coded(atomic) => atomic.time_advance(),
            Self::Written(written) => *written.sigma.as_ref().unwrap_or(&Some(Time::ZERO)),
        }
    }

    /// λ. Here and below, each list of rules that is tried is added to `calls`.
    pub fn output(&self, occasion: Occasion, calls: &mut Vec<Call>) -> Vec<Message> {
        match self {
            Self::Coded(atomic) => {
                // A model from outside may have built a NaN or a tuple of one item by hand.
                let tidied = |(port, value): Message| match value.items() {
                    [] | [_] => (port, value.number().into()),
                    _ => (port, value),
                };
                atomic.output().into_iter().map(tidied).collect()
            }
            Self::Written(written @ Written { sigma: Ok(Some(sigma)), .. }) => {
                let situation = written.situation(occasion, *sigma, &[]);
                let (call, messages) = written.behaviour.output(situation, occasion.tolerance);
                calls.push(call);
                messages
            }
            Self::Written(_) => vec![],
        }
    }

    /// δint, δext or δcon, `elapsed` after the last transition. `false` if the input is ignored, so that the clock
    /// runs on.
    pub fn transition(
        &mut self,
        function: Function,
        occasion: Occasion,
        elapsed: Time,
        bag: &[Message],
        calls: &mut Vec<Call>,
    ) -> Result<bool, AtomicFault> {
        let atomic = match self {
            Self::Coded(atomic) => atomic,
            Self::Written(written) => return written.transition(function, occasion, elapsed, bag, calls),
        };
        let context = &mut Context::new(occasion.time, occasion.key);
        match function {
            Function::External => atomic.external(context, elapsed, bag),
            Function::Confluent => atomic.confluent(context, bag),
            _ => atomic.internal(context),
        }
        Ok(true)
    }

    /// About how many bytes a clone takes. It is a guess, since a model in Rust may hold anything.
    pub fn memory(&self) -> usize {
        match self {
            Self::Coded(atomic) => size_of_val(&**atomic),
            Self::Written(written) => {
                written.variables.iter().map(|value| size_of::<Value>() + size_of_val(value.items())).sum()
            }
        }
    }
}

impl Written {
    fn transition(
        &mut self,
        function: Function,
        occasion: Occasion,
        elapsed: Time,
        bag: &[Message],
        calls: &mut Vec<Call>,
    ) -> Result<bool, AtomicFault> {
        self.sigma.clone()?;
        let mut apply = |this: &mut Self, function, elapsed, bag: &[Message]| {
            let situation = this.situation(occasion, elapsed, bag);
            let call =
                this.behaviour.transition(function, situation, occasion.tolerance, &mut this.variables);
            let has_fired = !call.fired.is_empty();
            if has_fired {
                this.sigma = this.behaviour.advance(&this.variables, occasion);
            }
            calls.push(call);
            has_fired
        };
        if !apply(self, function, elapsed, bag) {
            if function == Function::External {
                return Ok(false);
            }
            if function == Function::Internal || !apply(self, Function::Internal, elapsed, &[]) {
                return Err(AtomicFault::NoInternalRule);
            }
            apply(self, Function::External, Time::ZERO, bag);
        }
        check_lengths(&self.variables)?;
        self.sigma.clone().and(Ok(true))
    }

    fn situation(&self, occasion: Occasion, elapsed: Time, bag: &[Message]) -> Situation {
        let remaining = match self.sigma {
            Ok(Some(sigma)) => (sigma - elapsed).millis() as f64,
            Ok(None) => f64::MAX,
            // Halfway through a collision. `external` may yet mend it.
            Err(_) => f64::NAN,
        };
        let clocks = [Value::from(elapsed.millis() as f64), Value::from(remaining)];
        Situation { bag: bag.to_vec(), ..occasion.situation([&self.variables[..], &clocks].concat()) }
    }
}
