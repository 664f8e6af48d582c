//! A solver's valuation as a situation that the real evaluator can be run on, and as words.

use std::collections::BTreeSet;

use super::domains::{Domains, Holder, value_of};
use super::inquiry::Inquiry;
use super::logic::{Claim, LeafId, Valuation};
use super::lower::Source;
use super::sites::Sight;
use crate::model::Space;
use crate::rules::{SectionId, Situation};
use crate::source::Sources;
use crate::value::{Time, Value};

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

#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// As a rule would write it.
    pub name: String,
    pub value: Value,
    /// The port and the neighbour, if it is about one.
    pub neighbour: Option<(usize, usize)>,
    /// Whether the finding rests on it.
    pub matters: bool,
    pub is_beyond_border: bool,
}

/// `(0,1)` or `(0,1)~port`
pub fn reference(space: &Space, port: usize, neighbour: usize) -> String {
    let offset = &space.neighbours[neighbour];
    if port == 0 { offset.to_string() } else { format!("{offset}~{}", space.ports[port]) }
}

impl Inquiry<'_> {
    /// `None` if the valuation is of no real cell, or has too many messages.
    pub fn situation(&self, valuation: &mut Valuation, domains: &Domains) -> Option<Situation> {
        let (space, unknowns, terms) = (self.space, &self.unknowns, &self.solver.narrower.terms);
        let mut situation = space.blank_situation();
        situation.fixed_draws =
            unknowns.draws.iter().map(|(id, (_, draw))| (*id, valuation.number(terms, *draw))).collect();
        let number = |leaf: &LeafId| valuation.leaf(terms, *leaf);
        let site = number(&self.site) as usize;
        let value = |source: Source| {
            let domain = self.domain(domains, &source, site);
            let chosen = unknowns.held.get(&source).map(|leaves| match &leaves[..] {
                [only] => number(only).into(),
                _ => value_of(leaves.iter().map(number).collect()),
            });
            chosen.filter(|value| domain.contains(value)).unwrap_or_else(|| domain.plainest())
        };
        for (port, values) in situation.neighbours.iter_mut().enumerate() {
            *values =
                self.same_as.iter().map(|&neighbour| value(Source::Neighbour { port, neighbour })).collect();
        }
        situation.variables = (0..space.variables.len()).map(Source::Variable).map(value).collect();
        situation.inputs = (0..space.cell_inputs.len()).map(Source::Input).map(value).collect();
        situation.time = unknowns.time.map_or(Time::ZERO, |time| Time::from_millis(number(&time) as u64));
        let others = unknowns.bag_sizes.keys().copied().filter(|port| self.setting.message != Some(*port));
        for port in self.setting.message.into_iter().chain(others) {
            let size = Some(unknowns.bag_sizes.get(&port).map_or(1.0, number))
                .filter(|size| *size <= LARGEST_BAG)?;
            let message =
                |place| value(if place == 0 { Source::Input(port) } else { Source::Message { port, place } });
            situation.bag.extend((0..size as usize).map(|place| (port, message(place))));
        }
        let is_local = self.setting.message.is_none() && space.confluent != Some(self.setting.entry);
        let blocks = &self.setting.sites[site].blocks;
        let chosen = blocks.iter().filter_map(|block| {
            let mut cell = block.low.clone();
            for (&axis, leaf) in &unknowns.position {
                cell[axis] = number(leaf) as i32;
                let is_skipped = block.alternates && axis < 2 && (cell[axis] - block.low[axis]) % 2 != 0;
                (!is_skipped && (block.low[axis]..=block.high[axis]).contains(&cell[axis])).then_some(())?;
            }
            Some(cell)
        });
        // A coordinate that only a dead part of a condition reads is tied to no site, and any cell of it will do.
        situation.position = chosen.chain(blocks.iter().map(|block| block.low.clone())).find(|cell| {
            let runs_it = |index| space.section_of(index) == self.setting.entry;
            space
                .lattice
                .index(cell)
                .is_some_and(|index| runs_it(index) || !is_local || unknowns.position.is_empty())
        })?;
        Some(situation)
    }

    pub fn witness(
        &self,
        situation: Situation,
        valuation: &mut Valuation,
        goal: &[Claim],
        sources: &Sources,
    ) -> Witness {
        let (space, unknowns, terms) = (self.space, &self.unknowns, &self.solver.narrower.terms);
        let reasons = valuation.reasons(terms, goal, |valuation, claim| valuation.holds(terms, claim));
        let needed: BTreeSet<LeafId> = terms.support(&reasons, &[]).into_iter().collect();
        let matters = |source: &Source| {
            unknowns.held.get(source).is_some_and(|leaves| leaves.iter().any(|leaf| needed.contains(leaf)))
        };
        let sights = &self.setting.sites[valuation.leaf(terms, self.site) as usize].sights;
        let mut facts = Vec::new();
        for (port, values) in situation.neighbours.iter().enumerate() {
            let mut of_port: Vec<Fact> = values
                .iter()
                .enumerate()
                .map(|(neighbour, value)| Fact {
                    name: reference(space, port, neighbour),
                    value: value.clone(),
                    neighbour: Some((port, neighbour)),
                    matters: matters(&Source::Neighbour { port, neighbour: self.same_as[neighbour] }),
                    is_beyond_border: sights[neighbour] == Sight::Outside,
                })
                .collect();
            of_port.sort_by_key(|fact| fact.neighbour.map(|(_, neighbour)| &space.neighbours[neighbour]));
            if port == 0 || of_port.iter().any(|fact| fact.matters) {
                facts.extend(of_port);
            }
        }
        let mut others: Vec<(String, Value)> = Vec::new();
        for source in unknowns.held.keys().filter(|source| matters(source)) {
            others.extend(match *source {
                Source::Variable(at) => {
                    Some((Holder::Variable(at).name(space), situation.variables[at].clone()))
                }
                Source::Input(port) => {
                    Some((Holder::Input(port).name(space), situation.inputs[port].clone()))
                }
                Source::Message { port, place } => {
                    let message = situation.bag_of(crate::rules::InputPort::Named(port)).nth(place);
                    message.map(|value| {
                        (format!("bagValue({},{place})", space.cell_inputs[port]), value.clone())
                    })
                }
                Source::Neighbour { .. } | Source::Stray(_) => None,
            });
        }
        let size_of_bag = |port: &usize| format!("bagSize({})", space.cell_inputs[*port]);
        others.extend(unknowns.empty_bags.iter().map(|port| (size_of_bag(port), 0.0.into())));
        let sizes = unknowns.bag_sizes.iter().map(|(port, leaf)| (size_of_bag(port), *leaf));
        let named = sizes.chain(unknowns.time.map(|leaf| ("time".into(), leaf)));
        others.extend(
            named
                .filter(|(_, leaf)| needed.contains(leaf))
                .map(|(name, leaf)| (name, valuation.leaf(terms, leaf).into())),
        );
        for (axis, coordinate) in situation.position.iter().enumerate() {
            if unknowns
                .position
                .get(&axis)
                .map_or(unknowns.fixed_axes.contains(&axis), |leaf| needed.contains(leaf))
            {
                others.push((format!("cellPos({axis})"), f64::from(*coordinate).into()));
            }
        }
        let mut draws: Vec<_> = unknowns
            .draws
            .values()
            .filter(|(_, draw)| {
                // A draw's own leaf is made after those of its parameters.
                terms.support(&[], &[*draw]).last().is_some_and(|leaf| needed.contains(leaf))
            })
            .collect();
        draws.sort_by_key(|(span, _)| sources.outermost(*span));
        for (span, draw) in draws {
            let text = crate::source::shorten(sources.text(*span));
            let mut name = format!("{text} on line {}", sources.position(sources.outermost(*span)).line);
            while others.iter().any(|(other, _)| *other == name) {
                name.push('\'');
            }
            others.push((name, valuation.number(terms, *draw).into()));
        }
        facts.extend(others.into_iter().map(|(name, value)| Fact {
            name,
            value,
            neighbour: None,
            matters: true,
            is_beyond_border: false,
        }));
        Witness { space: self.setting.space, entry: self.setting.entry, situation, facts }
    }
}

impl Witness {
    /// "when (0,0) = 2 and (0,1) = ?", or "for any neighbourhood".
    pub fn occasion(&self) -> String {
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
        let Some(common) = commonest else { return each };
        // Where many neighbours matter, it is shorter to name the odd ones out.
        let is_plain = |fact: &Fact| matches!(fact.neighbour, Some((0, _)));
        let odd = self
            .facts
            .iter()
            .filter(|fact| if is_plain(fact) { fact.value != *common } else { fact.matters });
        let other = if all.iter().all(|value| value == common) { "" } else { "other " };
        let summed: Vec<String> =
            odd.map(say).chain([format!("every {other}neighbour is {common}")]).collect();
        if each.len() > 4 && summed.len() + 1 < each.len() { summed } else { each }
    }
}
