//! Runs a model in rounds, and reports to an observer. Knows nothing of files or windows.

mod agenda;
mod atomics;
mod audit;
mod cells;
mod delays;
mod error;
mod evaluation;
mod fast;
mod lookahead;
mod observer;
mod options;
mod round;
mod serial;
#[cfg(test)]
mod tests;
mod waking;

use std::sync::Arc;

pub use agenda::Entry;
pub use error::{RunError, RunErrorKind};
pub use observer::{Cause, Evaluation, Event, Interest, Observer, Unobserved};
pub use options::{DynamicQuantum, Injection, Options};

use self::atomics::Atomics;
use self::audit::Notices;
use self::cells::{Cells, Scratch};
use self::fast::Fast;
use self::waking::Waking;
use crate::model::{CellId, Model, Pin};
use crate::rules::Situation;
use crate::source::Diagnostic;
use crate::value::{Column, Moment, Time, Value};

/// A run between two rounds. A clone is a checkpoint: it goes on exactly as the original would.
#[derive(Clone)]
pub struct Simulation {
    model: Arc<Model>,
    options: Arc<Options>,
    spaces: Vec<Cells>,
    /// By space.
    fast: Vec<Option<Fast>>,
    waking: Scratch<Waking>,
    atomics: Atomics,
    /// How many external events have entered.
    events_entered: usize,
    injections: Arc<[Injection]>,
    /// The time of the last round that took injections.
    injected_at: Option<Time>,
    /// What `send` emitted in the last round, to arrive in the next.
    sent: Vec<(Pin, Value)>,
    now: Option<Moment>,
    /// In a serial run, how often each cell or component has gone in this instant.
    turns: serial::Turns,
    totals: Totals,
    notices: Notices,
    failure: Option<RunError>,
}

/// Counts since the start of the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub rounds: u64,
    pub instants: u64,
    /// Published values that differed from the one before; initial values are not counted.
    pub changes: u64,
    pub preemptions: u64,
}

impl Simulation {
    /// A run before its first round. The cells already show their initial values.
    pub fn new(model: Arc<Model>, options: Options) -> Self {
        let fast: Vec<_> = model.spaces.iter().map(|space| Fast::new(space, &options)).collect();
        let cells = |(space, fast): (_, &Option<Fast>)| {
            Cells::new(space, &options, fast.as_ref().is_some_and(Fast::keeps_a_beat))
        };
        Self {
            spaces: model.spaces.iter().zip(&fast).map(cells).collect(),
            fast,
            waking: Scratch::default(),
            atomics: Atomics::new(&model),
            model,
            options: Arc::new(options),
            events_entered: 0,
            injections: Arc::new([]),
            injected_at: None,
            sent: vec![],
            now: None,
            turns: serial::Turns::default(),
            totals: Totals::default(),
            notices: Notices::default(),
            failure: None,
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
        self.now
    }

    pub fn time(&self) -> Time {
        self.now.unwrap_or_default().time
    }

    /// The round that would run next; `None` if nothing is scheduled or the run has failed.
    #[inline]
    pub fn next_moment(&self) -> Option<Moment> {
        let Some(now) = self.now else { return Some(Moment::default()) };
        let mut time = self.next_due();
        if !self.injections.is_empty() {
            time = time
                .into_iter()
                .chain(self.waiting_injections().first().map(|injection| injection.time))
                .min();
        }
        let time = time.filter(|_| self.failure.is_none())?;
        Some(Moment { time, round: if time == now.time { now.round.saturating_add(1) } else { 0 } })
    }

    /// When anything but an injection is next due.
    #[inline]
    fn next_due(&self) -> Option<Time> {
        let mut due = self.options.events.get(self.events_entered).map_or(Time::NEVER, |event| event.time);
        for cells in &self.spaces {
            due = due.min(cells.next_due().unwrap_or(Time::NEVER));
        }
        due = due.min(self.atomics.next_due().unwrap_or(Time::NEVER));
        if self.sent.is_empty() { Some(due).filter(|due| *due != Time::NEVER) } else { Some(self.time()) }
    }

    /// Whether no further round will run at the present time.
    pub fn is_at_end_of_instant(&self) -> bool {
        self.next_moment().is_none_or(|next| self.now.is_some_and(|now| next.time > now.time))
    }

    /// Runs one round; `false` if there was none to run. After an error, every call returns that error.
    pub fn step_round(&mut self, observer: &mut dyn Observer) -> Result<bool, RunError> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let Some(moment) = self.next_moment() else { return Ok(false) };
        self.step_to(&self.model.clone(), moment, observer).map(|()| true)
    }

