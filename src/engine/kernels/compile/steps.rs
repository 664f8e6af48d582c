//! Puts the search for the first true rule on the graph: a step for each rule of each section that cells run.

use std::collections::{BTreeMap, BTreeSet};

use super::expressions::{FixedPlane, Translator};
use super::graph::{Bit, FALSE, Node, Real};
use super::numbers::Number;
use super::values::Parts;
use crate::engine::kernels::obstacle::{Obstacle, Unsupported};
use crate::engine::kernels::operations::Relation;
use crate::engine::kernels::program::{BitInput, Delay};
use crate::rules::{ExprKind, Rule, RuleId, SectionId};
use crate::value::bits::bits_for;
use crate::value::{Column, Time};

pub struct Step {
    pub rule: RuleId,
    /// The cells of its section.
    pub zone: Bit,
    /// Where it may fire, as far as gates alone can tell.
    pub guard: Bit,
    /// The rest of its condition: all must be set.
    pub tests: Vec<Bit>,
    pub fired: Bit,
    /// `None` if the cells for which it fires are left to the scalar evaluator.
    pub effect: Option<Effect>,
    pub real_results: Vec<(Sink, Real)>,
    /// Bits of its other results that only formulas can work out.
    pub bit_results: Vec<Bit>,
}

/// Where a step puts a real number.
#[derive(Clone, Copy)]
pub enum Sink {
    /// A port's result, by its number. It has still to be compared with what the cell holds.
    Result(usize),
    /// A variable or a delay goes straight to this one of the formulas' targets.
    Target(usize),
}

pub struct Effect {
    /// By holder. A result that could never be a change is left out.
    pub values: BTreeMap<usize, Parts>,
    pub delay: Delay,
    pub computed_delay: Option<Number>,
}

#[derive(Default)]
pub struct Steps {
    pub steps: Vec<Step>,
    /// For each section, the active cells for which no step with an effect fires.
    pub left: Vec<Bit>,
    pub obstacles: Vec<Obstacle>,
}

