//! The entries that are due at one time, packed into 16 bytes a value.

use std::ops::Range;

use prefetch_index::prefetch_index;
use smallvec::SmallVec;

use super::Entry;
use crate::rules::{DelayKind, RuleId};
use crate::value::{Moment, Time, Value};

/// One port's share of an entry. The slots of an entry lie together, in order of port.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// For a tuple, its index among the bucket's tuples.
    number: f64,
    /// The cell, which the limit on cells keeps to 28 bits, and the flags.
    cell: u32,
    /// The port in the low bits. Above it the rule's id plus one, which the limit on tokens keeps to 20 bits.
    origin: u32,
}

const GONE: u32 = 1 << 31;
const INERTIAL: u32 = 1 << 30;
const TUPLE: u32 = 1 << 29;
/// Set on each slot of an entry but its first.
const CONTINUES: u32 = 1 << 28;
const PORT_BITS: u32 = 12;

impl Slot {
    #[inline]
    pub fn cell(&self) -> usize {
        (self.cell % CONTINUES) as usize
    }

    #[inline]
    pub fn port(&self) -> usize {
        (self.origin % (1 << PORT_BITS)) as usize
    }

    #[inline]
    pub fn rule(&self) -> Option<RuleId> {
        (self.origin >> PORT_BITS).checked_sub(1).map(RuleId)
    }

    #[inline]
    pub fn kind(&self) -> DelayKind {
        if self.has(INERTIAL) { DelayKind::Inertial } else { DelayKind::Transport }
    }

    #[inline]
    fn has(&self, flags: u32) -> bool {
        self.cell & flags != 0
    }
}

/// An entry but for its values and its due time.
#[derive(Clone, Copy, Debug)]
pub struct Ticket {
    pub cell: usize,
    pub scheduled: Moment,
    pub kind: DelayKind,
    pub rule: Option<RuleId>,
}

/// The first slot that one round scheduled.
#[derive(Clone, Copy, Debug)]
struct Run {
    start: u32,
    round: u32,
    time: Time,
}

/// Slots in the order they were scheduled. One or two need no allocation, as is common at the front of a fire.
#[derive(Clone, Debug, Default)]
pub struct Bucket {
    pub due: Time,
    waiting: u32,
    slots: SmallVec<[Slot; 2]>,
    runs: SmallVec<[Run; 2]>,
    tuples: Vec<Value>,
}

impl Bucket {
    pub fn is_empty(&self) -> bool {
        self.waiting == 0
    }

    #[inline]
    pub fn prefetch(&self) {
        [0, 1].into_iter().for_each(|end| prefetch_index(std::slice::from_ref(&self.slots), end));
        [0, 1].into_iter().for_each(|end| prefetch_index(std::slice::from_ref(self), end));
    }

    /// Returns where the entry starts.
    #[inline]
    pub fn push(&mut self, ticket: Ticket, values: &[(usize, Value)]) -> u32 {
        let (start, Moment { time, round }) = (self.slots.len() as u32, ticket.scheduled);
        if self.runs.last().is_none_or(|run| (run.time, run.round) != (time, round)) {
            self.runs.push(Run { start, round, time });
        }
        if self.slots.len() == self.slots.capacity() && self.slots.len() >= 1024 {
            // Doubling would waste too much of a large space's memory.
            self.slots.reserve_exact(self.slots.len() / 8);
        }
        let mut cell = ticket.cell as u32 | if ticket.kind == DelayKind::Inertial { INERTIAL } else { 0 };
        for (port, value) in values {
            let mut slot = Slot {
                number: value.number(),
                cell,
                origin: (ticket.rule.map_or(0, |rule| rule.0 + 1) << PORT_BITS) | *port as u32,
            };
            if value.is_tuple() {
                (slot.number, slot.cell) = (self.tuples.len() as f64, cell | TUPLE);
                self.tuples.push(value.clone());
            }
            self.slots.push(slot);
            cell |= CONTINUES;
        }
        self.waiting += 1;
        start
    }

    #[inline]
    pub fn slot(&self, at: u32) -> &Slot {
        &self.slots[at as usize]
    }

    #[inline]
    pub fn value(&self, slot: &Slot) -> Value {
        if slot.has(TUPLE) { self.tuples[slot.number as usize].clone() } else { slot.number.into() }
    }

    /// The cell of each waiting entry, and where the entry starts.
    #[inline]
    pub fn starts(&self) -> impl Iterator<Item = (usize, u32)> {
        self.slots
            .iter()
            .zip(0..)
            .filter(|(slot, _)| !slot.has(GONE | CONTINUES))
            .map(|(slot, start)| (slot.cell(), start))
    }

    #[inline]
    fn extent(&self, start: u32) -> Range<usize> {
        let next = start as usize + 1;
        start as usize..next + self.slots[next..].iter().take_while(|slot| slot.has(CONTINUES)).count()
    }

    pub fn entry(&self, start: u32) -> Entry {
        let (first, run) =
            (self.slot(start), self.runs[self.runs.partition_point(|run| run.start <= start) - 1]);
        let values =
            self.slots[self.extent(start)].iter().map(|slot| (slot.port(), self.value(slot))).collect();
        Entry {
            scheduled: Moment { time: run.time, round: run.round },
            due: self.due,
            kind: first.kind(),
            rule: first.rule(),
            values,
        }
    }

    #[inline]
    pub fn remove(&mut self, start: u32) {
        let extent = self.extent(start);
        self.slots[extent].iter_mut().for_each(|slot| slot.cell |= GONE);
        self.waiting -= 1;
    }

    pub fn demote(&mut self, start: u32) {
        self.slots[start as usize].cell &= !INERTIAL;
    }

    /// Leaves the slots that are to be published, by cell and port: of two for one port, the later scheduled.
    /// The bucket no longer holds entries after this.
    #[inline]
    pub fn keep_winners(&mut self) {
        if self.slots.len() > 1 {
            self.slots.retain(|slot| !slot.has(GONE));
            self.slots.sort_by_key(|slot| (slot.cell(), slot.port()));
            self.slots.dedup_by(|later, earlier| {
                let is_rival = (later.cell(), later.port()) == (earlier.cell(), earlier.port());
                if is_rival {
                    *earlier = *later;
                }
                is_rival
            });
        }
    }

    #[inline]
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// The bytes that it holds outside itself.
    pub fn memory(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.runs[..]) + 3 * size_of_val(&self.tuples[..])
    }
}
