//! A file that is written bit by bit under its own name, so that a kill leaves all that was written.

use std::fs::{File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Only one program at a time can have it open.
pub struct GrowingFile(File);

impl GrowingFile {
    /// Makes the file if there is none, and leaves the contents of one that there is.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Err(io::Error::other("another program is writing it")),
            // Some network drives have no locks.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(Self(file)),
        }
    }

    /// The file from its start. Call [`keep`](Self::keep) before writing.
    pub fn contents(&mut self) -> io::Result<&File> {
        self.0.rewind()?;
        Ok(&self.0)
    }

    /// Drops all but the first `bytes`, and writes on from there.
    pub fn keep(&mut self, bytes: u64) -> io::Result<()> {
        self.0.set_len(bytes)?;
        self.0.seek(SeekFrom::Start(bytes)).map(drop)
    }

    /// Waits until the disk has every byte, and says how many there are.
    pub fn settle(&self) -> io::Result<u64> {
        self.0.sync_all()?;
        Ok(self.0.metadata()?.len())
    }
}

impl Write for GrowingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
