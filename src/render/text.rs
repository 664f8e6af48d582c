//! A state as a grid of numbers, for `celldevs draw`. It is `drawlog`'s layout, made tighter.

use std::io::{self, Write};

use super::{Plane, Sheet, Slice};
use crate::formats::log::NumberFormat;
use crate::model::{Lattice, Tiling};
use crate::value::{Column, Time, Value};

pub struct TextGrid {
    pub lattice: Lattice,
    pub numbers: NumberFormat,
    pub hides_zeros: bool,
    /// One slice as bare numbers, for other programs to read, in place of all slices in frames.
    pub bare: Option<Slice>,
}

impl TextGrid {
    pub fn write(&self, out: &mut impl Write, frame: usize, time: Time, column: &Column) -> io::Result<()> {
        if let Some(slice) = &self.bare {
            let plane = Plane::new(&self.lattice, slice);
            writeln!(out, "Time: {time}")?;
            for row in 0..plane.rows {
                writeln!(out, "{}", self.row(&plane, row, column))?;
            }
            return Ok(());
        }
        writeln!(out, "Line : {frame} - Time: {time}")?;
        let has_no_grid = self.lattice.graph.is_some() || self.lattice.dimensions() > 3;
        if has_no_grid || self.lattice.size.get(2) > Some(&Sheet::MOST_PANELS) {
            for (cell, value) in column.iter().enumerate().filter(|(_, value)| !self.is_hidden(value)) {
                writeln!(out, "{} = {}", self.lattice.name(cell), self.numbers.show(&value))?;
            }
        } else {
            self.framed(out, column)?;
        }
        writeln!(out)
    }

    fn is_hidden(&self, value: &Value) -> bool {
        self.hides_zeros && *value == Value::Number(0.0)
    }

    fn row(&self, plane: &Plane, row: usize, column: &Column) -> String {
        let values = (0..plane.columns).map(|at| column.get(plane.index([row, at])));
        values.map(|value| cell_text(&value, self.numbers, self.hides_zeros)).collect()
    }

    /// The slices of the third axis side by side.
    fn framed(&self, out: &mut impl Write, column: &Column) -> io::Result<()> {
        let sheet = Sheet::all(&self.lattice, Slice::first(&self.lattice).axes, 1.0);
        let (first, width) = (sheet.plane(0), self.numbers.width);
        let margin = (first.rows - 1).to_string().len() + 1;
        let shift = if first.tiling == Tiling::Hexagonal { width / 2 } else { 0 };
        let mut line = |part: &dyn Fn(Plane) -> String| {
            let parts: Vec<String> = (0..sheet.panels()).map(|panel| part(sheet.plane(panel))).collect();
            writeln!(out, "{}", parts.join("  ").trim_end())
        };
        let heading: String = (0..first.columns).map(|at| format!("{at:width$}")).collect();
        let rule = format!("{:margin$}+{}+", "", "-".repeat(first.columns * width + shift));
        line(&|_| format!("{:margin$} {heading} {:shift$}", "", ""))?;
        line(&|_| rule.clone())?;
        for row in 0..first.rows {
            let before = if row % 2 == 1 { shift } else { 0 };
            let after = shift - before;
            line(&|plane| {
                format!("{row:margin$}|{:before$}{}{:after$}|", "", self.row(&plane, row, column), "")
            })?;
        }
        line(&|_| rule.clone())
    }
}

/// One cell of a row of numbers.
pub(super) fn cell_text(value: &Value, numbers: NumberFormat, hides_zeros: bool) -> String {
    if hides_zeros && *value == Value::Number(0.0) {
        return " ".repeat(numbers.width);
    }
    let text = numbers.show(value);
    // A number too long for its place must not run into the one before.
    if text.len() > numbers.width.max(1) { format!(" {text}") } else { text }
}
