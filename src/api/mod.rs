//! The library's interface: a few thin types, so that everything behind them is free to change.

mod finding;
mod model;
mod simulation;

pub use finding::{Error, Finding, Report, Severity, Verdicts};
pub use model::Model;
pub use simulation::{Change, Options, Output, Simulation};

/// The examples of the guide run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Guide;
