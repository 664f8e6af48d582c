//! Interval reasoning: what a term may be, given what is assumed. Every set here errs on the large side.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::terms::{ClaimKind, SetId, TermKind};
use super::{Claim, Operation, Set, Term, Terms};
use crate::analysis::budget::Budget;

/// The nodes that one call may visit. Past it, assumptions are ignored, which is safe.
const FUEL: usize = 50_000;

/// What some assumptions have shown about terms.
#[derive(Clone, Default)]
pub struct Knowledge {
    narrowed: FxHashMap<Term, SetId>,
    leaves: u128,
    /// Equal versions have equal contents.
    version: u64,
}

impl Knowledge {
    pub(super) fn version(&self) -> u64 {
        self.version
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.narrowed.keys().copied()
    }
}

/// A calculation on sets whose result is remembered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sum {
    Meet(SetId, SetId),
    Minus(SetId, SetId),
    Union(SetId, SetId),
    Results(Operation, SetId, SetId),
    Arguments { operation: Operation, own: SetId, is_first: bool, other: SetId, target: SetId },
}

pub struct Narrower {
    pub terms: Terms,
    pub(super) budget: Rc<Budget>,
    /// What each term may be with no assumptions.
    bases: FxHashMap<Term, SetId>,
    /// By the version of the knowledge that they were found under.
    values: FxHashMap<Term, (u64, SetId)>,
    truths: FxHashMap<usize, (u64, Option<bool>)>,
    sums: FxHashMap<Sum, SetId>,
    versions: u64,
    fuel: usize,
}

impl Narrower {
    pub fn new(terms: Terms, budget: Rc<Budget>) -> Self {
        let (bases, values, truths, sums) = Default::default();
        Self { terms, budget, bases, values, truths, sums, versions: 0, fuel: 0 }
    }

    /// Forgets all that followed from the ranges of the leaves.
    pub fn restart(&mut self) {
        self.bases.clear();
        self.values.clear();
        self.truths.clear();
    }

    /// Adds `claim` to what is known. False if it cannot hold, and `known` is then of no use.
    pub fn assume(&mut self, known: &mut Knowledge, claim: Claim) -> bool {
        self.fuel = FUEL;
        self.require(known, claim)
    }

    /// Adds that `term` lies in `set`, like [`Self::assume`].
    pub(super) fn confine(&mut self, known: &mut Knowledge, term: Term, set: Set) -> bool {
        self.fuel = FUEL;
        let set = self.terms.intern(set);
        self.narrow(known, term, set)
    }

    pub fn possible(&mut self, known: &Knowledge, term: Term) -> Rc<Set> {
        self.fuel = FUEL;
        let id = self.value(known, term);
        self.terms.set(id).clone()
    }

    /// Whether the two plainly contradict each other.
    pub fn conflict(&self, a: &Knowledge, b: &Knowledge) -> bool {
        self.budget.spend(1);
        let meet = |ours: &Set, theirs: &Set| {
            (ours.may_be_undefined() && theirs.may_be_undefined())
                || ours.ranges().iter().any(|range| theirs.within(*range).next().is_some())
        };
        a.narrowed.iter().any(|(term, ours)| {
            b.narrowed.get(term).is_some_and(|theirs| !meet(self.terms.set(*ours), self.terms.set(*theirs)))
        })
    }

    pub(super) fn is_empty(&self, set: SetId) -> bool {
        self.terms.set(set).is_empty()
    }

    pub(super) fn work_out(&mut self, sum: Sum) -> SetId {
        if let Some(known) = self.sums.get(&sum) {
            return *known;
        }
        let set = |id| &**self.terms.set(id);
        let plain = |result: Set, a, b| (result, 4 + set(a).ranges().len() + set(b).ranges().len());
        let (result, steps) = match sum {
            Sum::Meet(a, b) => plain(set(a).intersection(set(b)), a, b),
            Sum::Minus(a, b) => plain(set(a).minus(set(b)), a, b),
            Sum::Union(a, b) => plain(set(a).union(set(b)), a, b),
            Sum::Results(operation, a, b) => operation.results(set(a), set(b)),
            Sum::Arguments { operation, own, is_first, other, target } => {
                operation.arguments(set(own), is_first, set(other), set(target))
            }
        };
        self.budget.spend(2 * steps);
        let result = self.terms.intern(result);
        self.sums.insert(sum, result);
        result
    }

