//! Rules as terms. Each function here mirrors one case of the evaluator, float for float.
//!
//! Three-valued conditions become two claims, and a value becomes its items and their count.

mod conditions;
mod draws;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use super::domains::Holder;
use super::logic::{Claim, LeafId, Operation, Set, Term, Terms};
use super::sites::Setting;
use crate::model::Space;
use crate::rules::{Binary, DrawId, Rule, RuleId, Unary};
use crate::source::Span;
use crate::value::{Coordinates, DEFAULT_TOLERANCE};

pub type Parts = SmallVec<[Term; 2]>;

/// Something that holds a value of the language.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Neighbour {
        port: usize,
        neighbour: usize,
    },
    Variable(usize),
    /// The last input on a port, which is the first of this round's if there are any.
    Input(usize),
    /// A later message of this round.
    Message {
        port: usize,
        place: usize,
    },
    /// A reference outside the neighbourhood, taken to be the neighbour that its author meant it to be.
    Stray(Coordinates),
}

/// The leaves that stand for what the rules read.
#[derive(Default)]
pub struct Unknowns {
    /// A leaf for each part, but none for a length that is always 1.
    pub held: BTreeMap<Source, Vec<LeafId>>,
    /// By axis.
    pub position: BTreeMap<usize, LeafId>,
    /// The axes that the rules ask about, but on which all the cells agree.
    pub fixed_axes: BTreeSet<usize>,
    pub time: Option<LeafId>,
    pub bag_sizes: BTreeMap<usize, LeafId>,
    /// The ports whose bags the rules ask about, in a round with no message.
    pub empty_bags: BTreeSet<usize>,
    pub draws: BTreeMap<DrawId, (Span, Term)>,
    /// By port and by what is counted: the count, and whether each neighbour adds to it.
    counts: BTreeMap<(usize, Term, bool), (Term, Vec<Claim>)>,
}

#[derive(Clone)]
pub struct Write {
    pub holder: Holder,
    pub parts: Parts,
}

#[derive(Clone)]
pub struct Lowered {
    pub id: RuleId,
    /// That no earlier rule of the chain holds.
    pub is_tried: Claim,
    pub holds: Claim,
    /// In whole milliseconds, or `?` if it would stop the run. `None` for `silent`.
    pub delay: Option<Term>,
    /// The last value given to each port and variable, in order, and then each `send`.
    pub writes: Vec<Write>,
    pub sends_when_tried: Vec<Write>,
}

