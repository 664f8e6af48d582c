//! What a command writes: files, each whole or not at all, and standard output.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use crate::platform::{Destination, FileIdentity, Writer};
use crate::source::Sources;

/// The files that a command uses. It sees to it that no output lands on an input, or on another output.
pub struct Claims {
    uses: HashMap<FileIdentity, Use>,
}

enum Use {
    Input,
    /// An output, by the name that the user gave it.
    File(PathBuf),
    Stream(PathBuf),
}

impl Use {
    /// Two outputs lose nothing by going to one stream. But `-` twice is a slip, and `/dev/stdout` is how to mean it.
    fn may_share(&self, path: &Path, destination: &Destination) -> bool {
        let Self::Stream(earlier) = self else { return false };
        !matches!(destination, Destination::File(_)) && (earlier != path || path.starts_with("/dev"))
    }
}

impl Claims {
    pub fn new(inputs: &Sources) -> Self {
        let texts = inputs.files().iter().map(|input| &input.path);
        let paths = texts.chain(inputs.binaries.iter().map(|(path, ..)| path));
        Self { uses: paths.map(|path| (FileIdentity::of(path), Use::Input)).collect() }
    }

    /// Reserves `path` for one output, and writes nothing yet. `-` is standard output.
    pub fn claim(&mut self, path: &Path) -> Result<Claim, Failure> {
        let failed = |error| cannot_write(path, &error);
        let destination = if path == Path::new("-") {
            Destination::StandardOutput
        } else {
            Destination::of(path).map_err(failed)?
        };
        let claimed = if matches!(destination, Destination::File(_)) { Use::File } else { Use::Stream };
        if let Some(identity) = destination.identity()
            && let Some(earlier) = self.uses.insert(identity, claimed(path.into()))
            && !earlier.may_share(path, &destination)
        {
            let name = name_of(path);
            return Err(Failure::Usage(match earlier {
                Use::Input => format!("{name} is an input, and would be overwritten; choose another name"),
                Use::File(other) | Use::Stream(other) if other == path => {
                    format!("two outputs would be written to {name}")
                }
                Use::File(other) | Use::Stream(other) => {
                    format!("two outputs would be written to one file, as {} and as {name}", name_of(&other))
                }
            }));
        }
        destination.check_writable().map_err(failed)?;
        Ok(Claim { path: path.into(), destination })
    }
}

/// A path that one output may be written to.
pub struct Claim {
    path: PathBuf,
    destination: Destination,
}

impl Claim {
    /// Whether it is standard output, a pipe or a device, rather than a file in a folder.
    pub fn is_stream(&self) -> bool {
        !matches!(self.destination, Destination::File(_))
    }

    pub fn open(&self) -> Result<OutputFile, Failure> {
        let writer = self.destination.open().map_err(|error| cannot_write(&self.path, &error))?;
        Ok(OutputFile {
            path: self.path.clone(),
            writer: BufWriter::with_capacity(1 << 16, writer),
            is_stream: self.is_stream(),
            is_closed: false,
        })
    }
}

/// An open output. A file takes its place in [`finish`](Self::finish), and is lost if dropped before.
///
/// A reader such as `head` may close its pipe early. That is no error: the rest is thrown away.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<Writer>,
    is_stream: bool,
    is_closed: bool,
}

impl OutputFile {
    /// For a command with one output.
    pub fn create(path: &Path, inputs: &Sources) -> Result<Self, Failure> {
        Claims::new(inputs).claim(path)?.open()
    }

    pub fn standard_output() -> Result<Self, Failure> {
        Claim { path: "-".into(), destination: Destination::StandardOutput }.open()
    }

    /// Whether it is standard output, a pipe or a device, and so may well end on a terminal.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Whether the reader has gone away.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// What to tell the user when a write has failed.
    pub fn failure(&self, error: &io::Error) -> Failure {
        cannot_write(&self.path, error)
    }

    /// Writes with `write`, and sends it on at once.
    pub fn send(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<(), Failure> {
        write(self).and_then(|()| self.flush()).map_err(|error| self.failure(&error))
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.flush().map_err(|error| self.failure(&error))?;
        if self.is_closed {
            return Ok(());
        }
        let (writer, _) = self.writer.into_parts();
        writer.commit().map_err(|error| cannot_write(&self.path, &error))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_closed {
            match self.writer.write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
                written => return written,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.is_closed {
            match self.writer.flush() {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
                flushed => return flushed,
            }
        }
        Ok(())
    }
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::Message(format!("cannot write {}: {error}", name_of(path)))
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard output".into() } else { path.display().to_string() }
}
