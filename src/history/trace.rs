//! The whole past of a few cells and ports: their trajectories, and every entry of their queues.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Record;
use crate::engine::{Entry, Event, Interest, Observer, Simulation};
use crate::model::{CellId, Model, Pin};
use crate::rules::{DelayKind, RuleId};
use crate::value::{Moment, Time, Value};

/// A trace ends after this many notes, about four for each change, so that it cannot fill the memory.
const MOST_NOTES: usize = 2_000_000;

/// Entries beyond this many at once share rows.
const MOST_ROWS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Cell { cell: CellId, port: usize },
    Pin(Pin),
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
    /// When it was broken but survived, to go on as a transport entry.
    pub demoted: Option<Moment>,
    /// Entries that wait at the same time have different rows.
    pub row: usize,
    /// The latest due time of this entry and of all before it.
    reach: Time,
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

    /// A run of bars that holds all those which overlap `from..=to`.
    pub fn bars_around(&self, from: Time, to: Time) -> &[Bar] {
        let bars = &self.bars[..self.bars.partition_point(|bar| bar.scheduled.time <= to)];
        &bars[bars.partition_point(|bar| bar.reach < from)..]
    }

    pub fn last_due_time(&self) -> Option<Time> {
        self.bars.last().map(|bar| bar.reach)
    }

    pub fn bar_index(&self, scheduled: Moment) -> Option<usize> {
        self.bars.binary_search_by_key(&scheduled, |bar| bar.scheduled).ok()
    }

    fn widen(&mut self, value: &Value) {
        let number = value.number();
        if number.is_finite() {
            self.range =
                Some(self.range.map_or([number; 2], |[low, high]| [low.min(number), high.max(number)]));
        }
    }

    fn note(&mut self, at: Moment, note: Note, model: &Model) {
        match note {
            Note::Computed(value, reason) => {
                self.widen(&value);
                self.is_delayed |= self.is_silent(&reason, model);
                self.computed.push(Step { at, value, reason: Some(reason) });
            }
            Note::Injected(value, reason) => self.injected.push(Step { at, value, reason: Some(reason) }),
            Note::Published(value) => {
                self.widen(&value);
                let reason = self.last_due.take().map(|bar| self.bars[bar].reason.clone());
                if self.computed.is_empty() && matches!(self.subject, Subject::Cell { .. }) {
                    self.computed.push(Step { at, value: value.clone(), reason: None });
                }
                self.published.push(Step { at, value, reason });
            }
            Note::Scheduled(due, kind, value, reason) => {
                let reach = self.last_due_time().unwrap_or(due).max(due);
                let (fate, demoted) = (Fate::Waiting, None);
                let mut bar = Bar { scheduled: at, due, kind, value, reason, fate, demoted, row: 0, reach };
                bar.row = self.place(at, bar.end());
                self.is_delayed |= due > at.time;
                self.kinds.extend((!self.kinds.contains(&kind)).then_some(kind));
                self.bars.push(bar);
            }
            Note::Due(scheduled) => {
                let Some(index) = self.bar_index(scheduled) else { return };
                self.bars[index].fate = Fate::Published(at);
                // Of two that are due together, the later scheduled is what gets published.
                self.last_due = self.last_due.filter(|other| self.bars[*other].end() == at).max(Some(index));
            }
            Note::Preempted(scheduled, by) => {
                let Some(index) = self.bar_index(scheduled) else { return };
                (self.bars[index].fate, self.is_delayed) = (Fate::Preempted(at, by), true);
                self.preemptions.push(at);
            }
            Note::Demoted(scheduled) => {
                let Some(index) = self.bar_index(scheduled) else { return };
                self.bars[index].demoted = Some(at);
            }
        }
    }

    pub fn is_silent(&self, reason: &Reason, model: &Model) -> bool {
        let Subject::Cell { cell, .. } = self.subject else { return false };
        reason.rule.is_some_and(|rule| model.spaces[cell.space].rules.rule(rule).delay.is_none())
    }

    /// The first row that is free at `start`.
    fn place(&mut self, start: Moment, end: Moment) -> usize {
        let free = self.rows.iter().position(|taken| *taken <= start);
        let row = free.unwrap_or(if self.rows.len() < MOST_ROWS {
            self.rows.len()
        } else {
            self.bars.len() % MOST_ROWS
        });
        if row == self.rows.len() {
            self.rows.push(end);
        }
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
    notes: usize,
}

impl Trace {
    pub fn new(model: Arc<Model>, subjects: &[Subject]) -> Self {
        let lanes = subjects.iter().copied().map(Lane::new).collect();
        Self { model, lanes, reached: Moment::START, has_ended: false, long_instants: vec![], notes: 0 }
    }

