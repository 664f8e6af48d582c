//! Cell-DEVS Studio.

mod atomic;
mod formats;
mod model;
mod random;
mod rules;
mod source;
mod syntax;
mod value;
pub use value::Time;
