//! Which parts of a space must be looked at again.

use std::ops::Range;

use crate::model::{Space, Stencil};
use crate::rules::Read;
use crate::value::Coordinates;
use crate::value::bits::{WORD, ones};

/// The cells of one space that have published in a round, and those that have had a message.
pub struct Changes<'a> {
    pub listed: &'a [u32],
    /// More that have published: `count` bits of `words`, all within `spans`.
    pub words: &'a [u64],
    pub spans: &'a [Range<usize>],
    pub count: usize,
    pub with_messages: &'a [u32],
    pub is_everyone: bool,
}

/// The space is cut into parts of equal length, each with a mark.
pub struct Stale {
    /// The length of a part is 2 to this power.
    shift: u32,
    is_marked: Vec<bool>,
    marked: Vec<u32>,
    /// Leads from a cell that publishes to those whose terms may then change; `None` if that is only itself.
    spread: Option<(Stencil, usize)>,
    scratch: Vec<i32>,
}

impl Stale {
    /// For terms that have these reads. All parts begin marked.
    pub fn new(space: &Space, part: usize, reads: &[Read], counts_neighbours: bool) -> Self {
        let mut offsets = vec![Coordinates::origin(space.lattice.dimensions())];
        // A cell sets its variables when it hears a neighbour.
        let mut hears_neighbours = counts_neighbours;
        for read in reads {
            match read {
                Read::Port { offset, .. } => offsets.push(offset.clone()),
                Read::Variable(variable) => {
                    let mut assignments = space.rules.rules.iter().flat_map(|rule| &rule.assignments);
                    hears_neighbours |= assignments.any(|(assigned, _)| assigned == variable);
                }
            }
        }
        offsets.extend(space.neighbours.iter().filter(|_| hears_neighbours).cloned());
        offsets.sort_unstable();
        offsets.dedup();
        let opposites = offsets.iter().map(|offset| space.lattice.opposite(offset)).collect();
        let spread = match space.graph() {
            Some(_) => hears_neighbours.then(|| (space.listeners.clone(), 1 + space.usual_neighbours())),
            None => (offsets.len() > 1).then(|| (Stencil::new(&space.lattice, opposites), offsets.len())),
        };
        let parts = space.lattice.cells().div_ceil(part);
        let mut stale = Self {
            shift: part.ilog2(),
            is_marked: vec![false; parts],
            marked: vec![],
            spread,
            scratch: vec![],
        };
        stale.mark_all();
        stale
    }

    /// Gives a marked part, and unmarks it.
    #[inline(always)]
    pub fn take(&mut self) -> Option<usize> {
        let part = self.marked.pop()? as usize;
        self.is_marked[part] = false;
        Some(part)
    }

    pub fn mark_all(&mut self) {
        self.is_marked.fill(true);
        self.marked.clear();
        // They are taken from the end, and memory is quickest read forwards.
        self.marked.extend((0..self.is_marked.len() as u32).rev());
    }

    #[inline]
    fn mark(&mut self, part: usize) {
        if !std::mem::replace(&mut self.is_marked[part], true) {
            self.marked.push(part as u32);
        }
    }

    pub fn note(&mut self, changes: &Changes) {
        let (parts, shift) = (self.is_marked.len(), self.shift);
        if self.marked.len() == parts {
            return;
        }
        // With several marks to a part, few would be spared, and marking costs more than it saves.
        let reach = self.spread.as_ref().map_or(1, |(_, offsets)| *offsets);
        let one_by_one = changes.listed.len() + if reach > 1 { changes.count } else { 0 };
        if changes.is_everyone || one_by_one * reach > parts << (shift - 3) {
            return self.mark_all();
        }
        changes.with_messages.iter().for_each(|cell| self.mark(*cell as usize >> shift));
        let listed = changes.listed.iter().map(|cell| *cell as usize);
        let Some((spread, reach)) = self.spread.take() else {
            listed.for_each(|cell| self.mark(cell >> shift));
            for span in changes.spans.iter().rev() {
                let end = (span.end * WORD).div_ceil(1 << shift).min(parts);
                ((span.start * WORD) >> shift..end).rev().for_each(|part| self.mark(part));
            }
            return;
        };
        let words = changes.spans.iter().cloned().flatten();
        let set = words.flat_map(|word| ones(changes.words[word]).map(move |lane| word * WORD + lane));
        let mut scratch = std::mem::take(&mut self.scratch);
        for cell in listed.chain(set) {
            // In a graph, a cell need not be among its own listeners.
            self.mark(cell >> shift);
            spread.around(cell, &mut scratch).flatten().for_each(|reader| self.mark(reader >> shift));
        }
        (self.spread, self.scratch) = (Some((spread, reach)), scratch);
    }
}
