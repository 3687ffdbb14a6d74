//! The threads that share heavy work. They start on first use, so a short run never pays for them.
//!
//! Each thread knows the pool that it may use. A thread that was given none works alone, so the
//! library starts no thread behind its caller's back.

use super::exact;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, mpsc};

struct Pool {
    /// `None` asks for all cores.
    requested: Option<usize>,
    count: OnceLock<usize>,
    /// `None` when the system refuses to start the threads.
    started: OnceLock<Option<ThreadPool>>,
    /// The huge numbers that are being worked on.
    occupants: AtomicUsize,
}

thread_local! {
    static CURRENT: Cell<Option<&'static Pool>> = const { Cell::new(None) };
}

/// Gives the calling thread a pool. `None` asks for all cores.
pub fn set_threads(requested: Option<usize>) {
    // The pool is never freed, since a worker may still wait for input when its command has ended.
    let pool =
        Box::leak(Box::new(Pool { requested, count: OnceLock::new(), started: OnceLock::new(), occupants: 0.into() }));
    CURRENT.set(Some(pool));
}

/// Takes the calling thread's pool away.
pub fn work_alone() {
    CURRENT.set(None);
}

/// Starts a thread that shares the caller's pool.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> std::io::Result<std::thread::JoinHandle<()>> {
    let (pool, exactness) = (CURRENT.get(), exact::required());
    std::thread::Builder::new().spawn(move || {
        CURRENT.set(pool);
        exact::require(exactness, work);
    })
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub fn threads() -> usize {
    CURRENT.get().map_or(1, |pool| *pool.count.get_or_init(|| pool.requested.unwrap_or_else(cores)))
}

/// A huge number's claim on the cores, for as long as it lives.
pub struct Occupancy(Option<&'static Pool>);

impl Occupancy {
    pub fn begin() -> Self {
        Self(CURRENT.get().inspect(|pool| _ = pool.occupants.fetch_add(1, Relaxed)))
    }

    /// The threads that this number may use at present.
    pub fn fair_share(&self) -> usize {
        self.0.map_or(1, |pool| (threads() / pool.occupants.load(Relaxed)).max(1))
    }
}

impl Drop for Occupancy {
    fn drop(&mut self) {
        self.0.inspect(|pool| _ = pool.occupants.fetch_sub(1, Relaxed));
    }
}

/// `None` for one thread, and when the system refuses to start more.
fn pool() -> Option<&'static ThreadPool> {
    let pool = CURRENT.get().filter(|_| threads() > 1)?;
    let start =
        || ThreadPoolBuilder::new().num_threads(threads()).start_handler(move |_| CURRENT.set(Some(pool))).build();
    pool.started.get_or_init(|| start().ok()).as_ref()
}

/// Applies `work` to every item, on all threads, and keeps the order.
pub fn map<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    map_if(true, items, work)
}

/// [`map`], but on the caller's thread unless the work is worth sharing.
pub fn map_if<T: Sync, U: Send>(worth_sharing: bool, items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let Some(pool) = (worth_sharing && items.len() > 1).then(pool).flatten() else {
        return items.iter().map(work).collect();
    };
    let slots: Vec<Mutex<Option<U>>> = items.iter().map(|_| Mutex::new(None)).collect();
    for_each_index(pool, items.len(), &|index| {
        let result = work(&items[index]);
        *slots[index].lock().expect("no holder panics") = Some(result);
    });
    slots.into_iter().map(|slot| slot.into_inner().ok().flatten().expect("each index was visited")).collect()
}

/// It is not generic, so that the thread pool's machinery is compiled only once.
fn for_each_index(pool: &ThreadPool, count: usize, work: &(dyn Fn(usize) + Sync)) {
    let exactness = exact::required();
    let work = |index| exact::require(exactness, || work(index));
    pool.install(|| (0..count).into_par_iter().with_max_len(1).for_each(work));
}

/// [`map`] for work that can fail. The error is that of the earliest failing item.
pub fn try_map<T: Sync, U: Send, E: Send>(items: &[T], work: impl Fn(&T) -> Result<U, E> + Sync) -> Result<Vec<U>, E> {
    try_map_if(true, items, work)
}

/// [`try_map`], but on the caller's thread unless the work is worth sharing.
pub fn try_map_if<T: Sync, U: Send, E: Send>(
    worth_sharing: bool,
    items: &[T],
    work: impl Fn(&T) -> Result<U, E> + Sync,
) -> Result<Vec<U>, E> {
    let mut shared = (worth_sharing && threads() > 1).then(|| map(items, &work).into_iter());
    let mut results = Vec::with_capacity(items.len());
    for item in items {
        results.push(shared.as_mut().and_then(Iterator::next).unwrap_or_else(|| work(item))?);
    }
    Ok(results)
}

/// Applies `work` to every item, on all threads. `consume` runs on the caller's thread, and gets
/// each result in order as soon as that is ready.
pub fn stream<T: Sync, U: Send, V>(
    items: &[T],
    work: impl Fn(&T) -> U + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = U>) -> V,
) -> V {
    // One of the pool's own threads must not wait for the others.
    let pool = (items.len() > 1).then(pool).flatten().filter(|pool| pool.current_thread_index().is_none());
    let Some(pool) = pool else { return consume(&mut items.iter().map(work)) };
    let slots: Vec<Mutex<Option<U>>> = items.iter().map(|_| Mutex::new(None)).collect();
    let fill = |index: usize| {
        let result = work(&items[index]);
        *slots[index].lock().expect("no holder panics") = Some(result);
    };
    let (mut consume, mut outcome) = (Some(consume), None);
    stream_indices(pool, items.len(), &fill, &mut |ready| {
        let mut results = ready.map_while(|index| slots[index].lock().expect("no holder panics").take());
        outcome = consume.take().map(|consume| consume(&mut results));
    });
    outcome.expect("it was called")
}

type Indices<'a> = &'a mut dyn Iterator<Item = usize>;

/// `consume` gets each index in order, once the work on it is done. Like [`for_each_index`], it is not generic.
fn stream_indices(pool: &ThreadPool, count: usize, work: &(dyn Fn(usize) + Sync), consume: &mut dyn FnMut(Indices)) {
    let exactness = exact::required();
    pool.in_place_scope_fifo(|scope| {
        let start = |index| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn_fifo(move |_| {
                exact::require(exactness, || work(index));
                let _ = sender.send(index);
            });
            receiver
        };
        let receivers: Vec<_> = (0..count).map(start).collect();
        consume(&mut receivers.iter().map_while(|receiver| receiver.recv().ok()))
    })
}
