//! The timeline: a lane for each watched cell and port, over one time axis.
//!
//! The lanes come from the workspace. `figure` lays them out and draws them, with `tracks` for values and `bars` for queues.
//! `atomics` draws the lanes of atomic models.

mod atomics;
mod axis;
mod bars;
mod export;
mod figure;
mod menu;
mod pointer;
mod ruler;
mod toolbar;
mod tracks;

use std::any::Any;

use axis::{OpenedInstant, View};
use egui::{Align, Rect, Role, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2};
use figure::{BUTTON, Figure};

use crate::figure::Scale;
use crate::history::aspects::Aspect;
use crate::history::trace::{Step, Subject, Trace};
use crate::studio::panes::Pane;
use crate::studio::widgets::{self, icons, theme};
use crate::studio::workspace::debugger::watches::Watch;
use crate::studio::workspace::debugger::{self, Focus};
use crate::studio::workspace::run::{self, Move, Snapshot};
use crate::studio::workspace::{Action, Commands, LocalCommand, PaneId, Workspace, words};
use crate::value::{Moment, Time};

type Icon = fn(&icons::Pen);

#[derive(Default)]
pub struct Timeline {
    /// `None` for the whole run.
    view: Option<View>,
    scroll: f32,
    /// The clock that the view was last moved to show.
    followed: Time,
    /// Set by a jump, until the view has been made to show the entries there.
    has_jumped: bool,
    opens_rounds: bool,
    markers: [Option<Time>; 2],
}

