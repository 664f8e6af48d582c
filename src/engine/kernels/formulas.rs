//! Runs the [`Formulas`] of a program on 64 cells: by their [machine code](super::native), or else by an interpreter.
//!
//! The interpreter's accumulator is eight vectors of eight reals. With AVX-512 it never leaves the processor's registers, so an
//! instruction costs little more than reading its operand.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::blocks::{
    Block, Fetched, Vectors, binary, lane_mask, load, map, store, store_where, test, to_block, unary, vector,
    with_operand,
};
use super::masks::{MaskRegisters, MaskWords};
use super::native::Native;
use super::program::{Formulas, Lookup, Op, Operand, Program, Slot, Stage};
use crate::random::{Distribution, Key};
use crate::rules::DrawId;
use crate::value::Aligned;
use crate::value::bits::{WORD, ones};

#[derive(Debug, Default)]
pub struct RealRegisters {
    pub slots: Aligned<f64>,
    /// Where machine code finds the blocks that it reads and writes.
    pub addresses: Vec<usize>,
    /// By routine, whether it has run for the present cells.
    has_run: Vec<bool>,
    returns: Vec<usize>,
}

impl RealRegisters {
    pub fn prepare(&mut self, Program { formulas, native, .. }: &Program) {
        let slots = native.as_ref().map_or(formulas.slots, |native| native.slots);
        if self.slots.len() < slots * WORD {
            self.slots = Aligned::zeros(slots * WORD);
        }
        self.addresses.resize(formulas.inputs.len() + 2 * formulas.targets.len(), 0);
        self.has_run.resize(formulas.routines.len(), false);
    }

    #[inline(always)]
    pub fn slot(&mut self, slot: usize) -> &mut Block {
        &mut self.slots.as_chunks_mut().0[slot]
    }
}

/// The blocks in which one target's values are stored.
pub struct Destination<'a> {
    pub blocks: &'a mut [Block],
    /// What the cells that get no value are to hold, if not what they hold now.
    pub base: Option<&'a [Block]>,
}

/// 64 cells, and where their numbers lie.
pub struct Cells<'a, 'd> {
    pub active: u64,
    pub masks: MaskWords<'a>,
    pub views: Views<'a>,
    pub destinations: &'a mut [Destination<'d>],
    /// Which block of each destination is theirs.
    pub block: usize,
}

/// By input, its block where it can be read as it lies. Any other input has been copied to its slot.
#[derive(Clone, Copy, Default)]
pub struct Views<'a>(pub &'a [Option<&'a Block>]);

impl<'a> Views<'a> {
    #[inline(always)]
    pub fn get(self, slot: usize) -> Option<&'a Block> {
        *self.0.get(slot)?
    }

    #[inline(always)]
    fn block(self, slot: Slot, slots: &'a [Block]) -> &'a Block {
        self.get(slot as usize).unwrap_or_else(|| &slots[slot as usize])
    }
}

/// What is the same for every cell of a round.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub level: Level,
    pub formulas: &'a Formulas,
    pub native: Option<&'a Native>,
    pub tolerance: f64,
    /// The space's key at this moment.
    pub key: Key,
}

