//! Saving a model with the files beside it. Every file is staged before any is replaced.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::questions::Question;
use super::relocation::relocate;
use super::sidecar::{self, Sidecar};
use super::{Choice, Command, opening};
use crate::formats::MAX_DATA_BYTES;
use crate::formats::versioned;
use crate::platform::{Fill, Staged, disk};
use crate::source::{Buffers, Disk, Files, ReadError, TextFormat, quoted_list};
use crate::studio::workspace::document::{BufferId, Change, Stored, file_name};
use crate::studio::workspace::{Topic, Workspace};

/// Everything that one save writes, fixed when it starts, since typing goes on meanwhile.
pub struct Plan {
    document: u64,
    changes: u64,
    target: PathBuf,
    files: Vec<File>,
    /// Files that are not text: where each is read from `source`, and where it goes.
    copies: Vec<[PathBuf; 2]>,
    source: Buffers,
    is_forced: bool,
    sidecar: Sidecar,
    /// The model's text as it stood, and the names in it that change with their files.
    base: Arc<str>,
    renamings: Vec<(std::ops::Range<usize>, String)>,
    left_behind: Vec<String>,
}

struct File {
    buffer: BufferId,
    path: PathBuf,
    text: Arc<str>,
    format: TextFormat,
    /// What may be replaced without asking.
    expected: Expected,
}

enum Expected {
    Nothing,
    Text(Arc<str>),
    Anything,
}

pub enum Failure {
    /// These files hold something that the user has not seen.
    WouldReplace(Vec<String>),
    Io(String, io::Error),
}

pub type Saved = (Plan, Result<(), Failure>);

pub fn ask_for_a_name(workspace: &Workspace) -> Choice {
    Choice::save("Save the model as", workspace.document.name(), &["ma"], Command::SaveAs)
}

pub fn save(workspace: &mut Workspace) {
    if workspace.document.is_on_disk() {
        start(workspace, workspace.document.path().into(), false);
    } else {
        workspace.apply(ask_for_a_name(workspace));
    }
}

/// The user has agreed to replace `target` if it is not the model's own path, and every file if `is_forced`.
pub fn start(workspace: &mut Workspace, target: PathBuf, is_forced: bool) {
    if workspace.files.saver.is_busy() {
        workspace.files.next_save =
            Some(if target == workspace.document.path() { Command::Save } else { Command::SaveAs(target) });
        return;
    }
    let document = &workspace.document;
    let relocation = relocate(document, &target);
    let model = &document[BufferId::MODEL];
    let mut model_text = model.text().to_string();
    for (range, name) in relocation.renamings.iter().rev() {
        model_text.replace_range(range.clone(), name);
    }
    let file = |(id, path): &(BufferId, PathBuf)| {
        let buffer = &document[*id];
        let is_model = *id == BufferId::MODEL;
        let is_there = buffer.is_stored && buffer.path == *path;
        let expected = if is_forced || (is_model && !is_there) {
            Expected::Anything
        } else if is_there {
            Expected::Text(buffer.original().clone())
        } else {
            Expected::Nothing
        };
        let text = if is_model { model_text.as_str().into() } else { buffer.text().clone() };
        if buffer.is_dirty() || !is_there {
            Some(File { buffer: *id, path: path.clone(), text, format: buffer.format.clone(), expected })
        } else {
            None
        }
    };
    let moved = |old: &Path| {
        relocation.paths.iter().find(|(id, _)| document[*id].path == old).map_or(old, |(_, new)| new).into()
    };
    let places = |name: PathBuf| [document.folder().join(&name), target.with_file_name(name)];
    let plan = Plan {
        copies: document
            .binary_files()
            .into_iter()
            .map(places)
            .filter(|[from, to]| from != to || !document.attachments.is_empty())
            .collect(),
        source: document.files(),
        is_forced,
        document: document.id(),
        changes: document.changes(),
        // The model comes last, so that it never names a file that is not there yet.
        files: relocation.paths.iter().rev().filter_map(file).collect(),
        sidecar: Sidecar::placed(workspace, &target, moved),
        target,
        base: model.text().clone(),
        renamings: relocation.renamings,
        left_behind: relocation.left_behind,
    };
    let fill = workspace.files.fill;
    workspace.files.saver.start(&workspace.ctx, move |_| {
        let result = write(&plan, fill);
        (plan, result)
    });
}

