//! The colours that are used when no `.pal` names any.

pub use crate::formats::palette::Rgb;

/// Opaque or wholly transparent, unless its alpha stands for a pattern: see [`patterned`].
pub type Rgba = [u8; 4];

pub const CLEAR: Rgba = [0; 4];

/// For lines between cells. Grey shows on light cells and on dark ones.
pub const GRID: Rgba = [120, 128, 142, 255];

/// What `?` is shaded as. No value can have this alpha, and drawing turns it into stripes.
pub const UNDEFINED: Rgba = [141, 134, 150, 254];

/// The alpha of a value that the `.pal` leaves out. Drawing covers its colour with dots.
const DOTTED: u8 = 253;

/// What such a value is shaded as if it has no hue of its own. CD++ leaves it white, and palettes were made with
/// that in mind, so this is pale in both themes.
pub const OUTSIDE: Rgba = dotted(rgb(0xE4E2DC));

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

const fn rgb(hex: u32) -> Rgb {
    [(hex >> 16) as u8, (hex >> 8) as u8, hex as u8]
}

impl Theme {
    /// The colour of the page.
    pub(super) fn paper(self) -> Rgba {
        opaque(rgb(if self == Self::Dark { 0x171A21 } else { 0xFFFFFF }))
    }

    /// The colour of the quiet state, close to that of the page.
    pub(super) fn ground(self) -> Rgb {
        rgb(if self == Self::Dark { 0x252B37 } else { 0xEEF1F6 })
    }

    /// The first seven are Okabe and Ito's hues, which colour-blind viewers tell apart; the rest vary in lightness.
    pub(super) fn series(self, slot: usize) -> Rgb {
        const LIGHT: [u32; 16] = [
            0x0F6CBD, 0xE69F00, 0x009E73, 0xD5500A, 0xCC79A7, 0x6CC0F0, 0xEEDD44, 0x28303F, 0x7A2456,
            0xA5DDC4, 0x7A5A1E, 0x4B3FA8, 0xF7BFA8, 0x1F5E4A, 0xB9B2EE, 0x9AA52A,
        ];
        const DARK: [u32; 16] = [
            0x5CB8F5, 0xF0A92A, 0x1FB58A, 0xE8601C, 0xD98BB8, 0x2468C4, 0xF2E660, 0xEEF1F6, 0x9C3570,
            0xA5DDC4, 0x8F6C28, 0x7465D8, 0xF7BFA8, 0x23755B, 0xC9C3F5, 0x9AA52A,
        ];
        rgb(if self == Self::Dark { DARK } else { LIGHT }[slot % LIGHT.len()])
    }
}

/// From 0 to 1 along viridis, whose lightness rises steadily, so that it reads in grey too.
pub fn ramp(position: f64) -> Rgb {
    const STOPS: [u32; 9] =
        [0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725];
    let along = position.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let stop = (along as usize).min(STOPS.len() - 2);
    let weight = ((along - stop as f64) * 256.0) as u32;
    let [r, g, b, _] = mix(opaque(rgb(STOPS[stop])), opaque(rgb(STOPS[stop + 1])), weight);
    [r, g, b]
}

#[inline]
pub const fn opaque([r, g, b]: Rgb) -> Rgba {
    [r, g, b, 255]
}

pub const fn dotted([r, g, b]: Rgb) -> Rgba {
    [r, g, b, DOTTED]
}

/// Whether the pixels of a cell with this shade differ from one another.
#[inline]
pub fn has_pattern([.., alpha]: Rgba) -> bool {
    (alpha == DOTTED) | (alpha == UNDEFINED[3])
}

/// `weight` 256ths of the way from one colour to the other.
#[inline]
pub fn mix(from: Rgba, to: Rgba, weight: u32) -> Rgba {
    // Two channels at a time, each with a byte of room above it.
    const PAIR: u32 = 0x00FF_00FF;
    let (from, to) = (u32::from_le_bytes(from), u32::from_le_bytes(to));
    let blend =
        |shift: u32| ((from >> shift & PAIR) * (256 - weight) + (to >> shift & PAIR) * weight) >> 8 & PAIR;
    (blend(0) | blend(8) << 8).to_le_bytes()
}

/// Black or white, whichever reads better on `colour`.
pub fn ink_on([r, g, b]: Rgb) -> Rgb {
    let luma = 299 * u32::from(r) + 587 * u32::from(g) + 114 * u32::from(b);
    rgb(if luma > 125_000 { 0x10141C } else { 0xFFFFFF })
}

/// The pixel at (`x`, `y`) of a cell shaded `colour`: that colour, a stripe of `?`, or a dot.
#[inline]
pub fn patterned(colour: Rgba, x: usize, y: usize) -> Rgba {
    match colour {
        UNDEFINED if (x + y) % 6 < 2 => opaque(rgb(0x5F586B)),
        UNDEFINED => opaque(rgb(0xA49DAD)),
        [r, g, b, DOTTED] if is_dot(x, y) => opaque(dot_on([r, g, b])),
        [r, g, b, DOTTED] => opaque([r, g, b]),
        _ => colour,
    }
}

/// Dots of two pixels by two, in rows that are laid like bricks.
#[inline]
fn is_dot(x: usize, y: usize) -> bool {
    y % 5 < 2 && (x + y / 5 * 3) % 6 < 2
}

/// The colour of the dots on `colour`: plain to see, yet fainter than a number written over them.
pub fn dot_on(colour: Rgb) -> Rgb {
    let [r, g, b, _] = mix(opaque(colour), opaque(ink_on(colour)), 84);
    [r, g, b]
}
