//! Totals as they are defined: each cell in turn, with the evaluator that runs rules.

use std::ops::Range;
use std::sync::Arc;

use super::partial::{Partial, Tree};
use super::{Gauge, Scene};
use crate::model::Channel;
use crate::rules::{BLOCK, Evaluator, ExprKind, Read, Situation, Total, Truth};
use crate::value::Value;

/// Remembers nothing.
pub struct Plain;

impl Gauge for Plain {
    fn total(&mut self, scene: Scene, space: usize, total: &Arc<Total>) -> f64 {
        let cells = scene.model.spaces[space].lattice.cells();
        let mut tree = Tree::new(total.kind, cells.div_ceil(BLOCK));
        for block in 0..cells.div_ceil(BLOCK) {
            tree.set(block, partial(scene, space, total, cells_of(block, cells)));
        }
        tree.result()
    }
}

pub fn cells_of(block: usize, cells: usize) -> Range<usize> {
    block * BLOCK..cells.min((block + 1) * BLOCK)
}

pub fn partial(scene: Scene, space: usize, total: &Total, cells: Range<usize>) -> Partial {
    let contributions = contributions(scene, space, total, cells);
    let terms: Vec<f64> = contributions.iter().map(|term| term.unwrap_or_default()).collect();
    let truths: Vec<Truth> = contributions.iter().map(|term| term.is_some().into()).collect();
    Partial::of_block(total.kind, &terms, &truths)
}

/// The [`contribution`] of each of these cells.
pub fn contributions(scene: Scene, index: usize, total: &Total, cells: Range<usize>) -> Vec<Option<f64>> {
    let space = &scene.model.spaces[index];
    let counts_neighbours = total.contains(|kind| matches!(kind, ExprKind::Count { .. }));
    let mut situation = Situation { time: scene.time, ..space.blank_situation() };
    let mut terms = Vec::new();
    for cell in cells {
        let position = space.lattice.coordinates(cell);
        let published = |offset: &[i32], port: usize| match space.lattice.neighbour(&position, offset) {
            Some(neighbour) => (scene.column)(index, Channel::Port(port)).get(neighbour),
            None => space.border_value.clone(),
        };
        situation.variables.clear();
        situation.variables.extend(total.reads.iter().map(|read| match read {
            Read::Port { offset, port } => published(offset, *port),
            Read::Variable(variable) => (scene.column)(index, Channel::Variable(*variable)).get(cell),
        }));
        for (port, seen) in situation.neighbours.iter_mut().enumerate().filter(|_| counts_neighbours) {
            seen.iter_mut()
                .zip(&space.neighbours)
                .for_each(|(value, offset)| *value = published(offset, port));
        }
        situation.position = position;
        terms.push(contribution(total, &situation, scene.tolerance));
    }
    terms
}

/// `None` if the cell does not meet the condition.
pub fn contribution(total: &Total, situation: &Situation, tolerance: f64) -> Option<f64> {
    let mut evaluator = Evaluator::new(situation, tolerance);
    let takes_part = evaluator.truth(&total.condition) == Truth::True;
    takes_part.then(|| Value::number(&evaluator.value(&total.term)))
}
