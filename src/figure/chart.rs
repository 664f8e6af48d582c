//! Curves against two axes.

use super::key::{Key, Sample};
use super::{Area, Axis, Drawing, Frame, Ink, Mark, Point, Stroke};

#[derive(Clone)]
pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub curves: Vec<Curve>,
}

/// In the units of the axes. A number that is not finite leaves a gap.
#[derive(Clone)]
pub struct Curve {
    /// Empty to leave it out of the key.
    pub label: String,
    pub stroke: Stroke,
    pub points: Vec<Point>,
    pub marks_points: bool,
    /// An interval around it: x, then the low and the high y.
    pub band: Vec<[f64; 3]>,
    /// The observations that it sums up.
    pub dots: Vec<Point>,
}

impl Curve {
    pub fn new(label: impl Into<String>, stroke: Stroke, points: Vec<Point>) -> Self {
        Self { label: label.into(), stroke, points, marks_points: false, band: vec![], dots: vec![] }
    }

    /// Every y that it reaches.
    pub fn heights(&self) -> impl Iterator<Item = f64> {
        let bounds = self.band.iter().flat_map(|[_, low, high]| [*low, *high]);
        self.points.iter().chain(&self.dots).map(|[_, y]| *y).chain(bounds)
    }

    fn marks(&self, frame: &Frame, marks: &mut Vec<Mark>) {
        let [r, g, b, _] = self.stroke.colour;
        let strips = self.band.windows(2).filter(|pair| are_finite(pair.as_flattened())).map(|pair| {
            let ([x0, low0, high0], [x1, low1, high1]) = (pair[0], pair[1]);
            [[x0, high0], [x1, high1], [x1, low1], [x0, low0]].map(|corner| frame.to_page(corner)).into()
        });
        if self.band.len() > 1 {
            marks.push(Mark::Fill(strips.collect(), [r, g, b, 52]));
        }
        let dot = |radius, colour| {
            move |point: &Point| {
                are_finite(point).then(|| Mark::Dot { at: frame.to_page(*point), radius, colour })
            }
        };
        let opacity = if self.dots.len() > 600 { 50 } else { 100 };
        marks.extend(self.dots.iter().filter_map(dot(1.7, [r, g, b, opacity])));
        for piece in self.points.split(|point| !are_finite(point)).filter(|piece| piece.len() > 1) {
            marks.push(Mark::Line(piece.iter().map(|point| frame.to_page(*point)).collect(), self.stroke));
        }
        marks.extend(
            self.points.iter().filter(|_| self.marks_points).filter_map(dot(3.0, self.stroke.colour)),
        );
    }
}

fn are_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}

impl Chart {
    pub fn draw(&self, page: Area, ink: Ink) -> (Drawing, Frame) {
        let (mut drawing, page) = (Drawing::default(), page.inset([6.0; 4]));
        let named = self.curves.iter().filter(|curve| !curve.label.is_empty());
        let key =
            Key::new(named.map(|curve| (Sample::Line(curve.stroke), curve.label.clone())).collect(), page);
        key.draw(&mut drawing, page, ink);
        let frame = Frame::within(page.inset([0.0, key.height(), 0.0, 0.0]), &self.x, &self.y);
        frame.draw_grid(&mut drawing, ink);
        frame.draw_x(&mut drawing, ink);
        frame.draw_y(&mut drawing, ink);
        let mut marks = Vec::new();
        self.curves.iter().for_each(|curve| curve.marks(&frame, &mut marks));
        // A dot on an axis is not cut in half.
        drawing.marks.push(Mark::Clipped(frame.area.inset([-3.5; 4]), marks));
        (drawing, frame)
    }
}
