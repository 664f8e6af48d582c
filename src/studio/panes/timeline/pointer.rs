//! What the pointer does on the timeline, and what it is told there.

use egui::{CursorIcon, Pos2, Response, Ui};

use super::figure::{Layout, Target};
use super::tracks::REACH;
use super::{Command, Timeline, nearest_event};
use crate::history::trace::{Fate, Lane, Reason, Subject, Trace};
use crate::studio::workspace::debugger::{self, Focus, watches};
use crate::studio::workspace::run::{self, Move};
use crate::studio::workspace::{Commands, words};
use crate::value::{Moment, Time};

/// The wheel zooms over the lanes and scrolls over their names; a drag pans, scrubs on the ruler, and with Shift measures.
pub fn navigate(
    timeline: &mut Timeline,
    trace: &Trace,
    layout: &Layout,
    response: &Response,
    ui: &Ui,
    out: &mut Commands,
) {
    let axis = &layout.axis;
    let mut view = axis.view;
    let mut scroll = layout.scroll;
    if let Some(pointer) = response.hover_pos() {
        let (wheel, pinch) = ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
        if pointer.x < axis.across.min {
            scroll -= wheel.y;
        } else if wheel != egui::Vec2::ZERO || pinch != 1.0 {
            view = view.zoomed(f64::from(pinch * (wheel.y * 0.005).exp()), axis.millis_at(pointer.x));
            view = view.panned(f64::from(-wheel.x) / axis.points_per_milli());
        }
    }
    let (origin, is_measuring) = ui.input(|input| (input.pointer.press_origin(), input.modifiers.shift));
    if let Some((origin, pointer)) = origin.zip(response.interact_pointer_pos())
        && response.dragged()
    {
        if is_measuring {
            out.push(Command::Markers([origin, pointer].map(|at| Some(snapped(trace, layout, at).time))));
        } else if layout.ruler.contains(origin) {
            if response.drag_delta().x != 0.0 {
                out.push(run::Command::Go(Move::To(axis.moment_at(axis.across.clamp(pointer.x)))));
            }
        } else {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
            scroll -= response.drag_delta().y;
            if origin.x >= axis.across.min && response.drag_delta().x != 0.0 {
                view = view.panned(f64::from(-response.drag_delta().x) / axis.points_per_milli());
            }
        }
    }
    if view != axis.view || scroll != layout.scroll {
        if view != axis.view {
            timeline.view = Some(view);
        }
        timeline.scroll = scroll;
        ui.ctx().request_repaint();
    }
}

/// The moment under the pointer, or an event that is close to it.
pub fn snapped(trace: &Trace, layout: &Layout, pointer: Pos2) -> Moment {
    let exact = layout.axis.moment_at(pointer.x);
    if exact.round != u32::MAX {
        return exact;
    }
    let distance = |at: &Moment| (layout.axis.x(*at) - pointer.x).abs();
    let around = [true, false].into_iter().filter_map(|is_later| nearest_event(trace, exact, is_later));
    let near = around.filter(|at| distance(at) <= REACH).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    near.map_or(exact, |at| Moment::end_of(at.time))
}

pub fn click(
    trace: &Trace,
    layout: &Layout,
    response: &Response,
    target: Option<(usize, Target)>,
    out: &mut Commands,
) {
    let Some(pointer) = response.interact_pointer_pos() else { return };
    let is_on_axis = pointer.x >= layout.axis.across.min;
    if !response.clicked() {
        return;
    }
    let cell = layout.lane_at(pointer).and_then(|lane| watches::cell_of(trace.lanes[lane].subject));
    let is_near = |at: Moment| (layout.axis.x(at) - pointer.x).abs() <= REACH + 2.0;
    let (at, focus) = match target.map(|(_, target)| target) {
        Some(Target::Break(bar)) if let Fate::Preempted(at, _) = bar.fate => (at, Focus::LastEvaluation),
        Some(Target::Bar(bar)) => (bar.scheduled, Focus::LastEvaluation),
        Some(Target::Computed(step) | Target::Injected(step)) if is_near(step.at) => {
            (step.at, Focus::LastEvaluation)
        }
        Some(Target::Published(step)) if is_near(step.at) => (step.at, Focus::Value),
        _ => (snapped(trace, layout, pointer), Focus::Value),
    };
    if is_on_axis {
        out.push(run::Command::Go(Move::To(at)));
    }
    if let Some(cell) = cell {
        out.push(debugger::Command::Inspect(cell, focus));
    } else if let Some(atomic) =
        layout.lane_at(pointer).and_then(|lane| watches::atomic_of(trace.lanes[lane].subject))
    {
        out.push(debugger::Command::InspectAtomic(Some(atomic)));
    }
}

pub fn describe(trace: &Trace, lane: &Lane, target: Target, ui: &mut Ui) {
    let model = &*trace.model;
    let name = words::subject(&trace.model, lane.subject);
    let Subject::Cell { cell, .. } = lane.subject else {
        if let Target::Published(step) = target {
            ui.strong(match lane.subject {
                Subject::Atomic { atomic, aspect } => {
                    format!("{name}: {}", words::of_aspect(model, atomic, aspect, &step.value))
                }
                _ => format!("{} at {name}", step.value.tidied()),
            });
            ui.label(words::moment(step.at));
        }
        return;
    };
    let space = &model.spaces[cell.space];
    let reason = |reason: &Reason| words::reason(model, cell, reason);
    match target {
        Target::Computed(step) | Target::Published(step) | Target::Injected(step) => {
            let verb = match target {
                Target::Computed(_) => "computed",
                Target::Injected(_) => "was given",
                _ => "published",
            };
            ui.strong(format!("{name} {verb} {}", words::named(space, &step.value)));
            ui.label(format!("At {}.", words::moment(step.at)));
            ui.label(
                step.reason
                    .as_ref()
                    .map_or("Its initial value.".into(), |why| format!("From {}.", reason(why))),
            );
        }
        Target::Bar(bar) | Target::Break(bar) => {
            ui.strong(format!("{}, {} entry of {name}", words::named(space, &bar.value), bar.kind.name()));
            let due = if bar.due == Time::NEVER { "never due".into() } else { format!("due at {}", bar.due) };
            ui.label(format!("Scheduled at {}, {due}.", words::moment(bar.scheduled)));
            ui.label(format!("From {}.", reason(&bar.reason)));
            if let Some(at) = bar.demoted {
                ui.label(format!(
                    "Broken at {}, but spared: a transport entry from then on.",
                    words::moment(at)
                ));
            }
            if let Fate::Preempted(at, by) = &bar.fate {
                let values = words::by_port(space, &by.changes);
                let text = format!("Preempted at {} by {values}, from {}.", words::moment(*at), reason(by));
                ui.colored_label(ui.visuals().error_fg_color, text);
            }
        }
    }
}
