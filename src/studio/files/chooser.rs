//! Asking for a path: in the system's dialog, or in our own, where the path is typed or picked from a list.
//!
//! On a Linux desktop with no portal the system's dialog returns nothing at once, and ours takes its place.

use std::cell::{Cell, RefCell};
use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Align, Button, Context, Key, Layout, ScrollArea, TextEdit, Ui, vec2};

use crate::studio::document::{file_name, has_extension};
use crate::studio::worker::Worker;
use crate::studio::{self, Commands, Studio, theme, widgets};

/// Nobody cancels a dialog this soon, so it never appeared.
const TOO_SOON: Duration = Duration::from_millis(700);

/// A request for a path, and what to do with it. Nothing happens if the user cancels.
#[derive(Clone)]
pub struct Choice {
    title: String,
    extensions: &'static [&'static str],
    /// The name to offer when saving; `None` when opening.
    new_name: Option<String>,
    then: Arc<dyn Fn(PathBuf) -> studio::Command>,
    is_typed: bool,
}

impl Choice {
    pub fn open<C: Into<studio::Command>>(
        title: &str,
        extensions: &'static [&'static str],
        then: impl Fn(PathBuf) -> C + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            extensions,
            new_name: None,
            then: Arc::new(move |path| then(path).into()),
            is_typed: false,
        }
    }

    /// If the file exists, the user has agreed to replace it.
    pub fn save<C: Into<studio::Command>>(
        title: &str,
        name: impl Into<String>,
        extensions: &'static [&'static str],
        then: impl Fn(PathBuf) -> C + 'static,
    ) -> Self {
        Self { new_name: Some(name.into()), ..Self::open(title, extensions, then) }
    }

    /// Goes straight to our own dialog.
    pub(super) fn typed(self) -> Self {
        Self { is_typed: true, ..self }
    }
}

impl From<Choice> for studio::Command {
    fn from(choice: Choice) -> Self {
        super::Command::Choose(choice).into()
    }
}

pub struct Chooser {
    choice: Choice,
    /// Where a relative path starts.
    base: PathBuf,
    system: Worker<(Option<PathBuf>, Duration)>,
    typed: RefCell<String>,
    /// The characters to select from, once the path was set by other means than typing.
    select_from: Cell<Option<usize>>,
    listed: Option<PathBuf>,
    pub lister: Worker<Vec<String>>,
    /// The names in `listed`; those of folders end in a separator.
    entries: Vec<String>,
    problem: Option<String>,
    /// The existing file that the user has been warned about.
    to_replace: Option<PathBuf>,
}

#[derive(Clone)]
pub enum Command {
    TypeInstead,
    Accept,
    Cancel,
}

pub fn start(studio: &mut Studio, mut choice: Choice) {
    let recent = studio.files.recent.first().and_then(|path| path.parent()).map(Path::to_path_buf);
    let base = recent.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
    choice.is_typed |= !studio.files.has_system_dialogs;
    let mut system = Worker::default();
    if !choice.is_typed {
        let dialog = rfd::FileDialog::new().set_title(&choice.title).set_directory(&base);
        let either_case: Vec<String> =
            choice.extensions.iter().flat_map(|kind| [kind.to_string(), kind.to_uppercase()]).collect();
        let dialog = if either_case.is_empty() {
            dialog
        } else {
            dialog.add_filter(choice.extensions.join(", "), &either_case)
        };
        let name = choice.new_name.clone();
        system.start(&studio.ctx, move |_| {
            let start = Instant::now();
            let path = match name {
                Some(name) => dialog.set_file_name(name).save_file(),
                None => dialog.add_filter("All files", &["*"]).pick_file(),
            };
            (path, start.elapsed())
        });
    }
    let typed = base.join(choice.new_name.as_deref().unwrap_or_default()).to_string_lossy().into_owned();
    studio.files.chooser = Some(Chooser {
        choice,
        base,
        system,
        typed: typed.into(),
        // Typing then replaces the offer, with a whole path or with a name in the same folder.
        select_from: Some(0).into(),
        listed: None,
        lister: Worker::default(),
        entries: vec![],
        problem: None,
        to_replace: None,
    });
}

