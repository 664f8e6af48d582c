//! A cell whose neighbours, variables and inputs are unknowns, with its rules as formulas over them.
//!
//! One such cell stands for all the cells of a [`Scenario`].

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::budget::Budget;
use super::domains::{Domain, Domains, Holder, Slot};
use super::logic::{Answer, Formula, LeafId, Operation, Propagator, Set, Solver, Term, Terms, Valuation};
use super::lower::{LoweredRule, Source, Unknowns};
use super::partition::{Block, Location, Scenario};
use crate::model::Space;
use crate::value::Value;

/// Why a question got no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnknownReason {
    Budget,
    Arithmetic,
    Overflow,
    /// The evaluator did not confirm what the solver found.
    Unconfirmed,
    NotANeighbour,
    NeverRun,
    WideTuples,
}

impl UnknownReason {
    pub fn text(self) -> &'static str {
        match self {
            Self::Budget => "there are more cases than a check has time for",
            Self::Arithmetic => "the arithmetic in the conditions is too involved to decide",
            Self::Overflow => {
                "it holds unless a value grows until it overflows, which could not be ruled out"
            }
            Self::Unconfirmed => "a possible counter-example could not be confirmed",
            Self::NotANeighbour => "a rule reads a cell that is not in `neighbors`",
            Self::NeverRun => "no cell runs these rules",
            Self::WideTuples => "the model's tuples have too many items",
        }
    }
}

/// The outcome of a search for something. `Ok(None)` is a proof that there is none.
pub type SearchResult<T> = Result<Option<T>, UnknownReason>;

pub struct SymbolicCell<'m> {
    pub space: &'m Space,
    pub scenario: Scenario,
    /// See [`Regions::aliases`](super::partition::Regions::aliases).
    pub aliases: Vec<usize>,
    /// The most items of any tuple in the model.
    pub width: usize,
    pub unknowns: Unknowns,
    /// The *chain*: the rules of the scenario's section, then those of each section that `else` leads to.
    pub rules: Vec<LoweredRule>,
    /// That no rule of the chain is true.
    pub none_holds: Formula,
    pub solver: Solver,
    /// The unknown that says which of the scenario's classes the cell belongs to.
    pub class: LeafId,
    /// That every unknown lies in its domain. Each question assumes it.
    within_domains: Formula,
    /// That no unknown has a value which only an overflow, or a sum that grows for ever, would give it.
    no_overflow: Formula,
}

impl<'m> SymbolicCell<'m> {
    pub fn new(space: &'m Space, scenario: Scenario, domains: &Domains, budget: Rc<Budget>) -> Self {
        let mut terms = Terms::new();
        let mut cell = Self {
            class: terms.new_leaf(Set::wholes(0.0, scenario.classes.len() as f64 - 1.0)),
            aliases: domains.regions[scenario.space].aliases.clone(),
            space,
            scenario,
            width: domains.width,
            unknowns: Unknowns::default(),
            rules: vec![],
            none_holds: Formula::TRUE,
            solver: Solver::new(Propagator::new(terms, budget)),
            within_domains: Formula::TRUE,
            no_overflow: Formula::TRUE,
        };
        let entry = cell.scenario.entry;
        let chain = cell.lowering().chain(entry);
        cell.rules = chain.rules;
        cell.none_holds = chain.none_holds;
        cell.lowering().read_what_is_set(entry);
        cell.add_count_totals();
        cell
    }

    /// Tells the solver how the counts that have been lowered so far add up.
    pub fn add_count_totals(&mut self) {
        for total in self.lowering().count_totals() {
            self.solver.add_lemma(total);
        }
    }

    pub fn terms(&self) -> &Terms {
        &self.solver.propagator.terms
    }

    pub fn slot(&self, holder: Holder) -> Slot {
        Slot::new(self.scenario.space, holder, self.scenario.region)
    }

    /// False if the scenario begins with a message that nothing sends.
    pub fn can_occur(&self, domains: &Domains) -> bool {
        self.scenario.message.is_none_or(|port| domains.get(self.slot(Holder::Input(port))).is_some())
    }

