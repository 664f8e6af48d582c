//! Where cells lie on the page. Page coordinates are (x, y), in units of one cell's width.

use std::ops::Range;
use std::sync::Arc;

use crate::model::{Graph, Lattice, Tiling};
use crate::value::Coordinates;

/// The distance between rows of hexagons or of triangles whose width is 1.
const PITCH: f64 = 0.866_025_403_784_438_6;

/// A cut through a space along two of its axes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slice {
    /// The axis that runs down and the one that runs across. In one dimension both are 0.
    pub axes: [usize; 2],
    /// Where the other axes are cut.
    pub through: Coordinates,
}

impl Slice {
    pub fn first(lattice: &Lattice) -> Self {
        Self {
            axes: [0, 1.min(lattice.dimensions() - 1)],
            through: Coordinates::origin(lattice.dimensions()),
        }
    }

    pub fn other_axes(&self) -> impl DoubleEndedIterator<Item = usize> + use<> {
        let axes = self.axes;
        (0..self.through.len()).filter(move |axis| !axes.contains(axis))
    }
}

/// The rows and columns of a slice, and how to find them in a column of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plane {
    pub tiling: Tiling,
    pub rows: usize,
    pub columns: usize,
    /// The index of the cell in row 0 and column 0.
    pub start: usize,
    /// From one row to the next, and from one column to the next.
    pub strides: [usize; 2],
}

impl Plane {
    pub fn new(lattice: &Lattice, slice: &Slice) -> Self {
        let [down, across] = slice.axes;
        let offset = |axis: usize| slice.through[axis] as usize * lattice.stride(axis);
        Self {
            tiling: if slice.axes == [0, 1] { lattice.tiling } else { Tiling::Square },
            rows: if down == across { 1 } else { lattice.size[down] },
            columns: lattice.size[across],
            start: slice.other_axes().map(offset).sum(),
            strides: [
                if down == across { lattice.cells() } else { lattice.stride(down) },
                lattice.stride(across),
            ],
        }
    }

    /// A plane that is a whole column of values.
    pub fn whole(tiling: Tiling, rows: usize, columns: usize) -> Self {
        Self { tiling, rows, columns, start: 0, strides: [columns, 1] }
    }

    pub fn index(&self, [row, column]: [usize; 2]) -> usize {
        self.start + row * self.strides[0] + column * self.strides[1]
    }

    /// The row and column that a cell has, in this plane or in one parallel to it.
    pub fn place(&self, index: usize) -> [usize; 2] {
        [index / self.strides[0] % self.rows, index / self.strides[1] % self.columns]
    }

    pub fn inside(&self, [row, column]: [i64; 2]) -> Option<[usize; 2]> {
        let within = |at: i64, count| usize::try_from(at).ok().filter(|at| *at < count);
        Some([within(row, self.rows)?, within(column, self.columns)?])
    }

    /// From one column to the next, and from one row to the next.
    pub fn pitch(&self) -> [f64; 2] {
        match self.tiling {
            Tiling::Square => [1.0, 1.0],
            Tiling::Hexagonal => [1.0, PITCH],
            Tiling::Triangular => [0.5, PITCH],
        }
    }

    pub fn extent(&self) -> [f64; 2] {
        let [rows, columns] = [self.rows as f64, self.columns as f64];
        match self.tiling {
            Tiling::Square => [columns, rows],
            Tiling::Hexagonal => {
                [columns + if self.rows > 1 { 0.5 } else { 0.0 }, (rows + 1.0 / 3.0) * PITCH]
            }
            Tiling::Triangular => [(columns + 1.0) / 2.0, rows * PITCH],
        }
    }

    pub fn centre(&self, [row, column]: [i64; 2]) -> [f64; 2] {
        let (y, x) = (row as f64, column as f64);
        match self.tiling {
            Tiling::Square => [x + 0.5, y + 0.5],
            Tiling::Hexagonal => [x + 0.5 + (row & 1) as f64 / 2.0, (y + 2.0 / 3.0) * PITCH],
            Tiling::Triangular => [(x + 1.0) / 2.0, (y + (2 - ((row + column) & 1)) as f64 / 3.0) * PITCH],
        }
    }

    /// A cell's corners, clockwise.
    pub fn corners(&self, [row, column]: [i64; 2]) -> impl Iterator<Item = [f64; 2]> + use<> {
        const T: f64 = PITCH / 3.0;
        let around: &[[f64; 2]] = match self.tiling {
            Tiling::Square => &[[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]],
            Tiling::Hexagonal => {
                &[[0.0, -2.0 * T], [0.5, -T], [0.5, T], [0.0, 2.0 * T], [-0.5, T], [-0.5, -T]]
            }
            Tiling::Triangular if (row + column) & 1 == 0 => &[[0.0, -2.0 * T], [0.5, T], [-0.5, T]],
            Tiling::Triangular => &[[-0.5, -T], [0.5, -T], [0.0, 2.0 * T]],
        };
        let [x, y] = self.centre([row, column]);
        around.iter().map(move |[dx, dy]| [x + dx, y + dy])
    }

