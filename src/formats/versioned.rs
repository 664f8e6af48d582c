//! The studio's own files: RON with a version. One that cannot be read is never simply written over.

use std::io;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::MAX_DATA_BYTES;
use crate::platform::{disk, write_atomically};
use crate::source::{Disk, Files, ReadError, file_name};

/// Rises only when a change would make an older release misread a file. New fields have defaults instead.
const NEWEST: u32 = 1;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Version(u32);

impl Default for Version {
    fn default() -> Self {
        Self(NEWEST)
    }
}

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }
    let damaged = |error: ron::error::SpannedError| {
        format!("it is damaged at line {}: {}", error.span.start.line, error.code)
    };
    match ron::from_str(text).map_err(damaged)? {
        Header { version: ..=NEWEST } => ron::from_str(text).map_err(damaged),
        Header { version } => Err(format!("it is version {version}, from a newer release of the studio")),
    }
}

/// `None` if there is no such file.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, String> {
    let parsed = match Disk.read(path, MAX_DATA_BYTES) {
        Ok(text) => parse(&text).map(Some),
        Err(ReadError::Missing) => Ok(None),
        Err(cause) => Err(cause.to_string()),
    };
    parsed.map_err(|cause| format!("{} was not read: {cause}.", file_name(path)))
}

pub fn print(value: &impl Serialize) -> io::Result<String> {
    let style = ron::ser::PrettyConfig::new().depth_limit(3).new_line("\n");
    ron::ser::to_string_pretty(value, style).map(|text| text + "\n").map_err(io::Error::other)
}

/// If the file at `path` cannot be read as a `T`, copies it to a name that is free.
pub fn back_up_if_unreadable<T: DeserializeOwned>(path: &Path) -> io::Result<()> {
    if read::<T>(path).is_ok() {
        return Ok(());
    }
    let mut backup = PathBuf::from(path);
    while disk::exists(&backup) {
        backup.add_extension("bak");
    }
    write_atomically(&backup, &disk::read(path, u64::MAX)?)
}

pub fn write<T: Serialize + DeserializeOwned>(path: &Path, value: &T) -> io::Result<()> {
    back_up_if_unreadable::<T>(path)?;
    write_atomically(path, print(value)?.as_bytes())
}
