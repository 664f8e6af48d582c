//! The waiting entries of one space, in a bucket for each due time. A cell with none takes no room here.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::rules::{DelayKind, RuleId};
use crate::value::{Moment, Time, Value};

/// A result that waits in a cell's queue. A cell schedules at most one a round, so `scheduled` identifies it.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub scheduled: Moment,
    pub due: Time,
    pub kind: DelayKind,
    /// `None` for an injection, or an input with no port rules.
    pub rule: Option<RuleId>,
    /// By port.
    pub values: SmallVec<[(usize, Value); 1]>,
}

const NO_RULE: u32 = u32::MAX;

/// One port's share of an entry. The slots of an entry lie together, in order of port.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// For a tuple, its index among the bucket's tuples.
    number: f64,
    scheduled_time: Time,
    scheduled_round: u32,
    rule: u32,
    pub cell: u32,
    pub port: u16,
    is_tuple: bool,
    state: SlotState,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum SlotState {
    Waiting(DelayKind),
    Gone,
}

impl Slot {
    #[inline]
    pub fn new(cell: usize, scheduled: Moment, kind: DelayKind, rule: Option<RuleId>) -> Self {
        Self {
            number: 0.0,
            scheduled_time: scheduled.time,
            scheduled_round: scheduled.round,
            rule: rule.map_or(NO_RULE, |rule| rule.0),
            cell: cell as u32,
            port: 0,
            is_tuple: false,
            state: SlotState::Waiting(kind),
        }
    }

    fn scheduled(&self) -> Moment {
        Moment { time: self.scheduled_time, round: self.scheduled_round }
    }

    #[inline]
    fn is_waiting(&self) -> bool {
        self.state != SlotState::Gone
    }

    #[inline]
    fn shares_entry_with(&self, other: &Self) -> bool {
        self.cell == other.cell && self.scheduled() == other.scheduled()
    }
}

/// The slots that are due at one time, in the order they were scheduled.
#[derive(Clone, Debug, Default)]
pub struct Bucket {
    slots: Vec<Slot>,
    tuples: Vec<Value>,
    waiting: usize,
}

impl Bucket {
    #[inline]
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| slot.is_waiting())
    }

    #[inline]
    pub fn value(&self, slot: &Slot) -> Value {
        if slot.is_tuple { self.tuples[slot.number as usize].clone() } else { slot.number.into() }
    }

    /// The waiting entries of the cells that `wanted` picks.
    pub fn entries(&self, due: Time, wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = (usize, Entry)> {
        let groups =
            self.slots.chunk_by(Slot::shares_entry_with).filter(move |group| wanted(group[0].cell as usize));
        groups.filter_map(move |group| Some((group[0].cell as usize, self.entry(due, group)?)))
    }

    fn entry(&self, due: Time, group: &[Slot]) -> Option<Entry> {
        let first = group.first()?;
        let SlotState::Waiting(kind) = first.state else { return None };
        let values = group.iter().map(|slot| (slot.port.into(), self.value(slot))).collect();
        Some(Entry {
            scheduled: first.scheduled(),
            due,
            kind,
            rule: (first.rule != NO_RULE).then_some(RuleId(first.rule)),
            values,
        })
    }

    /// The slots of the entry that starts at `start`.
    fn group(&self, start: usize) -> std::ops::Range<usize> {
        start
            ..start
                + self.slots[start..]
                    .iter()
                    .take_while(|slot| slot.shares_entry_with(&self.slots[start]))
                    .count()
    }

    #[inline]
    fn push(&mut self, mut slot: Slot, tuple: Option<&Value>) {
        if let Some(tuple) = tuple {
            (slot.number, slot.is_tuple) = (self.tuples.len() as f64, true);
            self.tuples.push(tuple.clone());
        }
        self.slots.push(slot);
        self.waiting += 1;
    }
}