fn write(plan: &Plan, fill: Fill) -> Result<(), Failure> {
    let is_surprise = |file: &&File| match (&file.expected, Stored::read(&file.path, MAX_DATA_BYTES)) {
        (Expected::Anything, _) | (_, Err(ReadError::Missing | ReadError::Io(_))) => false,
        (Expected::Text(text), Ok(found)) if found.text == *text => false,
        (_, found) => !found.is_ok_and(|found| found.text == file.text),
    };
    let mut surprises: Vec<String> =
        plan.files.iter().filter(is_surprise).map(|file| file_name(&file.path)).collect();
    let mut copies = Vec::new();
    for [from, to] in &plan.copies {
        let bytes = plan.source.read_binary(from, MAX_DATA_BYTES);
        let bytes =
            bytes.map_err(|cause| Failure::Io(file_name(from), io::Error::other(cause.to_string())))?;
        if !plan.is_forced && Disk::read_bytes(to, MAX_DATA_BYTES).is_ok_and(|found| found != bytes) {
            surprises.push(file_name(to));
        }
        copies.push((to, bytes));
    }
    if !surprises.is_empty() {
        return Err(Failure::WouldReplace(surprises));
    }
    let failed = |path: &Path, cause| Failure::Io(file_name(path), cause);
    let mut staged = Vec::new();
    let path = sidecar::path_for(&plan.target);
    if versioned::read(&path).map(Option::unwrap_or_default).as_ref() != Ok(&plan.sidecar) {
        let text =
            versioned::back_up_if_unreadable::<Sidecar>(&path).and_then(|()| versioned::print(&plan.sidecar));
        staged.push((&path, text.and_then(|text| Staged::new(&path, text.as_bytes(), fill))));
    }
    for (path, bytes) in
        copies.into_iter().chain(plan.files.iter().map(|file| (&file.path, file.format.encode(&file.text))))
    {
        let folder = path.parent().map_or(Ok(()), disk::make_folders);
        staged.push((path, folder.and_then(|()| Staged::new(path, &bytes, fill))));
    }
    let staged = staged
        .into_iter()
        .rev()
        .map(|(path, file)| file.map(|file| (path, file)).map_err(|cause| failed(path, cause)));
    let staged = staged.collect::<Result<Vec<_>, _>>()?;
    let mut saved = vec![&plan.target];
    for (path, file) in staged.into_iter().rev() {
        file.commit().map_err(|cause| failed(path, cause))?;
        saved.extend((*path != plan.target).then_some(path));
    }
    saved.into_iter().for_each(|path| disk::hand_over(path));
    Ok(())
}

pub fn poll(workspace: &mut Workspace) {
    let Some(outcome) = workspace.files.saver.poll() else { return };
    let next = workspace.files.next_save.take();
    let problem = match outcome {
        Ok((plan, Ok(()))) if plan.document != workspace.document.id() => return,
        Ok((plan, Ok(()))) => {
            finish(workspace, plan);
            if let Some(next) = next {
                workspace.apply(next);
            } else if let Some(leaving) = workspace.files.after_save.take() {
                opening::leave(workspace, leaving);
            }
            return;
        }
        Ok((plan, Err(Failure::WouldReplace(names)))) => {
            if plan.document == workspace.document.id() {
                workspace.files.question = Some(Question::Replace { target: plan.target, names });
            }
            return;
        }
        Ok((_, Err(Failure::Io(name, cause)))) => format!("Cannot save {name}: {cause}"),
        Err(cause) => format!("Cannot save: {cause}"),
    };
    workspace.files.after_save = None;
    workspace.report_failure(
        Topic::Saving,
        format!("{problem}. Your work is still here; Save as can put it somewhere else."),
    );
}

fn finish(workspace: &mut Workspace, plan: Plan) {
    workspace.document.has_unsaved_extras &= workspace.document.changes() != plan.changes;
    let model = &workspace.document[BufferId::MODEL];
    let drift = model.drift_since(&plan.base);
    let rename = |change: Change, (range, name)| change.replace(model, drift.follow(range), name);
    workspace.apply(plan.renamings.into_iter().fold(Change::new("renaming files"), rename));
    for File { buffer, path, text, .. } in plan.files {
        workspace.document.relocate(buffer, path);
        workspace.document[buffer].mark_stored(text);
    }
    workspace.document.attachments.clear();
    opening::remember(workspace);
    workspace.report_success(Topic::Saving, format!("Saved {}.", workspace.document.name()));
    if !plan.left_behind.is_empty() {
        workspace.report_failure(
            Topic::Saving,
            format!("Not copied, being outside the model's folder: {}.", quoted_list(plan.left_behind)),
        );
    }
}

/// Brings a `.studio.ron` up to date on leaving a saved model. Merely looking at a model creates none.
pub fn update_sidecar(workspace: &mut Workspace) {
    if workspace.document.is_on_disk() {
        let path = sidecar::path_for(workspace.document.path());
        let sidecar = Sidecar::of(workspace);
        workspace.files.sidecar_writer.start(&workspace.ctx, move |_| {
            if versioned::read::<Sidecar>(&path).is_ok_and(|old| old.is_some_and(|old| old != sidecar)) {
                // Only views and watches are at stake, and the folder may well be read-only.
                let _ = versioned::write(&path, &sidecar);
            }
        });
    }
}
