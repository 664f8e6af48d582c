//! The models that are built into the program. Knows nothing of windows.

mod handout;
mod page;
mod poster;
mod samples;
#[cfg(test)]
mod tests;
mod variant;

use std::path::Path;
use std::sync::Arc;

pub use handout::handout;
pub use page::{Illustrated, Page, passages};
pub use samples::SHELVES;
use samples::{ANSWERS, PICTURES};
pub use variant::{Variant, differing_cells};

use crate::atomic::AtomicKinds;
use crate::engine::{Options, Simulation};
use crate::model::{self, Loaded};
use crate::source::{Buffers, ReadError};
use crate::value::Time;

pub struct Shelf {
    pub title: &'static str,
    /// Whether its models are lessons, to be taken in order.
    pub is_course: bool,
    pub samples: &'static [Sample],
}

pub fn samples() -> impl Iterator<Item = &'static Sample> {
    SHELVES.iter().flat_map(|shelf| shelf.samples)
}

/// The lessons, in order.
pub fn course() -> &'static [Sample] {
    SHELVES.iter().find(|shelf| shelf.is_course).map_or(&[], |shelf| shelf.samples)
}

/// A model of `sample_models`, with the files beside it.
#[derive(Debug)]
pub struct Sample {
    /// Its place under `sample_models`, without an extension.
    pub path: &'static str,
    /// Each file's extension and text; the `.ma` is first.
    texts: &'static [(&'static str, &'static str)],
    /// When it looks most like itself.
    pub poster_time: Time,
}

impl Sample {
    pub fn named(name: &str) -> Option<&'static Self> {
        samples().find(|sample| sample.name() == name)
    }

    /// What its files are called, before their extensions.
    pub fn name(&self) -> &'static str {
        self.path.rsplit('/').next().unwrap_or(self.path)
    }

    /// Its place in the course, counted from 0.
    pub fn lesson(&self) -> Option<usize> {
        course().iter().position(|lesson| lesson.path == self.path)
    }

    pub fn text(&self, extension: &str) -> Option<&'static str> {
        self.texts.iter().find(|(known, _)| *known == extension).map(|(_, text)| *text)
    }

    pub fn page(&self) -> Page<'static> {
        Page::parse(self.text("md").unwrap_or_default())
    }

    /// The built-in picture that its page calls `name`.
    pub fn picture(&self, name: &str) -> Result<Vec<u8>, ReadError> {
        let wanted = Path::new(self.path).with_file_name(name);
        match PICTURES.iter().find(|(path, _)| Path::new(path) == wanted) {
            Some((_, bytes)) => Ok(bytes.to_vec()),
            None => Err(ReadError::Missing),
        }
    }

    /// The built-in model answer that its page calls `name`.
    pub fn answer(&self, name: &str) -> Loaded {
        let files = ANSWERS.iter().fold(Buffers::default(), |files, (path, text)| files.with(path, *text));
        model::load(&files, &Path::new(self.path).with_file_name(name), &AtomicKinds::default())
    }

    /// Each file's name and text; the `.ma` is first.
    pub fn files(&self) -> Vec<(String, Arc<str>)> {
        // A checkout on Windows may have changed the line ends, and a buffer holds only `\n`.
        let file = |(extension, text): &(&str, &str)| {
            (format!("{}.{extension}", self.name()), text.replace("\r\n", "\n").into())
        };
        self.texts.iter().map(file).collect()
    }

    /// A run before its first round, fed by the sample's events.
    pub fn simulation(&self, options: Options) -> Option<Simulation> {
        self.simulation_of(&self.buffers(), options)
    }

    fn buffers(&self) -> Buffers {
        self.files().into_iter().fold(Buffers::default(), |files, (name, text)| files.with(name, text))
    }

    fn load(&self, files: &Buffers) -> Loaded {
        model::load(files, &Path::new(self.name()).with_extension("ma"), &AtomicKinds::default())
    }

    fn simulation_of(&self, files: &Buffers, mut options: Options) -> Option<Simulation> {
        let model = self.load(files).model?;
        if self.text("ev").is_some() {
            let path = Path::new(self.name()).with_extension("ev");
            options.events = model::load_events(files, &path, &model, &mut Default::default()).ok()?.into();
        }
        Some(Simulation::new(model, options))
    }
}
