//! Puts the conditions and formulas of rules on the graph.

use rustc_hash::FxHashMap;

use super::graph::{Bit, FALSE, Graph, Node, Real, TRUE};
use super::numbers::{Number, Table, canonical, code_of};
use super::values::{Parts, Verdict, undefined};
use crate::engine::kernels::layout::{Field, Kind, Layout};
use crate::engine::kernels::obstacle::Unsupported;
use crate::engine::kernels::operations::{BinaryOp, Relation, UnaryOp};
use crate::engine::kernels::program::{BitInput, RealInput, Source};
use crate::engine::kernels::sums::Sum;
use crate::model::Space;
use crate::rules::{
    self, Binary, Comparison, Cond, CondKind, Connective, Expr, ExprKind, Fold, Operator, Truth, Unary,
};
use crate::value::bits::bits_for;
use crate::value::{Column, Value};

/// Rules past this many nodes are left to the scalar evaluator.
const MOST_NODES: usize = 1 << 17;

/// A plane that follows from where a cell lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FixedPlane {
    /// A binary digit of the number of the cell's section.
    Zone { digit: usize },
    /// A binary digit of one of its coordinates.
    Coordinate { axis: usize, digit: usize },
}

pub struct Translator<'a> {
    pub space: &'a Space,
    pub layout: &'a Layout,
    pub graph: Graph,
    pub fixed: Vec<FixedPlane>,
    pub clock_conditions: Vec<Cond>,
    pub clock_values: Vec<Expr>,
    pub sums: Vec<Sum>,
    /// By variable, what the present rule has assigned so far.
    pub assigned: FxHashMap<usize, Parts>,
    /// Where a computed offset of the present rule is needed, and is no neighbour.
    pub misses: Vec<Bit>,
    reads: FxHashMap<(usize, Source), Parts>,
}

/// What the value of some part of a rule depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    Nothing,
    Time,
    Cell,
}

pub fn dependence(node: rules::Node) -> Dependence {
    use ExprKind as E;
    let mut most = match node {
        rules::Node::Cond(_) => Dependence::Nothing,
        rules::Node::Expr(expr) => match expr.kind {
            E::Time => Dependence::Time,
            E::Constant(_) | E::Negate(_) | E::Arithmetic(..) | E::Unary(..) | E::Binary(..) | E::If(..) => {
                Dependence::Nothing
            }
            _ => Dependence::Cell,
        },
    };
    node.for_each_child(&mut |child| {
        if most < Dependence::Cell {
            most = most.max(dependence(child));
        }
    });
    most
}

impl<'a> Translator<'a> {
    pub fn new(space: &'a Space, layout: &'a Layout, tolerance: f64) -> Self {
        Self {
            space,
            layout,
            graph: Graph::new(tolerance),
            fixed: vec![],
            clock_conditions: vec![],
            clock_values: vec![],
            sums: vec![],
            assigned: FxHashMap::default(),
            misses: vec![],
            reads: FxHashMap::default(),
        }
    }

    /// Adds to `conjuncts` bits that are all set just where `cond` is true. Each can end the search for a rule early.
    pub fn conjuncts(&mut self, cond: &Cond, conjuncts: &mut Vec<Bit>) -> Result<(), Unsupported> {
        let CondKind::Logic(first, rest) = &cond.kind else {
            conjuncts.push(self.truth(cond)?.is_true);
            return Ok(());
        };
        // Connectives apply from the left, so only a closing run of `and` can be taken apart.
        let closing = rest.iter().rev().take_while(|(connective, _)| *connective == Connective::And).count();
        let (opening, closing) = rest.split_at(rest.len() - closing);
        if opening.is_empty() {
            self.conjuncts(first, conjuncts)?;
        } else {
            conjuncts.push(self.logic(first, opening)?.is_true);
        }
        closing.iter().try_for_each(|(_, cond)| self.conjuncts(cond, conjuncts))
    }

    fn logic(&mut self, first: &Cond, rest: &[(Connective, Cond)]) -> Result<Verdict, Unsupported> {
        let mut verdict = self.truth(first)?;
        for (connective, cond) in rest {
            let misses = self.misses.len();
            let operand = self.truth(cond)?;
            match connective {
                Connective::And => self.excuse_misses(misses, verdict.is_false),
                Connective::Or => self.excuse_misses(misses, verdict.is_true),
                _ => {}
            }
            verdict = self.graph.join(*connective, verdict, operand);
        }
        Ok(verdict)
    }

