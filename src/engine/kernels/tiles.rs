//! Cuts a space into tiles, and plans how each reads its neighbours.
//!
//! Cells lie in one long row in memory. For 64 cells side by side, a given neighbour is nearly always the 64 cells a
//! fixed distance away. Only the cells at a border need another distance, or the border value.

use std::collections::BTreeMap;
use std::ops::Range;

use fearless_simd::Simd;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::blocks::{self, Block};
use super::masks::{self, VECTOR};
use crate::model::{Lattice, OUTSIDE, Space, Tiling};
use crate::value::Coordinates;
use crate::value::bits::{Bits, WORD, ones};

/// Planning gives up past this many pieces, and the space is not swept.
const MOST_PIECES: usize = 1 << 21;
/// Tiles are as large as still leaves about this many, to share among threads and to skip where they are quiet.
const FEWEST_TILES: usize = if cfg!(test) { 2 } else { 16 };

/// Some of 64 cells, which all have one neighbour at the same distance.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    lanes: u64,
    distance: i32,
}

/// How 64 cells find one neighbour. The piece with the most cells is first.
#[derive(Clone, Debug, Default)]
pub struct Pieces(SmallVec<[Piece; 2]>);

/// How a tile finds one neighbour in a bit plane: by one distance, and then by patches where that is wrong.
#[derive(Debug)]
pub struct Shift {
    distance: i32,
    /// The words of the tile in which some cell has another distance.
    irregular: WordSet,
    patches: Vec<Patch>,
    /// The cells whose neighbour is beyond the border, each lot with its word in the tile.
    outside: Vec<(usize, u64)>,
}

/// A bit for each word of a tile.
pub type WordSet = u128;
const _: () = assert!(Bits::PADDED_TO <= WordSet::BITS as usize);

/// The blocks of reals that lie one distance away from the words of a tile.
#[derive(Clone, Copy, Default)]
pub struct Run<'a> {
    blocks: &'a [Block],
    /// How many words come before the first that has a block.
    skipped: usize,
    /// The words that have none, or need other cells than those of their block.
    pub irregular: WordSet,
}

impl<'a> Run<'a> {
    /// From the real at `start`, which may lie beyond either end.
    pub fn new(reals: &'a [f64], start: isize) -> Self {
        let skipped = start.min(0).unsigned_abs().div_ceil(WORD);
        let blocks =
            reals.get((skipped * WORD).wrapping_add_signed(start)..).unwrap_or_default().as_chunks().0;
        let from = |word: usize| WordSet::MAX.unbounded_shl(word.min(WordSet::BITS as usize) as u32);
        Self { blocks, skipped, irregular: !from(skipped) | from(skipped + blocks.len()) }
    }

    #[inline(always)]
    pub fn get(&self, word: usize) -> Option<&'a Block> {
        self.blocks.get(word.wrapping_sub(self.skipped))
    }
}

/// Some bits of one word of a tile, which all come from one word of the plane.
#[derive(Debug)]
struct Patch {
    word: u32,
    /// Counted from the tile's first word.
    from_word: i32,
    rotation: u32,
    lanes: u64,
}

#[derive(Debug)]
pub struct Tiles {
    /// How many words of 64 cells a tile has.
    pub words: usize,
    /// Words and tiles that lie alike towards the borders share a plan. A plan has an item for each neighbour.
    word_plans: Vec<Vec<Pieces>>,
    plan_of_word: Vec<u32>,
    tile_plans: Vec<Vec<Shift>>,
    plan_of_tile: Vec<u32>,
    /// By tile, those that read it, and itself.
    readers: Vec<SmallVec<[u32; 4]>>,
}

