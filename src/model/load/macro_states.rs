//! Tells the macros that name states, such as `#macro(sick)`, from those that are amounts to tune.
//!
//! A macro names a state if it is a whole number that rules only give to a port or variable, or test it for.
//! It is an amount as soon as it takes part in arithmetic or is a delay.

use std::collections::{BTreeMap, BTreeSet};

use super::Loader;
use crate::model::{Channel, MacroState, Origin, Parameter, Space, State};
use crate::rules::{Comparison, Cond, CondKind, Expr, ExprKind, Node};
use crate::source::FileId;

/// A channel of one space.
type Place = (usize, Channel);

#[derive(Clone, Copy)]
enum Role {
    Given(Place),
    Tested(Place),
    /// A side of any other comparison, which says nothing: states may be ordered.
    Compared,
    Amount,
}

/// Macros are known by their index among the parameters.
struct Uses<'a> {
    parameters: &'a [Parameter],
    /// By the place of its number.
    macros: BTreeMap<(FileId, u32), usize>,
    space: usize,
    amounts: BTreeSet<usize>,
    given: BTreeMap<Place, BTreeSet<usize>>,
    tested: BTreeMap<Place, BTreeSet<usize>>,
    /// The channels that some rule gives the result of a calculation.
    calculated: BTreeSet<Place>,
}

impl Loader<'_> {
    pub(super) fn find_macro_states(&mut self) {
        let numbers = self.parameters.iter().enumerate().filter(|(_, known)| known.origin == Origin::Macro);
        let macros: BTreeMap<_, _> =
            numbers.map(|(index, known)| ((known.span.file, known.span.start), index)).collect();
        if macros.is_empty() {
            return;
        }
        let mut uses = Uses {
            parameters: &self.parameters,
            macros,
            space: 0,
            amounts: BTreeSet::new(),
            given: BTreeMap::new(),
            tested: BTreeMap::new(),
            calculated: BTreeSet::new(),
        };
        for (index, space) in self.spaces.iter().enumerate() {
            uses.space = index;
            uses.read_rules(space);
        }
        for ((space, channel), macros) in uses.states() {
            for index in macros {
                let parameter = &mut self.parameters[index];
                parameter.origin = Origin::StateMacro;
                let state = State { value: parameter.value.into(), name: Some(parameter.name.clone()) };
                self.spaces[space].macro_states.push(MacroState { channel, state });
            }
        }
    }
}

impl Uses<'_> {
    fn read_rules(&mut self, space: &Space) {
        for rule in &space.rules.rules {
            self.condition(&rule.condition);
            rule.delay.iter().for_each(|delay| self.value(delay, Role::Amount));
            for (variable, expr) in &rule.assignments {
                self.value(expr, Role::Given((self.space, Channel::Variable(*variable))));
            }
            for (port, expr) in &rule.results {
                self.value(
                    expr,
                    port.map_or(Role::Compared, |port| Role::Given((self.space, Channel::Port(port)))),
                );
            }
        }
    }

    fn condition(&mut self, condition: &Cond) {
        match &condition.kind {
            CondKind::Compare(comparison, sides) => {
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                    let channel = channel_read_by(other).filter(|_| is_equality);
                    self.value(
                        side,
                        channel.map_or(Role::Compared, |channel| Role::Tested((self.space, channel))),
                    );
                }
            }
            _ => self.children(Node::Cond(condition)),
        }
    }

    fn value(&mut self, expr: &Expr, role: Role) {
        if let Some(index) = self.macro_of(expr) {
            match role {
                Role::Given(place) => _ = self.given.entry(place).or_default().insert(index),
                Role::Tested(place) => _ = self.tested.entry(place).or_default().insert(index),
                Role::Amount => _ = self.amounts.insert(index),
                Role::Compared => {}
            }
            return;
        }
        match &expr.kind {
            ExprKind::If(condition, branches) => {
                self.condition(condition);
                branches.iter().for_each(|branch| self.value(branch, role));
            }
            ExprKind::Count { value, port } => {
                self.value(value, Role::Tested((self.space, Channel::Port(*port))))
            }
            kind => {
                if let (
                    ExprKind::Arithmetic(..) | ExprKind::Binary(..) | ExprKind::Unary(..),
                    Role::Given(place),
                ) = (kind, role)
                {
                    self.calculated.insert(place);
                }
                self.children(Node::Expr(expr));
            }
        }
    }

    fn children(&mut self, node: Node) {
        node.for_each_child(&mut |child| match child {
            Node::Expr(expr) => self.value(expr, Role::Amount),
            Node::Cond(condition) => self.condition(condition),
        });
    }

    /// The macro whose number `expr` is.
    fn macro_of(&self, expr: &Expr) -> Option<usize> {
        let number = if let ExprKind::Negate(inner) = &expr.kind { inner } else { expr };
        if !matches!(number.kind, ExprKind::Constant(_)) || !expr.span.is_pasted() {
            return None;
        }
        let span = expr.span;
        self.macros.range((span.file, span.start)..=(span.file, span.end)).next().map(|(_, index)| *index)
    }

    fn states(&self) -> Vec<(Place, BTreeSet<usize>)> {
        let may_be_state = |index: &usize| !self.amounts.contains(index) && self.is_whole(*index);
        let mut found = Vec::new();
        for (place, tested) in &self.tested {
            let given = self.given.get(place).into_iter().flatten();
            let mut macros: BTreeSet<usize> =
                tested.iter().chain(given).copied().filter(may_be_state).collect();
            // A counter that is tested against one macro has a limit, not a state.
            let fewest = if self.calculated.contains(place) { 2 } else { 1 };
            if tested.iter().any(may_be_state) && macros.len() >= fewest {
                self.add_unused_neighbours(&mut macros);
                found.push((*place, macros));
            }
        }
        found
    }

    /// A state that no rule mentions is still defined among the others.
    fn add_unused_neighbours(&self, macros: &mut BTreeSet<usize>) {
        for known in macros.clone() {
            let is_like = |index: &usize| {
                let other = &self.parameters[*index];
                other.origin == Origin::UnusedMacro
                    && other.span.file == self.parameters[known].span.file
                    && self.is_whole(*index)
            };
            for index in (known + 1..self.parameters.len())
                .take_while(is_like)
                .chain((0..known).rev().take_while(is_like))
            {
                if macros.iter().all(|other| self.parameters[*other].value != self.parameters[index].value) {
                    macros.insert(index);
                }
            }
        }
    }

    fn is_whole(&self, index: usize) -> bool {
        self.parameters[index].written.fract() == 0.0
    }
}

fn channel_read_by(expr: &Expr) -> Option<Channel> {
    match expr.kind {
        ExprKind::Neighbour { port, .. } | ExprKind::Own(port) | ExprKind::Other(port) => {
            Some(Channel::Port(port))
        }
        ExprKind::Variable(variable) => Some(Channel::Variable(variable)),
        _ => None,
    }
}
