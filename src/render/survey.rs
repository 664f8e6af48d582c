//! What values a space has shown so far, from which its colours are chosen.

use super::Field;
use crate::formats::palette::Band;
use crate::model::{Channel, Space, State};
use crate::rules::{Expr, ExprKind, Operator};

/// With more distinct values than this, hues can no longer be told apart.
const MOST_STATES: usize = 17;

/// Only this many cells are looked at in one go, so that a survey costs less than a picture.
const MOST_SAMPLES: usize = 1 << 16;

/// It only ever grows, so a value keeps its colour through a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    /// In the order that they were first met; cut short once the values are known to be continuous.
    states: Vec<f64>,
    /// How many of `states` come from a `states` clause.
    declared: usize,
    /// Whether fractions are computed, so that the few values seen early on are no guide.
    has_fractions: bool,
    /// Whether any value so far lay between two whole numbers.
    has_met_fraction: bool,
    range: Option<[f64; 2]>,
    /// Whether a value too low for `range` has been met, and one too high.
    has_met_infinity: [bool; 2],
    commonest: Option<f64>,
    has_undefined: bool,
}

impl Survey {
    /// Starts from what the model says of one port: its states, its initial values and its rules' results.
    pub fn of_port(space: &Space, port: usize, item: usize) -> Self {
        let mut survey = Self::default();
        if port == 0 {
            survey.declare(&space.states, item);
        }
        survey.observe(Field { column: &space.initial_of(Channel::Port(port)), item });
        survey.foresee(space, Channel::Port(port), item);
        let results = space.rules.rules.iter().flat_map(|rule| &rule.results);
        for (to, result) in results {
            if *to == Some(port) {
                survey.expect(result, item);
            }
        }
        survey
    }

    pub fn of_variable(space: &Space, variable: usize, item: usize) -> Self {
        let mut survey = Self::default();
        survey.observe(Field { column: &space.initial_variables[variable], item });
        survey.foresee(space, Channel::Variable(variable), item);
        let assignments = space.rules.rules.iter().flat_map(|rule| &rule.assignments);
        for (to, result) in assignments {
            if *to == variable {
                survey.expect(result, item);
            }
        }
        survey
    }

    /// Notes the states that macros name, and those that another seed may start with.
    fn foresee(&mut self, space: &Space, channel: Channel, item: usize) {
        for named in space.macro_states.iter().filter(|named| named.channel == channel && item == 0) {
            self.note(named.state.value.number());
        }
        let variable = if let Channel::Variable(variable) = channel { Some(variable) } else { None };
        if let Some(initial) = space.initial_formula(variable) {
            self.expect(&initial.formula, item);
        }
    }

    /// Names the states in advance, which makes the values discrete however many they are.
    pub fn declare(&mut self, states: &[State], item: usize) {
        for &state in states.iter().filter_map(|state| state.value.items().get(item)) {
            self.declared = self.states.len() + 1;
            self.note(state);
            self.declared = self.states.len();
        }
    }

    /// Notes what a rule's result says in advance: the constants that it gives, and whether it makes fractions.
    fn expect(&mut self, result: &Expr, item: usize) {
        let is_fraction = |expr: &Expr| matches!(expr.kind, ExprKind::Constant(n) if n.fract() != 0.0);
        match &result.kind {
            ExprKind::Constant(number) if item == 0 && !number.is_nan() => self.note(*number),
            ExprKind::Tuple(items) => items.get(item).into_iter().for_each(|item| self.expect(item, 0)),
            ExprKind::If(_, branches) => branches.iter().for_each(|branch| self.expect(branch, item)),
            ExprKind::Arithmetic(first, rest) => {
                self.has_fractions |= rest.iter().any(|(operator, operand)| match operator {
                    Operator::Divide => true,
                    Operator::Multiply => is_fraction(first) || is_fraction(operand),
                    Operator::Add | Operator::Subtract => false,
                });
                for term in std::iter::once(&**first).chain(rest.iter().map(|(_, term)| term)) {
                    if matches!(term.kind, ExprKind::Arithmetic(..)) {
                        self.expect(term, item);
                    }
                }
            }
            _ => {}
        }
    }

