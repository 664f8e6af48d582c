//! Which cell each counted thing has moved from, in one instant.
//!
//! A thing has come from a neighbour if the cell's rules would have given something else, had that neighbour been
//! empty. That can be told where the rules, run on the instant before, give just what the cell now holds.

use std::collections::BTreeSet;

use super::Scene;
use crate::model::Channel;
use crate::rules::{Evaluator, Outcome, Situation};
use crate::value::Value;

/// How many neighbours are tried, over all cells.
const MOST_TRIES: usize = 1 << 20;

/// Pairs of the cell that a thing has left, among `held`, and the one that it is in now, among `holding`.
pub fn moves(
    space: usize,
    before: Scene,
    after: Scene,
    held: &BTreeSet<usize>,
    holding: &BTreeSet<usize>,
) -> Vec<[usize; 2]> {
    let own = &after.model.spaces[space];
    let values = |scene: Scene, cell: usize| -> Vec<Value> {
        (0..own.ports.len()).map(|port| (scene.column)(space, Channel::Port(port)).get(cell)).collect()
    };
    let emptied = held.difference(holding).next().map(|cell| values(after, *cell));
    let Some(empty) = emptied.or_else(|| holding.difference(held).next().map(|cell| values(before, *cell)))
    else {
        return vec![];
    };
    if holding.len() * own.usual_neighbours() > MOST_TRIES {
        return vec![];
    }
    let mut sources: Vec<(usize, Vec<usize>)> = Vec::new();
    for &cell in holding {
        let around: Vec<Option<usize>> = own.reads.around(cell, &mut vec![]).collect();
        let now = values(after, cell);
        let gives_it_without = |missing: Option<usize>| {
            let mut situation = Situation { time: before.time, ..own.blank_situation() };
            let published = |port: usize, heard: usize| match missing {
                Some(missing) if missing == heard => empty[port].clone(),
                _ => (before.column)(space, Channel::Port(port)).get(heard),
            };
            own.look_around(cell, published, &mut situation, &mut vec![]);
            for (variable, value) in situation.variables.iter_mut().enumerate() {
                *value = (before.column)(space, Channel::Variable(variable)).get(cell);
            }
            let outcome = Evaluator::new(&situation, after.tolerance).run(&own.rules, own.section_of(cell));
            matches!(outcome, Ok(Outcome::Fired(firing)) if firing.results.iter().all(|(port, value)| *value == now[*port]))
        };
        if gives_it_without(None) {
            let candidates = around.iter().flatten().copied().filter(|neighbour| held.contains(neighbour));
            sources
                .push((cell, candidates.filter(|neighbour| !gives_it_without(Some(*neighbour))).collect()));
        }
    }
    // A cell with one source chooses before one that has several.
    sources.sort_by_key(|(_, from)| from.len());
    let mut taken = BTreeSet::new();
    sources
        .into_iter()
        .filter_map(|(to, from)| Some([from.into_iter().find(|from| taken.insert(*from))?, to]))
        .collect()
}
