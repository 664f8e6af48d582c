//! A table with headings, as a spreadsheet saves it: with commas, semicolons or tabs, and perhaps under a title.

use super::findings::Findings;
use super::lines::Field;
use super::map::{may_have_thousands, read_with_decimal_comma};
use super::values::{Names, exact_value, named_value};
use crate::source::{Diagnostic, FileId, Span, count_of, quoted_list, shorten};
use crate::value::Value;

const SEPARATORS: [u8; 3] = [b'\t', b';', b','];
/// The headings must be among this many lines that hold something.
const MOST_TITLE_LINES: usize = 30;

pub struct Table<'a> {
    file: FileId,
    text: &'a str,
    separator: u8,
    /// Trimmed. A column with no heading has an empty one.
    pub headings: Vec<String>,
    heading_line: Span,
}

pub struct Row<'a> {
    table: &'a Table<'a>,
    record: &'a csv::StringRecord,
    pub span: Span,
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// Without spaces, and without the `'` that keeps a spreadsheet from running a text as a formula.
fn tidy(field: &str) -> &str {
    let field = field.trim();
    let field = field.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(field);
    field.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(field)
}

impl<'a> Table<'a> {
    /// Finds the first line that has all of the `required` headings, in any case.
    pub fn open(file: FileId, text: &'a str, required: &[&str]) -> Result<Self, Box<Diagnostic>> {
        let mut start = 0;
        let lines = text.split_inclusive(['\n', '\r']).map(|line| {
            start += line.len();
            Span::new(
                file,
                start - line.len()..start - line.len() + line.trim_end_matches(['\n', '\r']).len(),
            )
        });
        let mut filled =
            lines.filter(|line| !text[line.range()].trim().is_empty()).take(MOST_TITLE_LINES).peekable();
        let first = filled.peek().copied().unwrap_or(Span::new(file, 0..0));
        for heading_line in filled {
            let fitting = SEPARATORS.into_iter().filter_map(|separator| {
                let record = reader(&text[heading_line.range()], separator).into_records().next()?.ok()?;
                let headings = record.iter().map(|heading| tidy(heading).to_string()).collect();
                let table = Self { file, text, separator, headings, heading_line };
                required.iter().all(|name| table.column(name).is_some()).then_some(table)
            });
            // A lone heading fits every separator. The first of those, a tab, leaves the commas in names alone.
            if let Some(table) = fitting.rev().max_by_key(|table| table.headings.len()) {
                return table.repeated_heading().map_or(Ok(table), |error| Err(error.into()));
            }
        }
        let message = format!("no line of this table has the headings {}", quoted_list(required));
        let line = text[first.range()].trim();
        let hint = if line.starts_with('"') && line.matches('"').count() == 2 && line.contains([',', ';']) {
            "each row is saved as one cell: split it into columns in the spreadsheet".to_string()
        } else {
            format!("it should begin with a line such as `{}`", required.join(","))
        };
        Err(Diagnostic::error("missing-column", first, message).hint(hint).into())
    }

    fn repeated_heading(&self) -> Option<Diagnostic> {
        let mut seen = std::collections::BTreeSet::new();
        let again =
            self.headings.iter().position(|name| !name.is_empty() && !seen.insert(name.to_lowercase()))?;
        let message = format!("there is already a column `{}`", shorten(&self.headings[again]));
        Some(Diagnostic::error("repeated-name", self.heading_span(again), message))
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.headings.iter().position(|heading| heading.eq_ignore_ascii_case(name))
    }

    pub fn heading_span(&self, column: usize) -> Span {
        self.field_span(self.heading_line, column)
    }

    fn field_span(&self, row: Span, column: usize) -> Span {
        let (mut in_quotes, mut start) = (false, 0);
        let line = Field { text: &self.text[row.range()], span: row };
        let mut fields = line.text.split(|c| {
            in_quotes ^= c == '"';
            !in_quotes && c == char::from(self.separator)
        });
        fields.by_ref().take(column).for_each(|field| start += field.len() + 1);
        let field = fields.next().map(|field| line.slice(start..start + field.len()));
        field.map_or(row, |field| field.trim_matches(|c| c == '"' || c.is_whitespace()).span)
    }

