//! The entries that a sweep schedules: all due together, and kept as a byte a cell rather than in the agenda.

use std::ops::Range;

use crate::engine::agenda::Ticket;
use crate::engine::cells::{Cells, Port, Scratch};
use crate::engine::observer::Audience;
use crate::engine::{Entry, Event, Interest};
use crate::model::{CellId, Space};
use crate::rules::RuleId;
use crate::value::{Moment, Time};

/// A mark holds a rule's id plus one.
pub const MOST_RULES: usize = u8::MAX as usize - 1;

/// The marked cells of one tile lie in this range.
#[derive(Clone, Debug)]
pub struct Crest {
    pub tile: u32,
    pub cells: Range<usize>,
    pub count: usize,
}

/// A set of cells. It is sized on first use, and emptied by its crests, so a quiet space costs nothing.
#[derive(Clone, Debug, Default)]
pub struct Wave {
    /// 0, or what [`MOST_RULES`] says.
    pub marks: Vec<u8>,
    /// In order.
    pub crests: Vec<Crest>,
}

impl Wave {
    pub fn count(&self) -> usize {
        self.crests.iter().map(|crest| crest.count).sum()
    }

    pub fn has(&self, cell: usize) -> bool {
        self.marks.get(cell).is_some_and(|mark| *mark != 0)
    }

    pub fn cells(&self) -> impl Iterator<Item = usize> {
        self.crests.iter().flat_map(|crest| crest.cells.clone()).filter(|cell| self.marks[*cell] != 0)
    }

    pub fn clear(&mut self) {
        self.crests.drain(..).for_each(|crest| self.marks[crest.cells].fill(0));
    }
}

#[derive(Clone, Debug, Default)]
pub struct Waves {
    /// The cells with an entry. Its value is their computed value. While there are any, the agenda is empty.
    pub waiting: Wave,
    pub scheduled: Moment,
    pub due: Time,
    /// The cells that have published in this round and whose neighbours have yet to be evaluated.
    /// Their computed values are stale until then.
    pub spoke: Scratch<Wave>,
}

impl Waves {
    pub fn next_due(&self) -> Option<Time> {
        (!self.waiting.crests.is_empty()).then_some(self.due)
    }

    pub fn entry(&self, space: &Space, port: &Port, cell: usize) -> Option<Entry> {
        let rule = RuleId(self.waiting.marks.get(cell)?.checked_sub(1)?.into());
        let values = [(0, port.computed.get(cell))].into();
        Some(Entry {
            scheduled: self.scheduled,
            due: self.due,
            kind: space.rules.rule(rule).kind,
            rule: Some(rule),
            values,
        })
    }

    pub fn memory(&self) -> usize {
        self.waiting.marks.len() + size_of_val(&self.waiting.crests[..])
    }
}

impl Cells {
    /// Moves the waiting wave into the agenda, so that cells can be dealt with one by one.
    pub fn spill(&mut self, space: &Space) {
        let Waves { waiting, scheduled, due, .. } = &mut self.waves;
        for cell in waiting.cells() {
            let rule = RuleId(u32::from(waiting.marks[cell]) - 1);
            let ticket =
                Ticket { cell, scheduled: *scheduled, kind: space.rules.rule(rule).kind, rule: Some(rule) };
            self.agenda.schedule(*due, ticket, &[(0, self.ports[0].computed.get(cell))]);
        }
        self.lagging = self.lagging.map(|lagging| lagging + waiting.count());
        waiting.clear();
    }

    /// Publishes the waiting wave, and returns how many values changed.
    pub fn publish_wave(&mut self, space: &Space, index: usize, audience: &mut Audience) -> u64 {
        let (waves, port) = (&mut self.waves, &mut self.ports[0]);
        let mut told = Vec::new();
        match audience.interest.clone() {
            Interest::Cells(cells) => {
                told.extend(cells.iter().filter(|cell| cell.space == index && waves.waiting.has(cell.index)))
            }
            Interest::Outputs | Interest::Everything => {
                told.extend(waves.waiting.cells().map(|cell| CellId { space: index, index: cell }))
            }
            Interest::Nothing => {}
        }
        if audience.interest != Interest::Outputs {
            for (&cell, entry) in
                told.iter().filter_map(|cell| Some((cell, waves.entry(space, port, cell.index)?)))
            {
                audience.tell(Event::Due { cell, entry: &entry });
            }
        }
        for cell in told {
            audience.tell(Event::Published {
                cell,
                port: 0,
                value: &port.computed.get(cell.index),
                is_change: true,
            });
        }
        // The two columns differ only in the wave.
        std::mem::swap(&mut port.published, &mut port.computed);
        std::mem::swap(&mut waves.waiting, &mut waves.spoke);
        waves.spoke.count() as u64
    }

    /// Turns the wave that has just published into a list of cells, and mends their computed values.
    pub fn list_wave(&mut self) {
        let port = &mut self.ports[0];
        for cell in self.waves.spoke.cells() {
            port.computed.set(cell, &port.published.get(cell));
            self.spoke.push(cell as u32);
        }
        self.waves.spoke.clear();
    }
}
