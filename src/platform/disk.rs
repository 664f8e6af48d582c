//! The few things that the rest of the program asks of a disk. `web/disk.rs` has the same for a browser.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use std::fs::{create_dir_all as make_folders, remove_file as remove, rename};
pub use std::path::absolute;

pub use super::write_atomically as export;

/// The length of a regular file. A device or a pipe might never end, and is refused.
pub fn length(path: &Path) -> io::Result<u64> {
    match fs::metadata(path)? {
        found if found.is_file() => Ok(found.len()),
        found if found.is_dir() => Err(io::Error::other("it is a folder")),
        _ => Err(io::Error::other("it is not a regular file")),
    }
}

/// Stops at `limit` bytes, in case the file is growing.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length(path)?.min(limit) as usize);
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn exists(path: &Path) -> bool {
    path.exists()
}

/// The names in a folder.
pub fn list(folder: &Path) -> Vec<String> {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).collect()
}

pub fn working_folder() -> Option<PathBuf> {
    std::env::current_dir().ok()
}

/// Gives the user a file that has been saved. Here they have it already.
pub fn hand_over(_: &Path) {}

/// Says that this program is using a file. The system drops the lock however the program ends.
pub struct Lock {
    _file: File,
}

impl Lock {
    /// Fails if another program holds it.
    pub fn take(path: &Path) -> io::Result<Self> {
        let file = File::options().write(true).create(true).truncate(false).open(path)?;
        match file.try_lock() {
            Err(fs::TryLockError::WouldBlock) => Err(io::ErrorKind::WouldBlock.into()),
            // Some network drives have no locks, and the file is still worth having there.
            _ => Ok(Self { _file: file }),
        }
    }

    /// A path in `folder` for a lock that nobody has had.
    pub fn unused_path(folder: &Path) -> io::Result<PathBuf> {
        let mut builder = tempfile::Builder::new();
        Ok(builder.prefix("draft-").suffix(".lock").disable_cleanup(true).tempfile_in(folder)?.path().into())
    }
}
