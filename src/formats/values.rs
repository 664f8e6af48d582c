//! `.val` files: lines `(r,c) = v`, or several values for state variables.
//!
//! CD++ looks only for the brackets and the `=`, and stops reading a number where it ends. Models rely on that, so
//! other text is passed over here too, but with a warning.

use std::io::{self, Write};

use super::findings::Findings;
use super::lines::{Field, Line, Separator, is_padding, spreadsheet_error};
use crate::source::{Diagnostic, plain_char, shorten};
use crate::value::{Coordinates, Value};

pub struct Assignment<'a> {
    pub cell: Coordinates,
    /// All that follows the `=`, without a spreadsheet's quotes and empty columns.
    pub values: Field<'a>,
}

impl<'a> Assignment<'a> {
    /// `None` for a line that names no cell or gives no value.
    pub fn parse(line: &Line<'a>, findings: &mut Findings) -> Option<Self> {
        Self::parse_with(line, findings, cell)
    }

    /// `cell` reads the text before the `=`.
    pub fn parse_with(
        line: &Line<'a>,
        findings: &mut Findings,
        cell: impl FnOnce(Field, &mut Findings) -> Option<Coordinates>,
    ) -> Option<Self> {
        let Some((place, values)) = line.content.split_once('=') else {
            findings.warn("skipped-line", line.span(), "this line has no `=`, and is skipped");
            return None;
        };
        let cell = cell(place, findings)?;
        // `(0,1) = ,5` may mean a half, unless commas part the columns of the whole line.
        let between_columns = place.text.rsplit(')').next().is_some_and(|after| after.contains(','));
        let keeps_comma = values.trim().text.starts_with(',') && !between_columns;
        let bare = values.trim_matches(is_padding);
        let values = if keeps_comma && !bare.text.is_empty() { values.trim() } else { bare };
        if values.text.is_empty() {
            findings.warn(
                "missing-value",
                line.span(),
                "there is no value after the `=`, so this line is skipped",
            );
            return None;
        }
        Some(Self { cell, values })
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> {
        let separator =
            if self.values.holds(Separator::Semicolon) { Separator::Semicolon } else { Separator::Spaces };
        self.values.split(separator).flat_map(|field| field.split(Separator::Spaces))
    }
}

/// The cell in the text before an `=`.
fn cell(place: Field, findings: &mut Findings) -> Option<Coordinates> {
    let Some((before, cell, after)) = bracketed_cell(place) else {
        let place = place.trim();
        let message =
            format!("`{}=` names no cell such as (2,3), so this line is skipped", shorten(place.text));
        findings.warn("skipped-cell", place.span, message);
        return None;
    };
    let (before, after) = (before.trim_matches(is_padding), after.trim_matches(is_padding));
    if after.text.starts_with("..") {
        let message = format!("as in CD++, a range here sets only its first cell, {cell}");
        findings.warn("range-in-values", place.trim().span, message);
    } else if let Some(stray) = [before, after].iter().find(|text| !text.text.is_empty()) {
        let message = format!("as in CD++, `{}` is ignored and this line sets {cell}", shorten(stray.text));
        findings
            .add(Diagnostic::warning("stray-text", stray.span, message).hint("a comment starts with `%`"));
    }
    Some(cell)
}

/// The coordinates in the first brackets, between the text before and after them.
fn bracketed_cell(place: Field<'_>) -> Option<(Field<'_>, Coordinates, Field<'_>)> {
    let (before, rest) = place.split_once('(')?;
    let (inside, after) = rest.split_once(')')?;
    // A spreadsheet that opened the line cut it at each comma, and saves it with its own separator.
    let inside = inside.text.trim_matches(is_padding);
    let separator = [',', ';'].into_iter().find(|mark| inside.contains(*mark)).unwrap_or('\t');
    let cell = inside.split(separator).map(coordinate).collect::<Option<_>>()?;
    Some((before, cell, after))
}

/// A whole number, which a script may have written as `2.0`.
fn coordinate(text: &str) -> Option<i32> {
    let text = text.trim_matches(is_padding);
    let number: f64 = match text.strip_prefix(|c| plain_char(c) == '-') {
        Some(digits) => -digits.trim_start().parse::<f64>().ok()?,
        None => text.parse().ok()?,
    };
    if f64::from(number as i32) == number { Some(number as i32) } else { None }
}

/// Why a field holds no value.
pub enum BadValue {
    /// Such as `1,234`, which is one number in some countries and another elsewhere.
    Ambiguous(String),
    Other(String),
}

impl BadValue {
    pub fn into_cause(self) -> String {
        let (Self::Ambiguous(cause) | Self::Other(cause)) = self;
        cause
    }
}

/// The value that is all of a field.
pub fn exact_value(field: Field) -> Result<Value, String> {
    field.plain().parse().map_err(|cause| spreadsheet_error(field.text).unwrap_or(cause))
}

/// The value of a state or a parameter, by its name.
pub type Names<'a> = &'a dyn Fn(&str) -> Option<Value>;

/// No name changes the meaning of a word such as `inf`.
pub fn named_value(field: Field, names: Names) -> Option<Value> {
    if !field.text.contains(char::is_alphabetic) || exact_value(field).is_ok() {
        return None;
    }
    names(&field.plain())
}

/// The value that a field starts with. Any text after it gets a warning.
pub fn read_value(field: Field, findings: &mut Findings) -> Result<Value, BadValue> {
    let cause = match exact_value(field) {
        Ok(value) => return Ok(value),
        Err(cause) => cause,
    };
    let text = field.plain();
    let Some((value, rest)) = leading_value(&text) else { return Err(BadValue::Other(cause)) };
    if rest == "-" {
        return Err(BadValue::Ambiguous(format!(
            "`{}` has its minus sign last: write it first",
            shorten(&text)
        )));
    }
    let digits_after = |marks: &[char]| {
        rest.strip_prefix(marks).map_or(0, |after| after.bytes().take_while(u8::is_ascii_digit).count())
    };
    if digits_after(&[',', '\'', '’', '_']) > 0 || digits_after(&[' ']) == 3 {
        let mark = if rest.starts_with(',') { "a comma" } else { "a separator" };
        return Err(BadValue::Ambiguous(format!(
            "`{}` has {mark}: write a decimal point, no separator between thousands, and spaces between values",
            shorten(&text)
        )));
    }
    let message = format!("as in CD++, `{}` is read as {}", shorten(&text), shorten(&value.to_string()));
    findings.warn("text-after-value", field.span, message);
    Ok(value)
}

/// The longest start of `text` that is a value, and the rest.
fn leading_value(text: &str) -> Option<(Value, &str)> {
    const LONGEST_NUMBER: usize = 40;
    let length = match text.chars().next()? {
        '[' => text.find(']')? + 1,
        '?' => 1,
        _ => text.chars().take(LONGEST_NUMBER).take_while(|c| "0123456789.+-eE".contains(*c)).count(),
    };
    let shortest = if text.starts_with('[') { length } else { 1 };
    (shortest..=length).rev().find_map(|end| Some((text[..end].parse().ok()?, &text[end..])))
}

pub fn write_line(out: &mut impl Write, cell: impl std::fmt::Display, value: &Value) -> io::Result<()> {
    writeln!(out, "{cell} = {value}")
}
