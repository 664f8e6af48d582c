//! One cell space.

use std::collections::BTreeMap;

use super::{Lattice, Stencil};
use crate::rules::{DelayKind, RuleBook, Scope, SectionId, Situation};
use crate::source::Span;
use crate::value::{Column, Coordinates, Time, Value};

/// What a transport result is compared with, to tell whether it is a change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Semantics {
    /// The published value.
    #[default]
    Cdpp,
    /// The computed value.
    Formal,
}

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub value: Value,
    pub name: Option<String>,
}

impl State {
    /// Its name as it is shown: a name in a clause cannot hold a space.
    pub fn label(&self) -> Option<String> {
        self.name.as_ref().map(|name| name.replace('_', " "))
    }
}

/// An inclusive box of cells, cut to the space, with rules of its own.
#[derive(Clone, Debug)]
pub struct Zone {
    pub section: SectionId,
    pub low: Coordinates,
    pub high: Coordinates,
}

#[derive(Clone, Debug)]
pub struct Space {
    pub name: String,
    /// Its first `[name]`.
    pub span: Span,
    /// An index into the network's components.
    pub component: usize,
    pub lattice: Lattice,
    /// Offsets, each once, in the order they were listed.
    pub neighbours: Vec<Coordinates>,
    /// Leads from a cell to its neighbours.
    pub reads: Stencil,
    /// Leads from a cell to those that have it as a neighbour.
    pub listeners: Stencil,
    pub border_value: Value,
    pub delay_kind: DelayKind,
    pub default_delay: Time,
    pub semantics: Semantics,
    pub quantum: Option<f64>,
    /// Empty if there is no `states` clause.
    pub states: Vec<State>,
    /// Port 0 is the cell's own value, and its name is empty. The rest are `neighborPorts`.
    pub ports: Vec<String>,
    pub variables: Vec<String>,
    /// What every port of each cell starts with.
    pub initial: Column,
    pub initial_variables: Vec<Column>,
    /// The ports through which links reach single cells.
    pub cell_inputs: Vec<String>,
    /// The ports through which links leave single cells.
    pub cell_outputs: Vec<String>,
    /// By cell output, the port whose published values it carries; `None` for one that only `send` uses.
    pub carried: Vec<Option<usize>>,
    pub rules: RuleBook,
    /// The section of every cell outside a zone.
    pub local: Option<SectionId>,
    /// In order: the later wins.
    pub zones: Vec<Zone>,
    /// Each cell's section; empty if there are no zones.
    pub zone_map: Vec<SectionId>,
    /// `portInTransition`, by cell and cell input.
    pub port_rules: BTreeMap<(usize, usize), SectionId>,
    pub confluent: Option<SectionId>,
    /// The `select` clause.
    pub select: Vec<Coordinates>,
}

impl Space {
    /// The section that a cell runs when a neighbour publishes.
    #[inline]
    pub fn section_of(&self, cell: usize) -> SectionId {
        self.zone_map.get(cell).copied().or(self.local).unwrap_or(SectionId(0))
    }

    pub fn state_name(&self, value: &Value) -> Option<String> {
        self.states.iter().find(|state| state.value == *value)?.label()
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope {
            dimensions: self.lattice.dimensions(),
            neighbours: &self.neighbours,
            ports: &self.ports,
            variables: &self.variables,
            inputs: &self.cell_inputs,
            outputs: &self.cell_outputs,
            delay_kind: self.delay_kind,
            neighbours_end: None,
        }
    }

    /// A situation of the right shape for this space's rules, with `?` everywhere.
    pub fn blank_situation(&self) -> Situation {
        Situation {
            neighbours: vec![vec![Value::Undefined; self.neighbours.len()]; self.ports.len()],
            variables: vec![Value::Undefined; self.variables.len()],
            position: Coordinates::origin(self.lattice.dimensions()),
            inputs: vec![Value::Undefined; self.cell_inputs.len()],
            ..Situation::default()
        }
    }
}
