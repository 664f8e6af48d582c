//! Evaluates a list of woken cells by table or in lanes, and queues their results one by one.

use smallvec::SmallVec;

use super::Fast;
use super::lanes::{Job, LANES, Lanes, Source};
use super::program::{Input, Step};
use super::table::Table;
use crate::engine::cells::Cells;
use crate::engine::delays::{PortValues, compares_with_computed, differs};
use crate::engine::evaluation::Turn;
use crate::model::{CellId, Space};
use crate::rules::RuleId;
use crate::value::{self, Column, Time};

/// Up to this many cells, following branches beats setting up lanes or working out whole keys.
const FEW_CELLS: usize = 64;

#[derive(Debug, Default)]
pub struct Memory {
    lanes: Lanes,
    /// By cell of a chunk, its index among the table's outcomes.
    outcomes: Vec<u8>,
}

impl Fast {
    /// `false` if the rules of some cell have no branches.
    fn by_branches(&self, turn: &mut Turn, woken: &[u32], left: &mut Vec<u32>) -> bool {
        let space = turn.space;
        let branches_of =
            |cell: u32| self.compiled.branches[space.section_of(cell as usize).0 as usize].as_ref();
        let judged = if space.zone_map.is_empty() { &woken[..woken.len().min(1)] } else { woken };
        if judged.iter().any(|cell| branches_of(*cell).is_none()) {
            return false;
        }
        let (border, quantum, tolerance) =
            (space.border_value.number(), turn.cells.quantum, turn.options.tolerance);
        for &index in woken {
            let (cell, port) = (index as usize, &turn.cells.ports[0]);
            let distances = space.reads.tabled(cell);
            // `OUTSIDE` leads far past either end.
            let at = |neighbour: usize| cell.wrapping_add_signed(distances[neighbour] as isize);
            let fired = branches_of(index).and_then(|branches| match port.published.cells() {
                value::Cells::Coded { codes, values } => branches.run(&|neighbour| {
                    codes.get(at(neighbour)).map_or(border, |code| values[usize::from(*code)])
                }),
                value::Cells::Reals(reals) => {
                    branches.run(&|neighbour| reals.get(at(neighbour)).copied().unwrap_or(border))
                }
                value::Cells::Mixed(_) => None,
            });
            let Some((leaf, result)) = fired else {
                left.push(index);
                continue;
            };
            let before =
                if compares_with_computed(space, leaf.kind) { &port.computed } else { &port.published };
            let is_change = differs(result, before.number(cell), quantum, tolerance);
            let timing = turn.fire(leaf.rule, Some(leaf.delay));
            if is_change {
                turn.delay(CellId { space: turn.index, index: cell }, timing, &[(0, result.into())]);
            }
        }
        true
    }

    /// Evaluates `woken`, in any order, and adds to `left` those that need the scalar evaluator.
    pub fn evaluate(&mut self, turn: &mut Turn, woken: &mut [u32], left: &mut Vec<u32>) {
        let space = turn.space;
        if woken.len() <= FEW_CELLS && self.by_branches(turn, woken, left) {
            return;
        }
        if let Some(table) = &self.table {
            return woken
                .chunks(LANES)
                .for_each(|chunk| by_table(turn, table, chunk, &mut self.batch.outcomes, left));
        }
        if !space.zone_map.is_empty() {
            woken.sort_by_key(|cell| space.section_of(*cell as usize));
        }
        let lanes = &mut self.batch.lanes;
        let sections =
            woken.chunk_by(|a, b| space.zone_map.get(*a as usize) == space.zone_map.get(*b as usize));
        for chunk in sections.flat_map(|cells| cells.chunks(LANES)) {
            let Some(program) = &self.compiled.programs[space.section_of(chunk[0] as usize).0 as usize]
            else {
                left.extend(chunk);
                continue;
            };
            let distances: &SmallVec<[_; 32]> =
                &chunk.iter().map(|cell| space.reads.tabled(*cell as usize)).collect();
            let at = turn.audience.at;
            lanes.begin(chunk.len());
            lanes.run(&Job {
                program,
                source: &Gather { space, cells: turn.cells, chunk, distances },
                time: at.time,
                key: turn.cells.key.at(at),
                wants_delays: true,
            });
            let is_plain = program.outputs == 1 && turn.cells.quanta.is_empty();
            for (lane, (&cell, &rule)) in chunk.iter().zip(&lanes.rules).enumerate() {
                let Some(step) = program.step(rule) else {
                    left.push(cell);
                    continue;
                };
                match step.delay.map(|delay| Time::from_delay(delay.constant().unwrap_or(lanes.delays[lane])))
                {
                    Some(None) => left.push(cell),
                    delay if is_plain && !step.results.is_empty() => {
                        turn.take_number(cell as usize, step.rule, delay.flatten(), lanes.output(0)[lane])
                    }
                    delay => turn
                        .take_lane(cell as usize, step, delay.flatten(), |output| lanes.output(output)[lane]),
                }
            }
        }
    }
}

