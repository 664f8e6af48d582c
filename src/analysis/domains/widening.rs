//! Domains that hold every value a run can reach, and perhaps more.
//!
//! The rules are applied to whole sets of numbers, sweep after sweep, until no domain grows. A counter would grow
//! for ever, so a domain that keeps growing is *widened*: it jumps to the next of a few *thresholds*.

use std::collections::{BTreeMap, BTreeSet};

use super::{Domain, Domains, Holder, Initial, MOST_RANGES, Slot, cells_of_space};
use crate::analysis::budget::Budget;
use crate::analysis::logic::{Assumptions, Propagator, Range, Set};
use crate::analysis::lower::Write;
use crate::analysis::symbolic::SymbolicCell;
use crate::model::Model;
use crate::rules::{Expr, ExprKind, Node};

/// How often a domain may grow exactly, before it is widened to the constants that the model names.
const EXACT_GROWTHS: usize = 20;
/// After this many growths it is widened to [`FAR_THRESHOLDS`] alone, which soon ends the search.
const NEAR_GROWTHS: usize = 56;
/// Until this many steps are spent, a list of separate values may grow without being widened.
const LIST_STEPS: i64 = 1_000_000;
/// Powers of two, because an average of such a bound does not round past it.
const FAR_THRESHOLDS: [f64; 9] =
    [0.0, 1.0, 16.0, 128.0, 1024.0, 16384.0, 1_048_576.0, f64::MAX, f64::INFINITY];

pub fn over_approximate(
    model: &Model,
    initial: &Initial,
    cells: &mut [SymbolicCell],
    budget: &Budget,
) -> Domains {
    let mut domains = initial.domains.clone();
    // Intervals cannot keep the items of a tuple together, so only declared states stay a list.
    for (slot, domain) in &mut domains.slots {
        if !initial.domains.is_declared(*slot) {
            *domain = Domain::of_parts(domain.parts.clone());
        }
    }
    let all_spaces: BTreeSet<usize> = (0..model.spaces.len()).collect();
    let all_senders: Vec<Slot> = initial.flows.keys().copied().collect();
    let mut sweeper = Sweeper { initial, results: vec![vec![]; cells.len()], cells };
    let mut widener = Widener::new(model, initial, budget);

    // A value takes a sweep for each link of a chain of spaces. So after the first, a sweep visits only what grew.
    let mut next = sweeper.sweep(&domains, &all_spaces, &all_senders);
    loop {
        let mut grown = Vec::new();
        for (slot, more) in next.slots {
            let nothing = || Domain::of_parts(vec![Set::default(); more.parts.len()]);
            let domain = domains.slots.entry(slot).or_insert_with(nothing);
            if !initial.domains.is_declared(slot) && !domain.covers(&more) {
                widener.grow(slot, domain, &more);
                grown.push(slot);
            }
        }
        if grown.is_empty() || budget.is_cancelled() {
            break;
        }
        let spaces = grown.iter().map(|slot| slot.space).collect();
        next = sweeper.sweep(&domains, &spaces, &grown);
    }

    // Narrowing: what the rules give from safe domains is safe too, and often smaller than what widening left.
    let narrowings = if widener.has_widened { 2 } else { 0 };
    for _ in 0..narrowings {
        for (slot, next) in sweeper.sweep(&domains, &all_spaces, &all_senders).slots {
            if !initial.domains.is_declared(slot)
                && let Some(domain) = domains.slots.get_mut(&slot)
            {
                for (set, next) in domain.parts.iter_mut().zip(&next.parts) {
                    *set = set.intersection(next).coarsened(MOST_RANGES);
                }
            }
        }
    }
    domains
}

/// Applies the rules and the links.
struct Sweeper<'a, 'm> {
    initial: &'a Initial,
    cells: &'a mut [SymbolicCell<'m>],
    /// What the rules of each cell gave when the domains that it reads last changed.
    results: Vec<Vec<(Holder, Domain)>>,
}

impl Sweeper<'_, '_> {
    /// The initial values of `spaces`, what their rules give from `domains`, and what flows from `senders`.
    fn sweep(&mut self, domains: &Domains, spaces: &BTreeSet<usize>, senders: &[Slot]) -> Domains {
        let mut next = Domains::default();
        for space in spaces {
            for (slot, domain) in self.initial.domains.of_space(*space) {
                next.add(*slot, domain);
            }
        }
        for sender in senders {
            if let (Some(domain), Some(receivers)) = (domains.get(*sender), self.initial.flows.get(sender)) {
                for receiver in receivers {
                    next.add(*receiver, domain);
                }
            }
        }
        for space in spaces {
            for index in cells_of_space(self.cells, *space) {
                let cell = &mut self.cells[index];
                let results = &mut self.results[index];
                if cell.can_occur(domains) && (cell.range_over(domains) || results.is_empty()) {
                    *results = results_of(cell);
                }
                for (holder, domain) in results {
                    let slot = cell.slot(*holder);
                    if !self.initial.domains.is_declared(slot) {
                        next.add(slot, domain);
                    }
                }
            }
        }
        next
    }
}

