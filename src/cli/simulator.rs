//! What commands need of a simulator, which is the engine or, with `run --reference`, the formalism.

use std::sync::Arc;

use super::Failure;
use crate::engine::{Observer, Options, RunError, Simulation, Totals};
use crate::model::Model;
use crate::reference::{MOST_VALUES, Reference};
use crate::source::Diagnostic;
use crate::value::{Moment, Time, Value};

pub trait Simulator: Sized {
    fn start(model: Arc<Model>, options: Options) -> Result<Self, Failure>;
    fn step_instant(&mut self, observer: &mut dyn Observer) -> Result<(), RunError>;
    /// Checks the assertions that are due `at end`.
    fn finish(&mut self) -> Result<(), RunError>;
    fn model(&self) -> &Arc<Model>;
    fn time(&self) -> Time;
    fn next_moment(&self) -> Option<Moment>;
    fn totals(&self) -> Totals;
    fn notices(&self) -> &[Diagnostic];
    fn measures(&self) -> Vec<f64>;
    fn stopped_by(&self) -> Option<usize>;
    /// What each cell of a space has published on one port.
    fn values(&self, space: usize, port: usize) -> impl Iterator<Item = Value>;
}

impl Simulator for Simulation {
    fn start(model: Arc<Model>, options: Options) -> Result<Self, Failure> {
        Ok(Self::new(model, options))
    }

    fn step_instant(&mut self, observer: &mut dyn Observer) -> Result<(), RunError> {
        self.step_instant(observer).map(drop)
    }

    fn finish(&mut self) -> Result<(), RunError> {
        self.finish()
    }

    fn model(&self) -> &Arc<Model> {
        self.model()
    }

    fn time(&self) -> Time {
        self.time()
    }

    fn next_moment(&self) -> Option<Moment> {
        self.next_moment()
    }

    fn totals(&self) -> Totals {
        self.totals()
    }

    fn notices(&self) -> &[Diagnostic] {
        self.notices()
    }

    fn measures(&self) -> Vec<f64> {
        self.measures()
    }

    fn stopped_by(&self) -> Option<usize> {
        self.stopped_by()
    }

    fn values(&self, space: usize, port: usize) -> impl Iterator<Item = Value> {
        self.published(space, port).iter()
    }
}

impl Simulator for Reference {
    fn start(model: Arc<Model>, options: Options) -> Result<Self, Failure> {
        if Self::size(&model) > MOST_VALUES {
            let cause =
                "each of its cells keeps a copy of its neighbourhood, and these would pass about 3 GiB";
            return Err(Failure::Message(format!("this model is too large for --reference: {cause}")));
        }
        Ok(Self::new(model, &options))
    }

    fn step_instant(&mut self, observer: &mut dyn Observer) -> Result<(), RunError> {
        self.step_instant(observer)
    }

    fn finish(&mut self) -> Result<(), RunError> {
        Self::finish(self)
    }

    fn model(&self) -> &Arc<Model> {
        &self.model
    }

    fn time(&self) -> Time {
        self.root.now().unwrap_or_default().time
    }

    fn next_moment(&self) -> Option<Moment> {
        self.next_moment()
    }

    fn totals(&self) -> Totals {
        self.totals
    }

    fn notices(&self) -> &[Diagnostic] {
        self.notices.all()
    }

    fn measures(&self) -> Vec<f64> {
        self.measures()
    }

    fn stopped_by(&self) -> Option<usize> {
        self.stopped_by
    }

    fn values(&self, space: usize, port: usize) -> impl Iterator<Item = Value> {
        self.root.published(space, port).into_iter()
    }
}
