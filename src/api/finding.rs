//! Errors, warnings and verdicts as data.

use std::fmt;
use std::path::PathBuf;

use crate::analysis::{self, Verdict};
use crate::source::{self, Diagnostic, Sources, render, render_all};

/// Why a model could not be loaded or run. It prints as the command line would, with file, line and cause.
#[derive(Clone)]
pub struct Error {
    text: String,
    findings: Vec<Finding>,
}

impl Error {
    pub(super) fn of(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self { text: render_all(diagnostics, sources, false), findings: Finding::all(diagnostics, sources) }
    }

    /// A call that asked for something that the model does not have.
    pub(super) fn misuse(message: String) -> Self {
        let diagnostic = Diagnostic::new(source::Severity::Error, "usage", None, &message);
        Self { text: message, findings: Finding::all(&[diagnostic], &Sources::default()) }
    }

    /// The errors, of which there is at least one, and then any warnings.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The model does not load, or its run has stopped.
    Error,
    /// Likely a mistake.
    Warning,
    /// Worth knowing.
    Note,
}

/// An error, a warning or a note. It prints as the command line would.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// A name for its kind, such as `unknown-name`, which stays from release to release.
    pub code: &'static str,
    /// What is wrong, in one sentence.
    pub message: String,
    /// What to do about it.
    pub hints: Vec<String>,
    /// The file, the line and the column, both from 1; `None` if it is about no place in the text.
    pub place: Option<(PathBuf, usize, usize)>,
    printed: String,
}

impl Finding {
    pub(super) fn all<'a>(
        diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
        sources: &Sources,
    ) -> Vec<Self> {
        let finding = |diagnostic: &Diagnostic| Self {
            severity: match diagnostic.severity {
                source::Severity::Error => Severity::Error,
                source::Severity::Warning => Severity::Warning,
                source::Severity::Note => Severity::Note,
            },
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            hints: diagnostic.hints.clone(),
            place: diagnostic.span.map(|span| {
                let position = sources.position(span);
                (sources.file(span.file).path.clone(), position.line, position.column)
            }),
            printed: render(diagnostic, sources, false),
        };
        diagnostics.into_iter().map(finding).collect()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.printed)
    }
}

/// What [`Model::check`](crate::Model::check) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The worst first, with the warnings of loading among them.
    pub findings: Vec<Finding>,
    /// One for each section of rules.
    pub sections: Vec<Verdicts>,
}

/// What is known of one section of rules. Each verdict is `Some` if it is proved or refuted, and `None` if undecided.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdicts {
    /// The section's name.
    pub section: String,
    /// Whether some rule is true in every neighbourhood.
    pub is_complete: Option<bool>,
    /// Whether rules that are true together always agree.
    pub is_deterministic: Option<bool>,
}

impl Report {
    pub(super) fn of(report: &analysis::Report, sources: &Sources) -> Self {
        let known = |verdict: &Verdict| match verdict {
            Verdict::Yes => Some(true),
            Verdict::No(_) => Some(false),
            Verdict::Unknown(_) => None,
        };
        let verdicts = |section: &analysis::SectionReport| Verdicts {
            section: section.name.clone(),
            is_complete: known(&section.complete),
            is_deterministic: known(&section.deterministic),
        };
        let findings = Finding::all(report.findings.iter().map(|finding| &finding.diagnostic), sources);
        Self { findings, sections: report.sections.iter().map(verdicts).collect() }
    }
}
