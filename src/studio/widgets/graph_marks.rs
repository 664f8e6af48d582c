//! What a canvas writes on a graph: the names and values of its cells, and whom the selected one hears.

use egui::{Align2, Color32, FontId, Pos2, Rect, Shape, Stroke, Ui, Vec2, vec2};

use super::canvas::{Scene, Shown};
use super::swatch::ink;
use super::{labels, theme};
use crate::model::Graph;

/// More arrows than this are drawn without their weights.
const MOST_WEIGHTS: usize = 40;
const MOST_ARROWS: usize = 2000;

/// A region holds its name over its value. A node holds its value, and has its name below.
pub fn names_and_values(ui: &Ui, shown: &Shown, graph: &Graph, scene: &Scene, shows_values: bool) {
    let layout = graph.layout();
    let scale = shown.camera.scale as f32;
    if scale < 12.0 {
        return;
    }
    shown.for_each_visible(|cell, centre| {
        let room = layout.room(cell) as f32 * scale;
        let number = scene.field.number(cell);
        let colour = ink(scene.palette, number);
        let size = (room * 0.26).clamp(9.5, 15.0).round();
        let (widest, name_colour) =
            if layout.is_map() { (1.3 * room, colour) } else { (1.25 * scale, theme::colours(ui).text) };
        let name = (room >= 15.0).then(|| {
            shown.painter.layout_no_wrap(
                crate::source::shorten(&graph.ids[cell]),
                FontId::proportional(size),
                name_colour,
            )
        });
        let name = name.filter(|name| name.size().x <= widest);
        let is_shared = layout.is_map() && name.is_some();
        let value = labels::fitted(number, ((room / (size * 0.61)) as usize).min(6));
        let value = value.filter(|_| shows_values && room >= if is_shared { 2.6 * size } else { 19.0 });
        let step = vec2(0.0, if is_shared && value.is_some() { 0.6 * size } else { 0.0 });
        if let Some(name) = name {
            let at = if is_shared { centre - step } else { centre + vec2(0.0, 0.56 * room + 0.7 * size) };
            let rect = Align2::CENTER_CENTER.anchor_size(at, name.size());
            if !is_shared {
                shown.painter.rect_filled(
                    rect.expand2(vec2(2.0, 0.0)),
                    3,
                    theme::colours(ui).canvas.gamma_multiply(0.8),
                );
            }
            shown.painter.galley(rect.min, name, name_colour);
        }
        if let Some(value) = value {
            shown.painter.text(
                centre + step,
                Align2::CENTER_CENTER,
                value,
                FontId::monospace(size - 1.0),
                colour.gamma_multiply(0.85),
            );
        }
    });
}

/// Outlines the cell, and draws an arrow to it from each that it hears. A heavier edge has a wider arrow.
pub fn selection(ui: &Ui, shown: &Shown, graph: &Graph, cell: usize) {
    let layout = graph.layout();
    let colours = theme::colours(ui);
    for stroke in [(4.0, Color32::BLACK), (2.0, Color32::WHITE)] {
        shown.outline(cell, stroke);
    }
    let place = |cell: usize| shown.to_screen(layout.centres[cell]);
    // Arrows keep clear of a node, and of the name in a region.
    let clearance = |cell: usize| {
        let room = (layout.room(cell) * shown.camera.scale) as f32;
        if layout.is_map() { 0.33 * room } else { 0.56 * room + 2.0 }
    };
    let edges = graph.heard_by(cell).iter().map(|heard| *heard as usize).zip(graph.weights_of(cell));
    let edges: Vec<(usize, &f64)> = edges.filter(|(heard, _)| *heard != cell).take(MOST_ARROWS).collect();
    let heaviest = edges.iter().map(|(_, weight)| weight.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let has_weights = graph.bounds.weights != [1.0; 2] && edges.len() <= MOST_WEIGHTS;
    let mut tags = Vec::new();
    for (heard, weight) in edges {
        let direction = (place(cell) - place(heard)).normalized();
        let [from, to] =
            [place(heard) + direction * clearance(heard), place(cell) - direction * clearance(cell)];
        let width = 1.2 + 1.8 * (weight.abs() / heaviest) as f32;
        arrow(shown, [from, to], Stroke::new(width + 2.0, colours.canvas));
        arrow(shown, [from, to], Stroke::new(width, colours.accent));
        if has_weights && from.distance(to) > 22.0 {
            tags.push((
                from.lerp(to, 0.35),
                labels::fitted(*weight, if weight.abs() < 0.1 { 5 } else { 4 }).unwrap_or_default(),
            ));
        }
    }
    for (at, text) in tags {
        let galley = shown.painter.layout_no_wrap(text, FontId::proportional(10.5), colours.text);
        let pill = Rect::from_center_size(at, galley.size() + vec2(6.0, 1.0));
        shown.painter.rect(pill, 4, colours.pane, (1.0, colours.accent), egui::StrokeKind::Outside);
        shown.painter.galley(pill.center() - galley.size() / 2.0, galley, colours.text);
    }
}

fn arrow(shown: &Shown, [from, to]: [Pos2; 2], stroke: Stroke) {
    let back: Vec2 = (from - to).normalized() * (4.0 + 1.5 * stroke.width).min(from.distance(to) / 2.0);
    shown.painter.line_segment([from, to + back], stroke);
    let head = vec![to, to + back + back.rot90() / 2.0, to + back - back.rot90() / 2.0];
    shown.painter.add(Shape::convex_polygon(head, stroke.color, Stroke::NONE));
}
