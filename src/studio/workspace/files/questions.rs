//! What the user is asked before any work could be lost.

use std::path::{Component, Path, PathBuf};

use super::missing::Missing;
use super::opening::{self, Leaving};
use super::recovery::AbandonedDraft;
use super::{Command, saving, watching};
use crate::studio::workspace::document::{self, Buffer, BufferId, EventFile, Stored};
use crate::studio::workspace::{Topic, Workspace};

pub enum Question {
    Unsaved(Leaving),
    Replace {
        target: PathBuf,
        names: Vec<String>,
    },
    /// A file was changed both here and on disk.
    Conflict(BufferId, Stored),
    Recover(Box<AbandonedDraft>),
    NewFile(String),
    Missing(Missing),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Yes,
    No,
    Cancel,
}

pub fn answer(workspace: &mut Workspace, answer: Answer) {
    let Some(question) = workspace.files.question.take() else { return };
    match (question, answer) {
        (Question::Unsaved(leaving), Answer::Yes) => {
            workspace.files.after_save = Some(leaving);
            saving::save(workspace);
        }
        (Question::Unsaved(leaving), Answer::No) => opening::go(workspace, leaving),
        (Question::Replace { target, .. }, Answer::Yes) => saving::start(workspace, target, true),
        (Question::Conflict(buffer, found), Answer::No) => watching::reload(workspace, buffer, found),
        (Question::Conflict(buffer, found), Answer::Yes) => {
            workspace.document[buffer].mark_stored(found.text)
        }
        (Question::Recover(abandoned), Answer::Yes) => {
            opening::leave(workspace, Leaving::Recovered(abandoned))
        }
        (Question::Recover(abandoned), Answer::No) => abandoned.discard(),
        (Question::NewFile(name), Answer::Yes) => new_file(workspace, name.trim()),
        (Question::Missing(missing), Answer::Yes) => workspace.apply(missing.choice()),
        (Question::Missing(_), Answer::No) => workspace.apply(document::Command::UseEvents(EventFile::None)),
        _ => workspace.files.after_save = None,
    }
}

fn new_file(workspace: &mut Workspace, name: &str) {
    let path = workspace.document.folder().join(name);
    if !matches!(Path::new(name).components().collect::<Vec<_>>()[..], [Component::Normal(_)]) {
        workspace.report_failure(Topic::Opening, "A new file needs a plain name, such as rules.inc.");
    } else if workspace.document.is_on_disk() && crate::platform::disk::exists(&path) {
        workspace.apply(Command::OpenCompanion(path));
    } else {
        opening::add_companion(workspace, Buffer::new(path, "".into()));
    }
}
