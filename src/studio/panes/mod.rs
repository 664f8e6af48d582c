//! The panes, one in each folder. No pane imports another.
//!
//! A pane owns its state, such as a scroll position or half-typed text, and may change that freely. It only reads
//! the [`Workspace`]; to change anything there, or to reach another pane, it pushes a command to `out`.
//! `events` is a short pane to read first.

pub mod changes;
pub mod comparison;
pub mod coupling;
pub mod editor;
pub mod events;
pub mod experiments;
pub mod guide;
pub mod inspector;
pub mod plots;
pub mod problems;
pub mod tester;
pub mod timeline;
pub mod viewer;

use std::any::Any;

use egui::{Event, Ui};

use crate::studio::workspace::{Action, Broadcast, Command, Commands, PaneId, Workspace};

/// What the app asks of a pane. Only the first three methods must be written.
pub trait Pane: Any {
    fn id(&self) -> PaneId;

    /// Called in each frame in which the pane is on screen.
    fn draw(&mut self, workspace: &Workspace, ui: &mut Ui, out: &mut Commands);

    /// Forgets the last model, when another is opened.
    fn reset(&mut self);

    fn title(&self) -> &'static str {
        self.id().0
    }

    /// Whether the pane has a tab. One that the model has no use for stays out of the way until it is asked for.
    fn is_offered(&self, _workspace: &Workspace) -> bool {
        true
    }

    /// A number for the pane's tab, unless it is 0.
    fn count(&self, _workspace: &Workspace) -> usize {
        0
    }

    /// Whether the pane has nothing to show while a CD++ log is replayed in place of the run.
    fn needs_the_run(&self) -> bool {
        false
    }

    /// Called before each frame, on screen or not, to start workers and take their results.
    fn poll(&mut self, _workspace: &Workspace, _out: &mut Commands) {}

    /// Whether a worker owes a result.
    fn is_busy(&self) -> bool {
        false
    }

    /// Adds to the menus, the shortcuts and the command palette.
    fn actions(&self, _workspace: &Workspace, _table: &mut Vec<Action>) {}

    /// Every pane is offered every `LocalCommand`, and carries out those of its own types.
    fn apply(&mut self, _workspace: &Workspace, _command: &dyn Any, _out: &mut Commands) {}

    fn receive(&mut self, _workspace: &Workspace, _broadcast: &Broadcast, _out: &mut Commands) {}

    /// Draws floating windows. Called in every frame, on screen or not.
    fn dialogs(&mut self, _workspace: &Workspace, _out: &mut Commands) {}

    /// What an event means while the model's text has the keyboard. Each command is applied before the next event is read.
    fn command_for(&self, _workspace: &Workspace, _event: &Event) -> Option<Command> {
        None
    }

    /// Draws tabs of the pane's own, such as one for each file. They go in the tab bar if the pane has that to itself.
    fn inner_tabs(&self, _workspace: &Workspace, _ui: &mut Ui, _out: &mut Commands) {}

    /// Whether the inner tabs are worth a row of the pane when the tab bar is shared.
    fn needs_inner_tabs(&self, _workspace: &Workspace) -> bool {
        false
    }
}
