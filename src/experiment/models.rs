//! The model under each setting. Loading can take longer than a small run, so it is done once for all seeds.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Design;
use crate::atomic::AtomicKinds;
use crate::model::{Model, load_with};
use crate::source::{Buffers, Diagnostic, FileId, Sources, printable};

/// About the most memory that kept models take.
const BUDGET: usize = 32 << 20;

pub struct Models {
    files: Buffers,
    path: PathBuf,
    kinds: AtomicKinds,
    kept: Mutex<Kept>,
}

/// The settings come round in a circle. So the first that fit stay for good: to make room for a new one would be to
/// drop each before its turn came again.
#[derive(Default)]
struct Kept {
    by_setting: FxHashMap<u64, Arc<Model>>,
    bytes: usize,
}

impl Models {
    /// `model` was loaded from `files`. Its texts are kept, so that an edit during the sweep does not reach it.
    pub fn new(model: &Model, mut files: Buffers, kinds: &AtomicKinds) -> Self {
        for file in model.sources.files() {
            files.insert(&file.path, file.text.clone());
        }
        let path = model.sources.file(FileId::MODEL).path.clone();
        Self { files, path, kinds: kinds.clone(), kept: Mutex::default() }
    }

    /// The error is that of [`one_line`].
    pub fn get(&self, design: &Design, setting: u64) -> Result<Arc<Model>, String> {
        if let Some(model) = self.kept().by_setting.get(&setting) {
            return Ok(model.clone());
        }
        let loaded = load_with(&self.files, &self.path, &self.kinds, &design.assignments(setting));
        let Some(model) = loaded.model else {
            // The errors come first.
            let first = loaded.diagnostics.first().map(|error| one_line(error, &loaded.sources));
            return Err(first.unwrap_or_else(|| "the model does not load".into()));
        };
        let (mut kept, bytes) = (self.kept(), bytes_of(&model));
        if design.seeds > 1
            && kept.bytes + bytes <= BUDGET
            && kept.by_setting.insert(setting, model.clone()).is_none()
        {
            kept.bytes += bytes;
        }
        Ok(model)
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A generous guess: a float for each initial value, and compiled rules many times the size of their text.
fn bytes_of(model: &Model) -> usize {
    let values = model.spaces.iter().map(|space| space.lattice.cells() * (2 + space.variables.len()));
    let text = model.sources.files().iter().map(|file| file.text.len());
    (16 << 10) + 8 * values.sum::<usize>() + 32 * text.sum::<usize>()
}

/// `fire.ma:12: message`. It names no folder, so it is the same wherever the sweep runs.
pub fn one_line(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = diagnostic.span.map(|span| {
        let name = sources.file(span.file).path.file_name().unwrap_or_default().to_string_lossy();
        format!("{name}:{}: ", sources.position(span).line)
    });
    printable(&(place.unwrap_or_default() + &diagnostic.message).replace('\n', " ")).into()
}
