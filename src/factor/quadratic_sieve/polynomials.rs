//! Step 2: the polynomials Q(x) = ((2 A x + B)^2 - k n)/(4 A), where B^2 = k n modulo 4 A.
//!
//! With A near sqrt(k n/2)/M, the values for x from -M to M are at most M sqrt(k n/8). A is a product of s primes of
//! the factor base. B is a sum of a term for each, and every choice of their signs gives another B. So each A has a
//! family of 2^(s-1) polynomials. They are taken in Gray code order, which changes one sign at a time, and moves each
//! root of Q modulo a prime by a step that is known in advance.

use super::factor_base::FactorBase;
use super::three_words::ThreeWords;
use crate::arith::cpu::sieve_roots::GROUP;
use crate::arith::integer::elementary::divide_mod;
use crate::arith::integer::random::{Key, Random};
use crate::arith::integer::roots::log2;
use std::collections::HashSet;

/// Smaller primes give more polynomials for each A. But a prime of A cannot be sieved, and a small one is missed more.
const LARGEST_MEAN_PRIME_LOG2: f64 = 11.0;
const LEAST_PRIME_COUNT: usize = 3;
/// The primes of A are first drawn from so many on each side of the ideal size.
const FIRST_REACH: usize = 12;

/// An endless sequence of different values of A, each as the indices of its primes. It depends only on the number.
pub struct LeadingCoefficients<'a> {
    base: &'a FactorBase,
    ideal_log2: f64,
    prime_count: usize,
    reach: usize,
    random: Random,
    used: HashSet<Vec<usize>>,
}

impl<'a> LeadingCoefficients<'a> {
    pub fn new(base: &'a FactorBase, interval: usize) -> Self {
        let ideal_log2 = (log2(&base.multiple) - 1.0) / 2.0 - ((interval / 2) as f64).log2();
        let prime_log2 = f64::from(base.primes[base.primes.len() / 3]).log2().min(LARGEST_MEAN_PRIME_LOG2);
        let prime_count = ((ideal_log2 / prime_log2).ceil() as usize).max(LEAST_PRIME_COUNT);
        let random = Key::from_seed(0).stream(0);
        Self { base, ideal_log2, prime_count, reach: FIRST_REACH + prime_count, random, used: HashSet::new() }
    }

    fn index_near(&self, log2: f64) -> usize {
        self.base.primes.partition_point(|&prime| f64::from(prime) < log2.exp2()).min(self.base.primes.len() - 1)
    }

    /// All primes but the last are random, and the last makes the product fit. `None` if a prime is not usable.
    fn draw(&mut self) -> Option<Vec<usize>> {
        let (mut indices, mut missing_log2) = (Vec::with_capacity(self.prime_count), self.ideal_log2);
        for left in (1..=self.prime_count).rev() {
            let reach = if left == 1 { self.reach / FIRST_REACH - 1 } else { self.reach };
            let middle = self.index_near(missing_log2 / left as f64);
            let (first, last) = (middle.saturating_sub(reach), (middle + reach).min(self.base.primes.len() - 1));
            let index = first + self.random.below(&((last - first + 1) as u64)) as usize;
            let prime = self.base.primes[index];
            if indices.contains(&index) || self.base.multiplier.is_multiple_of(prime.into()) {
                return None;
            }
            missing_log2 -= f64::from(prime).log2();
            indices.push(index);
        }
        indices.sort_unstable();
        Some(indices)
    }
}

impl Iterator for LeadingCoefficients<'_> {
    type Item = Vec<usize>;

    fn next(&mut self) -> Option<Vec<usize>> {
        const DRAWS_BEFORE_WIDENING: usize = 8;
        loop {
            for _ in 0..DRAWS_BEFORE_WIDENING {
                if let Some(indices) = self.draw().filter(|indices| self.used.insert(indices.clone())) {
                    return Some(indices);
                }
            }
            self.reach += 1;
        }
    }
}

/// The roots of a polynomial modulo each prime, as places in the interval, and the steps that move them.
#[derive(Default)]
pub struct RootTables {
    pub roots: [Vec<u32>; 2],
    /// A row for each term of B. The last term keeps its sign, so its row is all zeros.
    pub steps: Vec<u32>,
}

/// The present polynomial of a family.
pub struct Polynomial<'a> {
    /// The indices of the primes of A.
    pub indices: &'a [usize],
    twice_a: ThreeWords,
    inverse_of_a: ThreeWords,
    terms: Vec<ThreeWords>,
    b: ThreeWords,
    multiple: ThreeWords,
}

