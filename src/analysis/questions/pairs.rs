//! Rules that hold together.

use super::{Examiner, Example, Sought, Test, Use, all_true};
use crate::analysis::Witness;
use crate::analysis::inquiry::{Doubt, Inquiry};
use crate::analysis::logic::{Claim, plainness};
use crate::rules::{Evaluator, Fault, Firing, Situation};
use crate::value::DEFAULT_TOLERANCE;

const MOST_SAMPLES: usize = 32;

/// Ordered with the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ClashKind {
    /// They hold in just the same situations, and differ.
    Ambiguous,
    Differ,
    /// They differ, but hold together only within the tolerance of a threshold, as `<= 1` and `> 1` do.
    Hairline,
    Agree,
}

#[derive(Clone)]
pub struct Clash {
    pub kind: ClashKind,
    /// The places of the two rules in the section, in order.
    pub pair: [usize; 2],
    example: Example,
}

impl Examiner<'_, '_> {
    /// False only if the rule is proved to hold with no earlier one.
    pub fn may_clash(&mut self, place: usize) -> bool {
        let found = self.anywhere(|this, at| {
            if (0..place).all(|earlier| this.are_plainly_apart(at, [earlier, place])) {
                return Ok(None);
            }
            let goal = [this.entered(at), this.lowered(at, place).holds, !this.lowered(at, place).is_tried];
            this.inquiry(at).ask(&goal)
        });
        !matches!(found, Ok(None))
    }

    pub fn clash(&mut self, pair: [usize; 2]) -> Sought<Clash> {
        let mut mild: Option<Clash> = None;
        let sought = self.anywhere(|this, at| match this.clash_at(at, pair)? {
            Some(clash) if clash.kind != ClashKind::Differ => {
                mild = mild.take().into_iter().chain([clash]).min_by_key(|clash| clash.kind);
                Ok(None)
            }
            found => Ok(found),
        });
        match sought {
            Ok(Some(clash)) if self.are_equivalent(pair) => {
                Ok(Some(Clash { kind: ClashKind::Ambiguous, ..clash }))
            }
            Ok(None) => Ok(mild),
            Err(doubt) => mild.filter(|clash| clash.kind == ClashKind::Hairline).map(Some).ok_or(doubt),
            found => found,
        }
    }

    fn are_plainly_apart(&self, at: usize, pair: [usize; 2]) -> bool {
        let [Some(a), Some(b)] = pair.map(|place| &self.plain[at][place]) else { return true };
        self.inquiries[self.uses[at].inquiry].solver.narrower.conflict(a, b)
    }

    fn clash_at(&mut self, at: usize, pair: [usize; 2]) -> Sought<Clash> {
        if self.are_plainly_apart(at, pair) {
            return Ok(None);
        }
        let rules = pair.map(|place| self.lowered(at, place).clone());
        let mut goal = vec![self.entered(at), rules[0].holds, rules[1].holds];
        let differ = self.inquiry(at).lowering().differ(&rules[0], &rules[1]);
        let together = match self.example(at, goal.clone(), &test_for(pair, ClashKind::Agree)) {
            Ok(Some(together)) => together,
            // Rules that are sure to agree cannot spoil the verdict.
            Err(_) if differ == Claim::FALSE => return Ok(None),
            other => return other.map(|_| None),
        };
        goal.push(differ);
        let test = test_for(pair, ClashKind::Differ);
        // Most pairs differ at once, which spares the solver their results.
        let example = match self.confirmed(at, goal.clone(), together.valuation.clone(), &test) {
            Ok(example) => example,
            Err(_) => match self.example(at, goal, &test)? {
                Some(example) => example,
                None => return Ok(Some(Clash { kind: ClashKind::Agree, pair, example: together })),
            },
        };
        Ok(Some(self.away_from_thresholds(Clash { kind: ClashKind::Differ, pair, example }, &test)))
    }

