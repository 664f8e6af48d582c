//! The root coordinator: it moves the clock to the next event, and runs a round there.

use std::collections::HashMap;
use std::sync::Arc;

use super::cell::Cell;
use super::coupled::{Inputs, Processor, translate};
use super::{Experiment, Failure, Message, Report, Round, Selection};
use crate::model::{ExternalEvent, Model, Network, Pin, Side};
use crate::value::{Moment, Time, Value};

/// A run of a model, between two rounds.
#[derive(Clone)]
pub struct RootCoordinator {
    model: Arc<Model>,
    experiment: Experiment,
    pub(super) top: Processor,
    events_entered: usize,
    /// The last round; `None` before the first.
    now: Option<Moment>,
    /// How often each selection has gone in the present instant.
    turns: HashMap<Selection, u32>,
}

impl RootCoordinator {
    pub fn new(model: Arc<Model>, experiment: Experiment) -> Self {
        let top = Processor::new(&model, Network::ROOT, &experiment);
        Self { model, experiment, top, events_entered: 0, now: None, turns: HashMap::new() }
    }

    pub fn now(&self) -> Option<Moment> {
        self.now
    }

    /// The next round; `None` if every model is passive and no event is left. A zero delay gives another round at
    /// the same time.
    pub fn next_moment(&self) -> Option<Moment> {
        let Some(now) = self.now else { return Some(Moment::default()) };
        let next_event = self.next_event().map_or(Time::NEVER, |event| event.time);
        let time = self.top.next_time().min(next_event);
        if time == now.time || self.has_sends() {
            Some(Moment { time: now.time, round: now.round + 1 })
        } else if time < Time::NEVER {
            Some(Moment { time, round: 0 })
        } else {
            None
        }
    }

    /// Runs the next round, if there is one. The run must not go on after a round that reports a failure.
    pub fn step(&mut self) -> Option<Report> {
        let now = self.next_moment()?;
        let selection = self.select(now.time);
        if self.count_turn(selection, now) > self.experiment.max_rounds {
            return Some(Report { failures: vec![Failure::EndlessInstant], ..Report::default() });
        }
        self.now = Some(now);
        let mut outputs = self.enter_events(selection, now.time);
        let mut round =
            Round { model: &self.model, experiment: &self.experiment, now, report: Report::default() };

        // First every output, then every transition: so no model sees what another does in the same round.
        self.top.output(selection, &mut round, &mut outputs);
        let arrived = translate(outputs, &mut round);
        let mut inputs = Inputs::new();
        for message in &arrived {
            inputs.entry(message.pin.component).or_default().push(message);
        }
        self.top.transition(&inputs, &mut round);

        let mut report = round.report;
        report.published.sort_by_key(|publication| publication.cell);
        report.kept_values.sort();
        report.failures.sort_by_key(|failure| (failure.cell(), failure.atomic()));
        Some(report)
    }

    /// The published value of each cell of a space, on one port.
    pub fn published(&self, space: usize, port: usize) -> Vec<Value> {
        self.cells(space).map(|cell| cell.published[port].clone()).collect()
    }

    pub fn variable(&self, space: usize, variable: usize) -> Vec<Value> {
        self.cells(space).map(|cell| cell.variables[variable].clone()).collect()
    }

    fn cells(&self, space: usize) -> impl Iterator<Item = &Cell> {
        let spaces = self.top.spaces().into_iter().filter(move |coordinator| coordinator.index == space);
        spaces.flat_map(|space| &space.cells).map(|simulator| &simulator.cell)
    }

    fn next_event(&self) -> Option<&ExternalEvent> {
        self.experiment.events.get(self.events_entered)
    }

    fn has_sends(&self) -> bool {
        self.top.spaces().iter().any(|space| !space.sends.is_empty())
    }

    fn select(&self, now: Time) -> Selection {
        if !self.experiment.serial {
            Selection::All
        } else if self.now.is_none() {
            Selection::InitialValues
        } else if self.has_sends() {
            Selection::Sends
        } else if self.next_event().is_some_and(|event| event.time == now) {
            Selection::ExternalEvent
        } else {
            self.top.select(&self.model, now).expect("something is imminent at the time of a round")
        }
    }

    /// Notes that `selection` goes once more in this instant, and returns how often that makes.
    fn count_turn(&mut self, selection: Selection, now: Moment) -> u32 {
        if now.round == 0 {
            self.turns.clear();
        }
        // External events run out by themselves, and any number of different cells may send in one instant.
        self.turns.remove(&Selection::ExternalEvent);
        if selection != Selection::Sends {
            self.turns.remove(&Selection::Sends);
        }
        let turns = self.turns.entry(selection).or_default();
        *turns += 1;
        *turns
    }

    fn enter_events(&mut self, selection: Selection, now: Time) -> Vec<Message> {
        let most = match selection {
            Selection::All => usize::MAX,
            Selection::ExternalEvent => 1,
            _ => 0,
        };
        let mut messages = Vec::new();
        while messages.len() < most
            && let Some(event) = self.next_event()
            && event.time == now
        {
            let pin = Pin { component: Network::ROOT, side: Side::Input, cell: None, port: event.port };
            messages.push(Message { pin, value: event.value.clone() });
            self.events_entered += 1;
        }
        messages
    }
}
