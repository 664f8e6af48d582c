//! The open model as text: the `.ma`, the files beside it, and what they last loaded as.

mod buffer;
mod loading;
mod undo;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use egui::{Key, Modifiers};
use undo::{Effects, History};

use super::{Action, Broadcast, Menu, MenuTarget, Topic, Workspace};
use crate::model::{ExternalEvent, Loaded, Model};
use crate::platform::Worker;
use crate::source::Buffers;
use crate::syntax::Setting;

pub use crate::source::{file_name, has_extension};
pub use buffer::{Buffer, Drift, Shift, Stored};
pub use undo::Change;

/// Stays the same when a document is saved under another name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BufferId(usize);

impl BufferId {
    pub const MODEL: Self = Self(0);
}

/// A model that loaded without errors, and what it is fed.
#[derive(Clone)]
pub struct Runnable {
    pub model: Arc<Model>,
    pub events: Arc<[ExternalEvent]>,
    /// The [`Document::revision`] that it came from.
    pub revision: u64,
}

/// A file that is not text, by its name beside the model.
pub type Attachment = (String, Arc<[u8]>);

/// Where the external events come from.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum EventFile {
    /// The first file beside the model that fits it.
    #[default]
    Any,
    /// What `Any` led to. It is kept, so that a slip in that file shows as an error.
    Found(PathBuf),
    Chosen(PathBuf),
    None,
}

pub struct Document {
    id: u64,
    buffers: Vec<Buffer>,
    /// Rasters that are not text, until the model is saved. From then on they are read from disk.
    pub attachments: Vec<Attachment>,
    history: History,
    /// Rises with every change that may alter the model or its events.
    revision: u64,
    /// Counts every change, also those that leave the model as it is.
    changes: u64,
    /// Whether something was done that only `MODEL.studio.ron` can hold, such as injecting an event.
    pub has_unsaved_extras: bool,
    event_file: EventFile,
    /// Values that the model is loaded with in place of those in its text.
    trial: Vec<Setting>,
    palette: Option<BufferId>,
    loader: Worker<loading::Reply>,
    requested: u64,
    loaded: Option<(Arc<Loaded>, u64)>,
    runnable: Option<Runnable>,
}

impl Default for Document {
    fn default() -> Self {
        Self::new(vec![Buffer::new("untitled.ma".into(), "".into())])
    }
}

impl Document {
    /// The first buffer is the model. A document that is not on disk has a relative path.
    pub fn new(buffers: Vec<Buffer>) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            buffers,
            attachments: vec![],
            history: History::default(),
            revision: 1,
            changes: 0,
            has_unsaved_extras: false,
            event_file: EventFile::Any,
            trial: vec![],
            palette: None,
            loader: Worker::default(),
            requested: 0,
            loaded: None,
            runnable: None,
        }
    }

    /// Differs for every document that is opened.
    pub fn id(&self) -> u64 {
        self.id
    }

    pub fn path(&self) -> &Path {
        &self[BufferId::MODEL].path
    }

    pub fn folder(&self) -> &Path {
        self.path().parent().unwrap_or(Path::new(""))
    }

    pub fn name(&self) -> String {
        file_name(self.path())
    }

    pub fn is_on_disk(&self) -> bool {
        self.path().has_root()
    }

    pub fn is_dirty(&self) -> bool {
        self.has_unsaved_extras || self.buffers.iter().any(Buffer::is_dirty)
    }

    pub fn buffers(&self) -> impl Iterator<Item = (BufferId, &Buffer)> {
        let all = self.buffers.iter().enumerate().map(|(index, buffer)| (BufferId(index), buffer));
        all.filter(|(_, buffer)| !buffer.is_withdrawn)
    }

    pub fn find(&self, path: &Path) -> Option<BufferId> {
        self.buffers().find(|(_, buffer)| buffer.path == path).map(|(id, _)| id)
    }

    pub fn add(&mut self, buffer: Buffer) -> BufferId {
        self.buffers.push(buffer);
        BufferId(self.buffers.len() - 1)
    }

    /// The `.pal` that was chosen, or else the one opened or created last.
    pub fn palette(&self) -> Option<&Buffer> {
        let palettes = self.buffers().filter(|(_, buffer)| has_extension(&buffer.path, "pal"));
        palettes.max_by_key(|(id, _)| self.palette == Some(*id)).map(|(_, buffer)| buffer)
    }

    pub fn use_palette(&mut self, buffer: BufferId) {
        self.palette = Some(buffer);
    }

    pub fn event_file(&self) -> &EventFile {
        &self.event_file
    }

    pub fn trial(&self) -> &[Setting] {
        &self.trial
    }

    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Loads again, because something other than the buffers has changed.
    pub fn reload(&mut self) {
        self.revision += 1;
    }

    pub fn relocate(&mut self, buffer: BufferId, path: PathBuf) {
        let old = std::mem::replace(&mut self[buffer].path, path.clone());
        self.revision += u64::from(old != path);
        if let EventFile::Found(events) | EventFile::Chosen(events) = &mut self.event_file
            && *events == old
        {
            *events = path;
        }
    }

    /// The text as it stands, unsaved edits included, for a loader.
    pub fn files(&self) -> Buffers {
        self.laid_over(if self.is_on_disk() { Buffers::over_disk() } else { Buffers::default() })
    }

    /// The text as it was last saved or, for a copy, as it began.
    pub fn saved_files(&self) -> Buffers {
        self.buffers()
            .fold(self.files(), |files, (_, buffer)| files.with(&buffer.path, buffer.original().clone()))
    }

    /// The files in the model's folder that it reads and that are not text, each by its path from there.
    pub fn binary_files(&self) -> Vec<PathBuf> {
        let read = self.loaded().into_iter().flat_map(|loaded| &loaded.sources.binaries);
        let inside = read
            .filter_map(|(path, ..)| path.strip_prefix(self.folder()).ok())
            .filter(|rest| !rest.starts_with(".."));
        let all = inside
            .filter(|rest| !rest.has_root())
            .chain(self.attachments.iter().map(|(name, _)| name.as_ref()));
        all.map(PathBuf::from).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    fn laid_over(&self, mut files: Buffers) -> Buffers {
        self.attachments
            .iter()
            .for_each(|(name, bytes)| files.insert_bytes(self.folder().join(name), bytes.clone()));
        self.buffers().fold(files, |files, (_, buffer)| files.with(&buffer.path, buffer.text().clone()))
    }

    /// The last load, good or bad. A new one is a new `Arc`.
    pub fn loaded(&self) -> Option<&Arc<Loaded>> {
        self.loaded.as_ref().map(|(loaded, _)| loaded)
    }

    /// The last good load.
    pub fn runnable(&self) -> Option<&Runnable> {
        self.runnable.as_ref()
    }

    /// Whether [`Self::loaded`] lags behind the text.
    pub fn is_loading(&self) -> bool {
        self.requested != self.revision || self.loader.is_busy()
    }

    /// Whether the text has errors, so that [`Self::runnable`] shows an earlier one.
    pub fn is_out_of_date(&self) -> bool {
        self.runnable
            .as_ref()
            .zip(self.loaded.as_ref())
            .is_some_and(|(good, (_, last))| good.revision != *last)
    }

    pub fn events_path(&self) -> Option<&Path> {
        match &self.event_file {
            EventFile::Found(path) | EventFile::Chosen(path) => Some(path),
            EventFile::Any | EventFile::None => None,
        }
    }

    fn accept(&mut self, reply: loading::Reply) {
        for companion in reply.companions {
            if self.find(&companion.path).is_none() {
                self.add(companion);
            }
        }
        if let (EventFile::Any, Some(path)) = (&self.event_file, reply.events_path) {
            self.event_file = EventFile::Found(path);
        }
        self.loaded = Some((Arc::new(reply.loaded), reply.revision));
        self.runnable = reply.runnable.or(self.runnable.take());
    }
}

