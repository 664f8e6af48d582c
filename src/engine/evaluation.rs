//! The evaluation half of one space's round, one cell at a time.

use super::audit::Notices;
use super::cells::Cells;
use super::delays::{PortValues, Timing};
use super::observer::Audience;
use super::{Cause, Evaluation, Event, Injection, Options, RunError, RunErrorKind, Totals};
use crate::model::{CellId, Model, Pin, Side, Space};
use crate::rules::{Evaluator, Outcome, SectionId, Situation};
use crate::value::{Moment, Value};

/// A message that has reached a cell.
#[derive(Clone, Debug)]
pub struct Delivery {
    pub cell: usize,
    pub port: usize,
    pub value: Value,
}

/// Everything that evaluating one space's cells touches.
pub struct Turn<'a, 'o> {
    pub model: &'a Model,
    pub index: usize,
    pub space: &'a Space,
    pub cells: &'a mut Cells,
    pub options: &'a Options,
    pub audience: &'a mut Audience<'o>,
    pub totals: &'a mut Totals,
    pub notices: &'a mut Notices,
    pub sent: &'a mut Vec<(Pin, Value)>,
}

/// What a cell is to do, before it is compared with what it holds.
struct Decision {
    timing: Timing,
    results: PortValues,
}

impl Turn<'_, '_> {
    fn is_first_round(&self) -> bool {
        self.audience.at == Moment::default()
    }

    /// Evaluates each cell that a neighbour woke or a message reached. `inbox` is in order of cell.
    pub fn evaluate(&mut self, mut inbox: &[Delivery]) -> Result<(), RunError> {
        let mut situation = self.space.blank_situation();
        let mut scratch = Vec::new();
        for cell in self.woken(inbox) {
            let bag;
            (bag, inbox) =
                inbox.split_at(inbox.iter().take_while(|delivery| delivery.cell == cell as usize).count());
            self.evaluate_cell(cell as usize, bag, &mut situation, &mut scratch)?;
        }
        Ok(())
    }

    fn woken(&self, inbox: &[Delivery]) -> Vec<u32> {
        let mut scratch = Vec::new();
        let mut woken: Vec<u32> = inbox.iter().map(|delivery| delivery.cell as u32).collect();
        if self.is_first_round() {
            let hears = |cell: &u32| {
                self.space.reads.around(*cell as usize, &mut scratch).any(|neighbour| neighbour.is_some())
            };
            woken.extend((0..self.space.lattice.cells() as u32).filter(hears));
        }
        for &cell in self.cells.spoke.iter() {
            woken.extend(
                self.space
                    .listeners
                    .around(cell as usize, &mut scratch)
                    .flatten()
                    .map(|listener| listener as u32),
            );
        }
        woken.sort_unstable();
        woken.dedup();
        woken
    }

    pub fn evaluate_cell(
        &mut self,
        cell: usize,
        bag: &[Delivery],
        situation: &mut Situation,
        scratch: &mut Vec<i32>,
    ) -> Result<(), RunError> {
        let (space, id) = (self.space, CellId { space: self.index, index: cell });
        // Of several messages on one port the first counts, so it is stored last.
        self.cells
            .inputs
            .extend(bag.iter().rev().map(|delivery| ((cell, delivery.port), delivery.value.clone())));
        self.cells.observe(space, cell, self.audience.at, situation, scratch);
        situation.bag.extend(bag.iter().map(|delivery| (delivery.port, delivery.value.clone())));
        let needs_cause = space.confluent.is_some() || self.audience.interest.watches(id);
        let cause = if needs_cause { self.cause(cell, bag.len(), scratch) } else { Cause::default() };
        let section = match (space.confluent.filter(|_| cause.is_collision), bag.first()) {
            (Some(confluent), _) => Some(confluent),
            (None, Some(message)) => space.port_rules.get(&(cell, message.port)).copied(),
            (None, None) => Some(space.section_of(cell)),
        };
        let decided = match section {
            Some(section) => self.run_rules(id, section, situation),
            None => Ok(Some(Decision {
                timing: Timing { rule: None, kind: space.delay_kind, delay: Some(space.default_delay) },
                results: bag.iter().take(1).map(|message| (0, message.value.clone())).collect(),
            })),
        };
        let evaluation =
            Evaluation { cell: id, cause, situation, section, rule: None, results: &[], changes: &[] };
        self.commit(evaluation, decided.as_ref().ok().and_then(Option::as_ref));
        decided.map(drop).map_err(|kind| RunError { at: self.audience.at, cell: Some(id), kind })
    }

