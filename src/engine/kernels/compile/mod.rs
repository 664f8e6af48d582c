//! Compiles the rules of a space to a [`Program`].
//!
//! 1. [`expressions`], [`steps`] and [`outputs`] put the rules on a [`graph`], with the help of [`numbers`] and
//!    [`values`]. [`growth`] finds which fields hold only a few values, and so can be bit planes.
//! 2. [`formulas`] and [`registers`] turn the graph into code and gates.

mod expressions;
mod formulas;
mod graph;
mod growth;
mod numbers;
mod offsets;
mod outputs;
mod registers;
mod steps;
mod values;

use std::sync::Arc;

pub use self::expressions::{Dependence, dependence};
use self::expressions::{FixedPlane, Translator};
use self::formulas::Emitter;
use self::graph::{Bit, FALSE};
use self::outputs::{OutputBuilder, Outputs, Quantum};
use self::registers::Masks;
use self::steps::Steps;
use super::layout::{Field, Kind, Layout};
use super::obstacle::Obstacle;
use super::program::{BitInput, Delay, Op, Program, Target, Write, Written};
use crate::engine::options::Options;
use crate::engine::state::SpaceState;
use crate::model::Space;
use crate::value::bits::Bits;

/// Finding the values of a counter takes one translation for each. This much work is always worth it.
const ALWAYS_AFFORDABLE: usize = 1 << 15;

/// A program for the columns as they are, or for a wider layout that must be imposed on them.
pub fn compile(space: &Space, options: &Options, state: &SpaceState) -> Result<Program, Obstacle> {
    let mut layout = Layout::of(state).map_err(Obstacle::MixedTuples)?;
    let quantum = match (state.quantum, options.dynamic_quantum) {
        (None, _) => Quantum::None,
        (Some(quantum), None) => Quantum::Fixed(quantum),
        (Some(_), Some(dynamic)) => Quantum::Dynamic(dynamic),
    };
    if let (Quantum::Dynamic(_), Some(quanta)) = (quantum, layout.0.last_mut()) {
        quanta[0] = Kind::Real;
    }
    let mut work = 0;
    loop {
        let mut translator = Translator::new(space, &layout, options.tolerance);
        let steps = translator.steps();
        let mut grown = layout.clone();
        let gives_up = work > ALWAYS_AFFORDABLE + space.lattice.cells() / 2;
        if !growth::grow(&mut grown, &mut translator.graph, &steps.steps, gives_up) {
            return Ok(assemble(translator, steps, quantum, options));
        }
        work += translator.graph.work;
        layout = grown;
    }
}

fn assemble(mut translator: Translator, steps: Steps, quantum: Quantum, options: &Options) -> Program {
    let Steps { mut steps, left, mut obstacles } = steps;
    let (outputs, changed) = OutputBuilder::build(&mut translator, &mut steps, quantum);
    obstacles.extend(obstacles_in(&outputs));
    let Translator { space, layout, mut graph, fixed, clock_conditions, clock_values, sums, .. } = translator;
    let (active, left) = (graph.input(BitInput::Active), graph.any(left));

    let mut masks = Masks::default();
    let formulas =
        Emitter::emit(&mut graph, &mut masks, &steps, &outputs.tested_changes, &outputs.real_writes);

    let mut read_afterwards = Vec::new();
    let mut output = |bit: Bit| {
        read_afterwards.push(bit);
        masks.reserve(bit)
    };
    let mut writes = Vec::new();
    for write in &outputs.code_writes {
        let value = Written::Code(write.digits.iter().copied().map(&mut output).collect());
        writes.push(Write { field: write.field, mask: output(write.mask), value });
    }
    for (index, write) in outputs.real_writes.iter().enumerate() {
        if let Target::Field(field) = write.target {
            writes.push(Write { field, mask: output(write.mask), value: Written::Real(index) });
        }
    }
    let counted = steps.iter().filter(|step| options.count_firings && step.effect.is_some());
    let firings = counted.map(|step| (step.rule, output(step.fired))).collect();
    let entry_masks = outputs.entry_masks.iter().copied().map(&mut output).collect();
    let by_delay = outputs.by_delay.iter().map(|(delay, bit)| (*delay, output(*bit))).collect();
    let (active, changed) = (output(active), output(changed));
    let mut unless_empty = |bit: Bit| if bit == FALSE { None } else { Some(output(bit)) };
    let changed_ports = outputs.changed_ports.iter().copied().map(&mut unless_empty).collect();
    let left = unless_empty(left);

    // A sweep meets the fields in this order.
    writes.sort_by_key(|write| write.field);

    let named_masks = masks.count();
    let circuit = masks.into_circuit(&graph, &read_afterwards);
    // A cell that hears itself is evaluated again after each of its changes, until its rules leave it as it is. If
    // they read nothing but neighbours, they will go on doing so until one of those changes.
    let hears_only_neighbours = space.neighbours.iter().any(|offset| offset.is_origin())
        && space.cell_inputs.is_empty()
        && clock_conditions.is_empty()
        && clock_values.is_empty()
        && !formulas.code.iter().any(|op| matches!(op, Op::Draw { .. }));
    let writes_only_ports = writes.iter().all(|write| write.field.holder < space.ports.len());
    Program {
        may_evaluate_all: hears_only_neighbours
            && writes_only_ports
            && left.is_none()
            && !options.count_firings,
        layout: layout.clone(),
        fixed: fixed.into_iter().map(|plane| draw_plane(space, plane)).collect(),
        clock_conditions,
        clock_values,
        sums,
        masks: circuit.masks,
        named_masks,
        native: None,
        active,
        inputs: circuit.inputs,
        gates_before: circuit.gates_before,
        formulas,
        gates_after: circuit.gates_after,
        writes,
        left,
        changed,
        changed_ports,
        entry_masks,
        entry_layout: Arc::new(outputs.entry_layout),
        delays: outputs.delays,
        by_delay,
        firings,
        obstacles,
    }
}

fn obstacles_in(outputs: &Outputs) -> Vec<Obstacle> {
    let mut obstacles = Vec::new();
    match outputs.delays.iter().position(|delay| *delay == Delay::Computed) {
        Some(place) => obstacles.push(Obstacle::ComputedDelay(outputs.entry_layout.rules[place])),
        None if outputs.by_delay.len() > 1 => obstacles.push(Obstacle::SeveralDelays),
        None => {}
    }
    for write in &outputs.real_writes {
        if let Target::Field(Field { holder, .. }) = write.target {
            obstacles.push(Obstacle::ManyValues(holder));
        }
    }
    obstacles.dedup();
    obstacles
}

fn draw_plane(space: &Space, plane: FixedPlane) -> Bits {
    let cells = space.lattice.cells();
    let mut bits = Bits::zeros(cells);
    match plane {
        FixedPlane::Zone { digit } => {
            (0..cells).for_each(|cell| bits.set(cell, space.section_of(cell).0 >> digit & 1 == 1));
        }
        FixedPlane::Coordinate { axis, digit } => {
            let (stride, size) = (space.lattice.stride(axis), space.lattice.size[axis]);
            (0..cells).for_each(|cell| bits.set(cell, (cell / stride % size) >> digit & 1 == 1));
        }
    }
    bits
}
