//! Palettes, and a slice or a volume as pixels. Knows nothing of egui.
//!
//! Read it in this order:
//!
//! 1. [`survey`] notes which values occur, and [`palette`] gives them colours from [`colour`].
//! 2. [`sheet`] lays slices of a space out on a page, and [`raster`] or [`graph`] draws that into a [`Picture`]. [`sampling`]
//!    chooses what to show when cells are smaller than pixels.
//! 3. The other views: [`diagram`] for space against time, [`voxels`] for a volume, [`text`] and [`drawlog`] for text.
//! 4. [`film`] takes pictures of a whole run, or of a log that [`replay`] has read.

mod colour;
mod diagram;
mod drawlog;
mod film;
mod graph;
mod palette;
mod picture;
mod raster;
mod replay;
mod sampling;
mod sheet;
mod survey;
#[cfg(test)]
mod tests;
mod text;
mod voxels;

pub use colour::{Rgb, Theme, dot_on, ink_on, ramp};
pub use diagram::Diagram;
pub use drawlog::DrawlogGrid;
pub use film::{Framing, Gif, LogReel, Reel, Schedule, Shot};
pub use palette::{Legend, Palette};
pub use picture::Picture;
pub use raster::draw;
pub use replay::Replay;
pub use sheet::{Camera, Plane, Sheet, Slice};
pub use survey::{Survey, main_port};
pub use text::TextGrid;
pub use voxels::{Cutaway, Hidden, Orbit, Volume};

use crate::value::Column;

/// One number for each cell: its value, or one item of its tuple.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub column: &'a Column,
    pub item: usize,
}

impl<'a> From<&'a Column> for Field<'a> {
    fn from(column: &'a Column) -> Self {
        Self { column, item: 0 }
    }
}

impl Field<'_> {
    /// NaN for `?`, and for an item that the cell does not have.
    #[inline]
    pub fn number(&self, cell: usize) -> f64 {
        if self.item == 0 { self.column.number(cell) } else { self.column.item(cell, self.item) }
    }
}
