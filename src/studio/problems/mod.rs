//! The findings of the checks, and the rule tester.

use egui::{Context, Ui};
use serde::{Deserialize, Serialize};

use super::{Action, Commands, Studio, widgets};
use crate::source::{Diagnostic, Sources};

#[derive(Default)]
pub struct State {}

#[derive(Clone)]
pub enum Command {}

/// This area's part of `MODEL.studio.ron`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {}

pub fn actions(_studio: &Studio, _table: &mut Vec<Action>) {}

pub fn apply(_studio: &mut Studio, _command: Command) {}

pub fn poll(_studio: &mut Studio) {}

pub fn is_busy(_studio: &Studio) -> bool {
    false
}

pub fn dialogs(_studio: &Studio, _ctx: &Context, _out: &mut Commands) {}

pub fn save(_studio: &Studio) -> Saved {
    Saved {}
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(_studio: &mut Studio, _saved: Saved) {}

pub fn problems_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "No problems.");
}

pub fn tester_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Choose a finding to try.");
}

/// What the editor underlines, with the sources that the spans lie in. They may be older than the text.
pub fn findings(studio: &Studio) -> Vec<(&Sources, &Diagnostic)> {
    let loaded = studio.document.loaded().into_iter();
    loaded.flat_map(|loaded| loaded.diagnostics.iter().map(|finding| (&*loaded.sources, finding))).collect()
}

/// The number on the pane's tab.
pub fn count(studio: &Studio) -> usize {
    findings(studio).len()
}
