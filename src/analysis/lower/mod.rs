//! *Lowers* rules to the terms and formulas of the solver, as a compiler lowers code to instructions.
//!
//! Each function here mirrors one case of `rules::Evaluator`, down to the rounding of floats. Start at
//! [`Lowering::chain`]. Then [`conditions`] turns a three-valued condition into two formulas, [`values`] turns an
//! expression into a term for each of its [parts](Parts), and [`draws`] makes a random draw an unknown.
//! [`rounds`] follows a cell through several rounds, and [`sums`] bounds what it hears in a graph.

mod conditions;
mod draws;
mod rounds;
mod sums;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use self::conditions::ThreeValued;
use super::domains::Holder;
use super::logic::{Formula, LeafId, Operation, Set, Term, Terms};
use super::partition::Scenario;
use super::symbolic::SymbolicCell;
use crate::model::Space;
use crate::random::Distribution;
use crate::rules::{Binary, DrawId, Fold, Rule, RuleId, SectionId, Unary};
use crate::source::Span;
use crate::value::{Coordinates, DEFAULT_TOLERANCE, equal_within};

/// A value of the language: a term for each item of the model's widest tuple, and a last one for how many it has.
pub type Parts = SmallVec<[Term; 2]>;

/// Where a rule reads a value from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Neighbour {
        port: usize,
        neighbour: usize,
    },
    /// A port of the cell itself, where that is not among its neighbours.
    Own(usize),
    /// A port of one of the neighbours that [`sums`] makes up.
    Heard {
        neighbour: usize,
        port: usize,
    },
    /// A sum that may be a tuple, and of which nothing is known.
    Sum(usize),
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

impl Source {
    /// The message at `place` in this round's bag for `port`.
    pub fn message(port: usize, place: usize) -> Self {
        if place == 0 { Self::Input(port) } else { Self::Message { port, place } }
    }
}

/// The solver's unknowns, by what the rules read through them.
#[derive(Default)]
pub struct Unknowns {
    /// A leaf for each part, but none for a length that is always 1.
    pub held: BTreeMap<Source, Vec<LeafId>>,
    /// By axis.
    pub position: BTreeMap<usize, LeafId>,
    /// The axes that the rules ask about, but on which all the cells agree.
    pub fixed_axes: BTreeSet<usize>,
    pub time: Option<LeafId>,
    /// By port.
    pub bag_sizes: BTreeMap<usize, LeafId>,
    /// The ports whose bags the rules ask about, in a round with no message.
    pub empty_bags: BTreeSet<usize>,
    pub draws: BTreeMap<DrawId, Draw>,
    /// Draws that give the same number as an earlier one, if they are from the same distribution.
    pub twin_draws: BTreeMap<DrawId, DrawId>,
    /// For each computed offset, that it is no neighbour, whether or not its value is needed.
    pub misses: Vec<Formula>,
    counts: BTreeMap<Counted, Count>,
    /// On a graph, by their fold and their term for one and the same neighbour.
    pub sums: BTreeMap<(Fold, Parts), Parts>,
    /// How many neighbours have been made up for those, and their weights.
    pub made_up: usize,
    weights: BTreeMap<usize, LeafId>,
}

pub struct Draw {
    pub span: Span,
    pub term: Term,
    distribution: Distribution,
    parameters: [Term; 2],
}

/// What a `stateCount` or a `trueCount` counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Counted {
    port: usize,
    value: Term,
    /// Whether values are compared with no tolerance.
    is_exact: bool,
}

#[derive(Clone)]
struct Count {
    total: Term,
    /// By neighbour: that it adds to the total.
    adds: Vec<Formula>,
}

/// A value that a rule gives to a port or a variable, or sends.
#[derive(Clone)]
pub struct Write {
    pub holder: Holder,
    pub parts: Parts,
}

#[derive(Clone)]
pub struct LoweredRule {
    pub id: RuleId,
    /// That no earlier rule of the chain holds.
    pub is_tried: Formula,
    /// That its condition is true.
    pub holds: Formula,
    /// That a cell with no true rule may keep its value for the sake of this one, which is undefined or draws.
    pub excuses: Formula,
    /// In whole milliseconds, or `?` if it would stop the run. `None` for `silent`.
    pub delay: Option<Term>,
    /// The last value given to each port and variable, in order, and then each `send`.
    pub writes: Vec<Write>,
    /// Each `send` in the condition, which happens whether or not the rule fires.
    pub sends_when_tried: Vec<Write>,
}

