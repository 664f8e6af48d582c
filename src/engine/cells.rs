//! The state of one cell space, and the output half of its round.

use std::collections::BTreeMap;

use super::agenda::{Agenda, Bucket};
use super::fast::Waves;
use super::lookahead::Lookahead;
use super::observer::Audience;
use super::{Entry, Event, Interest, Options};
use crate::model::{CellId, Space};
use crate::random::Key;
use crate::rules::{DelayKind, Situation};
use crate::value::{Column, Moment, Time, Value};

/// Working memory that a checkpoint need not copy: its clone is empty.
#[derive(Debug, Default)]
pub struct Scratch<T>(T);

impl<T: Default> Clone for Scratch<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> std::ops::Deref for Scratch<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> std::ops::DerefMut for Scratch<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// One port of every cell. While the columns are coded, a value has the same code in both.
#[derive(Clone, Debug)]
pub struct Port {
    pub published: Column,
    pub computed: Column,
}

impl Port {
    #[inline]
    pub fn admit(&mut self, value: &Value) {
        self.published.admit(value);
        self.computed.admit(value);
    }
}

#[derive(Clone, Debug)]
pub struct Cells {
    pub ports: Vec<Port>,
    pub variables: Vec<Column>,
    pub agenda: Agenda,
    pub lookahead: Option<Lookahead>,
    pub waves: Waves,
    /// In a space that may be swept, how many cells outside a wave have a computed value that is not published.
    pub lagging: Option<usize>,
    /// The last input, by cell and cell input.
    pub inputs: BTreeMap<(usize, usize), Value>,
    pub quantum: Option<f64>,
    /// Each cell's own quantum; empty unless it is dynamic.
    pub quanta: Vec<f64>,
    pub firings: Vec<u64>,
    pub key: Key,
    /// The cells that published in this round, in order, unless they did so as a wave or it is the first round.
    pub spoke: Scratch<Vec<u32>>,
}

impl Cells {
    pub fn new(space: &Space, options: &Options, may_be_swept: bool) -> Self {
        let can_preempt = space.delay_kind == DelayKind::Inertial
            || space.rules.rules.iter().any(|rule| rule.kind == DelayKind::Inertial);
        let quantum = options.quantum.or(space.quantum).filter(|quantum| *quantum > 0.0);
        Self {
            ports: space
                .ports
                .iter()
                .map(|_| Port { published: space.initial.clone(), computed: space.initial.clone() })
                .collect(),
            variables: space.initial_variables.clone(),
            agenda: Agenda::new(space.lattice.cells(), can_preempt || options.serial),
            lookahead: Lookahead::new(space),
            waves: Waves::default(),
            lagging: may_be_swept.then_some(0),
            inputs: BTreeMap::new(),
            quantum,
            quanta: quantum
                .filter(|_| options.dynamic_quantum.is_some())
                .map_or(vec![], |quantum| vec![quantum; space.lattice.cells()]),
            firings: if options.count_firings { vec![0; space.rules.rules.len()] } else { vec![] },
            key: Key::seed(options.seed).with_name(&space.name),
            spoke: Scratch::default(),
        }
    }

    pub fn next_due(&self) -> Option<Time> {
        self.agenda.next_due().or(self.waves.next_due())
    }

    pub fn queue(&self, space: &Space, cell: usize) -> Vec<Entry> {
        self.waves
            .entry(space, &self.ports[0], cell)
            .map_or_else(|| self.agenda.queue(cell), |entry| vec![entry])
    }

    pub fn for_each_waiting(&self, mut visit: impl FnMut(usize, Time)) {
        self.waves.waiting.cells().for_each(|cell| visit(cell, self.waves.due));
        self.agenda.for_each_waiting(visit);
    }

    /// Whether the cell has published in this round.
    pub fn has_spoken(&self, cell: usize) -> bool {
        self.waves.spoke.has(cell) || self.spoke.binary_search(&(cell as u32)).is_ok()
    }

