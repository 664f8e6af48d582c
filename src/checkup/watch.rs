//! Looks at each evaluation of a run for the cases that findings speak of.

use rustc_hash::FxHashMap;

use crate::analysis::{Finding, MOST_LISTED, Sighting, code};
use crate::engine::{Evaluation, Event, Interest, Observer};
use crate::model::{CellId, Model, Side};
use crate::rules::{Evaluator, Firing, RuleBook, RuleId, SectionId, Truth};
use crate::source::{Severity, Span};
use crate::value::Moment;

pub struct Watch<'a> {
    model: &'a Model,
    findings: &'a [Finding],
    tolerance: f64,
    /// The findings that have not been seen yet, by their code and place.
    unseen: FxHashMap<(&'static str, Span), usize>,
    /// By finding.
    pub sightings: Vec<Option<Sighting>>,
}

impl<'a> Watch<'a> {
    pub fn new(model: &'a Model, findings: &'a [Finding], tolerance: f64) -> Self {
        let mut unseen = FxHashMap::default();
        for (index, Finding { diagnostic, .. }) in findings.iter().enumerate() {
            if let Some(span) = diagnostic.span
                && diagnostic.severity == Severity::Warning
                && [code::INCOMPLETE, code::NONDETERMINISTIC, code::OUTSIDE_STATES].contains(&diagnostic.code)
            {
                unseen.insert((diagnostic.code, span), index);
            }
        }
        Self { model, findings, tolerance, unseen, sightings: vec![None; findings.len()] }
    }

    pub fn is_needed(&self) -> bool {
        !self.unseen.is_empty()
    }

    fn see(&mut self, code: &'static str, span: Span, at: Moment, cell: CellId) {
        if let Some(index) = self.unseen.remove(&(code, span)) {
            self.sightings[index] = Some(Sighting { at, cell: Some(cell) });
        }
    }

    fn evaluated(&mut self, at: Moment, evaluation: &Evaluation) {
        let Evaluation { cell, situation, .. } = *evaluation;
        let space = &self.model.spaces[cell.space];
        let book = &space.rules;
        let leaves_states = !space.states.is_empty()
            && evaluation.results.iter().any(|(port, value)| *port == 0 && !space.is_state(value));
        match (evaluation.section, evaluation.rule) {
            (_, Some(rule)) => {
                if leaves_states {
                    self.see(code::OUTSIDE_STATES, book.rule(rule).span, at, cell);
                }
                self.look_for_rivals(at, evaluation, rule);
            }
            (Some(section), None) => {
                // A rule that is true has no result either, if it stops the run.
                let mut evaluator = Evaluator::new(situation, self.tolerance);
                let span = end_of_chain(book, section);
                if self.unseen.contains_key(&(code::INCOMPLETE, span)) && evaluator.run(book, section).is_ok()
                {
                    self.see(code::INCOMPLETE, span, at, cell);
                }
            }
            (None, None) if leaves_states => {
                for link in self.model.network.links_leaving(space.component) {
                    let port = situation.bag.first().map(|(port, _)| *port);
                    if (link.to.side, link.to.cell, Some(link.to.port))
                        == (Side::Input, Some(cell.index), port)
                    {
                        self.see(code::OUTSIDE_STATES, link.span, at, cell);
                    }
                }
            }
            (None, None) => {}
        }
    }

    /// Later rules of the section that are true too, and would have given something else.
    fn look_for_rivals(&mut self, at: Moment, evaluation: &Evaluation, fired: RuleId) {
        let book = &self.model.spaces[evaluation.cell.space].rules;
        let winner = book.rule(fired);
        let mut evaluator = Evaluator::new(evaluation.situation, self.tolerance);
        let mut firing: Option<Firing> = None;
        for id in (fired.0 + 1..book.section(winner.section).rules.end).map(RuleId) {
            let rival = book.rule(id);
            // The finding stands on either rule, and names the other unless it names too many.
            let about_both = |(own, other): &(Span, Span)| {
                self.unseen.get(&(code::NONDETERMINISTIC, *own)).is_some_and(|index| {
                    let named = &self.findings[*index].diagnostic.related;
                    named.iter().any(|(span, _)| span == other)
                        || (named.len() == MOST_LISTED && *own == rival.span)
                })
            };
            let Some((span, _)) =
                [(rival.span, winner.span), (winner.span, rival.span)].into_iter().find(about_both)
            else {
                continue;
            };
            if evaluator.test(id, rival) != Ok(Truth::True) {
                continue;
            }
            firing = firing.or_else(|| evaluator.fire(fired, winner).ok());
            let agree = firing.as_ref().zip(evaluator.fire(id, rival).ok());
            if !agree.is_some_and(|(won, lost)| book.agree(won, &lost, evaluation.situation, self.tolerance))
            {
                self.see(code::NONDETERMINISTIC, span, at, evaluation.cell);
            }
        }
    }
}

/// The last section that `else` leads to, which is where a gap is reported.
pub fn end_of_chain(book: &RuleBook, entry: SectionId) -> Span {
    let chain = std::iter::successors(Some(entry), |id| book.section(*id).otherwise);
    book.section(chain.last().unwrap_or(entry)).span
}

impl Observer for Watch<'_> {
    fn interest(&self) -> Interest {
        Interest::Everything
    }

    fn event(&mut self, at: Moment, event: Event<'_>) {
        if let Event::Evaluated(evaluation) = event {
            self.evaluated(at, evaluation);
        }
    }
}
