//! Shares the jobs of a sweep among threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

const LONGEST_SPIN: Duration = Duration::from_micros(150);

/// Counts the sweeps that have been shared, so that a waiting thread sees the next one begin.
static SWEEPS: AtomicUsize = AtomicUsize::new(0);

pub fn available(wanted: Option<usize>) -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    wanted.unwrap_or_else(|| *CORES).max(1)
}

/// Runs `work` on each job, on a thread for each of `workers`. The first of them is this thread.
///
/// Each thread starts on the same stretch of the jobs every time, which its cache holds, and then helps the others.
pub fn for_each<W: Send, J: Send>(workers: &mut [W], jobs: Vec<J>, work: impl Fn(&mut W, J) + Sync) {
    let threads = workers.len();
    let Some((own, others)) = workers.split_first_mut() else { return };
    let Some(pool) = pool(others.len()) else {
        for job in jobs {
            work(own, job);
            crate::platform::take_turns();
        }
        return;
    };
    let share = jobs.len().div_ceil(threads);
    let mut jobs = jobs.into_iter();
    let shares: Vec<Mutex<VecDeque<J>>> =
        (0..threads).map(|_| Mutex::new(jobs.by_ref().take(share).collect())).collect();
    let share_of = |thread: usize| shares[thread].lock().unwrap_or_else(PoisonError::into_inner);
    let next_job = |thread: usize| {
        let own = share_of(thread).pop_front();
        own.or_else(|| (0..threads).find_map(|other| share_of(other).pop_back()))
    };
    let working = AtomicUsize::new(threads);
    let serve = |thread: usize, worker: &mut W| {
        while let Some(job) = next_job(thread) {
            work(worker, job);
        }
        working.fetch_sub(1, Ordering::Relaxed);
    };
    pool.in_place_scope(|scope| {
        let serve = &serve;
        let sweep = SWEEPS.fetch_add(1, Ordering::Relaxed) + 1;
        for (thread, worker) in (1..).zip(others) {
            scope.spawn(move |_| {
                serve(thread, worker);
                rayon::spawn(move || spin_while(|| SWEEPS.load(Ordering::Relaxed) == sweep));
            });
        }
        serve(0, own);
        spin_while(|| working.load(Ordering::Relaxed) > 0);
    });
}

/// Waits without sleeping, for a short while. Waking from a sleep takes longer than a whole sweep may.
fn spin_while(is_waiting: impl Fn() -> bool) {
    let started = Instant::now();
    while is_waiting() && started.elapsed() < LONGEST_SPIN {
        std::hint::spin_loop();
    }
}

/// A pool of at least `helpers` threads; `None` if none are wanted, or the system will not give them.
fn pool(helpers: usize) -> Option<Arc<ThreadPool>> {
    static POOL: Mutex<Option<Arc<ThreadPool>>> = Mutex::new(None);
    if helpers == 0 {
        return None;
    }
    let mut pool = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if pool.as_ref().is_none_or(|pool| pool.current_num_threads() < helpers) {
        *pool = ThreadPoolBuilder::new().num_threads(helpers).build().ok().map(Arc::new);
    }
    pool.clone()
}
