//! What is wrong with a JSON file, and where.

use crate::source::{Diagnostic, FileId, Span};

/// The cause, without the place.
pub fn describe(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause).to_string()
}

pub fn json_error(file: FileId, text: &str, error: &serde_json::Error) -> Diagnostic {
    let line_start: usize =
        text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let lead = if error.is_data() { "this is not what belongs here" } else { "this is not valid JSON" };
    Diagnostic::error(
        "bad-value",
        Span::new(file, at..text.ceil_char_boundary(at + 1)),
        format!("{lead}: {}", describe(error)),
    )
}
