//! The *domain* of each port and variable: the initial values, and all that the rules can make of them.
//!
//! That is a least fixed point, which is found by abstract interpretation in three steps:
//!
//! 1. [`initial`] collects the values that are there at the start, and the links that carry values.
//! 2. [`widening`] applies the rules to intervals until nothing grows. The result may be too large, never too small.
//! 3. [`refinement`] starts again, and adds one value at a time with the solver. That is exact, but ends only where
//!    a domain is small. Elsewhere the interval of step 2 stays.
//!
//! A `states` clause is first taken at its word. [`closure`] then proves that nothing leads out of it; if that fails,
//! the steps are done again, and that domain grows like any other.

mod closure;
mod domain;
mod initial;
mod named;
mod refinement;
mod widening;

use std::collections::{BTreeMap, BTreeSet};

pub use closure::leaking_spaces;
pub use domain::{Domain, MOST_RANGES, value_of};
pub use initial::{Arrival, Initial, widest_tuple};
pub use named::named_values;
pub use refinement::refine;
pub use widening::over_approximate;

use super::logic::{Range, Set, Undefined};
use super::partition::Regions;
use super::symbolic::SymbolicCell;
use crate::model::{Model, Space};
use crate::value::DEFAULT_TOLERANCE;

/// Something in a cell that holds a value, by its index in the cell's space.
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
    /// A slot that can hold nothing has no entry.
    slots: BTreeMap<Slot, Domain>,
    /// The spaces whose cells hold nothing but their `states`.
    pub closed: BTreeSet<usize>,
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
        let mut all = Domain::empty(self.width.max(1));
        let slots = Slot { space, holder, region: 0 }..=Slot { space, holder, region: usize::MAX };
        for (_, domain) in self.slots.range(slots) {
            all.add(domain);
        }
        all
    }

    fn of_space(&self, space: usize) -> impl Iterator<Item = (&Slot, &Domain)> {
        let first = Slot { space, holder: Holder::Port(0), region: 0 };
        self.slots.range(first..).take_while(move |(slot, _)| slot.space == space)
    }

    pub fn add(&mut self, slot: Slot, more: &Domain) {
        if !more.is_empty() {
            self.slots.entry(slot).and_modify(|domain| domain.add(more)).or_insert_with(|| more.clone());
        }
    }

    /// Whether a `states` clause gives the slot its domain, which then never grows.
    fn is_declared(&self, slot: Slot) -> bool {
        slot.holder == Holder::Port(0) && self.closed.contains(&slot.space)
    }

    /// These domains, as long as no cell has left its `states`.
    pub fn within_states(&self, model: &Model) -> Self {
        let mut within = self.clone();
        for (slot, domain) in &mut within.slots {
            let space = &model.spaces[slot.space];
            if slot.holder == Holder::Port(0) && !space.states.is_empty() {
                let mut states = Domain::of_states(space, self.width);
                if self.width == 1 {
                    // What rounding has made of a state passes for it.
                    let around = |number: f64| {
                        Range::new(number - DEFAULT_TOLERANCE / 2.0, number + DEFAULT_TOLERANCE / 2.0, false)
                    };
                    let near = Set::new(states.parts[0].numbers().filter_map(around), Undefined::Never);
                    states.parts[0] = states.parts[0].union(&domain.parts[0].intersection(&near));
                }
                *domain = states;
            }
        }
        within
    }

    /// What the cells might hold if they were given other initial values: anything, unless `states` lists it.
    pub fn whatever_the_start(&self, model: &Model) -> Self {
        let mut free = self.clone();
        for (slot, domain) in &mut free.slots {
            if slot.holder != Holder::Port(0) || model.spaces[slot.space].states.is_empty() {
                *domain = Domain::anything(self.width);
            }
        }
        free
    }

    /// The regions in which a holder has the same values share a line.
    pub fn lines(&self, model: &Model) -> Vec<DomainLine> {
        let slots: Vec<_> =
            self.slots.iter().filter(|(slot, _)| !matches!(slot.holder, Holder::Output(_))).collect();
        let mut lines: Vec<DomainLine> = Vec::new();
        for group in slots.chunk_by(|(a, _), (b, _)| (a.space, a.holder) == (b.space, b.holder)) {
            let first = lines.len();
            for (slot, domain) in group {
                let space = &model.spaces[slot.space];
                let cells = self.regions[slot.space].describe(space, slot.region);
                let values = domain.to_string();
                match lines[first..].iter_mut().find(|line| line.values == values) {
                    Some(line) => line.cells += &format!(", {cells}"),
                    None => lines.push(DomainLine {
                        space: space.name.clone(),
                        holder: slot.holder.name(space),
                        cells,
                        values,
                        is_declared: self.is_declared(**slot),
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

/// The symbolic cells of one space, among those of the whole model, which are in order of space.
fn cells_of_space(cells: &[SymbolicCell], space: usize) -> std::ops::Range<usize> {
    let start = cells.partition_point(|cell| cell.scenario.space < space);
    start..cells.partition_point(|cell| cell.scenario.space <= space)
}
