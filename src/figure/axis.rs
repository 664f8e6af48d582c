//! Axes with round ticks, and the frame that turns data into places on the page.

use super::drawing::{TEXT, shortened, width_of};
use super::{Anchor, Area, Drawing, Ink, Point, Scale, Stroke};
use crate::value::{Time, Value};

/// Below a frame: its ticks and its title.
pub const FOOT: f64 = 2.0 * TEXT + 14.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub title: String,
    /// From the left or the bottom.
    pub range: [f64; 2],
    kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
enum Kind {
    Number,
    /// In milliseconds.
    Time,
    /// Place `n` stands for the nth of these.
    Listed(Vec<String>),
    /// Rows or columns of cells.
    Whole,
}

impl Axis {
    /// Reaches over the finite ones among `numbers`, and to 0 if that is near.
    pub fn over(title: impl Into<String>, numbers: impl Iterator<Item = f64>) -> Self {
        let extend = |[low, high]: [f64; 2], number: f64| [low.min(number), high.max(number)];
        let [low, high] = numbers.filter(|number| number.abs() < 1e300).fold([f64::NAN; 2], extend);
        let margin =
            if high - low > high.abs() * 1e-9 { (high - low) * 0.04 } else { (high.abs() * 0.1).max(0.5) };
        let range = match low {
            _ if low.is_nan() => [0.0, 1.0],
            _ if (0.0..=0.2 * high).contains(&low) => [0.0, high + margin],
            _ => [low - margin, high + margin],
        };
        Self { title: title.into(), range, kind: Kind::Number }
    }

    pub fn exactly(title: impl Into<String>, range: [f64; 2]) -> Self {
        Self { title: title.into(), range, kind: Kind::Number }
    }

    pub fn time([from, to]: [f64; 2]) -> Self {
        let title = format!("time ({})", Scale::reaching(to).unit());
        Self { title, range: [from, to.max(from + 1.0)], kind: Kind::Time }
    }

    pub fn listed(title: impl Into<String>, labels: Vec<String>) -> Self {
        Self { title: title.into(), range: [-0.5, labels.len() as f64 - 0.5], kind: Kind::Listed(labels) }
    }

    pub fn whole(title: impl Into<String>, range: [f64; 2]) -> Self {
        Self { title: title.into(), range, kind: Kind::Whole }
    }

    /// The same, from the top.
    pub fn downwards(self) -> Self {
        Self { range: [self.range[1], self.range[0]], ..self }
    }

    /// At most about `most` places, each with its label.
    pub fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let [from, to] = [self.range[0].min(self.range[1]), self.range[0].max(self.range[1])];
        let most = most.clamp(1.0, 11.0);
        let multiples = |step: u64| {
            ((from.max(0.0) / step as f64).ceil() as u64..=(to / step as f64) as u64).map(move |n| n * step)
        };
        let whole = || multiples(Scale::Milliseconds.step((to - from) / most));
        match &self.kind {
            Kind::Number => round_ticks([from, to], most).1.into_iter().map(|at| (at, number(at))).collect(),
            Kind::Whole => whole().map(|at| (at as f64, at.to_string())).collect(),
            Kind::Listed(labels) => {
                whole().filter_map(|at| Some((at as f64, labels.get(at as usize)?.clone()))).collect()
            }
            Kind::Time => {
                let scale = Scale::reaching(to);
                multiples(scale.step((to - from) / most))
                    .map(|at| (at as f64, scale.label(Time::from_millis(at))))
                    .collect()
            }
        }
    }

    /// As many as fit side by side in `width`.
    fn ticks_across(&self, width: f64) -> Vec<(f64, String)> {
        self.ticks(width / (widest(&self.ticks(8.0)) + 22.0))
    }

    pub fn ticks_up(&self, height: f64) -> Vec<(f64, String)> {
        self.ticks(height / (2.3 * TEXT))
    }

    /// The room to the left of a frame, for its ticks and its title.
    pub fn margin(&self, height: f64) -> f64 {
        widest(&self.ticks_up(height)) + 8.0 + if self.title.is_empty() { 0.0 } else { TEXT + 8.0 }
    }

    /// From 0 at the start of the range to 1 at its end.
    pub fn share(&self, at: f64) -> f64 {
        (at - self.range[0]) / (self.range[1] - self.range[0])
    }
}

