//! A section's rules as straight-line code, with what they share worked out once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lanes::UNDECIDED;
use crate::model::Space;
use crate::random::Distribution;
use crate::rules::{
    Binary, Comparison, Cond, CondKind, Connective, DrawId, Expr, ExprKind, Operator, Predicate,
};
use crate::rules::{Rule, RuleId, SectionId, Truth, Unary, arithmetic};

/// How many operations the programs of one space may have. Rules beyond it are left to the scalar evaluator.
pub const BUDGET: usize = 1 << 17;
/// Keeps one thread's registers within about 20 MiB.
const MOST_NUMBERS: u32 = 4096;
const MOST_TRUTHS: u32 = 8192;
/// The fewest neighbours that make a [`Chain`].
const SHORTEST_CHAIN: usize = if cfg!(test) { 2 } else { 4 };

/// A number for each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Register(u32),
    /// The bits of a float.
    Constant(u64),
}

impl Number {
    fn of(number: f64) -> Self {
        Self::Constant(number.to_bits())
    }

    pub fn constant(self) -> Option<f64> {
        if let Self::Constant(bits) = self { Some(f64::from_bits(bits)) } else { None }
    }
}

/// What a program reads from the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Neighbour {
        neighbour: usize,
        port: usize,
    },
    Variable(usize),
    /// The cell's index.
    Cell,
}

/// What a chain takes in next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Number(Number),
    /// Read where it lies, with no register.
    Input(Input),
}

/// A long run of arithmetic such as the sum of a neighbourhood, done in one register so that it stays in cache.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Chain {
    pub first: Term,
    pub rest: Vec<(Operator, Term)>,
}

/// Fills a number register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NumberOp {
    Load(Input),
    Fill(Number),
    Time,
    Count {
        value: Number,
        port: usize,
    },
    /// A coordinate, from the register that holds the cell's index.
    Position {
        cell: u32,
        stride: u32,
        size: u32,
    },
    Negate(u32),
    Arithmetic(Operator, Number, Number),
    /// An index into the program's chains.
    Chain(u32),
    Unary(Unary, u32),
    Binary(Binary, Number, Number),
    /// The registers of the cell's index and of the two parameters.
    Draw(DrawId, Distribution, [u32; 3]),
    /// The second where the truth register holds `when`, and the third elsewhere.
    Select {
        truth: u32,
        when: Truth,
        then: Number,
        otherwise: Number,
    },
}

/// Fills a truth register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TruthOp {
    Fill(Truth),
    Not(u32),
    Join(Connective, u32, u32),
    Compare(Comparison, Number, Number),
    Test(Predicate, u32),
}

/// An operation, and the register that it fills. It reads only registers with lower numbers.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    Number(u32, NumberOp),
    Truth(u32, TruthOp),
}

/// One rule.
#[derive(Clone, Debug)]
pub struct Step {
    pub rule: RuleId,
    pub condition_ops: Range<usize>,
    /// `None` for `{ t }`.
    pub condition: Option<u32>,
    /// Skipped if the rule fires in no lane, so no later rule relies on them.
    pub result_ops: Range<usize>,
    /// `None` for `silent`.
    pub delay: Option<Number>,
    /// By output: the space's ports, then its variables.
    pub results: Vec<(usize, Number)>,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub ops: Vec<Op>,
    pub chains: Vec<Chain>,
    pub steps: Vec<Step>,
    /// Whether the steps cover every rule, rather than those before one that has no fast form.
    pub is_whole: bool,
    pub numbers: usize,
    pub truths: usize,
    pub outputs: usize,
    pub neighbours: usize,
    pub tolerance: f64,
}

impl Program {
    /// The step of the rule that a lane reports.
    #[inline]
    pub fn step(&self, rule: u16) -> Option<&Step> {
        let rule = RuleId(rule.into());
        // Ids run on from the first unless the section has an `else`.
        let guess = self.steps.get(rule.0.wrapping_sub(self.steps.first()?.rule.0) as usize);
        guess.filter(|step| step.rule == rule).or_else(|| self.steps.iter().find(|step| step.rule == rule))
    }

    /// Its operations on numbers, with a load for each input of a chain.
    pub fn number_ops(&self) -> impl Iterator<Item = NumberOp> {
        let terms = self
            .chains
            .iter()
            .flat_map(|chain| chain.rest.iter().map(|(_, term)| term).chain([&chain.first]));
        let loads =
            terms.filter_map(
                |term| if let Term::Input(input) = term { Some(NumberOp::Load(*input)) } else { None },
            );
        self.ops
            .iter()
            .filter_map(|op| if let Op::Number(_, op) = op { Some(*op) } else { None })
            .chain(loads)
    }

