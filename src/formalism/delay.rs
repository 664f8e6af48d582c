//! The delay of a cell: the papers' σqueue, in which results wait before the neighbours may see them.

use crate::rules::{DelayKind, Preempt};
use crate::value::{Time, Value};

/// A result that waits to be published.
#[derive(Clone, Debug)]
pub struct Entry {
    /// σ: how long it has still to wait.
    pub sigma: Time,
    /// Each with its port.
    pub values: Vec<(usize, Value)>,
    pub kind: DelayKind,
    /// For an inertial entry, which entries are lost if a new result interrupts it.
    pub lost_if_interrupted: Preempt,
}

/// Entries in the order they were scheduled, which need not be the order in which they come due.
#[derive(Clone, Debug, Default)]
pub struct Queue {
    pub entries: Vec<Entry>,
}

impl Queue {
    /// The time to the next entry; `None` if there is none.
    pub fn sigma(&self) -> Option<Time> {
        self.entries.iter().map(|entry| entry.sigma).min()
    }

    pub fn advance(&mut self, elapsed: Time) {
        for entry in &mut self.entries {
            entry.sigma = entry.sigma - elapsed;
        }
    }

    /// The hybrid preemption rule: a new entry that is to wait `sigma` removes those that would not come out before
    /// it. So no older result is ever announced after a newer one. Returns how many entries are lost.
    pub fn overtake(&mut self, sigma: Time) -> u64 {
        let waiting = self.entries.len();
        self.entries.retain(|entry| entry.sigma < sigma);
        (waiting - self.entries.len()) as u64
    }

    /// The inertial preemption rule, applied whenever the cell computes a change. Returns how many entries are lost.
    ///
    /// An inertial delay passes a value on only if the cell keeps it for the whole delay. So a change interrupts an
    /// inertial entry that still waits, and by default that simply empties the queue. A transport delay passes every
    /// value on, so a change after a transport entry loses nothing.
    ///
    /// Only the newest entry can be inertial, since each older one was interrupted when the next was queued.
    pub fn preempt(&mut self) -> u64 {
        let Some(newest) = self.entries.last_mut() else { return 0 };
        if newest.kind == DelayKind::Transport {
            return 0;
        }
        let lost_if_interrupted = newest.lost_if_interrupted;
        // This matters only under `preempt_first(n)` and the like, which can spare the interrupted entry itself.
        // It is then a transport entry from now on.
        newest.kind = DelayKind::Transport;

        let waiting = std::mem::take(&mut self.entries);
        let count = waiting.len() as u32;
        for (entry, place) in waiting.into_iter().zip(1..) {
            if !lost_if_interrupted.removes(place, count) {
                self.entries.push(entry);
            }
        }
        u64::from(count) - self.entries.len() as u64
    }
}
