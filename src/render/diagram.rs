//! A space-time diagram: the past of a line of cells, one instant a row.

use super::{Plane, Sheet};
use crate::model::{Lattice, Tiling};
use crate::value::{Cells, Column, Time, Value};

pub struct Diagram {
    /// Of each row, the oldest first.
    pub times: Vec<Time>,
    /// The rows, one after another.
    pub column: Column,
    cells: usize,
}

impl Diagram {
    /// Whether the space has just one axis with more than one cell: CD++ writes a line as `(1,n)`.
    pub fn is_possible(lattice: &Lattice) -> bool {
        lattice.graph.is_none() && lattice.size.iter().filter(|size| **size > 1).count() <= 1
    }

    /// Whether it is the best first view. A few cells side by side are better seen as they are.
    pub fn suits(lattice: &Lattice) -> bool {
        Self::is_possible(lattice) && (lattice.dimensions() == 1 || lattice.cells() >= 8)
    }

    /// How many instants are worth keeping for a line of this many cells.
    pub fn most_rows(cells: usize) -> usize {
        ((1 << 20) / cells).clamp(2, 1024)
    }

    pub fn new<'a>(cells: usize, rows: impl ExactSizeIterator<Item = (Time, &'a Column)>) -> Self {
        let mut column = Column::filled(cells * rows.len().max(1), &Value::Undefined);
        let mut times = Vec::new();
        for (row, (time, values)) in rows.enumerate() {
            times.push(time);
            copy(values, &mut column, row * cells);
        }
        Self { times, column, cells }
    }

    pub fn sheet(&self) -> Sheet {
        Self::sheet_of(self.times.len().max(1), self.cells)
    }

    pub fn sheet_of(rows: usize, cells: usize) -> Sheet {
        Plane::whole(Tiling::Square, rows, cells).into()
    }

    pub fn cells(&self) -> usize {
        self.cells
    }
}

/// Code by code where both columns are coded, which is many times faster than value by value.
fn copy(row: &Column, into: &mut Column, start: usize) {
    if let (Some(codes), Some(values)) = (row.codes(), row.dictionary()) {
        let theirs: Option<Vec<u8>> = values.iter().map(|value| into.admit(&(*value).into())).collect();
        if let (Some(theirs), Cells::Coded { codes: target, .. }) = (theirs, into.cells_mut()) {
            for (target, code) in target[start..].iter_mut().zip(codes.iter()) {
                *target = theirs[*code as usize];
            }
            return;
        }
    }
    for (offset, value) in row.iter().enumerate() {
        into.set(start + offset, &value);
    }
}