impl Tiles {
    /// A graph gets those of a row of cells that hear only themselves.
    pub fn new(space: &Space) -> Option<Self> {
        if space.graph().is_some() {
            let row = Lattice::new(space.lattice.size.clone(), Tiling::Square, false);
            return Self::new(&Space::bare(String::new(), space.span, row, vec![Coordinates::origin(1)]));
        }
        let all_words = space.lattice.cells().div_ceil(WORD);
        let mut tiles = Self {
            words: (all_words / FEWEST_TILES).next_power_of_two().clamp(VECTOR, Bits::PADDED_TO),
            word_plans: vec![],
            plan_of_word: vec![],
            tile_plans: vec![],
            plan_of_tile: vec![],
            readers: vec![],
        };
        let mut budget = MOST_PIECES;
        tiles.plan_words(space, &mut budget)?;
        tiles.plan_tiles(space.neighbours.len(), &mut budget)?;
        Some(tiles)
    }

    fn plan_words(&mut self, space: &Space, budget: &mut usize) -> Option<()> {
        let lattice = &space.lattice;
        // A line is the shortest run of whole inner axes that has 64 cells, so a word touches at most two.
        let axis = (0..lattice.dimensions()).find(|axis| lattice.stride(*axis) < WORD)?;
        let stride = lattice.stride(axis);
        let line = stride * lattice.size[axis];
        let reach = space.neighbours.iter().map(|offset| offset[axis].unsigned_abs() as usize).max()?;
        let margin = (reach + 2) * stride;

        let mut known = FxHashMap::default();
        for first in (0..lattice.cells()).step_by(WORD) {
            let cells = first..lattice.cells().min(first + WORD);
            let in_line = first % line;
            // Away from the ends of a line, its cells repeat: every other one, for triangles.
            let is_inside = in_line >= margin && in_line + WORD + margin <= line;
            let phase = if is_inside { in_line % (2 * stride) } else { in_line };
            let key =
                (is_inside, phase, cells.len(), space.reads.class(first), space.reads.class(cells.end - 1));
            let plan = *known.entry(key).or_insert(self.word_plans.len());
            if plan == self.word_plans.len() {
                let pieces = plan_word(space, cells);
                *budget = budget.checked_sub(pieces.iter().map(|pieces| pieces.0.len()).sum())?;
                self.word_plans.push(pieces);
            }
            self.plan_of_word.push(plan as u32);
        }
        Some(())
    }

    fn plan_tiles(&mut self, neighbours: usize, budget: &mut usize) -> Option<()> {
        let count = self.plan_of_word.len().div_ceil(self.words);
        self.readers = vec![SmallVec::new(); count];
        let mut known = FxHashMap::default();
        let mut tiles_read: Vec<Vec<isize>> = Vec::new();
        for (tile, word_plans) in self.plan_of_word.chunks(self.words).enumerate() {
            let plan = *known.entry(word_plans).or_insert(self.tile_plans.len());
            if plan == self.tile_plans.len() {
                let pieces_of = |neighbour: usize| -> Vec<&Pieces> {
                    word_plans.iter().map(|plan| &self.word_plans[*plan as usize][neighbour]).collect()
                };
                let shifts: Vec<Shift> =
                    (0..neighbours).map(|neighbour| Shift::new(&pieces_of(neighbour))).collect();
                *budget = budget.checked_sub(
                    shifts.iter().map(|shift| 1 + shift.patches.len() + shift.outside.len()).sum(),
                )?;
                tiles_read.push(tiles_read_by(&shifts, self.words * WORD));
                self.tile_plans.push(shifts);
            }
            self.plan_of_tile.push(plan as u32);
            for distance in &tiles_read[plan] {
                if let Some(readers) = self.readers.get_mut(tile.wrapping_add_signed(*distance)) {
                    readers.push(tile as u32);
                }
            }
        }
        Some(())
    }

    pub fn count(&self) -> usize {
        self.plan_of_tile.len()
    }

    /// The tiles that read any of these words, or hold them, in order.
    pub fn readers_of(&self, spans: impl Iterator<Item = Range<usize>>) -> Vec<u32> {
        let mut is_reader = vec![0_u64; self.count().div_ceil(WORD)];
        for span in spans {
            for tile in span.start / self.words..span.end.div_ceil(self.words) {
                for reader in &self.readers[tile] {
                    is_reader[*reader as usize / WORD] |= 1 << (*reader as usize % WORD);
                }
            }
        }
        let tiles = is_reader
            .into_iter()
            .enumerate()
            .flat_map(|(word, bits)| ones(bits).map(move |bit| word * WORD + bit));
        tiles.map(|tile| tile as u32).collect()
    }

