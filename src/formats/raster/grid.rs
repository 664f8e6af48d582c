//! A grid of numbers with no header, as a spreadsheet or a script saves it.

use super::{Raster, cells_in};
use crate::formats::findings::Findings;
use crate::formats::lines::{Field, Line, Separator, all_lines};
use crate::formats::map::{may_have_thousands, read_with_decimal_comma};
use crate::source::{Diagnostic, FileId, Span, count_of, shorten};
use crate::value::Value;

/// How pandas, R and spreadsheets write a missing value.
fn is_no_data(text: &str) -> bool {
    ["", "?", "na", "n/a", "#n/a", "nan", "null"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn is_title(line: &Line) -> bool {
    let text = line.content.text.trim_matches(['"', ' ', '\t', ',', ';']);
    let first = text.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
    first.starts_with(char::is_alphabetic) && !is_no_data(first) && first.parse::<f64>().is_err()
}

pub fn read(file: FileId, text: &str, findings: &mut Findings) -> Result<Raster, Box<Diagnostic>> {
    let mut lines: Vec<Line> = all_lines(file, text).collect();
    lines.retain(|line| {
        !line.content.text.trim_matches([' ', '\r']).is_empty() && line.declared_separator().is_none()
    });
    let first = lines.iter().position(|line| !line.is_empty() && !is_title(line));
    let (Some(first), Some(last)) = (first, lines.iter().rposition(|line| !line.is_empty())) else {
        return Err(
            Diagnostic::error("empty-file", Span::new(file, 0..0), "this file holds no numbers").into()
        );
    };
    for line in lines[..first].iter().chain(&lines[last + 1..]) {
        let warning = Diagnostic::warning(
            "skipped-line",
            line.content.span,
            "this line holds no number, and is skipped",
        );
        findings.add(warning.hint("for a row with no data, write `?` in its cells"));
    }
    let rows = &lines[first..=last];
    // Commas come last but for spaces, since they may be decimal commas.
    let holds = |separator: &Separator| rows[0].row(*separator).nth(1).is_some();
    let separator = [Separator::Tab, Separator::Semicolon, Separator::Comma]
        .into_iter()
        .find(holds)
        .unwrap_or(Separator::Spaces);
    let filled = rows
        .iter()
        .flat_map(|line| line.row(separator).enumerate())
        .filter(|(_, field)| !field.text.is_empty());
    let width = filled.map(|(column, _)| column + 1).max().unwrap_or(1);
    let size = vec![rows.len(), width];
    cells_in(&size).map_err(|cause| Diagnostic::error("limit", rows[0].span(), cause))?;
    findings.extend(column_numbers(&rows[0], separator, width));

    let mut numbers = Vec::new();
    for line in rows {
        let given = line.row(separator).count();
        if given < width {
            let message = format!("this row has {}, but another has {width}", count_of(given, "value"));
            return Err(Diagnostic::error("value-count", line.span(), message).into());
        }
        findings.extend(line.percentage());
        numbers.extend(line.row(separator).take(width).map(|field| number(field, separator, findings)));
    }
    Ok(Raster { size, numbers, site: None })
}

/// Unless it is told not to, pandas writes the numbers of the columns above them.
fn column_numbers(line: &Line, separator: Separator, width: usize) -> Option<Diagnostic> {
    let fields = line.row(separator).take(width).skip_while(|field| field.text.is_empty());
    let counts_up = width > 3 && fields.zip(0..).all(|(field, column)| field.text == column.to_string());
    let warning = Diagnostic::warning(
        "heading",
        line.span(),
        "this row looks like the numbers of the columns, but is read as values",
    );
    counts_up.then(|| warning.hint("save the grid with no header and no index"))
}

fn number(field: Field, separator: Separator, findings: &mut Findings) -> f64 {
    if is_no_data(field.text) {
        return f64::NAN;
    }
    let cause = match read_with_decimal_comma(field, findings, separator == Separator::Semicolon) {
        _ if separator != Separator::Semicolon && may_have_thousands(field.text, ',') => {
            format!("the comma in `{}` may mark decimals or thousands", field.text)
        }
        Ok(Value::Tuple(_)) => format!("`{}` is a tuple, but a raster holds numbers", shorten(field.text)),
        Ok(value) => return value.number(),
        Err(cause) => cause,
    };
    findings.refuse(field, cause);
    f64::NAN
}
