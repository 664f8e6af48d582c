//! One setting's rules in a solver, over the domains of what its cells can see.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::budget::Budget;
use super::domains::{Domain, Domains, Holder, Slot};
use super::logic::{Answer, Claim, LeafId, Narrower, Operation, Set, Solver, Term, Terms, Valuation};
use super::lower::{Lowered, Lowering, Source, Unknowns};
use super::sites::{Block, Setting, Sight};
use crate::model::Space;
use crate::value::Value;

/// Why a question got no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Budget,
    Arithmetic,
    Overflow,
    /// The evaluator did not bear out what the solver found.
    Unconfirmed,
    Stray,
    NeverRun,
    WideTuples,
}

impl Doubt {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Budget => "there are more cases than a check has time for",
            Self::Arithmetic => "the arithmetic in the conditions is too involved to decide",
            Self::Overflow => {
                "it holds unless a value grows until it overflows, which could not be ruled out"
            }
            Self::Unconfirmed => "a possible counter-example could not be confirmed",
            Self::Stray => "a rule reads a cell that is not in `neighbors`",
            Self::NeverRun => "no cell runs these rules",
            Self::WideTuples => "the model's tuples have too many items",
        }
    }
}

pub struct Inquiry<'m> {
    pub space: &'m Space,
    pub setting: Setting,
    pub same_as: Vec<usize>,
    pub width: usize,
    pub unknowns: Unknowns,
    /// The whole chain, in order.
    pub rules: Vec<Lowered>,
    pub none_holds: Claim,
    pub solver: Solver,
    /// Which of the setting's sites the cell is at.
    pub site: LeafId,
    /// What every question takes for granted, once the domains are settled.
    context: Claim,
    /// That no value has run away.
    ordinary: Claim,
}

impl<'m> Inquiry<'m> {
    pub fn new(space: &'m Space, setting: Setting, domains: &Domains, budget: Rc<Budget>) -> Self {
        let mut terms = Terms::new();
        let mut inquiry = Self {
            site: terms.new_leaf(Set::wholes(0.0, setting.sites.len() as f64 - 1.0)),
            same_as: domains.regions[setting.space].same_as.clone(),
            space,
            setting,
            width: domains.width,
            unknowns: Unknowns::default(),
            rules: vec![],
            none_holds: Claim::TRUE,
            solver: Solver::new(Narrower::new(terms, budget)),
            context: Claim::TRUE,
            ordinary: Claim::TRUE,
        };
        (inquiry.rules, inquiry.none_holds) = inquiry.lowering().chain();
        inquiry.lowering().read_written_variables();
        inquiry.lowering().count_totals().into_iter().for_each(|total| inquiry.solver.hint(total));
        inquiry
    }

