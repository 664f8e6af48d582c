//! A stretch of instructions with no jump in it, as a loop that takes one half of the 64 cells and then the other.
//!
//! The accumulator is ymm0 to ymm7, and the other vector registers are for work within an instruction. `rcx` is the
//! offset of the middle of that half in a block, since from there each vector is within reach of a one-byte offset.

use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};

use super::formulas::{BLOCK_BYTES, Writer};
use crate::engine::kernels::operations::{BinaryOp, Relation, UnaryOp};
use crate::engine::kernels::program::{Formulas, Lookup, Mask, Op, Operand};
use crate::rules::{Binary, Unary};

const HALF: i32 = BLOCK_BYTES as i32 / 2;
const SIGN: u64 = 1 << 63;
/// The modes of `vroundpd`.
const NEAREST: i8 = 8;
const DOWN: i8 = 9;
const UP: i8 = 10;
const TOWARD_ZERO: i8 = 11;

/// Assembles the lines for each vector `a` of the accumulator. `at` is the offset of an operand's vector.
macro_rules! each {
    ($writer:ident, |$a:ident| $($lines:tt)*) => {
        for $a in 0..8_u8 {
            dynasm!($writer.assembler; .arch x64; $($lines)*);
        }
    };
    ($writer:ident, $step:expr, |$a:ident, $at:ident| $($lines:tt)*) => {{
        let step: i8 = $step;
        for $a in 0..8_u8 {
            let $at = step * ($a as i8 - 4);
            dynasm!($writer.assembler; .arch x64; $($lines)*);
        }
    }};
}

pub fn is_in_loop(op: &Op) -> bool {
    use Unary::{Abs, Fractional, Round, Sqrt, Trunc, TruncUpper};
    match op {
        Op::Begin { .. } | Op::Require { .. } | Op::Finish { .. } | Op::Call { .. } | Op::Return => false,
        Op::Gate(_) | Op::Draw { .. } | Op::Unary(UnaryOp::IsPrime) => false,
        Op::Unary(UnaryOp::Function(function)) => {
            matches!(function, Abs | Fractional | Round | Sqrt | Trunc | TruncUpper)
        }
        Op::Binary(BinaryOp::Function(function), _) => matches!(function, Binary::Min | Binary::Max),
        _ => true,
    }
}

/// A loop takes in gates, which follow it. It ends before it would read a mask that is whole only once it has ended.
fn end_of_loop(formulas: &Formulas, start: usize) -> usize {
    let mut written: Vec<Mask> = Vec::new();
    for (place, op) in formulas.code.iter().enumerate().skip(start) {
        let is_too_soon = match op {
            Op::Blend { mask, .. } | Op::Store { mask, .. } => written.contains(mask),
            Op::Lookup(index) => {
                formulas.lookups[*index as usize].digits.iter().any(|digit| written.contains(digit))
            }
            _ => false,
        };
        let is_jumped_to = place > start && place == formulas.after_rules as usize;
        match op {
            _ if is_too_soon || is_jumped_to => return place,
            Op::Gate(gate) => written.push(gate.out),
            Op::Test { out, .. } | Op::Assign { assigned: out, .. } => written.push(*out),
            _ if !is_in_loop(op) => return place,
            _ => {}
        }
    }
    formulas.code.len()
}

/// The instruction among `code` that first reads the accumulator, unless that is replaced before.
fn first_reader(code: &[Op]) -> Option<&Op> {
    let op = code.iter().find(|op| !matches!(op, Op::Require { .. } | Op::Gate(_)))?;
    let is_spent = matches!(
        op,
        Op::Load(_) | Op::Lookup(_) | Op::Begin { .. } | Op::Finish { .. } | Op::Call { .. } | Op::Return
    );
    (!is_spent).then_some(op)
}

