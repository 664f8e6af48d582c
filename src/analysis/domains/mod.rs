//! What each port and variable can hold: the closure of the initial values under the rules.
//!
//! [`bound`] finds a closed superset by interval reasoning. [`tighten`] then grows the initial values one at a
//! time with the solver, which gives the closure itself where that is small.

mod bound;
mod domain;
mod seeds;
mod tighten;

use std::collections::BTreeMap;

pub use bound::{MOST_RANGES, bound};
pub use domain::{Domain, value_of};
pub use seeds::{Seeds, linked_inputs, widest_tuple};
pub use tighten::tighten;

use super::sites::Regions;
use crate::model::{Model, Space};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holder {
    Port(usize),
    Variable(usize),
    /// What messages on a cell input carry.
    Input(usize),
    /// What `send` gives a cell output.
    Output(usize),
}

impl Holder {
    /// As a rule would write it.
    pub fn name(self, space: &Space) -> String {
        match self {
            Self::Port(0) => "value".into(),
            Self::Port(port) => format!("~{}", space.ports[port]),
            Self::Variable(variable) => format!("${}", space.variables[variable]),
            Self::Input(port) => format!("portValue({})", space.cell_inputs[port]),
            Self::Output(port) => format!("send({})", space.cell_outputs[port]),
        }
    }
}

/// A holder in one region of one space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    space: usize,
    holder: Holder,
    region: usize,
}

impl Slot {
    /// Messages are not told apart by region.
    pub fn new(space: usize, holder: Holder, region: usize) -> Self {
        Self {
            space,
            holder,
            region: if matches!(holder, Holder::Port(_) | Holder::Variable(_)) { region } else { 0 },
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Domains {
    /// The most items of any tuple in the model.
    pub width: usize,
    /// By space.
    pub regions: std::sync::Arc<[Regions]>,
    /// None is empty.
    slots: BTreeMap<Slot, Domain>,
}

/// One line of the table of domains that users see.
#[derive(Clone, Debug, PartialEq)]
pub struct DomainLine {
    pub space: String,
    /// "value", "~port", "$variable" or "portValue(port)".
    pub holder: String,
    /// The planes and zones that it is for; empty for every cell.
    pub cells: String,
    pub values: String,
    /// Whether it is the `states` clause.
    pub is_declared: bool,
}

impl Domains {
    pub fn get(&self, slot: Slot) -> Option<&Domain> {
        self.slots.get(&slot)
    }

    pub fn of_cell(&self, model: &Model, space: usize, cell: usize, holder: Holder) -> Option<&Domain> {
        self.get(Slot::new(space, holder, self.regions.get(space)?.of(&model.spaces[space], cell)))
    }

    /// Over all regions.
    pub fn anywhere(&self, space: usize, holder: Holder) -> Domain {
        let mut all = Domain::of(&[], self.width.max(1));
        let slots = Slot { space, holder, region: 0 }..=Slot { space, holder, region: usize::MAX };
        self.slots.range(slots).for_each(|(_, domain)| all.add(domain));
        all
    }

    fn add(&mut self, slot: Slot, more: &Domain) {
        if !more.is_empty() {
            self.slots.entry(slot).and_modify(|domain| domain.add(more)).or_insert_with(|| more.clone());
        }
    }

    pub fn lines(&self, model: &Model) -> Vec<DomainLine> {
        let slots: Vec<_> =
            self.slots.iter().filter(|(slot, _)| !matches!(slot.holder, Holder::Output(_))).collect();
        let mut lines: Vec<DomainLine> = Vec::new();
        for group in slots.chunk_by(|(a, _), (b, _)| (a.space, a.holder) == (b.space, b.holder)) {
            let first = lines.len();
            for (slot, domain) in group {
                let space = &model.spaces[slot.space];
                let (cells, values) =
                    (self.regions[slot.space].describe(space, slot.region), domain.to_string());
                match lines[first..].iter_mut().find(|line| line.values == values) {
                    Some(line) => line.cells += &format!(", {cells}"),
                    None => lines.push(DomainLine {
                        space: space.name.clone(),
                        holder: slot.holder.name(space),
                        cells,
                        values,
                        is_declared: is_declared(model, **slot),
                    }),
                }
            }
            if let [only] = &mut lines[first..] {
                only.cells.clear();
            }
        }
        lines
    }
}

fn is_declared(model: &Model, slot: Slot) -> bool {
    slot.holder == Holder::Port(0) && !model.spaces[slot.space].states.is_empty()
}
