//! One number for each pair of values of two others, as colours.

use std::collections::BTreeMap;

use super::axis::FOOT;
use super::drawing::opaque;
use super::key::ColourBar;
use super::{Area, Axis, Drawing, Frame, Ink, Mark};
use crate::render::ramp;

#[derive(Clone)]
pub struct HeatMap {
    /// Both are [`listed`](Axis::listed).
    pub x: Axis,
    pub y: Axis,
    /// Of the colours.
    pub title: String,
    /// By row, from the bottom, and then by column. NaN is left blank.
    pub rows: Vec<Vec<f64>>,
}

impl HeatMap {
    pub fn draw(&self, page: Area, ink: Ink) -> (Drawing, Frame) {
        let (mut drawing, page) = (Drawing::default(), page.inset([6.0; 4]));
        let numbers = || self.rows.iter().flatten().copied().filter(|number| number.is_finite());
        let bar = ColourBar(match (numbers().reduce(f64::min), numbers().reduce(f64::max)) {
            (Some(low), Some(high)) if low < high => Axis::exactly(&self.title, [low, high]),
            _ => Axis::over(&self.title, numbers()),
        });
        let room = page.inset([0.0, 0.0, bar.width(page.size()[1] - FOOT - 6.0) - 12.0, 0.0]);
        let frame = Frame::within(room, &self.x, &self.y);
        let colour_of = |number: f64| ramp(bar.0.share(number).clamp(0.0, 1.0));
        let mut tiles = BTreeMap::<_, Vec<_>>::new();
        for (y, row) in self.rows.iter().enumerate() {
            for (x, number) in row.iter().enumerate().filter(|(_, number)| !number.is_nan()) {
                let corner = |dx: f64, dy: f64| frame.to_page([x as f64 + dx, y as f64 + dy]);
                let tile = Area { min: corner(-0.5, 0.5), max: corner(0.5, -0.5) };
                // Overlapping a little, so that the page does not show between them.
                tiles.entry(colour_of(*number)).or_default().push(tile.inset([-0.2; 4]).corners());
            }
        }
        drawing.marks.extend(tiles.into_iter().map(|(colour, tiles)| Mark::Fill(tiles, opaque(colour))));
        frame.draw_x(&mut drawing, ink);
        frame.draw_y(&mut drawing, ink);
        bar.draw(&mut drawing, frame.area, ink, colour_of);
        (drawing, frame)
    }
}
