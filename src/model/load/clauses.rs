//! Reading the values of clauses, whatever their section.

use std::str::FromStr;

use super::Loader;
use crate::model::{KEYS, Key, Place};
use crate::source::{Diagnostic, Sources, Span, has_room, quoted_list, shorten, typed_form};
use crate::syntax::{Clause, Section, Word, same_name};

/// The clauses with this key, less those that a missing macro has spoilt.
pub fn sound<'a>(section: &'a Section, key: &str) -> impl Iterator<Item = &'a Clause> {
    section.all(key).filter(|clause| !clause.is_broken())
}

pub fn words<'a>(section: &'a Section, key: &str) -> impl Iterator<Item = Word<'a>> {
    sound(section, key).flat_map(Clause::words)
}

/// A CD++ model may have a clause such as `stop : 100`, which CD++ ignores. It is ours only if it has our form.
pub fn is_meant(clause: &Clause) -> bool {
    let text = clause.value().text;
    match &*clause.key.item.to_lowercase() {
        "parameter" | "measure" => text.contains('='),
        "stop" | "assert" => text.contains(['=', '<', '>', '(']),
        _ => true,
    }
}

/// The comment that follows `span` on its line, if nothing but closing brackets comes between.
pub fn comment_after(span: Span, sources: &Sources) -> Option<String> {
    let line = sources.file(span.file).text.get(span.range().end..)?.lines().next()?;
    let comment = line.trim_start_matches([' ', '\t', ')', '}']).strip_prefix('%')?;
    Some(comment.trim_matches(['%', ' ', '\t']).to_string()).filter(|comment| !comment.is_empty())
}

impl<'a> Loader<'a> {
    pub(super) fn parse<T: FromStr<Err = String>>(&mut self, word: Word) -> Option<T> {
        word.text.parse().map_or_else(|cause| self.refuse("bad-value", word.span(), cause), Some)
    }

    pub(super) fn choice<T: Copy>(
        &mut self,
        section: &Section,
        key: &str,
        choices: &[(&str, T)],
    ) -> Option<T> {
        let word = section.single(key, &mut self.diagnostics)?;
        let found = choices.iter().find(|(name, _)| word.text.eq_ignore_ascii_case(name));
        found.map(|(_, choice)| *choice).or_else(|| {
            let names = choices.iter().map(|(name, _)| *name);
            let message = format!(
                "`{key}` cannot be `{}`; its values are {}",
                shorten(word.text),
                quoted_list(names.clone())
            );
            self.report(Diagnostic::error("bad-value", word.span(), message).suggest(
                word.span(),
                word.text,
                names,
            ))
        })
    }

    /// Whether the value is the first of `known`.
    pub(super) fn is_chosen(&mut self, section: &Section, key: &str, known: &[&str]) -> bool {
        self.loose_choice(section, key, known) == 0
    }

    /// The place of the value among `known`. As in CD++, no value or any other word means the second.
    pub(super) fn loose_choice(&mut self, section: &Section, key: &str, known: &[&str]) -> usize {
        let Some(word) = section.single(key, &mut self.diagnostics) else { return 1 };
        known.iter().position(|known| word.text.eq_ignore_ascii_case(known)).unwrap_or_else(|| {
            let message =
                format!("`{}` is not `{}`, so it is read as `{}`", shorten(word.text), known[0], known[1]);
            let warning = Diagnostic::warning("bad-value", word.span(), message);
            self.add(warning.suggest(word.span(), word.text, known.iter().copied()));
            1
        })
    }

    /// A list of names, each once.
    pub(super) fn names(&mut self, section: &Section, key: &str) -> Vec<String> {
        // The agenda keeps a port in 12 bits.
        const MOST: usize = 4000;
        let mut names: Vec<String> = Vec::new();
        for word in words(section, key) {
            let name = word.unlisted().text;
            if names.len() == MOST {
                self.error("limit", word.span(), format!("`{key}` passes the limit of {MOST} names"));
                break;
            } else if names.iter().any(|known| same_name(known, name)) {
                self.warn("repeated-name", word.span(), format!("`{key}` already has `{}`", shorten(name)));
            } else if !name.is_empty() {
                self.check_name(word.unlisted());
                names.push(name.into());
            }
        }
        names
    }

