//! Arithmetic on blocks of 64 reals, for the interpreter of [formulas](super::formulas).

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8, mask64x8, u64x8};

use super::operations::{BinaryOp, Relation, UnaryOp};
use crate::rules::{Binary, Unary};
use crate::value::bits::{WORD, ones};

/// A real for each of 64 cells.
pub type Block = [f64; WORD];
pub type Vectors<S> = [f64x8<S>; 8];

#[derive(Clone, Copy)]
pub enum Fetched<'a> {
    Block(&'a Block),
    Constant(f64),
}

/// Replaces each vector `a` of the accumulator.
macro_rules! map {
    ($accumulator:ident, |$a:ident| $result:expr) => {
        for at in 0..8 {
            let $a = $accumulator[at];
            $accumulator[at] = $result;
        }
    };
}

/// Runs a statement for each place `at` of the accumulator, with the operand's vector `b` at that place.
macro_rules! with_operand {
    ($simd:ident, $operand:expr, |$at:ident, $b:ident| $statement:expr) => {
        match $operand {
            Fetched::Block(block) => {
                for $at in 0..8 {
                    let $b = vector($simd, block, $at);
                    $statement;
                }
            }
            Fetched::Constant(constant) => {
                let $b = f64x8::splat($simd, constant);
                for $at in 0..8 {
                    $statement;
                }
            }
        }
    };
}

pub(super) use {map, with_operand};

impl Fetched<'_> {
    #[inline(always)]
    pub fn to_block(self) -> Block {
        match self {
            Self::Block(block) => *block,
            Self::Constant(constant) => [constant; WORD],
        }
    }
}

#[inline(always)]
pub fn vector<S: Simd>(simd: S, block: &Block, at: usize) -> f64x8<S> {
    f64x8::load_array_ref(simd, &block.as_chunks().0[at])
}

#[inline(always)]
pub fn lane_mask<S: Simd>(simd: S, lanes: u64, at: usize) -> mask64x8<S> {
    mask64x8::from_bitmask(simd, lanes >> (8 * at))
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, block: &Block) -> Vectors<S> {
    let mut vectors = [f64x8::splat(simd, 0.0); 8];
    for (at, out) in vectors.iter_mut().enumerate() {
        *out = vector(simd, block, at);
    }
    vectors
}

#[inline(always)]
pub fn store<S: Simd>(vectors: &Vectors<S>, block: &mut Block) {
    for (at, out) in block.as_chunks_mut().0.iter_mut().enumerate() {
        vectors[at].store_array(out);
    }
}

/// Quicker than a call of `memcpy`, which an assignment would be.
#[inline(always)]
pub fn copy<S: Simd>(simd: S, from: &Block, out: &mut Block) {
    for (at, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
        vector(simd, from, at).store_array(out);
    }
}

#[inline(always)]
pub fn to_block<S: Simd>(vectors: &Vectors<S>) -> Block {
    let mut block = [0.0; WORD];
    store(vectors, &mut block);
    block
}

/// The other lanes of `block` get those of `base`, or else keep their own.
#[inline(always)]
pub fn store_where<S: Simd>(
    simd: S,
    vectors: &Vectors<S>,
    lanes: u64,
    base: Option<&Block>,
    block: &mut Block,
) {
    if lanes == u64::MAX {
        return store(vectors, block);
    }
    let mut merged = load(simd, base.unwrap_or(block));
    for (at, old) in merged.iter_mut().enumerate() {
        *old = lane_mask(simd, lanes, at).select(vectors[at], *old);
    }
    store(&merged, block);
}

