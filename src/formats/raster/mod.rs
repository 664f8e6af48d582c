//! Rasters: a number for each cell of a grid, and where on a map that grid lies.

mod ascii;
mod grid;
mod npy;
#[cfg(test)]
mod tests;
mod tiff;

use std::io::{self, Write};
use std::path::Path;

use super::findings::Findings;
use crate::source::{FileId, has_extension};

/// As numbers they take 512 MiB.
pub const MAX_RASTER_CELLS: usize = 1 << 26;

#[derive(Clone, Debug)]
pub struct Raster {
    /// Rows first. Only a `.npy` may have more or fewer than two sides.
    pub size: Vec<usize>,
    /// Row by row, from the north. NaN is no data.
    pub numbers: Vec<f64>,
    pub site: Option<Site>,
}

/// Where a raster lies on a map, in the units of that map.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    /// The outer edges. Each format gives one of the last two, which is written back as it was read.
    pub west: f64,
    pub north: f64,
    pub south: f64,
    /// The width and the height of a cell.
    pub cell: [f64; 2],
    /// What a GeoTIFF says of its coordinate system, kept as it is.
    pub system: tiff::GeoKeys,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RasterFormat {
    Ascii,
    Tiff,
    Npy,
    Csv,
}

impl RasterFormat {
    pub const EXTENSIONS: [(&str, Self); 7] = [
        ("asc", Self::Ascii),
        ("grd", Self::Ascii),
        ("tif", Self::Tiff),
        ("tiff", Self::Tiff),
        ("npy", Self::Npy),
        ("csv", Self::Csv),
        ("tsv", Self::Csv),
    ];

    pub fn of(path: &Path) -> Option<Self> {
        Self::EXTENSIONS
            .into_iter()
            .find(|(extension, _)| has_extension(path, extension))
            .map(|(_, format)| format)
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Tiff | Self::Npy)
    }

    /// Why a raster of this size cannot be written so.
    pub fn refusal(self, size: &[usize]) -> Option<String> {
        let sides = size.len();
        (sides > 2 && self != Self::Npy)
            .then(|| format!("only a .npy file holds a space of {sides} dimensions"))
    }
}

impl Raster {
    /// An ESRI ASCII grid, or else a grid that a spreadsheet or a script has saved.
    pub fn from_text(file: FileId, text: &str, findings: &mut Findings) -> Option<Self> {
        let raster =
            if ascii::has_header(text) { ascii::read(file, text) } else { grid::read(file, text, findings) };
        raster.map_err(|error| findings.add(*error)).ok().filter(|_| !findings.has_errors())
    }

    /// A GeoTIFF or a `.npy`, whatever the file is called.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, String> {
        if bytes.starts_with(b"\x93NUMPY") {
            npy::read(&bytes)
        } else if bytes.starts_with(b"II") || bytes.starts_with(b"MM") {
            tiff::read(bytes)
        } else {
            Err("it is neither a TIFF nor a .npy file".into())
        }
    }

    /// A space of one dimension is one row.
    fn rows_and_columns(&self) -> [usize; 2] {
        let columns = self.size.last().copied().unwrap_or(1);
        [self.numbers.len() / columns, columns]
    }

    pub fn write(&self, format: RasterFormat, out: &mut impl Write) -> io::Result<()> {
        match format {
            RasterFormat::Ascii => ascii::write(self, out),
            RasterFormat::Tiff => tiff::write(self, out),
            RasterFormat::Npy => npy::write(self, out),
            RasterFormat::Csv => self.write_rows(",", "?", out),
        }
    }

    fn write_rows(&self, separator: &str, no_data: &str, out: &mut impl Write) -> io::Result<()> {
        for row in self.numbers.chunks(self.rows_and_columns()[1]) {
            let show = |number: &f64| {
                if number.is_nan() { no_data.into() } else { crate::value::Value::from(*number).to_string() }
            };
            writeln!(out, "{}", row.iter().map(show).collect::<Vec<String>>().join(separator))?;
        }
        Ok(())
    }
}

/// The number of cells, if a raster may have this size.
fn cells_in(size: &[usize]) -> Result<usize, String> {
    let sides = size.iter().map(usize::to_string).collect::<Vec<_>>().join(" by ");
    match size.iter().fold(1_usize, |cells, side| cells.saturating_mul(*side)) {
        cells if cells == 0 || size.is_empty() => Err("it has no cells".into()),
        cells if cells > MAX_RASTER_CELLS => {
            Err(format!("{sides} cells pass the limit of {MAX_RASTER_CELLS} for a raster"))
        }
        cells => Ok(cells),
    }
}
