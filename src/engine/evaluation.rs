//! The evaluation half of one space's round, one cell at a time.

use super::audit::Notices;
use super::cells::Cells;
use super::delays::{PortValues, Timing};
use super::fast::Fast;
use super::observer::Audience;
use super::waking::Waking;
use super::{Cause, Evaluation, Event, Injection, Interest, Options, RunError, RunErrorKind, Totals};
use crate::model::{CellId, Model, Pin, Side, Space};
use crate::rules::{Evaluator, Outcome, RuleId, SectionId, Situation};
use crate::value::{Moment, Time, Value};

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
    pub fn is_first_round(&self) -> bool {
        self.audience.at == Moment::default()
    }

    /// Evaluates each cell that a neighbour woke or a message reached. `inbox` is in order of cell.
    ///
    /// An error does not stop the other cells, so the state that it leaves does not depend on their order.
    pub fn evaluate(
        &mut self,
        mut inbox: &[Delivery],
        fast: Option<&mut Fast>,
        waking: &mut Waking,
    ) -> Result<(), RunError> {
        let mut fast = fast.filter(|_| self.audience.interest != Interest::Everything);
        fast = fast.and_then(|fast| {
            fast.prepare(self.space, &mut self.cells.ports, &self.cells.variables).then_some(fast)
        });
        let mut left: Vec<u32> = inbox.iter().map(|delivery| delivery.cell as u32).collect();
        if inbox.is_empty() && fast.as_mut().is_some_and(|fast| fast.sweep(self, &mut left)) {
            self.narrate_sweep(&left);
        } else {
            if self.cells.lagging.is_some() {
                self.cells.spill(self.space);
                self.cells.list_wave();
            }
            let is_scalar = |cell: u32, audience: &Audience| {
                audience.interest.watches(CellId { space: self.index, index: cell as usize })
                    || inbox.binary_search_by_key(&(cell as usize), |delivery| delivery.cell).is_ok()
            };
            let woken = if self.is_first_round() {
                waking.everyone(self.space)
            } else {
                waking.listeners(self.space, &self.cells.spoke)
            };
            match fast {
                Some(fast) => {
                    if !inbox.is_empty() || matches!(self.audience.interest, Interest::Cells(_)) {
                        left.extend(woken.extract_if(.., |cell| is_scalar(*cell, self.audience)));
                    }
                    fast.evaluate(self, woken, &mut left);
                }
                None => left.append(woken),
            }
        }
        left.sort_unstable();
        left.dedup();
        let mut result = Ok(());
        if !left.is_empty() {
            let (mut situation, mut scratch) = (self.space.blank_situation(), Vec::new());
            for cell in left.into_iter().map(|cell| cell as usize) {
                let bag;
                (bag, inbox) =
                    inbox.split_at(inbox.iter().take_while(|delivery| delivery.cell == cell).count());
                result = result.and(self.evaluate_cell(cell, bag, &mut situation, &mut scratch));
            }
        }
        self.cells.waves.spoke.clear();
        result
    }

    /// Tells the observer what the sweep did with each watched cell, apart from those that it left.
    fn narrate_sweep(&mut self, left: &[u32]) {
        let Interest::Cells(watched) = self.audience.interest.clone() else { return };
        let (space, scratch) = (self.space, &mut Vec::new());
        for &cell in
            watched.iter().filter(|cell| cell.space == self.index && cell.index < space.lattice.cells())
        {
            let cause = self.cause(cell.index, 0, scratch);
            if cause.neighbours.is_empty() || left.binary_search(&(cell.index as u32)).is_ok() {
                continue;
            }
            let (section, mut situation) = (space.section_of(cell.index), space.blank_situation());
            self.cells.observe(space, cell.index, self.audience.at, &mut situation, scratch);
            let Ok(Outcome::Fired(firing)) =
                Evaluator::new(&situation, self.options.tolerance).run(&space.rules, section)
            else {
                continue;
            };
            let entry = self.cells.waves.entry(space, &self.cells.ports[0], cell.index);
            let (results, changes) =
                (&firing.results[..], entry.as_ref().map_or(&[][..], |entry| &entry.values));
            let (section, rule) = (Some(section), Some(firing.rule));
            self.audience.tell(Event::Evaluated(&Evaluation {
                cell,
                cause,
                situation: &situation,
                section,
                rule,
                results,
                changes,
            }));
            entry.iter().for_each(|entry| self.audience.tell(Event::Scheduled { cell, entry }));
        }
    }

    fn evaluate_cell(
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
        self.cells.spill(self.space);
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
        let spoke = |cell: usize| !self.is_first_round() && self.cells.has_spoken(cell);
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
        let timing = self.fire(firing.rule, firing.delay);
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
            self.delay(cell, decision.timing, &changes);
        }
    }

    #[inline(always)]
    pub fn fire(&mut self, rule: RuleId, delay: Option<Time>) -> Timing {
        if let Some(count) = self.cells.firings.get_mut(rule.0 as usize) {
            *count += 1;
        }
        Timing { rule: Some(rule), kind: self.space.rules.rule(rule).kind, delay }
    }

    pub fn delay(&mut self, cell: CellId, timing: Timing, changes: &[(usize, Value)]) {
        self.totals.preemptions += self.cells.delay(self.space, cell, timing, changes, self.audience);
    }
}
