//! The plot itself, with its key.

use egui::{Align2, Frame, Panel, RichText, Shape, Ui};
use egui_plot::{GridInput, GridMark, HoverPosition, Line, LineStyle, Plot, PlotUi, Text, VLine};

use super::curves::Curve;
use super::lines::Lines;
use super::{Command, Plots, controls};
use crate::figure::{Scale, round_ticks};
use crate::studio::widgets::key::{self, Mark};
use crate::studio::widgets::{self, theme};
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::run::{self, Move};
use crate::studio::workspace::{Commands, Workspace, words};
use crate::value::{Time, Value};

/// With less width than this for each, the lines are named in the key alone.
const TAG_WIDTH: f32 = 90.0;

/// Returns the times on show, unless that is all of them.
pub fn show(plots: &Plots, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) -> Option<[f64; 2]> {
    let Some(snapshot) = workspace.run.snapshot() else {
        widgets::empty(ui, "Once the model runs, its states are plotted here.");
        return None;
    };
    ui.horizontal_wrapped(|ui| controls::show(plots, workspace, snapshot.model(), ui, out));
    let Some(curves) = plots.curves(workspace) else {
        widgets::empty(ui, "Click a cell in the viewer to plot its value, and press W to keep it.");
        return None;
    };
    let colours = theme::colours(ui);
    let lines = plots.lines(workspace, snapshot, &curves, colours);
    let key_rows = if ui.available_height() < 220.0 { 1 } else { 2 };
    let panel = Panel::bottom("plot key").resizable(false).show_separator_line(false).frame(Frame::new());
    panel.show(ui, |ui| ui.horizontal_wrapped(|ui| show_key(plots, &curves, &lines, key_rows, ui, out)));
    let has_tags = lines.lines.len() as f32 * TAG_WIDTH < ui.available_width();
    let drawn = empty_plot(plots, workspace, lines.end, ui).show(ui, |plot| {
        let bounds = plot.plot_bounds();
        let shown = if !plot.auto_bounds().x { Some([bounds.min()[0], bounds.max()[0]]) } else { None };
        for line in &lines.lines {
            let name = if line.curve.state.is_some() {
                format!("cells at {}", line.label)
            } else {
                line.label.clone()
            };
            let style =
                line.dashes.map_or(LineStyle::Solid, |[dash, _]| LineStyle::Dashed { length: dash as f32 });
            for piece in line.curve.stairs(shown, line.end) {
                plot.line(
                    Line::new(&name, piece).color(line.colour).width(1.8).style(style).allow_band(false),
                );
            }
        }
        if has_tags {
            add_tags(plot, &lines, shown, colours);
        }
        plot.vline(
            VLine::new("", snapshot.clock.millis() as f64)
                .color(colours.accent)
                .width(1.5)
                .allow_hover(false),
        );
        (shown, plot.pointer_coordinate())
    });
    let (response, (shown, pointer)) = (widgets::labelled(drawn.response, "Plot"), drawn.inner);
    if let Some(pointer) = pointer {
        let time = Time::from_millis(pointer.x.clamp(0.0, lines.end).round() as u64);
        if response.clicked() {
            out.push(run::Command::Go(Move::to_time(time)));
        }
        widgets::offer_menu(&response, out, || menu(plots, workspace, time));
    }
    shown
}

