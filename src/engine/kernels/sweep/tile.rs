//! The work of a sweep on one tile: find the influencees, read their neighbours, run the program, and write.

use std::ops::Range;

use fearless_simd::{Simd, dispatch};

use super::Sweep;
use super::columns::{BitRead, Reads, RealRead, Writes};
use super::reals::{RealInputs, keep_reals};
use crate::engine::kernels::masks::{self, MaskRegisters};
use crate::engine::kernels::program::{Mask, Stage};
use crate::engine::kernels::workspace::{Findings, Worker};
use crate::value::bits::{WORD, ones};

pub struct TileWork<'a> {
    pub sweep: &'a Sweep<'a>,
    pub reads: &'a Reads<'a>,
    /// How many the space has.
    pub cells: usize,
    pub reserved: &'a [u32],
    /// Whether to evaluate every cell of a tile, influencee or not.
    pub evaluates_all: bool,
}

pub struct Tile {
    pub index: usize,
    /// Its words, among those of the space and among those of the job's [`Writes`].
    pub words: Range<usize>,
    pub in_job: Range<usize>,
}

impl TileWork<'_> {
    pub fn run(&self, tiles: &[u32], writes: &mut Writes, worker: &mut Worker) {
        for (slot, read) in self.reads.reals.iter().enumerate() {
            if let RealRead::Fill(value) = read {
                worker.reals.slot(slot).fill(*value);
            }
        }
        dispatch!(self.sweep.machine.level, simd => self.run_tiles(simd, tiles, writes, worker));
    }

    #[inline(always)]
    fn run_tiles<S: Simd>(&self, simd: S, tiles: &[u32], writes: &mut Writes, worker: &mut Worker) {
        let (program, len) = (self.sweep.program, self.sweep.tiles.words);
        let mut inputs = RealInputs::new(self.reads.reals.len());
        for &index in tiles {
            let first = index as usize * len;
            let in_job = first - writes.first_word;
            let tile =
                &Tile { index: index as usize, words: first..first + len, in_job: in_job..in_job + len };
            self.find_active(simd, tile, worker);
            if masks::count(simd, worker.masks.get(program.active)) == 0 {
                self.pass_over(tile, writes);
                continue;
            }
            self.read_planes(simd, tile, writes, &mut worker.masks);
            self.sweep.machine.run_gates(program, Stage::Before, &mut worker.masks);
            if !program.formulas.code.is_empty() {
                self.run_formulas(tile, writes, worker, &mut inputs);
                self.sweep.machine.run_gates(program, Stage::After, &mut worker.masks);
            }
            self.write(simd, tile, writes, &worker.masks, &mut worker.findings);
        }
    }

    /// The active cells are the influencees, apart from those that are reserved for the scalar evaluator.
    #[inline(always)]
    fn find_active<S: Simd>(&self, simd: S, tile: &Tile, worker: &mut Worker) {
        let program = self.sweep.program;
        let (active, heard) = worker.masks.pair_mut(program.active, program.masks as Mask);
        if self.evaluates_all {
            active.fill(u64::MAX);
        } else {
            let Some((first, others)) = self.sweep.tiles.shifts(tile.index).split_first() else { return };
            first.read(simd, self.reads.imminent, tile.words.start, 0, active);
            for shift in others {
                shift.add_to(simd, self.reads.imminent, tile.words.start, heard, active);
            }
        }
        let cells = tile.words.start * WORD..tile.words.end * WORD;
        if cells.end > self.cells {
            let real_cells = self.cells - cells.start;
            active[real_cells / WORD] &= (1 << (real_cells % WORD)) - 1;
            active[real_cells / WORD + 1..].fill(0);
        }
        let reserved = &self.reserved[self.reserved.partition_point(|cell| (*cell as usize) < cells.start)..];
        for &cell in reserved.iter().take_while(|cell| (**cell as usize) < cells.end) {
            let (word, bit) =
                (&mut active[(cell as usize - cells.start) / WORD], 1 << (cell as usize % WORD));
            if *word & bit != 0 {
                worker.findings.left.push(cell);
                *word &= !bit;
            }
        }
    }

    /// For a tile with no active cell.
    fn pass_over(&self, tile: &Tile, writes: &mut Writes) {
        writes.changed[tile.in_job.clone()].fill(0);
        for plane in &mut writes.planes {
            if let Some(base) = plane.base {
                plane.words[tile.in_job.clone()].copy_from_slice(&base[tile.in_job.clone()]);
            }
        }
        for block in tile.in_job.clone() {
            keep_reals(&mut writes.reals, block);
        }
    }

    #[inline(always)]
    fn read_planes<S: Simd>(&self, simd: S, tile: &Tile, writes: &Writes, registers: &mut MaskRegisters) {
        let shifts = self.sweep.tiles.shifts(tile.index);
        for (mask, read) in &self.reads.bits {
            let out = registers.get_mut(*mask);
            match *read {
                BitRead::Fill(word) => out.fill(word),
                BitRead::Own(plane) => masks::copy(simd, &plane[tile.words.clone()], out),
                BitRead::Written(index) => {
                    masks::copy(simd, &writes.planes[index].words[tile.in_job.clone()], out)
                }
                BitRead::Neighbour { plane, neighbour, border } => {
                    shifts[neighbour].read(simd, plane, tile.words.start, border, out);
                }
            }
        }
    }

    #[inline(always)]
    fn write<S: Simd>(
        &self,
        simd: S,
        tile: &Tile,
        writes: &mut Writes,
        registers: &MaskRegisters,
        found: &mut Findings,
    ) {
        let program = self.sweep.program;
        for plane in &mut writes.planes {
            let base = plane.base.map(|base| &base[tile.in_job.clone()]);
            let out = &mut plane.words[tile.in_job.clone()];
            masks::blend(simd, registers.get(plane.mask), registers.get(plane.digit), base, out);
        }
        for (count, (_, fired)) in found.firings.iter_mut().zip(&program.firings) {
            *count += masks::count(simd, registers.get(*fired));
        }
        if let Some(left) = program.left {
            for (word, bits) in tile.words.clone().zip(registers.get(left)) {
                found.left.extend(ones(*bits).map(|lane| (word * WORD + lane) as u32));
            }
        }

        masks::copy(simd, registers.get(program.changed), &mut writes.changed[tile.in_job.clone()]);
        let changed = masks::count(simd, registers.get(program.changed));
        if changed == 0 {
            return;
        }
        found.spans.push(tile.words.clone());
        found.changed_cells += changed;
        for mask in program.changed_ports.iter().flatten() {
            found.changed_values +=
                if *mask == program.changed { changed } else { masks::count(simd, registers.get(*mask)) };
        }
        for (count, (_, mask)) in found.by_delay.iter_mut().zip(&program.by_delay) {
            *count +=
                if *mask == program.changed { changed } else { masks::count(simd, registers.get(*mask)) };
        }
        for (mask, kept) in &mut writes.kept {
            masks::copy(simd, registers.get(*mask), &mut kept[tile.in_job.clone()]);
        }
    }
}
