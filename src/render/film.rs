//! Still pictures and animations of a run or a log, for the command line and the studio alike.

use std::collections::VecDeque;
use std::io::{self, Write};

use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame, RgbaImage};

use super::colour::CLEAR;
use super::{Camera, Cutaway, Diagram, Field, Orbit, Palette, Picture, Replay, Sheet, Volume, draw};
use crate::value::{Column, Time};

/// What is filmed: the values of one port of a space, as they go through the instants of a run or a log.
pub trait Reel {
    type Error;

    /// Of the next instant, if there is one.
    fn next_time(&self) -> Option<Time>;
    fn advance(&mut self) -> Result<(), Self::Error>;
    fn column(&self) -> &Column;
}

/// One port of one space of a log, from its start.
pub struct LogReel {
    pub replay: Replay,
    space: usize,
    port: usize,
    next: usize,
}

impl LogReel {
    pub fn new(replay: Replay, space: usize, port: usize) -> Self {
        Self { replay, space, port, next: 0 }
    }
}

impl Reel for LogReel {
    type Error = std::convert::Infallible;

    fn next_time(&self) -> Option<Time> {
        self.replay.time_of(self.next)
    }

    fn advance(&mut self) -> Result<(), Self::Error> {
        self.replay.seek(self.next);
        self.next += 1;
        Ok(())
    }

    fn column(&self) -> &Column {
        &self.replay.spaces[self.space].columns[self.port]
    }
}

/// The times at which frames are taken.
pub struct Schedule {
    next: Option<Time>,
    /// `None` for every instant.
    every: Option<Time>,
    until: Time,
    reached: Time,
}

impl Schedule {
    pub fn new(from: Time, every: Option<Time>, until: Time) -> Self {
        Self {
            next: Some(from),
            every: if every == Some(Time::ZERO) { None } else { every },
            until,
            reached: Time::ZERO,
        }
    }

    /// Winds the reel to the next frame and returns its time. The last state is always among the frames.
    pub fn next<R: Reel>(&mut self, reel: &mut R) -> Result<Option<Time>, R::Error> {
        let Some(wanted) = self.next.map(|next| next.min(self.until)) else { return Ok(None) };
        while let Some(time) = reel.next_time()
            && time <= wanted
        {
            reel.advance()?;
            self.reached = time;
        }
        self.next = match (reel.next_time(), self.every) {
            (Some(coming), None) if coming <= self.until => Some(coming),
            (Some(coming), Some(every)) if coming <= self.until => Some(wanted + every),
            _ => None,
        };
        Ok(Some(if wanted == Time::NEVER { self.reached } else { wanted }))
    }
}

/// What a picture shows of a space.
#[derive(Clone)]
pub enum Framing {
    Sheet(Sheet),
    /// A space-time diagram. With a number of `rows`, every picture has that many, as the frames of a film must.
    Past {
        rows: Option<usize>,
    },
    Voxels(Cutaway, Orbit),
}

impl Framing {
    pub fn past(cells: usize, is_film: bool) -> Self {
        let rows = (cells * 2 / 3).max(16).min(Diagram::most_rows(cells));
        Self::Past { rows: if is_film { Some(rows) } else { None } }
    }
}

/// Makes the picture of each frame, on the theme's background.
pub struct Shot {
    framing: Framing,
    item: usize,
    /// About how many pixels the longer side has, unless that would leave a cell less than one.
    side: usize,
    past: VecDeque<(Time, Column)>,
}

impl Shot {
    pub const STILL_SIDE: usize = 1200;
    pub const FILM_SIDE: usize = 600;

    pub fn new(framing: Framing, item: usize, side: usize) -> Self {
        Self { framing, item, side, past: VecDeque::new() }
    }

    /// Call it for every frame, since a space-time diagram shows the earlier ones too.
    pub fn see(&mut self, time: Time, column: &Column) {
        if let Framing::Past { rows } = self.framing {
            self.past.push_back((time, column.clone()));
            if self.past.len() > rows.unwrap_or(4 * Diagram::most_rows(column.len())) {
                self.past.pop_front();
            }
        }
    }

