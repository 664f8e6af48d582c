//! Whether two chains of rules can give different results in one scenario.

use std::rc::Rc;

use super::{Difference, Likeness, draws};
use crate::analysis::Witness;
use crate::analysis::budget::Budget;
use crate::analysis::domains::{Domains, Holder};
use crate::analysis::logic::{Formula, Valuation};
use crate::analysis::lower::{Chain, LoweredRule, Write};
use crate::analysis::messages::overlaps::contrast;
use crate::analysis::partition::Scenario;
use crate::analysis::symbolic::{SearchResult, SymbolicCell, UnknownReason};
use crate::analysis::words::list;
use crate::model::{Model, Space};
use crate::rules::{DrawId, Evaluator, Expr, ExprKind, Fault, Firing, Node, Outcome, SectionId, Situation};
use crate::source::Sources;
use crate::value::{DEFAULT_TOLERANCE, Value};

pub struct Question<'a> {
    pub model: &'a Model,
    pub sources: [&'a Sources; 2],
    pub scenario: &'a Scenario,
    pub entries: [SectionId; 2],
    pub domains: &'a Domains,
    pub budget: &'a Rc<Budget>,
}

/// One way in which a chain can end: a rule fires, or none is true.
struct Ending<'c> {
    happens: Formula,
    rule: Option<&'c LoweredRule>,
    /// If none is true: that the cell keeps its value, and the run goes on.
    is_excused: Formula,
    /// All that is sent on the way, in order of port.
    sends: Vec<&'c Write>,
}

impl Question<'_> {
    pub fn answer(&self) -> Likeness {
        let book = &self.space().rules;
        let [first, second] = self.entries.map(|entry| draws::draws_of(book, entry));
        let mut worst = None;
        for (attempt, pairing) in draws::pairings(&first, &second).into_iter().enumerate() {
            let is_fuller = attempt == 1
                && pairing.len()
                    > second.iter().filter(|id| first.contains(&draws::counterpart(**id))).count();
            match self.search(pairing, &second) {
                Ok(None) if !self.have_the_same_strays() => {
                    return Likeness::Unknown(UnknownReason::NotANeighbour.text());
                }
                Ok(None) => return if attempt == 0 { Likeness::Same } else { Likeness::SameByChance },
                // A witness is plainer if it does not rest on two draws that were meant to be one.
                Ok(Some(difference)) if worst.is_none() || is_fuller => {
                    worst = Some(Likeness::Differ(difference.into()))
                }
                Ok(Some(_)) => {}
                Err(reason) => worst = Some(Likeness::Unknown(reason.text())),
            }
        }
        worst.unwrap_or(Likeness::Same)
    }

    fn space(&self) -> &Space {
        &self.model.spaces[self.scenario.space]
    }

    /// The solver takes a reference outside the neighbourhood for a neighbour, whereas it stops a run.
    fn have_the_same_strays(&self) -> bool {
        let [first, second] = [0, 1].map(|side| {
            let (mut strays, mut computed) = (Vec::new(), Vec::new());
            for (place, (_, rule)) in self.space().rules.chain(self.entries[side]).enumerate() {
                rule.walk(&mut |node| match node {
                    Node::Expr(Expr { kind: ExprKind::Stray(offset), .. }) => strays.push((place, offset)),
                    Node::Expr(Expr { kind: ExprKind::Chosen { .. }, span }) => {
                        computed.push((place, self.sources[side].text(*span)))
                    }
                    _ => {}
                });
            }
            (strays, computed)
        });
        first.0 == second.0 && (first.1 == second.1 || !self.may_miss())
    }

    /// Whether a computed offset of either side may be no neighbour.
    fn may_miss(&self) -> bool {
        let mut cell =
            SymbolicCell::new(self.space(), self.scenario.clone(), self.domains, self.budget.clone());
        cell.lowering().chain(self.entries[1]);
        cell.fix_domains(self.domains);
        let miss = cell.solver.terms().any(cell.unknowns.misses.clone());
        !matches!(cell.ask(&[miss]), Ok(None))
    }

    fn search(&self, pairing: draws::Pairing, second_draws: &[DrawId]) -> SearchResult<Difference> {
        let mut cell =
            SymbolicCell::new(self.space(), self.scenario.clone(), self.domains, self.budget.clone());
        cell.unknowns.twin_draws = pairing;
        let first = Chain { rules: cell.rules.clone(), none_holds: cell.none_holds };
        let second = cell.lowering().chain(self.entries[1]);
        cell.lowering().read_what_is_set(self.entries[1]);
        cell.add_count_totals();
        cell.fix_domains(self.domains);

        let [ours, theirs] = [&first, &second].map(|chain| endings(&mut cell, chain));
        let mut nothing = Ok(None);
        for own in &ours {
            for other in companions(&mut cell, own, &theirs) {
                let goal = [own.happens, other.happens, differ(&mut cell, own, other)];
                let found = if goal[2] == Formula::FALSE { Ok(None) } else { cell.find(&goal) };
                let confirmed = found.and_then(|found| match found {
                    Some(found) => self
                        .confirmed(&mut cell, &goal, found, second_draws)
                        .ok_or(UnknownReason::Unconfirmed)
                        .map(Some),
                    None => Ok(None),
                });
                match confirmed {
                    Ok(None) => {}
                    Ok(difference) => return Ok(difference),
                    Err(UnknownReason::Budget) => return Err(UnknownReason::Budget),
                    Err(reason) => nothing = Err(reason),
                }
            }
        }
        nothing
    }

    /// The simplest example on which the real evaluator shows a difference too.
    fn confirmed(
        &self,
        cell: &mut SymbolicCell,
        goal: &[Formula],
        found: Valuation,
        second_draws: &[DrawId],
    ) -> Option<Difference> {
        let simple = cell.simplest(goal, found.clone(), self.budget);
        [simple, found].into_iter().find_map(|mut valuation| {
            let (runs, situation) =
                cell.situations(&mut valuation, self.domains).into_iter().find_map(|situation| {
                    let runs = self.entries.map(|entry| Run::new(self.space(), entry, &situation));
                    (!runs[0].agrees_with(&runs[1], self.space(), &situation)).then_some((runs, situation))
                })?;
            let sources = |id| self.sources[usize::from(second_draws.contains(&id))];
            let witness = cell.witness(situation, &mut valuation, goal, &sources);
            Some(describe(self.space(), runs, witness))
        })
    }
}

