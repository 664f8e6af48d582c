//! Evaluates whole tiles of a space in which every rule has the same delay and nothing else is waiting.
//!
//! No entry can then be preempted, and computed and published values agree, so both kinds of delay act alike.

mod kernel;

use self::kernel::{ByLanes, ByTable, Kernel, Round};
use super::tiles::Tiles;
use super::wave::{Crest, Wave};
use super::{Fast, threads};
use crate::engine::cells::Port;
use crate::engine::evaluation::Turn;
use crate::value::Cells;

pub use self::kernel::Memory;

/// A tile costs about as much as this many changes taken one by one, and a sweep has a fixed cost besides.
const CHANGES_PER_TILE: usize = 2;
const FEWEST_CHANGES: usize = 12;
/// Below this, waking a thread takes longer than the work.
const TILES_PER_THREAD: usize = if cfg!(test) { 1 } else { 96 };
const TILES_PER_JOB: usize = if cfg!(test) { 1 } else { 12 };

impl Fast {
    /// Evaluates the round by sweeping, if that is possible and pays. Adds to `left` the cells that found no rule.
    pub fn sweep(&mut self, turn: &mut Turn, left: &mut Vec<u32>) -> bool {
        let is_settled = turn.cells.lagging == Some(0) && turn.cells.next_due().is_none();
        let Some(beat) = self.compiled.beat.filter(|_| is_settled) else { return false };
        let (space, at, is_first) = (turn.space, turn.audience.at, turn.is_first_round());
        let cells = &mut *turn.cells;
        let speakers =
            if is_first { space.lattice.cells() } else { cells.spoke.len() + cells.waves.spoke.count() };
        if speakers < FEWEST_CHANGES {
            return false;
        }
        let tiles = self.compiled.tiles.get_or_init(|| Tiles::new(space));
        let listed = if is_first {
            (0..tiles.count() as u32).map(|tile| whole(tiles, tile)).collect()
        } else {
            crests_of(tiles, &cells.spoke)
        };
        if !is_first
            && speakers < FEWEST_CHANGES + CHANGES_PER_TILE * (listed.len() + cells.waves.spoke.crests.len())
        {
            return false;
        }
        let (spoke, waiting) = (&mut *cells.waves.spoke, &mut cells.waves.waiting);
        for wave in [&mut *spoke, &mut *waiting].into_iter().filter(|wave| wave.marks.is_empty()) {
            wave.marks = vec![0; space.lattice.cells()];
        }
        spoke.crests.extend(listed);
        cells.spoke.iter().for_each(|cell| spoke.marks[*cell as usize] = 1);
        if is_first {
            spoke.marks.fill(1);
        }

        let woken = woken_tiles(tiles, spoke);
        let threads = threads::available(turn.options.threads).min(woken.len() / TILES_PER_THREAD).max(1);
        self.sweep.resize_with(threads, Memory::default);
        let memories = &mut self.sweep[..];
        let round = Round {
            space,
            tiles,
            spoke,
            quantum: cells.quantum,
            tolerance: turn.options.tolerance,
            counts_firings: !cells.firings.is_empty(),
        };
        let table = self.table.as_deref().filter(|table| ByTable::suits(table, space));
        let Port { published, computed } = &mut cells.ports[0];
        if table.is_none() {
            published.decode();
            computed.decode();
        }
        match (published.cells(), computed.cells_mut(), table) {
            (Cells::Coded { codes: published, .. }, Cells::Coded { codes: computed, .. }, Some(table)) => {
                share(&round, &ByTable::new(table, published, &round), &woken, computed, waiting, memories);
            }
            (Cells::Reals(published), Cells::Reals(computed), _) => {
                let kernel =
                    ByLanes { compiled: &self.compiled, published, time: at.time, key: cells.key.at(at) };
                share(&round, &kernel, &woken, computed, waiting, memories);
            }
            _ => unreachable!("`prepare` has ruled out tuples, and the two columns widen together"),
        }
        for memory in memories {
            waiting.crests.append(&mut memory.crests);
            left.append(&mut memory.left);
            cells
                .firings
                .iter_mut()
                .zip(memory.firings.drain(..).skip(1))
                .for_each(|(total, count)| *total += count);
        }
        waiting.crests.sort_by_key(|crest| crest.tile);
        (cells.waves.scheduled, cells.waves.due) = (at, at.time + beat);
        true
    }
}