/// Where an entry's first slot lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    due: Time,
    slot: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Agenda {
    buckets: FxHashMap<Time, Bucket>,
    /// The times of the buckets. Some may be stale or repeated, but never the first.
    times: BinaryHeap<Reverse<Time>>,
    /// Each cell's entries in the order they were scheduled, kept only where one could be preempted.
    queues: Option<FxHashMap<u32, SmallVec<[Place; 1]>>>,
    /// For a serial run: a time, and the cells that have been given an entry for it since they were last drained.
    listed: Option<(Time, Vec<u32>)>,
    /// Emptied buckets, kept for their memory.
    spare: super::cells::Scratch<Vec<Bucket>>,
}

impl Agenda {
    pub fn new(can_preempt: bool) -> Self {
        Self { queues: can_preempt.then(FxHashMap::default), ..Self::default() }
    }

    #[inline]
    pub fn next_due(&self) -> Option<Time> {
        self.times.peek().map(|time| time.0)
    }

    /// Queues an entry: `values` by port, the rest as in `slot`.
    #[inline]
    pub fn schedule(&mut self, due: Time, slot: Slot, values: &[(usize, Value)]) {
        let bucket = self.buckets.entry(due).or_insert_with(|| {
            self.times.push(Reverse(due));
            self.spare.pop().unwrap_or_default()
        });
        if let Some(queues) = &mut self.queues {
            queues.entry(slot.cell).or_default().push(Place { due, slot: bucket.slots.len() as u32 });
        }
        if let Some((_, cells)) = self.listed.as_mut().filter(|(time, _)| *time == due) {
            cells.push(slot.cell);
        }
        for (port, value) in values {
            bucket.push(
                Slot { port: *port as u16, number: value.number(), ..slot },
                value.is_tuple().then_some(value),
            );
        }
    }

    /// Removes everything that is due at `time`. Hand the bucket back to [`recycle`](Self::recycle).
    pub fn take_due(&mut self, time: Time) -> Option<Bucket> {
        let bucket = self.buckets.remove(&time)?;
        self.drop_stale_times();
        bucket.slots().for_each(|slot| self.forget(slot.cell, |place| place.due == time));
        Some(bucket)
    }

    pub fn recycle(&mut self, mut bucket: Bucket) {
        /// Small buckets come and go by the thousand; a large one is worth keeping only as the next large one.
        const MOST_SPARE: usize = 256;
        if self.spare.is_empty() || (self.spare.len() < MOST_SPARE && bucket.slots.capacity() <= 1024) {
            bucket.slots.clear();
            bucket.tuples.clear();
            bucket.waiting = 0;
            self.spare.push(bucket);
        }
    }

    #[inline]
    fn forget(&mut self, cell: u32, is_gone: impl Fn(&Place) -> bool) {
        if let Some(queues) = &mut self.queues
            && let std::collections::hash_map::Entry::Occupied(mut queue) = queues.entry(cell)
        {
            queue.get_mut().retain(|place| !is_gone(place));
            if queue.get().is_empty() {
                queue.remove();
            }
        }
    }

    fn drop_stale_times(&mut self) {
        while self.next_due().is_some_and(|time| !self.buckets.contains_key(&time)) {
            self.times.pop();
        }
        if self.times.len() > 2 * self.buckets.len() + 64 {
            self.times = self.buckets.keys().copied().map(Reverse).collect();
        }
    }

    /// The cell's queue, if its last entry is inertial, and that entry's rule. An earlier one never is.
    #[inline]
    pub fn breakable(&self, cell: usize) -> Option<(SmallVec<[Place; 1]>, Option<RuleId>)> {
        let queue = self.queues.as_ref()?.get(&(cell as u32))?;
        let last = queue.last()?;
        let slot = &self.buckets[&last.due].slots[last.slot as usize];
        (slot.state == SlotState::Waiting(DelayKind::Inertial))
            .then(|| (queue.clone(), (slot.rule != NO_RULE).then_some(RuleId(slot.rule))))
    }

    pub fn entry(&self, place: Place) -> Option<Entry> {
        let bucket = self.buckets.get(&place.due)?;
        bucket.entry(place.due, &bucket.slots[bucket.group(place.slot as usize)])
    }

