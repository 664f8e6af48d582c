//! Exact domains, where they are small: the solver is asked for one new result after another.

use std::collections::BTreeMap;

use super::{Domain, Domains, Holder, Initial, Slot, value_of};
use crate::analysis::logic::{Answer, Formula, Set, Undefined};
use crate::analysis::lower::Write;
use crate::analysis::symbolic::SymbolicCell;
use crate::value::Value;

/// How many computed values a domain may gain one by one, before it falls back on its bound.
const MOST_NEW: usize = 128;
/// The same for a bound with infinitely many members, where the list is less likely to end.
const MOST_NEW_IF_INFINITE: usize = 24;

/// The domains are then unfinished, and of no use.
pub struct OutOfBudget;

/// `bounds` are domains that are known to be large enough.
pub fn refine(
    initial: &Initial,
    bounds: &Domains,
    cells: &mut [SymbolicCell],
) -> Result<Domains, OutOfBudget> {
    // Messages keep their bounds, so that each space can be refined by itself.
    let mut domains = initial.domains.clone();
    for (slot, bound) in &bounds.slots {
        if matches!(slot.holder, Holder::Input(_) | Holder::Output(_)) {
            domains.add(*slot, bound);
        }
    }
    for (sender, receivers) in &initial.flows {
        if let Some(bound) = bounds.get(*sender) {
            for receiver in receivers.iter().filter(|receiver| !bounds.is_declared(**receiver)) {
                domains.add(*receiver, bound);
            }
        }
    }
    let mut refinement = Refinement { bounds, domains, gained: BTreeMap::new() };
    for of_one_space in cells.chunk_by_mut(|a, b| a.scenario.space == b.scenario.space) {
        refinement.refine_space(of_one_space)?;
    }
    Ok(refinement.domains)
}

struct Refinement<'a> {
    bounds: &'a Domains,
    domains: Domains,
    /// How many computed values each domain has gained.
    gained: BTreeMap<Slot, usize>,
}

impl Refinement<'_> {
    /// Goes over the rules until what the cells can read no longer changes.
    fn refine_space(&mut self, cells: &mut [SymbolicCell]) -> Result<(), OutOfBudget> {
        for cell in cells.iter_mut() {
            cell.range_over(self.bounds);
        }
        let mut last_read = vec![None; cells.len()];
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for (cell, last_read) in cells.iter_mut().zip(&mut last_read) {
                if !cell.can_occur(self.bounds) {
                    continue;
                }
                let reads = cell.confined_to(&self.domains);
                if *last_read == Some(reads) {
                    continue;
                }
                *last_read = Some(reads);
                has_changed = true;
                for rule in cell.rules.clone() {
                    for write in &rule.writes {
                        self.add_results(cell, [reads, rule.is_tried, rule.holds], write)?;
                    }
                }
            }
        }
        // This frees the SAT solvers, of which thousands of spaces would otherwise each keep one.
        for cell in cells {
            cell.solver.restart();
        }
        Ok(())
    }

    /// Adds all that `write` can give when the rule `fires`.
    fn add_results(
        &mut self,
        cell: &mut SymbolicCell,
        fires: [Formula; 3],
        write: &Write,
    ) -> Result<(), OutOfBudget> {
        let slot = cell.slot(write.holder);
        let (Some(bound), Some(domain)) = (self.bounds.get(slot), self.domains.slots.get_mut(&slot)) else {
            return Ok(());
        };
        if self.bounds.is_declared(slot) {
            return Ok(());
        }
        let constant: Option<Vec<f64>> =
            write.parts.iter().map(|part| cell.terms().as_constant(*part)).collect();
        let is_finite = bound.parts.iter().all(|set| set.count().is_finite());
        let most = if is_finite { MOST_NEW } else { MOST_NEW_IF_INFINITE };
        let has_tuples = self.bounds.width > 1;
        let gained = self.gained.entry(slot).or_default();

        while !domain.covers(bound) {
            let is_new = !domain.formula(cell.solver.terms(), &write.parts);
            let mut needs_overflow = false;
            let parts = match cell.solver.ask(&[&fires[..], &[is_new]].concat()) {
                Answer::Never => break,
                Answer::OutOfBudget => return Err(OutOfBudget),
                // The rule may or may not fire. To assume that it does is safe.
                Answer::Undecided => constant.clone(),
                Answer::Found(mut valuation) => {
                    let terms = cell.terms();
                    let is_vast = |leaf| !terms.range(leaf).ordinary().contains(valuation.leaf(terms, leaf));
                    needs_overflow = terms.support(&[], &write.parts).into_iter().any(is_vast);
                    Some(write.parts.iter().map(|part| valuation.number(terms, *part)).collect())
                }
            };
            if constant.is_none() {
                *gained += 1;
            }
            if let Some(value) = parts.map(value_of)
                && bound.contains(&value)
                && !domain.contains(&value)
            {
                if value == Value::Undefined && needs_overflow && !has_tuples {
                    domain.parts[0].undefined = Undefined::OnOverflow;
                    continue;
                }
                if constant.is_some() || *gained <= most || value == Value::Undefined {
                    domain.add(&Domain::of(&[value], self.bounds.width));
                    continue;
                }
            }
            // The list cannot be finished. The bound's numbers come first, since `?` may yet be ruled out.
            let numbers = Set::new(bound.parts[0].ranges().iter().copied(), Undefined::Never);
            let numbers = Domain::of_numbers(numbers, 1);
            if !has_tuples && !domain.covers(&numbers) {
                domain.add(&numbers);
            } else {
                *domain = bound.clone();
            }
        }
        Ok(())
    }
}
