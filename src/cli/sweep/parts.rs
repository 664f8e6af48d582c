//! `runs.csv.parts`: a folder of shares of `runs.csv`, each a table with a stamp of its own.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::cli::terminal;
use crate::experiment::Stamp;
use crate::source::{Disk, Files};

pub struct Parts {
    pub whole: PathBuf,
    folder: PathBuf,
}

impl Parts {
    /// The folder need not exist.
    pub fn of(table: &Path) -> Self {
        let whole = std::path::absolute(table).unwrap_or_else(|_| table.into());
        Self { folder: whole.with_added_extension("parts"), whole }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The parts that the same model and flags made, in the order of their first runs. A note names each other one.
    pub fn alike(&self, stamp: &Stamp) -> Vec<(PathBuf, Stamp)> {
        let mut found = Vec::new();
        for name in Disk.list(&self.folder).into_iter().filter(|name| name.ends_with(".csv")) {
            let path = self.folder.join(name);
            match stamp.read_alike(&path) {
                Ok(stamp) => found.push((path, stamp)),
                Err(cause) => terminal::say(&format!("note: {} is left out: {cause}", path.display())),
            }
        }
        found.sort_by_key(|(_, stamp)| stamp.runs.start);
        found
    }

    /// Removes these parts, and then the folder if it holds nothing else.
    pub fn remove(&self, tables: &[PathBuf]) -> io::Result<()> {
        tables.iter().try_for_each(|table| remove_part(table))?;
        if !tables.is_empty() {
            // This fails if the folder holds anything else, which is as it should be.
            _ = remove_if_there(&self.script()).and_then(|()| fs::remove_dir(&self.folder));
        }
        Ok(())
    }

    /// What each task of a Slurm job runs.
    pub fn script(&self) -> PathBuf {
        self.folder.join("celldevs-job.sh")
    }
}

/// With its stamp and its task's log.
pub fn remove_part(table: &Path) -> io::Result<()> {
    remove_if_there(table)?;
    remove_if_there(&Stamp::path_for(table))?;
    remove_if_there(&table.with_extension("log"))
}

pub fn remove_if_there(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        result => result,
    }
}
