//! `celldevs diff`: proves that two models' rules give the same on every neighbourhood, or finds one where they differ.
//!
//! [`joint`] puts both sets of rules into one space, so that they read the same unknowns. [`values`] says what those
//! range over, and [`proof`] asks the solver. [`settings`] compares all that is not a rule.

mod draws;
mod joint;
mod proof;
mod settings;
#[cfg(test)]
mod tests;
mod values;

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::budget::Budget;
use super::domains::{DomainLine, widest_tuple};
use super::sections::WIDEST_TUPLE;
use super::symbolic::UnknownReason;
use super::{Witness, on_solver_thread};
use crate::model::{Loaded, Model};
use crate::rules::{RuleId, SectionId};
use crate::syntax::{Tree, same_name};
use joint::Joint;

const STEPS: i64 = 100_000_000;

/// In each pair, the first belongs to the first model.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// How the models differ apart from their rules, each in a sentence.
    pub settings: Vec<String>,
    pub sections: Vec<SectionPair>,
    /// The values that the proofs are for.
    pub values: Vec<DomainLine>,
    /// The first model with the rules of both. Witnesses, and the ids of rules and sections, belong to it.
    pub joint: Arc<Model>,
}

/// Two sections that some cell runs, each in its own model.
#[derive(Clone, Debug)]
pub struct SectionPair {
    pub names: [String; 2],
    pub likeness: Likeness,
}

#[derive(Clone, Debug)]
pub enum Likeness {
    Same,
    /// Each result is as likely in both, but under one seed they draw different numbers.
    SameByChance,
    /// With the reason.
    Unknown(&'static str),
    Differ(Box<Difference>),
}

#[derive(Clone, Debug)]
pub struct Difference {
    pub witness: Witness,
    /// The rule that fires or fails there, if any does.
    pub rules: [Option<RuleId>; 2],
    /// "rule 2 gives 1"
    pub outcomes: [String; 2],
}

/// What a whole comparison comes to. The worst is last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conclusion {
    Same,
    Undecided,
    Different,
}

impl Likeness {
    pub fn conclusion(&self) -> Conclusion {
        match self {
            Self::Same | Self::SameByChance => Conclusion::Same,
            Self::Unknown(_) => Conclusion::Undecided,
            Self::Differ(_) => Conclusion::Different,
        }
    }

    fn rank(&self) -> (Conclusion, bool) {
        (self.conclusion(), matches!(self, Self::SameByChance))
    }
}

impl SectionPair {
    /// A sentence. It leaves out what each side gives.
    pub fn summary(&self) -> String {
        let [first, second] = &self.names;
        let rules =
            if same_name(first, second) { format!("[{first}]") } else { format!("[{first}] and [{second}]") };
        match &self.likeness {
            Likeness::Same => format!("the rules of {rules} are proved the same"),
            Likeness::SameByChance => {
                format!("the rules of {rules} are proved the same, though a seed gives them different draws")
            }
            Likeness::Unknown(reason) => {
                format!("the rules of {rules} are not known to be the same: {reason}")
            }
            Likeness::Differ(difference) => {
                format!("the rules of {rules} differ {}", difference.witness.when())
            }
        }
    }
}

impl Comparison {
    pub fn conclusion(&self) -> Conclusion {
        let of_settings = if self.settings.is_empty() { Conclusion::Same } else { Conclusion::Different };
        self.sections.iter().map(|pair| pair.likeness.conclusion()).fold(of_settings, Conclusion::max)
    }
}

/// One of the two models.
#[derive(Clone, Copy)]
struct Side<'a> {
    model: &'a Model,
    tree: &'a Tree,
}

/// `None` if either model has errors, or if `cancel` was set meanwhile.
pub fn compare(loaded: [&Loaded; 2], cancel: &AtomicBool) -> Option<Comparison> {
    let [first, second] =
        loaded.map(|loaded| Some(Side { model: loaded.model.as_ref()?, tree: &loaded.tree }));
    let sides = [first?, second?];
    on_solver_thread(cancel, |stop| compare_on_this_thread(sides, &Rc::new(Budget::new(stop))))
}

/// Spaces of the same name, and then the rest in order.
pub fn paired_spaces([first, second]: [&Model; 2]) -> Vec<[usize; 2]> {
    let mut unpaired: Vec<usize> = (0..second.spaces.len()).collect();
    let (mut pairs, mut nameless) = (Vec::new(), Vec::new());
    for (index, space) in first.spaces.iter().enumerate() {
        match unpaired.iter().position(|other| same_name(&second.spaces[*other].name, &space.name)) {
            Some(place) => pairs.push([index, unpaired.remove(place)]),
            None => nameless.push(index),
        }
    }
    pairs.extend(nameless.into_iter().zip(unpaired).map(<[usize; 2]>::from));
    pairs
}

fn compare_on_this_thread(sides: [Side; 2], budget: &Rc<Budget>) -> Comparison {
    let spaces = paired_spaces(sides.map(|side| side.model));
    let joint = Joint::new(sides.map(|side| side.model), &spaces);
    let mut found: BTreeMap<(usize, [SectionId; 2]), Likeness> = BTreeMap::new();
    let mut values = Vec::new();
    let width = widest_tuple(&joint.model).max(widest_tuple(sides[1].model));
    let mut sections = joint.refused.clone();
    if width > WIDEST_TUPLE {
        let reason = Likeness::Unknown(UnknownReason::WideTuples.text());
        found.extend(joint.entries.iter().map(|((space, _), entries)| ((*space, *entries), reason.clone())));
    } else {
        let (domains, scenarios) = values::shared_domains(sides, &joint, width, budget);
        values = domains.lines(&joint.model);
        let mut steps_left = STEPS;
        for scenario in scenarios.iter().take_while(|_| !budget.is_cancelled()) {
            let Some(&entries) = joint.entries.get(&(scenario.space, scenario.entry)) else { continue };
            let so_far = found.entry((scenario.space, entries)).or_insert(Likeness::Same);
            if so_far.conclusion() == Conclusion::Different {
                continue;
            }
            budget.grant(steps_left / 2);
            let sources = sides.map(|side| &*side.model.sources);
            let question = proof::Question {
                model: &joint.model,
                sources,
                scenario,
                entries,
                domains: &domains,
                budget,
            };
            let likeness = question.answer();
            steps_left -= steps_left / 2 - budget.left().max(0);
            if likeness.rank() > so_far.rank() {
                *so_far = likeness;
            }
        }
    }
    for ((space, entries), likeness) in found {
        let names = entries.map(|entry| joint.model.spaces[space].rules.section(entry).name.clone());
        sections.push(SectionPair { names, likeness });
    }
    Comparison {
        settings: settings::differences(sides, &spaces),
        sections,
        values,
        joint: Arc::new(joint.model),
    }
}