pub struct Lowering<'a> {
    space: &'a Space,
    setting: &'a Setting,
    same_as: &'a [usize],
    width: usize,
    pub terms: &'a mut Terms,
    unknowns: &'a mut Unknowns,
    pub tolerance: f64,
    /// The variables and ports that the rule in hand has set so far.
    written: BTreeMap<Holder, Parts>,
    sends: Vec<Write>,
    /// Whether even the parts that cannot change a result are lowered, for their `send`s.
    is_eager: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(
        (space, setting): (&'a Space, &'a Setting),
        (same_as, width): (&'a [usize], usize),
        terms: &'a mut Terms,
        unknowns: &'a mut Unknowns,
    ) -> Self {
        let (written, sends) = Default::default();
        Self {
            space,
            setting,
            same_as,
            width,
            terms,
            unknowns,
            tolerance: DEFAULT_TOLERANCE,
            written,
            sends,
            is_eager: false,
        }
    }

    /// The rules that the setting's cells try, and the claim that none of them holds.
    pub fn chain(&mut self) -> (Vec<Lowered>, Claim) {
        /// Claims about earlier rules are gathered in runs of this many, which keeps them shallow.
        const RUN: usize = 64;
        let (mut rules, mut none, mut run) = (Vec::new(), Claim::TRUE, vec![]);
        for (id, rule) in self.space.rules.chain(self.setting.entry) {
            let rule = self.rule(id, rule, none);
            run.push(!rule.holds);
            none =
                self.terms.all_as_given(if run.len() < RUN { vec![none, !rule.holds] } else { run.clone() });
            if run.len() == RUN {
                run = vec![none];
            }
            rules.push(rule);
        }
        (rules, none)
    }

    fn rule(&mut self, id: RuleId, rule: &Rule, is_tried: Claim) -> Lowered {
        self.is_eager = rule.has_effects;
        let holds = self.condition(&rule.condition).is_true;
        let sends_when_tried = std::mem::take(&mut self.sends);
        let mut lowered = Lowered { id, is_tried, holds, delay: None, writes: vec![], sends_when_tried };
        if holds == Claim::FALSE {
            return lowered;
        }
        lowered.delay = rule.delay.as_ref().map(|delay| {
            let delay = self.number(delay);
            let (is_valid, whole) =
                (self.terms.between(delay, 0.0, f64::INFINITY), self.terms.unary(Unary::Trunc, delay));
            let millis = self.terms.by(Operation::Binary(Binary::Min), whole, u64::MAX as f64);
            self.terms.when(is_valid, millis)
        });
        let variables =
            rule.assignments.iter().map(|(variable, expr)| (Some(Holder::Variable(*variable)), expr));
        for (holder, expr) in
            variables.chain(rule.results.iter().map(|(port, expr)| (port.map(Holder::Port), expr)))
        {
            let parts = self.value(expr);
            self.written.extend(holder.map(|holder| (holder, parts)));
        }
        let written =
            std::mem::take(&mut self.written).into_iter().map(|(holder, parts)| Write { holder, parts });
        lowered.writes = written.chain(self.sends.drain(..)).collect();
        lowered
    }

    /// Makes the leaves that [`Self::differ`] needs for a variable that only one of two rules sets.
    pub fn read_written_variables(&mut self) {
        for (_, rule) in self.space.rules.chain(self.setting.entry) {
            rule.assignments.iter().for_each(|(variable, _)| _ = self.read(Source::Variable(*variable)));
        }
    }

    /// That two rules that can hold would give different values or delays.
    pub fn differ(&mut self, a: &Lowered, b: &Lowered) -> Claim {
        let manner = |lowered: &Lowered| {
            let rule = self.space.rules.rule(lowered.id);
            let ports = lowered
                .writes
                .iter()
                .map(|write| write.holder)
                .filter(|holder| matches!(holder, Holder::Port(_)));
            (rule.kind, rule.preempt, lowered.delay.is_some(), ports.collect::<Vec<_>>())
        };
        if manner(a) != manner(b) {
            return Claim::TRUE;
        }
        let mut same = Vec::from_iter(a.delay.zip(b.delay).map(|(a, b)| self.equal_within(a, b, 0.0)));
        for holder in a.writes.iter().chain(&b.writes).map(|write| write.holder) {
            let outcomes =
                [a, b].map(|rule| match (rule.writes.iter().find(|write| write.holder == holder), holder) {
                    (Some(write), Holder::Port(_) | Holder::Variable(_)) => Some(write.parts.clone()),
                    (None, Holder::Variable(variable)) => Some(self.read(Source::Variable(variable))),
                    _ => None,
                });
            if let [Some(ours), Some(theirs)] = outcomes {
                same.push(self.equal_values(&ours, &theirs));
            }
        }
        !self.terms.all(same)
    }

    /// That counts of different values, and the rest, add up to the neighbourhood. A solver is slow to see that.
    pub fn count_totals(&mut self) -> Vec<Claim> {
        const MOST_NEIGHBOURS: usize = 64;
        let (size, mut totals) = (self.space.neighbours.len(), vec![]);
        for port in (0..self.space.ports.len()).filter(|_| size <= MOST_NEIGHBOURS) {
            let mut counted: Vec<(f64, Term, Vec<Claim>)> = Vec::new();
            for ((_, value, _), (count, adds)) in
                self.unknowns.counts.iter().filter(|((own, ..), _)| *own == port)
            {
                let is_apart = |value: &f64| {
                    counted
                        .iter()
                        .all(|(other, ..)| !crate::value::equal_within(*value, *other, 4.0 * self.tolerance))
                };
                counted.extend(
                    self.terms
                        .as_constant(*value)
                        .filter(is_apart)
                        .map(|value| (value, *count, adds.clone())),
                );
            }
            if (2..=8).contains(&counted.len()) {
                let others = (0..size)
                    .map(|at| self.terms.all(counted.iter().map(|(.., adds)| !adds[at])))
                    .collect::<Vec<_>>();
                let rest = self.count_true(&others);
                let total = counted
                    .iter()
                    .fold(rest, |total, (_, count, _)| self.terms.apply(Operation::ADD, total, *count));
                totals.push(self.terms.is(total, size as f64));
            }
        }
        totals
    }

    fn read(&mut self, source: Source) -> Parts {
        let count = if self.width == 1 { 1 } else { self.width + 1 };
        let new = || (0..count).map(|_| self.terms.new_leaf(Set::everything())).collect();
        let leaves = self.unknowns.held.entry(source).or_insert_with(new);
        let mut parts: Parts = leaves.iter().map(|leaf| self.terms.leaf(*leaf)).collect();
        if self.width == 1 {
            parts.push(self.terms.constant(1.0));
        }
        for place in 1..self.width {
            let is_there = self.terms.between(parts[self.width], place as f64 + 1.0, f64::INFINITY);
            parts[place] = self.terms.when(is_there, parts[place]);
        }
        parts
    }
}
