//! One region of a map, as it lies on the page.

use super::layout::{Point, bounds, distance};

pub struct Region {
    /// Outlines and holes. The last corner of each joins its first.
    pub rings: Vec<Vec<Point>>,
    /// A point well inside, which the centre of gravity of a crescent is not.
    pub centre: Point,
    /// The side of a square that about fits there.
    pub room: f64,
}

impl Region {
    pub(super) fn new(rings: Vec<Vec<Point>>) -> Self {
        let [low, high] = bounds(rings.iter().flatten());
        let mut region = Self { rings, centre: low, room: 0.0 };
        for share in [0.5, 0.4, 0.6, 0.25, 0.75] {
            let y = low[1] + share * (high[1] - low[1]);
            let mut crossings: Vec<f64> = region.crossings(y).collect();
            crossings.sort_by(f64::total_cmp);
            let widest = crossings.as_chunks().0.iter().max_by(|[a, b], [c, d]| (b - a).total_cmp(&(d - c)));
            let Some(centre) = widest.map(|[left, right]| [left.midpoint(*right), y]) else { continue };
            let clearance =
                region.sides().map(|side| distance_to_side(centre, side)).fold(f64::MAX, f64::min);
            if 1.8 * clearance > 1.001 * region.room {
                region.centre = centre;
                region.room = 1.8 * clearance;
            }
        }
        region
    }

    pub fn sides(&self) -> impl Iterator<Item = [Point; 2]> {
        self.rings.iter().flat_map(|ring| {
            let before = ring.last().into_iter().chain(ring);
            before.zip(ring).map(|(from, to)| [*from, *to])
        })
    }

    /// Each x at which the horizontal line through `y` crosses a side.
    fn crossings(&self, y: f64) -> impl Iterator<Item = f64> {
        let crossing = self.sides().filter(move |[from, to]| (from[1] <= y) != (to[1] <= y));
        crossing.map(move |[from, to]| from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1]))
    }

    pub fn contains(&self, [x, y]: Point) -> bool {
        self.crossings(y).filter(|crossing| *crossing < x).count() % 2 == 1
    }
}

pub fn distance_to_side(point: Point, [from, to]: [Point; 2]) -> f64 {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let along = ((point[0] - from[0]) * dx + (point[1] - from[1]) * dy) / (dx * dx + dy * dy).max(1e-300);
    let along = along.clamp(0.0, 1.0);
    distance(point, [from[0] + along * dx, from[1] + along * dy])
}
