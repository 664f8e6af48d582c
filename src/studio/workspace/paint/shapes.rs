//! The cells that each tool covers, on any tiling. Places are a row and a column, and may lie outside the plane.

use crate::model::{Lattice, Reach, Tiling};
use crate::render::Plane;

pub type Place = [i64; 2];

/// From one cell to another with no gap: each touches the one before.
pub fn line(plane: &Plane, from: Place, to: Place) -> Vec<Place> {
    let start = plane.centre(from);
    let end = plane.centre(to);
    let steps = match plane.tiling {
        Tiling::Square => (to[0] - from[0]).abs().max((to[1] - from[1]).abs()),
        _ => ((end[0] - start[0]).hypot(end[1] - start[1]) * 8.0) as i64,
    };
    // The nudge keeps a line that runs along edges on one side of them.
    let at = |step: i64| {
        [0, 1].map(|side| {
            start[side] + (end[side] - start[side]) * step as f64 / steps.max(1) as f64 + [1e-6, 3e-6][side]
        })
    };
    let mut places: Vec<Place> = (0..=steps).map(|step| plane.locate(at(step))).collect();
    places.dedup();
    places
}

/// The cells whose centres lie in a circle `width` cells across.
pub fn disc(plane: &Plane, middle: Place, width: u32) -> impl Iterator<Item = Place> + use<> {
    let (plane, [x, y], reach) = (*plane, plane.centre(middle), i64::from(width));
    let is_within = move |place: &Place| {
        let centre = plane.centre(*place);
        (centre[0] - x).hypot(centre[1] - y) <= f64::from(width) / 2.0 - 0.05
    };
    rectangle([middle[0] - reach, middle[1] - reach], [middle[0] + reach, middle[1] + reach])
        .filter(is_within)
}

pub fn rectangle(from: Place, to: Place) -> impl Iterator<Item = Place> {
    let span = move |side: usize| from[side].min(to[side])..=from[side].max(to[side]);
    span(0).flat_map(move |row| span(1).map(move |column| [row, column]))
}

pub fn frame(from: Place, to: Place) -> impl Iterator<Item = Place> {
    let corners = [from, [from[0], to[1]], to, [to[0], from[1]]];
    (0..4).flat_map(move |side| rectangle(corners[side], corners[(side + 1) % 4]))
}

/// The nearest place in the plane.
pub fn clamped(plane: &Plane, [row, column]: Place) -> Place {
    [row.clamp(0, plane.rows as i64 - 1), column.clamp(0, plane.columns as i64 - 1)]
}

pub fn cell(plane: &Plane, place: Place) -> Option<usize> {
    plane.inside(place).map(|place| plane.index(place))
}

/// The cells that can be reached from `start` across edges, through cells that are `alike`.
pub fn flood(plane: &Plane, start: Place, is_alike: impl Fn(usize) -> bool) -> Vec<Place> {
    let lattice = Lattice::new(vec![plane.rows, plane.columns], plane.tiling, false);
    let offsets = lattice.ball(Reach::VonNeumann, 1).unwrap_or_default();
    let mut is_seen = vec![false; lattice.cells()];
    let mut found = Vec::new();
    let mut waiting = vec![start];
    while let Some(place) = waiting.pop() {
        let Some([row, column]) = plane.inside(place) else { continue };
        if !std::mem::replace(&mut is_seen[row * plane.columns + column], true)
            && is_alike(plane.index([row, column]))
        {
            found.push(place);
            waiting.extend(offsets.iter().filter(|offset| !offset.is_origin()).map(|offset| {
                let [rows, columns] = plane.tiling.step(place, [offset[0].into(), offset[1].into()]);
                [place[0] + rows, place[1] + columns]
            }));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_no_gaps_on_any_tiling() {
        for (tiling, to) in
            Tiling::ALL.into_iter().flat_map(|tiling| rectangle([-7, -7], [9, 9]).map(move |to| (tiling, to)))
        {
            let plane = Plane::whole(tiling, 9, 9);
            let places = line(&plane, [1, 2], to);
            assert_eq!([places[0], places[places.len() - 1]], [[1, 2], to]);
            for pair in places.windows(2) {
                let is_shared =
                    |a: [f64; 2]| plane.corners(pair[1]).any(|b| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-9);
                assert!(plane.corners(pair[0]).any(is_shared), "{tiling:?} {pair:?}");
            }
        }
    }

    #[test]
    fn a_flood_does_not_leak_through_a_line() {
        for tiling in Tiling::ALL {
            let plane = Plane::whole(tiling, 8, 8);
            let wall: Vec<usize> =
                line(&plane, [-2, 9], [9, -2]).into_iter().filter_map(|place| cell(&plane, place)).collect();
            let [one, other] =
                [[0, 0], [7, 7]].map(|start| flood(&plane, start, |cell| !wall.contains(&cell)));
            assert_eq!(one.len() + other.len() + wall.len(), 64, "{tiling:?}");
        }
    }

    #[test]
    fn a_small_brush_covers_a_cell_and_its_neighbours() {
        let covered = |tiling, width| disc(&Plane::whole(tiling, 1, 1), [3, 3], width).count();
        assert_eq!(Tiling::ALL.map(|tiling| covered(tiling, 1)), [1; 3]);
        assert_eq!(Tiling::ALL.map(|tiling| covered(tiling, 3)), [9, 7, 13]);
    }
}
