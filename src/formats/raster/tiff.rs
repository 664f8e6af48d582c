//! GeoTIFF files with one band.

use std::io::{self, Cursor, Write};

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::encoder::TiffEncoder;
use tiff::encoder::colortype::Gray64Float;
use tiff::tags::Tag;
use tiff::{ColorType, TiffResult};

use super::{MAX_RASTER_CELLS, Raster, Site, cells_in};

/// The three tags that name a coordinate system.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GeoKeys {
    directory: Vec<u16>,
    numbers: Vec<f64>,
    text: String,
}

impl GeoKeys {
    /// How far into a cell its coordinates lie: at its corner, or at its centre under `PixelIsPoint`.
    fn inset(&self) -> f64 {
        const PIXEL_IS_POINT: [u16; 4] = [1025, 0, 1, 2];
        if self.directory.as_chunks().0.contains(&PIXEL_IS_POINT) { 0.5 } else { 0.0 }
    }
}

type Source = Decoder<Cursor<Vec<u8>>>;

pub fn read(mut bytes: Vec<u8>) -> Result<Raster, String> {
    let damaged = |error: tiff::TiffError| match error {
        tiff::TiffError::UnsupportedError(cause) => {
            format!("{cause}; save it with no compression, LZW or Deflate")
        }
        other => format!("it is damaged: {other}"),
    };
    ignore_colours(&mut bytes);
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MAX_RASTER_CELLS * size_of::<f64>();
    let mut tiff = Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
    let (columns, rows) = tiff.dimensions().map_err(damaged)?;
    let size = vec![rows as usize, columns as usize];
    let cells = cells_in(&size)?;
    match tiff.colortype().map_err(damaged)? {
        ColorType::Gray(8 | 16 | 32 | 64) => {}
        ColorType::Gray(bits) => return Err(format!("its cells have {bits} bits: save it with 8 or more")),
        _ => return Err("it has several bands: save the one that you need as a file of its own".into()),
    }
    let no_data =
        tiff.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
    let image = tiff.read_image().map_err(damaged)?;
    let no_data =
        no_data.map(
            |number| if matches!(image, DecodingResult::F32(_)) { f64::from(number as f32) } else { number },
        );
    let mut numbers = numbers(image);
    if numbers.len() != cells {
        return Err("it is damaged: its size does not match its cells".into());
    }
    numbers.iter_mut().filter(|number| Some(**number) == no_data).for_each(|number| *number = f64::NAN);
    Ok(Raster { site: site(&mut tiff, size[0]), size, numbers })
}

/// Maps of land cover come with a palette, which the decoder refuses. The numbers are all that a model wants, so this
/// has the first image say that it is plain grey.
fn ignore_colours(bytes: &mut [u8]) -> Option<()> {
    const PHOTOMETRIC_INTERPRETATION: usize = 262;
    let is_little_endian = bytes[0] == b'I';
    let number = |bytes: &[u8], at: usize, length: usize| {
        let mut digits = bytes.get(at..at.checked_add(length)?)?.to_vec();
        if is_little_endian {
            digits.reverse();
        }
        usize::try_from(digits.iter().fold(0, |number, digit| number << 8 | u64::from(*digit))).ok()
    };
    // A BigTIFF has wider offsets and counts.
    let (wide, count_length) = if number(bytes, 2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let directory = number(bytes, wide, wide)?;
    for entry in 0..number(bytes, directory, count_length)? {
        let at = directory + count_length + entry * (4 + 2 * wide);
        let value = at + 4 + wide;
        if number(bytes, at, 2)? == PHOTOMETRIC_INTERPRETATION && matches!(number(bytes, value, 2)?, 0 | 3) {
            bytes[value + usize::from(!is_little_endian)] = 1;
        }
    }
    Some(())
}

fn numbers(image: DecodingResult) -> Vec<f64> {
    fn widen<T: Into<f64>>(numbers: Vec<T>) -> Vec<f64> {
        numbers.into_iter().map(Into::into).collect()
    }
    match image {
        DecodingResult::U8(numbers) => widen(numbers),
        DecodingResult::U16(numbers) => widen(numbers),
        DecodingResult::U32(numbers) => widen(numbers),
        DecodingResult::I8(numbers) => widen(numbers),
        DecodingResult::I16(numbers) => widen(numbers),
        DecodingResult::I32(numbers) => widen(numbers),
        DecodingResult::F16(numbers) => widen(numbers),
        DecodingResult::F32(numbers) => widen(numbers),
        DecodingResult::F64(numbers) => numbers,
        DecodingResult::U64(numbers) => numbers.into_iter().map(|number| number as f64).collect(),
        DecodingResult::I64(numbers) => numbers.into_iter().map(|number| number as f64).collect(),
    }
}

/// `None` for a plain TIFF, and for a raster that is turned.
fn site(tiff: &mut Source, rows: usize) -> Option<Site> {
    let system = GeoKeys {
        directory: tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
        numbers: tiff.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
        text: tiff.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default(),
    };
    let [scale, tie, matrix] = [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag, Tag::ModelTransformationTag]
        .map(|tag| tiff.get_tag_f64_vec(tag).unwrap_or_default());
    let (cell, [column, row, x, y]) = match (&scale[..], &tie[..], &matrix[..]) {
        (&[width, height, ..], &[column, row, _, x, y, ..], _) => ([width, height], [column, row, x, y]),
        (_, _, &[width, 0.0, _, x, 0.0, height, _, y, ..]) => ([width, -height], [0.0, 0.0, x, y]),
        _ => return None,
    };
    let (west, north) = (x - (column + system.inset()) * cell[0], y + (row + system.inset()) * cell[1]);
    Some(Site { west, north, south: north - rows as f64 * cell[1], cell, system })
}

pub fn write(raster: &Raster, out: &mut impl Write) -> io::Result<()> {
    // The encoder goes back in the file, which a pipe cannot.
    let mut bytes = Cursor::new(Vec::new());
    encode(raster, &mut bytes).map_err(io::Error::other)?;
    out.write_all(bytes.get_ref())
}

fn encode(raster: &Raster, bytes: &mut Cursor<Vec<u8>>) -> TiffResult<()> {
    let [rows, columns] = raster.rows_and_columns();
    let mut tiff = TiffEncoder::new(bytes)?;
    let mut image = tiff.new_image::<Gray64Float>(columns as u32, rows as u32)?;
    let tags = image.encoder();
    tags.write_tag(Tag::GdalNodata, "nan")?;
    if let Some(Site { west, north, cell: [width, height], system, .. }) = &raster.site {
        let corner = [0.0, 0.0, 0.0, west + system.inset() * width, north - system.inset() * height, 0.0];
        tags.write_tag(Tag::ModelPixelScaleTag, &[*width, *height, 0.0][..])?;
        tags.write_tag(Tag::ModelTiepointTag, &corner[..])?;
        if !system.directory.is_empty() {
            tags.write_tag(Tag::GeoKeyDirectoryTag, &system.directory[..])?;
        }
        if !system.numbers.is_empty() {
            tags.write_tag(Tag::GeoDoubleParamsTag, &system.numbers[..])?;
        }
        if !system.text.is_empty() {
            tags.write_tag(Tag::GeoAsciiParamsTag, &*system.text.replace(|c: char| !c.is_ascii(), "?"))?;
        }
    }
    image.write_data(&raster.numbers)
}
