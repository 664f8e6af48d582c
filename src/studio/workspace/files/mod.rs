//! Opening, saving, and everything else that keeps the user's work safe. Files are read and written on workers.
//!
//! What must be asked of the user is kept here as data, in `chooser` and `questions`, and the app draws it.

pub mod chooser;
pub mod missing;
mod opening;
pub mod questions;
mod recovery;
mod relocation;
mod saving;

mod sidecar;
#[cfg(test)]
mod tests;
mod watching;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use egui::{Key, Modifiers, ViewportCommand};
use missing::Missing;
use opening::Leaving;
use questions::{Answer, Question};

use super::document::{self, EventFile, has_extension};
use super::{Action, Menu, MenuTarget, Workspace};
use crate::platform::desktop::Desktop;
use crate::platform::{IN_BROWSER, Worker};

pub use chooser::Choice;
pub use missing::missing_files;

pub struct State {
    /// The latest first.
    pub recent: Vec<PathBuf>,
    has_system_dialogs: bool,
    fill: crate::platform::Fill,
    pub chooser: Option<chooser::Chooser>,
    pub question: Option<Question>,
    missing: missing::State,
    reader: Worker<Result<opening::Read, String>>,
    saver: Worker<saving::Saved>,
    /// A save that was asked for while another was under way.
    next_save: Option<Command>,
    after_save: Option<Leaving>,
    sidecar_writer: Worker<()>,
    watcher: watching::Watcher,
    recovery: recovery::Recovery,

    may_close: bool,
}

impl Default for State {
    fn default() -> Self {
        Self {
            recent: vec![],
            has_system_dialogs: false,
            fill: crate::platform::fill,
            chooser: None,
            question: None,
            missing: Default::default(),
            reader: Worker::default(),
            saver: Worker::default(),
            next_save: None,
            after_save: None,
            sidecar_writer: Worker::default(),
            watcher: Default::default(),
            recovery: Default::default(),

            may_close: false,
        }
    }
}

#[derive(Clone)]
pub enum Command {
    Open(PathBuf),
    /// Opens a model, a file that goes with one, or anything else that can be dropped on the window.
    OpenAny(PathBuf),
    /// Opens named texts as a model that is not on disk. The first is the `.ma`; a `.studio.ron` is restored.
    /// `then` follows once it is open, which the user may refuse in order to keep unsaved work.
    OpenCopy {
        files: Vec<(String, Arc<str>)>,
        then: Vec<super::Command>,
    },
    /// The same for files that need not be text.
    OpenBytes {
        files: Vec<document::Attachment>,
        then: Vec<super::Command>,
    },
    /// Opens a file in a tab beside the model. A `.pal` becomes its palette, and a `.ev` its events.
    OpenCompanion(PathBuf),
    NewCompanion,
    /// Takes this file for one that is missing.
    Supply(Missing, PathBuf),
    Save,
    SaveAs(PathBuf),
    Quit,
    Choose(Choice),
    Chooser(chooser::Command),
    Answer(Answer),
}

pub fn start(workspace: &mut Workspace, desktop: Desktop) {
    workspace.files.has_system_dialogs = desktop.has_dialogs;

    if let Some(folder) = desktop.recovery_folder {
        recovery::start(workspace, folder);
    }
}

/// The path of `MODEL.studio.ron`, and what it would hold if the model were saved now.
pub fn sidecar_of(workspace: &Workspace) -> (PathBuf, String) {
    let text = crate::formats::versioned::print(&sidecar::Sidecar::of(workspace));
    (sidecar::path_for(workspace.document.path()), text.unwrap_or_default())
}

