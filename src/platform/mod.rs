//! What depends on the operating system, and so all that a browser does differently. Knows nothing of models.
//!
//! - `threads`, `stack`, `worker` and `parallel` are threads. No other module names those of `std`, or its clock.
//! - `disk` reads files, and `atomic` writes them: they go through [`Staged`], so that each is whole or absent. The one
//!   exception is the table of a sweep, in `growing`, whose rows must outlive a kill.
//! - `console` has the program's arguments, and `process` runs other programs.
//! - `destination` says what a path leads to, and `signals` tidies up when the program is told to stop.
//! - `desktop` and `file_watch` serve the studio, with its folders, file dialogs and news of changed files.
//! - `web` has the same names again, for a browser.

mod growing;
mod parallel;
mod process;
mod worker;

cfg_select! {
    target_family = "wasm" => {
        mod web;

        pub use web::destination::{Destination, FileIdentity, Fill, Staged, Writer, fill};
        pub use web::disk::write_atomically;
        pub use web::threads::report_panics;
        pub use web::{console, disk};
        pub use web::desktop::{self, FileWatch, Signals};
        use web::{signals, threads};
        pub use web_time::Instant;
    }
    _ => {
        /// The wall clock. Simulated time is `value::Time`, and has nothing to do with it.
        pub use std::time::Instant;

        pub use atomic::{Fill, Staged, fill, write_atomically};
        pub use destination::{Destination, FileIdentity, Writer};
        #[cfg(feature = "studio")]
        pub use file_watch::{FileWatch, Signals};

        mod atomic;
        pub mod console;
        pub mod desktop;
        mod destination;
        pub mod disk;
        #[cfg(feature = "studio")]
        mod file_watch;
        mod signals;
        mod stack;
        mod threads;
    }
}

pub use growing::GrowingFile;
pub use parallel::{Weighed, cores, in_order};
pub use process::output_of;
pub use signals::{catch_interrupt, clean_up_when_ended, was_interrupted};
pub use threads::{on_large_stack, on_large_stack_while, receive, rouse, sleep, take_turns};
pub use worker::{Wake, Worker, guarded, panic_text};

pub const IN_BROWSER: bool = cfg!(target_family = "wasm");
