//! The page's own disk: files that were picked, dropped or saved, kept in the browser's storage.

use std::io;
use std::path::{Path, PathBuf};

use super::host;

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

pub fn length(path: &Path) -> io::Result<u64> {
    match host::length_of(&text(path)) {
        None => Err(io::ErrorKind::NotFound.into()),
        Some(..0.0) => Err(io::Error::other("it is a folder")),
        Some(length) => Ok(length as u64),
    }
}

pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = host::read(&text(path)).ok_or(io::ErrorKind::NotFound)?;
    bytes.truncate(limit.try_into().unwrap_or(usize::MAX));
    Ok(bytes)
}

pub fn exists(path: &Path) -> bool {
    host::length_of(&text(path)).is_some()
}

pub fn list(folder: &Path) -> Vec<String> {
    host::list(&text(folder))
}

pub fn working_folder() -> Option<PathBuf> {
    Some(host::working_folder().into())
}

pub fn absolute(path: &Path) -> io::Result<PathBuf> {
    Ok(Path::new(&host::working_folder()).join(path))
}

/// A folder exists as soon as a file is in it.
pub fn make_folders(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn remove(path: impl AsRef<Path>) -> io::Result<()> {
    let path = path.as_ref();
    host::remove(&text(path));
    Ok(())
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    write_atomically(to, &read(from, u64::MAX)?)?;
    remove(from)
}

pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    host::write(&text(path), bytes).map_or(Ok(()), |cause| Err(io::Error::other(cause)))
}

/// The studio never reads an export again, so it is only downloaded.
pub fn export(path: &Path, bytes: &[u8]) -> io::Result<()> {
    host::download(&path.file_name().unwrap_or_default().to_string_lossy(), bytes);
    Ok(())
}

pub fn hand_over(path: &Path) {
    _ = read(path, u64::MAX).and_then(|bytes| export(path, &bytes));
}

/// Keeps other tabs from a file.
pub struct Lock(String);

impl Lock {
    pub fn take(path: &Path) -> io::Result<Self> {
        if host::lock(&text(path)) { Ok(Self(text(path))) } else { Err(io::ErrorKind::WouldBlock.into()) }
    }

    pub fn unused_path(folder: &Path) -> io::Result<PathBuf> {
        Ok(folder.join(format!("draft-{}.lock", (js_sys::Math::random() * 1e15) as u64)))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        host::unlock(&self.0);
    }
}
