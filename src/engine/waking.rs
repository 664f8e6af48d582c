//! Finds the cells that hear those that published.

use crate::model::Space;

/// Up to this many listeners, searching the list for repeats beats a visit to memory that is out of the cache.
const MOST_SEARCHED: usize = 40;
const MOST_SPARE: usize = 1 << 16;

#[derive(Debug, Default)]
pub struct Waking {
    woken: Vec<u32>,
    /// A bit a cell, all clear between uses.
    seen: Vec<u64>,
    distances: Vec<i32>,
}

impl Waking {
    /// Every cell that has a neighbour, as after the initial values are published.
    pub fn everyone(&mut self, space: &Space) -> &mut Vec<u32> {
        let hears = |cell: &u32| {
            space.reads.around(*cell as usize, &mut self.distances).any(|neighbour| neighbour.is_some())
        };
        self.woken = (0..space.lattice.cells() as u32).filter(hears).collect();
        &mut self.woken
    }

    /// Each listener of `speakers` once, in no order.
    pub fn listeners(&mut self, space: &Space, speakers: &[u32]) -> &mut Vec<u32> {
        self.woken.clear();
        // The first round's list of every cell is not kept for a run that has gone quiet since.
        let most = MOST_SPARE + speakers.len() * space.neighbours.len();
        if self.woken.capacity() > most + most / 4 {
            self.woken = Vec::with_capacity(most);
        }
        if speakers.len() * space.neighbours.len() <= MOST_SEARCHED {
            for &speaker in speakers {
                // With no wrapping, no two offsets lead to one cell.
                let others = if space.lattice.wrapped { usize::MAX } else { self.woken.len() };
                for listener in space.listeners.around(speaker as usize, &mut self.distances).flatten() {
                    if !self.woken[..others.min(self.woken.len())].contains(&(listener as u32)) {
                        self.woken.push(listener as u32);
                    }
                }
            }
            return &mut self.woken;
        }
        self.seen.resize(self.seen.len().max(space.lattice.cells().div_ceil(64)), 0);
        for &speaker in speakers {
            for listener in space.listeners.around(speaker as usize, &mut self.distances).flatten() {
                let (word, bit) = (&mut self.seen[listener / 64], 1 << (listener % 64));
                if *word & bit == 0 {
                    self.woken.push(listener as u32);
                }
                *word |= bit;
            }
        }
        self.woken.iter().for_each(|cell| self.seen[*cell as usize / 64] = 0);
        &mut self.woken
    }
}
