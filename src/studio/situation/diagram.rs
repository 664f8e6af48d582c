//! A neighbourhood in the shapes of its lattice, with a layer for each offset beyond the first two axes.

use std::collections::BTreeMap;

use egui::{
    Align2, Color32, FontId, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, pos2,
    vec2,
};

use crate::model::Space;
use crate::render::{Plane, ink_on};
use crate::studio::theme;
use crate::value::{Coordinates, Value};

/// The side of a cell, in points.
const SIDES: std::ops::RangeInclusive<f32> = 5.0..=30.0;
/// Room for the label of a layer, and between layers.
const CAPTION: f32 = 13.0;
const CAPTION_WIDTH: f32 = 30.0;
const GAP: f32 = 6.0;

struct Layer {
    caption: String,
    /// Each neighbour's index, or `None` for the cell if it is not its own neighbour, and its outline in cells.
    tiles: Vec<(Option<usize>, Vec<Pos2>)>,
}

impl Layer {
    /// From its left edge to its right, in cells.
    fn across(&self) -> egui::Rangef {
        let corners = self.tiles.iter().flat_map(|(_, corners)| corners);
        corners.fold(Rect::NOTHING, |bounds, corner| bounds.union(Rect::from_pos(*corner))).x_range()
    }
}

pub struct Diagram<'a> {
    space: &'a Space,
    layers: Vec<Layer>,
    /// Around the tiles of all layers, in cells.
    bounds: Rect,
    side: f32,
    room: f32,
}

/// One neighbour, in its place on the screen.
pub struct Tile<'a> {
    pub neighbour: usize,
    pub offset: &'a Coordinates,
    corners: Vec<Pos2>,
    side: f32,
}

impl<'a> Diagram<'a> {
    /// Each layer fits in `room`, and further layers wrap onto new rows.
    pub fn new(space: &'a Space, position: &Coordinates, room: Vec2) -> Self {
        let mut layers = layers(space, position);
        let bounds = |layers: &[Layer]| {
            let corners = layers.iter().flat_map(|layer| &layer.tiles).flat_map(|(_, corners)| corners);
            Rect::from_points(&corners.copied().collect::<Vec<_>>())
        };
        if bounds(&layers).size().max_elem() * SIDES.start() > room.x && !space.neighbours.is_empty() {
            layers = vec![packed(space, (room.x / SIDES.end()).max(1.0) as usize)];
        }
        let (bounds, first_row) = (bounds(&layers), &layers[..layers.len().min(3)]);
        // A layer of one cell needs room for its caption only.
        let (wide, narrow): (Vec<f32>, Vec<f32>) =
            first_row.iter().map(|layer| layer.across().span()).partition(|cells| *cells > 1.1);
        let left = room.x - GAP * first_row.len() as f32 - CAPTION_WIDTH * narrow.len() as f32;
        let side = (left / wide.iter().sum::<f32>().max(0.1)).min(room.y / bounds.height());
        Self { space, layers, bounds, side: side.clamp(*SIDES.start(), *SIDES.end()).floor(), room: room.x }
    }

    fn width_of(&self, layer: &Layer) -> f32 {
        (layer.across().span() * self.side).max(if self.layers.len() > 1 { CAPTION_WIDTH } else { 0.0 })
    }

    pub fn width(&self) -> f32 {
        self.layers.iter().map(|layer| self.width_of(layer) + GAP).sum::<f32>().min(self.room)
    }

    /// Lays the neighbours out, and calls `draw` for each.
    pub fn show(&self, ui: &mut Ui, mut draw: impl FnMut(&mut Ui, Tile)) {
        let (caption, weak) = (if self.layers.len() > 1 { CAPTION } else { 0.0 }, theme::colours(ui).weak);
        ui.set_max_width(self.width() + 1.0);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = GAP - 2.0;
            for layer in &self.layers {
                let (rect, _) = ui.allocate_exact_size(
                    vec2(self.width_of(layer) + 2.0, self.bounds.height() * self.side + 2.0 + caption),
                    Sense::hover(),
                );
                if caption > 0.0 {
                    ui.painter().text(
                        rect.center_bottom(),
                        Align2::CENTER_BOTTOM,
                        &layer.caption,
                        FontId::proportional(10.5),
                        weak,
                    );
                }
                let top_middle = pos2(layer.across().center(), self.bounds.top());
                let place =
                    |corner: &Pos2| rect.center_top() + vec2(0.0, 1.0) + (*corner - top_middle) * self.side;
                for (neighbour, corners) in &layer.tiles {
                    let corners: Vec<Pos2> = corners.iter().map(place).collect();
                    match *neighbour {
                        Some(neighbour) => draw(
                            ui,
                            Tile {
                                neighbour,
                                offset: &self.space.neighbours[neighbour],
                                corners,
                                side: self.side,
                            },
                        ),
                        None => {
                            _ = ui.painter().circle_stroke(
                                centre(&corners),
                                self.side * 0.12,
                                Stroke::new(1.5, weak),
                            )
                        }
                    }
                }
            }
        });
    }
}

