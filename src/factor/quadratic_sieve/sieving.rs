//! Step 3: finds the x for which Q(x) is likely to be smooth.
//!
//! Each x has a byte, and each prime adds its logarithm wherever it divides Q(x). The interval is so short that it fits
//! the L1 cache, or nearly, which also keeps the values small. The primes are of three kinds:
//!
//! - The smallest are not sieved, since they hit often and add little.
//! - Those below the interval's length go in bands whose roots have the same number of hits, so that no branch is
//!   mispredicted.
//! - Larger ones hit at most once. Vectors pick out their roots that fall in the interval.

use super::factor_base::FactorBase;
use super::polynomials::RootTables;
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::sieve_roots::{GROUP, Roots};
use crate::arith::integer::roots::log2;
use crate::tuning::SieveParameters;
use std::ops::Range;

/// The interval is a multiple of this, and is followed by as many bytes that take the hits beyond it.
const SCANNED_AT_A_TIME: usize = 128;
/// A byte that reaches this marks a candidate.
const THRESHOLD: u8 = 0x80;

/// Any 16-bit index is inside it, so no store needs a check.
#[repr(align(64))]
struct Bytes([u8; 1 << 16]);

/// Consecutive primes that are sieved alike.
struct Band {
    indices: Range<usize>,
    /// Each root has so many hits in the interval, and perhaps one more.
    sure_hits: usize,
    log: u8,
}

/// What stays the same for all polynomials.
pub struct Plan {
    pub interval: usize,
    pub first_sieved: usize,
    /// From here on, the primes exceed the interval. It is a multiple of [`GROUP`].
    pub first_large: usize,
    medium_bands: Vec<Band>,
    large_bands: Vec<Band>,
    /// What a byte starts at.
    pub start: u8,
}

impl Plan {
    /// A value is wanted if all but `cofactor_bits` of it is smooth.
    pub fn new(base: &FactorBase, parameters: &SieveParameters, cofactor_bits: f64) -> Self {
        let (primes, interval) = (&base.primes, parameters.interval.next_multiple_of(SCANNED_AT_A_TIME));
        assert!(interval + SCANNED_AT_A_TIME <= size_of::<Bytes>());
        let first_sieved = primes.partition_point(|&prime| prime < parameters.least_sieved_prime);
        let first_large = primes.partition_point(|&prime| (prime as usize) < interval).next_multiple_of(GROUP);
        let bands = |indices: Range<usize>, unit: usize| {
            let mut bands: Vec<Band> = Vec::new();
            for index in indices.step_by(unit) {
                let prime = primes[index + unit / 2];
                let (sure_hits, log) = (interval / prime as usize, f64::from(prime).log2().round() as u8);
                match bands.last_mut() {
                    Some(band) if (band.sure_hits, band.log) == (sure_hits, log) => band.indices.end += unit,
                    _ => bands.push(Band { indices: index..index + unit, sure_hits, log }),
                }
            }
            bands
        };
        let value_bits = (log2(&base.multiple) - 3.0) / 2.0 + ((interval / 2) as f64).log2();
        let sieved_bits = value_bits - cofactor_bits - parameters.unsieved_bits;
        Self {
            interval,
            first_sieved,
            first_large,
            medium_bands: bands(first_sieved..first_large, 1),
            large_bands: bands(first_large..primes.len(), GROUP),
            start: THRESHOLD.saturating_sub(sieved_bits.round() as u8),
        }
    }
}

/// The memory of one thread.
pub struct Sieve {
    pub tables: RootTables,
    bytes: Box<Bytes>,
    hits: Vec<u32>,
    hit_count: usize,
}

impl Bytes {
    #[inline(always)]
    fn add(&mut self, place: u32, log: u8) {
        let byte = &mut self.0[usize::from(place as u16)];
        *byte = byte.wrapping_add(log);
    }

