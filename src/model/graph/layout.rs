//! Where the cells of a graph lie on the page: as the regions of a map, or as the nodes of a network.
//!
//! Page coordinates are (x, y) with y downwards. Their unit is about the width of a cell, as it is for a lattice.

use geo_types::{Coord, LineString};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::region::Region;
use super::{Graph, stress};
use crate::formats::graph::{Shape, rings_of, signed_area};

pub type Point = [f64; 2];

pub struct Layout {
    pub extent: Point,
    /// By cell. That of a region lies well inside it.
    pub centres: Vec<Point>,
    /// By cell; empty for a network.
    pub regions: Vec<Region>,
    /// In a network, each pair of cells of which one hears the other.
    pub links: Vec<[u32; 2]>,
    boxes: RTree<GeomWithData<Rectangle<Point>, u32>>,
}

impl Layout {
    pub const NODE_RADIUS: f64 = 0.3;

    pub(super) fn new(graph: &Graph) -> Self {
        if !graph.shapes.is_empty() {
            return Self::of_map(projected(&graph.shapes));
        }
        let links = links(graph);
        if graph.points.is_empty() {
            return Self::of_network(stress::positions(graph.ids.len(), &links), links);
        }
        let points: Vec<Point> =
            graph.points.iter().map(|[x, y]| [*x, -y].map(|at| at.clamp(-1e15, 1e15))).collect();
        if is_grid(&points, &links) {
            let square = |[x, y]: Point| vec![vec![[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]]];
            return Self::of_map(points.into_iter().map(square).collect());
        }
        let unit = spacing(&points);
        Self::of_network(points.iter().map(|point| point.map(|at| at / unit)).collect(), links)
    }

    /// `outlines` holds the rings of each cell.
    fn of_map(mut outlines: Vec<Vec<Vec<Point>>>) -> Self {
        let extent = move_onto_page(outlines.iter_mut().flatten().flatten().collect(), 0.0);
        let regions: Vec<Region> = outlines.into_iter().map(Region::new).collect();
        let boxes = regions.iter().map(|region| bounds(region.rings.iter().flatten()));
        let centres = regions.iter().map(|region| region.centre).collect();
        Self { extent, boxes: tree(boxes), centres, regions, links: vec![] }
    }

    fn of_network(mut centres: Vec<Point>, links: Vec<[u32; 2]>) -> Self {
        let extent = move_onto_page(centres.iter_mut().collect(), 0.6);
        let around = |centre: &Point| [-1.0, 1.0].map(|sign| centre.map(|at| at + sign * Self::NODE_RADIUS));
        Self { extent, boxes: tree(centres.iter().map(around)), centres, regions: vec![], links }
    }

    pub fn is_map(&self) -> bool {
        !self.regions.is_empty()
    }

    /// The side of a square that fits about a cell's centre.
    pub fn room(&self, cell: usize) -> f64 {
        self.regions.get(cell).map_or(1.8 * Self::NODE_RADIUS, |region| region.room)
    }

    /// A region's outlines and holes, or a node's circle.
    pub fn rings(&self, cell: usize) -> Vec<Vec<Point>> {
        if let Some(region) = self.regions.get(cell) {
            return region.rings.clone();
        }
        let [x, y] = self.centres[cell];
        let around = (0..28).map(|step| (f64::from(step) * std::f64::consts::TAU / 28.0).sin_cos());
        vec![around.map(|(sin, cos)| [x + Self::NODE_RADIUS * cos, y + Self::NODE_RADIUS * sin]).collect()]
    }

    /// The cells that may reach into the box with these corners, in no order.
    pub fn cells_near(&self, corner: Point, opposite: Point) -> impl Iterator<Item = usize> {
        let found = self.boxes.locate_in_envelope_intersecting(AABB::from_corners(corner, opposite));
        found.map(|found| found.data as usize)
    }

    /// Of regions that overlap it is the smallest, which is drawn on top. A node can be hit from a little way off.
    pub fn cell_at(&self, point: Point) -> Option<usize> {
        if self.is_map() {
            let under = self.cells_near(point, point).filter(|cell| self.regions[*cell].contains(point));
            return under.min_by(|a, b| self.room(*a).total_cmp(&self.room(*b)));
        }
        let away = |cell: &usize| distance(self.centres[*cell], point);
        let near = self.cells_near(point.map(|at| at - 0.2), point.map(|at| at + 0.2));
        near.filter(|cell| away(cell) < 1.5 * Self::NODE_RADIUS).min_by(|a, b| away(a).total_cmp(&away(b)))
    }

    /// The nearest cell that lies roughly in a direction from this one.
    pub fn next_to(&self, cell: usize, [right, down]: Point) -> Option<usize> {
        let [x, y] = self.centres[cell];
        let cost = |(other, centre): (usize, &Point)| {
            let [dx, dy] = [centre[0] - x, centre[1] - y];
            let (ahead, aside) = (dx * right + dy * down, (dx * down - dy * right).abs());
            (2.0 * ahead > aside).then_some((other, ahead + 2.0 * aside))
        };
        let ahead = self.centres.iter().enumerate().filter_map(cost);
        ahead.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(other, _)| other)
    }
}

