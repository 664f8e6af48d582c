//! The run on its worker, and the transport bar.

use egui::{Context, Ui};
use serde::{Deserialize, Serialize};

use super::{Action, Commands, Studio, widgets};
use crate::source::{Sources, Span};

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

pub fn transport_bar(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    ui.weak("Open a model to run it.");
}

/// For the editor's gutter: how often each rule, by its `Rule::span`, has fired so far.
pub fn firing_counts(_studio: &Studio) -> Option<(&Sources, Vec<(Span, u64)>)> {
    None
}
