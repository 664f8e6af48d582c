//! The inspector, the timeline and the panes beside it, watches and breakpoints.

use egui::{Context, Ui};
use serde::{Deserialize, Serialize};

use super::{Action, Commands, Studio, widgets};
use crate::rules::RuleId;
use crate::source::{Sources, Span};

#[derive(Default)]
pub struct State {}

#[derive(Clone)]
pub enum Command {
    Inspect(Option<crate::model::CellId>, Focus),
}

#[derive(Clone)]
pub enum Focus {
    LastEvaluation,
}

pub fn stopped_at(_studio: &mut Studio, _hit: crate::history::Hit) -> Option<String> {
    None
}

/// This area's part of `MODEL.studio.ron`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {}

pub fn actions(_studio: &Studio, _table: &mut Vec<Action>) {}

pub fn apply(studio: &mut Studio, Command::Inspect(cell, _): Command) {
    studio.apply(super::run::Command::Select(cell));
}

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

pub fn inspector_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Click a cell.");
}

pub fn timeline_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Watch a cell.");
}

pub fn plots_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Run the model.");
}

pub fn events_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Run the model.");
}

pub fn coupling_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Open a model.");
}

/// For the editor's gutter: whether a rule of `document.runnable()` has a breakpoint.
pub fn has_breakpoint(_studio: &Studio, _space: usize, _rule: RuleId) -> bool {
    false
}

/// What a click in the gutter beside that rule does.
pub fn toggle_breakpoint(_studio: &Studio, _space: usize, _rule: RuleId) -> super::Command {
    super::Command::Many(vec![])
}

/// The rule that the editor marks as the one that the selected cell fired.
pub fn highlighted_rule(_studio: &Studio) -> Option<(&Sources, Span)> {
    None
}
