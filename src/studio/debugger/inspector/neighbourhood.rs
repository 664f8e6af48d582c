//! What a cell saw, drawn in the viewer's colours. A click on a neighbour asks why it held its value.

use std::collections::BTreeMap;

use egui::{
    Align2, Color32, ComboBox, FontId, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::Focus;
use crate::history::Account;
use crate::model::{CellId, Model, Space};
use crate::render::{Plane, ink_on};
use crate::studio::debugger::{Command, watches, words};
use crate::studio::{Commands, Studio, theme, viewer};
use crate::value::{Coordinates, Moment};

/// The side of a cell, in points.
const SIDES: std::ops::RangeInclusive<f32> = 5.0..=30.0;

/// Room for the label of a layer.
const CAPTION: f32 = 13.0;

/// Neighbours with one offset along the third and later axes.
struct Layer {
    caption: String,
    /// Each neighbour's index, or `None` for the cell if it is not its own neighbour, and its outline in cells.
    tiles: Vec<(Option<usize>, Vec<Pos2>)>,
}

pub struct Diagram<'a> {
    studio: &'a Studio,
    model: &'a Model,
    cell: CellId,
    account: &'a Account,
    layers: Vec<Layer>,
    /// Around the tiles of all layers, in cells.
    bounds: Rect,
    side: f32,
    room: f32,
}

impl<'a> Diagram<'a> {
    pub fn new(studio: &'a Studio, model: &'a Model, cell: CellId, account: &'a Account, room: f32) -> Self {
        let space = &model.spaces[cell.space];
        let mut layers = layers(space, &account.situation.position);
        let bounds = |layers: &[Layer]| {
            let corners = layers.iter().flat_map(|layer| &layer.tiles).flat_map(|(_, corners)| corners);
            Rect::from_points(&corners.copied().collect::<Vec<_>>())
        };
        if bounds(&layers).size().max_elem() * SIDES.start() > room {
            layers = vec![packed(space, (room / SIDES.end()).max(1.0) as usize)];
        }
        let bounds = bounds(&layers);
        let across = layers.len().min(3) as f32;
        let side = ((room - 6.0 * across) / across / bounds.width()).min(190.0 / bounds.height());
        Self {
            studio,
            model,
            cell,
            account,
            layers,
            bounds,
            side: side.clamp(*SIDES.start(), *SIDES.end()).floor(),
            room,
        }
    }

    pub fn width(&self) -> f32 {
        ((self.bounds.width() * self.side + 6.0) * self.layers.len() as f32).min(self.room)
    }

    fn port(&self, ui: &mut Ui) -> usize {
        let (ports, chosen) =
            (&self.model.spaces[self.cell.space].ports, &self.studio.debugger.inspector.port);
        let usual = watches::ports_in_use(&self.model.spaces[self.cell.space])[0];
        let mut port = chosen.get().filter(|port| *port < ports.len()).unwrap_or(usual);
        if ports.len() > 1 {
            let name = |port: usize| if port == 0 { "value".into() } else { format!("~{}", ports[port]) };
            let choice =
                ComboBox::from_id_salt("port").width(70.0).show_index(ui, &mut port, ports.len(), name);
            if crate::studio::widgets::labelled(choice, "Port of the neighbours").changed() {
                chosen.set(Some(port));
            }
        }
        port
    }

    pub fn show(&self, ui: &mut Ui, out: &mut Commands) {
        ui.set_max_width(self.width() + 1.0);
        let port = self.port(ui);
        let caption = if self.layers.len() > 1 { CAPTION } else { 0.0 };
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for layer in &self.layers {
                let (rect, _) = ui.allocate_exact_size(
                    self.bounds.size() * self.side + vec2(2.0, 2.0 + caption),
                    Sense::hover(),
                );
                if caption > 0.0 {
                    let font = FontId::proportional(10.5);
                    ui.painter().text(
                        rect.center_bottom(),
                        Align2::CENTER_BOTTOM,
                        &layer.caption,
                        font,
                        theme::colours(ui).weak,
                    );
                }
                let place =
                    |corner: &Pos2| rect.min + vec2(1.0, 1.0) + (*corner - self.bounds.min) * self.side;
                for (neighbour, corners) in &layer.tiles {
                    self.tile(*neighbour, corners.iter().map(place).collect(), port, ui, out);
                }
            }
        });
    }

    fn tile(
        &self,
        neighbour: Option<usize>,
        corners: Vec<Pos2>,
        port: usize,
        ui: &mut Ui,
        out: &mut Commands,
    ) {
        let (space, colours, account) =
            (&self.model.spaces[self.cell.space], theme::colours(ui), self.account);
        let centre =
            corners.iter().fold(Pos2::ZERO, |sum, corner| sum + corner.to_vec2() / corners.len() as f32);
        let inset = |by: f32| corners.iter().map(|corner| centre.lerp(*corner, by)).collect::<Vec<_>>();
        let Some(neighbour) = neighbour else {
            ui.painter().circle_stroke(centre, self.side * 0.12, Stroke::new(1.5, colours.weak));
            return;
        };
        let (offset, value) = (&space.neighbours[neighbour], &account.situation.neighbours[port][neighbour]);
        let other = space
            .lattice
            .neighbour(&account.situation.position, offset)
            .map(|index| CellId { index, ..self.cell });
        let name = other.map_or("outside the space".into(), |other| self.model.cell_name(other));
        let target = Rect::from_center_size(
            centre,
            Rect::from_points(&corners).size() * if corners.len() == 3 { 0.5 } else { 0.85 },
        );
        let sense = if other.is_some() { Sense::click() } else { Sense::hover() };
        let response = ui.interact(target, ui.scope_id().with(neighbour), sense);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, other.is_some(), format!("Neighbour {offset}"))
        });

        let is_cause = account.at != Moment::START
            && account.cause.neighbours.iter().any(|(spoke, _)| *spoke == neighbour);
        let fill = if other.is_some() {
            viewer::colour_of(self.studio, self.cell.space, port, value)
        } else {
            colours.pane
        };
        let [r, g, b] = ink_on([fill.r(), fill.g(), fill.b()]);
        let (painter, ink) = (ui.painter(), Color32::from_rgb(r, g, b));
        let outline = match response.hovered() || response.has_focus() {
            true => Stroke::new(2.0, colours.text),
            false if is_cause => Stroke::new((self.side / 11.0).max(1.0), colours.accent),
            false => Stroke::new(1.0, colours.border),
        };
        painter.add(Shape::convex_polygon(inset(0.88), fill, outline));
        if offset.is_origin() {
            painter.add(Shape::closed_line(inset(0.66), Stroke::new(1.0, ink.gamma_multiply(0.55))));
        }
        let text = words::brief(value);
        let size = (target.width() * 1.65 / text.chars().count() as f32).min(self.side * 0.45);
        if size >= 7.0 {
            painter.text(centre, Align2::CENTER_CENTER, text, FontId::proportional(size.round()), ink);
        }

        let response = response.on_hover_ui(|ui| {
            ui.strong(format!("{offset} is {name}"));
            for (port, values) in space.ports.iter().zip(&account.situation.neighbours) {
                let port = if port.is_empty() { "It held".into() } else { format!("~{port} held") };
                ui.label(format!("{port} {}", words::named(space, &values[neighbour])));
            }
            if other.is_some() {
                ui.weak(if is_cause {
                    "Its output caused this evaluation. Click to see why."
                } else {
                    "Click to see why."
                });
            }
        });
        if let Some(other) = other.filter(|_| response.clicked()) {
            out.push(Command::Visit(other, account.at, Focus::Value));
        }
    }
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
