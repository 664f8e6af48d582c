//! The wall clock. Simulated time is `value::Time`, and has nothing to do with it.

use std::time::Duration;
pub use std::time::Instant;

/// Lets other threads run. Only for workers: the window's thread must never wait.
pub fn sleep(duration: Duration) {
    std::thread::sleep(duration);
}

/// Long work calls this every few milliseconds. Where there are no threads, it lets the window draw a frame.
#[inline]
pub fn take_turns() {}
