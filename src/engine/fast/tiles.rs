//! Cuts a space into runs of cells whose neighbours can be read as runs too.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lanes::LANES;
use crate::model::{OUTSIDE, Space};

/// The space is a list of lines, each cut into the same pieces. A line spans whole inner axes, so tiles that lie
/// alike towards the border share one [`Plan`].
#[derive(Debug)]
pub struct Tiles {
    line: usize,
    piece: usize,
    pieces: usize,
    plan_of: Vec<u32>,
    plans: Vec<Plan>,
}

#[derive(Debug)]
pub struct Plan {
    /// By neighbour.
    pub reads: Vec<Read>,
    /// The tiles that hear this one.
    pub listeners: Vec<Listener>,
}

/// One neighbour of every cell of a tile: a single shifted run, mended where it meets a border.
#[derive(Debug)]
pub struct Read {
    distance: i32,
    patches: Vec<Patch>,
}

#[derive(Debug)]
struct Patch {
    lane: u32,
    len: u32,
    distance: i32,
}

#[derive(Debug)]
pub struct Listener {
    pub tiles_away: i32,
    /// From the first lane that it hears to the last.
    pub hears: Range<usize>,
}

impl Tiles {
    pub fn new(space: &Space) -> Self {
        let lattice = &space.lattice;
        let axis = (0..lattice.dimensions()).find(|axis| lattice.stride(*axis) <= LANES).unwrap_or_default();
        let inner = lattice.stride(axis);
        let line = inner * lattice.size[axis];
        let piece = (LANES / inner * inner).min(line);
        let mut tiles = Self { line, piece, pieces: line.div_ceil(piece), plan_of: vec![], plans: vec![] };
        let mut known = FxHashMap::default();
        for tile in 0..lattice.cells() / line * tiles.pieces {
            let cells = tiles.cells(tile as u32);
            let classes = [&space.reads, &space.listeners]
                .map(|stencil| [cells.start, cells.end - 1].map(|cell| stencil.class(cell)));
            let plan = *known.entry((classes, cells.len())).or_insert_with(|| {
                tiles.plans.push(tiles.plan_for(space, tile, cells));
                tiles.plans.len() as u32 - 1
            });
            tiles.plan_of.push(plan);
        }
        tiles
    }

    fn plan_for(&self, space: &Space, tile: usize, cells: Range<usize>) -> Plan {
        let rows: Vec<&[i32]> = cells.clone().map(|cell| space.reads.tabled(cell)).collect();
        let reads = (0..space.neighbours.len())
            .map(|neighbour| Read::new(&rows.iter().map(|row| row[neighbour]).collect::<Vec<_>>()))
            .collect();
        let mut heard: BTreeMap<u32, Range<usize>> = BTreeMap::new();
        for (lane, cell) in cells.enumerate() {
            for distance in space.listeners.tabled(cell).iter().filter(|distance| **distance != OUTSIDE) {
                heard
                    .entry(self.containing(cell.wrapping_add_signed(*distance as isize)))
                    .or_insert(lane..lane)
                    .end = lane + 1;
            }
        }
        Plan {
            reads,
            listeners: heard
                .into_iter()
                .map(|(other, hears)| Listener { tiles_away: other as i32 - tile as i32, hears })
                .collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.plan_of.len()
    }

    #[inline]
    pub fn cells(&self, tile: u32) -> Range<usize> {
        let (line, piece) = ((tile / self.pieces as u32) as usize, (tile % self.pieces as u32) as usize);
        let start = line * self.line + piece * self.piece;
        start..(start + self.piece).min((line + 1) * self.line)
    }

    pub fn containing(&self, cell: usize) -> u32 {
        (cell / self.line * self.pieces + cell % self.line / self.piece) as u32
    }

    #[inline]
    pub fn plan(&self, tile: u32) -> &Plan {
        &self.plans[self.plan_of[tile as usize] as usize]
    }
}

impl Read {
    fn new(distances: &[i32]) -> Self {
        let runs = || distances.chunk_by(|a, b| a == b);
        let mut lanes_at: BTreeMap<i32, usize> = BTreeMap::new();
        runs().for_each(|run| *lanes_at.entry(run[0]).or_default() += run.len());
        let distance =
            lanes_at.into_iter().max_by_key(|(_, lanes)| *lanes).map_or(OUTSIDE, |(distance, _)| distance);
        let mut lane = 0;
        let patches = runs().filter_map(|run| {
            lane += run.len();
            (run[0] != distance).then(|| Patch {
                lane: (lane - run.len()) as u32,
                len: run.len() as u32,
                distance: run[0],
            })
        });
        Self { distance, patches: patches.collect() }
    }

    /// This neighbour of each cell of the tile at `start`, straight from `all` if it can be.
    #[inline(always)]
    pub fn view<'a, T: Copy>(&self, all: &'a [T], start: usize, border: T, spare: &'a mut [T]) -> &'a [T] {
        if self.patches.is_empty() && self.distance != OUTSIDE {
            return &all[start.wrapping_add_signed(self.distance as isize)..][..spare.len()];
        }
        self.copy(all, start, border, spare);
        spare
    }

    #[inline(always)]
    pub fn copy<T: Copy>(&self, all: &[T], start: usize, border: T, out: &mut [T]) {
        if self.distance == OUTSIDE {
            out.fill(border);
        } else {
            // Lanes that would fall off either end of the space are all patched.
            let from = start as isize + self.distance as isize;
            let (skip, from) = ((-from).max(0) as usize, from.max(0) as usize);
            let len = (out.len() - skip).min(all.len() - from);
            out[skip..][..len].copy_from_slice(&all[from..][..len]);
        }
        for patch in &self.patches {
            let (lane, len) = (patch.lane as usize, patch.len as usize);
            let from = (start + lane).wrapping_add_signed(patch.distance as isize);
            match (len, patch.distance) {
                (1, OUTSIDE) => out[lane] = border,
                (1, _) => out[lane] = all[from],
                (_, OUTSIDE) => out[lane..][..len].fill(border),
                _ => out[lane..][..len].copy_from_slice(&all[from..][..len]),
            }
        }
    }
}
