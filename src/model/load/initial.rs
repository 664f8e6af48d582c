//! Initial values and variables, from each of their clauses in turn.

use super::Loader;
use super::clauses::sound;
use super::given::Given;
use crate::model::{InitialFormula, Space};
use crate::rules::{Compiler, Evaluator, Expr, ExprKind, Node, Situation};
use crate::source::Diagnostic;
use crate::syntax::{Section, Word};
use crate::value::{Column, DEFAULT_TOLERANCE, Value};

/// What the cells start with that no row or file names.
enum Ground {
    Everywhere(Value),
    ByCell(Expr),
}

impl Ground {
    /// A column for rows and files to write into.
    fn column(&self, space: &Space) -> Column {
        match self {
            Self::Everywhere(value) => Column::filled(space.lattice.cells(), value),
            Self::ByCell(_) => Column::filled(space.lattice.cells(), &InitialFormula::UNGIVEN.into()),
        }
    }

    /// Fills in the cells that rows and files have left.
    fn complete(self, given: Column, variable: Option<usize>, space: &mut Space) -> Column {
        let Self::ByCell(formula) = self else { return given };
        let formula = InitialFormula { variable, formula, given };
        let column = space.evaluate_initial(&formula, 0);
        space.initial_formulas.push(formula);
        column
    }
}

impl Loader<'_> {
    pub(super) fn initial_values(&mut self, section: &Section, given: &Given, space: &mut Space) {
        let ground = self.single_value(section, "initialValue").and_then(|word| self.ground(word, "", space));
        let ground = ground.unwrap_or(Ground::Everywhere(Value::Number(0.0)));
        let (lattice, mut column) = (&space.lattice, ground.column(space));
        given.values[0].write_into(&mut column);
        if lattice.graph.is_none() {
            self.rows_of_values(section, lattice, &mut column);
            self.rows_of_digits(section, lattice, &mut column);
        }
        self.cells_from_file(section, lattice, &mut column);
        self.map_from_file(section, lattice, &mut column);
        space.initial = ground.complete(column, None, space);
        let of_ports = &given.values[1..space.ports.len()];
        if section.first("initialPortsValue").is_some() || of_ports.iter().any(|values| !values.is_empty()) {
            let ungiven = Column::filled(space.lattice.cells(), &InitialFormula::UNGIVEN.into());
            space.given_ports = vec![ungiven; space.ports.len() - 1];
            of_ports
                .iter()
                .zip(&mut space.given_ports)
                .for_each(|(values, column)| values.write_into(column));
            self.ports_from_file(section, &space.lattice, &mut space.given_ports);
        }
    }

    pub(super) fn initial_variables(&mut self, section: &Section, given: &Given, space: &mut Space) {
        let count = space.variables.len();
        let words = sound(section, "stateValues").flat_map(|clause| clause.value().values());
        let mut grounds = Vec::new();
        for (word, variable) in words.take(count + 1).zip(0..) {
            let name = format!("${}", space.variables.get(variable).map_or("", String::as_str));
            grounds.push(
                self.ground(word.unlisted(), &name, space).unwrap_or(Ground::Everywhere(Value::Undefined)),
            );
        }
        self.check_value_count(section, grounds.len(), count);
        grounds.resize_with(count, || Ground::Everywhere(Value::Undefined));
        let mut columns: Vec<Column> = grounds.iter().map(|ground| ground.column(space)).collect();
        let of_variables = &given.values[space.ports.len()..];
        of_variables.iter().zip(&mut columns).for_each(|(values, column)| values.write_into(column));
        self.variables_from_file(section, &space.lattice, &mut columns);
        for (variable, (ground, given)) in grounds.into_iter().zip(columns).enumerate() {
            let column = ground.complete(given, Some(variable), space);
            space.initial_variables.push(column);
        }
    }

    pub(super) fn check_value_count(&mut self, section: &Section, values: usize, variables: usize) {
        if let Some(clause) = section.first("stateValues").filter(|_| values != variables) {
            let (more, effect) = if values > variables {
                ("more", "the rest are ignored")
            } else {
                ("fewer", "the rest start as ?")
            };
            let message = format!("there are {more} values than `stateVariables`, so {effect}");
            self.warn("value-count", clause.span, message);
        }
    }

    /// `holder` tells the draws of one formula from those of another.
    fn ground(&mut self, word: Word, holder: &str, space: &Space) -> Option<Ground> {
        if !self.is_formula(word) {
            return self.value(word).map(Ground::Everywhere);
        }
        let parsed = word.formula(&self.sources, &mut self.diagnostics)?;
        let reported = self.diagnostics.len();
        let formula = Compiler::new(space.scope(), &mut self.diagnostics).initial_value(&parsed, holder);
        if self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
            return None;
        }
        if Node::Expr(&formula).contains(|kind| matches!(kind, ExprKind::Position(_) | ExprKind::Draw(..))) {
            return Some(Ground::ByCell(formula));
        }
        Some(Ground::Everywhere(Evaluator::new(&Situation::default(), DEFAULT_TOLERANCE).value(&formula)))
    }
}
