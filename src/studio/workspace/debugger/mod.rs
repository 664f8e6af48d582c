//! Watches and their lanes, breakpoints, and the explanation of the selected cell.

#[cfg(test)]
mod atomic_tests;
pub mod breakpoints;
pub mod inspection;
#[cfg(test)]
mod tests;
pub mod watches;

pub use inspection::{Focus, highlighted_rule};

use std::sync::Arc;

use breakpoints::{Breakpoints, Setting, Trigger};
use egui::{Key, Modifiers};
use serde::{Deserialize, Serialize};
use watches::Watch;

use super::context_menu::Entry;
use super::run::{self, CellName, Follower, Move};
use super::{Action, Broadcast, Menu, PaneId, Workspace, layout, view};
use crate::history::trace::{Subject, Trace};
use crate::history::{Breakpoint, Hit};
use crate::model::{CellId, Model, RuleOwner};
use crate::rules::RuleId;
use crate::value::Moment;

#[derive(Default)]
pub struct State {
    /// `None` until the user has chosen.
    watches: Option<Vec<Watch>>,
    /// The watches that the snapshot's model has, once they have been looked up in it.
    pub watched: Vec<Subject>,
    model: Option<Arc<Model>>,
    pub trace: Follower<Vec<Subject>, Trace>,
    pub breakpoints: Breakpoints,
    pub inspection: inspection::State,
    /// The name of the atomic model that is selected in place of a cell.
    atomic: Option<String>,
}

/// Cells and subjects are those of the snapshot's model.
#[derive(Clone)]
pub enum Command {
    /// Selects a cell, and chooses what the inspector explains.
    Inspect(CellId, Focus),
    /// The same at another moment. The inspector's Back returns from it.
    Visit(CellId, Moment, Focus),
    /// A visit that explains the value of one port, whichever the cell published last.
    VisitPort(CellId, Moment, usize),
    Return,
    /// Selects it in place of any cell.
    InspectAtomic(Option<usize>),

    /// Adds the cell's lanes or, if it has them, removes them.
    Watch(CellId),
    WatchAtomic(usize),
    ToggleWatch(Watch),
    UnwatchAll,
    ToggleBreakpoint(Trigger),
    SetBreakpoints(Vec<Setting>),
    ShowBreakpoints(bool),
}

/// Its part of `MODEL.studio.ron`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    watches: Option<Vec<Watch>>,
    breakpoints: Vec<Setting>,
}

