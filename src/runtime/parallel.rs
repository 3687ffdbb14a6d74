//! The threads that share heavy work. They start on first use, so a short run never pays for them.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::OnceLock;

static REQUESTED: OnceLock<Option<usize>> = OnceLock::new();

/// `None` asks for all cores. Without a call, all work runs on the caller's thread.
pub fn set_threads(count: Option<usize>) {
    REQUESTED.get_or_init(|| count);
}

pub fn threads() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    let cores = || *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from));
    REQUESTED.get().map_or(1, |requested| requested.unwrap_or_else(cores))
}

/// `None` for one thread, and when the system refuses to start more.
fn pool() -> Option<&'static ThreadPool> {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    if threads() == 1 {
        return None;
    }
    POOL.get_or_init(|| ThreadPoolBuilder::new().num_threads(threads()).build().ok()).as_ref()
}

/// Applies `work` to every item, on all threads, and keeps the order.
pub fn map<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    match (items.len() > 1).then(pool).flatten() {
        Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(&work).collect()),
        None => items.iter().map(work).collect(),
    }
}

/// [`map`] for work that can fail. The error is that of the earliest failing item.
pub fn try_map<T: Sync, U: Send, E: Send>(items: &[T], work: impl Fn(&T) -> Result<U, E> + Sync) -> Result<Vec<U>, E> {
    if threads() == 1 {
        return items.iter().map(work).collect();
    }
    map(items, work).into_iter().collect()
}
