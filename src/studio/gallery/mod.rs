//! The gallery, a model's guide, presentation and comparison.

use egui::{Context, Ui};
use serde::{Deserialize, Serialize};

use super::{Action, Commands, Studio, widgets};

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

/// Called when the studio starts with no file, before the gallery is shown.
pub fn start(_studio: &mut Studio) {}

pub fn screen(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Open a model.");
}

pub fn guide_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Open a model from the gallery.");
}

pub fn comparison_pane(_studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    widgets::empty(ui, "Choose a variant.");
}

/// Offered a dropped file that is no model, before the viewer is.
pub fn dropped(_studio: &Studio, _path: &std::path::Path) -> Option<super::Command> {
    None
}
