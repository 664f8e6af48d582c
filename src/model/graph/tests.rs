use geo_types::{MultiPolygon, Polygon};

use super::*;

fn graph(
    cells: u32,
    links: impl Iterator<Item = [u32; 2]>,
    points: Vec<[f64; 2]>,
    shapes: Vec<Shape>,
) -> Graph {
    let edges: Vec<Edge> = links.map(|[from, to]| Edge { from, to, weight: 1.0 }).collect();
    Graph::new((0..cells).map(|cell| cell.to_string().into()).collect(), &edges, points, shapes)
}

fn closest_pair(layout: &Layout) -> f64 {
    let centres = &layout.centres;
    (0..centres.len())
        .flat_map(|a| (0..a).map(move |b| distance(centres[a], centres[b])))
        .fold(f64::MAX, f64::min)
}

#[test]
fn a_ring_is_laid_out_round_and_apart_from_lone_cells() {
    let ring = graph(34, (0..30).map(|cell| [cell, (cell + 1) % 30]), vec![], vec![]);
    let layout = ring.layout();
    let apart = |a: usize, b: usize| distance(layout.centres[a], layout.centres[b % 30]);
    assert!((0..30).all(|cell| apart(cell, cell + 15) > 7.0 * apart(cell, cell + 1)));
    assert!(closest_pair(layout) > 0.9);
    assert!((0..34).all(|cell| layout.cell_at(layout.centres[cell]) == Some(cell)));
}

#[test]
fn the_leaves_of_a_star_do_not_touch() {
    let star = graph(150, (1..150).map(|leaf| [0, leaf]), vec![], vec![]);
    assert!(closest_pair(star.layout()) > 2.0 * Layout::NODE_RADIUS);
}

#[test]
fn north_is_up_and_cells_in_one_place_still_get_a_page() {
    let towns = graph(3, [[0, 1]].into_iter(), vec![[0.0, 0.0], [0.0, 5.0], [9.0, 0.0]], vec![]);
    assert_eq!(
        [[0.0, -1.0], [1.0, 0.0], [-1.0, 0.0]].map(|way| towns.layout().next_to(0, way)),
        [Some(1), Some(2), None]
    );
    let heap = graph(2, [].into_iter(), vec![[1.0, 1.0]; 2], vec![]);
    assert!(heap.layout().extent.iter().all(|side| (1.0..2.0).contains(side)));
}

#[test]
fn a_region_with_a_hole_has_its_centre_in_itself() {
    let square = |low: f64, high: f64| vec![(low, low), (high, low), (high, high), (low, high)].into();
    let shapes =
        [Polygon::new(square(0.0, 9.0), vec![square(2.0, 7.0)]), Polygon::new(square(2.0, 7.0), vec![])];
    let map = graph(2, [].into_iter(), vec![], shapes.map(MultiPolygon::from).into());
    let layout = map.layout();
    assert_eq!([0, 1].map(|cell| layout.cell_at(layout.centres[cell])), [Some(0), Some(1)]);
    assert_eq!(layout.cell_at([-1.0, 0.5]), None);
}
