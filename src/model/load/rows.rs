//! Initial values from `initialRow` and `initialRowValue`.

use std::collections::BTreeSet;

use super::Loader;
use super::clauses::sound;
use crate::model::Lattice;
use crate::source::{Diagnostic, Span, count_of, shorten};
use crate::syntax::{Clause, Section, Word};
use crate::value::{Column, Value};

/// The rows that the clauses of one key have filled so far.
struct Rows<'a> {
    lattice: &'a Lattice,
    column: &'a mut Column,
    given: BTreeSet<usize>,
}

fn width(lattice: &Lattice) -> usize {
    lattice.size[lattice.dimensions() - 1]
}

/// Whether each word is a row number below `rows`, and no two are the same.
fn are_row_numbers<'a>(mut words: impl Iterator<Item = Word<'a>>, rows: usize) -> bool {
    let mut seen = BTreeSet::new();
    words.all(|word| word.unlisted().text.parse().is_ok_and(|row: usize| row < rows && seen.insert(row)))
}

impl Loader<'_> {
    pub(super) fn rows_of_values(&mut self, section: &Section, lattice: &Lattice, column: &mut Column) {
        let mut rows = Rows { lattice, column, given: BTreeSet::new() };
        let clauses: Vec<&Clause> = sound(section, "initialRow").collect();
        // A row is its number and then its values.
        let row_length = width(lattice) + 1;
        if self.rows_run_on(&clauses, lattice) {
            let words: Vec<Word> = clauses.iter().flat_map(|clause| clause.words()).collect();
            return words.chunks(row_length).for_each(|row| self.row_of_values(row, &mut rows));
        }
        for clause in clauses {
            let mut words: Vec<Word> = clause.words().collect();
            if !words.len().is_multiple_of(row_length) {
                self.wrong_length("initialRow", clause.span, words.len() - 1, width(lattice));
                words.truncate(row_length);
            }
            words.chunks(row_length).for_each(|row| self.row_of_values(row, &mut rows));
        }
    }

    /// CD++ joins the clauses into one list, so a row may go on in the next clause. But rows that are all too long
    /// or too short can add up to whole rows too; where the row numbers then fall tells the two apart.
    fn rows_run_on(&mut self, clauses: &[&Clause], lattice: &Lattice) -> bool {
        let row_length = width(lattice) + 1;
        let words = || clauses.iter().flat_map(|clause| clause.words());
        let uneven = clauses.iter().find(|clause| !clause.words().count().is_multiple_of(row_length));
        let Some(uneven) = uneven else { return false };
        if !words().count().is_multiple_of(row_length) {
            return false;
        }
        let fits_joined = are_row_numbers(words().step_by(row_length), lattice.cells() / width(lattice));
        let fits_apart =
            are_row_numbers(clauses.iter().filter_map(|clause| clause.words().next()), usize::MAX);
        if fits_apart && !fits_joined {
            return false;
        }
        if fits_apart || !fits_joined {
            let message = format!(
                "this `initialRow` has {} for {} cells, so, as in CD++, it runs on into the next",
                count_of(uneven.words().count() - 1, "value"),
                width(lattice)
            );
            let warning = Diagnostic::warning("value-count", uneven.span, message);
            self.add(warning.hint("give each row one clause: its number, then a value for each cell"));
        }
        true
    }

    fn row_of_values(&mut self, row: &[Word], rows: &mut Rows) {
        let start = self.row_start(row[0].unlisted(), rows);
        for (offset, word) in row[1..].iter().enumerate() {
            if let (Some(start), Some(value)) = (start, self.value(word.unlisted())) {
                rows.column.set(start + offset, &value);
            }
        }
    }

    pub(super) fn rows_of_digits(&mut self, section: &Section, lattice: &Lattice, column: &mut Column) {
        let mut rows = Rows { lattice, column, given: BTreeSet::new() };
        for clause in sound(section, "initialRowValue") {
            let words: Vec<Word> = clause.words().collect();
            let (pairs, rest) = words.as_chunks();
            for &[number, digits] in pairs {
                self.row_of_digits(number, digits, &mut rows);
            }
            if let Some(number) = rest.first() {
                let error =
                    Diagnostic::error("bad-value", number.span(), "this row number has no digits after it");
                self.add(error.hint(
                    "write the digits with no spaces, as in `initialRowValue : 2 0110`, or use `initialRow`",
                ));
            }
        }
    }

    fn row_of_digits(&mut self, number: Word, digits: Word, rows: &mut Rows) {
        let (start, width) = (self.row_start(number, rows), width(rows.lattice));
        // Large spaces are mostly given so, which is worth a quick way.
        if let Some(start) = start
            && digits.text.len() == width
            && digits.text.bytes().fold(true, |all, byte| all & byte.is_ascii_digit())
        {
            return rows.column.set_digits(start, digits.text.as_bytes());
        }
        if let Some((at, bad)) = digits.text.char_indices().find(|(_, c)| !c.is_ascii_digit() && *c != '?') {
            let span = digits.slice(at..at + bad.len_utf8()).span();
            let warning =
                Diagnostic::warning("bad-value", span, format!("`{bad}` is not a digit, so it is read as ?"));
            self.add(warning.hint("`initialRow` takes any values, with spaces between them"));
        }
        let count = digits.text.chars().count();
        if count != width {
            self.wrong_length("initialRowValue", digits.span(), count, width);
        }
        let Some(start) = start else { return };
        for (cell, digit) in (start..start + width).zip(digits.text.chars()) {
            let value = digit.to_digit(10).map_or(Value::Undefined, |digit| Value::Number(digit.into()));
            rows.column.set(cell, &value);
        }
    }

    fn wrong_length(&mut self, key: &str, span: Span, given: usize, width: usize) {
        let effect = if given > width { "the rest are ignored" } else { "the rest keep their values" };
        self.warn(
            "value-count",
            span,
            format!("this `{key}` has {} for {width} cells, so {effect}", count_of(given, "value")),
        );
    }

    /// The index of the first cell of the row that `word` numbers.
    fn row_start(&mut self, word: Word, rows: &mut Rows) -> Option<usize> {
        if rows.lattice.dimensions() > 2 {
            let message = "rows can be given in one or two dimensions only; use `initialCellsValue`";
            return self.refuse("dimensions", word.span(), message);
        }
        let Ok(row) = word.text.parse::<usize>() else {
            return self.refuse(
                "bad-value",
                word.span(),
                format!("`{}` is not a row number", shorten(word.text)),
            );
        };
        let last = rows.lattice.cells() / width(rows.lattice) - 1;
        if row > last {
            let message = format!("the last row is {last}, so row {row} is ignored");
            return self.report(Diagnostic::warning("outside-space", word.span(), message));
        }
        if !rows.given.insert(row) {
            let message = format!("row {row} is given again here, and these values replace the earlier ones");
            self.add(Diagnostic::note("repeated-row", word.span(), message));
        }
        Some(row * width(rows.lattice))
    }
}
