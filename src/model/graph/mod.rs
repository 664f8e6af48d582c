//! A space in which each cell has a name, and neighbours of its own.

mod layout;
mod region;
mod stress;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use self::layout::{Layout, Point, distance};
pub use self::region::Region;
#[cfg(feature = "studio")]
pub use self::region::distance_to_side;
use crate::formats::graph::{Edge, Ids, Shape};
use crate::rules::Edges;
use crate::value::Coordinates;

pub struct Graph {
    pub ids: Ids,
    /// Edges are numbered by the cell that hears, and then in the order of their file.
    heard: Lists,
    /// By edge.
    weights: Vec<f64>,
    listeners: Lists,
    pub bounds: Bounds,
    /// By cell; empty unless the file gives them.
    pub points: Vec<[f64; 2]>,
    pub shapes: Vec<Shape>,
    layout: OnceLock<Arc<Layout>>,
}

/// The least and the most, over the whole graph.
pub struct Bounds {
    /// By which one cell hears.
    pub edges: [usize; 2],
    pub weights: [f64; 2],
    pub has_whole_weights: bool,
}

/// A list of cells for each cell, end to end.
#[derive(PartialEq)]
struct Lists {
    /// One more than there are cells.
    starts: Vec<u32>,
    cells: Vec<u32>,
}

impl Lists {
    /// `ends` gives the owner of an edge's list and the cell to put in it. `placed` learns where each edge went.
    fn new(
        cells: usize,
        edges: &[Edge],
        ends: impl Fn(&Edge) -> (u32, u32),
        mut placed: impl FnMut(usize, &Edge),
    ) -> Self {
        let mut starts = vec![0; cells + 1];
        edges.iter().for_each(|edge| starts[ends(edge).0 as usize + 1] += 1);
        (0..cells).for_each(|cell| starts[cell + 1] += starts[cell]);
        let (mut next, mut listed) = (starts.clone(), vec![0; edges.len()]);
        for edge in edges {
            let (owner, cell) = ends(edge);
            let place = next[owner as usize] as usize;
            listed[place] = cell;
            placed(place, edge);
            next[owner as usize] += 1;
        }
        Self { starts, cells: listed }
    }

    #[inline]
    fn range(&self, cell: usize) -> Range<usize> {
        self.starts[cell] as usize..self.starts[cell + 1] as usize
    }
}

impl Graph {
    pub fn new(ids: Ids, edges: &[Edge], points: Vec<[f64; 2]>, shapes: Vec<Shape>) -> Self {
        let mut weights = vec![0.0; edges.len()];
        let heard = Lists::new(
            ids.len(),
            edges,
            |edge| (edge.to, edge.from),
            |place, edge| weights[place] = edge.weight,
        );
        let listeners = Lists::new(ids.len(), edges, |edge| (edge.from, edge.to), |_, _| {});
        let counts = (0..ids.len()).map(|cell| heard.range(cell).len());
        let bounds = Bounds {
            edges: [counts.clone().min(), counts.max()].map(Option::unwrap_or_default),
            weights: [f64::min, f64::max].map(|end| weights.iter().copied().reduce(end).unwrap_or(1.0)),
            has_whole_weights: weights.iter().all(|weight| weight.fract() == 0.0),
        };
        Self { ids, heard, weights, listeners, bounds, points, shapes, layout: OnceLock::new() }
    }

    /// Worked out when it is first asked for, which takes seconds for a large network.
    pub fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| Layout::new(self).into())
    }

    /// Works the layout out now, unless an `earlier` graph has the same.
    pub fn lay_out_like(&self, earlier: Option<&Self>) {
        let is_alike = |earlier: &&Self| {
            earlier.heard == self.heard && earlier.points == self.points && earlier.shapes == self.shapes
        };
        let known = earlier.filter(is_alike).and_then(|earlier| earlier.layout.get());
        self.layout.get_or_init(|| known.cloned().unwrap_or_else(|| Layout::new(self).into()));
    }

    pub fn edges(&self) -> usize {
        self.weights.len()
    }

    /// The numbers of the edges by which `cell` hears.
    #[inline]
    pub fn edges_of(&self, cell: usize) -> Range<usize> {
        self.heard.range(cell)
    }

    /// By edge, the cell that is heard.
    pub fn heard(&self) -> &[u32] {
        &self.heard.cells
    }

    /// By edge.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline]
    pub fn heard_by(&self, cell: usize) -> &[u32] {
        &self.heard.cells[self.edges_of(cell)]
    }

    pub fn weights_of(&self, cell: usize) -> &[f64] {
        &self.weights[self.edges_of(cell)]
    }

    #[inline]
    pub fn listeners_of(&self, cell: usize) -> &[u32] {
        &self.listeners.cells[self.listeners.range(cell)]
    }

    /// The cell with this id, which may stand in brackets. `@3` is the third cell of the file.
    pub fn find(&self, name: &str) -> Option<usize> {
        let bare = name.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(name).trim();
        let by_number = || {
            bare.strip_prefix('@')?
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|cell| *cell < self.ids.len())
        };
        self.ids.get_index_of(name).or_else(|| self.ids.get_index_of(bare)).or_else(by_number)
    }

    /// What to call the cell in a `.val` file or a log: its id, unless that has a sign with a meaning there.
    pub fn safe_name(&self, cell: usize) -> Cow<'_, str> {
        let id = &*self.ids[cell];
        let has_a_meaning = |c: char| "=%/\"()".contains(c) || c.is_control();
        let is_padded = id.starts_with(['#', ',', ';', '+', '-', '@']) || id.ends_with([',', ';']);
        if is_padded || id.contains(has_a_meaning) { format!("@{}", cell + 1).into() } else { id.into() }
    }
}

impl Edges for Graph {
    fn heard_name(&self, position: &Coordinates, place: usize) -> String {
        self.heard_by(position[0] as usize)
            .get(place)
            .map_or(String::new(), |heard| self.ids[*heard as usize].to_string())
    }
}

/// Where the cells are drawn makes no difference to a run.
impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.heard == other.heard && self.weights == other.weights && self.ids.iter().eq(&other.ids)
    }
}

/// No weight is NaN.
impl Eq for Graph {}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} cells and {} edges", self.ids.len(), self.edges())
    }
}
