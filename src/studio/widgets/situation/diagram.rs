//! A neighbourhood in the shapes of its lattice, with a layer for each offset beyond the first two axes.
//! On a graph, each neighbour is a layer of its own, with its name and its weight.

use std::collections::BTreeMap;

use egui::{
    Align2, Color32, FontId, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, pos2,
    vec2,
};

use crate::model::{Graph, Space};
use crate::render::{Plane, ink_on};
use crate::studio::widgets::labels::fitted;
use crate::studio::widgets::theme;
use crate::studio::workspace::words;
use crate::value::{Coordinates, Value};

/// The side of a cell, in points.
const SIDES: std::ops::RangeInclusive<f32> = 5.0..=30.0;
/// Layers go onto further rows rather than have smaller cells than this.
const LEGIBLE_SIDE: f32 = 18.0;
/// Room for the label of a layer, and between layers.
const CAPTION: f32 = 13.0;
const GAP: f32 = 6.0;
/// Of the neighbours in a graph.
const MOST_HEARD: usize = 60;

struct Layer {
    caption: String,
    /// Each neighbour's index, or `None` for the cell if it is not its own neighbour, and its outline in cells.
    tiles: Vec<(Option<usize>, Vec<Pos2>)>,
}

impl Layer {
    fn caption_width(&self) -> f32 {
        self.caption.chars().map(|c| if c.is_alphanumeric() || c == '×' { 6.2 } else { 3.7 }).sum()
    }

    /// In cells.
    fn bounds(&self) -> Rect {
        let corners = self.tiles.iter().flat_map(|(_, corners)| corners);
        corners.fold(Rect::NOTHING, |bounds, corner| bounds.union(Rect::from_pos(*corner)))
    }

    fn across(&self) -> egui::Rangef {
        self.bounds().x_range()
    }
}

pub struct Diagram<'a> {
    space: &'a Space,
    position: Coordinates,
    layers: Vec<Layer>,
    /// Around the tiles of all layers, in cells.
    bounds: Rect,
    side: f32,
    room: f32,
    /// Which item stands for a tuple that is too long for its cell.
    pub item: usize,
}

/// One neighbour, in its place on the screen.
pub struct Tile {
    pub neighbour: usize,
    /// Its offset, or its id.
    pub name: String,
    is_own: bool,
    corners: Vec<Pos2>,
    side: f32,
    item: usize,
}

impl<'a> Diagram<'a> {
    /// Each layer fits in `room`, and further layers wrap onto new rows.
    pub fn new(space: &'a Space, position: &Coordinates, room: Vec2) -> Self {
        let mut layers =
            space.graph().map_or_else(|| layers(space, position), |graph| heard(graph, position));
        let bounds = |layers: &[Layer]| layers.iter().map(Layer::bounds).fold(Rect::NOTHING, Rect::union);
        if bounds(&layers).size().max_elem() * SIDES.start() > room.x && !space.neighbours.is_empty() {
            layers = vec![packed(space, (room.x / SIDES.end()).max(1.0) as usize)];
        }
        let bounds = bounds(&layers);
        let side_with = |across: usize| {
            // A layer of one cell needs room for its caption only.
            let (wide, narrow): (Vec<_>, Vec<_>) =
                layers.iter().take(across).partition(|layer| layer.across().span() > 1.1);
            let left = room.x
                - GAP * (wide.len() + narrow.len()) as f32
                - narrow.iter().map(|layer| layer.caption_width()).sum::<f32>();
            left / wide.iter().map(|layer| layer.across().span()).sum::<f32>().max(0.1)
        };
        let widest = layers.iter().map(|layer| layer.across().span()).fold(1.0, f32::max);
        let side = [3, 2]
            .map(side_with)
            .into_iter()
            .find(|side| *side >= LEGIBLE_SIDE)
            .unwrap_or(side_with(1).min(LEGIBLE_SIDE + 4.0));
        let side = match layers.len() {
            _ if space.graph().is_some() => *SIDES.end(),
            1 => side_with(1).min(room.y / bounds.height()),
            _ => side.min((room.x - GAP) / widest).min(room.y / bounds.height()),
        };
        Self {
            space,
            position: position.clone(),
            layers,
            bounds,
            side: side.clamp(*SIDES.start(), *SIDES.end()).floor(),
            room: room.x,
            item: 0,
        }
    }

