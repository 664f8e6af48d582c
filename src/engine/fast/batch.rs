//! Evaluates a list of woken cells by table or in lanes, and queues their results one by one.

use smallvec::SmallVec;

use super::Fast;
use super::branches::Branches;
use super::lanes::{Job, LANES, Lanes, Source};
use super::program::{Input, Program, Step};
use super::table::Table;
use crate::engine::cells::Cells;
use crate::engine::delays::{PortValues, Timing, compares_with_computed, differs};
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
    changes: Vec<(usize, Timing, f64)>,
    /// By section and then by a cell's code.
    idle: Vec<Vec<Option<Idle>>>,
}

/// A cell that fires `rule` whatever its neighbours hold, to no effect while its computed value has this code.
#[derive(Clone, Copy, Debug)]
struct Idle {
    rule: RuleId,
    computed: u8,
}

impl Idle {
    fn of(space: &Space, branches: &Branches, values: &[f64], own: f64) -> Option<Self> {
        let (leaf, result) = branches.foregone(own)?;
        let computed = values.iter().position(|value| *value == result)? as u8;
        (compares_with_computed(space, leaf.kind) || result == own)
            .then_some(Self { rule: leaf.rule, computed })
    }
}

impl Fast {
    /// Evaluates `woken`, in any order, and adds to `left` those that need the scalar evaluator.
    pub fn evaluate(&mut self, turn: &mut Turn, woken: &mut [u32], left: &mut Vec<u32>) {
        let space = turn.space;
        let is_few = woken.len() <= FEW_CELLS;
        if !space.zone_map.is_empty() && (is_few || self.table.is_none()) {
            woken.sort_by_key(|cell| space.section_of(*cell as usize));
        }
        let mut rest = &*woken;
        while let Some(&first) = rest.first() {
            let section = space.section_of(first as usize);
            let is_alike = |cell: &&u32| space.section_of(**cell as usize) == section;
            let cells;
            (cells, rest) = rest.split_at(if space.zone_map.is_empty() {
                rest.len()
            } else {
                rest.iter().take_while(is_alike).count()
            });
            let (memory, section) = (&mut *self.batch, usize::from(section.0));
            match (&self.compiled.branches[section], &self.table, &self.compiled.programs[section]) {
                (Some(branches), ..) if is_few => {
                    if memory.idle.is_empty() {
                        memory.idle = vec![vec![]; self.compiled.branches.len()];
                    }
                    by_branches(turn, branches, cells, &mut memory.idle[section], &mut memory.changes, left)
                }
                (_, Some(table), _) => cells
                    .chunks(LANES)
                    .for_each(|chunk| by_table(turn, table, chunk, &mut memory.outcomes, left)),
                (.., Some(program)) => cells
                    .chunks(LANES)
                    .for_each(|chunk| by_lanes(turn, program, chunk, &mut memory.lanes, left)),
                _ => left.extend(cells),
            }
        }
    }
}

fn by_branches(
    turn: &mut Turn,
    branches: &Branches,
    chunk: &[u32],
    idle: &mut Vec<Option<Idle>>,
    changes: &mut Vec<(usize, Timing, f64)>,
    left: &mut Vec<u32>,
) {
    let Cells { ports, firings, quantum, .. } = &mut *turn.cells;
    let mut walk = Walk {
        space: turn.space,
        branches,
        firings,
        quantum: *quantum,
        tolerance: turn.options.tolerance,
        changes,
        left,
    };
    match (ports[0].published.cells(), ports[0].computed.cells()) {
        (value::Cells::Coded { codes, values }, value::Cells::Coded { codes: computed, .. }) => {
            if idle.len() != values.len() {
                *idle = values.iter().map(|own| Idle::of(turn.space, branches, values, *own)).collect();
            }
            let (mut busy, mut count) = ([0; FEW_CELLS], 0);
            for &cell in chunk {
                let idle = idle[usize::from(codes[cell as usize])]
                    .filter(|idle| idle.computed == computed[cell as usize]);
                if let Some(firings) = idle.and_then(|idle| walk.firings.get_mut(idle.rule.0 as usize)) {
                    *firings += 1;
                }
                busy[count] = cell;
                count += usize::from(idle.is_none());
            }
            walk.over(&busy[..count], codes, computed, |code| values[usize::from(code)]);
        }
        (value::Cells::Reals(published), value::Cells::Reals(computed)) => {
            walk.over(chunk, published, computed, |real| real)
        }
        _ => left.extend(chunk),
    }
    for (index, timing, result) in changes.drain(..) {
        turn.delay(CellId { space: turn.index, index }, timing, &[(0, result.into())]);
    }
}

/// Follows branches for a few cells, and lists the results that are changes.
struct Walk<'a> {
    space: &'a Space,
    branches: &'a Branches,
    firings: &'a mut [u64],
    quantum: Option<f64>,
    tolerance: f64,
    changes: &'a mut Vec<(usize, Timing, f64)>,
    left: &'a mut Vec<u32>,
}

impl Walk<'_> {
    #[inline(never)]
    fn over<T: Copy>(&mut self, chunk: &[u32], published: &[T], computed: &[T], number: impl Fn(T) -> f64) {
        let (space, border) = (self.space, self.space.border_value.number());
        for cell in chunk.iter().map(|cell| *cell as usize) {
            let (own, number) = (number(published[cell]), &number);
            let look_around = || {
                let distances = space.reads.tabled(cell);
                // `OUTSIDE` leads far past either end.
                move |neighbour: usize| {
                    published
                        .get(cell.wrapping_add_signed(distances[neighbour] as isize))
                        .map_or(border, |held| number(*held))
                }
            };
            let Some((leaf, result)) = self.branches.run(own, look_around) else {
                self.left.push(cell as u32);
                continue;
            };
            if let Some(count) = self.firings.get_mut(leaf.rule.0 as usize) {
                *count += 1;
            }
            let before = if compares_with_computed(space, leaf.kind) { number(computed[cell]) } else { own };
            if result != before && differs(result, before, self.quantum, self.tolerance) {
                self.changes.push((
                    cell,
                    Timing { rule: Some(leaf.rule), kind: leaf.kind, delay: Some(leaf.delay) },
                    result,
                ));
            }
        }
    }
}

fn by_lanes(turn: &mut Turn, program: &Program, chunk: &[u32], lanes: &mut Lanes, left: &mut Vec<u32>) {
    let space = turn.space;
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
        match step.delay.map(|delay| Time::from_delay(delay.constant().unwrap_or(lanes.delays[lane]))) {
            Some(None) => left.push(cell),
            delay if is_plain && !step.results.is_empty() => {
                turn.take_number(cell as usize, step.rule, delay.flatten(), lanes.output(0)[lane])
            }
            delay => {
                turn.take_lane(cell as usize, step, delay.flatten(), |output| lanes.output(output)[lane])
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
