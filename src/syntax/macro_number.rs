//! Macros whose text is one number, in which many CD++ models keep their constants.

use std::ops::Range;

use super::directives::{Piece, PieceKind};

/// The number that `pieces` of `text` come to, with its place. It may stand in brackets or braces.
pub fn only_number(text: &str, pieces: &[Piece]) -> Option<(f64, Range<usize>)> {
    let is_wrapping = |c: char| c.is_whitespace() || "(){}".contains(c);
    let mut found = None;
    for piece in pieces {
        let whole = Some(&text[piece.range.clone()]).filter(|_| piece.kind == PieceKind::Text)?;
        let start = piece.range.end - whole.trim_start_matches(is_wrapping).len();
        let bare = whole.trim_matches(is_wrapping);
        if !bare.is_empty() && found.replace(start..start + bare.len()).is_some() {
            return None;
        }
    }
    let range = found?;
    let written = &text[range.clone()];
    // `0011` is a row of cells.
    if matches!(written.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        return None;
    }
    Some((super::finite_number(written).ok()?, range))
}