    pub fn has_layers(&self) -> bool {
        self.layers.len() > 1 || self.space.graph().is_some()
    }

    fn width_of(&self, layer: &Layer) -> f32 {
        (layer.across().span() * self.side).max(if self.has_layers() { layer.caption_width() } else { 0.0 })
    }

    /// How far a layer reaches above or below the middle that all share, in cells.
    fn reach_of(&self, layer: &Layer) -> f32 {
        let own = layer.bounds();
        let middle = self.bounds.center().y;
        (middle - own.top()).max(own.bottom() - middle)
    }

    fn height_of(&self, layer: &Layer) -> f32 {
        2.0 * self.reach_of(layer) * self.side + 2.0 + if self.has_layers() { CAPTION } else { 0.0 }
    }

    fn rows(&self) -> Vec<Vec<&Layer>> {
        let mut rows = Vec::<Vec<&Layer>>::new();
        let mut left = 0.0;
        for layer in &self.layers {
            if self.width_of(layer) > left {
                rows.push(vec![]);
                left = self.room;
            }
            left -= self.width_of(layer) + GAP;
            if let Some(row) = rows.last_mut() {
                row.push(layer);
            }
        }
        rows
    }

    pub fn width(&self) -> f32 {
        self.layers.iter().map(|layer| self.width_of(layer) + GAP).sum::<f32>().min(self.room)
    }

    /// Lays the neighbours out, and calls `draw` for each.
    pub fn show(&self, ui: &mut Ui, mut draw: impl FnMut(&mut Ui, Tile)) {
        ui.set_max_width(self.width() + 1.0);
        for row in self.rows() {
            // A row is laid out at its full height from the start, or its first layers would sit too high.
            let size = vec2(self.width(), row.iter().map(|layer| self.height_of(layer)).fold(0.0, f32::max));
            ui.allocate_ui_with_layout(size, egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = GAP - 2.0;
                for layer in row {
                    self.show_layer(ui, layer, &mut draw);
                }
            });
        }
        let heard = self.space.graph().map_or(0, |graph| graph.heard_by(self.position[0] as usize).len());
        if heard > MOST_HEARD {
            ui.weak(format!("and {} more", heard - MOST_HEARD));
        }
    }

    fn is_own(&self, neighbour: usize) -> bool {
        match self.space.graph() {
            Some(_) => self.space.neighbour_of(&self.position, neighbour) == Some(self.position[0] as usize),
            None => self.space.neighbours[neighbour].is_origin(),
        }
    }

    fn show_layer(&self, ui: &mut Ui, layer: &Layer, draw: &mut impl FnMut(&mut Ui, Tile)) {
        let weak = theme::colours(ui).weak;
        let (rect, _) =
            ui.allocate_exact_size(vec2(self.width_of(layer) + 2.0, self.height_of(layer)), Sense::hover());

        if self.has_layers() {
            let font = FontId::proportional(10.5);
            ui.painter().text(rect.center_bottom(), Align2::CENTER_BOTTOM, &layer.caption, font, weak);
        }
        let top_middle = pos2(layer.across().center(), self.bounds.center().y - self.reach_of(layer));
        let place = |corner: &Pos2| rect.center_top() + vec2(0.0, 1.0) + (*corner - top_middle) * self.side;
        for (neighbour, corners) in &layer.tiles {
            let (corners, side): (Vec<Pos2>, _) = (corners.iter().map(place).collect(), self.side);
            match *neighbour {
                Some(neighbour) => draw(
                    ui,
                    Tile {
                        neighbour,
                        name: self.space.neighbour_name(&self.position, neighbour),
                        is_own: self.is_own(neighbour),
                        corners,
                        side,
                        item: self.item,
                    },
                ),
                None => _ = ui.painter().circle_stroke(centre(&corners), side * 0.12, Stroke::new(1.5, weak)),
            }
        }
    }
}

