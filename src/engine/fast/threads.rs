//! Shares a round's work among threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

const LONGEST_SPIN: Duration = Duration::from_micros(150);

/// Counts the rounds that have been shared, so that a waiting thread sees the next one begin.
static ROUNDS: AtomicUsize = AtomicUsize::new(0);

pub fn available(wanted: Option<usize>) -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    wanted.unwrap_or(*CORES).max(1)
}

/// Runs `work` on each job, on a thread for each of `memories`, the first of them this one.
///
/// Each thread starts on the same stretch of the jobs every round, which its cache holds, and then helps the others.
pub fn for_each<M: Send, J: Send>(memories: &mut [M], jobs: Vec<J>, work: impl Fn(&mut M, J) + Sync) {
    let threads = memories.len();
    let Some((own, others)) = memories.split_first_mut() else { return };
    let Some(pool) = (threads > 1).then(|| pool(threads - 1)).flatten() else {
        return jobs.into_iter().for_each(|job| work(own, job));
    };
    let (share, mut jobs) = (jobs.len().div_ceil(threads), jobs.into_iter());
    let shares: Vec<Mutex<VecDeque<J>>> =
        (0..threads).map(|_| Mutex::new(jobs.by_ref().take(share).collect())).collect();
    let take = |thread: usize, end: fn(&mut VecDeque<J>) -> Option<J>| {
        end(&mut shares[thread].lock().unwrap_or_else(PoisonError::into_inner))
    };
    let working = AtomicUsize::new(threads);
    let serve = |thread: usize, memory: &mut M| {
        let steal = || (0..threads).find_map(|other| take(other, VecDeque::pop_back));
        while let Some(job) = take(thread, VecDeque::pop_front).or_else(steal) {
            work(memory, job);
        }
        working.fetch_sub(1, Ordering::Relaxed);
    };
    pool.in_place_scope(|scope| {
        let (serve, round) = (&serve, ROUNDS.fetch_add(1, Ordering::Relaxed) + 1);
        for (thread, memory) in (1..).zip(others) {
            scope.spawn(move |_| {
                serve(thread, memory);
                rayon::spawn(move || spin_while(|| ROUNDS.load(Ordering::Relaxed) == round));
            });
        }
        serve(0, own);
        spin_while(|| working.load(Ordering::Relaxed) > 0);
    });
}

/// The others' last jobs, and the gap before the next round, are over long before a thread wakes from a sleep.
fn spin_while(is_waiting: impl Fn() -> bool) {
    let started = Instant::now();
    while is_waiting() && started.elapsed() < LONGEST_SPIN {
        std::hint::spin_loop();
    }
}

/// A pool of at least `helpers` threads; `None` if the system will not give them.
fn pool(helpers: usize) -> Option<Arc<ThreadPool>> {
    static POOL: Mutex<Option<Arc<ThreadPool>>> = Mutex::new(None);
    let mut pool = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if pool.as_ref().is_none_or(|pool| pool.current_num_threads() < helpers) {
        *pool = ThreadPoolBuilder::new().num_threads(helpers).build().ok().map(Arc::new);
    }
    pool.clone()
}