impl Chooser {
    /// The typed text up to and after its last separator, without the quotes that file managers copy.
    fn parts(&self) -> (PathBuf, String) {
        let typed = self.typed.borrow();
        let typed = typed.trim().trim_matches(['"', '\'']);
        let (folder, name) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
        let in_home = Path::new(folder)
            .strip_prefix("~")
            .ok()
            .zip(std::env::home_dir())
            .map(|(rest, home)| home.join(rest));
        (in_home.unwrap_or_else(|| self.base.join(folder)), name.into())
    }

    fn set_path(&self, path: &Path) {
        self.typed.replace(path.to_string_lossy().into_owned());
        self.select_from.set(Some(self.typed.borrow().chars().count()));
    }

    /// The path, once nothing more needs to be asked about it.
    fn settle(&mut self, mut path: PathBuf) -> Option<PathBuf> {
        self.problem = None;
        if path.is_dir() {
            self.set_path(&path.join(""));
            return None;
        }
        let is_new = self.choice.new_name.is_some();
        if let Some(extension) =
            self.choice.extensions.first().filter(|_| is_new && path.extension().is_none())
        {
            path.add_extension(extension);
        }
        self.problem = match () {
            _ if !path.parent().is_some_and(Path::is_dir) => Some("There is no such folder.".into()),
            _ if !is_new && !path.exists() => Some("There is no such file.".into()),
            _ if is_new && path.exists() && self.to_replace.replace(path.clone()).as_ref() != Some(&path) => {
                Some(format!("{} exists already. Save again to replace it.", file_name(&path)))
            }
            _ => return Some(path),
        };
        None
    }
}

fn finish(studio: &mut Studio, path: Option<PathBuf>) {
    match studio.files.chooser.take().zip(path) {
        Some((chooser, path)) => studio.apply((chooser.choice.then)(path)),
        None => studio.files.after_save = None,
    }
}

pub fn apply(studio: &mut Studio, command: Command) {
    let Some(chooser) = &mut studio.files.chooser else { return };
    match command {
        Command::TypeInstead => chooser.choice.is_typed = true,
        Command::Accept => {
            let (folder, name) = chooser.parts();
            if let Some(path) = chooser.settle(folder.join(name)) {
                finish(studio, Some(path));
            }
        }
        Command::Cancel => finish(studio, None),
    }
}

pub fn poll(studio: &mut Studio) {
    let Some(chooser) = &mut studio.files.chooser else { return };
    match chooser.system.poll() {
        Some(Ok((Some(path), _))) => {
            // The system has asked about replacing this very path, but not about one with an extension added.
            chooser.to_replace = Some(path.clone());
            chooser.set_path(&path);
            chooser.choice.is_typed = true;
            if let Some(path) = chooser.settle(path) {
                return finish(studio, Some(path));
            }
        }
        Some(Ok((None, took))) if took > TOO_SOON && !chooser.choice.is_typed => return finish(studio, None),
        Some(_) => chooser.choice.is_typed = true,
        None => {}
    }
    let (folder, extensions) = (chooser.parts().0, chooser.choice.extensions);
    if chooser.choice.is_typed && chooser.listed.replace(folder.clone()).as_ref() != Some(&folder) {
        chooser.entries.clear();
        chooser.lister.start(&studio.ctx, move |_| list(&folder, extensions));
    }
    if let Some(Ok(entries)) = chooser.lister.poll() {
        chooser.entries = entries;
    }
}

/// Folders first.
fn list(folder: &Path, extensions: &[&str]) -> Vec<String> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let name = |path: PathBuf| match file_name(&path) {
        name if name.starts_with('.') => None,
        name if path.is_dir() => Some(format!("{name}{MAIN_SEPARATOR}")),
        name => (extensions.is_empty() || extensions.iter().any(|kind| has_extension(&path, kind)))
            .then_some(name),
    };
    let mut names: Vec<String> = paths.filter_map(name).collect();
    names.sort_by_cached_key(|name| (!name.ends_with(MAIN_SEPARATOR), name.to_lowercase()));
    names
}

