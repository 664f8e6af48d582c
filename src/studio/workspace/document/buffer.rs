//! The text of one file.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::source::{Disk, ReadError, TextFormat, decode, file_name, has_extension};

const DATA_EXTENSIONS: [&str; 12] =
    ["val", "map", "var", "ports", "ev", "pal", "csv", "tsv", "asc", "grd", "geojson", "json"];

/// A file as it lies on disk.
#[derive(Clone)]
pub struct Stored {
    pub text: Arc<str>,
    pub format: TextFormat,
}

impl Stored {
    pub fn read(path: &Path, limit: u64) -> Result<Self, ReadError> {
        let (text, format) = decode(&Disk::read_bytes(path, limit)?);
        let text = text.trim_end_matches('\0');
        if text.contains('\0') { Err(ReadError::NotText) } else { Ok(Self { text: text.into(), format }) }
    }
}

pub struct Buffer {
    pub path: PathBuf,
    text: Arc<str>,
    line_starts: Vec<usize>,
    /// The text when it was last read or saved; for a copy, the text that it began with.
    original: Arc<str>,
    pub format: TextFormat,
    /// Whether a file held `original` when we last looked.
    pub is_stored: bool,
    /// Whether that file has gone since.
    pub is_missing: bool,
    /// Set when the step that created the file is undone.
    pub(super) is_withdrawn: bool,
    differs: bool,
    /// The changes since the oldest text that a model or a finding still refers to.
    journal: VecDeque<(Option<Arc<str>>, Shift)>,
}

/// `removed` was replaced by `inserted` bytes.
#[derive(Clone, Debug, PartialEq)]
pub struct Shift {
    pub removed: Range<usize>,
    pub inserted: usize,
}

impl Shift {
    /// The smallest single change that turns `old` into `new`.
    pub fn between(old: &str, new: &str) -> Self {
        /// Whole blocks are compared first, which is many times faster than byte by byte.
        const BLOCK: usize = 512;
        let a = old.as_bytes();
        let b = new.as_bytes();
        let mut start =
            BLOCK * a.chunks_exact(BLOCK).zip(b.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
        start += a[start..].iter().zip(&b[start..]).take_while(|(a, b)| a == b).count();
        let start = old.floor_char_boundary(start);
        let a = &a[start..];
        let b = &b[start..];
        let mut tail =
            BLOCK * a.rchunks_exact(BLOCK).zip(b.rchunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
        tail += a.iter().rev().zip(b.iter().rev()).skip(tail).take_while(|(a, b)| a == b).count();
        let end = old.ceil_char_boundary(old.len() - tail);
        Self { removed: start..end, inserted: new.len() + end - old.len() - start }
    }

    /// Where a byte offset lies after the change. One inside the removed text goes to its start.
    pub fn carry(&self, offset: usize) -> usize {
        if offset >= self.removed.end {
            offset - self.removed.len() + self.inserted
        } else {
            offset.min(self.removed.start)
        }
    }
}

/// Carries ranges of an earlier text of a buffer into its present text.
pub struct Drift(Vec<Shift>);

impl Drift {
    /// What has become of `range`.
    pub fn follow(&self, range: Range<usize>) -> Range<usize> {
        self.0.iter().fold(range, |range, shift| {
            let start = shift.carry(range.start);
            // Text that is typed just after a range is not part of it.
            let end = if range.end <= shift.removed.start { range.end } else { shift.carry(range.end) };
            start..end.max(start)
        })
    }
}

impl Buffer {
    pub fn new(path: PathBuf, text: Arc<str>) -> Self {
        Self {
            path,
            line_starts: std::iter::once(0).chain(line_starts(&text, 0)).collect(),
            original: text.clone(),
            text,
            format: TextFormat::default(),
            is_stored: false,
            is_missing: false,
            is_withdrawn: false,
            differs: false,
            journal: VecDeque::new(),
        }
    }

    pub fn stored(path: PathBuf, Stored { text, format }: Stored) -> Self {
        Self { format, is_stored: true, ..Self::new(path, text) }
    }

    /// The `Arc` is replaced by every change, so `Arc::ptr_eq` tells whether there was one.
    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn original(&self) -> &Arc<str> {
        &self.original
    }

    pub fn name(&self) -> String {
        file_name(&self.path)
    }

    pub fn is_dirty(&self) -> bool {
        (self.differs || self.is_missing) && !self.is_withdrawn
    }

    /// Whether it holds values, events or colours rather than the model language.
    pub fn is_data(&self) -> bool {
        DATA_EXTENSIONS.iter().any(|kind| has_extension(&self.path, kind))
    }

    /// Notes that the file on disk now holds `text`.
    pub fn mark_stored(&mut self, text: Arc<str>) {
        self.differs = text != self.text;
        self.original = text;
        self.is_stored = true;
        self.is_missing = false;
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The line, from 0, that holds a byte.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its end.
    pub fn line(&self, line: usize) -> Range<usize> {
        self.line_starts[line]..self.line_starts.get(line + 1).map_or(self.text.len(), |next| next - 1)
    }

    pub(super) fn splice(&mut self, removed: Range<usize>, inserted: &str) {
        let shift = Shift { removed: removed.clone(), inserted: inserted.len() };
        let first = self.line_of(removed.start) + 1;
        let last = self.line_of(removed.end) + 1;
        for start in &mut self.line_starts[last..] {
            *start = *start + inserted.len() - removed.len();
        }
        self.line_starts.splice(first..last, line_starts(inserted, removed.start));
        let text = [&self.text[..removed.start], inserted, &self.text[removed.end..]].concat();
        self.journal.push_back((Some(std::mem::replace(&mut self.text, text.into())), shift));
        self.differs = self.text != self.original;

        const LONGEST_JOURNAL: usize = 2000;
        for (before, _) in &mut self.journal {
            before.take_if(|text| Arc::strong_count(text) == 1);
        }
        while self.journal.len() > LONGEST_JOURNAL
            || self.journal.front().is_some_and(|(text, _)| text.is_none())
        {
            self.journal.pop_front();
        }
    }

    pub fn drift_since(&self, earlier: &Arc<str>) -> Drift {
        let is_it = |text: &Arc<str>| Arc::ptr_eq(text, earlier);
        Drift(match self.journal.iter().position(|(before, _)| before.as_ref().is_some_and(is_it)) {
            Some(first) => {
                self.journal.range(first..).fold(vec![], |shifts, (_, shift)| joined(shifts, shift))
            }
            None if is_it(&self.text) => vec![],
            None => vec![Shift::between(earlier, &self.text)],
        })
    }
}

/// A run of typing becomes one shift, so that following a range costs little however long the run.
fn joined(mut shifts: Vec<Shift>, next: &Shift) -> Vec<Shift> {
    match shifts.last_mut() {
        Some(last)
            if next.removed.start >= last.removed.start
                && next.removed.end <= last.removed.start + last.inserted =>
        {
            last.inserted = last.inserted - next.removed.len() + next.inserted;
        }
        _ => shifts.push(next.clone()),
    }
    shifts
}

fn line_starts(text: &str, base: usize) -> impl Iterator<Item = usize> {
    text.match_indices('\n').map(move |(at, _)| base + at + 1)
}
