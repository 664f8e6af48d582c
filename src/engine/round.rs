//! One round: the outputs of all that is imminent, then messages along links, then transitions.

use std::sync::{Mutex, PoisonError};

use super::atomics::RunningAtomic;
use super::audit::Notices;
use super::error::{RunError, RunErrorKind};
use super::event_list::EventList;
use super::kernels::{self, Kernels};
use super::observer::{Event, Interest, Reporter};
use super::options::{Injection, Options};
use super::scratch::Scratch;
use super::serial::{Selected, Turns};
use super::state::{Outlet, SpaceState};
use super::transition::{Delivery, Transition};
use super::wiring::Wiring;
use crate::measure::{Changes, Meter};
use crate::model::{CellId, ComponentKind, Model, Network, Pin, Side};
use crate::value::{Moment, Time, Value};

/// Counts since the start of the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub rounds: u64,
    pub instants: u64,
    /// Published values that differed from the one before; initial values are not counted.
    pub changes: u64,
    pub preemptions: u64,
}

/// All that rounds change.
#[derive(Clone)]
pub struct RunState {
    /// The last round that ran, or failed; `None` before the first.
    pub now: Option<Moment>,
    pub spaces: Vec<SpaceState>,
    /// By space.
    pub kernels: Vec<Kernels>,
    pub atomics: Vec<RunningAtomic>,
    pub event_list: EventList,
    /// How many external events have entered.
    pub events_entered: usize,
    /// What rules gave to `send` in the last round, to arrive in the next.
    pub sent: Vec<(Pin, Value)>,
    pub totals: Totals,
    pub notices: Notices,
    /// Behind a lock, so that measures can be read without changing the run.
    pub meter: Scratch<Mutex<Meter>>,
    turns: Turns,
    work: Scratch<Work>,
}

/// The lists of one round, kept so that they are not allocated anew each time.
#[derive(Default)]
struct Work {
    /// The spaces and the atomic models that are to make a transition.
    spaces: Vec<usize>,
    atomics: Vec<usize>,
    /// Each with the pin at which it starts.
    messages: Vec<(Pin, Value)>,
    deliveries: Vec<Delivery>,
    kernels: kernels::Workspace,
}

impl RunState {
    pub fn new(model: &Model, wiring: &Wiring, options: &Options) -> Self {
        let atomics: Vec<_> =
            (0..model.atomics.len()).map(|index| RunningAtomic::new(model, index, options)).collect();
        let mut event_list = EventList::new(wiring.by_place.len());
        for (atomic, place) in atomics.iter().zip(&wiring.place_of_atomic) {
            event_list.set(*place, atomic.due.unwrap_or(Time::NEVER));
        }
        Self {
            now: None,
            spaces: model.spaces.iter().map(|space| SpaceState::new(space, options)).collect(),
            kernels: model.spaces.iter().map(|space| Kernels::new(space, options)).collect(),
            atomics,
            event_list,
            events_entered: 0,
            sent: vec![],
            totals: Totals::default(),
            notices: Notices::default(),
            meter: Scratch::default(),
            turns: Turns::default(),
            work: Scratch::default(),
        }
    }

    /// When anything but an injection is next due; [`Time::NEVER`] if nothing is.
    #[inline]
    pub fn next_due(&self, options: &Options) -> Time {
        if !self.sent.is_empty() {
            return self.now.unwrap_or_default().time;
        }
        let next_event = options.events.get(self.events_entered).map_or(Time::NEVER, |event| event.time);
        self.event_list.soonest().min(next_event)
    }
}

pub struct Round<'a> {
    pub model: &'a Model,
    pub wiring: &'a Wiring,
    pub options: &'a Options,
    pub state: &'a mut RunState,
    pub reporter: Reporter<'a>,
}

