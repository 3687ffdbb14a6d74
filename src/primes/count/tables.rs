//! The bounds of one count, and the tables that all its parts read.

use crate::arith::integer::small_primes;
use crate::runtime::control::{Control, Stoppable};
use crate::sieve::ranks::{Ranks, Spot};
use crate::sieve::wheel::{CLEARING_MASKS, WHEEL};
use crate::sieve::{Sieve, Window};

/// The multiples of these primes are removed by copying a precomputed pattern.
pub const TINY_PRIMES: [u64; 7] = [2, 3, 5, 7, 11, 13, 17];
pub const PATTERN_BYTES: usize = 7 * 11 * 13 * 17;

/// Squarefree numbers up to z, with no tiny prime factor and none above y, in ascending order.
#[derive(Default)]
pub struct Cofactors {
    pub values: Vec<u32>,
    /// The least prime factor, or `i16::MAX` if that is larger, with the sign of the Möbius function.
    pub least_factors: Vec<i16>,
}

pub struct Tables {
    pub x: u64,
    /// From the cube root of x up to z.
    pub y: u64,
    /// At most the square root of x.
    pub z: u64,
    /// The primes up to y.
    pub primes: Vec<u32>,
    ranks: Ranks,
    /// One period of a sieve by the tiny primes, and zeros to the end of a word.
    pub pattern: Vec<u8>,
    pub cofactors: Cofactors,
}

impl Tables {
    pub fn new(x: u64, y: u64, z: u64, control: &Control) -> Stoppable<Self> {
        let (mut window, mut ranks) = (Window::default(), Ranks::default());
        Sieve::new(y.isqrt()).sift(0, y, &mut window, control)?;
        let mut primes = Vec::with_capacity(ranks.fill_from(&window) as usize + 3);
        let mut run = Vec::new();
        for part in window.parts(1024) {
            window.read(part, &mut run);
            primes.extend(run.iter().map(|&prime| prime as u32));
        }
        let cofactors = cofactors(y, z, control)?;
        Ok(Self { x, y, z, primes, ranks, pattern: pattern(), cofactors })
    }

    /// The number of primes up to a bound, or up to y if that is less.
    #[inline(always)]
    pub fn pi(&self, bound: u64) -> usize {
        let of_wheel = usize::from(bound >= 2) + usize::from(bound >= 3) + usize::from(bound >= 5);
        of_wheel + self.ranks.count_to(Spot::at(bound.min(self.y) as u32)) as usize
    }
}

fn pattern() -> Vec<u8> {
    let mut bytes = vec![0xFF; PATTERN_BYTES];
    for prime in TINY_PRIMES[3..].iter().map(|&prime| prime as usize) {
        for multiple in WHEEL.map(|factor| prime * factor) {
            bytes.iter_mut().skip(multiple / 30).step_by(prime).for_each(|byte| *byte &= CLEARING_MASKS[multiple % 30]);
        }
    }
    bytes.resize(PATTERN_BYTES.next_multiple_of(8), 0);
    bytes
}

/// Sieves the odd numbers a block at a time, keeping for each the product of its factors up to sqrt(z).
fn cofactors(y: u64, z: u64, control: &Control) -> Stoppable<Cofactors> {
    const BLOCK: usize = 1 << 14;
    let sieving: Vec<u64> = small_primes::between(3, z.isqrt().max(17)).collect();
    let mut cofactors = Cofactors::default();
    // About 1 number in 5.6 has no tiny factor. Reserving room for them all avoids reallocation.
    cofactors.values.reserve(z as usize * 2 / 11 + 100);
    cofactors.least_factors.reserve(z as usize * 2 / 11 + 100);
    // A product is negative after an odd number of factors, and 0 for a number that is ruled out.
    let (mut products, mut least) = (vec![0i32; BLOCK], vec![0i16; BLOCK]);
    for first in (1..=z).step_by(2 * BLOCK) {
        let multiples =
            |odd: u64| (((first.div_ceil(odd) | 1) * odd - first) as usize / 2..BLOCK).step_by(odd as usize);
        products.fill(1);
        least.fill(i16::MAX);
        for &prime in sieving.iter().rev() {
            if TINY_PRIMES.contains(&prime) {
                multiples(prime).for_each(|index| products[index] = 0);
                continue;
            }
            for index in multiples(prime) {
                products[index] *= -(prime as i32);
                least[index] = prime as i16;
            }
            multiples(prime * prime).for_each(|index| products[index] = 0);
        }
        for (value, (&product, &least)) in (first..=z).step_by(2).zip(products.iter().zip(&least)) {
            let size = u64::from(product.unsigned_abs());
            // What is left of the value is 1 or one prime.
            if value <= size * y {
                let is_odd_count = (product < 0) != (size < value);
                cofactors.values.push(value as u32);
                cofactors.least_factors.push(if is_odd_count { -least } else { least });
            }
        }
        control.check_for_stop()?;
    }
    Ok(cofactors)
}
