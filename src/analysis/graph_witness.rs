//! Witnesses on a graph.
//!
//! The solver says only what the sums come to, and what a few made-up neighbours hold. So those values are dealt out
//! to the neighbours of some real cells, in one way after another, for the evaluator to try.

use std::collections::BTreeSet;

use super::domains::{Domains, Holder};
use super::logic::{LeafId, Valuation};
use super::lower::Source;
use super::symbolic::SymbolicCell;
use super::witness::{Fact, Reference};
use crate::model::Graph;
use crate::rules::Situation;
use crate::value::Value;

const MOST_CELLS: usize = 8;
/// How many cells are looked through for those.
const MOST_SEARCHED: usize = 2000;
const MOST_NEIGHBOURS: usize = 256;
/// Different neighbours to deal out, and how many of the first kind a cell may get.
const MOST_KINDS: usize = 6;
const MOST_ALIKE: usize = 12;

impl SymbolicCell<'_> {
    /// `base` has everything but the neighbours.
    pub(super) fn dealings(
        &self,
        graph: &Graph,
        base: Situation,
        valuation: &Valuation,
        domains: &Domains,
    ) -> impl Iterator<Item = Situation> {
        let kinds = self.kinds_of_neighbour(valuation, domains);
        let mut hands = Vec::new();
        for cell in self.cells_to_try(graph, &base) {
            let others = graph.heard_by(cell).iter().filter(|heard| **heard as usize != cell).count();
            hands.extend((0..kinds.len()).map(|only| (cell, [only, only], 0)));
            for pair in (0..kinds.len()).flat_map(|second| (0..second).map(move |first| [second, first])) {
                hands.extend((1..others.min(MOST_ALIKE)).map(|count| (cell, pair, count)));
            }
        }
        hands.into_iter().map(move |(cell, [first, rest], count)| {
            let mut situation = Situation {
                position: self.space.lattice.coordinates(cell),
                weights: graph.weights_of(cell).into(),
                ..base.clone()
            };
            let mut dealt = std::iter::repeat_n(&kinds[first], count);
            for heard in graph.heard_by(cell) {
                let values =
                    if *heard as usize == cell { &base.own } else { dealt.next().unwrap_or(&kinds[rest]) };
                situation
                    .neighbours
                    .iter_mut()
                    .zip(values)
                    .for_each(|(seen, value)| seen.push(value.clone()));
            }
            situation
        })
    }

    /// Each by port: the simplest there is, those that the solver made up, and then others with another value.
    fn kinds_of_neighbour(&self, valuation: &Valuation, domains: &Domains) -> Vec<Vec<Value>> {
        let ports = 0..self.space.ports.len();
        let made_up = |neighbour: usize| -> Vec<Value> {
            ports
                .clone()
                .map(|port| self.chosen_value(&Source::Heard { neighbour, port }, valuation, domains))
                .collect()
        };
        let simplest = made_up(usize::MAX);
        let own_values = domains.anywhere(self.scenario.space, Holder::Port(0));
        let listed = own_values.parts.first().filter(|set| self.width == 1 && set.count().is_finite());
        let others = listed.into_iter().flat_map(|set| set.members().take(MOST_KINDS));
        let others = others.map(|number| [&[number.into()], &simplest[1..]].concat());
        let mut kinds = vec![simplest.clone()];
        for kind in (1..=self.unknowns.made_up).map(made_up).chain(others) {
            if kinds.len() < MOST_KINDS && !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        kinds
    }

    /// Cells that run the scenario's rules and differ in how many they hear, those with the fewest first.
    fn cells_to_try(&self, graph: &Graph, base: &Situation) -> Vec<usize> {
        if !self.unknowns.position.is_empty() {
            return vec![base.position[0] as usize];
        }
        let blocks = self.scenario.classes.iter().flat_map(|class| &class.blocks);
        let cells =
            blocks.flat_map(|block| block.low[0] as usize..=block.high[0] as usize).take(MOST_SEARCHED);
        let fewest = usize::from(self.scenario.message.is_none());
        let mut cells: Vec<usize> =
            cells.filter(|cell| (fewest..=MOST_NEIGHBOURS).contains(&graph.edges_of(*cell).len())).collect();
        cells.sort_by_key(|cell| graph.edges_of(*cell).len());
        cells.dedup_by_key(|cell| graph.edges_of(*cell).len());
        // The last can reach the highest sums.
        if cells.len() > MOST_CELLS {
            cells.drain(MOST_CELLS - 1..cells.len() - 1);
        }
        cells
    }

    /// What the cell hears, on each port that a sum reads. All of it matters if any sum does.
    pub(super) fn heard_facts(
        &self,
        graph: &Graph,
        situation: &Situation,
        needed: &BTreeSet<LeafId>,
    ) -> Vec<Fact> {
        let is_of_cell = |source: &Source| !matches!(source, Source::Heard { .. } | Source::Sum(_));
        let of_cell: BTreeSet<&LeafId> = self
            .unknowns
            .held
            .iter()
            .filter(|(source, _)| is_of_cell(source))
            .flat_map(|(_, leaves)| leaves)
            .collect();
        let sums: Vec<_> = self.unknowns.sums.values().flatten().copied().collect();
        let matters = self
            .terms()
            .support(&[], &sums)
            .iter()
            .any(|leaf| needed.contains(leaf) && !of_cell.contains(leaf));

        let cell = situation.position[0] as usize;
        let mut facts = Vec::new();
        for (port, values) in situation.neighbours.iter().enumerate() {
            if !self.unknowns.held.contains_key(&Source::Heard { neighbour: 0, port }) {
                continue;
            }
            for (neighbour, (heard, value)) in graph.heard_by(cell).iter().zip(values).enumerate() {
                let name = self.space.with_port(&graph.ids[*heard as usize], port);
                let reference = Some(Reference { port, neighbour });
                facts.push(Fact { name, value: value.clone(), reference, matters, is_beyond_border: false });
            }
        }
        facts
    }
}
