//! The text editor.

use std::sync::Arc;

use egui::{Context, Ui};

use super::document::{BufferId, Shift};
use super::{Action, Commands, Pane, Studio, layout};
use crate::source::{Sources, Span};

#[derive(Default)]
pub struct State {}

#[derive(Clone)]
pub enum Command {
    /// Scrolls to a place and puts the caret there.
    Reveal(Arc<Sources>, Span),
}

pub fn actions(_studio: &Studio, _table: &mut Vec<Action>) {}

pub fn apply(studio: &mut Studio, command: Command) {
    let Command::Reveal(..) = command;
    studio.apply(layout::Command::Reveal(Pane::Editor));
}

pub fn poll(_studio: &mut Studio) {}

pub fn is_busy(_studio: &Studio) -> bool {
    false
}

pub fn dialogs(_studio: &Studio, _ctx: &Context, _out: &mut Commands) {}

pub fn has_focus(_ctx: &Context) -> bool {
    false
}

pub fn follow(_studio: &mut Studio, _shifts: &[(BufferId, Shift)], _is_replay: bool) {}

pub fn pane(studio: &Studio, ui: &mut Ui, _out: &mut Commands) {
    let text = studio.document[BufferId::MODEL].text();
    egui::ScrollArea::both().show(ui, |ui| ui.monospace(&**text));
}