    pub fn truth(&mut self, cond: &Cond) -> Result<Verdict, Unsupported> {
        if dependence(rules::Node::Cond(cond)) == Dependence::Time {
            self.clock_conditions.push(cond.clone());
            let mut has = |truth| self.graph.input(BitInput::Clock(self.clock_conditions.len() - 1, truth));
            return Ok(Verdict { is_true: has(Truth::True), is_false: has(Truth::False) });
        }
        Ok(match &cond.kind {
            CondKind::Constant(Truth::Undefined) => Verdict { is_true: FALSE, is_false: FALSE },
            CondKind::Constant(truth) => self.graph.verdict(if *truth == Truth::True { TRUE } else { FALSE }),
            CondKind::Not(inner) => {
                let Verdict { is_true, is_false } = self.truth(inner)?;
                Verdict { is_true: is_false, is_false: is_true }
            }
            CondKind::Logic(first, rest) => self.logic(first, rest)?,
            CondKind::Compare(comparison, sides) => {
                let (a, b) = (self.value(&sides[0])?, self.value(&sides[1])?);
                self.graph.compare(*comparison, &a, &b)
            }
            CondKind::Test(predicate, argument) => {
                let argument = self.value(argument)?;
                let holds = self.graph.predicate(*predicate, &argument);
                self.graph.verdict(holds)
            }
            CondKind::Number(argument) => {
                let number = self.number(argument)?;
                let mut is = |known| self.graph.test(Relation::Equal, &number, &Number::constant(known));
                let (is_true, is_zero) = (is(1.0), is(0.0));
                Verdict { is_true, is_false: self.graph.and_not(is_zero, is_true) }
            }
        })
    }

    /// A tuple is outside the domain of every function, so it counts as `?`.
    pub fn number(&mut self, expr: &Expr) -> Result<Number, Unsupported> {
        Ok(self.value(expr)?.number)
    }