    /// What `source` may hold for a cell of this class.
    pub fn domain(&self, domains: &Domains, source: &Source, class: usize) -> Domain {
        let space = self.scenario.space;
        let of = |holder, region| match domains.get(Slot::new(space, holder, region)) {
            Some(domain) => domain.clone(),
            None => Domain::anything(self.width),
        };
        let border = &self.space.border_value;
        match *source {
            Source::Neighbour { port, neighbour } => {
                match self.scenario.classes[class].locations[neighbour] {
                    Location::Region(region) => of(Holder::Port(port), region),
                    Location::Outside => Domain::empty(self.width).with(border),
                    Location::Anywhere => of(Holder::Port(port), 0).with(border),
                }
            }
            Source::Own(port) => of(Holder::Port(port), self.scenario.region),
            Source::Heard { port, .. } => domains.anywhere(space, Holder::Port(port)),
            Source::Sum(_) => Domain::anything(self.width),
            Source::Variable(variable) => of(Holder::Variable(variable), self.scenario.region),
            Source::Input(port) if self.scenario.message == Some(port) => of(Holder::Input(port), 0),
            // It is `?` until the port's first message.
            Source::Input(port) => domains.anywhere(space, Holder::Input(port)).with(&Value::Undefined),
            Source::Message { port, .. } => of(Holder::Input(port), 0),
            Source::Stray(_) => domains.anywhere(space, Holder::Port(0)).with(border),
        }
    }

    /// The domains that `source` has, each with the classes in which it has it.
    fn domains_of(&self, domains: &Domains, source: &Source) -> Vec<(Domain, Vec<usize>)> {
        let mut groups: BTreeMap<Option<Location>, Vec<usize>> = BTreeMap::new();
        for (index, class) in self.scenario.classes.iter().enumerate() {
            let location = match source {
                Source::Neighbour { neighbour, .. } => Some(class.locations[*neighbour]),
                _ => None,
            };
            groups.entry(location).or_default().push(index);
        }
        groups.into_values().map(|classes| (self.domain(domains, source, classes[0]), classes)).collect()
    }

    /// What `source` may hold for a cell of any class.
    pub fn domain_anywhere(&self, domains: &Domains, source: &Source) -> Domain {
        let mut all = Domain::empty(self.width);
        for (domain, _) in self.domains_of(domains, source) {
            all.add(&domain);
        }
        all
    }

    /// Lets the unknowns range over these domains. True if that changed anything.
    pub fn range_over(&mut self, domains: &Domains) -> bool {
        let mut has_changed = false;
        for (source, leaves) in &self.unknowns.held {
            for (leaf, set) in leaves.iter().zip(self.domain_anywhere(domains, source).parts) {
                has_changed |= *self.solver.terms().range(*leaf) != set;
                self.solver.terms().set_range(*leaf, set);
            }
        }
        if has_changed {
            self.solver.restart();
        }
        has_changed
    }

    /// That the cell is in one of the classes, and reads only what these domains allow for that class.
    pub fn confined_to(&mut self, domains: &Domains) -> Formula {
        let class = self.solver.terms().leaf(self.class);
        let mut formulas = Vec::new();
        for (source, leaves) in &self.unknowns.held {
            let groups = self.domains_of(domains, source);
            let terms = self.solver.terms();
            let parts: Vec<Term> = leaves.iter().map(|leaf| terms.leaf(*leaf)).collect();
            for (domain, classes) in &groups {
                let is_there = terms.within(class, Set::of(classes.iter().map(|class| *class as f64)));
                let holds = domain.formula(terms, &parts);
                formulas.push(if groups.len() == 1 { holds } else { terms.any([!is_there, holds]) });
            }
        }
        let terms = self.solver.terms();
        // If the rules read `cellPos`, it must lie in one of the blocks of the cell's class.
        if !self.unknowns.position.is_empty() {
            for (index, own) in self.scenario.classes.iter().enumerate() {
                let mut cases = vec![!terms.is(class, index as f64)];
                cases.extend(own.blocks.iter().map(|block| lies_in(terms, &self.unknowns.position, block)));
                formulas.push(terms.any(cases));
            }
        }
        terms.all_as_given(formulas)
    }

