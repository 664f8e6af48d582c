//! Places in files, including places reached through macros.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// The `.ma` file, which is read first.
    pub const MODEL: Self = Self(0);
}

/// A range of bytes in one file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
    /// Which use of a macro pasted this text, counting from 1; 0 for text that stands where it is used.
    paste: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32, paste: 0 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Another range of the same file, reached through the same macros.
    pub fn with_range(self, range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32, ..self }
    }

    pub fn is_pasted(self) -> bool {
        self.paste != 0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spanned<T> {
    pub item: T,
    pub span: Span,
}

impl<T> Spanned<T> {
    pub fn new(item: T, span: Span) -> Self {
        Self { item, span }
    }
}

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub text: Arc<str>,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    pub fn position(&self, offset: usize) -> Position {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        });
        let offset = self.text.floor_char_boundary(offset);
        let line = starts.partition_point(|&start| start as usize <= offset);
        Position { line, column: self.text[starts[line - 1] as usize..offset].chars().count() + 1 }
    }
}

/// Every file that one load read, and every use of a macro: what gives a [`Span`] its meaning.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// The files that are not text, each with its length and its CRC-32. No span lies in them.
    pub binaries: Vec<(PathBuf, usize, u32)>,
    files: Vec<SourceFile>,
    by_path: FxHashMap<PathBuf, FileId>,
    pastes: Vec<Span>,
}

impl Sources {
    pub fn add(&mut self, path: impl Into<PathBuf>, text: Arc<str>) -> FileId {
        *self.by_path.entry(path.into()).or_insert_with_key(|path| {
            self.files.push(SourceFile { path: path.clone(), text, line_starts: OnceLock::new() });
            FileId(self.files.len() as u32 - 1)
        })
    }

    pub fn find(&self, path: &Path) -> Option<FileId> {
        self.by_path.get(path).copied()
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text.get(span.range()).unwrap_or_default()
    }

    pub fn position(&self, span: Span) -> Position {
        self.file(span.file).position(span.start as usize)
    }

    /// Records that the macro text `body` is pasted at `used`, and returns the body's span for that use.
    pub fn paste(&mut self, body: Span, used: Span) -> Span {
        self.pastes.push(used);
        Span { paste: self.pastes.len() as u32, ..body }
    }

    /// `span`, then each `#macro(…)` through which it was pasted, from the innermost out.
    pub fn trace(&self, span: Span) -> impl Iterator<Item = Span> + '_ {
        std::iter::successors(Some(span), |span| {
            self.pastes.get((span.paste as usize).checked_sub(1)?).copied()
        })
    }

    /// The place in the model's own text that `span` was pasted at, or `span` itself.
    pub fn outermost(&self, span: Span) -> Span {
        self.trace(span).last().unwrap_or(span)
    }

    /// The innermost span that reaches from `first` to `last`, which may lie in different macros.
    pub fn join(&self, first: Span, last: Span) -> Span {
        let (mut from, mut to) = (first, last);
        // A macro's use is recorded before the uses inside it, so the later paste is never the ancestor.
        while from.paste != to.paste {
            let inner = if from.paste > to.paste { &mut from } else { &mut to };
            *inner = self.pastes[inner.paste as usize - 1];
        }
        if from.file == to.file { Span { end: to.end.max(from.end), ..from } } else { first }
    }
}
