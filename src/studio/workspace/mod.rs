//! Everything that more than one pane needs: the document, the run, the selected cell, the values on view and the
//! findings. It draws nothing, and of the panes it knows only some names.
//!
//! Each part has a `State`, a `Command` enum with an `apply` that carries it out, a `poll` that takes results from
//! its workers, and `actions` for the menus. Start with [`Workspace`] below, and then read `command`.

pub mod actions;
mod command;
pub mod comparing;
pub mod context_menu;
pub mod debugger;
pub mod document;
pub mod experiments;
pub mod exports;
pub mod figures;
pub mod files;
pub mod findings;
pub mod gallery;
pub mod keyboard;
pub mod layout;
pub mod messages;
pub mod paint;
pub mod run;
pub mod sharing;
pub mod tuning;
pub mod view;
pub mod vocabulary;
pub mod window;
pub mod words;

pub use actions::{Action, Menu, MenuTarget};
pub use command::{Broadcast, Command, Commands, LocalCommand};
pub use layout::{PaneId, Screen};
pub use messages::Topic;

use egui::Context;

use crate::atomic::AtomicKinds;
use crate::platform::Wake;

#[derive(Default)]
pub struct Workspace {
    /// For input, the clipboard and waking the window, but not for drawing.
    pub ctx: Context,
    pub kinds: AtomicKinds,
    pub document: document::Document,
    pub files: files::State,
    pub run: run::State,
    pub findings: findings::State,
    pub debugger: debugger::State,
    pub view: view::State,
    pub paint: paint::State,
    pub gallery: gallery::State,
    pub tuning: tuning::State,
    pub experiments: experiments::State,
    pub figures: figures::State,
    pub exports: exports::State,
    pub sharing: sharing::State,
    pub messages: messages::Messages,
    pub layout: layout::Status,
    pub window: window::Status,
    keyboard: keyboard::State,
    /// Commands for the layers above, which the app delivers.
    outbox: Vec<Command>,
}

impl Workspace {
    pub fn new(ctx: &Context, kinds: AtomicKinds) -> Self {
        Self { ctx: ctx.clone(), kinds, ..Self::default() }
    }

    /// Takes results from the workers, and starts what a change has made necessary. Called before each frame.
    ///
    /// The order matters: each part sees what those before it have just done.
    pub fn poll(&mut self) {
        document::poll(self);
        files::poll(self);
        run::poll(self);
        findings::poll(self);
        exports::poll(self);
        debugger::poll(self);
        view::poll(self);
        paint::poll(self);
        gallery::poll(self);
        tuning::poll(self);
        experiments::poll(self);
        figures::poll(self);
        sharing::poll(self);
    }

    /// Whether a worker owes a result.
    pub fn is_busy(&self) -> bool {
        let parts = [
            files::is_busy,
            run::is_busy,
            findings::is_busy,
            exports::is_busy,
            debugger::is_busy,
            view::is_busy,
            paint::is_busy,
            gallery::is_busy,
            experiments::is_busy,
            figures::is_busy,
            sharing::is_busy,
        ];
        self.document.is_loading() || parts.iter().any(|is_busy| is_busy(self))
    }

    /// Adds to the menus, the shortcuts and the command palette.
    pub fn actions(&self, table: &mut Vec<Action>) {
        document::actions(self, table);
        files::actions(self, table);
        sharing::actions(self, table);
        run::actions(self, table);
        findings::actions(self, table);
        debugger::actions(self, table);
        paint::actions(self, table);
        gallery::actions(self, table);
        tuning::actions(self, table);
        experiments::actions(self, table);
    }
}

impl Wake for Context {
    fn wake(&self) {
        self.request_repaint();
    }
}
