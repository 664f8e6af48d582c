//! Runs the program as a user would.

use std::path::Path;
use std::process::Command;

pub struct Done {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn celldevs(folder: &Path, arguments: &[&str]) -> Done {
    let output =
        Command::new(env!("CARGO_BIN_EXE_celldevs")).args(arguments).current_dir(folder).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into();
    Done {
        status: output.status.code().expect("an exit, not a signal"),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}
