//! A state laid out column for column as CD++'s `drawlog` does, since viewers of its `.drw` files rely on that.

use std::io::{self, Write};

use super::text::cell_text;
use crate::formats::log::NumberFormat;
use crate::model::Lattice;
use crate::value::{Column, Time};

pub struct DrawlogGrid {
    pub lattice: Lattice,
    pub numbers: NumberFormat,
    pub hides_zeros: bool,
    /// The third coordinate of one slice to print as bare numbers, in place of all slices in boxes.
    pub bare_slice: Option<usize>,
}

/// The size of a space of two or three dimensions.
#[derive(Clone, Copy)]
struct Size {
    rows: usize,
    columns: usize,
    slices: usize,
}

impl DrawlogGrid {
    pub fn write(&self, out: &mut impl Write, frame: usize, time: Time, values: &Column) -> io::Result<()> {
        match self.bare_slice {
            Some(_) => writeln!(out)?,
            None => writeln!(out, "Line : {frame} - Time: {time}")?,
        }
        let size = match self.lattice.size[..] {
            [rows, columns] => Size { rows, columns, slices: 1 },
            [rows, columns, slices] => Size { rows, columns, slices },
            _ => return self.list(out, values),
        };
        let Some(slice) = self.bare_slice else { return self.boxes(out, size, values) };
        for row in 0..size.rows {
            writeln!(out, "{}", self.row(size, row, slice, values))?;
        }
        Ok(())
    }

    /// The slices side by side.
    fn boxes(&self, out: &mut impl Write, size: Size, values: &Column) -> io::Result<()> {
        let width = self.numbers.width;
        let label = |column| if width < 2 { column % 10 } else { column };
        let labels: String = (0..size.columns).map(|column| format!("{:width$}", label(column))).collect();
        let edge = format!("    +{}+", "-".repeat(size.columns * width)).repeat(size.slices);
        writeln!(out, "{}", format!("     {labels} ").repeat(size.slices))?;
        writeln!(out, "{edge}")?;
        for row in 0..size.rows {
            for slice in 0..size.slices {
                write!(out, "{row:4}|{}|", self.row(size, row, slice, values))?;
            }
            writeln!(out)?;
        }
        writeln!(out, "{edge}\n")
    }

    fn row(&self, size: Size, row: usize, slice: usize, values: &Column) -> String {
        let cells = (0..size.columns).map(|column| (row * size.columns + column) * size.slices + slice);
        cells.map(|cell| cell_text(&values.get(cell), self.numbers, self.hides_zeros)).collect()
    }

    fn list(&self, out: &mut impl Write, values: &Column) -> io::Result<()> {
        for (cell, value) in values.iter().enumerate() {
            writeln!(out, "\t{} = {}", self.lattice.name(cell), self.numbers.show(&value))?;
        }
        writeln!(out, "\n")
    }
}
