//! Measures over time as CSV: `time` in ms, and a column for each.

use std::io::{self, Write};

use super::spreadsheet_text;
use crate::value::{Time, Value};

pub fn write_header<'a>(out: &mut impl Write, names: impl Iterator<Item = &'a str>) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["time"].into_iter().chain(names).map(|name| spreadsheet_text(name).into_owned()))?;
    csv.flush()
}

/// NaN is written as `?`.
pub fn write_row(out: &mut impl Write, time: Time, measures: &[f64]) -> io::Result<()> {
    write!(out, "{}", time.millis())?;
    for &number in measures {
        // Counts are the commonest, and whole numbers print much faster.
        if number.abs() < 1e15 && number.fract() == 0.0 {
            write!(out, ",{}", number as i64)?;
        } else {
            write!(out, ",{}", Value::from(number))?;
        }
    }
    writeln!(out)
}