    /// The row and column at a point, as if the plane had no end.
    pub fn locate(&self, [x, y]: [f64; 2]) -> [i64; 2] {
        let scan = self.scan(y);
        let period = (x - scan.origin).floor();
        scan.cell(period as i64, usize::from(x - scan.origin - period >= scan.split))
    }

    pub(super) fn scan(&self, y: f64) -> Scan {
        let band = y / self.pitch()[1];
        let (row, depth) = (band.floor() as i64, band - band.floor());
        let odd = row & 1;
        let around = |split: f64| (0.5 + odd as f64 / 2.0 - split / 2.0, split);
        let ((origin, split), cells, step) = match self.tiling {
            Tiling::Square => ((0.0, 1.0), [[row, 0]; 2], 1),
            Tiling::Hexagonal => (around((3.0 * depth).min(1.0)), [[row, 0], [row - 1, odd]], 1),
            Tiling::Triangular => (around(depth), [[row, odd], [row, odd + 1]], 2),
        };
        Scan { origin, split, cells, step }
    }

    /// The rows and the columns that reach into the box from `low` to `high`.
    pub fn window(&self, low: [f64; 2], high: [f64; 2]) -> [Range<usize>; 2] {
        let overhang = if self.tiling == Tiling::Square { 0.0 } else { 1.0 };
        let range = |side: usize, count: usize| {
            let end = ((high[side] / self.pitch()[side]).ceil() as usize).min(count);
            ((low[side] / self.pitch()[side] - overhang) as usize).min(end)..end
        };
        [range(1, self.rows), range(0, self.columns)]
    }
}

/// The cells that a horizontal line crosses. In each unit of x from `origin` there are two, parted at `split`.
pub(super) struct Scan {
    pub origin: f64,
    pub split: f64,
    cells: [[i64; 2]; 2],
    step: i64,
}

impl Scan {
    #[inline]
    pub fn cell(&self, period: i64, part: usize) -> [i64; 2] {
        [self.cells[part][0], self.cells[part][1].saturating_add(period.saturating_mul(self.step))]
    }
}

/// One slice, or all that are parallel to it, laid out in a grid of panels.
///
/// A graph is one panel with one row, whose cells lie where its layout puts them.
#[derive(Clone, Debug)]
pub struct Sheet {
    first: Plane,
    /// The size and the stride of each axis along which panels differ, the fastest first.
    others: Vec<[usize; 2]>,
    across: usize,
    graph: Option<Arc<Graph>>,
}

impl PartialEq for Sheet {
    fn eq(&self, other: &Self) -> bool {
        (self.first, &self.others, self.across) == (other.first, &other.others, other.across)
            && self.graph().map(Graph::layout) == other.graph().map(Graph::layout)
    }
}

impl From<Plane> for Sheet {
    fn from(first: Plane) -> Self {
        Self { first, others: vec![], across: 1, graph: None }
    }
}

impl Sheet {
    /// More panels than this are too small to read, and would cost by the cell.
    pub const MOST_PANELS: usize = 4096;

    pub fn one(lattice: &Lattice, slice: &Slice) -> Self {
        Self { graph: lattice.graph.clone(), ..Plane::new(lattice, slice).into() }
    }

    pub fn graph(&self) -> Option<&Graph> {
        self.graph.as_deref()
    }

    /// In three dimensions the panels wrap, and in more they form a table, to suit `aspect`, a width over a height.
    pub fn all(lattice: &Lattice, axes: [usize; 2], aspect: f64) -> Self {
        let slice = Slice { axes, ..Slice::first(lattice) };
        let others =
            slice.other_axes().rev().map(|axis| [lattice.size[axis], lattice.stride(axis)]).collect();
        let first = Plane::new(lattice, &slice);
        let laid_out =
            |others: Vec<[usize; 2]>, across| Self { first, others, across, graph: lattice.graph.clone() };
        let sheet = laid_out(others, 1);
        let layouts: Vec<Self> = match sheet.others[..] {
            [[last, _], .., [third, _]] if last > 1 && third > 1 => {
                vec![
                    laid_out(sheet.others.clone(), last),
                    laid_out(sheet.others.iter().rev().copied().collect(), third),
                ]
            }
            _ => (1..=sheet.panels()).rev().map(|across| laid_out(sheet.others.clone(), across)).collect(),
        };
        let room = |sheet: &Self| (sheet.extent()[0] / aspect).max(sheet.extent()[1]);
        layouts.into_iter().min_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(sheet)
    }

    pub fn panels(&self) -> usize {
        self.others.iter().map(|[size, _]| size).product::<usize>().min(Self::MOST_PANELS)
    }

    pub fn plane(&self, panel: usize) -> Plane {
        let step = |(start, rest): (usize, usize), [size, stride]: &[usize; 2]| {
            (start + rest % size * stride, rest / size)
        };
        Plane { start: self.others.iter().fold((self.first.start, panel), step).0, ..self.first }
    }

