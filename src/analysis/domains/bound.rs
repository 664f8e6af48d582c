//! Domains that are closed under the rules, by interval reasoning with widening.

use std::collections::BTreeMap;

use super::{Domain, Domains, Holder, Seeds, Slot, is_declared};
use crate::analysis::budget::Budget;
use crate::analysis::inquiry::Inquiry;
use crate::analysis::logic::{Knowledge, Range, Set};
use crate::analysis::lower::Write;
use crate::model::Model;
use crate::rules::{Expr, ExprKind, Node};

/// The most separate values and ranges that a domain keeps apart.
pub const MOST_RANGES: usize = 256;
/// How often a domain may grow exactly, before it is widened to the model's own constants.
const EXACT_GROWTHS: usize = 20;
/// After this many growths it is widened to [`FAR_MARKS`] alone, which ends the search.
const NEAR_GROWTHS: usize = 56;
/// The steps that may go on growing lists of separate values.
const LIST_STEPS: i64 = 1_000_000;
/// Powers of two, because an average of such a bound does not round past it.
const FAR_MARKS: [f64; 9] = [0.0, 1.0, 16.0, 128.0, 1024.0, 16384.0, 1_048_576.0, f64::MAX, f64::INFINITY];

pub fn bound(model: &Model, seeds: &Seeds, inquiries: &mut [Inquiry], budget: &Budget) -> Domains {
    let marks =
        |constants: Vec<f64>| Set::of(constants.into_iter().chain(FAR_MARKS).flat_map(|mark| [mark, -mark]));
    let (near_marks, far_marks) = (marks(constants(model, &seeds.domains)), marks(vec![]));
    let mut step = Step { model, seeds, results: vec![vec![]; inquiries.len()], inquiries };
    let mut domains = seeds.domains.clone();
    // Intervals cannot keep the items of a tuple together, so only declared states stay a list.
    for (_, domain) in domains.slots.iter_mut().filter(|(slot, _)| !is_declared(model, **slot)) {
        *domain = Domain::of_parts(domain.parts.clone());
    }
    let mut growths: BTreeMap<Slot, usize> = BTreeMap::new();
    let (mut has_widened, steps) = (false, budget.left());
    loop {
        let mut has_grown = false;
        for (slot, next) in step.from(&domains).slots {
            let domain = domains
                .slots
                .entry(slot)
                .or_insert_with(|| Domain::of_parts(vec![Set::default(); next.parts.len()]));
            if is_declared(model, slot) || domain.covers(&next) {
                continue;
            }
            has_grown = true;
            let growths = growths.entry(slot).or_default();
            let is_cheap = steps - budget.left() < LIST_STEPS;
            *growths += usize::from(!(is_cheap && lengthens_a_list(&domain.parts[0], &next.parts[0])));
            for (set, next) in domain.parts.iter_mut().zip(&next.parts) {
                let grown = set.union(next);
                // Exact steps between widenings let a guarded counter settle just past its guard.
                let widens = grown.ranges().len() > MOST_RANGES
                    || (*growths > EXACT_GROWTHS && growths.is_multiple_of(3));
                has_widened |= widens;
                *set = match *growths > NEAR_GROWTHS {
                    true => widened(set, next, &far_marks),
                    false if widens => widened(set, next, &near_marks),
                    false => grown,
                };
            }
            if budget.is_spent() {
                domain.add(&Domain::anything(seeds.domains.width));
            }
        }
        if !has_grown || budget.is_cancelled() {
            break;
        }
    }
    // The results of a superset of the closure are one too, and often take back what widening added.
    for _ in 0..if has_widened { 2 } else { 0 } {
        for (slot, next) in
            step.from(&domains).slots.into_iter().filter(|(slot, _)| !is_declared(model, *slot))
        {
            let sets = domains.slots.get_mut(&slot).into_iter().flat_map(|domain| &mut domain.parts);
            sets.zip(&next.parts)
                .for_each(|(set, next)| *set = set.intersection(next).coarsened(MOST_RANGES));
        }
    }
    domains
}

