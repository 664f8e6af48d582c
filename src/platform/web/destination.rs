//! Outputs are gathered in memory, and reach the page's disk whole. That has no links, pipes or devices.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::console::Stream;
use super::disk;

#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    File(PathBuf),
    StandardOutput,
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        disk::absolute(path).map(Self::File)
    }

    pub fn check_writable(&self) -> io::Result<()> {
        Ok(())
    }

    pub fn identity(&self) -> Option<FileIdentity> {
        Some(FileIdentity::of(if let Self::File(path) = self { path } else { Path::new("-") }))
    }

    pub fn open(&self) -> io::Result<Writer> {
        Ok(match self {
            Self::File(path) => Writer::File(Staged { path: path.clone(), bytes: vec![] }),
            Self::StandardOutput => Writer::Stream(Stream(1)),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileIdentity(PathBuf);

impl FileIdentity {
    pub fn of(path: &Path) -> Self {
        Self(disk::absolute(path).unwrap_or_default())
    }
}

pub type Fill = fn(&mut Vec<u8>, &[u8]) -> io::Result<()>;

pub fn fill(file: &mut Vec<u8>, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)
}

pub struct Staged {
    path: PathBuf,
    bytes: Vec<u8>,
}

impl Staged {
    pub fn new(path: &Path, bytes: &[u8], fill: Fill) -> io::Result<Self> {
        let mut staged = Self { path: path.into(), bytes: vec![] };
        fill(&mut staged.bytes, bytes)?;
        Ok(staged)
    }

    pub fn commit(self) -> io::Result<()> {
        disk::write_atomically(&self.path, &self.bytes)
    }
}

pub enum Writer {
    File(Staged),
    Stream(Stream),
}

impl Writer {
    pub fn commit(self) -> io::Result<()> {
        if let Self::File(staged) = self { staged.commit() } else { Ok(()) }
    }
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(staged) => staged.bytes.write(bytes),
            Self::Stream(stream) => stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