    pub fn remove(&mut self, place: Place) {
        let Some(bucket) = self.buckets.get_mut(&place.due) else { return };
        let group = bucket.group(place.slot as usize);
        let cell = bucket.slots[group.start].cell;
        bucket.waiting -= group.len();
        bucket.slots[group].iter_mut().for_each(|slot| slot.state = SlotState::Gone);
        if bucket.waiting == 0 {
            self.buckets.remove(&place.due).into_iter().for_each(|bucket| self.recycle(bucket));
            self.drop_stale_times();
        }
        self.forget(cell, |other| *other == place);
    }

    pub fn demote(&mut self, place: Place) {
        let Some(bucket) = self.buckets.get_mut(&place.due) else { return };
        let group = bucket.group(place.slot as usize);
        bucket.slots[group].iter_mut().for_each(|slot| slot.state = SlotState::Waiting(DelayKind::Transport));
    }

    /// Removes one cell's entries that are due at `time`. Needs the queues to be kept.
    pub fn take_due_of(&mut self, cell: usize, time: Time) -> Bucket {
        let mut taken = Bucket::default();
        let queue =
            self.queues.as_ref().and_then(|queues| queues.get(&(cell as u32))).cloned().unwrap_or_default();
        for place in queue.into_iter().filter(|place| place.due == time) {
            let bucket = &self.buckets[&time];
            for slot in &bucket.slots[bucket.group(place.slot as usize)] {
                taken.push(*slot, slot.is_tuple.then(|| &bucket.tuples[slot.number as usize]));
            }
            self.remove(place);
        }
        taken
    }

    /// Whether the cell has an entry due at `time`. Needs the queues to be kept.
    pub fn is_due(&self, cell: usize, time: Time) -> bool {
        self.queues
            .as_ref()
            .and_then(|queues| queues.get(&(cell as u32)))
            .is_some_and(|queue| queue.iter().any(|place| place.due == time))
    }

    /// From now on, lists each cell that has or gets an entry due at `time`.
    pub fn list_due(&mut self, time: Time) {
        let cells = self.buckets.get(&time).into_iter().flat_map(Bucket::slots).map(|slot| slot.cell);
        self.listed = Some((time, cells.collect()));
    }

    pub fn drain_listed(&mut self) -> impl Iterator<Item = usize> {
        self.listed.iter_mut().flat_map(|(_, cells)| cells.drain(..)).map(|cell| cell as usize)
    }

    pub fn queue(&self, cell: usize) -> Vec<Entry> {
        if let Some(queues) = &self.queues {
            return queues
                .get(&(cell as u32))
                .into_iter()
                .flatten()
                .filter_map(|place| self.entry(*place))
                .collect();
        }
        let entries =
            self.buckets.iter().flat_map(|(due, bucket)| bucket.entries(*due, move |owner| owner == cell));
        let mut queue: Vec<Entry> = entries.map(|(_, entry)| entry).collect();
        queue.sort_by_key(|entry| entry.scheduled);
        queue
    }

    pub fn for_each_waiting(&self, mut visit: impl FnMut(usize, Time)) {
        let mut buckets: Vec<_> = self.buckets.iter().collect();
        buckets.sort_by_key(|(due, _)| **due);
        for (due, bucket) in buckets {
            let entries =
                bucket.slots.chunk_by(Slot::shares_entry_with).filter(|group| group[0].is_waiting());
            entries.for_each(|group| visit(group[0].cell as usize, *due));
        }
    }

    pub fn memory(&self) -> usize {
        let bucket = |bucket: &Bucket| size_of_val(&bucket.slots[..]) + 3 * size_of_val(&bucket.tuples[..]);
        let queues = self
            .queues
            .as_ref()
            .map_or(0, |queues| queues.capacity() * size_of::<(u32, SmallVec<[Place; 1]>)>());
        self.buckets.values().map(bucket).sum::<usize>()
            + self.buckets.capacity() * size_of::<(Time, Bucket)>()
            + queues
    }
}
