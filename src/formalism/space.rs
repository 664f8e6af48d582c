//! The coordinator of a cell space: GCC = ⟨Xlist, Ylist, I, X, Y, n, {t₁…tₙ}, N, C, B, Z, select⟩.
//!
//! A space is a coupled model whose components are its cells (C), and whose couplings (Z) follow from the
//! neighbourhood (N) and the border (B).

use std::collections::BTreeMap;

use super::cell::{Bag, Cell, NeighbourOutput};
use super::{Experiment, Message, Publication, Round, Selection};
use crate::model::{CellId, Model, Pin, Side, Space};
use crate::value::{Moment, Time, Value};

/// Keeps the clock of one cell, which knows only how long things take and not what time it is.
#[derive(Clone)]
pub struct CellSimulator {
    pub cell: Cell,
    /// tL: the time of the last transition.
    pub last: Time,
    /// tN = tL + ta
    next: Time,
    /// Z: the cells that have this one as a neighbour.
    influencees: Vec<Influencee>,
}

#[derive(Clone, Copy)]
struct Influencee {
    cell: usize,
    /// The place that the influencing cell has in its neighbourhood.
    neighbour: usize,
}

#[derive(Clone)]
pub struct SpaceCoordinator {
    /// Among the model's spaces.
    pub index: usize,
    pub cells: Vec<CellSimulator>,
    /// What rules gave to `send`. It leaves in the next round, with no delay.
    pub sends: Vec<Message>,
    /// The cells whose λ ran in this round, each with its output.
    imminent: BTreeMap<usize, BTreeMap<usize, Value>>,
    /// tN: the soonest of its cells'.
    next: Time,
}

impl SpaceCoordinator {
    pub fn new(model: &Model, index: usize, experiment: &Experiment) -> Self {
        let space = &model.spaces[index];
        let start = space.start(experiment.seed);
        let mut cells = Vec::new();
        for cell in 0..space.lattice.cells() {
            let cell = Cell::new(CellId { space: index, index: cell }, space, &start, experiment);
            cells.push(CellSimulator { next: cell.ta(), last: Time::ZERO, cell, influencees: vec![] });
        }
        for cell in 0..cells.len() {
            for (neighbour, influencer) in space.influencers(cell).into_iter().enumerate() {
                if let Some(influencer) = influencer {
                    cells[influencer].influencees.push(Influencee { cell, neighbour });
                }
            }
        }
        Self { index, cells, sends: vec![], imminent: BTreeMap::new(), next: Time::ZERO }
    }

    pub fn next_time(&self) -> Time {
        self.next
    }

    /// select: the first of the imminent cells.
    pub fn select(&self, model: &Model, now: Time) -> Option<Selection> {
        let imminent = (0..self.cells.len()).filter(|cell| self.cells[*cell].next == now);
        let index = imminent.min_by_key(|cell| model.spaces[self.index].select_rank(*cell))?;
        Some(Selection::Cell(CellId { space: self.index, index }))
    }

    /// Runs λ of the selected imminent cells, and adds what leaves the space to `outputs`.
    pub fn output(&mut self, selection: Selection, round: &mut Round, outputs: &mut Vec<Message>) {
        let candidates = match selection {
            Selection::All | Selection::InitialValues if self.next == round.now.time => 0..self.cells.len(),
            Selection::Cell(cell) if cell.space == self.index => cell.index..cell.index + 1,
            _ => 0..0,
        };
        for index in candidates {
            if self.cells[index].next == round.now.time {
                self.announce(index, round, outputs);
            }
        }
        if matches!(selection, Selection::All | Selection::Sends) {
            outputs.append(&mut self.sends);
        }
    }

    fn announce(&mut self, index: usize, round: &mut Round, outputs: &mut Vec<Message>) {
        let space = &round.model.spaces[self.index];
        let cell = &self.cells[index].cell;
        let output = cell.lambda();
        for (&port, value) in &output {
            let is_change = round.now == Moment::default() || *value != cell.published[port];
            let cell = CellId { space: self.index, index };
            round.report.published.push(Publication { cell, port, value: value.clone(), is_change });
            // Ylist: the cells whose outputs are linked to other models.
            for (cell_output, carried) in space.carried.iter().enumerate() {
                let pin = output_pin(space, index, cell_output);
                if *carried == Some(port) && round.model.network.links.contains_key(&pin) {
                    outputs.push(Message { pin, value: value.clone() });
                }
            }
        }
        self.imminent.insert(index, output);
    }

    /// Runs one transition of each cell that was imminent or has inputs. `messages` are those for its Xlist.
    pub fn transition(&mut self, messages: &[&Message], round: &mut Round) {
        let space = &round.model.spaces[self.index];
        let mut imminent = std::mem::take(&mut self.imminent);
        let bags = self.fill_bags(&imminent, messages);
        if bags.is_empty() {
            return;
        }
        if round.now == Moment::default() {
            // Initial values come before all else, so they collide with nothing.
            self.cells.iter_mut().for_each(|simulator| simulator.cell.delta_int());
            imminent.clear();
        }
        for (index, bag) in bags {
            let simulator = &mut self.cells[index];
            let has_inputs = !bag.from_neighbours.is_empty() || !bag.messages.is_empty();
            let mut sends = vec![];
            match (imminent.contains_key(&index), has_inputs) {
                (true, false) => simulator.cell.delta_int(),
                (false, true) => {
                    sends = simulator.cell.delta_ext(round.now.time - simulator.last, &bag, round)
                }
                (true, true) => sends = simulator.cell.delta_con(&bag, round),
                (false, false) => {}
            }
            simulator.last = round.now.time;
            simulator.next = round.now.time + simulator.cell.ta();
            for (port, value) in sends {
                // A `send` to a port that no link uses goes nowhere.
                if port < space.cell_outputs.len() {
                    self.sends.push(Message { pin: output_pin(space, index, port), value });
                }
            }
        }
        self.next = self.cells.iter().map(|simulator| simulator.next).min().unwrap_or(Time::NEVER);
    }

    /// A bag, perhaps empty, for each cell that takes part in this round.
    fn fill_bags(
        &self,
        imminent: &BTreeMap<usize, BTreeMap<usize, Value>>,
        messages: &[&Message],
    ) -> BTreeMap<usize, Bag> {
        let mut bags: BTreeMap<usize, Bag> = BTreeMap::new();
        for (&index, output) in imminent {
            bags.entry(index).or_default();
            let sender = CellId { space: self.index, index };
            for &Influencee { cell, neighbour } in &self.cells[index].influencees {
                let heard = &mut bags.entry(cell).or_default().from_neighbours;
                for (&port, value) in output {
                    heard.push(NeighbourOutput { sender, neighbour, port, value: value.clone() });
                }
            }
        }
        for message in messages {
            if let Some(cell) = message.pin.cell {
                bags.entry(cell).or_default().messages.push((message.pin.port, message.value.clone()));
            }
        }
        bags
    }
}

fn output_pin(space: &Space, cell: usize, port: usize) -> Pin {
    Pin { component: space.component, side: Side::Output, cell: Some(cell), port }
}