    /// The room between panels, which also holds their captions.
    pub fn gap(&self) -> f64 {
        let [width, height] = self.first.extent();
        (0.2 * (width * height).sqrt()).max(0.8)
    }

    /// The top left corner of a panel.
    pub fn origin(&self, panel: usize) -> [f64; 2] {
        let [width, height] = self.spacing();
        [(panel % self.across) as f64 * width, (panel / self.across) as f64 * height]
    }

    fn spacing(&self) -> [f64; 2] {
        let [width, height] = self.first.extent();
        [width + self.gap() / 2.0, height + self.gap()]
    }

    pub fn extent(&self) -> [f64; 2] {
        if let Some(graph) = self.graph() {
            return graph.layout().extent;
        }
        let ([width, height], [dx, dy]) = (self.first.extent(), self.spacing());
        let [across, down] = [self.across.min(self.panels()), self.panels().div_ceil(self.across)];
        [width + (across - 1) as f64 * dx, height + (down - 1) as f64 * dy]
    }

    /// The panel under a point, or the nearest.
    pub fn panel_at(&self, [x, y]: [f64; 2]) -> usize {
        let [dx, dy] = self.spacing();
        let down = ((y / dy) as usize).min((self.panels() - 1) / self.across);
        (down * self.across + ((x / dx) as usize).min(self.across - 1)).min(self.panels() - 1)
    }

    /// The row and column at a point, counted in `panel` even if the point lies outside it.
    pub fn locate(&self, panel: usize, [x, y]: [f64; 2]) -> [i64; 2] {
        let [left, top] = self.origin(panel);
        self.first.locate([x - left, y - top])
    }

    pub fn cell_at(&self, point: [f64; 2]) -> Option<usize> {
        if let Some(graph) = self.graph() {
            return graph.layout().cell_at(point);
        }
        let panel = self.panel_at(point);
        Some(self.plane(panel).index(self.first.inside(self.locate(panel, point))?))
    }

    /// The panel that shows a cell, with its row and column there.
    pub fn find(&self, index: usize) -> Option<(usize, [i64; 2])> {
        let panel =
            self.others.iter().rev().fold(0, |panel, [size, stride]| panel * size + index / stride % size);
        let place = self.first.place(index);
        let is_shown = panel < self.panels() && self.plane(panel).index(place) == index;
        if is_shown { Some((panel, place.map(|at| at as i64))) } else { None }
    }

    pub fn centre(&self, panel: usize, place: [i64; 2]) -> [f64; 2] {
        if let Some(graph) = self.graph() {
            return graph.layout().centres[place[1] as usize];
        }
        let ([left, top], [x, y]) = (self.origin(panel), self.first.centre(place));
        [left + x, top + y]
    }

    pub fn corners(&self, panel: usize, place: [i64; 2]) -> impl Iterator<Item = [f64; 2]> + use<> {
        let [left, top] = self.origin(panel);
        self.first.corners(place).map(move |[x, y]| [left + x, top + y])
    }

    /// On a lattice, each panel that a picture of `size` shows some of, with the rows and columns that it shows.
    pub fn visible(
        &self,
        camera: Camera,
        size: [f64; 2],
    ) -> impl Iterator<Item = (usize, [Range<usize>; 2])> {
        (0..self.panels()).filter_map(move |panel| {
            let camera = camera.relative_to(self.origin(panel));
            let window = self.first.window(camera.origin, camera.to_page(size));
            if window.iter().any(|range| range.is_empty()) { None } else { Some((panel, window)) }
        })
    }
}

/// Which part of the page a picture shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point of the page at the picture's top left corner.
    pub origin: [f64; 2],
    /// Pixels to a unit of the page.
    pub scale: f64,
}

impl Camera {
    /// Shows the whole sheet in the middle of `size` pixels. Small cells get whole pixels, or they would look uneven.
    pub fn fitting(sheet: &Sheet, size: [f64; 2]) -> Self {
        let extent = sheet.extent();
        let scale = (size[0] / extent[0]).min(size[1] / extent[1]).max(1e-9);
        let scale = if scale.floor() > 0.88 * scale && scale < 8.0 { scale.floor() } else { scale };
        let margin = |side: usize| ((size[side] - extent[side] * scale) / 2.0).floor();
        Self { origin: [0, 1].map(|side| -margin(side) / scale), scale }
    }

    pub fn to_page(self, pixel: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|side| self.origin[side] + pixel[side] / self.scale)
    }

    pub fn to_pixel(self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|side| (point[side] - self.origin[side]) * self.scale)
    }

    /// Changes the scale, and keeps the point under `pixel` where it is.
    pub fn zoomed(self, pixel: [f64; 2], scale: f64) -> Self {
        let point = self.to_page(pixel);
        Self { origin: [0, 1].map(|side| point[side] - pixel[side] / scale), scale }
    }

    pub fn relative_to(self, point: [f64; 2]) -> Self {
        Self { origin: [0, 1].map(|side| self.origin[side] - point[side]), ..self }
    }
}
