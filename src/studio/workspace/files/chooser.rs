//! Asking for a path: in the system's dialog, or in our own, where the path is typed or picked from a list.
//!
//! On a Linux desktop with no portal the system's dialog returns nothing at once, and ours takes its place.

use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};
use std::sync::Arc;
use std::time::Duration;

use crate::platform::{IN_BROWSER, Instant, Worker, desktop, disk};
use crate::studio::workspace::document::{file_name, has_extension};
use crate::studio::workspace::{self, Workspace};

/// Nobody cancels a dialog this soon, so it never appeared.
const TOO_SOON: Duration = Duration::from_millis(700);

/// A request for a path, and what to do with it. Nothing happens if the user cancels.
#[derive(Clone)]
pub struct Choice {
    pub title: String,
    extensions: &'static [&'static str],
    /// The name to offer when saving; `None` when opening.
    pub new_name: Option<String>,
    then: Arc<dyn Fn(PathBuf) -> workspace::Command>,
    pub is_typed: bool,
}

impl Choice {
    pub fn open<C: Into<workspace::Command>>(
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
    pub fn save<C: Into<workspace::Command>>(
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

impl From<Choice> for workspace::Command {
    fn from(choice: Choice) -> Self {
        super::Command::Choose(choice).into()
    }
}

pub struct Chooser {
    pub choice: Choice,
    /// Where a relative path starts.
    base: PathBuf,
    system: Worker<(Option<PathBuf>, Duration)>,
    pub typed: String,
    /// The characters to select from, once the path was set by other means than typing.
    pub select_from: Option<usize>,
    listed: Option<PathBuf>,
    pub lister: Worker<Vec<String>>,
    /// The names in `listed`; those of folders end in a separator.
    pub entries: Vec<String>,
    pub problem: Option<String>,
    /// The existing file that the user has been warned about.
    to_replace: Option<PathBuf>,
}

#[derive(Clone)]
pub enum Command {
    TypeInstead,
    Accept,
    Cancel,
}

pub fn start(workspace: &mut Workspace, mut choice: Choice) {
    let recent = workspace.files.recent.first().and_then(|path| path.parent()).map(Path::to_path_buf);
    let base = recent.or_else(disk::working_folder).unwrap_or_default();
    choice.is_typed |= !workspace.files.has_system_dialogs;
    let mut system = Worker::default();
    if !choice.is_typed {
        let Choice { title, extensions, new_name, .. } = choice.clone();
        let folder = base.clone();
        system.start(&workspace.ctx, move |_| {
            let start = Instant::now();
            let path = desktop::ask_for_path(&title, &folder, extensions, new_name.as_deref());
            (path, start.elapsed())
        });
    }
    let typed = base.join(choice.new_name.as_deref().unwrap_or_default()).to_string_lossy().into_owned();
    workspace.files.chooser = Some(Chooser {
        choice,
        base,
        system,
        typed,
        // Typing then replaces the offer, with a whole path or with a name in the same folder.
        select_from: Some(0),
        listed: None,
        lister: Worker::default(),
        entries: vec![],
        problem: None,
        to_replace: None,
    });
}

impl Chooser {
    /// The typed text up to and after its last separator, without the quotes that file managers copy.
    pub fn parts(&self) -> (PathBuf, String) {
        let typed = self.typed.trim().trim_matches(['"', '\'']);
        let (folder, name) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
        let in_home = Path::new(folder)
            .strip_prefix("~")
            .ok()
            .zip(std::env::home_dir())
            .map(|(rest, home)| home.join(rest));
        (in_home.unwrap_or_else(|| self.base.join(folder)), name.into())
    }

    pub fn set_path(&mut self, path: &Path) {
        self.typed = path.to_string_lossy().into_owned();
        self.select_from = Some(self.typed.chars().count());
    }

    /// The path, once nothing more needs to be asked about it.
    fn settle(&mut self, mut path: PathBuf) -> Option<PathBuf> {
        self.problem = None;
        if path.is_dir() {
            self.set_path(&path.join(""));
            return None;
        }
        let is_new = self.choice.new_name.is_some();
        if let Some(extension) = self.choice.extensions.first()
            && is_new
            && path.extension().is_none()
        {
            path.add_extension(extension);
        }
        self.problem = if !path.parent().is_some_and(Path::is_dir) {
            Some("There is no such folder.".into())
        } else if !is_new && !path.exists() {
            Some("There is no such file.".into())
        } else if is_new && path.exists() && self.to_replace.replace(path.clone()).as_ref() != Some(&path) {
            Some(format!("{} exists already. Save again to replace it.", file_name(&path)))
        } else {
            return Some(path);
        };
        None
    }
}

fn finish(workspace: &mut Workspace, path: Option<PathBuf>) {
    match workspace.files.chooser.take().zip(path) {
        Some((chooser, path)) => workspace.apply((chooser.choice.then)(path)),
        None => workspace.files.after_save = None,
    }
}

pub fn apply(workspace: &mut Workspace, command: Command) {
    let Some(chooser) = &mut workspace.files.chooser else { return };
    match command {
        Command::TypeInstead => chooser.choice.is_typed = true,
        Command::Accept => {
            let (folder, name) = chooser.parts();
            if let Some(path) = chooser.settle(folder.join(name)) {
                finish(workspace, Some(path));
            }
        }
        Command::Cancel => finish(workspace, None),
    }
}

pub fn poll(workspace: &mut Workspace) {
    let Some(chooser) = &mut workspace.files.chooser else { return };
    match chooser.system.poll() {
        Some(answer) if IN_BROWSER => return finish(workspace, answer.ok().and_then(|(path, _)| path)),
        Some(Ok((Some(path), _))) => {
            // The system has asked about replacing this very path, but not about one with an extension added.
            chooser.to_replace = Some(path.clone());
            chooser.set_path(&path);
            chooser.choice.is_typed = true;
            if let Some(path) = chooser.settle(path) {
                return finish(workspace, Some(path));
            }
        }
        Some(Ok((None, took))) if took > TOO_SOON && !chooser.choice.is_typed => {
            return finish(workspace, None);
        }
        Some(_) => chooser.choice.is_typed = true,
        None => {}
    }
    let folder = chooser.parts().0;
    let extensions = chooser.choice.extensions;
    if chooser.choice.is_typed && chooser.listed.replace(folder.clone()).as_ref() != Some(&folder) {
        chooser.entries.clear();
        chooser.lister.start(&workspace.ctx, move |_| list(&folder, extensions));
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
        name => {
            if extensions.is_empty() || extensions.iter().any(|kind| has_extension(&path, kind)) {
                Some(name)
            } else {
                None
            }
        }
    };
    let mut names: Vec<String> = paths.filter_map(name).collect();
    names.sort_by_cached_key(|name| (!name.ends_with(MAIN_SEPARATOR), name.to_lowercase()));
    names
}
