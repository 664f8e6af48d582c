//! Sums over the neighbours in a graph. A program reads them as inputs, so they are worked out before it runs.
//!
//! A sum's term is evaluated for a block of edges at a time, and then each cell folds those of its own edges.

use super::layout::Layout;
use super::obstacle::Unsupported;
use crate::engine::state::{CellSet, SpaceState};
use crate::model::Graph;
use crate::random::Key;
use crate::rules::{BLOCK, Block, BlockEvaluator, DrawId, Expr, ExprKind, Fold, Leaf, Node, suits_blocks};
use crate::value::bits::{Bits, WORD};
use crate::value::{Cells, Column, Moment};

#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    pub fold: Fold,
    term: Expr,
    /// Whether the term needs to know which cell hears along each edge.
    reads_the_cell: bool,
}

impl Sum {
    /// `ports` is how many the space has. `is_assigned` tells the variables that the rule has already given new values.
    pub fn new(
        fold: Fold,
        term: &Expr,
        layout: &Layout,
        ports: usize,
        is_assigned: impl Fn(usize) -> bool,
    ) -> Result<Self, Unsupported> {
        let (node, has_tuples) = (Node::Expr(term), |holder: usize| layout.0[holder].len() > 1);
        let is_beyond_blocks = |kind: &ExprKind| match *kind {
            ExprKind::Own(port) | ExprKind::Other(port) => has_tuples(port),
            ExprKind::Variable(variable) => has_tuples(ports + variable) || is_assigned(variable),
            ExprKind::Count { .. } | ExprKind::Item(_) => true,
            _ => false,
        };
        if !suits_blocks(node, &|_| false) || node.contains(is_beyond_blocks) {
            return Err(Unsupported::Sum);
        }
        let reads_the_cell = node.contains(|kind| {
            matches!(
                kind,
                ExprKind::Own(_) | ExprKind::Variable(_) | ExprKind::Position(_) | ExprKind::Draw(..)
            )
        });
        Ok(Self { fold, term: term.clone(), reads_the_cell })
    }
}

/// Working memory, by edge of the cells in hand.
#[derive(Debug, Default)]
pub struct EdgeLists {
    heard: Vec<u32>,
    weights: Vec<f64>,
    /// The cell that hears, and the place of the edge among that cell's.
    hearers: Vec<(u32, u32)>,
    terms: Vec<f64>,
}

/// A graph in one round.
#[derive(Clone, Copy)]
pub struct Summer<'a> {
    pub graph: &'a Graph,
    pub state: &'a SpaceState,
    pub at: Moment,
    pub tolerance: f64,
}

impl Summer<'_> {
    /// Calls `give` with the index of a sum, a place in `cells`, and what that sum comes to there.
    #[inline]
    pub fn evaluate(
        &self,
        sums: &[Sum],
        cells: &[u32],
        lists: &mut EdgeLists,
        mut give: impl FnMut(usize, usize, f64),
    ) {
        self.list_edges(cells, sums.iter().any(|sum| sum.reads_the_cell), lists);
        let EdgeLists { heard, weights, hearers, terms } = lists;
        terms.resize(heard.len(), 0.0);
        for (index, sum) in sums.iter().enumerate() {
            for (first, terms) in (0..).step_by(BLOCK).zip(terms.chunks_mut(BLOCK)) {
                let hearers = hearers.get(first..).unwrap_or_default();
                let block =
                    &Edges { summer: self, heard: &heard[first..], weights: &weights[first..], hearers };
                BlockEvaluator { block, tolerance: self.tolerance }.numbers(&sum.term, terms);
            }
            let mut rest = &terms[..];
            for (place, cell) in cells.iter().enumerate() {
                let (own, later) = rest.split_at(self.graph.edges_of(*cell as usize).len());
                rest = later;
                let joined = own.iter().fold(sum.fold.start(), |joined, term| sum.fold.join(joined, *term));
                give(index, place, sum.fold.finish(joined, own.len(), self.tolerance));
            }
        }
    }

    fn list_edges(&self, cells: &[u32], with_hearers: bool, lists: &mut EdgeLists) {
        let graph = self.graph;
        lists.heard.clear();
        lists.weights.clear();
        lists.hearers.clear();
        // The edges of cells in a row lie in a row.
        for run in cells.chunk_by(|cell, next| cell + 1 == *next) {
            let edges =
                graph.edges_of(run[0] as usize).start..graph.edges_of(run[run.len() - 1] as usize).end;
            lists.heard.extend_from_slice(&graph.heard()[edges.clone()]);
            lists.weights.extend_from_slice(&graph.weights()[edges]);
        }
        for &cell in cells.iter().filter(|_| with_hearers) {
            lists.hearers.extend((0..graph.edges_of(cell as usize).len() as u32).map(|place| (cell, place)));
        }
    }
}

struct Edges<'a> {
    summer: &'a Summer<'a>,
    heard: &'a [u32],
    weights: &'a [f64],
    hearers: &'a [(u32, u32)],
}

impl Block for Edges<'_> {
    fn read(&self, leaf: Leaf, out: &mut [f64]) {
        let (state, hearers) = (self.summer.state, self.hearers.iter().map(|(cell, _)| *cell));
        match leaf {
            Leaf::Other(port) => pick(&state.ports[port].published, self.heard.iter().copied(), out),
            Leaf::Own(port) => pick(&state.ports[port].published, hearers, out),
            Leaf::Variable(variable) => pick(&state.variables[variable], hearers, out),
            Leaf::Weight => out.copy_from_slice(&self.weights[..out.len()]),
            Leaf::Position(0) => out.iter_mut().zip(hearers).for_each(|(out, cell)| *out = cell.into()),
            Leaf::Time => out.fill(self.summer.at.time.millis() as f64),
            Leaf::Position(_) | Leaf::Item { .. } | Leaf::Neighbour { .. } => out.fill(f64::NAN),
        }
    }

    fn neighbours(&self) -> usize {
        0
    }

    fn key(&self, lane: usize, draw: DrawId) -> Key {
        let (cell, place) = self.hearers[lane];
        self.summer.state.key.at(self.summer.at).with(cell.into()).with(draw.of_neighbour(place as usize).0)
    }
}

#[inline(always)]
fn pick(column: &Column, cells: impl Iterator<Item = u32>, out: &mut [f64]) {
    let pairs = out.iter_mut().zip(cells);
    match column.cells() {
        Cells::Reals(reals) => {
            let reals = &reals[..];
            pairs.for_each(|(out, cell)| *out = reals[cell as usize]);
        }
        _ => pairs.for_each(|(out, cell)| *out = column.number(cell as usize)),
    }
}

/// Marks the cells that hear one of `imminent`.
pub fn mark_influencees(graph: &Graph, imminent: &CellSet, marks: &mut Bits) {
    let cells = graph.ids.len();
    *marks = Bits::zeros(cells);
    let words = marks.words_mut();
    let mut mark = |cell: usize, is_marked: bool| words[cell / WORD] |= u64::from(is_marked) << (cell % WORD);
    if 4 * imminent.len() > cells {
        // With so many, a cell finds one after an edge or two.
        (0..cells).for_each(|cell| {
            mark(cell, graph.heard_by(cell).iter().any(|heard| imminent.has(*heard as usize)))
        });
    } else {
        imminent
            .iter()
            .flat_map(|cell| graph.listeners_of(cell))
            .for_each(|listener| mark(*listener as usize, true));
    }
}
