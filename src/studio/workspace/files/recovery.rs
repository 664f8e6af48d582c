//! A copy of unsaved work, kept up to date so that a crash loses none of it.
//!
//! Each running studio holds a lock on `NAME.lock` beside its `NAME.ron`. The system drops the lock however the
//! program ends, so a copy whose lock is free has been left behind.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::opening::{self, Opened};
use super::questions::Question;
use super::sidecar::Sidecar;
use crate::formats::versioned::{self, Version};
use crate::platform::disk::{self, Lock};
use crate::platform::{Instant, Worker, write_atomically};
use crate::source::TextFormat;
use crate::studio::workspace::document::{Buffer, BufferId, Change, Stored, file_name, has_extension};
use crate::studio::workspace::{Topic, Workspace};

#[derive(Serialize, Deserialize)]
struct Draft {
    version: Version,
    /// The model first.
    files: Vec<DraftFile>,
    /// As text, so that a fault in it cannot take the files with it.
    sidecar: String,
    /// Each with its name, in Base64.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    attachments: Vec<(String, String)>,
}

#[derive(Serialize, Deserialize)]
struct DraftFile {
    path: PathBuf,
    text: Arc<str>,
    /// What the file on disk held, to tell whether it has changed since.
    stored: Option<Arc<str>>,
    format: TextFormat,
}

/// A place for a draft, locked for as long as this lives.
struct Slot {
    path: PathBuf,
    _lock: Lock,
}

/// Unsaved work that was left by a studio which is no longer running.
pub struct AbandonedDraft {
    slot: Slot,
    draft: Draft,
}

#[derive(Default)]
pub struct Recovery {
    folder: Option<PathBuf>,
    slot: Option<Slot>,
    /// The document and the count of its changes in the draft; `None` while there is no unsaved work.
    written: Option<(u64, u64)>,
    writer: Worker<io::Result<()>>,
    finder: Worker<Vec<Result<AbandonedDraft, String>>>,
    abandoned_drafts: Vec<AbandonedDraft>,
    has_failed: bool,
}

impl Slot {
    fn take(path: PathBuf) -> io::Result<Self> {
        Ok(Self { _lock: Lock::take(&path.with_extension("lock"))?, path })
    }

    fn new(folder: &Path) -> io::Result<Self> {
        disk::make_folders(folder)?;
        Self::take(Lock::unused_path(folder)?.with_extension("ron"))
    }

    fn remove(self) {
        let path = self.path.clone();
        // What cannot be removed is offered once more, which does no harm.
        let _ = disk::remove(&path);
        drop(self);
        let _ = disk::remove(path.with_extension("lock"));
    }
}

impl AbandonedDraft {
    pub fn name(&self) -> String {
        file_name(&self.draft.files[0].path)
    }

    pub fn discard(self) {
        self.slot.remove();
    }
}

impl Recovery {
    pub fn is_busy(&self) -> bool {
        self.writer.is_busy() || self.finder.is_busy()
    }
}

pub fn start(workspace: &mut Workspace, folder: PathBuf) {
    workspace.files.recovery.folder = Some(folder.clone());
    workspace.files.recovery.finder.start(&workspace.ctx, move |_| {
        let locks = disk::list(&folder).into_iter().map(|name| folder.join(name));
        let slots = locks.filter(|path| has_extension(path, "ron")).filter_map(|path| Slot::take(path).ok());
        slots.filter_map(|slot| read(slot).transpose()).collect()
    });
}

fn read(slot: Slot) -> Result<Option<AbandonedDraft>, String> {
    match versioned::read::<Draft>(&slot.path) {
        Ok(draft) => {
            Ok(draft.filter(|draft| !draft.files.is_empty()).map(|draft| AbandonedDraft { slot, draft }))
        }
        Err(problem) => {
            // Under another name it is kept, and reported only once.
            let kept = slot.path.with_extension("ron.bak");
            let kept = if disk::rename(&slot.path, &kept).is_ok() { kept } else { slot.path };
            Err(format!("Unsaved work was found, but {problem} It is kept as {}.", kept.display()))
        }
    }
}

fn draft(workspace: &Workspace) -> Draft {
    let wanted = workspace
        .document
        .buffers()
        .filter(|(id, buffer)| *id == BufferId::MODEL || buffer.is_dirty() || !buffer.is_stored);
    let files = wanted.map(|(_, buffer)| DraftFile {
        path: buffer.path.to_string_lossy().into_owned().into(),
        text: buffer.text().clone(),
        stored: if buffer.is_stored { Some(buffer.original().clone()) } else { None },
        format: buffer.format.clone(),
    });
    Draft {
        version: Version::default(),
        files: files.collect(),
        attachments: vec![],
        sidecar: versioned::print(&Sidecar::of(workspace)).unwrap_or_default(),
    }
}

