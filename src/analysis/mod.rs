//! `celldevs check`: proves that rules are complete and deterministic, or finds a case in which they are not.
//! Knows nothing of the engine.
//!
//! Nothing is run. The values that a cell reads become unknowns, its rules become formulas over them, and a SAT
//! solver is asked questions such as "can every rule be false at once?". Read it in this order:
//!
//! 1. [`check`], below, and [`sections`], which takes a model through the steps that follow.
//! 2. [`partition`] sorts the cells into a few *scenarios*: cells that run the same rules on the same kind of event.
//! 3. [`symbolic`] makes one cell of unknown values for each scenario. [`lower`] translates its rules into formulas.
//! 4. [`domains`] finds the values that each port and variable can take, which the unknowns then range over.
//! 5. [`properties`] asks the questions. The real evaluator must confirm every answer before it becomes a
//!    [`witness`], a concrete neighbourhood that shows the fault.
//! 6. [`review`] chooses which answers to report, [`messages`] words them, and [`fixes`] offers edits.
//!
//! [`logic`] is the solver, and can be taken on trust. [`lints`] has the findings that need no solver.
//! [`diff`] uses the same steps to compare two models, and [`atomics`] to check atomic sections.

mod allow;
mod atomics;
mod budget;
pub mod code;
pub mod diff;
mod domains;
#[cfg(any(test, feature = "bench"))]
pub mod evidence;
mod fixes;
mod graph_witness;
mod lints;
mod logic;
mod lower;
mod messages;
mod partition;
mod properties;
mod review;
mod sections;
mod symbolic;
#[cfg(test)]
mod tests;
mod witness;
mod words;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

pub use allow::Allows;
pub use domains::{DomainLine, Domains, Holder};
pub use fixes::add_clause;
pub use review::MOST_LISTED;
pub use witness::Witness;

use crate::model::{CellId, Loaded};
use crate::source::{Diagnostic, Severity, Sources, Span};
use crate::value::Moment;
use budget::Budget;

/// The solver recurses over formulas, which may be deep. Only the part of the stack that is used takes memory.
const STACK_BYTES: usize = 128 << 20;

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// In the order of the text; empty if the model has errors.
    pub sections: Vec<SectionReport>,
    /// With the loader's errors and warnings. The worst come first.
    pub findings: Vec<Finding>,
    pub domains: Domains,
}

#[derive(Clone, Debug)]
pub struct SectionReport {
    pub name: String,
    pub span: Span,
    pub complete: Verdict,
    pub deterministic: Verdict,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// Proved.
    Yes,
    /// Refuted by this counter-example. That of an atomic section is only in the words of its finding.
    No(Option<Box<Witness>>),
    /// With the reason.
    Unknown(&'static str),
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub diagnostic: Diagnostic,
    pub witness: Option<Witness>,
    pub weight: Weight,
    /// Where a run first met it.
    pub sighting: Option<Sighting>,
}

/// How sure it is that a finding is a mistake. The surest is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    StopsTheRun,
    /// Whatever the cells hold.
    NeverFires,
    Happens,
    /// A rule does not fire from these initial values, or under these parameters.
    DeadHere,
    Possible,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sighting {
    pub at: Moment,
    pub cell: Option<CellId>,
}

impl From<Diagnostic> for Finding {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, witness: None, weight: Weight::Possible, sighting: None }
    }
}

impl Finding {
    /// Notes that a run has met it, which ends any doubt.
    pub fn confirm(&mut self, sighting: Sighting, weight: Weight) {
        (self.sighting, self.weight) = (Some(sighting), self.weight.min(weight));
        self.diagnostic.hints.retain(|hint| !hint.contains(messages::faults::MAY_BE_UNMET));
    }

    fn shown_by(diagnostic: Diagnostic, witness: Witness) -> Self {
        Self { witness: Some(witness), ..diagnostic.into() }
    }
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Yes => "yes",
            Self::No(_) => "no",
            Self::Unknown(_) => "unknown",
        }
    }
}