impl Machine<'_> {
    #[inline(always)]
    pub fn run_gates(&self, program: &Program, stage: Stage, registers: &mut MaskRegisters) {
        match (self.native, stage) {
            (Some(native), _) => native.run_gates(stage, registers),
            (None, Stage::Before) => registers.run(self.level, &program.gates_before),
            (None, Stage::After) => registers.run(self.level, &program.gates_after),
        }
    }

    #[inline(always)]
    pub fn run(&self, registers: &mut RealRegisters, cells: Cells) {
        match self.native {
            Some(native) => native.run_formulas(self, registers, cells),
            None => self.run_interpreter(registers, cells),
        }
    }

    /// A function apart, so that the accumulator has the processor's registers to itself.
    #[inline(never)]
    fn run_interpreter(&self, registers: &mut RealRegisters, cells: Cells) {
        dispatch!(self.level, simd => self.interpret(simd, registers, cells));
    }

    #[inline(always)]
    fn interpret<S: Simd>(&self, simd: S, registers: &mut RealRegisters, cells: Cells) {
        let Cells { active, mut masks, views, destinations, block } = cells;
        let RealRegisters { slots, has_run, returns, .. } = registers;
        let (code, slots) = (&self.formulas.code[..], slots.as_chunks_mut::<WORD>().0);
        if !has_run.is_empty() {
            has_run.fill(false);
        }
        let mut accumulator: Vectors<S> = [f64x8::splat(simd, 0.0); 8];
        // The cells with no rule yet, and those of them for which the present rule may still fire.
        let (mut undecided, mut lanes) = (active, active);
        let mut next = 0;
        loop {
            let op = &code[next];
            next += 1;
            // Costly functions are worked out only where they may be needed. A routine also serves later rules.
            let needed = || match returns[..] {
                [] if next > self.formulas.after_rules as usize => active,
                [] => lanes,
                _ => undecided,
            };
            match op {
                Op::Begin { guard, otherwise } => {
                    lanes = undecided & masks.get(*guard);
                    if lanes == 0 {
                        next = *otherwise as usize;
                    }
                }
                Op::Require { mask, otherwise } => {
                    lanes &= masks.get(*mask);
                    if lanes == 0 {
                        next = *otherwise as usize;
                    }
                }
                Op::Finish { fired } => {
                    if let Some(fired) = fired {
                        masks.set(*fired, lanes);
                    }
                    undecided &= !lanes;
                    if undecided == 0 {
                        next = self.formulas.after_rules as usize;
                    }
                }
                Op::Call { routine } => {
                    if !std::mem::replace(&mut has_run[*routine as usize], true) {
                        returns.push(next);
                        next = self.formulas.routines[*routine as usize] as usize;
                    }
                }
                Op::Return => match returns.pop() {
                    Some(caller) => next = caller,
                    None => return,
                },
                Op::Load(operand) => {
                    with_operand!(simd, fetch(operand, views, slots), |at, b| accumulator[at] = b)
                }
                Op::Save(slot) => store(&accumulator, &mut slots[*slot as usize]),
                Op::Unary(op) => unary(simd, &mut accumulator, *op, needed()),
                Op::Binary(op, operand) => {
                    binary(simd, &mut accumulator, *op, fetch(operand, views, slots), needed())
                }
                Op::AddConstant(constant) => map!(accumulator, |a| a + *constant),
                Op::MultiplyByConstant(constant) => map!(accumulator, |a| a * *constant),
                Op::MultiplyBySlot(slot) => {
                    let block = views.block(*slot, slots);
                    for (at, product) in accumulator.iter_mut().enumerate() {
                        *product *= vector(simd, block, at);
                    }
                }
                Op::SubtractSlot(slot) => {
                    let block = views.block(*slot, slots);
                    for (at, difference) in accumulator.iter_mut().enumerate() {
                        *difference -= vector(simd, block, at);
                    }
                }
                Op::AddSlots { count, slots: added } => {
                    for slot in added.iter().take(usize::from(*count)) {
                        let block = views.block(*slot, slots);
                        for (at, sum) in accumulator.iter_mut().enumerate() {
                            *sum += vector(simd, block, at);
                        }
                    }
                }
                Op::Blend { mask, when, with } => {
                    let taken = if *when { masks.get(*mask) } else { !masks.get(*mask) };
                    with_operand!(simd, fetch(with, views, slots), |at, b| {
                        accumulator[at] = lane_mask(simd, taken, at).select(b, accumulator[at])
                    });
                }
                Op::Lookup(index) => {
                    accumulator = load(simd, &look_up(&self.formulas.lookups[*index as usize], &masks));
                }
                Op::Draw { id, distribution, second, cells } => {
                    let mut values = to_block(&accumulator);
                    let second = fetch(second, views, slots).to_block();
                    let cells = fetch(&Operand::Slot(*cells), views, slots).to_block();
                    self.draw(*id, *distribution, &mut values, &second, &cells, needed());
                    accumulator = load(simd, &values);
                }
                Op::Test { relation, with, out } => {
                    masks.set(
                        *out,
                        test(simd, &accumulator, *relation, fetch(with, views, slots), self.tolerance),
                    );
                }
                Op::Gate(op) => {
                    let [a, b, c] = op.inputs;
                    masks.set(op.out, op.gate.apply(masks.get(a), masks.get(b), masks.get(c)));
                }
                Op::Assign { result, assigned } => {
                    let earlier = masks.get(*assigned);
                    masks.set(*assigned, earlier | lanes);
                    if earlier == 0 {
                        store(&accumulator, &mut slots[*result as usize]);
                    } else {
                        store_where(simd, &accumulator, lanes, None, &mut slots[*result as usize]);
                    }
                }
                Op::StoreLanes { target } => {
                    store_where(
                        simd,
                        &accumulator,
                        lanes,
                        None,
                        &mut destinations[*target as usize].blocks[block],
                    );
                }
                Op::Store { target, mask } => {
                    let Destination { blocks, base } = &mut destinations[*target as usize];
                    let (mask, base) = (masks.get(*mask), base.map(|base| &base[block]));
                    if mask != 0 || base.is_some() {
                        store_where(simd, &accumulator, mask, base, &mut blocks[block]);
                    }
                }
            }
        }
    }

    /// `values` hold the first parameter, and get the draws.
    #[inline(never)]
    pub fn draw(
        &self,
        id: DrawId,
        kind: Distribution,
        values: &mut Block,
        second: &Block,
        cells: &Block,
        needed: u64,
    ) {
        /// Up to this many cells, drawing for each beats drawing for all with vector instructions.
        const FEW: u32 = 8;
        let key = |lane: usize| self.key.with(u64::from(cells[lane] as u32)).with(id.0);
        macro_rules! for_all {
            ($kind:expr) => {
                dispatch!(self.level, _ => for lane in 0..WORD {
                    values[lane] = $kind.sample(key(lane), values[lane], second[lane]);
                })
            };
        }
        match kind {
            Distribution::Random if needed.count_ones() > FEW => for_all!(Distribution::Random),
            Distribution::Uniform if needed.count_ones() > FEW => for_all!(Distribution::Uniform),
            Distribution::RandInt if needed.count_ones() > FEW => for_all!(Distribution::RandInt),
            _ => ones(needed)
                .for_each(|lane| values[lane] = kind.sample(key(lane), values[lane], second[lane])),
        }
    }
}

#[inline(always)]
fn fetch<'a>(operand: &Operand, views: Views<'a>, slots: &'a [Block]) -> Fetched<'a> {
    match *operand {
        Operand::Slot(slot) => Fetched::Block(views.block(slot, slots)),
        Operand::Constant(constant) => Fetched::Constant(constant),
    }
}

#[inline(never)]
fn look_up(lookup: &Lookup, masks: &MaskWords) -> Block {
    let mut codes = [0_u16; WORD];
    for (digit, mask) in lookup.digits.iter().enumerate() {
        for lane in ones(masks.get(*mask)) {
            codes[lane] |= 1 << digit;
        }
    }
    codes.map(|code| lookup.values[usize::from(code)])
}