fn endings<'c>(cell: &mut SymbolicCell, chain: &'c Chain) -> Vec<Ending<'c>> {
    let terms = cell.solver.terms();
    let mut endings = Vec::new();
    let mut tried: Vec<&Write> = Vec::new();
    for rule in &chain.rules {
        tried.extend(&rule.sends_when_tried);
        let own = rule.writes.iter().filter(|write| matches!(write.holder, Holder::Output(_)));
        let sends = tried.iter().copied().chain(own).collect();
        let happens = terms.all([rule.is_tried, rule.holds]);
        endings.push(Ending { happens, rule: Some(rule), is_excused: Formula::FALSE, sends });
    }
    let is_excused = terms.any(chain.rules.iter().map(|rule| rule.excuses));
    endings.push(Ending { happens: chain.none_holds, rule: None, is_excused, sends: tried });
    endings.retain(|ending| ending.happens != Formula::FALSE);
    endings.iter_mut().for_each(|ending| ending.sends.sort_by_key(|send| send.holder));
    endings
}

/// Those of `others` that may happen together with `own`. They are mostly few, so they are sought one after another.
fn companions<'e, 'c>(
    cell: &mut SymbolicCell,
    own: &Ending,
    others: &'e [Ending<'c>],
) -> Vec<&'e Ending<'c>> {
    let mut goal = vec![own.happens];
    let mut found = Vec::new();
    loop {
        let next = match cell.ask(&goal) {
            Ok(None) => return found,
            Ok(Some(mut example)) => others.iter().find(|other| example.holds(cell.terms(), other.happens)),
            Err(_) => None,
        };
        let Some(next) = next else { return others.iter().collect() };
        goal.push(!next.happens);
        found.push(next);
    }
}

/// Mirrors [`Run::agrees_with`].
fn differ(cell: &mut SymbolicCell, a: &Ending, b: &Ending) -> Formula {
    let space = cell.space;
    let mut lowering = cell.lowering();
    if !a.sends.iter().map(|send| send.holder).eq(b.sends.iter().map(|send| send.holder)) {
        return Formula::TRUE;
    }
    let mut same: Vec<Formula> =
        a.sends.iter().zip(&b.sends).map(|(a, b)| lowering.equal_values(&a.parts, &b.parts)).collect();
    match (a.rule, b.rule) {
        (None, None) => same.push(lowering.iff([a.is_excused, b.is_excused])),
        (Some(a), Some(b)) => {
            let mut is_idle = Vec::new();
            for rule in [a, b] {
                is_idle.push(
                    Formula::TRUE.negated_if(space.compares_with_computed(space.rules.rule(rule.id).kind)),
                );
                is_idle.extend(rule.delay.map(|delay| !lowering.terms.is(delay, f64::NAN)));
                for write in rule.writes.iter().filter(|write| matches!(write.holder, Holder::Port(_))) {
                    let held = lowering.held(write.holder);
                    is_idle
                        .push(held.map_or(Formula::FALSE, |held| lowering.equal_values(&held, &write.parts)));
                }
            }
            let timing = [lowering.same_timing(a, b), lowering.terms.all(is_idle)];
            same.extend([lowering.terms.any(timing), lowering.same_values(a, b)]);
        }
        _ => return Formula::TRUE,
    }
    !lowering.terms.all(same)
}

