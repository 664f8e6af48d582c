//! Atomic DEVS models: the trait, the built-in kinds, and those that are written in the language.

mod behaviour;
mod cpu;
mod generator;
mod interval;
mod queue;
mod settings;
mod state;
mod transducer;

use std::sync::Arc;

pub(crate) use behaviour::{AtomicFault, Behaviour, Call, Function, Instance, Occasion};
pub use settings::Settings;
pub(crate) use state::{AtomicState, Definition};

use crate::random::Key;
use crate::value::{Time, Value};

/// A value on a port, which is an index into the model's [`inputs`](Atomic::inputs) or [`outputs`](Atomic::outputs).
pub type Message = (usize, Value);

/// An atomic model of Parallel DEVS.
///
/// A run is stepped back by cloning its models and replaying them, so a model must be `Clone`, keep all its state
/// in itself, and take its randomness from the [`Context`].
pub trait Atomic: CloneAtomic + Send + Sync + 'static {
    /// The names of the input ports.
    fn inputs(&self) -> &[&str];

    /// The names of the output ports.
    fn outputs(&self) -> &[&str];

    /// How long after its last transition the model is due; `None` while it only waits for input.
    fn time_advance(&self) -> Option<Time>;

    /// What the model emits when it is due, just before [`internal`](Self::internal).
    fn output(&self) -> Vec<Message>;

    /// The model is due.
    fn internal(&mut self, context: &mut Context);

    /// Messages arrived, `elapsed` after the last transition.
    fn external(&mut self, context: &mut Context, elapsed: Time, bag: &[Message]);

    /// Messages arrived just as the model was due.
    fn confluent(&mut self, context: &mut Context, bag: &[Message]) {
        self.internal(context);
        self.external(context, Time::ZERO, bag);
    }
}

/// Implemented for every [`Atomic`] that is `Clone`.
pub trait CloneAtomic {
    /// A copy of the model in its present state.
    fn clone_atomic(&self) -> Box<dyn Atomic>;
}

impl<T: Atomic + Clone> CloneAtomic for T {
    fn clone_atomic(&self) -> Box<dyn Atomic> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Atomic> {
    fn clone(&self) -> Self {
        (**self).clone_atomic()
    }
}

/// What the simulator offers a model during a transition.
#[derive(Debug)]
pub struct Context {
    time: Time,
    key: Key,
}

impl Context {
    pub(crate) fn new(time: Time, key: Key) -> Self {
        Self { time, key }
    }

    /// The simulated time.
    pub fn time(&self) -> Time {
        self.time
    }

    /// A number from 0 up to 1 that is the same whenever the run is repeated with the same seed.
    pub fn random(&mut self) -> f64 {
        self.next_key().unit()
    }

    fn next_key(&mut self) -> Key {
        self.key = self.key.with(0);
        self.key
    }
}

type Build = dyn Fn(&mut Settings) -> Box<dyn Atomic> + Send + Sync;

/// The kinds that `name@Kind` can name. The default has `Generator`, `Queue`, `CPU` and `Transducer`.
#[derive(Clone)]
pub struct AtomicKinds(Vec<(String, Arc<Build>)>);

impl Default for AtomicKinds {
    fn default() -> Self {
        Self(Vec::new())
            .with("Generator", generator::Generator::new)
            .with("Queue", queue::Queue::new)
            .with("CPU", cpu::Cpu::new)
            .with("Transducer", transducer::Transducer::new)
    }
}

impl AtomicKinds {
    /// Adds a kind, or replaces the one of that name. `build` reads the clauses of each component's section.
    pub fn with<A: Atomic>(
        mut self,
        kind: &str,
        build: impl Fn(&mut Settings) -> A + Send + Sync + 'static,
    ) -> Self {
        self.0.retain(|(name, _)| !name.eq_ignore_ascii_case(kind));
        self.0.push((kind.into(), Arc::new(move |settings| Box::new(build(settings)))));
        self
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn find(&self, kind: &str) -> Option<(&str, &Build)> {
        self.0
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(kind))
            .map(|(name, build)| (name.as_str(), &**build))
    }
}
