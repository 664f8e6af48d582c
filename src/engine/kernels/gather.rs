//! The gather path: copies what scattered cells read side by side, runs the program on that, and queues their
//! changes one by one.

use smallvec::SmallVec;

use super::blocks::Block;
use super::clock::Clock;
use super::formulas::{Cells, Destination, Machine, Views};
use super::layout::Field;
use super::masks::{MaskRegisters, VECTOR};
use super::program::{BitInput, Delay, Mask, Program, RealInput, Source, Stage, Target, Written};
use super::sums::Summer;
use super::workspace::Worker;
use crate::engine::state::{PortValues, SpaceState, Timing};
use crate::model::{OUTSIDE, Space};
use crate::value::bits::{WORD, code_at, ones, pack_plane};
use crate::value::{self, Column, Moment, Time, Value};

/// How many cells go through the program together.
pub const BATCH: usize = VECTOR * WORD;

pub struct Gather<'a> {
    pub machine: Machine<'a>,
    pub program: &'a Program,
    pub space: &'a Space,
    pub at: Moment,
    pub worker: &'a mut Worker,
    /// By target, a batch of blocks.
    pub stored: &'a mut Vec<Block>,
}

/// The cells of a batch, each with how far away its neighbours lie.
struct Batch<'a> {
    cells: &'a [u32],
    distances: &'a [&'a [i32]],
}

