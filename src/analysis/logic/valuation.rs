//! One value for each leaf, and what terms and claims then come to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{ClaimKind, TermKind};
use super::{Claim, LeafId, Term, Terms, plainness};
use crate::analysis::budget::Budget;

#[derive(Clone, Default)]
pub struct Valuation {
    leaves: Vec<f64>,
    numbers: FxHashMap<Term, f64>,
    truths: FxHashMap<usize, bool>,
    /// Nodes evaluated since the budget was last charged.
    steps: usize,
}

impl Valuation {
    pub fn new(leaves: Vec<f64>) -> Self {
        Self { leaves, ..Self::default() }
    }

    /// A leaf that is newer than the valuation has its plainest value.
    pub fn leaf(&self, terms: &Terms, leaf: LeafId) -> f64 {
        self.leaves.get(leaf).copied().unwrap_or_else(|| terms.range(leaf).plainest())
    }

    pub(super) fn set(&mut self, leaf: LeafId, number: f64) {
        self.leaves[leaf] = number;
        self.numbers.clear();
        self.truths.clear();
    }

    pub(super) fn charge(&mut self, budget: &Budget) {
        budget.spend(std::mem::take(&mut self.steps));
    }

    pub fn number(&mut self, terms: &Terms, term: Term) -> f64 {
        let number = match terms.kind(term) {
            TermKind::Constant(bits) => return f64::from_bits(bits),
            TermKind::Leaf(leaf) => return self.leaf(terms, leaf),
            _ if self.numbers.contains_key(&term) => return self.numbers[&term],
            TermKind::Apply(operation, a, b) => {
                self.steps += operation.cost();
                operation.apply(self.number(terms, a), self.number(terms, b))
            }
            TermKind::Choose(condition, then, otherwise) => {
                let chosen = if self.holds(terms, condition) { then } else { otherwise };
                self.number(terms, chosen)
            }
        };
        self.numbers.insert(term, number);
        number
    }

    pub fn holds(&mut self, terms: &Terms, claim: Claim) -> bool {
        self.steps += 1;
        let holds = match terms.claim_kind(claim) {
            ClaimKind::Within(term, set) => terms.set(*set).contains(self.number(terms, *term)),
            ClaimKind::All(_) if self.truths.contains_key(&claim.index()) => self.truths[&claim.index()],
            ClaimKind::All(parts) => {
                let holds = parts.iter().all(|part| self.holds(terms, *part));
                self.truths.insert(claim.index(), holds);
                holds
            }
        };
        holds != claim.is_negated()
    }

    pub fn all_hold(&mut self, terms: &Terms, claims: &[Claim]) -> bool {
        claims.iter().all(|claim| self.holds(terms, *claim))
    }

    /// Claims about single terms that make `goal` true, where `is_true` says which claims are.
    /// Of several ways, it takes one that this valuation agrees with, and then one that adds no leaves.
    pub fn reasons(
        &mut self,
        terms: &Terms,
        goal: &[Claim],
        is_true: impl Fn(&mut Self, Claim) -> bool,
    ) -> Vec<Claim> {
        let (mut open, mut seen, mut reasons, mut leaves) = (goal.to_vec(), FxHashSet::default(), vec![], 0);
        while let Some(claim) = open.pop() {
            match terms.claim_kind(claim) {
                _ if !seen.insert(claim) => {}
                ClaimKind::Within(..) => {
                    leaves |= terms.leaves_in(claim);
                    reasons.push(claim);
                }
                ClaimKind::All(parts) if !claim.is_negated() => open.extend(parts.iter().rev()),
                ClaimKind::All(parts) => {
                    let ways: Vec<Claim> =
                        parts.iter().map(|part| !*part).filter(|way| is_true(self, *way)).collect();
                    let cost = |way: &Claim| {
                        (!self.holds(terms, *way), (terms.leaves_in(*way) & !leaves).count_ones())
                    };
                    open.extend(ways.into_iter().min_by_key(cost));
                }
            }
        }
        reasons
    }

    /// Makes each leaf as plain as it can be while `goal` still holds.
    pub fn simplify(&mut self, terms: &Terms, goal: &[Claim], budget: &Budget) {
        const MOST_STEPS: i64 = 400_000;
        let floor = budget.left() - MOST_STEPS;
        for _sweep in 0..2 {
            for leaf in 0..self.leaves.len() {
                let (range, now) = (terms.range(leaf), self.leaves[leaf]);
                let some = range
                    .ranges()
                    .iter()
                    .take(12)
                    .flat_map(|range| [range.plainest(), range.low, range.high]);
                let rounded = [1.0, 10.0, 100.0, 1e3, 1e6, 1e9].map(|scale| (now * scale, scale));
                let near = rounded.into_iter().flat_map(|(x, scale)| [x.floor() / scale, x.ceil() / scale]);
                let mut offers: Vec<f64> =
                    some.chain(near).chain([0.0, 1.0, 2.0, -1.0, 10.0, 100.0]).collect();
                offers.retain(|offer| range.contains(*offer) && plainness(*offer) < plainness(now));
                offers.sort_by_cached_key(|offer| plainness(*offer));
                offers.dedup();
                let taken = offers.into_iter().take_while(|_| budget.left() > floor).find(|offer| {
                    self.set(leaf, *offer);
                    let holds = self.all_hold(terms, goal);
                    self.charge(budget);
                    holds
                });
                self.set(leaf, taken.unwrap_or(now));
            }
        }
    }
}
