//! A check of the checker: records what the real evaluator does, and looks for a report that contradicts it.
//!
//! Only the tests and the benchmark use it.

use std::collections::BTreeSet;

use super::{Holder, Report, Verdict, code};
use crate::model::{CellId, Model};
use crate::rules::{Evaluator, Outcome, RuleId, SectionId, Situation, Truth};
use crate::source::Span;
use crate::value::DEFAULT_TOLERANCE;

pub struct Evidence<'a> {
    model: &'a Model,
    report: &'a Report,
    /// The sections in which no rule was true. Spans name them, since spaces may share sections.
    gaps: BTreeSet<Span>,
    /// The sections in which two true rules differed.
    conflicts: BTreeSet<Span>,
    /// The rules that fired.
    fired: BTreeSet<Span>,
    outside_domain: Option<String>,
    pub evaluations: usize,
}

impl<'a> Evidence<'a> {
    pub fn new(model: &'a Model, report: &'a Report) -> Self {
        Self {
            model,
            report,
            gaps: BTreeSet::new(),
            conflicts: BTreeSet::new(),
            fired: BTreeSet::new(),
            outside_domain: None,
            evaluations: 0,
        }
    }

    /// Evaluates one cell, and every later rule as `--check-rules` would.
    pub fn add(&mut self, cell: CellId, entry: SectionId, situation: &Situation) {
        let space = &self.model.spaces[cell.space];
        let mut evaluator = Evaluator::new(situation, DEFAULT_TOLERANCE);
        let book = &space.rules;
        self.evaluations += 1;
        let fired = match evaluator.run(book, entry) {
            Ok(Outcome::Fired(fired)) => fired,
            Ok(Outcome::NoRule { .. }) => {
                let chain = std::iter::successors(Some(entry), |id| book.section(*id).otherwise);
                return self.gaps.extend(chain.map(|id| book.section(id).span));
            }
            Err(_) => return,
        };
        self.fired.insert(book.rule(fired.rule).span);
        let section = book.rule(fired.rule).section;
        let is_rival =
            |id: RuleId| id > fired.rule && book.rule(id).section == section && !book.is_otherwise(id);
        for (id, rule) in book.chain(section).filter(|(id, _)| is_rival(*id)) {
            if evaluator.test(id, rule) == Ok(Truth::True)
                && !evaluator
                    .fire(id, rule)
                    .is_ok_and(|other| book.agree(&fired, &other, situation, DEFAULT_TOLERANCE))
            {
                self.conflicts.insert(book.section(section).span);
            }
        }
        let ports = fired.results.iter();
        let variables =
            fired.variables.iter().enumerate().map(|(variable, value)| (Holder::Variable(variable), value));
        for (holder, value) in ports.map(|(port, value)| (Holder::Port(*port), value)).chain(variables) {
            if !self
                .report
                .domains
                .of_cell(self.model, cell.space, cell.index, holder)
                .is_some_and(|domain| domain.contains(value))
            {
                self.outside_domain =
                    Some(format!("{} = {value} is outside its domain, in {situation:?}", holder.name(space)));
            }
        }
    }

    /// Where the report is wrong. If `is_exhaustive`, every case was tried, so a fault that was never seen is wrong too.
    pub fn contradiction(&self, is_exhaustive: bool) -> Option<String> {
        let is_wrong = |verdict: &Verdict, is_seen: bool| match verdict {
            Verdict::Yes => is_seen,
            Verdict::No(_) => is_exhaustive && !is_seen,
            Verdict::Unknown(_) => is_exhaustive,
        };
        let section = self.report.sections.iter().find(|section| {
            is_wrong(&section.complete, self.gaps.contains(&section.span))
                || is_wrong(&section.deterministic, self.conflicts.contains(&section.span))
        });
        let findings = self.report.findings.iter().map(|finding| &finding.diagnostic);
        let dead: BTreeSet<Span> = findings
            .filter(|finding| [code::UNREACHABLE, code::AMBIGUOUS].contains(&finding.code))
            .filter_map(|finding| finding.span)
            .collect();
        let rule = self.model.spaces.iter().map(|space| &space.rules).find_map(|book| {
            let is_misjudged = |id: &RuleId| {
                let span = book.rule(*id).span;
                let has_fired = self.fired.contains(&span);
                if dead.contains(&span) {
                    has_fired
                } else {
                    is_exhaustive && !has_fired && !book.is_otherwise(*id)
                }
            };
            (0..book.rules.len() as u32)
                .map(RuleId)
                .find(is_misjudged)
                .map(|id| format!("{} is misjudged", book.describe(id)))
        });
        let section = section.map(|section| format!("[{}] is wrongly {}", section.name, section.summary()));
        self.outside_domain.clone().or(section).or(rule)
    }
}