impl LoweredRule {
    pub fn write_to(&self, holder: Holder) -> Option<&Write> {
        self.writes.iter().find(|write| write.holder == holder)
    }
}

/// The rules of a section, and of each that its `else` leads to.
pub struct Chain {
    pub rules: Vec<LoweredRule>,
    pub none_holds: Formula,
}

pub struct Lowering<'a> {
    space: &'a Space,
    scenario: &'a Scenario,
    aliases: &'a [usize],
    width: usize,
    pub terms: &'a mut Terms,
    unknowns: &'a mut Unknowns,
    pub tolerance: f64,
    /// The variables and ports that the rule in hand has set so far.
    written: BTreeMap<Holder, Parts>,
    /// What the cell's own ports and variables hold, where that is not what their unknowns say.
    own: BTreeMap<Holder, Parts>,
    sends: Vec<Write>,
    /// Whether even the parts that cannot change a result are lowered, for their `send`s.
    is_eager: bool,
    /// Inside a sum on a graph, the made-up neighbour in hand.
    heard: Option<usize>,
}

impl SymbolicCell<'_> {
    /// For adding terms and formulas about this cell.
    pub fn lowering(&mut self) -> Lowering<'_> {
        Lowering {
            space: self.space,
            scenario: &self.scenario,
            aliases: &self.aliases,
            width: self.width,
            terms: self.solver.terms(),
            unknowns: &mut self.unknowns,
            tolerance: DEFAULT_TOLERANCE,
            written: BTreeMap::new(),
            own: BTreeMap::new(),
            sends: vec![],
            is_eager: false,
            heard: None,
        }
    }
}

