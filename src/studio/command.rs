//! Everything that can be done to the studio, and the one function that does it.

use super::{
    Studio, debugger, document, editor, files, gallery, layout, messages, paint, problems, run, viewer,
    window,
};

macro_rules! commands {
    ($($variant:ident($area:ident)),* $(,)?) => {
        #[derive(Clone)]
        pub enum Command {
            $($variant($area::Command),)*
            /// One after another.
            Many(Vec<Command>),
        }

        $(impl From<$area::Command> for Command {
            fn from(command: $area::Command) -> Self {
                Self::$variant(command)
            }
        })*

        impl Studio {
            pub fn apply(&mut self, command: impl Into<Command>) {
                self.ctx.request_repaint();
                match command.into() {
                    $(Command::$variant(command) => $area::apply(self, command),)*
                    Command::Many(commands) => self.apply_all(Commands(commands)),
                }
            }
        }
    };
}

commands! {
    Document(document),
    Layout(layout),
    Messages(messages),
    Window(window),
    Editor(editor),
    Files(files),
    Run(run),
    Debugger(debugger),
    Viewer(viewer),
    Paint(paint),
    Problems(problems),
    Gallery(gallery),
}

/// What the panes asked for in one frame.
#[derive(Default)]
pub struct Commands(Vec<Command>);

impl Commands {
    pub fn push(&mut self, command: impl Into<Command>) {
        self.0.push(command.into());
    }
}

impl Studio {
    pub fn apply_all(&mut self, commands: Commands) {
        for command in commands.0 {
            self.apply(command);
        }
    }
}
