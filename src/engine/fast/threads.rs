//! Shares a round's work among threads.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

pub fn available(wanted: Option<usize>) -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    wanted.unwrap_or(*CORES).max(1)
}

/// Runs `work` on each share, the first on this thread, which would otherwise only wait.
pub fn for_each<T: Send>(shares: Vec<T>, work: impl Fn(T) + Sync) {
    let pool = (shares.len() > 1).then(|| pool(shares.len() - 1)).flatten();
    let Some(pool) = pool else { return shares.into_iter().for_each(work) };
    let (mut shares, work) = (shares.into_iter(), &work);
    let own = shares.next();
    pool.in_place_scope(|scope| {
        shares.for_each(|share| scope.spawn(move |_| work(share)));
        own.into_iter().for_each(work);
    });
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
