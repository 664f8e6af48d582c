//! A file that a command writes: whole, or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::Failure;
use crate::source::Sources;

/// Writes beside its path, and takes the path's place in [`finish`](Self::finish). `-` is standard output.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The file being written, and the one that it is to replace.
    swap: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    /// Refuses to write over any of `inputs`.
    pub fn create(path: &Path, inputs: &Sources) -> Result<Self, Failure> {
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        if inputs.files().iter().any(|input| input.path.canonicalize().is_ok_and(|input| input == target)) {
            return Err(Failure::Usage(format!(
                "{} is an input, and would be overwritten; choose another name",
                path.display()
            )));
        }
        let open = || -> io::Result<(Box<dyn Write + Send>, _)> {
            let existing = target.metadata().ok();
            if path == Path::new("-") {
                return Ok((Box::new(io::stdout()), None));
            }
            // A device or a pipe cannot be replaced.
            if existing.as_ref().is_some_and(|existing| !existing.is_file()) || path.starts_with("/dev") {
                return Ok((Box::new(File::create(path)?), None));
            }
            let folder =
                target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let (file, temporary) = tempfile::Builder::new()
                .prefix(".celldevs-")
                .make_in(folder, |path| File::create_new(path))?
                .into_parts();
            if let Some(existing) = existing {
                file.set_permissions(existing.permissions())?;
            }
            Ok((Box::new(file), Some((temporary, target.clone()))))
        };
        let (writer, swap) = open().map_err(|error| cannot_write(path, &error))?;
        Ok(Self { path: path.into(), writer: BufWriter::with_capacity(1 << 16, writer), swap })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn finish(self) -> Result<(), Failure> {
        let Self { path, mut writer, swap } = self;
        writer.flush().map_err(|error| cannot_write(&path, &error))?;
        drop(writer);
        swap.map_or(Ok(()), |(temporary, target)| {
            temporary.persist(target).map_err(|error| cannot_write(&path, &error.error))
        })
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    // The reader, such as `head`, has what it wanted.
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Failure::Reported;
    }
    let cause = if error.kind() == io::ErrorKind::NotFound {
        "its folder does not exist".into()
    } else {
        error.to_string()
    };
    Failure::Message(format!("cannot write {}: {cause}", path.display()))
}
