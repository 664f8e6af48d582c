//! The part of a tile's work that needs real numbers: it finds each block's inputs, and runs the formulas on it.

use fearless_simd::{Simd, dispatch};
use prefetch_index::prefetch_index;

use super::columns::{RealRead, Writes};
use super::tile::{Tile, TileWork};
use crate::engine::kernels::blocks::{self, Block};
use crate::engine::kernels::formulas::{Cells, Destination, Views};
use crate::engine::kernels::tiles::{Run, WordSet};
use crate::engine::kernels::workspace::Worker;
use crate::value::bits::WORD;

/// How far ahead memory is fetched.
const BLOCKS_AHEAD: usize = 3;

/// By slot: where an input lies for the present tile, and for the present block.
pub struct RealInputs<'a> {
    runs: Vec<Run<'a>>,
    views: Vec<Option<&'a Block>>,
}

impl RealInputs<'_> {
    pub fn new(count: usize) -> Self {
        Self { runs: vec![Run::default(); count], views: vec![None; count] }
    }
}

impl<'a> TileWork<'a> {
    /// A function apart, so that its loop has the processor's registers to itself.
    #[inline(never)]
    pub fn run_formulas(
        &self,
        tile: &Tile,
        writes: &mut Writes,
        worker: &mut Worker,
        inputs: &mut RealInputs<'a>,
    ) {
        dispatch!(self.sweep.machine.level, simd => self.run_blocks(simd, tile, writes, worker, inputs));
    }

    #[inline(always)]
    fn run_blocks<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        writes: &mut Writes,
        worker: &mut Worker,
        inputs: &mut RealInputs<'a>,
    ) {
        let (program, machine) = (self.sweep.program, &self.sweep.machine);
        for mask in &program.formulas.accumulated {
            worker.masks.get_mut(*mask).fill(0);
        }
        let RealInputs { runs, views } = inputs;
        let irregular = self.find_runs(tile, runs);
        let words = tile.words.start..tile.words.end.min(self.cells.div_ceil(WORD));
        for (in_tile, word) in words.enumerate() {
            let block = tile.in_job.start + in_tile;
            let active = worker.masks.get(program.active)[in_tile];
            if active == 0 {
                keep_reals(&mut writes.reals, block);
                continue;
            }
            for destination in &writes.reals {
                prefetch_block(destination.blocks, block + BLOCKS_AHEAD);
            }
            for (reals, distance) in &self.reads.leading {
                prefetch_block(reals, word + distance + BLOCKS_AHEAD);
            }
            for (view, run) in views.iter_mut().zip(&*runs) {
                *view = run.get(in_tile);
            }
            let this_word: WordSet = 1 << in_tile;
            if irregular & this_word != 0 {
                for (slot, _) in runs.iter().enumerate().filter(|(_, run)| run.irregular & this_word != 0) {
                    views[slot] = self.read_irregular(simd, slot, word, writes, worker.reals.slot(slot));
                }
            }
            let masks = worker.masks.word(in_tile);
            machine.run(
                &mut worker.reals,
                Cells { active, masks, views: Views(views), destinations: &mut writes.reals, block },
            );
        }
    }

    /// Returns the words in which any of them is irregular.
    fn find_runs(&self, tile: &Tile, runs: &mut [Run<'a>]) -> WordSet {
        let shifts = self.sweep.tiles.shifts(tile.index);
        for (run, read) in runs.iter_mut().zip(&self.reads.reals) {
            *run = match *read {
                RealRead::Fill(_) => Run::default(),
                RealRead::Own(blocks) => Run::new(blocks.as_flattened(), (tile.words.start * WORD) as isize),
                RealRead::Neighbour { reals, neighbour, .. } => {
                    shifts[neighbour].run(reals, tile.words.start)
                }
                RealRead::CellIndex | RealRead::Written(_) => Run::new(&[], 0),
            };
        }
        runs.iter().fold(0, |words, run| words | run.irregular)
    }

    /// An input's block where it lies, or else `None` once it has been put into `spare`.
    #[inline(always)]
    fn read_irregular<S: Simd>(
        &self,
        simd: S,
        slot: usize,
        word: usize,
        writes: &Writes,
        spare: &mut Block,
    ) -> Option<&'a Block> {
        match self.reads.reals[slot] {
            RealRead::Fill(_) => {}
            RealRead::Own(blocks) => return Some(&blocks[word]),
            RealRead::Neighbour { reals, neighbour, border } => {
                return self.sweep.tiles.pieces(word)[neighbour].read(
                    simd,
                    reals,
                    word * WORD,
                    border,
                    spare,
                );
            }
            RealRead::CellIndex => count_from(word * WORD, spare),
            RealRead::Written(index) => {
                blocks::copy(simd, &writes.reals[index].blocks[word - writes.first_word], spare)
            }
        }
        None
    }
}

/// If this were inlined, the compiler would work it out for every block, wanted or not.
#[inline(never)]
fn count_from(first: usize, block: &mut Block) {
    for (index, lane) in block.iter_mut().zip(0..) {
        *index = f64::from(first as i32 + lane);
    }
}

/// The processor does not foresee memory well when it is used in bursts.
#[inline(always)]
fn prefetch_block(blocks: &[Block], block: usize) {
    for line in 0..size_of::<Block>() / 64 {
        prefetch_index(blocks.as_flattened(), block * WORD + 8 * line);
    }
}

/// For 64 cells of which none is active. The last tile may reach past the last block.
#[inline(always)]
pub fn keep_reals(destinations: &mut [Destination], block: usize) {
    for Destination { blocks, base } in destinations {
        if let Some(base) = base.and_then(|base| base.get(block)) {
            blocks[block] = *base;
        }
    }
}
