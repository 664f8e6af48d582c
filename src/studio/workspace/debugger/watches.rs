//! Which cells and ports have lanes.

use serde::{Deserialize, Serialize};

use crate::history::aspects::Aspect;
use crate::history::trace::Subject;
use crate::model::{CellId, Model, Network, Pin, Side, Space};
use crate::studio::workspace::run::{CellName, port_named};
use crate::syntax::same_name;

/// A model with no more cells than this starts with all of them watched.
const FEW_CELLS: usize = 8;

/// By name, so that it outlasts edits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Watch {
    Cell {
        cell: CellName,
        port: String,
    },
    /// As a link writes it. An output that has an input's name is an `Output`.
    Port(String),
    Output(String),
    /// `of` is `transitions`, `sigma` or a `$variable`.
    Atomic {
        name: String,
        of: String,
    },
}

impl Watch {
    pub fn of(model: &Model, subject: Subject) -> Self {
        match subject {
            Subject::Cell { cell, port } => Self::Cell {
                cell: CellName::of(model, cell),
                port: model.spaces[cell.space].ports[port].clone(),
            },
            Subject::Atomic { atomic, aspect } => Self::Atomic {
                name: model.atomic_name(atomic).into(),
                of: aspect_name(model, atomic, aspect),
            },
            Subject::Pin(pin) => {
                let plain = Self::Port(model.pin_name(pin));
                if plain.find(model) == Some(subject) { plain } else { Self::Output(model.pin_name(pin)) }
            }
        }
    }

    pub fn find(&self, model: &Model) -> Option<Subject> {
        let name = match self {
            Self::Cell { cell, port } => {
                let cell = cell.find(model)?;
                return Some(Subject::Cell { cell, port: port_named(model, cell.space, port)? });
            }
            Self::Atomic { name, of } => {
                let atomic = model.atomic_named(name)?;
                let aspect = Aspect::of(model, atomic)
                    .find(|aspect| same_name(&aspect_name(model, atomic, *aspect), of))?;
                return Some(Subject::Atomic { atomic, aspect });
            }
            Self::Port(name) | Self::Output(name) => name,
        };
        let named = pins(model).filter(|pin| same_name(&model.pin_name(*pin), name));
        let fitting = named.filter(|pin| matches!(self, Self::Port(_)) || pin.side == Side::Output);
        fitting.min_by_key(|pin| pin.side).map(Subject::Pin)
    }
}

fn aspect_name(model: &Model, atomic: usize, aspect: Aspect) -> String {
    match aspect {
        Aspect::Transitions => "transitions".into(),
        Aspect::Sigma => "sigma".into(),
        Aspect::Variable(variable) => format!("${}", model.atomics[atomic].definition.variables()[variable]),
    }
}

pub fn ports_of(model: &Model, component: usize, side: Side) -> impl Iterator<Item = Pin> {
    let count = model.network.components.get(component).map_or(0, |component| component.ports(side).len());
    (0..count).map(move |port| Pin { component, side, cell: None, port })
}

/// The ports of all components, and then those of cells that are linked. Some come more than once.
fn pins(model: &Model) -> impl Iterator<Item = Pin> {
    let sides = (0..model.network.components.len())
        .flat_map(|component| [(component, Side::Input), (component, Side::Output)]);
    let linked = model.network.links.values().flatten().flat_map(|link| [link.from, link.to]);
    sides.flat_map(|(component, side)| ports_of(model, component, side)).chain(linked)
}

/// Those that the space's rules set, or else the cell's own value.
pub fn ports_in_use(space: &Space) -> Vec<usize> {
    let results = space.rules.rules.iter().flat_map(|rule| &rule.results);
    let mut ports: std::collections::BTreeSet<usize> = results.filter_map(|(port, _)| *port).collect();
    if ports.is_empty() {
        ports.insert(0);
    }
    ports.into_iter().collect()
}

pub fn cell_of(subject: Subject) -> Option<CellId> {
    match subject {
        Subject::Cell { cell, .. } => Some(cell),
        Subject::Pin(_) | Subject::Atomic { .. } => None,
    }
}

pub fn atomic_of(subject: Subject) -> Option<usize> {
    if let Subject::Atomic { atomic, .. } = subject { Some(atomic) } else { None }
}

/// From input, through its state, to output.
pub fn lanes_of_atomic(model: &Model, atomic: usize) -> Vec<Subject> {
    const MOST_OF_A_KIND: usize = 16;
    let Some(declared) = model.atomics.get(atomic) else { return vec![] };
    let ports = |side| ports_of(model, declared.component, side).take(MOST_OF_A_KIND).map(Subject::Pin);
    let aspects =
        Aspect::of(model, atomic).take(MOST_OF_A_KIND).map(|aspect| Subject::Atomic { atomic, aspect });
    ports(Side::Input).chain(aspects).chain(ports(Side::Output)).collect()
}

pub fn lanes_of(model: &Model, cell: CellId) -> Vec<Subject> {
    ports_in_use(&model.spaces[cell.space]).into_iter().map(|port| Subject::Cell { cell, port }).collect()
}

/// What is watched until the user chooses: all of a very small model, with the ports that lead to its cells
/// by way of atomic models.
pub fn usual(model: &Model) -> Vec<Subject> {
    if let ([], [only]) = (&model.spaces[..], &model.atomics[..])
        && only.definition.behaviour().is_some()
    {
        return lanes_of_atomic(model, 0);
    }
    if model.spaces.iter().map(|space| space.lattice.cells()).sum::<usize>() > FEW_CELLS {
        return vec![];
    }
    let cells = model
        .spaces
        .iter()
        .enumerate()
        .flat_map(|(space, s)| (0..s.lattice.cells()).map(move |index| CellId { space, index }));
    let inputs = ports_of(model, Network::ROOT, Side::Input).filter(|_| !model.atomics.is_empty());
    let outputs = model.atomics.iter().flat_map(|atomic| ports_of(model, atomic.component, Side::Output));
    inputs
        .chain(outputs)
        .take(FEW_CELLS)
        .map(Subject::Pin)
        .chain(cells.flat_map(|cell| lanes_of(model, cell)))
        .collect()
}