/// What the real evaluator makes of one chain.
struct Run {
    outcome: Result<Outcome, Fault>,
    /// In order of port.
    sends: Vec<(usize, Value)>,
}

impl Run {
    fn new(space: &Space, entry: SectionId, situation: &Situation) -> Self {
        let mut evaluator = Evaluator::new(situation, DEFAULT_TOLERANCE);
        let outcome = evaluator.run(&space.rules, entry);
        let mut sends = evaluator.sends;
        sends.retain(|(port, _)| *port < space.cell_outputs.len());
        sends.sort_by_key(|(port, _)| *port);
        Self { outcome, sends }
    }

    fn firing(&self) -> Option<&Firing> {
        if let Ok(Outcome::Fired(firing)) = &self.outcome { Some(firing) } else { None }
    }

    fn sends_the_same(&self, other: &Self) -> bool {
        let is_same =
            |(a, b): (&(usize, Value), &(usize, Value))| a.0 == b.0 && a.1.equals(&b.1, DEFAULT_TOLERANCE);
        self.sends.len() == other.sends.len() && self.sends.iter().zip(&other.sends).all(is_same)
    }

    /// The delay of a result that cannot be a change does not count.
    fn agrees_with(&self, other: &Self, space: &Space, situation: &Situation) -> bool {
        let is_idle = |firing: &Firing| {
            let is_held = |(port, value): &(usize, Value)| {
                let held = match space.own_neighbour() {
                    Some(own) => Some(&situation.neighbours[*port][own]),
                    None => space.graph().map(|_| &situation.own[*port]),
                };
                held.is_some_and(|held| value.equals(held, DEFAULT_TOLERANCE))
            };
            !space.compares_with_computed(space.rules.rule(firing.rule).kind)
                && firing.results.iter().all(is_held)
        };
        match (&self.outcome, &other.outcome) {
            (Err(_), Err(_)) => true,
            _ if !self.sends_the_same(other) => false,
            (Ok(Outcome::Fired(a)), Ok(Outcome::Fired(b))) => {
                let retimed = Firing { rule: a.rule, delay: a.delay, ..b.clone() };
                space.rules.agree(
                    a,
                    if is_idle(a) && is_idle(b) { &retimed } else { b },
                    situation,
                    DEFAULT_TOLERANCE,
                )
            }
            (a, b) => a == b,
        }
    }
}

fn describe(space: &Space, runs: [Run; 2], witness: Witness) -> Difference {
    let given = contrast(space, [0, 1].map(|side| runs[side].firing().cloned()), &witness);
    let rules = [0, 1].map(|side| match &runs[side].outcome {
        Ok(Outcome::Fired(Firing { rule, .. }))
        | Err(Fault::Stray { rule, .. } | Fault::BadDelay { rule, .. }) => Some(*rule),
        Ok(Outcome::NoRule { .. }) => None,
    });
    let outcomes = [0, 1].map(|side| {
        let rule =
            rules[side].map(|rule| format!("rule {}", space.rules.rule(rule).number)).unwrap_or_default();
        let text = match &runs[side].outcome {
            Ok(Outcome::Fired(_)) => format!("{rule} gives {}", given[side]),
            Ok(Outcome::NoRule { excused: true }) => "no rule is true, and the cell keeps its value".into(),
            Ok(Outcome::NoRule { excused: false }) => "no rule is true, and the run stops".into(),
            Err(Fault::BadDelay { delay, .. }) => format!("{rule} stops the run with a delay of {delay}"),
            Err(Fault::Stray { offset, .. }) => format!("{rule} stops the run by reading {offset}"),
        };
        let sends =
            runs[side].sends.iter().map(|(port, value)| format!("{value} on {}", space.cell_outputs[*port]));
        match &sends.collect::<Vec<_>>()[..] {
            _ if runs[0].sends_the_same(&runs[1]) => text,
            [] => format!("{text}; nothing is sent"),
            sends => format!("{text}; the cell sends {}", list(sends)),
        }
    });
    Difference { witness, rules, outcomes }
}
