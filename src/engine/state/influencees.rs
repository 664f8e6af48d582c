//! Lists the influencees of a round: the cells that have an imminent cell as a neighbour, and so must be evaluated.

use super::Imminent;
use crate::model::Space;
use crate::value::bits::WORD;

/// Up to this many, searching the list for repeats beats a visit to memory that is out of the cache.
const MOST_SEARCHED: usize = 40;
/// A list may keep this much unused room between rounds.
const MOST_SPARE: usize = 1 << 16;

/// Working memory for the list.
#[derive(Debug, Default)]
pub struct Influencees {
    cells: Vec<u32>,
    /// A bit a cell, all clear between uses.
    seen: Vec<u64>,
    distances: Vec<i32>,
}

impl Influencees {
    /// Each influencee once, in no order.
    #[inline]
    pub fn of(&mut self, space: &Space, imminent: &Imminent) -> &mut Vec<u32> {
        self.cells.clear();
        if imminent.is_everyone {
            self.all_with_a_neighbour(space);
        } else if imminent.set.is_empty()
            && space.graph().is_none()
            && imminent.listed.len() * space.neighbours.len() <= MOST_SEARCHED
        {
            self.of_few(space, &imminent.listed);
        } else {
            self.of_many(space, imminent);
        }
        // A long list is not kept for a run that has gone quiet since.
        if self.cells.capacity() > MOST_SPARE + 2 * self.cells.len() {
            self.cells.shrink_to(MOST_SPARE);
        }
        &mut self.cells
    }

    fn all_with_a_neighbour(&mut self, space: &Space) {
        self.cells.reserve(space.lattice.cells());
        for cell in 0..space.lattice.cells() {
            if space.reads.around(cell, &mut self.distances).any(|neighbour| neighbour.is_some()) {
                self.cells.push(cell as u32);
            }
        }
    }

    #[inline]
    fn of_few(&mut self, space: &Space, imminent: &[u32]) {
        // Imminent cells come in order and mostly lie far apart, so few influencees are low enough to be repeats.
        let mut highest_of_others = None;
        for &cell in imminent {
            let of_others = self.cells.len();
            for influencee in space.listeners.around(cell as usize, &mut self.distances).flatten() {
                let influencee = influencee as u32;
                let repeats_another =
                    Some(influencee) <= highest_of_others && self.cells[..of_others].contains(&influencee);
                // Two offsets lead to one cell only if they wrap.
                let repeats_own = space.lattice.wrapped && self.cells[of_others..].contains(&influencee);
                if !repeats_another && !repeats_own {
                    self.cells.push(influencee);
                }
            }
            highest_of_others = highest_of_others.max(self.cells[of_others..].iter().copied().max());
        }
    }

    fn of_many(&mut self, space: &Space, imminent: &Imminent) {
        self.seen.resize(self.seen.len().max(space.lattice.cells().div_ceil(WORD)), 0);
        for cell in imminent.listed.iter().map(|cell| *cell as usize).chain(imminent.set.iter()) {
            for influencee in space.listeners.around(cell, &mut self.distances).flatten() {
                let (word, bit) = (&mut self.seen[influencee / WORD], 1 << (influencee % WORD));
                if *word & bit == 0 {
                    self.cells.push(influencee as u32);
                }
                *word |= bit;
            }
        }
        for cell in &self.cells {
            self.seen[*cell as usize / WORD] = 0;
        }
    }
}