    /// Runs `write`, which sets a value of `cell`, and keeps [`lagging`](Self::lagging) true.
    #[inline]
    pub fn track_lag(&mut self, cell: usize, write: impl FnOnce(&mut Self)) {
        let Some(lagging) = self.lagging else { return write(self) };
        let lags = |port: &Port| {
            let (computed, published) = (port.computed.get(cell), port.published.get(cell));
            usize::from(!computed.matches(&published, |a, b| a.to_bits() == b.to_bits()))
        };
        let before = lags(&self.ports[0]);
        write(self);
        self.lagging = Some(lagging + lags(&self.ports[0]) - before);
    }

    /// Fills a situation of the space's shape with what `cell` sees, and empties its bag.
    pub fn observe(
        &self,
        space: &Space,
        cell: usize,
        at: Moment,
        situation: &mut Situation,
        scratch: &mut Vec<i32>,
    ) {
        for (port, seen) in self.ports.iter().zip(&mut situation.neighbours) {
            for (value, neighbour) in seen.iter_mut().zip(space.reads.around(cell, scratch)) {
                *value = neighbour
                    .map_or_else(|| space.border_value.clone(), |neighbour| port.published.get(neighbour));
            }
        }
        for (value, column) in situation.variables.iter_mut().zip(&self.variables) {
            *value = column.get(cell);
        }
        for (port, value) in situation.inputs.iter_mut().enumerate() {
            *value = self.inputs.get(&(cell, port)).cloned().unwrap_or_default();
        }
        situation.position = space.lattice.coordinates(cell);
        situation.time = at.time;
        situation.key = self.key.at(at).with(cell as u64);
        situation.bag.clear();
    }

    pub fn report_initial_values(&self, space: usize, audience: &mut Audience) {
        let cells: Box<dyn Iterator<Item = usize>> = match audience.interest.clone() {
            Interest::Nothing => return,
            Interest::Cells(cells) => Box::new(
                (0..cells.len()).filter_map(move |i| (cells[i].space == space).then_some(cells[i].index)),
            ),
            Interest::Outputs | Interest::Everything => Box::new(0..self.ports[0].published.len()),
        };
        for index in cells {
            for (port, columns) in self.ports.iter().enumerate() {
                let value = &columns.published.get(index);
                audience.tell(Event::Published {
                    cell: CellId { space, index },
                    port,
                    value,
                    is_change: true,
                });
            }
        }
    }

    /// Publishes the entries of `bucket`, and returns how many values changed.
    /// `each` gets every cell and port that published, in order, with its value.
    pub fn publish(
        &mut self,
        space: usize,
        bucket: Bucket,
        audience: &mut Audience,
        mut each: impl FnMut(usize, usize, &Value),
    ) -> u64 {
        if matches!(audience.interest, Interest::Cells(_) | Interest::Everything) {
            let watched = bucket
                .starts()
                .filter(|(index, _)| audience.interest.watches(CellId { space, index: *index }));
            for (index, start) in watched.collect::<Vec<_>>() {
                audience.tell(Event::Due { cell: CellId { space, index }, entry: &bucket.entry(start) });
            }
        }
        let mut changes = 0;
        bucket.for_each_winner(|index, port, value| {
            let cell = CellId { space, index };
            let is_change = self.ports[port].published.get(cell.index) != *value;
            changes += u64::from(is_change);
            self.track_lag(cell.index, |cells| cells.ports[port].published.set(cell.index, value));
            if self.spoke.last() != Some(&(cell.index as u32)) {
                self.spoke.push(cell.index as u32);
            }
            if audience.wants_output_of(cell) {
                audience.tell(Event::Published { cell, port, value, is_change });
            }
            each(cell.index, port, value);
        });
        changes
    }

    pub fn memory(&self) -> usize {
        let columns =
            self.ports.iter().flat_map(|port| [&port.published, &port.computed]).chain(&self.variables);
        let small = size_of_val(&self.quanta[..]) + size_of_val(&self.firings[..]) + self.inputs.len() * 64;
        size_of::<Self>()
            + columns.map(Column::memory).sum::<usize>()
            + self.agenda.memory()
            + self.waves.memory()
            + small
    }
}
