//! `.val` files: lines `(r,c) = v`, or several values for state variables.

use std::io::{self, Write};

use super::fields;
use crate::value::{Coordinates, Value};

pub struct Assignment<'a> {
    pub cell: Coordinates,
    /// Whether the line named a range, of which CD++ reads only the first cell.
    pub is_range: bool,
    values: &'a str,
}

impl<'a> Assignment<'a> {
    /// `None` for a line with no `=`, which CD++ skips.
    pub fn parse(line: &'a str) -> Option<Result<Self, String>> {
        let (cell, values) = line.split_once('=')?;
        let first = cell.split_once("..").map(|(first, _)| first);
        Some(first.unwrap_or(cell).parse().map(|cell| Self { cell, is_range: first.is_some(), values }))
    }

    pub fn values(&self) -> impl Iterator<Item = Result<Value, String>> {
        fields(self.values).map(str::parse)
    }
}

pub fn write_line(out: &mut impl Write, cell: &Coordinates, value: &Value) -> io::Result<()> {
    writeln!(out, "{cell} = {value}")
}
