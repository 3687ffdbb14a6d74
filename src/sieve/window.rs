//! The survivors of the sieve in one stretch of numbers, a bit each.

use super::pre_sieve;
use super::wheel::{CLEARING_MASKS, WHEEL};
use crate::arith::cpu::backend::Backend;
use crate::runtime::buffer::Buffer;
use std::ops::Range;

/// For each bit of eight bytes, the distance of its number from their start.
const DISTANCES: [u8; 64] = {
    let (mut distances, mut bit) = ([0; 64], 0);
    while bit < 64 {
        distances[bit] = (bit / 8 * 30 + WHEEL[bit % 8]) as u8;
        bit += 1;
    }
    distances
};

/// Reusing one saves its memory from being mapped again.
#[derive(Default)]
pub struct Window {
    from: u64,
    to: u64,
    /// Longer than the window, and zero from its end to the next multiple of eight.
    bytes: Buffer<u8>,
}

impl Window {
    pub(super) fn reset(&mut self, from: u64, to: u64, room: usize) -> &mut [u8] {
        (self.from, self.to) = (from, to);
        if self.bytes.len() < room + 8 {
            self.bytes = Buffer::default();
            self.bytes = Buffer::new(room + 8);
        }
        &mut self.bytes
    }

    fn length(&self) -> usize {
        (self.to / 30 - self.from / 30 + 1) as usize
    }

    fn byte_of(&self, n: u64) -> usize {
        (n / 30 - self.from / 30) as usize
    }

    /// Restores the primes that the pre-sieve crossed off as their own multiples, and removes what lies outside.
    pub(super) fn mend_ends(&mut self) {
        for prime in pre_sieve::primes().filter(|prime| (self.from..=self.to).contains(prime)) {
            let byte = self.byte_of(prime);
            self.bytes[byte] |= !CLEARING_MASKS[(prime % 30) as usize];
        }
        let length = self.length();
        for residue in WHEEL {
            if (residue as u64) < self.from % 30 || (self.from < 30 && residue == 1) {
                self.bytes[0] &= CLEARING_MASKS[residue];
            }
            if residue as u64 > self.to % 30 {
                self.bytes[length - 1] &= CLEARING_MASKS[residue];
            }
        }
        self.bytes[length..length + 8].fill(0);
    }

    /// Keeps only the survivors n for which each n + offset survives too, and cuts the largest offset off the end. The
    /// offsets must ascend from 0, and the window must start above the primes of the pre-sieve.
    pub fn keep_tuples(&mut self, offsets: &[u32]) {
        const PIECE_BYTES: usize = 1024;
        self.to -= u64::from(*offsets.last().expect("there is an offset"));
        // For each residue that can start a tuple: the distance in bytes of each of its numbers, and its bit.
        let places_of = |residue: usize| -> Vec<(usize, u8)> {
            offsets.iter().map(|&offset| residue + offset as usize).map(|n| (n / 30, !CLEARING_MASKS[n % 30])).collect()
        };
        let tuples: Vec<_> =
            WHEEL.map(places_of).into_iter().filter(|it| it.iter().all(|&(_, bit)| bit != 0)).collect();
        let (length, bytes) = (self.length(), &mut *self.bytes);
        Backend::active().vectorised(
            #[inline(always)]
            || {
                for start in (0..length).step_by(PIECE_BYTES) {
                    let count = PIECE_BYTES.min(length - start);
                    let mut kept = [0; PIECE_BYTES];
                    for places in &tuples {
                        let mut starts = [places[0].1; PIECE_BYTES];
                        for &(distance, bit) in places {
                            for (first, byte) in starts.iter_mut().zip(&bytes[start + distance..][..count]) {
                                *first = if byte & bit == 0 { 0 } else { *first };
                            }
                        }
                        kept.iter_mut().zip(&starts).for_each(|(kept, first)| *kept |= first);
                    }
                    bytes[start..start + count].copy_from_slice(&kept[..count]);
                }
            },
        );
        self.mend_ends();
    }

    /// 2, 3 and 5 have no bits.
    fn primes_of_wheel(&self) -> impl Iterator<Item = u64> {
        [2, 3, 5].into_iter().filter(|prime| (self.from..=self.to).contains(prime))
    }

    pub(super) fn words(&self) -> &[[u8; 8]] {
        self.bytes[..self.length().next_multiple_of(8)].as_chunks().0
    }

    /// The window is visited in parts, each a range of its words of 240 numbers.
    pub fn parts(&self, words_each: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.words().len();
        (0..count).step_by(words_each).map(move |start| start..count.min(start + words_each))
    }

    pub fn count(&self) -> u64 {
        let in_bits: u64 = Backend::active().vectorised(
            #[inline(always)]
            || self.words().iter().map(|&word| u64::from(u64::from_le_bytes(word).count_ones())).sum(),
        );
        in_bits + self.primes_of_wheel().count() as u64
    }

    /// For a number within the window.
    pub fn contains(&self, n: u64) -> bool {
        self.bytes[self.byte_of(n)] & !CLEARING_MASKS[(n % 30) as usize] != 0
            || self.primes_of_wheel().any(|prime| prime == n)
    }

    /// For a survivor above 5.
    pub fn remove(&mut self, n: u64) {
        let byte = self.byte_of(n);
        self.bytes[byte] &= CLEARING_MASKS[(n % 30) as usize];
    }

    /// Replaces `survivors` with those of one part, in ascending order.
    pub fn read(&self, part: Range<usize>, survivors: &mut Vec<u64>) {
        survivors.clear();
        survivors.extend(self.primes_of_wheel().filter(|_| part.start == 0));
        let words = &self.words()[part.clone()];
        let mut base = self.from / 30 * 30 + 240 * part.start as u64;
        Backend::active().vectorised(
            #[inline(always)]
            || {
                let mut count = survivors.len();
                let total: u32 = words.iter().map(|&word| u64::from_le_bytes(word).count_ones()).sum();
                survivors.resize(count + total as usize + 16, 0);
                for &word in words {
                    let mut bits = u64::from_le_bytes(word);
                    let next_count = count + bits.count_ones() as usize;
                    // Writing sixteen at a time, needed or not, keeps the branches predictable.
                    while count < next_count {
                        for slot in &mut survivors[count..count + 16] {
                            *slot = base.wrapping_add(DISTANCES[bits.trailing_zeros() as usize % 64].into());
                            bits &= bits.wrapping_sub(1);
                        }
                        count += 16;
                    }
                    (count, base) = (next_count, base.wrapping_add(240));
                }
                survivors.truncate(count);
            },
        );
    }
}
