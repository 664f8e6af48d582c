//! The second half of a round in one space: each influencee, and each cell with a message, runs its rules.
//!
//! This file does that one cell at a time, with the scalar evaluator, and can do any cell. It first offers the
//! round to the [`kernels`](super::kernels), which do many cells at once and hand back those that they cannot.

use std::collections::BTreeMap;

use super::audit::Notices;
use super::error::{RunError, RunErrorKind};
use super::kernels::{Kernels, Task, Workspace};
use super::observer::{Cause, Evaluation, Event, Interest, Reporter};
use super::options::{Injection, Options};
use super::state::{PortValues, SpaceState, Timing};
use crate::model::{CellId, Model, Pin, Side, Space};
use crate::rules::{Evaluator, Outcome, SectionId, Situation};
use crate::value::Value;

/// A message that has reached a cell.
#[derive(Clone, Debug)]
pub struct Delivery {
    pub cell: CellId,
    pub port: usize,
    pub value: Value,
}

/// All that the transitions of one space's cells touch.
pub struct Transition<'a, 'o> {
    pub model: &'a Model,
    pub options: &'a Options,
    /// Among the model's spaces.
    pub index: usize,
    pub space: &'a Space,
    pub state: &'a mut SpaceState,
    pub kernels: &'a mut Kernels,
    pub workspace: &'a mut Workspace,
    pub reporter: &'a mut Reporter<'o>,
    pub preemptions: &'a mut u64,
    pub notices: &'a mut Notices,
    pub sent: &'a mut Vec<(Pin, Value)>,
}

/// What a cell's rules gave, before it is compared with what the cell holds.
struct Computation {
    timing: Timing,
    results: PortValues,
}

impl Transition<'_, '_> {
    /// `deliveries` are in order of cell. Of several errors, that of the first cell is returned.
    #[inline]
    pub fn run(&mut self, deliveries: &[Delivery]) -> Result<(), RunError> {
        // Kernels know nothing of messages, and tell an observer nothing.
        let with_messages = deliveries.iter().map(|delivery| delivery.cell.index as u32);
        let mut reserved = Vec::new();
        if !deliveries.is_empty() || self.reporter.interest != Interest::Nothing {
            let watched = self.reporter.interest.watched_in(self.index).iter().map(|cell| cell.index as u32);
            reserved.extend(watched.chain(with_messages.clone()));
            reserved.sort_unstable();
        }
        let mut cells = Vec::new();
        *self.preemptions += self.kernels.evaluate(Task {
            space: self.space,
            options: self.options,
            at: self.reporter.at,
            state: self.state,
            workspace: self.workspace,
            reserved: &reserved,
            reserves_all: matches!(self.reporter.interest, Interest::Everything),
            left: &mut cells,
        });

        let mut result = Ok(());
        if !cells.is_empty() || !deliveries.is_empty() {
            cells.extend(with_messages);
            result = self.evaluate_each(cells, deliveries);
        }
        self.state.imminent.clear();
        result
    }

    fn evaluate_each(&mut self, mut cells: Vec<u32>, mut deliveries: &[Delivery]) -> Result<(), RunError> {
        cells.sort_unstable();
        cells.dedup();
        let mut situation = self.space.blank_situation();
        let mut scratch = Vec::new();
        let mut first_error = None;
        for (count, cell) in (1_usize..).zip(cells) {
            if count.is_multiple_of(1024) {
                crate::platform::take_turns();
            }
            let cell = CellId { space: self.index, index: cell as usize };
            let messages = deliveries.iter().take_while(|delivery| delivery.cell == cell).count();
            let (bag, later) = deliveries.split_at(messages);
            deliveries = later;
            if let Err(kind) = self.evaluate(cell, bag, &mut situation, &mut scratch) {
                first_error.get_or_insert(RunError { at: self.reporter.at, cell: Some(cell), kind });
            }
        }
        first_error.map_or(Ok(()), Err)
    }

    /// What δext and δcon share, for one cell. If it was imminent, its δint was done with the outputs.
    fn evaluate(
        &mut self,
        cell: CellId,
        bag: &[Delivery],
        situation: &mut Situation,
        scratch: &mut Vec<i32>,
    ) -> Result<(), Box<RunErrorKind>> {
        let space = self.space;
        // Of several messages on one port the first counts, so it is stored last.
        for message in bag.iter().rev() {
            self.state.inputs.insert((cell.index, message.port), message.value.clone());
        }
        self.state.observe(space, cell.index, self.reporter.at, situation, scratch);
        situation.bag.extend(bag.iter().map(|message| (message.port, message.value.clone())));

        let needs_cause = space.confluent.is_some() || self.reporter.interest.watches(cell);
        let cause = if needs_cause { self.cause(cell, bag.len(), scratch) } else { Cause::default() };
        let section = match bag.first() {
            _ if cause.is_collision && space.confluent.is_some() => space.confluent,
            Some(message) => space.port_rules.get(&(cell.index, message.port)).copied(),
            None => Some(space.section_of(cell.index)),
        };
        let computed = match section {
            Some(section) => self.run_rules(cell, section, situation),
            // With no `portInTransition` rules, the first message is the result.
            None => Ok(Some(Computation {
                timing: Timing { rule: None, kind: space.delay_kind, delay: Some(space.default_delay) },
                results: PortValues::from([(0, bag[0].value.clone())]),
            })),
        };
        let evaluation =
            Evaluation { cell, cause, situation, section, rule: None, results: &[], changes: &[] };
        self.commit(evaluation, computed.as_ref().ok().and_then(Option::as_ref));
        computed.map(drop)
    }

