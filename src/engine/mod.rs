//! The flat simulator. It gives the results of `formalism`, quickly, and reports to an observer.
//! Knows nothing of files or windows.
//!
//! In place of a coordinator for each coupled model and a simulator for each cell, it has one event list and a column
//! for each port. Read `formalism` first, and then, in this order:
//!
//! 1. [`simulation`]: what a run offers its users.
//! 2. [`round`]: outputs, messages and transitions.
//! 3. [`transition`]: the cells that have inputs run their rules.
//! 4. [`state`]: the columns, the queues, and preemption.
//!
//! The [`kernels`] only make transitions faster. All the rest can be understood without them.

mod assertions;
mod atomics;
mod audit;
mod error;
mod event_list;
mod kernels;
mod observer;
mod options;
mod round;
mod scratch;
mod serial;
mod simulation;
mod state;
#[cfg(test)]
mod tests;
mod transition;
mod wiring;

pub use assertions::blame;
#[cfg(feature = "studio")]
pub use atomics::AtomicStep;
pub use audit::Notices;
pub use error::{RunError, RunErrorKind};
pub use observer::{Cause, Evaluation, Event, Interest, Observer, Unobserved};
#[cfg(any(test, feature = "bench"))]
pub use options::Path;
pub use options::{DynamicQuantum, Injection, Options};
pub use round::Totals;
pub use simulation::Simulation;
pub use state::Entry;