fn empty_plot(plots: &Plots, workspace: &Workspace, end: f64, ui: &Ui) -> Plot<'static> {
    let labels = f64::from(ui.available_width() / 90.0).max(2.0);
    let levels = f64::from((ui.available_height() - 20.0) / 26.0).clamp(2.0, 10.0);
    let subject =
        plots.series.record().map(|series| format!("{:?}", (series.space, series.field, series.item)));
    Plot::new(("plot", workspace.document.id(), plots.kind(workspace) as u8, plots.fits, subject))
        .include_x(0.0)
        .include_x(end)
        .y_axis_min_width(30.0)
        .grid_color(theme::colours(ui).border)
        .x_grid_spacer(move |GridInput { bounds: (from, to), .. }| {
            let step_size = Scale::reaching(to).step((to - from) / labels) as f64;
            let marks = (from.max(0.0) / step_size).ceil() as u64..=(to / step_size) as u64;
            marks.map(|mark| GridMark { value: mark as f64 * step_size, step_size }).collect()
        })
        .y_grid_spacer(move |GridInput { bounds, .. }| {
            let (step_size, ticks) = round_ticks(bounds.into(), levels);
            ticks.into_iter().map(|value| GridMark { value, step_size }).collect()
        })
        .y_axis_formatter(|mark, _| Value::from(mark.value).tidied().to_string())
        .x_axis_formatter(|GridMark { value, .. }, shown| {
            let scale = Scale::reaching(*shown.end());
            let unit = if scale == Scale::Clock { "" } else { scale.unit() };
            let is_time = value >= 0.0 && value.fract() == 0.0;
            if is_time {
                format!("{} {unit}", scale.label(Time::from_millis(value as u64)))
            } else {
                String::new()
            }
        })
        .label_formatter(|hover| {
            let HoverPosition::NearDataPoint { plot_name, position, .. } = hover else { return None };
            Some(format!(
                "{plot_name}: {}\n{}",
                words::brief(&position.y.into()),
                Time::from_millis(position.x as u64)
            ))
        })
}

/// Names each line on itself, at a place of its own, so that colour is not all that tells them apart.
fn add_tags(plot: &mut PlotUi, lines: &Lines, shown: Option<[f64; 2]>, colours: &theme::Colours) {
    let [from, to] = shown.unwrap_or([0.0, lines.end]);
    for (index, line) in lines.lines.iter().enumerate() {
        let x = from + (to - from) * (index as f64 + 0.5) / lines.lines.len() as f64;
        let Some(y) = line.curve.number_at(x).filter(|y| x <= line.end && y.is_finite()) else { continue };
        let tag = RichText::new(&line.label)
            .size(12.0)
            .color(line.colour)
            .background_color(colours.canvas.gamma_multiply(0.85));
        let anchor =
            if y > plot.plot_bounds().center().y { Align2::CENTER_TOP } else { Align2::CENTER_BOTTOM };
        plot.text(Text::new(&line.label, [x, y].into(), tag).color(line.colour).anchor(anchor));
    }
}

fn menu(plots: &Plots, workspace: &Workspace, time: Time) -> ContextMenu {
    let mut entries = vec![
        Entry::new(format!("Go to {time}"), run::Command::Go(Move::to_time(time))),
        Entry::new("Show the whole run", Command::Fit),
    ];
    if !plots.hidden.is_empty() {
        entries.push(Entry::new("Show every line", Command::ShowAllCurves));
    }
    ContextMenu::new("Plot").group(entries).group(controls::exports(workspace))
}

/// The curves, and then the runs if any were kept.
fn show_key(plots: &Plots, curves: &[Curve], lines: &Lines, rows: usize, ui: &mut Ui, out: &mut Commands) {
    ui.spacing_mut().item_spacing = egui::vec2(3.0, 1.0);
    let titles: Vec<&str> =
        curves.iter().map(|curve| &*curve.label).chain(lines.runs.iter().map(|run| &*run.label)).collect();
    let sample = |colour, dashes: Option<[f64; 2]>| {
        move |ui: &Ui, rect: egui::Rect| {
            let [dash, gap] =
                dashes.map_or([rect.width(), 1.0], |[dash, _]| [dash.min(8.0) as f32 * 0.7, 2.0]);
            ui.painter().extend(Shape::dashed_line(
                &[rect.left_center(), rect.right_center()],
                (3.0, colour),
                dash,
                gap,
            ));
        }
    };
    key::chips(ui, &titles, rows, |ui, index| {
        let Some(Curve { name, .. }) = curves.get(index) else {
            let run = &lines.runs[index - curves.len()];
            let chip = key::chip(ui, titles[index], Mark::Plain, sample(run.colour, run.dashes));
            if let Some(kept) = run.kept
                && chip.on_hover_text("Forget this kept run").clicked()
            {
                out.push(Command::Forget(kept));
            }
            return;
        };
        let (mark, help) = if plots.hidden.contains(name) {
            (Mark::Struck, "Show this line")
        } else {
            (Mark::Plain, "Hide this line")
        };
        let colour = if lines.is_by_run { theme::colours(ui).weak } else { lines.inks[index] };
        if key::chip(ui, titles[index], mark, sample(colour, None)).on_hover_text(help).clicked() {
            out.push(Command::ToggleCurve(name.clone()));
        }
    });
}
