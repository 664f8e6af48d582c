//! The cells of a graph as shapes: regions with their borders, or nodes with their links.

use super::drawing::{TEXT, opaque, width_of};
use super::{Anchor, Area, Drawing, Ink, Mark, Point, Stroke};
use crate::model::Graph;
use crate::render::{Rgb, ink_on};

/// About how many shapes it takes.
pub fn shapes_in(graph: &Graph) -> usize {
    let layout = graph.layout();
    let corners: usize = layout.regions.iter().flat_map(|region| &region.rings).map(Vec::len).sum();
    layout.centres.len() + layout.links.len() + corners / 8
}

pub fn draw(drawing: &mut Drawing, graph: &Graph, area: Area, colour: impl Fn(usize) -> Rgb) {
    let layout = graph.layout();
    let scale = area.size()[0] / layout.extent[0];
    let to_page = |point: Point| [0, 1].map(|side| area.min[side] + point[side] * scale);
    let stroke = Stroke::new([120, 128, 142, 255], (scale / 40.0).clamp(0.15, 0.7));
    for link in &layout.links {
        drawing.line(link.map(|cell| to_page(layout.centres[cell as usize])).into(), stroke);
    }
    let mut cells: Vec<usize> = (0..layout.centres.len()).collect();
    cells.sort_by(|a, b| layout.room(*b).total_cmp(&layout.room(*a)));
    for &cell in &cells {
        let rings: Vec<Vec<Point>> =
            layout.rings(cell).into_iter().map(|ring| ring.into_iter().map(to_page).collect()).collect();
        drawing.marks.push(Mark::Fill(rings.clone(), opaque(colour(cell))));
        rings.into_iter().for_each(|ring| drawing.line([&ring[..], &ring[..1]].concat(), stroke));
    }

    // Every cell is named or none is, since a few names would seem to be picked out.
    let room = |cell: usize| scale * if layout.is_map() { 1.25 * layout.room(cell) } else { 1.2 };
    let size = cells
        .iter()
        .map(|cell| TEXT * room(*cell) / width_of(&graph.ids[*cell]).max(2.0 * TEXT))
        .fold(0.9 * TEXT, f64::min);
    for cell in cells.into_iter().filter(|_| size >= 0.55 * TEXT) {
        let [x, y] = to_page(layout.centres[cell]);
        let (at, colour) = match layout.is_map() {
            true => ([x, y], opaque(ink_on(colour(cell)))),
            false => ([x, y + crate::model::Layout::NODE_RADIUS * scale + 0.7 * size], Ink::ON_PAPER.text),
        };
        drawing.marks.push(Mark::Text {
            at,
            anchor: Anchor::Middle,
            size,
            colour,
            text: graph.ids[cell].to_string(),
        });
    }
}