    /// By neighbour.
    #[inline(always)]
    pub fn shifts(&self, tile: usize) -> &[Shift] {
        &self.tile_plans[self.plan_of_tile[tile] as usize]
    }

    /// By neighbour.
    #[inline(always)]
    pub fn pieces(&self, word: usize) -> &[Pieces] {
        &self.word_plans[self.plan_of_word[word] as usize]
    }
}

fn plan_word(space: &Space, cells: Range<usize>) -> Vec<Pieces> {
    let mut plan = vec![Pieces::default(); space.neighbours.len()];
    for (lane, cell) in cells.enumerate() {
        for (Pieces(pieces), &distance) in plan.iter_mut().zip(space.reads.tabled(cell)) {
            match pieces.iter_mut().find(|piece| piece.distance == distance) {
                Some(piece) => piece.lanes |= 1 << lane,
                None => pieces.push(Piece { lanes: 1 << lane, distance }),
            }
        }
    }
    for Pieces(pieces) in &mut plan {
        pieces.sort_by_key(|piece| piece.lanes.count_zeros());
    }
    plan
}

/// How many tiles away lie those that a tile with these shifts may read.
fn tiles_read_by(shifts: &[Shift], tile_cells: usize) -> Vec<isize> {
    let mut cells = vec![0];
    for shift in shifts {
        if shift.distance != OUTSIDE {
            cells.extend([0, tile_cells as isize - 1].map(|end| end + shift.distance as isize));
        }
        cells.extend(shift.patches.iter().map(|patch| patch.from_word as isize * WORD as isize));
    }
    let mut distances: Vec<isize> =
        cells.into_iter().map(|cell| cell.div_euclid(tile_cells as isize)).collect();
    distances.sort_unstable();
    distances.dedup();
    distances
}

impl Pieces {
    /// This neighbour of the 64 cells from `first`, where it lies. If it lies in pieces, they are put into `spare`.
    #[inline(always)]
    pub fn read<'a, S: Simd>(
        &self,
        simd: S,
        reals: &'a [f64],
        first: usize,
        border: f64,
        spare: &mut Block,
    ) -> Option<&'a Block> {
        let mut pieces = &self.0[..];
        // `OUTSIDE` leads far past either end.
        let start = first.wrapping_add_signed(pieces[0].distance as isize);
        if let Some(main) = reals.get(start..).and_then(<[f64]>::first_chunk) {
            if pieces.len() == 1 {
                return Some(main);
            }
            blocks::copy(simd, main, spare);
            pieces = &pieces[1..];
        }
        for piece in pieces {
            let start = first.wrapping_add_signed(piece.distance as isize);
            let run = reals.get(start..).and_then(<[f64]>::first_chunk);
            if run.is_some() || piece.distance == OUTSIDE {
                blocks::patch(simd, spare, piece.lanes, run, border);
            } else {
                // The run would reach past an end of the column, though these cells of it do not.
                ones(piece.lanes).for_each(|lane| spare[lane % WORD] = reals[start.wrapping_add(lane)]);
            }
        }
        None
    }
}

impl Shift {
    fn new(words: &[&Pieces]) -> Self {
        let mut lanes_at: BTreeMap<i32, u32> = BTreeMap::new();
        for piece in words.iter().flat_map(|pieces| &pieces.0) {
            *lanes_at.entry(piece.distance).or_default() += piece.lanes.count_ones();
        }
        let distance =
            lanes_at.into_iter().max_by_key(|(_, lanes)| *lanes).map_or(OUTSIDE, |(distance, _)| distance);
        let mut shift = Self { distance, irregular: 0, patches: vec![], outside: vec![] };
        for (word, pieces) in words.iter().enumerate() {
            for piece in pieces.0.iter().filter(|piece| piece.distance != distance) {
                shift.irregular |= 1 << word;
                shift.add_patches(word, *piece);
            }
        }
        shift
    }

