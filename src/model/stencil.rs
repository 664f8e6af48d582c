//! A list of offsets as distances in memory, worked out once for each way that a cell can lie near the border.

use std::ops::Range;

use super::{Lattice, Tiling};
use crate::value::Coordinates;

/// The distance to a neighbour that lies beyond an unwrapped border.
pub const OUTSIDE: i32 = i32::MIN;

/// Past this many distances, they are worked out on each use instead.
const LARGEST_TABLE: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Stencil {
    lattice: Lattice,
    offsets: Vec<Coordinates>,
    axes: Vec<Axis>,
    /// One run of distances for each class of cell; empty if that would be too large.
    table: Vec<i32>,
    /// On a graph, which way along the edges it leads. There are then no offsets.
    along: Option<Along>,
}

#[derive(Clone, Copy, Debug)]
enum Along {
    ToHeard,
    ToListeners,
}

/// Positions on one axis fall into classes: each of the `margin` at either end, and between them even and odd.
#[derive(Clone, Copy, Debug)]
struct Axis {
    size: u32,
    margin: u32,
    /// 1 where even and odd positions differ, else 0.
    parity: u32,
    classes: u32,
    /// 2^60 over `size`, rounded up. It divides any index exactly, and faster than a division.
    reciprocal: u64,
}

impl Axis {
    #[inline(always)]
    fn divide(self, index: u32) -> (u32, u32) {
        let quotient = ((u128::from(index) * u128::from(self.reciprocal)) >> 60) as u32;
        (quotient, index - quotient * self.size)
    }

    #[inline(always)]
    fn class(self, at: u32) -> u32 {
        if at + self.margin >= self.size {
            self.classes - (self.size - at)
        } else if at < self.margin {
            at
        } else {
            self.margin + ((at - self.margin) & self.parity)
        }
    }

    /// A position in the class.
    fn example(self, class: u32) -> u32 {
        if class + self.margin >= self.classes { self.size - (self.classes - class) } else { class }
    }
}

impl Stencil {
    /// Leads from a cell to those that it hears.
    pub fn heard(lattice: &Lattice, neighbours: &[Coordinates]) -> Self {
        Self {
            along: lattice.graph.as_ref().map(|_| Along::ToHeard),
            ..Self::new(lattice, neighbours.into())
        }
    }

    /// Leads from a cell to those that hear it.
    pub fn listeners(lattice: &Lattice, neighbours: &[Coordinates]) -> Self {
        let opposites = neighbours.iter().map(|offset| lattice.opposite(offset)).collect();
        Self { along: lattice.graph.as_ref().map(|_| Along::ToListeners), ..Self::new(lattice, opposites) }
    }

    pub fn new(lattice: &Lattice, offsets: Vec<Coordinates>) -> Self {
        let axis = |(axis, &size): (usize, &usize)| {
            let size = size as u32;
            let shifts = u32::from(lattice.tiling == Tiling::Hexagonal && axis == 1);
            let margin = (offsets.iter().map(|offset| offset[axis].unsigned_abs()).max().unwrap_or(0)
                + shifts)
                .min(size);
            let parity = u32::from(matches!(
                (lattice.tiling, axis),
                (Tiling::Hexagonal, 0) | (Tiling::Triangular, 0 | 1)
            ));
            Axis {
                size,
                margin,
                parity,
                classes: (2 * margin + 1 + parity).min(size),
                reciprocal: (1_u64 << 60).div_ceil(size.into()),
            }
        };
        let axes: Vec<Axis> = lattice.size.iter().enumerate().map(axis).collect();
        let classes: usize = axes.iter().map(|axis| axis.classes as usize).product();
        let mut stencil = Self { lattice: lattice.clone(), offsets, axes, table: vec![], along: None };
        if classes * stencil.offsets.len() <= LARGEST_TABLE {
            stencil.table =
                (0..classes).flat_map(|class| stencil.measure(stencil.example(class as u32))).collect();
        }
        stencil
    }

