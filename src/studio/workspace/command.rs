//! Commands: the only way in which a pane changes anything but itself.
//!
//! A pane pushes commands while it is drawn, and they are applied in order once the frame is complete. Most are for a
//! part of the workspace. The rest are for the app or for panes, and wait in an outbox until the app delivers them.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use super::document::{self, BufferId, Shift};
use super::{
    Topic, Workspace, debugger, experiments, exports, figures, files, findings, gallery, layout, messages,
    paint, run, sharing, tuning, view, window,
};
use crate::analysis::Witness;
use crate::model::Model;
use crate::source::{Sources, Span};

/// Declares [`Command`], and lets `out.push(run::Command::Play)` stand for `out.push(Command::Run(run::Command::Play))`.
macro_rules! commands {
    ($($variant:ident($part:ty),)*) => {
        #[derive(Clone)]
        pub enum Command {
            $($variant($part),)*
            /// See [`LocalCommand`].
            Local(Rc<dyn Any>),
            /// One after another.
            Many(Vec<Command>),
        }

        $(impl From<$part> for Command {
            fn from(command: $part) -> Self {
                Self::$variant(command)
            }
        })*
    };
}

commands! {
    Document(document::Command),
    Messages(messages::Command),
    Files(files::Command),
    Run(run::Command),
    Findings(findings::Command),
    Debugger(debugger::Command),
    View(view::Command),
    Paint(paint::Command),
    Gallery(gallery::Command),
    Tuning(tuning::Command),
    Experiments(experiments::Command),
    Figures(figures::Command),
    Exports(exports::Command),
    Sharing(sharing::Command),
    Layout(layout::Command),
    Window(window::Command),
    Broadcast(Broadcast),
}

/// News or a request that goes to every pane. This is how one pane reaches another without knowing it.
#[derive(Clone)]
pub enum Broadcast {
    /// Another model has taken the place of the open one.
    ModelOpened,
    /// The run is now of a newly loaded model, so the indices of cells and ports that a pane kept mean nothing.
    ModelReloaded,
    /// The changes are in the order in which they were made.
    TextChanged {
        shifts: Vec<(BufferId, Shift)>,
        is_undo_or_redo: bool,
    },
    /// Scroll to this place in the text, and put the caret there.
    ShowText(Arc<Sources>, Span),
    /// Scroll to this place if its file is on show, and leave the caret alone.
    ScrollToText(Arc<Sources>, Span),
    ShowBuffer(BufferId),
    /// Bring the selected cell into sight.
    ShowSelectedCell,
    /// Plot the model's measures.
    ShowMeasures,
    /// Try the rules on what the cell of this witness sees.
    TryWitness(Arc<Model>, Rc<Witness>),
}

/// Marks a command that a pane, or a part of the app, defines for itself.
///
/// The workspace cannot name such a type, so it carries the command as `dyn Any`, and the owner recognises it.
pub trait LocalCommand: Any {}

impl<T: LocalCommand> From<T> for Command {
    fn from(command: T) -> Self {
        Self::Local(Rc::new(command))
    }
}

impl Workspace {
    pub fn apply(&mut self, command: impl Into<Command>) {
        let command = command.into();
        if !matches!(command, Command::Many(_)) {
            self.ctx.request_repaint();
        }
        match command {
            Command::Document(command) => document::apply(self, command),
            Command::Messages(command) => messages::apply(self, command),
            Command::Files(command) => files::apply(self, command),
            Command::Run(command) => run::apply(self, command),
            Command::Findings(command) => findings::apply(self, command),
            Command::Debugger(command) => debugger::apply(self, command),
            Command::View(command) => view::apply(self, command),
            Command::Paint(command) => paint::apply(self, command),
            Command::Gallery(command) => gallery::apply(self, command),
            Command::Tuning(command) => tuning::apply(self, command),
            Command::Experiments(command) => experiments::apply(self, command),
            Command::Figures(command) => figures::apply(self, command),
            Command::Sharing(command) => sharing::apply(self, command),
            Command::Exports(command) => exports::apply(self, command),
            Command::Many(commands) => {
                for command in commands {
                    self.apply(command);
                }
            }
            command @ (Command::Layout(_)
            | Command::Window(_)
            | Command::Broadcast(_)
            | Command::Local(_)) => self.outbox.push(command),
        }
    }

    /// The commands that are not the workspace's to carry out, oldest first.
    pub fn take_outbox(&mut self) -> Vec<Command> {
        std::mem::take(&mut self.outbox)
    }

    /// Broadcasts that have yet to be delivered were about the last model, so they are dropped.
    pub(super) fn announce_new_model(&mut self) {
        self.outbox.retain(|command| !matches!(command, Command::Broadcast(_)));
        self.apply(Broadcast::ModelOpened);
    }
}

/// What was asked for, in order.
#[derive(Default)]
pub struct Commands(Vec<Command>);

impl Commands {
    pub fn push(&mut self, command: impl Into<Command>) {
        self.0.push(command.into());
    }

    pub fn into_vec(self) -> Vec<Command> {
        self.0
    }

    /// Shows a message that fades.
    pub fn notify(&mut self, text: impl Into<String>) {
        self.push(messages::Command::Notice(text.into()));
    }

    pub fn report_failure(&mut self, topic: Topic, text: impl Into<String>) {
        self.push(messages::Command::Failure(topic, text.into()));
    }

    pub fn report_success(&mut self, topic: Topic, text: impl Into<String>) {
        self.push(messages::Command::Success(topic, text.into()));
    }

    /// For a panic on a worker that was replaying the run.
    pub fn report_failed_replay(&mut self, cause: &str) {
        self.report_failure(Topic::Run, format!("The run could not be replayed: {cause}."));
    }
}
