//! The table of functions, compiled rules, and the plain evaluator that defines what they mean.
//! Knows nothing of queues.

mod blocks;
mod builtins;
mod compile;
mod constants;
mod evaluate;
mod expression;
mod formula;
mod functions;
mod lists;
mod logic;
mod primes;
mod situation;
#[cfg(test)]
mod tests;
#[cfg(any(test, feature = "studio"))]
pub mod working;

use std::ops::Range;

pub use blocks::{BLOCK, Block, BlockEvaluator, Leaf, suits_blocks};
pub use builtins::{BUILTINS, Builtin, Meaning};
pub use compile::atomic::{ATOMIC_WORDS, AtomicWord, CLOCKS, Reads};
#[cfg(feature = "studio")]
pub use compile::sums::sum_word;
pub use compile::sums::{Border, Edges, Hearing, SUM_WORDS};
pub use compile::{Compiler, Scope};
pub use constants::{Constant, Constants, is_built_in_value, is_name};
pub use evaluate::{Evaluator, Fault, Firing, Outcome, whole_offset};
pub use expression::{Among, Cond, CondKind, DrawId, Expr, ExprKind, Fold, InputPort, Node};
pub use formula::{Formula, Read, Total, TotalKind};
pub use functions::{Binary, Predicate, Unary};
pub use lists::{ListFunction, MOST_ITEMS, gives_list};
pub use logic::{Truth, arithmetic, compare};
pub use situation::Situation;

use crate::source::Span;
pub use crate::syntax::ast::{Comparison, Connective, DelayKind, Operator, Preempt};

/// An index into [`RuleBook::rules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(pub u32);

/// An index into [`RuleBook::sections`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SectionId(pub u16);

/// Every rule that one cell space or atomic model can run, compiled against its neighbourhood, ports and variables.
#[derive(Clone, Debug, Default)]
pub struct RuleBook {
    pub sections: Vec<RuleSection>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub struct RuleSection {
    pub name: String,
    /// Its first `[name]`.
    pub span: Span,
    pub rules: Range<u32>,
    /// The section named by `else`. These never form a cycle.
    pub otherwise: Option<SectionId>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub span: Span,
    pub section: SectionId,
    /// From 1, within its section.
    pub number: u32,
    pub condition: Cond,
    /// `None` for `silent`.
    pub delay: Option<Expr>,
    /// The rule's own kind, or else its space's.
    pub kind: DelayKind,
    pub preempt: Preempt,
    /// Variables by index, in the order they are assigned.
    pub assignments: Vec<(usize, Expr)>,
    /// Ports by index; port 0 is the cell's own value. `None` marks an expression kept for its `send` alone.
    pub results: Vec<(Option<usize>, Expr)>,
    /// Whether the condition holds a random draw, which excuses a cell that finds no true rule.
    pub condition_draws: bool,
    /// Whether every part must be evaluated, as CD++ does, because one sends or reads outside the neighbourhood.
    pub has_effects: bool,
}

impl RuleBook {
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }

    pub fn section(&self, id: SectionId) -> &RuleSection {
        &self.sections[id.0 as usize]
    }

    /// The rules that a cell of `section` tries, in order, following `else`.
    pub fn chain(&self, section: SectionId) -> impl Iterator<Item = (RuleId, &Rule)> {
        std::iter::successors(Some(self.section(section)), |section| Some(self.section(section.otherwise?)))
            .flat_map(|section| section.rules.clone())
            .map(|index| (RuleId(index), &self.rules[index as usize]))
    }

    /// Whether the rule is a closing `{ t }`, which means "otherwise".
    pub fn is_otherwise(&self, id: RuleId) -> bool {
        let rule = self.rule(id);
        id.0 + 1 == self.section(rule.section).rules.end
            && matches!(rule.condition.kind, CondKind::Constant(Truth::True))
    }

    /// "rule 2 of [life]", for messages.
    pub fn describe(&self, id: RuleId) -> String {
        let rule = self.rule(id);
        format!("rule {} of [{}]", rule.number, self.section(rule.section).name)
    }
}

impl Rule {
    /// As an atomic section has them, and so far with no effect.
    pub fn without_delay(span: Span, section: SectionId, number: u32, condition: Cond) -> Self {
        Self {
            span,
            section,
            number,
            condition_draws: Node::Cond(&condition).contains(|kind| matches!(kind, ExprKind::Draw(..))),
            condition,
            delay: None,
            kind: DelayKind::Transport,
            preempt: Preempt::All,
            assignments: vec![],
            results: vec![],
            has_effects: false,
        }
    }

    pub fn draws(&self) -> bool {
        let mut draws = false;
        self.walk(&mut |node| draws |= matches!(node, Node::Expr(Expr { kind: ExprKind::Draw(..), .. })));
        draws
    }

    /// Calls `visit` on every part of the rule, parents before their children.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(Node<'a>)) {
        Node::Cond(&self.condition).walk(visit);
        let assigned = self.assignments.iter().map(|(_, expr)| expr);
        for expr in self.delay.iter().chain(assigned).chain(self.results.iter().map(|(_, expr)| expr)) {
            Node::Expr(expr).walk(visit);
        }
    }
}
