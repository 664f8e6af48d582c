//! The timeline's buttons, its legend and its part of the Debug menu.

use egui::{Align, Key, Layout, Modifiers, Popup, RichText, Sense, Ui, vec2};

use super::{Command, Icon, JumpTarget, Timeline, bars, tracks};
use crate::history::trace::{Lane, Trace};
use crate::rules::DelayKind;
use crate::studio::widgets::icons::{self, Pen, edge, pointer};
use crate::studio::widgets::{queue_entry, theme};
use crate::studio::workspace::{Action, Commands, Menu, Workspace};

pub fn actions(timeline: &Timeline, workspace: &Workspace, table: &mut Vec<Action>) {
    let none = Modifiers::NONE;
    let shift = Modifiers::SHIFT;
    let has_lanes = workspace.debugger.trace.record().is_some();
    let action = |title: &str, command: Command| {
        Action::new(Menu::Debug, 50, title, command).submenu("Timeline").enabled(has_lanes)
    };
    let jump = |title: &str, target, is_later| {
        Action::new(Menu::Debug, 40, title, Command::Jump(target, is_later)).enabled(has_lanes)
    };
    let snapshot = workspace.run.snapshot();
    table.extend([
        jump("Next event in the timeline", JumpTarget::Event, true).key(none, Key::J),
        jump("Previous event in the timeline", JumpTarget::Event, false).key(shift, Key::J),
        jump("Next preemption", JumpTarget::Preemption, true).key(none, Key::K).enabled(snapshot.is_some()),
        jump("Previous preemption", JumpTarget::Preemption, false).key(shift, Key::K),
        action("Zoom in", Command::Zoom(2.0)).key(none, Key::Z),
        action("Zoom out", Command::Zoom(0.5)).key(shift, Key::Z),
        action("Show the whole run", Command::Fit).key(shift, Key::F),
        action("Open out the rounds of this instant", Command::OpenRounds(!timeline.opens_rounds))
            .checked(timeline.opens_rounds),
        action(
            "Set a marker here",
            Command::Mark(snapshot.map(|snapshot| snapshot.clock).unwrap_or_default()),
        )
        .key(shift, Key::M),
        action("Clear the markers", Command::Markers([None; 2])).enabled(timeline.markers[0].is_some()),
    ]);
}

pub fn show(timeline: &Timeline, workspace: &Workspace, trace: &Trace, ui: &mut Ui, out: &mut Commands) {
    ui.spacing_mut().interact_size.y = 20.0;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        let buttons: [(&str, Icon, Command); 7] = [
            ("Previous event (Shift+J)", |pen| edge(pen, -1.0), Command::Jump(JumpTarget::Event, false)),
            ("Next event (J)", |pen| edge(pen, 1.0), Command::Jump(JumpTarget::Event, true)),
            (
                "Previous preemption (Shift+K)",
                |pen| to_cross(pen, -1.0),
                Command::Jump(JumpTarget::Preemption, false),
            ),
            ("Next preemption (K)", |pen| to_cross(pen, 1.0), Command::Jump(JumpTarget::Preemption, true)),
            ("Zoom out of the timeline (wheel)", |pen| lens(pen, false), Command::Zoom(0.5)),
            ("Zoom in on the timeline (wheel)", |pen| lens(pen, true), Command::Zoom(2.0)),
            ("Show the whole run (Shift+F)", whole, Command::Fit),
        ];
        for (index, (label, icon, command)) in buttons.into_iter().enumerate() {
            if icons::button(ui, label, icon).clicked() {
                out.push(command);
            }
            ui.add_space(if index == 3 || index == 6 { 8.0 } else { 0.0 });
        }
        if icons::toggle(ui, "Open out the rounds of this instant", timeline.opens_rounds, rounds).clicked() {
            out.push(Command::OpenRounds(!timeline.opens_rounds));
        }
        let is_marked = timeline.markers[0].is_some();
        let label = if is_marked { "Clear the markers" } else { "Measure from here (or drag with Shift)" };
        if icons::toggle(ui, label, is_marked, calipers).clicked() {
            let now = workspace.run.snapshot().map(|snapshot| snapshot.clock);
            out.push(Command::Markers([now.filter(|_| !is_marked), None]));
        }
        Popup::menu(&icons::button(ui, "Export the timeline", icons::export)).show(|ui| {
            for (title, command) in super::export::commands(workspace) {
                if ui.button(title).clicked() {
                    out.push(command);
                }
            }
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let horizon = workspace.run.snapshot().map(|snapshot| snapshot.horizon).unwrap_or_default();
            if crate::history::Record::is_full(trace) {
                ui.colored_label(
                    theme::colours(ui).warning,
                    format!("The lanes are full at {}.", trace.reached.time),
                );
            } else if trace.reached.time < horizon.time
                && workspace.debugger.trace.is_busy()
                && !workspace.run.is_playing()
            {
                ui.weak("Replaying…");
            } else {
                legend(trace, 11.5, ui);
            }
        });
    });
}