impl Pane for Timeline {
    fn id(&self) -> PaneId {
        PaneId::TIMELINE
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        draw(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn needs_the_run(&self) -> bool {
        true
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        toolbar::actions(self, workspace, table);
        export::actions(workspace, table);
    }

    fn apply(&mut self, workspace: &Workspace, command: &dyn Any, out: &mut Commands) {
        if let Some(command) = command.downcast_ref::<Command>() {
            apply(self, workspace, command.clone(), out);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum JumpTarget {
    Event,
    Preemption,
}

#[derive(Clone)]
pub enum Command {
    /// Goes to the next one if the flag is `true`, and otherwise to the previous.
    Jump(JumpTarget, bool),
    Zoom(f64),
    Fit,
    OpenRounds(bool),
    /// Sets the first marker, then the second, and then starts again.
    Mark(Time),
    Markers([Option<Time>; 2]),
    ExportFigure,
    ExportWaveforms(std::path::PathBuf),
}

impl LocalCommand for Command {}

pub fn apply(timeline: &mut Timeline, workspace: &Workspace, command: Command, out: &mut Commands) {
    let view = workspace
        .run
        .snapshot()
        .zip(workspace.debugger.trace.record())
        .map(|(snapshot, trace)| (view(timeline, snapshot, trace), snapshot.clock));
    match command {
        Command::Jump(target, is_later) => jump(timeline, workspace, target, is_later, out),
        Command::Zoom(factor) => {
            timeline.view = view.map(|(view, clock)| {
                let anchor = if view.showing(clock) == view {
                    clock.millis() as f64
                } else {
                    view.start + view.length / 2.0
                };
                view.zoomed(factor, anchor)
            })
        }
        Command::Fit => timeline.view = None,
        Command::OpenRounds(opens) => timeline.opens_rounds = opens,
        Command::Mark(time) if let [first @ Some(_), None] = timeline.markers => {
            timeline.markers = [first, Some(time)]
        }
        Command::Mark(time) => timeline.markers = [Some(time), None],
        Command::ExportFigure => {
            export::figure(timeline, workspace).into_iter().for_each(|ask| out.push(ask))
        }
        Command::ExportWaveforms(path) => out.push(export::write_waveforms(workspace, path)),
        Command::Markers(markers) => timeline.markers = markers,
    }
}

/// The first of `items` after `place`, or the last that is no later.
fn beside<T>(items: &[T], at: fn(&T) -> Moment, place: Moment, is_later: bool) -> Option<Moment> {
    let (earlier, later) = items.split_at(items.partition_point(|item| at(item) <= place));
    if is_later { later.first() } else { earlier.last() }.map(at)
}

fn closest<T: Ord>(candidates: impl Iterator<Item = T>, is_later: bool) -> Option<T> {
    if is_later { candidates.min() } else { candidates.max() }
}

fn nearest_event(trace: &Trace, place: Moment, is_later: bool) -> Option<Moment> {
    let in_lanes = trace.lanes.iter().flat_map(|lane| {
        let steps = [&lane.computed, &lane.published, &lane.injected]
            .map(|steps| beside(steps, |step: &Step| step.at, place, is_later));
        steps.into_iter().chain([beside(&lane.preemptions, |at| *at, place, is_later)])
    });
    closest(in_lanes.flatten(), is_later)
}

fn playhead(snapshot: &Snapshot) -> Moment {
    if snapshot.clock > snapshot.now().time { Moment::end_of(snapshot.clock) } else { snapshot.now() }
}

fn jump(
    timeline: &mut Timeline,
    workspace: &Workspace,
    target: JumpTarget,
    is_later: bool,
    out: &mut Commands,
) {
    let Some(snapshot) = workspace.run.snapshot() else { return };
    let here = playhead(snapshot);
    let trace = workspace.debugger.trace.record();
    // Events in one instant are one stop, unless its rounds can be seen.
    let by_instant = target == JumpTarget::Event && !timeline.opens_rounds;
    let place = match (is_later, by_instant) {
        (true, true) => Some(Moment::end_of(here.time)),
        (true, false) => Some(here),
        (false, true) => Moment::first_of(here.time).before(),
        (false, false) if here.round == u32::MAX => Some(here),
        (false, false) => here.before(),
    };
    let found = trace.zip(place).and_then(|(trace, place)| match target {
        JumpTarget::Event => nearest_event(trace, place, is_later).map(|at| (at, None)),
        JumpTarget::Preemption => {
            let in_lanes = trace.lanes.iter().filter_map(|lane| {
                let Subject::Cell { cell, .. } = lane.subject else { return None };
                Some((beside(&lane.preemptions, |at| *at, place, is_later)?, Some(cell)))
            });
            closest(in_lanes, is_later)
        }
    });
    let step = match found {
        Some((at, _)) if by_instant && at != Moment::START => Move::to_time(at.time),
        Some((at, _)) => Move::To(at),
        None if is_later && target == JumpTarget::Preemption => Move::NextPreemption,
        None if is_later && snapshot.can_advance() => {
            workspace.run.selected().map_or(Move::Instant, Move::NextChange)
        }
        None => {
            let what = if target == JumpTarget::Event { "event" } else { "preemption" };
            return out
                .notify(format!("The lanes have no {} {what}.", if is_later { "later" } else { "earlier" }));
        }
    };
    timeline.has_jumped = true;
    out.push(run::Command::Go(step));
    if let Some((_, Some(cell))) = found {
        out.push(debugger::Command::Inspect(cell, Focus::LastEvaluation));
    }
}

fn view(timeline: &Timeline, snapshot: &Snapshot, trace: &Trace) -> View {
    timeline.view.unwrap_or_else(|| {
        let known = snapshot.horizon.time.max(snapshot.clock).millis() as f64;
        let due = trace
            .lanes
            .iter()
            .filter_map(|lane| lane.last_due_time())
            .filter(|due| *due != Time::NEVER)
            .max();
        let due = due.map_or(0.0, |due| due.millis() as f64);
        if trace.has_ended {
            return View::up_to(known.max(due.min(known * 1.5)));
        }
        // A run that is still growing gets room in steps, so that the picture mostly stands still.
        let next = snapshot.simulation.next_moment().map_or(0.0, |next| next.time.millis() as f64);
        let wanted = if known == 0.0 { due.max(next) * 4.0 } else { known.max(due.min(known * 4.0)) };
        let first = trace
            .lanes
            .iter()
            .filter_map(|lane| lane.bars.first())
            .map(|bar| bar.due - bar.scheduled.time)
            .min();
        let least = first.map_or(0.0, |delay| delay.millis() as f64 * 4.0).min(wanted * 4.0);
        View::up_to(Scale::Milliseconds.step(wanted.max(least).max(10.0)) as f64)
    })
}

/// A closer view, if the entries that wait at `time` are too short to make out in this one.
fn close_up(view: View, time: Time, trace: &Trace) -> Option<View> {
    let bars = trace.lanes.iter().flat_map(|lane| lane.bars_around(time, time));
    let delays = bars.filter(|bar| bar.due >= time).map(|bar| (bar.due - bar.scheduled.time).millis());
    let shortest = delays.filter(|delay| *delay > 0).min()? as f64;
    let length = shortest * 12.0;
    if view.length > length * 4.0 {
        Some(View { start: time.millis() as f64, length }.panned(-length / 2.0))
    } else {
        None
    }
}

fn opened(timeline: &Timeline, snapshot: &Snapshot, trace: &Trace) -> Option<OpenedInstant> {
    let now = snapshot.now();
    let pending = u32::from(!snapshot.simulation.is_at_end_of_instant());
    let rounds = trace.rounds_at(now.time).max(now.round + 1 + pending);
    if timeline.opens_rounds { Some(OpenedInstant { time: now.time, rounds }) } else { None }
}

fn draw(timeline: &mut Timeline, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
    let Some((snapshot, trace)) = workspace.run.snapshot().zip(workspace.debugger.trace.record()) else {
        let advice = "Click a cell in the viewer to see its past: what it computed, queued and published. Press W to keep its lane.";
        return widgets::empty(ui, advice);
    };
    ui.scope(|ui| toolbar::show(timeline, workspace, trace, ui, out));
    if timeline.followed != snapshot.clock {
        timeline.followed = snapshot.clock;
        timeline.view = timeline.view.map(|view| view.showing(snapshot.clock));
    }
    if !workspace.run.is_moving()
        && !workspace.debugger.trace.is_busy()
        && std::mem::take(&mut timeline.has_jumped)
    {
        timeline.view = close_up(view(timeline, snapshot, trace), snapshot.clock, trace).or(timeline.view);
    }
    let figure = Figure {
        trace,
        view: view(timeline, snapshot, trace),
        opened: opened(timeline, snapshot, trace),
        playhead: Some(playhead(snapshot)),
        markers: timeline.markers,
        selected: workspace.run.selected(),
    };
    let (response, painter) =
        ui.allocate_painter(ui.available_size().max(vec2(60.0, 40.0)), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Lanes"));
    let layout = figure.lay_out(&painter, response.rect, timeline.scroll);
    let target = figure.paint(
        &painter,
        theme::colours(ui),
        &layout,
        response.hover_pos().filter(|_| !response.dragged()),
    );
    pointer::navigate(timeline, trace, &layout, &response, ui, out);
    pointer::click(trace, &layout, &response, target, out);
    if let Some(pointer) = response.interact_pointer_pos() {
        widgets::offer_menu(&response, out, || menu::at(timeline, workspace, trace, &layout, pointer));
    }
    if let Some((lane, target)) = target {
        response.on_hover_ui_at_pointer(|ui| pointer::describe(trace, &trace.lanes[lane], target, ui));
    }

    for (lane, bands) in trace.lanes.iter().zip(&layout.lanes) {
        let centre = pos2(layout.body.left() + BUTTON / 2.0, bands.name.center());
        let rect = Rect::from_center_size(centre, vec2(20.0, 18.0));
        if !layout.body.expand(2.0).contains_rect(rect) {
            continue;
        }
        let name = words::subject(&trace.model, lane.subject);
        let (label, icon, command): (_, Icon, _) = match lane.subject {
            subject if workspace.debugger.watched.contains(&subject) => (
                format!("Stop watching {name}"),
                icons::close,
                debugger::Command::ToggleWatch(Watch::of(&trace.model, subject)),
            ),
            Subject::Cell { cell, .. } if Some(cell) == figure.selected => {
                (format!("Keep watching {name} (W)"), icons::eye, debugger::Command::Watch(cell))
            }
            Subject::Atomic { atomic, aspect: Aspect::Transitions } => {
                (format!("Keep watching {name} (W)"), icons::eye, debugger::Command::WatchAtomic(atomic))
            }
            _ => continue,
        };
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).id_salt(name));
        ui.spacing_mut().interact_size.y = 18.0;
        if icons::button(&mut ui, &label, icon).clicked() {
            out.push(command);
        }
    }
}

/// What is on show, to be drawn again for a picture: every lane, with a legend and no playhead.
pub struct Printout {
    view: View,
    opened: Option<OpenedInstant>,
    markers: [Option<Time>; 2],
}

impl Printout {
    const LEGEND: f32 = 26.0;

    pub fn of(timeline: &Timeline, workspace: &Workspace) -> Option<Self> {
        let (snapshot, trace) = workspace.run.snapshot().zip(workspace.debugger.trace.record())?;
        Some(Self {
            view: view(timeline, snapshot, trace),
            opened: opened(timeline, snapshot, trace),
            markers: timeline.markers,
        })
    }

    fn figure<'a>(&self, trace: &'a Trace) -> Figure<'a> {
        Figure {
            trace,
            view: self.view,
            opened: self.opened,
            playhead: None,
            markers: self.markers,
            selected: None,
        }
    }

    /// That leaves the lanes at ease.
    pub fn height(&self, trace: &Trace) -> f32 {
        self.figure(trace).height(1.8, false) + 48.0 + Self::LEGEND
    }

    pub fn least_height(&self, trace: &Trace) -> f32 {
        self.figure(trace).height(1.0, true) + 48.0 + Self::LEGEND
    }

    pub fn paint(&self, trace: &Trace, ui: &mut Ui) {
        let whole = ui.ctx().content_rect();
        let figure = self.figure(trace);
        let colours = theme::colours(ui);
        let painter = ui.ctx().layer_painter(ui.layer_id());
        painter.rect_filled(whole, 0, colours.canvas);
        let (drawing, legend) = whole.shrink(8.0).split_top_bottom_at_y(whole.bottom() - 8.0 - Self::LEGEND);
        figure.paint(&painter, colours, &figure.lay_out(&painter, drawing, 0.0), None);
        let mut ui = ui
            .new_child(UiBuilder::new().max_rect(legend).layout(egui::Layout::right_to_left(Align::Center)));
        toolbar::legend(trace, 14.0, &mut ui);
    }
}

/// For the benchmark: lays out and tessellates a frame of `trace`, given the first millisecond and how many show.
/// Gives the number of vertices.
#[cfg(feature = "bench")]
pub fn frame_drawer(trace: &Trace) -> impl FnMut(f64, f64) -> usize {
    let ctx = egui::Context::default();
    theme::install(&ctx);
    move |start, length| {
        let printout = Printout { view: View { start, length }, opened: None, markers: [None; 2] };
        let input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1920.0, 400.0))),
            ..Default::default()
        };
        let mut output = ctx.run_ui(input, |ui| printout.paint(trace, ui));
        output.textures_delta.clear();
        let vertices = |piece: &egui::ClippedPrimitive| match &piece.primitive {
            egui::epaint::Primitive::Mesh(mesh) => mesh.vertices.len(),
            egui::epaint::Primitive::Callback(_) => 0,
        };
        ctx.tessellate(output.shapes, 1.0).iter().map(vertices).sum()
    }
}
