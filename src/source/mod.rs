//! Files as text, places in them, and diagnostics as data. Knows nothing of the language.

mod diagnostic;
mod encoding;
mod files;
mod named;
mod report;
mod signs;
mod span;

pub use diagnostic::{
    Diagnostic, Edit, Fix, Severity, count_of, did_you_mean, has_room, quoted_list, report_to, shorten,
};
pub use encoding::{Encoding, LineEnd, TextFormat, decode, plain_char};
pub use files::{Buffers, Disk, Files, ReadError, file_name, has_extension, locate, text_of};
pub use named::{Finder, MissingFile, files_beside, find_named};
pub use report::{is_terminal_control, printable, printable_lines, render, render_all};
pub use signs::{explain_pasted_signs, percent_sign, typed_form};
pub use span::{FileId, Sources, Span, Spanned};
