//! The checked model: lattices, neighbourhoods, zones, rules and couplings. Knows nothing of time.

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

pub use keys::{KEYS, Key, Place};
pub use lattice::{Lattice, Reach, Tiling};
pub use load::{Loaded, fitting_events, load, load_events, load_with, read_events, unknown_parameter};
pub use network::{Component, ComponentKind, Link, Network, Pin, Side};
pub use parameter::{Assertion, Due, Measure, Origin, Parameter};
pub use select::SelectRank;
pub use space::{Channel, MacroState, Semantics, Space, State, Zone};
pub use start::{InitialFormula, Start};
pub use stencil::{OUTSIDE, Stencil};

use crate::atomic::Atomic;
use crate::rules::{Cond, Formula};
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
    pub initial: Box<dyn Atomic>,
}

/// A cell of a model: a space, and a row-major index into its lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId {
    pub space: usize,
    pub index: usize,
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
        format!("{}{}", space.name, space.lattice.coordinates(cell.index))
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
