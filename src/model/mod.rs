//! The checked model: lattices, neighbourhoods, zones, rules and couplings. Knows nothing of time.

mod border;
mod graph;
mod keys;
mod lattice;
mod load;
mod network;
mod parameter;
mod select;
mod space;
mod start;
mod stencil;
#[cfg(test)]
mod tests;

use std::sync::Arc;

#[cfg(feature = "studio")]
pub use graph::distance_to_side;
pub use graph::{Graph, Layout, Point, Region, distance};
pub use keys::{KEYS, Key, Place};
pub use lattice::{CellName, Lattice, Reach, Tiling};
pub use load::{Loaded, fitting_events, load, load_events, load_with, read_events, unknown_parameter};
pub use network::{Component, ComponentKind, Link, Network, Pin, Side};
pub use parameter::{Assertion, Due, Measure, Origin, Parameter};
pub use select::SelectRank;
pub use space::{Channel, MacroState, Semantics, Space, State, Zone};
pub use start::{InitialFormula, Start};
pub use stencil::{OUTSIDE, Stencil};

use crate::atomic::Definition;
use crate::rules::{Cond, Formula, RuleBook};
use crate::source::Sources;
use crate::value::{Time, Value};

/// Cells times their ports and variables, over all spaces.
pub const MAX_VALUES: usize = 1 << 28;
pub const MAX_NEIGHBOURS: usize = 4096;

#[derive(Clone)]
pub struct Model {
    /// In the order that the hierarchy names them.
    pub spaces: Vec<Space>,
    pub atomics: Vec<AtomicModel>,
    pub network: Network,
    /// The clauses in the order of the text, and then the macros.
    pub parameters: Vec<Parameter>,
    /// In the order of the text.
    pub measures: Vec<Measure>,
    /// A run ends with the first instant at which one of these holds.
    pub stops: Vec<Formula<Cond>>,
    pub assertions: Vec<Assertion>,
    /// What every span in the model refers to.
    pub sources: Arc<Sources>,
}

#[derive(Clone)]
pub struct AtomicModel {
    /// An index into [`Network::components`].
    pub component: usize,
    pub kind: String,
    pub definition: Definition,
}

/// A cell of a model: a space, and a row-major index into its lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId {
    pub space: usize,
    pub index: usize,
}

/// What has rules, by its index among the model's spaces or atomic models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleOwner {
    Space(usize),
    Atomic(usize),
}

/// A line of an `.ev` file.
#[derive(Clone, Debug, PartialEq)]
pub struct ExternalEvent {
    pub time: Time,
    /// An index into the inputs of the root.
    pub port: usize,
    pub value: Value,
}

impl Model {
    /// `life(2,3)`
    pub fn cell_name(&self, cell: CellId) -> String {
        let space = &self.spaces[cell.space];
        format!("{}{}", space.name, space.lattice.place(cell.index))
    }

    /// An atomic model that is written in Rust has none.
    pub fn rules_of(&self, owner: RuleOwner) -> &RuleBook {
        static NONE: RuleBook = RuleBook { sections: vec![], rules: vec![] };
        match owner {
            RuleOwner::Space(space) => &self.spaces[space].rules,
            RuleOwner::Atomic(atomic) => self.atomics[atomic].definition.rules().unwrap_or(&NONE),
        }
    }

    pub fn rule_books(&self) -> impl Iterator<Item = (RuleOwner, &RuleBook)> {
        let spaces = (0..self.spaces.len()).map(RuleOwner::Space);
        spaces
            .chain((0..self.atomics.len()).map(RuleOwner::Atomic))
            .map(|owner| (owner, self.rules_of(owner)))
    }

    pub fn atomic_name(&self, atomic: usize) -> &str {
        &self.network.components[self.atomics[atomic].component].name
    }

    pub fn atomic_named(&self, name: &str) -> Option<usize> {
        (0..self.atomics.len()).find(|atomic| crate::syntax::same_name(self.atomic_name(*atomic), name))
    }

    /// `out@life(2,3)` or `stop@clock`, as a link writes it.
    pub fn pin_name(&self, pin: Pin) -> String {
        let component = &self.network.components[pin.component];
        match (pin.cell, component.kind) {
            (Some(index), ComponentKind::Space(space)) => {
                format!("{}@{}", self.port_name(pin), self.cell_name(CellId { space, index }))
            }
            _ => format!("{}@{}", self.port_name(pin), component.name),
        }
    }

    pub fn port_name(&self, pin: Pin) -> &str {
        let component = &self.network.components[pin.component];
        let names = match (pin.cell, component.kind, pin.side) {
            (Some(_), ComponentKind::Space(space), Side::Input) => &self.spaces[space].cell_inputs,
            (Some(_), ComponentKind::Space(space), Side::Output) => &self.spaces[space].cell_outputs,
            (_, _, side) => component.ports(side),
        };
        &names[pin.port]
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.network.components.iter().map(|component| &component.name)).finish()
    }
}
