//! The values on which two sets of rules are compared.
//!
//! They are the `states`, or else all that either model starts with or names, and whatever the first one's rules make
//! of those. If the second one's rules agree on all of these, they cannot lead anywhere else.

use std::rc::Rc;

use super::Side;
use super::joint::Joint;
use crate::analysis::budget::Budget;
use crate::analysis::domains::{Domain, Domains, Holder, Initial, named_values};
use crate::analysis::partition::Scenario;
use crate::analysis::sections::{find_domains, symbolic_cells};
use crate::analysis::symbolic::SymbolicCell;
use crate::model::Space;
use crate::syntax::same_name;

pub fn shared_domains(
    sides: [Side; 2],
    joint: &Joint,
    width: usize,
    budget: &Rc<Budget>,
) -> (Domains, Vec<Scenario>) {
    let mut initial = Initial::new(&joint.model, sides[0].tree, &Default::default(), width, budget);
    let second = Initial::new(sides[1].model, sides[1].tree, &Default::default(), width, budget).domains;
    let mut cells = symbolic_cells(&joint.model, &initial, budget);
    let counterpart = |cell: &SymbolicCell| {
        joint.spaces.iter().find(|pair| pair[0] == cell.scenario.space).map(|pair| pair[1])
    };
    for cell in &cells {
        let Some(theirs) = counterpart(cell) else { continue };
        let other = &sides[1].model.spaces[theirs];
        let place = other.lattice.index(&cell.scenario.classes[0].blocks[0].low).unwrap_or(0);
        for (own, holder) in shared_holders(cell.space, other) {
            let values = second.of_cell(sides[1].model, theirs, place, holder);
            values.inspect(|values| initial.domains.add(cell.slot(own), values));
        }
        for (holder, number) in named_values(cell.space) {
            if holder != Holder::Port(0) || cell.space.states.is_empty() {
                initial.domains.add(cell.slot(holder), &Domain::of(&[number.into()], width));
            }
        }
    }
    let mut domains = find_domains(&joint.model, &mut initial, &mut cells, budget);
    // On a space that is empty and stays so, nearly all rules would agree.
    let is_blank = |cell: &&SymbolicCell| {
        let holders = (0..cell.space.ports.len()).map(Holder::Port);
        cell.space.states.is_empty()
            && holders
                .into_iter()
                .all(|port| domains.anywhere(cell.scenario.space, port).members(1).is_some())
    };
    let blank: Vec<&SymbolicCell> = cells.iter().filter(is_blank).collect();
    if !blank.is_empty() {
        for cell in blank {
            for port in 0..cell.space.ports.len() {
                initial.domains.add(cell.slot(Holder::Port(port)), &Domain::anything(width));
            }
        }
        domains = find_domains(&joint.model, &mut initial, &mut cells, budget);
    }
    cells.retain(|cell| cell.can_occur(&domains));
    (domains, cells.into_iter().map(|cell| cell.scenario).collect())
}

/// Each port and variable of `other`, as the joint space numbers it and as `other` does.
fn shared_holders(joint: &Space, other: &Space) -> Vec<(Holder, Holder)> {
    let mut holders = Vec::new();
    let kinds = [
        (Holder::Port as fn(_) -> _, &joint.ports, &other.ports),
        (Holder::Variable, &joint.variables, &other.variables),
    ];
    for (holder, ours, theirs) in kinds {
        for (place, name) in theirs.iter().enumerate() {
            holders.extend(
                ours.iter().position(|own| same_name(own, name)).map(|own| (holder(own), holder(place))),
            );
        }
    }
    holders
}