impl Round<'_> {
    #[inline]
    pub fn run(&mut self) -> Result<(), RunError> {
        let is_first = self.state.now.is_none();
        if self.options.serial {
            let selected = if is_first { None } else { self.select() };
            let turns = selected.map_or(0, |selected| self.state.turns.take(selected));
            self.begin(turns)?;
            match selected {
                Some(selected) => self.output_of_selected(selected),
                None => self.publish_initial_values(),
            }
        } else {
            self.begin(self.reporter.at.round)?;
            if is_first {
                self.publish_initial_values();
            }
            self.output_of_all();
        }
        if !self.state.work.messages.is_empty() {
            self.deliver_messages();
        }
        self.transitions()
    }

    /// A round in which cells are given results by hand, and nothing else happens. `injections` are in order of cell.
    pub fn inject(&mut self, injections: &[Injection]) -> Result<(), RunError> {
        if self.reporter.at.round == 0 {
            self.state.turns = Turns::default();
        }
        self.begin(if self.options.serial { 0 } else { self.reporter.at.round })?;
        for group in injections.chunk_by(|a, b| a.cell == b.cell) {
            let space = group[0].cell.space;
            self.transition(space).0.inject(group);
            self.reschedule(space);
        }
        Ok(())
    }

    /// Moves the clock, unless the instant has had too many rounds or turns before this one.
    #[inline]
    fn begin(&mut self, earlier: u32) -> Result<(), RunError> {
        if earlier >= self.options.max_rounds.max(1) {
            return Err(self.endless_instant());
        }
        self.state.now = Some(self.reporter.at);
        self.state.totals.rounds += 1;
        self.state.totals.instants += u64::from(self.reporter.at.round == 0);
        Ok(())
    }

    fn select(&mut self) -> Option<Selected> {
        let Moment { time, round } = self.reporter.at;
        if round == 0 {
            self.state.turns = Turns::default();
        }
        if !self.state.sent.is_empty() {
            return Some(Selected::Sends);
        }
        if self.is_event_due() {
            return Some(Selected::Event);
        }
        match self.wiring.by_place[self.state.event_list.first_imminent(time)?] {
            ComponentKind::Atomic(atomic) => Some(Selected::Atomic(atomic)),
            ComponentKind::Space(space) => {
                let agenda = &mut self.state.spaces[space].agenda;
                self.state.turns.next_cell(space, &self.model.spaces[space], agenda, time).map(Selected::Cell)
            }
            ComponentKind::Coupled => None,
        }
    }

    fn publish_initial_values(&mut self) {
        for space in 0..self.model.spaces.len() {
            self.state.work.spaces.push(space);
            let (state, mut outlet) = self.outlet(space);
            state.publish_initial_values(&mut outlet);
        }
    }

    #[inline]
    fn output_of_all(&mut self) {
        let time = self.reporter.at.time;
        while self.is_event_due() {
            self.enter_event();
        }
        let first_imminent = self.state.work.spaces.len();
        while let Some(place) = self.state.event_list.pop_imminent(time) {
            match self.wiring.by_place[place] {
                ComponentKind::Atomic(atomic) => self.output_of_atomic(atomic),
                ComponentKind::Space(space) => self.state.work.spaces.push(space),
                ComponentKind::Coupled => {}
            }
        }
        // Logs list the spaces of a round in the model's order, which need not be that of `select`.
        self.state.work.spaces[first_imminent..].sort_unstable();
        for place in first_imminent..self.state.work.spaces.len() {
            let (state, mut outlet) = self.outlet(self.state.work.spaces[place]);
            let changes = state.publish_due(time, &mut outlet);
            self.state.totals.changes += changes;
        }
        if !self.state.sent.is_empty() {
            self.output_of_selected(Selected::Sends);
        }
    }

    fn output_of_selected(&mut self, selected: Selected) {
        match selected {
            Selected::Sends => self.state.work.messages.append(&mut self.state.sent),
            Selected::Event => self.enter_event(),
            Selected::Atomic(atomic) => self.output_of_atomic(atomic),
            Selected::Cell(cell) => {
                let time = self.reporter.at.time;
                self.state.work.spaces.push(cell.space);
                let (state, mut outlet) = self.outlet(cell.space);
                let changes = state.publish_due_of(cell.index, time, &mut outlet);
                self.state.totals.changes += changes;
            }
        }
    }

    #[inline]
    fn is_event_due(&self) -> bool {
        self.options
            .events
            .get(self.state.events_entered)
            .is_some_and(|event| event.time <= self.reporter.at.time)
    }

    fn enter_event(&mut self) {
        let event = &self.options.events[self.state.events_entered];
        let pin = Pin { component: Network::ROOT, side: Side::Input, cell: None, port: event.port };
        self.state.work.messages.push((pin, event.value.clone()));
        self.state.events_entered += 1;
    }

    fn output_of_atomic(&mut self, atomic: usize) {
        self.state.work.atomics.push(atomic);
        self.state.atomics[atomic].output(
            self.model,
            atomic,
            self.reporter.at,
            &mut self.state.work.messages,
        );
    }

    /// Carries each message along its links, to the bags of atomic models and to the list of deliveries to cells.
    fn deliver_messages(&mut self) {
        let Work { spaces, atomics, messages, deliveries, .. } = &mut *self.state.work;
        let network = &self.model.network;
        messages.sort_by_key(|(source, _)| self.wiring.sending_order(*source));
        for (source, value) in messages.drain(..) {
            let mut reached = network.follow(source);
            if self.reporter.interest != Interest::Nothing {
                for &pin in &reached {
                    self.reporter.tell(Event::Message { pin, value: &value });
                }
            }
            reached.retain(|pin| pin.side == Side::Input);
            reached.sort_unstable();
            for pin in reached {
                match (network.components[pin.component].kind, pin.cell) {
                    (ComponentKind::Atomic(atomic), _) => {
                        self.state.atomics[atomic].bag.push((pin.port, value.clone()));
                        atomics.push(atomic);
                    }
                    (ComponentKind::Space(space), Some(index)) => {
                        let cell = CellId { space, index };
                        deliveries.push(Delivery { cell, port: pin.port, value: value.clone() });
                        spaces.push(space);
                    }
                    _ => {}
                }
            }
        }
        deliveries.sort_by_key(|delivery| delivery.cell);
        for receivers in [spaces, atomics] {
            receivers.sort_unstable();
            receivers.dedup();
        }
    }

    /// An error does not stop the other transitions, so the state that it leaves does not depend on their order.
    #[inline]
    fn transitions(&mut self) -> Result<(), RunError> {
        let mut first_error: Option<RunError> = None;
        while let Some(index) = self.state.work.atomics.pop() {
            let atomic = &mut self.state.atomics[index];
            if let Err(error) = atomic.transition(index, self.reporter.at)
                && first_error.as_ref().is_none_or(|first| error.atomic() < first.atomic())
            {
                first_error = Some(error);
            }
            self.state.event_list.set(self.wiring.place_of_atomic[index], atomic.due.unwrap_or(Time::NEVER));
        }
        for place in 0..self.state.work.spaces.len() {
            let space = self.state.work.spaces[place];
            self.tell_meter(space);
            let (mut transition, deliveries) = self.transition(space);
            if let Err(error) = transition.run(deliveries) {
                first_error.get_or_insert(error);
            }
            self.reschedule(space);
        }
        self.state.work.spaces.clear();
        self.state.work.deliveries.clear();
        first_error.map_or(Ok(()), Err)
    }

    /// Before the space's transitions, which forget who was imminent.
    #[inline]
    fn tell_meter(&mut self, space: usize) {
        let meter = self.state.meter.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !meter.is_in_use() {
            return;
        }
        let deliveries = self.state.work.deliveries.iter().filter(|delivery| delivery.cell.space == space);
        let with_messages: Vec<u32> = deliveries.map(|delivery| delivery.cell.index as u32).collect();
        let imminent = &self.state.spaces[space].imminent;
        let changes = Changes {
            listed: &imminent.listed,
            words: imminent.set.words(),
            spans: imminent.set.spans(),
            count: imminent.set.len(),
            with_messages: &with_messages,
            is_everyone: imminent.is_everyone,
        };
        meter.note(space, &changes);
    }

    #[inline]
    fn reschedule(&mut self, space: usize) {
        self.state.event_list.set(self.wiring.place_of_space[space], self.state.spaces[space].next_due());
    }

    fn endless_instant(&self) -> RunError {
        let at = self.reporter.at;
        let mut imminent = Vec::new();
        for (space, state) in self.state.spaces.iter().enumerate() {
            state.for_each_waiting(|index, due| {
                if due == at.time {
                    imminent.push(CellId { space, index });
                }
            });
        }
        let cell = imminent.into_iter().min();
        let rule = cell.and_then(|CellId { space, index }| {
            let queue = self.state.spaces[space].queue(&self.model.spaces[space], index);
            queue.into_iter().rfind(|entry| entry.due == at.time)?.rule
        });
        let atomic = self.state.atomics.iter().position(|atomic| atomic.due == Some(at.time));
        let kind = RunErrorKind::EndlessInstant { rounds: self.options.max_rounds, rule, atomic };
        RunError::new(self.state.now.unwrap_or(at), cell, kind)
    }
}