    /// Fixes the domains for all later questions.
    pub fn fix_domains(&mut self, domains: &Domains) {
        self.range_over(domains);
        // Finding the domains left clauses about the rules' results, which would slow questions about conditions.
        self.solver.restart();
        self.within_domains = self.confined_to(domains);
        let terms = self.solver.terms();
        let leaves: BTreeSet<LeafId> = self.unknowns.held.values().flatten().copied().collect();
        let mut formulas = Vec::new();
        for leaf in leaves {
            let term = terms.leaf(leaf);
            let ordinary = terms.range(leaf).ordinary();
            if ordinary != *terms.range(leaf) && !ordinary.is_empty() {
                formulas.push(terms.within(term, ordinary));
            }
        }
        self.no_overflow = terms.all_as_given(formulas);
    }

    /// Looks for values in the domains that make every formula of `goal` true.
    pub fn ask(&mut self, goal: &[Formula]) -> SearchResult<Valuation> {
        match self.solver.ask(&[goal, &[self.within_domains]].concat()) {
            Answer::Found(valuation) => Ok(Some(valuation)),
            Answer::Never => Ok(None),
            Answer::Undecided => Err(UnknownReason::Arithmetic),
            Answer::OutOfBudget => Err(UnknownReason::Budget),
        }
    }

    /// Like [`Self::ask`], but values that need an overflow do not count: they would convince nobody.
    pub fn find(&mut self, goal: &[Formula]) -> SearchResult<Valuation> {
        if self.no_overflow == Formula::TRUE {
            return self.ask(goal);
        }
        let reason = match self.ask(goal) {
            Ok(None) => return Ok(None),
            Ok(Some(mut found)) => {
                if found.holds(self.terms(), self.no_overflow) {
                    return Ok(Some(found));
                }
                UnknownReason::Overflow
            }
            Err(reason) => reason,
        };
        match self.ask(&[goal, &[self.no_overflow]].concat())? {
            Some(found) => Ok(Some(found)),
            None => Err(reason),
        }
    }

    /// Given values that satisfy `goal`, looks for simpler ones: away from the border, with small round numbers.
    pub fn simplest(&mut self, goal: &[Formula], mut found: Valuation, budget: &Budget) -> Valuation {
        let mut goal = [goal, &[self.no_overflow]].concat();
        // The classes are sorted by how many of their neighbours lie outside the space.
        let classes = &self.scenario.classes;
        let outside = classes[found.leaf(self.terms(), self.class) as usize].outside();
        let mut fewer: Vec<usize> =
            classes.iter().map(|class| class.outside()).filter(|count| *count < outside).collect();
        fewer.dedup();
        for count in fewer.into_iter().take(2) {
            let last = self.scenario.classes.partition_point(|class| class.outside() <= count) - 1;
            let class = self.solver.terms().leaf(self.class);
            let is_inner = self.solver.terms().between(class, 0.0, last as f64);
            if let Ok(Some(inner)) = self.ask(&[&goal[..], &[is_inner]].concat()) {
                found = inner;
                break;
            }
        }
        goal.push(self.within_domains);
        found.simplify(self.terms(), &goal, budget);
        found
    }
}

/// That the unknown coordinates are those of a cell of `block`.
fn lies_in(terms: &mut Terms, position: &BTreeMap<usize, LeafId>, block: &Block) -> Formula {
    let mut formulas = Vec::new();
    for (&axis, leaf) in position {
        let coordinate = terms.leaf(*leaf);
        formulas.push(terms.between(coordinate, block.low[axis].into(), block.high[axis].into()));
        if block.alternates && axis < 2 {
            let parity = terms.by(Operation::REMAINDER, coordinate, 2.0);
            formulas.push(terms.is(parity, (block.low[axis] % 2).into()));
        }
    }
    terms.all(formulas)
}