    #[inline(always)]
    fn add_band(
        &mut self,
        primes: &[u32],
        [first_roots, second_roots]: [&[u32]; 2],
        sure_hits: usize,
        log: u8,
        interval: u32,
    ) {
        for ((&prime, &first), &second) in primes.iter().zip(first_roots).zip(second_roots) {
            let mut places = [first, second];
            for _ in 0..sure_hits {
                for place in &mut places {
                    self.add(*place, log);
                    *place += prime;
                }
            }
            // The misses are spread over several bytes, so that they do not wait for each other.
            let beyond = interval + prime % SCANNED_AT_A_TIME as u32;
            for place in places {
                self.add(place.min(beyond), log);
            }
        }
    }

    #[inline(always)]
    fn add_hits(&mut self, hits: &[u32], log: u8) {
        let (groups, rest) = hits.as_chunks::<8>();
        for &group in groups {
            for hit in group {
                self.add(hit, log);
            }
        }
        for &hit in rest {
            self.add(hit, log);
        }
    }
}

impl Sieve {
    pub fn new(base: &FactorBase, plan: &Plan) -> Self {
        let hits = vec![0; 2 * (base.primes.len() - plan.first_large)];
        Self { tables: RootTables::default(), bytes: Box::new(Bytes([0; _])), hits, hit_count: 0 }
    }

    /// Moves the roots by a row of steps, and sieves the interval.
    #[inline(always)]
    pub fn run(&mut self, base: &FactorBase, plan: &Plan, (row, is_downward): (usize, bool)) {
        let Self { tables: RootTables { roots, steps }, bytes, hits, hit_count } = self;
        let steps = &steps[row * base.primes.len()..];
        Roots::among(0..plan.first_large, &base.primes, roots, steps, is_downward).advance();
        bytes.0[..plan.interval].fill(plan.start);
        for &Band { ref indices, sure_hits, log } in &plan.medium_bands {
            let (primes, interval) = (&base.primes[indices.clone()], plan.interval as u32);
            let roots = [&roots[0][indices.clone()], &roots[1][indices.clone()]];
            // Most primes have few hits, and get a loop of their own with no inner loop.
            match sure_hits {
                1 => bytes.add_band(primes, roots, 1, log, interval),
                2 => bytes.add_band(primes, roots, 2, log, interval),
                3 => bytes.add_band(primes, roots, 3, log, interval),
                _ => bytes.add_band(primes, roots, sure_hits, log, interval),
            }
        }
        *hit_count = 0;
        for Band { indices, log, .. } in &plan.large_bands {
            let hits = &mut hits[*hit_count..];
            let roots = Roots::among(indices.clone(), &base.primes, roots, steps, is_downward);
            let count = roots.advance_and_collect(Backend::active(), plan.interval as u16, hits);
            bytes.add_hits(&hits[..count], *log);
            *hit_count += count;
        }
    }

    /// Replaces `candidates` by the places that have reached the threshold, each with the sum of its logarithms.
    #[inline(always)]
    pub fn find_candidates(&self, plan: &Plan, candidates: &mut Vec<(u32, u8)>) {
        const TOP_BITS: u64 = u64::from_ne_bytes([THRESHOLD; 8]);
        candidates.clear();
        for (index, block) in self.bytes.0[..plan.interval].as_chunks::<SCANNED_AT_A_TIME>().0.iter().enumerate() {
            let words = block.as_chunks::<8>().0;
            if words.iter().fold(0, |all, &word| all | u64::from_le_bytes(word)) & TOP_BITS == 0 {
                continue;
            }
            // This product gathers the top bits of a word's bytes in its top byte.
            let gathered =
                |word: [u8; 8]| ((u64::from_le_bytes(word) & TOP_BITS) >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            let mut marks = words.iter().rev().fold(0, |marks, &word| marks << 8 | u128::from(gathered(word)));
            while marks != 0 {
                let offset = marks.trailing_zeros() as usize;
                candidates.push(((index * SCANNED_AT_A_TIME + offset) as u32, block[offset] - plan.start));
                marks &= marks - 1;
            }
        }
    }

    /// The roots of the large primes in the interval, each with the index of its prime in the upper 16 bits.
    pub fn hits(&self) -> &[u32] {
        &self.hits[..self.hit_count]
    }
}
