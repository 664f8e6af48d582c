//! How two models differ apart from their rules and their initial values.

use std::collections::{BTreeMap, BTreeSet};

use super::Side;
use crate::analysis::words::list;
use crate::model::{Model, Semantics, Space, Tiling};
use crate::value::Coordinates;

const MOST_NAMED: usize = 8;

/// What it is called, and how it is read.
type Setting<T> = (&'static str, fn(&Space) -> T);

/// Each in a sentence that names the first model's setting first.
pub fn differences(sides: [Side; 2], spaces: &[[usize; 2]]) -> Vec<String> {
    let models = sides.map(|side| side.model);
    let mut found = Vec::new();
    let unpaired = |side: usize| {
        let all = models[side].spaces.iter().enumerate();
        all.filter(|(index, _)| spaces.iter().all(|pair| pair[side] != *index))
            .map(|(_, space)| format!("[{}]", space.name))
            .collect()
    };
    found.extend(of_sets("the spaces", [0, 1].map(unpaired)));
    for pair in spaces {
        found.extend(of_spaces([0, 1].map(|side| &models[side].spaces[pair[side]])));
    }
    found.extend(of_sets("the atomic models", sides.map(atomic_clauses)));
    // A space may have another name in the second model.
    let mut renamed = models[1].clone();
    for &[ours, theirs] in spaces {
        let space = &mut renamed.spaces[theirs];
        space.name.clone_from(&models[0].spaces[ours].name);
        renamed.network.components[space.component].name.clone_from(&space.name);
    }
    found.extend(of_sets("the links", [models[0], &renamed].map(links)));
    found
}

fn of_spaces(spaces: [&Space; 2]) -> Vec<String> {
    let name = &spaces[0].name;
    let settings: [Setting<String>; 8] = [
        ("`dim`", |space| {
            space.lattice.size.iter().map(|size| *size as i32).collect::<Coordinates>().to_string()
        }),
        ("`lattice`", |space| {
            match space.lattice.tiling {
                Tiling::Square => "square",
                Tiling::Hexagonal => "hexagonal",
                Tiling::Triangular => "triangular",
            }
            .into()
        }),
        (
            "the border",
            |space| if space.lattice.wrapped { "wrapped".into() } else { space.border_value.to_string() },
        ),
        ("the kind of delay", |space| space.delay_name().into()),
        ("`semantics`", |space| if space.semantics == Semantics::Formal { "formal" } else { "cdpp" }.into()),
        ("`quantum`", |space| space.quantum.map_or("none".into(), |quantum| quantum.to_string())),
        ("`confluentTransition`", |space| if space.confluent.is_some() { "given" } else { "none" }.into()),
        // Only messages with no port rules take it.
        ("`defaultDelayTime`", |space| {
            if space.cell_inputs.is_empty() {
                String::new()
            } else {
                space.default_delay.millis().to_string()
            }
        }),
    ];
    let mut found = Vec::new();
    if spaces[0].lattice.graph != spaces[1].lattice.graph {
        found.push(format!("[{name}] differs in its `cells` or its `edges`"));
    }
    for (what, read) in settings {
        let [first, second] = spaces.map(read);
        if first != second && !first.is_empty() && !second.is_empty() {
            found.push(format!("[{name}] differs in {what}: {first} against {second}"));
        }
    }
    let sets: [Setting<BTreeSet<String>>; 4] = [
        ("neighbours", |space| space.neighbours.iter().map(Coordinates::to_string).collect()),
        ("ports", |space| space.ports[1..].iter().map(|port| format!("~{}", port.to_lowercase())).collect()),
        ("variables", |space| {
            space.variables.iter().map(|variable| format!("${}", variable.to_lowercase())).collect()
        }),
        ("inputs with rules", |space| {
            let input = |&(cell, port): &(usize, usize)| {
                format!("{}@{}", space.cell_inputs[port].to_lowercase(), space.lattice.name(cell))
            };
            space.port_rules.keys().map(input).collect()
        }),
    ];
    found.extend(
        sets.into_iter()
            .filter_map(|(what, read)| of_sets(&format!("the {what} of [{name}]"), spaces.map(read))),
    );
    found
}

/// "the links differ: only the first has …"
fn of_sets(what: &str, sets: [BTreeSet<String>; 2]) -> Option<String> {
    let only = |side: usize| {
        let mut own: Vec<String> =
            sets[side].difference(&sets[1 - side]).map(|item| format!("`{item}`")).collect();
        if own.len() > MOST_NAMED {
            let more = format!("{} more", own.len() + 1 - MOST_NAMED);
            own.splice(MOST_NAMED - 1.., [more]);
        }
        (!own.is_empty()).then(|| format!("only the {} has {}", ["first", "second"][side], list(&own)))
    };
    let halves: Vec<String> = [0, 1].into_iter().filter_map(only).collect();
    (!halves.is_empty()).then(|| format!("{what} differ: {}", halves.join("; ")))
}

/// `cars@generator`, and then `cars: value : 1` for each of its clauses.
fn atomic_clauses(Side { model, tree }: Side) -> BTreeSet<String> {
    let mut clauses = BTreeSet::new();
    for atomic in &model.atomics {
        let name = &model.network.components[atomic.component].name;
        clauses.insert(format!("{name}@{}", atomic.kind).to_lowercase());
        let behaviour = atomic.definition.behaviour();
        for section in [Some(name), behaviour.map(|kind| &kind.name)]
            .into_iter()
            .flatten()
            .filter_map(|name| tree.section(name))
        {
            for clause in &section.clauses {
                let words: Vec<&str> = clause.value().text.split_whitespace().collect();
                // The order of rules matters.
                let rule =
                    behaviour.and_then(|kind| kind.rules.rules.iter().find(|rule| rule.span == clause.span));
                let number = rule.map_or(String::new(), |rule| format!("rule {}, ", rule.number));
                let text = format!("[{}] {number}{} : {}", section.name, clause.key.item, words.join(" "));
                clauses.insert(text.to_lowercase());
            }
        }
    }
    clauses
}

/// A link that is written twice carries each message twice.
fn links(model: &Model) -> BTreeSet<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    for link in model.network.links.values().flatten() {
        *counts
            .entry(format!("{} {}", model.pin_name(link.from), model.pin_name(link.to)).to_lowercase())
            .or_default() += 1;
    }
    counts
        .into_iter()
        .map(|(link, count)| if count == 1 { link } else { format!("{link}, {count} times") })
        .collect()
}
