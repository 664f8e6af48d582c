//! Text to a tree with spans, plus errors, always. Knows nothing of meaning.
//!
//! [`directives`] finds comments and `#` directives, [`expand`] pastes macros, [`outline`] cuts the result into
//! sections and clauses, and [`parser`] reads the rules.

pub mod ast;
mod clause;
mod directives;
mod expand;
mod expanded;
mod lexer;
mod macro_number;
mod outline;
mod parser;
mod setting;
mod slips;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use clause::{Clause, Word};
use expand::Expansion;
pub use expand::MacroDefinition;
pub use parser::Budget;
pub use parser::atomic::AtomicParser;
pub use setting::{Setting, finite_number};

use crate::source::{
    Buffers, Diagnostic, Finder, Severity, Sources, Span, Spanned, explain_pasted_signs, shorten,
};

/// The most text that a model may have once its macros are pasted.
pub const MAX_MODEL_BYTES: u64 = 64 << 20;
/// How deep expressions, macros and coupled models may nest.
pub const MAX_NESTING: usize = 256;

#[derive(Clone, Debug, Default)]
pub struct Tree {
    /// In order of first appearance; a section that is opened again appears once.
    pub sections: Vec<Section>,
    pub macros: Vec<MacroDefinition>,
    /// The text of included files that lies outside their macros.
    pub ignored: Vec<Span>,
    by_name: rustc_hash::FxHashMap<String, usize>,
}

#[derive(Clone, Debug)]
pub struct Section {
    /// As first written.
    pub name: String,
    /// Each `[name]` that opens it.
    pub headers: Vec<Span>,
    /// Every clause but the rules.
    pub clauses: Vec<Clause>,
    pub rules: Vec<ast::Rule>,
    /// Rules that could not be read. Each has an error.
    pub broken_rules: Vec<Span>,
}

impl Tree {
    pub fn section(&self, name: &str) -> Option<&Section> {
        self.by_name.get(&name.to_lowercase()).map(|&index| &self.sections[index])
    }

    fn open(&mut self, name: Spanned<&str>) -> usize {
        let index = *self.by_name.entry(name.item.to_lowercase()).or_insert(self.sections.len());
        if index == self.sections.len() {
            let name = name.item.into();
            self.sections.push(Section {
                name,
                headers: vec![],
                clauses: vec![],
                rules: vec![],
                broken_rules: vec![],
            });
        }
        self.sections[index].headers.push(name.span);
        index
    }
}

impl Section {
    pub fn span(&self) -> Span {
        self.headers[0]
    }

    /// The clauses with this key, in any case.
    pub fn all<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a Clause> {
        self.clauses.iter().filter(move |clause| clause.key.item.eq_ignore_ascii_case(key))
    }

    pub fn first(&self, key: &str) -> Option<&Clause> {
        self.all(key).next()
    }

    /// The value of a key that takes one. The first wins, with a warning if others differ from it.
    pub fn single(&self, key: &str, diagnostics: &mut Vec<Diagnostic>) -> Option<Word<'_>> {
        let clause = self.first(key).filter(|clause| !clause.is_broken())?;
        let mut words = self.all(key).flat_map(|clause| clause.value().values());
        let Some(first) = words.next() else {
            diagnostics.push(Diagnostic::error(
                "bad-value",
                clause.span,
                format!("`{}` has no value", clause.key.item),
            ));
            return None;
        };
        if let Some(other) = words.find(|word| !same_name(word.text, first.text)) {
            let (used, ignored) = (shorten(first.text), shorten(other.text));
            let message = format!(
                "`{}` takes one value, so `{used}` is used and `{ignored}` is ignored",
                clause.key.item
            );
            diagnostics.push(Diagnostic::warning("extra-value", other.span(), message));
        }
        Some(first)
    }

    /// Whether it has `type : atomic`.
    pub fn is_atomic(&self) -> bool {
        self.all("type").flat_map(Clause::words).next().is_some_and(|word| same_name(word.text, "atomic"))
    }

    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty() || !self.broken_rules.is_empty() || self.first("else").is_some()
    }
}

/// Parses the finder's model, which becomes the first file of `sources`.
/// A macro that is one number is pasted as the number that `settings` give it.
pub fn parse(
    finder: &mut Finder,
    settings: &[Setting],
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Tree {
    let path = finder.model;
    let text = match finder.files.read(path, MAX_MODEL_BYTES) {
        Ok(text) => text,
        Err(cause) => {
            let message = format!("cannot read {}: {cause}", path.display());
            diagnostics.push(Diagnostic::new(Severity::Error, "unreadable-file", None, message));
            return Tree::default();
        }
    };
    let model = sources.add(path, text);
    let Expansion { expanded, macros, ignored } =
        expand::expand(finder, model, settings, sources, diagnostics);
    Tree { macros, ignored, ..outline::outline(&expanded, sources, diagnostics) }
}

/// Parses a condition that stands alone, such as a breakpoint's. Its spans lie in a file added to `sources`.
pub fn parse_condition(
    text: &str,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<ast::Expr> {
    let file = sources.add(format!("condition {}", sources.files().len()), text.into());
    let no_files = Buffers::default();
    let Expansion { expanded, .. } =
        expand::expand(&mut Finder::new(&no_files, Path::new("")), file, &[], sources, diagnostics);
    let reported = diagnostics.len();
    let condition = parser::formula(&expanded, 0..expanded.text.len(), "the condition", sources, diagnostics);
    diagnostics[reported..].iter_mut().for_each(|diagnostic| explain_pasted_signs(diagnostic, sources));
    condition
}

/// Whether `name` is a word of the grammar, which the parser would not read as a name.
pub fn is_keyword(name: &str) -> bool {
    const IN_RULES: [&str; 7] =
        ["not", "silent", "transport", "inertial", "preempt", "preempt_first", "preempt_last"];
    IN_RULES
        .into_iter()
        .chain(ast::Connective::ALL.map(ast::Connective::name))
        .any(|word| same_name(word, name))
}

/// Case never matters in a name.
pub fn same_name(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && a.to_lowercase() == b.to_lowercase())
}

/// Runs `work` with room to recurse over a tree at [`MAX_NESTING`], which the main thread on Windows lacks.
pub fn on_a_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    const STACK_BYTES: usize = 64 << 20;
    crate::platform::on_large_stack(STACK_BYTES, work)
}
