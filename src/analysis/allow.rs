//! `% allow(code)` comments.

use std::ops::Range;

use super::code;
use crate::source::{Diagnostic, FileId, Sources, Span, did_you_mean};
use crate::syntax::Tree;

struct Allow {
    code: String,
    /// Findings that start in one of these are silenced.
    scope: Vec<Span>,
}

pub struct Allows<'a> {
    sources: &'a Sources,
    allows: Vec<Allow>,
    /// About codes that look misspelt.
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Allows<'a> {
    pub fn new(sources: &'a Sources, tree: &Tree) -> Self {
        let mut found = Self { sources, allows: vec![], warnings: vec![] };
        let places = tree.sections.iter().flat_map(|section| {
            section.rules.iter().map(|rule| rule.span).chain(section.headers.iter().copied())
        });
        let mut files: Vec<FileId> =
            places.flat_map(|span| sources.trace(span)).map(|span| span.file).collect();
        files.sort_unstable();
        files.dedup();
        for file in files {
            let text = &*sources.file(file).text;
            let mut start = 0;
            for line in text.split_inclusive('\n') {
                for (place, name) in codes(line) {
                    let at = start + place;
                    found.add(
                        Span::new(file, at..at + name.len()),
                        scope(sources, tree, file, start..start + line.len()),
                    );
                }
                start += line.len();
            }
        }
        found
    }

    fn add(&mut self, name: Span, scope: Vec<Span>) {
        let code = self.sources.text(name).to_lowercase().replace("non-det", "nondet");
        if did_you_mean(&code, code::ALL).is_some_and(|near| near != code) {
            let warning =
                Diagnostic::warning("unknown-name", name, format!("there is no finding `{code}` to allow"));
            self.warnings.push(warning.suggest(name, &code, code::ALL));
        }
        self.allows.push(Allow { code, scope });
    }

    pub fn silences(&self, code: &str, span: Span) -> bool {
        let mut scopes = self.allows.iter().filter(|allow| allow.code == code).flat_map(|allow| &allow.scope);
        scopes.any(|scope| {
            self.sources
                .trace(span)
                .any(|span| span.file == scope.file && scope.range().contains(&span.range().start))
        })
    }
}

/// Each name in an `allow(…)` in the line's comment, with its offset.
fn codes(line: &str) -> Vec<(usize, &str)> {
    const OPENING: &str = "allow(";
    let Some(comment) = line.find('%') else { return vec![] };
    let mut codes = Vec::new();
    for (found, _) in line[comment..].to_ascii_lowercase().match_indices(OPENING) {
        let mut at = comment + found + OPENING.len();
        let is_a_word = !line[..comment + found].ends_with(char::is_alphanumeric);
        let Some(length) = line[at..].find(')').filter(|_| is_a_word) else { continue };
        for name in line[at..at + length].split([',', ' ']) {
            codes.extend((!name.is_empty()).then_some((at, name)));
            at += name.len() + 1;
        }
    }
    codes
}

/// A comment is about the code on its line. On a line of its own, it is about the section whose header it
/// follows, or else about the code below it.
fn scope(sources: &Sources, tree: &Tree, file: FileId, line: Range<usize>) -> Vec<Span> {
    let text = &*sources.file(file).text;
    let is_code = |line: &&str| !line.split('%').next().unwrap_or_default().trim().is_empty();
    let place = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        start..start + part.len()
    };
    let touches = |span: &Span, line: &Range<usize>| {
        span.file == file && span.range().start < line.end && line.start < span.range().end
    };
    let section_at = |line: &Range<usize>| {
        tree.sections.iter().find(|section| section.headers.iter().any(|header| touches(header, line)))
    };
    let above = text[..line.end].split_inclusive('\n').rev().find(is_code).map(place);
    let header = above.filter(|above| section_at(above).is_some());
    let subject =
        header.or_else(|| text[line.start..].split_inclusive('\n').find(is_code).map(place)).unwrap_or(line);
    if let Some(section) = section_at(&subject) {
        let parts = section
            .rules
            .iter()
            .map(|rule| rule.span)
            .chain(section.clauses.iter().map(|clause| clause.span));
        return parts.chain(section.headers.iter().copied()).map(|span| sources.outermost(span)).collect();
    }
    let rules = tree.sections.iter().flat_map(|section| &section.rules).map(|rule| rule.span);
    rules.filter(|rule| touches(rule, &subject)).chain([Span::new(file, subject.clone())]).collect()
}
