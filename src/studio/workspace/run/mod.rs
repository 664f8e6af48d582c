//! The run and the selected cell.
//!
//! The simulation lives on a thread of its own, the `runner`. The window sends it requests through a `link`, and gets
//! back a [`Snapshot`], which never changes and is all that the panes see of the run.

mod busiest;
mod link;
mod menu;
mod names;
mod overlays;

mod playback;
mod replays;
mod runner;
pub mod settings;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use egui::Context;
use link::{Link, Request, StopReason};
use names::Stroke;
use serde::{Deserialize, Serialize};

use super::document::Change;
use super::{Broadcast, Topic, Workspace, debugger};
use crate::engine::Options;
use crate::history::Breakpoint;
use crate::model::{CellId, Model};
use crate::source::{Diagnostic, Sources, Span};
use crate::value::Value;

pub use link::{Move, Snapshot, Speed};
pub use menu::actions;
pub use names::{CellName, find_cell, port_named, space_named};
pub use overlays::{RowsWanted, Wanted, request};

pub use replays::{Follower, Query};
pub use settings::Settings;

#[derive(Default)]
pub struct State {
    link: Option<Link>,
    /// What the runner was last told to run.
    loaded: Option<(Arc<Model>, Options)>,
    snapshot: Option<Snapshot>,
    /// How many requests the last report had taken into account.
    taken: u64,
    pub is_playing: bool,
    is_moving: bool,
    /// Whether the move is taking long enough to be noticed.
    pub is_slow: bool,
    /// Whether the runner has panicked. A reset or an edit starts another.
    pub is_broken: bool,
    /// Moves that were asked for before there was a model.
    early_moves: Vec<Move>,
    /// A move that waits for the model that is being loaded.
    next_move: Option<Move>,
    pub settings: Settings,
    pub speed: Speed,
    selected: Option<CellName>,
    strokes: Vec<Arc<Stroke>>,
    breakpoints: Option<(Arc<Model>, Arc<[Breakpoint]>)>,
    /// Why the run is paused, until it moves again.
    pub pause_note: Option<String>,
    overlays: overlays::Overlays,
    busiest_ports: busiest::BusiestPorts,
    pub shows_settings: bool,
}

impl State {
    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.snapshot.as_ref()
    }

    /// A cell of the snapshot's model.
    pub fn selected(&self) -> Option<CellId> {
        self.selected.as_ref()?.find(self.snapshot()?.model())
    }

    /// The port that changes most, in a space of the snapshot's model.
    pub fn busiest_port(&self, space: usize) -> usize {
        self.snapshot().map_or(0, |snapshot| self.busiest_ports.of(snapshot.model(), space))
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// Whether the snapshot has yet to show a move that was asked for.
    pub fn is_moving(&self) -> bool {
        self.is_moving || self.link.as_ref().is_some_and(|link| link.sent != self.taken)
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether events have been painted into the run.
    pub fn has_injections(&self) -> bool {
        !self.strokes.is_empty()
    }

    /// The same step, which also takes every painted event away.
    pub fn withdrawing_injections(&self, change: Change) -> Change {
        if self.strokes.is_empty() {
            return change;
        }
        change.commands(Command::Withdraw(self.strokes.clone()), Command::Inject(self.strokes.clone()))
    }

    /// Play stops at these for as long as `model` runs.
    pub fn set_breakpoints(&mut self, model: Arc<Model>, breakpoints: Arc<[Breakpoint]>) {
        self.breakpoints = Some((model.clone(), breakpoints.clone()));
        self.send(Request::Breakpoints(model, breakpoints));
    }

    fn send(&mut self, request: Request) {
        if let Some(link) = &mut self.link {
            link.send(request);
        }
    }

    /// A pane may still show the last model for a moment, and name a cell that this one lacks.
    fn select(&mut self, cell: Option<CellId>) {
        let model = self.snapshot().map(Snapshot::model);
        let exists = |(model, cell): &(&Arc<Model>, CellId)| {
            model.spaces.get(cell.space).is_some_and(|space| cell.index < space.lattice.cells())
        };
        self.selected = model.zip(cell).filter(exists).map(|(model, cell)| CellName::of(model, cell));
    }

    fn go(&mut self, step: Move) {
        self.is_playing = false;
        self.pause_note = None;
        self.is_broken &= step != Move::Start;
        let names_a_cell = matches!(step, Move::NextChange(_) | Move::PreviousChange(_));
        let model = self.snapshot().filter(|_| names_a_cell).map(|snapshot| snapshot.model().clone());
        match self.link {
            Some(_) => self.send(Request::Go(step, model)),
            None if names_a_cell => {}
            None => self.early_moves.push(step),
        }
    }

    fn load(&mut self, ctx: &Context, model: Arc<Model>, options: Options) {
        let is_new = self.link.is_none();
        self.loaded = Some((model.clone(), options.clone()));
        self.pause_note = None;
        self.is_broken = false;
        if is_new {
            self.link = Some(Link::open(ctx));
            self.taken = 0;
            self.send(Request::Budget(self.settings.history_budget()));
            self.send(Request::Speed(self.speed));
            self.send(Request::Strokes(self.strokes.clone()));
            if let Some((model, breakpoints)) = self.breakpoints.take() {
                self.set_breakpoints(model, breakpoints);
            }
        }
        self.send(Request::Load(model, Box::new(options)));
        for step in std::mem::take(&mut self.early_moves) {
            self.send(Request::Go(step, None));
        }
        if is_new && self.is_playing {
            self.send(Request::Play);
        }
    }
}

#[derive(Clone)]
pub enum Command {
    Select(Option<CellId>),
    Play,
    /// Also gives up a move that is under way.
    Pause,
    Toggle,
    Go(Move),
    /// Waits until the latest change has loaded, so that the model before it is not run there first.
    GoOnceLoaded(Move),
    Speed(Speed),
    Configure(Settings),
    ShowSettings(bool),

    Inject(Vec<Arc<Stroke>>),
    Withdraw(Vec<Arc<Stroke>>),
}

/// Its part of `MODEL.studio.ron`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    settings: Settings,
    speed: Speed,
    selected: Option<CellName>,
    injected: Vec<Arc<Stroke>>,
}