impl SectionReport {
    /// "proved complete and deterministic", "not complete, but proved deterministic" and so on.
    pub fn summary(&self) -> String {
        let say = |verdict: &Verdict, quality: &str| match verdict {
            Verdict::Yes => format!("proved {quality}"),
            Verdict::No(_) => format!("not {quality}"),
            Verdict::Unknown(_) => format!("not known to be {quality}"),
        };
        let complete = say(&self.complete, "complete");
        let deterministic = say(&self.deterministic, "deterministic");
        match (self.complete == Verdict::Yes, self.deterministic == Verdict::Yes) {
            (true, true) => format!("{complete} and deterministic"),
            (false, false) => format!("{complete}, and {deterministic}"),
            _ => format!("{complete}, but {deterministic}"),
        }
    }

    /// Why a verdict is unknown, each reason once.
    pub fn unknown_reasons(&self) -> BTreeSet<&'static str> {
        let mut reasons = BTreeSet::new();
        for verdict in [&self.complete, &self.deterministic] {
            if let Verdict::Unknown(reason) = verdict {
                reasons.insert(*reason);
            }
        }
        reasons
    }
}

impl Report {
    /// Puts the worst findings first, and those of one cause together.
    pub fn sort(&mut self, sources: &Sources) {
        self.findings.sort_by_cached_key(|Finding { diagnostic, weight, .. }| {
            let rank = code::ALL.iter().position(|code| *code == diagnostic.code);
            // Errors are read from the top, since one may cause the next.
            let code = if diagnostic.is_error() { "" } else { diagnostic.code };
            (diagnostic.severity, *weight, rank, code, diagnostic.span.map(|span| sources.outermost(span)))
        });
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.diagnostic.severity == severity).count()
    }
}

/// Checks a model on a thread with a large stack, and waits for it. `None` if `cancel` was set meanwhile.
pub fn check(loaded: &Loaded, cancel: &AtomicBool) -> Option<Report> {
    on_solver_thread(cancel, |stop| check_on_this_thread(loaded, stop))
}

/// Gives `work` a stack that is large enough for the solver, and a flag that follows `cancel`.
fn on_solver_thread<T: Send>(
    cancel: &AtomicBool,
    work: impl FnOnce(Arc<AtomicBool>) -> T + Send,
) -> Option<T> {
    // The solver's callbacks must own their flag, so this thread passes the caller's on while it waits.
    let stop = Arc::new(AtomicBool::new(false));
    let result = crate::platform::on_large_stack_while(
        STACK_BYTES,
        || work(stop.clone()),
        Duration::from_millis(2),
        || stop.store(cancel.load(Ordering::Relaxed), Ordering::Relaxed),
    );
    if cancel.load(Ordering::Relaxed) { None } else { Some(result) }
}

fn check_on_this_thread(loaded: &Loaded, cancel: Arc<AtomicBool>) -> Report {
    let allows = Allows::new(&loaded.sources, &loaded.tree);
    let mut report = Report::default();
    report.findings.extend(loaded.diagnostics.iter().chain(&allows.warnings).cloned().map(Finding::from));
    if let Some(model) = &loaded.model {
        report.findings.extend(lints::lints(model, &loaded.tree));
        let budget = Rc::new(Budget::new(cancel));
        let emissions = atomics::check_all(model, &allows, &budget, &mut report);
        sections::check_all(model, &loaded.tree, &emissions, &allows, &budget, &mut report);
        report.sections.sort_by_key(|section| (model.sources.outermost(section.span), section.span));
    }
    let mut seen = BTreeSet::new();
    report.findings.retain(|Finding { diagnostic, .. }| {
        let is_allowed = !diagnostic.is_error()
            && diagnostic.span.is_some_and(|span| allows.silences(diagnostic.code, span));
        // A delay in a macro, or in a section that two spaces share, is wrong only once.
        !is_allowed
            && seen.insert((diagnostic.span.map(|span| (span.file, span.start)), diagnostic.message.clone()))
    });
    report.sort(&loaded.sources);
    report
}