    pub fn check_size(&self) -> Result<(), Unsupported> {
        if self.graph.nodes.len() > MOST_NODES { Err(Unsupported::TooLong) } else { Ok(()) }
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Parts, Unsupported> {
        self.check_size()?;
        if dependence(rules::Node::Expr(expr)) == Dependence::Time {
            self.clock_values.push(expr.clone());
            return Ok(self.real_input(RealInput::Clock(self.clock_values.len() - 1)).into());
        }
        match &expr.kind {
            ExprKind::Constant(number) => Ok(Number::constant(*number).into()),
            &ExprKind::Neighbour { neighbour, port } => self.neighbour(neighbour, port),
            ExprKind::Chosen { offset, port, among } => self.chosen(offset, *port, among),
            ExprKind::Own(port) => self.read(*port, Source::Published),
            ExprKind::Unrolled(_, sum) => self.value(sum),
            ExprKind::Variable(variable) => match self.assigned.get(variable) {
                Some(value) => Ok(value.clone()),
                None => self.read(self.space.ports.len() + variable, Source::Own),
            },
            ExprKind::Negate(inner) => self.value(inner).map(|inner| self.graph.negate(&inner)),
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExprKind::If(condition, branches) => self.choice(condition, branches),
            ExprKind::Tuple(items) => {
                items.iter().map(|item| self.number(item)).collect::<Result<_, _>>().map(Parts::tuple)
            }
            other => self.function(other).map(Parts::from),
        }
    }

    /// The expressions that always give a number.
    fn function(&mut self, kind: &ExprKind) -> Result<Number, Unsupported> {
        match kind {
            ExprKind::Unary(function, argument) => self
                .number(argument)
                .map(|argument| self.graph.unary(UnaryOp::Function(*function), &argument)),
            ExprKind::Binary(function, pair) => {
                let (a, b) = (self.number(&pair[0])?, self.number(&pair[1])?);
                Ok(self.graph.binary(BinaryOp::Function(*function), &a, &b))
            }
            ExprKind::Item(pair) => {
                let (tuple, index) = (self.value(&pair[0])?, self.number(&pair[1])?);
                Ok(self.graph.item(&tuple, &index))
            }
            ExprKind::Over(fold, term) => self.sum(*fold, term),
            ExprKind::Count { value, port } if self.space.graph().is_some() => {
                self.count_on_graph(value, *port)
            }
            ExprKind::Count { value, port } => self.count(value, *port),
            ExprKind::Position(axis) => self.number(axis).map(|axis| self.position(&axis)),
            ExprKind::Draw(id, distribution, arguments) => {
                let mut operands =
                    [Number::constant(0.0), Number::constant(0.0), self.real_input(RealInput::CellIndex)];
                for (operand, argument) in operands.iter_mut().zip(arguments) {
                    *operand = self.number(argument)?;
                }
                let operands = operands.map(|operand| self.graph.real(&operand));
                Ok(Number::Real(Real(self.graph.add(Node::Draw(*id, *distribution, operands)))))
            }
            ExprKind::Send(..) => Err(Unsupported::Send),
            ExprKind::Stray(_) => Err(Unsupported::Stray),
            _ => Err(Unsupported::Messages),
        }
    }

    fn arithmetic(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Result<Parts, Unsupported> {
        let mut result = self.value(first)?;
        let mut operands = Vec::new();
        for (operator, operand) in rest {
            operands.push((*operator, self.value(operand)?));
        }

        // An opening run of `+` and `-`, such as the sum of a neighbourhood, may suit adders.
        let mut terms = vec![result.number.clone()];
        for (operator, operand) in &operands {
            match operator {
                _ if !result.items.is_empty() || !operand.items.is_empty() => break,
                Operator::Add => terms.push(operand.number.clone()),
                Operator::Subtract => terms.push(self.graph.unary(UnaryOp::Negate, &operand.number)),
                Operator::Multiply | Operator::Divide => break,
            }
        }
        let mut done = 0;
        if let Some(sum) = self.graph.sum_by_adders(&terms) {
            result = Number::Table(sum).into();
            done = terms.len() - 1;
        }
        for (operator, operand) in &operands[done..] {
            result = self.graph.arithmetic(*operator, &result, operand)?;
        }
        Ok(result)
    }

    /// `if` has two branches and `ifu` three. The last serves an undefined condition.
    fn choice(&mut self, condition: &Cond, branches: &[Expr]) -> Result<Parts, Unsupported> {
        let verdict = self.truth(condition)?;
        let misses = self.misses.len();
        let then = self.value(&branches[0])?;
        if self.misses.len() > misses {
            let is_idle = self.graph.not(verdict.is_true);
            self.excuse_misses(misses, is_idle);
        }
        let misses = self.misses.len();
        let mut otherwise = self.value(&branches[1])?;
        if let Some(if_undefined) = branches.get(2) {
            let if_undefined = self.value(if_undefined)?;
            otherwise = self.graph.choose(verdict.is_false, &otherwise, &if_undefined)?;
        }
        self.excuse_misses(misses, verdict.is_true);
        self.graph.choose(verdict.is_true, &then, &otherwise)
    }

    fn count(&mut self, value: &Expr, port: usize) -> Result<Number, Unsupported> {
        let wanted = self.value(value)?;
        let wanted = self.graph.first_item(&wanted);
        let mut terms = Vec::new();
        for neighbour in 0..self.space.neighbours.len() {
            let held = self.neighbour(neighbour, port)?;
            let held = self.graph.first_item(&held);
            terms.push(Number::of_bit(self.graph.test(Relation::Equal, &held, &wanted)));
        }
        Ok(self.graph.sum(&terms))
    }

    fn sum(&mut self, fold: Fold, term: &Expr) -> Result<Number, Unsupported> {
        let is_assigned = |variable| self.assigned.contains_key(&variable);
        let sum = Sum::new(fold, term, self.layout, self.space.ports.len(), is_assigned)?;
        let index = self.sums.iter().position(|known| *known == sum).unwrap_or_else(|| {
            self.sums.push(sum);
            self.sums.len() - 1
        });
        Ok(self.real_input(RealInput::Sum(index)))
    }

    /// As `countOver(other~port = value)`, which would make a draw in `value` anew for each neighbour.
    fn count_on_graph(&mut self, value: &Expr, port: usize) -> Result<Number, Unsupported> {
        if rules::Node::Expr(value).contains(|kind| matches!(kind, ExprKind::Draw(..))) {
            return Err(Unsupported::Sum);
        }
        let expr = |kind| Expr { kind, span: value.span };
        let holds = CondKind::Compare(Comparison::Equal, [expr(ExprKind::Other(port)), value.clone()].into());
        let numbers = [1.0, 0.0].map(|number| expr(ExprKind::Constant(number)));
        self.sum(
            Fold::Sum,
            &expr(ExprKind::If(Cond { kind: holds, span: value.span }.into(), numbers.into())),
        )
    }

    fn position(&mut self, axis: &Number) -> Number {
        let mut found = undefined();
        for candidate in 0..self.space.lattice.dimensions() {
            let is_wanted = self.graph.points_at(axis, candidate);
            if is_wanted != FALSE {
                let coordinate = self.coordinate(candidate);
                found = self.graph.select(is_wanted, &coordinate, &found);
            }
        }
        found
    }

    fn coordinate(&mut self, axis: usize) -> Number {
        let size = self.space.lattice.size[axis];
        if size <= Column::MOST_CODES {
            let digits = 0..bits_for(size);
            let bits: Vec<Bit> =
                digits.map(|digit| self.fixed_plane(FixedPlane::Coordinate { axis, digit })).collect();
            let values: Vec<f64> = (0..size).map(|at| at as f64).collect();
            return Number::Table(Table::coded(&bits, &values));
        }
        let stride = Number::constant(self.space.lattice.stride(axis) as f64);
        let index = self.real_input(RealInput::CellIndex);
        let strides = self.graph.binary(BinaryOp::Divide, &index, &stride);
        let whole_strides = self.graph.unary(UnaryOp::Function(Unary::Trunc), &strides);
        self.graph.binary(
            BinaryOp::Function(Binary::Remainder),
            &whole_strides,
            &Number::constant(size as f64),
        )
    }

    pub fn fixed_plane(&mut self, plane: FixedPlane) -> Bit {
        let index = self.fixed.iter().position(|known| *known == plane).unwrap_or(self.fixed.len());
        if index == self.fixed.len() {
            self.fixed.push(plane);
        }
        self.graph.input(BitInput::Fixed(index))
    }

    fn real_input(&mut self, input: RealInput) -> Number {
        Number::Real(Real(self.graph.add(Node::RealInput(input))))
    }

    pub fn neighbour(&mut self, neighbour: usize, port: usize) -> Result<Parts, Unsupported> {
        let is_itself = self.space.neighbours[neighbour].is_origin();
        self.read(port, if is_itself { Source::Published } else { Source::Neighbour(neighbour) })
    }

    fn read(&mut self, holder: usize, source: Source) -> Result<Parts, Unsupported> {
        if let Some(value) = self.reads.get(&(holder, source)) {
            return Ok(value.clone());
        }
        let parts = self.layout.0[holder].len();
        let border = self.border_for(source);
        if border
            .is_some_and(|border| border.is_tuple() && Column::FIRST_ITEM + border.items().len() != parts)
        {
            return Err(Unsupported::TupleLengths);
        }
        let mut fields: Vec<Number> =
            (0..parts).map(|part| self.read_field(Field { holder, part }, source)).collect();
        let value = if parts == 1 {
            fields.swap_remove(0).into()
        } else {
            let is_tuple =
                self.graph.test(Relation::Identical, &fields[Column::IS_TUPLE], &Number::constant(1.0));
            let items = fields.split_off(Column::FIRST_ITEM);
            Parts { is_tuple, number: fields.swap_remove(Column::NUMBER), items }
        };
        self.reads.insert((holder, source), value.clone());
        Ok(value)
    }

    /// The border value, if `source` can lie beyond the border.
    fn border_for(&self, source: Source) -> Option<&'a Value> {
        let can_be_outside = matches!(source, Source::Neighbour(_)) && !self.space.lattice.wrapped;
        if can_be_outside { Some(&self.space.border_value) } else { None }
    }

    pub fn read_field(&mut self, field: Field, source: Source) -> Number {
        let border = self.border_for(source).map(|border| match self.layout.0[field.holder].len() {
            1 => border.number(),
            _ => Column::part_of(border, field.part),
        });
        let Kind::Few(dictionary) = self.layout.kind(field) else {
            return self.real_input(RealInput::Field {
                field,
                source,
                border: canonical(border.unwrap_or_default()),
            });
        };
        let border_code = border.and_then(|border| code_of(dictionary, border));
        let mut bits = Vec::new();
        for digit in 0..bits_for(dictionary.len()) {
            let border = border_code.unwrap_or_default() as u8;
            bits.push(self.graph.input(BitInput::Plane { field, digit, source, border }));
        }
        let inside = Table::coded(&bits, dictionary);
        let (Some(border), None, Source::Neighbour(neighbour)) = (border, border_code, source) else {
            return Number::Table(inside);
        };
        // The border value has no code, so one more bit tells it apart. The planes are 0 out there, so the rest of
        // the new half never occurs. It repeats the first half, which takes the fewest gates.
        bits.push(self.graph.input(BitInput::Outside(neighbour)));
        let mut values = inside.values.repeat(2);
        values[inside.values.len()] = border;
        Number::Table(Table { bits: bits.into(), values: values.into() })
    }
}
