//! ESRI ASCII grids: a few lines such as `ncols 3`, and then the numbers.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{Raster, Site, cells_in};
use crate::source::{Diagnostic, FileId, Span, count_of, shorten};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

pub fn has_header(text: &str) -> bool {
    text.split_whitespace().next().is_some_and(|word| KEYS.iter().any(|key| word.eq_ignore_ascii_case(key)))
}

/// Some programs write the decimal comma of their user's language.
fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replacen(',', ".", 1).parse()).ok()
}

pub fn read(file: FileId, text: &str) -> Result<Raster, Box<Diagnostic>> {
    let refuse = |word: &str, message: String| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Box::new(Diagnostic::error("bad-value", Span::new(file, start..start + word.len()), message))
    };
    let not_a_number = |word: &str| refuse(word, format!("`{}` is not a number", shorten(word)));
    let mut words = text.split_whitespace().peekable();
    let first = words.peek().copied().unwrap_or(text);
    let mut header = BTreeMap::new();
    while let Some(key) = words.next_if(|word| KEYS.contains(&&*word.to_lowercase())) {
        let word = words.next().ok_or_else(|| refuse(key, format!("`{key}` has no number after it")))?;
        header.insert(key.to_lowercase(), number(word).ok_or_else(|| not_a_number(word))?);
    }
    let side = |key: &str| match header.get(key) {
        Some(side) if *side >= 1.0 && side.fract() == 0.0 => Ok(*side as usize),
        _ => Err(refuse(first, format!("the header needs `{key}`, a whole number from 1 up"))),
    };
    let size = vec![side("nrows")?, side("ncols")?];
    let cells = cells_in(&size).map_err(|cause| refuse(first, cause))?;
    let expected = format!("{} of {}", count_of(size[0], "row"), size[1]);

    let no_data = header.get("nodata_value").copied().unwrap_or(-9999.0);
    let mut numbers = Vec::new();
    let mut last = first;
    for word in words {
        if numbers.len() == cells {
            return Err(refuse(word, format!("the header promises {expected} values, and here are more")));
        }
        let number = number(word).ok_or_else(|| not_a_number(word))?;
        // The header and the body may round the lowest 32-bit float differently.
        let is_no_data = number == no_data || (no_data < -1e38 && number < -1e38);
        numbers.push(if is_no_data { f64::NAN } else { number });
        last = word;
    }
    if numbers.len() < cells {
        let message =
            format!("the header promises {expected} values, but the file ends after {}", numbers.len());
        return Err(refuse(last, message));
    }
    Ok(Raster { site: site(&header, size[0]), size, numbers })
}

fn site(header: &BTreeMap<String, f64>, rows: usize) -> Option<Site> {
    let get = |key: &str| header.get(key).copied();
    let cell = [get("cellsize").or(get("dx"))?, get("cellsize").or(get("dy"))?];
    let west = get("xllcorner").or(get("xllcenter").map(|centre| centre - cell[0] / 2.0))?;
    let south = get("yllcorner").or(get("yllcenter").map(|centre| centre - cell[1] / 2.0))?;
    Some(Site { west, south, north: south + rows as f64 * cell[1], cell, ..Site::default() })
}

pub fn write(raster: &Raster, out: &mut impl Write) -> io::Result<()> {
    let [rows, columns] = raster.rows_and_columns();
    let site = raster.site.clone().unwrap_or(Site { cell: [1.0; 2], ..Site::default() });
    writeln!(out, "ncols {columns}\nnrows {rows}\nxllcorner {}\nyllcorner {}", site.west, site.south)?;
    match site.cell {
        [width, height] if (width / height - 1.0).abs() < 1e-9 => writeln!(out, "cellsize {width}")?,
        [width, height] => writeln!(out, "dx {width}\ndy {height}")?,
    }
    let mut no_data = -9999.0;
    while raster.numbers.contains(&no_data) {
        no_data = no_data * 10.0 - 9.0;
    }
    writeln!(out, "NODATA_value {no_data}")?;
    raster.write_rows(" ", &no_data.to_string(), out)
}
