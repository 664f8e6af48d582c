//! The values that are there before any rule runs, and those that links carry.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::bound::MOST_RANGES;
use super::{Domain, Domains, Holder, Slot, is_declared};
use crate::analysis::budget::Budget;
use crate::analysis::logic::Set;
use crate::analysis::sites::Regions;
use crate::model::{AtomicModel, ComponentKind, Model, Network, Pin, Side};
use crate::rules::{Expr, ExprKind, Node};
use crate::syntax::Tree;
use crate::value::{Cells, Column, Value, parse_number};

pub struct Seeds {
    pub domains: Domains,
    /// Whatever the first holds may reach the second.
    pub flows: BTreeSet<(Slot, Slot)>,
}

/// The cells and cell inputs of one space that links reach.
pub fn linked_inputs(model: &Model, space: usize) -> BTreeSet<(usize, usize)> {
    let targets = model.network.links.values().flatten().map(|link| link.to);
    let ours =
        targets.filter(|pin| pin.component == model.spaces[space].component && pin.side == Side::Input);
    ours.filter_map(|pin| Some((pin.cell?, pin.port))).collect()
}

pub fn widest_tuple(model: &Model) -> usize {
    let mut widest = 1;
    for space in &model.spaces {
        let columns = space.initial_variables.iter().chain([&space.initial]);
        let held = columns
            .flat_map(|column| if let Cells::Mixed(values) = column.cells() { &values[..] } else { &[] });
        let declared = space.states.iter().map(|state| &state.value).chain([&space.border_value]);
        widest = held.chain(declared).fold(widest, |widest, value| widest.max(value.items().len()));
        for rule in &space.rules.rules {
            rule.walk(&mut |node| {
                if let Node::Expr(Expr { kind: ExprKind::Tuple(items), .. }) = node {
                    widest = widest.max(items.len());
                }
            });
        }
    }
    widest
}

impl Seeds {
    pub fn new(model: &Model, tree: &Tree, width: usize, budget: &Budget) -> Self {
        let regions = model.spaces.iter().map(Regions::new).collect();
        let mut seeds =
            Self { domains: Domains { width, regions, ..Domains::default() }, flows: BTreeSet::new() };
        for (index, space) in model.spaces.iter().enumerate() {
            seeds.add_initial_values(model, index, budget);
            // With no port rules, a message becomes the cell's value.
            for (cell, port) in
                linked_inputs(model, index).into_iter().filter(|at| !space.port_rules.contains_key(at))
            {
                let value = Slot::new(index, Holder::Port(0), seeds.domains.regions[index].of(space, cell));
                seeds.flows.extend(
                    (!is_declared(model, value)).then_some((Slot::new(index, Holder::Input(port), 0), value)),
                );
            }
        }
        model.network.links.keys().for_each(|source| seeds.add_messages(model, tree, *source));
        seeds
    }

    fn add_initial_values(&mut self, model: &Model, index: usize, budget: &Budget) {
        let (space, width) = (&model.spaces[index], self.domains.width);
        let regions = self.domains.regions[index].clone();
        let by_region = |column| scan(column, regions.count(), |cell| regions.of(space, cell), width, budget);
        let states: Vec<Value> = space.states.iter().map(|state| state.value.clone()).collect();
        for (region, initial) in
            by_region(&space.initial).iter().enumerate().filter(|(_, domain)| !domain.is_empty())
        {
            for slot in (0..space.ports.len()).map(|port| Slot::new(index, Holder::Port(port), region)) {
                match is_declared(model, slot) {
                    true => self.domains.add(slot, &Domain::of(&states, width)),
                    false => self.domains.add(slot, initial),
                }
            }
        }
        for (variable, column) in space.initial_variables.iter().enumerate() {
            for (region, initial) in by_region(column).iter().enumerate() {
                self.domains.add(Slot::new(index, Holder::Variable(variable), region), initial);
            }
        }
    }

    fn add_messages(&mut self, model: &Model, tree: &Tree, source: Pin) {
        let (network, width) = (&model.network, self.domains.width);
        let (mut given, mut slots) = (Domain::of(&[], width), vec![]);
        match (network.components[source.component].kind, source.cell, source.side) {
            (_, None, Side::Input) if source.component == Network::ROOT => given = Domain::anything(width),
            (ComponentKind::Atomic(atomic), ..) => {
                given = emitted(model, tree, &model.atomics[atomic], width)
            }
            (ComponentKind::Space(index), Some(cell), Side::Output) => {
                let space = &model.spaces[index];
                let carried = space.carried[source.port].map(Holder::Port);
                let region = self.domains.regions[index].of(space, cell);
                slots.extend(
                    carried
                        .into_iter()
                        .chain([Holder::Output(source.port)])
                        .map(|holder| Slot::new(index, holder, region)),
                );
            }
            _ => return,
        }
        for pin in
            network.follow(source).into_iter().filter(|pin| pin.cell.is_some() && pin.side == Side::Input)
        {
            if let ComponentKind::Space(index) = network.components[pin.component].kind {
                let input = Slot::new(index, Holder::Input(pin.port), 0);
                self.domains.add(input, &given);
                self.flows.extend(slots.iter().map(|slot| (*slot, input)));
            }
        }
    }
}

/// A generator counts on from its `initial`. Of other atomic models nothing is assumed.
fn emitted(model: &Model, tree: &Tree, atomic: &AtomicModel, width: usize) -> Domain {
    let section = tree.section(&model.network.components[atomic.component].name);
    let setting = |key: &str, default: f64| match section.and_then(|section| section.single(key, &mut vec![]))
    {
        Some(word) => parse_number(word.text).ok().filter(|number| number.abs() < 1e15),
        None => Some(default),
    };
    let (true, Some(first), Some(step)) =
        (atomic.kind == "Generator", setting("initial", 0.0), setting("increment", 1.0))
    else {
        return Domain::anything(width);
    };
    let (low, high) =
        (if step < 0.0 { -Set::VAST } else { first }, if step > 0.0 { Set::VAST } else { first });
    let is_whole = first.fract() == 0.0 && step.fract() == 0.0;
    Domain::of_numbers(if is_whole { Set::wholes(low, high) } else { Set::reals(low, high) }, width)
}

/// The values of a column in each region.
fn scan(
    column: &Column,
    regions: usize,
    region_of: impl Fn(usize) -> usize,
    width: usize,
    budget: &Budget,
) -> Vec<Domain> {
    const BATCH: usize = 1 << 14;
    let mut domains = vec![Domain::of(&[], width); regions];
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
            found[region].extend(is_new.then(|| column.get(cell)));
        }
        seen.clear();
        for (domain, values) in domains.iter_mut().zip(found).filter(|(_, values)| !values.is_empty()) {
            domain.add(&Domain::of(&values, width));
            domain.parts.iter_mut().for_each(|set| *set = set.coarsened(MOST_RANGES));
        }
    }
    domains
}
