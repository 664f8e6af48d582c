//! A `key : value` clause and the words of its value.

use std::ops::Range;

use super::expanded::{Expanded, MISSING_MACRO};
use super::{ast, parser};
use crate::source::{Diagnostic, Sources, Span, Spanned, report_to};

#[derive(Clone, Debug)]
pub struct Clause {
    /// As written.
    pub key: Spanned<String>,
    /// From the key to the end of the value.
    pub span: Span,
    pub(super) value: Expanded,
}

/// A part of a clause's value.
#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    start: usize,
    clause: &'a Clause,
}

impl Clause {
    /// The whole value, trimmed, without comments and with macros pasted.
    pub fn value(&self) -> Word<'_> {
        Word { text: &self.value.text, start: 0, clause: self }
    }

    pub fn words(&self) -> impl Iterator<Item = Word<'_>> {
        self.value().words()
    }

    /// Whether an unknown macro, already reported, makes the value meaningless.
    pub fn is_broken(&self) -> bool {
        self.value.text.contains(MISSING_MACRO)
    }
}

impl<'a> Word<'a> {
    pub fn span(&self) -> Span {
        if self.clause.value.text.is_empty() {
            return self.clause.span;
        }
        self.clause.value.local_span(self.start..self.start + self.text.len())
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        Self { text: &self.text[range.clone()], start: self.start + range.start, clause: self.clause }
    }

    /// Whether this word comes after `other` in the same clause.
    pub fn follows(&self, other: Self) -> bool {
        std::ptr::eq(self.clause, other.clause) && self.start >= other.start
    }

    /// From the start of this word to the end of `last`, which lies in the same clause and not before it.
    pub fn through(&self, last: Self) -> Self {
        self.clause.value().slice(self.start..last.start + last.text.len())
    }

    /// The parts before `at` and from it on, trimmed.
    pub fn split_at(&self, at: usize) -> (Self, Self) {
        (self.slice(0..at).trim(), self.slice(at..self.text.len()).trim())
    }

    /// The trimmed parts on either side of the first `separator`.
    pub fn split_once(&self, separator: &str) -> Option<(Self, Self)> {
        let at = self.text.find(separator)?;
        Some((self.slice(0..at).trim(), self.slice(at + separator.len()..self.text.len()).trim()))
    }

    fn trim(&self) -> Self {
        let start = self.text.len() - self.text.trim_start().len();
        self.slice(start..start + self.text.trim().len())
    }

    /// Without the comma that parts it from the next word of a list.
    pub fn unlisted(&self) -> Self {
        self.slice(0..self.text.trim_end_matches(',').len())
    }

    /// Splits at white space outside brackets, so `in@room(2, 3)` and `[0, 1]` are one word each.
    pub fn words(self) -> impl Iterator<Item = Self> {
        self.words_outside(false)
    }

    /// As [`words`](Self::words), but a formula in braces is one word too.
    pub fn values(self) -> impl Iterator<Item = Self> {
        self.words_outside(true)
    }

    fn words_outside(self, counts_braces: bool) -> impl Iterator<Item = Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            rest = rest.slice(rest.text.len() - rest.text.trim_start().len()..rest.text.len());
            let mut depth = 0_usize;
            let end = rest.text.find(|c: char| {
                match c {
                    '(' | '[' => depth += 1,
                    ')' | ']' => depth = depth.saturating_sub(1),
                    '{' if counts_braces => depth += 1,
                    '}' if counts_braces => depth = depth.saturating_sub(1),
                    _ => {}
                }
                depth == 0 && c.is_whitespace()
            });
            let word = rest.slice(0..end.unwrap_or(rest.text.len()));
            rest = rest.slice(word.text.len()..rest.text.len());
            (!word.text.is_empty()).then_some(word)
        })
    }

    /// The parts of `(a, min(b, c))`, trimmed; `None` if the word does not stand in brackets.
    pub fn items(self) -> Option<Vec<Self>> {
        let inner = self.text.strip_prefix('(')?.strip_suffix(')')?;
        let (mut items, mut start, mut depth) = (Vec::new(), 1, 0_usize);
        for (at, c) in inner.char_indices() {
            match c {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                ',' if depth == 0 => {
                    items.push(self.slice(std::mem::replace(&mut start, at + 2)..at + 1).trim())
                }
                _ => {}
            }
        }
        items.push(self.slice(start..self.text.len() - 1).trim());
        Some(items)
    }

    /// Reads the word as a value or a condition, with or without braces.
    pub fn formula(self, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<ast::Expr> {
        if self.text.is_empty() {
            report_to(
                diagnostics,
                Diagnostic::error("syntax", self.clause.span, "a formula is missing here"),
            );
            return None;
        }
        let range = self.start..self.start + self.text.len();
        parser::formula(&self.clause.value, range, "the formula", sources, diagnostics)
    }

    /// Each `(…)` with the text that leads up to it. Text after the last comes with an empty bracket.
    pub fn brackets(self) -> impl Iterator<Item = (Self, Self)> {
        let mut rest = self.trim();
        std::iter::from_fn(move || {
            if rest.text.is_empty() {
                return None;
            }
            let (lead, tail) = rest.split_at(rest.text.find('(').unwrap_or(rest.text.len()));
            let bracket;
            (bracket, rest) =
                tail.split_at(closing_bracket(tail.text).map_or(tail.text.len(), |close| close + 1));
            Some((lead, bracket))
        })
    }
}

/// Where the bracket that opens `text` is closed; if it never is, the first `)`.
fn closing_bracket(text: &str) -> Option<usize> {
    let mut depth = 0;
    let matching = text.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    });
    matching.or_else(|| text.find(')'))
}