impl Tile {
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
        let centre = centre(&self.corners);
        let painter = ui.painter();
        let inset = |by: f32| self.corners.iter().map(|corner| centre.lerp(*corner, by)).collect::<Vec<_>>();
        painter.add(Shape::convex_polygon(inset(0.88), fill, outline));
        if self.is_own {
            painter.add(Shape::closed_line(inset(0.66), Stroke::new(1.0, ink.gamma_multiply(0.55))));
        }
        let line = self.target().width() * 1.65;
        let text = label(value, self.item, (line / 7.0) as usize);
        // `…` is as wide as two digits.
        let width = text.chars().count() + usize::from(text.ends_with('…'));
        let size = (line / width as f32).min((self.side * 0.45).max(9.0)).min(self.side * 0.7);
        if size >= 7.0 {
            painter.text(centre, Align2::CENTER_CENTER, text, FontId::proportional(size.round()), ink);
        }
    }
}

/// A value in about `most` characters. A tuple that is longer gives one item, with `…` for the rest.
fn label(value: &Value, item: usize, most: usize) -> String {
    let whole = words::brief(value);
    if whole.chars().count() <= most {
        return whole;
    }
    let number = value.items().get(item).copied().unwrap_or(value.number());
    let rest = if value.is_tuple() && most > 2 { "…" } else { "" };
    let digits = fitted(number, most - rest.chars().count()).unwrap_or_else(|| words::brief(&number.into()));
    digits + rest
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
    let tiling = space.lattice.tiling;
    let here = in_plane(position).map(|at| at % 2);
    let origin = Coordinates::origin(position.len());
    let missing = if !space.neighbours.contains(&origin) { Some((None, &origin)) } else { None };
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

fn heard(graph: &Graph, position: &Coordinates) -> Vec<Layer> {
    let cell = position[0] as usize;
    let layer = |(place, (heard, weight)): (usize, (&u32, &f64))| {
        let id = &graph.ids[*heard as usize];
        let mut caption: String = id.chars().take(12).chain(id.chars().nth(12).map(|_| '…')).collect();
        if graph.bounds.weights != [1.0; 2] {
            caption += &format!(" ×{}", fitted(*weight, 5).unwrap_or_default());
        }
        Layer { caption, tiles: vec![(Some(place), square(Pos2::ZERO))] }
    };
    graph.heard_by(cell).iter().zip(graph.weights_of(cell)).enumerate().take(MOST_HEARD).map(layer).collect()
}

fn square(corner: Pos2) -> Vec<Pos2> {
    [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(1.0, 1.0), vec2(0.0, 1.0)].map(|step| corner + step).into()
}

/// For neighbours too far apart to draw in place: in rows, as they are listed.
fn packed(space: &Space, across: usize) -> Layer {
    let tile = |index: usize| (Some(index), square(pos2((index % across) as f32, (index / across) as f32)));
    Layer { caption: String::new(), tiles: (0..space.neighbours.len()).map(tile).collect() }
}

#[test]
fn a_tuple_that_is_too_long_for_its_cell_shows_one_item() {
    let shown = |value: &str, item, most| label(&value.parse().unwrap(), item, most);
    assert_eq!(shown("[1,2]", 0, 6), "[1,2]");
    assert_eq!(shown("[500,-100,0.123456]", 0, 6), "500…");
    assert_eq!(shown("[500,-100,0.123456]", 2, 5), "0.12…");
    assert_eq!(shown("[?,-100,7]", 0, 2), "?");
    assert_eq!(shown("0.7290000000000001", 1, 4), "0.73");
}
