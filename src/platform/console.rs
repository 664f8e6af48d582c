//! The words that the program was started with, its messages and its exit status.

use std::ffi::OsString;
pub use std::io::stderr as standard_error;
use std::process::ExitCode;

/// A shell expands `*/model.ma` everywhere but on Windows, where each program must.
pub fn arguments() -> Vec<OsString> {
    #[cfg(windows)]
    return wild::args_os().collect();
    #[cfg(not(windows))]
    std::env::args_os().collect()
}

pub fn exit_status(status: u8) -> ExitCode {
    status.into()
}

/// A double click on Windows gives the program a console of its own, which the studio has no use for.
pub fn close_own_console() {
    #[cfg(windows)]
    {
        use windows_sys::Win32::System::Console::{FreeConsole, GetConsoleProcessList};
        let mut users = [0; 2];
        // SAFETY: the list has the length that is given, and the other call takes nothing.
        unsafe {
            if GetConsoleProcessList(users.as_mut_ptr(), 2) == 1 {
                FreeConsole();
            }
        }
    }
}
