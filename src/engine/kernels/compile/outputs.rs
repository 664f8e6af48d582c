//! Puts on the graph what follows from the rule that fired: which results are changes, and what their entries carry.
//! It mirrors `SpaceState::changes` and `SpaceState::enqueue`.

use super::expressions::Translator;
use super::graph::{Bit, FALSE, Node, Real, TRUE};
use super::numbers::{Number, Table};
use super::steps::{Sink, Step};
use crate::engine::kernels::layout::{Field, Kind};
use crate::engine::kernels::operations::{BinaryOp, Relation, UnaryOp};
use crate::engine::kernels::program::{Delay, Source, Target};
use crate::engine::options::DynamicQuantum;
use crate::engine::state::{Carried, CohortLayout, differs};
use crate::rules::{Binary, DelayKind};
use crate::value::bits::bits_for;
use crate::value::{Column, Time};

/// A sweep keeps a mask for this many delays, to find the commonest of a round among them.
const MOST_DELAY_MASKS: usize = 4;

#[derive(Clone, Copy)]
pub enum Quantum {
    None,
    Fixed(f64),
    Dynamic(DynamicQuantum),
}

pub struct CodeWrite {
    pub field: Field,
    pub mask: Bit,
    pub digits: Vec<Bit>,
}

pub struct RealWrite {
    pub target: Target,
    pub mask: Bit,
    /// `None` if each step stores its own.
    pub value: Option<Real>,
}

/// These have the meanings of the fields of `Program`.
#[derive(Default)]
pub struct Outputs {
    pub code_writes: Vec<CodeWrite>,
    pub real_writes: Vec<RealWrite>,
    pub changed_ports: Vec<Bit>,
    /// Those of `changed_ports` that may rest on tests of reals, which the formulas must then make.
    pub tested_changes: Vec<Bit>,
    pub entry_masks: Vec<Bit>,
    pub entry_layout: CohortLayout,
    pub delays: Vec<Delay>,
    pub by_delay: Vec<(Time, Bit)>,
    /// How many real results the steps give.
    pub real_results: usize,
}

/// What the rule that fired gave to one port.
struct Given {
    /// The cells whose rule gave it anything.
    assigned: Bit,
    /// By part.
    fields: Vec<Number>,
}

pub struct OutputBuilder<'t, 'a> {
    translator: &'t mut Translator<'a>,
    steps: &'t mut [Step],
    quantum: Quantum,
    outputs: Outputs,
}

impl<'t, 'a> OutputBuilder<'t, 'a> {
    /// Returns the outputs, and the cells with a change on any port.
    pub fn build(
        translator: &'t mut Translator<'a>,
        steps: &'t mut [Step],
        quantum: Quantum,
    ) -> (Outputs, Bit) {
        let space = translator.space;
        let mut builder = Self { translator, steps, quantum, outputs: Outputs::default() };
        for port in 0..space.ports.len() {
            let mut changed = FALSE;
            if let Some(given) = builder.given(port) {
                changed = builder.changed(port, &given);
                builder.write(port, changed, &given.fields);
            }
            builder.outputs.changed_ports.push(changed);
        }
        for variable in 0..space.variables.len() {
            builder.write_variable(space.ports.len() + variable);
        }
        let changed = builder.translator.graph.any(builder.outputs.changed_ports.iter().copied());
        builder.adapt_quantum(changed);
        builder.describe_entries(changed);
        (builder.outputs, changed)
    }

    /// The steps that give the holder a value.
    fn givers(&self, holder: usize) -> Vec<usize> {
        let gives =
            |step: &Step| step.effect.as_ref().is_some_and(|effect| effect.values.contains_key(&holder));
        (0..self.steps.len()).filter(|step| gives(&self.steps[*step])).collect()
    }

    fn any_fired(&mut self, steps: &[usize]) -> Bit {
        self.translator.graph.any(steps.iter().map(|step| self.steps[*step].fired))
    }