#[inline(always)]
pub fn unary<S: Simd>(simd: S, accumulator: &mut Vectors<S>, op: UnaryOp, needed: u64) {
    match op {
        UnaryOp::Negate => map!(accumulator, |a| -a),
        UnaryOp::Truncate => map!(accumulator, |a| a.trunc()),
        UnaryOp::Function(Unary::Trunc) => map!(accumulator, |a| a.floor()),
        UnaryOp::Function(Unary::TruncUpper) => map!(accumulator, |a| a.ceil()),
        UnaryOp::Function(Unary::Round) => map!(accumulator, |a| a.round_ties_even()),
        UnaryOp::Function(Unary::Fractional) => map!(accumulator, |a| a - a.trunc()),
        UnaryOp::Function(Unary::Abs) => map!(accumulator, |a| a.abs()),
        UnaryOp::Function(Unary::Sqrt) => map!(accumulator, |a| a.sqrt()),
        _ => {
            let mut values = to_block(accumulator);
            unary_by_lane(op, &mut values, needed);
            *accumulator = load(simd, &values);
        }
    }
}

#[inline(never)]
pub fn unary_by_lane(op: UnaryOp, values: &mut Block, needed: u64) {
    // Cells side by side often have the same argument, and these functions cost far more than a comparison.
    let mut last: Option<(u64, f64)> = None;
    for lane in ones(needed) {
        let argument = values[lane];
        values[lane] = match last {
            Some((bits, result)) if bits == argument.to_bits() => result,
            _ => op.apply(argument),
        };
        last = Some((argument.to_bits(), values[lane]));
    }
}

#[inline(always)]
pub fn binary<S: Simd>(simd: S, accumulator: &mut Vectors<S>, op: BinaryOp, operand: Fetched, needed: u64) {
    macro_rules! combine {
        (|$a:ident, $b:ident| $result:expr) => {
            with_operand!(simd, operand, |at, $b| {
                let $a = accumulator[at];
                accumulator[at] = $result
            })
        };
    }
    match op {
        BinaryOp::Add => combine!(|a, b| a + b),
        BinaryOp::Subtract => combine!(|a, b| a - b),
        BinaryOp::SubtractFrom => combine!(|a, b| b - a),
        BinaryOp::Multiply => combine!(|a, b| a * b),
        BinaryOp::Divide => match operand {
            Fetched::Constant(divisor) if can_multiply_instead(simd, accumulator, divisor) => {
                // The product with the reciprocal, corrected once by its exact remainder, is the correctly rounded
                // quotient (Brisebarre, Muller and Raina, 2004). That takes a fifth of the time of a division.
                let reciprocal = divisor.recip();
                map!(accumulator, |a| {
                    let quotient = a * reciprocal;
                    let excess = quotient.mul_add_precise(divisor, -a);
                    (-excess).mul_add_precise(reciprocal, quotient)
                });
            }
            _ => combine!(|a, b| a / b),
        },
        BinaryOp::Function(Binary::Min) => combine!(|a, b| (a.simd_lt(b) | a.is_nan()).select(a, b)),
        BinaryOp::Function(Binary::Max) => combine!(|a, b| (a.simd_gt(b) | a.is_nan()).select(a, b)),
        BinaryOp::Function(function) => {
            let mut values = to_block(accumulator);
            binary_by_lane(simd.level(), function, &mut values, &operand.to_block(), needed);
            *accumulator = load(simd, &values);
        }
    }
}

/// Whether the processor fuses a multiplication with an addition, and no step could overflow or underflow.
#[inline(always)]
fn can_multiply_instead<S: Simd>(simd: S, dividends: &Vectors<S>, divisor: f64) -> bool {
    #[cfg(target_arch = "x86_64")]
    let fuses = simd.level().as_avx2().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    let fuses = cfg!(target_arch = "aarch64");
    if !fuses || !(1e-18..1e18).contains(&divisor) {
        return false;
    }
    // Without their signs, floats order as their bits do. Subtracting 1 takes zero, which is harmless, to the top.
    let (mut lowest, mut highest) = (u64x8::splat(simd, u64::MAX), u64x8::splat(simd, 0));
    for dividend in dividends {
        let magnitude = dividend.abs().to_bits();
        lowest = lowest.min(magnitude - 1);
        highest = highest.max(magnitude);
    }
    (lowest.simd_gt(1e-250_f64.to_bits()) & highest.simd_lt(1e250_f64.to_bits())).all_true()
}

