//! Formulas as one function for 64 cells: jumps and masks here, and the loops between them in [`arithmetic`](super::arithmetic).
//!
//! | Register | Holds |
//! |---|---|
//! | rbx, rbp | These cells' word of the first mask, and the bytes from one mask to the next |
//! | r12, r13 | The slots, and the addresses of the inputs and targets |
//! | r14, r15 | The cells with no rule yet, and the `lanes` of the present rule |
//!
//! After the program's own slots come one for the accumulator between loops, and then the [`Notes`].

use dynasmrt::{AssemblyOffset, DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use indexmap::IndexMap;

use super::Assembler;
use super::arithmetic::is_in_loop;
use crate::engine::kernels::blocks::{self, Block};
use crate::engine::kernels::formulas::Machine;
use crate::engine::kernels::operations::{BinaryOp, Gate};
use crate::engine::kernels::program::{Formulas, GateOp, Mask, Op, Operand, Slot};

pub const BLOCK_BYTES: usize = size_of::<Block>();

/// Where the function keeps what has no register, in bytes from the first slot.
struct Notes {
    active: i32,
    machine: i32,
    /// A byte for each routine.
    has_run: i32,
}

pub struct Writer<'a> {
    pub assembler: &'a mut Assembler,
    pub formulas: &'a Formulas,
    pub tolerance: f64,
    /// Where the accumulator's values are while no loop runs.
    pub parked: Operand,
    /// The words that follow the code.
    tables: IndexMap<Vec<u64>, DynamicLabel, rustc_hash::FxBuildHasher>,
    /// By instruction.
    labels: Vec<DynamicLabel>,
    notes: Notes,
}

/// Returns where the function starts, and how many slots it needs. `None` if they are too many to address.
pub fn assemble(
    assembler: &mut Assembler,
    formulas: &Formulas,
    tolerance: f64,
) -> Option<(AssemblyOffset, usize)> {
    let start = assembler.offset();
    let slots = formulas.slots + 2 + formulas.routines.len().div_ceil(BLOCK_BYTES);
    i32::try_from(slots * BLOCK_BYTES).ok()?;
    let active = ((formulas.slots + 1) * BLOCK_BYTES) as i32;
    let notes = Notes { active, machine: active + 8, has_run: active + 32 };
    let labels = formulas.code.iter().map(|_| assembler.new_dynamic_label()).collect();
    let parked = Operand::Constant(0.0);
    let mut writer =
        Writer { assembler, formulas, tolerance, parked, tables: IndexMap::default(), labels, notes };
    writer.enter();
    writer.body();
    writer.append_tables();
    Some((start, slots))
}

