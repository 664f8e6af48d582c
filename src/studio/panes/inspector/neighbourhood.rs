//! What a cell saw, drawn in the viewer's colours. A click on a neighbour asks why it held its value.

use egui::{ComboBox, Sense, Stroke, Ui};

use crate::history::PastEvaluation;
use crate::model::Channel;
use crate::model::{CellId, Model};
use crate::studio::widgets::situation::{Diagram, Tile};
use crate::studio::widgets::{self, swatch, theme};
use crate::studio::workspace::context_menu::ContextMenu;
use crate::studio::workspace::debugger::Command;
use crate::studio::workspace::{Commands, Workspace, view, words};
use crate::value::Moment;

pub struct Neighbourhood<'a> {
    pub workspace: &'a Workspace,
    pub model: &'a Model,
    pub cell: CellId,
    pub evaluation: &'a PastEvaluation,
}

impl Neighbourhood<'_> {
    pub fn show(&self, diagram: &mut Diagram, ui: &mut Ui, out: &mut Commands) {
        let port = view::port_on_view(self.workspace, self.cell.space);
        self.port_list(port, ui, out);
        let values = self.evaluation.situation.neighbours[port].iter();
        let item = values.map(|value| view::item_on_view(self.workspace, value)).max().unwrap_or(0);
        diagram.item = item;
        diagram.show(ui, |ui, tile| self.tile(&tile, port, item, ui, out));
    }

    fn port_list(&self, mut port: usize, ui: &mut Ui, out: &mut Commands) {
        let ports = &self.model.spaces[self.cell.space].ports;
        if ports.len() > 1 {
            let name = |port: usize| if port == 0 { "value".into() } else { format!("~{}", ports[port]) };
            let choice =
                ComboBox::from_id_salt("port").width(70.0).show_index(ui, &mut port, ports.len(), name);
            if widgets::labelled(choice, "Port of the neighbours").changed() {
                out.push(view::Command::Show(self.cell.space, Channel::Port(port)));
            }
        }
    }

    fn tile(&self, tile: &Tile, port: usize, item: usize, ui: &Ui, out: &mut Commands) {
        let space = &self.model.spaces[self.cell.space];
        let colours = theme::colours(ui);
        let PastEvaluation { at, cause, situation, .. } = self.evaluation;
        let value = &situation.neighbours[port][tile.neighbour];
        let other = space
            .neighbour_of(&situation.position, tile.neighbour)
            .map(|index| CellId { index, ..self.cell });
        let sense = if other.is_some() { Sense::click() } else { Sense::hover() };
        let response = tile.respond(ui, &format!("Neighbour {}", tile.name), sense);

        let is_cause = *at != Moment::START
            && cause.neighbours.iter().any(|(neighbour, _)| *neighbour == tile.neighbour);
        let fill = swatch::colour_of_item(self.workspace, self.cell.space, port, item, value);
        match other {
            None => tile.paint_faded(ui, value, fill),
            Some(_) if response.hovered() || response.has_focus() => {
                tile.paint(ui, value, fill, Stroke::new(1.5, colours.accent))
            }
            Some(_) if is_cause => tile.paint(ui, value, fill, Stroke::new(2.5, colours.text)),
            Some(_) => tile.paint(ui, value, fill, Stroke::new(1.0, colours.border)),
        }

        let response = response.on_hover_ui(|ui| {
            let name = other.map_or("outside the space".into(), |other| self.model.cell_name(other));
            match situation.weights.get(tile.neighbour) {
                Some(weight) => ui.strong(format!("{name}, with weight {}", words::brief(&(*weight).into()))),
                None => ui.strong(format!("{} is {name}", tile.name)),
            };
            for (port, values) in space.ports.iter().zip(&situation.neighbours) {
                let holder = if port.is_empty() { "It".into() } else { format!("~{port}") };
                ui.label(format!("{holder} held {}", words::named(space, &values[tile.neighbour])));
            }
            if other.is_some() {
                ui.weak(if is_cause {
                    "Its output caused this evaluation. Click to see why."
                } else {
                    "Click to see why."
                });
            }
        });
        let Some(other) = other else { return };
        widgets::offer_menu(&response, out, || {
            ContextMenu::of_cell(self.model, other).copying("Copy the value", value)
        });
        if response.clicked() {
            out.push(Command::VisitPort(other, *at, port));
        }
    }
}
