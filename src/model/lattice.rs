//! The shape of a cell space, and what an offset means in it.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Graph, MAX_NEIGHBOURS};
use crate::source::count_of;
use crate::value::Coordinates;

/// The shape of the cells in the first two dimensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tiling {
    #[default]
    Square,
    /// Odd rows lie half a cell to the right. Offsets are written as for a cell in an even row.
    Hexagonal,
    /// A cell points up if its row and column add up to an even number. Offsets are written as for such a cell,
    /// and are mirrored top to bottom for the others.
    Triangular,
}

/// Which cells count as one step away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those that share a corner or an edge.
    Moore,
    /// Those that share an edge.
    VonNeumann,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lattice {
    /// Cells along each axis, none of them 0.
    pub size: Vec<usize>,
    pub tiling: Tiling,
    pub wrapped: bool,
    /// The cells of a graph count as one row, so that all that keeps a value for each cell serves them too.
    pub graph: Option<Arc<Graph>>,
}

/// What a cell is called within its space.
pub enum CellName<'a> {
    At(Coordinates),
    Id(Cow<'a, str>),
}

impl std::fmt::Display for CellName<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::At(position) => position.fmt(f),
            Self::Id(id) => id.fmt(f),
        }
    }
}

impl Tiling {
    pub const ALL: [Self; 3] = [Self::Square, Self::Hexagonal, Self::Triangular];

    pub fn name(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Hexagonal => "hexagonal",
            Self::Triangular => "triangular",
        }
    }

    /// The step in rows and columns that `offset` means from the cell in `row` and `column`.
    pub fn step(self, [row, column]: [i64; 2], offset: [i64; 2]) -> [i64; 2] {
        match self {
            Self::Hexagonal => [offset[0], offset[1] + (row & offset[0] & 1)],
            Self::Triangular if (row + column) & 1 == 1 => [-offset[0], offset[1]],
            _ => offset,
        }
    }

    /// The offset that leads back from wherever `offset` leads.
    pub fn opposite(self, [rows, columns]: [i64; 2]) -> [i64; 2] {
        match self {
            Self::Hexagonal => [-rows, -columns - (rows & 1)],
            Self::Triangular if (rows + columns) & 1 == 1 => [rows, -columns],
            _ => [-rows, -columns],
        }
    }

    fn adjacent(self, reach: Reach) -> &'static [[i64; 2]] {
        match (self, reach) {
            (Self::Square, Reach::VonNeumann) => &[[-1, 0], [0, -1], [0, 1], [1, 0]],
            (Self::Square, Reach::Moore) => {
                &[[-1, -1], [-1, 0], [-1, 1], [0, -1], [0, 1], [1, -1], [1, 0], [1, 1]]
            }
            (Self::Hexagonal, _) => &[[-1, -1], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 0]],
            (Self::Triangular, Reach::VonNeumann) => &[[0, -1], [0, 1], [1, 0]],
            (Self::Triangular, Reach::Moore) => &[
                [-1, -1],
                [-1, 0],
                [-1, 1],
                [0, -2],
                [0, -1],
                [0, 1],
                [0, 2],
                [1, -2],
                [1, -1],
                [1, 0],
                [1, 1],
                [1, 2],
            ],
        }
    }
}

impl Lattice {
    pub fn new(size: Vec<usize>, tiling: Tiling, wrapped: bool) -> Self {
        Self { size, tiling, wrapped, graph: None }
    }

    pub fn of_graph(graph: Graph) -> Self {
        let row = Self::new(vec![graph.ids.len()], Tiling::Square, false);
        Self { graph: Some(Arc::new(graph)), ..row }
    }

