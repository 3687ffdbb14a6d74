//! Step 1: the multiplier k, and the primes modulo which k n is a square. No other prime can divide y^2 - k n.

use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::sieve_roots::GROUP;
use crate::arith::integer::elementary::{multiply_mod, power_mod};
use crate::arith::integer::limbs::word_inverse;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::residues::{self, Residues, SieveModuli};
use crate::arith::integer::{jacobi, small_primes};
use num_bigint::BigUint;
use std::sync::LazyLock;

const _: () = assert!(GROUP == residues::WIDTH);

/// The index of a factor in a relation. The odd primes follow -1 and 2.
pub type FactorIndex = u16;
pub const MINUS_ONE: FactorIndex = 0;
pub const TWO: FactorIndex = 1;
pub const FIRST_ODD: FactorIndex = 2;

const MULTIPLIERS_BELOW: u64 = 128;
/// The multipliers are compared on the primes up to here.
const MOST_SCORED_PRIME: u64 = 400;

/// The arrays have an entry for each odd prime, in ascending order, and are a multiple of [`GROUP`] in length.
pub struct FactorBase {
    pub multiplier: u64,
    /// k n, which is 1 modulo 4.
    pub multiple: BigUint,
    pub primes: Vec<u32>,
    /// 1/p modulo 2^64.
    pub inverses: Vec<u64>,
    /// For each group of primes: their arithmetic, and a square root of k n modulo each.
    pub groups: Vec<(SieveModuli, Residues)>,
}

/// What a prime adds to the logarithm of the smooth part of y^2 - k n, on average.
struct Score {
    prime: u64,
    if_square: f64,
    /// The Jacobi symbol of each multiplier.
    symbols: [i8; MULTIPLIERS_BELOW as usize / 2],
}

static SCORES: LazyLock<Vec<Score>> = LazyLock::new(|| {
    let score = |prime: u64| Score {
        prime,
        if_square: 2.0 * (prime as f64).ln() / (prime - 1) as f64,
        symbols: std::array::from_fn(|half| jacobi::of_words((2 * half as u64 + 1) % prime, prime) as i8),
    };
    small_primes::between(3, MOST_SCORED_PRIME).map(score).collect()
});

/// Knuth and Schroeppel's choice: the k for which small primes divide the most, less what k adds to the values.
fn best_multiplier(n: &BigUint) -> u64 {
    let symbols: Vec<i8> = SCORES.iter().map(|it| jacobi::of_words(n.rem_word(it.prime), it.prime) as i8).collect();
    let modulo_eight = n.rem_word(8);
    let merit = |&k: &u64| {
        let of_prime = |(score, symbol): (&Score, &i8)| {
            let expected = match score.symbols[k as usize / 2] * symbol {
                1 => 1.0,
                0 => 0.5 - 0.5 / score.prime as f64,
                _ => 0.0,
            };
            expected * score.if_square
        };
        let of_two = if k * modulo_eight % 8 == 1 { 2.0 * std::f64::consts::LN_2 } else { 0.0 };
        SCORES.iter().zip(&symbols).map(of_prime).sum::<f64>() + of_two - (k as f64).ln() / 2.0
    };
    let is_square_free = |k: &u64| [9, 25, 49, 121].iter().all(|&square| !k.is_multiple_of(square));
    let multipliers = (1..MULTIPLIERS_BELOW).filter(|k| k * modulo_eight % 4 == 1).filter(is_square_free);
    multipliers.map(|k| (merit(&k), k)).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are several").1
}

impl FactorBase {
    /// For an odd n, with about so many primes. If it meets a prime that divides n, it returns that as the error.
    pub fn new(n: &BigUint, count: usize) -> Result<Self, u64> {
        let multiplier = best_multiplier(n);
        let count = (count + GROUP / 2) / GROUP * GROUP;
        let (mut primes, mut square_roots) = (Vec::with_capacity(count), Vec::with_capacity(count));
        // About every second prime is taken. The stretches start short, since a short number needs few.
        let stretches = (0..).map(|index: u64| (index * 16 * count as u64, (index + 1) * 16 * count as u64 - 1));
        for prime in stretches.flat_map(|(from, to)| small_primes::between(from.max(3), to)) {
            let residue = n.rem_word(prime);
            if residue == 0 {
                return Err(prime);
            } else if let Some(root) = square_root_mod(residue * multiplier % prime, prime) {
                primes.push(prime);
                square_roots.push(root);
                if primes.len() == count {
                    break;
                }
            }
        }
        let group = |(primes, roots): (&[u64], &[u64; GROUP])| {
            let moduli = SieveModuli::new(Backend::active(), primes);
            let roots = moduli.of_least(roots);
            (moduli, roots)
        };
        Ok(Self {
            multiplier,
            multiple: n * multiplier,
            inverses: primes.iter().map(|&prime| word_inverse(prime)).collect(),
            groups: primes.chunks(GROUP).zip(square_roots.as_chunks().0).map(group).collect(),
            primes: primes.into_iter().map(|prime| prime as u32).collect(),
        })
    }

    pub fn largest_prime(&self) -> u32 {
        self.primes[self.primes.len() - 1]
    }

    /// The count of factors, with -1 and 2.
    pub fn size(&self) -> usize {
        self.primes.len() + usize::from(FIRST_ODD)
    }

    /// The size of a factor.
    pub fn value_of(&self, factor: FactorIndex) -> u32 {
        factor.checked_sub(FIRST_ODD).map_or(u32::from(factor) + 1, |index| self.primes[usize::from(index)])
    }

    pub fn index_of(&self, value: u32) -> Option<FactorIndex> {
        match value {
            1 => Some(MINUS_ONE),
            2 => Some(TWO),
            _ => self.primes.binary_search(&value).ok().map(|index| index as FactorIndex + FIRST_ODD),
        }
    }
}

/// A square root modulo an odd prime, if there is one, by Tonelli and Shanks.
pub fn square_root_mod(value: u64, prime: u64) -> Option<u64> {
    let symbol = |value: u64| jacobi::of_words(value, prime);
    if symbol(value) != 1 {
        return (value == 0).then_some(0);
    }
    let (times, mut twos) = (|a: u64, b: u64| multiply_mod(a, b, prime), (prime - 1).trailing_zeros());
    let odd_part = prime >> twos;
    let power = power_mod(value, odd_part / 2, prime);
    // Throughout, root^2 = value * error. The order of the error is a power of 2, and is below that of the generator.
    let mut root = times(value, power);
    let mut error = times(root, power);
    if error == 1 {
        return Some(root);
    }
    let mut generator = power_mod((2..prime).find(|&it| symbol(it) == -1)?, odd_part, prime);
    while error != 1 {
        let order_twos = std::iter::successors(Some(error), |&it| Some(times(it, it))).position(|it| it == 1)? as u32;
        let factor = (order_twos + 1..twos).fold(generator, |power, _| times(power, power));
        (root, generator, twos) = (times(root, factor), times(factor, factor), order_twos);
        error = times(error, generator);
    }
    Some(root)
}
