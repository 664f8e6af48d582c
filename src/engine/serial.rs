//! Classic DEVS: of everything that is due, `select` picks one to go.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Simulation;
use crate::model::{CellId, ComponentKind, Space};
use crate::value::{Moment, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Imminent {
    /// What the last round sent.
    Sends,
    /// The next external event.
    Event,
    Atomic(usize),
    Cell(CellId),
}

type Rank = SmallVec<[i64; 4]>;

/// Who has gone in the present instant, and who waits to.
#[derive(Clone, Debug, Default)]
pub struct Turns {
    taken: FxHashMap<Imminent, u32>,
    /// By space, the cells that may be due, in the order they are to go.
    lines: Vec<BTreeSet<(Rank, usize)>>,
}

impl Turns {
    /// Notes that `imminent` goes, and returns how often it has gone before.
    pub fn take(&mut self, imminent: Imminent) -> u32 {
        // Sends follow every cell that sends, so only an unbroken chain of them counts.
        if imminent != Imminent::Sends {
            self.taken.remove(&Imminent::Sends);
        }
        let taken = self.taken.entry(imminent).or_default();
        *taken += u32::from(imminent != Imminent::Event);
        taken.saturating_sub(1)
    }
}

impl Simulation {
    pub(super) fn begin_serial_instant(&mut self, time: Time) {
        self.turns = Turns { taken: FxHashMap::default(), lines: vec![BTreeSet::new(); self.spaces.len()] };
        self.spaces.iter_mut().for_each(|cells| cells.agenda.list_due(time));
    }

    pub(super) fn choose_imminent(&mut self, at: Moment) -> Option<Imminent> {
        if !self.sent.is_empty() {
            return Some(Imminent::Sends);
        }
        if self.options.events.get(self.events_entered).is_some_and(|event| event.time <= at.time) {
            return Some(Imminent::Event);
        }
        let model = self.model.clone();
        model.network.select_order().into_iter().find_map(|component| {
            match model.network.components[component].kind {
                ComponentKind::Atomic(atomic) => {
                    (self.atomics.due(atomic) == Some(at.time)).then_some(Imminent::Atomic(atomic))
                }
                ComponentKind::Space(space) => {
                    self.first_due(space, at.time).map(|index| Imminent::Cell(CellId { space, index }))
                }
                ComponentKind::Coupled => None,
            }
        })
    }

    fn first_due(&mut self, space: usize, time: Time) -> Option<usize> {
        let (agenda, line) = (&mut self.spaces[space].agenda, &mut self.turns.lines[space]);
        line.extend(agenda.drain_listed().map(|cell| (rank(&self.model.spaces[space], cell), cell)));
        std::iter::from_fn(|| line.pop_first())
            .map(|(_, cell)| cell)
            .find(|cell| !agenda.due_of(*cell, time).is_empty())
    }
}

/// Cells go in order of rank, then of position.
///
/// If `select` lists neighbours, a cell goes before those from which it lies in the direction of an offset listed
/// before (0,0), and after them for one listed after it. Otherwise it lists cells, as in CD++, and those go first.
fn rank(space: &Space, cell: usize) -> Rank {
    let position = space.lattice.coordinates(cell);
    if !space.select.iter().all(|offset| offset.is_origin() || space.neighbours.contains(offset)) {
        return Rank::from_elem(
            space.select.iter().position(|listed| *listed == position).unwrap_or(space.select.len()) as i64,
            1,
        );
    }
    let own_place = space.select.iter().position(|offset| offset.is_origin()).unwrap_or(usize::MAX);
    let along = |offset: &[i32]| {
        offset.iter().zip(position.iter()).map(|(step, at)| i64::from(*step) * i64::from(*at)).sum::<i64>()
    };
    space
        .select
        .iter()
        .enumerate()
        .map(|(place, offset)| if place < own_place { -along(offset) } else { along(offset) })
        .collect()
}
