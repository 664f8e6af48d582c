//! One cell space.

use std::collections::BTreeMap;

use super::{Graph, InitialFormula, Lattice, Stencil};
use crate::formats::raster::Site;
use crate::rules::{Constants, DelayKind, Edges, Hearing, Read, RuleBook, Scope, SectionId, Situation};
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
    /// Where on a map it lies, if a raster has said so.
    pub site: Option<Site>,
    /// Offsets, each once, in the order they were listed. A graph has none.
    pub neighbours: Vec<Coordinates>,
    /// Leads from a cell to its neighbours.
    pub reads: Stencil,
    /// Leads from a cell to those that have it as a neighbour.
    pub listeners: Stencil,
    pub border_value: Value,
    pub delay_kind: DelayKind,
    /// `delay : hybrid`: a new entry first preempts those that are due at or after it.
    pub is_hybrid: bool,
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
    /// By neighbour port, what files give; empty if none does.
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
            reads: Stencil::heard(&lattice, &neighbours),
            listeners: Stencil::listeners(&lattice, &neighbours),
            select: vec![],
            lattice,
            neighbours,
            border_value: Value::Undefined,
            delay_kind: DelayKind::Transport,
            is_hybrid: false,
            site: None,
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

    /// About how many cells each one hears.
    pub fn usual_neighbours(&self) -> usize {
        self.graph().map_or(self.neighbours.len(), |graph| graph.edges().div_ceil(self.lattice.cells()))
    }

    pub fn graph(&self) -> Option<&Graph> {
        self.lattice.graph.as_deref()
    }

    /// The cells that `cell` hears, in order; `None` beyond a border. [`reads`](Self::reads) gives the same, faster.
    pub fn influencers(&self, cell: usize) -> Vec<Option<usize>> {
        let position = self.lattice.coordinates(cell);
        match self.graph() {
            Some(graph) => graph.heard_by(cell).iter().map(|heard| Some(*heard as usize)).collect(),
            None => self.neighbours.iter().map(|offset| self.lattice.neighbour(&position, offset)).collect(),
        }
    }

    /// The one in this `place` among those, for the cell at `position`.
    pub fn neighbour_of(&self, position: &Coordinates, place: usize) -> Option<usize> {
        match self.graph() {
            Some(graph) => graph.heard_by(position[0] as usize).get(place).map(|heard| *heard as usize),
            None => self.lattice.neighbour(position, &self.neighbours[place]),
        }
    }

    /// How a rule or a measure reads a port of the cell itself: `(0,0)~p`, `cell(0)` or, on a graph, `self`.
    pub fn own_reference(&self, port: usize) -> String {
        match self.lattice.dimensions() {
            _ if self.graph().is_some() => self.with_port("self", port),
            1 => self.with_port("cell(0)", port),
            dimensions => self.with_port(Coordinates::origin(dimensions), port),
        }
    }

    /// `cell`, and then `~p` unless the port is its own value.
    pub fn with_port(&self, cell: impl std::fmt::Display, port: usize) -> String {
        if port == 0 { cell.to_string() } else { format!("{cell}~{}", self.ports[port]) }
    }

    /// What the cell at `position` calls the neighbour in this `place`: its offset, or its id.
    pub fn neighbour_name(&self, position: &Coordinates, place: usize) -> String {
        self.graph()
            .map_or_else(|| self.neighbours[place].to_string(), |graph| graph.heard_name(position, place))
    }

    /// As `delay` writes it.
    pub fn delay_name(&self) -> &'static str {
        if self.is_hybrid { "hybrid" } else { self.delay_kind.name() }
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
            hearing: match self.graph() {
                Some(graph) => Hearing::Edges(graph),
                None if self.lattice.wrapped || self.border_value != Value::Undefined => Hearing::Offsets,
                None => Hearing::OffsetsWithin(&self.lattice),
            },
            ports: &self.ports,
            variables: &self.variables,
            inputs: &self.cell_inputs,
            outputs: &self.cell_outputs,
            constants: &self.constants,
            delay_kind: self.delay_kind,
            neighbours_end: None,
        }
    }

    /// Gives a [blank](Self::blank_situation) or a used situation the position of `cell`, and what it sees from there.
    /// `published` takes a port and a cell.
    #[inline]
    pub fn look_around(
        &self,
        cell: usize,
        published: impl Fn(usize, usize) -> Value,
        situation: &mut Situation,
        scratch: &mut Vec<i32>,
    ) {
        for (port, seen) in situation.neighbours.iter_mut().enumerate() {
            let value = |heard: Option<usize>| {
                heard.map_or_else(|| self.border_value.clone(), |heard| published(port, heard))
            };
            seen.clear();
            seen.extend(self.reads.around(cell, scratch).map(value));
        }
        for (port, own) in situation.own.iter_mut().enumerate() {
            *own = published(port, cell);
        }
        if let Some(graph) = self.graph() {
            graph.weights_of(cell).clone_into(&mut situation.weights);
        }
        situation.position = self.lattice.coordinates(cell);
    }

    /// A situation of the right shape for this space's rules, with `?` everywhere.
    pub fn blank_situation(&self) -> Situation {
        Situation {
            neighbours: vec![vec![Value::Undefined; self.neighbours.len()]; self.ports.len()],
            own: vec![Value::Undefined; if self.own_neighbour().is_some() { 0 } else { self.ports.len() }],
            variables: vec![Value::Undefined; self.variables.len()],
            position: Coordinates::origin(self.lattice.dimensions()),
            inputs: vec![Value::Undefined; self.cell_inputs.len()],
            ..Situation::default()
        }
    }
}
