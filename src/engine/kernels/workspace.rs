//! The memory that kernels work in. All the spaces of a run share it, and a checkpoint leaves it behind.

use std::ops::Range;

use super::blocks::Block;
use super::branches;
use super::formulas::RealRegisters;
use super::masks::MaskRegisters;
use super::program::Program;
use super::sums::EdgeLists;
use super::sweep::Heard;
use crate::engine::state::Influencees;
use crate::value::bits::Bits;

#[derive(Debug, Default)]
pub struct Workspace {
    pub(super) influencees: Influencees,
    /// One for each thread.
    pub(super) workers: Vec<Worker>,
    /// A sweep's record of which cells changed with each of [`Program::by_delay`].
    pub(super) by_delay: Vec<Bits>,
    /// Where the gather path has the formulas store their targets.
    pub(super) gathered: Vec<Block>,
    pub(super) heard: Heard,
    pub(super) changes: Vec<branches::Change>,
}

/// One thread's registers, and what it has found in a sweep.
#[derive(Debug, Default)]
// Threads that write to one cache line slow each other down.
#[repr(align(128))]
pub struct Worker {
    pub masks: MaskRegisters,
    pub reals: RealRegisters,
    pub findings: Findings,
    pub edges: EdgeLists,
}

#[derive(Debug, Default)]
pub struct Findings {
    /// The words in which cells changed, and how many did.
    pub spans: Vec<Range<usize>>,
    pub changed_cells: usize,
    /// Over all ports.
    pub changed_values: usize,
    /// Counts for each of [`Program::by_delay`], and of [`Program::firings`].
    pub by_delay: Vec<usize>,
    pub firings: Vec<usize>,
    pub left: Vec<u32>,
}

impl Worker {
    /// Makes room for a program that runs on `words` words at a time, and for one mask more.
    pub fn prepare(&mut self, program: &Program, words: usize) {
        self.masks.prepare(program.masks + 1, words);
        self.reals.prepare(program);
    }
}

impl Findings {
    pub fn start_over(&mut self, program: &Program) {
        self.spans.clear();
        self.left.clear();
        self.changed_cells = 0;
        self.changed_values = 0;
        for (counts, len) in
            [(&mut self.by_delay, program.by_delay.len()), (&mut self.firings, program.firings.len())]
        {
            counts.clear();
            counts.resize(len, 0);
        }
    }
}
