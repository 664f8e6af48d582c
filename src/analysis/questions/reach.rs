//! Rules that never fire, and why not.

use super::{Examiner, Sought, Test, all_true};
use crate::analysis::Witness;
use crate::analysis::logic::Claim;
use crate::analysis::lower::Source;
use crate::analysis::witness::reference;
use crate::rules::{Cond, CondKind, Connective, Expr, ExprKind, Node, RuleId};
use crate::value::DEFAULT_TOLERANCE;

/// The most earlier rules, or parts of a condition, that an explanation names.
const MOST_NAMED: usize = 6;
const MOST_PARTS: usize = 40;

pub enum Unreachable<'m> {
    /// These parts of its condition never hold together. With them, what the cells that they read can hold.
    NeverTrue { parts: Vec<&'m Cond>, domains: Vec<(String, String)> },
    /// Whenever it is true, so is one of these earlier rules, or of some more.
    Shadowed { by: Vec<RuleId>, has_more: bool, witness: Option<Witness> },
}

impl<'m> Examiner<'_, 'm> {
    /// `Ok(None)` if the rule can fire.
    pub fn unreachable(&mut self, place: usize) -> Sought<Unreachable<'m>> {
        let mut can_hold = |must_fire: bool| {
            self.anywhere(|this, at| {
                let rule = this.lowered(at, place);
                let goal = [rule.holds, if must_fire { rule.is_tried } else { Claim::TRUE }];
                if this.plain[at][place].is_none() { Ok(None) } else { this.inquiry(at).ask(&goal) }
            })
        };
        if can_hold(true)?.is_some() {
            return Ok(None);
        }
        Ok(Some(if matches!(can_hold(false), Ok(None)) {
            self.never_true(place)
        } else {
            self.shadowed(place)
        }))
    }

    fn never_true(&mut self, place: usize) -> Unreachable<'m> {
        let mut parts = Vec::new();
        conjuncts(&self.rule(place).condition, &mut parts);
        // By use, since each space compiles the section for itself.
        let examined = if parts.len() <= MOST_PARTS { self.uses.len() } else { 0 };
        let lower = |at: usize| {
            let (id, mut own) = (self.lowered(at, place).id, Vec::new());
            let inquiry = self.inquiry(at);
            conjuncts(&inquiry.space.rules.rule(id).condition, &mut own);
            own.into_iter().map(|part| inquiry.lowering().condition(part).is_true).collect()
        };
        let claims: Vec<Vec<Claim>> = (0..examined).map(lower).collect();
        let mut kept: Vec<usize> = (0..parts.len()).collect();
        for dropped in (0..parts.len()).rev().filter(|_| !claims.is_empty()) {
            let rest: Vec<usize> = kept.iter().copied().filter(|part| *part != dropped).collect();
            let found = self.anywhere(|this, at| {
                this.inquiry(at).ask(&rest.iter().map(|part| claims[at][*part]).collect::<Vec<_>>())
            });
            if matches!(found, Ok(None)) {
                kept = rest;
            }
        }
        // What a cell holds is told only for the uses that the parts do not rule out by position.
        let live = (0..claims.len()).filter(|at| kept.iter().all(|part| claims[*at][*part] != Claim::FALSE));
        let live: Vec<usize> = live.collect();
        let parts: Vec<&Cond> = kept.into_iter().map(|part| parts[part]).collect();
        let domains = if let [only] = parts[..] {
            self.holdings(only, &live)
        } else {
            self.holdings_of_pinned(&parts, &claims, &live)
        };
        match parts.len() <= MOST_NAMED {
            true => Unreachable::NeverTrue { parts, domains },
            false => Unreachable::NeverTrue { parts: vec![&self.rule(place).condition], domains: vec![] },
        }
    }

    /// For `cellPos(2) = 1 and (0,0,0) = 5`, what (0,0,0) holds in that plane.
    fn holdings_of_pinned(
        &self,
        parts: &[&Cond],
        claims: &[Vec<Claim>],
        live: &[usize],
    ) -> Vec<(String, String)> {
        let is_position =
            |part: &&&Cond| Node::Cond(part).contains(|kind| matches!(kind, ExprKind::Position(_)));
        match parts.iter().filter(|part| !is_position(part)).collect::<Vec<_>>()[..] {
            [only] if live.len() < claims.len() => self.holdings(only, live),
            _ => vec![],
        }
    }

    /// What the first few cells and variables that `part` reads can hold, in these uses.
    fn holdings(&self, part: &Cond, uses: &[usize]) -> Vec<(String, String)> {
        let mut sources = Vec::new();
        Node::Cond(part).walk(&mut |node| {
            let source = match node {
                Node::Expr(Expr { kind: ExprKind::Neighbour { neighbour, port }, .. }) => (
                    reference(self.space, *port, *neighbour),
                    Source::Neighbour { port: *port, neighbour: *neighbour },
                ),
                Node::Expr(Expr { kind: ExprKind::Variable(at), .. }) => {
                    (format!("${}", self.space.variables[*at]), Source::Variable(*at))
                }
                _ => return,
            };
            sources.extend((!sources.contains(&source)).then_some(source));
        });
        let inquiries: Vec<_> = uses.iter().map(|at| &self.inquiries[self.uses[*at].inquiry]).collect();
        if sources.len() > 2 || inquiries.iter().any(|inquiry| !std::ptr::eq(inquiry.space, self.space)) {
            return vec![];
        }
        let holding = |(name, source): (String, Source)| {
            let each = inquiries.iter().map(|inquiry| inquiry.domain_anywhere(self.domains, &source));
            let all = each.reduce(|mut all, domain| {
                all.add(&domain);
                all
            });
            Some((name, all?.to_string()))
        };
        sources.into_iter().filter_map(holding).collect()
    }

    fn shadowed(&mut self, place: usize) -> Unreachable<'m> {
        let test: Test = &|inquiry, used, situation| {
            let here = super::Use { first: 0, ..used };
            all_true(inquiry, here, situation, &[used.first + place], DEFAULT_TOLERANCE)
        };
        // Each rule as its distance back from this one, which is the same in every chain that has both.
        let (mut backs, mut by, mut witness, mut has_more) = (Vec::<usize>::new(), Vec::new(), None, false);
        for at in 0..self.uses.len() {
            let own = self.uses[at].first + place;
            backs.retain(|back| *back <= place);
            while !has_more && self.plain[at][place].is_some() {
                let rules = &self.inquiry(at).rules;
                let goal = [rules[own].holds]
                    .into_iter()
                    .chain(backs.iter().map(|back| !rules[own - back].holds))
                    .collect();
                let mut example = match self.example(at, goal, test) {
                    Ok(Some(example)) if by.len() < MOST_NAMED => example,
                    other => {
                        has_more = !matches!(other, Ok(None));
                        break;
                    }
                };
                if witness.is_none() {
                    example = self.plainest(example, test);
                    witness = Some(self.witness(example.clone()));
                }
                let inquiry = &self.inquiries[self.uses[at].inquiry];
                let terms = &inquiry.solver.narrower.terms;
                match inquiry.rules[..own].iter().position(|rule| example.valuation.holds(terms, rule.holds))
                {
                    Some(first) if std::ptr::eq(inquiry.space, self.space) => {
                        backs.push(own - first);
                        by.push(inquiry.rules[first].id);
                    }
                    _ => has_more = true,
                }
            }
        }
        by.sort_unstable();
        by.dedup();
        Unreachable::Shadowed { by, has_more, witness }
    }
}

/// The parts that `and` joins at the top of a condition.
fn conjuncts<'c>(cond: &'c Cond, parts: &mut Vec<&'c Cond>) {
    match &cond.kind {
        CondKind::Logic(first, rest) if rest.iter().all(|(connective, _)| *connective == Connective::And) => {
            conjuncts(first, parts);
            rest.iter().for_each(|(_, part)| conjuncts(part, parts));
        }
        _ => parts.push(cond),
    }
}
