//! The strip of tools, and the options of the one in hand.

use egui::{DragValue, ScrollArea, TextEdit, Ui, vec2};

use super::Viewer;
use crate::studio::widgets::icons::{self, Pen, square};
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::paint::editing::Edit;
use crate::studio::workspace::paint::selection::Motion;
use crate::studio::workspace::paint::tools::Options;
use crate::studio::workspace::paint::{Command, MOTIONS, Tool, blank, commit, has_tool, value};
use crate::studio::workspace::view::SpaceView;
use crate::studio::workspace::{Commands, Workspace};

const BUTTON: f32 = 24.0;

/// The tools stand in two columns where one would not fit.
fn columns(ui: &Ui) -> usize {
    if ui.available_height() < Tool::ALL.len() as f32 * BUTTON { 2 } else { 1 }
}

pub fn tools_width(ui: &Ui) -> f32 {
    columns(ui) as f32 * (BUTTON + 1.0) + 3.0
}

pub fn tools(workspace: &Workspace, ui: &mut Ui, space_view: &SpaceView, out: &mut Commands) {
    let tools: Vec<_> = Tool::ALL.into_iter().filter(|(tool, ..)| tool.suits(space_view.lattice)).collect();
    let columns = columns(ui);
    ui.spacing_mut().item_spacing = vec2(1.0, 2.0);
    ScrollArea::vertical().show(ui, |ui| {
        for row in tools.chunks(columns) {
            ui.horizontal(|ui| {
                for &(tool, title, key) in row {
                    let label = format!("{title} ({})", key.name());
                    if icons::toggle(ui, &label, workspace.paint.tool == tool, |pen| icon(pen, tool))
                        .clicked()
                    {
                        out.push(Command::Take(tool));
                    }
                }
            });
        }
    });
}

pub fn options(
    viewer: &mut Viewer,
    workspace: &Workspace,
    ui: &mut Ui,
    space_view: &SpaceView,
    out: &mut Commands,
) {
    if !has_tool(workspace, space_view) {
        return;
    }
    let tool = workspace.paint.tool;
    let mut options = workspace.paint.options;
    if ui.available_size_before_wrap().x < 300.0 {
        ui.end_row();
    } else {
        ui.add_space(12.0);
    }
    ui.spacing_mut().item_spacing.x = 5.0;
    if tool.lays_value() {
        value_field(viewer, workspace, ui, space_view, out);
    }
    match tool {
        Tool::Brush | Tool::Eraser => {
            let width =
                if tool == Tool::Brush { &mut options.brush_width } else { &mut options.eraser_width };
            ui.weak("width");
            widgets::labelled(ui.add(DragValue::new(width).range(1..=Options::WIDEST).speed(0.1)), "Width");
            if tool == Tool::Eraser {
                ui.weak(format!("leaves {}", blank(workspace, space_view).tidied()));
            }
        }
        Tool::Rectangle if space_view.lattice.graph.is_none() => {
            _ = ui.checkbox(&mut options.is_filled, "filled")
        }
        Tool::Random => {
            let mut percent = options.density * 100.0;
            ui.weak("density");
            let field =
                DragValue::new(&mut percent).range(0.0..=100.0).max_decimals(1).speed(0.5).suffix("%");
            if widgets::labelled(ui.add(field), "Density").changed() {
                options.density = percent / 100.0;
            }
            if ui.button("Fill all").clicked() {
                out.push(Edit::FillAtRandom);
            }
        }
        Tool::Select => {
            for (title, motion, _) in MOTIONS {
                if icons::button(ui, title, |pen| motion_icon(pen, motion)).clicked() {
                    out.push(Edit::Move(motion));
                }
            }
        }
        _ => {}
    }
    ui.add_space(7.0);
    let colours = theme::colours(ui);
    let (effect, colour) = match (commit::obstacle(workspace, space_view), space_view.run) {
        (Some(obstacle), _) => (obstacle, colours.warning),
        (None, Some((snapshot, _))) if !snapshot.is_at_start() => ("injects events", colours.accent),
        _ => ("edits the start", colours.weak),
    };
    // Cut short rather than wrapped, since another row would shrink the cells.
    let room = egui::vec2((ui.available_size_before_wrap().x - 6.0).max(1.0), ui.spacing().interact_size.y);
    ui.allocate_ui_with_layout(room, egui::Layout::left_to_right(egui::Align::Center), |ui| {
        ui.add(egui::Label::new(egui::RichText::new(effect).color(colour)).truncate());
    });
    if options != workspace.paint.options {
        out.push(Command::Set(options));
    }
}

