//! Many jobs on many threads, with their results taken in order.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A job may load a model, whose expressions nest deeply and are parsed by recursion.
const STACK_BYTES: usize = 64 << 20;
/// No job begins while finished results take this much, so memory does not grow behind a slow job or a slow reader.
const MOST_WAITING_BYTES: usize = 1 << 20;
/// Waking the taker for each result would cost as much as a small job does.
const PERIOD: Duration = Duration::from_millis(50);

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// A result that can say about how much memory it holds.
pub trait Weighed {
    fn bytes(&self) -> usize;
}

/// Runs `job` for each number of `jobs`, and gives the results to `take` in that order, on this thread.
///
/// `take` is called about twenty times a second, also with no results. If it breaks, the flag that each job is given
/// is set, and a job should then soon return `None`.
pub fn in_order<T: Weighed + Send, B>(
    jobs: Range<u64>,
    threads: usize,
    job: impl Fn(u64, &AtomicBool) -> Option<T> + Sync,
    mut take: impl FnMut(Vec<T>) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let queue = Queue {
        state: Mutex::new(State { unstarted: jobs.clone(), finished: BTreeMap::new(), bytes: 0, workers: 0 }),
        has_room: Condvar::new(),
        has_results: Condvar::new(),
        is_cancelled: AtomicBool::new(false),
    };
    std::thread::scope(|scope| {
        // Even if `take` panics, the workers must end, since the scope waits for them.
        let _cancel = OnDrop(|| queue.cancel());
        let mut started = 0;
        while started < threads.min(jobs.clone().take(threads).count()) {
            queue.lock().workers += 1;
            let thread = std::thread::Builder::new().name("job".into()).stack_size(STACK_BYTES);
            if thread.spawn_scoped(scope, || queue.serve(&job)).is_err() {
                queue.lock().workers -= 1;
                break;
            }
            started += 1;
        }
        let mut next = jobs.start;
        while next < jobs.end && !queue.is_cancelled.load(Ordering::Relaxed) {
            // If the system has refused every thread, this one does the work.
            let results = if started == 0 {
                job(next, &queue.is_cancelled).into_iter().collect()
            } else {
                queue.results_from(next)
            };
            next += results.len() as u64;
            take(results)?;
            super::take_turns();
        }
        ControlFlow::Continue(())
    })
}

struct Queue<T> {
    state: Mutex<State<T>>,
    has_room: Condvar,
    has_results: Condvar,
    is_cancelled: AtomicBool,
}

struct State<T> {
    unstarted: Range<u64>,
    finished: BTreeMap<u64, T>,
    /// What `finished` holds.
    bytes: usize,
    workers: usize,
}

impl<T: Weighed> Queue<T> {
    fn lock(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cancel(&self) {
        let _state = self.lock();
        self.is_cancelled.store(true, Ordering::Relaxed);
        self.has_room.notify_all();
    }

    fn serve(&self, job: &impl Fn(u64, &AtomicBool) -> Option<T>) {
        let _leave = OnDrop(|| {
            // The result of a job that has panicked will never come. The scope passes the panic on.
            if std::thread::panicking() {
                self.cancel();
            }
            self.lock().workers -= 1;
            self.has_results.notify_one();
        });
        while let Some(number) = self.next_job()
            && let Some(result) = job(number, &self.is_cancelled)
        {
            let mut state = self.lock();
            state.bytes += result.bytes();
            state.finished.insert(number, result);
            if state.bytes > MOST_WAITING_BYTES / 2 {
                self.has_results.notify_one();
            }
        }
    }

    /// Jobs begin in order, so the one that the taker waits for is never held back here.
    fn next_job(&self) -> Option<u64> {
        let is_cancelled = || self.is_cancelled.load(Ordering::Relaxed);
        let must_wait = |state: &mut State<T>| state.bytes > MOST_WAITING_BYTES && !is_cancelled();
        let mut state =
            self.has_room.wait_while(self.lock(), must_wait).unwrap_or_else(PoisonError::into_inner);
        if is_cancelled() { None } else { state.unstarted.next() }
    }

    /// Waits for at most one period, and returns the results that follow on from `first` without a gap.
    fn results_from(&self, first: u64) -> Vec<T> {
        let can_wait = |state: &mut State<T>| {
            let is_filling = state.bytes > MOST_WAITING_BYTES / 2 && state.finished.contains_key(&first);
            state.workers > 0 && !is_filling
        };
        let waited = self.has_results.wait_timeout_while(self.lock(), PERIOD, can_wait);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let results: Vec<T> = (first..).map_while(|number| state.finished.remove(&number)).collect();
        state.bytes -= results.iter().map(T::bytes).sum::<usize>();
        self.has_room.notify_all();
        results
    }
}

struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;

    use super::*;

    /// Ten of these fill the queue.
    struct Heavy(u64);

    impl Weighed for Heavy {
        fn bytes(&self) -> usize {
            MOST_WAITING_BYTES / 10
        }
    }

    #[test]
    fn results_come_in_order_and_few_wait_behind_a_slow_job() {
        let (begun, mut taken) = (AtomicU64::new(0), Vec::new());
        let job = |number, _: &AtomicBool| {
            begun.fetch_add(1, Ordering::Relaxed);
            if number == 5 {
                std::thread::sleep(PERIOD * 3);
            }
            Some(Heavy(number))
        };
        let flow = in_order(5..300, 3, job, |results| {
            taken.extend(results.iter().map(|result| result.0));
            assert!(begun.load(Ordering::Relaxed) < taken.len() as u64 + 20);
            ControlFlow::<()>::Continue(())
        });
        assert!(flow.is_continue());
        assert_eq!(taken, (5..300).collect::<Vec<_>>());
    }

    #[test]
    fn a_break_ends_jobs_that_never_would() {
        let endless = |_, is_cancelled: &AtomicBool| {
            while !is_cancelled.load(Ordering::Relaxed) {
                std::thread::yield_now();
            }
            None::<Heavy>
        };
        assert_eq!(in_order(0..u64::MAX, 2, endless, |_| ControlFlow::Break(7)), ControlFlow::Break(7));
    }

    #[test]
    #[should_panic = "panicked"]
    fn a_panic_in_a_job_reaches_the_caller() {
        let job = |number, _: &AtomicBool| if number == 3 { panic!("no") } else { Some(Heavy(number)) };
        _ = in_order(0..1000, 2, job, |_| ControlFlow::<()>::Continue(()));
    }
}
