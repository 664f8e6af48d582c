//! Sweeps: one model run under many settings and seeds. Knows nothing of the command line or of windows.
//!
//! 1. A [`Design`] says which runs there are, from the [`Values`] of each parameter that is varied.
//! 2. A [`Sweep`] is a design with its model. It gives an [`Outcome`] for each run, in order, on any number of threads.
//! 3. `table` writes outcomes as CSV and reads them back. A [`Stamp`] beside the file says what made it.
//! 4. A [`Summary`] gathers them into means and intervals, and a [`Plot`] draws those.
//!
//! `saved` holds the experiments that are saved with a model.

mod charts;
mod design;
mod gathered;
mod models;
mod moments;
pub mod saved;
mod stamp;
mod summary;
mod sweep;
pub mod table;
#[cfg(test)]
mod tests;
mod values;

pub use charts::{MOST_CURVES, Plot, Reading, Shape, Spot};
pub use design::{Design, Part, Varied};
pub use gathered::{Gathered, Gathering};
pub use moments::Moments;
pub use stamp::Stamp;
pub use summary::Summary;
pub use sweep::{Outcome, Sweep};
pub use values::Values;
