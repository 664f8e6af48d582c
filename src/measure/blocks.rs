//! Any total, kept for each block of cells.

use super::Scene;
use super::partial::{Partial, Tree};
use super::plain::{self, cells_of};
use super::stale::Stale;
use crate::model::{Channel, Space, Stencil};
use crate::random::Key;
use crate::rules::{
    BLOCK, Block, BlockEvaluator, DrawId, ExprKind, Leaf, Read, Total, TotalKind, Truth, suits_blocks,
};
use crate::value::{Cells, Column, Coordinates, Value};

pub struct ByBlocks {
    pub stale: Stale,
    tree: Tree,
    /// Has an offset for each of the total's reads.
    offsets: Stencil,
    reads_time: bool,
    counts_neighbours: bool,
}

impl ByBlocks {
    pub fn new(space: &Space, total: &Total) -> Self {
        let offset = |read: &Read| match read {
            Read::Port { offset, .. } => offset.clone(),
            Read::Variable(_) => Coordinates::origin(space.lattice.dimensions()),
        };
        let counts_neighbours = total.contains(|kind| matches!(kind, ExprKind::Count { .. }));
        Self {
            stale: Stale::new(space, BLOCK, &total.reads, counts_neighbours),
            tree: Tree::new(total.kind, space.lattice.cells().div_ceil(BLOCK)),
            offsets: Stencil::new(&space.lattice, total.reads.iter().map(offset).collect()),
            reads_time: total.contains(|kind| matches!(kind, ExprKind::Time)),
            counts_neighbours,
        }
    }

    pub fn total(&mut self, scene: Scene, index: usize, total: &Total) -> f64 {
        let space = &scene.model.spaces[index];
        if self.reads_time {
            self.stale.mark_all();
        }
        let suits_blocks = self.suits_blocks(scene, index, total);
        while let Some(block) = self.stale.take() {
            let cells = cells_of(block, space.lattice.cells());
            if !suits_blocks {
                self.tree.set(block, plain::partial(scene, index, total, cells));
                continue;
            }
            let reader = Reader { scene, index, total, offsets: &self.offsets, first: cells.start };
            let evaluator = BlockEvaluator { block: &reader, tolerance: scene.tolerance };
            let (terms, truths) =
                (&mut [0.0; BLOCK][..cells.len()], &mut [Truth::False; BLOCK][..cells.len()]);
            evaluator.truths(&total.condition, truths);
            if total.kind != TotalKind::Count && truths.contains(&Truth::True) {
                evaluator.numbers(&total.term, terms);
            }
            self.tree.set(block, Partial::of_block(total.kind, terms, truths));
        }
        self.tree.result()
    }

    /// A column may come to hold tuples at any time.
    fn suits_blocks(&self, scene: Scene, index: usize, total: &Total) -> bool {
        let space = &scene.model.spaces[index];
        let has_tuples = |channel: Channel| {
            (matches!(channel, Channel::Port(_)) && space.border_value.is_tuple())
                || matches!((scene.column)(index, channel).cells(), Cells::Tuples(_) | Cells::Mixed(_))
        };
        let counts_tuples =
            self.counts_neighbours && (0..space.ports.len()).map(Channel::Port).any(has_tuples);
        let reads_tuples = |read: usize| has_tuples(Channel::of(&total.reads[read]));
        !counts_tuples && total.parts().into_iter().all(|part| suits_blocks(part, &reads_tuples))
    }
}

struct Reader<'a, 's> {
    scene: Scene<'s>,
    index: usize,
    total: &'a Total,
    offsets: &'a Stencil,
    /// The first cell of the block.
    first: usize,
}

impl Reader<'_, '_> {
    /// The variables of a total stand for its reads.
    fn read_slot(&self, slot: usize, item: Option<usize>, out: &mut [f64]) {
        let read = &self.total.reads[slot];
        let column = (self.scene.column)(self.index, Channel::of(read));
        match read {
            Read::Port { offset, .. } if !offset.is_origin() => {
                self.read_around(column, self.offsets, slot, item, out)
            }
            _ => read_run(column, self.first, item, out),
        }
    }

    /// Reads at the offset that has this `place` in the stencil.
    fn read_around(
        &self,
        column: &Column,
        stencil: &Stencil,
        place: usize,
        item: Option<usize>,
        out: &mut [f64],
    ) {
        let border = &self.scene.model.spaces[self.index].border_value;
        stencil.for_each_run(self.first..self.first + out.len(), place, |cells, neighbour| {
            let out = &mut out[cells.start - self.first..cells.end - self.first];
            match neighbour {
                Some(neighbour) => read_run(column, neighbour, item, out),
                None => out.fill(item_of(border, item)),
            }
        });
    }
}

/// With no `item`, the number. Only a tuple has items.
fn item_of(value: &Value, item: Option<usize>) -> f64 {
    match (item, value) {
        (None, _) => value.number(),
        (Some(item), Value::Tuple(items)) => items.get(item).copied().unwrap_or(f64::NAN),
        _ => f64::NAN,
    }
}

fn read_run(column: &Column, first: usize, item: Option<usize>, out: &mut [f64]) {
    match (column.cells(), item) {
        (Cells::Reals(reals), None) => out.copy_from_slice(&reals[first..][..out.len()]),
        (Cells::Coded { codes, values }, None) => {
            out.iter_mut()
                .zip(&codes[first..])
                .for_each(|(number, code)| *number = values[usize::from(*code)]);
        }
        (Cells::Planes { .. }, None) => {
            (first..).zip(out).for_each(|(cell, number)| *number = column.number(cell))
        }
        (Cells::Tuples(parts), Some(item)) if item < column.width() => {
            read_run(&parts[Column::FIRST_ITEM + item], first, None, out);
        }
        _ => (first..).zip(out).for_each(|(cell, number)| *number = item_of(&column.get(cell), item)),
    }
}

impl Block for Reader<'_, '_> {
    fn read(&self, leaf: Leaf, out: &mut [f64]) {
        let space = &self.scene.model.spaces[self.index];
        match leaf {
            Leaf::Variable(slot) => self.read_slot(slot, None, out),
            Leaf::Item { variable, item } => self.read_slot(variable, Some(item), out),
            Leaf::Neighbour { neighbour, port } => {
                self.read_around(
                    (self.scene.column)(self.index, Channel::Port(port)),
                    &space.reads,
                    neighbour,
                    None,
                    out,
                );
            }
            Leaf::Own(_) | Leaf::Other(_) | Leaf::Weight => {
                unreachable!("a total has no sum over neighbours")
            }
            Leaf::Position(axis) => space.lattice.positions(axis, self.first, out),
            Leaf::Time => out.fill(self.scene.time.millis() as f64),
        }
    }

    fn neighbours(&self) -> usize {
        self.scene.model.spaces[self.index].neighbours.len()
    }

    /// A total cannot draw.
    fn key(&self, _: usize, _: DrawId) -> Key {
        Key::default()
    }
}
