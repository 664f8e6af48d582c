//! Asking where a file is that the model needs and that was found nowhere.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::questions::Question;
use super::{Choice, Command, opening};
use crate::source::{Edit, MissingFile, Sources, Span};
use crate::studio::workspace::document::{Buffer, Change, file_name};
use crate::studio::workspace::{Topic, Workspace};

#[derive(Clone)]
pub enum Missing {
    /// The text names it, in an `#include` or a clause.
    Named(Arc<Sources>, MissingFile),
    /// `MODEL.studio.ron` names it.
    Events(PathBuf),
    Palette(PathBuf),
}

#[derive(Default)]
pub struct State {
    /// Set for a model that has just been opened. A name that is half typed is no reason to ask.
    pub is_asking: bool,
    /// The one that `MODEL.studio.ron` names, if it could not be read.
    pub palette: Option<PathBuf>,
}

impl Missing {
    pub fn name(&self) -> String {
        match self {
            Self::Named(_, file) => file.name.clone(),
            Self::Events(path) | Self::Palette(path) => file_name(path),
        }
    }

    pub fn span(&self) -> Option<Span> {
        match self {
            Self::Named(_, file) => Some(file.span),
            Self::Events(_) | Self::Palette(_) => None,
        }
    }

    pub fn explanation(&self) -> String {
        let name = self.name();
        match self {
            Self::Named(..) => format!(
                "The model needs {name}, which is neither beside it nor in the working folder. \
                 If you find it in another folder, it is copied beside the model when you save."
            ),
            Self::Events(_) => format!("The model's external events were in {name}, which cannot be read."),
            Self::Palette(_) => format!("The model's colours were in {name}, which cannot be read."),
        }
    }

    /// Asks for the file, and puts it to use.
    pub fn choice(&self) -> Choice {
        let extensions: &[&str] = match self {
            Self::Named(..) => &[],
            Self::Events(_) => &["ev"],
            Self::Palette(_) => &["pal"],
        };
        let missing = self.clone();
        Choice::open(&format!("Find {}", self.name()), extensions, move |path| {
            Command::Supply(missing.clone(), path)
        })
    }
}

pub fn missing_files(workspace: &Workspace) -> Vec<Missing> {
    let document = &workspace.document;
    let Some(loaded) = document.loaded() else { return vec![] };
    let mut missing: Vec<Missing> = loaded
        .missing_files
        .iter()
        .map(|file| Missing::Named(loaded.sources.clone(), file.clone()))
        .collect();
    // Events are read only for a model with no errors, and a file that was read is open.
    if let Some(path) = document.events_path()
        && loaded.model.is_some()
        && document.find(path).is_none()
    {
        missing.push(Missing::Events(path.into()));
    }
    if let Some(path) = &workspace.files.missing.palette
        && document.find(path).is_none()
    {
        missing.push(Missing::Palette(path.clone()));
    }
    missing
}

/// Asks for one file after another, until none is missing or the user declines.
pub fn poll(workspace: &mut Workspace) {
    if workspace.document.is_loading() || workspace.files.reader.is_busy() {
        return;
    }
    let is_on_show = matches!(workspace.files.question, Some(Question::Missing(_)));
    let is_free = workspace.files.question.is_none() && workspace.files.chooser.is_none();
    if is_on_show || (is_free && workspace.files.missing.is_asking) {
        workspace.files.missing.is_asking = false;
        workspace.files.question = missing_files(workspace).into_iter().next().map(Question::Missing);
    }
}

/// Puts the file that the user found in the place of the missing one.
pub fn supply(workspace: &mut Workspace, missing: Missing, found: Buffer) {
    workspace.messages.resolve(Topic::Opening);
    workspace.files.missing.is_asking = true;
    match missing {
        Missing::Named(sources, file) => supply_named(workspace, &sources, file, found),
        Missing::Events(_) => opening::adopt(workspace, found),
        Missing::Palette(_) => {
            workspace.files.missing.palette = None;
            workspace.document.has_unsaved_extras = true;
            opening::adopt(workspace, found);
        }
    }
}

/// A file in the model's folder is named where it lies. Any other is copied there, so that the model stays whole.
fn supply_named(workspace: &mut Workspace, sources: &Sources, file: MissingFile, found: Buffer) {
    let document = &workspace.document;
    let change = Change::new("finding a file");
    let renaming = |name: &str| [Edit { span: file.span, text: name.into() }];
    let (change, notice) = if let Some(name) = name_within(document.folder(), &found.path) {
        (change.edits(sources, renaming(&name)), format!("The model now names {name}."))
    } else if name_within(document.folder(), &file.path).is_some() {
        (
            change.file(&file.path, found.text().clone()),
            format!("Saving writes {} beside the model.", file.name),
        )
    } else {
        let name = unused_name(workspace, &found.name());
        let copy = change.file(document.folder().join(&name), found.text().clone());
        (copy.edits(sources, renaming(&name)), format!("Saving writes {name} beside the model."))
    };
    workspace.apply(change);
    workspace.notify(notice);
}

/// Signs that would end a file's name in a clause or an `#include`, or lead to another folder.
const RESERVED: [char; 9] = ['%', '#', '(', ')', '[', ']', ':', '"', '\\'];

/// What the text can call `path`, if that lies in `folder` or below it.
fn name_within(folder: &Path, path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.strip_prefix(folder).ok()?.components() {
        match part {
            Component::Normal(name) if !name.to_str()?.contains(RESERVED) => parts.push(name.to_str()?),
            _ => return None,
        }
    }
    Some(parts.join("/"))
}

fn unused_name(workspace: &Workspace, wanted: &str) -> String {
    let document = &workspace.document;
    let wanted = wanted.replace(RESERVED, "_");
    let mut name = wanted.clone();
    for number in 2.. {
        let path = document.folder().join(&name);
        if document.find(&path).is_none() && !(document.is_on_disk() && crate::platform::disk::exists(&path))
        {
            break;
        }
        name = format!("{number}-{wanted}");
    }
    name
}
