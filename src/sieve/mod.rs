//! The segmented sieve of Eratosthenes, up to 2^64 - 1.
//!
//! A byte stands for 30 numbers, of which 8 can be prime. The range is cut into independent windows. Threads take a
//! window each, or share one. Each window is sieved in four phases, which have primesieve's names:
//!
//! 1. The pre-sieve copies in repeating patterns for the primes up to 197.
//! 2. Small primes are crossed off in blocks that fit the L1 cache.
//! 3. Medium primes are crossed off in segments that fit the L2 cache.
//! 4. Large primes seldom hit a segment, so their multiples are collected in buckets.
//!
//! Source: Bays and Hudson (1977); the buckets are those of Oliveira e Silva (2001).

mod large_primes;
mod pre_sieve;
pub mod progression;
pub mod ranks;
mod small_and_medium_primes;
pub mod wheel;
mod window;

#[cfg(test)]
mod tests;

pub use window::Window;

use crate::arith::integer::small_primes;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::tuning::{SIEVE_BLOCK_BYTES, SIEVE_MEDIUM_LIMIT, SIEVE_SEGMENT_BYTES, SIEVE_SMALL_LIMIT};
use small_and_medium_primes::WheelCycles;
use std::sync::Mutex;

const SHARED_PART_BYTES: usize = 8 * SIEVE_SEGMENT_BYTES;

/// Crosses off the multiples of the primes up to a limit.
pub struct Sieve {
    limit: u64,
    small: Vec<u32>,
    medium: Vec<u32>,
}

impl Sieve {
    /// What it leaves in a window is prime if `limit` reaches the square root of its end.
    pub fn new(limit: u64) -> Self {
        let primes = small_primes::between(pre_sieve::LARGEST_PRIME + 1, limit.min(SIEVE_MEDIUM_LIMIT));
        let (small, medium) =
            primes.map(|prime| prime as u32).partition(|&prime| u64::from(prime) <= SIEVE_SMALL_LIMIT);
        Self { limit, small, medium }
    }

    /// Fills the window with the survivors from `from` to `to`, both included.
    pub fn sift(&self, from: u64, to: u64, window: &mut Window, control: &Control) -> Stoppable<()> {
        self.sift_together(from, to, window, 1, control)
    }

    /// As [`Self::sift`], by so many threads. They share the window, and each large prime is found only once.
    pub fn sift_together(
        &self,
        from: u64,
        to: u64,
        window: &mut Window,
        threads: usize,
        control: &Control,
    ) -> Stoppable<()> {
        let limit = self.limit.min(to.isqrt());
        let reach = limit.min(SIEVE_MEDIUM_LIMIT) as usize;
        let (first_byte, length) = (from / 30, (to / 30 - from / 30 + 1) as usize);
        let bytes = window.reset(from, to, length + reach);
        if threads == 1 {
            self.cross_off_up_to_medium(limit, first_byte, length, bytes, control)?;
        } else {
            // A cycle reaches past its part, so each part is sieved elsewhere and then copied in.
            let parts = Mutex::new(
                bytes[..length].chunks_mut(SHARED_PART_BYTES).zip((first_byte..).step_by(SHARED_PART_BYTES)),
            );
            let next_part = || parts.lock().expect("no holder panics").next();
            parallel::try_map(&vec![(); threads], |()| {
                let mut own = vec![0; SHARED_PART_BYTES + reach];
                while let Some((part, first_byte)) = next_part() {
                    self.cross_off_up_to_medium(limit, first_byte, part.len(), &mut own, control)?;
                    part.copy_from_slice(&own[..part.len()]);
                }
                Stoppable::Ok(())
            })?;
        }
        if limit > SIEVE_MEDIUM_LIMIT {
            let sift = |from, to, source: &mut Window| self.sift(from, to, source, control);
            large_primes::cross_off(&sift, limit, first_byte, &mut bytes[..length], threads)?;
        }
        window.mend_ends();
        Ok(())
    }

    /// Runs the first three phases on `length` bytes. A cycle of the wheel may end after them, so `bytes` must be
    /// longer.
    fn cross_off_up_to_medium(
        &self,
        limit: u64,
        first_byte: u64,
        length: usize,
        bytes: &mut [u8],
        control: &Control,
    ) -> Stoppable<()> {
        // A cycle may end this far beyond the byte where it starts.
        let small_reach = limit.min(SIEVE_SMALL_LIMIT) as usize;
        let reach = limit.min(SIEVE_MEDIUM_LIMIT) as usize;
        let mut filled = length.min(reach);
        pre_sieve::fill(first_byte, &mut bytes[..filled]);
        let mut small = WheelCycles::start(&self.small, limit, first_byte, bytes);
        let mut medium = WheelCycles::start(&self.medium, limit, first_byte, bytes);
        for block_start in (0..length).step_by(SIEVE_BLOCK_BYTES) {
            let block_end = length.min(block_start + SIEVE_BLOCK_BYTES);
            let needed = length.min(block_end + small_reach).max(filled);
            pre_sieve::fill(first_byte + filled as u64, &mut bytes[filled..needed]);
            filled = needed;
            small.cross_off_before(block_end, bytes);
            // The medium primes lag behind the pre-sieve, which would overwrite what they cross off.
            if block_end == length || block_end.is_multiple_of(SIEVE_SEGMENT_BYTES) {
                medium.cross_off_before(if filled == length { block_end } else { filled - reach }, bytes);
                control.check_for_stop()?;
            }
        }
        Ok(())
    }

    /// Calls `visit` on runs of the survivors from `from` to `to`, in order, until it returns something.
    pub fn find_map<T>(
        &self,
        from: u64,
        to: u64,
        control: &Control,
        mut visit: impl FnMut(&[u64]) -> Stoppable<Option<T>>,
    ) -> Stoppable<Option<T>> {
        let (mut window, mut survivors) = (Window::default(), Vec::new());
        self.sift(from, to, &mut window, control)?;
        for part in window.parts(256) {
            window.read(part, &mut survivors);
            if let Some(found) = visit(&survivors)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