impl<'a> Polynomial<'a> {
    /// The first polynomial of the family. It fills the tables for an interval that starts at x = -`half_interval`.
    pub fn first(base: &FactorBase, indices: &'a [usize], half_interval: u64, tables: &mut RootTables) -> Self {
        let primes: Vec<u64> = indices.iter().map(|&index| base.primes[index].into()).collect();
        let a = primes.iter().fold(ThreeWords::from(1), |product, &prime| product * (prime as i64).into());
        // The term for the prime q is g A/q, which is a root of k n modulo q, and 0 modulo the other primes.
        let mut cofactors = Vec::with_capacity(primes.len());
        let mut terms = Vec::with_capacity(primes.len());
        for (&index, &prime) in indices.iter().zip(&primes) {
            let others =
                primes.iter().filter(|&&other| other != prime).fold(1, |product, other| product * other % prime);
            let (moduli, roots) = &base.groups[index / GROUP];
            let g = divide_mod(moduli.least(roots)[index % GROUP], others, prime).expect("the primes differ");
            // Only the first term is odd, so that B is odd.
            let g = if (g % 2 == 1) == terms.is_empty() { g } else { prime - g };
            terms.push(a.exact_quotient(prime, base.inverses[index]).expect("it divides A") * (g as i64).into());
            cofactors.push(g);
        }
        tables.fill(base, &primes, &cofactors, half_interval);
        let b = terms.iter().fold(ThreeWords::from(0), |sum, &term| sum + term);
        Self { indices, twice_a: a + a, inverse_of_a: a.inverse(), terms, b, multiple: (&base.multiple).into() }
    }

    pub fn family_size(&self) -> usize {
        1 << (self.terms.len() - 1)
    }

    /// Becomes the polynomial with this number, from the one before. Returns the row of steps that moves the roots,
    /// and whether they move down.
    pub fn advance_to(&mut self, number: usize) -> (usize, bool) {
        if number == 0 {
            return (self.terms.len() - 1, false);
        }
        let row = number.trailing_zeros() as usize;
        let (twice_term, becomes_positive) = (self.terms[row] + self.terms[row], number >> (row + 1) & 1 == 1);
        self.b = if becomes_positive { self.b + twice_term } else { self.b - twice_term };
        (row, becomes_positive)
    }

    /// y = 2 A x + B, and 4 Q(x), which is (y^2 - k n)/A. The quotient fits, so it does no harm that the square wraps.
    #[inline(always)]
    pub fn at(&self, x: i64) -> (ThreeWords, ThreeWords) {
        let y = self.twice_a * x.into() + self.b;
        (y, (y * y - self.multiple) * self.inverse_of_a)
    }
}

impl RootTables {
    /// The roots are (+-sqrt(k n) - B)/(2 A), and B/A is the sum of g/q. They mean nothing for a prime of A.
    fn fill(&mut self, base: &FactorBase, primes_of_a: &[u64], cofactors: &[u64], half_interval: u64) {
        let count = base.primes.len();
        self.roots.iter_mut().for_each(|roots| roots.resize(count, 0));
        self.steps.resize(primes_of_a.len() * count, 0);
        let (mut inverses, mut scratch) = (Vec::new(), Vec::new());
        for (start, (moduli, square_roots)) in (0..).step_by(GROUP).zip(&base.groups) {
            let store =
                |table: &mut [u32], values| table[..GROUP].copy_from_slice(&moduli.least(&values).map(|it| it as u32));
            inverses.clear();
            inverses.extend(primes_of_a.iter().map(|&prime| moduli.of_word(prime)));
            moduli.invert_all(&mut inverses, &mut scratch);
            let (mut b_over_a, mut root_over_a) = (moduli.of_word(0), *square_roots);
            for (row, (inverse, &g)) in inverses.iter().zip(cofactors).enumerate() {
                let step = moduli.times_all(inverse, [g].into_iter());
                if row + 1 < primes_of_a.len() {
                    store(&mut self.steps[row * count + start..], step);
                }
                b_over_a = moduli.sum(&b_over_a, &step);
                root_over_a = moduli.product(&root_over_a, inverse);
            }
            let half = moduli.of_least(&moduli.values.map(|prime| prime.div_ceil(2)));
            let middle = moduli.sum(&moduli.of_word(2 * half_interval), &moduli.negative(&b_over_a));
            for (roots, offset) in self.roots.iter_mut().zip([root_over_a, moduli.negative(&root_over_a)]) {
                store(&mut roots[start..], moduli.product(&moduli.sum(&middle, &offset), &half));
            }
        }
    }
}
