//! Runs a program on many cells at once. Each operation is a plain loop, which the compiler turns into vector code.

use super::program::{Input, Number, NumberOp, Op, Program, Term, TruthOp};
use super::vectorised;
use crate::random::{Distribution, Key};
use crate::rules::{Binary, Comparison, Connective, Operator, Predicate, Truth, Unary, arithmetic, compare};
use crate::value::{Time, equal_within};

/// The most cells in one go: enough to hide the cost of interpreting, and few enough to stay in cache.
pub const LANES: usize = 512;
/// Up to this many cells run in a copy of the interpreter whose loops have a fixed length, and so vanish.
const FEW: usize = 16;
/// In [`Lanes::rules`], a lane in which no rule has fired.
pub const UNDECIDED: u16 = u16::MAX;

/// Where a program's inputs come from.
pub trait Source {
    /// `out` may be longer than there are cells.
    fn load(&self, input: Input, out: &mut [f64]);

    /// The input where it lies or, failing that, loaded into `spare`.
    fn view<'a>(&'a self, input: Input, spare: &'a mut [f64]) -> &'a [f64] {
        self.load(input, spare);
        spare
    }

    /// Fills in how many neighbours hold `value`, if the source knows without loading them.
    fn count(&self, _value: f64, _out: &mut [f64]) -> bool {
        false
    }
}

pub struct Job<'a> {
    pub program: &'a Program,
    pub source: &'a dyn Source,
    pub time: Time,
    /// The space's key at this moment.
    pub key: Key,
    /// Whether [`Lanes::delays`] is wanted.
    pub wants_delays: bool,
}

/// One thread's registers, and the outcome of its last run.
#[derive(Debug, Default)]
pub struct Lanes {
    numbers: Vec<f64>,
    truths: Vec<u8>,
    spare: Vec<f64>,
    fired: Vec<u8>,
    /// 1 in each lane that still needs a rule.
    pub wanted: Vec<u8>,
    /// The id of the rule that fired in each lane.
    pub rules: Vec<u16>,
    pub delays: Vec<f64>,
    outputs: Vec<f64>,
}

impl Lanes {
    /// Starts on `count` lanes, all of them wanted.
    #[inline]
    pub fn begin(&mut self, count: usize) {
        self.wanted.clear();
        self.wanted.resize(count, 1);
        self.rules.clear();
        self.rules.resize(count, UNDECIDED);
    }

    /// What the rules that fired gave a port or a variable. Other lanes hold anything.
    #[inline]
    pub fn output(&self, output: usize) -> &[f64] {
        let count = self.rules.len();
        self.outputs.get(output * stride(count)..).and_then(|rest| rest.get(..count)).unwrap_or_default()
    }

    /// Fires the first true rule in each wanted lane.
    pub fn run(&mut self, job: &Job) {
        let stride = stride(self.rules.len());
        let at_least = |buffer: &mut Vec<f64>, len: usize| buffer.resize(len.max(buffer.len()), 0.0);
        at_least(&mut self.numbers, job.program.numbers * stride + 8);
        at_least(&mut self.outputs, job.program.outputs * stride);
        at_least(&mut self.delays, stride);
        at_least(&mut self.spare, stride + 8);
        self.truths.resize(self.truths.len().max(job.program.truths * stride), 0);
        self.fired.resize(self.fired.len().max(stride), 0);
        let count = self.rules.len();
        if count > FEW {
            return run::<0>(self, job);
        }
        self.wanted.resize(FEW, 0);
        self.rules.resize(FEW, UNDECIDED);
        run::<FEW>(self, job);
        self.wanted.truncate(count);
        self.rules.truncate(count);
    }
}

/// Registers lie a whole number of vectors apart.
#[inline(always)]
fn stride(count: usize) -> usize {
    count.next_multiple_of(FEW)
}