    pub fn picture(&self, column: &Column, palette: &Palette) -> Picture {
        let field = |column| Field { column, item: self.item };
        let mut picture = match &self.framing {
            Framing::Sheet(sheet) => self.flat(sheet, sheet, field(column), palette),
            Framing::Past { rows } => {
                let diagram = Diagram::new(column.len(), self.past.iter().map(|(time, row)| (*time, row)));
                let frame = rows.map_or(diagram.sheet(), |rows| Diagram::sheet_of(rows, column.len()));
                self.flat(&frame, &diagram.sheet(), field(&diagram.column), palette)
            }
            Framing::Voxels(cutaway, orbit) => {
                Volume::new(cutaway, field(column), palette).draw(*orbit, [self.side; 2])
            }
        };
        let page = palette.theme().paper();
        for pixel in &mut picture.pixels {
            if *pixel == CLEAR {
                *pixel = page;
            }
        }
        picture
    }

    fn flat(&self, frame: &Sheet, sheet: &Sheet, field: Field, palette: &Palette) -> Picture {
        const LONGEST_SIDE: f64 = 4096.0;
        const LARGEST_CELL: f64 = 96.0;
        let extent = frame.extent();
        let longer = extent[0].max(extent[1]);
        let scale = (self.side as f64 / longer).floor().clamp(1.0, LARGEST_CELL).min(LONGEST_SIDE / longer);
        let size = extent.map(|side| ((side * scale).round() as usize).max(1));
        draw(sheet, field, palette, Camera { origin: [0.0; 2], scale }, size)
    }
}

/// An animated GIF that loops. It is complete once it is dropped.
pub struct Gif<W: Write> {
    encoder: GifEncoder<W>,
    frames_a_second: u64,
    frames: u64,
}

impl<W: Write> Gif<W> {
    pub fn new(out: W, frames_a_second: u32) -> io::Result<Self> {
        // The speed matters only to a frame of more than 256 colours.
        let mut encoder = GifEncoder::new_with_speed(out, 20);
        encoder.set_repeat(Repeat::Infinite).map_err(io::Error::other)?;
        Ok(Self { encoder, frames_a_second: frames_a_second.max(1).into(), frames: 0 })
    }

    /// A GIF counts time in hundredths of a second, and 1/34 s is no whole number of them. So the moment at which
    /// each frame begins is rounded, and not its length: the errors then do not add up.
    fn start_of(&self, frame: u64) -> u64 {
        (frame * 100 + self.frames_a_second / 2) / self.frames_a_second
    }

    pub fn add(&mut self, picture: Picture) -> io::Result<()> {
        let [width, height] = picture.size.map(|side| side as u32);
        let image = RgbaImage::from_raw(width, height, picture.pixels.into_flattened());
        let image = image.ok_or_else(|| io::Error::other("a frame has the wrong size"))?;
        let hundredths = self.start_of(self.frames + 1) - self.start_of(self.frames);
        self.frames += 1;
        let delay = Delay::from_numer_denom_ms(hundredths as u32 * 10, 1);
        self.encoder.encode_frame(Frame::from_parts(image, 0, 0, delay)).map_err(io::Error::other)
    }
}

#[cfg(test)]
mod tests {
    use image::AnimationDecoder;
    use image::codecs::gif::GifDecoder;

    use super::*;

    #[test]
    fn a_second_of_frames_takes_a_second_at_every_rate() {
        for rate in 1..=50 {
            let mut bytes = Vec::new();
            let mut gif = Gif::new(&mut bytes, rate).unwrap();
            for _ in 0..rate {
                gif.add(Picture { size: [1, 1], pixels: vec![[255; 4]] }).unwrap();
            }
            drop(gif);
            let frames = GifDecoder::new(io::Cursor::new(bytes)).unwrap().into_frames();
            let millis: Vec<u32> = frames.map(|frame| frame.unwrap().delay().numer_denom_ms().0).collect();
            assert_eq!(millis.iter().sum::<u32>(), 1000, "{rate} frames a second");
            assert!(millis.iter().all(|delay| (delay * rate).abs_diff(1000) < 10 * rate), "{millis:?}");
        }
    }
}
