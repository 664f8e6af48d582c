//! Evaluates one formula for a block of cells at once, with the results of the [`Evaluator`](super::Evaluator).
//! It serves measures, initial values and sums on graphs; the rest of a rule has the engine's kernels.

use super::{
    Comparison, Cond, CondKind, Connective, DrawId, Expr, ExprKind, Node, Operator, Truth, arithmetic,
    compare,
};
use crate::random::Key;
use crate::value::equal_within;

/// The most cells in a block.
pub const BLOCK: usize = 256;

/// What a formula reads of each cell of a block. NaN stands for `?`.
#[derive(Clone, Copy)]
pub enum Leaf {
    Variable(usize),
    /// An item of a variable; `?` where that holds no tuple.
    Item {
        variable: usize,
        item: usize,
    },
    /// As [`Value::number`](crate::value::Value::number).
    Neighbour {
        neighbour: usize,
        port: usize,
    },
    Position(usize),
    Time,
    /// These three are for the term of a sum on a graph. The block is then one of edges.
    Own(usize),
    Other(usize),
    Weight,
}

pub trait Block {
    fn read(&self, leaf: Leaf, out: &mut [f64]);
    fn neighbours(&self) -> usize;
    /// What a draw of the block's cell `lane` follows from.
    fn key(&self, lane: usize, draw: DrawId) -> Key;
}

/// Whether `node` can be evaluated in blocks, given which variables may hold tuples.
pub fn suits_blocks(node: Node, has_tuples: &dyn Fn(usize) -> bool) -> bool {
    /// Each level keeps a few blocks on the stack.
    const DEEPEST: usize = 24;
    suits(node, has_tuples, DEEPEST)
}

fn suits(node: Node, has_tuples: &dyn Fn(usize) -> bool, depth_left: usize) -> bool {
    use ExprKind as E;
    if let Node::Expr(expr) = node {
        match (leaf(expr), &expr.kind) {
            (Some(Leaf::Variable(variable)), _) => return !has_tuples(variable),
            (Some(_), _) => return true,
            (_, E::Constant(_) | E::Count { .. } | E::Negate(_) | E::Arithmetic(..)) => {}
            (_, E::Unary(..) | E::Binary(..) | E::Draw(..) | E::If(..)) => {}
            _ => return false,
        }
    }
    let mut all_suit = depth_left > 0;
    node.for_each_child(&mut |child| all_suit = all_suit && suits(child, has_tuples, depth_left - 1));
    all_suit
}

fn leaf(expr: &Expr) -> Option<Leaf> {
    let index = |expr: &Expr| match expr.kind {
        ExprKind::Constant(number) if number >= 0.0 => Some(number as usize),
        _ => None,
    };
    match &expr.kind {
        ExprKind::Variable(variable) => Some(Leaf::Variable(*variable)),
        ExprKind::Position(axis) => index(axis).map(Leaf::Position),
        ExprKind::Time => Some(Leaf::Time),
        ExprKind::Own(port) => Some(Leaf::Own(*port)),
        ExprKind::Other(port) => Some(Leaf::Other(*port)),
        ExprKind::Weight => Some(Leaf::Weight),
        ExprKind::Item(pair) => match pair[0].kind {
            ExprKind::Variable(variable) => Some(Leaf::Item { variable, item: index(&pair[1])? }),
            _ => None,
        },
        _ => None,
    }
}

/// Only for formulas that [`suits_blocks`] accepts. Each `out` is as long as the block.
pub struct BlockEvaluator<'a> {
    pub block: &'a dyn Block,
    pub tolerance: f64,
}

