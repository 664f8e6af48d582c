//! `celldevs draw`

use super::Failure;
use crate::atomic::AtomicKinds;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments, _: &AtomicKinds) -> Result<(), Failure> {
    Err(Failure::Usage("`draw` is not built yet".into()))
}
