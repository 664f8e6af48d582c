//! Folds findings into a few lines, so that the real faults are not drowned.

use std::ops::Range;

use crate::analysis::{Finding, Weight};

const MOST_LINES: usize = 10;

/// A finding that is shown, and those that are folded under it. Both are places in the list of findings.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub shown: usize,
    pub folded: Range<usize>,
}

/// `findings` are in the order of a report. Each error has a line; the rest get ten at most.
///
/// Each cause gets one line. The lines that are left go to the findings that are surest to be faults.
pub fn lines(findings: &[&Finding]) -> Vec<Line> {
    let cause = |finding: &Finding| (finding.diagnostic.severity, finding.weight, finding.diagnostic.code);
    let errors = findings.iter().take_while(|finding| finding.diagnostic.is_error()).count();
    let mut causes: Vec<Range<usize>> = Vec::new();
    let mut start = errors;
    for alike in findings[errors..].chunk_by(|a, b| cause(a) == cause(b)) {
        causes.push(start..start + alike.len());
        start += alike.len();
    }
    causes.truncate(MOST_LINES);
    if let Some(last) = causes.last_mut() {
        last.end = findings.len();
    }
    let mut shown = vec![1; causes.len()];
    let mut spare = MOST_LINES - causes.len();
    for weights in [Weight::StopsTheRun..=Weight::Happens, Weight::DeadHere..=Weight::DeadHere] {
        // In turns, so that one cause does not crowd out the others.
        for _ in 0..MOST_LINES {
            for (cause, shown) in causes.iter().zip(&mut shown) {
                if spare > 0 && *shown < cause.len() && weights.contains(&findings[cause.start].weight) {
                    *shown += 1;
                    spare -= 1;
                }
            }
        }
    }
    let alone = |place: usize| Line { shown: place, folded: place + 1..place + 1 };
    let mut lines: Vec<Line> = (0..errors).map(alone).collect();
    for (cause, shown) in causes.into_iter().zip(shown) {
        let last = cause.start + shown - 1;
        lines.extend((cause.start..last).map(alone));
        lines.push(Line { shown: last, folded: last + 1..cause.end });
    }
    lines
}

impl Line {
    /// "7 more like it"
    pub fn rest_in_words(&self, findings: &[&Finding]) -> String {
        let code = findings[self.shown].diagnostic.code;
        let are_alike = findings[self.folded.clone()].iter().all(|finding| finding.diagnostic.code == code);
        format!("{} more{}", self.folded.len(), if are_alike { " like it" } else { ", of several kinds" })
    }
}
