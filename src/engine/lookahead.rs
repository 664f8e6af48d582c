//! Fetches the memory of the next round while this one runs.
//!
//! The rounds of a thin front jump about a large space, and would spend most of their time waiting for it.

use prefetch_index::prefetch_index;

use super::cells::Cells;
use crate::model::Space;
use crate::value::{self, Column};

/// A smaller space stays in the cache.
const FEWEST_CELLS: usize = if cfg!(test) { 1 } else { 1 << 17 };
/// More lines than these would push each other out of the processor's queue.
const MOST_ROWS: usize = 9;
const MOST_SPEAKERS: usize = 6;

/// The rows around a cell that publishes, as distances from it.
#[derive(Clone, Debug)]
pub struct Lookahead {
    /// Those of the cells that it wakes.
    woken: Vec<isize>,
    /// Those that these cells read.
    read: Vec<isize>,
}

impl Lookahead {
    pub fn new(space: &Space) -> Option<Self> {
        let lattice = &space.lattice;
        let distinct = |mut rows: Vec<isize>| {
            rows.sort_by_key(|row| (row.abs(), *row));
            rows.dedup();
            rows.truncate(MOST_ROWS);
            rows
        };
        let row = |offset: &[i32]| {
            (0..offset.len() - 1)
                .map(|axis| offset[axis] as isize * lattice.stride(axis) as isize)
                .sum::<isize>()
        };
        let woken = distinct(space.neighbours.iter().map(|offset| -row(offset)).chain([0]).collect());
        let read = distinct(woken.iter().flat_map(|a| woken.iter().map(move |b| a - b)).collect());
        (lattice.cells() >= FEWEST_CELLS).then_some(Self { woken, read })
    }
}

impl Cells {
    #[inline]
    pub fn look_ahead(&self) {
        let Some(Lookahead { woken, read }) = &self.lookahead else { return };
        for cell in self.agenda.upcoming().take(MOST_SPEAKERS) {
            prefetch(&self.ports[0].published, cell, read);
            prefetch(&self.ports[0].computed, cell, woken);
            woken.iter().for_each(|row| self.agenda.prefetch_queue(cell.wrapping_add_signed(*row)));
        }
    }
}

#[inline(always)]
fn prefetch(column: &Column, cell: usize, rows: &[isize]) {
    let cells = rows.iter().map(|row| cell.wrapping_add_signed(*row));
    match column.cells() {
        value::Cells::Coded { codes, .. } => cells.for_each(|cell| prefetch_index(codes, cell)),
        value::Cells::Reals(reals) => cells.for_each(|cell| prefetch_index(reals, cell)),
        value::Cells::Mixed(_) => {}
    }
}
