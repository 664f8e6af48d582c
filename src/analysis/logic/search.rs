//! Finds values for a conjunction of claims about single terms, or shows that there are none.

use std::collections::BTreeMap;

use super::terms::TermKind;
use super::{Chance, Claim, Knowledge, LeafId, Narrower, Operation, Range, Set, Valuation};
use crate::random::Key;

const SAMPLES: u64 = 24;
const DIVES: u64 = 8;
/// The boxes that bisection may visit.
const BOXES: usize = 160;
const ROUNDS: usize = 6;

pub enum Outcome {
    /// The valuation now satisfies them.
    Found,
    /// These of the claims cannot hold together.
    Refuted(Vec<Claim>),
    GaveUp(Vec<Claim>),
}

/// `valuation` satisfies some of `claims`; only the leaves that bear on the others are changed.
pub fn complete(narrower: &mut Narrower, claims: &[Claim], valuation: &mut Valuation) -> Outcome {
    let terms = &narrower.terms;
    let broken = claims.iter().filter(|claim| !valuation.holds(terms, **claim));
    let mut leaves = broken.fold(0, |leaves, claim| leaves | terms.leaves_in(*claim));
    while let Some(linked) =
        claims.iter().map(|claim| terms.leaves_in(*claim)).find(|own| own & leaves != 0 && own & !leaves != 0)
    {
        leaves |= linked;
    }
    let claims: Vec<Claim> =
        claims.iter().copied().filter(|claim| terms.leaves_in(*claim) & leaves != 0).collect();
    let mut search =
        Search { leaves: terms.support(&claims, &[]), narrower, claims, valuation, boxes: BOXES };
    let Some(known) = search.propagate(Knowledge::default()) else { return Outcome::Refuted(search.core(1)) };
    if search.offer(&known, None)
        || (0..SAMPLES).any(|seed| search.offer(&known, Some(Key::seed(seed))))
        || (0..DIVES).any(|attempt| search.dive(known.clone(), attempt))
    {
        return Outcome::Found;
    }
    match search.bisect(known, 0) {
        Some(true) => Outcome::Found,
        Some(false) => {
            let used = BOXES - search.boxes;
            Outcome::Refuted(search.core(used + 4))
        }
        None => Outcome::GaveUp(search.claims),
    }
}

struct Search<'a> {
    narrower: &'a mut Narrower,
    claims: Vec<Claim>,
    leaves: Vec<LeafId>,
    valuation: &'a mut Valuation,
    boxes: usize,
}

