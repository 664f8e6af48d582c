//! The right-click menu of the timeline: for the lane under the pointer, and for the time there.

use egui::Pos2;

use super::figure::Layout;
use super::pointer::snapped;
use super::{Command, Timeline};
use crate::history::aspects::Aspect;
use crate::history::trace::{Lane, Subject, Trace};
use crate::model::Channel;
use crate::studio::workspace::context_menu::{ContextMenu, Entry};
use crate::studio::workspace::debugger;
use crate::studio::workspace::debugger::watches::{self, Watch};
use crate::studio::workspace::run::{self, Move};
use crate::studio::workspace::{Workspace, view, words};

pub fn at(
    timeline: &Timeline,
    workspace: &Workspace,
    trace: &Trace,
    layout: &Layout,
    pointer: Pos2,
) -> ContextMenu {
    // For a moment after an edit, the lanes are still those of the last model.
    let is_current =
        workspace.run.snapshot().is_some_and(|now| std::sync::Arc::ptr_eq(now.model(), &trace.model));
    let lane = layout.lane_at(pointer).filter(|_| is_current).map(|lane| &trace.lanes[lane]);
    let mut menu = lane.map_or(ContextMenu::new("Timeline"), |lane| of_lane(workspace, trace, lane));
    if pointer.x < layout.axis.across.min {
        if !workspace.debugger.watched.is_empty() {
            menu = menu.group(vec![Entry::new("Stop watching everything", debugger::Command::UnwatchAll)]);
        }
        return menu;
    }
    let moment = snapped(trace, layout, pointer);
    let markers = timeline.markers;
    let measure = if matches!(markers, [Some(_), None]) { "Measure to here" } else { "Measure from here" };
    let mut entries = vec![
        Entry::new(format!("Go to {}", moment.time), run::Command::Go(Move::To(moment))),
        Entry::new(measure, Command::Mark(moment.time)),
    ];
    if markers[0].is_some() {
        entries.push(Entry::new("Clear the markers", Command::Markers([None; 2])));
    }
    entries.push(Entry::new("Show the whole run", Command::Fit));
    menu = menu.group(entries);
    let lane =
        lane.filter(|lane| !matches!(lane.subject, Subject::Atomic { aspect: Aspect::Transitions, .. }));
    match lane.and_then(|lane| lane.published.iter().rfind(|step| step.at <= moment)) {
        Some(step) => menu.copying("Copy the published value", &step.value),
        None => menu,
    }
}

fn of_lane(workspace: &Workspace, trace: &Trace, lane: &Lane) -> ContextMenu {
    let mut menu = ContextMenu::new(words::subject(&trace.model, lane.subject));
    menu.cell = watches::cell_of(lane.subject);
    let mut entries = Vec::new();
    let mut is_only_lane = false;
    if let Subject::Cell { cell, port } = lane.subject {
        is_only_lane = trace.model.spaces[cell.space].ports.len() == 1;
        if view::channel_on_view(workspace, cell.space) != Channel::Port(port) {
            entries.push(Entry::new(
                "Show this port in every pane",
                view::Command::Show(cell.space, Channel::Port(port)),
            ));
        }
    }
    if !is_only_lane && workspace.debugger.watched.contains(&lane.subject) {
        entries.push(Entry::new(
            "Remove this lane",
            debugger::Command::ToggleWatch(Watch::of(&trace.model, lane.subject)),
        ));
    }
    menu.group(entries)
}
