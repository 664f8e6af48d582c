//! Pixels, and the files that they are written to.

use std::io::Write;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::colour::{CLEAR, Rgba};

/// Row by row from the top left.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub size: [usize; 2],
    pub pixels: Vec<Rgba>,
}

impl Picture {
    pub fn clear(size: [usize; 2]) -> Self {
        Self { size, pixels: vec![CLEAR; size[0] * size[1]] }
    }

    pub fn bytes(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    pub fn write_png(&self, out: impl Write) -> std::io::Result<()> {
        let [width, height] = self.size.map(|side| side as u32);
        PngEncoder::new(out)
            .write_image(self.bytes(), width, height, ExtendedColorType::Rgba8)
            .map_err(std::io::Error::other)
    }
}
