//! A whole check: the proofs of [`analysis`], backed by a short trial run that shows which findings are real.
//!
//! [`trial`] runs the model, [`watch`] looks out for the findings in it, and [`counts`] for what stays constant.
//! [`lines`] folds the findings into a list that is short enough to read. [`parting`] runs two models side by side.

mod counts;
mod lines;
mod parting;
#[cfg(test)]
mod tests;
mod trial;
mod watch;

use std::sync::atomic::AtomicBool;

pub use counts::ConstantCount;
pub use lines::lines;
pub use parting::{Parting, first_parting};

use crate::analysis::{self, Allows, Finding, Report, Sighting, Weight, code};
use crate::atomic::AtomicFault;
use crate::engine::{Options, RunError, RunErrorKind};
use crate::model::{Loaded, Model};
use crate::source::{Diagnostic, Severity};
use crate::syntax::on_a_deep_stack;

#[derive(Clone, Debug, Default)]
pub struct Checkup {
    pub report: Report,
    #[cfg_attr(
        not(any(test, feature = "studio")),
        expect(dead_code, reason = "only the studio offers assertions")
    )]
    pub constant_counts: Vec<ConstantCount>,
}

/// `options` are those of the trial run. `None` if `cancel` was set meanwhile.
pub fn check(loaded: &Loaded, options: &Options, cancel: &AtomicBool) -> Option<Checkup> {
    let mut report = analysis::check(loaded, cancel)?;
    let Some(model) = &loaded.model else { return Some(Checkup { report, constant_counts: vec![] }) };
    let trial = on_a_deep_stack(|| trial::run(model, &report.findings, options, cancel))?;
    for (finding, sighting) in report.findings.iter_mut().zip(trial.sightings) {
        sighting.inspect(|sighting| finding.confirm(*sighting, Weight::Happens));
    }
    if let Some(failure) = trial.failure {
        add_failure(loaded, model, &failure, &mut report.findings);
    }
    report.sort(&loaded.sources);
    Some(Checkup { report, constant_counts: trial.constant_counts })
}

/// Marks the finding that foretold the failure, or adds one if none did.
fn add_failure(loaded: &Loaded, model: &Model, failure: &RunError, findings: &mut Vec<Finding>) {
    let mut diagnostic = Diagnostic { severity: Severity::Warning, ..failure.diagnostic(model) };
    if let (RunErrorKind::NoRule { section, .. }, Some(cell)) = (&*failure.kind, failure.cell) {
        diagnostic.code = code::INCOMPLETE;
        diagnostic.span = Some(watch::end_of_chain(&model.spaces[cell.space].rules, *section));
    }
    if let RunErrorKind::Atomic { fault: AtomicFault::NoInternalRule, .. } = *failure.kind {
        diagnostic.code = code::INCOMPLETE;
    }
    let foretold = findings.iter().position(|finding| {
        let own = &finding.diagnostic;
        let mut places = own.span.iter().chain(own.related.iter().map(|(span, _)| span));
        own.code == diagnostic.code && places.any(|span| Some(*span) == diagnostic.span)
    });
    let is_allowed = || {
        diagnostic
            .span
            .is_some_and(|span| Allows::new(&loaded.sources, &loaded.tree).silences(diagnostic.code, span))
    };
    let index = match foretold {
        Some(index) => index,
        None if is_allowed() => return,
        None => {
            findings.push(diagnostic.into());
            findings.len() - 1
        }
    };
    let finding = &mut findings[index];
    finding.diagnostic.severity = Severity::Warning;
    finding.confirm(Sighting { at: failure.at, cell: failure.cell }, Weight::StopsTheRun);
}

/// "the run stops on this at 00:00:00:100, in cell life(2,3)"
pub fn sighting_in_words(finding: &Finding, model: &Model) -> Option<String> {
    let Sighting { at, cell } = finding.sighting?;
    let what = if finding.weight == Weight::StopsTheRun {
        "the run stops on this"
    } else {
        "the run first meets this"
    };
    let place = cell.map_or(String::new(), |cell| format!(", in cell {}", model.cell_name(cell)));
    Some(format!("{what} at {}{place}", at.time))
}