    pub fn compile(space: &Space, section: SectionId, tolerance: f64, budget: &mut usize) -> Self {
        let outputs = space.ports.len() + space.variables.len();
        let program = Self { outputs, neighbours: space.neighbours.len(), tolerance, ..Self::default() };
        let mut compiler = Compiler {
            space,
            program,
            budget,
            numbers: Registers::default(),
            truths: Registers::default(),
            chains: FxHashMap::default(),
            assigned: vec![],
        };
        for (id, rule) in space.rules.chain(section) {
            let Some(step) = compiler.step(id, rule) else { return compiler.program };
            let is_last = step.condition.is_none();
            compiler.program.steps.push(step);
            if is_last {
                break;
            }
        }
        Self { is_whole: true, ..compiler.program }
    }
}

fn is_chain(first: &Expr, rest: &[(Operator, Expr)]) -> bool {
    let terms = rest.iter().map(|(_, term)| term).chain([first]);
    terms.filter(|term| matches!(term.kind, ExprKind::Neighbour { .. })).count() >= SHORTEST_CHAIN
}

/// Which operation each register holds.
struct Registers<O> {
    held: Vec<O>,
    by_op: FxHashMap<O, u32>,
}

impl<O> Default for Registers<O> {
    fn default() -> Self {
        Self { held: vec![], by_op: FxHashMap::default() }
    }
}

impl<O: Copy + Eq + std::hash::Hash> Registers<O> {
    /// The register of `op`, and whether it is new.
    fn hold(&mut self, op: O) -> (u32, bool) {
        let next = self.held.len() as u32;
        let register = *self.by_op.entry(op).or_insert(next);
        self.held.extend((register == next).then_some(op));
        (register, register == next)
    }

    fn free_from(&mut self, first: usize) {
        self.held.drain(first..).for_each(|op| _ = self.by_op.remove(&op));
    }
}

/// Its methods give `None` for anything that lanes cannot do.
struct Compiler<'a> {
    space: &'a Space,
    program: Program,
    budget: &'a mut usize,
    numbers: Registers<NumberOp>,
    truths: Registers<TruthOp>,
    chains: FxHashMap<Chain, u32>,
    /// The variables that the present rule has assigned so far.
    assigned: Vec<(usize, Number)>,
}

