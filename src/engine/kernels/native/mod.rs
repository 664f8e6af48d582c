//! A program as machine code, for x86 processors with AVX2. Anywhere else it is interpreted, with the same results.
//!
//! An interpreter passes every value through memory. This code keeps them in the processor's registers.

// dynasm converts the number of every register.
#![allow(clippy::useless_conversion)]

mod arithmetic;
mod formulas;
mod gates;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{AssemblyOffset, VecAssembler};
use fearless_simd::Level;
use memmap2::{Mmap, MmapMut};

use super::blocks::Block;
use super::formulas::{Cells, Machine, RealRegisters};
use super::masks::{MaskRegisters, MaskWords};
use super::program::{Program, Stage};

type Assembler = VecAssembler<X64Relocation>;

/// Takes the first mask, and the bytes from one mask to the next.
type Gates = unsafe extern "sysv64" fn(*mut u64, usize);
/// Takes the active cells, their word of the first mask, the same stride, the slots, and the addresses of their blocks.
type Formulas = unsafe extern "sysv64" fn(u64, *mut u64, usize, *mut Block, *const usize, &Machine);

#[derive(Debug)]
pub struct Native {
    code: Mmap,
    gates: [AssemblyOffset; 2],
    formulas: AssemblyOffset,
    /// How many of each the code may touch.
    masks: usize,
    inputs: usize,
    targets: usize,
    pub slots: usize,
}

impl Native {
    /// `None` if the processor is too old, or the system lets no program make code.
    pub fn compile(program: &Program, level: Level, tolerance: f64) -> Option<Self> {
        level.as_avx2()?;
        let mut assembler = Assembler::new(0);
        let gates = gates::assemble(&mut assembler, program);
        let (formulas, slots) = formulas::assemble(&mut assembler, &program.formulas, tolerance)?;
        let bytes = assembler.finalize().ok()?;
        let mut code = MmapMut::map_anon(bytes.len()).ok()?;
        code.copy_from_slice(&bytes);
        let (inputs, targets) = (program.formulas.inputs.len(), program.formulas.targets.len());
        Some(Self {
            code: code.make_exec().ok()?,
            gates,
            formulas,
            masks: program.masks,
            inputs,
            targets,
            slots,
        })
    }

    pub fn run_gates(&self, stage: Stage, registers: &mut MaskRegisters) {
        let MaskWords { from_word: words, stride } = registers.word(0);
        assert!(words.len() >= self.masks * stride && stride > 0 && stride.is_multiple_of(4));
        // SAFETY: a function of this type starts there, and touches only the masks that have just been counted.
        unsafe {
            let gates: Gates = std::mem::transmute(self.code.as_ptr().add(self.gates[stage as usize].0));
            gates(words.as_mut_ptr(), 8 * stride);
        }
    }

    #[inline(always)]
    pub fn run_formulas(&self, machine: &Machine, registers: &mut RealRegisters, cells: Cells) {
        let Cells { active, masks, views, destinations, block } = cells;
        let MaskWords { from_word: words, stride } = masks;
        let slots: &mut [Block] = registers.slots.as_chunks_mut().0;
        assert!(words.len() > (self.masks - 1) * stride && slots.len() >= self.slots);
        let slots = slots.as_mut_ptr();

        // Each input's block, and then for each target the block to write and the one with its old values.
        let (inputs, targets) =
            registers.addresses[..self.inputs + 2 * self.targets].split_at_mut(self.inputs);
        for (slot, address) in inputs.iter_mut().enumerate() {
            *address = views
                .get(slot)
                .map_or(slots.wrapping_add(slot).cast_const(), std::ptr::from_ref)
                .expose_provenance();
        }
        for (pair, destination) in targets.as_chunks_mut().0.iter_mut().zip(&mut destinations[..self.targets])
        {
            let written = std::ptr::from_mut(&mut destination.blocks[block]).expose_provenance();
            *pair =
                [written, destination.base.map_or(written, |base| base[block].as_ptr().expose_provenance())];
        }
        // SAFETY: a function of this type starts there. It touches only those masks, slots and blocks, all borrowed here.
        unsafe {
            let formulas: Formulas = std::mem::transmute(self.code.as_ptr().add(self.formulas.0));
            formulas(active, words.as_mut_ptr(), 8 * stride, slots, registers.addresses.as_ptr(), machine);
        }
    }
}
