//! One round: outputs, then messages along links, then evaluations.

use super::agenda::Bucket;
use super::evaluation::{Delivery, Turn};
use super::observer::Audience;
use super::serial::Imminent;
use super::{Event, Interest, Observer, RunError, RunErrorKind, Simulation};
use crate::model::{CellId, ComponentKind, Model, Network, Pin, Side};
use crate::value::{Moment, Value};

type Emitted = Vec<(Pin, Value)>;

impl Simulation {
    pub(super) fn round(
        &mut self,
        model: &Model,
        at: Moment,
        observer: &mut dyn Observer,
    ) -> Result<(), RunError> {
        let is_injection = !self.injections.is_empty()
            && self.now.is_some()
            && self.next_due().is_none_or(|due| due > at.time);
        if at.round == 0 && self.options.serial {
            self.begin_serial_instant(at.time);
        }
        let imminent = (self.options.serial && self.now.is_some() && !is_injection)
            .then(|| self.choose_imminent(at))
            .flatten();
        let rounds = imminent
            .map_or(if self.options.serial { 0 } else { at.round }, |imminent| self.turns.take(imminent));
        if rounds >= self.options.max_rounds.max(1) {
            return Err(self.endless_instant(at));
        }
        let injections = if is_injection {
            self.waiting_injections().iter().take_while(|i| i.time <= at.time).cloned().collect()
        } else {
            vec![]
        };
        let is_first = self.now.replace(at).is_none();
        self.totals.rounds += 1;
        self.totals.instants += u64::from(at.round == 0);
        self.spaces.iter_mut().for_each(|cells| cells.spoke.clear());
        let audience = &mut Audience::new(at, observer);
        if is_injection {
            self.injected_at = Some(at.time);
            for group in injections.chunk_by(|a, b| a.cell == b.cell) {
                self.turn(model, group[0].cell.space, audience).inject(group);
            }
            return Ok(());
        }

        let mut emitted = Emitted::new();
        if is_first {
            self.publish_initial_values(model, audience, &mut emitted);
        }
        match imminent {
            Some(imminent) => self.output_of(imminent, model, audience, &mut emitted),
            None if self.options.serial => {}
            None => self.output_of_all(model, audience, &mut emitted),
        }
        let inboxes = if emitted.is_empty() { vec![] } else { self.deliver(model, emitted, audience) };
        if !model.atomics.is_empty() {
            self.atomics.transition(model, at, self.options.seed);
        }
        let mut result = Ok(());
        let (mut fast, mut waking) = (std::mem::take(&mut self.fast), std::mem::take(&mut self.waking));
        for (space, fast) in fast.iter_mut().enumerate() {
            let (inbox, cells) = (inboxes.get(space).map_or(&[][..], Vec::as_slice), &self.spaces[space]);
            if is_first
                || !inbox.is_empty()
                || !cells.spoke.is_empty()
                || !cells.waves.spoke.crests.is_empty()
            {
                result =
                    result.and(self.turn(model, space, audience).evaluate(inbox, fast.as_mut(), &mut waking));
            }
        }
        (self.fast, self.waking) = (fast, waking);
        result
    }

    fn turn<'a, 'o>(
        &'a mut self,
        model: &'a Model,
        index: usize,
        audience: &'a mut Audience<'o>,
    ) -> Turn<'a, 'o> {
        Turn {
            model,
            index,
            space: &model.spaces[index],
            cells: &mut self.spaces[index],
            options: &self.options,
            audience,
            totals: &mut self.totals,
            notices: &mut self.notices,
            sent: &mut self.sent,
        }
    }

    fn publish_initial_values(&self, model: &Model, audience: &mut Audience, emitted: &mut Emitted) {
        for (index, cells) in self.spaces.iter().enumerate() {
            cells.report_initial_values(index, audience);
            self.emit_values(model, index, emitted, |_| true);
        }
    }

    /// Emits the published values that links carry away from the cells that `has_spoken` picks.
    fn emit_values(
        &self,
        model: &Model,
        index: usize,
        emitted: &mut Emitted,
        has_spoken: impl Fn(usize) -> bool,
    ) {
        let (space, cells) = (&model.spaces[index], &self.spaces[index]);
        let carried = |pin: Pin| {
            let cell = pin.cell.filter(|cell| has_spoken(*cell))?;
            Some((pin, cells.ports[space.carried[pin.port]?].published.get(cell)))
        };
        emitted.extend(model.network.linked_cell_outputs(space.component).filter_map(carried));
    }

