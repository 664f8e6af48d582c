//! The cells whose change broke an assertion.
//!
//! Where things move, many cells lose one and many gain one. A loss is set against the gain that the rules made of
//! it, if that can be told, or else against the nearest. Those that are left over are to blame.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::moves::moves;
use super::plain::{cells_of, contributions};
use super::{Gauge, Plain, Scene};
use crate::model::{CellId, Space};
use crate::rules::{BLOCK, Cond, Formula, Total, TotalKind};
use crate::value::equal_within;

/// With more cells than this that count at the start, none of them stands out.
const MOST_AT_START: usize = 5;
/// How many cells are visited in the search for gains, over all losses.
const MOST_VISITS: usize = 1 << 22;
/// Up to this many counted things are traced to where they came from.
const MOST_TRACED: f64 = 100_000.0;
const FURTHEST_STEPS: usize = 6;

/// `before` is the end of the last instant, if there was one.
pub fn culprits(formula: &Formula<Cond>, before: Option<Scene>, after: Scene) -> Vec<CellId> {
    let measures = formula.needs.iter().map(|needed| &after.model.measures[*needed].formula);
    let totals =
        measures.map(|measure| (measure.space, &measure.totals)).chain([(formula.space, &formula.totals)]);
    let mut culprits = Vec::new();
    for (space, totals) in totals {
        for total in totals {
            culprits.extend(
                of_total(space, total, before, after).into_iter().map(|index| CellId { space, index }),
            );
        }
    }
    culprits.sort_unstable();
    culprits.dedup();
    culprits
}

fn of_total(index: usize, total: &Arc<Total>, before: Option<Scene>, after: Scene) -> Vec<usize> {
    let space = &after.model.spaces[index];
    let is_same = |a: f64, b: f64| equal_within(a, b, after.tolerance);
    let (was, is) =
        (before.map(|before| Plain.total(before, index, total)), Plain.total(after, index, total));
    if was.is_some_and(|was| is_same(was, is)) {
        return vec![];
    }
    // By cell: what it gave before, and what it gives now.
    let mut changed = BTreeMap::new();
    // The cells that are counted, before and now.
    let mut counted = [BTreeSet::new(), BTreeSet::new()];
    for block in 0..space.lattice.cells().div_ceil(BLOCK) {
        let cells = cells_of(block, space.lattice.cells());
        let old = before
            .map_or(vec![None; cells.len()], |before| contributions(before, index, total, cells.clone()));
        let new = contributions(after, index, total, cells.clone());
        if total.kind == TotalKind::Count && was.is_some_and(|was| was.max(is) <= MOST_TRACED) {
            for (counted, terms) in counted.iter_mut().zip([&old, &new]) {
                counted.extend(
                    cells.clone().zip(terms).filter(|(_, term)| term.is_some()).map(|(cell, _)| cell),
                );
            }
        }
        let differ = |(_, (old, new)): &(usize, (Option<f64>, Option<f64>))| {
            old.map(f64::to_bits) != new.map(f64::to_bits)
        };
        changed.extend(cells.zip(old.into_iter().zip(new)).filter(differ));
    }
    type OldAndNew = (Option<f64>, Option<f64>);
    let giving = |value: f64, pick: fn(&OldAndNew) -> Option<f64>| -> Vec<usize> {
        changed
            .iter()
            .filter(|(_, terms)| pick(terms).is_some_and(|term| is_same(term, value)))
            .map(|(cell, _)| *cell)
            .collect()
    };
    if matches!(total.kind, TotalKind::Lowest | TotalKind::Highest) || is.is_nan() {
        let at_the_extreme = giving(is, |terms| terms.1);
        return if at_the_extreme.is_empty() {
            giving(was.unwrap_or(is), |terms| terms.0)
        } else {
            at_the_extreme
        };
    }
    // Signed so that the changes in the direction of the whole are positive.
    let sign = if was.is_some_and(|was| is < was) { -1.0 } else { 1.0 };
    let amount = |(cell, (old, new)): (usize, (Option<f64>, Option<f64>))| {
        (cell, sign * (new.unwrap_or(0.0) - old.unwrap_or(0.0)))
    };
    let mut amounts: BTreeMap<usize, f64> = changed.into_iter().map(amount).collect();
    for [from, to] in before.map_or(vec![], |before| moves(index, before, after, &counted[0], &counted[1])) {
        *amounts.entry(from).or_default() += sign;
        *amounts.entry(to).or_default() -= sign;
    }
    set_off(space, &mut amounts, after.tolerance);
    amounts.retain(|_, amount| *amount > after.tolerance);
    if before.is_none() && amounts.len() > MOST_AT_START { vec![] } else { amounts.into_keys().collect() }
}

/// Sets positive amounts against negative ones, the nearest first.
fn set_off(space: &Space, amounts: &mut BTreeMap<usize, f64>, tolerance: f64) {
    let mut visits = 0;
    for steps in 1..=FURTHEST_STEPS {
        let mut options: Vec<(usize, Vec<usize>)> = Vec::new();
        for (&cell, _) in amounts.iter().filter(|(_, amount)| **amount > tolerance) {
            let mut near = within(space, cell, steps, &mut visits);
            near.retain(|other| amounts.get(other).is_some_and(|amount| *amount < -tolerance));
            options.push((cell, near));
            if visits > MOST_VISITS {
                break;
            }
        }
        // A cell with one candidate chooses before one that has several.
        options.sort_by_key(|(_, near)| near.len());
        for (cell, near) in options {
            for other in near {
                let shared = amounts[&cell].min(-amounts[&other]);
                amounts.insert(cell, amounts[&cell] - shared);
                amounts.insert(other, amounts[&other] + shared);
            }
        }
        if visits > MOST_VISITS || amounts.values().all(|amount| *amount >= -tolerance) {
            return;
        }
    }
}

/// The cells that are at most `steps` from `cell`, going from one that hears to one that is heard or back.
fn within(space: &Space, cell: usize, steps: usize, visits: &mut usize) -> Vec<usize> {
    let (mut reached, mut scratch) = (vec![cell], Vec::new());
    for _ in 0..steps {
        for from in reached.clone() {
            for stencil in [&space.reads, &space.listeners] {
                reached.extend(stencil.around(from, &mut scratch).flatten());
            }
        }
        *visits += reached.len();
        reached.sort_unstable();
        reached.dedup();
        if *visits > MOST_VISITS {
            break;
        }
    }
    reached
}
