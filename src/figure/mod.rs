//! Figures for a paper: charts and pictures of cells, with keys and axes, as SVG or PNG. Knows nothing of egui.
//!
//! 1. A [`Drawing`] is a list of plain marks. `svg` writes it as a file, and the studio paints it on screen.
//! 2. [`Chart`], [`HeatMap`] and [`CellFigure`] each make a drawing, with the help of `axis` and `key`.

mod axis;
mod cells;
mod chart;
mod drawing;
mod graph;
mod heat_map;
mod key;
mod svg;
#[cfg(test)]
mod tests;
mod time_scale;

pub use axis::{Axis, Frame, round_ticks};
pub use cells::{CellFigure, CellLayout, MOST_FRAMES, parse_times};
pub use chart::{Chart, Curve};
pub use drawing::{Anchor, Area, Colour, Drawing, Ink, Mark, Point, Stroke};
pub use heat_map::HeatMap;
pub use svg::{Format, Size};
pub use time_scale::Scale;
