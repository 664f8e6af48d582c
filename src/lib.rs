//! Cell-DEVS Studio as a library: load a CD++ model, run it, and read its cells.
//!
//! ```
//! use celldevs::{Model, Simulation, Time, Value};
//!
//! let text = "[row] dim : (1,3)  neighbors : (0,-1)  initialRowValue : 0 100  localTransition : shift
//!             [shift] rule : { (0,-1) } 100 { t }";
//! let mut run = Simulation::new(&Model::parse(text, &Default::default())?);
//! run.run_until(Time::from_millis(200))?;
//! assert_eq!(run.value("row", &[0, 2]), Some(Value::from(1.0)));
//! # Ok::<(), celldevs::Error>(())
//! ```
//!
//! `docs/library.md` is a guide to scripted experiments. A program can add atomic models of its own: see [`Atomic`].

#![warn(missing_docs)]
// Much of what the lower modules offer is there for the window.
#![cfg_attr(not(feature = "studio"), allow(dead_code, unused_imports))]

mod analysis;
mod api;
mod atomic;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod checkup;
mod cli;
mod engine;
mod experiment;
mod figure;
mod formalism;
mod formats;
mod history;
mod import;
mod library;
mod measure;
mod model;
mod platform;
mod random;
mod reference;
mod render;
mod rules;
mod source;
#[cfg(feature = "studio")]
mod studio;
mod syntax;
#[cfg(test)]
mod testing;
mod value;

pub use api::{Change, Error, Finding, Model, Options, Output, Report, Severity, Simulation, Verdicts};
pub use atomic::{Atomic, AtomicKinds, CloneAtomic, Context, Message, Settings};
pub use cli::main;
pub use value::{Time, Value};