fn by_table(turn: &mut Turn, table: &Table, chunk: &[u32], outcomes: &mut Vec<u8>, left: &mut Vec<u32>) {
    let space = turn.space;
    let value::Cells::Coded { codes, .. } = turn.cells.ports[0].published.cells() else {
        return left.extend(chunk);
    };
    let ((weights, _), codes, border) =
        (table.weights.as_chunks::<{ Column::MOST_CODES }>(), &codes[..], table.border);
    outcomes.clear();
    for cell in chunk.iter().map(|cell| *cell as usize) {
        let mut key = table.section_starts[space.section_of(cell).0 as usize];
        for (&distance, weights) in space.reads.tabled(cell).iter().zip(weights) {
            // `OUTSIDE` leads far past either end.
            let code = codes.get(cell.wrapping_add_signed(distance as isize)).copied().unwrap_or(border);
            key += weights[usize::from(code) % Column::MOST_CODES];
        }
        outcomes.push(table.entries[key as usize]);
    }
    for (&cell, &outcome) in chunk.iter().zip(&*outcomes) {
        match table.outcomes[usize::from(outcome)].filter(|_| turn.cells.quanta.is_empty()) {
            Some(outcome) => turn.take_number(
                cell as usize,
                outcome.rule,
                outcome.delay,
                table.values[usize::from(outcome.code)],
            ),
            None => left.push(cell),
        }
    }
}

impl Turn<'_, '_> {
    /// Takes a result for a cell with one port, no variables and a fixed quantum.
    #[inline(always)]
    fn take_number(&mut self, cell: usize, rule: RuleId, delay: Option<Time>, result: f64) {
        let timing = self.fire(rule, delay);
        let port = &self.cells.ports[0];
        let before =
            if compares_with_computed(self.space, timing.kind) { &port.computed } else { &port.published };
        if differs(result, before.number(cell), self.cells.quantum, self.options.tolerance) {
            self.delay(CellId { space: self.index, index: cell }, timing, &[(0, result.into())]);
        }
    }

    fn take_lane(&mut self, cell: usize, step: &Step, delay: Option<Time>, output: impl Fn(usize) -> f64) {
        let timing = self.fire(step.rule, delay);
        let mut results = PortValues::new();
        for &(index, _) in &step.results {
            match index.checked_sub(self.space.ports.len()) {
                Some(variable) => self.cells.variables[variable].set(cell, &output(index).into()),
                None => results.push((index, output(index).into())),
            }
        }
        let changes = self.cells.changes(self.space, self.options, cell, timing.kind, &results);
        if !changes.is_empty() {
            self.delay(CellId { space: self.index, index: cell }, timing, &changes);
        }
    }
}

/// Scattered cells.
struct Gather<'a> {
    space: &'a Space,
    cells: &'a Cells,
    chunk: &'a [u32],
    distances: &'a [&'a [i32]],
}

impl Gather<'_> {
    #[inline(always)]
    fn gather(&self, neighbour: usize, out: &mut [f64], read: impl Fn(usize) -> Option<f64>) {
        let border = self.space.border_value.number();
        for ((out, cell), distances) in out.iter_mut().zip(self.chunk).zip(self.distances) {
            *out = read(cell.wrapping_add_signed(distances[neighbour]) as usize).unwrap_or(border);
        }
    }
}

impl Source for Gather<'_> {
    fn load(&self, input: Input, out: &mut [f64]) {
        match input {
            Input::Neighbour { neighbour, port } => match self.cells.ports[port].published.cells() {
                value::Cells::Reals(reals) => self.gather(neighbour, out, |cell| reals.get(cell).copied()),
                value::Cells::Coded { codes, values } => {
                    self.gather(neighbour, out, |cell| Some(values[usize::from(*codes.get(cell)?)]))
                }
                value::Cells::Mixed(values) => {
                    self.gather(neighbour, out, |cell| Some(values.get(cell)?.number()))
                }
            },
            Input::Variable(variable) => {
                out.iter_mut()
                    .zip(self.chunk)
                    .for_each(|(out, cell)| *out = self.cells.variables[variable].number(*cell as usize));
            }
            Input::Cell => out.iter_mut().zip(self.chunk).for_each(|(out, cell)| *out = f64::from(*cell)),
        }
    }
}
