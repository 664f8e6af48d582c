//! Rules that never fire, and why not.

use super::{Confirm, SectionChecker, all_true};
use crate::analysis::Witness;
use crate::analysis::domains::Domain;
use crate::analysis::logic::{Formula, Valuation};
use crate::analysis::lower::Source;
use crate::analysis::symbolic::SearchResult;
use crate::analysis::witness::reference;
use crate::rules::{Cond, CondKind, Connective, Expr, ExprKind, Node, RuleId};
use crate::value::DEFAULT_TOLERANCE;

/// The most earlier rules, or parts of a condition, that an explanation names.
const MOST_NAMED: usize = 6;
/// A condition with more parts is not searched for those that conflict.
const MOST_PARTS: usize = 40;

pub enum Unreachable<'m> {
    /// These parts of its condition are never true together. `domains` are those of the values that they read.
    NeverTrue { parts: Vec<&'m Cond>, domains: Vec<NamedDomain> },
    /// Whenever it is true, so is one of these earlier rules or, if `has_more`, of some others.
    Shadowed { by: Vec<RuleId>, has_more: bool, witness: Option<Box<Witness>> },
}

pub struct NamedDomain {
    /// As a rule would write it.
    pub name: String,
    pub domain: Domain,
}

impl<'m> SectionChecker<'_, 'm> {
    /// `Ok(None)` if the rule can fire.
    pub fn unreachable(&mut self, place: usize) -> SearchResult<Unreachable<'m>> {
        if self.values_that_satisfy(place, true)?.is_some() {
            return Ok(None);
        }
        let is_never_true = matches!(self.values_that_satisfy(place, false), Ok(None));
        Ok(Some(if is_never_true { self.never_true(place) } else { self.shadowed(place) }))
    }

    /// Values for which the rule is true and, if it `must_fire`, no earlier one is.
    fn values_that_satisfy(&mut self, place: usize, must_fire: bool) -> SearchResult<Valuation> {
        self.in_any_use(|this, at| {
            if this.implied[at][place].is_none() {
                return Ok(None);
            }
            let rule = this.lowered(at, place);
            let goal = [rule.holds, if must_fire { rule.is_tried } else { Formula::TRUE }];
            this.cell_mut(at).ask(&goal)
        })
    }

    /// Finds a minimal set of conflicting parts: each is dropped in turn, if the rest still cannot be true.
    fn never_true(&mut self, place: usize) -> Unreachable<'m> {
        let condition = &self.rule(place).condition;
        let whole_condition = Unreachable::NeverTrue { parts: vec![condition], domains: vec![] };
        let parts = conjuncts(condition);
        if parts.len() > MOST_PARTS {
            return whole_condition;
        }
        // By use and by part, since each space compiles the section for itself.
        let mut formulas: Vec<Vec<Formula>> = Vec::new();
        for at in 0..self.uses.len() {
            let own = conjuncts(&self.cell(at).space.rules.rule(self.lowered(at, place).id).condition);
            let cell = self.cell_mut(at);
            formulas.push(own.into_iter().map(|part| cell.lowering().condition(part).is_true).collect());
        }
        let mut kept: Vec<usize> = (0..parts.len()).collect();
        for dropped in (0..parts.len()).rev() {
            let rest: Vec<usize> = kept.iter().copied().filter(|part| *part != dropped).collect();
            let found = self.in_any_use(|this, at| {
                let goal: Vec<Formula> = rest.iter().map(|part| formulas[at][*part]).collect();
                this.cell_mut(at).ask(&goal)
            });
            if matches!(found, Ok(None)) {
                kept = rest;
            }
        }
        if kept.len() > MOST_NAMED {
            return whole_condition;
        }

        // For `cellPos(2) = 1 and (0,0,0) = 5`, what helps is the domain of (0,0,0) in that plane alone.
        let is_in_place = |at: &usize| kept.iter().all(|part| formulas[*at][*part] != Formula::FALSE);
        let uses_in_place: Vec<usize> = (0..self.uses.len()).filter(is_in_place).collect();
        let parts: Vec<&Cond> = kept.iter().map(|part| parts[*part]).collect();
        let mut about_values = parts.clone();
        if parts.len() > 1 && uses_in_place.len() < self.uses.len() {
            about_values
                .retain(|part| !Node::Cond(part).contains(|kind| matches!(kind, ExprKind::Position(_))));
        }
        let domains = match about_values[..] {
            [only] => self.domains_read_by(only, &uses_in_place),
            _ => vec![],
        };
        Unreachable::NeverTrue { parts, domains }
    }

    /// The domains, in these uses, of the neighbours and variables that `part` reads, if there are one or two.
    fn domains_read_by(&self, part: &Cond, uses: &[usize]) -> Vec<NamedDomain> {
        let mut sources = Vec::new();
        Node::Cond(part).walk(&mut |node| {
            let Node::Expr(Expr { kind, .. }) = node else { return };
            let named_source = match *kind {
                ExprKind::Neighbour { neighbour, port } => {
                    (reference(self.space, port, neighbour), Source::Neighbour { port, neighbour })
                }
                ExprKind::Own(port) => (self.space.with_port("self", port), Source::Own(port)),
                ExprKind::Variable(at) => (format!("${}", self.space.variables[at]), Source::Variable(at)),
                _ => return,
            };
            if !sources.contains(&named_source) {
                sources.push(named_source);
            }
        });
        // Another space may number its neighbours and variables differently.
        let is_one_space = uses.iter().all(|at| std::ptr::eq(self.cell(*at).space, self.space));
        let Some((first, others)) = uses.split_first() else { return vec![] };
        if sources.len() > 2 || !is_one_space {
            return vec![];
        }
        let mut domains = Vec::new();
        for (name, source) in sources {
            let mut domain = self.cell(*first).domain_anywhere(self.domains, &source);
            for at in others {
                domain.add(&self.cell(*at).domain_anywhere(self.domains, &source));
            }
            domains.push(NamedDomain { name, domain });
        }
        domains
    }

    /// Collects the rules that come first: it asks for a case that those found so far do not cover, and sees which
    /// rule takes it.
    fn shadowed(&mut self, place: usize) -> Unreachable<'m> {
        let confirm: Confirm = &|cell, used, situation| {
            all_true(cell, 0, situation, &[used.first_rule + place], DEFAULT_TOLERANCE)
        };
        let mut by = Vec::new();
        // The same rules, by how far before this one they stand. Within the section that is so in every chain.
        let mut distances: Vec<usize> = Vec::new();
        let mut witness = None;
        let mut has_more = false;
        for at in 0..self.uses.len() {
            let own = self.uses[at].first_rule + place;
            distances.retain(|distance| *distance <= place);
            while !has_more && self.implied[at][place].is_some() {
                let rules = &self.cell(at).rules;
                let mut goal = vec![rules[own].holds];
                goal.extend(distances.iter().map(|distance| !rules[own - distance].holds));
                let mut example = match self.example(at, goal, confirm) {
                    Ok(None) => break,
                    Ok(Some(example)) if by.len() < MOST_NAMED => example,
                    Ok(Some(_)) | Err(_) => {
                        has_more = true;
                        break;
                    }
                };
                if witness.is_none() {
                    example = self.simplest(example, confirm);
                    witness = Some(self.witness(example.clone()));
                }
                let cell = self.cell(at);
                match cell.rules[..own]
                    .iter()
                    .position(|rule| example.valuation.holds(cell.terms(), rule.holds))
                {
                    Some(first) if std::ptr::eq(cell.space, self.space) => {
                        distances.push(own - first);
                        by.push(cell.rules[first].id);
                    }
                    _ => has_more = true,
                }
            }
            self.limit_live_solvers(at);
        }
        by.sort_unstable();
        by.dedup();
        Unreachable::Shadowed { by, has_more, witness: witness.map(Box::new) }
    }
}

/// The parts that `and` joins at the top of a condition.
fn conjuncts(cond: &Cond) -> Vec<&Cond> {
    match &cond.kind {
        CondKind::Logic(first, rest) if rest.iter().all(|(connective, _)| *connective == Connective::And) => {
            let mut parts = conjuncts(first);
            for (_, part) in rest.iter() {
                parts.extend(conjuncts(part));
            }
            parts
        }
        _ => vec![cond],
    }
}
