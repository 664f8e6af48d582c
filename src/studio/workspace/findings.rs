//! What the checks have found in the model, and what the run has noticed. The rules are checked on a worker after
//! every load.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Action, Menu, MenuTarget, Workspace, run};
use crate::analysis::code::UNUSED_SECTION;
use crate::analysis::{DomainLine, Finding, Report, Sighting, Weight};
use crate::checkup::{self, Checkup, ConstantCount};
use crate::engine::Options;
use crate::model::Loaded;
use crate::platform::Worker;
use crate::source::{Diagnostic, Severity, Sources};

#[derive(Default)]
pub struct State {
    pub worker: Worker<Option<Checkup>>,
    /// The load that was last given to the worker, and when, on egui's clock.
    pub asked: Option<(Arc<Loaded>, f64)>,
    /// Those of its trial run.
    options: Options,
    /// It stays on show until the next is ready.
    pub checked: Option<Checked>,
    /// The error and the notices of the run, while it is a run of the text that was checked.
    from_run: Vec<Finding>,

    saved: Saved,
}

pub struct Checked {
    pub loaded: Arc<Loaded>,
    pub report: Report,
    pub domains: Vec<DomainLine>,
    pub has_idle_rules: bool,
    pub constant_counts: Vec<ConstantCount>,
}

#[derive(Clone)]
pub enum Command {
    HideNotes(bool),
}

/// Its part of `MODEL.studio.ron`.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    hides_notes: bool,
}

pub fn actions(workspace: &Workspace, table: &mut Vec<Action>) {
    let hides_notes = workspace.findings.saved.hides_notes;

    table.push(
        Action::new(Menu::Edit, 60, "Show notes among the problems", Command::HideNotes(!hides_notes))
            .checked(!hides_notes)
            .at(MenuTarget::Problem),
    );
}

pub fn apply(workspace: &mut Workspace, Command::HideNotes(hides): Command) {
    workspace.findings.saved.hides_notes = hides;
}

pub fn poll(workspace: &mut Workspace) {
    let state = &mut workspace.findings;
    let document = &workspace.document;
    let events =
        document.runnable().filter(|_| !document.is_out_of_date()).map(|runnable| runnable.events.clone());
    let options = workspace.run.settings().options(events.unwrap_or_default());
    let is_asked = |loaded| state.asked.as_ref().is_some_and(|(asked, _)| Arc::ptr_eq(asked, loaded));
    if let Some(loaded) = document.loaded().filter(|loaded| !is_asked(loaded) || options != state.options) {
        state.asked = Some((loaded.clone(), workspace.ctx.input(|input| input.time)));
        state.options = options.clone();
        let loaded = loaded.clone();
        state.worker.start(&workspace.ctx, move |cancelled| checkup::check(&loaded, &options, cancelled));
    }
    if let (Some(outcome), Some((loaded, _))) = (state.worker.poll(), &state.asked) {
        let report = outcome.unwrap_or_else(|fault| {
            let note = Diagnostic::new(
                Severity::Warning,
                "unexamined",
                None,
                format!("the rules were not checked: {fault}"),
            );
            let findings = loaded.diagnostics.iter().cloned().chain([note]).map(Finding::from).collect();
            Some(Checkup { report: Report { findings, ..Report::default() }, constant_counts: vec![] })
        });
        state.checked = report.map(|Checkup { report, constant_counts }| {
            let domains = loaded.model.iter().flat_map(|model| report.domains.lines(model)).collect();
            let has_idle_rules = has_idle_rules(loaded, &report);
            Checked { loaded: loaded.clone(), report, domains, has_idle_rules, constant_counts }
        });
    }

    let is_current = |sources: &Arc<Sources>| {
        workspace
            .findings
            .checked
            .as_ref()
            .is_some_and(|checked| Arc::ptr_eq(&checked.loaded.sources, sources))
    };
    let of_run = run::diagnostics(workspace).filter(|(sources, _)| is_current(sources));
    let mut from_run: Vec<Finding> =
        of_run.into_iter().flat_map(|(_, diagnostics)| diagnostics).map(Finding::from).collect();
    let failure = workspace.run.snapshot().and_then(|snapshot| snapshot.simulation.failure());
    if let (Some(failure), Some(finding)) = (failure, from_run.first_mut()) {
        finding.confirm(Sighting { at: failure.at, cell: failure.cell }, Weight::StopsTheRun);
    }
    workspace.findings.from_run = from_run;
}

pub fn is_busy(workspace: &Workspace) -> bool {
    workspace.findings.worker.is_busy()
}

pub fn save(workspace: &Workspace) -> Saved {
    workspace.findings.saved.clone()
}

/// Called for every document that is opened, before its model has loaded.
pub fn restore(workspace: &mut Workspace, saved: Saved) {
    workspace.findings = State { saved, ..State::default() };
}

impl State {
    /// What stopped the run, then what the check found, then what the run noticed.
    pub fn listed(&self) -> impl Iterator<Item = &Finding> {
        let of_run = move |is_error: bool| {
            self.from_run.iter().filter(move |finding| finding.diagnostic.is_error() == is_error)
        };
        // What the trial run stopped on is said better by the real one.
        let is_said = move |finding: &&Finding| {
            of_run(true).any(|error| error.diagnostic.message == finding.diagnostic.message)
        };
        let checked = self
            .checked
            .iter()
            .flat_map(|checked| &checked.report.findings)
            .filter(move |finding| !is_said(finding));
        let all = of_run(true).chain(checked).chain(of_run(false));
        all.filter(|finding| finding.diagnostic.severity != Severity::Note || !self.saved.hides_notes)
    }
}

/// What the editor underlines, with the sources that the spans lie in. They may be older than the text.
pub fn findings(workspace: &Workspace) -> Vec<(&Sources, &Diagnostic)> {
    let Some(checked) = &workspace.findings.checked else { return vec![] };
    workspace.findings.listed().map(|finding| (&*checked.loaded.sources, &finding.diagnostic)).collect()
}

/// The number on the pane's tab: its lines of errors and warnings.
pub fn count(workspace: &Workspace) -> usize {
    let listed: Vec<&Finding> = workspace.findings.listed().collect();
    checkup::lines(&listed)
        .iter()
        .filter(|line| listed[line.shown].diagnostic.severity != Severity::Note)
        .count()
}

/// Whether a finding says that rules never run, because of the section that they stand in.
pub fn has_idle_rules(loaded: &Loaded, report: &Report) -> bool {
    let mut places = BTreeSet::new();
    for section in &loaded.tree.sections {
        if let Some(rule) = section.rules.first() {
            places.extend([section.span(), rule.span]);
        }
    }
    report.findings.iter().any(|Finding { diagnostic, .. }| {
        diagnostic.code == UNUSED_SECTION && diagnostic.span.is_some_and(|span| places.contains(&span))
    })
}