fn value_field(
    viewer: &mut Viewer,
    workspace: &Workspace,
    ui: &mut Ui,
    space_view: &SpaceView,
    out: &mut Commands,
) {
    let typed = &mut viewer.typed_value;
    let text = typed.get_or_insert_with(|| value(workspace, space_view).tidied().to_string());
    let colour =
        if text.parse::<crate::value::Value>().is_err() { Some(theme::colours(ui).error) } else { None };
    ui.weak("value");
    let field = ui.add(TextEdit::singleline(text).desired_width(52.0).text_color_opt(colour));
    let field =
        widgets::labelled(field, "Value to paint").on_hover_text("A number, ? or a tuple such as [1,2]");
    if let Some(value) = text.parse().ok()
        && field.changed()
    {
        out.push(Command::PaintWith(value));
    }
    if !field.has_focus() {
        *typed = None;
    }
}

fn icon(pen: &Pen, tool: Tool) {
    match tool {
        Tool::Pointer => pen.outline(&[[4.0, 2.0], [13.0, 9.5], [8.2, 10.0], [4.5, 13.8]]),
        Tool::Pencil => {
            pen.outline(&[[2.0, 14.0], [3.0, 10.2], [11.2, 2.0], [14.0, 4.8], [5.8, 13.0]]);
            pen.line(&[[9.4, 3.8], [12.2, 6.6]]);
        }
        Tool::Brush => {
            pen.fill(&[[6.6, 7.6], [13.4, 1.6], [14.4, 2.6], [8.4, 9.4]]);
            pen.dot([5.4, 11.0], 2.7);
            pen.fill(&[[1.2, 14.4], [3.0, 10.4], [6.0, 13.6]]);
        }
        Tool::Eraser => {
            pen.outline(&[[1.8, 9.8], [9.2, 2.4], [14.2, 7.4], [8.2, 13.4], [5.4, 13.4]]);
            pen.line(&[[5.2, 6.4], [10.2, 11.4]]);
            pen.line(&[[8.0, 13.4], [14.0, 13.4]]);
        }
        Tool::Line => {
            pen.line(&[[3.0, 13.0], [13.0, 3.0]]);
            for end in [[3.0, 13.0], [13.0, 3.0]] {
                pen.dot(end, 1.7);
            }
        }
        Tool::Rectangle => pen.outline(&[[2.0, 4.0], [14.0, 4.0], [14.0, 12.0], [2.0, 12.0]]),
        Tool::Fill => {
            pen.outline(&[[6.8, 2.4], [12.0, 7.6], [6.8, 12.8], [1.6, 7.6]]);
            pen.fill(&[[1.6, 7.6], [12.0, 7.6], [6.8, 12.8]]);
            pen.dot([13.4, 12.2], 1.7);
        }
        Tool::Random => {
            square(pen, [2.5, 2.5], 11.0);
            for at in [5.3, 8.0, 10.7] {
                pen.dot([at, at], 1.15);
            }
        }
        Tool::Picker => {
            pen.outline(&[[2.0, 14.0], [2.6, 11.4], [8.8, 5.2], [10.8, 7.2], [4.6, 13.4]]);
            pen.line(&[[7.4, 3.8], [12.2, 8.6]]);
            pen.dot([11.8, 4.2], 2.4);
        }
        Tool::Select => {
            for (from, to) in [(2.0, 4.5), (6.7, 9.3), (11.5, 14.0)] {
                for edge in [2.6, 13.4] {
                    pen.line(&[[from, edge], [to, edge]]);
                    pen.line(&[[edge, from], [edge, to]]);
                }
            }
        }
    }
}

fn motion_icon(pen: &Pen, motion: Motion) {
    let turned = |[x, y]: [f32; 2]| if motion == Motion::FlipDown { [y, x] } else { [x, y] };
    if motion == Motion::Rotate {
        let arc: Vec<_> = (1..=13)
            .map(|step| (step as f32 * 0.42).sin_cos())
            .map(|(y, x)| [8.0 + 5.2 * x, 8.3 + 5.2 * y])
            .collect();
        pen.line(&arc);
        pen.fill(&[[14.0, 2.0], [14.0, 7.0], [9.0, 7.0]]);
    } else {
        pen.fill(&[[6.6, 2.5], [6.6, 13.0], [1.2, 13.0]].map(turned));
        pen.outline(&[[9.8, 4.5], [14.0, 12.4], [9.8, 12.4]].map(turned));
    }
}
