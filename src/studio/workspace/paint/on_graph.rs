//! The cells of a graph that each tool covers. Points are on the page of its layout.

use crate::model::{Graph, Layout, Point, distance, distance_to_side};

/// Those that the line passes over, and with a `width` of more than one cell those whose centres lie near it.
pub fn line(layout: &Layout, [from, to]: [Point; 2], width: u32) -> Vec<usize> {
    let steps = (distance(from, to) * 8.0).min(20_000.0) as u32 + 1;
    let along = |step: u32| {
        [0, 1].map(|side| from[side] + (to[side] - from[side]) * f64::from(step) / f64::from(steps))
    };
    let mut cells: Vec<usize> = (0..=steps).filter_map(|step| layout.cell_at(along(step))).collect();
    if width > 1 {
        let reach = f64::from(width) / 2.0;
        let low = [0, 1].map(|side| from[side].min(to[side]) - reach);
        let high = [0, 1].map(|side| from[side].max(to[side]) + reach);
        let is_near = |cell: &usize| distance_to_side(layout.centres[*cell], [from, to]) <= reach;
        cells.extend(layout.cells_near(low, high).filter(is_near));
    }
    cells.sort_unstable();
    cells.dedup();
    cells
}

/// Those whose centres lie in the box, and those under its two given corners.
pub fn rectangle(layout: &Layout, [from, to]: [Point; 2]) -> Vec<usize> {
    let is_inside = |cell: &usize| {
        (0..2).all(|side| {
            (from[side].min(to[side])..=from[side].max(to[side])).contains(&layout.centres[*cell][side])
        })
    };
    let inside = layout.cells_near(from, to).filter(is_inside);
    inside.chain(layout.cell_at(from)).chain(layout.cell_at(to)).collect()
}

/// Those that can be reached from `start` along edges, in either direction, through cells that are `alike`.
pub fn flood(graph: &Graph, start: usize, is_alike: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut is_seen = vec![false; graph.ids.len()];
    let (mut found, mut waiting) = (Vec::new(), vec![start]);
    while let Some(cell) = waiting.pop() {
        if !std::mem::replace(&mut is_seen[cell], true) && is_alike(cell) {
            found.push(cell);
            waiting.extend(
                graph.heard_by(cell).iter().chain(graph.listeners_of(cell)).map(|other| *other as usize),
            );
        }
    }
    found
}
