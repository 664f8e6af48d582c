//! Opening and saving.

mod atomic;
mod chooser;
mod sidecar;

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

pub use atomic::write_atomically;
pub use chooser::Choice;
use egui::{Context, Key, Modifiers};
use sidecar::Sidecar;

use super::document::{Buffer, Document, Stored, has_extension};
use super::{Action, Commands, Menu, Pane, Studio, layout, widgets};

#[derive(Default)]
pub struct State {
    choice: Option<(Choice, RefCell<String>)>,
}

#[derive(Clone)]
pub enum Command {
    Open(PathBuf),
    /// Opens named texts as a model that is not on disk. The first is the `.ma`; a `.studio.ron` is restored.
    /// `then` follows once it is open, which the user may refuse in order to keep unsaved work.
    OpenCopy {
        files: Vec<(String, Arc<str>)>,
        then: Vec<super::Command>,
    },
    /// Opens a file in a tab beside the model.
    OpenCompanion(PathBuf),
    Choose(Choice),
    CancelChoice,
}

pub fn actions(_studio: &Studio, table: &mut Vec<Action>) {
    let open = Choice::open("Open a model", &["ma"], Command::Open);
    table.push(Action::new(Menu::File, 20, "Open…", open).key(Modifiers::COMMAND, Key::O));
}

pub fn apply(studio: &mut Studio, command: Command) {
    let read = |path: PathBuf| Stored::read(&path, 1 << 30).map(|stored| Buffer::stored(path, stored));
    match command {
        Command::Open(path) => match read(std::path::absolute(&path).unwrap_or(path)) {
            Ok(buffer) => open(studio, vec![buffer], Sidecar::default()),
            Err(cause) => studio.report_error(format!("Cannot open the model: {cause}")),
        },
        Command::OpenCopy { files, then } => {
            let (sidecars, buffers): (Vec<_>, _) = files
                .into_iter()
                .map(|(name, text)| Buffer::new(name.into(), text))
                .partition(|buffer| has_extension(&buffer.path, "ron"));
            let sidecar = sidecars.first().and_then(|buffer| ron::from_str(buffer.text()).ok());
            open(studio, buffers, sidecar.unwrap_or_default());
            studio.apply(super::Command::Many(then));
        }
        Command::OpenCompanion(path) => match read(path) {
            Ok(buffer) => drop(studio.document.add(buffer)),
            Err(cause) => studio.report_error(format!("Cannot open the file: {cause}")),
        },
        Command::Choose(choice) => studio.files.choice = Some((choice, RefCell::default())),
        Command::CancelChoice => studio.files.choice = None,
    }
}

fn open(studio: &mut Studio, buffers: Vec<Buffer>, sidecar: Sidecar) {
    studio.document = Document::new(buffers);
    studio.editor = Default::default();
    studio.apply(layout::Command::Focus(Pane::Viewer));
    sidecar.restore(studio);
}

pub fn poll(_studio: &mut Studio) {}

pub fn is_busy(_studio: &Studio) -> bool {
    false
}

pub fn dialogs(studio: &Studio, ctx: &Context, out: &mut Commands) {
    let Some((choice, typed)) = &studio.files.choice else { return };
    let cancelled = widgets::modal(ctx, &choice.title, 460.0, |ui| {
        let mut typed = typed.borrow_mut();
        widgets::labelled(ui.text_edit_singleline(&mut *typed), "Path").request_focus();
        if ui.input(|input| input.key_pressed(Key::Enter)) {
            out.push(Command::CancelChoice);
            out.push((choice.then)(typed.as_str().into()));
        }
    });
    if cancelled {
        out.push(Command::CancelChoice);
    }
}