pub fn show(studio: &Studio, ctx: &Context, out: &mut Commands) {
    let Some(chooser) = &studio.files.chooser else { return };
    let mut command = None;
    let dismissed = widgets::modal(ctx, &chooser.choice.title, 520.0, |ui| {
        let (label, accept) = match (chooser.choice.is_typed, &chooser.choice.new_name) {
            (false, _) => ("Type a path instead", Command::TypeInstead),
            (true, None) => ("Open", Command::Accept),
            (true, Some(_)) => ("Save", Command::Accept),
        };
        if !chooser.choice.is_typed {
            ui.label("Choose the file in the system's dialog.");
        } else if path_field(chooser, ui) | folder_list(chooser, ui) {
            command = Some(Command::Accept);
        }
        ui.add_space(6.0);
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if widgets::primary_button(ui, label).clicked() {
                command = Some(accept);
            }
            if ui.button("Cancel").clicked() {
                command = Some(Command::Cancel);
            }
            if let Some(problem) = &chooser.problem {
                ui.add(
                    egui::Label::new(egui::RichText::new(problem).color(theme::colours(ui).warning)).wrap(),
                );
            }
        });
    });
    if let Some(command) = command.or(dismissed.then_some(Command::Cancel)) {
        out.push(super::Command::Chooser(command));
    }
}

/// Returns whether Enter was pressed in it.
fn path_field(chooser: &Chooser, ui: &mut Ui) -> bool {
    let mut typed = chooser.typed.borrow_mut();
    let field = TextEdit::singleline(&mut *typed).return_key(None).margin(vec2(6.0, 4.0));
    let field = widgets::labelled(ui.add(field.desired_width(f32::INFINITY)), "Path");
    if !ui.is_sizing_pass()
        && let Some(start) = chooser.select_from.take()
    {
        widgets::select_in(&field, start..typed.chars().count());
    }
    widgets::focus_by_default(&field);
    field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}

/// Returns whether a file was picked to be opened.
fn folder_list(chooser: &Chooser, ui: &mut Ui) -> bool {
    let ((folder, name), is_new) = (chooser.parts(), chooser.choice.new_name.is_some());
    let (up, start) =
        (format!("..{MAIN_SEPARATOR}"), if is_new { String::new() } else { name.to_lowercase() });
    let entries = chooser.entries.iter().filter(|entry| entry.to_lowercase().starts_with(&start));
    let entries: Vec<&String> = folder.parent().map(|_| &up).into_iter().chain(entries).collect();
    let height = (ui.ctx().content_rect().height() - 200.0).clamp(60.0, 260.0);
    let mut picked = None;
    egui::Frame::canvas(ui.style()).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.set_height(height);
        ScrollArea::vertical().id_salt(&folder).auto_shrink(false).show_rows(
            ui,
            22.0,
            entries.len(),
            |ui, rows| {
                for &entry in &entries[rows] {
                    let row =
                        Button::selectable(*entry == name, (entry.as_str(), egui::Atom::grow())).truncate();
                    if ui.add(row.min_size(vec2(ui.available_width(), 22.0))).clicked() {
                        picked = Some(entry);
                    }
                }
            },
        );
    });
    let kept = if is_new { &name } else { "" };
    match picked {
        Some(entry) if *entry == up => chooser.set_path(&folder.parent().unwrap_or(&folder).join(kept)),
        Some(entry) if entry.ends_with(MAIN_SEPARATOR) => chooser.set_path(&folder.join(entry).join(kept)),
        Some(entry) => chooser.set_path(&folder.join(entry)),
        None => {}
    }
    !is_new && picked.is_some_and(|entry| !entry.ends_with(MAIN_SEPARATOR))
}
