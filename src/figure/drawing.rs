//! Plain marks on a page, with y downwards.

use std::sync::Arc;

use crate::render::{Picture, Rgb};

pub type Point = [f64; 2];
/// Red, green, blue and opacity.
pub type Colour = [u8; 4];

/// The height of ordinary text.
pub const TEXT: f64 = 13.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub min: Point,
    pub max: Point,
}

impl Area {
    pub fn new(min: Point, [width, height]: [f64; 2]) -> Self {
        Self { min, max: [min[0] + width.max(1.0), min[1] + height.max(1.0)] }
    }

    pub fn size(self) -> [f64; 2] {
        [self.max[0] - self.min[0], self.max[1] - self.min[1]]
    }

    pub fn middle(self) -> Point {
        [self.min[0].midpoint(self.max[0]), self.min[1].midpoint(self.max[1])]
    }

    pub fn inset(self, [left, top, right, bottom]: [f64; 4]) -> Self {
        let [width, height] = self.size();
        Self::new([self.min[0] + left, self.min[1] + top], [width - left - right, height - top - bottom])
    }

    pub fn corners(self) -> Vec<Point> {
        vec![self.min, [self.max[0], self.min[1]], self.max, [self.min[0], self.max[1]]]
    }

    pub fn contains(self, point: Point) -> bool {
        (0..2).all(|side| (self.min[side]..=self.max[side]).contains(&point[side]))
    }
}

/// Which part of a text lies at its point. It is always halfway up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, of a text that runs upwards.
    Upwards,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub colour: Colour,
    pub width: f64,
    /// The length of a dash and of a gap.
    pub dashes: Option<[f64; 2]>,
}

impl Stroke {
    pub fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: None }
    }

    /// The nth of some patterns that can be told apart. The first is solid.
    pub fn pattern(nth: usize) -> Option<[f64; 2]> {
        [None, Some([7.0, 4.0]), Some([2.0, 3.0]), Some([13.0, 4.0]), Some([4.0, 8.0])][nth % 5]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    /// Polygons, with no seam where they touch. A hole runs against its outline. On screen they must be convex.
    Fill(Vec<Vec<Point>>, Colour),
    Line(Vec<Point>, Stroke),
    Dot {
        at: Point,
        radius: f64,
        colour: Colour,
    },
    Text {
        at: Point,
        anchor: Anchor,
        size: f64,
        colour: Colour,
        text: String,
    },
    Picture(Area, Arc<Picture>),
    Clipped(Area, Vec<Mark>),
    /// Enlarged about the corner of the page.
    Scaled(f64, Vec<Mark>),
}

/// The colours of all that is not data.
#[derive(Clone, Copy)]
pub struct Ink {
    pub text: Colour,
    pub weak: Colour,
    pub grid: Colour,
}

impl Ink {
    pub const ON_PAPER: Self =
        Self { text: [20, 24, 32, 255], weak: [80, 88, 102, 255], grid: [226, 229, 235, 255] };
}

pub fn opaque([r, g, b]: Rgb) -> Colour {
    [r, g, b, 255]
}

#[derive(Clone, Default)]
pub struct Drawing {
    pub marks: Vec<Mark>,
}

impl Drawing {
    pub fn scaled(self, factor: f64) -> Self {
        Self { marks: vec![Mark::Scaled(factor, self.marks)] }
    }

    pub fn line(&mut self, points: Vec<Point>, stroke: Stroke) {
        self.marks.push(Mark::Line(points, stroke));
    }

    pub fn fill(&mut self, area: Area, colour: Colour) {
        self.marks.push(Mark::Fill(vec![area.corners()], colour));
    }

    pub fn outline(&mut self, area: Area, colour: Colour) {
        self.line([area.corners(), vec![area.min]].concat(), Stroke::new(colour, 0.8));
    }

    pub fn text(&mut self, at: Point, anchor: Anchor, colour: Colour, text: impl Into<String>) {
        self.marks.push(Mark::Text { at, anchor, size: TEXT, colour, text: text.into() });
    }
}

/// A guess, since a viewer of the SVG chooses the font. It errs on the wide side.
pub fn width_of(text: &str) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | 'I' | '.' | ',' | ':' | ' ' | '(' | ')' | '-' => 0.34,
        'm' | 'w' | 'A'..='Z' => 0.76,
        '\u{2E80}'.. => 1.0,
        _ => 0.58,
    };
    TEXT * text.chars().map(ems).sum::<f64>()
}

/// With an ellipsis, if it is wider than `room`.
pub fn shortened(text: &str, room: f64) -> String {
    if width_of(text) <= room {
        return text.into();
    }
    let mut left = room - TEXT;
    let fits = |c: &char| {
        left -= width_of(c.encode_utf8(&mut [0; 4]));
        left >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
