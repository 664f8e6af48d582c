//! A cell's values, variables, phase and queue.

use egui::{Button, Color32, Frame, Grid, Label, RichText, Sense, Stroke, StrokeKind, TextStyle, Ui, Vec2};

use crate::engine::{Entry, RunError};
use crate::model::Channel;
use crate::model::{CellId, Model, Space};
use crate::studio::widgets::{self, queue_entry, swatch, theme};
use crate::studio::workspace::debugger::{Command, Focus};
use crate::studio::workspace::run::Snapshot;
use crate::studio::workspace::{Commands, Workspace, view, words};
use crate::value::{Time, Value};

const TITLES: [&str; 2] = ["Published", "Computed"];
const MOST_ENTRIES: usize = 50;

pub fn show(workspace: &Workspace, snapshot: &Snapshot, cell: CellId, ui: &mut Ui, out: &mut Commands) {
    let simulation = &snapshot.simulation;
    let space = &snapshot.model().spaces[cell.space];
    if let Some(error) = simulation.failure().filter(|error| error.cell == Some(cell)) {
        failure(snapshot.model(), error, ui);
    }
    let values = |port| {
        [simulation.published(cell.space, port), simulation.computed(cell.space, port)]
            .map(|column| column.get(cell.index))
    };
    if space.ports.len() == 1 {
        ui.horizontal_wrapped(|ui| {
            for (title, held) in TITLES.into_iter().zip(values(0)) {
                heading(ui, title, &shown(space, &held), 18.0);
                value(workspace, space, cell.space, 0, &held, ui);
                ui.add_space(4.0);
            }
        });
    } else {
        Grid::new("ports").spacing([12.0, 0.0]).min_col_width(0.0).min_row_height(17.0).show(ui, |ui| {
            for title in ["Port"].into_iter().chain(TITLES) {
                ui.weak(title);
            }
            for (port, name) in space.ports.iter().enumerate() {
                ui.end_row();
                let title = if port == 0 { "value".into() } else { format!("~{name}") };
                let is_on_view = port == view::port_on_view(workspace, cell.space);
                let button = Button::selectable(is_on_view, RichText::new(title).monospace()).small();
                if ui.add(button).on_hover_text("Show this port in every pane").clicked() {
                    out.push(view::Command::Show(cell.space, Channel::Port(port)));
                }
                for held in values(port) {
                    ui.horizontal(|ui| value(workspace, space, cell.space, port, &held, ui));
                }
            }
        });
    }
    if !space.variables.is_empty() {
        ui.horizontal_wrapped(|ui| {
            for (index, name) in space.variables.iter().enumerate() {
                let value = simulation.variable(cell.space, index).get(cell.index);
                let text = RichText::new(format!("${name} = {} ", words::brief(&value))).monospace();
                ui.add(Label::new(text).extend()).on_hover_text(value.tidied().to_string());
            }
        });
    }
    let Some(queue) = workspace.debugger.inspection.queue.answer() else { return drop(ui.weak("Phase")) };
    let next = queue.iter().map(|entry| entry.due).min().filter(|due| *due != Time::NEVER);
    ui.horizontal_wrapped(|ui| {
        let facts = [
            (
                "Phase",
                if queue.is_empty() { "passive" } else { "active" }.into(),
                "Active while an entry waits",
            ),
            (
                "σ",
                words::duration(next.map_or(Time::NEVER, |due| due - snapshot.clock)),
                "The time until the next entry is due",
            ),
            (
                "Queue",
                if queue.is_empty() { "empty".into() } else { queue.len().to_string() },
                "How many entries wait",
            ),
        ];
        for (title, text, help) in facts {
            heading(ui, title, &text, 0.0).on_hover_text(help);
            ui.label(text);
            ui.add_space(4.0);
        }
    });
    for entry in queue.iter().take(MOST_ENTRIES) {
        ui.horizontal_wrapped(|ui| queue_row(space, cell, entry, ui, out));
    }
    if queue.len() > MOST_ENTRIES {
        ui.weak(format!("and {} more", queue.len() - MOST_ENTRIES));
    }
}

pub fn failure(model: &Model, error: &RunError, ui: &mut Ui) {
    let colour = theme::colours(ui).error;
    Frame::new().stroke(Stroke::new(1.0, colour)).corner_radius(5).inner_margin(6).show(ui, |ui| {
        let text = format!("The run stops here: {}.", error.diagnostic(model).message);
        ui.label(widgets::prose(ui, &text, colour));
    });
}

/// Starts a new row first, if `title` would be parted from the `text` and `extra` points that follow it.
pub fn heading(ui: &mut Ui, title: &str, text: &str, extra: f32) -> egui::Response {
    let font = TextStyle::Body.resolve(ui.style());
    let width =
        ui.painter().layout_no_wrap(format!("{title}  {text}"), font, Color32::PLACEHOLDER).size().x + extra;
    if ui.cursor().left() > ui.max_rect().left() && width > ui.available_size_before_wrap().x {
        ui.end_row();
    }
    ui.weak(title)
}

fn shown(space: &Space, value: &Value) -> String {
    words::brief(value) + &space.state_name(value).map_or(String::new(), |name| format!(" {name}"))
}

fn value(workspace: &Workspace, space: &Space, index: usize, port: usize, value: &Value, ui: &mut Ui) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(12.0), Sense::hover());
    let outline = Stroke::new(1.0, theme::colours(ui).weak);
    ui.painter().rect(
        rect,
        2,
        swatch::colour_of_item(workspace, index, port, view::item_on_view(workspace, value), value),
        outline,
        StrokeKind::Inside,
    );

    ui.label(RichText::new(shown(space, value)).strong()).on_hover_text(words::named(space, value));
}

fn queue_row(space: &Space, cell: CellId, entry: &Entry, ui: &mut Ui, out: &mut Commands) {
    ui.spacing_mut().item_spacing.y = 0.0;
    let small = |text: String| RichText::new(text).size(12.0);
    let (rect, _) = ui.allocate_exact_size(egui::vec2(16.0, 9.0), Sense::hover());
    queue_entry::paint_entry(ui.painter(), theme::colours(ui), rect, entry.kind);
    let values = words::by_port(space, &entry.values);
    ui.label(small(crate::source::shorten(&values)).strong()).on_hover_text(values);
    ui.label(small(format!("at {}", entry.due)));
    ui.label(small(entry.kind.name().into()).weak());
    let source = entry.rule.map_or("input".into(), |rule| format!("rule {}", space.rules.rule(rule).number));
    if ui
        .link(small(source))
        .on_hover_text(format!("Go to when it was scheduled, {}", words::moment(entry.scheduled)))
        .clicked()
    {
        out.push(Command::Visit(cell, entry.scheduled, Focus::LastEvaluation));
    }
}
