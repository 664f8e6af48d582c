//! `.pal` files, in both of CD++'s forms.

use std::fmt::Write;

use super::lines;
use crate::source::{Diagnostic, FileId, shorten};
use crate::value::Value;

const SAVED_MARK: &str = "VALIDSAVEDFILE";

pub type Rgb = [u8; 3];

/// The colour of the values from `low` up to `high`, which is included only if it equals `low`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub low: f64,
    pub high: f64,
    pub colour: Rgb,
}

impl Band {
    pub fn holds(&self, value: f64) -> bool {
        value == self.low && self.low <= self.high || (self.low..self.high).contains(&value)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Lines `[low;high] r g b`.
    #[default]
    Ranges,
    /// `VALIDSAVEDFILE`, then lines `r,g,b`, then as many lines `low,high`.
    Saved,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PaletteFile {
    /// The first that holds a value gives its colour.
    pub bands: Vec<Band>,
    pub form: Form,
}

impl PaletteFile {
    /// What can be read, and a warning for each line that cannot: colours are no reason to refuse a model.
    pub fn parse(file: FileId, text: &str) -> (Self, Vec<Diagnostic>) {
        let mut lines = lines(file, text).peekable();
        let mark = lines.next_if(|line| line.text.eq_ignore_ascii_case(SAVED_MARK));
        let (mut bands, mut warnings) = (Vec::new(), Vec::new());
        let mut warn = |span, message| warnings.push(Diagnostic::warning("bad-palette", span, message));
        let Some(mark) = mark else {
            for line in lines {
                match band(&line.text) {
                    Ok(band) => bands.push(band),
                    Err(cause) => warn(line.span, cause),
                }
            }
            return (Self { bands, form: Form::Ranges }, warnings);
        };
        // A bad line keeps its place, or every later colour would go to the wrong range.
        let (mut colours, mut ranges) = (Vec::new(), Vec::new());
        for line in lines {
            let fields: Vec<&str> = line.text.split(',').collect();
            if fields.len() != 2 && ranges.is_empty() {
                colours.push(colour(&fields).map_err(|cause| warn(line.span, cause)));
            } else {
                ranges.push(range(&fields).map_err(|cause| warn(line.span, cause)));
            }
        }
        if colours.len() != ranges.len() {
            warn(mark.span, format!("there are {} colours for {} ranges", colours.len(), ranges.len()));
        }
        for pair in colours.into_iter().zip(ranges) {
            if let (Ok(colour), Ok([low, high])) = pair {
                bands.push(Band { low, high, colour });
            }
        }
        (Self { bands, form: Form::Saved }, warnings)
    }

    pub fn to_text(&self) -> String {
        let (mut first, mut second) = (String::new(), String::new());
        for &Band { low, high, colour: [r, g, b] } in &self.bands {
            let (low, high) = (Value::from(low), Value::from(high));
            _ = match self.form {
                Form::Ranges => writeln!(first, "[{low};{high}] {r} {g} {b}"),
                Form::Saved => writeln!(first, "{r},{g},{b}").and(writeln!(second, "{low},{high}")),
            };
        }
        match self.form {
            Form::Ranges => first,
            Form::Saved => format!("{SAVED_MARK}\n{first}{second}"),
        }
    }
}

fn band(line: &str) -> Result<Band, String> {
    let parts = line.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let (bounds, rest) =
        parts.ok_or_else(|| format!("`{}` is not of the form `[low;high] r g b`", shorten(line)))?;
    let [low, high] = range(&bounds.split(';').collect::<Vec<_>>())?;
    Ok(Band { low, high, colour: colour(&rest.split_whitespace().collect::<Vec<_>>())? })
}

fn range(fields: &[&str]) -> Result<[f64; 2], String> {
    let bound = |text: &str| match crate::value::parse_number(text)? {
        number if number.is_nan() => {
            Err("`?` has a pattern of its own, and cannot bound a range".to_string())
        }
        number => Ok(number),
    };
    match fields {
        [low, high] => Ok([bound(low)?, bound(high)?]),
        _ => Err("a range needs a low and a high value".into()),
    }
}

fn colour(fields: &[&str]) -> Result<Rgb, String> {
    let parts: Option<Vec<u8>> = fields.iter().map(|field| field.trim().parse::<u8>().ok()).collect();
    parts
        .and_then(|parts| parts.try_into().ok())
        .ok_or_else(|| "a colour needs three whole numbers from 0 to 255".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> (PaletteFile, Vec<String>) {
        let (palette, warnings) = PaletteFile::parse(FileId::MODEL, text);
        (palette, warnings.into_iter().map(|warning| warning.message).collect())
    }

    #[test]
    fn both_forms_read_alike_and_write_back() {
        let ranges = "[0;0.5] 1 2 3\n[-2;-2] 255 0 9\n";
        let saved = "VALIDSAVEDFILE\n1,2,3\n255,0,9\n0,0.5\n-2,-2\n";
        assert_eq!(parse(ranges).0.bands, parse(saved).0.bands);
        assert_eq!([ranges, saved].map(|text| parse(text).0.to_text()), [ranges, saved]);
        assert_eq!(parse("% note\n[ 0.0; 5.0E-1 ]\t1 2 3 \n\n[−2;-2] 255 0 9").0.to_text(), ranges);
    }

    #[test]
    fn the_high_end_counts_only_in_a_range_of_one_value() {
        let bands = parse("[0;1] 0 0 0\n[2;2] 0 0 0\n[5;4] 0 0 0").0.bands;
        let holder = |value| bands.iter().position(|band| band.holds(value));
        assert_eq!([0.0, 0.99, 1.0, 2.0, 5.0].map(holder), [Some(0), Some(0), None, Some(1), None]);
    }

    #[test]
    fn a_bad_line_is_named_and_shifts_no_colour() {
        let (palette, warnings) = parse("VALIDSAVEDFILE\n300,0,0\n4,5,6\n0,1\n1,2\n");
        assert_eq!(palette.bands, [Band { low: 1.0, high: 2.0, colour: [4, 5, 6] }]);
        assert_eq!(warnings, ["a colour needs three whole numbers from 0 to 255"]);
        assert_eq!(parse("VALIDSAVEDFILE\n1,1,1\n").1, ["there are 1 colours for 0 ranges"]);
        assert_eq!(parse("Time: 0").1, ["`Time: 0` is not of the form `[low;high] r g b`"]);
    }
}