    fn step_to(
        &mut self,
        model: &Model,
        moment: Moment,
        observer: &mut dyn Observer,
    ) -> Result<(), RunError> {
        self.round(model, moment, observer).inspect_err(|error| self.failure = Some(error.clone()))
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
        let model = self.model.clone();
        while let Some(next) = self.next_moment().filter(|next| next.time <= time) {
            self.step_to(&model, next, observer)?;
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Replaces the injections. Those of one time enter together, in a round of their own once that instant is
    /// otherwise over, so the rounds before it are the same with them and without.
    ///
    /// The result is that of a straight run only if the lists agree on everything that this run has passed.
    pub fn set_injections(&mut self, mut injections: Vec<Injection>) {
        let fits = |cell: CellId, port| {
            self.model
                .spaces
                .get(cell.space)
                .is_some_and(|s| cell.index < s.lattice.cells() && port < s.ports.len())
        };
        injections.retain(|injection| fits(injection.cell, injection.port));
        injections.sort_by_key(|injection| (injection.time, injection.cell));
        self.injections = injections.into();
    }

    fn waiting_injections(&self) -> &[Injection] {
        let has_passed =
            |injection: &Injection| injection.time < self.time() || Some(injection.time) <= self.injected_at;
        &self.injections[self.injections.partition_point(has_passed)..]
    }

    pub fn published(&self, space: usize, port: usize) -> &Column {
        &self.spaces[space].ports[port].published
    }

    pub fn computed(&self, space: usize, port: usize) -> &Column {
        &self.spaces[space].ports[port].computed
    }

    pub fn variable(&self, space: usize, variable: usize) -> &Column {
        &self.spaces[space].variables[variable]
    }

    /// The cell's waiting entries, in the order they were scheduled. Takes time by all the entries of its space.
    pub fn queue(&self, cell: CellId) -> Vec<Entry> {
        self.spaces[cell.space].queue(&self.model.spaces[cell.space], cell.index)
    }

    /// Calls `visit` with the cell and the due time of every waiting entry, soonest first.
    pub fn for_each_waiting(&self, space: usize, visit: impl FnMut(usize, Time)) {
        self.spaces[space].for_each_waiting(visit);
    }

    /// What the cell's rules would see if they were evaluated now, with no message.
    pub fn situation(&self, cell: CellId) -> Situation {
        let space = &self.model.spaces[cell.space];
        let mut situation = space.blank_situation();
        let moment = self.now.unwrap_or_default();
        self.spaces[cell.space].observe(space, cell.index, moment, &mut situation, &mut vec![]);
        situation
    }

    /// How often each of the space's rules has fired; empty unless [`Options::count_firings`] is set.
    pub fn firings(&self, space: usize) -> &[u64] {
        &self.spaces[space].firings
    }

    /// When an atomic model is next due.
    pub fn atomic_due(&self, atomic: usize) -> Option<Time> {
        self.atomics.due(atomic)
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// The warnings of the run so far, each given once.
    pub fn notices(&self) -> &[Diagnostic] {
        self.notices.all()
    }

    pub fn failure(&self) -> Option<&RunError> {
        self.failure.as_ref()
    }

    /// About how many bytes a clone takes.
    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.spaces.iter().map(Cells::memory).sum::<usize>() + self.atomics.memory()
    }

    /// Everything that the rest of the run depends on, as text that tests can compare.
    #[cfg(test)]
    pub fn describe(&self) -> String {
        use std::fmt::Write;
        let mut text = format!(
            "{:?} next {:?} {:?} {:?} sent {:?}\n",
            self.now,
            self.next_moment(),
            self.totals,
            self.failure,
            self.sent
        );
        for (space, cells) in self.spaces.iter().enumerate() {
            for column in
                cells.ports.iter().flat_map(|port| [&port.published, &port.computed]).chain(&cells.variables)
            {
                writeln!(text, "{:?}", column.iter().collect::<Vec<_>>()).unwrap();
            }
            let mut waiting = std::collections::BTreeSet::new();
            self.for_each_waiting(space, |index, _| _ = waiting.insert(index));
            for index in waiting {
                writeln!(text, "{index}: {:?}", self.queue(CellId { space, index })).unwrap();
            }
            writeln!(text, "{:?}", cells.firings).unwrap();
        }
        text
    }
}
