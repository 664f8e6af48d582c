//! Asking for a path.

use std::path::PathBuf;
use std::sync::Arc;

use crate::studio::Command;

/// A request for a path, and what to do with it. Nothing happens if the user cancels.
#[derive(Clone)]
pub struct Choice {
    pub title: String,
    pub extensions: &'static [&'static str],
    /// The name to offer when saving; `None` when opening.
    pub new_name: Option<String>,
    pub then: Arc<dyn Fn(PathBuf) -> Command>,
}

impl Choice {
    pub fn open<C: Into<Command>>(
        title: &str,
        extensions: &'static [&'static str],
        then: impl Fn(PathBuf) -> C + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            extensions,
            new_name: None,
            then: Arc::new(move |path| then(path).into()),
        }
    }

    pub fn save<C: Into<Command>>(
        title: &str,
        name: impl Into<String>,
        extensions: &'static [&'static str],
        then: impl Fn(PathBuf) -> C + 'static,
    ) -> Self {
        Self { new_name: Some(name.into()), ..Self::open(title, extensions, then) }
    }
}

impl From<Choice> for Command {
    fn from(choice: Choice) -> Self {
        super::Command::Choose(choice).into()
    }
}
