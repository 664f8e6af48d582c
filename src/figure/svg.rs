//! A drawing as an SVG file, and as the PNG that the same SVG renders to.

use std::fmt::{self, Write as _};
use std::path::Path;
use std::str::FromStr;

use base64::Engine;
use resvg::{tiny_skia, usvg};
use xmlwriter::{Indent, Options, XmlWriter};

use super::{Anchor, Area, Colour, Drawing, Mark, Point};
use crate::render::Picture;
use crate::source::has_extension;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Png,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        [("svg", Self::Svg), ("png", Self::Png)]
            .into_iter()
            .find(|(known, _)| has_extension(path, known))
            .map(|(_, format)| format)
    }
}

/// In pixels. Written `1800x1200`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub const SIDES: std::ops::RangeInclusive<u32> = 200..=8000;
    /// 15 by 10 cm at 300 dots an inch.
    pub const USUAL: Self = Self { width: 1800, height: 1200 };

    /// The page to draw on. More pixels make a figure finer and leave its layout alone, so its text stays legible.
    pub fn page(self) -> Area {
        let [width, height] = [self.width, self.height].map(f64::from);
        let zoom = (width * height / (660.0 * 440.0)).sqrt().max(0.75);
        Area::new([0.0; 2], [width / zoom, height / zoom])
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side = |text: &str| text.trim().parse().ok().filter(|side| Self::SIDES.contains(side));
        match text.split_once(['x', 'X', '×']).map(|(width, height)| (side(width), side(height))) {
            Some((Some(width), Some(height))) => Ok(Self { width, height }),
            _ => Err(format!(
                "write WIDTHxHEIGHT, each from {} to {} pixels",
                Self::SIDES.start(),
                Self::SIDES.end()
            )),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl Drawing {
    /// The drawing was made for the [`page`](Size::page) of `size`. It is put on white.
    pub fn file(&self, format: Format, size: Size) -> Result<Vec<u8>, String> {
        if format == Format::Svg {
            return Ok(self.svg(size).into_bytes());
        }
        let mut bytes = Vec::new();
        self.picture(size, 1.0)?.write_png(&mut bytes).map_err(|cause| cause.to_string())?;
        Ok(bytes)
    }

    pub fn svg(&self, size: Size) -> String {
        let xml = XmlWriter::new(Options { indent: Indent::None, ..Options::default() });
        let mut writer = Writer { xml, clips: 0 };
        let [width, height] = size.page().size().map(Number);
        writer.open(
            "svg",
            &[("xmlns", &"http://www.w3.org/2000/svg"), ("xmlns:xlink", &"http://www.w3.org/1999/xlink")],
        );
        writer.set(&[
            ("width", &size.width),
            ("height", &size.height),
            ("viewBox", &format!("0 0 {width} {height}")),
        ]);
        writer.set(&[("font-family", &"Helvetica, Arial, sans-serif"), ("stroke-linejoin", &"round")]);
        // A little larger than the page, whose sides are rounded.
        writer.mark(&Mark::Fill(vec![size.page().inset([-1.0; 4]).corners()], [255; 4]));
        self.marks.iter().for_each(|mark| writer.mark(mark));
        writer.xml.end_document()
    }

    /// With `scale` times the pixels of `size` on each side.
    pub fn picture(&self, size: Size, scale: f32) -> Result<Picture, String> {
        let svg = self.svg(size);
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(epaint_default_fonts::UBUNTU_LIGHT.into());
        fonts.load_font_data(epaint_default_fonts::HACK_REGULAR.into());
        let own = fonts.faces().next().map(|face| face.families[0].0.clone());
        fonts.set_sans_serif_family(own.unwrap_or_default());
        // Ours have Latin, Greek, Cyrillic and the signs. Looking through the system's takes long.
        if svg.contains(|c| matches!(c, '\u{530}'..'\u{2000}' | '\u{2E80}'..)) {
            fonts.load_system_fonts();
        }
        let options = usvg::Options { fontdb: fonts.into(), ..Default::default() };
        let tree = usvg::Tree::from_str(&svg, &options).map_err(|cause| cause.to_string())?;
        let [width, height] =
            [size.width, size.height].map(|side| ((side as f32 * scale).round() as u32).max(1));
        let mut pixmap = tiny_skia::Pixmap::new(width, height).ok_or("the picture is too large")?;
        pixmap.fill(tiny_skia::Color::WHITE);
        resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
        Ok(Picture { size: [width as usize, height as usize], pixels: pixmap.data().as_chunks().0.into() })
    }
}

/// Prints with two decimals at most.
#[derive(Clone, Copy)]
struct Number(f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0.clamp(-1e6, 1e6) * 100.0).round() / 100.0 + 0.0)
    }
}

