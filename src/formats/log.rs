//! CD++ logs. Only `Y` (output) messages carry values.

use std::io::{self, Write};

use crate::value::{Time, Value};

/// The width and the decimals of a number, as CD++'s `-w12-5` gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberFormat {
    pub width: usize,
    pub precision: usize,
}

impl Default for NumberFormat {
    fn default() -> Self {
        Self { width: 12, precision: 5 }
    }
}

impl NumberFormat {
    pub fn show(self, value: &Value) -> String {
        format!("{value:0$.1$}", self.width, self.precision)
    }
}

impl std::str::FromStr for NumberFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (width, precision) = text.split_once('-').unwrap_or((text, "5"));
        match (width.parse::<u8>(), precision.parse::<u8>()) {
            (Ok(width), Ok(precision)) => Ok(Self { width: width.into(), precision: precision.into() }),
            _ => Err("write a width and a precision, as in 12-5".into()),
        }
    }
}

/// A component as a log names it: `life(02)`, or `life(0,1)(04)` for a cell.
pub struct Party<'a> {
    pub name: &'a str,
    pub cell: Option<&'a dyn std::fmt::Display>,
    pub number: usize,
}

impl std::fmt::Display for Party<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.cell {
            Some(cell) => write!(f, "{}{cell}({:02})", self.name.to_lowercase(), self.number),
            None => write!(f, "{}({:02})", self.name.to_lowercase(), self.number),
        }
    }
}

/// Writes one line as the releases of CD++ before the parallel ones do.
pub fn write_output(
    out: &mut impl Write,
    time: Time,
    from: &Party,
    port: &str,
    value: &str,
    to: &Party,
) -> io::Result<()> {
    // CD++ writes names in lower case, and its tools look for them so.
    writeln!(out, "Mensaje Y / {time} / {from} / {} / {value} para {to}", port.to_lowercase())
}
