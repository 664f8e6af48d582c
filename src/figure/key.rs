//! Keys: rows of samples with their names, and the bar that explains continuous colours.

use super::drawing::{TEXT, opaque, shortened, width_of};
use super::{Anchor, Area, Axis, Colour, Drawing, Ink, Stroke};
use crate::render::Rgb;

const ROW: f64 = TEXT + 6.0;
const SAMPLE: f64 = 22.0;
const GAP: f64 = 14.0;

#[derive(Clone, Copy)]
pub enum Sample {
    Line(Stroke),
    Patch(Colour),
}

/// Entries that wrap in rows, each row centred.
pub struct Key {
    rows: Vec<Vec<(Option<Sample>, String)>>,
}

fn width((sample, label): &(Option<Sample>, String)) -> f64 {
    sample.map_or(0.0, |_| SAMPLE + 5.0) + width_of(label) + GAP
}

impl Key {
    /// It takes a third of `room` at most. What does not fit is counted.
    pub fn new(entries: Vec<(Sample, String)>, room: Area) -> Self {
        let [room, height] = room.size();
        let most_rows = ((height / 3.0 / ROW) as usize).max(1);
        let (mut rows, mut left, count) = (Vec::<Vec<_>>::new(), 0.0, entries.len());
        for (index, (sample, label)) in entries.into_iter().enumerate() {
            let entry = (Some(sample), shortened(&label, room - SAMPLE - GAP));
            let rest = (None, format!("and {} more", count - index));
            let spare = if rows.len() == most_rows && index + 1 < count { width(&rest) } else { 0.0 };
            if width(&entry) + spare > left {
                if let Some(last) = rows.get_mut(most_rows - 1) {
                    last.push(rest);
                    break;
                }
                rows.push(vec![]);
                left = room + GAP;
            }
            left -= width(&entry);
            rows.last_mut().into_iter().for_each(|row| row.push(entry.clone()));
        }
        Self { rows }
    }

    pub fn height(&self) -> f64 {
        self.rows.len() as f64 * ROW
    }

    /// At the top of `area`.
    pub fn draw(&self, drawing: &mut Drawing, area: Area, ink: Ink) {
        for (number, row) in self.rows.iter().enumerate() {
            let y = area.min[1] + (number as f64 + 0.5) * ROW;
            let mut x = area.middle()[0] - (row.iter().map(width).sum::<f64>() - GAP) / 2.0;
            for entry @ (sample, label) in row {
                match *sample {
                    Some(Sample::Line(stroke)) => drawing.line(vec![[x, y], [x + SAMPLE, y]], stroke),
                    Some(Sample::Patch(colour)) => {
                        let patch = Area::new([x + SAMPLE - TEXT, y - TEXT / 2.0], [TEXT; 2]);
                        drawing.fill(patch, colour);
                        drawing.outline(patch, ink.weak);
                    }
                    None => {}
                }
                drawing.text([x + sample.map_or(0.0, |_| SAMPLE + 5.0), y], Anchor::Start, ink.text, label);
                x += width(entry);
            }
        }
    }
}

/// An upright bar of colours, with its scale to the right.
pub struct ColourBar(pub Axis);

impl ColourBar {
    const THICKNESS: f64 = 13.0;

    pub fn width(&self, height: f64) -> f64 {
        GAP + Self::THICKNESS + self.0.margin(height) + 4.0
    }

    /// To the right of `beside`, and as tall.
    pub fn draw(&self, drawing: &mut Drawing, beside: Area, ink: Ink, colour_of: impl Fn(f64) -> Rgb) {
        const STEPS: usize = 96;
        let (axis, height) = (&self.0, beside.size()[1]);
        let bar = Area::new([beside.max[0] + GAP, beside.min[1]], [Self::THICKNESS, height]);
        for step in 0..STEPS {
            let share = step as f64 / STEPS as f64;
            let value = axis.range[0] + (share + 0.5 / STEPS as f64) * (axis.range[1] - axis.range[0]);
            // Each reaches to the top and is painted over, which leaves no seams.
            drawing.fill(bar.inset([0.0, 0.0, 0.0, share * height]), opaque(colour_of(value)));
        }
        drawing.outline(bar, ink.weak);
        for (at, label) in axis.ticks_up(height) {
            let y = bar.max[1] - axis.share(at) * height;
            drawing.line(vec![[bar.max[0], y], [bar.max[0] + 4.0, y]], Stroke::new(ink.weak, 0.8));
            drawing.text([bar.max[0] + 7.0, y], Anchor::Start, ink.weak, label);
        }
        let at = [bar.max[0] + axis.margin(height) - TEXT / 2.0 + 2.0, bar.middle()[1]];
        drawing.text(at, Anchor::Upwards, ink.text, shortened(&axis.title, height + 30.0));
    }
}
