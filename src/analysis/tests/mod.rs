//! A model's text in, its report out.

mod atomics;
mod brute_force;
mod domains;
mod faults;
mod findings;
mod fixes;
mod graphs;
mod verdicts;

use std::sync::atomic::AtomicBool;

use super::{Finding, Report, check};
use crate::model::Loaded;
use crate::testing::{load, sound};

/// A wrapped 6×6 Moore space of 0s and 1s. `clauses` come first, so they win over its own.
fn text(clauses: &str, rules: &str) -> String {
    let unless = |key: &str, clause: &'static str| if clauses.contains(key) { "" } else { clause };
    let defaults = [
        unless("dim", "dim : (6,6)\n"),
        unless("border :", "border : wrapped\n"),
        unless("neighbors", "neighbors : moore(1)\n"),
        unless("initial", "initialRowValue : 1 011000\n"),
    ];
    format!("[c]\n{}localTransition : rules\n{clauses}\n[rules]\n{rules}\n", defaults.concat())
}

#[track_caller]
fn checked(text: &str) -> (Loaded, Report) {
    let loaded = load(text);
    sound(loaded.clone());
    let report = check(&loaded, &AtomicBool::new(false)).unwrap();
    (loaded, report)
}

#[track_caller]
fn report(clauses: &str, rules: &str) -> Report {
    checked(&text(clauses, rules)).1
}

impl Report {
    /// "yes no", for `complete` and `deterministic`.
    fn verdicts(&self, section: &str) -> String {
        let section = self.sections.iter().find(|own| own.name == section).unwrap();
        format!("{} {}", section.complete.name(), section.deterministic.name())
    }

    fn of_rules(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.diagnostic.code != super::code::UNUSED_NEIGHBOUR)
    }

    fn codes(&self) -> Vec<&str> {
        self.of_rules().map(|finding| finding.diagnostic.code).collect()
    }

    fn messages(&self) -> Vec<&str> {
        self.of_rules().map(|finding| finding.diagnostic.message.as_str()).collect()
    }
}