impl std::ops::Index<BufferId> for Document {
    type Output = Buffer;

    fn index(&self, id: BufferId) -> &Buffer {
        &self.buffers[id.0]
    }
}

impl std::ops::IndexMut<BufferId> for Document {
    fn index_mut(&mut self, id: BufferId) -> &mut Buffer {
        &mut self.buffers[id.0]
    }
}

#[derive(Clone)]
pub enum Command {
    Change(Change),
    Undo,
    Redo,
    UseEvents(EventFile),
    /// Runs the model with these values, and leaves its text alone.
    Try(Vec<Setting>),
    /// One that is open.
    UsePalette(PathBuf),
}

impl From<Change> for super::Command {
    fn from(change: Change) -> Self {
        Command::Change(change).into()
    }
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let document = &mut workspace.document;
    let is_undo_or_redo = matches!(command, Command::Undo | Command::Redo);
    let Effects { shifts, commands } = match command {
        Command::Change(change) => match document.change(change) {
            Some(effects) => effects,
            None => {
                return workspace
                    .notify("That part of the text has just changed, so nothing was done. Try again.");
            }
        },
        Command::Undo => document.undo().unwrap_or_default(),
        Command::Redo => document.redo().unwrap_or_default(),
        Command::Try(trial) => {
            document.revision += u64::from(trial != document.trial);
            document.trial = trial;
            return;
        }
        Command::UsePalette(path) => {
            document.palette = document.find(&path);
            document.has_unsaved_extras = true;
            document.changes += 1;
            return;
        }
        Command::UseEvents(file) => {
            document.event_file = file;
            document.has_unsaved_extras = true;
            document.changes += 1;
            document.reload();
            return;
        }
    };
    workspace.apply(Broadcast::TextChanged { shifts, is_undo_or_redo });
    workspace.apply(super::Command::Many(commands));
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let history = &workspace.document.history;
    // A text field has an undo of its own.
    let is_ours = !workspace.ctx.text_edit_focused();
    for (verb, step, command, modifiers) in [
        ("Undo", history.next_undo(), Command::Undo, Modifiers::COMMAND),
        ("Redo", history.next_redo(), Command::Redo, Modifiers::COMMAND | Modifiers::SHIFT),
    ] {
        let title = step.map_or(verb.into(), |step| format!("{verb} {step}"));
        let is_enabled = step.is_some() && (is_ours || workspace.window.shows_palette);
        table.push(
            Action::new(Menu::Edit, 10, title, command)
                .key(modifiers, Key::Z)
                .enabled(is_enabled)
                .at(MenuTarget::Text),
        );
    }
}

pub fn poll(workspace: &mut Workspace) {
    let document = &mut workspace.document;
    if document.requested != document.revision {
        document.requested = document.revision;
        let request = loading::Request {
            kinds: workspace.kinds.clone(),
            held: document.laid_over(Buffers::default()),
            files: document.files(),
            path: document.path().into(),
            events: document.event_file.clone(),
            trial: document.trial.clone(),
            wants_palette: document.palette().is_none(),
            revision: document.revision,
            earlier: document.runnable.as_ref().map(|runnable| runnable.model.clone()),
        };
        document.loader.start(&workspace.ctx, move |_| loading::load(&request));
    }
    match document.loader.poll() {
        Some(Ok(reply)) => {
            document.accept(reply);
            workspace.messages.resolve(Topic::Run);
        }
        Some(Err(cause)) => {
            workspace.report_error(format!("The model could not be loaded: {cause}. Your text is safe."))
        }
        None => {}
    }
}