    fn example(&self, mut class: u32) -> Coordinates {
        let mut cell = Coordinates::origin(self.axes.len());
        for (at, axis) in cell.iter_mut().zip(&self.axes) {
            (*at, class) = (axis.example(class % axis.classes) as i32, class / axis.classes);
        }
        cell
    }

    fn measure(&self, cell: Coordinates) -> impl Iterator<Item = i32> {
        let from = self.lattice.index(&cell).unwrap_or_default() as i32;
        self.offsets
            .iter()
            .map(move |offset| self.lattice.neighbour(&cell, offset).map_or(OUTSIDE, |to| to as i32 - from))
    }

    /// For each offset, how far that neighbour's index lies from `cell`, or [`OUTSIDE`].
    #[inline(always)]
    pub fn distances<'a>(&'a self, cell: usize, scratch: &'a mut Vec<i32>) -> &'a [i32] {
        if self.table.is_empty() { self.measure_into(cell, scratch) } else { self.tabled(cell) }
    }

    #[inline(never)]
    fn measure_into<'a>(&self, cell: usize, scratch: &'a mut Vec<i32>) -> &'a [i32] {
        scratch.clear();
        let distance = |other: &u32| *other as i32 - cell as i32;
        match (&self.lattice.graph, self.along) {
            (Some(graph), Some(Along::ToHeard)) => scratch.extend(graph.heard_by(cell).iter().map(distance)),
            (Some(graph), Some(Along::ToListeners)) => {
                scratch.extend(graph.listeners_of(cell).iter().map(distance))
            }
            _ => scratch.extend(self.measure(self.lattice.coordinates(cell))),
        }
        scratch
    }

    /// Whether [`tabled`](Self::tabled) can be used.
    pub fn is_tabled(&self) -> bool {
        !self.table.is_empty()
    }

    #[inline(always)]
    pub fn tabled(&self, cell: usize) -> &[i32] {
        &self.table[self.class(cell) * self.offsets.len()..][..self.offsets.len()]
    }

    /// Cells of one class have the same distances.
    #[inline(always)]
    pub fn class(&self, cell: usize) -> usize {
        if let [rows, columns] = &self.axes[..] {
            let (row, column) = columns.divide(cell as u32);
            return (columns.class(column) * rows.classes + rows.class(row)) as usize;
        }
        let (mut rest, mut class) = (cell as u32, 0);
        for axis in self.axes[1..].iter().rev() {
            let (outer, at) = axis.divide(rest);
            class = class * axis.classes + axis.class(at);
            rest = outer;
        }
        (class * self.axes[0].classes + self.axes[0].class(rest)) as usize
    }

    /// Cuts `cells` into runs whose neighbours at the offset in this `place` lie side by side, or all outside.
    /// `visit` gets each run with the neighbour of its first cell.
    pub fn for_each_run(
        &self,
        cells: Range<usize>,
        place: usize,
        mut visit: impl FnMut(Range<usize>, Option<usize>),
    ) {
        let (mut cell, mut scratch) = (cells.start, Vec::new());
        let last = self.axes[self.axes.len() - 1];
        while cell < cells.end {
            let at = last.divide(cell as u32).1;
            let is_inside = last.parity == 0 && at >= last.margin && at + last.margin < last.size;
            let length = if is_inside { (last.size - last.margin - at) as usize } else { 1 };
            let end = cells.end.min(cell + length);
            visit(cell..end, self.around(cell, &mut scratch).nth(place).flatten());
            cell = end;
        }
    }

    /// For each offset, that neighbour's index, or `None` beyond an unwrapped border.
    #[inline]
    pub fn around<'a>(
        &'a self,
        cell: usize,
        scratch: &'a mut Vec<i32>,
    ) -> impl Iterator<Item = Option<usize>> + 'a {
        let reach =
            move |&distance: &i32| (distance != OUTSIDE).then(|| cell.wrapping_add_signed(distance as isize));
        self.distances(cell, scratch).iter().map(reach)
    }
}
