//! `Cell-DEVS Studio.exe`: starts `celldevs.exe` with no console beside it.
//!
//! A Windows program either gets a console or never has one. `celldevs.exe` needs one, so that its commands print
//! and a shell waits for them. So a double click is for this program.

#![windows_subsystem = "windows"]

use std::os::windows::process::CommandExt;
use std::process::{Command, ExitCode};

const CREATE_NO_WINDOW: u32 = 0x0800_0000;
const ERROR_ICON: u32 = 0x10;

#[link(name = "user32")]
unsafe extern "system" {
    fn MessageBoxW(owner: usize, text: *const u16, title: *const u16, kind: u32) -> i32;
}

fn main() -> ExitCode {
    let program = std::env::current_exe().unwrap_or_default().with_file_name("celldevs.exe");
    let ended = Command::new(program).args(std::env::args_os().skip(1)).creation_flags(CREATE_NO_WINDOW).output();
    let problem = match ended {
        Ok(output) if output.status.success() => return ExitCode::SUCCESS,
        Ok(output) if !output.stderr.is_empty() => String::from_utf8_lossy(&output.stderr).into_owned(),
        Ok(output) => format!("The studio has stopped ({}). Start it again to recover unsaved work.", output.status),
        Err(cause) => format!("Cannot start celldevs.exe: {cause}\n\nUnpack the whole zip file first."),
    };
    let [text, title] = [&*problem, "Cell-DEVS Studio"].map(|text| text.encode_utf16().chain([0]).collect::<Vec<_>>());
    // SAFETY: both texts end with a zero, and outlive the call.
    unsafe { MessageBoxW(0, text.as_ptr(), title.as_ptr(), ERROR_ICON) };
    ExitCode::FAILURE
}
