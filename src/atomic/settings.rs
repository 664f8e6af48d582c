//! The clauses of an atomic model's section.

use std::fmt::Display;
use std::str::FromStr;

use crate::rules::Constants;
use crate::source::{Diagnostic, Sources, Span, shorten};
use crate::syntax::Section;

/// Gives an atomic model the `key : value` clauses of its section, and reports what is wrong with them.
///
/// Any error stops the model from loading, so a builder may go on with a default after one.
pub struct Settings<'a> {
    section: Option<&'a Section>,
    /// Where the component is named.
    component: Span,
    parameters: &'a Constants,
    sources: &'a Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    asked: Vec<String>,
}

impl<'a> Settings<'a> {
    pub(crate) fn new(
        section: Option<&'a Section>,
        component: Span,
        parameters: &'a Constants,
        sources: &'a Sources,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self { section, component, parameters, sources, diagnostics, asked: Vec::new() }
    }

    /// The value of `key`, such as an `f64`, a [`Time`](crate::Time) or a `String`.
    /// One that does not parse is reported as an error.
    ///
    /// A number may be given by a formula of parameters. For a `Time`, that counts milliseconds.
    pub fn get<T: FromStr<Err: Display>>(&mut self, key: &str) -> Option<T> {
        self.asked.push(key.into());
        let word = self.parameters.single_value(self.section?, key, self.diagnostics)?;
        let cause = match word.text.parse() {
            Ok(value) => return Some(value),
            Err(cause) => cause,
        };
        if word.text.starts_with('{') || self.parameters.has_parameter_in(word.text) {
            let value = self.parameters.evaluate(word, self.sources, self.diagnostics)?;
            let read = value.to_string().parse().or_else(|_| format!("{value}ms").parse());
            if read.is_err() {
                self.refuse(
                    key,
                    &format!("`{}` is {value}, which is not a value for `{key}`", shorten(word.text)),
                );
            }
            return read.ok();
        }
        let hint = match crate::value::parse_number(word.text) {
            Err(comma) if word.text.contains(',') => comma,
            Err(_) if "0.5".parse::<T>().is_ok() => {
                "it takes a plain number, and a time is in seconds".into()
            }
            _ => cause.to_string(),
        };
        let message = format!("`{}` is not a value for `{key}`", shorten(word.text));
        self.diagnostics.push(Diagnostic::error("bad-value", word.span(), message).hint(hint));
        None
    }

    /// As [`get`](Self::get), but a missing key is an error too.
    pub fn require<T: FromStr<Err: Display>>(&mut self, key: &str) -> Option<T> {
        if self.section.and_then(|section| section.first(key)).is_none() {
            self.refuse(key, &format!("this component needs `{key} : …` in a section of its name"));
        }
        self.get(key)
    }

    /// Reports an error at the clause `key`, or at the component if there is no such clause.
    pub fn refuse(&mut self, key: &str, message: &str) {
        let span =
            self.section.and_then(|section| section.first(key)).map_or(self.component, |clause| clause.span);
        self.diagnostics.push(Diagnostic::error("bad-value", span, message));
    }

    /// The keys that the builder knows.
    pub(crate) fn into_asked(self) -> Vec<String> {
        self.asked
    }
}
