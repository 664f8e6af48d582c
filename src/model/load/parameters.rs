//! `parameter` clauses, and macros that are one number.

use super::Loader;
use super::clauses::{comment_after, is_meant};
use crate::model::{Origin, Parameter};
use crate::rules::{is_built_in_value, is_name};
use crate::source::{Diagnostic, Sources, Span, shorten};
use crate::syntax::{Clause, MacroDefinition, Setting, Word, finite_number, is_keyword, same_name};

/// Each is looked up by going through the list.
const MOST_PARAMETERS: usize = 4000;
const EXAMPLE: &str =
    "write it as `parameter : density = 0.6 in 0..1 step 0.05`; `in` and `step` are optional";

impl Loader<'_> {
    pub(super) fn read_parameters(&mut self, settings: &[Setting]) {
        let tree = self.tree;
        let mut clauses: Vec<&Clause> =
            tree.sections.iter().flat_map(|section| section.all("parameter")).collect();
        clauses.retain(|clause| is_meant(clause) && !clause.is_broken());
        clauses.sort_by_key(|clause| self.sources.outermost(clause.span));
        if let Some(clause) = clauses.get(MOST_PARAMETERS) {
            self.error(
                "limit",
                clause.span,
                format!("this passes the limit of {MOST_PARAMETERS} parameters"),
            );
        }
        for clause in clauses.into_iter().take(MOST_PARAMETERS) {
            if let Some(mut parameter) = self.parameter(clause) {
                parameter.value = Setting::value_of(&parameter.name, settings).unwrap_or(parameter.written);
                self.constants.add_parameter(&parameter.name, parameter.value);
                self.parameters.push(parameter);
            }
        }
        let numbers = tree.macros.iter().filter(|definition| definition.number.is_some());
        numbers.take(MOST_PARAMETERS).for_each(|definition| self.macro_parameter(definition, settings));
    }

    fn parameter(&mut self, clause: &Clause) -> Option<Parameter> {
        let (name, rest) = clause.value().split_once("=")?;
        self.check_new_name(name, "parameter", is_built_in_value(name.text))?;
        let (rest, step) = split_at_word(rest, "step");
        let (number, range) = split_at_word(rest, "in");
        let written = self.plain_number(number, clause);
        if let Some(earlier) = self.parameter_named(name.text) {
            // A macro may paste one clause into several sections.
            let place = |span: Span| (span.file, span.start);
            if place(earlier.span) == place(number.span()) {
                return None;
            }
            let message = format!("there is already a parameter `{}`", earlier.name);
            let error = Diagnostic::error("repeated-name", name.span(), message);
            return self.report(error.related(earlier.span, "it is given here first"));
        }
        let range = range.and_then(|range| self.range(range, clause));
        if let (Some(written), Some([low, high])) = (written, range)
            && !(low..=high).contains(&written)
        {
            self.warn(
                "bad-value",
                number.span(),
                format!("{} lies outside the parameter's range", number.text),
            );
        }
        let step = step.and_then(|word| match self.plain_number(word, clause)? {
            step if step > 0.0 => Some(step),
            _ => self.refuse("bad-value", word.span(), "a step must be more than 0"),
        });
        // After an error the name is still known, so that its uses cause no more.
        let written = written.unwrap_or(1.0);
        let help = comment_after(clause.span, &self.sources).unwrap_or_default();
        let (name, span) = (name.text.into(), number.span());
        Some(Parameter { name, value: written, written, span, range, step, help, origin: Origin::Clause })
    }

    pub(super) fn parameter_named(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|known| same_name(&known.name, name))
    }

    /// Reports an error, and gives `None`, unless formulas could read `name`.
    pub(super) fn check_new_name(&mut self, name: Word, kind: &str, is_built_in: bool) -> Option<()> {
        let quoted = shorten(name.text);
        let (message, hint) = if name.text.is_empty() {
            (format!("this {kind} has no name"), "write the name before the `=`")
        } else if !is_name(name.text) {
            (format!("`{quoted}` cannot name a {kind}"), "a name is one word of letters, digits and `_`")
        } else if is_built_in || is_keyword(name.text) {
            (format!("`{quoted}` is a built-in word, so it cannot name a {kind}"), "choose another name")
        } else {
            return Some(());
        };
        self.report(Diagnostic::error("bad-name", name.span(), message).hint(hint))
    }

    fn plain_number(&mut self, word: Word, clause: &Clause) -> Option<f64> {
        let (span, cause) = match finite_number(word.text) {
            Ok(number) => return Some(number),
            Err(_) if word.text.is_empty() => (clause.span, "a number is missing here".into()),
            Err(cause) => (word.span(), cause),
        };
        self.report(Diagnostic::error("bad-value", span, cause).hint(EXAMPLE))
    }

    fn range(&mut self, word: Word, clause: &Clause) -> Option<[f64; 2]> {
        let Some((low, high)) = word.split_once("..").filter(|(_, high)| !high.text.starts_with('.')) else {
            let message = format!("`{}` is not a range such as 0..1", shorten(word.text));
            return self.report(Diagnostic::error("bad-value", word.span(), message).hint(EXAMPLE));
        };
        let (low, high) = (self.plain_number(low, clause)?, self.plain_number(high, clause)?);
        if low >= high {
            return self.refuse("bad-value", word.span(), "a range goes from a lower number to a higher one");
        }
        Some([low, high])
    }

    fn macro_parameter(&mut self, definition: &MacroDefinition, settings: &[Setting]) {
        let (name, Some(number)) = (&definition.name, &definition.number) else { return };
        if let Some(parameter) = self.parameter_named(name) {
            if definition.is_used {
                let message =
                    format!("a parameter is called `{name}` too, so `--set` and sweeps change both");
                let warning = Diagnostic::warning("repeated-name", definition.name_span, message);
                self.add(warning.related(parameter.span, "the parameter"));
            }
            return;
        }
        let header = definition
            .name_span
            .with_range(definition.name_span.range().start..definition.body.range().start);
        let help = comment_after(number.span, &self.sources)
            .or_else(|| comment_after(header, &self.sources))
            .or_else(|| comment_above(header, &self.sources));
        self.parameters.push(Parameter {
            name: name.clone(),
            value: Setting::value_of(name, settings).unwrap_or(number.item),
            written: number.item,
            span: number.span,
            range: None,
            step: None,
            help: help.unwrap_or_default(),
            origin: if definition.is_used { Origin::Macro } else { Origin::UnusedMacro },
        });
    }
}

/// What comes before the word `mark`, and what comes after it, if it is there.
fn split_at_word<'a>(text: Word<'a>, mark: &str) -> (Word<'a>, Option<Word<'a>>) {
    match text.words().find(|word| word.text.eq_ignore_ascii_case(mark)) {
        Some(word) => {
            let end = text.through(word).text.len();
            (text.split_at(end - mark.len()).0, Some(text.split_at(end).1))
        }
        None => (text, None),
    }
}

/// A comment of one line, just above that of `span`. A longer one is more likely a heading.
fn comment_above(span: Span, sources: &Sources) -> Option<String> {
    let before = &sources.file(span.file).text[..span.range().start];
    let mut lines = before.rsplit('\n').skip(1).map(str::trim);
    let comment = lines.next()?.strip_prefix('%')?.trim_matches(['%', ' ', '\t']);
    let stands_alone = lines.next().is_none_or(|line| !line.starts_with('%'));
    (stands_alone && comment.starts_with(char::is_alphanumeric)).then(|| comment.into())
}
