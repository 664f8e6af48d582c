//! Writing a file so that it holds either all of its old contents or all of the new.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Puts bytes into a new file. Tests swap in one that fails as a full disk does.
pub type Fill = fn(&mut File, &[u8]) -> io::Result<()>;

pub fn fill(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.sync_all()
}

/// New contents, safely on disk beside the file that they are for. Dropping it leaves that file as it was.
pub struct Staged {
    file: NamedTempFile,
    target: PathBuf,
}

impl Staged {
    pub fn new(path: &Path, bytes: &[u8], fill: Fill) -> io::Result<Self> {
        // A link stays a link, and the file that it leads to is the one replaced.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let old = fs::metadata(&target).ok();
        // Renaming over a file needs no right to write it, so that right is checked here.
        match &old {
            Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
            Some(old) if old.permissions().readonly() => {
                return Err(io::Error::other("the file is read-only"));
            }
            _ => {}
        }
        let create = |path: &Path| File::create_new(path);
        let mut file = tempfile::Builder::new()
            .prefix(".celldevs")
            .make_in(target.parent().unwrap_or(&target), create)?;
        if let Some(old) = old {
            // Memory sticks and some network drives have no permissions to keep.
            let _ = file.as_file().set_permissions(old.permissions());
        }
        fill(file.as_file_mut(), bytes)?;
        Ok(Self { file, target })
    }

    pub fn commit(self) -> io::Result<()> {
        self.file.persist(self.target).map(drop).map_err(|failure| failure.error)
    }
}

pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    Staged::new(path, bytes, fill)?.commit()
}
