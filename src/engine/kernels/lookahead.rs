//! Asks the processor to fetch the memory of the next round while this one runs.
//!
//! The rounds of a thin front jump about a large space, and would spend most of their time waiting for it.

use prefetch_index::prefetch_index;

use crate::engine::state::SpaceState;
use crate::model::Space;
use crate::value::{Cells, Column};

/// A smaller space stays in the cache.
const FEWEST_CELLS: usize = if cfg!(test) { 1 } else { 1 << 17 };
/// More requests than these would push each other out of the processor's queue.
const MOST_ROWS: usize = 9;
const MOST_CELLS: usize = 6;

/// The rows around an imminent cell, as distances from it.
#[derive(Debug)]
pub struct Lookahead {
    /// Those of its influencees.
    influenced: Vec<isize>,
    /// Those that its influencees read.
    read: Vec<isize>,
}

impl Lookahead {
    pub fn new(space: &Space) -> Option<Self> {
        let lattice = &space.lattice;
        if lattice.cells() < FEWEST_CELLS || lattice.graph.is_some() {
            return None;
        }
        let nearest = |mut rows: Vec<isize>| {
            rows.sort_by_key(|row| (row.abs(), *row));
            rows.dedup();
            rows.truncate(MOST_ROWS);
            rows
        };
        let row = |offset: &[i32]| -> isize {
            (0..offset.len() - 1).map(|axis| offset[axis] as isize * lattice.stride(axis) as isize).sum()
        };
        let influenced = nearest(space.neighbours.iter().map(|offset| -row(offset)).chain([0]).collect());
        let read = nearest(influenced.iter().flat_map(|a| influenced.iter().map(move |b| a - b)).collect());
        Some(Self { influenced, read })
    }

    #[inline]
    pub fn prefetch(&self, state: &SpaceState) {
        for cell in state.agenda.upcoming().take(MOST_CELLS) {
            prefetch_rows(&state.ports[0].published, cell, &self.read);
            prefetch_rows(&state.ports[0].computed, cell, &self.influenced);
            for row in &self.influenced {
                state.agenda.prefetch_queue(cell.wrapping_add_signed(*row));
            }
        }
    }
}

#[inline(always)]
fn prefetch_rows(column: &Column, cell: usize, rows: &[isize]) {
    let cells = rows.iter().map(|row| cell.wrapping_add_signed(*row));
    match column.cells() {
        Cells::Coded { codes, .. } => cells.for_each(|cell| prefetch_index(codes, cell)),
        Cells::Reals(reals) => cells.for_each(|cell| prefetch_index(&reals[..], cell)),
        _ => {}
    }
}
