//! Runs `formalism` with the engine's options, observers and errors, so that either can stand in for the other.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::engine::{Event, Notices, Observer, Options, RunError, RunErrorKind, Totals, blame};
use crate::formalism::{Experiment, Failure, Report, RootCoordinator};
use crate::measure::{Breach, Gauge, Plain, Scene};
use crate::model::{Channel, Model};
use crate::value::{Column, Moment, Time};

/// Each cell of the formalism keeps its own copy of what its neighbours hold. This many copies take about 3 GiB.
pub const MOST_VALUES: usize = 1 << 27;

pub struct Reference {
    pub model: Arc<Model>,
    pub root: RootCoordinator,
    pub totals: Totals,
    pub notices: Notices,
    /// Which of the model's stops has ended the run.
    pub stopped_by: Option<usize>,
    /// An assertion that will fail before the next round, or that has failed.
    breach: Option<Breach>,
    options: Options,
}

impl Reference {
    /// About how many values the formalism would hold for this model.
    pub fn size(model: &Model) -> usize {
        /// What the rest of a cell takes, in the size of values.
        const OVERHEAD: usize = 24;
        let size = |space: &crate::model::Space| {
            space.lattice.cells() * (OVERHEAD + (space.ports.len() + 1) * (space.usual_neighbours() + 3))
        };
        model.spaces.iter().map(size).sum()
    }

    pub fn new(model: Arc<Model>, options: &Options) -> Self {
        let experiment = Experiment {
            events: options.events.clone(),
            seed: options.seed,
            tolerance: options.tolerance,
            quantum: options.quantum,
            quantum_after_change: options.dynamic_quantum.map_or(1.0, |dynamic| dynamic.after_change),
            quantum_after_no_change: options.dynamic_quantum.map_or(1.0, |dynamic| dynamic.after_no_change),
            serial: options.serial,
            max_rounds: options.max_rounds.max(1),
        };
        Self {
            root: RootCoordinator::new(model.clone(), experiment),
            model,
            totals: Totals::default(),
            notices: Notices::default(),
            stopped_by: None,
            breach: None,
            options: options.clone(),
        }
    }

    /// Runs one round, if there is one. The observer hears every `Published` and `Message`, and nothing else.
    pub fn step_round(&mut self, observer: &mut dyn Observer) -> Result<(), RunError> {
        if let Some(breach) = &self.breach {
            return Err(self.error_of(breach.clone()));
        }
        if self.stopped_by.is_some() {
            return Ok(());
        }
        let before = self.root.now();
        let Some(Report { published, messages, preemptions, kept_values, failures }) = self.root.step()
        else {
            return Ok(());
        };
        let at = self.root.now().unwrap_or_default();
        if self.root.now() != before {
            self.totals.rounds += 1;
            self.totals.instants += u64::from(at.round == 0);
        }
        self.totals.preemptions += preemptions;
        for publication in &published {
            let (cell, port, is_change) = (publication.cell, publication.port, publication.is_change);
            self.totals.changes += u64::from(is_change && at != Moment::default());
            observer.event(at, Event::Published { cell, port, value: &publication.value, is_change });
        }
        for (pin, value) in &messages {
            observer.event(at, Event::Message { pin: *pin, value });
        }
        for (cell, section) in kept_values {
            self.notices.kept_value(&self.model, cell, section, at.time);
        }
        if let Some(failure) = failures.into_iter().next() {
            return Err(RunError::new(at, failure.cell(), self.error_kind(failure)));
        }
        let has_conditions = !(self.model.stops.is_empty() && self.model.assertions.is_empty());
        if has_conditions && self.root.next_moment().is_none_or(|next| next.round == 0) {
            self.stopped_by = self.with_scene(|scene| Plain.stop(scene));
            let next = match self.stopped_by {
                Some(_) => at.time + Time::from_millis(1),
                None => self.root.next_moment().map_or(Time::NEVER, |next| next.time),
            };
            self.breach = self.with_scene(|scene| Plain.breach(scene, next, self.next_moment().is_none()));
        }
        self.breach
            .clone()
            .filter(|breach| breach.time == at.time)
            .map_or(Ok(()), |breach| Err(self.error_of(breach)))
    }

    /// For a run that is cut off at a stop time: checks the assertions that are due `at end`.
    pub fn finish(&self) -> Result<(), RunError> {
        self.with_scene(|scene| Plain.breach(scene, scene.time, true))
            .map_or(Ok(()), |breach| Err(self.error_of(breach)))
    }

    fn error_of(&self, breach: Breach) -> RunError {
        let culprits = self.with_scene(|scene| blame(&breach, &self.model, &self.options, &[], scene));
        let at = self.root.now().unwrap_or_default().max(Moment { time: breach.time, round: 0 });
        RunError::of_breach(at, breach, culprits)
    }

    pub fn next_moment(&self) -> Option<Moment> {
        let of_breach = self.breach.as_ref().map(|breach| Moment { time: breach.time, round: 0 });
        of_breach.or(self.root.next_moment().filter(|_| self.stopped_by.is_none()))
    }

    pub fn measures(&self) -> Vec<f64> {
        self.with_scene(|scene| Plain.measures(scene))
    }

    fn with_scene<T>(&self, read: impl FnOnce(Scene) -> T) -> T {
        let mut columns = BTreeMap::new();
        for (index, space) in self.model.spaces.iter().enumerate() {
            for port in 0..space.ports.len() {
                columns.insert((index, Channel::Port(port)), Column::of(&self.root.published(index, port)));
            }
            for variable in 0..space.variables.len() {
                columns.insert(
                    (index, Channel::Variable(variable)),
                    Column::of(&self.root.variable(index, variable)),
                );
            }
        }
        let column = &|space, channel| &columns[&(space, channel)];
        let time = self.root.now().unwrap_or_default().time;
        read(Scene { model: &self.model, column, time, tolerance: self.options.tolerance })
    }

    /// Runs the rounds of the next instant.
    pub fn step_instant(&mut self, observer: &mut dyn Observer) -> Result<(), RunError> {
        self.step_round(observer)?;
        while self.root.next_moment().is_some_and(|next| next.round > 0) {
            self.step_round(observer)?;
        }
        Ok(())
    }

    fn error_kind(&self, failure: Failure) -> RunErrorKind {
        match failure {
            Failure::NoRule { section, situation, .. } => RunErrorKind::NoRule { section, situation },
            Failure::Fault { fault, situation, .. } => RunErrorKind::Fault { fault, situation },
            Failure::Atomic { atomic, fault, variables } => RunErrorKind::Atomic { atomic, fault, variables },
            Failure::EndlessInstant => {
                RunErrorKind::EndlessInstant { rounds: self.options.max_rounds, rule: None, atomic: None }
            }
        }
    }
}
