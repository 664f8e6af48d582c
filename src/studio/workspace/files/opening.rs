//! Reading a model, and putting it in the place of the open one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Command;
use super::missing::{self, Missing};
use super::questions::Question;
use super::recovery::{self, AbandonedDraft};
use super::sidecar::{self, Sidecar};
use crate::formats::MAX_DATA_BYTES;
use crate::formats::raster::RasterFormat;
use crate::formats::versioned;
use crate::platform::{desktop, disk};
use crate::source::{Disk, text_of};
use crate::studio::workspace::document::{
    self, Attachment, Buffer, Document, EventFile, Stored, file_name, has_extension,
};
use crate::studio::workspace::{self, Broadcast, PaneId, Topic, Workspace, gallery, layout, view};
use crate::syntax::MAX_MODEL_BYTES;

const MOST_RECENT: usize = 10;

/// A model that is ready to take the place of the open one.
pub struct Opened {
    pub buffers: Vec<Buffer>,
    pub attachments: Vec<Attachment>,
    pub sidecar: Sidecar,
    /// Why the `.studio.ron` was left out.
    pub problem: Option<String>,
}

pub enum Read {
    Model(Box<Opened>),
    Companion(Buffer),
    Attachment(Attachment),
    Missing(Missing, Buffer),
}

/// What is to happen once the open model has been saved or discarded.
pub enum Leaving {
    For(Box<Opened>, Vec<workspace::Command>),
    Recovered(Box<AbandonedDraft>),
    Quit,
}

fn read(path: &Path, limit: u64) -> Result<Buffer, String> {
    let failed = |cause: &dyn std::fmt::Display| format!("Cannot open {}: {cause}.", path.display());
    let path = disk::absolute(path).map_err(|cause| failed(&cause))?;
    Stored::read(&path, limit).map(|stored| Buffer::stored(path, stored)).map_err(|cause| failed(&cause))
}

/// The model knows it as `name`.
fn read_attachment(path: &Path, name: String) -> Result<Read, String> {
    match Disk::read_bytes(path, MAX_DATA_BYTES) {
        Ok(bytes) => Ok(Read::Attachment((name, bytes.into()))),
        Err(cause) => Err(format!("Cannot open {}: {cause}.", path.display())),
    }
}

pub fn open(workspace: &mut Workspace, path: PathBuf) {
    workspace.files.reader.start(&workspace.ctx, move |_| {
        let mut buffers = vec![read(&path, MAX_MODEL_BYTES)?];
        let (sidecar, problem): (Sidecar, _) = match versioned::read(&sidecar::path_for(&buffers[0].path)) {
            Ok(sidecar) => (sidecar.unwrap_or_default(), None),
            Err(problem) => {
                (Sidecar::default(), Some(format!("{problem} Saving keeps a copy of it, ending in .bak.")))
            }
        };
        let palette = sidecar.palette.as_ref().map(|name| buffers[0].path.with_file_name(name));
        buffers.extend(palette.and_then(|path| read(&path, MAX_MODEL_BYTES).ok()));
        Ok(Read::Model(Box::new(Opened { buffers, attachments: vec![], sidecar, problem })))
    });
}

/// As [`open_copy`], for files that are not all text.
pub fn open_bytes(workspace: &mut Workspace, files: Vec<Attachment>, then: Vec<workspace::Command>) {
    let (mut texts, mut attachments) = (Vec::new(), Vec::new());
    for (name, bytes) in files {
        match text_of(&bytes) {
            Ok(text) if !is_binary(name.as_ref()) => texts.push((name, text.into())),
            _ => attachments.push((name, bytes)),
        }
    }
    open_copy(workspace, texts, attachments, then);
}

fn is_binary(path: &Path) -> bool {
    RasterFormat::of(path).is_some_and(RasterFormat::is_binary)
}

pub fn open_copy(
    workspace: &mut Workspace,
    files: Vec<(String, Arc<str>)>,
    attachments: Vec<Attachment>,
    then: Vec<workspace::Command>,
) {
    let buffers = files.into_iter().map(|(name, text)| Buffer::new(name.into(), text));
    let (sidecars, buffers): (Vec<_>, _) = buffers.partition(|buffer| has_extension(&buffer.path, "ron"));
    let sidecar = sidecars.first().map(|file| {
        versioned::parse(file.text()).map_err(|cause| format!("{} was not read: {cause}.", file.name()))
    });
    let problem = sidecar.as_ref().and_then(|sidecar| sidecar.as_ref().err().cloned());
    let sidecar = sidecar.and_then(Result::ok).unwrap_or_default();
    leave(workspace, Leaving::For(Box::new(Opened { buffers, attachments, sidecar, problem }), then));
}

pub fn open_companion(workspace: &mut Workspace, path: PathBuf) {
    if is_binary(&path) {
        return workspace
            .files
            .reader
            .start(&workspace.ctx, move |_| read_attachment(&path, file_name(&path)));
    }
    workspace.files.reader.start(&workspace.ctx, move |_| read(&path, MAX_DATA_BYTES).map(Read::Companion));
}

pub fn open_missing(workspace: &mut Workspace, missing: Missing, path: PathBuf) {
    if is_binary(&path) {
        return workspace.files.reader.start(&workspace.ctx, move |_| read_attachment(&path, missing.name()));
    }
    let read = move || read(&path, MAX_DATA_BYTES).map(|buffer| Read::Missing(missing, buffer));
    workspace.files.reader.start(&workspace.ctx, move |_| read());
}

