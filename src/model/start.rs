//! Initial values that a formula gives. They depend on the seed if it draws.

use std::borrow::Cow;

use super::{Channel, Lattice, Space};
use crate::random::Key;
use crate::rules::{
    BLOCK, Block, BlockEvaluator, DrawId, Evaluator, Expr, ExprKind, Leaf, Node, Situation, suits_blocks,
};
use crate::value::{Column, DEFAULT_TOLERANCE, Value};

/// What the cells of a space begin a run with.
pub struct Start {
    pub ports: Vec<Column>,
    pub variables: Vec<Column>,
}

/// `initialValue : { … }`, or such an item of `stateValues`.
#[derive(Clone, Debug)]
pub struct InitialFormula {
    /// `None` for the cell's value.
    pub variable: Option<usize>,
    pub formula: Expr,
    /// What rows and files give to single cells, with [`UNGIVEN`](Self::UNGIVEN) in all the others.
    pub given: Column,
}

impl InitialFormula {
    /// A number that no one would write.
    pub const UNGIVEN: f64 = f64::from_bits(0x7FEC_E11D_E75A_B1E5);

    pub fn draws(&self) -> bool {
        Node::Expr(&self.formula).contains(|kind| matches!(kind, ExprKind::Draw(..)))
    }

    pub fn is_given(&self, cell: usize) -> bool {
        self.given.number(cell) != Self::UNGIVEN
    }

    /// `key` is that of the seed and the space.
    fn column(&self, lattice: &Lattice, key: Key) -> Column {
        let mut column = None;
        let mut set = |cell: usize, value: Value| {
            let value = if self.is_given(cell) { self.given.get(cell) } else { value };
            column.get_or_insert_with(|| Column::filled(lattice.cells(), &value)).set(cell, &value);
        };
        if suits_blocks(Node::Expr(&self.formula), &|_| false) {
            for first in (0..lattice.cells()).step_by(BLOCK) {
                let numbers = &mut [0.0; BLOCK][..BLOCK.min(lattice.cells() - first)];
                let block = &Unborn { lattice, key, first };
                BlockEvaluator { block, tolerance: DEFAULT_TOLERANCE }.numbers(&self.formula, numbers);
                (first..).zip(numbers).for_each(|(cell, number)| set(cell, (*number).into()));
            }
        } else {
            for cell in 0..lattice.cells() {
                let position = lattice.coordinates(cell);
                let situation = Situation { position, key: key.with(cell as u64), ..Situation::default() };
                set(cell, Evaluator::new(&situation, DEFAULT_TOLERANCE).value(&self.formula));
            }
        }
        column.unwrap_or_else(|| self.given.clone())
    }
}

/// Cells that have a place and nothing else yet.
struct Unborn<'a> {
    lattice: &'a Lattice,
    key: Key,
    first: usize,
}

impl Block for Unborn<'_> {
    fn read(&self, leaf: Leaf, out: &mut [f64]) {
        match leaf {
            Leaf::Position(axis) => self.lattice.positions(axis, self.first, out),
            _ => out.fill(f64::NAN),
        }
    }

    fn neighbours(&self) -> usize {
        0
    }

    fn key(&self, lane: usize, draw: DrawId) -> Key {
        self.key.with((self.first + lane) as u64).with(draw.0)
    }
}

impl Space {
    /// [`initial`](Self::initial) and [`initial_variables`](Self::initial_variables) are this for seed 0.
    pub fn start(&self, seed: u64) -> Start {
        let column = |variable: Option<usize>, under_seed_zero: &Column| match self.initial_formula(variable)
        {
            Some(formula) if seed != 0 && formula.draws() => self.evaluate_initial(formula, seed),
            _ => under_seed_zero.clone(),
        };
        let variables = self.initial_variables.iter().enumerate();
        let own = column(None, &self.initial);
        Start {
            ports: (0..self.ports.len()).map(|port| self.port_over(port, &own).into_owned()).collect(),
            variables: variables.map(|(variable, initial)| column(Some(variable), initial)).collect(),
        }
    }

    /// Under seed 0.
    pub fn initial_of(&self, channel: Channel) -> Cow<'_, Column> {
        match channel {
            Channel::Port(port) => self.port_over(port, &self.initial),
            Channel::Variable(variable) => Cow::Borrowed(&self.initial_variables[variable]),
        }
    }

    /// What a port starts with, given the cells' `own` values.
    fn port_over<'a>(&self, port: usize, own: &'a Column) -> Cow<'a, Column> {
        let mut column = Cow::Borrowed(own);
        let given = port.checked_sub(1).and_then(|port| self.given_ports.get(port));
        for (cell, value) in given.into_iter().flat_map(Column::iter).enumerate() {
            if value.number() != InitialFormula::UNGIVEN {
                column.to_mut().set(cell, &value);
            }
        }
        column
    }

    /// Gives every cell its start, under every seed.
    pub fn set_initial(&mut self, channel: Channel, column: Column) {
        match channel {
            Channel::Port(0) => {
                self.initial_formulas.retain(|formula| formula.variable.is_some());
                self.initial = column;
            }
            Channel::Port(port) => {
                let ungiven = Column::filled(column.len(), &InitialFormula::UNGIVEN.into());
                self.given_ports.resize(self.ports.len() - 1, ungiven);
                self.given_ports[port - 1] = column;
            }
            Channel::Variable(variable) => {
                self.initial_formulas.retain(|formula| formula.variable != Some(variable));
                self.initial_variables[variable] = column;
            }
        }
    }

    pub fn initial_formula(&self, variable: Option<usize>) -> Option<&InitialFormula> {
        self.initial_formulas.iter().find(|formula| formula.variable == variable)
    }

    pub(super) fn evaluate_initial(&self, formula: &InitialFormula, seed: u64) -> Column {
        formula.column(&self.lattice, Key::seed(seed).with_name(&self.name))
    }
}
