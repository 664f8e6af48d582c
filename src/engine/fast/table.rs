//! The outcome for every neighbourhood, where cells hold a few values and rules read only neighbours and counts.

use rustc_hash::FxHashMap;

use super::Compiled;
use super::lanes::{Job, LANES, Lanes, Source};
use super::program::{Input, NumberOp, Program};
use crate::model::Space;
use crate::random::Key;
use crate::rules::RuleId;
use crate::value::{Column, Time, equal_within};

/// A table is built only if that costs no more than a few rounds of its space.
const KEYS_PER_CELL: usize = 4;
const ALWAYS_AFFORDABLE: usize = 1 << 10;
const MOST_KEYS: usize = 1 << 21;

/// One digit of a key.
#[derive(Clone, Debug, PartialEq)]
pub enum Feature {
    /// The code of this neighbour.
    Neighbour(usize),
    /// How many neighbours hold the value with these bits.
    Count(u64),
}

#[derive(Clone, Debug)]
pub struct Digit {
    pub feature: Feature,
    pub weight: u32,
    base: u32,
    /// For a count, the codes that it counts.
    pub codes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outcome {
    pub rule: RuleId,
    pub code: u8,
    /// `None` for `silent`.
    pub delay: Option<Time>,
}

#[derive(Debug)]
pub struct Table {
    /// What each code stands for. No rule gives any other value.
    pub values: Vec<f64>,
    pub border: u8,
    pub digits: Vec<Digit>,
    /// By section, the first of its keys.
    pub section_starts: Vec<u32>,
    /// By neighbour and then code, what it adds to a key.
    pub weights: Vec<u32>,
    /// By key, an index into `outcomes`.
    pub entries: Vec<u8>,
    /// The first is `None`: a cell that gets it is left to the scalar evaluator.
    pub outcomes: Vec<Option<Outcome>>,
    /// If nearly all keys have one entry: that entry, and the other keys.
    pub exceptions: Option<(u8, Vec<u16>)>,
}

impl Table {
    /// `values` are what the cells' codes stand for now; the table's own go on from them.
    pub fn build(space: &Space, compiled: &Compiled, mut values: Vec<f64>) -> Option<Self> {
        let features = features(compiled)?;
        let border =
            if space.lattice.wrapped { 0 } else { code_of(&mut values, space.border_value.number())? };
        let most_keys = (space.lattice.cells() * KEYS_PER_CELL).clamp(ALWAYS_AFFORDABLE, MOST_KEYS);
        // Results are values too, so go round until they add none.
        loop {
            let (digits, keys) =
                digits(&features, &values, space.neighbours.len(), compiled.programs().next()?.1.tolerance)?;
            if keys.checked_mul(compiled.programs().count())? > most_keys {
                return None;
            }
            let mut table = Self {
                values: values.clone(),
                border,
                digits,
                section_starts: vec![0; compiled.programs.len()],
                weights: vec![],
                entries: vec![],
                outcomes: vec![None],
                exceptions: None,
            };
            for (section, program) in compiled.programs() {
                table.section_starts[section.0 as usize] = table.entries.len() as u32;
                table.fill(program, keys, &mut values)?;
            }
            if values.len() == table.values.len() {
                table.weights = table.weights(space.neighbours.len());
                table.exceptions = table.exceptions();
                return Some(table);
            }
        }
    }

    /// Appends one section's entries, and adds to `values` any result that is not there.
    fn fill(&mut self, program: &Program, keys: usize, values: &mut Vec<f64>) -> Option<()> {
        let mut lanes = Lanes::default();
        let mut known: FxHashMap<Option<Outcome>, usize> = self.outcomes.iter().copied().zip(0..).collect();
        for first in (0..keys).step_by(LANES) {
            lanes.begin(LANES.min(keys - first));
            let source = &Keys { digits: &self.digits, values: &self.values, first: first as u32 };
            lanes.run(&Job { program, source, time: Time::ZERO, key: Key::default(), wants_delays: true });
            for (lane, rule) in lanes.rules.iter().enumerate() {
                let mut outcome = None;
                if let Some(step) = program.step(*rule).filter(|step| !step.results.is_empty()) {
                    let code = code_of(values, lanes.output(0)[lane])?;
                    let delay = step
                        .delay
                        .map(|delay| Time::from_delay(delay.constant().unwrap_or(lanes.delays[lane])));
                    outcome = (delay != Some(None)).then(|| Outcome {
                        rule: step.rule,
                        code,
                        delay: delay.flatten(),
                    });
                }
                let next = self.outcomes.len();
                let index = *known.entry(outcome).or_insert(next);
                self.outcomes.extend((index == next).then_some(outcome));
                self.entries.push(u8::try_from(index).ok()?);
            }
        }
        Some(())
    }