pub fn poll(workspace: &mut Workspace) {
    for found in workspace.files.recovery.finder.poll().and_then(Result::ok).unwrap_or_default() {
        match found {
            Ok(abandoned) => workspace.files.recovery.abandoned_drafts.push(abandoned),
            Err(problem) => workspace.report_failure(Topic::Start, problem),
        }
    }
    if workspace.files.question.is_none() {
        workspace.files.question = workspace
            .files
            .recovery
            .abandoned_drafts
            .pop()
            .map(|abandoned| Question::Recover(Box::new(abandoned)));
    }
    let finished = workspace.files.recovery.writer.poll().and_then(Result::ok);
    if let Some(Ok(())) = finished {
        workspace.files.recovery.has_failed = false;
        workspace.messages.resolve(Topic::Recovery);
    }
    if let Err(cause) = finished.unwrap_or(Ok(())).and(keep_up(workspace))
        && !std::mem::replace(&mut workspace.files.recovery.has_failed, true)
    {
        workspace.report_failure(
            Topic::Recovery,
            format!("No copy of your unsaved work can be kept ({cause}), so save often."),
        );
    }
}

fn keep_up(workspace: &mut Workspace) -> io::Result<()> {
    let document = &workspace.document;
    let wanted = if document.is_dirty() && !workspace.files.may_close {
        Some((document.id(), document.changes()))
    } else {
        None
    };
    if workspace.files.recovery.writer.is_busy() || workspace.files.recovery.written == wanted {
        return Ok(());
    }
    let draft = wanted.map(|_| draft(workspace));
    let attachments = document.attachments.clone();
    let recovery = &mut workspace.files.recovery;
    recovery.written = wanted;
    let (Some(mut draft), Some(folder)) = (draft, &recovery.folder) else {
        if let Some(old) = recovery.slot.take() {
            old.remove();
        }
        return Ok(());
    };
    let slot = recovery.slot.take().map_or_else(|| Slot::new(folder), Ok)?;
    let path = recovery.slot.insert(slot).path.clone();
    recovery.writer.start(&workspace.ctx, move |_| {
        let start = Instant::now();
        draft
            .attachments
            .extend(attachments.into_iter().map(|(name, bytes)| (name, BASE64_STANDARD.encode(bytes))));
        write_atomically(&path, versioned::print(&draft)?.as_bytes())?;
        // Resting for as long as the writing took keeps a huge file from taking up the whole machine.
        crate::platform::sleep(start.elapsed().min(Duration::from_secs(1)));
        Ok(())
    });
    Ok(())
}

/// Leaves a draft behind only if the window was closed on unsaved work without the user's word.
pub fn close(workspace: &mut Workspace) {
    workspace.files.recovery.writer.finish();
    // There is no window left to report a failure in.
    let _ = keep_up(workspace);
    workspace.files.recovery.writer.finish();
}

pub fn recover(workspace: &mut Workspace, AbandonedDraft { slot, draft }: AbandonedDraft) {
    let mut buffers = Vec::new();
    let mut change = Change::new("recovering");
    for DraftFile { path, text, stored, format } in draft.files {
        buffers.push(match stored {
            Some(stored) => Buffer::stored(path.clone(), Stored { text: stored, format }),
            None => Buffer::new(path.clone(), text.clone()),
        });
        change = change.file(path, text);
    }
    let sidecar = versioned::parse(&draft.sidecar);
    let problem = sidecar
        .as_ref()
        .err()
        .map(|cause| format!("The views and injected events were not recovered: {cause}."));
    let decoded = |(name, text): (String, String)| Some((name, BASE64_STANDARD.decode(text).ok()?.into()));
    let attachments = draft.attachments.into_iter().filter_map(decoded).collect();
    opening::install(
        workspace,
        Opened { buffers, attachments, sidecar: sidecar.unwrap_or_default(), problem },
    );
    workspace.apply(change);
    workspace.document.has_unsaved_extras = true;
    // The old draft becomes ours, so at no moment is the work in memory alone.
    let recovery = &mut workspace.files.recovery;
    recovery.writer.finish();
    if let Some(old) = recovery.slot.replace(slot) {
        old.remove();
    }
    // Any others wait for the next start, rather than each pushing out the last.
    recovery.abandoned_drafts.clear();
}