    /// Gives one cell its injections of this round. Of two for one port, the later wins.
    pub fn inject(&mut self, injections: &[Injection]) {
        let Some(&Injection { cell, delay, .. }) = injections.last() else { return };
        let by_port: BTreeMap<usize, Value> =
            injections.iter().map(|injection| (injection.port, injection.value.clone())).collect();
        let mut situation = Situation::default();
        if self.reporter.interest.watches(cell) {
            situation = self.space.blank_situation();
            self.state.observe(self.space, cell.index, self.reporter.at, &mut situation, &mut vec![]);
        }
        let cause = Cause { is_injection: true, ..Cause::default() };
        let evaluation = Evaluation {
            cell,
            cause,
            situation: &situation,
            section: None,
            rule: None,
            results: &[],
            changes: &[],
        };
        let timing = Timing { rule: None, kind: self.space.delay_kind, delay: Some(delay) };
        self.commit(evaluation, Some(&Computation { timing, results: by_port.into_iter().collect() }));
    }

    fn cause(&self, cell: CellId, messages: usize, scratch: &mut Vec<i32>) -> Cause {
        let imminent = &self.state.imminent;
        let mut neighbours = Vec::new();
        for (place, neighbour) in self.space.reads.around(cell.index, scratch).enumerate() {
            if let Some(index) = neighbour
                && imminent.has(index)
            {
                neighbours.push((place, CellId { space: self.index, index }));
            }
        }
        // Publishing an initial value collides with nothing.
        let has_entry_due = imminent.has(cell.index) && !imminent.is_everyone;
        let hears_others = messages > 0 || neighbours.iter().any(|(_, neighbour)| *neighbour != cell);
        Cause {
            neighbours,
            is_collision: messages > 1 || (has_entry_due && hears_others),
            is_injection: false,
        }
    }

    /// τ. Gives `None` if no rule is true but the cell may keep its value.
    fn run_rules(
        &mut self,
        cell: CellId,
        section: SectionId,
        situation: &Situation,
    ) -> Result<Option<Computation>, Box<RunErrorKind>> {
        let (space, tolerance) = (self.space, self.options.tolerance);
        let mut evaluator = Evaluator::new(situation, tolerance);
        let outcome = evaluator
            .run(&space.rules, section)
            .map_err(|fault| RunErrorKind::Fault { fault, situation: situation.clone() })?;
        for (port, value) in evaluator.sends {
            // A `send` to a port that no link uses goes nowhere.
            if port < space.cell_outputs.len() {
                let pin =
                    Pin { component: space.component, side: Side::Output, cell: Some(cell.index), port };
                self.sent.push((pin, value));
            }
        }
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
            self.notices.check_rules(self.model, cell, section, &firing, situation, tolerance)?;
        }
        for (column, value) in self.state.variables.iter_mut().zip(&firing.variables) {
            column.set(cell.index, value);
        }
        if let Some(count) = self.state.firings.get_mut(firing.rule.0 as usize) {
            *count += 1;
        }
        let kind = space.rules.rule(firing.rule).kind;
        let timing = Timing { rule: Some(firing.rule), kind, delay: firing.delay };
        Ok(Some(Computation { timing, results: firing.results }))
    }

    /// Reports the evaluation, and delays those of its results that are changes.
    fn commit(&mut self, mut evaluation: Evaluation, computation: Option<&Computation>) {
        let cell = evaluation.cell;
        let is_watched = self.reporter.interest.watches(cell);
        let Some(Computation { timing, results }) = computation else {
            if is_watched {
                self.reporter.tell(Event::Evaluated(&evaluation));
            }
            return;
        };
        let changes = self.state.changes(self.space, self.options, cell.index, timing.kind, results);
        if is_watched {
            evaluation.rule = timing.rule;
            self.reporter.tell(Event::Evaluated(&Evaluation { results, changes: &changes, ..evaluation }));
        }
        if !changes.is_empty() {
            let (at, watcher) = (self.reporter.at, self.reporter.watcher_of(cell));
            *self.preemptions += self.state.delay(self.space, cell.index, at, *timing, &changes, watcher);
        }
    }
}
