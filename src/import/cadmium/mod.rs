//! A scenario of Cadmium 2 as a model. Its rules are in C++, so they are left for the user to write.
//!
//! `scenario` reads the JSON, `grid` works out who hears whom in a grid, `fields` names the parts of states and
//! settings, and `text` writes the model and its data files.

mod fields;
mod grid;
mod json;
mod scenario;
#[cfg(test)]
mod tests;
mod text;

use super::Imported;
use crate::source::{Diagnostic, FileId};

type Refusal = Box<Diagnostic>;

/// The data files are named `stem` and an ending.
pub fn from_scenario(file: FileId, text: &str, stem: &str) -> Result<Imported, Refusal> {
    let scenario = scenario::read(file, text)?;
    let mut notes = Vec::new();
    let cells = match &scenario.grid {
        Some(grid) => grid.cells(&scenario.kinds, &mut notes)?,
        None => scenario.named_cells(&mut notes)?,
    };
    Ok(text::write(&scenario.kinds, &cells, stem, notes))
}