impl Translator<'_> {
    pub fn steps(&mut self) -> Steps {
        let space = self.space;
        let zoned = space.zones.iter().map(|zone| zone.section);
        let sections: BTreeSet<SectionId> = zoned.chain([space.local.unwrap_or(SectionId(0))]).collect();
        let mut steps = Steps::default();
        for section in sections {
            let zone = self.zone(section);
            self.section(section, zone, &mut steps);
        }
        steps
    }

    /// The active cells that run `section`.
    fn zone(&mut self, section: SectionId) -> Bit {
        let digits =
            if self.space.zone_map.is_empty() { 0 } else { bits_for(self.space.rules.sections.len()) };
        let mut zone = self.graph.input(BitInput::Active);
        for digit in 0..digits {
            let plane = self.fixed_plane(FixedPlane::Zone { digit });
            let matches = if section.0 >> digit & 1 == 1 { plane } else { self.graph.not(plane) };
            zone = self.graph.and(zone, matches);
        }
        zone
    }

    fn section(&mut self, section: SectionId, zone: Bit, out: &mut Steps) {
        let first_step = out.steps.len();
        // The cells for which no earlier rule holds, as far as gates alone can tell.
        let mut open = zone;
        // Whether gates alone have decided every rule so far.
        let mut is_exact = true;
        for (id, rule) in self.space.rules.chain(section) {
            if open == FALSE {
                break;
            }
            let mut conjuncts = Vec::new();
            self.misses.clear();
            let translated = self.conjuncts(&rule.condition, &mut conjuncts);
            let misses = match translated.and_then(|()| self.misses_of(&rule.condition)) {
                Ok(misses) => misses,
                Err(reason) => {
                    out.obstacles.push(Obstacle::Rule(id, reason));
                    break;
                }
            };
            let mut add_step = |this: &mut Self, guard, tests: Vec<Bit>, effect| {
                is_exact &= tests.is_empty();
                let fired = if is_exact { guard } else { Bit(this.graph.add(Node::Fired(out.steps.len()))) };
                let (real_results, bit_results) = (vec![], vec![]);
                out.steps.push(Step {
                    rule: id,
                    zone,
                    guard,
                    tests,
                    fired,
                    effect,
                    real_results,
                    bit_results,
                });
            };
            if self.graph.needs_reals(misses) {
                add_step(self, open, vec![misses], None);
            } else if misses != FALSE {
                let guard = self.graph.and(open, misses);
                add_step(self, guard, vec![], None);
                open = self.graph.and_not(open, misses);
            }
            let (tests, plain): (Vec<Bit>, Vec<Bit>) =
                conjuncts.into_iter().partition(|bit| self.graph.needs_reals(*bit));
            let holds = self.graph.all(plain);
            let guard = self.graph.and(open, holds);
            if guard == FALSE {
                continue;
            }
            if tests.is_empty() {
                open = self.graph.and_not(open, holds);
            }

            let effect =
                self.effect(rule).inspect_err(|reason| out.obstacles.push(Obstacle::Rule(id, *reason))).ok();
            let computed_delay = effect.as_ref().and_then(|effect| effect.computed_delay.clone());
            let misses = self.take_misses();
            if misses != FALSE && effect.is_some() {
                add_step(self, guard, [&tests[..], &[misses]].concat(), None);
            }
            if let Some(delay) = computed_delay {
                // A negative or undefined delay stops the run, with a message that the scalar evaluator makes.
                let is_valid =
                    self.graph.test(Relation::Greater, &delay, &Number::constant(0.0_f64.next_down()));
                let is_invalid = self.graph.not(is_valid);
                add_step(self, guard, [&tests[..], &[is_invalid]].concat(), None);
            }
            add_step(self, guard, tests, effect);
        }

        let steps = &out.steps[first_step..];
        let left = if is_exact {
            let without_effect = steps.iter().filter(|step| step.effect.is_none());
            self.graph.any(without_effect.map(|step| step.fired).chain([open]))
        } else {
            let served =
                self.graph.any(steps.iter().filter(|step| step.effect.is_some()).map(|step| step.fired));
            self.graph.and_not(zone, served)
        };
        out.left.push(left);
    }

    fn effect(&mut self, rule: &Rule) -> Result<Effect, Unsupported> {
        let effect = self.evaluate_in_order(rule);
        self.assigned.clear();
        let effect = effect?;
        for (holder, value) in &effect.values {
            let (width, parts) = (value.items.len(), self.layout.0[*holder].len());
            let fits = width == 0 || parts == 1 || parts == Column::FIRST_ITEM + width;
            if !fits || width > Column::LONGEST_SPLIT_TUPLE {
                return Err(Unsupported::TupleLengths);
            }
        }
        Ok(effect)
    }

    /// The delay first, then the variables, then the values, which see the new variables.
    fn evaluate_in_order(&mut self, rule: &Rule) -> Result<Effect, Unsupported> {
        let mut effect = Effect { values: BTreeMap::new(), delay: Delay::Silent, computed_delay: None };
        if let Some(delay) = &rule.delay {
            let delay = self.number(delay)?;
            match delay.as_constant().and_then(Time::from_delay) {
                Some(constant) => effect.delay = Delay::Constant(constant),
                None => {
                    effect.delay = Delay::Computed;
                    effect.computed_delay = Some(delay);
                }
            }
        }
        for (variable, expr) in &rule.assignments {
            let value = self.value(expr)?;
            effect.values.insert(self.space.ports.len() + variable, value.clone());
            self.assigned.insert(*variable, value);
        }
        for (port, expr) in &rule.results {
            let value = self.value(expr)?;
            let Some(port) = *port else { continue };
            if self.is_own_value(&expr.kind, port) && !self.space.compares_with_computed(rule.kind) {
                effect.values.remove(&port);
            } else {
                effect.values.insert(port, value);
            }
        }
        Ok(effect)
    }

    /// Whether the expression is what the cell has published on `own_port`.
    fn is_own_value(&self, kind: &ExprKind, own_port: usize) -> bool {
        match *kind {
            ExprKind::Neighbour { neighbour, port } => {
                port == own_port && self.space.neighbours[neighbour].is_origin()
            }
            ExprKind::Own(port) => port == own_port,
            _ => false,
        }
    }
}
