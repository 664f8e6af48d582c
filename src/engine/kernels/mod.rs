//! The fast paths, behind one function: [`Kernels::evaluate`]. Knows nothing of rounds, messages or observers.
//!
//! Each path gives what the scalar evaluator would, to the bit, and leaves it any cell that it cannot do.
//!
//! | Path | Serves |
//! |---|---|
//! | [`sweep`] | Many busy cells: whole [`tiles`] go through the compiled [`program`] |
//! | [`gather`] | Scattered cells: they are copied side by side for the same program |
//! | [`branches`] | A few cells with one value each, under simple conditions |
//!
//! On a graph, the program takes its [`sums`] over neighbours as inputs.
//!
//! Start with [`program`], which says what rules become, and then [`compile`]. [`native`] makes machine code of it.

mod blocks;
mod branches;
mod clock;
mod compile;
mod cost;
mod formulas;
mod gather;
mod layout;
mod lookahead;
mod masks;
#[cfg_attr(not(target_arch = "x86_64"), path = "interpreted.rs")]
mod native;
mod obstacle;
mod operations;
mod program;
mod report;
mod sums;
mod sweep;
#[cfg(test)]
mod tests;
mod threads;
mod tiles;
mod workspace;

use std::sync::{Arc, OnceLock};

use fearless_simd::Level;

use self::branches::FewCells;
use self::cost::Cost;
use self::formulas::Machine;
use self::gather::Gather;
use self::lookahead::Lookahead;
use self::native::Native;
use self::obstacle::Obstacle;
use self::program::Program;
pub use self::report::SpeedReport;
use self::sweep::Sweep;
use self::tiles::Tiles;
pub use self::workspace::Workspace;
use super::options::{Options, Path};
use super::state::SpaceState;
use crate::model::Space;
use crate::value::Moment;
use crate::value::bits::WORD;

/// With up to this many imminent cells, following branches is quicker than even choosing another path.
const FEW_IMMINENT: usize = 12;

/// One round's transitions in one space.
pub struct Task<'a> {
    pub space: &'a Space,
    pub options: &'a Options,
    pub at: Moment,
    pub state: &'a mut SpaceState,
    pub workspace: &'a mut Workspace,
    /// Cells that must not be evaluated here, in order.
    pub reserved: &'a [u32],
    pub reserves_all: bool,
    /// Gets each influencee that was not evaluated, reserved or not, in any order.
    pub left: &'a mut Vec<u32>,
}

/// The fast paths of one space.
#[derive(Clone, Debug)]
pub struct Kernels {
    /// What keeps every cell on the scalar path.
    obstacle: Option<Obstacle>,
    /// Compiled when first needed, and again when the columns outgrow its layout.
    program: Option<Arc<Program>>,
    /// Checkpoints share it.
    tiles: Arc<OnceLock<Option<Tiles>>>,
    few_cells: Option<FewCells>,
    lookahead: Option<Arc<Lookahead>>,
    level: Level,
    /// How many cells have been evaluated from lists since the last sweep; `None` if no column is packed.
    listed_since_sweep: Option<usize>,
    /// By path, how many rounds it has served.
    rounds: [u64; Path::ALL.len()],
    /// How many cells the other paths have left to the scalar one.
    cells_left: u64,
}

impl Kernels {
    pub fn new(space: &Space, options: &Options) -> Self {
        let obstacle = if options.check_rules {
            Some(Obstacle::CheckRules)
        } else if space.confluent.is_some() {
            Some(Obstacle::Confluent)
        } else if !space.reads.is_tabled() && space.graph().is_none() {
            Some(Obstacle::WideNeighbourhood)
        } else {
            None
        };
        Self {
            obstacle,
            program: None,
            tiles: Arc::default(),
            few_cells: space.graph().map_or_else(|| FewCells::compile(space, options), |_| None),
            lookahead: Lookahead::new(space).map(Arc::new),
            level: vector_level(options),
            listed_since_sweep: None,
            rounds: [0; Path::ALL.len()],
            cells_left: 0,
        }
    }

    /// Evaluates the influencees of the imminent cells, as far as it can, and queues their changes.
    /// Returns how many entries that preempted.
    #[inline]
    pub fn evaluate(&mut self, mut task: Task) -> u64 {
        let imminent = &task.state.imminent;
        let count = if imminent.is_everyone {
            task.space.lattice.cells()
        } else {
            imminent.listed.len() + imminent.set.len()
        };
        if count == 0 {
            task.state.mend_after_swap();
            return 0;
        }
        let forced = task.options.forced_path;
        let suits_branches = self.few_cells.is_some()
            && forced.map_or(count <= FEW_IMMINENT, |path| path == Path::Branches)
            && task.state.ports[0].published.width() == 1;
        let (path, preempted) =
            if task.reserves_all || self.obstacle.is_some() || forced == Some(Path::Scalar) {
                self.evaluate_listed(Path::Scalar, &mut task)
            } else if suits_branches {
                self.evaluate_listed(Path::Branches, &mut task)
            } else {
                self.evaluate_by_program(count, &mut task)
            };
        self.rounds[path as usize] += 1;
        if path != Path::Scalar {
            self.cells_left += task.left.len() as u64;
        }
        preempted
    }

