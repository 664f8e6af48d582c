//! The whole past of a few cells and ports, for the timeline.
//!
//! A [`Trace`] has a [`Lane`] for each [`Subject`]. A lane holds two trajectories, the computed and the published
//! value, as [`Step`]s, and a [`Bar`] for each entry that the cell ever queued. A [`Batch`] observes the rounds and
//! notes their events; appending it to the trace sorts them into the lanes.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Record;
use super::aspects::Aspect;
use crate::engine::{Entry, Event, Interest, Observer, Simulation};
use crate::model::{CellId, Model, Pin};
use crate::rules::{DelayKind, RuleId};
use crate::value::{Moment, Time, Value};

/// A trace ends after this many events, about four for each change, so that it cannot fill the memory.
const MOST_EVENTS: usize = 2_000_000;

/// Entries beyond this many at once share rows.
const MOST_ROWS: usize = 16;

/// What a lane follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Cell { cell: CellId, port: usize },
    Pin(Pin),
    Atomic { atomic: usize, aspect: Aspect },
}

/// An evaluation that changed a cell's computed value, or that was injected.
#[derive(Debug)]
pub struct Reason {
    pub rule: Option<RuleId>,
    /// The cells of its space whose output woke it; none in the first round.
    pub neighbours: SmallVec<[u32; 4]>,
    /// The first message of the round, by cell input.
    pub message: Option<(usize, Value)>,
    pub is_injection: bool,
    pub changes: SmallVec<[(usize, Value); 1]>,
}

/// A value from a moment on or, for a pin, a message.
#[derive(Clone, Debug)]
pub struct Step {
    pub at: Moment,
    pub value: Value,
    /// `None` for an initial value and for a message.
    pub reason: Option<Arc<Reason>>,
}

/// What became of a queue's entry.
#[derive(Clone, Debug)]
pub enum Fate {
    Waiting,
    Published(Moment),
    Preempted(Moment, Arc<Reason>),
}

/// One entry of a queue.
#[derive(Clone, Debug)]
pub struct Bar {
    pub scheduled: Moment,
    pub due: Time,
    pub kind: DelayKind,
    pub value: Value,
    pub reason: Arc<Reason>,
    pub fate: Fate,
    /// For an inertial entry: when a new result interrupted it, but its rule's `preempt` spared it. From then on it is
    /// a transport entry.
    pub demoted: Option<Moment>,
    /// Entries that wait at the same time have different rows.
    pub row: usize,
    /// The latest due time of this entry and of all before it. It only grows, so bars can be searched by it.
    latest_due: Time,
}

impl Bar {
    /// The round in which it was published, or would be.
    pub fn end(&self) -> Moment {
        match self.fate {
            Fate::Published(at) => at,
            _ if self.due == self.scheduled.time => {
                Moment { time: self.due, round: self.scheduled.round + 1 }
            }
            _ => Moment::first_of(self.due),
        }
    }
}

/// Every list is in order of time.
#[derive(Debug)]
pub struct Lane {
    pub subject: Subject,
    pub computed: Vec<Step>,
    /// The changes of a cell, or every message of a pin.
    pub published: Vec<Step>,
    pub bars: Vec<Bar>,
    pub injected: Vec<Step>,
    pub preemptions: Vec<Moment>,
    /// The least and greatest finite value, if there is one.
    pub range: Option<[f64; 2]>,
    /// Whether anything was delayed, preempted or kept silent, so that the two trajectories differ.
    pub is_delayed: bool,
    /// The kinds of its bars.
    pub kinds: Vec<DelayKind>,
    /// Where each row's last bar ends.
    rows: Vec<Moment>,
    /// The bar that came due last, whose value the next output publishes.
    last_due: Option<usize>,
}