pub fn save(workspace: &Workspace) -> Saved {
    Saved {
        watches: workspace.debugger.watches.clone(),
        breakpoints: workspace.debugger.breakpoints.settings.clone(),
    }
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(workspace: &mut Workspace, Saved { watches, breakpoints }: Saved) {
    workspace.debugger = State { watches, breakpoints: Breakpoints::new(breakpoints), ..State::default() };
}

impl State {
    pub fn is_watched(&self, of: CellId) -> bool {
        self.watched.iter().any(|subject| matches!(subject, Subject::Cell { cell, .. } if *cell == of))
    }

    pub fn is_atomic_watched(&self, of: usize) -> bool {
        self.watched.iter().any(|subject| watches::atomic_of(*subject) == Some(of))
    }

    fn look_up_watches(&mut self) {
        let Some(model) = &self.model else { return };
        self.watched = match &self.watches {
            Some(watches) => watches.iter().filter_map(|watch| watch.find(model)).collect(),
            None => watches::usual(model),
        };
    }

    fn change_watches(&mut self, change: impl FnOnce(&Model, &mut Vec<Watch>)) {
        let Some(model) = &self.model else { return };
        let usual = || self.watched.iter().map(|subject| Watch::of(model, *subject)).collect();
        change(model, self.watches.get_or_insert_with(usual));
        self.look_up_watches();
    }
}

pub fn selected_atomic(workspace: &Workspace) -> Option<usize> {
    let name = workspace.debugger.atomic.as_ref().filter(|_| workspace.run.selected().is_none())?;
    workspace.run.snapshot()?.model().atomic_named(name)
}

/// What has lanes: the selected cell or atomic model, unless it is watched, and then everything that is.
pub fn subjects(workspace: &Workspace) -> Vec<Subject> {
    let state = &workspace.debugger;
    let mut subjects = Vec::new();
    if let (Some(model), Some(cell)) = (&state.model, workspace.run.selected())
        && !state.is_watched(cell)
    {
        subjects = watches::lanes_of(model, cell);
    }
    if let (Some(model), Some(atomic)) = (&state.model, selected_atomic(workspace))
        && !state.is_atomic_watched(atomic)
        && atomic < model.atomics.len()
    {
        subjects = watches::lanes_of_atomic(model, atomic);
        subjects.retain(|lane| !state.watched.contains(lane));
    }
    subjects.extend(&state.watched);
    // A cell with many ports fills the pane, so the port on view comes first.
    for lanes in subjects.chunk_by_mut(|a, b| watches::cell_of(*a) == watches::cell_of(*b)) {
        lanes.sort_by_key(|lane| match *lane {
            Subject::Cell { cell, port } => port != view::port_on_view(workspace, cell.space),
            Subject::Pin(_) | Subject::Atomic { .. } => false,
        });
    }
    subjects
}

/// What every right-click menu of a cell offers.
pub fn cell_entries(workspace: &Workspace, cell: CellId) -> Vec<Entry> {
    let Some(snapshot) = workspace.run.snapshot() else { return vec![] };
    let state = &workspace.debugger;
    let change = Trigger::Change(CellName::of(snapshot.model(), cell));
    let inspect =
        vec![Command::Inspect(cell, Focus::Value).into(), layout::Command::Reveal(PaneId::INSPECTOR).into()];
    vec![
        Entry::new("Inspect", super::Command::Many(inspect)),
        Entry::new(if state.is_watched(cell) { "Stop watching" } else { "Watch" }, Command::Watch(cell)),
        Entry::new(
            if state.breakpoints.is_set(&change) { "Remove its breakpoint" } else { "Stop when it changes" },
            Command::ToggleBreakpoint(change),
        ),
        Entry::new("Go to its next change", run::Command::Go(Move::NextChange(cell))),
        Entry::new("Go to its previous change", run::Command::Go(Move::PreviousChange(cell))),
    ]
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let state = &workspace.debugger;
    let snapshot = workspace.run.snapshot();
    let selected = workspace.run.selected();
    let action = |group, title: &str, command: Option<Command>| {
        let is_enabled = command.is_some();
        Action::new(Menu::Debug, group, title, command.map_or(super::Command::Many(vec![]), Into::into))
            .enabled(is_enabled)
    };
    let stop = |title, trigger: Option<Trigger>| {
        let is_set = trigger.as_ref().is_some_and(|trigger| state.breakpoints.is_set(trigger));
        action(30, title, trigger.map(Command::ToggleBreakpoint)).checked(is_set)
    };
    let atomic = selected_atomic(workspace);
    let change =
        snapshot.zip(selected).map(|(snapshot, cell)| Trigger::Change(CellName::of(snapshot.model(), cell)));
    let transition =
        snapshot.zip(atomic).map(|(snapshot, atomic)| Trigger::transition(snapshot.model(), atomic));
    let rule = snapshot
        .zip(inspection::explained_rule(workspace))
        .map(|(snapshot, (owner, rule))| Trigger::rule(snapshot.model(), owner, rule));
    table.extend([
        match atomic {
            Some(atomic) => action(20, "Watch the atomic model", Some(Command::WatchAtomic(atomic)))
                .checked(state.is_atomic_watched(atomic)),
            None => action(20, "Watch the cell", selected.map(Command::Watch))
                .checked(selected.is_some_and(|cell| state.is_watched(cell))),
        }
        .key(Modifiers::NONE, Key::W),
        action(
            20,
            "Stop watching everything",
            if !state.watched.is_empty() { Some(Command::UnwatchAll) } else { None },
        ),
        match transition {
            Some(_) => stop("Stop at its transitions", transition),
            None => stop("Stop when the cell changes", change),
        }
        .key(Modifiers::NONE, Key::F9),
        stop("Stop when the inspected rule fires", rule).key(Modifiers::SHIFT, Key::F9),
        stop("Stop at any preemption", Some(Trigger::Preemption)),
        action(30, "Breakpoints…", Some(Command::ShowBreakpoints(true)))
            .key(Modifiers::COMMAND | Modifiers::SHIFT, Key::B),
    ]);
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let state = &mut workspace.debugger;
    match command {
        Command::Inspect(cell, focus) => {
            workspace.apply(run::Command::Select(Some(cell)));
            workspace.debugger.inspection.focus_on(workspace.run.selected(), focus);
        }
        Command::Visit(cell, at, focus) => {
            inspection::remember_place(workspace);
            workspace.apply(run::Command::Go(Move::To(at)));
            workspace.apply(Command::Inspect(cell, focus));
        }
        Command::VisitPort(cell, at, port) => {
            apply(workspace, Command::Visit(cell, at, Focus::Value));
            workspace.debugger.inspection.port = Some(port);
        }
        Command::Return => inspection::go_back(workspace),
        Command::InspectAtomic(atomic) => {
            let model = workspace.run.snapshot().map(|snapshot| snapshot.model());
            state.atomic = model
                .zip(atomic)
                .filter(|(model, atomic)| *atomic < model.atomics.len())
                .map(|(model, atomic)| model.atomic_name(atomic).into());
            workspace.apply(run::Command::Select(None));
        }

        Command::Watch(cell) => {
            let was_watched = state.is_watched(cell);
            state.change_watches(|model, watches| match was_watched {
                true => watches.retain(
                    |watch| !matches!(watch.find(model), Some(Subject::Cell { cell: of, .. }) if of == cell),
                ),
                false => watches
                    .extend(watches::lanes_of(model, cell).into_iter().map(|lane| Watch::of(model, lane))),
            });
        }
        Command::WatchAtomic(atomic) => {
            let was_watched = state.is_atomic_watched(atomic);
            state.change_watches(|model, watches| {
                let lanes = watches::lanes_of_atomic(model, atomic);
                watches.retain(|watch| watch.find(model).is_none_or(|lane| !lanes.contains(&lane)));
                if !was_watched {
                    watches.extend(lanes.into_iter().map(|lane| Watch::of(model, lane)));
                }
            });
        }
        Command::ToggleWatch(watch) => state.change_watches(|model, watches| {
            match watches.iter().position(|held| held.find(model) == watch.find(model)) {
                Some(index) => drop(watches.remove(index)),
                None => watches.push(watch),
            }
        }),
        Command::UnwatchAll => state.change_watches(|_, watches| watches.clear()),
        Command::ToggleBreakpoint(trigger) => state.breakpoints.toggle(trigger),
        Command::SetBreakpoints(settings) => *state.breakpoints.edit() = settings,
        Command::ShowBreakpoints(is_shown) => state.breakpoints.is_shown = is_shown,
    }
    breakpoints::arm(workspace);
}

pub fn poll(workspace: &mut Workspace) {
    breakpoints::arm(workspace);

    let Some(snapshot) = workspace.run.snapshot().cloned() else { return };
    let state = &mut workspace.debugger;
    state.atomic.take_if(|_| workspace.run.selected().is_some());
    let model = snapshot.model();
    if state.model.as_ref().is_none_or(|known| !Arc::ptr_eq(known, model)) {
        state.model = Some(model.clone());
        state.look_up_watches();
        // Their answers index the last model.
        state.inspection.forget_answers();
        workspace.apply(Broadcast::ModelReloaded);
    }
    let subjects = Some(subjects(workspace)).filter(|subjects| !subjects.is_empty());
    let place = (&snapshot.past, snapshot.horizon);
    let traced = workspace
        .debugger
        .trace
        .follow(&workspace.ctx, place, subjects, |subjects| Trace::new(model.clone(), subjects));
    if let Err(cause) = inspection::poll(workspace, &snapshot).and(traced) {
        workspace.report_error(format!("The run could not be replayed: {cause}."));
    }
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.debugger.trace.is_busy() || workspace.debugger.inspection.is_busy()
}

/// Shows the cell that set a breakpoint off, and returns what to say about it.
pub fn stopped_at(workspace: &mut Workspace, hit: Hit) -> Option<String> {
    let trigger = workspace.debugger.breakpoints.trigger_of(hit.breakpoint)?.clone();
    let model = workspace.run.snapshot()?.model().clone();
    if let Some(&[Breakpoint::Rule { owner, rule }, ..]) = trigger.compile(&model).ok().as_deref()
        && !workspace.is_typing()
    {
        workspace.apply(Broadcast::ShowText(model.sources.clone(), model.rules_of(owner).rule(rule).span));
    }
    if let Some(atomic) = hit.atomic {
        workspace.apply(layout::Command::RevealBehind(PaneId::INSPECTOR, PaneId::GUIDE));
        workspace.apply(Command::InspectAtomic(Some(atomic)));
    }
    let Some(cell) = hit.cell else { return Some(format!("Breakpoint: {trigger}.")) };
    let is_evaluation = matches!(trigger, Trigger::Rule { .. } | Trigger::Preemption);
    workspace.apply(layout::Command::RevealBehind(PaneId::INSPECTOR, PaneId::GUIDE));
    workspace.apply(Command::Inspect(cell, if is_evaluation { Focus::LastEvaluation } else { Focus::Value }));
    Some(match trigger {
        Trigger::Change(_) | Trigger::Condition { at: Some(_), .. } => format!("Breakpoint: {trigger}."),
        _ => format!("Breakpoint: {trigger}, at {}.", model.cell_name(cell)),
    })
}

/// For the editor's gutter: whether a rule of `document.runnable()` has a breakpoint.
pub fn has_breakpoint(workspace: &Workspace, owner: RuleOwner, rule: RuleId) -> bool {
    let breakpoints = &workspace.debugger.breakpoints;
    let runnable = workspace.document.runnable();
    !breakpoints.settings.is_empty()
        && runnable.is_some_and(|runnable| breakpoints.is_set(&Trigger::rule(&runnable.model, owner, rule)))
}

/// What a click in the gutter beside that rule does.
pub fn toggle_breakpoint(workspace: &Workspace, owner: RuleOwner, rule: RuleId) -> super::Command {
    let trigger = workspace.document.runnable().map(|runnable| Trigger::rule(&runnable.model, owner, rule));
    super::Command::Many(
        trigger.map(|trigger| Command::ToggleBreakpoint(trigger).into()).into_iter().collect(),
    )
}