    fn evaluate_by_program(&mut self, imminent: usize, task: &mut Task) -> (Path, u64) {
        self.refresh_program(task);
        let Some(program) = &self.program else { return self.evaluate_listed(Path::Scalar, task) };
        match self.plan_sweep(program, imminent, task) {
            Some(sweep) => {
                let preempted = sweep.run(task);
                self.listed_since_sweep = Some(0);
                (Path::Sweep, preempted)
            }
            None => self.evaluate_listed(Path::Gather, task),
        }
    }

    fn refresh_program(&mut self, task: &mut Task) {
        if self.program.as_ref().is_some_and(|program| program.layout.fits(task.state)) {
            return;
        }
        // Only the program that made a cohort is sure to overwrite what its swap left out of date.
        task.state.mend_after_swap();
        self.program = None;
        match compile::compile(task.space, task.options, task.state) {
            Ok(mut program) => {
                // Tests try the interpreter too, under some seeds.
                if !(cfg!(test) && task.options.seed % 4 == 2) {
                    program.native = Native::compile(&program, self.level, task.options.tolerance);
                }
                program.layout.impose(task.state);
                self.program = Some(Arc::new(program));
            }
            Err(obstacle) => self.obstacle = Some(obstacle),
        }
    }

    /// `None` if a sweep is not possible, or gathering is likely to be quicker.
    fn plan_sweep<'a>(&'a self, program: &'a Program, imminent: usize, task: &Task) -> Option<Sweep<'a>> {
        let (space, state, forced) = (task.space, &*task.state, task.options.forced_path);
        if task.options.serial
            || program.has_computed_delay()
            || forced.is_some_and(|path| path != Path::Sweep)
        {
            return None;
        }
        let tiles = self.tiles.get_or_init(|| Tiles::new(space)).as_ref()?;
        let cost = Cost::new(space, program, imminent);
        let is_quicker = |busy: usize| {
            forced.is_some() || cost.sweep(tiles, busy, state.cohort.cells.len()) < cost.gather()
        };
        if !is_quicker(1) {
            return None;
        }
        let busy = if state.imminent.is_everyone || space.graph().is_some() {
            (0..tiles.count() as u32).collect()
        } else {
            let listed =
                state.imminent.listed.iter().map(|cell| *cell as usize / WORD..*cell as usize / WORD + 1);
            tiles.readers_of(state.imminent.set.spans().iter().cloned().chain(listed))
        };
        if !is_quicker(busy.len()) {
            return None;
        }
        let worth = Cost::threads_worth(cost.sweep(tiles, busy.len(), 0));
        let threads = threads::available(task.options.threads).min(worth).min(busy.len());
        Some(Sweep { machine: self.machine(program, task), program, tiles, busy, threads })
    }

    /// For the paths that work from a list of the influencees.
    #[inline]
    fn evaluate_listed(&mut self, path: Path, task: &mut Task) -> (Path, u64) {
        let machine = self.program.as_deref().map(|program| (program, self.machine(program, task)));
        let Task { space, at, state, workspace, reserved, left, .. } = task;
        state.mend_after_swap();
        if let Some(lookahead) = &self.lookahead {
            lookahead.prefetch(state);
        }
        let cells = workspace.influencees.of(space, &state.imminent);
        if !reserved.is_empty() {
            left.extend(cells.extract_if(.., |cell| reserved.binary_search(cell).is_ok()));
        }
        let mut preempted = 0;
        match (path, machine) {
            (Path::Gather, Some((program, machine))) => {
                if !space.zone_map.is_empty() && !program.formulas.code.is_empty() {
                    // Cells of one section share a block, so that it runs fewer rules.
                    cells.sort_unstable_by_key(|cell| space.section_of(*cell as usize));
                }
                if workspace.workers.is_empty() {
                    workspace.workers.push(Default::default());
                }
                let (worker, stored) = (&mut workspace.workers[0], &mut workspace.gathered);
                preempted =
                    Gather { machine, program, space, at: *at, worker, stored }.run(cells, state, left);
            }
            (Path::Branches, _) if let Some(few_cells) = &mut self.few_cells => {
                few_cells.evaluate(space, cells, state, &mut workspace.changes, left);
                for change in workspace.changes.drain(..) {
                    let values = [(0, change.result.into())];
                    preempted += state.delay(space, change.cell, *at, change.timing, &values, None);
                }
            }
            _ => left.extend_from_slice(cells),
        }
        let evaluated = cells.len();
        self.unpack_if_quiet(evaluated, task);
        (path, preempted)
    }

    /// Single cells are read faster from bytes than from bit planes. Waiting until they have cost about as much as
    /// unpacking does keeps a space that is busy now and then from changing back and forth.
    #[inline]
    fn unpack_if_quiet(&mut self, evaluated: usize, task: &mut Task) {
        let Some(listed) = &mut self.listed_since_sweep else { return };
        *listed += evaluated;
        if *listed > task.space.lattice.cells() / 8 {
            self.listed_since_sweep = None;
            for (_, column) in layout::every_column(task.state) {
                column.parts_mut().iter_mut().for_each(|part| part.unpack());
            }
        }
    }

    #[inline]
    fn machine<'a>(&self, program: &'a Program, task: &Task) -> Machine<'a> {
        let key = task.state.key.at(task.at);
        Machine {
            level: self.level,
            formulas: &program.formulas,
            native: program.native.as_ref(),
            tolerance: task.options.tolerance,
            key,
        }
    }
}

/// The best vector instructions of this processor. Tests try the least ones too, under some seeds.
fn vector_level(options: &Options) -> Level {
    if cfg!(test) && options.seed % 4 == 1 { Level::baseline() } else { Level::new() }
}