/// Of the marks that the lanes hold, for a layout that runs from right to left. What does not fit is left out.
pub fn legend(trace: &Trace, size: f32, ui: &mut Ui) {
    let colours = theme::colours(ui);
    let has = |test: &dyn Fn(&Lane) -> bool| trace.lanes.iter().any(test);
    let marks = [
        ("injected", has(&|lane| !lane.injected.is_empty())),
        ("preempted", has(&|lane| !lane.preemptions.is_empty())),
        ("inertial", has(&|lane| lane.is_delayed && lane.kinds.contains(&DelayKind::Inertial))),
        ("transport", has(&|lane| lane.is_delayed && lane.kinds.contains(&DelayKind::Transport))),
    ];
    let names: Vec<_> = marks.into_iter().filter(|(_, is_drawn)| *is_drawn).map(|(name, _)| name).collect();
    ui.spacing_mut().item_spacing.x = 4.0;
    let fitting = (ui.available_width() / (size * 8.0)) as usize;
    for &name in &names[names.len().saturating_sub(fitting)..] {
        ui.label(RichText::new(name).size(size).color(colours.weak));
        let (rect, _) = ui.allocate_exact_size(vec2(size * 2.0, size * 0.9), Sense::hover());
        match name {
            "transport" => queue_entry::paint_entry(ui.painter(), colours, rect, DelayKind::Transport),
            "inertial" => queue_entry::paint_entry(ui.painter(), colours, rect, DelayKind::Inertial),
            "preempted" => {
                bars::paint_ghost(ui.painter(), colours, rect.with_min_x(rect.left() + 4.0));
                bars::paint_cross(ui.painter(), colours, rect.left_center() + vec2(4.0, 0.0), size * 0.33);
            }
            _ => drop(ui.painter().add(tracks::diamond(
                rect.right_center() - vec2(size * 0.5, 0.0),
                size * 0.5,
                colours,
            ))),
        }
        ui.add_space(6.0);
    }
}

fn to_cross(pen: &Pen, way: f32) {
    pointer(pen, way);
    pen.line(&[[8.0 + way, 5.0], [8.0 + way * 7.0, 11.0]]);
    pen.line(&[[8.0 + way, 11.0], [8.0 + way * 7.0, 5.0]]);
}

fn lens(pen: &Pen, is_plus: bool) {
    pen.ring([7.0, 7.0], 5.0);
    pen.line(&[[10.7, 10.7], [14.5, 14.5]]);
    pen.line(&[[4.5, 7.0], [9.5, 7.0]]);
    if is_plus {
        pen.line(&[[7.0, 4.5], [7.0, 9.5]]);
    }
}

fn whole(pen: &Pen) {
    pen.line(&[[2.0, 8.0], [14.0, 8.0]]);
    pen.line(&[[5.0, 4.5], [1.5, 8.0], [5.0, 11.5]]);
    pen.line(&[[11.0, 4.5], [14.5, 8.0], [11.0, 11.5]]);
}

fn rounds(pen: &Pen) {
    pen.line(&[[3.5, 2.5], [1.5, 2.5], [1.5, 13.5], [3.5, 13.5]]);
    pen.line(&[[12.5, 2.5], [14.5, 2.5], [14.5, 13.5], [12.5, 13.5]]);
    for x in [4.8, 8.0, 11.2] {
        pen.dot([x, 8.0], 1.2);
    }
}

fn calipers(pen: &Pen) {
    pen.line(&[[2.5, 2.5], [2.5, 13.5]]);
    pen.line(&[[13.5, 2.5], [13.5, 13.5]]);
    pen.line(&[[2.5, 8.0], [13.5, 8.0]]);
}
