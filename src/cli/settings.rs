//! `--set`, which every command that loads a model takes.

use std::path::Path;
use std::sync::Arc;

use super::{Failure, terminal};
use crate::atomic::AtomicKinds;
use crate::model::{Loaded, Model, load_with, unknown_parameter};
use crate::source::Disk;
use crate::syntax::Setting;

#[derive(clap::Args, Default)]
pub struct Settings {
    /// Give a parameter, or a macro that is one number, another value
    #[arg(id = "set", long, value_name = "NAME=VALUE")]
    pub all: Vec<Setting>,
}

impl Settings {
    /// The model may have errors. They are not printed, unless they may be why a name is unknown.
    pub fn read(&self, path: &Path, kinds: &AtomicKinds) -> Result<Loaded, Failure> {
        let loaded = load_with(&Disk, path, kinds, &self.all);
        match unknown_parameter(&loaded.parameters, self.all.iter().map(|setting| &*setting.name)) {
            Some(_) if loaded.sources.files().is_empty() => Ok(loaded),
            Some(message) => {
                let errors = loaded.diagnostics.partition_point(|diagnostic| diagnostic.is_error());
                terminal::report(&loaded.diagnostics[..errors], &loaded.sources);
                Err(Failure::Usage(message))
            }
            None => Ok(loaded),
        }
    }

    /// Loads a model, and prints its errors and warnings.
    pub fn load(&self, path: &Path, kinds: &AtomicKinds) -> Result<Arc<Model>, Failure> {
        let loaded = self.read(path, kinds)?;
        terminal::report(&loaded.diagnostics, &loaded.sources);
        loaded.model.ok_or(Failure::Reported)
    }
}
