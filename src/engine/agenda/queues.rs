//! Which entries belong to which cell, in the order they were scheduled.

use std::collections::VecDeque;
use std::collections::hash_map::Entry::Occupied;

use rustc_hash::FxHashMap;

/// Where an entry lies in the agenda.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub(super) bucket: u32,
    pub(super) start: u32,
}

/// Most cells with a queue have one entry, so the last is kept apart from any before it.
#[derive(Clone, Debug, Default)]
pub struct Queues {
    last: FxHashMap<u32, Place>,
    earlier: FxHashMap<u32, VecDeque<Place>>,
}

impl Queues {
    #[inline]
    pub fn last(&self, cell: usize) -> Option<Place> {
        self.last.get(&(cell as u32)).copied()
    }

    #[inline]
    pub fn of(&self, cell: usize) -> impl Iterator<Item = Place> {
        self.earlier.get(&(cell as u32)).into_iter().flatten().copied().chain(self.last(cell))
    }

    #[inline]
    pub fn push(&mut self, cell: usize, place: Place) {
        if let Some(earlier) = self.last.insert(cell as u32, place) {
            self.earlier.entry(cell as u32).or_default().push_back(earlier);
        }
    }

    #[inline]
    pub fn remove(&mut self, cell: usize, place: Place) {
        let cell = cell as u32;
        if !self.earlier.contains_key(&cell) {
            self.last.remove(&cell);
        } else if let Occupied(mut earlier) = self.earlier.entry(cell) {
            let queue = earlier.get_mut();
            match queue.iter().position(|other| *other == place) {
                Some(at) => _ = queue.remove(at),
                None => self.last.extend(queue.pop_back().map(|before| (cell, before))),
            }
            if queue.is_empty() {
                earlier.remove();
            }
        }
    }

    pub fn memory(&self) -> usize {
        self.last.capacity() * size_of::<(u32, Place, u32)>()
            + self.earlier.values().map(|queue| 48 + size_of::<Place>() * queue.len()).sum::<usize>()
    }
}