pub fn save(workspace: &Workspace) -> Saved {
    let State { settings, speed, selected, strokes, .. } = &workspace.run;
    Saved { settings: settings.clone(), speed: *speed, selected: selected.clone(), injected: strokes.clone() }
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(workspace: &mut Workspace, Saved { settings, speed, selected, injected }: Saved) {
    workspace.run = State { settings, speed, selected, strokes: injected, ..State::default() };
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let run = &mut workspace.run;
    match command {
        Command::Select(cell) => run.select(cell),
        Command::Play => {
            // At the end, playing starts over.
            if !run.is_moving() && run.snapshot().is_some_and(|snapshot| !snapshot.can_advance()) {
                workspace.run.go(Move::Start);
            }
            workspace.run.is_playing = true;
            workspace.run.pause_note = None;
            workspace.run.send(Request::Play);
        }
        Command::Pause => {
            run.is_playing = false;
            run.send(Request::Pause);
        }
        Command::Toggle if run.is_playing || run.is_slow => apply(workspace, Command::Pause),
        Command::Toggle => apply(workspace, Command::Play),
        Command::Go(step) => run.go(step),
        Command::GoOnceLoaded(step) => run.next_move = Some(step),
        Command::Speed(speed) => {
            run.speed = speed;
            run.send(Request::Speed(speed));
        }
        Command::Configure(settings) => {
            run.send(Request::Budget(settings.history_budget()));
            run.settings = settings;
        }
        Command::ShowSettings(shows) => run.shows_settings = shows,

        Command::Inject(strokes) => change_strokes(workspace, |all| all.extend(strokes)),
        Command::Withdraw(strokes) => {
            change_strokes(workspace, |all| {
                all.retain(|held| !strokes.iter().any(|stroke| Arc::ptr_eq(stroke, held)))
            });
        }
    }
}

fn change_strokes(workspace: &mut Workspace, change: impl FnOnce(&mut Vec<Arc<Stroke>>)) {
    change(&mut workspace.run.strokes);
    workspace.run.send(Request::Strokes(workspace.run.strokes.clone()));
    workspace.document.has_unsaved_extras = true;
}

/// The undoable step that gives `cells` of the snapshot's model these values at the present time, with no delay.
pub fn injection(
    workspace: &Workspace,
    space: usize,
    port: usize,
    cells: impl IntoIterator<Item = (usize, Value)>,
) -> Option<Change> {
    let snapshot = workspace.run.snapshot()?;
    let stroke = Arc::new(Stroke::new(snapshot.model(), snapshot.clock, space, port, cells.into_iter()));
    let forward = Command::Inject(vec![stroke.clone()]);
    let backward = Command::Withdraw(vec![stroke.clone()]);
    if !stroke.cells.is_empty() {
        Some(Change::new("injecting events").commands(forward, backward))
    } else {
        None
    }
}

pub fn poll(workspace: &mut Workspace) {
    let run = &mut workspace.run;
    if let Some(runnable) = workspace.document.runnable() {
        let options = run.settings.options(runnable.events.clone());
        let is_loaded = run
            .loaded
            .as_ref()
            .is_some_and(|(model, loaded)| Arc::ptr_eq(model, &runnable.model) && *loaded == options);
        if !is_loaded || (run.link.is_none() && !run.is_broken) {
            run.load(&workspace.ctx, runnable.model.clone(), options);
            workspace.messages.resolve(Topic::Run);
        }
    }
    if let Some(step) = run.next_move.take_if(|_| !workspace.document.is_loading()) {
        run.go(step);
    }
    run.busiest_ports.poll();
    let Some(link) = &mut run.link else { return };
    if let Some(Err(cause)) = link.worker.poll() {
        run.link = None;
        run.is_broken = true;
        run.is_playing = false;
        run.is_moving = false;
        run.is_slow = false;
        return workspace
            .report_error(format!("The run stopped: {cause}. Your model is safe. Reset to run it again."));
    }
    let Some(report) = link.receive() else { return };
    run.taken = report.taken;
    run.is_moving = report.is_moving;
    run.is_slow = report.is_slow;
    if report.taken == link.sent {
        run.is_playing = report.is_playing;
    }
    if let Some(snapshot) = report.snapshot {
        if run.snapshot().is_none_or(|old| !Arc::ptr_eq(old.model(), snapshot.model())) {
            run.overlays = Default::default();
            run.busiest_ports.follow(&workspace.ctx, &snapshot);
        }
        run.snapshot = Some(snapshot);
    }
    if let Some(stop_reason) = report.stop_reason {
        explain(workspace, stop_reason);
    }
}

fn explain(workspace: &mut Workspace, stop_reason: StopReason) {
    let Some(snapshot) = workspace.run.snapshot.clone() else { return };
    let model = snapshot.model();
    match stop_reason {
        StopReason::Failed { by_user } => {
            let Some(failure) = snapshot.simulation.failure() else { return };
            if let Some(atomic) = failure.atomic().filter(|_| failure.cell.is_none()) {
                workspace.apply(debugger::Command::InspectAtomic(Some(atomic)));
            }
            if let Some(cell) = failure.cell {
                let focus = if failure.is_assertion() {
                    debugger::Focus::Value
                } else {
                    debugger::Focus::LastEvaluation
                };
                workspace.apply(debugger::Command::Inspect(cell, focus));
            }
            // A rerun follows an edit, and the caret is then the user's.
            match failure.diagnostic(model).span {
                Some(span) if by_user => workspace.apply(Broadcast::ShowText(model.sources.clone(), span)),
                Some(span) if !workspace.is_typing() => {
                    workspace.apply(Broadcast::ScrollToText(model.sources.clone(), span))
                }
                _ => {}
            }
        }
        StopReason::Breakpoint(hit) => workspace.run.pause_note = debugger::stopped_at(workspace, hit),
        StopReason::Preempted(cell) => {
            workspace.apply(debugger::Command::Inspect(cell, debugger::Focus::LastEvaluation))
        }
        StopReason::NotFound(step) => workspace.notify(match step {
            Move::NextChange(cell) => format!("{} does not change again.", model.cell_name(cell)),
            Move::PreviousChange(cell) => format!("{} has no earlier change.", model.cell_name(cell)),
            _ => "Nothing more is preempted in this run.".into(),
        }),
    }
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.run.is_moving() || workspace.run.overlays.is_busy() || workspace.run.busiest_ports.is_busy()
}

/// The error that stopped the run, if one did, and then its warnings.
pub fn diagnostics(workspace: &Workspace) -> Option<(&Arc<Sources>, Vec<Diagnostic>)> {
    let simulation = &workspace.run.snapshot()?.simulation;
    let failure = simulation.failure().map(|failure| failure.diagnostic(simulation.model()));
    Some((
        &simulation.model().sources,
        failure.into_iter().chain(simulation.notices().iter().cloned()).collect(),
    ))
}

/// For the editor's gutter: how often each rule, by its `Rule::span`, has fired so far.
pub fn firing_counts(workspace: &Workspace) -> Option<(&Sources, Vec<(Span, u64)>)> {
    let simulation = &workspace.run.snapshot()?.simulation;
    // Spaces, and atomic models, may share a section of rules.
    let mut counts = std::collections::BTreeMap::<Span, u64>::new();
    for (owner, book) in simulation.model().rule_books() {
        for (rule, count) in book.rules.iter().zip(simulation.firings(owner)) {
            *counts.entry(rule.span).or_default() += count;
        }
    }
    Some((&simulation.model().sources, counts.into_iter().collect()))
}