impl Gather<'_> {
    /// Adds to `left` the cells that it cannot evaluate, and returns how many entries were preempted.
    pub fn run(&mut self, cells: &[u32], state: &mut SpaceState, left: &mut Vec<u32>) -> u64 {
        let program = self.program;
        self.worker.prepare(program, VECTOR);
        self.stored.resize(self.stored.len().max(program.formulas.targets.len() * VECTOR), [0.0; WORD]);
        let clock = Clock::read(program, self.at.time, self.machine.tolerance);
        let mut distances = SmallVec::<[&[i32]; WORD]>::new();
        let mut preempted = 0;
        for cells in cells.chunks(BATCH) {
            distances.clear();
            match self.space.graph() {
                Some(_) => distances.resize(cells.len(), &[]),
                None => distances.extend(cells.iter().map(|cell| self.space.reads.tabled(*cell as usize))),
            }
            let batch = &Batch { cells, distances: &distances };
            self.read_planes(batch, state, &clock);
            self.machine.run_gates(program, Stage::Before, &mut self.worker.masks);
            if !program.formulas.code.is_empty() {
                self.run_formulas(batch, state, &clock);
                self.machine.run_gates(program, Stage::After, &mut self.worker.masks);
            }
            let masks = &self.worker.masks;
            for (rule, fired) in &program.firings {
                state.firings[rule.0 as usize] +=
                    masks.get(*fired).iter().map(|word| word.count_ones() as u64).sum::<u64>();
            }
            if let Some(mask) = program.left {
                left.extend(lanes(masks, mask).map(|lane| cells[lane]));
            }
            preempted += self.scatter(cells, state);
        }
        preempted
    }

    fn read_planes(&mut self, batch: &Batch, state: &SpaceState, clock: &Clock) {
        let mut codes = [0; BATCH];
        let codes = &mut codes[..batch.cells.len().next_multiple_of(8)];
        // The digits of one code are inputs in a row, so it is gathered once for them all.
        let mut gathered = None;
        for &(mask, input) in &self.program.inputs {
            let out = self.worker.masks.get_mut(mask);
            let word = |is_set: bool| if is_set { u64::MAX } else { 0 };
            match input {
                BitInput::Constant(is_set) => out.fill(word(is_set)),
                BitInput::Clock(condition, truth) => out.fill(word(clock.has(condition, truth))),
                BitInput::Active => fill_where(out, batch, |_| true),
                BitInput::Fixed(plane) => {
                    fill_where(out, batch, |lane| self.program.fixed[plane].has(batch.cells[lane] as usize));
                }
                BitInput::Outside(neighbour) => {
                    fill_where(out, batch, |lane| batch.distances[lane][neighbour] == OUTSIDE)
                }
                BitInput::Plane { field, digit, source, border } => {
                    if gathered.replace((field, source)) != Some((field, source)) {
                        batch.gather_codes(column(state, field, source), source, border, codes);
                    }
                    pack_plane(codes, digit, out);
                }
            }
        }
    }

    fn run_formulas(&mut self, batch: &Batch, state: &SpaceState, clock: &Clock) {
        let (program, worker) = (self.program, &mut *self.worker);
        for mask in &program.formulas.accumulated {
            worker.masks.get_mut(*mask).fill(0);
        }
        let mut destinations: SmallVec<[Destination; 8]> =
            self.stored.chunks_mut(VECTOR).map(|blocks| Destination { blocks, base: None }).collect();
        let mut sums: Vec<Block> = Vec::new();
        for (block, (cells, distances)) in
            batch.cells.chunks(WORD).zip(batch.distances.chunks(WORD)).enumerate()
        {
            if let Some(graph) = self.space.graph() {
                let summer = Summer { graph, state, at: self.at, tolerance: self.machine.tolerance };
                sums.resize(program.sums.len(), [0.0; WORD]);
                summer.evaluate(&program.sums, cells, &mut worker.edges, |sum, lane, number| {
                    sums[sum][lane] = number
                });
            }
            for (slot, input) in program.formulas.inputs.iter().enumerate() {
                let out = worker.reals.slot(slot);
                match *input {
                    RealInput::Clock(index) => out.fill(clock.values[index]),
                    RealInput::Sum(index) => *out = sums[index],
                    RealInput::CellIndex => {
                        out.iter_mut().zip(cells).for_each(|(out, cell)| *out = f64::from(*cell))
                    }
                    RealInput::Field { field, source, border } => {
                        let column = column(state, field, source);
                        Batch { cells, distances }.gather_reals(column, source, f64::from_bits(border), out);
                    }
                }
            }
            let active = worker.masks.get(program.active)[block];
            let cells = Cells {
                active,
                masks: worker.masks.word(block),
                views: Views::default(),
                destinations: &mut destinations,
                block,
            };
            self.machine.run(&mut worker.reals, cells);
        }
    }

    /// Writes the results to the columns, and queues the changes. Returns how many entries were preempted.
    fn scatter(&self, cells: &[u32], state: &mut SpaceState) -> u64 {
        let (program, masks) = (self.program, &self.worker.masks);
        if !state.cohort.cells.is_empty() {
            lanes(masks, program.changed)
                .for_each(|lane| state.leave_cohort(self.space, cells[lane] as usize));
        }
        for write in &program.writes {
            let (own, mut published) = columns_mut(state, write.field);
            for lane in lanes(masks, write.mask) {
                match &write.value {
                    Written::Code(digits) => {
                        own.set_code(cells[lane] as usize, spelt(masks, digits, lane) as u8)
                    }
                    Written::Real(target) => {
                        let value = Value::from(self.stored(*target, lane));
                        own.set(cells[lane] as usize, &value);
                        if let Some(published) = &mut published {
                            published.admit(&value);
                        }
                    }
                }
            }
        }

        let layout = &program.entry_layout;
        let delays =
            program.formulas.targets.iter().position(|target| *target == Target::Delay).unwrap_or_default();
        let mut changes = PortValues::new();
        let mut preempted = 0;
        for lane in lanes(masks, program.changed) {
            let cell = cells[lane] as usize;
            changes.clear();
            for (port, mask) in program.changed_ports.iter().enumerate() {
                if mask.is_some_and(|mask| has(masks, mask, lane)) {
                    changes.push((port, state.ports[port].computed.get(cell)));
                }
            }
            let index = spelt(masks, &program.entry_masks[..layout.rule_digits], lane);
            let delay = match program.delays[index] {
                Delay::Silent => None,
                Delay::Constant(delay) => Some(delay),
                Delay::Computed => Time::from_delay(self.stored(delays, lane)),
            };
            let rule = layout.rules[index];
            let timing = Timing { rule: Some(rule), kind: self.space.rules.rule(rule).kind, delay };
            preempted += state.enqueue(self.space, cell, self.at, timing, &changes, None);
        }
        preempted
    }

    #[inline]
    fn stored(&self, target: usize, lane: usize) -> f64 {
        self.stored[target * VECTOR + lane / WORD][lane % WORD]
    }
}