    /// Gives one cell its injections of this round. Of two for one port, the later wins.
    pub fn inject(&mut self, injections: &[Injection]) {
        let Some(last) = injections.last() else { return };
        let by_port: std::collections::BTreeMap<_, _> =
            injections.iter().map(|injection| (injection.port, injection.value.clone())).collect();
        let timing = Timing { rule: None, kind: self.space.delay_kind, delay: Some(last.delay) };
        let mut situation = Situation::default();
        if self.audience.interest.watches(last.cell) {
            situation = self.space.blank_situation();
            self.cells.observe(self.space, last.cell.index, self.audience.at, &mut situation, &mut vec![]);
        }
        let cause = Cause { is_injection: true, ..Cause::default() };
        let evaluation = Evaluation {
            cell: last.cell,
            cause,
            situation: &situation,
            section: None,
            rule: None,
            results: &[],
            changes: &[],
        };
        self.commit(evaluation, Some(&Decision { timing, results: by_port.into_iter().collect() }));
    }

    fn cause(&self, cell: usize, messages: usize, scratch: &mut Vec<i32>) -> Cause {
        let spoke = |cell: usize| self.cells.spoke.binary_search(&(cell as u32)).is_ok();
        let heard = |(neighbour, index): (usize, Option<usize>)| {
            index
                .filter(|index| self.is_first_round() || spoke(*index))
                .map(|index| (neighbour, CellId { space: self.index, index }))
        };
        let neighbours: Vec<_> =
            self.space.reads.around(cell, scratch).enumerate().filter_map(heard).collect();
        let is_disturbed = messages > 0 || neighbours.iter().any(|(_, other)| other.index != cell);
        Cause { neighbours, is_collision: messages > 1 || (is_disturbed && spoke(cell)), is_injection: false }
    }

    /// `None` if no rule is true but the cell may keep its value.
    fn run_rules(
        &mut self,
        cell: CellId,
        section: SectionId,
        situation: &Situation,
    ) -> Result<Option<Decision>, Box<RunErrorKind>> {
        let book = &self.space.rules;
        let mut evaluator = Evaluator::new(situation, self.options.tolerance);
        let outcome = evaluator
            .run(book, section)
            .map_err(|fault| RunErrorKind::Fault { fault, situation: situation.clone() })?;
        let pin =
            |port| Pin { component: self.space.component, side: Side::Output, cell: Some(cell.index), port };
        let linked = evaluator.sends.into_iter().filter(|(port, _)| *port < self.space.cell_outputs.len());
        self.sent.extend(linked.map(|(port, value)| (pin(port), value)));
        let firing = match outcome {
            Outcome::Fired(firing) => firing,
            Outcome::NoRule { excused: false } => {
                return Err(RunErrorKind::NoRule { section, situation: situation.clone() }.into());
            }
            Outcome::NoRule { excused: true } => {
                self.notices.kept_value(self.model, cell, section, situation.time);
                return Ok(None);
            }
        };
        if self.options.check_rules {
            self.notices.check_rules(
                self.model,
                cell,
                section,
                &firing,
                situation,
                self.options.tolerance,
            )?;
        }
        for (column, value) in self.cells.variables.iter_mut().zip(&firing.variables) {
            column.set(cell.index, value);
        }
        if let Some(count) = self.cells.firings.get_mut(firing.rule.0 as usize) {
            *count += 1;
        }
        let timing =
            Timing { rule: Some(firing.rule), kind: book.rule(firing.rule).kind, delay: firing.delay };
        Ok(Some(Decision { timing, results: firing.results }))
    }

    fn commit(&mut self, evaluation: Evaluation, decision: Option<&Decision>) {
        let cell = evaluation.cell;
        let changes = decision
            .map(|d| self.cells.changes(self.space, self.options, cell.index, d.timing.kind, &d.results))
            .unwrap_or_default();
        if self.audience.interest.watches(cell) {
            let (rule, results) =
                decision.map_or((None, &[][..]), |decision| (decision.timing.rule, &decision.results[..]));
            self.audience.tell(Event::Evaluated(&Evaluation {
                rule,
                results,
                changes: &changes,
                ..evaluation
            }));
        }
        if let Some(decision) = decision.filter(|_| !changes.is_empty()) {
            self.totals.preemptions +=
                self.cells.delay(self.space, cell, decision.timing, &changes, self.audience);
        }
    }
}
