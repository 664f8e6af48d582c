//! Follows `#include` and pastes macros.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::directives::{Directive, Piece, PieceKind, Pieces, pieces};
use super::expanded::{Expanded, MISSING_MACRO};
use super::macro_number::only_number;
use super::{MAX_MODEL_BYTES, MAX_NESTING, Setting, slips};
use crate::source::{Diagnostic, FileId, Finder, Sources, Span, Spanned, has_room, report_to};
use crate::value::Value;

/// Empty macros add no text, so the pieces pasted need a limit of their own.
const MAX_PIECES: usize = 1 << 22;

#[derive(Clone, Debug)]
pub struct MacroDefinition {
    pub name: String,
    pub name_span: Span,
    pub body: Span,
    /// As written, if the body is one number.
    pub number: Option<Spanned<f64>>,
    pub is_used: bool,
}

pub struct Expansion {
    pub expanded: Expanded,
    pub macros: Vec<MacroDefinition>,
    /// The text of included files that lies outside their macros.
    pub ignored: Vec<Span>,
}

pub fn expand(
    finder: &mut Finder,
    model: FileId,
    settings: &[Setting],
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Expansion {
    let mut expander = Expander {
        finder,
        settings,
        sources,
        diagnostics,
        definitions: vec![],
        bodies: FxHashMap::default(),
        possible_slips: vec![],
        ignored: vec![],
        open: vec![],
        pieces_pasted: 0,
        out: Expanded::default(),
    };
    let outside_macros = expander.collect(model, &mut vec![]);
    expander.report_slips();
    if expander.paste(&outside_macros, Span::new(model, 0..0)).is_err() {
        expander.out = Expanded::default();
    }
    Expansion { expanded: expander.out, macros: expander.definitions, ignored: expander.ignored }
}

/// A limit was passed or a cycle found, and has been reported.
struct Stop;

struct Expander<'a, 'files> {
    finder: &'a mut Finder<'files>,
    settings: &'a [Setting],
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    definitions: Vec<MacroDefinition>,
    /// By lower-case name: the index of the definition, and its text.
    bodies: FxHashMap<String, (usize, Rc<[Piece]>)>,
    /// Judged once every macro is known.
    possible_slips: Vec<Span>,
    ignored: Vec<Span>,
    /// The definitions being pasted, outermost first.
    open: Vec<usize>,
    pieces_pasted: usize,
    out: Expanded,
}

impl Expander<'_, '_> {
    /// Defines the macros of `file` and of the files it includes, and returns its text outside them.
    fn collect(&mut self, file: FileId, including: &mut Vec<FileId>) -> Vec<Piece> {
        including.push(file);
        let text = self.sources.file(file).text.clone();
        let mut outside = Vec::new();
        let mut current: Option<(Span, Span, Vec<Piece>)> = None;
        let Pieces { pieces, possible_slips } = pieces(&text);
        self.possible_slips.extend(possible_slips.into_iter().map(|range| Span::new(file, range)));
        for piece in pieces {
            let span = Span::new(file, piece.range.clone());
            match &piece.kind {
                PieceKind::Directive(Directive::Include, name) => {
                    self.include(span.with_range(name.clone()), including)
                }
                PieceKind::Directive(Directive::BeginMacro, name) => {
                    if let Some((name, begin, body)) =
                        current.replace((span.with_range(name.clone()), span, vec![]))
                    {
                        self.unended(name);
                        self.define(name, begin.range().end..piece.range.start, body);
                    }
                }
                PieceKind::EndMacro => {
                    if let Some((name, begin, body)) = current.take() {
                        self.define(name, begin.range().end..piece.range.start, body);
                    } else {
                        let warning =
                            Diagnostic::warning("stray-text", span, "this `#EndMacro` ends no macro");
                        report_to(self.diagnostics, warning.hint("a macro starts with `#BeginMacro(name)`"));
                    }
                }
                PieceKind::Unclosed => {
                    report_to(self.diagnostics, Diagnostic::error("syntax", span, "a `)` is missing here"))
                }
                _ => current.as_mut().map_or(&mut outside, |(_, _, body)| body).push(piece),
            }
        }
        if let Some((name, begin, body)) = current {
            self.unended(name);
            self.define(name, begin.range().end..text.len(), body);
        }
        including.pop();
        outside
    }

    fn report_slips(&mut self) {
        for &span in &self.possible_slips {
            if let Some(warning) =
                slips::check(span, self.sources, |name| self.bodies.contains_key(&name.to_lowercase()))
            {
                report_to(self.diagnostics, warning);
            }
        }
    }

    fn unended(&mut self, name: Span) {
        let message = format!("the macro `{}` has no `#EndMacro`", self.sources.text(name));
        report_to(self.diagnostics, Diagnostic::warning("unended-macro", name, message));
    }

    fn define(&mut self, name_span: Span, body: Range<usize>, mut pieces: Vec<Piece>) {
        let name = self.sources.text(name_span).to_string();
        self.drop_rest_of_first_line(name_span.with_range(body.clone()), &mut pieces);
        let text = &self.sources.file(name_span.file).text;
        // Trimmed, so that `-#macro(speed)` is one number.
        let blank =
            |piece: &Piece| piece.kind == PieceKind::Text && text[piece.range.clone()].trim().is_empty();
        pieces.truncate(pieces.iter().rposition(|piece| !blank(piece)).map_or(0, |last| last + 1));
        pieces.drain(..pieces.iter().take_while(|piece| blank(piece)).count());
        if let Some(Piece { kind: PieceKind::Text, range }) = pieces.first_mut() {
            range.start = range.end - text[range.clone()].trim_start().len();
        }
        if let Some(Piece { kind: PieceKind::Text, range }) = pieces.last_mut() {
            range.end = range.start + text[range.clone()].trim_end().len();
        }
        let Some((index, first_pieces)) = self.bodies.get(&name.to_lowercase()) else {
            let number = only_number(text, &pieces)
                .map(|(number, range)| Spanned::new(number, name_span.with_range(range)));
            self.bodies.insert(name.to_lowercase(), (self.definitions.len(), pieces.into()));
            return self.definitions.push(MacroDefinition {
                name,
                name_span,
                body: name_span.with_range(body),
                number,
                is_used: false,
            });
        };
        let first = self.definitions[*index].name_span;
        if has_room(self.diagnostics)
            && self.squeezed(first.file, first_pieces) != self.squeezed(name_span.file, &pieces)
        {
            let message = format!("the macro `{name}` is already defined, so this text is ignored");
            let warning = Diagnostic::warning("repeated-name", name_span, message);
            self.diagnostics.push(warning.related(first, "this definition is used"));
        }
    }

    /// The text of a macro without comments or white space, for comparing.
    fn squeezed(&self, file: FileId, pieces: &[Piece]) -> String {
        let text = &self.sources.file(file).text;
        pieces.iter().flat_map(|piece| text[piece.range.clone()].split_whitespace()).collect()
    }

    /// CD++ starts a macro on the line after `#BeginMacro`, and models rely on that to hide slips.
    fn drop_rest_of_first_line(&mut self, body: Span, pieces: &mut Vec<Piece>) {
        let text = self.sources.file(body.file).text.clone();
        let Some(line_end) = text[body.range()].find('\n').map(|at| body.range().start + at) else { return };
        let holds_text = |part: Range<usize>| {
            let clipped =
                pieces.iter().map(|piece| piece.range.start.max(part.start)..piece.range.end.min(part.end));
            clipped.filter_map(|range| text.get(range)).any(|text| !text.trim().is_empty())
        };
        let first_line = body.range().start..line_end;
        if holds_text(first_line.clone()) && holds_text(line_end..body.range().end) {
            let message = "a macro starts on the line after `#BeginMacro`, so this is ignored";
            report_to(
                self.diagnostics,
                Diagnostic::warning("stray-text", body.with_range(first_line), message),
            );
            pieces.retain(|piece| piece.range.end > line_end);
            pieces[0].range.start = pieces[0].range.start.max(line_end);
        }
    }

    fn include(&mut self, name_span: Span, including: &mut Vec<FileId>) {
        let name = self.sources.text(name_span).trim_matches('"').to_string();
        let Some(path) = self.finder.find(&name, name_span, self.diagnostics) else { return };
        let problem = match self.sources.find(&path) {
            Some(file) if including.contains(&file) => {
                let cycle = including.iter().skip_while(|open| **open != file).chain([&file]);
                let names: Vec<_> =
                    cycle.map(|file| self.sources.file(*file).path.display().to_string()).collect();
                ("cycle", format!("these includes form a cycle: {}", names.join(" -> ")))
            }
            Some(_) => return,
            None if including.len() > MAX_NESTING => {
                ("limit", format!("includes nest deeper than the limit of {MAX_NESTING}"))
            }
            None => match self.finder.files.read(&path, MAX_MODEL_BYTES) {
                Ok(text) => {
                    let file = self.sources.add(path, text);
                    let outside_macros = self.collect(file, including);
                    return self.ignore(file, &outside_macros);
                }
                Err(cause) => ("unreadable-file", format!("cannot read the macro file `{name}`: {cause}")),
            },
        };
        report_to(self.diagnostics, Diagnostic::error(problem.0, name_span, problem.1));
    }

    /// Records pieces that are never pasted, joining those that touch so that a line stays whole.
    fn ignore(&mut self, file: FileId, pieces: &[Piece]) {
        for run in pieces.chunk_by(|a, b| a.range.end == b.range.start) {
            self.ignored.push(Span::new(file, run[0].range.start..run[run.len() - 1].range.end));
        }
    }

    /// Appends `pieces`, which lie in the file of `context` and were reached through its macros.
    fn paste(&mut self, pieces: &[Piece], context: Span) -> Result<(), Stop> {
        let text = self.sources.file(context.file).text.clone();
        // A macro's edge also ends a word.
        let mut at_edge = true;
        for piece in pieces {
            let span = context.with_range(piece.range.clone());
            self.pieces_pasted += 1;
            if self.out.text.len() + piece.range.len() > MAX_MODEL_BYTES as usize
                || self.pieces_pasted > MAX_PIECES
            {
                let message = format!(
                    "with its macros pasted, the model passes the limit of {} MiB or {MAX_PIECES} pieces",
                    MAX_MODEL_BYTES >> 20
                );
                return self.stop(Diagnostic::error("limit", self.sources.outermost(span), message));
            }
            match &piece.kind {
                PieceKind::Text => {
                    let text = &text[piece.range.clone()];
                    if at_edge
                        && self.out.text.ends_with(char::is_alphanumeric)
                        && text.starts_with(char::is_alphanumeric)
                    {
                        self.out.push(" ", span.with_range(piece.range.start..piece.range.start));
                    }
                    self.push_text(text, span);
                }
                PieceKind::Plain(plain) => self.out.push(plain.encode_utf8(&mut [0; 4]), span),
                PieceKind::Directive(_, name) => {
                    self.use_macro(&text[name.clone()], span.with_range(name.clone()), span)?
                }
                PieceKind::EndMacro | PieceKind::Unclosed => {}
            }
            at_edge = matches!(piece.kind, PieceKind::Directive(..));
        }
        Ok(())
    }

    /// Appends `text`, with the number of the macro being pasted replaced by its setting.
    fn push_text(&mut self, text: &str, span: Span) {
        let range = span.range();
        let set = self.open.last().and_then(|index| {
            let MacroDefinition { name, number, .. } = &self.definitions[*index];
            let place = number.as_ref()?.span.range();
            Some((place, Setting::value_of(name, self.settings)?))
        });
        let Some((place, value)) = set.filter(|(place, _)| range.contains(&place.start)) else {
            return self.out.push(text, span);
        };
        let (before, after) = (&text[..place.start - range.start], &text[place.end - range.start..]);
        self.out.push(before, span.with_range(range.start..place.start));
        self.out.push(&Value::from(value).to_string(), span.with_range(place.clone()));
        self.out.push(after, span.with_range(place.end..range.end));
    }

    fn use_macro(&mut self, name: &str, name_span: Span, used: Span) -> Result<(), Stop> {
        let Some((index, pieces)) = self.bodies.get(&name.to_lowercase()).cloned() else {
            // A macro file that could not be read already has its error, and would explain them all.
            if !self.diagnostics.iter().take(100).any(|d| d.code == "unreadable-file") {
                let most = if has_room(self.diagnostics) { usize::MAX } else { 0 };
                let known = self.definitions.iter().map(|definition| definition.name.as_str()).take(most);
                let error =
                    Diagnostic::error("unknown-name", name_span, format!("there is no macro `{name}`"));
                let mut error = error.suggest(name_span, name, known);
                if self.sources.files().len() == 1 && self.definitions.is_empty() {
                    error =
                        error.hint("a file of macros is named with `#include(file.inc)`, in round brackets");
                }
                report_to(self.diagnostics, error);
            }
            self.out.push(MISSING_MACRO, used);
            return Ok(());
        };
        if let Some(first) = self.open.iter().position(|open| *open == index) {
            let cycle = self.open[first..].iter().chain([&index]);
            let names: Vec<_> = cycle.map(|index| self.definitions[*index].name.as_str()).collect();
            return self.stop(Diagnostic::error(
                "cycle",
                used,
                format!("these macros form a cycle: {}", names.join(" -> ")),
            ));
        }
        if self.open.len() >= MAX_NESTING {
            return self.stop(Diagnostic::error(
                "limit",
                used,
                format!("macros nest deeper than the limit of {MAX_NESTING}"),
            ));
        }
        let context = self.sources.paste(self.definitions[index].body, used);
        self.definitions[index].is_used = true;
        self.open.push(index);
        self.paste(&pieces, context)?;
        self.open.pop();
        Ok(())
    }

    fn stop(&mut self, error: Diagnostic) -> Result<(), Stop> {
        self.diagnostics.push(error);
        Err(Stop)
    }
}