impl Batch<'_> {
    /// Calls `read` for each cell with the index that `source` leads to, which is far past either end if it is outside.
    #[inline(always)]
    fn gather<T>(&self, source: Source, out: &mut [T], read: impl Fn(usize) -> T) {
        let cells = out.iter_mut().zip(self.cells);
        match source {
            Source::Neighbour(neighbour) => {
                for ((out, cell), distances) in cells.zip(self.distances) {
                    *out = read((*cell as usize).wrapping_add_signed(distances[neighbour] as isize));
                }
            }
            Source::Published | Source::Own => cells.for_each(|(out, cell)| *out = read(*cell as usize)),
        }
    }

    fn gather_codes(&self, column: &Column, source: Source, border: u8, out: &mut [u8]) {
        match column.cells() {
            value::Cells::Coded { codes, .. } => {
                self.gather(source, out, |cell| codes.get(cell).copied().unwrap_or(border));
            }
            value::Cells::Planes { planes, .. } => {
                self.gather(source, out, |cell| {
                    if cell < column.len() { code_at(planes, cell) as u8 } else { border }
                });
            }
            _ => unreachable!("the columns fit the layout"),
        }
    }

    fn gather_reals(&self, column: &Column, source: Source, border: f64, out: &mut Block) {
        match column.cells() {
            value::Cells::Reals(reals) => {
                let reals = &reals[..];
                self.gather(source, out, |cell| reals.get(cell).copied().unwrap_or(border));
            }
            _ => self.gather(
                source,
                out,
                |cell| if cell < column.len() { column.number(cell) } else { border },
            ),
        }
    }
}

fn column(state: &SpaceState, field: Field, source: Source) -> &Column {
    let column = match (state.ports.get(field.holder), source) {
        (Some(port), Source::Own) => &port.computed,
        (Some(port), _) => &port.published,
        (None, _) => {
            let variable = state.variables.get(field.holder - state.ports.len());
            variable.or(state.quanta.as_ref()).expect("the last holder is the quantum")
        }
    };
    &column.parts()[field.part]
}

/// The column that rules write a field to and, for a port, the published one.
fn columns_mut(state: &mut SpaceState, field: Field) -> (&mut Column, Option<&mut Column>) {
    let Some(variable) = field.holder.checked_sub(state.ports.len()) else {
        let port = &mut state.ports[field.holder];
        return (
            &mut port.computed.parts_mut()[field.part],
            Some(&mut port.published.parts_mut()[field.part]),
        );
    };
    let column =
        state.variables.get_mut(variable).or(state.quanta.as_mut()).expect("the last holder is the quantum");
    (&mut column.parts_mut()[field.part], None)
}

#[inline(always)]
fn fill_where(out: &mut [u64], batch: &Batch, is_set: impl Fn(usize) -> bool) {
    out.fill(0);
    for lane in 0..batch.cells.len() {
        out[lane / WORD] |= u64::from(is_set(lane)) << (lane % WORD);
    }
}

/// The places in the batch that a mask has.
#[inline]
fn lanes(masks: &MaskRegisters, mask: Mask) -> impl Iterator<Item = usize> {
    masks
        .get(mask)
        .iter()
        .enumerate()
        .flat_map(|(word, bits)| ones(*bits).map(move |lane| word * WORD + lane))
}

#[inline]
fn has(masks: &MaskRegisters, mask: Mask, lane: usize) -> bool {
    masks.get(mask)[lane / WORD] >> (lane % WORD) & 1 == 1
}

/// The number whose binary digits these masks have at `lane`, lowest first.
#[inline]
fn spelt(masks: &MaskRegisters, digits: &[Mask], lane: usize) -> usize {
    digits.iter().rev().fold(0, |number, digit| number << 1 | usize::from(has(masks, *digit, lane)))
}
