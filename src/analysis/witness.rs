//! A *witness* is a concrete neighbourhood in which a fault shows. This makes one from the values that the solver
//! found, and puts it into words.

use std::collections::BTreeSet;

use super::domains::{Domains, Holder, value_of};
use super::logic::{Formula, LeafId, Valuation};
use super::lower::Source;
use super::partition::{Block, Location};
use super::symbolic::SymbolicCell;
use crate::model::Space;
use crate::rules::{DrawId, InputPort, SectionId, Situation};
use crate::source::{Sources, shorten};
use crate::value::{Coordinates, Time, Value};

/// The most messages that a witness puts on one port.
const LARGEST_BAG: f64 = 1000.0;
/// How many facts a sentence can carry.
const MOST_SAID: usize = 7;

/// A situation in which a finding shows.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    pub space: usize,
    /// The section that the cell runs.
    pub entry: SectionId,
    pub situation: Situation,
    /// Every neighbour, and whatever else matters.
    pub facts: Vec<Fact>,
}

/// One value that the rules read.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// As a rule would write it.
    pub name: String,
    pub value: Value,
    /// `None` for anything but a neighbour.
    pub reference: Option<Reference>,
    /// Whether the finding rests on it.
    pub matters: bool,
    pub is_beyond_border: bool,
}

/// One port of one neighbour, by their indices in the space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reference {
    pub port: usize,
    pub neighbour: usize,
}

impl Fact {
    /// About anything but a neighbour. Such a fact is listed only if it matters.
    fn other(name: String, value: impl Into<Value>) -> Self {
        Self { name, value: value.into(), reference: None, matters: true, is_beyond_border: false }
    }

    /// Whether it is about a neighbour's own value, and not one of its ports.
    pub fn is_neighbours_value(&self) -> bool {
        self.reference.is_some_and(|reference| reference.port == 0)
    }
}

/// `(0,1)` or `(0,1)~port`
pub fn reference(space: &Space, port: usize, neighbour: usize) -> String {
    space.with_port(&space.neighbours[neighbour], port)
}

