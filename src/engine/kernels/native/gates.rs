//! Gates as loops over 256 cells at a time. A bit goes to memory only if a later loop or stage reads it.

use std::ops::Range;

use dynasmrt::{AssemblyOffset, DynasmApi, DynasmLabelApi, dynasm};

use super::Assembler;
use crate::engine::kernels::operations::Gate;
use crate::engine::kernels::program::{GateOp, Mask, Program};

/// A longer loop would read more masks at once than the first cache has room for.
const GATES_IN_A_LOOP: usize = 40;
/// The vector registers after these are for work: ymm13 and ymm14 within a gate, and ymm15 for all ones.
const REGISTERS: usize = 13;
const NEVER: usize = usize::MAX;

/// A gate, with the place of the next gate that reads each of its inputs, and its output.
struct Planned {
    op: GateOp,
    next_reads: [usize; 3],
    first_read: usize,
}

/// What a vector register holds.
#[derive(Clone, Copy)]
struct Held {
    mask: Mask,
    next_read: usize,
    is_in_memory: bool,
}

struct Loop<'a> {
    assembler: &'a mut Assembler,
    held: [Option<Held>; REGISTERS],
    /// The two masks whose exclusive or is in ymm14. The sum and the carry of an adder both start with it.
    half_sum: Option<[Mask; 2]>,
}

/// Returns where the function of each stage starts.
pub fn assemble(assembler: &mut Assembler, program: &Program) -> [AssemblyOffset; 2] {
    let plan = plan(program);
    let before = program.gates_before.len();
    [0..before, before..plan.len()].map(|stage: Range<usize>| {
        let start = assembler.offset();
        dynasm!(assembler; .arch x64; lea r8, [rdi + rsi]; vpcmpeqd ymm15, ymm15, ymm15);
        for gates in plan[stage].chunks(GATES_IN_A_LOOP) {
            let again = assembler.new_dynamic_label();
            dynasm!(assembler; .arch x64; mov rcx, rdi; =>again);
            let mut body = Loop { assembler, held: [None; REGISTERS], half_sum: None };
            gates.iter().for_each(|gate| body.gate(gate));
            (0..REGISTERS).for_each(|register| body.free(register));
            dynasm!(assembler; .arch x64; add rcx, 32; cmp rcx, r8; jb =>again);
        }
        dynasm!(assembler; .arch x64; vzeroupper; ret);
        start
    })
}

fn plan(program: &Program) -> Vec<Planned> {
    // What formulas or outputs name counts as read after the last gate.
    let mut next_read = vec![NEVER; program.masks];
    next_read[..program.named_masks].fill(program.gates());
    let gates: Vec<&GateOp> = program.gates_before.iter().chain(&program.gates_after).collect();
    let mut plan = Vec::new();
    for (place, &op) in gates.into_iter().enumerate().rev() {
        let first_read = std::mem::replace(&mut next_read[op.out as usize], NEVER);
        plan.push(Planned { op, first_read, next_reads: op.inputs.map(|mask| next_read[mask as usize]) });
        op.inputs.iter().for_each(|mask| next_read[*mask as usize] = place);
    }
    plan.reverse();
    plan
}

impl Loop<'_> {
    fn gate(&mut self, &Planned { op, next_reads, first_read }: &Planned) {
        // Until this gate has read them, its inputs are the last to give up their registers.
        let inputs = op.inputs.map(|mask| self.load(mask));
        for (register, next_read) in inputs.into_iter().zip(next_reads) {
            self.held[register] =
                self.held[register].filter(|_| next_read != NEVER).map(|held| Held { next_read, ..held });
        }
        let out = self.spare_register();
        self.held[out] = Some(Held { mask: op.out, next_read: first_read, is_in_memory: false });

        let ([a, b, c], out) = (inputs.map(|register| register as u8), out as u8);
        let pair = [op.inputs[0], op.inputs[1]];
        let assembler = &mut *self.assembler;
        if matches!(op.gate, Gate::Parity | Gate::Majority) && self.half_sum.replace(pair) != Some(pair) {
            dynasm!(assembler; .arch x64; vpxor ymm14, Ry(a), Ry(b));
        }
        match op.gate {
            Gate::Not => dynasm!(assembler; .arch x64; vpxor Ry(out), Ry(a), ymm15),
            Gate::And => dynasm!(assembler; .arch x64; vpand Ry(out), Ry(a), Ry(b)),
            Gate::AndNot => dynasm!(assembler; .arch x64; vpandn Ry(out), Ry(b), Ry(a)),
            Gate::Or => dynasm!(assembler; .arch x64; vpor Ry(out), Ry(a), Ry(b)),
            Gate::Xor => dynasm!(assembler; .arch x64; vpxor Ry(out), Ry(a), Ry(b)),
            Gate::Parity => dynasm!(assembler; .arch x64; vpxor Ry(out), ymm14, Ry(c)),
            Gate::Mux => dynasm!(assembler; .arch x64
                ; vpxor ymm13, Ry(b), Ry(c)
                ; vpand ymm13, ymm13, Ry(a)
                ; vpxor Ry(out), ymm13, Ry(c)
            ),
            // Where the first two differ, the third decides.
            Gate::Majority => dynasm!(assembler; .arch x64
                ; vpxor ymm13, Ry(a), Ry(c)
                ; vpand ymm13, ymm13, ymm14
                ; vpxor Ry(out), ymm13, Ry(a)
            ),
        }
        self.half_sum.take_if(|pair| pair.contains(&op.out));
        self.held[usize::from(out)].take_if(|held| held.next_read == NEVER);
    }

    fn load(&mut self, mask: Mask) -> usize {
        for (register, held) in self.held.iter_mut().enumerate() {
            if let Some(held) = held.as_mut().filter(|held| held.mask == mask) {
                held.next_read = 0;
                return register;
            }
        }
        let register = self.spare_register();
        dynasm!(self.assembler; .arch x64; imul rax, rsi, mask as i32; vmovdqu Ry(register as u8), [rcx + rax]);
        self.held[register] = Some(Held { mask, next_read: 0, is_in_memory: true });
        register
    }

    /// An empty one, or else the one that is needed latest.
    fn spare_register(&mut self) -> usize {
        let needed = |register: &usize| self.held[*register].map_or(NEVER, |held| held.next_read);
        let register = (0..REGISTERS).max_by_key(needed).expect("there are registers");
        self.free(register);
        register
    }

    fn free(&mut self, register: usize) {
        if let Some(Held { mask, is_in_memory: false, .. }) = self.held[register].take() {
            dynasm!(self.assembler; .arch x64; imul rax, rsi, mask as i32; vmovdqu [rcx + rax], Ry(register as u8));
        }
    }
}