    pub fn rounds_at(&self, time: Time) -> u32 {
        let found = self.long_instants.binary_search_by_key(&time, |last| last.time);
        found.map_or(1, |index| self.long_instants[index].round + 1)
    }
}

/// An entry is named by when it was scheduled.
enum Note {
    Computed(Value, Arc<Reason>),
    Injected(Value, Arc<Reason>),
    Published(Value),
    Scheduled(Time, DelayKind, Value, Arc<Reason>),
    Due(Moment),
    Preempted(Moment, Arc<Reason>),
    Demoted(Moment),
}

pub struct Stretch {
    subjects: Vec<Subject>,
    interest: Interest,
    notes: Vec<(usize, Moment, Note)>,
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

impl Stretch {
    fn note_cell(&mut self, at: Moment, of: CellId, note: impl Fn(usize) -> Option<Note>) {
        for (lane, subject) in self.subjects.iter().enumerate() {
            if let Subject::Cell { cell, port } = *subject
                && cell == of
            {
                self.notes.extend(note(port).map(|note| (lane, at, note)));
            }
        }
    }
}

impl Observer for Stretch {
    fn interest(&self) -> Interest {
        self.interest.clone()
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        let reason = self.reason.clone();
        match event {
            Event::Message { pin, value } => {
                let lane = self.subjects.iter().position(|subject| *subject == Subject::Pin(pin));
                self.notes.extend(lane.map(|lane| (lane, at, Note::Published(value.clone()))));
            }
            Event::Published { cell, port, value, is_change } => {
                self.note_cell(at, cell, |shown| {
                    (is_change && shown == port).then(|| Note::Published(value.clone()))
                });
            }
            Event::Evaluated(evaluation)
                if evaluation.changes.is_empty() && !evaluation.cause.is_injection => {}
            Event::Evaluated(evaluation) => {
                let neighbours = evaluation.cause.neighbours.iter().filter(|_| at != Moment::START);
                let reason = Arc::new(Reason {
                    rule: evaluation.rule,
                    neighbours: neighbours.map(|(_, cell)| cell.index as u32).collect(),
                    message: evaluation.situation.bag.first().cloned(),
                    is_injection: evaluation.cause.is_injection,
                    changes: evaluation.changes.into(),
                });
                let (cell, results) = (evaluation.cell, evaluation.results);
                self.note_cell(at, cell, |port| {
                    Some(Note::Computed(on_port(&reason.changes, port)?, reason.clone()))
                });
                if reason.is_injection {
                    self.note_cell(at, cell, |port| {
                        Some(Note::Injected(on_port(results, port)?, reason.clone()))
                    });
                }
                self.reason = Some(reason);
            }
            Event::Scheduled { cell, entry: Entry { due, kind, values, .. } } => {
                self.note_cell(at, cell, |port| {
                    Some(Note::Scheduled(*due, *kind, on_port(values, port)?, reason.clone()?))
                });
            }
            Event::Due { cell, entry } => self.note_cell(at, cell, |_| Some(Note::Due(entry.scheduled))),
            Event::Preempted { cell, entry, .. } => {
                self.note_cell(at, cell, |_| Some(Note::Preempted(entry.scheduled, reason.clone()?)));
            }
            Event::Demoted { cell, entry } => {
                self.note_cell(at, cell, |_| Some(Note::Demoted(entry.scheduled)))
            }
        }
    }
}

fn lengthen(instants: &mut Vec<Moment>, round: Moment) {
    instants.pop_if(|last| last.time == round.time);
    instants.push(round);
}

impl Record for Trace {
    type Stretch = Stretch;

    fn next_stretch(&self) -> Stretch {
        let subjects: Vec<_> = self.lanes.iter().map(|lane| lane.subject).collect();
        Stretch {
            interest: interest_in(&subjects),
            subjects,
            notes: vec![],
            reason: None,
            long_instants: vec![],
            reached: self.reached,
            has_ended: self.has_ended,
        }
    }

    fn round(stretch: &mut Stretch, simulation: &mut Simulation) {
        let _ = simulation.step_round(stretch);
        stretch.reached = simulation.now().unwrap_or_default();
        stretch.has_ended = simulation.next_moment().is_none() && simulation.failure().is_none();
        if stretch.reached.round > 0 {
            lengthen(&mut stretch.long_instants, stretch.reached);
        }
    }

    fn append(&mut self, stretch: Stretch) {
        self.notes += stretch.notes.len() + stretch.long_instants.len() / 4;
        for (lane, at, note) in stretch.notes {
            self.lanes[lane].note(at, note, &self.model);
        }
        stretch.long_instants.into_iter().for_each(|round| lengthen(&mut self.long_instants, round));
        (self.reached, self.has_ended) = (stretch.reached, stretch.has_ended);
    }

    fn is_full(&self) -> bool {
        self.notes >= MOST_NOTES
    }
}