fn whole(tiles: &Tiles, tile: u32) -> Crest {
    let cells = tiles.cells(tile);
    Crest { tile, count: cells.len(), cells }
}

fn crests_of(tiles: &Tiles, sorted: &[u32]) -> Vec<Crest> {
    let mut crests: Vec<Crest> = Vec::new();
    for cell in sorted.iter().map(|cell| *cell as usize) {
        match (crests.last_mut(), tiles.containing(cell)) {
            (Some(crest), tile) if crest.tile == tile => {
                (crest.cells.end, crest.count) = (cell + 1, crest.count + 1)
            }
            (_, tile) => crests.push(Crest { tile, cells: cell..cell + 1, count: 1 }),
        }
    }
    crests
}

/// The tiles that may hear the wave, and its own, whose computed values are stale. In order, each with whether
/// all its cells spoke.
fn woken_tiles(tiles: &Tiles, spoke: &Wave) -> Vec<(u32, bool)> {
    let mut is_woken = vec![0_u64; tiles.count().div_ceil(64)];
    let mut wake = |tile: u32| is_woken[tile as usize / 64] |= 1 << (tile % 64);
    let mut full = Vec::new();
    for crest in &spoke.crests {
        let cells = tiles.cells(crest.tile);
        let lanes = crest.cells.start - cells.start..crest.cells.end - cells.start;
        let listeners = tiles
            .plan(crest.tile)
            .listeners
            .iter()
            .filter(|listener| listener.hears.start < lanes.end && lanes.start < listener.hears.end);
        listeners.for_each(|listener| wake(crest.tile.wrapping_add_signed(listener.tiles_away)));
        wake(crest.tile);
        full.extend((crest.count == cells.len()).then_some(crest.tile));
    }
    let mut full = full.into_iter().peekable();
    let mut woken = Vec::with_capacity(2 * spoke.crests.len());
    for (word, mut bits) in is_woken.into_iter().enumerate() {
        while bits != 0 {
            let tile = word as u32 * 64 + bits.trailing_zeros();
            woken.push((tile, full.next_if_eq(&tile).is_some()));
            bits &= bits - 1;
        }
    }
    woken
}

/// Cuts the tiles, with the cells under them, into jobs for the threads.
fn share<K: Kernel>(
    round: &Round,
    kernel: &K,
    woken: &[(u32, bool)],
    mut computed: &mut [K::Cell],
    waiting: &mut Wave,
    memories: &mut [Memory],
) {
    let (mut marks, mut first) = (&mut waiting.marks[..], 0);
    let mut jobs = Vec::new();
    for tiles in woken.chunks(if memories.len() > 1 { TILES_PER_JOB } else { usize::MAX }) {
        let end = round.tiles.cells(tiles[tiles.len() - 1].0).end;
        let (own_values, own_marks);
        (own_values, computed) = computed.split_at_mut(end - first);
        (own_marks, marks) = marks.split_at_mut(end - first);
        jobs.push((tiles, first, own_values, own_marks));
        first = end;
    }
    threads::for_each(memories, jobs, |memory, (tiles, first, computed, marks)| {
        for &(tile, all_spoke) in tiles {
            let cells = round.tiles.cells(tile);
            let own = cells.start - first..cells.end - first;
            kernel::evaluate_tile(
                round,
                kernel,
                (tile, all_spoke),
                &mut computed[own.clone()],
                &mut marks[own],
                memory,
            );
        }
    });
}