/// Steps of 0.01 or of 10 make a list of values that no range describes, which is worth following further.
fn lengthens_a_list(set: &Set, next: &Set) -> bool {
    let length = set.ranges().len();
    (EXACT_GROWTHS / 2..MOST_RANGES).contains(&length) && set.count() == length as f64 && !next.is_subset(set)
}

/// One application of all the rules.
struct Step<'a, 'm> {
    model: &'a Model,
    seeds: &'a Seeds,
    inquiries: &'a mut [Inquiry<'m>],
    /// What each inquiry gave when its domains last changed.
    results: Vec<Vec<(Holder, Domain)>>,
}

impl Step<'_, '_> {
    fn from(&mut self, domains: &Domains) -> Domains {
        let mut next = self.seeds.domains.clone();
        for (from, to) in &self.seeds.flows {
            domains.get(*from).into_iter().for_each(|domain| next.add(*to, domain));
        }
        for (inquiry, results) in self.inquiries.iter_mut().zip(&mut self.results) {
            if inquiry.can_occur(domains) && (inquiry.range_over(domains) || results.is_empty()) {
                *results = results_of(inquiry);
            }
            for (holder, domain) in results {
                let slot = inquiry.slot(*holder);
                if !is_declared(self.model, slot) {
                    next.add(slot, domain);
                }
            }
        }
        next
    }
}

fn results_of(inquiry: &mut Inquiry) -> Vec<(Holder, Domain)> {
    let narrower = &mut inquiry.solver.narrower;
    let mut results: BTreeMap<Holder, Domain> = BTreeMap::new();
    let mut untaken = Knowledge::default();
    for rule in &inquiry.rules {
        let mut taken = untaken.clone();
        let fires = narrower.assume(&mut taken, rule.holds);
        let tried = rule.sends_when_tried.iter().map(|write| (write, &untaken));
        for (Write { holder, parts }, known) in
            tried.chain(rule.writes.iter().filter(|_| fires).map(|write| (write, &taken)))
        {
            let domain = Domain::of_parts(
                parts.iter().map(|part| narrower.possible(known, *part).coarsened(2 * MOST_RANGES)).collect(),
            );
            if !domain.is_empty() {
                results.entry(*holder).and_modify(|all| all.add(&domain)).or_insert(domain);
            }
        }
        if !narrower.assume(&mut untaken, !rule.holds) {
            break;
        }
    }
    results.into_iter().collect()
}

/// Adds `next` to `set`, with each new part stretched to the marks on either side.
fn widened(set: &Set, next: &Set, marks: &Set) -> Set {
    let mark_from = |number: f64| marks.least_from(number).unwrap_or(number);
    let new = next.minus(set);
    let stretched = new
        .ranges()
        .iter()
        .filter_map(|range| Range::new(-mark_from(-range.low), mark_from(range.high), range.whole));
    set.union(&Set::new(stretched, next.undefined)).coarsened(MOST_RANGES)
}

/// The numbers that the rules name, and the ends of the initial values.
fn constants(model: &Model, seeds: &Domains) -> Vec<f64> {
    let hulls = seeds.slots.values().flat_map(|domain| &domain.parts).filter_map(Set::hull);
    let mut constants: Vec<f64> = hulls.flat_map(|hull| [hull.low, hull.high]).collect();
    for rule in model.spaces.iter().flat_map(|space| &space.rules.rules) {
        let written =
            rule.assignments.iter().map(|(_, expr)| expr).chain(rule.results.iter().map(|(_, expr)| expr));
        for node in written.map(Node::Expr).chain([Node::Cond(&rule.condition)]) {
            node.walk(&mut |node| {
                if let Node::Expr(Expr { kind: ExprKind::Constant(number), .. }) = node {
                    constants.push(*number);
                }
            });
        }
    }
    constants
}
