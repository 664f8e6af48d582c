//! One cell space.

use std::collections::BTreeMap;

use super::{InitialFormula, Lattice, Stencil};
use crate::rules::{Constants, DelayKind, Read, RuleBook, Scope, SectionId, Situation};
use crate::source::Span;
use crate::value::{Column, Coordinates, DEFAULT_TOLERANCE, Time, Value};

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

/// Where each cell keeps a value: one of its ports or of its variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Channel {
    Port(usize),
    Variable(usize),
}

impl Channel {
    pub fn of(read: &Read) -> Self {
        match *read {
            Read::Port { port, .. } => Self::Port(port),
            Read::Variable(variable) => Self::Variable(variable),
        }
    }
}

/// A state that a macro names. Unlike one in `states`, it does not say that there are no others.
#[derive(Clone, Debug)]
pub struct MacroState {
    pub channel: Channel,
    pub state: State,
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
    pub macro_states: Vec<MacroState>,
    /// The parameters, and the names in `states`.
    pub constants: Constants,
    /// Port 0 is the cell's own value, and its name is empty. The rest are `neighborPorts`.
    pub ports: Vec<String>,
    pub variables: Vec<String>,
    /// What each cell starts with, under seed 0. See [`start`](Self::start) for other seeds.
    pub initial: Column,
    pub initial_variables: Vec<Column>,
    /// By neighbour port, what `initialPortsValue` gives; empty if there is no such clause.
    /// A cell that is [`UNGIVEN`](InitialFormula::UNGIVEN) there starts with its own value.
    pub given_ports: Vec<Column>,
    pub initial_formulas: Vec<InitialFormula>,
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
    /// With no values and no rules yet, and every setting at its default.
    pub fn bare(name: String, span: Span, lattice: Lattice, neighbours: Vec<Coordinates>) -> Self {
        Self {
            name,
            span,
            component: 0,
            reads: Stencil::new(&lattice, neighbours.clone()),
            listeners: Stencil::new(
                &lattice,
                neighbours.iter().map(|offset| lattice.opposite(offset)).collect(),
            ),
            select: vec![],
            lattice,
            neighbours,
            border_value: Value::Undefined,
            delay_kind: DelayKind::Transport,
            default_delay: Time::ZERO,
            semantics: Semantics::Cdpp,
            quantum: None,
            states: vec![],
            macro_states: vec![],
            constants: Constants::default(),
            ports: vec![String::new()],
            variables: vec![],
            initial: Column::filled(0, &Value::Undefined),
            initial_variables: vec![],
            given_ports: vec![],
            initial_formulas: vec![],
            cell_inputs: vec![],
            cell_outputs: vec![],
            carried: vec![],
            rules: RuleBook::default(),
            local: None,
            zones: vec![],
            zone_map: vec![],
            port_rules: BTreeMap::new(),
            confluent: None,
        }
    }

    /// The section that a cell runs when a neighbour publishes.
    #[inline]
    pub fn section_of(&self, cell: usize) -> SectionId {
        self.zone_map.get(cell).copied().or(self.local).unwrap_or(SectionId(0))
    }

    pub fn state_name(&self, value: &Value) -> Option<String> {
        self.named_states(Channel::Port(0)).find(|state| state.value == *value)?.label()
    }

    /// Whether `states` lists the value, or one that equals it.
    pub fn is_state(&self, value: &Value) -> bool {
        self.states.iter().any(|state| state.value.equals(value, DEFAULT_TOLERANCE))
    }

    /// Where the cell itself stands among its neighbours.
    pub fn own_neighbour(&self) -> Option<usize> {
        self.neighbours.iter().position(|offset| offset.is_origin())
    }

    /// Whether a result of this kind is compared with the computed value, rather than the published one.
    #[inline]
    pub fn compares_with_computed(&self, kind: DelayKind) -> bool {
        kind == DelayKind::Inertial || self.semantics == Semantics::Formal
    }

    pub fn has(&self, channel: Channel) -> bool {
        match channel {
            Channel::Port(port) => port < self.ports.len(),
            Channel::Variable(variable) => variable < self.variables.len(),
        }
    }

    /// Those of `states`, and then those that macros name.
    pub fn named_states(&self, channel: Channel) -> impl Iterator<Item = &State> {
        let declared = self.states.iter().filter(move |_| channel == Channel::Port(0));
        let by_macros = self.macro_states.iter().filter(move |named| named.channel == channel);
        declared.chain(by_macros.map(|named| &named.state))
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope {
            dimensions: self.lattice.dimensions(),
            neighbours: &self.neighbours,
            ports: &self.ports,
            variables: &self.variables,
            inputs: &self.cell_inputs,
            outputs: &self.cell_outputs,
            constants: &self.constants,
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