    pub fn observe(&mut self, field: Field) {
        let cells = field.column.len();
        // An odd step does not fall in with rows whose length is a power of two.
        let samples = || (0..cells).step_by((cells / MOST_SAMPLES) | 1).map(|cell| field.number(cell));
        if self.commonest.is_none() {
            let mut sorted: Vec<f64> = samples().collect();
            sorted.sort_by(f64::total_cmp);
            let longest = sorted.chunk_by(|a, b| a.total_cmp(b).is_eq()).rev().max_by_key(|run| run.len());
            self.commonest = longest.map(|run| run[0]);
        }
        match field.column.dictionary() {
            Some(values) if field.item == 0 && cells > MOST_SAMPLES => {
                values.iter().for_each(|value| self.note(*value))
            }
            _ => samples().for_each(|value| self.note(value)),
        }
    }

    #[inline]
    pub fn note(&mut self, value: f64) {
        if value.is_nan() {
            self.has_undefined = true;
            return;
        }
        if self.states.len() <= MOST_STATES.max(self.declared) && !self.states.contains(&value) {
            self.states.push(value + 0.0);
            // Nobody names a state with this many decimals.
            self.has_fractions |= (value * 1e4 - (value * 1e4).round()).abs() > 1e-4;
        }
        // `inf` marks walls and the like, and would squeeze everything else into one colour.
        if value.abs() < 1e300 {
            let [low, high] = self.range.unwrap_or([value; 2]);
            self.range = Some([low.min(value), high.max(value)]);
            self.has_met_fraction = self.has_met_fraction || value.fract() != 0.0;
        } else {
            self.has_met_infinity[usize::from(value > 0.0)] = true;
        }
    }

    /// The values in the order they were met, if they are few enough to give each a hue.
    pub fn states(&self) -> Option<&[f64]> {
        let is_as_declared = self.declared > 0 && self.states.len() <= self.declared;
        let is_few = self.states.len() <= MOST_STATES && (self.declared > 0 || !self.has_fractions);
        if is_as_declared || is_few { Some(&self.states) } else { None }
    }

    /// Whether a `.pal` is meant for these values. One file serves a whole model, so unless they are its main
    /// ones, most of them must have a colour in it.
    pub fn suits(&self, bands: &[Band], is_main: bool) -> bool {
        let [low, high] = self.range();
        let spread: Vec<f64> = (0..16).map(|step| low + (high - low) * f64::from(step) / 16.0).collect();
        let values = self.states().unwrap_or(&spread);
        let held = |values: &[f64]| {
            values.iter().filter(|value| bands.iter().any(|band| band.holds(**value))).count()
        };
        is_main || 4 * held(values) >= 3 * values.len()
    }

    /// Whether a value from `low` up to, but not, `high` may have been met. Only states are known one by one.
    pub fn may_have_met(&self, low: f64, high: f64) -> bool {
        if let Some(states) = self.states() {
            return states.iter().any(|state| low <= *state && (*state < high || high == f64::INFINITY));
        }
        let [least, most] = self.range();
        let first = if self.has_met_fraction { low.max(least) } else { low.max(least).ceil() };
        (first < high && first <= most)
            || (low == f64::NEG_INFINITY && self.has_met_infinity[0])
            || (high == f64::INFINITY && self.has_met_infinity[1])
    }

    pub fn range(&self) -> [f64; 2] {
        self.range.unwrap_or([0.0; 2])
    }

    /// The value that most cells started with; NaN for `?`.
    pub fn commonest(&self) -> f64 {
        self.commonest.unwrap_or(0.0)
    }

    pub fn has_undefined(&self) -> bool {
        self.has_undefined
    }
}

/// The port to show first: the cell's own value if any rule writes it, or else the port that most rules write.
pub fn main_port(space: &Space) -> usize {
    let mut writers = vec![0; space.ports.len()];
    for rule in &space.rules.rules {
        for port in rule.results.iter().filter_map(|(port, _)| *port) {
            writers[port] += 1;
        }
    }
    if writers[0] > 0 {
        return 0;
    }
    // Reversed, so that the first port wins a tie.
    (0..writers.len()).rev().max_by_key(|port| writers[*port]).unwrap_or(0)
}