    /// Calls `visit` for each row that holds something, until there are too many errors.
    pub fn for_each_row(&self, findings: &mut Findings, mut visit: impl FnMut(&Row, &mut Findings)) {
        let body = self.heading_line.range().end;
        let mut reader = reader(&self.text[body..], self.separator);
        let mut record = csv::StringRecord::new();
        let mut start = body;
        while !findings.is_full() && reader.read_record(&mut record).unwrap_or(false) {
            let end = body + reader.position().byte() as usize;
            let line = Field { text: &self.text[start..end], span: Span::new(self.file, start..end) };
            if (start ^ end) >> 16 != 0 {
                crate::platform::take_turns();
            }
            start = end;
            let line = line.trim_matches(|c| c == '\n' || c == '\r');
            let Some(last) = (0..record.len()).rfind(|column| !tidy(&record[*column]).is_empty()) else {
                continue;
            };
            if line.text.matches('"').count() % 2 == 1 && line.text.contains('\n') {
                let first = line.slice(0..line.text.find('\n').unwrap_or_default());
                findings.add(Diagnostic::error(
                    "bad-value",
                    first.span,
                    "a quote in this row is never closed",
                ));
            } else if last >= self.headings.len() {
                findings.add(self.too_wide(line.span, last + 1));
            } else {
                visit(&Row { table: self, record: &record, span: line.span }, findings);
            }
        }
    }

    /// The headings of the columns that hold numbers and nothing else.
    pub fn numeric_columns(&self) -> Vec<String> {
        let mut is_numeric = vec![None; self.headings.len()];
        self.for_each_row(&mut Findings::default(), |row, _| {
            for (column, is_numeric) in
                is_numeric.iter_mut().enumerate().filter(|(column, _)| !row.text(*column).is_empty())
            {
                *is_numeric.get_or_insert(true) &=
                    row.value(column, &|_| None, &mut Findings::default()).is_some();
            }
        });
        self.headings
            .iter()
            .zip(is_numeric)
            .filter(|(_, is_numeric)| *is_numeric == Some(true))
            .map(|(heading, _)| heading.clone())
            .collect()
    }

    fn too_wide(&self, row: Span, fields: usize) -> Diagnostic {
        let message = format!(
            "this row has {fields} fields, but there are {}",
            count_of(self.headings.len(), "heading")
        );
        let error = Diagnostic::error("value-count", row, message);
        if self.separator == b',' {
            return error.hint(
                "where commas part the columns, write decimal points, and put a name with a comma in quotes",
            );
        }
        error
    }
}

impl Row<'_> {
    /// Empty if the row is too short.
    pub fn text(&self, column: usize) -> &str {
        tidy(self.record.get(column).unwrap_or_default())
    }

    pub fn span_of(&self, column: usize) -> Span {
        self.table.field_span(self.span, column)
    }

    /// `None` for a blank, and for a field that has been reported.
    pub fn value(&self, column: usize, names: Names, findings: &mut Findings) -> Option<Value> {
        let text = self.text(column);
        let has_decimal_commas = self.table.separator == b';';
        if let Ok(number) = text.parse::<f64>()
            && number.is_finite()
            && !(has_decimal_commas && may_have_thousands(text, '.'))
        {
            return Some(number.into());
        }
        if text.is_empty() {
            return None;
        }
        let field = Field { text, span: self.span_of(column) };
        let value = if let Some(value) = named_value(field, names) {
            Ok(value)
        } else if text.ends_with('%') {
            Err(format!("`{}` is a percentage: write it as a plain number, such as 0.15", shorten(text)))
        } else if !has_decimal_commas && may_have_thousands(text, ',') {
            Err(format!(
                "the comma in `{text}` may mark decimals or thousands: write it with a decimal point or none"
            ))
        } else if text.starts_with('[') {
            exact_value(field)
        } else {
            read_with_decimal_comma(field, findings, has_decimal_commas)
        };
        value.map_err(|cause| findings.add(Diagnostic::error("bad-value", field.span, cause))).ok()
    }
}