/// Waits for what is being written, as the program ends.
pub fn close(workspace: &mut Workspace) {
    workspace.files.saver.finish();
    workspace.files.sidecar_writer.finish();

    recovery::close(workspace);
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    const CTRL: Modifiers = Modifiers::COMMAND;
    let open = Choice::open("Open a model", &["ma"], Command::OpenAny);
    let companion = Choice::open(
        "Open a file beside the model",
        &["inc", "val", "map", "var", "ports", "ev", "pal", "csv", "geojson", "asc", "tif", "npy"],
        Command::OpenCompanion,
    );
    table.extend([
        Action::new(Menu::File, 20, "Open…", open.clone()).key(CTRL, Key::O),
        Action::new(Menu::File, 30, "Save", Command::Save).key(CTRL, Key::S).at(MenuTarget::FileTab),
        Action::new(Menu::File, 40, "New file beside the model…", Command::NewCompanion)
            .at(MenuTarget::FileTab),
        Action::new(Menu::File, 40, "Open a file beside the model…", companion).at(MenuTarget::FileTab),
    ]);
    // A browser has no paths to choose, and closes its tabs itself.
    if !IN_BROWSER {
        table.extend([
            Action::new(Menu::File, 20, "Open by typing a path…", open.typed())
                .key(CTRL | Modifiers::SHIFT, Key::O),
            Action::new(Menu::File, 30, "Save as…", saving::ask_for_a_name(workspace))
                .key(CTRL | Modifiers::SHIFT, Key::S)
                .at(MenuTarget::FileTab),
            Action::new(Menu::File, 90, "Quit", Command::Quit).key(CTRL, Key::Q),
        ]);
    }
    let recent = workspace.files.recent.iter();
    table.extend(recent.map(|path| {
        Action::new(Menu::File, 20, path.to_string_lossy(), Command::Open(path.clone()))
            .submenu("Open recent")
    }));

    let mut asked_for = BTreeSet::new();
    for missing in missing_files(workspace) {
        if asked_for.insert(missing.name()) {
            table.push(
                Action::new(Menu::File, 40, missing.name(), missing.choice()).submenu("Find a missing file"),
            );
        }
    }

    let in_use = workspace.document.events_path();
    let events = |title: String, file| {
        Action::new(Menu::File, 40, title, document::Command::UseEvents(file)).submenu("External events")
    };
    table.push(events("None".into(), EventFile::None).checked(in_use.is_none()));
    for (_, buffer) in workspace.document.buffers().filter(|(_, buffer)| has_extension(&buffer.path, "ev")) {
        table.push(
            events(buffer.name(), EventFile::Chosen(buffer.path.clone()))
                .checked(in_use == Some(&buffer.path)),
        );
    }
    let other = Choice::open("Choose the external events", &["ev"], |path| {
        document::Command::UseEvents(EventFile::Chosen(path))
    });
    table.push(Action::new(Menu::File, 40, "From another file…", other).submenu("External events"));
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    match command {
        Command::Open(path) => opening::open(workspace, path),
        Command::OpenAny(path) => opening::open_any(workspace, path),
        Command::OpenCopy { files, then } => opening::open_copy(workspace, files, vec![], then),
        Command::OpenBytes { files, then } => opening::open_bytes(workspace, files, then),
        Command::OpenCompanion(path) => opening::open_companion(workspace, path),
        Command::NewCompanion => workspace.files.question = Some(Question::NewFile(Default::default())),
        Command::Supply(missing, path) => opening::open_missing(workspace, missing, path),
        Command::Save => saving::save(workspace),
        Command::SaveAs(path) => saving::start(workspace, path, false),
        Command::Quit => opening::leave(workspace, Leaving::Quit),
        Command::Choose(choice) => chooser::start(workspace, choice),
        Command::Chooser(command) => chooser::apply(workspace, command),
        Command::Answer(answer) => questions::answer(workspace, answer),
    }
}

pub fn poll(workspace: &mut Workspace) {
    if workspace.ctx.input(|input| input.viewport().close_requested()) && !workspace.files.may_close {
        workspace.apply(Command::Quit);
        if !workspace.files.may_close {
            workspace.ctx.send_viewport_cmd(ViewportCommand::CancelClose);
        }
    }
    workspace.files.sidecar_writer.poll();
    for poll in [chooser::poll, opening::poll, saving::poll, watching::poll, recovery::poll, missing::poll] {
        poll(workspace);
    }
}

pub fn is_busy(workspace: &Workspace) -> bool {
    let files = &workspace.files;
    files.reader.is_busy()
        || files.saver.is_busy()
        || files.sidecar_writer.is_busy()
        || files.watcher.reader.is_busy()
        || files.recovery.is_busy()
        || files.chooser.as_ref().is_some_and(|chooser| chooser.lister.is_busy())
}
