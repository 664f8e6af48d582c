//! The viewer: the picture of a cell space, with its toolbar, its key and the tools that paint on it.
//!
//! What is on view is the workspace's, since other panes follow it. The viewer's own are the pan and zoom, the
//! textures, and two dialogs. `picture` lays the pane out.

mod actions;
mod export;
mod figure;
#[cfg(test)]
mod graph_tests;
mod menu;
mod other_spaces;
mod overlays;
mod painting;
mod palette_editor;
mod picture;
#[cfg(test)]
mod tests;
mod toolbar;
mod tools;
mod voxels;

use std::any::Any;

use egui::Ui;

use crate::model::Lattice;
use crate::render::Orbit;
use crate::studio::panes::Pane;
use crate::studio::widgets::canvas::Canvas;
use crate::studio::workspace::view::{Mode, SpaceView};
use crate::studio::workspace::{Action, Broadcast, Commands, LocalCommand, PaneId, Workspace};

#[derive(Default)]
pub struct Viewer {
    canvas: Canvas,
    /// What the canvas's pan and zoom apply to: the lattice, how it is shown, and the axes that run down and across.
    page: Option<(Lattice, Mode, [usize; 2])>,
    /// Whether the canvas should pan to the selected cell when it is next drawn.
    reveals: bool,
    /// By space.
    other_canvases: Vec<Canvas>,
    voxels: voxels::VoxelView,
    /// The text of the value to paint, while its field has the focus.
    typed_value: Option<String>,
    palette_editor: palette_editor::State,
    export: export::State,
}

impl Pane for Viewer {
    fn id(&self) -> PaneId {
        PaneId::VIEWER
    }

    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands) {
        picture::show(self, workspace, ui, out);
    }

    fn reset(&mut self) {
        // An export goes on, since it has all that it needs.
        *self = Self { export: std::mem::take(&mut self.export), ..Self::default() };
    }

    fn poll(&mut self, workspace: &Workspace, out: &mut Commands) {
        export::poll(self, out);
        let page = SpaceView::of(workspace)
            .map(|space_view| (space_view.lattice.clone(), space_view.mode, space_view.slice.axes));
        if page.is_some() {
            if page != self.page {
                self.canvas.fit();
            }
            // Also if it is equal: a graph is quick to compare only with itself.
            self.page = page;
        }
    }

    fn is_busy(&self) -> bool {
        self.export.worker.is_busy()
    }

    fn actions(&self, workspace: &Workspace, table: &mut Vec<Action>) {
        actions::actions(self, workspace, table);
    }

    fn apply(&mut self, workspace: &Workspace, command: &dyn Any, out: &mut Commands) {
        if let Some(command) = command.downcast_ref::<Command>() {
            apply(self, workspace, command.clone(), out);
        } else if let Some(command) = command.downcast_ref::<export::Command>() {
            export::apply(self, workspace, command.clone());
        }
    }

    fn receive(&mut self, _: &Workspace, broadcast: &Broadcast, _: &mut Commands) {
        if let Broadcast::ShowSelectedCell = broadcast {
            self.reveals = true;
        }
    }

    fn dialogs(&mut self, workspace: &Workspace, out: &mut Commands) {
        palette_editor::window(self, workspace, &workspace.ctx, out);
        export::dialogs(self, workspace, &workspace.ctx, out);
    }
}

#[derive(Clone)]
enum Command {
    Fit,
    Zoom(f64),
    EditColours(bool),
    Figure { is_strip: bool },
}

impl LocalCommand for Command {}

fn apply(viewer: &mut Viewer, workspace: &Workspace, command: Command, out: &mut Commands) {
    // The cubes' orbit is saved with the model, so it is a setting of the view.
    let cubes = SpaceView::of(workspace).filter(|space_view| space_view.mode == Mode::Voxels);
    match (command, cubes) {
        (Command::Fit, None) => viewer.canvas.fit(),
        (Command::Fit, Some(space_view)) => {
            out.push(space_view.change(|settings| settings.voxels.orbit = Orbit::default()))
        }
        (Command::Zoom(factor), None) => viewer.canvas.zoom(factor),
        (Command::Zoom(factor), Some(space_view)) => {
            let orbit = voxels::zoomed(space_view.settings.voxels.orbit, factor, [0.0; 2]);
            out.push(space_view.change(|settings| settings.voxels.orbit = orbit));
        }
        (Command::Figure { is_strip }, _) => {
            if let Some(request) = figure::request(workspace, is_strip) {
                out.push(crate::studio::workspace::figures::Command::Ask(request));
            }
        }
        (Command::EditColours(is_open), _) => viewer.palette_editor.is_open = is_open,
    }
}