impl Compiler<'_> {
    fn step(&mut self, id: RuleId, rule: &Rule) -> Option<Step> {
        *self.budget = self.budget.checked_sub(1).filter(|_| !rule.has_effects && id.0 < UNDECIDED.into())?;
        let start = self.program.ops.len();
        let condition = match rule.condition.kind {
            CondKind::Constant(Truth::True) => None,
            _ => Some(self.truth(&rule.condition)?),
        };
        let (middle, numbers, truths) =
            (self.program.ops.len(), self.numbers.held.len(), self.truths.held.len());
        let delay = match &rule.delay {
            Some(delay) => Some(self.number(delay)?),
            None => None,
        };
        for (variable, expr) in &rule.assignments {
            let value = self.number(expr)?;
            self.assigned.push((*variable, value));
        }
        let mut results: Vec<_> = self
            .assigned
            .iter()
            .map(|(variable, value)| (self.space.ports.len() + variable, *value))
            .collect();
        for (port, expr) in &rule.results {
            results.push(((*port)?, self.number(expr)?));
        }
        // Of two for one output, the later wins.
        let results = results.into_iter().collect::<std::collections::BTreeMap<_, _>>().into_iter().collect();
        self.assigned.clear();
        self.numbers.free_from(numbers);
        self.truths.free_from(truths);
        Some(Step {
            rule: id,
            condition_ops: start..middle,
            condition,
            result_ops: middle..self.program.ops.len(),
            delay,
            results,
        })
    }

    fn emit_number(&mut self, op: NumberOp) -> Option<u32> {
        let (register, is_new) = self.numbers.hold(op);
        self.program.numbers = self.program.numbers.max(register as usize + 1);
        self.emit(is_new.then_some(Op::Number(register, op)), register < MOST_NUMBERS).map(|()| register)
    }

    fn emit_truth(&mut self, op: TruthOp) -> Option<u32> {
        let (register, is_new) = self.truths.hold(op);
        self.program.truths = self.program.truths.max(register as usize + 1);
        self.emit(is_new.then_some(Op::Truth(register, op)), register < MOST_TRUTHS).map(|()| register)
    }

    fn emit(&mut self, op: Option<Op>, fits: bool) -> Option<()> {
        *self.budget = self.budget.checked_sub(op.iter().len()).filter(|_| fits)?;
        self.program.ops.extend(op);
        Some(())
    }

    fn register(&mut self, number: Number) -> Option<u32> {
        match number {
            Number::Register(register) => Some(register),
            Number::Constant(_) => self.emit_number(NumberOp::Fill(number)),
        }
    }

    fn truth(&mut self, cond: &Cond) -> Option<u32> {
        let op = match &cond.kind {
            CondKind::Constant(truth) => TruthOp::Fill(*truth),
            CondKind::Not(inner) => TruthOp::Not(self.truth(inner)?),
            CondKind::Logic(first, rest) => {
                let first = self.truth(first)?;
                return rest.iter().try_fold(first, |left, (connective, right)| {
                    let right = self.truth(right)?;
                    self.emit_truth(TruthOp::Join(*connective, left, right))
                });
            }
            CondKind::Compare(comparison, sides) => {
                TruthOp::Compare(*comparison, self.number(&sides[0])?, self.number(&sides[1])?)
            }
            CondKind::Test(predicate, argument) => {
                let argument = self.number(argument)?;
                TruthOp::Test(*predicate, self.register(argument)?)
            }
        };
        self.emit_truth(op)
    }

    fn number(&mut self, expr: &Expr) -> Option<Number> {
        let op = match &expr.kind {
            ExprKind::Constant(number) => return Some(Number::of(*number)),
            ExprKind::Negate(inner) => match self.number(inner)? {
                Number::Register(inner) => NumberOp::Negate(inner),
                constant => return Some(Number::of(-constant.constant()?)),
            },
            ExprKind::Arithmetic(first, rest) if is_chain(first, rest) => self.chain(first, rest)?,
            ExprKind::Arithmetic(first, rest) => {
                let first = self.number(first)?;
                return rest.iter().try_fold(first, |left, (operator, right)| {
                    let right = self.number(right)?;
                    match left.constant().zip(right.constant()) {
                        Some((a, b)) => Some(Number::of(arithmetic(*operator, a, b, self.program.tolerance))),
                        None => self
                            .emit_number(NumberOp::Arithmetic(*operator, left, right))
                            .map(Number::Register),
                    }
                });
            }
            ExprKind::Unary(function, argument) => match self.number(argument)? {
                Number::Register(argument) => NumberOp::Unary(*function, argument),
                constant => return Some(Number::of(function.apply(constant.constant()?))),
            },
            ExprKind::Binary(function, pair) => {
                let (a, b) = (self.number(&pair[0])?, self.number(&pair[1])?);
                match a.constant().zip(b.constant()) {
                    Some((a, b)) => return Some(Number::of(function.apply(a, b))),
                    None => NumberOp::Binary(*function, a, b),
                }
            }
            ExprKind::If(condition, branches) => {
                let truth = self.truth(condition)?;
                let mut otherwise = self.number(&branches[1])?;
                if let Some(undefined) = branches.get(2) {
                    let then = self.number(undefined)?;
                    otherwise = Number::Register(self.emit_number(NumberOp::Select {
                        truth,
                        when: Truth::Undefined,
                        then,
                        otherwise,
                    })?);
                }
                NumberOp::Select { truth, when: Truth::True, then: self.number(&branches[0])?, otherwise }
            }
            other => return self.reading(other),
        };
        self.emit_number(op).map(Number::Register)
    }

    fn chain(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Option<NumberOp> {
        let mut term = |expr: &Expr| match expr.kind {
            ExprKind::Neighbour { neighbour, port } => {
                Some(Term::Input(Input::Neighbour { neighbour, port }))
            }
            _ => self.number(expr).map(Term::Number),
        };
        let first = term(first)?;
        let rest =
            rest.iter().map(|(operator, expr)| Some((*operator, term(expr)?))).collect::<Option<_>>()?;
        let chains = &mut self.program.chains;
        let chain = self.chains.entry(Chain { first, rest }).or_insert_with_key(|chain| {
            *self.budget = self.budget.saturating_sub(chain.rest.len());
            chains.push(chain.clone());
            chains.len() as u32 - 1
        });
        Some(NumberOp::Chain(*chain))
    }

    fn reading(&mut self, kind: &ExprKind) -> Option<Number> {
        let op = match kind {
            &ExprKind::Neighbour { neighbour, port } => NumberOp::Load(Input::Neighbour { neighbour, port }),
            ExprKind::Variable(variable) => {
                match self.assigned.iter().rfind(|(assigned, _)| assigned == variable) {
                    Some((_, value)) => return Some(*value),
                    None => NumberOp::Load(Input::Variable(*variable)),
                }
            }
            ExprKind::Count { value, port } => NumberOp::Count { value: self.number(value)?, port: *port },
            ExprKind::Time => NumberOp::Time,
            ExprKind::Position(axis) => {
                let lattice = &self.space.lattice;
                let axis = self
                    .number(axis)?
                    .constant()
                    .filter(|axis| (0.0..lattice.dimensions() as f64).contains(axis))?
                    as usize;
                let (stride, size) = (lattice.stride(axis) as u32, lattice.size[axis] as u32);
                NumberOp::Position { cell: self.emit_number(NumberOp::Load(Input::Cell))?, stride, size }
            }
            ExprKind::Draw(id, distribution, arguments) => {
                let cell = self.emit_number(NumberOp::Load(Input::Cell))?;
                let [a, b] = [0, 1].map(|place| {
                    let argument = arguments
                        .get(place)
                        .map_or(Some(Number::of(0.0)), |argument| self.number(argument))?;
                    self.register(argument)
                });
                NumberOp::Draw(*id, *distribution, [cell, a?, b?])
            }
            _ => return None,
        };
        self.emit_number(op).map(Number::Register)
    }
}