impl Tile<'_> {
    fn target(&self) -> Rect {
        let share = if self.corners.len() == 3 { 0.5 } else { 0.85 };
        Rect::from_center_size(centre(&self.corners), Rect::from_points(&self.corners).size() * share)
    }

    pub fn respond(&self, ui: &Ui, label: &str, sense: Sense) -> Response {
        let response = ui.interact(self.target(), ui.scope_id().with(self.neighbour), sense);
        let role = if sense.senses_click() { Role::Button } else { Role::Image };
        response.widget_info(|| WidgetInfo::labeled(role, true, label));
        response
    }

    pub fn paint(&self, ui: &Ui, value: &Value, fill: Color32, outline: Stroke) {
        let [r, g, b] = ink_on([fill.r(), fill.g(), fill.b()]);
        self.paint_in(ui, value, [fill, Color32::from_rgb(r, g, b)], outline);
    }

    /// For a neighbour that plays no part.
    pub fn paint_faded(&self, ui: &Ui, value: &Value, fill: Color32) {
        let colours = theme::colours(ui);
        let faded = [fill.lerp_to_gamma(colours.pane, 0.75), colours.weak.gamma_multiply(0.8)];
        self.paint_in(ui, value, faded, Stroke::new(1.0, colours.border));
    }

    /// The cell itself gets a second, inner outline.
    fn paint_in(&self, ui: &Ui, value: &Value, [fill, ink]: [Color32; 2], outline: Stroke) {
        let (centre, painter) = (centre(&self.corners), ui.painter());
        let inset = |by: f32| self.corners.iter().map(|corner| centre.lerp(*corner, by)).collect::<Vec<_>>();
        painter.add(Shape::convex_polygon(inset(0.88), fill, outline));
        if self.offset.is_origin() {
            painter.add(Shape::closed_line(inset(0.66), Stroke::new(1.0, ink.gamma_multiply(0.55))));
        }
        let text = super::brief(value);
        let size = (self.target().width() * 1.65 / text.chars().count() as f32)
            .min((self.side * 0.45).max(9.0))
            .min(self.side * 0.7);
        if size >= 7.0 {
            painter.text(centre, Align2::CENTER_CENTER, text, FontId::proportional(size.round()), ink);
        }
    }
}

fn centre(corners: &[Pos2]) -> Pos2 {
    corners.iter().fold(Pos2::ZERO, |sum, corner| sum + corner.to_vec2() / corners.len() as f32)
}

fn layers(space: &Space, position: &Coordinates) -> Vec<Layer> {
    let in_plane = |at: &[i32]| match *at {
        [row, column, ..] => [row, column].map(i64::from),
        _ => [0, at.first().copied().unwrap_or(0).into()],
    };
    // Only whether the row and column are odd bears on the shapes.
    let (tiling, here) = (space.lattice.tiling, in_plane(position).map(|at| at % 2));
    let origin = Coordinates::origin(position.len());
    let missing = (!space.neighbours.contains(&origin)).then_some((None, &origin));
    let mut by_depth = BTreeMap::<&[i32], Vec<_>>::new();
    for (neighbour, offset) in
        space.neighbours.iter().enumerate().map(|(index, offset)| (Some(index), offset)).chain(missing)
    {
        let corners = Plane::whole(tiling, 1, 1).corners(tiling.step(here, in_plane(offset)));
        let corners = corners.map(|[x, y]| pos2(x as f32, y as f32)).collect();
        by_depth.entry(offset.get(2..).unwrap_or_default()).or_default().push((neighbour, corners));
    }
    let caption = |depth: &[i32]| format!("(·,·,{}", &Coordinates::from(depth).to_string()[1..]);
    let caption = |depth: &[i32]| if depth.is_empty() { String::new() } else { caption(depth) };
    by_depth.into_iter().map(|(depth, tiles)| Layer { caption: caption(depth), tiles }).collect()
}

/// For neighbours too far apart to draw in place: in rows, as they are listed.
fn packed(space: &Space, across: usize) -> Layer {
    let tile = |index: usize| {
        let corner = pos2((index % across) as f32, (index / across) as f32);
        (
            Some(index),
            [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(1.0, 1.0), vec2(0.0, 1.0)]
                .map(|step| corner + step)
                .to_vec(),
        )
    };
    Layer { caption: String::new(), tiles: (0..space.neighbours.len()).map(tile).collect() }
}
