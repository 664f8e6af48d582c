//! The files of a space that is a graph: its cells, from a table or from GeoJSON, and its edges.

mod cells;
mod edges;
mod features;
mod shapes;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use self::cells::{CellList, Wanted, read_table};
pub use self::edges::{Edge, read_edges};
pub use self::features::{numeric_properties, read_features};
pub use self::shapes::{Shape, borders, rings_of, signed_area};
use crate::source::{Diagnostic, Span, shorten};

pub const MAX_CELLS: usize = 1 << 22;
pub const MAX_EDGES: usize = 1 << 26;
/// Over all the polygons of a file.
pub const MAX_CORNERS: usize = 1 << 23;

/// The names of the cells, in the order of their file.
pub type Ids = IndexSet<Box<str>, FxBuildHasher>;

/// The error for an id that no cell has.
pub fn unknown_id(ids: &Ids, id: &str, span: Span) -> Diagnostic {
    /// Comparing spellings takes about a microsecond each.
    const MOST_COMPARED: usize = 100_000;
    let error = Diagnostic::error("unknown-name", span, format!("there is no cell `{}`", shorten(id)));
    let bare = |id: &str| id.trim_start_matches('0').trim_end_matches(".0").to_string();
    let known = ids.iter().take(MOST_COMPARED).map(|known| &**known);
    match known.clone().find(|known| bare(known) == bare(id)) {
        Some(near) => {
            error.hint(format!("did you mean `{near}`? A spreadsheet may have taken the ids for numbers"))
        }
        None => error.suggest(span, id, known),
    }
}