impl Writer<'_> {
    fn enter(&mut self) {
        dynasm!(self.assembler; .arch x64
            ; push rbx; push rbp; push r12; push r13; push r14; push r15
            ; mov r14, rdi; mov r15, rdi; mov rbx, rsi; mov rbp, rdx; mov r12, rcx; mov r13, r8
            ; mov [r12 + self.notes.active], rdi
            ; mov [r12 + self.notes.machine], r9
            ; vpxor xmm0, xmm0, xmm0
        );
        for first in (0..self.formulas.routines.len() as i32).step_by(32) {
            dynasm!(self.assembler; .arch x64; vmovdqu [r12 + self.notes.has_run + first], ymm0);
        }
        if let Some(&rules) = self.labels.first() {
            dynasm!(self.assembler; .arch x64; call =>rules);
        }
        dynasm!(self.assembler; .arch x64; vzeroupper; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);
    }

    fn body(&mut self) {
        let mut place = 0;
        while let Some(&op) = self.formulas.code.get(place) {
            dynasm!(self.assembler; .arch x64; =>self.labels[place]);
            if is_in_loop(&op) {
                place = self.vector_loop(place);
            } else {
                self.instruction(place, op);
                place += 1;
            }
        }
    }

    fn instruction(&mut self, place: usize, op: Op) {
        match op {
            Op::Begin { guard, otherwise } => {
                dynasm!(self.assembler; .arch x64; mov r15, r14);
                self.instruction(place, Op::Require { mask: guard, otherwise });
            }
            Op::Require { mask, otherwise } => {
                self.find_mask(mask);
                dynasm!(self.assembler; .arch x64; and r15, [rbx + rdx]; jz =>self.labels[otherwise as usize]);
            }
            Op::Finish { fired } => {
                if let Some(fired) = fired {
                    self.find_mask(fired);
                    dynasm!(self.assembler; .arch x64; mov [rbx + rdx], r15);
                }
                dynasm!(self.assembler; .arch x64; andn r14, r15, r14; jz =>self.labels[self.formulas.after_rules as usize]);
            }
            // The push keeps the stack aligned, as a call into Rust needs it.
            Op::Call { routine } => dynasm!(self.assembler; .arch x64
                ; cmp BYTE [r12 + self.notes.has_run + routine as i32], 0
                ; jne >done
                ; mov BYTE [r12 + self.notes.has_run + routine as i32], 1
                ; push rax
                ; call =>self.labels[self.formulas.routines[routine as usize] as usize]
                ; pop rax
                ; done:
            ),
            Op::Return => dynasm!(self.assembler; .arch x64; ret),
            Op::Gate(gate) => self.gate(gate),
            Op::Binary(_, second) => self.call_rust(place, second, second),
            Op::Draw { second, cells, .. } => self.call_rust(place, second, Operand::Slot(cells)),
            _ => self.call_rust(place, self.parked, self.parked),
        }
    }

    pub fn gate(&mut self, GateOp { gate, inputs: [a, b, c], out }: GateOp) {
        dynasm!(self.assembler; .arch x64
            ; imul rax, rbp, a as i32; mov rax, [rbx + rax]
            ; imul rsi, rbp, b as i32; mov rsi, [rbx + rsi]
            ; imul rdi, rbp, c as i32; mov rdi, [rbx + rdi]
        );
        match gate {
            Gate::Not => dynasm!(self.assembler; .arch x64; not rax),
            Gate::And => dynasm!(self.assembler; .arch x64; and rax, rsi),
            Gate::AndNot => dynasm!(self.assembler; .arch x64; andn rax, rsi, rax),
            Gate::Or => dynasm!(self.assembler; .arch x64; or rax, rsi),
            Gate::Xor => dynasm!(self.assembler; .arch x64; xor rax, rsi),
            Gate::Mux => dynasm!(self.assembler; .arch x64; xor rsi, rdi; and rax, rsi; xor rax, rdi),
            Gate::Parity => dynasm!(self.assembler; .arch x64; xor rax, rsi; xor rax, rdi),
            Gate::Majority => {
                dynasm!(self.assembler; .arch x64; xor rsi, rax; xor rdi, rax; and rsi, rdi; xor rax, rsi)
            }
        }
        self.find_mask(out);
        dynasm!(self.assembler; .arch x64; mov [rbx + rdx], rax);
    }

    /// Has [`by_lane`] do this instruction. It leaves the accumulator in its own slot.
    fn call_rust(&mut self, place: usize, second: Operand, cells: Operand) {
        dynasm!(self.assembler; .arch x64; xor ecx, ecx);
        self.find(cells);
        dynasm!(self.assembler; .arch x64; mov r9, rax);
        self.find(second);
        dynasm!(self.assembler; .arch x64; mov r8, rax);
        self.find(self.parked);
        dynasm!(self.assembler; .arch x64; mov rcx, rax; mov rdi, [r12 + self.notes.machine]; mov esi, place as i32);
        // A routine also serves later rules.
        if self.formulas.routines.first().is_some_and(|first| place >= *first as usize) {
            dynasm!(self.assembler; .arch x64; mov rdx, r14);
        } else if place >= self.formulas.after_rules as usize {
            dynasm!(self.assembler; .arch x64; mov rdx, [r12 + self.notes.active]);
        } else {
            dynasm!(self.assembler; .arch x64; mov rdx, r15);
        }
        dynasm!(self.assembler; .arch x64; vzeroupper; mov rax, QWORD by_lane as *const () as i64; call rax);
        self.parked = Operand::Slot(self.own_slot());
    }

    pub fn own_slot(&self) -> Slot {
        self.formulas.slots as Slot
    }

    /// Puts the mask at `[rbx + rdx]`.
    pub fn find_mask(&mut self, mask: Mask) {
        dynasm!(self.assembler; .arch x64; imul rdx, rbp, mask as i32);
    }

    /// Points rax at the operand, `rcx` bytes into its block. Returns the bytes from one vector of it to the next.
    pub fn find(&mut self, operand: Operand) -> i8 {
        match operand {
            Operand::Constant(constant) => {
                let table = self.splat(constant.to_bits());
                dynasm!(self.assembler; .arch x64; lea rax, [=>table]);
                return 0;
            }
            Operand::Slot(slot) if (slot as usize) < self.formulas.inputs.len() => {
                self.find_address(slot as usize)
            }
            Operand::Slot(slot) => {
                dynasm!(self.assembler; .arch x64; lea rax, [r12 + rcx + slot as i32 * BLOCK_BYTES as i32])
            }
        }
        32
    }

    /// The same for one of the addresses.
    pub fn find_address(&mut self, index: usize) {
        dynasm!(self.assembler; .arch x64; mov rax, [r13 + 8 * index as i32]; add rax, rcx);
    }

    pub fn splat(&mut self, word: u64) -> DynamicLabel {
        self.table(vec![word; 4])
    }

    pub fn table(&mut self, words: Vec<u64>) -> DynamicLabel {
        *self.tables.entry(words).or_insert_with(|| self.assembler.new_dynamic_label())
    }

    fn append_tables(self) {
        for (words, label) in self.tables {
            dynasm!(self.assembler; .arch x64; .align 32; =>label);
            words.into_iter().for_each(|word| self.assembler.push_u64(word));
        }
    }
}

/// The instructions that have no vector form.
///
/// # Safety
/// `values` is the accumulator's own slot, and the others are blocks wherever the instruction names a slot.
unsafe extern "sysv64" fn by_lane(
    machine: &Machine,
    place: usize,
    needed: u64,
    values: *mut Block,
    second: *const Block,
    cells: *const Block,
) {
    let values = unsafe { &mut *values };
    let block = |operand: Operand| match operand {
        Operand::Slot(_) => unsafe { *second },
        Operand::Constant(constant) => [constant; _],
    };
    match machine.formulas.code[place] {
        Op::Unary(op) => blocks::unary_by_lane(op, values, needed),
        Op::Binary(BinaryOp::Function(function), second) => {
            blocks::binary_by_lane(machine.level, function, values, &block(second), needed)
        }
        Op::Draw { id, distribution, second, .. } => {
            machine.draw(id, distribution, values, &block(second), unsafe { &*cells }, needed)
        }
        _ => unreachable!("the rest are done in loops"),
    }
}
