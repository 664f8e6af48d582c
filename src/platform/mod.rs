//! What depends on the operating system, and so all that a browser would do differently. Knows nothing of models.
//!
//! - `clock`, `worker`, `parallel` and `stack` are the wall clock and threads. No other module names those of `std`.
//! - `atomic` writes files: they go through [`Staged`], so that each is whole or absent. The one exception is
//!   the table of a sweep, in `growing`, whose rows must outlive a kill.
//! - `process` runs other programs.
//! - `destination` says what a path leads to, and `signals` tidies up when the program is told to stop.
//! - `desktop` and `file_watch` serve the studio, with its folders, file dialogs and news of changed files.

mod atomic;
mod clock;
#[cfg(feature = "studio")]
mod desktop;
mod destination;
#[cfg(feature = "studio")]
mod file_watch;
mod growing;
mod parallel;
mod process;
mod signals;
mod stack;
mod worker;

pub use atomic::{Fill, Staged, fill, write_atomically};
pub use clock::{Instant, sleep, take_turns};
#[cfg(feature = "studio")]
pub use desktop::{Desktop, ask_for_path};
pub use destination::{Destination, FileIdentity, Writer};
#[cfg(feature = "studio")]
pub use file_watch::{FileWatch, Signals};
pub use growing::GrowingFile;
pub use parallel::{Weighed, cores, in_order};
pub use process::output_of;
pub use signals::{catch_interrupt, clean_up_when_ended, was_interrupted};
pub use stack::{on_large_stack, on_large_stack_while};
pub use worker::{Wake, Worker, guarded, panic_text};