    /// Any word is a name, so a comment in another language's style would be taken for more names.
    fn check_name(&mut self, name: Word) {
        let is_odd = |c| matches!(c, ',' | ';') || typed_form(c).is_some();
        if name.text.starts_with(['#', '/', '*']) || name.text.contains(is_odd) {
            let message = format!("`{}` is read as one name", shorten(name.text));
            let hint = "names have spaces between them, and a comment starts with `%`";
            self.add(Diagnostic::warning("odd-name", name.span(), message).hint(hint));
        }
    }

    pub(super) fn section_named(&mut self, name: &str, span: Span) -> Option<&'a Section> {
        let tree = self.tree;
        tree.section(name).or_else(|| {
            let error =
                Diagnostic::error("unknown-name", span, format!("there is no section [{}]", shorten(name)));
            if !has_room(&self.diagnostics) {
                return self.report(error);
            }
            self.report(error.suggest(span, name, tree.sections.iter().map(|section| section.name.as_str())))
        })
    }

    /// A key with no colon reads as more of the clause above it.
    fn check_colons(&mut self, clause: &Clause) {
        let value = clause.value();
        for (at, _) in value.text.match_indices('\n') {
            let line = value.split_at(at).1;
            let word = line.slice(0..line.text.find(|c: char| !c.is_alphabetic()).unwrap_or(0));
            // A line of one word may be a name.
            let has_value = line.text[word.text.len()..].starts_with([' ', '\t', '=']);
            // `in`, `out` and `stop` are also the commonest names of ports.
            let is_key = |key: &Key| {
                key.place != Place::Atomic
                    && !["in", "out", "output", "stop", "cells", "edges"].contains(&key.name)
            };
            if has_value && Key::named(word.text).is_some_and(is_key) {
                let message =
                    format!("`{}` has no `:`, so it is read as part of `{}`", word.text, clause.key.item);
                self.warn("missing-colon", word.span(), message);
            }
        }
    }

    /// Warns of each key that means nothing in a section of this kind and is not among `own`.
    pub(super) fn check_keys(&mut self, section: &Section, place: Place, own: &[String]) {
        let is_known = |key: &&Key| key.fits(place) && key.place != Place::Atomic;
        let known = || KEYS.iter().filter(is_known).map(|key| key.name).chain(own.iter().map(String::as_str));
        section.clauses.iter().for_each(|clause| self.check_colons(clause));
        for clause in &section.clauses {
            let key = &clause.key;
            if let Some(ours) = Key::named(&key.item).filter(|ours| ours.fits(place) && !is_meant(clause))
                && !own.iter().any(|name| same_name(name, ours.name))
            {
                let message = format!("this `{}` has no formula or `=`, and is ignored", key.item);
                let hint = format!("write it as in `{} : {}`", ours.name, ours.example);
                self.add(Diagnostic::warning("unknown-key", key.span, message).hint(hint));
            }
            if !has_room(&self.diagnostics) || known().any(|name| same_name(name, &key.item)) {
                continue;
            }
            let name = shorten(&key.item);
            self.add(match Key::named(&key.item) {
                Some(_) => Diagnostic::warning(
                    "unknown-key",
                    key.span,
                    format!("`{name}` means nothing in [{}], and is ignored", section.name),
                ),
                None if !key.item.starts_with(char::is_alphabetic) => {
                    let message = format!("there is no key `{name}`, so this clause is ignored");
                    Diagnostic::warning("unknown-key", key.span, message).hint("a comment starts with `%`")
                }
                None => Diagnostic::warning(
                    "unknown-key",
                    key.span,
                    format!("there is no key `{name}`, so this clause is ignored"),
                )
                .suggest(key.span, &key.item, known()),
            });
        }
    }
}