impl Writer<'_> {
    /// Returns the place of the first instruction that it has left.
    pub fn vector_loop(&mut self, start: usize) -> usize {
        let (code, end) = (&self.formulas.code, end_of_loop(self.formulas, start));
        let again = self.assembler.new_dynamic_label();
        dynasm!(self.assembler; .arch x64; mov ecx, HALF / 2; =>again);
        // Where the accumulator's values also are.
        let mut copy = Some(self.parked);
        if first_reader(&code[start..]).is_some() {
            self.arithmetic(Op::Load(self.parked));
        }
        for &op in &code[start..end] {
            self.arithmetic(op);
            copy = match op {
                Op::Load(operand) => Some(operand),
                Op::Save(slot) => Some(Operand::Slot(slot)),
                Op::Test { .. }
                | Op::Gate(_)
                | Op::Assign { .. }
                | Op::Store { .. }
                | Op::StoreLanes { .. } => copy,
                _ => None,
            };
        }
        match (first_reader(&code[end..]), copy) {
            (None, _) => {}
            (Some(reader), Some(copy)) if is_in_loop(reader) => self.parked = copy,
            _ => {
                self.arithmetic(Op::Save(self.own_slot()));
                self.parked = Operand::Slot(self.own_slot());
            }
        }
        dynasm!(self.assembler; .arch x64; add ecx, HALF; cmp ecx, 2 * HALF; jb =>again);

        for op in &code[start..end] {
            match *op {
                Op::Gate(gate) => self.gate(gate),
                Op::Assign { assigned, .. } => {
                    self.find_mask(assigned);
                    dynasm!(self.assembler; .arch x64; or [rbx + rdx], r15);
                }
                _ => {}
            }
        }
        end
    }

    fn arithmetic(&mut self, op: Op) {
        match op {
            Op::Load(operand) => each!(self, self.find(operand), |a, at| vmovupd Ry(a), [BYTE rax + at]),
            Op::Save(slot) => {
                each!(self, self.find(Operand::Slot(slot)), |a, at| vmovupd [BYTE rax + at], Ry(a))
            }
            Op::Unary(op) => self.unary(op),
            Op::Binary(op, operand) => self.binary(op, operand),
            Op::AddConstant(constant) => self.binary(BinaryOp::Add, Operand::Constant(constant)),
            Op::MultiplyByConstant(constant) => self.binary(BinaryOp::Multiply, Operand::Constant(constant)),
            Op::MultiplyBySlot(slot) => self.binary(BinaryOp::Multiply, Operand::Slot(slot)),
            Op::SubtractSlot(slot) => self.binary(BinaryOp::Subtract, Operand::Slot(slot)),
            Op::AddSlots { count, slots } => {
                slots[..usize::from(count)]
                    .iter()
                    .for_each(|slot| self.binary(BinaryOp::Add, Operand::Slot(*slot)));
            }
            Op::Blend { when, mask, with } => {
                self.read_mask(Some(mask), when);
                self.spread();
                each!(self, self.find(with), |a, at| vpsllvq ymm8, ymm12, [BYTE rsi + shifts_at(a)]
                    ; vblendvpd Ry(a), Ry(a), [BYTE rax + at], ymm8
                );
            }
            Op::Lookup(index) => self.look_up(&self.formulas.lookups[index as usize]),
            Op::Test { relation, out, with } => self.test(relation, with, out),
            // The first rule to give a result may as well give it to every cell.
            Op::Assign { result, assigned } => {
                self.find(Operand::Slot(result));
                self.find_mask(assigned);
                dynasm!(self.assembler; .arch x64; mov rdi, rax; cmp QWORD [rbx + rdx], 0; je >whole);
                self.store(None);
            }
            Op::StoreLanes { target } => {
                self.find_address(self.formulas.inputs.len() + 2 * target as usize);
                dynasm!(self.assembler; .arch x64; mov rdi, rax);
                self.store(None);
            }
            Op::Store { target, mask } => {
                let written = self.formulas.inputs.len() + 2 * target as usize;
                self.find_address(written + 1);
                dynasm!(self.assembler; .arch x64; mov rdi, rax);
                self.find_address(written);
                self.store(Some(mask));
            }
            _ => {}
        }
    }

    fn unary(&mut self, op: UnaryOp) {
        match op {
            UnaryOp::Negate => {
                each!(self, self.find(bits(SIGN)), |a, at| vxorpd Ry(a), Ry(a), [BYTE rax + at])
            }
            UnaryOp::Function(Unary::Abs) => {
                each!(self, self.find(bits(!SIGN)), |a, at| vandpd Ry(a), Ry(a), [BYTE rax + at])
            }
            UnaryOp::Function(Unary::Sqrt) => each!(self, |a| vsqrtpd Ry(a), Ry(a)),
            UnaryOp::Function(Unary::Fractional) => {
                each!(self, |a| vroundpd ymm8, Ry(a), TOWARD_ZERO; vsubpd Ry(a), Ry(a), ymm8)
            }
            UnaryOp::Function(Unary::Trunc) => each!(self, |a| vroundpd Ry(a), Ry(a), DOWN),
            UnaryOp::Function(Unary::TruncUpper) => each!(self, |a| vroundpd Ry(a), Ry(a), UP),
            UnaryOp::Function(Unary::Round) => each!(self, |a| vroundpd Ry(a), Ry(a), NEAREST),
            UnaryOp::Truncate => each!(self, |a| vroundpd Ry(a), Ry(a), TOWARD_ZERO),
            _ => unreachable!("the rest are done lane by lane"),
        }
    }

    fn binary(&mut self, op: BinaryOp, operand: Operand) {
        let step = self.find(operand);
        match op {
            BinaryOp::Add => each!(self, step, |a, at| vaddpd Ry(a), Ry(a), [BYTE rax + at]),
            BinaryOp::Subtract => each!(self, step, |a, at| vsubpd Ry(a), Ry(a), [BYTE rax + at]),
            BinaryOp::SubtractFrom => {
                each!(self, step, |a, at| vmovupd ymm8, [BYTE rax + at]; vsubpd Ry(a), ymm8, Ry(a))
            }
            BinaryOp::Multiply => each!(self, step, |a, at| vmulpd Ry(a), Ry(a), [BYTE rax + at]),
            BinaryOp::Divide => each!(self, step, |a, at| vdivpd Ry(a), Ry(a), [BYTE rax + at]),
            // These two give their second operand if either is `?`.
            BinaryOp::Function(Binary::Min) => each!(self, step, |a, at| vminpd ymm8, Ry(a), [BYTE rax + at]
                ; vcmpunordpd ymm9, Ry(a), Ry(a)
                ; vblendvpd Ry(a), ymm8, Ry(a), ymm9
            ),
            BinaryOp::Function(Binary::Max) => each!(self, step, |a, at| vmaxpd ymm8, Ry(a), [BYTE rax + at]
                ; vcmpunordpd ymm9, Ry(a), Ry(a)
                ; vblendvpd Ry(a), ymm8, Ry(a), ymm9
            ),
            BinaryOp::Function(_) => unreachable!("the rest are done lane by lane"),
        }
    }

    fn test(&mut self, relation: Relation, with: Operand, out: Mask) {
        // Each line leaves a vector's truths in ymm8, which are gathered in esi.
        macro_rules! holds {
            ($step:expr, |$a:ident, $at:ident| $($lines:tt)*) => {{
                dynasm!(self.assembler; .arch x64; xor esi, esi);
                each!(self, $step, |$a, $at| $($lines)*; .bytes SIGNS_TO_EDI; shl edi, 4 * $a as i8; or esi, edi);
            }};
        }
        let step = self.find(with);
        if matches!(relation, Relation::Near | Relation::Equal) {
            // A difference below the smallest float is none, so equal numbers are equal with a tolerance of 0 too.
            let (magnitude, tolerance) =
                (self.splat(!SIGN), self.splat(self.tolerance.max(0.0_f64.next_up()).to_bits()));
            dynasm!(self.assembler; .arch x64; vmovupd ymm12, [=>magnitude]; vmovupd ymm13, [=>tolerance]; vpxor ymm14, ymm14, ymm14);
        }
        match relation {
            Relation::Less => holds!(step, |a, at| vcmplt_oqpd ymm8, Ry(a), [BYTE rax + at]),
            Relation::Greater => holds!(step, |a, at| vcmpgt_oqpd ymm8, Ry(a), [BYTE rax + at]),
            Relation::Identical => holds!(step, |a, at| vcmpeqpd ymm8, Ry(a), [BYTE rax + at]),
            Relation::Near | Relation::Equal => holds!(step, |a, at| vsubpd ymm8, Ry(a), [BYTE rax + at]
                ; vandpd ymm8, ymm8, ymm12
                ; vaddpd ymm14, ymm14, ymm8
                ; vcmplt_oqpd ymm8, ymm8, ymm13
            ),
        }
        // Only `?` and infinities have a difference that is not a number, so most cells need no more than that.
        if relation == Relation::Equal {
            dynasm!(self.assembler; .arch x64; vcmpunordpd ymm14, ymm14, ymm14; vtestpd ymm14, ymm14; jz >done);
            holds!(step, |a, at| vmovupd ymm9, [BYTE rax + at]
                ; vsubpd ymm8, Ry(a), ymm9
                ; vandpd ymm8, ymm8, ymm12
                ; vcmpnge_uqpd ymm8, ymm8, ymm13
                ; vcmpunordpd ymm9, ymm9, ymm9
                ; vcmpunordpd ymm10, Ry(a), Ry(a)
                ; vxorpd ymm9, ymm9, ymm10
                ; vandnpd ymm8, ymm9, ymm8
            );
            dynasm!(self.assembler; .arch x64; done:);
        }
        // Each half shifts its bits in from the top.
        self.find_mask(out);
        dynasm!(self.assembler; .arch x64; mov eax, [rbx + rdx + 4]; shl rsi, 32; or rsi, rax; mov [rbx + rdx], rsi);
    }

    /// The accumulator first gathers each cell's code, from its highest digit down.
    fn look_up(&mut self, Lookup { digits, values }: &Lookup) {
        let table = self.table(
            (0..1 << digits.len())
                .map(|code: usize| values.get(code).map_or(0, |value| value.to_bits()))
                .collect(),
        );
        each!(self, |a| vpxor Ry(a), Ry(a), Ry(a));
        dynasm!(self.assembler; .arch x64; vpxor ymm15, ymm15, ymm15);
        for digit in digits.iter().rev() {
            self.read_mask(Some(*digit), true);
            self.spread();
            each!(self, |a| vpsllvq ymm8, ymm12, [BYTE rsi + shifts_at(a)]
                ; vpcmpgtq ymm8, ymm15, ymm8
                ; vpaddq Ry(a), Ry(a), Ry(a)
                ; vpsubq Ry(a), Ry(a), ymm8
            );
        }
        dynasm!(self.assembler; .arch x64; lea rax, [=>table]);
        each!(self, |a| vpcmpeqd ymm14, ymm14, ymm14; vpxor ymm8, ymm8, ymm8; .bytes gather(a); vmovupd Ry(a), ymm8);
    }

    /// Writes to rax the accumulator in the cells of a mask, or else in `lanes`, and in the others the values at rdi.
    /// A jump to `whole` writes the accumulator to all.
    fn store(&mut self, mask: Option<Mask>) {
        self.read_mask(mask, false);
        dynasm!(self.assembler; .arch x64; test rdx, rdx; jz >whole);
        self.spread();
        each!(self, 32, |a, at| vpsllvq ymm8, ymm12, [BYTE rsi + at]
            ; vblendvpd ymm8, Ry(a), [BYTE rdi + at], ymm8
            ; vmovupd [BYTE rax + at], ymm8
        );
        dynasm!(self.assembler; .arch x64; jmp >done; whole:);
        each!(self, 32, |a, at| vmovupd [BYTE rax + at], Ry(a));
        dynasm!(self.assembler; .arch x64; done:);
    }

    /// Puts in rdx the cells in which a mask, or else `lanes`, is `when`.
    fn read_mask(&mut self, mask: Option<Mask>, when: bool) {
        match mask {
            Some(mask) => {
                self.find_mask(mask);
                dynasm!(self.assembler; .arch x64; mov rdx, [rbx + rdx]);
            }
            None => dynasm!(self.assembler; .arch x64; mov rdx, r15),
        }
        if !when {
            dynasm!(self.assembler; .arch x64; not rdx);
        }
    }

    /// Copies rdx to each lane of ymm12, and points rsi at the shifts that make each cell's bit the sign of its lane.
    fn spread(&mut self) {
        let shifts = self.table((0..64).rev().collect());
        dynasm!(self.assembler; .arch x64; vmovq xmm12, rdx; vpbroadcastq ymm12, xmm12; lea rsi, [=>shifts]; add rsi, rcx);
    }
}

fn shifts_at(vector: u8) -> i8 {
    32 * (vector as i8 - 4)
}

fn bits(bits: u64) -> Operand {
    Operand::Constant(f64::from_bits(bits))
}

// dynasm 5.1 encodes these two wrongly.

/// `vmovmskpd edi, ymm8`
const SIGNS_TO_EDI: [u8; 5] = [0xC4, 0xC1, 0x7D, 0x50, 0xF8];

/// `vgatherqpd ymm8, [rax + 8 * ymm(a)], ymm14`
fn gather(a: u8) -> [u8; 6] {
    [0xC4, 0x62, 0x8D, 0x93, 0x04, 0xC0 | a << 3]
}
