//! What becomes of a result: whether it is a change, what it preempts, and what it queues.

use smallvec::SmallVec;

use super::agenda::Ticket;
use super::cells::Cells;
use super::observer::Audience;
use super::{Entry, Event, Options};
use crate::model::{CellId, Semantics, Space};
use crate::rules::{DelayKind, Preempt, RuleId};
use crate::value::{Time, Value, equal_within};

pub type PortValues = SmallVec<[(usize, Value); 1]>;

/// How a result is to be delayed.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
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

/// Whether a result of this kind is compared with the computed value, rather than the published one.
#[inline]
pub fn compares_with_computed(space: &Space, kind: DelayKind) -> bool {
    kind == DelayKind::Inertial || space.semantics == Semantics::Formal
}

impl Cells {
    /// The results that count as changes. Also moves the cell's dynamic quantum.
    pub fn changes(
        &mut self,
        space: &Space,
        options: &Options,
        cell: usize,
        kind: DelayKind,
        results: &[(usize, Value)],
    ) -> PortValues {
        let quantum = self.quanta.get(cell).copied().or(self.quantum);
        let is_change = |(port, result): &&(usize, Value)| {
            let port = &self.ports[*port];
            let before = if compares_with_computed(space, kind) { &port.computed } else { &port.published };
            !result.matches(&before.get(cell), |result, before| {
                !differs(result, before, quantum, options.tolerance)
            })
        };
        let changes: PortValues = results.iter().filter(is_change).cloned().collect();
        if let (Some(quantum), Some(dynamic)) = (self.quanta.get_mut(cell), options.dynamic_quantum) {
            let factor = if changes.is_empty() { dynamic.after_no_change } else { dynamic.after_change };
            // A quantum that reached zero or infinity could never come back.
            *quantum = (*quantum * factor).clamp(1e-100, 1e100);
        }
        changes
    }

    /// Takes `changes` as the computed values, breaks any inertial entry, and queues the new one.
    /// Returns how many entries were preempted.
    #[inline]
    pub fn delay(
        &mut self,
        space: &Space,
        cell: CellId,
        timing: Timing,
        changes: &[(usize, Value)],
        audience: &mut Audience,
    ) -> u64 {
        let is_watched = audience.interest.watches(cell);
        let preempted = self.break_inertial(space, cell, timing.rule, is_watched.then_some(&mut *audience));
        for (port, value) in changes {
            self.ports[*port].published.admit(value);
            self.track_lag(cell.index, |cells| cells.ports[*port].computed.set(cell.index, value));
        }
        let Some(delay) = timing.delay else { return preempted };
        let every_port: PortValues;
        let mut values = changes;
        if timing.kind == DelayKind::Inertial && changes.len() < self.ports.len() {
            every_port = self.ports.iter().map(|port| port.computed.get(cell.index)).enumerate().collect();
            values = &every_port;
        }
        let (scheduled, due) = (audience.at, audience.at.time + delay);
        self.agenda.schedule(
            due,
            Ticket { cell: cell.index, scheduled, kind: timing.kind, rule: timing.rule },
            values,
        );
        if is_watched {
            let entry =
                &Entry { scheduled, due, kind: timing.kind, rule: timing.rule, values: values.into() };
            audience.tell(Event::Scheduled { cell, entry });
        }
        preempted
    }

    #[inline]
    fn break_inertial(
        &mut self,
        space: &Space,
        cell: CellId,
        by: Option<RuleId>,
        mut audience: Option<&mut Audience>,
    ) -> u64 {
        let Some((queue, rule)) = self.agenda.breakable(cell.index) else { return 0 };
        let preempt = rule.map_or(Preempt::All, |rule| space.rules.rule(rule).preempt);
        let waiting = queue.len() as u32;
        let mut preempted = 0;
        for (place, number) in queue.into_iter().zip(1..) {
            let is_taken = preempt.takes(number, waiting);
            if !is_taken && number < waiting {
                continue;
            }
            if let Some(audience) = &mut audience {
                let entry = &self.agenda.entry(place);
                audience.tell(if is_taken {
                    Event::Preempted { cell, entry, by }
                } else {
                    Event::Demoted { cell, entry }
                });
            }
            if is_taken {
                self.agenda.remove(place);
                preempted += 1;
            } else {
                self.agenda.demote(place);
            }
        }
        preempted
    }
}