impl Search<'_> {
    /// `None` if the claims cannot hold.
    fn propagate(&mut self, mut known: Knowledge) -> Option<Knowledge> {
        for _ in 0..ROUNDS {
            let version = known.version();
            if !self.claims.iter().all(|claim| self.narrower.assume(&mut known, *claim)) {
                return None;
            }
            if known.version() == version || self.narrower.budget.is_spent() {
                break;
            }
        }
        (!self.has_cycle(&known)).then_some(known)
    }

    /// Whether the signs of differences put a term above itself, which intervals alone cannot see.
    fn has_cycle(&mut self, known: &Knowledge) -> bool {
        const MOST_TERMS: usize = 40;
        let (mut places, mut edges, mut unequal) = (BTreeMap::new(), vec![], vec![]);
        for term in known.terms() {
            let TermKind::Apply(Operation::SUBTRACT, a, b) = self.narrower.terms.kind(term) else { continue };
            let difference = self.narrower.possible(known, term);
            let Some(hull) = difference.hull().filter(|_| !difference.may_be_undefined()) else { continue };
            let [a, b] = [a, b].map(|term| {
                let next = places.len();
                *places.entry(term).or_insert(next)
            });
            edges.extend(
                [(hull.high <= 0.0).then_some((a, b)), (hull.low >= 0.0).then_some((b, a))]
                    .into_iter()
                    .flatten(),
            );
            unequal.extend((!difference.contains(0.0)).then_some((a, b)));
        }
        if edges.len() < 3 || places.len() > MOST_TERMS {
            return false;
        }
        let mut at_most = vec![0_u64; places.len()];
        edges.into_iter().for_each(|(a, b)| at_most[a] |= 1 << b);
        for via in 0..at_most.len() {
            let onward = at_most[via];
            at_most.iter_mut().filter(|row| **row >> via & 1 == 1).for_each(|row| *row |= onward);
        }
        unequal.into_iter().any(|(a, b)| at_most[a] >> b & at_most[b] >> a & 1 == 1)
    }

    fn possible(&mut self, known: &Knowledge, leaf: LeafId) -> std::rc::Rc<Set> {
        let term = self.narrower.terms.leaf(leaf);
        self.narrower.possible(known, term)
    }

    /// Tries one point: a random one, or else the plainest.
    fn offer(&mut self, known: &Knowledge, key: Option<Key>) -> bool {
        for leaf in self.leaves.clone() {
            let set = self.possible(known, leaf);
            if set.is_empty() {
                return false;
            }
            self.valuation
                .set(leaf, key.map_or_else(|| set.plainest(), |key| random(&set, key.with(leaf as u64))));
        }
        let holds = self.valuation.all_hold(&self.narrower.terms, &self.claims);
        self.valuation.charge(&self.narrower.budget);
        holds
    }

    fn restricted(&mut self, known: &Knowledge, leaf: LeafId, set: Set) -> Option<Knowledge> {
        let (term, mut known) = (self.narrower.terms.leaf(leaf), known.clone());
        self.narrower.confine(&mut known, term, set).then(|| self.propagate(known))?
    }

    /// Fixes one leaf after another, each within what the earlier ones leave, and never goes back.
    fn dive(&mut self, mut known: Knowledge, attempt: u64) -> bool {
        let mut leaves = self.leaves.clone();
        if attempt % 2 == 1 {
            leaves.reverse();
        }
        for leaf in leaves {
            let (set, key) = (self.possible(&known, leaf), Key::seed(attempt).with(leaf as u64));
            let along =
                |share| set.hull().and_then(|hull| set.least_from(hull.along(share))).unwrap_or(f64::NAN);
            let mut offers = [set.plainest(), along(0.5), along(1.0), along(0.0), random(&set, key)];
            offers.rotate_left([0, 1, 2, 3, 4, 4, 4, 4][attempt as usize % 8]);
            if self.narrower.budget.is_spent() {
                return false;
            }
            match offers.into_iter().find_map(|offer| self.restricted(&known, leaf, Set::of([offer]))) {
                Some(next) => known = next,
                None => return false,
            }
        }
        self.offer(&known, None)
    }

    /// Whether the claims can hold in this box; `None` if that is still open when the boxes run out.
    fn bisect(&mut self, known: Knowledge, depth: usize) -> Option<bool> {
        self.boxes = self.boxes.checked_sub(1).filter(|_| !self.narrower.budget.is_spent())?;
        if self.leaves.clone().into_iter().any(|leaf| self.possible(&known, leaf).is_empty()) {
            return Some(false);
        }
        if self.offer(&known, None) {
            return Some(true);
        }
        let terms = &self.narrower.terms;
        let broken: Vec<Claim> =
            self.claims.iter().copied().filter(|claim| !self.valuation.holds(terms, *claim)).collect();
        let mut open = Vec::new();
        for leaf in terms.support(&broken, &[]) {
            open.extend(halves(&self.possible(&known, leaf)).map(|halves| (leaf, halves)));
        }
        if open.is_empty() {
            return Some(false);
        }
        let (leaf, halves) = open.swap_remove(depth % open.len());
        for half in halves {
            if let Some(next) = self.restricted(&known, leaf, half)
                && self.bisect(next, depth + 1)?
            {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Drops each claim without which the rest are still refuted within `boxes`.
    fn core(mut self, boxes: usize) -> Vec<Claim> {
        for place in (0..self.claims.len()).rev() {
            if self.narrower.budget.is_spent() {
                break;
            }
            let dropped = self.claims.remove(place);
            self.boxes = boxes;
            let known = self.propagate(Knowledge::default());
            if known.is_some_and(|known| boxes == 1 || self.bisect(known, 0) != Some(false)) {
                self.claims.insert(place, dropped);
            }
        }
        self.claims
    }
}

fn random(set: &Set, key: Key) -> f64 {
    let ranges = set.ranges();
    if ranges.is_empty() || (set.undefined == Chance::Possible && key.bits().is_multiple_of(16)) {
        return f64::NAN;
    }
    ranges[key.with(0).bits() as usize % ranges.len()].along(key.unit())
}

/// Two smaller sets that make up `set`, if it has more than one member.
fn halves(set: &Set) -> Option<[Set; 2]> {
    let numbers = |ranges: &[Range]| Set::new(ranges.iter().copied(), Chance::Never);
    match *set.ranges() {
        _ if set.single().is_some() => None,
        ref ranges if set.may_be_undefined() => Some([numbers(ranges), Set::of([f64::NAN])]),
        [range] => {
            let middle = Some(range.along(0.5)).filter(|middle| *middle < range.high).unwrap_or(range.low);
            Some(
                [range.clip(range.low, middle), range.above(middle)]
                    .map(|half| Set::new(half, Chance::Never)),
            )
        }
        ref ranges => Some([numbers(&ranges[..ranges.len() / 2]), numbers(&ranges[ranges.len() / 2..])]),
    }
}
