//! The values that are there before any rule runs, and those that links carry.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Domain, Domains, Holder, MOST_RANGES, Slot};
use crate::analysis::atomics::Emissions;
use crate::analysis::budget::Budget;
use crate::analysis::logic::{Assumptions, Set, Term};
use crate::analysis::partition::{CellInput, Regions};
use crate::analysis::symbolic::SymbolicCell;
use crate::model::{AtomicModel, Channel, ComponentKind, Model, Network, Pin, Side};
use crate::rules::{Expr, ExprKind, Node};
use crate::syntax::Tree;
use crate::value::{Cells, Column, parse_number};

pub struct Initial {
    pub domains: Domains,
    /// For each slot, those to which its values may pass with no rule in between.
    pub flows: BTreeMap<Slot, BTreeSet<Slot>>,
    /// By space: the inputs that links reach.
    pub linked_inputs: Vec<BTreeSet<CellInput>>,
    pub arrivals: Vec<Arrival>,
}

/// Messages that become a cell's value, with no port rules in between.
pub struct Arrival {
    pub source: Pin,
    pub to: Pin,
    pub space: usize,
    /// What they carry is either known from the start, or is whatever some slots of the sending cell come to hold.
    known: Domain,
    senders: Vec<Slot>,
}

impl Arrival {
    pub fn carries(&self, domains: &Domains) -> Domain {
        let mut all = self.known.clone();
        self.senders.iter().filter_map(|sender| domains.get(*sender)).for_each(|sent| all.add(sent));
        all
    }
}

/// The space and the input that a pin is, if it is an input of a cell.
fn cell_input(network: &Network, pin: Pin) -> Option<(usize, CellInput)> {
    match (network.components[pin.component].kind, pin.cell, pin.side) {
        (ComponentKind::Space(space), Some(cell), Side::Input) => {
            Some((space, CellInput { cell, port: pin.port }))
        }
        _ => None,
    }
}

/// The most items of any tuple that the model starts with or builds; 1 if it has none.
pub fn widest_tuple(model: &Model) -> usize {
    let mut widest = 1;
    for space in &model.spaces {
        let columns = space.initial_variables.iter().chain(&space.given_ports).chain([&space.initial]);
        widest = columns.map(Column::width).fold(widest, usize::max);
        let declared = space.states.iter().map(|state| &state.value).chain([&space.border_value]);
        widest = declared.fold(widest, |widest, value| widest.max(value.items().len()));
    }
    let mut note = |node: Node| {
        if let Node::Expr(Expr { kind: ExprKind::Tuple(items), .. }) = node {
            widest = widest.max(items.len());
        }
    };
    model.rule_books().flat_map(|(_, book)| &book.rules).for_each(|rule| rule.walk(&mut note));
    let formulas = model.spaces.iter().flat_map(|space| &space.initial_formulas);
    formulas.for_each(|initial| Node::Expr(&initial.formula).walk(&mut note));
    widest
}

impl Initial {
    pub fn new(model: &Model, tree: &Tree, emissions: &Emissions, width: usize, budget: &Rc<Budget>) -> Self {
        let regions = model.spaces.iter().map(Regions::new).collect();
        let mut initial = Self {
            domains: Domains { width, regions, ..Domains::default() },
            flows: BTreeMap::new(),
            linked_inputs: vec![BTreeSet::new(); model.spaces.len()],
            arrivals: vec![],
        };
        for index in 0..model.spaces.len() {
            initial.add_initial_values(model, index, budget);
            initial.add_drawn_values(model, index, budget);
            initial.trust_states(model, index);
        }
        for (source, links) in &model.network.links {
            initial.add_messages(model, tree, emissions, *source);
            for (space, input) in links.iter().filter_map(|link| cell_input(&model.network, link.to)) {
                initial.add_input(model, space, input);
            }
        }
        initial
    }

    fn add_initial_values(&mut self, model: &Model, index: usize, budget: &Budget) {
        let space = &model.spaces[index];
        let width = self.domains.width;
        let regions = self.domains.regions[index].clone();
        let by_region =
            |column: &Column| scan(column, regions.count(), |cell| regions.of(space, cell), width, budget);
        let states = Domain::of_states(space, width);
        for (region, values) in by_region(&space.initial).iter().enumerate() {
            let has_no_cells = values.is_empty();
            if has_no_cells {
                continue;
            }
            self.domains.add(Slot::new(index, Holder::Port(0), region), &states);
            for port in 0..space.ports.len() {
                self.domains.add(Slot::new(index, Holder::Port(port), region), values);
            }
        }
        for port in 1..=space.given_ports.len() {
            for (region, values) in by_region(&space.initial_of(Channel::Port(port))).iter().enumerate() {
                self.domains.add(Slot::new(index, Holder::Port(port), region), values);
            }
        }
        for (variable, column) in space.initial_variables.iter().enumerate() {
            for (region, values) in by_region(column).iter().enumerate() {
                self.domains.add(Slot::new(index, Holder::Variable(variable), region), values);
            }
        }
    }

    /// The columns show only what seed 0 draws, and a proof is for every seed.
    fn add_drawn_values(&mut self, model: &Model, index: usize, budget: &Rc<Budget>) {
        let space = &model.spaces[index];
        let formulas = || space.initial_formulas.iter().filter(|formula| formula.draws());
        if formulas().next().is_none() {
            return;
        }
        for scenario in self.domains.regions[index].scenarios(index, space, &BTreeSet::new()) {
            let mut cell = SymbolicCell::new(space, scenario, &self.domains, budget.clone());
            for initial in formulas() {
                let parts = cell.lowering().value(&initial.formula);
                let possible = |part: &Term| cell.solver.propagator.possible(&Assumptions::default(), *part);
                let drawn = Domain::of_parts(
                    parts.iter().map(possible).map(|set| set.coarsened(MOST_RANGES)).collect(),
                );
                let holders = match initial.variable {
                    Some(variable) => vec![Holder::Variable(variable)],
                    None => (0..space.ports.len()).map(Holder::Port).collect(),
                };
                for holder in holders {
                    self.domains.add(cell.slot(holder), &drawn);
                }
            }
        }
    }

