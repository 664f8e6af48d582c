//! A cell's values, variables, phase and queue.

use egui::{Frame, Grid, Label, RichText, Sense, Stroke, StrokeKind, Ui, Vec2};

use super::Focus;
use crate::engine::Entry;
use crate::history::listing::kind_name;
use crate::model::{CellId, Space};
use crate::studio::debugger::{Command, timeline, words};
use crate::studio::run::Snapshot;
use crate::studio::{Commands, Studio, theme, viewer};
use crate::value::{Time, Value};

const MOST_ENTRIES: usize = 50;

pub fn show(studio: &Studio, snapshot: &Snapshot, cell: CellId, ui: &mut Ui, out: &mut Commands) {
    let (simulation, space) = (&snapshot.simulation, &snapshot.model().spaces[cell.space]);
    if let Some(failure) = simulation.failure().filter(|failure| failure.cell == Some(cell)) {
        let colour = theme::colours(ui).error;
        Frame::new().stroke(Stroke::new(1.0, colour)).corner_radius(5).inner_margin(6).show(ui, |ui| {
            ui.colored_label(
                colour,
                format!("The run stops here: {}.", failure.diagnostic(snapshot.model()).message),
            );
        });
    }
    for (port, name) in space.ports.iter().enumerate() {
        ui.horizontal_wrapped(|ui| {
            if port > 0 {
                ui.monospace(format!("~{name}"));
            }
            let columns = [
                ("Published", simulation.published(cell.space, port)),
                ("Computed", simulation.computed(cell.space, port)),
            ];
            for (title, column) in columns {
                ui.weak(title);
                value(studio, space, cell.space, port, &column.get(cell.index), ui);
                ui.add_space(4.0);
            }
        });
    }
    if !space.variables.is_empty() {
        ui.horizontal_wrapped(|ui| {
            for (index, name) in space.variables.iter().enumerate() {
                let value = simulation.variable(cell.space, index).get(cell.index);
                let text = RichText::new(format!("${name} = {} ", words::brief(&value))).monospace();
                ui.add(Label::new(text).extend()).on_hover_text(value.to_string());
            }
        });
    }
    let Some(queue) = studio.debugger.inspector.queue.answer() else { return drop(ui.weak("Phase")) };
    let next = queue.iter().map(|entry| entry.due).min().filter(|due| *due != Time::NEVER);
    ui.horizontal_wrapped(|ui| {
        ui.weak("Phase");
        ui.label(if queue.is_empty() { "passive" } else { "active" });
        ui.add_space(4.0);
        ui.weak("σ").on_hover_text("The time until the next entry is due");
        ui.label(words::duration(next.map_or(Time::NEVER, |due| due - snapshot.clock)));
        ui.add_space(4.0);
        ui.weak("Queue");
        ui.label(if queue.is_empty() { "empty".into() } else { queue.len().to_string() });
    });
    Grid::new("queue").spacing([7.0, 1.0]).min_col_width(0.0).min_row_height(16.0).show(ui, |ui| {
        for entry in queue.iter().take(MOST_ENTRIES) {
            queue_row(space, cell, entry, ui, out);
            ui.end_row();
        }
    });
    if queue.len() > MOST_ENTRIES {
        ui.weak(format!("and {} more", queue.len() - MOST_ENTRIES));
    }
}

fn value(studio: &Studio, space: &Space, index: usize, port: usize, value: &Value, ui: &mut Ui) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(12.0), Sense::hover());
    let outline = Stroke::new(1.0, theme::colours(ui).weak);
    ui.painter().rect(rect, 2, viewer::colour_of(studio, index, port, value), outline, StrokeKind::Inside);
    let name = space.state_name(value).map_or(String::new(), |name| format!(" {name}"));
    ui.label(RichText::new(words::brief(value) + &name).strong()).on_hover_text(words::named(space, value));
}

fn queue_row(space: &Space, cell: CellId, entry: &Entry, ui: &mut Ui, out: &mut Commands) {
    let small = |text: String| RichText::new(text).size(12.0);
    let (rect, _) = ui.allocate_exact_size(egui::vec2(16.0, 9.0), Sense::hover());
    timeline::paint_entry(ui.painter(), theme::colours(ui), rect, entry.kind);
    let values = words::by_port(space, &entry.values);
    ui.label(small(crate::source::shorten(&values)).strong()).on_hover_text(values);
    ui.label(small(format!("at {}", entry.due)));
    ui.label(small(kind_name(entry.kind).into()).weak());
    let source = entry.rule.map_or("input".into(), |rule| format!("rule {}", space.rules.rule(rule).number));
    if ui
        .link(small(source))
        .on_hover_text(format!("Go to when it was scheduled, {}", words::moment(entry.scheduled)))
        .clicked()
    {
        out.push(Command::Visit(cell, entry.scheduled, Focus::LastEvaluation));
    }
}
