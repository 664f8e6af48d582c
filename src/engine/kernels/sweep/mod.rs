//! The sweep: runs a program over whole tiles of a busy space, on several threads.
//!
//! Results go straight into the computed columns, and the changed cells become the space's cohort. So no step of a
//! sweep is done cell by cell, unless some changes have other delays than most or preempt an entry.

mod columns;
mod graph;
mod reals;
mod tile;

use self::columns::{Reads, Writes};
pub use self::graph::Heard;
use self::tile::TileWork;
use super::clock::Clock;
use super::formulas::Machine;
use super::program::{Delay, Program};
use super::sums::Summer;
use super::tiles::Tiles;
use super::workspace::{Worker, Workspace};
use super::{Task, threads};
use crate::engine::state::{Agreement, SpaceState};
use crate::model::Space;
use crate::value::bits::{Bits, WORD, ones};

/// Threads that finish early take jobs from the others, so each has a few.
const JOBS_PER_THREAD: usize = 8;

pub struct Sweep<'a> {
    pub machine: Machine<'a>,
    pub program: &'a Program,
    pub tiles: &'a Tiles,
    /// The tiles that hold imminent cells or their influencees, in order.
    pub busy: Vec<u32>,
    pub threads: usize,
}

impl Sweep<'_> {
    /// Returns how many entries were preempted.
    pub fn run(&self, task: &mut Task) -> u64 {
        let (program, cells) = (self.program, task.space.lattice.cells());
        self.prepare_state(task.space, task.state);
        let Workspace { workers, by_delay, heard, .. } = &mut *task.workspace;
        workers.resize_with(workers.len().max(self.threads), Worker::default);
        let workers = &mut workers[..self.threads];
        for worker in workers.iter_mut() {
            worker.prepare(program, self.tiles.words);
            worker.findings.start_over(program);
        }
        let delay_masks = if self.has_one_delay() { 0 } else { program.by_delay.len() };
        by_delay.retain(|mask| mask.words().len() * WORD >= cells);
        by_delay.resize_with(by_delay.len().max(delay_masks), || Bits::zeros(cells));

        if let Some(graph) = task.space.graph() {
            self.hear(
                Summer { graph, state: task.state, at: task.at, tolerance: task.options.tolerance },
                workers,
                heard,
            );
        }
        let clock = Clock::read(program, task.at.time, task.options.tolerance);
        let evaluates_all = program.may_evaluate_all
            && task.reserved.is_empty()
            && task.state.agreement != Agreement::Unknown;
        let covers_all = self.busy.len() == self.tiles.count();
        let (reads, mut writes) = columns::lend(
            program,
            task.space,
            task.state,
            &clock,
            heard,
            &mut by_delay[..delay_masks],
            covers_all,
        );
        let jobs = self.cut_into_jobs(&mut writes);
        let work = TileWork { sweep: self, reads: &reads, cells, reserved: task.reserved, evaluates_all };
        threads::for_each(workers, jobs, |worker, (tiles, mut writes)| work.run(tiles, &mut writes, worker));
        drop::<(Reads, Writes)>((reads, writes));

        if task.state.agreement == Agreement::Swapped {
            task.state.agreement = Agreement::OutsideCohort;
        }
        self.form_cohort(task)
    }

    fn prepare_state(&self, space: &Space, state: &mut SpaceState) {
        let cells = space.lattice.cells();
        // The values of an older cohort are computed values, which are about to be overwritten.
        if !state.cohort.cells.is_empty() {
            state.dissolve_cohort(space);
        }
        self.program.layout.arrange_for_sweep(state);
        // Comparing the columns pays only if the sweep covers much of them anyway.
        if state.agreement == Agreement::Unknown
            && state.agenda.next_due().is_none()
            && 2 * self.busy.len() >= self.tiles.count()
            && state.ports.iter().all(|port| port.computed.is_identical(&port.published))
        {
            state.agreement = Agreement::OutsideCohort;
        }
        let imminent = &mut *state.imminent;
        if imminent.is_everyone {
            imminent.set.insert_everyone(cells);
        } else if !imminent.listed.is_empty() {
            imminent.set.insert(&imminent.listed, cells);
        }
        state.cohort.masks.resize_with(self.program.entry_masks.len(), || Bits::zeros(cells));
    }

    fn has_one_delay(&self) -> bool {
        matches!(self.program.by_delay[..], [(_, mask)] if mask == self.program.changed)
    }

    fn cut_into_jobs<'w>(&self, writes: &mut Writes<'w>) -> Vec<(&[u32], Writes<'w>)> {
        let jobs = if self.threads > 1 { self.threads * JOBS_PER_THREAD } else { 1 };
        let chunks = self.busy.chunks(self.busy.len().div_ceil(jobs).max(1));
        chunks
            .map(|tiles| (tiles, writes.take_until((tiles[tiles.len() - 1] as usize + 1) * self.tiles.words)))
            .collect()
    }

    /// Collects what the threads found. Returns how many entries were preempted.
    fn form_cohort(&self, task: &mut Task) -> u64 {
        let (program, state) = (self.program, &mut *task.state);
        let mut spans = Vec::new();
        let (mut changed_cells, mut changed_values) = (0, 0);
        let mut by_delay = vec![0; program.by_delay.len()];
        for Worker { findings, .. } in &mut task.workspace.workers[..self.threads] {
            spans.append(&mut findings.spans);
            task.left.append(&mut findings.left);
            changed_cells += findings.changed_cells;
            changed_values += findings.changed_values;
            for (total, count) in by_delay.iter_mut().zip(&findings.by_delay) {
                *total += count;
            }
            for ((rule, _), count) in program.firings.iter().zip(&findings.firings) {
                state.firings[rule.0 as usize] += *count as u64;
            }
        }
        let commonest = (0..by_delay.len()).max_by_key(|delay| by_delay[*delay]);
        state.cohort.cells.finish(spans, changed_cells);
        state.cohort.changes = changed_values as u64;
        state.cohort.layout.clone_from(&program.entry_layout);
        state.cohort.scheduled = task.at;
        state.cohort.due =
            task.at.time + commonest.map(|delay| program.by_delay[delay].0).unwrap_or_default();

        let all_belong = commonest.is_some_and(|delay| by_delay[delay] == changed_cells);
        if all_belong && !may_preempt(task.space, state) {
            return 0;
        }
        let belong = |word: usize| match commonest {
            _ if all_belong => u64::MAX,
            Some(delay) => task.workspace.by_delay[delay].words()[word],
            None => 0,
        };
        self.queue_the_rest(task.space, state, belong)
    }

    /// Takes out of the cohort each cell whose change has another delay, or preempts, and queues it by itself.
    fn queue_the_rest(&self, space: &Space, state: &mut SpaceState, belong: impl Fn(usize) -> u64) -> u64 {
        let may_preempt = may_preempt(space, state);
        let mut preempted = 0;
        for (word, members) in state.cohort.cells.occupied_words().collect::<Vec<_>>() {
            let misfits = members & !belong(word);
            for lane in ones(if may_preempt { members } else { misfits }) {
                let cell = word * WORD + lane;
                let may_overtake = space.is_hybrid && !state.agenda.places(cell).is_empty();
                if misfits >> lane & 1 == 1 || may_overtake || state.agenda.newest_is_inertial(cell) {
                    let delay = match self.program.delays[state.cohort.rule_index(cell)] {
                        Delay::Constant(delay) => Some(delay),
                        Delay::Silent => None,
                        Delay::Computed => unreachable!("a program with computed delays is not swept"),
                    };
                    preempted += state.leave_cohort_with_delay(space, cell, delay);
                }
            }
        }
        preempted
    }
}

/// Whether the change of any cell could preempt an entry.
fn may_preempt(space: &Space, state: &SpaceState) -> bool {
    state.agenda.may_preempt() || (space.is_hybrid && state.agenda.next_due().is_some())
}
