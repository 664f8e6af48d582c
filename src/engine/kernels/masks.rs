//! Mask registers, and bitwise logic on them: 512 cells to an instruction where the processor allows.

use std::cell::Cell;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u64x8};

use super::operations::Gate;
use super::program::{GateOp, Mask};
use crate::value::Aligned;
use crate::value::bits::Bits;

/// The words of one vector. Every slice of words here has a multiple of this length.
pub const VECTOR: usize = 8;
type Words = [u64; VECTOR];

#[derive(Debug, Default)]
pub struct MaskRegisters {
    all: Aligned<u64>,
    /// How many words each has.
    words: usize,
}

impl MaskRegisters {
    pub fn prepare(&mut self, masks: usize, words: usize) {
        self.words = words;
        if self.all.len() < masks * words {
            self.all = Aligned::zeros(masks * words);
        }
    }

    #[inline(always)]
    pub fn get(&self, mask: Mask) -> &[u64] {
        &self.all[mask as usize * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, mask: Mask) -> &mut [u64] {
        &mut self.all[mask as usize * self.words..][..self.words]
    }

    /// `first` must be the lower number.
    #[inline(always)]
    pub fn pair_mut(&mut self, first: Mask, second: Mask) -> (&mut [u64], &mut [u64]) {
        let (below, rest) = self.all.split_at_mut(second as usize * self.words);
        (&mut below[first as usize * self.words..][..self.words], &mut rest[..self.words])
    }

    /// One word of every register.
    #[inline(always)]
    pub fn word(&mut self, word: usize) -> MaskWords<'_> {
        MaskWords { from_word: &mut self.all[word..], stride: self.words }
    }

    pub fn run(&mut self, level: Level, gates: &[GateOp]) {
        let registers = Cell::from_mut(self.all.as_chunks_mut().0).as_slice_of_cells();
        dispatch!(level, simd => run_gates(simd, gates, registers, self.words / VECTOR));
    }
}

/// The bits that all the masks have for 64 cells.
pub struct MaskWords<'a> {
    pub from_word: &'a mut [u64],
    pub stride: usize,
}

impl MaskWords<'_> {
    #[inline(always)]
    pub fn get(&self, mask: Mask) -> u64 {
        self.from_word[mask as usize * self.stride]
    }

    #[inline(always)]
    pub fn set(&mut self, mask: Mask, bits: u64) {
        self.from_word[mask as usize * self.stride] = bits;
    }
}

/// Runs the body for each of `len` vectors. The largest tiles get a loop of fixed length, which the compiler unrolls.
macro_rules! for_each_vector {
    ($len:expr, |$at:ident| $body:expr) => {
        const IN_LARGEST_TILE: usize = Bits::PADDED_TO / VECTOR;
        if $len == IN_LARGEST_TILE {
            for $at in 0..IN_LARGEST_TILE {
                $body;
            }
        } else {
            for $at in 0..$len {
                $body;
            }
        }
    };
}

#[inline(always)]
fn run_gates<S: Simd>(simd: S, gates: &[GateOp], registers: &[Cell<Words>], vectors: usize) {
    let register = |mask: Mask| &registers[mask as usize * vectors..][..vectors];
    let mut gates = gates.iter().peekable();
    while let Some(op) = gates.next() {
        let [a, b, c] = op.inputs;
        let (out, inputs) = (register(op.out), [register(a), register(b), register(c)]);
        // Naming each gate gives it a loop of its own, with no choice left inside.
        match op.gate {
            Gate::Not => run_gate(simd, Gate::Not, inputs, out),
            Gate::And => run_gate(simd, Gate::And, inputs, out),
            Gate::AndNot => run_gate(simd, Gate::AndNot, inputs, out),
            Gate::Or => run_gate(simd, Gate::Or, inputs, out),
            Gate::Xor => run_gate(simd, Gate::Xor, inputs, out),
            Gate::Mux => run_gate(simd, Gate::Mux, inputs, out),
            Gate::Majority => run_gate(simd, Gate::Majority, inputs, out),
            Gate::Parity => {
                match gates.next_if(|next| next.gate == Gate::Majority && next.inputs == op.inputs) {
                    Some(carry) => run_adder(simd, inputs, out, register(carry.out)),
                    None => run_gate(simd, Gate::Parity, inputs, out),
                }
            }
        }
    }
}