pub fn number(number: f64) -> String {
    Value::from(number).tidied().to_string()
}

fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks.iter().map(|(_, label)| width_of(label)).fold(0.0, f64::max)
}

/// A step of 1, 2 or 5 times a power of ten, and at most `most + 1` of its multiples, all within the range.
pub fn round_ticks([from, to]: [f64; 2], most: f64) -> (f64, Vec<f64>) {
    let least = (to - from) / most;
    let unit = 10_f64.powf(least.log10().floor());
    let step =
        [1.0, 2.0, 5.0, 10.0].map(|n| n * unit).into_iter().find(|step| *step >= least).unwrap_or(f64::NAN);
    let ticks = (0..=most as u32).map(|tick| ((from / step).ceil() + f64::from(tick)) * step);
    (step, ticks.filter(|at| *at <= to + step * 1e-9).collect())
}

/// Where data is drawn.
#[derive(Clone, Debug)]
pub struct Frame {
    pub area: Area,
    pub x: Axis,
    pub y: Axis,
}

impl Frame {
    /// As large as leaves room in `room` for the ticks and titles.
    pub fn within(room: Area, x: &Axis, y: &Axis) -> Self {
        let area = room.inset([y.margin(room.size()[1] - FOOT - 6.0), 6.0, 14.0, FOOT]);
        Self { area, x: x.clone(), y: y.clone() }
    }

    pub fn to_page(&self, [x, y]: Point) -> Point {
        let [width, height] = self.area.size();
        [self.area.min[0] + self.x.share(x) * width, self.area.max[1] - self.y.share(y) * height]
    }

    pub fn to_data(&self, [x, y]: Point) -> Point {
        let [width, height] = self.area.size();
        let along = |axis: &Axis, share: f64| axis.range[0] + share * (axis.range[1] - axis.range[0]);
        [along(&self.x, (x - self.area.min[0]) / width), along(&self.y, (self.area.max[1] - y) / height)]
    }

    pub fn draw_grid(&self, drawing: &mut Drawing, ink: Ink) {
        for (at, _) in self.y.ticks_up(self.area.size()[1]) {
            let y = self.to_page([0.0, at])[1];
            drawing.line(vec![[self.area.min[0], y], [self.area.max[0], y]], Stroke::new(ink.grid, 0.8));
        }
    }

    pub fn draw_x(&self, drawing: &mut Drawing, ink: Ink) {
        let (Area { min: [left, _], max: [right, bottom] }, stroke) = (self.area, Stroke::new(ink.weak, 0.8));
        drawing.line(vec![[left, bottom], [right, bottom]], stroke);
        for (at, label) in self.x.ticks_across(right - left) {
            let x = self.to_page([at, 0.0])[0];
            drawing.line(vec![[x, bottom], [x, bottom + 4.0]], stroke);
            drawing.text([x, bottom + 6.0 + TEXT / 2.0], Anchor::Middle, ink.weak, label);
        }
        let title = shortened(&self.x.title, (right - left).max(60.0));
        drawing.text(
            [left.midpoint(right), bottom + FOOT - TEXT / 2.0 - 2.0],
            Anchor::Middle,
            ink.text,
            title,
        );
    }

    pub fn draw_y(&self, drawing: &mut Drawing, ink: Ink) {
        let (Area { min: [left, top], max: [_, bottom] }, stroke) = (self.area, Stroke::new(ink.weak, 0.8));
        drawing.line(vec![[left, top], [left, bottom]], stroke);
        for (at, label) in self.y.ticks_up(bottom - top) {
            let y = self.to_page([0.0, at])[1];
            drawing.line(vec![[left - 4.0, y], [left, y]], stroke);
            drawing.text([left - 7.0, y], Anchor::End, ink.weak, label);
        }
        let at = [left - self.y.margin(bottom - top) + TEXT / 2.0, top.midpoint(bottom)];
        drawing.text(at, Anchor::Upwards, ink.text, shortened(&self.y.title, bottom - top + FOOT));
    }
}
