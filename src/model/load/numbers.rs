//! Values, amounts and coordinates in clauses. Each is written plainly, or as a formula of parameters and states.

use super::Loader;
use crate::source::{Diagnostic, shorten};
use crate::syntax::{Section, Word};
use crate::value::{Coordinates, Value, parse_number};

impl Loader<'_> {
    pub(super) fn single_value<'s>(&mut self, section: &'s Section, key: &str) -> Option<Word<'s>> {
        self.constants.single_value(section, key, &mut self.diagnostics)
    }

    /// What can be read plainly is, so no name changes the meaning of `inf` or `?`.
    pub(super) fn is_formula(&self, word: Word) -> bool {
        word.text.parse::<Value>().is_err() && self.constants.is_formula(word.text)
    }

    pub(super) fn value(&mut self, word: Word) -> Option<Value> {
        match word.text.parse() {
            Ok(value) => Some(value),
            Err(_) if self.is_formula(word) => {
                self.constants.evaluate(word, &self.sources, &mut self.diagnostics)
            }
            Err(cause) => self.refuse_value(word, cause),
        }
    }

    pub(super) fn refuse_value<T>(&mut self, word: Word, message: String) -> Option<T> {
        let error = Diagnostic::error("bad-value", word.span(), message);
        self.report(error.suggest(word.span(), word.text, self.constants.names()))
    }

    /// NaN for text that is no number. `None` if a formula has an error, which has then been reported.
    pub(super) fn number(&mut self, word: Word) -> Option<f64> {
        if !self.is_formula(word) {
            return Some(parse_number(word.text).unwrap_or(f64::NAN));
        }
        self.value(word).map(|value| if value.is_tuple() { f64::NAN } else { value.number() })
    }

    /// "`2.5`", or for a formula "`size / 2`, which is 2.5".
    pub(super) fn quote(&self, word: Word, number: f64) -> String {
        let outcome =
            if self.is_formula(word) { format!(", which is {}", Value::from(number)) } else { String::new() };
        format!("`{}`{outcome}", shorten(word.text))
    }

    /// A number that is not negative.
    pub(super) fn amount(&mut self, section: &Section, key: &str) -> Option<f64> {
        let word = self.single_value(section, key)?;
        let number = self.number(word)?;
        if number >= 0.0 {
            return Some(number);
        }
        let message = match parse_number(word.text) {
            Err(_) if self.is_formula(word) => format!("`{key}` cannot be {}", self.quote(word, number)),
            Err(cause) if word.text.contains(',') => cause,
            _ => format!("`{key}` takes a number that is not negative"),
        };
        self.refuse_value(word, message)
    }

    /// `(2,3)` or `(size - 1, 0)`
    pub(super) fn whole_numbers(&mut self, word: Word) -> Option<Coordinates> {
        let cause = match word.text.parse() {
            Ok(coordinates) => return Some(coordinates),
            Err(cause) => cause,
        };
        let Some(items) = word.items().filter(|_| self.constants.has_parameter_in(word.text)) else {
            return self.refuse("bad-value", word.span(), cause);
        };
        let whole = |item: Word| match self.number(item)? {
            number if f64::from(number as i32) == number => Some(number as i32),
            number => {
                let message = format!("a coordinate is a whole number, not {}", self.quote(item, number));
                self.refuse_value(item, message)
            }
        };
        items.into_iter().map(whole).collect()
    }

    pub(super) fn coordinates(&mut self, word: Word, dimensions: usize) -> Option<Coordinates> {
        let coordinates = self.whole_numbers(word)?;
        if coordinates.len() != dimensions {
            return self.refuse("dimensions", word.span(), dimension_mismatch(&coordinates, dimensions));
        }
        Some(coordinates)
    }
}

pub fn dimension_mismatch(coordinates: &Coordinates, dimensions: usize) -> String {
    format!(
        "{} has {} coordinates, but this space has {dimensions}",
        shorten(&coordinates.to_string()),
        coordinates.len()
    )
}
