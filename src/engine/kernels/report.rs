//! What `run --explain-speed` tells about one space.

use super::Kernels;
use super::obstacle::Obstacle;
use crate::engine::options::{Options, Path};
use crate::model::Space;

#[derive(Debug)]
pub struct SpeedReport {
    /// Each path that served any rounds, with how many.
    pub rounds: Vec<(Path, u64)>,
    /// How many evaluations the other paths left to the scalar one.
    pub cells_left: u64,
    /// The size of the compiled rules, if any were compiled: gates on bit planes, and instructions on reals.
    pub gates: usize,
    pub instructions: usize,
    /// Whether they run as machine code, and not through an interpreter.
    pub is_native: bool,
    /// What kept the space from a faster path, as sentences.
    pub obstacles: Vec<String>,
}

impl Kernels {
    pub fn report(&self, space: &Space, options: &Options) -> SpeedReport {
        let mut obstacles = Vec::from_iter(self.obstacle);
        if options.serial {
            obstacles.push(Obstacle::Serial);
        }
        if matches!(self.tiles.get(), Some(None)) {
            obstacles.push(Obstacle::WideNeighbourhood);
        }
        let program = self.program.as_deref();
        for obstacle in program.iter().flat_map(|program| &program.obstacles) {
            if !obstacles.contains(obstacle) {
                obstacles.push(*obstacle);
            }
        }
        SpeedReport {
            rounds: Path::ALL.into_iter().zip(self.rounds).filter(|(_, rounds)| *rounds > 0).collect(),
            cells_left: self.cells_left,
            gates: program.map_or(0, |program| program.gates()),
            instructions: program.map_or(0, |program| program.formulas.code.len()),
            is_native: program.is_some_and(|program| program.native.is_some()),
            obstacles: obstacles.into_iter().map(|obstacle| obstacle.describe(space)).collect(),
        }
    }
}