    fn exceptions(&self) -> Option<(u8, Vec<u16>)> {
        /// Each costs a vector pass, and this many cost as much as looking every key up.
        const MOST: usize = 24;
        let keys = 0..=u16::try_from(self.entries.len() - 1).ok()?;
        let mut uses = [0_usize; 256];
        self.entries.iter().for_each(|entry| uses[usize::from(*entry)] += 1);
        let usual = (0..=u8::MAX).max_by_key(|entry| uses[usize::from(*entry)])?;
        let others: Vec<u16> = keys.filter(|key| self.entries[usize::from(*key)] != usual).collect();
        (others.len() <= MOST).then_some((usual, others))
    }

    fn weights(&self, neighbours: usize) -> Vec<u32> {
        let weight = |neighbour: usize, code: usize| {
            let share = |digit: &Digit| match digit.feature {
                Feature::Neighbour(read) => u32::from(read == neighbour) * code as u32,
                Feature::Count(_) => u32::from(digit.codes.contains(&(code as u8))),
            };
            self.digits.iter().map(|digit| share(digit) * digit.weight).sum()
        };
        (0..neighbours)
            .flat_map(|neighbour| (0..Column::MOST_CODES).map(move |code| weight(neighbour, code)))
            .collect()
    }
}

fn code_of(values: &mut Vec<f64>, value: f64) -> Option<u8> {
    let bits = if value.is_nan() { f64::NAN } else { value }.to_bits();
    let code = values.iter().position(|held| held.to_bits() == bits).unwrap_or_else(|| {
        values.push(f64::from_bits(bits));
        values.len() - 1
    });
    (code < Column::MOST_CODES).then_some(code as u8)
}

/// What the rules read; `None` if that is anything that a key cannot hold.
fn features(compiled: &Compiled) -> Option<Vec<Feature>> {
    let mut features = Vec::new();
    for op in compiled.programs().flat_map(|(_, program)| program.number_ops()) {
        let feature = match op {
            NumberOp::Load(Input::Neighbour { neighbour, .. }) => Feature::Neighbour(neighbour),
            NumberOp::Count { value, .. } => Feature::Count(value.constant()?.to_bits()),
            NumberOp::Load(_) | NumberOp::Time => return None,
            _ => continue,
        };
        if !features.contains(&feature) {
            features.push(feature);
        }
        if features.len() > 64 {
            return None;
        }
    }
    Some(features)
}

/// The digits of a key, and how many keys there are.
fn digits(
    features: &[Feature],
    values: &[f64],
    neighbours: usize,
    tolerance: f64,
) -> Option<(Vec<Digit>, usize)> {
    let mut keys = 1_u32;
    let digit = |feature: &Feature| {
        let (base, codes) = match feature {
            Feature::Neighbour(_) => (values.len(), vec![]),
            Feature::Count(bits) => {
                let counted =
                    |code: &u8| equal_within(values[usize::from(*code)], f64::from_bits(*bits), tolerance);
                let codes: Vec<u8> = (0..values.len() as u8).filter(counted).collect();
                (if codes.is_empty() { 1 } else { neighbours + 1 }, codes)
            }
        };
        let weight = keys;
        keys = keys.checked_mul(base as u32)?;
        Some(Digit { feature: feature.clone(), weight, base: base as u32, codes })
    };
    let digits = features.iter().map(digit).collect::<Option<_>>()?;
    Some((digits, keys as usize))
}

/// A run of keys, as the neighbourhoods they stand for.
struct Keys<'a> {
    digits: &'a [Digit],
    values: &'a [f64],
    first: u32,
}

impl Keys<'_> {
    fn spell(&self, feature: &Feature, out: &mut [f64], value: impl Fn(u32) -> f64) {
        let Some(digit) = self.digits.iter().find(|digit| digit.feature == *feature) else { return };
        out.iter_mut().zip(self.first..).for_each(|(out, key)| *out = value(key / digit.weight % digit.base));
    }
}

impl Source for Keys<'_> {
    fn load(&self, input: Input, out: &mut [f64]) {
        if let Input::Neighbour { neighbour, .. } = input {
            self.spell(&Feature::Neighbour(neighbour), out, |code| self.values[code as usize]);
        }
    }

    fn count(&self, value: f64, out: &mut [f64]) -> bool {
        self.spell(&Feature::Count(value.to_bits()), out, f64::from);
        true
    }
}
