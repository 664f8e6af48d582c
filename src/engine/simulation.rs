//! A run as its users see it: it steps, and its cells can be read.

use std::sync::{Arc, OnceLock, PoisonError};

use super::assertions::blame;
use super::atomics::RunningAtomic;
use super::error::RunError;
use super::kernels::SpeedReport;
use super::observer::{Observer, Reporter};
use super::options::{Injection, Options};
use super::round::{Round, RunState, Totals};
use super::state::{Entry, SpaceState};
use super::wiring::Wiring;
use crate::measure::{Breach, Gauge, Meter, Scene};
use crate::model::{CellId, Channel, Due, Model, RuleOwner};
use crate::rules::Situation;
use crate::source::Diagnostic;
use crate::value::{Column, Moment, Time};

/// A run between two rounds. A clone is a checkpoint: it goes on exactly as the original would.
#[derive(Clone)]
pub struct Simulation {
    model: Arc<Model>,
    wiring: Arc<Wiring>,
    options: Arc<Options>,
    state: RunState,
    /// In order of time and then of cell.
    injections: Arc<[Injection]>,
    /// The time of the last round that took injections.
    injected_at: Option<Time>,
    failure: Option<RunError>,
    /// Which of the model's stops has ended the run.
    stopped_by: Option<usize>,
    /// An assertion that will fail before the next round. The run has a last, empty round at its time.
    coming_breach: Option<Breach>,
    /// The cells that break an assertion. They take long to find, so checkpoints share them.
    culprits: Arc<OnceLock<Vec<CellId>>>,
}

impl Simulation {
    /// A run before its first round. The cells already show their initial values.
    pub fn new(model: Arc<Model>, options: Options) -> Self {
        let wiring = Wiring::new(&model);
        Self {
            state: RunState::new(&model, &wiring, &options),
            model,
            wiring: Arc::new(wiring),
            options: Arc::new(options),
            injections: Arc::new([]),
            injected_at: None,
            failure: None,
            stopped_by: None,
            coming_breach: None,
            culprits: Arc::default(),
        }
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The last round that ran, or failed; `None` before the first.
    pub fn now(&self) -> Option<Moment> {
        self.state.now
    }

    pub fn time(&self) -> Time {
        self.now().unwrap_or_default().time
    }

    /// The round that would run next; `None` if nothing is scheduled, or the run has failed or met a `stop`.
    #[inline]
    pub fn next_moment(&self) -> Option<Moment> {
        let Some(now) = self.now() else { return Some(Moment::default()) };
        let mut time = self.state.next_due(&self.options);
        if let Some(injection) = self.waiting_injections().first() {
            time = time.min(injection.time);
        }
        if let Some(breach) = &self.coming_breach {
            time = time.min(breach.time);
        }
        if time == Time::NEVER || self.failure.is_some() || self.stopped_by.is_some() {
            return None;
        }
        Some(Moment { time, round: if time == now.time { now.round.saturating_add(1) } else { 0 } })
    }

    /// Whether no further round will run at the present time.
    pub fn is_at_end_of_instant(&self) -> bool {
        match (self.now(), self.next_moment()) {
            (Some(now), Some(next)) => next.time > now.time,
            (_, next) => next.is_none(),
        }
    }

    /// Runs one round; `false` if there was none to run. After an error, every call returns that error.
    pub fn step_round(&mut self, observer: &mut dyn Observer) -> Result<bool, RunError> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let Some(moment) = self.next_moment() else { return Ok(false) };
        self.run_round(moment, observer)?;
        Ok(true)
    }

    fn run_round(&mut self, at: Moment, observer: &mut dyn Observer) -> Result<(), RunError> {
        crate::platform::take_turns();
        if let Some(breach) = self.coming_breach.take()
            && self.next_moment().is_none_or(|next| next.time > at.time)
        {
            self.state.now = Some(at);
            return self.fail(breach);
        }
        // Injections wait until the instant is otherwise over.
        let is_for_injections = !self.injections.is_empty()
            && self.now().is_some()
            && self.state.next_due(&self.options) > at.time;
        let first_waiting = self.injections.len() - self.waiting_injections().len();
        let mut round = Round {
            model: &self.model,
            wiring: &self.wiring,
            options: &self.options,
            state: &mut self.state,
            reporter: Reporter::new(at, observer),
        };
        let result = if is_for_injections {
            let waiting = &self.injections[first_waiting..];
            self.injected_at = Some(at.time);
            round.inject(&waiting[..waiting.partition_point(|injection| injection.time <= at.time)])
        } else {
            round.run()
        };
        if let Err(error) = &result {
            self.failure = Some(error.clone());
        } else if !(self.model.stops.is_empty() && self.model.assertions.is_empty())
            && self.is_at_end_of_instant()
        {
            return self.end_instant();
        }
        result
    }

