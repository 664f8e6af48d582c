//! Tells what a file holds, and makes a model of it.

use std::path::Path;

use super::names::fit_for_a_clause;
use super::{Imported, cadmium, data};
use crate::formats::raster::RasterFormat;
use crate::formats::table::Table;
use crate::source::{Diagnostic, Severity, Sources, has_extension, text_of};

/// Those of Golly's patterns are apart.
pub const EXTENSIONS: [&str; 9] = ["json", "geojson", "asc", "grd", "tif", "tiff", "npy", "csv", "tsv"];

pub fn is_data(path: &Path) -> bool {
    EXTENSIONS.iter().any(|extension| has_extension(path, extension))
}

/// `model` is what the new model will be called. A text joins `sources`, for the sake of an error's place.
///
/// Only a scenario is read to the end here. A fault in other data shows when the model is loaded.
pub fn from_data(
    path: &Path,
    bytes: Vec<u8>,
    model: &Path,
    sources: &mut Sources,
) -> Result<Imported, Box<Diagnostic>> {
    if RasterFormat::of(path).is_some_and(RasterFormat::is_binary) {
        return Ok(data::from_raster(path, bytes));
    }
    let text = text_of(&bytes)
        .map_err(|cause| Diagnostic::new(Severity::Error, "unreadable-file", None, cause.to_string()))?;
    let file = sources.add(path, text.as_str().into());
    if has_extension(path, "geojson")
        || (has_extension(path, "json") && text.contains("\"FeatureCollection\""))
    {
        Ok(data::from_map(path, &text, bytes))
    } else if has_extension(path, "json") {
        cadmium::from_scenario(
            file,
            &text,
            &fit_for_a_clause(&model.file_stem().unwrap_or_default().to_string_lossy()),
        )
    } else if let Ok(table) = Table::open(file, &text, &["id"]) {
        Ok(data::from_table(path, &table, bytes))
    } else {
        Ok(data::from_raster(path, bytes))
    }
}
