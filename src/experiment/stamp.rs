//! `runs.csv.sweep`: what made `runs.csv`. Rows are kept or joined only if the same model and flags made them.
//!
//! It is a file of its own so that the CSV stays plain, and the same however the work was divided.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Sweep;
use crate::engine::Options;
use crate::formats::MAX_DATA_BYTES;
use crate::platform::write_atomically;
use crate::source::file_name;
use crate::source::{Disk, Files, Sources};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    release: String,
    flags: BTreeMap<String, String>,
    /// The model, and all that it reads.
    files: Vec<Input>,
    /// Counted from 0.
    pub runs: Range<u64>,
    /// The size of the CSV, once it has all its runs.
    pub finished_bytes: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Input {
    /// Without its folder, so that a sweep can be moved and resumed elsewhere.
    name: String,
    bytes: usize,
    crc32: u32,
}

impl Stamp {
    /// `sources` are the model's, and the file of events.
    pub fn new(sweep: &Sweep, sources: &Sources, runs: Range<u64>) -> Self {
        let files = sources.files().iter().map(|file| {
            let mut crc = flate2::Crc::new();
            crc.update(file.text.as_bytes());
            let name = file.path.file_name().unwrap_or_default().to_string_lossy().into();
            Input { name, bytes: file.text.len(), crc32: crc.sum() }
        });
        let binaries = sources.binaries.iter();
        let files = files.chain(binaries.map(|(path, bytes, crc32)| Input {
            name: file_name(path),
            bytes: *bytes,
            crc32: *crc32,
        }));
        let release = env!("CARGO_PKG_VERSION").into();
        Self { release, flags: flags(sweep), files: files.collect(), runs, finished_bytes: None }
    }

    pub fn path_for(table: &Path) -> PathBuf {
        table.with_added_extension("sweep")
    }

    /// The stamp of `table`, if the same model and flags made it. Its runs may be others.
    pub fn read_alike(&self, table: &Path) -> Result<Self, String> {
        let path = Self::path_for(table);
        let unread =
            |cause: String| format!("cannot read {}, which says what made it: {cause}", path.display());
        let text = Disk.read(&path, MAX_DATA_BYTES).map_err(|cause| unread(cause.to_string()))?;
        let earlier: Self = serde_json::from_str(&text).map_err(|cause| unread(cause.to_string()))?;
        match self.change_since(&earlier) {
            Some(change) => Err(change),
            None => Ok(earlier),
        }
    }

    /// Whether `table` had all its runs, and has not been cut since.
    pub fn is_finished(&self, table: &Path) -> bool {
        std::fs::metadata(table).is_ok_and(|file| Some(file.len()) == self.finished_bytes)
    }

    pub fn write(&self, table: &Path) -> io::Result<()> {
        write_atomically(&Self::path_for(table), (serde_json::to_string_pretty(self)? + "\n").as_bytes())
    }

    fn change_since(&self, earlier: &Self) -> Option<String> {
        if earlier.release != self.release {
            return Some(format!("release {} of the program made it", earlier.release));
        }
        let mut names = self.flags.keys().chain(earlier.flags.keys());
        if let Some(flag) = names.find(|flag| self.flags.get(*flag) != earlier.flags.get(*flag)) {
            let said = |stamp: &Self| match stamp.flags.get(flag) {
                Some(value) => format!("`{}`", format!("{flag} {value}").trim_end()),
                None => format!("no `{flag}`"),
            };
            return Some(format!("it was made with {}, and this sweep has {}", said(earlier), said(self)));
        }
        if let Some(lost) = earlier.files.iter().find(|file| !self.files.contains(file)) {
            let is_read = self.files.iter().any(|file| file.name == lost.name);
            let change = if is_read { "has changed since" } else { "this sweep does not read" };
            return Some(format!("it was made from {}, which {change}", lost.name));
        }
        let added = self.files.iter().find(|file| !earlier.files.contains(file))?;
        Some(format!("it was made without {}", added.name))
    }
}

/// Every flag that alters the results.
fn flags(sweep: &Sweep) -> BTreeMap<String, String> {
    // No `..` here, so that a new option cannot be forgotten. The events are among the files.
    let Options {
        seed,
        tolerance,
        quantum,
        dynamic_quantum,
        serial,
        check_rules,
        max_rounds,
        events: _,
        count_firings: _,
        threads: _,
        forced_path: _,
    } = &sweep.options;
    let design = &sweep.design;
    let varied = design.varied.iter().map(|varied| format!("{}={}", varied.name, varied.values));
    let fixed = design.fixed.iter().map(|fixed| format!("{}={}", fixed.name.to_lowercase(), fixed.value));
    let list = |items: Vec<String>| if items.is_empty() { None } else { Some(items.join(" ")) };
    let switch = |is_on: bool| if is_on { Some(String::new()) } else { None };
    let flags = [
        ("--vary", list(varied.collect())),
        ("--set", list(fixed.collect())),
        ("--seeds", Some(design.seeds.to_string())),
        ("--seed", Some(seed.to_string())),
        ("--until", design.until.map(|time| time.to_string())),
        ("--every", design.every.map(|time| time.to_string())),
        ("--tolerance", Some(tolerance.to_string())),
        ("--quantum", quantum.map(|quantum| quantum.to_string())),
        ("-y", dynamic_quantum.map(|quantum| format!("{:.12}", quantum.after_change - 1.0))),
        ("--serial", switch(*serial)),
        ("--check-rules", switch(*check_rules)),
        ("--max-rounds", Some(max_rounds.to_string())),
    ];
    flags.into_iter().filter_map(|(flag, value)| Some((flag.into(), value?))).collect()
}