    /// `(2,3)`, or `Ottawa`.
    pub fn name(&self, cell: usize) -> CellName<'_> {
        match &self.graph {
            Some(graph) => CellName::Id((*graph.ids[cell]).into()),
            None => CellName::At(self.coordinates(cell)),
        }
    }

    /// As [`name`](Self::name), for a file that is to be read again.
    pub fn safe_name(&self, cell: usize) -> CellName<'_> {
        self.graph.as_ref().map_or_else(|| self.name(cell), |graph| CellName::Id(graph.safe_name(cell)))
    }

    /// `(2,3)` or `(Ottawa)`, to follow the name of the space.
    pub fn place(&self, cell: usize) -> String {
        match self.name(cell) {
            CellName::At(position) => position.to_string(),
            CellName::Id(id) => format!("({id})"),
        }
    }

    /// `20 × 30`, or `12 cells, 40 edges`.
    pub fn size_in_words(&self) -> String {
        match &self.graph {
            Some(graph) => format!("{}, {}", count_of(self.cells(), "cell"), count_of(graph.edges(), "edge")),
            None => self.size.iter().map(usize::to_string).collect::<Vec<_>>().join(" × "),
        }
    }

    pub fn dimensions(&self) -> usize {
        self.size.len()
    }

    /// `(:,:,2)`, for the slice along `axes` that holds `cell`.
    pub fn slice_name(&self, axes: [usize; 2], cell: usize) -> String {
        let part = |(axis, at): (usize, &i32)| if axes.contains(&axis) { ":".into() } else { at.to_string() };
        format!(
            "({})",
            self.coordinates(cell).iter().enumerate().map(part).collect::<Vec<String>>().join(",")
        )
    }

    /// `cellPos(axis)` of the cells from `first` on; NaN if there is no such axis.
    pub fn positions(&self, axis: usize, first: usize, out: &mut [f64]) {
        let Some(&size) = self.size.get(axis) else { return out.fill(f64::NAN) };
        let stride = self.stride(axis);
        let (mut at, mut within) = (first / stride % size, first % stride);
        for position in out {
            *position = at as f64;
            within += 1;
            if within == stride {
                (at, within) = (if at + 1 == size { 0 } else { at + 1 }, 0);
            }
        }
    }

    pub fn cells(&self) -> usize {
        self.size.iter().product()
    }

    /// How far apart in memory two cells are that differ by one on `axis`.
    pub fn stride(&self, axis: usize) -> usize {
        self.size[axis + 1..].iter().product()
    }

    /// The row-major index of a cell, if it lies in the space.
    pub fn index(&self, cell: &[i32]) -> Option<usize> {
        if cell.len() != self.size.len() {
            return None;
        }
        cell.iter().zip(&self.size).try_fold(0, |index, (&at, &size)| {
            usize::try_from(at).ok().filter(|at| *at < size).map(|at| index * size + at)
        })
    }

    pub fn coordinates(&self, mut index: usize) -> Coordinates {
        let mut cell = Coordinates::origin(self.size.len());
        for (at, size) in cell.iter_mut().zip(&self.size).rev() {
            (index, *at) = (index / size, (index % size) as i32);
        }
        cell
    }

    /// The index of the cell at `offset` from `cell`, or `None` beyond an unwrapped border.
    pub fn neighbour(&self, cell: &[i32], offset: &[i32]) -> Option<usize> {
        let turned = match (cell, offset) {
            ([row, column, ..], [rows, columns, ..]) => {
                self.tiling.step([*row, *column].map(i64::from), [*rows, *columns].map(i64::from))
            }
            _ => [offset[0].into(), 0],
        };
        self.size.iter().enumerate().try_fold(0, |index, (axis, &size)| {
            let at = i64::from(cell[axis]) + turned.get(axis).copied().unwrap_or(offset[axis].into());
            let inside = (0..size as i64).contains(&at);
            let at = if inside { at } else { self.wrapped.then(|| at.rem_euclid(size as i64))? };
            Some(index * size + at as usize)
        })
    }

    pub fn opposite(&self, offset: &Coordinates) -> Coordinates {
        let mut opposite: Coordinates = offset.iter().map(|step| step.saturating_neg()).collect();
        if let [rows, columns, ..] = offset[..] {
            let turned = self.tiling.opposite([rows.into(), columns.into()]);
            opposite[..2].copy_from_slice(&turned.map(|step| step as i32));
        }
        opposite
    }

    /// The offsets within `radius` steps, the cell's own included, in order; `None` if they pass the limit.
    pub fn ball(&self, reach: Reach, radius: usize) -> Option<Vec<Coordinates>> {
        let mut ball = BTreeSet::from([Coordinates::origin(self.dimensions())]);
        let mut rim: Vec<Coordinates> = ball.iter().cloned().collect();
        for _ in 0..radius {
            for cell in std::mem::take(&mut rim) {
                rim.extend(self.around(&cell, reach)?.into_iter().filter(|next| ball.insert(next.clone())));
                if ball.len() > MAX_NEIGHBOURS {
                    return None;
                }
            }
        }
        Some(ball.into_iter().collect())
    }

    /// `cell` and those one step from it, on a lattice with no end.
    fn around(&self, cell: &Coordinates, reach: Reach) -> Option<Vec<Coordinates>> {
        let mut found = vec![cell.clone()];
        let mut first_plain_axis = 0;
        if let [row, column, ..] = cell[..] {
            first_plain_axis = 2;
            found.extend(self.tiling.adjacent(reach).iter().map(|offset| {
                let [rows, columns] = self.tiling.step([row.into(), column.into()], *offset);
                [row + rows as i32, column + columns as i32]
                    .into_iter()
                    .chain(cell[2..].iter().copied())
                    .collect()
            }));
        }
        for axis in first_plain_axis..self.dimensions() {
            let movable = if reach == Reach::Moore { found.len() } else { 1 };
            for (from, step) in (0..movable).flat_map(|from| [(from, -1), (from, 1)]) {
                let mut next = found[from].clone();
                next[axis] += step;
                found.push(next);
            }
            if found.len() > MAX_NEIGHBOURS {
                return None;
            }
        }
        Some(found)
    }

    /// Calls `visit` with the indices of each row of the box from `low` to `high`, which lie in the space.
    pub fn for_each_row(&self, low: &[i32], high: &[i32], mut visit: impl FnMut(std::ops::Range<usize>)) {
        let last = self.dimensions() - 1;
        let mut cell = Coordinates::from(low);
        while let Some(start) = self.index(&cell) {
            visit(start..start + (high[last] - low[last]) as usize + 1);
            let Some(axis) = (0..last).rfind(|&axis| cell[axis] < high[axis]) else { return };
            cell[axis] += 1;
            cell[axis + 1..].copy_from_slice(&low[axis + 1..]);
        }
    }
}
