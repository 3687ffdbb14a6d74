//! Moves the roots of a quadratic sieve to the next polynomial, and collects those that fall in its interval.

use super::backend::Backend;
use std::ops::Range;

/// The slices must be a multiple of this in length.
pub const GROUP: usize = 32;

/// Some consecutive primes, each below 2^31, with two roots and a step for each. Roots and steps are below their prime.
pub struct Roots<'a> {
    first_index: usize,
    primes: &'a [u32],
    roots: [&'a mut [u32]; 2],
    steps: &'a [u32],
    /// Whether the steps are subtracted, and not added.
    is_downward: bool,
}

impl<'a> Roots<'a> {
    #[inline(always)]
    pub fn among(
        indices: Range<usize>,
        primes: &'a [u32],
        [first, second]: &'a mut [Vec<u32>; 2],
        steps: &'a [u32],
        is_downward: bool,
    ) -> Self {
        Self {
            first_index: indices.start,
            primes: &primes[indices.clone()],
            roots: [&mut first[indices.clone()], &mut second[indices.clone()]],
            steps: &steps[indices],
            is_downward,
        }
    }

    /// Plain loops, which the compiler turns into vectors.
    #[inline(always)]
    pub fn advance(&mut self) {
        for roots in &mut self.roots {
            for ((root, &step), &prime) in roots.iter_mut().zip(self.steps).zip(self.primes) {
                let sum = *root + if self.is_downward { prime - step } else { step };
                *root = sum.min(sum.wrapping_sub(prime));
            }
        }
    }

    /// Advances, and then lists each root that is below `interval`, with the index of its prime in the upper 16 bits.
    /// `hits` must have room for all roots. Returns their count.
    pub fn advance_and_collect(mut self, backend: Backend, interval: u16, hits: &mut [u32]) -> usize {
        let (first_index, count) = (self.first_index, self.primes.len());
        assert!(count.is_multiple_of(GROUP) && hits.len() >= 2 * count && first_index + count <= 1 << 16);
        #[cfg(target_arch = "x86_64")]
        if backend.avx2.is_some() {
            // SAFETY: the token proves the instructions, the slices have one length, and that was checked above.
            return unsafe { avx2::advance_and_collect(self, interval, hits) };
        }
        backend.vectorised(
            #[inline(always)]
            || self.advance(),
        );
        let mut found = 0;
        for start in (0..count).step_by(GROUP) {
            for roots in &self.roots {
                for (index, &root) in (first_index + start..).zip(&roots[start..start + GROUP]) {
                    hits[found] = (index as u32) << 16 | root;
                    found += usize::from(root < interval.into());
                }
            }
        }
        found
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{GROUP, Roots};
    use crate::arith::cpu::set_bits::SET_BITS;
    use std::arch::x86_64::*;

    const LANES: usize = 8;
    const VECTORS: usize = GROUP / LANES;

    /// # Safety
    /// The lengths must be as the portable twin asserts. A vector is stored whole, but it starts no further into `hits`
    /// than the count of roots before it.
    #[target_feature(enable = "avx2,popcnt")]
    pub unsafe fn advance_and_collect(job: Roots, interval: u16, hits: &mut [u32]) -> usize {
        let Roots { first_index, primes, mut roots, steps, is_downward } = job;
        let bound = _mm256_set1_epi32(interval.into());
        let first = _mm256_add_epi32(_mm256_set1_epi32(first_index as i32), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        let (mut indices, mut found) = (_mm256_slli_epi32::<16>(first), 0);
        for start in (0..primes.len()).step_by(GROUP) {
            // A whole group is loaded before any hit is stored, so that no load waits for the address of a store.
            let mut packed = [[(bound, 0); VECTORS]; 2];
            for vector in 0..VECTORS {
                let at = start + vector * LANES;
                let prime = unsafe { _mm256_loadu_si256(primes.as_ptr().add(at).cast()) };
                let step = unsafe { _mm256_loadu_si256(steps.as_ptr().add(at).cast()) };
                let step = if is_downward { _mm256_sub_epi32(prime, step) } else { step };
                for (roots, packed) in roots.iter_mut().zip(&mut packed) {
                    let place = unsafe { roots.as_mut_ptr().add(at).cast() };
                    let sum = _mm256_add_epi32(unsafe { _mm256_loadu_si256(place) }, step);
                    let root = _mm256_min_epu32(sum, _mm256_sub_epi32(sum, prime));
                    unsafe { _mm256_storeu_si256(place, root) };
                    let inside = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(bound, root))) as u8;
                    let order =
                        _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(SET_BITS[usize::from(inside)])));
                    packed[vector] =
                        (_mm256_permutevar8x32_epi32(_mm256_or_si256(root, indices), order), inside.count_ones());
                }
                indices = _mm256_add_epi32(indices, _mm256_set1_epi32((LANES as i32) << 16));
            }
            for &(entries, count) in packed.as_flattened() {
                unsafe { _mm256_storeu_si256(hits.as_mut_ptr().add(found).cast(), entries) };
                found += count as usize;
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_back_end_lists_the_roots_in_the_interval() {
        let primes: Vec<u32> = (0..96).map(|index| 1001 + 2000 * index).collect();
        let spread =
            |factor: u32| primes.iter().map(|prime| (prime * prime.ilog2() + factor) % prime).collect::<Vec<_>>();
        let steps: Vec<u32> = primes.iter().zip(0..).map(|(prime, index)| (index * 7919) % prime).collect();
        for (backend, is_downward) in Backend::all().into_iter().flat_map(|backend| [(backend, false), (backend, true)])
        {
            let mut roots = [spread(0), spread(54_321)];
            let mut expected = Vec::new();
            for (index, (prime, step)) in primes.iter().zip(&steps).enumerate() {
                let moved = [roots[0][index], roots[1][index]]
                    .map(|root| (if is_downward { root + prime - step } else { root + step }) % prime);
                expected
                    .extend(moved.into_iter().filter(|&root| root < 30_000).map(|root| (index as u32) << 16 | root));
            }
            let mut hits = vec![0; 192];
            let roots = Roots::among(0..96, &primes, &mut roots, &steps, is_downward);
            let count = roots.advance_and_collect(backend, 30_000, &mut hits);
            hits.truncate(count);
            hits.sort_unstable();
            expected.sort_unstable();
            assert!(hits == expected && (40..150).contains(&count), "{count}");
        }
    }
}
