//! The platform in a browser. Each module has the names of its namesake one folder up.
//!
//! All of it rests on the object `host`, which the scripts in the repository's `web` folder make.

pub mod console;
pub mod desktop;
pub mod destination;
pub mod disk;
mod host;
pub mod signals;
pub mod threads;