    fn output_of_all(&mut self, model: &Model, audience: &mut Audience, emitted: &mut Emitted) {
        let time = audience.at.time;
        while self.options.events.get(self.events_entered).is_some_and(|event| event.time <= time) {
            self.output_of(Imminent::Event, model, audience, emitted);
        }
        for atomic in 0..model.atomics.len() {
            if self.atomics.due(atomic) == Some(time) {
                self.atomics.emit(model, atomic, emitted);
            }
        }
        for space in 0..model.spaces.len() {
            if let Some(bucket) = self.spaces[space].agenda.take_due(time) {
                self.spaces[space].look_ahead();
                self.publish(model, space, bucket, audience, emitted);
            } else if self.spaces[space].waves.next_due() == Some(time) {
                self.totals.changes += self.spaces[space].publish_wave(&model.spaces[space], space, audience);
                self.emit_values(model, space, emitted, |cell| self.spaces[space].waves.spoke.has(cell));
            }
        }
        if !self.sent.is_empty() {
            emitted.append(&mut self.sent);
        }
    }

    fn output_of(
        &mut self,
        imminent: Imminent,
        model: &Model,
        audience: &mut Audience,
        emitted: &mut Emitted,
    ) {
        match imminent {
            Imminent::Sends => emitted.append(&mut self.sent),
            Imminent::Event => {
                let event = &self.options.events[self.events_entered];
                emitted.push((
                    Pin { component: Network::ROOT, side: Side::Input, cell: None, port: event.port },
                    event.value.clone(),
                ));
                self.events_entered += 1;
            }
            Imminent::Atomic(atomic) => self.atomics.emit(model, atomic, emitted),
            Imminent::Cell(cell) => {
                let bucket = self.spaces[cell.space].agenda.take_due_of(cell.index, audience.at.time);
                self.publish(model, cell.space, bucket, audience, emitted);
            }
        }
    }

    fn publish(
        &mut self,
        model: &Model,
        index: usize,
        bucket: Bucket,
        audience: &mut Audience,
        emitted: &mut Emitted,
    ) {
        let (space, cells) = (&model.spaces[index], &mut self.spaces[index]);
        self.totals.changes += cells.publish(index, bucket, audience, |cell, port, value| {
            for output in (0..space.cell_outputs.len()).filter(|output| space.carried[*output] == Some(port))
            {
                let pin =
                    Pin { component: space.component, side: Side::Output, cell: Some(cell), port: output };
                if model.network.links.contains_key(&pin) {
                    emitted.push((pin, value.clone()));
                }
            }
        });
    }

    /// Sends each message along its links, and returns each space's messages in order of cell.
    fn deliver(
        &mut self,
        model: &Model,
        mut emitted: Emitted,
        audience: &mut Audience,
    ) -> Vec<Vec<Delivery>> {
        // Ordered by name, not by place in the hierarchy, so that nesting cannot change which message is first.
        emitted.sort_by_cached_key(|(pin, _)| {
            (pin.side == Side::Output)
                .then(|| (model.network.components[pin.component].name.to_lowercase(), pin.cell))
        });
        let mut inboxes = vec![Vec::new(); model.spaces.len()];
        for (source, value) in emitted {
            let mut reached = model.network.follow(source);
            if audience.interest != Interest::Nothing {
                reached.iter().for_each(|&pin| audience.tell(Event::Message { pin, value: &value }));
            }
            reached.sort_unstable();
            for pin in reached.into_iter().filter(|pin| pin.side == Side::Input) {
                match (model.network.components[pin.component].kind, pin.cell) {
                    (ComponentKind::Atomic(atomic), _) => {
                        self.atomics.deliver(atomic, pin.port, value.clone())
                    }
                    (ComponentKind::Space(space), Some(cell)) => {
                        inboxes[space].push(Delivery { cell, port: pin.port, value: value.clone() })
                    }
                    _ => {}
                }
            }
        }
        inboxes.iter_mut().for_each(|inbox| inbox.sort_by_key(|delivery| delivery.cell));
        inboxes
    }

    fn endless_instant(&self, at: Moment) -> RunError {
        let culprit = (0..self.spaces.len()).find_map(|space| {
            let mut first = None;
            self.for_each_waiting(space, |index, due| {
                first = first.into_iter().chain((due == at.time).then_some(index)).min()
            });
            first.map(|index| CellId { space, index })
        });
        let rule =
            culprit.and_then(|cell| self.queue(cell).into_iter().rfind(|entry| entry.due == at.time)?.rule);
        let atomic = (0..self.model.atomics.len()).find(|atomic| self.atomics.due(*atomic) == Some(at.time));
        RunError::new(
            self.now.unwrap_or(at),
            culprit,
            RunErrorKind::EndlessInstant { rounds: self.options.max_rounds, rule, atomic },
        )
    }
}