impl SymbolicCell<'_> {
    /// The solver's values in the form that the evaluator takes, to be tried in turn. Only a graph has several.
    pub fn situations(&self, valuation: &mut Valuation, domains: &Domains) -> Vec<Situation> {
        const MOST: usize = 400;
        match (self.situation(valuation, domains), self.space.graph()) {
            (Some(base), Some(graph)) => self.dealings(graph, base, valuation, domains).take(MOST).collect(),
            (only, _) => only.into_iter().collect(),
        }
    }

    /// What no rule reads has no unknown, and gets the simplest value of its domain.
    pub(super) fn chosen_value(&self, source: &Source, valuation: &Valuation, domains: &Domains) -> Value {
        let number = |leaf: &LeafId| valuation.leaf(self.terms(), *leaf);
        let domain = self.domain(domains, source, number(&self.class) as usize);
        let chosen = match self.unknowns.held.get(source).map(Vec::as_slice) {
            None => return domain.simplest(),
            Some([only]) => number(only).into(),
            Some(leaves) => value_of(leaves.iter().map(number).collect()),
        };
        if domain.contains(&chosen) { chosen } else { domain.simplest() }
    }

    /// `None` if no real cell has these values, or if they ask for too many messages.
    fn situation(&self, valuation: &mut Valuation, domains: &Domains) -> Option<Situation> {
        let space = self.space;
        let unknowns = &self.unknowns;
        let mut situation = space.blank_situation();
        situation.fixed_draws = unknowns
            .draws
            .iter()
            .map(|(id, draw)| (*id, valuation.number(self.terms(), draw.term)))
            .collect();
        let number = |leaf: &LeafId| valuation.leaf(self.terms(), *leaf);
        let class = number(&self.class) as usize;
        let value = |source: Source| self.chosen_value(&source, valuation, domains);
        for (port, values) in situation.neighbours.iter_mut().enumerate() {
            *values =
                self.aliases.iter().map(|&neighbour| value(Source::Neighbour { port, neighbour })).collect();
        }
        situation.own = (0..situation.own.len()).map(Source::Own).map(value).collect();
        situation.variables = (0..space.variables.len()).map(Source::Variable).map(value).collect();
        situation.inputs = (0..space.cell_inputs.len()).map(Source::Input).map(value).collect();
        situation.time = unknowns.time.map_or(Time::ZERO, |time| Time::from_millis(number(&time) as u64));

        // The scenario's own message must be the first of the bag.
        let other_ports =
            unknowns.bag_sizes.keys().copied().filter(|port| self.scenario.message != Some(*port));
        for port in self.scenario.message.into_iter().chain(other_ports) {
            let size = unknowns.bag_sizes.get(&port).map_or(1.0, number);
            if size > LARGEST_BAG || size.is_nan() {
                return None;
            }
            situation.bag.extend((0..size as usize).map(|place| (port, value(Source::message(port, place)))));
        }
        situation.position = self.position(valuation, &self.scenario.classes[class].blocks)?;
        Some(situation)
    }

    /// A cell of these blocks that runs the scenario's rules, at the coordinates that the solver chose if possible.
    fn position(&self, valuation: &Valuation, blocks: &[Block]) -> Option<Coordinates> {
        let chosen_in = |block: &Block| {
            let mut cell = block.low.clone();
            for (&axis, leaf) in &self.unknowns.position {
                cell[axis] = valuation.leaf(self.terms(), *leaf) as i32;
                let is_skipped = block.alternates && axis < 2 && (cell[axis] - block.low[axis]) % 2 != 0;
                if is_skipped || !(block.low[axis]..=block.high[axis]).contains(&cell[axis]) {
                    return None;
                }
            }
            Some(cell)
        };
        // The solver's choice may lie in no block, if only a part of a condition that never counts reads `cellPos`.
        let corners = blocks.iter().map(|block| block.low.clone());
        let is_local = self.scenario.message.is_none() && self.space.confluent != Some(self.scenario.entry);
        let zone_matters = is_local && !self.unknowns.position.is_empty();
        let runs_the_rules = |index| !zone_matters || self.space.section_of(index) == self.scenario.entry;
        let mut candidates = blocks.iter().filter_map(chosen_in).chain(corners);
        candidates.find(|cell| self.space.lattice.index(cell).is_some_and(runs_the_rules))
    }

    /// Lists the facts of a situation, and marks those without which `goal` would not be sure to hold.
    /// `sources` gives the text that a draw stands in.
    pub fn witness<'s>(
        &self,
        situation: Situation,
        valuation: &mut Valuation,
        goal: &[Formula],
        sources: &dyn Fn(DrawId) -> &'s Sources,
    ) -> Witness {
        let terms = self.terms();
        let reasons = valuation.reasons(terms, goal, |valuation, formula| valuation.holds(terms, formula));
        let needed: BTreeSet<LeafId> = terms.support(&reasons, &[]).into_iter().collect();
        let class = valuation.leaf(terms, self.class) as usize;
        let mut facts = match self.space.graph() {
            Some(graph) => self.heard_facts(graph, &situation, &needed),
            None => self.neighbour_facts(&situation, class, &needed),
        };
        facts.extend(self.held_facts(&situation, &needed));
        facts.extend(self.round_facts(&situation, valuation, &needed));
        facts.extend(self.draw_facts(valuation, &needed, sources));
        Witness { space: self.scenario.space, entry: self.scenario.entry, situation, facts }
    }

    fn is_needed(&self, source: &Source, needed: &BTreeSet<LeafId>) -> bool {
        self.unknowns.held.get(source).is_some_and(|leaves| leaves.iter().any(|leaf| needed.contains(leaf)))
    }

    /// Every neighbour's own value, and the whole neighbourhood on each port that matters.
    fn neighbour_facts(&self, situation: &Situation, class: usize, needed: &BTreeSet<LeafId>) -> Vec<Fact> {
        let locations = &self.scenario.classes[class].locations;
        let mut in_order: Vec<usize> = (0..self.space.neighbours.len()).collect();
        in_order.sort_by_key(|neighbour| &self.space.neighbours[*neighbour]);
        let mut facts = Vec::new();
        for (port, values) in situation.neighbours.iter().enumerate() {
            let fact = |&neighbour: &usize| Fact {
                name: reference(self.space, port, neighbour),
                value: values[neighbour].clone(),
                reference: Some(Reference { port, neighbour }),
                matters: self
                    .is_needed(&Source::Neighbour { port, neighbour: self.aliases[neighbour] }, needed),
                is_beyond_border: locations[neighbour] == Location::Outside,
            };
            let of_port: Vec<Fact> = in_order.iter().map(fact).collect();
            if port == 0 || of_port.iter().any(|fact| fact.matters) {
                facts.extend(of_port);
            }
        }
        facts
    }

    /// The cell's own values, its inputs and its messages.
    fn held_facts(&self, situation: &Situation, needed: &BTreeSet<LeafId>) -> Vec<Fact> {
        let space = self.space;
        let mut facts = Vec::new();
        for source in self.unknowns.held.keys().filter(|source| self.is_needed(source, needed)) {
            match *source {
                Source::Variable(at) => {
                    facts
                        .push(Fact::other(Holder::Variable(at).name(space), situation.variables[at].clone()));
                }
                Source::Input(port) => {
                    facts.push(Fact::other(Holder::Input(port).name(space), situation.inputs[port].clone()));
                }
                Source::Message { port, place } => {
                    if let Some(value) = situation.bag_of(InputPort::Named(port)).nth(place) {
                        let name = format!("bagValue({},{place})", space.cell_inputs[port]);
                        facts.push(Fact::other(name, value.clone()));
                    }
                }
                Source::Own(port) => {
                    facts.push(Fact::other(space.with_port("self", port), situation.own[port].clone()))
                }
                Source::Neighbour { .. } | Source::Heard { .. } | Source::Sum(_) | Source::Stray(_) => {}
            }
        }
        facts
    }

    /// The sizes of bags, the time and the cell's position.
    fn round_facts(
        &self,
        situation: &Situation,
        valuation: &Valuation,
        needed: &BTreeSet<LeafId>,
    ) -> Vec<Fact> {
        let unknowns = &self.unknowns;
        let size_of_bag = |port: usize| format!("bagSize({})", self.space.cell_inputs[port]);
        let mut facts = Vec::new();
        for port in &unknowns.empty_bags {
            facts.push(Fact::other(size_of_bag(*port), 0.0));
        }
        for (port, leaf) in &unknowns.bag_sizes {
            if needed.contains(leaf) {
                facts.push(Fact::other(size_of_bag(*port), valuation.leaf(self.terms(), *leaf)));
            }
        }
        if let Some(leaf) = unknowns.time
            && needed.contains(&leaf)
        {
            facts.push(Fact::other("time".into(), valuation.leaf(self.terms(), leaf)));
        }
        for (axis, coordinate) in situation.position.iter().enumerate() {
            let matters = match unknowns.position.get(&axis) {
                Some(leaf) => needed.contains(leaf),
                None => unknowns.fixed_axes.contains(&axis),
            };
            if matters {
                facts.push(Fact::other(format!("cellPos({axis})"), f64::from(*coordinate)));
            }
        }
        facts
    }

    /// Random draws, named by their text and line. A second draw of the same name gets a `'`.
    fn draw_facts<'s>(
        &self,
        valuation: &mut Valuation,
        needed: &BTreeSet<LeafId>,
        sources: &dyn Fn(DrawId) -> &'s Sources,
    ) -> Vec<Fact> {
        let terms = self.terms();
        let mut draws: Vec<_> = self.unknowns.draws.iter().map(|(id, draw)| (sources(*id), draw)).collect();
        // A draw's own leaf is made after those of its parameters, so it is the last.
        draws.retain(|(_, draw)| {
            terms.support(&[], &[draw.term]).last().is_some_and(|leaf| needed.contains(leaf))
        });
        // Twins are one draw.
        draws.sort_by_key(|(_, draw)| draw.term);
        draws.dedup_by_key(|(_, draw)| draw.term);
        draws.sort_by_key(|(sources, draw)| sources.outermost(draw.span));
        let mut facts: Vec<Fact> = Vec::new();
        for (sources, draw) in draws {
            let line = sources.position(sources.outermost(draw.span)).line;
            let mut name = format!("{} on line {line}", shorten(sources.text(draw.span)));
            while facts.iter().any(|other| other.name == name) {
                name.push('\'');
            }
            facts.push(Fact::other(name, valuation.number(terms, draw.term)));
        }
        facts
    }
}