    fn add_patches(&mut self, word: usize, Piece { lanes, distance }: Piece) {
        if distance == OUTSIDE {
            return self.outside.push((word, lanes));
        }
        let (from_word, rotation) =
            (word as i32 + distance.div_euclid(WORD as i32), distance.rem_euclid(WORD as i32));
        // The 64 bits at that distance straddle two words.
        let in_first = u64::MAX >> rotation;
        for (from_word, lanes) in [(from_word, lanes & in_first), (from_word + 1, lanes & !in_first)] {
            if lanes != 0 {
                self.patches.push(Patch { word: word as u32, from_word, rotation: rotation as u32, lanes });
            }
        }
    }

    /// Fills `out` with this neighbour's bit for each cell of the tile that starts at `first_word`.
    /// Each bit of `border` is that of a cell beyond the border.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, plane: &[u64], first_word: usize, border: u64, out: &mut [u64]) {
        match self.main_run(plane, first_word, out.len()) {
            Some(words) => masks::shift_down(simd, words, self.bit_shift(), out),
            None if self.distance == OUTSIDE => out.fill(border),
            None if plane.is_empty() => out.fill(0),
            None => {
                for (word, out) in (first_word..).zip(&mut *out) {
                    *out = window(plane, (word * WORD) as isize + self.distance as isize);
                }
            }
        }
        for patch in &self.patches {
            let from =
                plane.get(first_word.wrapping_add_signed(patch.from_word as isize)).copied().unwrap_or(0);
            let out = &mut out[patch.word as usize];
            *out ^= (*out ^ from.rotate_right(patch.rotation)) & patch.lanes;
        }
        for &(word, lanes) in &self.outside {
            out[word] ^= (out[word] ^ border) & lanes;
        }
    }

    /// This neighbour's reals for the tile that starts at `first_word`.
    pub fn run<'a>(&self, reals: &'a [f64], first_word: usize) -> Run<'a> {
        let reals = if self.distance == OUTSIDE { &[] } else { reals };
        let run = Run::new(reals, (first_word * WORD) as isize + self.distance as isize);
        Run { irregular: run.irregular | self.irregular, ..run }
    }

    /// Sets in `out` the bits that [`read`](Self::read) gives with nothing beyond the border.
    #[inline(always)]
    pub fn add_to<S: Simd>(
        &self,
        simd: S,
        plane: &[u64],
        first_word: usize,
        spare: &mut [u64],
        out: &mut [u64],
    ) {
        if self.patches.is_empty()
            && self.outside.is_empty()
            && self.bit_shift() == 0
            && let Some(words) = self.main_run(plane, first_word, out.len())
        {
            return masks::add_to(simd, words, out);
        }
        self.read(simd, plane, first_word, 0, spare);
        masks::add_to(simd, spare, out);
    }

    /// The `len` words at the main distance and one more, unless they reach past an end of the plane.
    #[inline(always)]
    fn main_run<'a>(&self, plane: &'a [u64], first_word: usize, len: usize) -> Option<&'a [u64]> {
        let first = first_word.wrapping_add_signed(self.distance.div_euclid(WORD as i32) as isize);
        plane.get(first..)?.get(..=len)
    }

    #[inline(always)]
    fn bit_shift(&self) -> u32 {
        self.distance.rem_euclid(WORD as i32) as u32
    }
}

/// The 64 bits from `start` on, with zeros beyond either end.
#[inline(always)]
fn window(plane: &[u64], start: isize) -> u64 {
    let first = start.div_euclid(WORD as isize) as usize;
    let word = |at: usize| u128::from(plane.get(at).copied().unwrap_or(0));
    ((word(first.wrapping_add(1)) << WORD | word(first)) >> start.rem_euclid(WORD as isize)) as u64
}
