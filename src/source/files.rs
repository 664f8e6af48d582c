//! The one way the loader reaches files, so that unsaved and built-in text loads like text on disk.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::decode;
use crate::platform::disk;

#[derive(Debug)]
pub enum ReadError {
    Missing,
    TooLarge { limit: u64 },
    NotText,
    Io(io::Error),
}

impl std::fmt::Display for ReadError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Missing => write!(f, "there is no such file"),
            Self::TooLarge { limit } => write!(f, "it is larger than the limit of {} MiB", limit >> 20),
            Self::NotText => {
                write!(f, "it is not a text file in UTF-8, Windows-1252, or UTF-16 with its mark")
            }
            Self::Io(error) => error.fmt(f),
        }
    }
}

pub trait Files: Send + Sync {
    /// The decoded text at exactly this path, if it takes at most `limit` bytes.
    fn read(&self, path: &Path, limit: u64) -> Result<Arc<str>, ReadError>;

    /// The same for a file that is not text.
    fn read_binary(&self, path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
        self.read(path, limit).map(|text| text.as_bytes().into())
    }

    fn exists(&self, path: &Path) -> bool;

    /// The names in a folder.
    fn list(&self, folder: &Path) -> Vec<String>;

    /// The folder that relative paths start from, if these files are on a disk.
    fn working_folder(&self) -> Option<PathBuf>;
}

/// The file that a model in `folder` means by `name`: `\` separates too, and case matters only to break a tie.
/// A name that matches nothing comes back as it is written.
pub fn locate(files: &dyn Files, folder: &Path, name: &str) -> PathBuf {
    let name = PathBuf::from(name.replace('\\', "/"));
    let mut path = folder.to_path_buf();
    for part in name.components().filter(|part| *part != Component::CurDir) {
        let wanted = part.as_os_str().to_string_lossy().to_lowercase();
        let other_case = || files.list(&path).into_iter().filter(|name| name.to_lowercase() == wanted).min();
        match (!files.exists(&path.join(part))).then(other_case).flatten() {
            Some(name) => path.push(name),
            None => path.push(part),
        }
    }
    path
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The decoded text of a file, without the zeros that old editors padded it with.
pub fn text_of(bytes: &[u8]) -> Result<String, ReadError> {
    let (mut text, _) = decode(bytes);
    text.truncate(text.trim_end_matches('\0').len());
    if text.contains('\0') { Err(ReadError::NotText) } else { Ok(text) }
}

pub struct Disk;

impl Disk {
    /// The bytes of a regular file; a device or a pipe might never end.
    pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
        let failed = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => ReadError::Missing,
            _ => ReadError::Io(error),
        };
        if disk::length(path).map_err(failed)? > limit {
            return Err(ReadError::TooLarge { limit });
        }
        disk::read(path, limit).map_err(failed)
    }
}

impl Files for Disk {
    fn read(&self, path: &Path, limit: u64) -> Result<Arc<str>, ReadError> {
        Ok(text_of(&Self::read_bytes(path, limit)?)?.into())
    }

    fn read_binary(&self, path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
        Self::read_bytes(path, limit)
    }

    fn exists(&self, path: &Path) -> bool {
        disk::exists(path)
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        disk::list(folder)
    }

    fn working_folder(&self) -> Option<PathBuf> {
        disk::working_folder()
    }
}

/// Texts in memory, alone or laid over the disk. Cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Buffers {
    texts: BTreeMap<PathBuf, Arc<str>>,
    /// Files that are not known to be text.
    bytes: BTreeMap<PathBuf, Arc<[u8]>>,
    over_disk: bool,
}

impl Buffers {
    pub fn over_disk() -> Self {
        Self { over_disk: true, ..Self::default() }
    }

    pub fn insert(&mut self, path: impl Into<PathBuf>, text: impl Into<Arc<str>>) {
        self.texts.insert(path.into(), text.into());
    }

    pub fn insert_bytes(&mut self, path: impl Into<PathBuf>, bytes: Arc<[u8]>) {
        self.bytes.insert(path.into(), bytes);
    }

    pub fn with(mut self, path: impl Into<PathBuf>, text: impl Into<Arc<str>>) -> Self {
        self.insert(path, text);
        self
    }
}

impl Files for Buffers {
    fn read(&self, path: &Path, limit: u64) -> Result<Arc<str>, ReadError> {
        match self.texts.get(path) {
            Some(text) if text.len() as u64 > limit => Err(ReadError::TooLarge { limit }),
            Some(text) => Ok(text.clone()),
            None => Ok(text_of(&self.read_binary(path, limit)?)?.into()),
        }
    }

    fn read_binary(&self, path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
        match self.texts.get(path).map(|text| text.as_bytes()).or(self.bytes.get(path).map(|bytes| &**bytes))
        {
            Some(bytes) if bytes.len() as u64 > limit => Err(ReadError::TooLarge { limit }),
            Some(bytes) => Ok(bytes.to_vec()),
            None if self.over_disk => Disk.read_binary(path, limit),
            None => Err(ReadError::Missing),
        }
    }

    fn exists(&self, path: &Path) -> bool {
        // The files in a folder sort straight after the folder itself.
        let next = self.texts.range(path.to_path_buf()..).next();
        next.is_some_and(|(held, _)| held.starts_with(path))
            || self.bytes.contains_key(path)
            || (self.over_disk && Disk.exists(path))
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let held = self
            .texts
            .keys()
            .chain(self.bytes.keys())
            .filter_map(|path| path.strip_prefix(folder).ok()?.iter().next()?.to_str());
        let on_disk = if self.over_disk { Disk.list(folder) } else { Vec::new() };
        held.map(String::from).chain(on_disk).collect()
    }

    fn working_folder(&self) -> Option<PathBuf> {
        if self.over_disk { Disk.working_folder() } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_fall_back_to_any_case_and_accept_backslashes() {
        let files = Buffers::default().with("m/Data/Start.VAL", "").with("m/a.inc", "").with("m/A.inc", "");
        let find = |name| locate(&files, Path::new("m"), name);
        assert_eq!(find(r".\data\start.val"), Path::new("m/Data/Start.VAL"));
        assert_eq!(find("a.inc"), Path::new("m/a.inc"));
        assert_eq!(find("none.inc"), Path::new("m/none.inc"));
    }

    #[test]
    fn a_folder_or_a_large_file_is_refused_unread() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("big"), "12345").unwrap();
        assert_eq!(Disk.read(folder.path(), 9).unwrap_err().to_string(), "it is a folder");
        assert!(matches!(Disk.read(&folder.path().join("big"), 4), Err(ReadError::TooLarge { limit: 4 })));
    }
}