impl Witness {
    /// "when (0,0) = 2 and (0,1) = ?", or "for any neighbourhood".
    pub fn when(&self) -> String {
        let mut said = self.phrases();
        if said.len() > MOST_SAID {
            said.splice(MOST_SAID / 2.., ["the rest is as shown".into()]);
        }
        if said.is_empty() {
            "for any neighbourhood".into()
        } else {
            format!("when {}", super::words::list(&said))
        }
    }

    pub fn fits_a_sentence(&self) -> bool {
        self.phrases().len() <= MOST_SAID
    }

    fn phrases(&self) -> Vec<String> {
        let say = |fact: &Fact| format!("{} = {}", fact.name, fact.value);
        let each: Vec<String> = self.facts.iter().filter(|fact| fact.matters).map(say).collect();
        let all = &self.situation.neighbours[0];
        let commonest =
            all.iter().take(64).max_by_key(|value| all.iter().filter(|other| other == value).count());
        let is_all_said = self.facts.iter().filter(|fact| fact.is_neighbours_value()).count() == all.len();
        let Some(common) = commonest.filter(|_| is_all_said) else { return each };
        // Where many neighbours matter, it is shorter to name the odd ones out.
        let odd = self
            .facts
            .iter()
            .filter(|fact| if fact.is_neighbours_value() { fact.value != *common } else { fact.matters });
        let other = if all.iter().all(|value| value == common) { "" } else { "other " };
        let summed: Vec<String> =
            odd.map(say).chain([format!("every {other}neighbour is {common}")]).collect();
        if each.len() > 4 && summed.len() + 1 < each.len() { summed } else { each }
    }
}
