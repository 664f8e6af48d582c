//! "What did my edit change?": the open model against its saved file, for every neighbourhood.

use std::sync::Arc;

use egui::{Frame, Margin, ScrollArea, Ui};

use crate::analysis::diff::Conclusion;
use crate::model::load_with;
use crate::studio::panes::Pane;
use crate::studio::widgets;
use crate::studio::widgets::situation::difference::{self, Side};
use crate::studio::workspace::comparing::{Compared, Comparing};
use crate::studio::workspace::{Action, Commands, Menu, PaneId, Workspace, layout, words};

pub const ID: PaneId = PaneId("Changes");

#[derive(Default)]
pub struct Changes {
    /// By the saved text of each file.
    with_saved: Comparing<Vec<Arc<str>>>,
}

impl Pane for Changes {
    fn id(&self) -> PaneId {
        ID
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, _: &mut Commands) {
        if workspace.document.buffers().all(|(_, buffer)| buffer.text() == buffer.original()) {
            return widgets::empty(
                ui,
                "Edit a rule, and this shows in which cases it now gives something else than the saved file.",
            );
        }
        let Compared { comparison, loaded } = match &self.with_saved.outcome {
            None => return widgets::empty(ui, "Comparing…"),
            Some(Err(cause)) => return widgets::empty(ui, &format!("{}.", words::capitalised(cause))),
            Some(Ok(compared)) => compared,
        };
        let names = ["the saved file", "your edit"];
        let sides = [0, 1].map(|side| Side { name: names[side], sources: Some(&*loaded[side].sources) });
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            Frame::new().inner_margin(Margin::symmetric(8, 4)).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                ui.spacing_mut().interact_size.y = 18.0;
                difference::show(workspace, comparison, sides, ui);
                if comparison.conclusion() == Conclusion::Same {
                    ui.weak("Initial values are not compared.");
                }
            });
        });
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn is_offered(&self, _: &Workspace) -> bool {
        false
    }

    fn poll(&mut self, workspace: &Workspace, _: &mut Commands) {
        self.with_saved.poll();
        let document = &workspace.document;
        if workspace.layout.shows(ID) {
            let saved = document.buffers().map(|(_, buffer)| buffer.original().clone()).collect();
            self.with_saved.follow(workspace, saved, "the saved file", || {
                let (files, path, kinds) =
                    (document.saved_files(), document.path().to_owned(), workspace.kinds.clone());
                move || load_with(&files, &path, &kinds, &[])
            });
        }
    }

    fn is_busy(&self) -> bool {
        self.with_saved.is_busy()
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        let action = Action::new(Menu::Edit, 60, "What did my edit change?", layout::Command::Reveal(ID));
        table.push(action.enabled(workspace.document.loaded().is_some()));
    }
}
