//! Which questions are asked of a section, and which of the answers are worth a finding.

use std::collections::BTreeMap;

use super::allow::Allows;
use super::inquiry::Doubt;
use super::messages::Writer;
use super::questions::{Clash, ClashKind, Examiner, Unreachable};
use super::{Finding, SectionReport, Verdict, code};
use crate::rules::RuleId;

/// The most rules that one finding lists.
const MOST_LISTED: usize = 5;

/// The earlier rules that one rule clashes with in its worst way.
#[derive(Default)]
pub struct Clashes {
    pub listed: Vec<Clash>,
    pub has_more: bool,
}

pub fn review(examiner: &mut Examiner, allows: &Allows, findings: &mut Vec<Finding>) -> SectionReport {
    let section = examiner.section;
    let complete = match examiner.gap() {
        Ok(None) => Verdict::Yes,
        Ok(Some(witness)) => {
            // The gap of a chain is told at its end, where a closing rule would go.
            findings.extend(section.otherwise.is_none().then(|| Writer(examiner).incomplete(&witness)));
            Verdict::No(Box::new(witness))
        }
        Err(doubt) => Verdict::Unknown(doubt.reason()),
    };
    let allowed = |place| {
        Vec::from_iter(code::ALL.into_iter().filter(|code| allows.silences(code, examiner.rule(place).span)))
    };
    let allowed = (0..section.rules.len()).map(allowed).collect();
    let mut review = Review { examiner, allowed, first_clash: None, doubt: None, unexamined: None };
    let of_rules = review.rules();
    findings.extend(of_rules);
    let deterministic = match (review.first_clash, review.doubt) {
        (Some(clash), _) => Verdict::No(Box::new(review.examiner.show(&clash))),
        (None, Some(doubt)) => Verdict::Unknown(doubt.reason()),
        (None, None) => Verdict::Yes,
    };
    findings.extend(review.unexamined.map(|place| Writer(examiner).unexamined(place)));
    SectionReport { name: section.name.clone(), span: section.span, complete, deterministic }
}

struct Review<'r, 'a, 'm> {
    examiner: &'r mut Examiner<'a, 'm>,
    /// The codes that comments silence, by rule.
    allowed: Vec<Vec<&'static str>>,
    /// The worst evidence that the order of the rules matters, allowed or not.
    first_clash: Option<Clash>,
    doubt: Option<Doubt>,
    /// The rule at which the budget ran out.
    unexamined: Option<usize>,
}

impl Review<'_, '_, '_> {
    fn rules(&mut self) -> Vec<Finding> {
        let (section, space) = (self.examiner.section, self.examiner.space);
        let mut by_rule: BTreeMap<usize, Finding> = BTreeMap::new();
        let (mut results, mut eclipsed) = (Vec::new(), Vec::new());
        for (place, id) in section.rules.clone().enumerate() {
            if let Ok(Some((witness, value))) = self.examiner.stray_result(place) {
                results.push(Writer(self.examiner).outside_states(place, &value, witness));
            }
            if space.rules.is_otherwise(RuleId(id)) {
                continue;
            }
            let clashes = self.clashes(place);
            let worst = clashes.listed.first().map(|clash| clash.kind);
            let is_asked = worst != Some(ClashKind::Ambiguous) && !self.is_allowed(code::UNREACHABLE, place);
            let unreachable: Option<Unreachable> =
                if is_asked { self.examiner.unreachable(place).ok().flatten() } else { None };
            if let Some(unreachable) = unreachable {
                by_rule.insert(place, Writer(self.examiner).unreachable(place, unreachable));
                eclipsed.extend(
                    clashes.listed.into_iter().next().filter(|clash| clash.kind == ClashKind::Differ),
                );
            } else if worst.is_some() {
                by_rule.insert(place, Writer(self.examiner).clash(place, &clashes));
            }
            if let Some(doubt) = self.examiner.doubt_if_spent() {
                (self.doubt, self.unexamined) = (Some(doubt), Some(place));
                break;
            }
        }
        // If only rules that never fire make the verdict `no`, a rule that overrides one of them shows why.
        if !by_rule.values().any(|finding| finding.diagnostic.code == code::NONDETERMINISTIC)
            && let Some(clash) = eclipsed.into_iter().find(|clash| !by_rule.contains_key(&clash.pair[0]))
        {
            let place = clash.pair[0];
            by_rule.insert(
                place,
                Writer(self.examiner).clash(place, &Clashes { listed: vec![clash], has_more: false }),
            );
        }
        by_rule.into_values().chain(results).collect()
    }

    fn is_allowed(&self, code: &str, place: usize) -> bool {
        self.allowed[place].contains(&code)
    }

    fn clashes(&mut self, place: usize) -> Clashes {
        let mut clashes = Clashes::default();
        if !self.examiner.may_clash(place) {
            return clashes;
        }
        for earlier in 0..place {
            if self.examiner.doubt_if_spent().is_some() {
                break;
            }
            let is_silenced = |this: &Self, kind: ClashKind| {
                [earlier, place].iter().any(|place| this.is_allowed(code::of_clash(kind), *place))
            };
            let worst = clashes.listed.first().map(|clash| clash.kind);
            // Once the verdict is in and the list is full or silenced, only an ambiguity is news.
            let is_full = clashes.has_more && worst <= Some(ClashKind::Differ);
            let is_quiet = is_silenced(self, ClashKind::Differ) && is_silenced(self, ClashKind::Agree);
            if self.first_clash.is_some()
                && (is_full || is_quiet)
                && !self.examiner.are_equivalent([place, earlier])
            {
                continue;
            }
            let clash = match self.examiner.clash([earlier, place]) {
                Ok(Some(clash)) => clash,
                Ok(None) => continue,
                Err(doubt) => {
                    self.doubt = Some(doubt);
                    continue;
                }
            };
            if clash.kind < self.first_clash.as_ref().map_or(ClashKind::Agree, |first| first.kind) {
                self.first_clash = Some(clash.clone());
            }
            match worst {
                _ if is_silenced(self, clash.kind) => {}
                Some(worst) if worst < clash.kind => {}
                Some(worst) if worst == clash.kind && clashes.listed.len() == MOST_LISTED => {
                    clashes.has_more = true
                }
                Some(worst) if worst == clash.kind => clashes.listed.push(clash),
                _ => clashes = Clashes { listed: vec![clash], has_more: false },
            }
        }
        clashes
    }
}
