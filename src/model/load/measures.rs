//! `measure`, `stop` and `assert` clauses.

use super::Loader;
use super::clauses::{comment_after, is_meant, sound};
use crate::model::{Assertion, Due, Measure, Origin};
use crate::rules::{Compiler, Cond, Formula};
use crate::source::Diagnostic;
use crate::syntax::{Clause, Word, same_name};

/// Each may read all the earlier ones.
const MOST_FORMULAS: usize = 1000;

impl<'a> Loader<'a> {
    /// In the order of the text, once all spaces have been read.
    pub(super) fn measures(&mut self) -> Vec<Measure> {
        let mut measures = Vec::new();
        for (space, clause) in self.formula_clauses("measure") {
            let measure = self.measure(space, clause, &measures);
            measures.extend(measure);
        }
        measures
    }

    /// A `stop` may read every measure, wherever that stands.
    pub(super) fn stops(&mut self, measures: &[Measure]) -> Vec<Formula<Cond>> {
        let clauses = self.formula_clauses("stop").into_iter();
        clauses.filter_map(|(space, clause)| self.condition(clause.value(), space, measures)).collect()
    }

    pub(super) fn assertions(&mut self, measures: &[Measure]) -> Vec<Assertion> {
        let mut assertions = Vec::new();
        for (space, clause) in self.formula_clauses("assert") {
            let words: Vec<Word> = clause.value().values().collect();
            let (condition, due) = match words[..] {
                [first, .., at, when] if same_name(at.text, "at") => {
                    let due = if same_name(when.text, "end") {
                        Some(Due::AtEnd)
                    } else {
                        self.parse(when).map(Due::At)
                    };
                    (first.through(words[words.len() - 3]), due)
                }
                _ => (clause.value(), Some(Due::Always)),
            };
            let formula = self.condition(condition, space, measures);
            assertions.extend(formula.zip(due).map(|(formula, due)| Assertion { formula, due }));
        }
        assertions
    }

    fn condition(&mut self, text: Word, space: usize, measures: &[Measure]) -> Option<Formula<Cond>> {
        let parsed = text.formula(&self.sources, &mut self.diagnostics)?;
        let mut compiler = Compiler::new(self.spaces[space].scope(), &mut self.diagnostics);
        Some(compiler.condition_on_measures(&parsed, space, &Measure::readable(measures)))
    }

    /// Each with its space.
    fn formula_clauses(&mut self, key: &str) -> Vec<(usize, &'a Clause)> {
        let mut clauses = Vec::new();
        for (index, space) in self.spaces.iter().enumerate() {
            let own = self.tree.section(&space.name).into_iter().flat_map(|section| sound(section, key));
            clauses.extend(own.filter(|clause| is_meant(clause)).map(|clause| (index, clause)));
        }
        clauses.sort_by_key(|(_, clause)| self.sources.outermost(clause.span));
        if let Some((_, clause)) = clauses.get(MOST_FORMULAS) {
            self.error(
                "limit",
                clause.span,
                format!("this passes the limit of {MOST_FORMULAS} `{key}` clauses"),
            );
            clauses.truncate(MOST_FORMULAS);
        }
        clauses
    }

    fn measure(&mut self, space: usize, clause: &Clause, earlier: &[Measure]) -> Option<Measure> {
        let (name, text) = clause.value().split_once("=")?;
        // Other built-in words may be hidden, or E could not stand between S and I.
        let is_reserved = ["time", "t", "f"].iter().any(|word| same_name(word, name.text));
        self.check_new_name(name, "measure", is_reserved)?;
        let measure = earlier.iter().find(|known| same_name(&known.name, name.text));
        let parameter = self.parameter_named(name.text).filter(|known| known.origin == Origin::Clause);
        let taken =
            measure.map(|known| ("measure", known.span)).or(parameter.map(|known| ("parameter", known.span)));
        if let Some((kind, first)) = taken {
            let message = format!("there is already a {kind} `{}`", name.text);
            let error = Diagnostic::error("repeated-name", name.span(), message);
            return self.report(error.related(first, "it is given here"));
        }
        // After an error the name is still known, so that its uses cause no more.
        let parsed =
            text.formula(&self.sources, &mut self.diagnostics).unwrap_or_else(|| crate::syntax::ast::Expr {
                kind: crate::syntax::ast::ExprKind::Number(f64::NAN),
                span: clause.span,
            });
        let mut compiler = Compiler::new(self.spaces[space].scope(), &mut self.diagnostics);
        Some(Measure {
            name: name.text.into(),
            span: clause.span,
            help: comment_after(clause.span, &self.sources).unwrap_or_default(),
            formula: compiler.measure(&parsed, space, &Measure::readable(earlier)),
        })
    }
}
