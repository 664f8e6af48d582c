//! The names that stand for a value: a model's parameters, and a space's states.

use std::collections::BTreeMap;

use super::{Builtin, Compiler, Evaluator, Scope, Situation};
use crate::source::{Diagnostic, Sources};
use crate::syntax::{Section, Word};
use crate::value::{DEFAULT_TOLERANCE, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Parameter(f64),
    State(Value),
    /// `states` gives this name to more than one value.
    SeveralStates,
}

/// By lower-case name.
#[derive(Clone, Debug, Default)]
pub struct Constants(BTreeMap<String, Constant>);

impl Constants {
    pub fn get(&self, name: &str) -> Option<&Constant> {
        self.0.get(&name.to_lowercase())
    }

    pub fn value(&self, name: &str) -> Option<Value> {
        match self.get(name)? {
            Constant::Parameter(number) => Some((*number).into()),
            Constant::State(value) => Some(value.clone()),
            Constant::SeveralStates => None,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn add_parameter(&mut self, name: &str, value: f64) {
        self.0.insert(name.to_lowercase(), Constant::Parameter(value));
    }

    pub fn add_state(&mut self, name: &str, value: &Value) {
        self.0
            .entry(name.to_lowercase())
            .and_modify(|known| *known = Constant::SeveralStates)
            .or_insert_with(|| Constant::State(value.clone()));
    }

    pub fn has_parameter_in(&self, text: &str) -> bool {
        names_in(text).any(|name| matches!(self.get(name), Some(Constant::Parameter(_))))
    }

    /// As [`Section::single`], but a formula such as `2 * size` needs no braces.
    pub fn single_value<'s>(
        &self,
        section: &'s Section,
        key: &str,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Word<'s>> {
        let mut clauses = section.all(key);
        match (clauses.next(), clauses.next()) {
            (Some(only), None) if !only.is_broken() && self.has_parameter_in(only.value().text) => {
                Some(only.value())
            }
            _ => section.single(key, diagnostics),
        }
    }

    /// Whether text that is no plain value is meant as a formula, rather than mistyped.
    pub fn is_formula(&self, text: &str) -> bool {
        text.starts_with('{')
            || names_in(text).any(|name| self.get(name).is_some())
            || text.split('(').next().and_then(Builtin::named).is_some()
    }

    /// The value of a formula that reads nothing but these names.
    pub fn evaluate(
        &self,
        word: Word,
        sources: &Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Value> {
        let parsed = word.formula(sources, diagnostics)?;
        let reported = diagnostics.len();
        let expr = Compiler::new(Scope::without_cells(self), diagnostics).constant(&parsed);
        if diagnostics[reported..].iter().any(Diagnostic::is_error) {
            return None;
        }
        Some(Evaluator::new(&Situation::default(), DEFAULT_TOLERANCE).value(&expr))
    }
}

fn names_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| is_name(word))
}

/// Whether a formula would read `text` as one name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// Whether `name` has a value of its own. The name of a function that needs arguments, such as `beta`, is free.
pub fn is_built_in_value(name: &str) -> bool {
    ["t", "f"].iter().any(|truth| name.eq_ignore_ascii_case(truth))
        || Builtin::named(name).is_some_and(|builtin| builtin.arity() == 0)
}