impl Lane {
    fn new(subject: Subject) -> Self {
        Self {
            subject,
            computed: vec![],
            published: vec![],
            bars: vec![],
            injected: vec![],
            preemptions: vec![],
            range: None,
            is_delayed: false,
            kinds: vec![],
            rows: vec![],
            last_due: None,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Every bar that overlaps `from..=to`, and perhaps some others between them.
    pub fn bars_around(&self, from: Time, to: Time) -> &[Bar] {
        let bars = &self.bars[..self.bars.partition_point(|bar| bar.scheduled.time <= to)];
        &bars[bars.partition_point(|bar| bar.latest_due < from)..]
    }

    pub fn last_due_time(&self) -> Option<Time> {
        self.bars.last().map(|bar| bar.latest_due)
    }

    pub fn bar_index(&self, scheduled: Moment) -> Option<usize> {
        self.bars.binary_search_by_key(&scheduled, |bar| bar.scheduled).ok()
    }

    fn extend_range(&mut self, value: &Value) {
        let number = value.number();
        if number.is_finite() {
            self.range =
                Some(self.range.map_or([number; 2], |[low, high]| [low.min(number), high.max(number)]));
        }
    }

    fn add(&mut self, at: Moment, event: LaneEvent, model: &Model) {
        match event {
            LaneEvent::Computed(value, reason) => {
                self.extend_range(&value);
                self.is_delayed |= self.is_silent(&reason, model);
                self.computed.push(Step { at, value, reason: Some(reason) });
            }
            LaneEvent::Injected(value, reason) => {
                self.injected.push(Step { at, value, reason: Some(reason) })
            }
            LaneEvent::Published(value) => {
                self.extend_range(&value);
                let reason = self.last_due.take().map(|bar| self.bars[bar].reason.clone());
                // A cell's first output is its initial value, with which the computed trajectory begins too.
                if self.computed.is_empty() && matches!(self.subject, Subject::Cell { .. }) {
                    self.computed.push(Step { at, value: value.clone(), reason: None });
                }
                self.published.push(Step { at, value, reason });
            }
            LaneEvent::Read(value) => {
                // A variable is read after every transition, and few of those change it.
                let is_variable = matches!(self.subject, Subject::Atomic { aspect: Aspect::Variable(_), .. });
                if !is_variable || self.published.last().is_none_or(|last| last.value != value) {
                    self.extend_range(&value);
                    self.published.push(Step { at, value, reason: None });
                }
            }
            LaneEvent::Scheduled { due, kind, value, reason } => {
                let latest_due = self.last_due_time().unwrap_or(due).max(due);
                let fate = Fate::Waiting;
                let demoted = None;
                let mut bar =
                    Bar { scheduled: at, due, kind, value, reason, fate, demoted, row: 0, latest_due };
                bar.row = self.take_row(at, bar.end());
                self.is_delayed |= due > at.time;
                if !self.kinds.contains(&kind) {
                    self.kinds.push(kind);
                }
                self.bars.push(bar);
            }
            LaneEvent::Due(scheduled) => {
                let Some(index) = self.bar_index(scheduled) else { return };
                self.bars[index].fate = Fate::Published(at);
                // Of two that are due together, the later scheduled is what gets published.
                let is_outranked =
                    self.last_due.is_some_and(|other| other > index && self.bars[other].end() == at);
                if !is_outranked {
                    self.last_due = Some(index);
                }
            }
            LaneEvent::Preempted(scheduled, by) => {
                let Some(index) = self.bar_index(scheduled) else { return };
                self.bars[index].fate = Fate::Preempted(at, by);
                self.is_delayed = true;
                self.preemptions.push(at);
            }
            LaneEvent::Spared(scheduled) => {
                let Some(index) = self.bar_index(scheduled) else { return };
                self.bars[index].demoted = Some(at);
            }
        }
    }

    pub fn is_silent(&self, reason: &Reason, model: &Model) -> bool {
        let Subject::Cell { cell, .. } = self.subject else { return false };
        reason.rule.is_some_and(|rule| model.spaces[cell.space].rules.rule(rule).delay.is_none())
    }

    /// Chooses the row of a new bar: the first that is free at `start`, or else a new one, or else any in turn.
    fn take_row(&mut self, start: Moment, end: Moment) -> usize {
        let row = match self.rows.iter().position(|taken_until| *taken_until <= start) {
            Some(free) => free,
            None if self.rows.len() < MOST_ROWS => {
                self.rows.push(end);
                self.rows.len() - 1
            }
            None => self.bars.len() % MOST_ROWS,
        };
        self.rows[row] = self.rows[row].max(end);
        row
    }
}

pub struct Trace {
    pub model: Arc<Model>,
    pub lanes: Vec<Lane>,
    /// The last round that is in it.
    pub reached: Moment,
    /// Whether the run has no round after that.
    pub has_ended: bool,
    /// The last round of each instant that has several.
    long_instants: Vec<Moment>,
    /// Its size, counted in events.
    size: usize,
}

impl Trace {
    pub fn new(model: Arc<Model>, subjects: &[Subject]) -> Self {
        let lanes = subjects.iter().copied().map(Lane::new).collect();
        Self { model, lanes, reached: Moment::START, has_ended: false, long_instants: vec![], size: 0 }
    }

    pub fn rounds_at(&self, time: Time) -> u32 {
        let found = self.long_instants.binary_search_by_key(&time, |last| last.time);
        found.map_or(1, |index| self.long_instants[index].round + 1)
    }
}

/// What happened in a lane. A `Moment` here names an entry, by when it was scheduled.
enum LaneEvent {
    Computed(Value, Arc<Reason>),
    Injected(Value, Arc<Reason>),
    Published(Value),
    /// Of an atomic model.
    Read(Value),
    Scheduled {
        due: Time,
        kind: DelayKind,
        value: Value,
        reason: Arc<Reason>,
    },
    Due(Moment),
    Preempted(Moment, Arc<Reason>),
    Spared(Moment),
}

struct Note {
    lane: usize,
    at: Moment,
    event: LaneEvent,
}

pub struct Batch {
    subjects: Vec<Subject>,
    interest: Interest,
    notes: Vec<Note>,
    /// Of the evaluation whose consequences are being reported.
    reason: Option<Arc<Reason>>,
    long_instants: Vec<Moment>,
    reached: Moment,
    has_ended: bool,
}

/// What an observer of these subjects must ask for.
pub(super) fn interest_in(subjects: &[Subject]) -> Interest {
    let cell = |subject: &Subject| if let Subject::Cell { cell, .. } = subject { Some(*cell) } else { None };
    let cells: std::collections::BTreeSet<CellId> = subjects.iter().filter_map(cell).collect();
    Interest::Cells(cells.into_iter().collect())
}

fn on_port(values: &[(usize, Value)], port: usize) -> Option<Value> {
    values.iter().find(|(held, _)| *held == port).map(|(_, value)| value.clone())
}

impl Batch {
    /// Notes the state of each atomic model that has just started, or made a transition.
    fn read_atomics(&mut self, simulation: &Simulation) {
        for (lane, subject) in self.subjects.iter().enumerate() {
            let Subject::Atomic { atomic, aspect } = *subject else { continue };
            let step = &simulation.atomic(atomic).step;
            if step.function.and(Some(step.at)) == simulation.now()
                && let Some(value) = aspect.read(simulation, atomic)
            {
                self.notes.push(Note { lane, at: step.at, event: LaneEvent::Read(value) });
            }
        }
    }

    /// Notes an event in each lane of the cell. `event_on` gives it for the lane's port, if it concerns that port.
    fn note_cell(&mut self, at: Moment, of: CellId, event_on: impl Fn(usize) -> Option<LaneEvent>) {
        for (lane, subject) in self.subjects.iter().enumerate() {
            if let Subject::Cell { cell, port } = *subject
                && cell == of
                && let Some(event) = event_on(port)
            {
                self.notes.push(Note { lane, at, event });
            }
        }
    }
}

impl Observer for Batch {
    fn interest(&self) -> Interest {
        self.interest.clone()
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        let reason = self.reason.clone();
        match event {
            Event::Message { pin, value } => {
                if let Some(lane) = self.subjects.iter().position(|subject| *subject == Subject::Pin(pin)) {
                    self.notes.push(Note { lane, at, event: LaneEvent::Published(value.clone()) });
                }
            }
            Event::Published { is_change: false, .. } => {}
            Event::Published { cell, port, value, .. } => {
                self.note_cell(at, cell, |shown| {
                    if shown == port { Some(LaneEvent::Published(value.clone())) } else { None }
                });
            }
            Event::Evaluated(evaluation)
                if evaluation.changes.is_empty() && !evaluation.cause.is_injection => {}
            Event::Evaluated(evaluation) => {
                // In the first round every cell publishes, so no neighbour is a cause.
                let neighbours = if at == Moment::START { &[][..] } else { &evaluation.cause.neighbours };
                let reason = Arc::new(Reason {
                    rule: evaluation.rule,
                    neighbours: neighbours.iter().map(|(_, cell)| cell.index as u32).collect(),
                    message: evaluation.situation.bag.first().cloned(),
                    is_injection: evaluation.cause.is_injection,
                    changes: evaluation.changes.into(),
                });
                let cell = evaluation.cell;
                let results = evaluation.results;
                self.note_cell(at, cell, |port| {
                    Some(LaneEvent::Computed(on_port(&reason.changes, port)?, reason.clone()))
                });
                if reason.is_injection {
                    self.note_cell(at, cell, |port| {
                        Some(LaneEvent::Injected(on_port(results, port)?, reason.clone()))
                    });
                }
                self.reason = Some(reason);
            }
            Event::Scheduled { cell, entry: Entry { due, kind, values, .. } } => {
                self.note_cell(at, cell, |port| {
                    Some(LaneEvent::Scheduled {
                        due: *due,
                        kind: *kind,
                        value: on_port(values, port)?,
                        reason: reason.clone()?,
                    })
                });
            }
            Event::Due { cell, entry } => self.note_cell(at, cell, |_| Some(LaneEvent::Due(entry.scheduled))),
            Event::Preempted { cell, entry, .. } => {
                self.note_cell(at, cell, |_| Some(LaneEvent::Preempted(entry.scheduled, reason.clone()?)));
            }
            Event::Spared { cell, entry } => {
                self.note_cell(at, cell, |_| Some(LaneEvent::Spared(entry.scheduled)))
            }
        }
    }
}

/// Records `round` as the last of its instant so far.
fn note_last_round(instants: &mut Vec<Moment>, round: Moment) {
    instants.pop_if(|last| last.time == round.time);
    instants.push(round);
}

impl Record for Trace {
    type Batch = Batch;

    fn new_batch(&self) -> Batch {
        let subjects: Vec<_> = self.lanes.iter().map(|lane| lane.subject).collect();
        Batch {
            interest: interest_in(&subjects),
            subjects,
            notes: vec![],
            reason: None,
            long_instants: vec![],
            reached: self.reached,
            has_ended: self.has_ended,
        }
    }

    fn run_round(batch: &mut Batch, simulation: &mut Simulation) {
        if simulation.now().is_none() {
            batch.read_atomics(simulation);
        }
        let before = simulation.now();
        let _ = simulation.step_round(batch);
        if simulation.now() != before {
            batch.read_atomics(simulation);
        }
        batch.reached = simulation.now().unwrap_or_default();
        batch.has_ended = simulation.next_moment().is_none() && simulation.failure().is_none();
        if batch.reached.round > 0 {
            note_last_round(&mut batch.long_instants, batch.reached);
        }
    }

    fn append(&mut self, batch: Batch) {
        // A moment takes about a quarter of the memory of an event.
        self.size += batch.notes.len() + batch.long_instants.len() / 4;
        for Note { lane, at, event } in batch.notes {
            self.lanes[lane].add(at, event, &self.model);
        }
        for round in batch.long_instants {
            note_last_round(&mut self.long_instants, round);
        }
        self.reached = batch.reached;
        self.has_ended = batch.has_ended;
    }

    fn is_full(&self) -> bool {
        self.size >= MOST_EVENTS
    }
}