    /// Where the step that fired passes `test`, given that it is one of `steps`.
    fn fired_where(&mut self, steps: &[usize], test: impl Fn(usize, &Step) -> bool) -> Bit {
        let passing = steps.iter().enumerate().filter(|(place, step)| test(*place, &self.steps[**step]));
        let passing: Vec<usize> = passing.map(|(_, step)| *step).collect();
        if !passing.is_empty() && passing.len() == steps.len() { TRUE } else { self.any_fired(&passing) }
    }

    fn given(&mut self, holder: usize) -> Option<Given> {
        let givers = self.givers(holder);
        if givers.is_empty() {
            return None;
        }
        let kinds = &self.translator.layout.0[holder];
        let mut given = Given { assigned: self.any_fired(&givers), fields: vec![] };
        for (part, kind) in kinds.iter().enumerate() {
            let values = self.values_of(&givers, Field { holder, part });
            given.fields.push(match kind {
                Kind::Few(dictionary) => Number::Table(self.merge_codes(&values, dictionary)),
                Kind::Real => {
                    let (assigned, result) = self.merge_reals(&values);
                    given.assigned = assigned;
                    Number::Real(result)
                }
            });
        }
        Some(given)
    }

    /// What each of `givers` gives to the field.
    fn values_of(&self, givers: &[usize], field: Field) -> Vec<(usize, Number)> {
        let parts = self.translator.layout.0[field.holder].len();
        let value_of =
            |step: &Step| Some(step.effect.as_ref()?.values[&field.holder].part(field.part, parts));
        givers.iter().filter_map(|step| Some((*step, value_of(&self.steps[*step])?))).collect()
    }

    fn write_variable(&mut self, holder: usize) {
        let givers = self.givers(holder);
        if givers.is_empty() {
            return;
        }
        let mask = self.any_fired(&givers);
        for (part, kind) in self.translator.layout.0[holder].iter().enumerate() {
            let field = Field { holder, part };
            let values = self.values_of(&givers, field);
            match kind {
                Kind::Few(dictionary) => {
                    let digits = self.merge_codes(&values, dictionary).bits.to_vec();
                    self.outputs.code_writes.push(CodeWrite { field, mask, digits });
                }
                Kind::Real => self.store_in_steps(Target::Field(field), mask, &values),
            }
        }
    }

    /// Formulas read variables from copies, so a step can store one without changing what later code reads.
    fn store_in_steps(&mut self, target: Target, mask: Bit, values: &[(usize, Number)]) {
        let sink = Sink::Target(self.outputs.real_writes.len());
        for (step, value) in values {
            self.steps[*step].real_results.push((sink, self.translator.graph.real(value)));
        }
        self.outputs.real_writes.push(RealWrite { target, mask, value: None });
    }

    /// In each cell, the value of the step that fired there.
    fn merge_codes(&mut self, values: &[(usize, Number)], dictionary: &[f64]) -> Table {
        let graph = &mut self.translator.graph;
        let mut merged = vec![FALSE; bits_for(dictionary.len())];
        for (step, value) in values {
            let Number::Table(table) = value else {
                unreachable!("a field that is given reals has become real")
            };
            let step = &mut self.steps[*step];
            for (merged, digit) in merged.iter_mut().zip(graph.encode(table, dictionary)) {
                if graph.needs_reals(digit) {
                    step.bit_results.push(digit);
                }
                let set_here = graph.and(step.fired, digit);
                *merged = graph.or(*merged, set_here);
            }
        }
        Table::coded(&merged, dictionary)
    }

    /// The same for reals. Also gives the cells in which one of the steps fired.
    fn merge_reals(&mut self, values: &[(usize, Number)]) -> (Bit, Real) {
        let graph = &mut self.translator.graph;
        let result = self.outputs.real_results;
        self.outputs.real_results += 1;
        for (step, value) in values {
            self.steps[*step].real_results.push((Sink::Result(result), graph.real(value)));
        }
        (Bit(graph.add(Node::Assigned(result))), Real(graph.add(Node::Result(result))))
    }

