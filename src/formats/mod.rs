//! The files beside a model, read and written. Knows nothing of runs.

pub mod bundle;
pub mod cadmium_log;
pub mod changes;
pub mod events;
pub mod findings;
pub mod graph;
pub mod json;
pub mod lines;
pub mod log;
pub mod log_index;
pub mod log_reader;
pub mod map;
pub mod measures;
pub mod palette;
pub mod patterns;
pub mod raster;
pub mod rle;
pub mod table;
pub mod values;
pub mod vcd;
pub mod versioned;

use std::borrow::Cow;

/// The most that a data file may hold.
pub const MAX_DATA_BYTES: u64 = 1 << 30;

/// Splits at white space outside square brackets, so that `[1, 2]` is one field.
pub fn fields(text: &str) -> impl Iterator<Item = &str> {
    let mut in_tuple = false;
    let fields = text.split(move |c: char| {
        in_tuple = (in_tuple || c == '[') && c != ']';
        !in_tuple && c.is_whitespace()
    });
    fields.filter(|field| !field.is_empty())
}

/// A user's name as a CSV field that a spreadsheet will not run as a formula.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}").into() } else { text.into() }
}
