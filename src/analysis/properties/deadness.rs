//! What it rests on that a rule never fires, and what its removal would change all the same.

use super::SectionChecker;
use crate::analysis::domains::Holder;
use crate::analysis::symbolic::{SearchResult, SymbolicCell};
use crate::rules::{Expr, ExprKind, Node, Rule};
use crate::syntax::same_name;
use crate::value::Value;

pub enum Deadness {
    /// It could never fire, whatever the cells held.
    Always,
    /// It may fire under other values of the parameters.
    ForTheseParameters,
    /// It may fire after another start. It would, if cells could hold the `missing` values too.
    FromThisStart { missing: Vec<Value> },
}

impl SectionChecker<'_, '_> {
    /// Of a rule that never fires. `rivals` are the earlier rules that take its cases.
    pub fn deadness(&mut self, place: usize, rivals: &[&Rule]) -> Deadness {
        let is_tuned = |rule: &Rule| self.reads_a_parameter(Node::Cond(&rule.condition));
        let reads_a_parameter = is_tuned(self.rule(place)) || rivals.iter().any(|rule| is_tuned(rule));
        let budget = self.budget;
        match budget.aside(|| self.values_that_wake(place)) {
            Ok(None) if reads_a_parameter => Deadness::ForTheseParameters,
            Ok(None) => Deadness::Always,
            Ok(Some(missing)) => Deadness::FromThisStart { missing },
            Err(_) => Deadness::FromThisStart { missing: vec![] },
        }
    }

    fn reads_a_parameter(&self, node: Node) -> bool {
        let mut found = false;
        node.walk(&mut |node| {
            let Node::Expr(Expr { kind: ExprKind::Constant(_), span }) = node else { return };
            let name = self.model.sources.text(*span).trim_matches(['(', ')', ' ']);
            found |=
                self.model.parameters.iter().filter(|parameter| parameter.is_tunable()).any(|parameter| {
                    let is_pasted_here = parameter.span.file == span.file
                        && span.range().contains(&parameter.span.range().start);
                    is_pasted_here || same_name(&parameter.name, name)
                });
        });
        found
    }

    /// If the rule can fire in a cell that may hold anything: the values in that case which no cell now comes to hold.
    fn values_that_wake(&mut self, place: usize) -> SearchResult<Vec<Value>> {
        let (mut twins, free) =
            self.free.take().unwrap_or_else(|| (vec![], self.domains.whatever_the_start(self.model)));
        let found = self.in_any_use(|this, at| {
            if at == twins.len() {
                let cell = this.cell(at);
                twins.push(SymbolicCell::new(cell.space, cell.scenario.clone(), &free, this.budget.clone()));
                twins[at].fix_domains(&free);
            }
            let twin = &mut twins[at];
            let rule = &twin.rules[this.uses[at].first_rule + place];
            let goal = [rule.is_tried, rule.holds];
            let found =
                twin.ask(&goal).map(|found| found.map(|found| twin.simplest(&goal, found, this.budget)));
            twin.solver.forget_clauses();
            let Some(mut valuation) = found? else { return Ok(None) };
            let Some(situation) = twin.situations(&mut valuation, &free).into_iter().next() else {
                return Ok(Some(vec![]));
            };
            let facts = twin.witness(situation, &mut valuation, &goal, &|_| &this.model.sources).facts;
            let held = this.domains.anywhere(twin.scenario.space, Holder::Port(0));
            let mut missing = Vec::new();
            for fact in facts.into_iter().filter(|fact| fact.matters && fact.is_neighbours_value()) {
                if !fact.is_beyond_border && !held.contains(&fact.value) && !missing.contains(&fact.value) {
                    missing.push(fact.value);
                }
            }
            Ok(Some(missing))
        });
        self.free = Some((twins, free));
        found
    }

    /// Whether the rule may be why a cell that finds no true rule keeps its value, and does not stop the run.
    pub fn may_excuse(&mut self, place: usize) -> bool {
        let budget = self.budget;
        let excused = |this: &mut Self, at| {
            let goal = [this.cell(at).none_holds, this.lowered(at, place).excuses];
            this.cell_mut(at).ask(&goal)
        };
        !matches!(budget.aside(|| self.in_any_use(excused)), Ok(None))
    }
}
