//! Cell-DEVS Studio.

mod source;
mod value;
