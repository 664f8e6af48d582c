//! `celldevs check`

use std::path::PathBuf;

use super::{Failure, terminal};
use crate::atomic::AtomicKinds;

#[derive(clap::Args)]
pub struct Arguments {
    /// The .ma files
    #[arg(required = true)]
    models: Vec<PathBuf>,
}

pub fn run(arguments: Arguments, kinds: &AtomicKinds) -> Result<(), Failure> {
    arguments.models.iter().map(|path| terminal::load(path, kinds).map(drop)).fold(Ok(()), Result::and)
}