impl BlockEvaluator<'_> {
    pub fn numbers(&self, expr: &Expr, out: &mut [f64]) {
        if let Some(leaf) = leaf(expr) {
            return self.block.read(leaf, out);
        }
        match &expr.kind {
            ExprKind::Constant(number) => out.fill(*number),
            ExprKind::Negate(inner) => {
                self.numbers(inner, out);
                out.iter_mut().for_each(|number| *number = -*number);
            }
            ExprKind::Unary(function, argument) => {
                self.numbers(argument, out);
                out.iter_mut().for_each(|number| *number = function.apply(*number));
            }
            ExprKind::Binary(function, pair) => {
                self.numbers(&pair[0], out);
                self.combine(out, &pair[1], |a, b| function.apply(a, b));
            }
            ExprKind::Arithmetic(first, rest) => {
                self.numbers(first, out);
                rest.iter().for_each(|(operator, operand)| self.arithmetic(out, *operator, operand));
            }
            ExprKind::If(condition, branches) => self.choose(condition, branches, out),
            ExprKind::Count { value, port } => self.count(value, *port, out),
            ExprKind::Draw(id, distribution, arguments) => {
                let mut given = [[0.0; BLOCK]; 2];
                for (argument, numbers) in arguments.iter().zip(&mut given) {
                    self.numbers(argument, &mut numbers[..out.len()]);
                }
                for (lane, number) in out.iter_mut().enumerate() {
                    *number = distribution.sample(self.block.key(lane, *id), given[0][lane], given[1][lane]);
                }
            }
            _ => unreachable!("`suits_blocks` refuses every other kind"),
        }
    }

    /// A loop for each operator, so that each becomes vector code.
    fn arithmetic(&self, out: &mut [f64], operator: Operator, operand: &Expr) {
        match operator {
            Operator::Add => self.combine(out, operand, |a, b| a + b),
            Operator::Subtract => self.combine(out, operand, |a, b| a - b),
            Operator::Multiply => self.combine(out, operand, |a, b| a * b),
            Operator::Divide => {
                self.combine(out, operand, |a, b| arithmetic(Operator::Divide, a, b, self.tolerance))
            }
        }
    }

    fn combine(&self, out: &mut [f64], operand: &Expr, combine: impl Fn(f64, f64) -> f64) {
        let second = &mut [0.0; BLOCK][..out.len()];
        self.numbers(operand, second);
        out.iter_mut().zip(second).for_each(|(a, b)| *a = combine(*a, *b));
    }

    fn choose(&self, condition: &Cond, branches: &[Expr], out: &mut [f64]) {
        let (truths, other) = (&mut [Truth::False; BLOCK][..out.len()], &mut [0.0; BLOCK][..out.len()]);
        self.truths(condition, truths);
        // The last branch serves every truth that has none of its own.
        let Some((last, before)) = branches.split_last() else { return };
        self.numbers(last, out);
        for (branch, served) in before.iter().zip([Truth::True, Truth::False]) {
            self.numbers(branch, other);
            for ((number, other), truth) in out.iter_mut().zip(&*other).zip(&*truths) {
                *number = if *truth == served { *other } else { *number };
            }
        }
    }

    fn count(&self, value: &Expr, port: usize, out: &mut [f64]) {
        let (wanted, held) = (&mut [0.0; BLOCK][..out.len()], &mut [0.0; BLOCK][..out.len()]);
        self.numbers(value, wanted);
        out.fill(0.0);
        for neighbour in 0..self.block.neighbours() {
            self.block.read(Leaf::Neighbour { neighbour, port }, held);
            for ((count, held), wanted) in out.iter_mut().zip(&*held).zip(&*wanted) {
                *count += if equal_within(*held, *wanted, self.tolerance) { 1.0 } else { 0.0 };
            }
        }
    }

    pub fn truths(&self, cond: &Cond, out: &mut [Truth]) {
        match &cond.kind {
            CondKind::Constant(truth) => out.fill(*truth),
            CondKind::Not(inner) => {
                self.truths(inner, out);
                out.iter_mut().for_each(|truth| *truth = !*truth);
            }
            CondKind::Logic(first, rest) => {
                self.truths(first, out);
                let second = &mut [Truth::False; BLOCK][..out.len()];
                for (connective, operand) in rest {
                    self.truths(operand, second);
                    let pairs = out.iter_mut().zip(&*second);
                    match connective {
                        Connective::And => pairs.for_each(|(a, b)| *a = a.join(Connective::And, *b)),
                        Connective::Or => pairs.for_each(|(a, b)| *a = a.join(Connective::Or, *b)),
                        _ => pairs.for_each(|(a, b)| *a = a.join(*connective, *b)),
                    }
                }
            }
            CondKind::Compare(Comparison::Equal, sides) => {
                self.compare(sides, out, |a, b| equal_within(a, b, self.tolerance).into());
            }
            CondKind::Compare(comparison, sides) => {
                self.compare(sides, out, |a, b| compare(*comparison, a, b, self.tolerance));
            }
            CondKind::Number(argument) => {
                let numbers = &mut [0.0; BLOCK][..out.len()];
                self.numbers(argument, numbers);
                for (truth, number) in out.iter_mut().zip(numbers) {
                    *truth = Truth::of_number(*number, self.tolerance);
                }
            }
            CondKind::Test(predicate, argument) => {
                let numbers = &mut [0.0; BLOCK][..out.len()];
                self.numbers(argument, numbers);
                out.iter_mut()
                    .zip(numbers)
                    .for_each(|(truth, number)| *truth = predicate.holds(*number).into());
            }
        }
    }

    fn compare(&self, sides: &[Expr; 2], out: &mut [Truth], compare: impl Fn(f64, f64) -> Truth) {
        let (left, right) = (&mut [0.0; BLOCK][..out.len()], &mut [0.0; BLOCK][..out.len()]);
        self.numbers(&sides[0], left);
        self.numbers(&sides[1], right);
        for ((truth, a), b) in out.iter_mut().zip(left).zip(right) {
            *truth = compare(*a, *b);
        }
    }
}
