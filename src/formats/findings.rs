//! What is wrong in one data file, kept short: a slip is often made on every line.

use super::lines::{Field, HEADING_HINT};
use crate::source::{Diagnostic, FileId, Span};

/// After this many bad lines, a file is plainly not what it was taken for.
const MOST_ERRORS: usize = 10;

#[derive(Default)]
pub struct Findings {
    errors: Vec<Diagnostic>,
    /// The first warning or note with each code, and how many more there are.
    others: Vec<(Diagnostic, usize)>,
}

impl Findings {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() {
            if !self.is_full() {
                self.errors.push(diagnostic);
            }
            return;
        }
        match self.others.iter_mut().find(|(first, _)| first.code == diagnostic.code) {
            Some((_, more)) => *more += 1,
            None => self.others.push((diagnostic, 0)),
        }
    }

    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.add(diagnostic));
    }

    /// Reports a field that cannot be read.
    pub fn refuse(&mut self, field: Field, cause: String) {
        let mut error = Diagnostic::error("bad-value", field.span, cause);
        // Only a spreadsheet's quote or a tab can come before the first word of a file.
        if field.span.start <= 1 && field.text.starts_with(char::is_alphabetic) {
            error = error.hint(HEADING_HINT);
        }
        self.add(error);
    }

    pub fn warn(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::warning(code, span, message));
    }

    pub fn has(&self, code: &str) -> bool {
        self.others.iter().any(|(first, _)| first.code == code)
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether there are so many errors that reading on would not help.
    pub fn is_full(&self) -> bool {
        self.errors.len() == MOST_ERRORS
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        let mut diagnostics = self.errors;
        for (first, more) in self.others {
            diagnostics.push(match more {
                0 => first,
                1 => first.hint("one more is like it"),
                _ => first.hint(format!("{more} more are like it")),
            });
        }
        diagnostics
    }
}

/// The warning for a file with none of the `things` that it is for.
pub fn empty_file(file: FileId, text: &str, things: &str) -> Diagnostic {
    let message = format!("this file holds no {things}");
    let warning = Diagnostic::warning("empty-file", Span::new(file, 0..0), message);
    if text.contains(['%', '#']) {
        warning.hint("a line that starts with `%` or `#` is a comment")
    } else {
        warning
    }
}