/// Opens a file as what its name says it is.
pub fn open_any(workspace: &mut Workspace, path: PathBuf) {
    let is = |extensions: &[&str]| extensions.iter().any(|extension| has_extension(&path, extension));
    let model = workspace.document[document::BufferId::MODEL].text();
    let is_named_by_model = !super::relocation::mentions(model, &file_name(&path)).is_empty();
    let elsewhere = || gallery::dropped(&path).or_else(|| view::dropped(&path));
    let command = if is(&["ma"]) {
        Command::Open(path).into()
    } else if is(&["inc", "val", "map", "var", "ports", "ev", "pal"]) || is_named_by_model {
        Command::OpenCompanion(path).into()
    } else {
        elsewhere().unwrap_or_else(|| Command::Open(path.clone()).into())
    };
    workspace.apply(command);
}

pub fn poll(workspace: &mut Workspace) {
    // Of several files the model is the one to open, and it brings the others with it.
    let dropped = workspace.ctx.input_mut(|input| std::mem::take(&mut input.raw.dropped_files));
    let dropped = dropped.iter().map(|file| file.path().into()).chain(desktop::dropped_files());
    if let Some(path) = dropped.min_by_key(|path: &PathBuf| !has_extension(path, "ma")) {
        open_any(workspace, path);
    }
    match workspace.files.reader.poll().map(Result::flatten) {
        Some(Ok(Read::Model(opened))) => leave(workspace, Leaving::For(opened, vec![])),
        Some(Ok(Read::Companion(buffer))) => adopt(workspace, buffer),
        Some(Ok(Read::Attachment(attachment))) => {
            let document = &mut workspace.document;
            document.attachments.retain(|(name, _)| *name != attachment.0);
            document.attachments.push(attachment);
            document.has_unsaved_extras = true;
            document.reload();
        }
        Some(Ok(Read::Missing(missing, buffer))) => missing::supply(workspace, missing, buffer),
        Some(Err(problem)) => workspace.report_failure(Topic::Opening, problem),
        None => {}
    }
}

/// Adds a file from disk. A model that is not on disk can reach a file only by its bare name.
pub fn adopt(workspace: &mut Workspace, buffer: Buffer) {
    if !workspace.document.is_on_disk() && workspace.document.find(buffer.name().as_ref()).is_none() {
        add_companion(workspace, Buffer::new(buffer.name().into(), buffer.text().clone()));
    } else {
        add_companion(workspace, buffer);
    }
}

pub fn add_companion(workspace: &mut Workspace, buffer: Buffer) {
    workspace.messages.resolve(Topic::Opening);
    let path = buffer.path.clone();
    let document = &mut workspace.document;
    let id = document.find(&path).unwrap_or_else(|| document.add(buffer));
    if has_extension(&path, "pal") {
        document.use_palette(id);
    } else if has_extension(&path, "ev") {
        workspace.notify(format!("The model now takes its external events from {}.", file_name(&path)));
        workspace.apply(document::Command::UseEvents(EventFile::Chosen(path)));
    } else {
        document.reload();
    }
    workspace.apply(Broadcast::ShowBuffer(id));
}

/// Asks first if there is unsaved work.
pub fn leave(workspace: &mut Workspace, leaving: Leaving) {
    if workspace.document.is_dirty() {
        workspace.files.question = Some(Question::Unsaved(leaving));
    } else {
        super::saving::update_sidecar(workspace);
        go(workspace, leaving);
    }
}

pub fn go(workspace: &mut Workspace, leaving: Leaving) {
    match leaving {
        Leaving::For(opened, then) => {
            install(workspace, *opened);
            workspace.apply(workspace::Command::Many(then));
        }
        Leaving::Recovered(abandoned) => recovery::recover(workspace, *abandoned),
        Leaving::Quit => {
            workspace.files.may_close = true;
            workspace.ctx.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }
}

pub fn install(workspace: &mut Workspace, opened: Opened) {
    workspace.document = Document::new(opened.buffers);
    workspace.document.attachments = opened.attachments;
    workspace.announce_new_model();
    workspace.messages.forget_model();
    // These were about the model that has gone.
    workspace.files.question.take_if(|question| !matches!(question, Question::Recover(_)));
    workspace.files.after_save = None;
    workspace.files.chooser = None;
    remember(workspace);
    // The last model's guide is gone, and this one may have none.
    if !workspace.layout.is_presenting {
        workspace.apply(layout::Command::Reveal(PaneId::INSPECTOR));
    }
    workspace.apply(layout::Command::Focus(PaneId::VIEWER));
    let palette = opened.sidecar.palette.as_ref().map(|name| workspace.document.folder().join(name));
    workspace.files.missing = missing::State { is_asking: true, palette: None };
    if palette.as_ref().is_some_and(|path| workspace.document.find(path).is_none()) {
        workspace.files.missing.palette = palette;
    }
    opened.sidecar.restore(workspace);
    if let Some(problem) = opened.problem {
        workspace.report_failure(Topic::Saving, problem);
    }
}

pub fn remember(workspace: &mut Workspace) {
    let recent = &mut workspace.files.recent;
    let document = &workspace.document;
    if document.is_on_disk() {
        recent.retain(|path| path != document.path());
        recent.insert(0, document.path().into());
        recent.truncate(MOST_RECENT);
    }
}
