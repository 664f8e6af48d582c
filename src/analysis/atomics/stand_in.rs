//! An atomic section dressed as a space of one cell, so that the prover for cells can take it.
//!
//! The solver knows nothing of clocks or of lists that grow. Each reading of one becomes a *made-up variable*, which
//! may hold whatever that reading could give.

use std::collections::BTreeMap;

use crate::analysis::domains::Domain;
use crate::analysis::logic::Set;
use crate::atomic::{Behaviour, Function};
use crate::model::{Lattice, Space, Tiling};
use crate::rules::{CLOCKS, Comparison, Cond, CondKind, Expr, ExprKind, ListFunction, Node, Predicate};
use crate::rules::{Rule, RuleBook, RuleSection, SectionId, Truth};
use crate::source::{Sources, Span, shorten};
use crate::value::{Column, Value};

/// What a made-up variable may hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Range {
    /// Whole numbers from this one up.
    Wholes(f64),
    Anything,
}

impl Range {
    pub fn domain(self, width: usize) -> Domain {
        match self {
            Self::Wholes(least) => Domain::of_numbers(Set::wholes(least, f64::MAX), width),
            Self::Anything => Domain::anything(width),
        }
    }
}

pub struct StandIn {
    pub space: Space,
    /// They follow the section's own variables.
    pub made_up: Vec<Range>,
    /// Those of the section's own variables that may start with anything.
    pub opened: Vec<usize>,
    /// The section of the space that each use of a function begins with.
    pub entries: Vec<(Function, SectionId)>,
}

impl StandIn {
    pub fn new(behaviour: &Behaviour, sources: &Sources) -> Self {
        let names = behaviour.variables.iter().cloned().chain(CLOCKS.map(String::from)).collect();
        let mut unknowns = Unknowns {
            sources,
            names,
            ranges: vec![Range::Wholes(0.0); CLOCKS.len()],
            shared: BTreeMap::new(),
        };
        let mut rules_of = |function: Function| -> Vec<Rule> {
            behaviour.rules.chain(function.section()).map(|(_, rule)| unknowns.rule(rule)).collect()
        };
        let [outputs, internals, externals, confluents] = Function::ALL.map(&mut rules_of);
        let passive = unknowns.rule(&passive_rule(&behaviour.time_advance));

        let mut chains = Chains { behaviour, book: RuleBook::default() };
        // A model that is passive is never due, so it needs no `internal`.
        let internal = chains.add(internals, None);
        let mut entries = vec![(Function::Internal, chains.add(vec![passive.clone()], Some(internal)))];
        // It is no fault if no other rule is true.
        let ignored =
            chains.add(vec![rule_that_does_nothing(CondKind::Constant(Truth::True), behaviour.span)], None);
        for (function, rules) in [(Function::External, externals), (Function::Confluent, confluents)] {
            entries.push((function, chains.add(rules, Some(ignored))));
        }
        // Every true `output` emits, so none is the rival of another.
        for output in outputs {
            let alone = chains.add(vec![output], Some(ignored));
            entries.push((Function::Output, chains.add(vec![passive.clone()], Some(alone))));
        }
        let space = one_cell(behaviour, unknowns.names, chains.book, entries[0].1);
        Self { space, made_up: unknowns.ranges, opened: vec![], entries }
    }
}

struct Chains<'a> {
    behaviour: &'a Behaviour,
    book: RuleBook,
}

impl Chains<'_> {
    fn add(&mut self, rules: Vec<Rule>, otherwise: Option<SectionId>) -> SectionId {
        let book = &mut self.book;
        let (section, first) = (SectionId(book.sections.len() as u16), book.rules.len() as u32);
        book.rules.extend(rules.into_iter().map(|rule| Rule { section, ..rule }));
        let (name, span) = (self.behaviour.name.clone(), self.behaviour.span);
        book.sections.push(RuleSection { name, span, rules: first..book.rules.len() as u32, otherwise });
        section
    }
}

/// Its number is 0, which no rule of the text has.
fn rule_that_does_nothing(condition: CondKind, span: Span) -> Rule {
    Rule::without_delay(span, SectionId(0), 0, Cond { kind: condition, span })
}

fn passive_rule(time_advance: &Expr) -> Rule {
    let span = time_advance.span;
    let never = Expr { kind: ExprKind::Constant(u64::MAX as f64), span };
    rule_that_does_nothing(
        CondKind::Compare(Comparison::GreaterOrEqual, Box::new([time_advance.clone(), never])),
        span,
    )
}

struct Unknowns<'a> {
    sources: &'a Sources,
    /// Of all the variables.
    names: Vec<String>,
    ranges: Vec<Range>,
    /// Conditions all see the same state, so the same text means the same in each.
    shared: BTreeMap<String, usize>,
}

impl Unknowns<'_> {
    fn rule(&mut self, rule: &Rule) -> Rule {
        let mut rule = rule.clone();
        rule.condition.change_all(&mut |expr| self.replace(expr, true));
        let results = rule.results.iter_mut().map(|(_, value)| value);
        for value in rule.assignments.iter_mut().map(|(_, value)| value).chain(results) {
            value.change_all(&mut |expr| self.replace(expr, false));
        }
        rule
    }

    fn replace(&mut self, expr: &mut Expr, is_in_condition: bool) {
        let span = expr.span;
        let at = |kind| Expr { kind, span };
        // `?` is the empty list, and a rule may well test for either.
        let (range, when_empty) = match &expr.kind {
            ExprKind::List(ListFunction::Length, list) => (Range::Wholes(1.0), Some((list[0].clone(), 0.0))),
            ExprKind::List(ListFunction::Item, list) => (Range::Anything, Some((list[0].clone(), f64::NAN))),
            ExprKind::List(..) | ExprKind::Bag(_) => (Range::Anything, None),
            _ => return,
        };
        let draws = Node::Expr(expr).contains(|kind| matches!(kind, ExprKind::Draw(..)));
        let unknown = ExprKind::Variable(self.variable(span, range, is_in_condition && !draws));
        expr.kind = match when_empty {
            None => unknown,
            Some((list, number)) => {
                let is_empty = Cond { kind: CondKind::Test(Predicate::IsUndefined, list.into()), span };
                ExprKind::If(is_empty.into(), vec![at(ExprKind::Constant(number)), at(unknown)])
            }
        };
    }

    fn variable(&mut self, span: Span, range: Range, is_shared: bool) -> usize {
        let text = self.sources.text(span);
        let key: String = text.to_lowercase().split_whitespace().collect();
        if let Some(known) = self.shared.get(&key).filter(|_| is_shared) {
            return *known;
        }
        if is_shared {
            self.shared.insert(key, self.names.len());
        }
        self.names.push(shorten(text));
        self.ranges.push(range);
        self.names.len() - 1
    }
}

fn one_cell(behaviour: &Behaviour, variables: Vec<String>, rules: RuleBook, local: SectionId) -> Space {
    let lattice = Lattice::new(vec![1], Tiling::Square, false);
    Space {
        variables,
        constants: behaviour.constants.clone(),
        initial: Column::filled(1, &Value::Number(0.0)),
        cell_inputs: behaviour.inputs.clone(),
        cell_outputs: behaviour.outputs.clone(),
        carried: vec![None; behaviour.outputs.len()],
        rules,
        local: Some(local),
        ..Space::bare(behaviour.name.clone(), behaviour.span, lattice, vec![])
    }
}
