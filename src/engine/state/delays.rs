//! What becomes of a result: whether it is a change, what it preempts, and what it queues.
//! `formalism::cell` and `formalism::delay` say the same for one cell, more plainly.

use smallvec::SmallVec;

use super::agenda::Header;
use super::{Agreement, Entry, SpaceState};
use crate::engine::observer::{Event, Watcher};
use crate::engine::options::Options;
use crate::model::Space;
use crate::rules::{DelayKind, Preempt, RuleId};
use crate::value::{Moment, Time, Value, equal_within};

/// Values, each with its port, in order of port.
pub type PortValues = SmallVec<[(usize, Value); 1]>;

/// How a result is to be delayed.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// `None` for an injection, or a message with no port rules.
    pub rule: Option<RuleId>,
    pub kind: DelayKind,
    /// `None` for `silent`.
    pub delay: Option<Time>,
}

/// Whether `result` counts as a change from `before`.
#[inline(always)]
pub fn differs(result: f64, before: f64, quantum: Option<f64>, tolerance: f64) -> bool {
    let same_level = quantum.is_some_and(|quantum| (result / quantum).trunc() == (before / quantum).trunc());
    !(equal_within(result, before, tolerance) | same_level)
}

impl SpaceState {
    /// The results that count as changes. Also moves the cell's dynamic quantum.
    pub fn changes(
        &mut self,
        space: &Space,
        options: &Options,
        cell: usize,
        kind: DelayKind,
        results: &[(usize, Value)],
    ) -> PortValues {
        let quantum = self.quanta.as_ref().map(|quanta| quanta.number(cell)).or(self.quantum);
        let mut changes = PortValues::new();
        for (port, result) in results {
            let columns = &self.ports[*port];
            let before =
                if space.compares_with_computed(kind) { &columns.computed } else { &columns.published };
            let is_same = |result, before| !differs(result, before, quantum, options.tolerance);
            if !result.matches(&before.get(cell), is_same) {
                changes.push((*port, result.clone()));
            }
        }
        if let (Some(quanta), Some(dynamic)) = (&mut self.quanta, options.dynamic_quantum) {
            quanta.set(cell, &dynamic.next(quanta.number(cell), !changes.is_empty()).into());
        }
        changes
    }

    /// Takes `changes` as the computed values, preempts, and queues an entry. Returns how many entries were preempted.
    #[inline]
    pub fn delay(
        &mut self,
        space: &Space,
        cell: usize,
        at: Moment,
        timing: Timing,
        changes: &[(usize, Value)],
        watcher: Option<Watcher>,
    ) -> u64 {
        self.leave_cohort(space, cell);
        for (port, value) in changes {
            // This only makes room for the value, for when its entry comes due.
            self.ports[*port].published.admit(value);
            self.ports[*port].computed.set(cell, value);
        }
        self.enqueue(space, cell, at, timing, changes, watcher)
    }

    /// As [`delay`](Self::delay), where the computed values have been set already.
    #[inline(always)]
    pub fn enqueue(
        &mut self,
        space: &Space,
        cell: usize,
        scheduled: Moment,
        timing: Timing,
        changes: &[(usize, Value)],
        mut watcher: Option<Watcher>,
    ) -> u64 {
        let Timing { rule, kind, delay } = timing;
        self.agreement = Agreement::Unknown;
        let mut preempted = 0;
        // The inertial preemption rule.
        if self.agenda.newest_is_inertial(cell) {
            preempted = self.preempt(space, cell, rule, watcher.as_mut());
        }
        let Some(delay) = delay else { return preempted };
        let due = scheduled.time + delay;
        let overtaken = if space.is_hybrid { self.overtake(cell, due, rule, watcher.as_mut()) } else { 0 };

        let every_port: PortValues;
        let mut values = changes;
        // An entry that preempts carries every port, since what it preempted may have carried changes of the others.
        if (kind == DelayKind::Inertial || overtaken > 0) && changes.len() < self.ports.len() {
            every_port = self.ports.iter().map(|port| port.computed.get(cell)).enumerate().collect();
            values = &every_port;
        }
        self.agenda.schedule(due, Header { cell, scheduled, kind, rule }, values);
        if let Some(Watcher { cell, reporter }) = watcher {
            let entry = &Entry { scheduled, due, kind, rule, values: values.into() };
            reporter.tell(Event::Scheduled { cell, entry });
        }
        preempted + overtaken
    }

    /// The hybrid preemption rule: removes the cell's entries that are due at or after `due`, and counts them.
    fn overtake(
        &mut self,
        cell: usize,
        due: Time,
        by: Option<RuleId>,
        mut watcher: Option<&mut Watcher>,
    ) -> u64 {
        let mut overtaken = 0;
        for place in self.agenda.places(cell) {
            let entry = &self.agenda.entry(place);
            if entry.due >= due {
                if let Some(Watcher { cell, reporter }) = &mut watcher {
                    reporter.tell(Event::Preempted { cell: *cell, entry, by });
                }
                self.agenda.remove(place);
                overtaken += 1;
            }
        }
        overtaken
    }

    /// Called only when a change interrupts the cell's newest entry, which is inertial. That entry's rule says which
    /// entries are lost. If the entry itself is spared, it becomes a transport entry.
    fn preempt(
        &mut self,
        space: &Space,
        cell: usize,
        by: Option<RuleId>,
        mut watcher: Option<&mut Watcher>,
    ) -> u64 {
        let queue = self.agenda.places(cell);
        let rule = queue.last().and_then(|newest| self.agenda.rule(*newest));
        let preempts = rule.map_or(Preempt::All, |rule| space.rules.rule(rule).preempt);
        let waiting = queue.len() as u32;
        let mut preempted = 0;
        for (place, number) in queue.into_iter().zip(1..) {
            if preempts.removes(number, waiting) {
                if let Some(Watcher { cell, reporter }) = &mut watcher {
                    reporter.tell(Event::Preempted { cell: *cell, entry: &self.agenda.entry(place), by });
                }
                self.agenda.remove(place);
                preempted += 1;
            } else if number == waiting {
                if let Some(Watcher { cell, reporter }) = &mut watcher {
                    reporter.tell(Event::Spared { cell: *cell, entry: &self.agenda.entry(place) });
                }
                self.agenda.make_transport(place);
            }
        }
        preempted
    }
}
