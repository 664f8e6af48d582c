//! Guesses how long a round would take on each path. Every path gives the same result, so a bad guess costs only time.
//! The figures are rough nanoseconds.

use super::gather::BATCH;
use super::program::Program;
use super::tiles::Tiles;
use crate::model::Space;
use crate::value::bits::WORD;

/// Queueing one change in the agenda, and publishing it from there.
const ENTRY: usize = 50;
/// Waking a thread and waiting for it pays only for this much work.
const WORTH_A_THREAD: usize = if cfg!(test) { 1 } else { 15_000 };

pub struct Cost<'a> {
    space: &'a Space,
    program: &'a Program,
    imminent: usize,
    influencees: usize,
}

impl<'a> Cost<'a> {
    pub fn new(space: &'a Space, program: &'a Program, imminent: usize) -> Self {
        // Imminent cells tend to lie together, and so share influencees.
        let influencees = (imminent * space.usual_neighbours().div_ceil(2)).min(space.lattice.cells());
        Self { space, program, imminent, influencees }
    }

    /// Running the formulas on 64 cells. Most rules are skipped after an instruction or two.
    fn block(&self) -> usize {
        let formulas = &self.program.formulas;
        2 * formulas.code.len().min(200) + formulas.code.len() / 2
    }

    fn sums(&self) -> usize {
        self.program.sums.len() * self.influencees * 2 * self.space.usual_neighbours()
    }

    pub fn gather(&self) -> usize {
        let inputs = self.program.inputs.len() / 2 + self.program.formulas.inputs.len();
        let per_imminent = ENTRY + 2 * self.space.usual_neighbours();
        let batches = self.influencees.div_ceil(BATCH) * (100 + 3 * self.program.gates());
        let blocks = self.influencees.div_ceil(WORD) * self.block();
        self.imminent * per_imminent + self.influencees * (1 + inputs) + batches + blocks + self.sums()
    }

    /// `busy` is the number of tiles. `waiting` is the size of a cohort that would have to move to the agenda.
    pub fn sweep(&self, tiles: &Tiles, busy: usize, waiting: usize) -> usize {
        let reads = self.program.inputs.len() + self.space.usual_neighbours();
        let tile = (self.program.gates() + 4 * reads) * (2 + tiles.words / 20);
        let words = (busy * tiles.words).min(self.space.lattice.cells().div_ceil(WORD));
        let blocks =
            words.min(self.influencees.div_ceil(2)) * (self.block() + 8 * self.program.formulas.inputs.len());
        600 + busy * tile + blocks + self.sums() + waiting * ENTRY
    }

    pub fn threads_worth(sweep: usize) -> usize {
        (sweep / WORTH_A_THREAD).max(1)
    }
}
