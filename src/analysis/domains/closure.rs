//! Whether a `states` clause tells the truth: no rule and no message may take a cell outside it.

use std::collections::BTreeSet;

use super::{Domains, Holder, Initial};
use crate::analysis::symbolic::SymbolicCell;

/// The spaces that `domains` take to be closed, but for which that cannot be proved. The cells range over `domains`.
pub fn leaking_spaces(initial: &Initial, domains: &Domains, cells: &mut [SymbolicCell]) -> BTreeSet<usize> {
    let mut leaking = BTreeSet::new();
    for (sender, receivers) in &initial.flows {
        let Some(sent) = domains.get(*sender) else { continue };
        for receiver in receivers.iter().filter(|receiver| domains.is_declared(**receiver)) {
            if !domains.get(*receiver).is_some_and(|states| states.covers(sent)) {
                leaking.insert(receiver.space);
            }
        }
    }
    for cell in cells {
        let space = cell.scenario.space;
        if domains.closed.contains(&space) && !leaking.contains(&space) && may_leave(cell, domains) {
            leaking.insert(space);
        }
    }
    leaking
}

/// A result must be a state to the bit: ten times 0.1 equals 1, but it is also less than 1.
fn may_leave(cell: &mut SymbolicCell, domains: &Domains) -> bool {
    let Some(states) = domains.get(cell.slot(Holder::Port(0))).filter(|_| cell.can_occur(domains)) else {
        return false;
    };
    let may_leave = (0..cell.rules.len()).any(|index| {
        let rule = &cell.rules[index];
        let Some(write) = rule.write_to(Holder::Port(0)) else { return false };
        let goal = [rule.is_tried, rule.holds, !states.formula(cell.solver.terms(), &write.parts)];
        !matches!(cell.ask(&goal), Ok(None))
    });
    cell.solver.restart();
    may_leave
}
