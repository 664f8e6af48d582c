//! Drawings of what a cell sees and of what its rules make of that, for the inspector, witnesses, comparisons and the tester.

mod diagram;
pub mod difference;
mod explanation;
pub mod witness;

pub use diagram::{Diagram, Tile};
pub use explanation::{Explainer, show_formula, show_rule, truth_icon};

use crate::model::Space;
use crate::value::Value;

/// "(0,1) = 1 (alive)"
pub fn reading(space: &Space, port: usize, tile: &Tile, value: &Value) -> String {
    let name =
        space.state_name(value).filter(|_| port == 0).map_or(String::new(), |name| format!(" ({name})"));
    format!("{} = {}{name}", space.with_port(&tile.name, port), value.tidied())
}