vectorised! {
    fn run<const FIXED: usize>(lanes: &mut Lanes, job: &Job) {
        let count = if FIXED > 0 { FIXED } else { lanes.rules.len() };
        let (wanted, rules, fired) = (&mut lanes.wanted[..count], &mut lanes.rules[..count], &mut lanes.fired[..count]);
        let mut machine = Machine { job, numbers: aligned(&mut lanes.numbers), truths: &mut lanes.truths, spare: aligned(&mut lanes.spare), count };
        for step in &job.program.steps {
            // One call site for both runs of operations, since it is a great deal of code.
            for (ops, is_condition) in [(&step.condition_ops, true), (&step.result_ops, false)] {
                for op in &job.program.ops[ops.clone()] {
                    machine.execute(op);
                }
                if is_condition {
                    match step.condition {
                        Some(truth) => map2(fired, wanted, bank(machine.truths, count).get(truth), |wanted, truth| wanted & (truth >> 1)),
                        None => fired.copy_from_slice(wanted),
                    }
                    if !any(fired) {
                        break;
                    }
                    continue;
                }
                let numbers = bank(machine.numbers, count);
                for (output, value) in &step.results {
                    blend(&mut lanes.outputs[output * stride(count)..][..count], fired, numbers.operand(*value));
                }
                if let Some(delay) = step.delay.filter(|delay| job.wants_delays && delay.constant().is_none()) {
                    blend(&mut lanes.delays[..count], fired, numbers.operand(delay));
                }
                for ((rule, wanted), fired) in rules.iter_mut().zip(&mut *wanted).zip(&*fired) {
                    *rule = if *fired != 0 { step.rule.0 as u16 } else { *rule };
                    *wanted &= !fired;
                }
                if !any(wanted) {
                    return;
                }
            }
        }
    }
}

/// From its first cache line on.
#[inline(always)]
fn aligned(buffer: &mut [f64]) -> &mut [f64] {
    let start = buffer.as_ptr().align_offset(64).min(8);
    &mut buffer[start..]
}

#[inline(always)]
pub fn any(flags: &[u8]) -> bool {
    flags.iter().fold(0, |seen, flag| seen | flag) != 0
}

#[inline(always)]
fn blend(out: &mut [f64], fired: &[u8], value: Operand) {
    match value {
        Operand::Lanes(values) => out
            .iter_mut()
            .zip(fired)
            .zip(values)
            .for_each(|((out, fired), value)| *out = if *fired != 0 { *value } else { *out }),
        Operand::Constant(value) => {
            out.iter_mut().zip(fired).for_each(|(out, fired)| *out = if *fired != 0 { value } else { *out })
        }
    }
}

#[derive(Clone, Copy)]
enum Operand<'a> {
    Lanes(&'a [f64]),
    Constant(f64),
}

/// Registers that can be read.
#[derive(Clone, Copy)]
struct Bank<'a, T> {
    all: &'a [T],
    count: usize,
}

#[inline(always)]
fn bank<T>(all: &[T], count: usize) -> Bank<'_, T> {
    Bank { all, count }
}

/// The registers below `register`, and that register to write.
#[inline(always)]
fn split<T>(all: &mut [T], count: usize, register: u32) -> (Bank<'_, T>, &mut [T]) {
    let (below, rest) = all.split_at_mut(register as usize * stride(count));
    (bank(below, count), &mut rest[..count])
}

impl<'a, T> Bank<'a, T> {
    #[inline(always)]
    fn get(self, register: u32) -> &'a [T] {
        &self.all[register as usize * stride(self.count)..][..self.count]
    }
}

impl<'a> Bank<'a, f64> {
    #[inline(always)]
    fn operand(self, number: Number) -> Operand<'a> {
        match number {
            Number::Register(register) => Operand::Lanes(self.get(register)),
            Number::Constant(bits) => Operand::Constant(f64::from_bits(bits)),
        }
    }
}

#[inline(always)]
fn map<A: Copy, T>(out: &mut [T], a: &[A], f: impl Fn(A) -> T) {
    for (out, a) in out.iter_mut().zip(a) {
        *out = f(*a);
    }
}

#[inline(always)]
fn map2<A: Copy, B: Copy, T>(out: &mut [T], a: &[A], b: &[B], f: impl Fn(A, B) -> T) {
    for ((out, a), b) in out.iter_mut().zip(a).zip(b) {
        *out = f(*a, *b);
    }
}

#[inline(always)]
fn combine<T: Copy>(out: &mut [T], a: Operand, b: Operand, f: impl Fn(f64, f64) -> T) {
    match (a, b) {
        (Operand::Lanes(a), Operand::Lanes(b)) => map2(out, a, b, f),
        (Operand::Lanes(a), Operand::Constant(b)) => map(out, a, |a| f(a, b)),
        (Operand::Constant(a), Operand::Lanes(b)) => map(out, b, |b| f(a, b)),
        (Operand::Constant(a), Operand::Constant(b)) => out.fill(f(a, b)),
    }
}