/// What the rules can write, each rule under the assumption that it is true and the earlier ones are not.
fn results_of(cell: &mut SymbolicCell) -> Vec<(Holder, Domain)> {
    let propagator = &mut cell.solver.propagator;
    let mut results: BTreeMap<Holder, Domain> = BTreeMap::new();
    let mut add = |propagator: &mut Propagator, writes: &[Write], assumptions: &Assumptions| {
        for Write { holder, parts } in writes {
            let parts =
                parts.iter().map(|part| propagator.possible(assumptions, *part).coarsened(2 * MOST_RANGES));
            let domain = Domain::of_parts(parts.collect());
            if !domain.is_empty() {
                results.entry(*holder).and_modify(|all| all.add(&domain)).or_insert(domain);
            }
        }
    };
    let mut is_tried = Assumptions::default();
    for rule in &cell.rules {
        let mut fires = is_tried.clone();
        let can_fire = propagator.assume(&mut fires, rule.holds);
        add(propagator, &rule.sends_when_tried, &is_tried);
        if can_fire {
            add(propagator, &rule.writes, &fires);
        }
        if !propagator.assume(&mut is_tried, !rule.holds) {
            break;
        }
    }
    results.into_iter().collect()
}

/// Decides whether a domain grows exactly, or by a jump.
struct Widener<'a> {
    budget: &'a Budget,
    steps_at_start: i64,
    width: usize,
    near_thresholds: Set,
    far_thresholds: Set,
    growths: BTreeMap<Slot, usize>,
    has_widened: bool,
}

impl<'a> Widener<'a> {
    fn new(model: &Model, initial: &Initial, budget: &'a Budget) -> Self {
        let thresholds = |constants: Vec<f64>| {
            Set::of(constants.into_iter().chain(FAR_THRESHOLDS).flat_map(|number| [number, -number]))
        };
        Self {
            budget,
            steps_at_start: budget.left(),
            width: initial.domains.width,
            near_thresholds: thresholds(constants(model, &initial.domains)),
            far_thresholds: thresholds(vec![]),
            growths: BTreeMap::new(),
            has_widened: false,
        }
    }

    /// Adds at least `more` to `domain`.
    fn grow(&mut self, slot: Slot, domain: &mut Domain, more: &Domain) {
        let growths = self.growths.entry(slot).or_default();
        let is_early = self.steps_at_start - self.budget.left() < LIST_STEPS;
        if !(is_early && lengthens_a_list(&domain.parts[0], &more.parts[0])) {
            *growths += 1;
        }
        // Two exact steps between widenings let a counter that is guarded by `<= 100` settle at 101.
        let is_due = *growths > EXACT_GROWTHS && growths.is_multiple_of(3);
        for (set, more) in domain.parts.iter_mut().zip(&more.parts) {
            let exact = set.union(more);
            let widens = is_due || exact.ranges().len() > MOST_RANGES;
            self.has_widened |= widens;
            *set = if *growths > NEAR_GROWTHS {
                widened(set, more, &self.far_thresholds)
            } else if widens {
                widened(set, more, &self.near_thresholds)
            } else {
                exact
            };
        }
        if self.budget.is_spent() {
            domain.add(&Domain::anything(self.width));
        }
    }
}

/// Steps of 0.01 or of 10 make a list of values that no range describes, which is worth following further.
fn lengthens_a_list(set: &Set, more: &Set) -> bool {
    let length = set.ranges().len();
    let is_a_list = set.count() == length as f64;
    (EXACT_GROWTHS / 2..MOST_RANGES).contains(&length) && is_a_list && !more.is_subset(set)
}

/// Adds `more` to `set`, with each new range stretched to the thresholds on either side.
fn widened(set: &Set, more: &Set, thresholds: &Set) -> Set {
    // The thresholds are symmetric about 0, so the one below x is minus the one above -x.
    let above = |number: f64| thresholds.least_from(number).unwrap_or(number);
    let new = more.minus(set);
    let stretched = new
        .ranges()
        .iter()
        .filter_map(|range| Range::new(-above(-range.low), above(range.high), range.whole));
    set.union(&Set::new(stretched, more.undefined)).coarsened(MOST_RANGES)
}

/// The numbers that the rules name, and the ends of the initial values.
fn constants(model: &Model, initial: &Domains) -> Vec<f64> {
    let hulls = initial.slots.values().flat_map(|domain| &domain.parts).filter_map(Set::hull);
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