    /// If the example rests on the tolerance, finds one that does not, or else calls the clash a hairline.
    fn away_from_thresholds(&mut self, clash: Clash, test: Test) -> Clash {
        let (at, used) = (clash.example.at, self.uses[clash.example.at]);
        let inquiry = &mut self.inquiries[used.inquiry];
        if all_true(inquiry, used, &clash.example.situation, &clash.pair, 0.0) == Ok(true) {
            return clash;
        }
        let (book, ids) =
            (&inquiry.space.rules, clash.pair.map(|place| inquiry.rules[used.first + place].id));
        let mut lowering = inquiry.lowering();
        lowering.tolerance = 0.0;
        let exact = ids.map(|id| lowering.condition(&book.rule(id).condition).is_true);
        match self.example(at, [&clash.example.goal[..], &exact].concat(), test) {
            Ok(Some(example)) => Clash { example, ..clash },
            Ok(None) => {
                let example = self.plainest(clash.example, test);
                let terms = &*self.inquiry(at).solver.terms();
                let is_hairline = terms.support(&example.goal, &[]).into_iter().any(|leaf| {
                    let number = example.valuation.leaf(terms, leaf);
                    let is_of_a_stretch = terms
                        .range(leaf)
                        .ranges()
                        .iter()
                        .any(|range| range.contains(number) && !range.is_point());
                    is_of_a_stretch && plainness(number).0 > 7
                });
                Clash { kind: if is_hairline { ClashKind::Hairline } else { clash.kind }, example, ..clash }
            }
            Err(_) => clash,
        }
    }

    /// True only if it is proved.
    pub fn are_equivalent(&mut self, [a, b]: [usize; 2]) -> bool {
        let holds = |this: &Self, at: usize| [a, b].map(|place| this.lowered(at, place).holds);
        // Values that told two rules apart before mostly do so again, and are far cheaper than the solver.
        for index in (0..self.samples.len()).rev().take(MOST_SAMPLES) {
            let [ours, theirs] = holds(self, self.samples[index].0);
            let (at, sample) = &mut self.samples[index];
            let terms = &self.inquiries[self.uses[*at].inquiry].solver.narrower.terms;
            self.budget.spend(2);
            if sample.holds(terms, ours) != sample.holds(terms, theirs) {
                return false;
            }
        }
        [false, true].into_iter().all(|is_reversed| {
            let apart = self.anywhere(|this, at| {
                let [ours, theirs] = holds(this, at);
                let goal = [this.entered(at), ours.negated_if(is_reversed), theirs.negated_if(!is_reversed)];
                Ok(this.inquiry(at).ask(&goal)?.map(|found| this.samples.push((at, found))))
            });
            matches!(apart, Ok(None))
        })
    }

    pub fn show(&mut self, clash: &Clash) -> Witness {
        let example = self.plainest(clash.example.clone(), &test_for(clash.pair, clash.kind));
        self.witness(example)
    }

    /// What the two rules give in a witness of their clash.
    pub fn firings(&self, clash: &Clash, witness: &Witness) -> [Option<Firing>; 2] {
        let used = self.uses[clash.example.at];
        clash
            .pair
            .map(|place| fire(&self.inquiries[used.inquiry], used.first + place, &witness.situation).ok())
    }

    pub fn doubt_if_spent(&self) -> Option<Doubt> {
        self.budget.is_spent().then_some(Doubt::Budget)
    }
}

fn fire(inquiry: &Inquiry, place: usize, situation: &Situation) -> Result<Firing, Fault> {
    let id = inquiry.rules[place].id;
    Evaluator::new(situation, DEFAULT_TOLERANCE).fire(id, inquiry.space.rules.rule(id))
}

fn test_for(pair: [usize; 2], kind: ClashKind) -> impl Fn(&Inquiry, Use, &Situation) -> Result<bool, Fault> {
    move |inquiry, used, situation| {
        if !all_true(inquiry, used, situation, &pair, DEFAULT_TOLERANCE)? {
            return Ok(false);
        }
        Ok(match pair.map(|place| fire(inquiry, used.first + place, situation)) {
            _ if kind == ClashKind::Agree => true,
            [Ok(a), Ok(b)] => !inquiry.space.rules.agree(&a, &b, situation, DEFAULT_TOLERANCE),
            [Err(stray @ Fault::Stray { .. }), _] | [_, Err(stray @ Fault::Stray { .. })] => {
                return Err(stray);
            }
            [a, b] => a.is_ok() != b.is_ok(),
        })
    }
}