    fn burn(&mut self) -> bool {
        self.budget.spend(1);
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    /// What `term` may be with no assumptions.
    pub(super) fn base(&mut self, term: Term) -> SetId {
        if let Some(known) = self.bases.get(&term) {
            return *known;
        }
        let set = match self.terms.kind(term) {
            TermKind::Constant(bits) => self.terms.intern(Set::of([f64::from_bits(bits)])),
            TermKind::Leaf(leaf) => self.terms.range_id(leaf),
            TermKind::Apply(..) if self.budget.is_cancelled() => self.terms.intern(Set::everything()),
            TermKind::Apply(operation, a, b) => {
                let (a, b) = (self.base(a), self.base(b));
                self.work_out(Sum::Results(operation, a, b))
            }
            TermKind::Choose(condition, then, otherwise) => {
                // The result is kept, so it must not suffer for what the caller has used up.
                let fuel = std::mem::replace(&mut self.fuel, FUEL / 10);
                let set = self.either(&Knowledge::default(), condition, then, otherwise);
                self.fuel = fuel;
                set
            }
        };
        self.bases.insert(term, set);
        set
    }

    fn value(&mut self, known: &Knowledge, term: Term) -> SetId {
        if self.terms.leaves_under(term) & known.leaves == 0 || !self.burn() {
            return self.base(term);
        }
        if let Some((_, set)) = self.values.get(&term).filter(|(version, _)| *version == known.version) {
            return *set;
        }
        let mut set = match self.terms.kind(term) {
            TermKind::Constant(_) | TermKind::Leaf(_) => self.base(term),
            TermKind::Apply(operation, a, b) => {
                let (a, b) = (self.value(known, a), self.value(known, b));
                self.work_out(Sum::Results(operation, a, b))
            }
            TermKind::Choose(condition, then, otherwise) => self.either(known, condition, then, otherwise),
        };
        if let Some(narrowed) = known.narrowed.get(&term) {
            set = self.work_out(Sum::Meet(set, *narrowed));
        }
        self.values.insert(term, (known.version, set));
        set
    }

    fn either(&mut self, known: &Knowledge, condition: Claim, then: Term, otherwise: Term) -> SetId {
        if let Some(holds) = self.truth(known, condition) {
            return self.value(known, if holds { then } else { otherwise });
        }
        let [a, b] = [(condition, then), (!condition, otherwise)].map(|(condition, branch)| {
            if self.terms.leaves_under(branch) & self.terms.leaves_in(condition) == 0 {
                return self.value(known, branch);
            }
            let mut known = known.clone();
            if self.require(&mut known, condition) {
                self.value(&known, branch)
            } else {
                self.terms.intern(Set::default())
            }
        });
        self.work_out(Sum::Union(a, b))
    }

    /// `None` if the claim may go either way.
    fn truth(&mut self, known: &Knowledge, claim: Claim) -> Option<bool> {
        let remembered = self.truths.get(&claim.index()).filter(|(version, _)| *version == known.version);
        if let Some((_, truth)) = remembered {
            return truth.map(|truth| truth != claim.is_negated());
        }
        if !self.burn() {
            return None;
        }
        let truth = match self.terms.claim_kind(claim).clone() {
            ClaimKind::Within(term, set) => {
                let value = self.value(known, term);
                let [inside, outside] =
                    [Sum::Meet(value, set), Sum::Minus(value, set)].map(|sum| self.work_out(sum));
                if self.is_empty(inside) { Some(false) } else { self.is_empty(outside).then_some(true) }
            }
            ClaimKind::All(parts) => {
                let mut are_true = true;
                let one_is_false = parts.iter().any(|part| {
                    let truth = self.truth(known, *part);
                    are_true &= truth == Some(true);
                    truth == Some(false)
                });
                if one_is_false { Some(false) } else { are_true.then_some(true) }
            }
        };
        self.truths.insert(claim.index(), (known.version, truth));
        truth.map(|truth| truth != claim.is_negated())
    }

    fn require(&mut self, known: &mut Knowledge, claim: Claim) -> bool {
        if !self.burn() {
            return true;
        }
        match self.terms.claim_kind(claim).clone() {
            ClaimKind::Within(term, set) if claim.is_negated() => {
                let value = self.value(known, term);
                let outside = self.work_out(Sum::Minus(value, set));
                self.narrow(known, term, outside)
            }
            ClaimKind::Within(term, set) => self.narrow(known, term, set),
            ClaimKind::All(parts) if claim.is_negated() => self.require_one_false(known, &parts),
            ClaimKind::All(parts) => parts.iter().all(|part| self.require(known, *part)),
        }
    }

    /// Keeps what every way of falsifying a part has in common.
    fn require_one_false(&mut self, known: &mut Knowledge, parts: &[Claim]) -> bool {
        let mut ways = Vec::new();
        for part in parts {
            match self.truth(known, *part) {
                Some(false) => return true,
                Some(true) => {}
                None => ways.push(!*part),
            }
        }
        if let [only] = ways[..] {
            return self.require(known, only);
        }
        if ways.iter().fold(u128::MAX, |shared, way| shared & self.terms.leaves_in(*way)) == 0 {
            return true;
        }
        let mut common: Option<Knowledge> = None;
        for way in ways {
            let mut case = known.clone();
            self.budget.spend(case.narrowed.len());
            if !self.require(&mut case, way) {
                continue;
            }
            if let Some(common) = &common {
                case.narrowed.retain(|term, set| {
                    common
                        .narrowed
                        .get(term)
                        .map(|other| *set = self.work_out(Sum::Union(*set, *other)))
                        .is_some()
                });
            }
            common = Some(case);
        }
        let Some(common) = common else { return false };
        if common.narrowed != known.narrowed {
            self.versions += 1;
            *known = Knowledge { version: self.versions, ..common };
        }
        true
    }

    fn narrow(&mut self, known: &mut Knowledge, term: Term, set: SetId) -> bool {
        let before = self.value(known, term);
        let target = self.work_out(Sum::Meet(before, set));
        if self.is_empty(target) {
            return false;
        }
        // Even if it is no news for this term, it may be for its arguments, which may have narrowed since.
        if target == before && !known.narrowed.contains_key(&term) || !self.burn() {
            return true;
        }
        if known.narrowed.insert(term, target) != Some(target) {
            self.versions += 1;
            known.version = self.versions;
            known.leaves |= self.terms.leaves_under(term);
        }
        match self.terms.kind(term) {
            TermKind::Constant(_) | TermKind::Leaf(_) => true,
            TermKind::Apply(operation, a, b) => {
                let sets = [self.value(known, a), self.value(known, b)];
                [(b, 1), (a, 0)].into_iter().all(|(argument, side)| {
                    if self.terms.as_constant(argument).is_some() {
                        return true;
                    }
                    let (own, other) = (sets[side], sets[1 - side]);
                    let kept =
                        self.work_out(Sum::Arguments { operation, own, is_first: side == 0, other, target });
                    (kept == own && !known.narrowed.contains_key(&argument))
                        || self.narrow(known, argument, kept)
                })
            }
            TermKind::Choose(condition, then, otherwise) => {
                let [may_hold, may_fail] =
                    [(condition, then), (!condition, otherwise)].map(|(condition, branch)| {
                        let value = self.value(known, branch);
                        let common = self.work_out(Sum::Meet(value, target));
                        !self.is_empty(common) && self.truth(known, condition) != Some(false)
                    });
                let branch = if may_hold { then } else { otherwise };
                match (may_hold, may_fail) {
                    (true, true) => true,
                    (false, false) => false,
                    _ => {
                        self.require(known, condition.negated_if(may_fail))
                            && self.narrow(known, branch, target)
                    }
                }
            }
        }
    }
}