/// A graph is laid out once, so two layouts are equal only if they are one.
impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for Layout {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} cells on a page of {:?}", self.centres.len(), self.extent)
    }
}

pub fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The lowest and the highest corner of the box around the points.
pub(super) fn bounds<'a>(points: impl Iterator<Item = &'a Point>) -> [Point; 2] {
    points.fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], [x, y]| {
        [[low[0].min(*x), low[1].min(*y)], [high[0].max(*x), high[1].max(*y)]]
    })
}

/// Returns the size of the page.
fn move_onto_page(points: Vec<&mut Point>, margin: f64) -> Point {
    let [low, high] = bounds(points.iter().map(|point| &**point));
    for point in points {
        *point = [0, 1].map(|side| point[side] - low[side] + margin);
    }
    [0, 1].map(|side| (high[side] - low[side] + 2.0 * margin).max(1e-6))
}

fn tree(boxes: impl Iterator<Item = [Point; 2]>) -> RTree<GeomWithData<Rectangle<Point>, u32>> {
    let entry =
        |([low, high], cell): ([Point; 2], u32)| GeomWithData::new(Rectangle::from_corners(low, high), cell);
    RTree::bulk_load(boxes.zip(0..).map(entry).collect())
}

fn links(graph: &Graph) -> Vec<[u32; 2]> {
    let mut links = Vec::new();
    for cell in 0..graph.ids.len() as u32 {
        let others = graph.heard_by(cell as usize).iter().filter(|heard| **heard != cell);
        links.extend(others.map(|heard| [cell.min(*heard), cell.max(*heard)]));
    }
    links.sort_unstable();
    links.dedup();
    links
}

fn median(mut numbers: Vec<f64>) -> f64 {
    let middle = numbers.len() / 2;
    *numbers.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The rings of each shape, with north up, so that the median shape has an area of 1.
fn projected(shapes: &[Shape]) -> Vec<Vec<Vec<Point>>> {
    let corners: Vec<Point> =
        shapes.iter().flat_map(rings_of).flatten().map(|corner| [corner.x, corner.y]).collect();
    let [low, high] = bounds(corners.iter());
    // Away from the equator, a degree of longitude is shorter than one of latitude.
    let are_degrees = low[0] >= -180.0 && high[0] <= 360.0 && low[1] >= -90.0 && high[1] <= 90.0;
    let squeeze = if are_degrees { low[1].midpoint(high[1]).to_radians().cos().max(0.1) } else { 1.0 };
    let area = |shape: &Shape| shape.iter().map(|polygon| signed_area(polygon.exterior()).abs()).sum();
    let unit = (squeeze * median(shapes.iter().map(area).collect())).sqrt().max(1e-12);
    let on_page = |corner: &Coord| [(corner.x - low[0]) * squeeze / unit, (high[1] - corner.y) / unit];
    let ring = |ring: &LineString, is_hole: bool| {
        let mut corners: Vec<Point> = ring.coords().skip(1).map(on_page).collect();
        // Holes must run against their outlines in an SVG.
        if is_hole == (signed_area(ring) > 0.0) {
            corners.reverse();
        }
        corners
    };
    let rings = |shape: &Shape| {
        let holes = shape.iter().flat_map(|polygon| polygon.interiors()).map(|hole| ring(hole, true));
        shape.iter().map(|polygon| ring(polygon.exterior(), false)).chain(holes).collect()
    };
    shapes.iter().map(rings).collect()
}

/// Whether the cells fill a grid and hear those beside them. Such a graph is best drawn as squares.
fn is_grid(points: &[Point], links: &[[u32; 2]]) -> bool {
    let [low, high] = bounds(points.iter());
    let places = (high[0] - low[0] + 1.0) * (high[1] - low[1] + 1.0);
    let is_step = |link: &&[u32; 2]| distance(points[link[0] as usize], points[link[1] as usize]) == 1.0;
    points.iter().flatten().all(|at| at.fract() == 0.0)
        && (0.9 * places..=places).contains(&(points.len() as f64))
        && links.iter().filter(is_step).count() > points.len()
}

/// The usual distance from a node to the nearest other, but never so small that clusters would be specks.
fn spacing(points: &[Point]) -> f64 {
    let tree = RTree::bulk_load(points.to_vec());
    let to_nearest = |point: &Point| {
        tree.nearest_neighbor_iter(*point).nth(1).map_or(0.0, |other| distance(*point, *other))
    };
    let usual = median(points.iter().step_by(points.len().div_ceil(500)).map(to_nearest).collect());
    let [low, high] = bounds(points.iter());
    let even = ((high[0] - low[0]) * (high[1] - low[1]) / points.len() as f64).sqrt();
    let spacing = usual.max(even / 2.0).max(distance(low, high) / points.len() as f64 / 2.0);
    if spacing > 0.0 { spacing / 1.3 } else { 1.0 }
}