struct Writer {
    xml: XmlWriter,
    clips: usize,
}

type Attributes<'a> = [(&'a str, &'a dyn fmt::Display)];

impl Writer {
    fn open(&mut self, element: &str, attributes: &Attributes) {
        self.xml.start_element(element);
        self.set(attributes);
    }

    /// No attribute holds a user's text.
    fn set(&mut self, attributes: &Attributes) {
        attributes.iter().for_each(|(name, value)| self.xml.write_attribute(name, value));
    }

    fn paint(&mut self, attribute: &str, [r, g, b, opacity]: Colour) {
        self.set(&[(attribute, &format!("#{r:02x}{g:02x}{b:02x}"))]);
        if opacity < 255 {
            self.set(&[(&format!("{attribute}-opacity"), &Number(f64::from(opacity) / 255.0))]);
        }
    }

    fn place(&mut self, area: Area) {
        let ([x, y], [width, height]) = (area.min.map(Number), area.size().map(Number));
        self.set(&[("x", &x), ("y", &y), ("width", &width), ("height", &height)]);
    }

    fn mark(&mut self, mark: &Mark) {
        match mark {
            Mark::Fill(polygons, colour) => {
                self.open(
                    "path",
                    &[("d", &polygons.iter().map(|corners| path(corners) + "Z").collect::<String>())],
                );
                self.paint("fill", *colour);
            }
            Mark::Line(points, stroke) => {
                self.open(
                    "path",
                    &[("d", &path(points)), ("fill", &"none"), ("stroke-width", &Number(stroke.width))],
                );
                self.paint("stroke", stroke.colour);
                if let Some([dash, gap]) = stroke.dashes {
                    self.set(&[("stroke-dasharray", &format!("{dash} {gap}"))]);
                }
            }
            Mark::Dot { at: [x, y], radius, colour } => {
                self.open("circle", &[("cx", &Number(*x)), ("cy", &Number(*y)), ("r", &Number(*radius))]);
                self.paint("fill", *colour);
            }
            Mark::Text { at, anchor, size, colour, text } => self.text(*at, *anchor, *size, *colour, text),
            Mark::Picture(area, picture) => {
                let mut png = Vec::new();
                picture.write_png(&mut png).expect("a picture has pixels, and memory takes any bytes");
                let address =
                    format!("data:image/png;base64,{}", base64::prelude::BASE64_STANDARD.encode(png));
                self.open(
                    "image",
                    &[("preserveAspectRatio", &"none"), ("image-rendering", &"optimizeSpeed")],
                );
                self.place(*area);
                self.set(&[("style", &"image-rendering:pixelated"), ("xlink:href", &address)]);
            }
            Mark::Scaled(factor, marks) => {
                self.open("g", &[("transform", &format!("scale({factor})"))]);
                marks.iter().for_each(|mark| self.mark(mark));
            }
            Mark::Clipped(area, marks) => {
                self.clips += 1;
                self.open("clipPath", &[("id", &format!("clip{}", self.clips))]);
                self.open("rect", &[]);
                self.place(*area);
                self.xml.end_element();
                self.xml.end_element();
                self.open("g", &[("clip-path", &format!("url(#clip{})", self.clips))]);
                marks.iter().for_each(|mark| self.mark(mark));
            }
        }
        self.xml.end_element();
    }

    fn text(&mut self, [x, y]: Point, anchor: Anchor, size: f64, colour: Colour, text: &str) {
        // Not all programs know `dominant-baseline`.
        self.open(
            "text",
            &[("x", &Number(x)), ("y", &Number(y + 0.35 * size)), ("font-size", &Number(size))],
        );
        match anchor {
            Anchor::Start => {}
            Anchor::End => self.set(&[("text-anchor", &"end")]),
            Anchor::Middle | Anchor::Upwards => self.set(&[("text-anchor", &"middle")]),
        }
        if anchor == Anchor::Upwards {
            self.set(&[("transform", &format!("rotate(-90 {} {})", Number(x), Number(y)))]);
        }
        self.paint("fill", colour);
        // The writer escapes `<` alone. XML cannot hold control characters at all.
        let is_unfit = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
        self.xml.write_text(&text.replace('&', "&amp;").replace('>', "&gt;").replace(is_unfit, "\u{FFFD}"));
    }
}

fn path(points: &[Point]) -> String {
    let mut text = String::new();
    for [x, y] in points {
        _ = write!(text, "{}{} {}", if text.is_empty() { 'M' } else { 'L' }, Number(*x), Number(*y));
    }
    text
}