    fn end_instant(&mut self) -> Result<(), RunError> {
        self.stopped_by = self.with_meter(Meter::stop);
        let next = match self.stopped_by {
            Some(_) => self.time() + Time::from_millis(1),
            None => self.state.next_due(&self.options),
        };
        let is_end = self.next_moment().is_none();
        match self.with_meter(|meter, scene| meter.breach(scene, next, is_end)) {
            Some(breach) if breach.time == self.time() => return self.fail(breach),
            breach => self.coming_breach = breach,
        }
        Ok(())
    }

    /// For a run that is cut off at a stop time: checks the assertions that are due `at end`.
    pub fn finish(&mut self) -> Result<(), RunError> {
        let now = self.time();
        match self.with_meter(|meter, scene| meter.breach(scene, now, true)) {
            Some(breach) if self.failure.is_none() => self.fail(breach),
            _ => Ok(()),
        }
    }

    fn fail(&mut self, breach: Breach) -> Result<(), RunError> {
        let find = || {
            self.with_meter(|_, scene| blame(&breach, &self.model, &self.options, &self.injections, scene))
        };
        let is_blamed = self.model.assertions[breach.assertion].due == Due::Always;
        let culprits = if is_blamed { self.culprits.get_or_init(find).clone() } else { vec![] };
        let error = RunError::of_breach(self.now().unwrap_or_default(), breach, culprits);
        self.failure = Some(error.clone());
        Err(error)
    }

    /// Runs to the end of the present instant or, if that has been reached, of the next.
    pub fn step_instant(&mut self, observer: &mut dyn Observer) -> Result<bool, RunError> {
        let stepped = self.step_round(observer)?;
        while !self.is_at_end_of_instant() {
            self.step_round(observer)?;
        }
        Ok(stepped)
    }

