//! The codes of findings, which `--json` prints and `% allow(…)` takes.

use super::properties::OverlapKind;

pub const BRACKETED_NUMBER: &str = "bracketed-number";
pub const INCOMPLETE: &str = "incomplete";
pub const AMBIGUOUS: &str = "ambiguous";
pub const NONDETERMINISTIC: &str = "nondeterministic";
pub const OVERLAP: &str = "overlap";
pub const UNREACHABLE: &str = "unreachable";
pub const OUTSIDE_STATES: &str = "outside-states";
pub const BAD_DELAY: &str = "bad-delay";
pub const ENDLESS_INSTANT: &str = "endless-instant";
pub const FRACTIONAL_DELAY: &str = "fractional-delay";
pub const UNUSED_SECTION: &str = "unused-section";
pub const UNUSED_NEIGHBOUR: &str = "unused-neighbour";
pub const UNEXAMINED: &str = "unexamined";

/// The worst first. What the loader reports comes before them all, since it may be their cause.
pub const ALL: [&str; 13] = [
    BRACKETED_NUMBER,
    INCOMPLETE,
    BAD_DELAY,
    ENDLESS_INSTANT,
    AMBIGUOUS,
    OUTSIDE_STATES,
    FRACTIONAL_DELAY,
    UNUSED_SECTION,
    UNREACHABLE,
    NONDETERMINISTIC,
    UNEXAMINED,
    OVERLAP,
    UNUSED_NEIGHBOUR,
];

pub fn of_overlap(kind: OverlapKind) -> &'static str {
    match kind {
        OverlapKind::Ambiguous => AMBIGUOUS,
        OverlapKind::Differ | OverlapKind::WithinTolerance => NONDETERMINISTIC,
        OverlapKind::Agree => OVERLAP,
    }
}
