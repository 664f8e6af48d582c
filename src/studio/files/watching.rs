//! Noticing that another program has changed a file.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use egui::Context;
use notify::event::{EventKind, ModifyKind};
use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};

use super::questions::Question;
use crate::formats::MAX_DATA_BYTES;
use crate::source::ReadError;
use crate::studio::Studio;
use crate::studio::document::{BufferId, Change, Stored};
use crate::studio::worker::Worker;

/// Other programs save in several steps, which should be seen as one.
const SETTLING: Duration = Duration::from_millis(60);

#[derive(Default)]
pub struct Watcher {
    /// The document and the paths that are watched.
    watched: (u64, Vec<PathBuf>),
    source: Option<RecommendedWatcher>,
    signals: Arc<Signals>,
    pub reader: Worker<Vec<Difference>>,
}

#[derive(Default)]
struct Signals {
    changed: AtomicBool,
    /// Any new file in a watched folder may be the one that the model lacks.
    created: AtomicBool,
}

pub struct Difference {
    buffer: BufferId,
    /// What the file was compared with.
    original: Arc<str>,
    /// `None` if the file has gone.
    found: Option<Stored>,
}

/// Folders are watched rather than files, since a file that is saved atomically is a new file.
fn watch(ctx: Context, paths: &[PathBuf], signals: Arc<Signals>) -> Option<RecommendedWatcher> {
    let real = paths
        .iter()
        .flat_map(|path| [Some(path.clone()), path.canonicalize().ok()])
        .flatten()
        .collect::<Vec<_>>();
    let names: BTreeSet<OsString> = real.iter().filter_map(|path| path.file_name().map(Into::into)).collect();
    let handler = move |event: notify::Result<notify::Event>| {
        let Some(event) = event.ok().filter(|event| !event.kind.is_access()) else { return };
        let is_ours = event.need_rescan()
            || event.paths.iter().any(|path| path.file_name().is_some_and(|name| names.contains(name)));
        let is_new = matches!(event.kind, EventKind::Create(_) | EventKind::Modify(ModifyKind::Name(_)));
        if is_ours || is_new {
            if is_ours { &signals.changed } else { &signals.created }.store(true, Relaxed);
            ctx.request_repaint();
        }
    };
    let mut watcher = notify::recommended_watcher(handler).ok()?;
    for folder in real.iter().filter_map(|path| path.parent()).collect::<BTreeSet<_>>() {
        // Where watching fails, the check on coming back to the window remains.
        let _ = watcher.watch(folder, RecursiveMode::NonRecursive);
    }
    Some(watcher)
}

pub fn poll(studio: &mut Studio) {
    let (document, files) = (&mut studio.document, &mut studio.files);
    let watcher = &mut files.watcher;
    let stored = || document.buffers().filter(|(_, buffer)| buffer.is_stored);
    let watched = (document.id(), stored().map(|(_, buffer)| buffer.path.clone()).collect::<Vec<_>>());
    let is_new = watched != watcher.watched;
    if is_new {
        watcher.reader.cancel();
        watcher.source = (!watched.1.is_empty())
            .then(|| watch(studio.ctx.clone(), &watched.1, watcher.signals.clone()))
            .flatten();
        watcher.watched = watched;
    }
    let came_back = studio.ctx.input(|input| input.events.contains(&egui::Event::WindowFocused(true)));
    watcher.signals.changed.fetch_or((is_new || came_back) && stored().next().is_some(), Relaxed);

    let differences = watcher.reader.poll().and_then(Result::ok).unwrap_or_default();
    let is_free = !files.saver.is_busy() && files.question.is_none();
    watcher.signals.changed.fetch_or(!is_free && !differences.is_empty(), Relaxed);
    if is_free
        && differences.is_empty()
        && !watcher.reader.is_busy()
        && watcher.signals.changed.swap(false, Relaxed)
    {
        let known: Vec<_> = stored()
            .map(|(id, buffer)| (id, buffer.path.clone(), buffer.original().clone(), buffer.is_missing))
            .collect();
        watcher.reader.start(&studio.ctx, move |_| {
            let read = || {
                known
                    .iter()
                    .filter_map(|(id, path, original, was_missing)| {
                        difference(*id, path, original, *was_missing)
                    })
                    .collect::<Vec<_>>()
            };
            if read().is_empty() {
                return vec![];
            }
            std::thread::sleep(SETTLING);
            read()
        });
    }
    if watcher.signals.created.swap(false, Relaxed)
        && document.loaded().is_some_and(|loaded| loaded.model.is_none())
    {
        document.reload();
    }
    for difference in differences.into_iter().filter(|_| is_free) {
        notice(studio, difference);
    }
}

fn difference(
    buffer: BufferId,
    path: &std::path::Path,
    original: &Arc<str>,
    was_missing: bool,
) -> Option<Difference> {
    let found = match Stored::read(path, MAX_DATA_BYTES) {
        Ok(found) if was_missing || found.text != *original => Some(found),
        Err(ReadError::Missing) if !was_missing => None,
        _ => return None,
    };
    Some(Difference { buffer, original: original.clone(), found })
}

fn notice(studio: &mut Studio, Difference { buffer: id, original, found }: Difference) {
    let buffer = &mut studio.document[id];
    let name = buffer.name();
    if !Arc::ptr_eq(buffer.original(), &original) || studio.files.question.is_some() {
        studio.files.watcher.signals.changed.store(true, Relaxed);
        return studio.ctx.request_repaint();
    }
    match found {
        None => {
            buffer.is_missing = true;
            studio.notify(format!("{name} is no longer on disk. Save to write it again."));
        }
        Some(found) if found.text == original || found.text == *buffer.text() => {
            buffer.mark_stored(found.text)
        }
        Some(found) if *buffer.text() == original => {
            reload(studio, id, found);
            studio.notify(format!("Reloaded {name}, which changed on disk."));
        }
        Some(found) => studio.files.question = Some(Question::Conflict(id, found)),
    }
}

/// Undo brings back the text from before.
pub fn reload(studio: &mut Studio, id: BufferId, found: Stored) {
    studio.apply(Change::new("reloading").file(&studio.document[id].path, found.text.clone()));
    studio.document[id].format = found.format;
    studio.document[id].mark_stored(found.text);
}