    /// If the cells start within their `states`, they are taken to stay there, until that is found to be wrong.
    fn trust_states(&mut self, model: &Model, index: usize) {
        let states = Domain::of_states(&model.spaces[index], self.domains.width);
        if !states.is_empty() && states.covers(&self.domains.anywhere(index, Holder::Port(0))) {
            self.domains.closed.insert(index);
        }
    }

    fn add_input(&mut self, model: &Model, index: usize, input: CellInput) {
        self.linked_inputs[index].insert(input);
        let space = &model.spaces[index];
        let value = Slot::new(index, Holder::Port(0), self.domains.regions[index].of(space, input.cell));
        // With no port rules, a message becomes the cell's value.
        if !space.port_rules.contains_key(&(input.cell, input.port)) {
            self.flows.entry(Slot::new(index, Holder::Input(input.port), 0)).or_default().insert(value);
        }
    }

    /// If messages start at `source`, adds what they carry to every cell input that they reach.
    fn add_messages(&mut self, model: &Model, tree: &Tree, emissions: &Emissions, source: Pin) {
        let network = &model.network;
        let width = self.domains.width;
        let mut known = Domain::empty(width);
        let mut senders = Vec::new();
        match (network.components[source.component].kind, source.cell, source.side) {
            (_, None, Side::Input) if source.component == Network::ROOT => known = Domain::anything(width),
            (ComponentKind::Atomic(atomic), ..) => {
                let atomic = &model.atomics[atomic];
                known =
                    match atomic.definition.behaviour().and_then(|behaviour| emissions.get(&behaviour.span)) {
                        Some(outputs) => outputs[source.port].in_width(width),
                        None => emitted(model, tree, atomic, width),
                    }
            }
            (ComponentKind::Space(index), Some(cell), Side::Output) => {
                let space = &model.spaces[index];
                let region = self.domains.regions[index].of(space, cell);
                senders.push(Slot::new(index, Holder::Output(source.port), region));
                if let Some(port) = space.carried[source.port] {
                    senders.push(Slot::new(index, Holder::Port(port), region));
                }
            }
            _ => return,
        }
        for to in network.follow(source) {
            let Some((space, input)) = cell_input(network, to) else { continue };
            let receiving = &model.spaces[space];
            if !receiving.states.is_empty() && !receiving.port_rules.contains_key(&(input.cell, input.port)) {
                self.arrivals.push(Arrival {
                    source,
                    to,
                    space,
                    known: known.clone(),
                    senders: senders.clone(),
                });
            }
            let receiver = Slot::new(space, Holder::Input(input.port), 0);
            self.domains.add(receiver, &known);
            for sender in &senders {
                self.flows.entry(*sender).or_default().insert(receiver);
            }
        }
    }
}

/// A generator counts on from its `initial`. Of the other built-in models nothing is assumed.
fn emitted(model: &Model, tree: &Tree, atomic: &AtomicModel, width: usize) -> Domain {
    let section = tree.section(&model.network.components[atomic.component].name);
    let setting = |key: &str, default: f64| {
        let Some(word) = section.and_then(|section| section.single(key, &mut vec![])) else {
            return Some(default);
        };
        match parse_number(word.text) {
            // Beyond this, adding whole numbers would round.
            Ok(number) if number.abs() < 1e15 => Some(number),
            _ => None,
        }
    };
    if atomic.kind != "Generator" {
        return Domain::anything(width);
    }
    let (Some(first), Some(step)) = (setting("initial", 0.0), setting("increment", 1.0)) else {
        return Domain::anything(width);
    };
    let low = if step < 0.0 { -Set::VAST } else { first };
    let high = if step > 0.0 { Set::VAST } else { first };
    let is_whole = first.fract() == 0.0 && step.fract() == 0.0;
    Domain::of_numbers(if is_whole { Set::wholes(low, high) } else { Set::reals(low, high) }, width)
}

/// The values of a column in each region. It is read in batches, so that a huge one takes little memory.
fn scan(
    column: &Column,
    regions: usize,
    region_of: impl Fn(usize) -> usize,
    width: usize,
    budget: &Budget,
) -> Vec<Domain> {
    const BATCH: usize = 1 << 14;
    let mut domains = vec![Domain::empty(width); regions];
    let mut seen: FxHashSet<(usize, SmallVec<[u64; 1]>)> = FxHashSet::default();
    let mut seen_codes = vec![[false; 256]; regions];
    for start in (0..column.len()).step_by(BATCH).take_while(|_| !budget.is_cancelled()) {
        let mut found = vec![Vec::new(); regions];
        for cell in start..column.len().min(start + BATCH) {
            let region = region_of(cell);
            let is_new = match column.cells() {
                Cells::Coded { codes, .. } => {
                    !std::mem::replace(&mut seen_codes[region][codes[cell] as usize], true)
                }
                _ => seen
                    .insert((region, column.get(cell).items().iter().map(|item| item.to_bits()).collect())),
            };
            if is_new {
                found[region].push(column.get(cell));
            }
        }
        seen.clear();
        for (domain, values) in domains.iter_mut().zip(found).filter(|(_, values)| !values.is_empty()) {
            domain.add(&Domain::of(&values, width));
            for set in &mut domain.parts {
                *set = set.coarsened(MOST_RANGES);
            }
        }
    }
    domains
}
