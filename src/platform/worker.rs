//! Work off the window's thread. A panic there becomes an error, and the window lives on.

use std::panic::AssertUnwindSafe;
use std::panic::catch_unwind;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;
use std::sync::mpsc::channel;

/// Tells the window that there is something new to show. It may be called from any thread.
pub trait Wake: Clone + Send + Sync + 'static {
    fn wake(&self);
}

/// What a job returned, or why it stopped short.
pub type Outcome<T> = Result<T, String>;

type Job<T> = Box<dyn FnOnce(&AtomicBool) -> T + Send>;
type Waker = Arc<dyn Fn() + Send + Sync>;

/// Runs one job at a time. Only the outcome of the job that was started last is ever seen.
pub struct Worker<T> {
    running: Option<(Receiver<Outcome<T>>, Arc<AtomicBool>)>,
    waiting: Option<(Waker, Job<T>)>,
}

impl<T> Default for Worker<T> {
    fn default() -> Self {
        Self { running: None, waiting: None }
    }
}

impl<T: Send + 'static> Worker<T> {
    /// Cancels the job in hand, and runs `job` when that has ended. A job should end soon after its flag is set.
    pub fn start(&mut self, window: &impl Wake, job: impl FnOnce(&AtomicBool) -> T + Send + 'static) {
        self.cancel();
        let window = window.clone();
        self.waiting = Some((Arc::new(move || window.wake()), Box::new(job)));
        self.launch();
    }

    /// The outcome of the last job, once. Call this in every frame.
    pub fn poll(&mut self) -> Option<Outcome<T>> {
        let outcome = self.running.as_ref()?.0.try_recv().ok()?;
        let (_, cancelled) = self.running.take()?;
        self.launch();
        (!cancelled.load(Ordering::Relaxed)).then_some(outcome)
    }

    fn launch(&mut self) {
        let Some((wake, job)) = self.waiting.take_if(|_| self.running.is_none()) else { return };
        let (sender, receiver) = channel();
        let cancelled = Arc::new(AtomicBool::new(false));
        self.running = Some((receiver, cancelled.clone()));
        let report = move |outcome| {
            // Nobody listens once the worker is dropped.
            let _ = sender.send(outcome);
            wake();
        };
        let report_failure = report.clone();
        super::threads::spawn(move || report(Ok(job(&cancelled))), move |cause| report_failure(Err(cause)));
    }
}

impl<T> Worker<T> {
    pub fn cancel(&mut self) {
        self.waiting = None;
        if let Some((_, cancelled)) = &self.running {
            cancelled.store(true, Ordering::Relaxed);
        }
    }

    /// Waits until every job has ended, and drops the outcome.
    pub fn finish(&mut self)
    where
        T: Send + 'static,
    {
        while let Some((receiver, _)) = self.running.take() {
            let _ = super::receive(&receiver, std::time::Duration::MAX);
            self.launch();
        }
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// Turns a panic in `job` into a message.
pub fn guarded<T>(job: impl FnOnce() -> T) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(job))
        .map_err(|panic| format!("a fault in the studio itself ({})", panic_text(&*panic)))
}

pub fn panic_text(panic: &(dyn std::any::Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    text.unwrap_or("no details")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Clone)]
    struct NoWindow;

    impl Wake for NoWindow {
        fn wake(&self) {}
    }

    fn outcomes<T: Send + 'static>(worker: &mut Worker<T>) -> Vec<Outcome<T>> {
        let mut seen = Vec::new();
        while worker.is_busy() {
            seen.extend(worker.poll());
            std::thread::yield_now();
        }
        seen
    }

    #[test]
    fn a_newer_job_cancels_the_one_in_hand_and_skips_those_between() {
        let (ctx, mut worker) = (NoWindow, Worker::default());
        worker.start(&ctx, |cancelled| {
            while !cancelled.load(Ordering::Relaxed) {
                std::thread::yield_now();
            }
            1
        });
        worker.start(&ctx, |_| 2);
        worker.start(&ctx, |_| 3);
        assert_eq!(outcomes(&mut worker), [Ok(3)]);
    }

    #[test]
    fn a_panic_becomes_an_error() {
        let mut worker = Worker::<()>::default();
        worker.start(&NoWindow, |_| panic!("out of cheese"));
        assert_eq!(outcomes(&mut worker), [Err("a fault in the studio itself (out of cheese)".into())]);
    }
}
