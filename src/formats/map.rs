//! `.map` files: a value for every cell, one a line as CD++ reads them, or in rows as a spreadsheet saves them.
//!
//! A value's cell is known only by counting, so nothing here may be skipped without a word.

use super::findings::{Findings, empty_file};
use super::lines::{Field, HEADING_HINT, Line, Separator, all_lines, is_padding, lines};
use super::values::{BadValue, Names, exact_value, named_value, read_value};
use crate::source::{Diagnostic, FileId, Span, count_of, shorten};
use crate::value::Value;

pub struct Map<'a> {
    file: FileId,
    text: &'a str,
    cells: usize,
    /// The cells in a row of the space, along its last axis.
    width: usize,
    /// `None` for one value a line.
    separator: Option<Separator>,
    /// Whether it has a line for each cell, and nothing but the characters of numbers. Large maps are like that, and
    /// are read several times faster for it.
    is_bare_list: bool,
    names: Names<'a>,
}

/// The text that gives one cell its value.
pub struct Entry<'a> {
    pub cell: usize,
    /// Empty if the cell is left blank.
    pub field: Field<'a>,
    pub has_line_end: bool,
}

impl<'a> Map<'a> {
    pub fn new(file: FileId, text: &'a str, cells: usize, width: usize, names: Names<'a>) -> Self {
        let is_bare_list =
            text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'\n'))
                && text.bytes().filter(|byte| *byte == b'\n').count() == cells
                && text.ends_with('\n')
                && !text.starts_with('\n')
                && !text.contains("\n\n");
        let mut map = Self { file, text, cells, width, separator: None, is_bare_list, names };
        if !is_bare_list {
            map.separator = map.find_separator();
        }
        map
    }

    pub fn is_grid(&self) -> bool {
        self.separator.is_some()
    }

    fn find_separator(&self) -> Option<Separator> {
        let first_lines = || lines(self.file, self.text).take(self.cells / self.width);
        let values_in = |line: Line, separator| {
            line.row(separator).filter(|field| self.is_like_a_value(field)).take(3).count()
        };
        // Tabs come first because they keep empty cells, and commas last because they may be decimal commas.
        let candidates = [Separator::Tab, Separator::Semicolon, Separator::Comma, Separator::Spaces];
        for separator in candidates {
            if !first_lines().any(|line| values_in(line, separator) > 1) {
                continue;
            }
            // With a line for every cell, `1,5` is a decimal and a lone `1 2` is a slip, and neither is a row.
            let has_a_line_for_each = lines(self.file, self.text).nth(self.cells - 1).is_some();
            let fewest = if separator == Separator::Comma { 3 } else { 2 };
            let all_are_rows = first_lines().all(|line| values_in(line, separator) >= fewest);
            return if all_are_rows || !has_a_line_for_each { Some(separator) } else { None };
        }
        // A grid may have no more than one value in any row.
        let spans_a_row = |separator: &Separator| {
            self.width > 1 && first_lines().all(|line| line.row(*separator).count() == self.width)
        };
        let is_tall = lines(self.file, self.text).nth(self.cells / self.width).is_some();
        let fits = first_lines().next().is_some() && !is_tall;
        if fits { candidates.into_iter().take(3).find(spans_a_row) } else { None }
    }

    fn is_like_a_value(&self, field: &Field) -> bool {
        field.plain().starts_with(|c: char| c.is_ascii_digit() || "+-.?[#".contains(c))
            || named_value(*field, self.names).is_some()
    }

    /// How many cells one line gives.
    fn line_length(&self) -> usize {
        let Some(separator) = self.separator else { return 1 };
        let mut filled = lines(self.file, self.text);
        match (filled.next(), filled.next()) {
            (Some(only), None) if count_fields(&only, separator) == self.cells => self.cells,
            _ => self.width,
        }
    }

    /// Whether lines that hold nothing stand for blank cells, as in a spreadsheet, rather than being layout. They do
    /// if the file is too short without them and of the right length with them.
    fn gaps_are_cells(&self, needed: usize) -> bool {
        let (mut filled, mut through_last_filled, mut all) = (0, 0, 0);
        for line in all_lines(self.file, self.text).filter(may_give_cells) {
            all += 1;
            if !line.is_empty() {
                filled += 1;
                through_last_filled = all;
            }
        }
        0 < filled && filled < needed && (through_last_filled..=all).contains(&needed)
    }

    /// Calls `visit` for each cell that the file gives, in order, and reports a file of the wrong shape.
    pub fn entries(&self, findings: &mut Findings, mut visit: impl FnMut(Entry<'a>, &mut Findings)) {
        if self.is_bare_list {
            return self.entries_of_bare_list(findings, visit);
        }
        let length = self.line_length();
        let gaps_are_cells = self.gaps_are_cells(self.cells / length);
        let (mut next, mut last) = (0, None);
        for line in all_lines(self.file, self.text).filter(may_give_cells) {
            if line.is_empty() && (!gaps_are_cells || next == self.cells) {
                continue;
            }
            if next == self.cells {
                return findings.add(self.too_long(&line));
            }
            if let Some(error) = self.wrong_width(&line, length) {
                return findings.add(error);
            }
            if let Some(warning) = line.percentage() {
                findings.add(warning);
            }
            let mut visit =
                |cell, field| visit(Entry { cell, field, has_line_end: line.has_line_end }, findings);
            match self.separator {
                _ if line.is_empty() => visit(next, line.comment.trim()),
                Some(separator) => (next..next + length)
                    .zip(line.row(separator))
                    .for_each(|(cell, field)| visit(cell, field)),
                None => visit(next, only_field(&line)),
            }
            if findings.is_full() {
                return;
            }
            next += length;
            last = Some(line);
        }
        match last {
            None => findings.add(empty_file(self.file, self.text, "values")),
            Some(last) if next < self.cells && !findings.has_errors() => {
                findings.add(self.too_short(&last, next))
            }
            Some(_) => {}
        }
    }

    fn entries_of_bare_list(&self, findings: &mut Findings, mut visit: impl FnMut(Entry<'a>, &mut Findings)) {
        let line_ends = self.text.bytes().enumerate().filter(|(_, byte)| *byte == b'\n');
        let mut start = 0;
        for (cell, (end, _)) in line_ends.enumerate() {
            let field = Field { text: &self.text[start..end], span: Span::new(self.file, start..end) };
            visit(Entry { cell, field, has_line_end: true }, findings);
            if findings.is_full() {
                return;
            }
            start = end + 1;
        }
    }

    fn wrong_width(&self, line: &Line, length: usize) -> Option<Diagnostic> {
        let separator = self.separator?;
        let (given, with_blanks) = (count_fields(line, separator), line.row(separator).count());
        if line.is_empty() || (given..=with_blanks).contains(&length) {
            return None;
        }
        let message =
            format!("this row has {}, but a row of the space has {length} cells", count_of(given, "value"));
        let hint = if given == self.cells / self.width && lines(self.file, self.text).count() == self.width {
            "rows and columns seem to be swapped: `dim` gives the rows first"
        } else if separator == Separator::Comma {
            "a map has one value a line or one row a line, with no headings, and decimal points"
        } else {
            "a map has one value a line or one row a line, with no headings"
        };
        Some(Diagnostic::error("value-count", line.span(), message).hint(hint))
    }

    fn too_long(&self, line: &Line) -> Diagnostic {
        if self.is_grid() {
            let message = format!("the space has {} rows, and this is one more", self.cells / self.width);
            return Diagnostic::error("value-count", line.span(), message).hint(HEADING_HINT);
        }
        let message = format!("the space has {} cells, so the values from here on are ignored", self.cells);
        Diagnostic::warning("value-count", line.span(), message)
    }

    fn too_short(&self, last: &Line, given: usize) -> Diagnostic {
        let message = format!(
            "the file has {} for {} cells, so the rest keep their values",
            count_of(given, "value"),
            self.cells
        );
        let warning = Diagnostic::warning("value-count", last.span(), message);
        let mut gaps = all_lines(self.file, self.text).filter(|line| may_give_cells(line) && line.is_empty());
        match gaps.next() {
            Some(gap) if gap.content.span.start < last.content.span.start => {
                warning.related(gap.comment.span, "this line gives no cell, so the values after it move up")
            }
            _ => warning,
        }
    }

    /// Calls `set` with each value that can be read.
    pub fn read(&self, findings: &mut Findings, mut set: impl FnMut(&Entry, Value)) {
        let has_decimal_commas = !self.is_bare_list && self.has_decimal_commas();
        self.entries(findings, |entry, findings| {
            let Entry { field, .. } = entry;
            if self.is_bare_list
                && let Ok(number) = field.text.parse::<f64>()
            {
                return set(&entry, number.into());
            }
            if field.text.is_empty() {
                return findings.warn(
                    "missing-value",
                    field.span,
                    "this cell is blank, so it keeps its value",
                );
            }
            if let Some(value) = named_value(field, self.names) {
                return set(&entry, value);
            }
            // CD++ reads no grid, so only a list has to be read as loosely as it does.
            let value = if has_decimal_commas {
                read_with_decimal_comma(field, findings, true)
            } else if self.is_grid() {
                exact_value(field)
            } else {
                read_value(field, findings).map_err(BadValue::into_cause)
            };
            match value {
                Ok(value) => set(&entry, value),
                Err(cause) => findings.refuse(field, cause),
            }
        });
    }

    /// Spreadsheets use semicolons where the comma is decimal. In other grids, a number such as `0,5` shows it.
    fn has_decimal_commas(&self) -> bool {
        let Some(separator) = self.separator else { return false };
        let shows_it = |field: Field| {
            let text = field.plain();
            text.contains(',')
                && !may_have_thousands(&text, ',')
                && text.replacen(',', ".", 1).parse::<f64>().is_ok()
        };
        separator == Separator::Semicolon
            || lines(self.file, self.text).any(|line| line.row(separator).any(shows_it))
    }
}

/// All but remarks. A `#` with one word after it may be a spreadsheet's error in a language that is not known here.
fn may_give_cells(line: &Line) -> bool {
    let comment = line.comment.text.trim_end();
    let is_one_word = comment.starts_with('#') && !comment.contains(char::is_whitespace);
    line.declared_separator().is_none() && (!line.is_empty() || comment.is_empty() || is_one_word)
}

/// Not counting the empty ones at the end.
fn count_fields(line: &Line, separator: Separator) -> usize {
    let filled = line.row(separator).enumerate().filter(|(_, field)| !field.text.is_empty());
    filled.last().map_or(0, |(index, _)| index + 1)
}

/// The value of a line that gives one cell, without a spreadsheet's quotes and empty columns.
fn only_field<'a>(line: &Line<'a>) -> Field<'a> {
    let field = line.content.trim_matches(is_padding);
    let before = &line.content.text[..field.span.range().start - line.content.span.range().start];
    // `,5` may be a half.
    if before.ends_with(',') && !field.text.is_empty() { line.content.trim() } else { field }
}

/// Whether `text` looks like `12,345` or `1,234,567`, with `mark` for the comma.
pub(super) fn may_have_thousands(text: &str, mark: char) -> bool {
    let Some((first, rest)) = text.trim_start_matches(['-', '+']).split_once(mark) else { return false };
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let starts_well = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    starts_well && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
}

/// `doubts_points` if a point in this file may well mark thousands.
pub(super) fn read_with_decimal_comma(
    field: Field,
    findings: &mut Findings,
    doubts_points: bool,
) -> Result<Value, String> {
    let text = field.plain();
    if doubts_points && may_have_thousands(&text, '.') {
        let message = format!(
            "the point in `{}` is read as a decimal point, not as a mark of thousands",
            shorten(&text)
        );
        findings.warn("thousands", field.span, message);
    }
    match text.replacen(',', ".", 1).parse::<f64>() {
        Ok(number) if text.contains(',') => Ok(number.into()),
        _ => exact_value(field),
    }
}