impl Lowering<'_> {
    /// The rules that a cell tries if it begins with `entry`.
    pub fn chain(&mut self, entry: SectionId) -> Chain {
        /// "None so far" gains a level with each rule. After this many it is rebuilt flat, to keep recursion shallow.
        const BATCH: usize = 64;
        let mut rules = Vec::new();
        let mut none_holds = Formula::TRUE;
        let mut batch = Vec::new();
        for (id, rule) in self.space.rules.chain(entry) {
            let rule = self.rule(id, rule, none_holds);
            batch.push(!rule.holds);
            if batch.len() < BATCH {
                none_holds = self.terms.all_as_given(vec![none_holds, !rule.holds]);
            } else {
                none_holds = self.terms.all_as_given(batch);
                batch = vec![none_holds];
            }
            rules.push(rule);
        }
        Chain { rules, none_holds }
    }

    fn rule(&mut self, id: RuleId, rule: &Rule, is_tried: Formula) -> LoweredRule {
        self.is_eager = rule.has_effects;
        let ThreeValued { is_true: holds, is_false } = self.condition(&rule.condition);
        let excuses = if rule.condition_draws { Formula::TRUE } else { !is_false };
        let sends_when_tried = std::mem::take(&mut self.sends);
        let mut lowered =
            LoweredRule { id, is_tried, holds, excuses, delay: None, writes: vec![], sends_when_tried };
        if holds == Formula::FALSE {
            return lowered;
        }
        lowered.delay = rule.delay.as_ref().map(|delay| {
            let delay = self.number(delay);
            let is_valid = self.terms.between(delay, 0.0, f64::INFINITY);
            let whole = self.terms.unary(Unary::Trunc, delay);
            let millis = self.terms.by(Operation::Binary(Binary::Min), whole, u64::MAX as f64);
            self.terms.when(is_valid, millis)
        });
        let variables =
            rule.assignments.iter().map(|(variable, expr)| (Some(Holder::Variable(*variable)), expr));
        for (holder, expr) in
            variables.chain(rule.results.iter().map(|(port, expr)| (port.map(Holder::Port), expr)))
        {
            let parts = self.value(expr);
            if let Some(holder) = holder {
                self.written.insert(holder, parts);
            }
        }
        let written =
            std::mem::take(&mut self.written).into_iter().map(|(holder, parts)| Write { holder, parts });
        lowered.writes = written.chain(self.sends.drain(..)).collect();
        lowered
    }

    /// Makes a leaf for all that the rules set, so that a result can be compared with what was there before.
    pub fn read_what_is_set(&mut self, entry: SectionId) {
        for (_, rule) in self.space.rules.chain(entry) {
            let ports = rule.results.iter().filter_map(|(port, _)| port.map(Holder::Port));
            for holder in
                rule.assignments.iter().map(|(variable, _)| Holder::Variable(*variable)).chain(ports)
            {
                self.held(holder);
            }
        }
    }

    /// What the cell itself holds; `None` for a port that it does not hear.
    pub fn held(&mut self, holder: Holder) -> Option<Parts> {
        match holder {
            Holder::Port(port) if self.space.graph().is_some() => Some(self.read(Source::Own(port))),
            Holder::Port(port) => Some(self.neighbour(port, self.space.own_neighbour()?)),
            Holder::Variable(variable) => Some(self.variable(variable)),
            Holder::Input(_) | Holder::Output(_) => None,
        }
    }

    /// That two rules that can hold would give different values or delays.
    pub fn differ(&mut self, a: &LoweredRule, b: &LoweredRule) -> Formula {
        let same = [self.same_values(a, b), self.same_timing(a, b)];
        !self.terms.all(same)
    }

    pub fn same_timing(&mut self, a: &LoweredRule, b: &LoweredRule) -> Formula {
        let [ours, theirs] = [a, b].map(|lowered| self.space.rules.rule(lowered.id));
        match (a.delay, b.delay) {
            _ if (ours.kind, ours.preempt) != (theirs.kind, theirs.preempt) => Formula::FALSE,
            (Some(a), Some(b)) => self.equal_within(a, b, 0.0),
            (None, None) => Formula::TRUE,
            _ => Formula::FALSE,
        }
    }

    /// That they write the same ports, and leave the same in those and in every variable.
    pub fn same_values(&mut self, a: &LoweredRule, b: &LoweredRule) -> Formula {
        let mut same = Vec::new();
        for holder in a.writes.iter().chain(&b.writes).map(|write| write.holder) {
            let outcomes = [a, b].map(|rule| match (rule.write_to(holder), holder) {
                (Some(write), _) => Some(write.parts.clone()),
                // A variable that the rule does not set stays as it was.
                (None, Holder::Variable(variable)) => Some(self.variable(variable)),
                (None, _) => None,
            });
            match (holder, outcomes) {
                (Holder::Input(_) | Holder::Output(_), _) => {}
                (_, [Some(ours), Some(theirs)]) => same.push(self.equal_values(&ours, &theirs)),
                _ => return Formula::FALSE,
            }
        }
        self.terms.all(same)
    }

    /// That the counts of different values, and the count of the rest, add up to the size of the neighbourhood.
    /// That is always true, but a SAT solver is slow to find it out.
    pub fn count_totals(&mut self) -> Vec<Formula> {
        const MOST_NEIGHBOURS: usize = 64;
        const MOST_COUNTS: usize = 8;
        let size = self.space.neighbours.len();
        let mut totals = Vec::new();
        if size > MOST_NEIGHBOURS {
            return totals;
        }
        for port in 0..self.space.ports.len() {
            let counts = self.disjoint_counts(port);
            if !(2..=MOST_COUNTS).contains(&counts.len()) {
                continue;
            }
            let is_uncounted: Vec<Formula> =
                (0..size).map(|at| self.terms.all(counts.iter().map(|count| !count.adds[at]))).collect();
            let mut total = self.count_true(&is_uncounted);
            for count in &counts {
                total = self.terms.apply(Operation::ADD, total, count.total);
            }
            totals.push(self.terms.is(total, size as f64));
        }
        totals
    }

    /// Counts of constants so far apart that no neighbour adds to two of them.
    fn disjoint_counts(&self, port: usize) -> Vec<Count> {
        let mut values: Vec<f64> = Vec::new();
        let mut counts = Vec::new();
        for (counted, count) in &self.unknowns.counts {
            if counted.port == port
                && let Some(value) = self.terms.as_constant(counted.value)
                && !values.iter().any(|other| equal_within(value, *other, 4.0 * self.tolerance))
            {
                values.push(value);
                counts.push(count.clone());
            }
        }
        counts
    }

    /// The unknown value of `source`. Its leaves are made when it is first read.
    pub fn read(&mut self, source: Source) -> Parts {
        let count = if self.width == 1 { 1 } else { self.width + 1 };
        let new = || (0..count).map(|_| self.terms.new_leaf(Set::everything())).collect();
        let leaves = self.unknowns.held.entry(source).or_insert_with(new);
        let mut parts: Parts = leaves.iter().map(|leaf| self.terms.leaf(*leaf)).collect();
        if self.width == 1 {
            parts.push(self.terms.constant(1.0));
        }
        // Items beyond the tuple's length are `?`.
        for place in 1..self.width {
            let is_there = self.terms.between(parts[self.width], place as f64 + 1.0, f64::INFINITY);
            parts[place] = self.terms.when(is_there, parts[place]);
        }
        parts
    }
}