#[inline(always)]
fn update(out: &mut [f64], with: Operand, f: impl Fn(f64, f64) -> f64) {
    match with {
        Operand::Lanes(values) => out.iter_mut().zip(values).for_each(|(out, value)| *out = f(*out, *value)),
        Operand::Constant(value) => out.iter_mut().for_each(|out| *out = f(*out, value)),
    }
}

/// Gives each listed variant a loop of its own, in which it is a constant, and the rest one between them.
macro_rules! specialise {
    ($name:ident in [$($variant:path),+] $(or $rest:tt)? => $body:expr) => {
        match $name {
            $($variant => {
                let $name = $variant;
                $body
            })+
            $($rest => $body)?
        }
    };
}

const TRUE: u8 = Truth::True as u8;

struct Machine<'a> {
    job: &'a Job<'a>,
    numbers: &'a mut [f64],
    truths: &'a mut [u8],
    spare: &'a mut [f64],
    count: usize,
}

impl Machine<'_> {
    #[inline(always)]
    fn execute(&mut self, op: &Op) {
        match *op {
            Op::Number(register, op) => self.number(register, op),
            Op::Truth(register, op) => self.truth(register, op),
        }
    }

    #[inline(always)]
    fn number(&mut self, register: u32, op: NumberOp) {
        let (job, tolerance) = (self.job, self.job.program.tolerance);
        let (numbers, out) = split(self.numbers, self.count, register);
        match op {
            NumberOp::Load(input) => job.source.load(input, out),
            NumberOp::Fill(number) => out.fill(number.constant().unwrap_or(f64::NAN)),
            NumberOp::Time => out.fill(job.time.millis() as f64),
            NumberOp::Count { value, .. }
                if value.constant().is_some_and(|value| job.source.count(value, out)) => {}
            NumberOp::Count { value, port } => {
                out.fill(0.0);
                let tally = |count: &mut f64, held: f64, value: f64| {
                    *count += if equal_within(held, value, tolerance) { 1.0 } else { 0.0 }
                };
                for neighbour in 0..job.program.neighbours {
                    let held =
                        job.source.view(Input::Neighbour { neighbour, port }, &mut self.spare[..self.count]);
                    match numbers.operand(value) {
                        Operand::Constant(value) => {
                            out.iter_mut().zip(held).for_each(|(count, held)| tally(count, *held, value))
                        }
                        Operand::Lanes(values) => out
                            .iter_mut()
                            .zip(held)
                            .zip(values)
                            .for_each(|((count, held), value)| tally(count, *held, *value)),
                    }
                }
            }
            NumberOp::Position { cell, stride, size } => {
                map(out, numbers.get(cell), |cell| {
                    whole_remainder((cell / f64::from(stride)).floor(), size.into())
                });
            }
            NumberOp::Negate(a) => map(out, numbers.get(a), |a| -a),
            NumberOp::Arithmetic(operator, a, b) => {
                specialise!(operator in [Operator::Add, Operator::Subtract, Operator::Multiply, Operator::Divide] =>
                    combine(out, numbers.operand(a), numbers.operand(b), |a, b| arithmetic(operator, a, b, tolerance)));
            }
            NumberOp::Chain(chain) => {
                let chain = &job.program.chains[chain as usize];
                let steps = chain.rest.iter().map(|(operator, term)| (Some(*operator), *term));
                for (operator, term) in [(None, chain.first)].into_iter().chain(steps) {
                    let operand = match term {
                        Term::Number(number) => numbers.operand(number),
                        Term::Input(input) => {
                            Operand::Lanes(job.source.view(input, &mut self.spare[..self.count]))
                        }
                    };
                    let Some(operator) = operator else {
                        update(out, operand, |_, first| first);
                        continue;
                    };
                    specialise!(operator in [Operator::Add, Operator::Subtract, Operator::Multiply, Operator::Divide] =>
                        update(out, operand, |a, b| arithmetic(operator, a, b, tolerance)));
                }
            }
            NumberOp::Unary(function, a) => {
                specialise!(function in [Unary::Trunc, Unary::TruncUpper, Unary::Round, Unary::Fractional, Unary::Abs, Unary::Sqrt] or _ =>
                    map(out, numbers.get(a), |a| function.apply(a)));
            }
            NumberOp::Binary(Binary::Remainder, a, b)
                if [a, b].iter().all(|number| is_small_and_whole(numbers.operand(*number))) =>
            {
                combine(out, numbers.operand(a), numbers.operand(b), whole_remainder);
            }
            NumberOp::Binary(function, a, b) => {
                specialise!(function in [Binary::Min, Binary::Max] or _ =>
                    combine(out, numbers.operand(a), numbers.operand(b), |a, b| function.apply(a, b)));
            }
            NumberOp::Draw(id, distribution, registers) => {
                let [cells, a, b] = registers.map(|register| numbers.get(register));
                specialise!(distribution in [Distribution::Random, Distribution::Uniform, Distribution::RandInt] or _ =>
                for (((out, cell), a), b) in out.iter_mut().zip(cells).zip(a).zip(b) {
                    // Adding 2^52 leaves a whole number in the low bits, with no conversion that would stop vector code.
                    let cell = (cell + TWO_TO_52).to_bits() ^ TWO_TO_52.to_bits();
                    *out = distribution.sample(job.key.with(cell).with(id.0), *a, *b);
                });
            }
            NumberOp::Select { truth, when, then, otherwise } => {
                let truths = bank(self.truths, self.count).get(truth);
                let pick =
                    |truth: u8, then: f64, otherwise: f64| if truth == when as u8 { then } else { otherwise };
                combine(out, numbers.operand(otherwise), Operand::Constant(0.0), |otherwise, _| otherwise);
                match numbers.operand(then) {
                    Operand::Lanes(then) => out
                        .iter_mut()
                        .zip(truths)
                        .zip(then)
                        .for_each(|((out, truth), then)| *out = pick(*truth, *then, *out)),
                    Operand::Constant(then) => {
                        out.iter_mut().zip(truths).for_each(|(out, truth)| *out = pick(*truth, then, *out))
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn truth(&mut self, register: u32, op: TruthOp) {
        let (numbers, tolerance) = (bank(self.numbers, self.count), self.job.program.tolerance);
        let (truths, out) = split(self.truths, self.count, register);
        match op {
            TruthOp::Fill(truth) => out.fill(truth as u8),
            TruthOp::Not(a) => map(out, truths.get(a), |a| TRUE.wrapping_sub(a)),
            TruthOp::Join(connective, a, b) => {
                let (a, b) = (truths.get(a), truths.get(b));
                match connective {
                    Connective::And => map2(out, a, b, u8::min),
                    Connective::Or => map2(out, a, b, u8::max),
                    Connective::Xor => map2(out, a, b, |a, b| a.max(b).min(TRUE.wrapping_sub(a.min(b)))),
                    Connective::Imp => map2(out, a, b, |a, b| TRUE.wrapping_sub(a).max(b)),
                    Connective::Eqv => map2(out, a, b, |a, b| u8::from(a == b) * TRUE),
                }
            }
            TruthOp::Compare(comparison, a, b) => {
                use Comparison as C;
                specialise!(comparison in [C::Equal, C::NotEqual, C::Less, C::LessOrEqual, C::Greater, C::GreaterOrEqual] =>
                    combine(out, numbers.operand(a), numbers.operand(b), |a, b| compare(comparison, a, b, tolerance) as u8));
            }
            TruthOp::Test(predicate, a) => {
                specialise!(predicate in [Predicate::Even, Predicate::Odd, Predicate::IsUndefined] or _ =>
                    map(out, numbers.get(a), |a| u8::from(predicate.holds(a)) * TRUE));
            }
        }
    }
}

const TWO_TO_52: f64 = (1_u64 << 52) as f64;

/// `?` passes too, since it gives `?` either way.
#[inline(always)]
fn is_small_and_whole(operand: Operand) -> bool {
    let fails = |x: f64| (x.abs() >= TWO_TO_52 / 4.0) | ((x - x.floor()) > 0.0);
    match operand {
        Operand::Lanes(values) => !values.iter().fold(false, |failed, x| failed | fails(*x)),
        Operand::Constant(x) => !fails(x),
    }
}

/// Exactly `a % b` for small whole numbers, whose quotient cannot round up to the next one.
#[inline(always)]
fn whole_remainder(a: f64, b: f64) -> f64 {
    (a - (a / b).trunc() * b).copysign(a)
}