    pub fn lowering(&mut self) -> Lowering<'_> {
        Lowering::new(
            (self.space, &self.setting),
            (&self.same_as, self.width),
            self.solver.terms(),
            &mut self.unknowns,
        )
    }

    pub fn slot(&self, holder: Holder) -> Slot {
        Slot::new(self.setting.space, holder, self.setting.region)
    }

    /// False if it waits for a message that nothing sends.
    pub fn can_occur(&self, domains: &Domains) -> bool {
        self.setting.message.is_none_or(|port| domains.get(self.slot(Holder::Input(port))).is_some())
    }

    /// What `source` may hold for a cell at this site.
    pub fn domain(&self, domains: &Domains, source: &Source, site: usize) -> Domain {
        let (space, anything) = (self.setting.space, || Domain::anything(self.width));
        let of =
            |holder, region| domains.get(Slot::new(space, holder, region)).cloned().unwrap_or_else(anything);
        let or = |mut domain: Domain, value: &Value| {
            domain.add(&Domain::of(std::slice::from_ref(value), self.width));
            domain
        };
        match *source {
            Source::Neighbour { port, neighbour } => match self.setting.sites[site].sights[neighbour] {
                Sight::Region(region) => of(Holder::Port(port), region),
                Sight::Outside => or(Domain::of(&[], self.width), &self.space.border_value),
                Sight::Either => or(of(Holder::Port(port), 0), &self.space.border_value),
            },
            Source::Variable(variable) => of(Holder::Variable(variable), self.setting.region),
            Source::Input(port) if self.setting.message == Some(port) => of(Holder::Input(port), 0),
            Source::Input(port) => or(domains.anywhere(space, Holder::Input(port)), &Value::Undefined),
            Source::Message { port, .. } => of(Holder::Input(port), 0),
            Source::Stray(_) => or(domains.anywhere(space, Holder::Port(0)), &self.space.border_value),
        }
    }

    /// The domains that `source` has, each with the sites at which it has it.
    fn domains_of(&self, domains: &Domains, source: &Source) -> Vec<(Domain, Vec<usize>)> {
        let mut groups: BTreeMap<Option<Sight>, Vec<usize>> = BTreeMap::new();
        for (place, site) in self.setting.sites.iter().enumerate() {
            let sight = if let Source::Neighbour { neighbour, .. } = source {
                Some(site.sights[*neighbour])
            } else {
                None
            };
            groups.entry(sight).or_default().push(place);
        }
        groups.into_values().map(|sites| (self.domain(domains, source, sites[0]), sites)).collect()
    }

    pub fn domain_anywhere(&self, domains: &Domains, source: &Source) -> Domain {
        let mut all = Domain::of(&[], self.width);
        self.domains_of(domains, source).iter().for_each(|(domain, _)| all.add(domain));
        all
    }

    /// Lets the leaves range over these domains. True if that changed anything.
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

    /// That the cell is at one of the sites, and sees only what these domains allow there.
    pub fn confined_to(&mut self, domains: &Domains) -> Claim {
        let site = self.solver.terms().leaf(self.site);
        let mut claims = Vec::new();
        for (source, leaves) in &self.unknowns.held {
            let groups = self.domains_of(domains, source);
            let terms = self.solver.terms();
            let parts: Vec<Term> = leaves.iter().map(|leaf| terms.leaf(*leaf)).collect();
            for (domain, sites) in &groups {
                let is_there = terms.within(site, Set::of(sites.iter().map(|site| *site as f64)));
                let holds = domain.claim(terms, &parts);
                claims.push(if groups.len() == 1 { holds } else { terms.any([!is_there, holds]) });
            }
        }
        let terms = self.solver.terms();
        for (place, own) in
            self.setting.sites.iter().enumerate().filter(|_| !self.unknowns.position.is_empty())
        {
            let mut cases = vec![!terms.is(site, place as f64)];
            cases.extend(own.blocks.iter().map(|block| lies_in(terms, &self.unknowns.position, block)));
            claims.push(terms.any(cases));
        }
        terms.all_as_given(claims)
    }

    /// Fixes the domains for all later questions.
    pub fn settle(&mut self, domains: &Domains) {
        self.range_over(domains);
        // Clauses about the results of rules would only slow the questions about their conditions.
        self.solver.restart();
        self.context = self.confined_to(domains);
        let terms = self.solver.terms();
        let leaves: BTreeSet<LeafId> = self.unknowns.held.values().flatten().copied().collect();
        let claims = leaves.into_iter().filter_map(|leaf| {
            let (term, ordinary) = (terms.leaf(leaf), terms.range(leaf).ordinary());
            (ordinary != *terms.range(leaf) && !ordinary.is_empty()).then(|| terms.within(term, ordinary))
        });
        let claims = claims.collect();
        self.ordinary = terms.all_as_given(claims);
    }

    /// Whether the goal can hold at all.
    pub fn ask(&mut self, goal: &[Claim]) -> Result<Option<Valuation>, Doubt> {
        match self.solver.ask(&[goal, &[self.context]].concat()) {
            Answer::Found(valuation) => Ok(Some(valuation)),
            Answer::Never => Ok(None),
            Answer::Undecided => Err(Doubt::Arithmetic),
            Answer::OutOfBudget => Err(Doubt::Budget),
        }
    }

    /// Like [`Self::ask`], but with values that are fit to show.
    pub fn find(&mut self, goal: &[Claim]) -> Result<Option<Valuation>, Doubt> {
        let doubt = match self.ask(goal) {
            Ok(Some(mut found)) if self.ordinary != Claim::TRUE => {
                match found.holds(self.solver.terms(), self.ordinary) {
                    true => return Ok(Some(found)),
                    false => Doubt::Overflow,
                }
            }
            Err(doubt) if self.ordinary != Claim::TRUE => doubt,
            answer => return answer,
        };
        self.ask(&[goal, &[self.ordinary]].concat())?.map(Some).ok_or(doubt)
    }

    /// As plain a valuation as can be found for a goal that `found` satisfies: away from the border, with small
    /// round numbers.
    pub fn plainest(&mut self, goal: &[Claim], mut found: Valuation, budget: &Budget) -> Valuation {
        let mut goal = [goal, &[self.ordinary]].concat();
        let sites = &self.setting.sites;
        let outside = sites[found.leaf(self.solver.terms(), self.site) as usize].outside();
        let mut levels: Vec<usize> =
            sites.iter().map(|site| site.outside()).filter(|level| *level < outside).collect();
        levels.dedup();
        for level in levels.into_iter().take(2) {
            let last = self.setting.sites.partition_point(|site| site.outside() <= level) - 1;
            let site = self.solver.terms().leaf(self.site);
            let is_inner = self.solver.terms().between(site, 0.0, last as f64);
            if let Ok(Some(inner)) = self.ask(&[&goal[..], &[is_inner]].concat()) {
                found = inner;
                break;
            }
        }
        goal.push(self.context);
        found.simplify(self.solver.terms(), &goal, budget);
        found
    }
}

fn lies_in(terms: &mut Terms, position: &BTreeMap<usize, LeafId>, block: &Block) -> Claim {
    let mut claims = Vec::new();
    for (&axis, leaf) in position {
        let coordinate = terms.leaf(*leaf);
        claims.push(terms.between(coordinate, block.low[axis].into(), block.high[axis].into()));
        if block.alternates && axis < 2 {
            let parity = terms.by(Operation::REMAINDER, coordinate, 2.0);
            claims.push(terms.is(parity, (block.low[axis] % 2).into()));
        }
    }
    terms.all(claims)
}
