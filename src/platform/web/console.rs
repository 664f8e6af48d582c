//! A page has no arguments, and so opens the studio. `web/command.js` gives some, to test the commands.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use super::host;

pub fn arguments() -> Vec<OsString> {
    ["celldevs".into()].into_iter().chain(host::arguments()).map(OsString::from).collect()
}

pub fn exit_status(status: u8) -> ExitCode {
    host::exit(status);
    status.into()
}

/// 1 is standard output, and 2 standard error.
pub struct Stream(pub(super) u32);

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        host::print(self.0, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn standard_error() -> Stream {
    Stream(2)
}