#[inline(always)]
fn run_gate<S: Simd>(simd: S, gate: Gate, [a, b, c]: [&[Cell<Words>]; 3], out: &[Cell<Words>]) {
    for_each_vector!(out.len(), |at| {
        let (a, b, c) = (load(simd, &a[at].get()), load(simd, &b[at].get()), load(simd, &c[at].get()));
        out[at].set(gate.apply(a, b, c).to_array());
    });
}

/// Both gates of a full adder, with one reading of their inputs.
#[inline(always)]
fn run_adder<S: Simd>(simd: S, [a, b, c]: [&[Cell<Words>]; 3], sum: &[Cell<Words>], carry: &[Cell<Words>]) {
    for_each_vector!(sum.len(), |at| {
        let (a, b, c) = (load(simd, &a[at].get()), load(simd, &b[at].get()), load(simd, &c[at].get()));
        sum[at].set(Gate::Parity.apply(a, b, c).to_array());
        carry[at].set(Gate::Majority.apply(a, b, c).to_array());
    });
}

#[inline(always)]
fn load<S: Simd>(simd: S, words: &Words) -> u64x8<S> {
    u64x8::load_array_ref(simd, words)
}

/// The first `len` vectors.
#[inline(always)]
fn vectors(words: &[u64], len: usize) -> &[Words] {
    &words.as_chunks().0[..len]
}

/// Fills `out` with the bits of `from`, starting at bit `shift` of its first word. It must have one word more.
#[inline(always)]
pub fn shift_down<S: Simd>(simd: S, from: &[u64], shift: u32, out: &mut [u64]) {
    if shift == 0 {
        return copy(simd, from, out);
    }
    let out = out.as_chunks_mut().0;
    let (low, high) = (vectors(from, out.len()), vectors(&from[1..], out.len()));
    for_each_vector!(out.len(), |at| {
        ((load(simd, &low[at]) >> shift) | (load(simd, &high[at]) << (u64::BITS - shift)))
            .store_array(&mut out[at]);
    });
}

#[inline(always)]
pub fn copy<S: Simd>(simd: S, from: &[u64], out: &mut [u64]) {
    let out = out.as_chunks_mut().0;
    let from = vectors(from, out.len());
    for_each_vector!(out.len(), |at| load(simd, &from[at]).store_array(&mut out[at]));
}

#[inline(always)]
pub fn add_to<S: Simd>(simd: S, from: &[u64], out: &mut [u64]) {
    let out = out.as_chunks_mut().0;
    let from = vectors(from, out.len());
    for_each_vector!(out.len(), |at| (load(simd, &out[at]) | load(simd, &from[at]))
        .store_array(&mut out[at]));
}

/// Gives `out` the bits of `new` where `mask` is set. Elsewhere it gets those of `base`, or else keeps its own.
#[inline(always)]
pub fn blend<S: Simd>(simd: S, mask: &[u64], new: &[u64], base: Option<&[u64]>, out: &mut [u64]) {
    let out = out.as_chunks_mut().0;
    let (mask, new) = (vectors(mask, out.len()), vectors(new, out.len()));
    let base = base.map(|base| vectors(base, out.len()));
    for_each_vector!(out.len(), |at| {
        let old = load(simd, &base.unwrap_or(out)[at]);
        Gate::Mux.apply(load(simd, &mask[at]), load(simd, &new[at]), old).store_array(&mut out[at]);
    });
}

/// How many bits are set.
#[inline(always)]
pub fn count<S: Simd>(simd: S, words: &[u64]) -> usize {
    let words = words.as_chunks().0;
    let mut counts = u64x8::splat(simd, 0);
    for_each_vector!(words.len(), |at| counts += load(simd, &words[at]).count_ones());
    counts.reduce_sum() as usize
}
