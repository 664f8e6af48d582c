//! Experiments: a form, and the results as they come in. The experiments themselves are the workspace's.

mod form;
mod results;
#[cfg(test)]
mod tests;

use std::any::Any;

use egui::{Frame, Margin, Panel, ScrollArea, Ui};

use crate::studio::panes::Pane;
use crate::studio::workspace::{Action, Commands, PaneId, Workspace, experiments};

#[derive(Default)]
pub struct Experiments {
    view: results::View,
}

impl Pane for Experiments {
    fn id(&self) -> PaneId {
        PaneId::EXPERIMENTS
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        let size = ui.available_size();
        let (panel, margin) = if size.x > 560.0 || size.x > size.y {
            (
                Panel::left("form").exact_size(form::WIDTH.min(size.x / 2.0)),
                Margin { right: 8, ..Margin::ZERO },
            )
        } else {
            (Panel::top("form").exact_size(size.y.min(440.0) / 2.0), Margin { bottom: 6, ..Margin::ZERO })
        };
        panel.resizable(false).frame(Frame::new().inner_margin(margin)).show(ui, |ui| {
            ScrollArea::both().auto_shrink(false).show(ui, |ui| form::show(workspace, ui, out));
        });
        Frame::new()
            .inner_margin(Margin { left: 8, ..Margin::ZERO })
            .show(ui, |ui| self.view.show(workspace, ui, out));
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn is_offered(&self, workspace: &Workspace) -> bool {
        experiments::are_possible(workspace)
    }

    fn needs_the_run(&self) -> bool {
        true
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        results::actions(workspace, table);
    }

    fn apply(&mut self, workspace: &Workspace, command: &dyn Any, out: &mut Commands) {
        if let Some(command) = command.downcast_ref::<results::Command>() {
            self.view.apply(workspace, command.clone(), out);
        }
    }
}
