//! The second stage that P-1 and ECM share: one more prime q, between the two bounds.
//!
//! Write q = v D - u. An element has the order q modulo a factor exactly if its multiples by the giant step
//! v D and by the baby step u agree there, so their difference is multiplied in. On a curve a point and its
//! negative look alike, so one difference also serves v D + u.
//!
//! Source: Montgomery (1987), Speeding the Pollard and elliptic curve methods of factorization, section 4.

use crate::arith::integer::elementary::{largest_prime_factor, totient};
use crate::arith::integer::small_primes;
use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stoppable};
use num_integer::Integer;
use std::borrow::Cow;

/// The first stage takes every prime power up to B1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bounds {
    pub b1: u64,
    pub b2: u64,
}

impl Bounds {
    /// The smallest giant step is 6, which needs B1 to be at least 3.
    pub const LEAST_B1: u64 = 3;
    /// At these bounds, the plan of the first stage takes about a hundred megabytes.
    pub const MOST_B1: u64 = 100_000_000;
    pub const MOST_B2: u64 = 10_000_000_000;

    /// With the B2 at which the second stage takes about half the time of the first.
    pub fn for_ecm(b1: u64) -> Self {
        Self { b1, b2: (b1 * (2 * b1.isqrt().isqrt() + 2) * 6).min(Self::MOST_B2) }
    }

    pub fn for_p_minus_one(b1: u64) -> Self {
        Self { b1, b2: 10 * b1 }
    }

    /// Each prime of the first stage, as often as it is taken.
    pub fn first_stage_primes(self) -> impl Iterator<Item = u64> {
        small_primes::between(2, self.b1)
            .flat_map(move |prime| std::iter::repeat_n(prime, self.b1.ilog(prime) as usize))
    }

    /// About how many primes the second stage has.
    pub fn second_stage_count(self) -> f64 {
        self.b2.saturating_sub(self.b1) as f64 / ((self.b2 as f64).ln() - 0.5)
    }
}

const STEPS: [u64; 12] = [6, 30, 60, 120, 210, 420, 840, 2310, 4620, 9240, 30_030, 120_120];
/// The baby steps of one number take at most this much memory.
const MOST_BABY_BITS: u64 = 1 << 30;
/// The masks of one block of giant steps take at most so many words.
const MOST_MASK_WORDS: usize = if cfg!(test) { 1 << 7 } else { 1 << 21 };

/// Which baby steps each giant step meets.
pub struct Pairs {
    pub step: u64,
    /// Odd and ascending.
    pub babies: Vec<u64>,
    /// The least v and the largest.
    pub first_giant: u64,
    pub last_giant: u64,
    bounds: Bounds,
    /// A prime is at most this far below its giant step.
    reach: u64,
    /// The masks of the first block of giant steps. Later blocks are computed when they are needed.
    first_masks: Vec<u64>,
}

impl Pairs {
    /// The pairs for the primes above B1 up to B2, and a number of `bits` bits. `None` if B2 is not above B1.
    pub fn new(
        bounds @ Bounds { b1, b2 }: Bounds,
        is_symmetric: bool,
        bits: u64,
        control: &Control,
    ) -> Stoppable<Option<Self>> {
        if b2 <= b1 {
            return Ok(None);
        }
        let suits = |&step: &u64| {
            let least_b1 = if is_symmetric { step / 2 } else { largest_prime_factor(step) };
            least_b1 <= b1 && step * step <= 7 * (b2 - b1) && totient(step) * bits <= MOST_BABY_BITS
        };
        let step = STEPS.into_iter().rfind(suits).unwrap_or(STEPS[0]);
        let reach = if is_symmetric { step / 2 } else { step };
        let babies: Vec<u64> = (1..reach).filter(|baby| baby.gcd(&step) == 1).collect();
        let giant_of = |prime: u64| (prime + reach - 1) / step;
        let (first_giant, last_giant) = (giant_of(b1 + 1).max(1), giant_of(b2));
        let pairs = Self { step, babies, first_giant, last_giant, bounds, reach, first_masks: Vec::new() };
        Ok(Some(Self { first_masks: pairs.masks_from(first_giant, control)?, ..pairs }))
    }

    fn words_per_giant(&self) -> usize {
        self.babies.len().div_ceil(64)
    }

    /// A bit for each baby step, for each giant step of the block that starts here.
    fn masks_from(&self, first: u64, control: &Control) -> Stoppable<Vec<u64>> {
        let (&Self { step, reach, bounds, .. }, words) = (self, self.words_per_giant());
        let end = (first + MOST_MASK_WORDS.div_ceil(words) as u64).min(self.last_giant + 1);
        let mut index_of = vec![0; reach as usize];
        self.babies.iter().enumerate().for_each(|(index, &baby)| index_of[baby as usize] = index);
        let mut masks = vec![0; (end - first) as usize * words];
        let mut pacer = control.pacer_for_steps_of(1, 0);
        let (from, to) = ((first * step - reach).max(bounds.b1) + 1, (end * step - reach).min(bounds.b2));
        for prime in small_primes::between(from, to) {
            let giant = (prime + reach - 1) / step;
            let index = index_of[(giant * step).abs_diff(prime) as usize];
            masks[(giant - first) as usize * words + index / 64] |= 1 << (index % 64);
            pacer.step()?;
        }
        Ok(masks)
    }

    pub fn in_order<'a>(&'a self, control: &'a Control) -> PairsInOrder<'a> {
        PairsInOrder { pairs: self, control, masks: Cow::Borrowed(&self.first_masks), words_used: 0 }
    }
}

/// Goes through every giant step, from the first.
pub struct PairsInOrder<'a> {
    pairs: &'a Pairs,
    control: &'a Control,
    masks: Cow<'a, [u64]>,
    words_used: usize,
}

impl PairsInOrder<'_> {
    /// Multiplies in the differences for the next giant step.
    #[inline(always)]
    pub fn multiply_in<R: Ring>(
        &mut self,
        ring: &R,
        product: &mut R::Element,
        (giant, of_giant): (u64, &R::Element),
        of_babies: &[R::Element],
    ) -> Stoppable<()> {
        if self.words_used == self.masks.len() {
            (self.masks, self.words_used) = (self.pairs.masks_from(giant, self.control)?.into(), 0);
        }
        let masks = &self.masks[self.words_used..][..self.pairs.words_per_giant()];
        self.words_used += masks.len();
        let mut difference = of_giant.clone();
        for (&mask, of_babies) in masks.iter().zip(of_babies.chunks(64)) {
            let mut left = mask;
            while left != 0 {
                difference.clone_from(of_giant);
                ring.sub(&mut difference, &of_babies[left.trailing_zeros() as usize]);
                ring.mul(product, &difference);
                left &= left - 1;
            }
        }
        Ok(())
    }
}
