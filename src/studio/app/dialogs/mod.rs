//! The floating windows that belong to no pane.

pub mod breakpoints;
mod chooser;
mod figure;
pub mod measure;
mod questions;
mod run_settings;

use crate::studio::widgets;
use crate::studio::workspace::{Commands, Workspace};

/// The workspace changes here only by what is typed into a dialog about files.
pub fn show(workspace: &mut Workspace, condition: &mut breakpoints::Draft, out: &mut Commands) {
    let ctx = &workspace.ctx.clone();
    if let Some(chooser) = &mut workspace.files.chooser {
        chooser::show(chooser, ctx, out);
    }
    questions::show(workspace, ctx, out);
    if ctx.input(|input| !input.raw.hovered_files.is_empty()) {
        widgets::modal(ctx, "Drop the file to open it", 260.0, |_| {});
    }
    if let Some(request) = &workspace.figures.request {
        figure::dialog(workspace, request, out);
    }
    if workspace.run.shows_settings {
        run_settings::dialog(workspace, ctx, out);
    }
    if workspace.debugger.breakpoints.is_shown {
        breakpoints::dialog(condition, workspace, ctx, out);
    }
}
