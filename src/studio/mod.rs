//! The window.

use std::path::PathBuf;

pub fn run(_file: Option<PathBuf>) -> Result<(), String> {
    Err("the studio is not built yet".into())
}
