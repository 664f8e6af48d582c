//! The rules of a space, compiled. The sweep and the gather path both run this, on a batch of cells at a time.
//!
//! A program works on masks, which have a bit for each cell of the batch. It runs in three stages:
//!
//! 1. Gates work out all that follows from bit planes alone. For rules over a few states, that is everything.
//! 2. Formulas do what needs real numbers, for 64 cells at a time, and skip rules that hold for none of them.
//! 3. More gates put together what the formulas found.

use std::sync::Arc;

use super::layout::{Field, Layout};
use super::native::Native;
use super::obstacle::Obstacle;
use super::operations::{BinaryOp, Gate, Relation, UnaryOp};
use super::sums::Sum;
use crate::engine::state::CohortLayout;
use crate::random::Distribution;
use crate::rules::{Cond, DrawId, Expr, RuleId, Truth};
use crate::value::Time;
use crate::value::bits::Bits;

/// The number of a register that holds a bit for each cell of the batch.
pub type Mask = u32;
/// The number of a register that holds a real for each of 64 cells.
pub type Slot = u32;

/// As many as fit in an instruction without making it larger.
pub const MOST_ADDED: usize = 7;

/// Whose value of a field is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The published value of this neighbour, which is not the cell itself.
    Neighbour(usize),
    /// The cell's own published value.
    Published,
    /// Its computed value, or a variable.
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitInput {
    Constant(bool),
    /// The cells that are to be evaluated.
    Active,
    /// One binary digit of a field's code. `border` is the code beyond an unwrapped border.
    Plane {
        field: Field,
        digit: usize,
        source: Source,
        border: u8,
    },
    /// Whether this neighbour lies beyond an unwrapped border.
    Outside(usize),
    /// One of [`Program::fixed`].
    Fixed(usize),
    /// Whether one of [`Program::clock_conditions`] has this truth.
    Clock(usize, Truth),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RealInput {
    /// `border` holds the bits of a float.
    Field {
        field: Field,
        source: Source,
        border: u64,
    },
    CellIndex,
    /// One of [`Program::clock_values`].
    Clock(usize),
    /// One of [`Program::sums`].
    Sum(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct GateOp {
    pub gate: Gate,
    pub inputs: [Mask; 3],
    pub out: Mask,
}

/// Gates run before the formulas, or after them.
#[derive(Clone, Copy)]
pub enum Stage {
    Before,
    After,
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Slot(Slot),
    Constant(f64),
}

/// An instruction of the formulas. Arithmetic works on an accumulator of 64 reals, which stays in the processor's
/// registers. `lanes` are those of the 64 cells for which the present rule may still fire.
#[derive(Clone, Copy, Debug)]
// A plain tag is the quickest to jump on.
#[repr(u8)]
pub enum Op {
    /// Starts a rule: `lanes` are the cells of `guard` that have no rule yet. Jumps if there are none.
    Begin {
        guard: Mask,
        otherwise: u32,
    },
    /// Keeps only the `lanes` in a mask. Jumps if none are left.
    Require {
        mask: Mask,
        otherwise: u32,
    },
    /// Ends a rule that has fired in `lanes`, and adds them to a mask.
    Finish {
        fired: Option<Mask>,
    },
    /// Runs code that several rules share, unless it has run for these cells.
    Call {
        routine: u32,
    },
    Return,

    Load(Operand),
    Save(Slot),
    Unary(UnaryOp),
    Binary(BinaryOp, Operand),
    /// The commonest cases of that, which save a second jump.
    AddConstant(f64),
    MultiplyByConstant(f64),
    MultiplyBySlot(Slot),
    SubtractSlot(Slot),
    /// Adds these in turn, as in the sum of a neighbourhood. The first `count` slots are in use.
    AddSlots {
        count: u8,
        slots: [Slot; MOST_ADDED],
    },
    /// Takes the operand where the mask is `when`.
    Blend {
        when: bool,
        mask: Mask,
        with: Operand,
    },
    /// By its index among [`Formulas::lookups`].
    Lookup(u32),
    /// The accumulator is the first parameter.
    Draw {
        distribution: Distribution,
        cells: Slot,
        id: DrawId,
        second: Operand,
    },
    Test {
        relation: Relation,
        out: Mask,
        with: Operand,
    },
    Gate(GateOp),

    /// Puts the accumulator into `lanes` of a result, and adds them to its mask.
    Assign {
        result: Slot,
        assigned: Mask,
    },
    /// Writes the accumulator to `lanes` of one of [`Formulas::targets`].
    StoreLanes {
        target: u32,
    },
    /// Writes the accumulator to the cells of a mask, in one of [`Formulas::targets`].
    Store {
        target: u32,
        mask: Mask,
    },
}

/// Where formulas write real numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Field(Field),
    /// The delays that rules have worked out.
    Delay,
}

#[derive(Debug)]
pub struct Lookup {
    /// These spell an index into `values`, lowest digit first.
    pub digits: Vec<Mask>,
    pub values: Vec<f64>,
}

#[derive(Debug, Default)]
pub struct Formulas {
    /// Empty if the rules need no real numbers.
    pub code: Vec<Op>,
    /// Where in the code the rules end, and where each routine starts.
    pub after_rules: u32,
    pub routines: Vec<u32>,
    pub lookups: Vec<Lookup>,
    /// They take the first slots.
    pub inputs: Vec<RealInput>,
    pub slots: usize,
    pub targets: Vec<Target>,
    /// The masks that the code adds to, which must start empty.
    pub accumulated: Vec<Mask>,
}

/// New values for a field.
#[derive(Debug)]
pub struct Write {
    pub field: Field,
    /// The cells that get one.
    pub mask: Mask,
    pub value: Written,
}

#[derive(Debug)]
pub enum Written {
    /// The binary digits of its code.
    Code(Vec<Mask>),
    /// The formulas have stored it in this one of their targets.
    Real(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delay {
    Silent,
    Constant(Time),
    /// It is in [`Target::Delay`].
    Computed,
}

#[derive(Debug)]
pub struct Program {
    pub layout: Layout,
    /// Planes that never change, for zones and coordinates.
    pub fixed: Vec<Bits>,
    /// The parts of rules that read only the time, and so are the same for every cell.
    pub clock_conditions: Vec<Cond>,
    pub clock_values: Vec<Expr>,

    pub sums: Vec<Sum>,
    pub masks: usize,
    /// The first masks are those that formulas and outputs name. The rest only pass bits between gates.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub named_masks: usize,
    pub active: Mask,
    pub inputs: Vec<(Mask, BitInput)>,
    pub gates_before: Vec<GateOp>,
    pub formulas: Formulas,
    pub gates_after: Vec<GateOp>,
    /// The same three stages as machine code.
    pub native: Option<Native>,

    pub writes: Vec<Write>,
    /// The cells that found no rule, or one that only the scalar evaluator can run. Nothing is written for them.
    pub left: Option<Mask>,
    /// The cells with a change on any port.
    pub changed: Mask,
    /// By port, the cells with a change on it; `None` if there can be none.
    pub changed_ports: Vec<Option<Mask>>,
    /// Which rule gave each change, and which ports its entry carries: the masks of a cohort, and what they mean.
    pub entry_masks: Vec<Mask>,
    pub entry_layout: Arc<CohortLayout>,
    /// For each rule of the entry layout.
    pub delays: Vec<Delay>,
    /// The commonest constant delays, each with the cells whose change has it.
    pub by_delay: Vec<(Time, Mask)>,
    /// Empty unless firings are counted.
    pub firings: Vec<(RuleId, Mask)>,
    /// Whether evaluating a cell that is no influencee is sure to do nothing, as long as no entry waits. A sweep then
    /// need not find the influencees.
    pub may_evaluate_all: bool,
    pub obstacles: Vec<Obstacle>,
}

impl Program {
    pub fn has_computed_delay(&self) -> bool {
        self.formulas.targets.contains(&Target::Delay)
    }

    pub fn gates(&self) -> usize {
        self.gates_before.len() + self.gates_after.len()
    }
}
