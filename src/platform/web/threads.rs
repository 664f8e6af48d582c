//! A page that is opened from a file has no threads. Each would-be thread is a task instead, with a stack of its own.
//!
//! A task runs until it calls [`take_turns`] after its few milliseconds, or waits. It is then set aside in the
//! middle of its work, while the window draws and other tasks run. `web/tasks.js` does that.

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError, channel};
use std::time::Duration;

use super::host;
use crate::platform::Instant;

/// The stack, and room to set its frames aside. Pages that are never touched cost nothing.
const MEMORY_BYTES: usize = 12 << 20;

struct Task {
    work: Option<Box<dyn FnOnce()>>,
    on_failure: Box<dyn FnOnce(String)>,
    memory: Vec<u8>,
}

thread_local! {
    static SPARE_MEMORY: RefCell<Vec<Vec<u8>>> = RefCell::default();
    static LAST_PANIC: RefCell<Option<String>> = RefCell::default();
}

/// A panic cannot be caught here. It ends the task where it stands, and `on_failure` is told of it.
pub fn spawn(work: impl FnOnce() + 'static, on_failure: impl FnOnce(String) + 'static) {
    let mut memory = SPARE_MEMORY.with_borrow_mut(Vec::pop).unwrap_or_else(|| Vec::with_capacity(MEMORY_BYTES));
    let start = memory.as_mut_ptr().expose_provenance();
    let task = Box::new(Task { work: Some(Box::new(work)), on_failure: Box::new(on_failure), memory });
    host::spawn(Box::into_raw(task).expose_provenance(), start, MEMORY_BYTES);
}

/// # Safety
/// `task` came from [`spawn`], and has not been ended.
#[unsafe(no_mangle)]
unsafe extern "C" fn run_task(task: *mut Task) {
    if let Some(work) = unsafe { (*task).work.take() } {
        work();
    }
}

/// # Safety
/// The same, and it is not running.
#[unsafe(no_mangle)]
unsafe extern "C" fn end_task(task: *mut Task, has_failed: bool) {
    let Task { on_failure, memory, .. } = *unsafe { Box::from_raw(task) };
    SPARE_MEMORY.with_borrow_mut(|spare| spare.push(memory));
    if has_failed {
        let cause = LAST_PANIC.take().map(|panic| format!("a fault in the studio itself ({panic})"));
        on_failure(cause.unwrap_or("it needs more memory than a browser gives; try the desktop program".into()));
    }
}

/// From now on a panic in a task is that task's failure, and any other puts a message over the page.
pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let text = crate::platform::panic_text(panic.payload());
        if host::is_in_task() {
            LAST_PANIC.set(Some(text.into()));
        } else {
            host::fail(&format!("The studio met a fault of its own ({text}). Reload the page to get your work back."));
        }
    }));
}

pub fn take_turns() {
    if host::is_turn_over() {
        host::pause(0.0);
    }
}

pub fn sleep(duration: Duration) {
    let started = Instant::now();
    while host::is_in_task() && let Some(left) = duration.checked_sub(started.elapsed()) {
        host::pause(left.as_secs_f64() * 1e3);
    }
}

/// The window cannot wait, so outside a task this only looks.
pub fn receive<T>(inbox: &Receiver<T>, longest: Duration) -> Result<T, RecvTimeoutError> {
    let started = Instant::now();
    take_turns();
    loop {
        match (inbox.try_recv(), longest.checked_sub(started.elapsed())) {
            (Ok(message), _) => return Ok(message),
            (Err(TryRecvError::Disconnected), _) => return Err(RecvTimeoutError::Disconnected),
            (_, Some(left)) if !left.is_zero() && host::is_in_task() => host::pause(left.as_secs_f64() * 1e3),
            _ => return Err(RecvTimeoutError::Timeout),
        }
    }
}

pub fn rouse() {
    host::rouse();
}

/// Every stack here has one size, and the browser sets its own limit to recursion.
pub fn on_large_stack<T>(_: usize, work: impl FnOnce() -> T) -> T {
    work()
}

/// `meanwhile` can only run while `work` is set aside, so that gets a task of its own.
pub fn on_large_stack_while<T>(_: usize, work: impl FnOnce() -> T, period: Duration, mut meanwhile: impl FnMut()) -> T {
    if !host::is_in_task() {
        return work();
    }
    let mut result = None;
    let (sender, failures) = channel();
    let job: Box<dyn FnOnce() + '_> = Box::new(|| result = Some(work()));
    // SAFETY: what the job borrows outlives it. This function goes on only once the task has ended and dropped `sender`.
    let job = unsafe { std::mem::transmute::<Box<dyn FnOnce() + '_>, Box<dyn FnOnce()>>(job) };
    spawn(job, move |cause| _ = sender.send(cause));
    loop {
        match receive(&failures, period) {
            Ok(cause) => panic!("{cause}"),
            Err(RecvTimeoutError::Timeout) => meanwhile(),
            Err(RecvTimeoutError::Disconnected) => return result.expect("a task that has not failed has a result"),
        }
    }
}
