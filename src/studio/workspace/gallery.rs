//! Models that come from elsewhere than a `.ma`: the built-in samples and imported files. Also the variant that
//! the open model is compared with, since a sample may bring one.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use egui::{Key, Modifiers};
use serde::{Deserialize, Serialize};

use super::files::{self, Choice};
use super::{Action, Menu, MenuTarget, PaneId, Screen, Topic, Workspace, layout};
use crate::formats::{MAX_DATA_BYTES, cadmium_log, patterns};
use crate::import::{self, Imported};
use crate::library::{self, Sample, Variant};
use crate::platform::Worker;
use crate::source::{Disk, Sources, decode, file_name};

#[derive(Default)]
pub struct State {
    pub saved: Saved,

    importer: Worker<Result<Found, String>>,
}

/// What a file to import turned out to be.
enum Found {
    /// With a name for it.
    Model(String, Imported),
    Log(PathBuf),
}

#[derive(Clone)]
pub enum Command {
    /// Opens a copy of a built-in model.
    Open(&'static Sample),
    /// The open model is a copy of this one.
    Opened(&'static Sample),
    Import(PathBuf),
    Compare(Option<Variant>),
    /// Gives up a comparison that has failed, and leaves the panes where they are.
    AbandonComparison,
}

/// Its part of `MODEL.studio.ron`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    /// The built-in model that this began as, so that a saved copy keeps its page.
    pub sample: Option<String>,
    pub variant: Option<Variant>,
}

pub fn import_choice() -> Choice {
    static EXTENSIONS: LazyLock<Vec<&str>> =
        LazyLock::new(|| [&import::EXTENSIONS[..], &patterns::EXTENSIONS].concat());
    Choice::open("Import a scenario, a map, a raster or a pattern", &EXTENSIONS, Command::Import)
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let is_presenting = workspace.layout.is_presenting;
    table.extend([
        Action::new(Menu::File, 10, "Gallery", layout::Command::Show(Screen::Gallery))
            .key(Modifiers::NONE, Key::F2),
        Action::new(Menu::File, 10, "Import…", import_choice()),
        Action::new(Menu::View, 50, "Presentation mode", layout::Command::Present(!is_presenting))
            .key(Modifiers::NONE, Key::F5)
            .checked(is_presenting)
            .at(MenuTarget::PaneTab),
    ]);
    let open =
        |sample: &'static Sample| Action::new(Menu::File, 10, sample.page().title, Command::Open(sample));
    table.extend(library::samples().map(|sample| open(sample).submenu("Open from the gallery")));
    if workspace.run.snapshot().is_none() {
        return;
    }
    let chosen = workspace.gallery.saved.variant;
    let compare = |title, variant: Option<Variant>| {
        Action::new(Menu::View, 50, title, Command::Compare(variant))
            .submenu("Compare with")
            .checked(chosen.map(Variant::title) == variant.map(Variant::title))
    };
    table.extend(variants(workspace).into_iter().map(|variant| compare(variant.title(), Some(variant))));
    table.push(compare("Nothing", None));
}

/// What the running model can be compared with.
pub fn variants(workspace: &Workspace) -> Vec<Variant> {
    let of_run =
        workspace.run.snapshot().into_iter().flat_map(|snapshot| Variant::choices(&snapshot.simulation));
    workspace.tuning.earlier.iter().map(|_| Variant::BeforeEdit).chain(of_run).collect()
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    match command {
        Command::Open(sample) => {
            // The guide shows the page, which need not be saved with the copy.
            let files = sample.files().into_iter().filter(|(name, _)| !name.ends_with(".md")).collect();
            workspace.apply(files::Command::OpenCopy { files, then: vec![Command::Opened(sample).into()] });
        }
        Command::Opened(sample) => {
            workspace.gallery.saved.sample = Some(sample.name().into());
            if sample.lesson().is_some() {
                workspace.apply(layout::Command::Reveal(PaneId::TIMELINE));
            }
            // On a projector the timeline matters more than text.
            if !workspace.layout.is_presenting {
                workspace.apply(layout::Command::Reveal(PaneId::GUIDE));
            }
        }
        Command::Import(path) => workspace.gallery.importer.start(&workspace.ctx, move |_| {
            let found = if import::is_data(&path) { read_data(&path) } else { read_pattern(&path) };
            found.map_err(|cause| format!("Cannot import {}: {cause}.", path.display()))
        }),
        Command::AbandonComparison => workspace.gallery.saved.variant = None,
        Command::Compare(variant) => {
            workspace.gallery.saved.variant = variant;
            workspace.apply(layout::Command::Reveal(if variant.is_some() {
                PaneId::COMPARISON
            } else {
                PaneId::VIEWER
            }));
        }
    }
}

fn read_pattern(path: &Path) -> Result<Found, String> {
    let text = patterns::read(path)?;
    let imported = import::from_pattern(patterns::parse(&text).map_err(|cause| cause.to_string())?, None)?;
    Ok(Found::Model(format!("{}.ma", patterns::name_of(path).unwrap_or("pattern".into())), imported))
}

fn read_data(path: &Path) -> Result<Found, String> {
    let bytes = Disk::read_bytes(path, MAX_DATA_BYTES).map_err(|cause| cause.to_string())?;
    if cadmium_log::separator(&decode(&bytes[..bytes.len().min(200)]).0).is_some() {
        return Ok(Found::Log(path.into()));
    }
    let (model, mut sources) = (path.with_extension("ma"), Sources::default());
    match import::from_data(path, bytes, &model, &mut sources) {
        Ok(imported) => Ok(Found::Model(file_name(&model), imported)),
        Err(error) => Err(match error.span {
            Some(span) => format!("line {}: {}", sources.position(span).line, error.message),
            None => error.message,
        }),
    }
}

pub fn poll(workspace: &mut Workspace) {
    match workspace.gallery.importer.poll().map(Result::flatten) {
        Some(Ok(Found::Model(name, Imported { text, summary, notes, files }))) => {
            let notes = notes.iter().map(|note| super::words::capitalised(note));
            let notice =
                format!("Imported {}.", [summary].into_iter().chain(notes).collect::<Vec<_>>().join(". "));
            let then = vec![super::messages::Command::Notice(notice).into()];
            let files = [(name, text.into_bytes())]
                .into_iter()
                .chain(files)
                .map(|(name, bytes)| (name, bytes.into()));
            workspace.apply(files::Command::OpenBytes { files: files.collect(), then });
        }
        Some(Ok(Found::Log(path))) => workspace.apply(super::view::log::Command::Open(path)),
        Some(Err(problem)) => workspace.report_failure(Topic::Opening, problem),
        None => {}
    }
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.gallery.importer.is_busy()
}

pub fn save(workspace: &Workspace) -> Saved {
    let saved = workspace.gallery.saved.clone();
    Saved { variant: saved.variant.filter(|variant| *variant != Variant::BeforeEdit), ..saved }
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(workspace: &mut Workspace, saved: Saved) {
    workspace.gallery = State { saved, ..State::default() };
}

/// Called when the studio starts with no file: a sample lies open behind the gallery.
pub fn start(workspace: &mut Workspace) {
    if let Some(sample) = Sample::named("life") {
        workspace.apply(Command::Open(sample));
    }
}

/// Offered a dropped file that is no model, before the viewer is.
pub fn dropped(path: &Path) -> Option<super::Command> {
    (import::is_data(path) || patterns::name_of(path).is_some()).then(|| Command::Import(path.into()).into())
}