    /// Runs every round up to and including those at `time`.
    pub fn run_until(&mut self, time: Time, observer: &mut dyn Observer) -> Result<(), RunError> {
        while let Some(next) = self.next_moment()
            && next.time <= time
        {
            self.run_round(next, observer)?;
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Replaces the injections. Those of one time enter together, in a round of their own once that instant is
    /// otherwise over, so the rounds before it are the same with them and without.
    ///
    /// The result is that of a straight run only if the lists agree on everything that this run has passed.
    pub fn set_injections(&mut self, mut injections: Vec<Injection>) {
        injections.retain(|Injection { cell, port, .. }| match self.model.spaces.get(cell.space) {
            Some(space) => cell.index < space.lattice.cells() && *port < space.ports.len(),
            None => false,
        });
        injections.sort_by_key(|injection| (injection.time, injection.cell));
        if *self.injections != injections[..] {
            self.culprits = Arc::default();
        }
        self.injections = injections.into();
        // The instant is then not over, as it would not have been in a straight run.
        if self.waiting_injections().first().is_some_and(|injection| injection.time == self.time()) {
            self.stopped_by = None;
            self.failure.take_if(|failure| failure.is_assertion());
        }
    }

    #[inline]
    fn waiting_injections(&self) -> &[Injection] {
        let has_passed =
            |injection: &Injection| injection.time < self.time() || Some(injection.time) <= self.injected_at;
        &self.injections[self.injections.partition_point(has_passed)..]
    }

    pub fn published(&self, space: usize, port: usize) -> &Column {
        &self.state.spaces[space].ports[port].published
    }

    pub fn computed(&self, space: usize, port: usize) -> &Column {
        &self.state.spaces[space].ports[port].computed
    }

    pub fn variable(&self, space: usize, variable: usize) -> &Column {
        &self.state.spaces[space].variables[variable]
    }

    pub fn column(&self, space: usize, channel: Channel) -> &Column {
        self.state.spaces[space].column(channel)
    }

    /// The present value of each of the model's measures; NaN is `?`.
    pub fn measures(&self) -> Vec<f64> {
        self.with_meter(Meter::measures)
    }

    /// Lends the run's meter, and the cells as they are now.
    pub fn with_meter<T>(&self, read: impl FnOnce(&mut Meter, Scene) -> T) -> T {
        let column = &|space, channel| self.column(space, channel);
        let scene =
            Scene { model: &self.model, column, time: self.time(), tolerance: self.options.tolerance };
        read(&mut self.state.meter.lock().unwrap_or_else(PoisonError::into_inner), scene)
    }

    /// Which of the model's stops has ended the run.
    pub fn stopped_by(&self) -> Option<usize> {
        self.stopped_by
    }

    /// The cell's waiting entries, in the order they were scheduled. It may have to search all those of its space.
    pub fn queue(&self, cell: CellId) -> Vec<Entry> {
        self.state.spaces[cell.space].queue(&self.model.spaces[cell.space], cell.index)
    }

    /// Calls `visit` with the cell and the due time of every waiting entry, in no promised order.
    pub fn for_each_waiting(&self, space: usize, visit: impl FnMut(usize, Time)) {
        self.state.spaces[space].for_each_waiting(visit);
    }

    /// What the cell's rules would see if they were evaluated now, with no message.
    pub fn situation(&self, cell: CellId) -> Situation {
        let space = &self.model.spaces[cell.space];
        let mut situation = space.blank_situation();
        let moment = self.now().unwrap_or_default();
        self.state.spaces[cell.space].observe(space, cell.index, moment, &mut situation, &mut vec![]);
        situation
    }

    /// How often each rule has fired. For a space it is empty unless [`Options::count_firings`] is set.
    pub fn firings(&self, owner: RuleOwner) -> &[u64] {
        match owner {
            RuleOwner::Space(space) => &self.state.spaces[space].firings,
            RuleOwner::Atomic(atomic) => &self.state.atomics[atomic].firings,
        }
    }

    /// By its index among the model's atomic models.
    pub fn atomic(&self, atomic: usize) -> &RunningAtomic {
        &self.state.atomics[atomic]
    }

    pub fn totals(&self) -> Totals {
        self.state.totals
    }

    /// The warnings of the run so far, each given once.
    pub fn notices(&self) -> &[Diagnostic] {
        self.state.notices.all()
    }

    pub fn failure(&self) -> Option<&RunError> {
        self.failure.as_ref()
    }

    /// Which paths have served a space so far, and what kept it from faster ones.
    pub fn speed_report(&self, space: usize) -> SpeedReport {
        self.state.kernels[space].report(&self.model.spaces[space], &self.options)
    }

    /// About how many bytes a clone takes.
    pub fn memory(&self) -> usize {
        let spaces: usize = self.state.spaces.iter().map(SpaceState::memory).sum();
        let atomics: usize = self.state.atomics.iter().map(RunningAtomic::memory).sum();
        size_of::<Self>() + spaces + atomics + self.state.event_list.memory()
    }

    /// Everything that the rest of the run depends on, as text that tests can compare.
    #[cfg(test)]
    pub fn describe(&self) -> String {
        let (now, next) = (self.now(), self.next_moment());
        let RunState { totals, sent, spaces, .. } = &self.state;
        let mut text = format!("{now:?} next {next:?} {totals:?} {:?} sent {sent:?}\n", self.failure);
        for (space, state) in spaces.iter().enumerate() {
            let ports = state.ports.iter().flat_map(|port| [&port.published, &port.computed]);
            for column in ports.chain(&state.variables).chain(&state.quanta) {
                text += &format!("{:?}\n", column.iter().collect::<Vec<_>>());
            }
            let mut waiting = std::collections::BTreeSet::new();
            state.for_each_waiting(|index, _| _ = waiting.insert(index));
            for index in waiting {
                text += &format!("{index}: {:?}\n", self.queue(CellId { space, index }));
            }
            text += &format!("{:?}\n", state.firings);
        }
        text
    }
}
