//! The state of all the cells of one space, as columns, and the ways in which it changes.
//!
//! Each port and variable is a [`Column`]. Entries wait in the [`agenda`], or in the [`cohort`] if many have one delay.
//! [`delays`] queues them and [`output`] publishes them. `docs/theory.md` has a table from `formalism` to these.

mod agenda;
mod cell_set;
mod cohort;
mod delays;
mod influencees;
mod output;

use std::collections::BTreeMap;

pub use self::agenda::{Agenda, Entry};
pub use self::cell_set::CellSet;
pub use self::cohort::{Carried, Cohort, CohortLayout};
pub use self::delays::{PortValues, Timing, differs};
pub use self::influencees::Influencees;
pub use self::output::{LinkedOutput, Outlet};
use super::options::Options;
use super::scratch::Scratch;
use crate::model::{Channel, Space, Start};
use crate::random::Key;
use crate::rules::{DelayKind, Situation};
use crate::value::{Column, Moment, Time, Value};

/// One port of every cell.
///
/// A column stores a few different values as small codes. Each value that one of the two may hold is first `admit`ted
/// to both, which sets no cell, so that a code means the same in each.
#[derive(Clone, Debug)]
pub struct Port {
    /// What neighbours see.
    pub published: Column,
    /// The last result that was a change.
    pub computed: Column,
}

/// What is known of how the computed values stand to the published ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Unknown,
    /// They differ only in the cells of the cohort, which can therefore be published by swapping the two columns.
    OutsideCohort,
    /// That has just been done, so the imminent cells' computed values are out of date: they should equal the
    /// published ones. This lasts only until the transitions of the same round.
    Swapped,
}

/// The cells that have published in this round.
#[derive(Debug, Default)]
pub struct Imminent {
    /// Those whose entries came from the agenda, in order.
    pub listed: Vec<u32>,
    /// Those of the cohort.
    pub set: CellSet,
    /// Whether it is the first round, in which every cell publishes its initial value. The other two are then empty.
    pub is_everyone: bool,
}

impl Imminent {
    pub fn has(&self, cell: usize) -> bool {
        self.is_everyone || self.set.has(cell) || self.listed.binary_search(&(cell as u32)).is_ok()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.listed.clear();
        self.set.clear();
        self.is_everyone = false;
    }
}

#[derive(Clone, Debug)]
pub struct SpaceState {
    pub ports: Vec<Port>,
    pub variables: Vec<Column>,
    pub agenda: Agenda,
    pub cohort: Cohort,
    pub agreement: Agreement,
    pub imminent: Scratch<Imminent>,
    /// The last message, by cell and cell input.
    pub inputs: BTreeMap<(usize, usize), Value>,
    pub quantum: Option<f64>,
    /// Each cell's own quantum, if the quantum is dynamic.
    pub quanta: Option<Column>,
    /// By rule, how often it has fired; empty if that is not counted.
    pub firings: Vec<u64>,
    /// What every random draw of this space starts from.
    pub key: Key,
}

impl SpaceState {
    pub fn new(space: &Space, options: &Options) -> Self {
        let cells = space.lattice.cells();
        let can_preempt = space.is_hybrid
            || space.delay_kind == DelayKind::Inertial
            || space.rules.rules.iter().any(|rule| rule.kind == DelayKind::Inertial);
        let quantum = match options.quantum.or(space.quantum) {
            Some(quantum) if quantum > 0.0 => Some(quantum),
            _ => None,
        };
        let Start { ports, variables } = space.start(options.seed);
        Self {
            ports: ports
                .into_iter()
                .map(|values| Port { published: values.clone(), computed: values })
                .collect(),
            variables,
            agenda: Agenda::new(cells, can_preempt || options.serial),
            cohort: Cohort::default(),
            agreement: Agreement::OutsideCohort,
            imminent: Scratch::default(),
            inputs: BTreeMap::new(),
            quantum,
            quanta: options
                .dynamic_quantum
                .and(quantum)
                .map(|quantum| Column::filled(cells, &quantum.into())),
            firings: if options.count_firings { vec![0; space.rules.rules.len()] } else { vec![] },
            key: Key::seed(options.seed).with_name(&space.name),
        }
    }

    /// What others see of a port, or the values of a variable.
    pub fn column(&self, channel: Channel) -> &Column {
        match channel {
            Channel::Port(port) => &self.ports[port].published,
            Channel::Variable(variable) => &self.variables[variable],
        }
    }

    /// The time of the soonest entry; [`Time::NEVER`] if there is none.
    #[inline]
    pub fn next_due(&self) -> Time {
        let due = self.agenda.next_due().unwrap_or(Time::NEVER);
        if self.cohort.cells.is_empty() { due } else { due.min(self.cohort.due) }
    }

    /// The cell's waiting entries, in the order they were scheduled.
    pub fn queue(&self, space: &Space, cell: usize) -> Vec<Entry> {
        let mut queue = self.agenda.queue(cell);
        if self.cohort.cells.has(cell) {
            queue.push(self.cohort.entry(space, &self.ports, cell));
        }
        queue
    }

    pub fn for_each_waiting(&self, mut visit: impl FnMut(usize, Time)) {
        for cell in self.cohort.cells.iter() {
            visit(cell, self.cohort.due);
        }
        self.agenda.for_each_waiting(visit);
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
        space.look_around(cell, |port, heard| self.ports[port].published.get(heard), situation, scratch);
        for (value, column) in situation.variables.iter_mut().zip(&self.variables) {
            *value = column.get(cell);
        }
        for (port, value) in situation.inputs.iter_mut().enumerate() {
            *value = self.inputs.get(&(cell, port)).cloned().unwrap_or_default();
        }
        situation.time = at.time;
        situation.key = self.key.at(at).with(cell as u64);
        situation.bag.clear();
    }

    /// About how many bytes a clone takes.
    pub fn memory(&self) -> usize {
        /// A guess at what an item of `inputs` takes in its tree.
        const BYTES_PER_INPUT: usize = 64;
        let ports = self.ports.iter().flat_map(|port| [&port.published, &port.computed]);
        let columns: usize = ports.chain(&self.variables).chain(&self.quanta).map(Column::memory).sum();
        let small = size_of::<Self>() + size_of_val(&self.firings[..]) + self.inputs.len() * BYTES_PER_INPUT;
        columns + self.agenda.memory() + self.cohort.memory() + small
    }
}