/// Copies the given lanes from `from`, or else gives them `border`.
#[inline(always)]
pub fn patch<S: Simd>(simd: S, block: &mut Block, mut lanes: u64, from: Option<&Block>, border: f64) {
    // Whole vectors are written, since reading one back just after writing a part of it stalls the processor.
    while lanes != 0 {
        let at = lanes.trailing_zeros() as usize / 8;
        let new = match from {
            Some(from) => vector(simd, from, at),
            None => f64x8::splat(simd, border),
        };
        let patched = lane_mask(simd, lanes, at).select(new, vector(simd, block, at));
        patched.store_array(&mut block.as_chunks_mut().0[at]);
        lanes &= !(0xFF << (8 * at));
    }
}

#[inline(never)]
pub fn binary_by_lane(level: Level, function: Binary, values: &mut Block, second: &Block, mut needed: u64) {
    if function == Binary::Remainder {
        needed &= dispatch!(level, simd => remainders(simd, values, second, needed));
    }
    for lane in ones(needed) {
        values[lane] = function.apply(values[lane], second[lane]);
    }
}

/// Exactly `%`, which models that pack digits use all the time. Returns the lanes that it left as they were,
/// because their quotient is too large to be exact or is not a number.
#[inline(always)]
fn remainders<S: Simd>(simd: S, values: &mut Block, divisors: &Block, needed: u64) -> u64 {
    const LARGEST_EXACT: f64 = (1_u64 << 52) as f64;
    let mut left = 0;
    for at in 0..8 {
        if (needed >> (8 * at)) as u8 == 0 {
            continue;
        }
        let (signed, divisor) = (vector(simd, values, at), vector(simd, divisors, at).abs());
        let quotient = (signed.abs() / divisor).floor();
        // A fused multiply-add gives this with no rounding. It is negative if the division rounded up to a whole number.
        let rest = (-quotient).mul_add_precise(divisor, signed.abs());
        let rest = rest.simd_lt(0.0).select(rest + divisor, rest).copysign(signed);
        let is_exact = quotient.simd_lt(LARGEST_EXACT) & !rest.is_nan();
        is_exact.select(rest, signed).store_array(&mut values.as_chunks_mut().0[at]);
        left |= (!is_exact).to_bitmask() << (8 * at);
    }
    left
}

#[inline(always)]
pub fn test<S: Simd>(
    simd: S,
    accumulator: &Vectors<S>,
    relation: Relation,
    operand: Fetched,
    tolerance: f64,
) -> u64 {
    // A difference below the smallest float is none, so this makes equal numbers equal with a tolerance of 0 too.
    let tolerance = f64x8::splat(simd, tolerance.max(0.0_f64.next_up()));
    let mut bytes = [0; 8];
    macro_rules! holds {
        (|$a:ident, $b:ident| $mask:expr) => {
            with_operand!(simd, operand, |at, $b| {
                let $a = accumulator[at];
                bytes[at] = $mask.to_bitmask() as u8
            })
        };
    }
    match relation {
        Relation::Less => holds!(|a, b| a.simd_lt(b)),
        Relation::Greater => holds!(|a, b| a.simd_gt(b)),
        Relation::Identical => holds!(|a, b| a.simd_eq(b)),
        Relation::Near => holds!(|a, b| (a - b).abs().simd_lt(tolerance)),
        Relation::Equal => {
            let mut total_difference = f64x8::splat(simd, 0.0);
            holds!(|a, b| {
                total_difference += (a - b).abs();
                (a - b).abs().simd_lt(tolerance)
            });
            // Only `?` and infinities have a difference that is not a number, so most blocks need no more than that.
            if total_difference.is_nan().any_true() {
                holds!(|a, b| !((a - b).abs().simd_ge(tolerance) | (a.is_nan() ^ b.is_nan())));
            }
        }
    }
    u64::from_le_bytes(bytes)
}
