//! Which questions are asked of a section, and which of the answers are worth a finding.

use std::collections::BTreeMap;

use super::allow::Allows;
use super::messages::{dead_rules, faults, overlaps};
use super::properties::{Overlap, OverlapKind, SectionChecker};
use super::symbolic::UnknownReason;
use super::{Finding, SectionReport, Verdict, code, messages};
use crate::rules::RuleId;

/// The most rules that one finding lists.
pub const MOST_LISTED: usize = 5;

/// The earlier rules that overlap with one rule. Only those of the worst kind are kept.
#[derive(Default)]
pub struct Overlaps {
    pub listed: Vec<Overlap>,
    pub has_more: bool,
}

impl Overlaps {
    fn of(overlap: Overlap) -> Self {
        Self { listed: vec![overlap], has_more: false }
    }

    fn kind(&self) -> Option<OverlapKind> {
        self.listed.first().map(|overlap| overlap.kind)
    }

    fn add(&mut self, overlap: Overlap) {
        if self.kind().is_none_or(|kind| overlap.kind < kind) {
            *self = Self::of(overlap);
        } else if self.kind() == Some(overlap.kind) {
            if self.listed.len() < MOST_LISTED {
                self.listed.push(overlap);
            } else {
                self.has_more = true;
            }
        }
    }
}

/// Gives the section its two verdicts, and adds its findings.
pub fn review(checker: &mut SectionChecker, allows: &Allows, findings: &mut Vec<Finding>) -> SectionReport {
    let section = checker.section;
    let complete = match checker.gap() {
        Ok(None) => Verdict::Yes,
        Ok(Some(witness)) => {
            // Sections that `else` joins share their gap. It is reported at the last, where a closing rule would go.
            if section.otherwise.is_none() {
                findings.push(faults::incomplete(checker, &witness));
            }
            Verdict::No(Some(witness.into()))
        }
        Err(reason) => Verdict::Unknown(reason.text()),
    };

    let mut allowed = Vec::new();
    for place in 0..section.rules.len() {
        let span = checker.rule(place).span;
        allowed.push(code::ALL.into_iter().filter(|code| allows.silences(code, span)).collect());
    }
    let mut review = Review { checker, allowed, counter_example: None, unknown: None, stopped_at: None };
    findings.extend(review.findings_of_rules());
    let deterministic = match (review.counter_example, review.unknown) {
        (Some(overlap), _) => Verdict::No(Some(review.checker.overlap_witness(&overlap).into())),
        (None, Some(reason)) => Verdict::Unknown(reason.text()),
        (None, None) => Verdict::Yes,
    };
    if let Some(place) = review.stopped_at {
        findings.push(messages::unexamined(checker, place));
    }
    for place in 0..section.rules.len() {
        if let Some(bad) = checker.aside(|checker| checker.bad_delay(place)) {
            findings.push(faults::bad_delay(checker, place, bad));
        }
    }
    if let Some(endless) = checker.aside(SectionChecker::endless_loop) {
        findings.push(faults::endless_instant(checker, endless));
    }
    SectionReport { name: section.name.clone(), span: section.span, complete, deterministic }
}

struct Review<'r, 'a, 'm> {
    checker: &'r mut SectionChecker<'a, 'm>,
    /// By rule: the codes that comments silence.
    allowed: Vec<Vec<&'static str>>,
    /// The worst proof that the order of the rules matters. It counts for the verdict even if it is allowed.
    counter_example: Option<Overlap>,
    /// Why some pair of rules got no answer.
    unknown: Option<UnknownReason>,
    /// The rule at which the budget ran out.
    stopped_at: Option<usize>,
}

impl Review<'_, '_, '_> {
    fn findings_of_rules(&mut self) -> Vec<Finding> {
        // A rule gets one finding at most about its condition, and one about its result.
        let mut of_conditions: BTreeMap<usize, Finding> = BTreeMap::new();
        let mut of_results = Vec::new();
        // Overlaps that are not reported, since the later rule never fires at all.
        let mut unreported = Vec::new();
        for (place, id) in self.checker.section.rules.clone().enumerate() {
            if let Ok(Some(result)) = self.checker.undeclared_result(place) {
                of_results.push(faults::outside_states(self.checker, place, result));
            }
            // A closing `{ t }` overlaps with every rule, and is meant to.
            if self.checker.space.rules.is_otherwise(RuleId(id)) {
                continue;
            }
            let overlaps = self.overlaps(place);
            if overlaps.kind() != Some(OverlapKind::Ambiguous)
                && !self.is_allowed(code::UNREACHABLE, place)
                && let Ok(Some(why)) = self.checker.unreachable(place)
            {
                of_conditions.insert(place, dead_rules::unreachable(self.checker, place, why));
                if overlaps.kind() == Some(OverlapKind::Differ) {
                    unreported.push(overlaps.listed[0].clone());
                }
            } else if overlaps.kind().is_some() {
                of_conditions.insert(place, overlaps::overlap(self.checker, place, &overlaps));
            }
            if self.checker.is_out_of_budget() {
                self.unknown = Some(UnknownReason::Budget);
                self.stopped_at = Some(place);
                break;
            }
        }
        // A verdict of `no` needs a finding. If only unreported overlaps cause it, one goes on its earlier rule.
        if !of_conditions.values().any(|finding| finding.diagnostic.code == code::NONDETERMINISTIC)
            && let Some(overlap) =
                unreported.into_iter().find(|overlap| !of_conditions.contains_key(&overlap.pair[0]))
        {
            let place = overlap.pair[0];
            of_conditions.insert(place, overlaps::overlap(self.checker, place, &Overlaps::of(overlap)));
        }
        of_conditions.into_values().chain(of_results).collect()
    }

    fn is_allowed(&self, code: &str, place: usize) -> bool {
        self.allowed[place].contains(&code)
    }

    /// A comment on either rule will do.
    fn is_overlap_allowed(&self, kind: OverlapKind, pair: [usize; 2]) -> bool {
        pair.iter().any(|place| self.is_allowed(code::of_overlap(kind), *place))
    }

    /// Pairs the rule with each earlier one.
    fn overlaps(&mut self, place: usize) -> Overlaps {
        let mut overlaps = Overlaps::default();
        if !self.checker.may_overlap(place) {
            return overlaps;
        }
        for earlier in 0..place {
            if self.checker.is_out_of_budget() {
                break;
            }
            let pair = [earlier, place];
            // Once the verdict is `no` and the list is full or silenced, only an ambiguity would change the report.
            let is_full = overlaps.has_more && overlaps.kind() <= Some(OverlapKind::Differ);
            let is_silenced = self.is_overlap_allowed(OverlapKind::Differ, pair)
                && self.is_overlap_allowed(OverlapKind::Agree, pair);
            if self.counter_example.is_some()
                && (is_full || is_silenced)
                && !self.checker.are_equivalent([place, earlier])
            {
                continue;
            }
            match self.checker.overlap(pair) {
                Ok(Some(overlap)) => {
                    let worst_yet =
                        self.counter_example.as_ref().map_or(OverlapKind::Agree, |worst| worst.kind);
                    if overlap.kind < worst_yet {
                        self.counter_example = Some(overlap.clone());
                    }
                    if !self.is_overlap_allowed(overlap.kind, pair) {
                        overlaps.add(overlap);
                    }
                }
                Ok(None) => {}
                Err(reason) => self.unknown = Some(reason),
            }
        }
        overlaps
    }
}