    /// The cells for which the value given to a port is a change.
    fn changed(&mut self, port: usize, given: &Given) -> Bit {
        let space = self.translator.space;
        let uses_computed = |_, step: &Step| space.compares_with_computed(space.rules.rule(step.rule).kind);
        let with_computed = self.fired_where(&self.givers(port), uses_computed);
        let mut differences = Vec::new();
        let mut tests_values = false;
        for (part, result) in given.fields.iter().enumerate() {
            let field = Field { holder: port, part };
            // That part only tells tuples from numbers, so neither the tolerance nor a quantum applies.
            let is_flag = given.fields.len() > 1 && part == Column::IS_TUPLE;
            let [from_computed, from_published] = [Source::Own, Source::Published].map(|source| {
                let before = self.translator.read_field(field, source);
                self.codes_differ(field, is_flag, result, &before).unwrap_or_else(|| {
                    tests_values = true;
                    self.values_differ(is_flag, result, &before)
                })
            });
            differences.push(self.translator.graph.mux(with_computed, from_computed, from_published));
        }
        let graph = &mut self.translator.graph;
        let differs = graph.any(differences);
        let changed = graph.and(given.assigned, differs);
        if tests_values && graph.needs_reals(changed) {
            self.outputs.tested_changes.push(changed);
        }
        changed
    }

    /// `None` unless a change of code is always a change of value.
    fn codes_differ(&mut self, field: Field, is_flag: bool, result: &Number, before: &Number) -> Option<Bit> {
        let (kind, graph) = (self.translator.layout.kind(field), &mut self.translator.graph);
        let (Kind::Few(dictionary), Number::Table(result), Number::Table(before)) = (kind, result, before)
        else {
            return None;
        };
        if !is_flag && !are_all_different(dictionary, self.quantum, graph.tolerance) {
            return None;
        }
        let digits = result.bits.iter().zip(before.bits.iter());
        let flipped: Vec<Bit> = digits.map(|(new, old)| graph.xor(*new, *old)).collect();
        Some(graph.any(flipped))
    }

    fn values_differ(&mut self, is_flag: bool, result: &Number, before: &Number) -> Bit {
        let (quantum, graph) = (self.quantum(), &mut self.translator.graph);
        let mut same =
            graph.test(if is_flag { Relation::Identical } else { Relation::Equal }, result, before);
        if let (Some(quantum), false) = (quantum, is_flag) {
            let [new_level, old_level] = [result, before].map(|value| {
                let quanta = graph.binary(BinaryOp::Divide, value, &quantum);
                graph.unary(UnaryOp::Truncate, &quanta)
            });
            let same_level = graph.test(Relation::Identical, &new_level, &old_level);
            same = graph.or(same, same_level);
        }
        graph.not(same)
    }

    fn quantum_field(&self) -> Field {
        Field { holder: self.translator.layout.0.len() - 1, part: 0 }
    }

    fn quantum(&mut self) -> Option<Number> {
        match self.quantum {
            Quantum::None => None,
            Quantum::Fixed(quantum) => Some(Number::constant(quantum)),
            Quantum::Dynamic(_) => Some(self.translator.read_field(self.quantum_field(), Source::Own)),
        }
    }

    fn write(&mut self, holder: usize, mask: Bit, fields: &[Number]) {
        for (part, value) in fields.iter().enumerate() {
            let field = Field { holder, part };
            match value {
                _ if mask == FALSE => {}
                Number::Table(table) => {
                    self.outputs.code_writes.push(CodeWrite { field, mask, digits: table.bits.to_vec() });
                }
                Number::Real(value) => {
                    self.outputs.real_writes.push(RealWrite {
                        target: Target::Field(field),
                        mask,
                        value: Some(*value),
                    });
                }
            }
        }
    }

