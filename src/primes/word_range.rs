//! The primes in a range below 2^64.

use crate::methods::Plan;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::sieve::{Sieve, Window};
use crate::tuning;
use crate::verdict::Method;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Words of a window that are tested or printed at a time.
const PART_WORDS: usize = 1024;

/// The offsets that every prime meets.
pub const ALL_PRIMES: &[u32] = &[0];

fn largest(offsets: &[u32]) -> u64 {
    offsets.last().copied().unwrap_or(0).into()
}

pub struct WordRange<'a> {
    /// A prime is wanted only if it is prime with each of these added. They ascend from 0.
    offsets: &'a [u32],
    from: u64,
    to: u64,
    sieve: Sieve,
    /// Whether the sieve stops short, since testing its survivors is quicker than finishing it.
    tests_survivors: bool,
    window_numbers: u64,
    windows_at_once: u64,
    threads_per_window: usize,
}

impl<'a> WordRange<'a> {
    /// Both ends are included, and `from` must not exceed `to`.
    pub fn new(from: u64, to: u64) -> Self {
        Self::of_tuples(from, to, ALL_PRIMES)
    }

    /// The primes that start a tuple. All its numbers must fit a word, and lie above those of the pre-sieve.
    pub fn of_tuples(from: u64, to: u64, offsets: &'a [u32]) -> Self {
        let (root, width) = ((to + largest(offsets)).isqrt(), to - from);
        let depth = tuning::word_sieve_depth(root, width);
        let sharing = tuning::sieve_sharing(depth, width / 30 + 1, parallel::threads() as u64);
        Self {
            offsets,
            from,
            to,
            sieve: Sieve::new(depth),
            tests_survivors: depth < root,
            window_numbers: 30 * sharing.window_bytes,
            windows_at_once: sharing.windows_at_once,
            threads_per_window: sharing.threads_per_window as usize,
        }
    }

    pub fn windows(&self) -> u64 {
        (self.to - self.from) / self.window_numbers + 1
    }

    fn fill(&self, index: u64, window: &mut Window, control: &Control) -> Stoppable<()> {
        let from = self.from + index * self.window_numbers;
        let to = self.to.min(from.saturating_add(self.window_numbers - 1));
        self.sieve.sift_together(from, to + largest(self.offsets), window, self.threads_per_window, control)?;
        let mut survivors = Vec::new();
        for part in window.parts(PART_WORDS).filter(|_| self.tests_survivors) {
            window.read(part, &mut survivors);
            let findings =
                Plan::of(Method::BailliePsw).decide(&survivors.iter().collect::<Vec<_>>(), &Control::default());
            survivors
                .iter()
                .zip(findings)
                .filter(|(_, finding)| !finding.verdict().passed())
                .for_each(|(&n, _)| window.remove(n));
        }
        if self.offsets != ALL_PRIMES {
            window.keep_tuples(self.offsets);
        }
        control.advance(to - from)
    }

    fn workers(&self) -> usize {
        self.windows_at_once.min(self.windows()) as usize
    }

    pub fn count(&self, control: &Control) -> Stoppable<u64> {
        control.begin("sieving", self.to - self.from);
        let next_window = AtomicU64::new(0);
        let counts = parallel::try_map(&vec![(); self.workers()], |()| {
            let (mut window, mut count) = (Window::default(), 0);
            while let Some(index) = Some(next_window.fetch_add(1, Relaxed)).filter(|&index| index < self.windows()) {
                self.fill(index, &mut window, control)?;
                count += window.count();
            }
            Ok(count)
        })?;
        Ok(counts.into_iter().sum())
    }

    /// Runs `prepare` on successive runs of primes, on all threads, and `take` on the results in
    /// ascending order. `control` must have no deadline.
    fn for_each<T: Default + Send, E>(
        &self,
        control: &Control,
        prepare: impl Fn(&[u64], &mut T) + Sync,
        mut take: impl FnMut(&T) -> Result<(), E>,
    ) -> Result<(), E> {
        let windows: Vec<Mutex<Window>> = (0..self.workers()).map(|_| Mutex::default()).collect();
        // The system would take longer to supply fresh memory for each part than it takes to print the part.
        let buffers: Vec<Mutex<(Vec<u64>, T)>> =
            (0..8 * parallel::threads().min(8)).map(|_| Mutex::default()).collect();
        for first in (0..self.windows()).step_by(windows.len()) {
            let wave: Vec<(u64, &Mutex<Window>)> = (first..self.windows()).zip(&windows).collect();
            parallel::try_map(&wave, |(index, window)| {
                self.fill(*index, &mut window.lock().expect("no holder panics"), control)
            })
            .expect("there is no deadline");
            for (_, window) in wave {
                let window = &*window.lock().expect("no holder panics");
                for parts in window.parts(PART_WORDS).collect::<Vec<_>>().chunks(buffers.len()) {
                    let tasks: Vec<_> = parts.iter().zip(&buffers).collect();
                    parallel::map(&tasks, |&(part, buffer)| {
                        let (primes, prepared) = &mut *buffer.lock().expect("no holder panics");
                        window.read(part.clone(), primes);
                        prepare(primes, prepared);
                    });
                    for (_, buffer) in tasks {
                        take(&buffer.lock().expect("no holder panics").1)?;
                    }
                }
            }
        }
        Ok(())
    }

    pub fn primes(&self) -> Vec<u64> {
        let mut all = Vec::new();
        let Ok(()) = self.for_each::<_, std::convert::Infallible>(&Control::default(), <[u64]>::clone_into, |primes| {
            all.extend(primes);
            Ok(())
        });
        all
    }
}

/// Runs `prepare` on successive runs of the primes in a range, and `take` on the results in order. A long
/// window is slow to fill, so the range is taken in parts that start short, and the first primes come at once.
pub fn for_each_at_once<T: Default + Send, E>(
    mut from: u64,
    to: u64,
    offsets: &[u32],
    control: &Control,
    prepare: impl Fn(&[u64], &mut T) + Sync,
    mut take: impl FnMut(&T) -> Result<(), E>,
) -> Result<(), E> {
    control.begin("sieving", to - from);
    let mut width = tuning::FIRST_LISTED_WIDTH;
    loop {
        let end = to.min(from.saturating_add(width));
        WordRange::of_tuples(from, end, offsets).for_each(control, &prepare, &mut take)?;
        if end == to {
            return Ok(());
        }
        from = end + 1;
        width = width.saturating_mul(16);
    }
}
