//! Messages and progress, on standard error.

use std::io::{IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::source::{Diagnostic, Sources, printable_lines, render_all};

/// The message may hold names and text from anywhere: their control characters are made visible.
pub fn say(message: &str) {
    write_line(&printable_lines(message));
}

pub fn report(diagnostics: &[Diagnostic], sources: &Sources) {
    if !diagnostics.is_empty() {
        let colour = std::io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        write_line(&(render_all(diagnostics, sources, colour) + "\n"));
    }
}

/// Unlike `eprintln!`, this does not panic when nobody is listening.
fn write_line(line: &str) {
    _ = writeln!(crate::platform::console::standard_error(), "{line}");
}

/// A bar of `length` steps, or a spinner if that is not known. It shows only on a terminal.
pub fn progress(length: Option<u64>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), "{wide_bar} {percent:>3}%  {msg}  {eta} left"),
        None => (ProgressBar::new_spinner(), "{spinner} {msg}"),
    };
    let bar = bar
        .with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.with_finish(indicatif::ProgressFinish::AndClear)
}

/// "1 cell", "12,500 cells"
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

pub fn duration(duration: Duration) -> String {
    if duration.as_secs() == 0 {
        format!("{} ms", duration.as_millis())
    } else {
        format!("{:.1} s", duration.as_secs_f64())
    }
}
