//! Drawings of what a cell sees and of what its rules make of that, for the inspector, witnesses and the tester.

mod diagram;
mod explanation;

pub use diagram::{Diagram, Tile};
pub use explanation::{explain, on_one_line, truth_icon};

use crate::value::Value;

/// A value in about four digits.
pub fn brief(value: &Value) -> String {
    let item = |number: &f64| match number.abs() {
        size if !size.is_finite() || (number.fract() == 0.0 && size < 1e9) => {
            Value::from(*number).to_string()
        }
        size if (1e-3..1e9).contains(&size) => {
            let scale = 10_f64.powi((3 - size.log10().floor() as i32).max(1));
            ((number * scale).round() / scale).to_string()
        }
        _ => format!("{number:.2e}"),
    };
    let items = value.items().iter().map(item).collect::<Vec<_>>().join(",");
    if value.is_tuple() { format!("[{items}]") } else { items }
}
