//! Asking "what if?": turning parameters, adding measures, and remembering the model as it was before an edit.

pub mod edits;
mod scale;
#[cfg(test)]
mod tests;

pub use scale::Scale;

use super::document::{self, Runnable};
use super::{Action, Menu, Workspace};
use crate::library::Variant;
use crate::model::{Model, Parameter};
use crate::syntax::{Setting, same_name};
use crate::value::{Time, Value};

#[derive(Default)]
pub struct State {
    pub hides_bar: bool,
    pub asks_for_measure: bool,
    /// The model before the latest edit.
    pub earlier: Option<Runnable>,
    present: Option<Runnable>,
    /// Keystrokes are one edit until the run is moved. This is the clock at the first of them.
    editing_at: Option<Time>,
    /// Whether the edit in hand is over once it has loaded.
    is_ending: bool,
}

#[derive(Clone)]
pub enum Command {
    /// Runs the model with this value, and leaves the text alone.
    Try(Setting),
    /// Writes these values into the text, as one step.
    Write(Vec<Setting>),
    ShowBar(bool),
    AskForMeasure(bool),
    /// The model as it is now becomes the one before the edit.
    StartOver,
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let mut trial = workspace.document.trial().to_vec();
    match command {
        Command::Try(setting) => {
            trial.retain(|other| !same_name(&other.name, &setting.name));
            trial.push(setting);
            workspace.apply(document::Command::Try(trial));
        }
        Command::Write(settings) => {
            trial.retain(|other| Setting::value_of(&other.name, &settings).is_none());
            if let Some(change) =
                workspace.document.loaded().map(|loaded| edits::set_parameters(loaded, &settings))
            {
                workspace.apply(change);
            }
            workspace.apply(document::Command::Try(trial));
            workspace.tuning.is_ending = true;
        }
        Command::ShowBar(shows) => workspace.tuning.hides_bar = !shows,
        Command::AskForMeasure(asks) => workspace.tuning.asks_for_measure = asks,
        Command::StartOver => workspace.tuning.earlier = workspace.tuning.present.clone(),
    }
}

pub fn poll(workspace: &mut Workspace) {
    let (state, clock) = (&mut workspace.tuning, workspace.run.snapshot().map(|snapshot| snapshot.clock));
    if !workspace.run.is_moving() && !workspace.document.is_loading() && state.editing_at != clock {
        state.editing_at = None;
    }
    let Some(now) = workspace.document.runnable() else { return };
    if state.present.as_ref().is_none_or(|present| present.revision != now.revision) {
        let before = state.present.replace(now.clone());
        let is_edit = |before: &Runnable| {
            !has_same_text(&before.model, &now.model) || before.model.parameters != now.model.parameters
        };
        // While the two are being compared, further edits are compared with the same model.
        let is_pinned = workspace.gallery.saved.variant == Some(Variant::BeforeEdit);
        if let Some(before) = before.filter(is_edit).filter(|_| state.editing_at.is_none() && !is_pinned) {
            (state.earlier, state.editing_at) = (Some(before), clock);
        }
    }
    if !workspace.document.is_loading() && std::mem::take(&mut state.is_ending) {
        state.editing_at = None;
    }
}

pub fn has_same_text(a: &Model, b: &Model) -> bool {
    a.sources.files().iter().map(|file| &file.text).eq(b.sources.files().iter().map(|file| &file.text))
}

/// Whether the model has anything to turn or to read off.
pub fn has_numbers(model: &Model) -> bool {
    !model.measures.is_empty() || model.parameters.iter().any(Parameter::is_tunable)
}

/// Whether the cells have yet to show the last change. A drag waits for them, or they would never get there.
pub fn is_catching_up(workspace: &Workspace) -> bool {
    workspace.document.is_loading() || (workspace.run.is_moving() && !workspace.run.is_slow)
}

/// What tells each of some runs from the others, such as "wind = 2, seed 1". Empty where nothing of that kind does.
pub fn differences(runs: &[(&[Parameter], u64)]) -> Vec<String> {
    let describe = |(parameters, seed): &(&[Parameter], u64)| {
        let differs = |own: &&Parameter| {
            let mut others = runs.iter().flat_map(|(parameters, _)| *parameters);
            others.any(|other| same_name(&other.name, &own.name) && other.value != own.value)
        };
        let mut words: Vec<_> = parameters
            .iter()
            .filter(differs)
            .map(|own| format!("{} = {}", own.name, Value::from(own.value)))
            .collect();
        words.extend(runs.iter().any(|(_, other)| other != seed).then(|| format!("seed {seed}")));
        words.join(", ")
    };
    runs.iter().map(describe).collect()
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let model = workspace.run.snapshot().map(|snapshot| snapshot.model());
    let add = Action::new(Menu::Run, 60, "Add a measure…", Command::AskForMeasure(true));
    table.push(add.enabled(model.is_some_and(|model| !model.spaces.is_empty())));
    if model.is_some_and(|model| has_numbers(model)) {
        let shows = !workspace.tuning.hides_bar;
        table.push(
            Action::new(Menu::View, 50, "Sliders and measures", Command::ShowBar(!shows)).checked(shows),
        );
    }
}

/// Called for every document that is opened.
pub fn restore(workspace: &mut Workspace) {
    workspace.tuning = State::default();
}