    fn adapt_quantum(&mut self, changed: Bit) {
        let (Quantum::Dynamic(dynamic), Some(quantum)) = (self.quantum, self.quantum()) else { return };
        let with_effect: Vec<usize> =
            (0..self.steps.len()).filter(|step| self.steps[*step].effect.is_some()).collect();
        let mask = self.any_fired(&with_effect);
        let graph = &mut self.translator.graph;
        let (after_change, after_no_change) =
            (Number::constant(dynamic.after_change), Number::constant(dynamic.after_no_change));
        let factor = graph.select(changed, &after_change, &after_no_change);
        let mut next = graph.binary(BinaryOp::Multiply, &quantum, &factor);
        next =
            graph.binary(BinaryOp::Function(Binary::Max), &next, &Number::constant(DynamicQuantum::SMALLEST));
        next =
            graph.binary(BinaryOp::Function(Binary::Min), &next, &Number::constant(DynamicQuantum::LARGEST));
        self.write(self.quantum_field().holder, mask, &[next]);
    }

    /// For each changed cell: its rule, its delay, and the ports that its entry carries.
    fn describe_entries(&mut self, changed: Bit) {
        let space = self.translator.space;
        let mut changers: Vec<usize> = (0..space.ports.len()).flat_map(|port| self.givers(port)).collect();
        changers.sort_unstable();
        changers.dedup();
        let effects = || changers.iter().filter_map(|step| Some((*step, self.steps[*step].effect.as_ref()?)));
        self.outputs.delays = effects().map(|(_, effect)| effect.delay).collect();
        let computed_delays: Vec<(usize, Number)> =
            effects().filter_map(|(step, effect)| Some((step, effect.computed_delay.clone()?))).collect();
        if !computed_delays.is_empty() {
            self.store_in_steps(Target::Delay, changed, &computed_delays);
        }

        self.outputs.entry_layout.rules = changers.iter().map(|step| self.steps[*step].rule).collect();
        self.outputs.entry_layout.rule_digits = bits_for(changers.len());
        for digit in 0..bits_for(changers.len()) {
            let has_digit = self.fired_where(&changers, |place, _| place >> digit & 1 == 1);
            self.outputs.entry_masks.push(has_digit);
        }

        let inertial =
            self.fired_where(&changers, |_, step| space.rules.rule(step.rule).kind == DelayKind::Inertial);
        for port in 0..space.ports.len() {
            let carriers = self.translator.graph.or(self.outputs.changed_ports[port], inertial);
            self.outputs.entry_layout.ports.push(match carriers {
                FALSE => Carried::ByNone,
                _ if carriers == TRUE || carriers == changed => Carried::ByAll,
                _ => {
                    self.outputs.entry_masks.push(carriers);
                    Carried::By(self.outputs.entry_masks.len() - 1)
                }
            });
        }

        let delays = self.outputs.delays.clone();
        for delay in commonest_delays(&delays) {
            let has_delay = self.fired_where(&changers, |place, _| delays[place] == Delay::Constant(delay));
            self.outputs.by_delay.push((delay, self.translator.graph.and(changed, has_delay)));
        }
    }
}

/// Whether a change of code is always a change of value.
fn are_all_different(dictionary: &[f64], quantum: Quantum, tolerance: f64) -> bool {
    let quantum = match quantum {
        Quantum::None => None,
        Quantum::Fixed(quantum) => Some(quantum),
        Quantum::Dynamic(_) => return false,
    };
    let differs_from_earlier = |code: usize| {
        dictionary[..code].iter().all(|earlier| differs(dictionary[code], *earlier, quantum, tolerance))
    };
    (0..dictionary.len()).all(differs_from_earlier)
}

/// The constant delays that the most rules have.
fn commonest_delays(delays: &[Delay]) -> Vec<Time> {
    let mut rules_with = std::collections::BTreeMap::<Time, usize>::new();
    for delay in delays {
        if let Delay::Constant(delay) = delay {
            *rules_with.entry(*delay).or_default() += 1;
        }
    }
    let mut distinct: Vec<Time> = rules_with.keys().copied().collect();
    distinct.sort_by_key(|delay| std::cmp::Reverse(rules_with[delay]));
    distinct.truncate(MOST_DELAY_MASKS);
    distinct
}