/// These lend out the parts of the run that concern one space.
impl<'a> Round<'a> {
    #[inline]
    fn outlet(&mut self, space: usize) -> (&mut SpaceState, Outlet<'_, 'a>) {
        let outlet = Outlet {
            model: self.model,
            space,
            linked: &self.wiring.linked_outputs[space],
            messages: &mut self.state.work.messages,
            reporter: &mut self.reporter,
        };
        (&mut self.state.spaces[space], outlet)
    }

    /// Also gives the messages that have reached the space's cells.
    #[inline]
    fn transition(&mut self, index: usize) -> (Transition<'_, 'a>, &[Delivery]) {
        let Work { deliveries, kernels: workspace, .. } = &mut *self.state.work;
        let first = deliveries.partition_point(|delivery| delivery.cell.space < index);
        let end = deliveries.partition_point(|delivery| delivery.cell.space <= index);
        let transition = Transition {
            model: self.model,
            options: self.options,
            index,
            space: &self.model.spaces[index],
            state: &mut self.state.spaces[index],
            kernels: &mut self.state.kernels[index],
            workspace,
            reporter: &mut self.reporter,
            preemptions: &mut self.state.totals.preemptions,
            notices: &mut self.state.notices,
            sent: &mut self.state.sent,
        };
        (transition, &deliveries[first..end])
    }
}
