//! Threads for the studio's workers. `web/threads.rs` has the same for a browser, which has none.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

pub use super::stack::{on_large_stack, on_large_stack_while};

/// Expressions nest deeply, and are parsed and evaluated by recursion.
const STACK_BYTES: usize = 32 << 20;

/// `on_failure` is told why, if `work` panics or cannot be started.
pub fn spawn(work: impl FnOnce() + Send + 'static, on_failure: impl FnOnce(String) + Clone + Send + 'static) {
    let on_panic = on_failure.clone();
    let thread = std::thread::Builder::new().name("studio worker".into()).stack_size(STACK_BYTES);
    if let Err(cause) = thread.spawn(move || super::guarded(work).unwrap_or_else(on_panic)) {
        on_failure(format!("cannot start a thread: {cause}"));
    }
}

/// Long work calls this every few milliseconds, and holds no lock then. In a browser it lets the window draw.
#[inline]
pub fn take_turns() {}

/// Only for workers: the window's thread must never wait.
pub fn sleep(duration: Duration) {
    std::thread::sleep(duration);
}

/// Waits for a message. Whoever sends one calls [`rouse`] afterwards.
pub fn receive<T>(inbox: &Receiver<T>, longest: Duration) -> Result<T, RecvTimeoutError> {
    inbox.recv_timeout(longest)
}

/// The system wakes a thread that has a message. A browser's task must be told.
pub fn rouse() {}
