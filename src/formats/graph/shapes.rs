//! The polygons of regions, and the borders that they share.

use std::collections::BTreeMap;

use geo_types::{Coord, Line, LineString, MultiPolygon, Point, Polygon};
use geojson::Position;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree, RTreeObject};

use super::Edge;

pub type Shape = MultiPolygon;

/// A stretch of an outline, with the number of its cell or its place in a ring.
type Side = GeomWithData<Line, usize>;

/// The outline and the holes of a polygon, or else what is wrong with them.
pub(super) fn polygon(rings: &[Vec<Position>]) -> Result<Polygon, String> {
    let mut rings = rings.iter().map(|corners| ring(corners));
    let outline = rings.next().ok_or("it has no outline")??;
    Ok(Polygon::new(outline, rings.collect::<Result<_, _>>()?))
}

fn ring(positions: &[Position]) -> Result<LineString, String> {
    let corner = |position: &Position| match *position.as_slice() {
        [x, y, ..] if x.abs().max(y.abs()) < 1e15 => Ok(Coord { x, y }),
        _ => Err("a corner needs two numbers of a sensible size"),
    };
    let mut corners: Vec<Coord> = positions.iter().map(corner).collect::<Result<_, _>>()?;
    if corners.first() != corners.last() {
        return Err(format!("a ring does not end at {}, where it begins", show(corners[0])));
    }
    corners.dedup();
    if corners.len() < 4 {
        return Err("a ring has fewer than three corners".into());
    }
    let ring = LineString::new(corners);
    if let Some(point) = crossing(&ring) {
        return Err(format!("a ring crosses itself at {}", show(point)));
    }
    if signed_area(&ring) == 0.0 {
        return Err(format!("the ring from {} encloses nothing", show(ring[0])));
    }
    Ok(ring)
}

fn show(point: Coord) -> String {
    format!("[{}, {}]", point.x, point.y)
}

/// A ring may touch itself, as those traced from rasters do.
fn crossing(ring: &LineString) -> Option<Coord> {
    let sides = RTree::bulk_load(ring.lines().zip(0..).map(|(line, place)| Side::new(line, place)).collect());
    ring.lines().zip(0..).find_map(|(line, place)| {
        let mut later =
            sides.locate_in_envelope_intersecting(line.envelope()).filter(|other| other.data > place + 1);
        later.find_map(|other| crossing_of(line, *other.geom()))
    })
}

/// Where two sides cross, if the ends of each lie on opposite sides of the other.
fn crossing_of(a: Line, b: Line) -> Option<Coord> {
    let exact = |Coord { x, y }: Coord| robust::Coord { x, y };
    let turns = |line: Line, other: Line| {
        [other.start, other.end].map(|end| robust::orient2d(exact(line.start), exact(line.end), exact(end)))
    };
    let ([start, end], [left, right]) = (turns(b, a), turns(a, b));
    (start * end < 0.0 && left * right < 0.0).then(|| a.start + a.delta() * (start / (start - end)))
}

/// Above 0 if the ring runs anticlockwise.
pub fn signed_area(ring: &LineString) -> f64 {
    ring.lines().map(|line| Line::new(line.start - ring[0], line.end - ring[0]).determinant()).sum::<f64>()
        / 2.0
}

/// The outlines and the holes.
pub fn rings_of(shape: &Shape) -> impl Iterator<Item = &LineString> {
    shape.iter().flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
}

fn sides_of(shape: &Shape) -> impl Iterator<Item = Line> {
    rings_of(shape).flat_map(LineString::lines)
}

fn length(line: Line) -> f64 {
    line.dx().hypot(line.dy())
}

/// Each region hears itself with weight 1, and then those that it borders, in order. Their weight is the mean of the
/// two shares of perimeter that the pair has in common. Regions that meet at a point do not border each other.
pub fn borders(shapes: &[Shape]) -> Vec<Edge> {
    let all = shapes
        .iter()
        .enumerate()
        .flat_map(|(cell, shape)| sides_of(shape).map(move |line| Side::new(line, cell)));
    let sides = RTree::bulk_load(all.collect());
    let perimeters: Vec<f64> = shapes.iter().map(|shape| sides_of(shape).map(length).sum()).collect();
    let mut heard: Vec<BTreeMap<usize, f64>> = vec![BTreeMap::new(); shapes.len()];
    for (cell, shape) in shapes.iter().enumerate() {
        // Files round their coordinates, so a corner on a neighbour's side lies only nearly on it.
        let slack = perimeters[cell] * 1e-6;
        for line in sides_of(shape) {
            let (low, high) = (line.envelope().lower(), line.envelope().upper());
            let reach = Point::new(slack, slack);
            for other in sides.locate_in_envelope_intersecting(AABB::from_corners(low - reach, high + reach))
            {
                let common = if other.data > cell { overlap(line, *other.geom(), slack) } else { 0.0 };
                if common > 0.0 {
                    *heard[cell].entry(other.data).or_default() += common;
                    *heard[other.data].entry(cell).or_default() += common;
                }
            }
        }
    }
    let mut edges = Vec::new();
    for (to, neighbours) in heard.into_iter().enumerate() {
        edges.push(Edge { from: to as u32, to: to as u32, weight: 1.0 });
        edges.extend(neighbours.into_iter().map(|(from, common)| {
            let weight = (common / perimeters[to] + common / perimeters[from]) / 2.0;
            Edge { from: from as u32, to: to as u32, weight }
        }));
    }
    edges
}

/// How far two sides run together.
fn overlap(a: Line, b: Line, slack: f64) -> f64 {
    if a == b || (a.start, a.end) == (b.end, b.start) {
        return length(a);
    }
    // Where each end of `b` lies along `a`, and how far beside it.
    let [start, end] = [b.start, b.end].map(|corner| {
        let to = corner - a.start;
        [to.x * a.dx() + to.y * a.dy(), to.y * a.dx() - to.x * a.dy()].map(|product| product / length(a))
    });
    let (from, until) = (start[0].min(end[0]).max(0.0), start[0].max(end[0]).min(length(a)));
    let beside = |along: f64| start[1] + (end[1] - start[1]) * (along - start[0]) / (end[0] - start[0]);
    let runs_together =
        until - from > 10.0 * slack && beside(from).abs() <= slack && beside(until).abs() <= slack;
    if runs_together { until - from } else { 0.0 }
}
