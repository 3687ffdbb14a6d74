//! Crosses off small and medium primes a whole cycle of the wheel at a time.
//!
//! Cycle j of a prime p is its multiples p (30 j + r), for the eight residues r. It spans the p
//! bytes from byte p j, and its masks depend only on p modulo 30. A cycle that starts before the
//! end of a block is finished even though it runs past it, so there is no position within a cycle
//! to keep, and the loop has one branch for eight stores.

use super::wheel::{CLEARING_MASKS, WHEEL};

struct Cursor {
    prime: u32,
    /// The byte at which the next cycle starts.
    next: u32,
}

/// The primes by their residue modulo 30.
pub struct WheelCycles([Vec<Cursor>; 8]);

impl WheelCycles {
    /// Takes the primes up to `limit`, and crosses off what is left of the cycle under way at
    /// `first_byte`. No prime starts before the cycle with its square, so none crosses itself off.
    pub fn start(primes: &[u32], limit: u64, first_byte: u64, bytes: &mut [u8]) -> Self {
        let mut classes: [Vec<Cursor>; 8] = Default::default();
        for &prime in primes.iter().take_while(|&&prime| u64::from(prime) <= limit) {
            let size = u64::from(prime);
            let next = (size / 30 * size).checked_sub(first_byte).unwrap_or_else(|| {
                let behind = (first_byte % size) as usize;
                for multiple in WHEEL.map(|factor| prime as usize * factor) {
                    // A multiple before the window leaves byte 0 as it is, with no branch.
                    let inside = multiple / 30 >= behind;
                    let byte = (multiple / 30).saturating_sub(behind);
                    bytes[byte] &= CLEARING_MASKS[multiple % 30] | u8::from(inside).wrapping_sub(1);
                }
                size - behind as u64
            });
            let class = CLEARING_MASKS[prime as usize % 30].trailing_ones() as usize;
            classes[class].push(Cursor { prime, next: u32::try_from(next).unwrap_or(u32::MAX) });
        }
        Self(classes)
    }

    /// Runs every cycle that starts before `end`. `bytes` must reach a whole cycle beyond it.
    pub fn cross_off_before(&mut self, end: usize, bytes: &mut [u8]) {
        let by_class = [run::<1>, run::<7>, run::<11>, run::<13>, run::<17>, run::<19>, run::<23>, run::<29>];
        for (run, cursors) in by_class.into_iter().zip(&mut self.0) {
            run(cursors, end, bytes);
        }
    }
}

fn run<const RESIDUE: usize>(cursors: &mut [Cursor], end: usize, bytes: &mut [u8]) {
    for cursor in cursors {
        let prime = cursor.prime as usize;
        let mut next = cursor.next as usize;
        let offsets = WHEEL.map(|factor| prime / 30 * factor + RESIDUE * factor / 30);
        assert!(end + offsets[7] <= bytes.len());
        while next < end {
            for (offset, factor) in offsets.into_iter().zip(WHEEL) {
                let mask = CLEARING_MASKS[RESIDUE * factor % 30];
                #[cfg(test)]
                assert!(next + offset < bytes.len());
                // SAFETY: `next` < `end`, no offset exceeds the last, and their sum was checked above.
                #[allow(unsafe_code)]
                unsafe {
                    *bytes.get_unchecked_mut(next + offset) &= mask;
                }
            }
            next += prime;
        }
        cursor.next = next as u32;
    }
}
