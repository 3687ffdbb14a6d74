//! A worst-case bound on the rounding errors of a product, which holds for all digits.
//!
//! Let x and y be the weighted digits, |x| and |y| their Euclidean norms, L the length of the transform, and
//! u = 2^-53. To first order in u, each coefficient of the product is off by at most
//!
//! ```text
//! k |x| |y| u (3 T + 3 W + P)
//! ```
//!
//! where T, W and P bound the relative errors of one transform, of one weighting, and of a product of two points,
//! in units of u. If this is below 1/2, every coefficient rounds to its true value.
//!
//! The argument is Percival's. Each pass is a multiple of an orthogonal map, so a forward transform has a relative
//! error of at most T u in the Euclidean norm. By the Cauchy-Schwarz inequality, the sizes of the products of the
//! points then add up to at most (L/2) |x| |y|, with a relative error of (2 T + P) u. Each output of the inverse
//! transform is the sum of those products times roots of unity, over L/2, and gains at most T u times the sum of
//! their sizes. Removing the weights multiplies by at most k, since no weight is below 1.
//!
//! Source: Percival (2003), Rapid multiplication modulo the sum and difference of highly composite numbers.

use super::grid::Packing;
use super::layout::{Layout, Style};
use super::plan::run_columns;
use super::roots_of_unity::ROOT_ERROR;

const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// Covers the terms of higher order in u, and the rounding in this file. Both are below a millionth.
const SAFETY_FACTOR: f64 = 1.01;

/// A complex product is off by at most sqrt(5) (Brent, Percival and Zimmermann, 2007), and by 2 if it is fused
/// (Jeannerod, Kornerup, Louvet and Muller, 2017).
const COMPLEX_PRODUCT_ERROR: f64 = 2.237;
/// P in the module's bound. It includes the addition of two pointwise products.
const POINTWISE_ERROR: f64 = COMPLEX_PRODUCT_ERROR + 1.0;

/// The share of T for one prime factor of L/2. It starts with a product by a root of unity. A butterfly of 4 or 8
/// does no worse than two or three butterflies of 2. A leaf has only one product by a root where this allows two, so
/// its roots may themselves be products of two roots.
fn butterfly_error(radix: usize) -> f64 {
    let of_root = COMPLEX_PRODUCT_ERROR + ROOT_ERROR;
    if radix == 2 {
        return of_root + 1.0;
    }
    // An odd butterfly has two matrices, of cosines and of sines, with at most h + 1 rows. Each term is rounded at
    // most h + 3 times: in a sum of two inputs, in its constant, in its product, and in h additions. Taking the sizes
    // of a matrix's entries raises its norm at most sqrt(h + 1) times. One more sum joins the two results.
    let h = (radix / 2) as f64;
    of_root + (h + 3.0) * (h + 1.0).sqrt() + 1.0
}

/// T in the module's bound: the relative error of one transform, in units of u.
fn transform_error(length: usize) -> f64 {
    let (mut points, mut error) = (length / 2, 0.0);
    for radix in [2, 3, 5, 7] {
        while points.is_multiple_of(radix) {
            points /= radix;
            error += butterfly_error(radix);
        }
    }
    assert_eq!(points, 1, "a length has no other prime factor");
    error
}

/// W. A weight is the product of two rounded factors, and its product with a digit is rounded too. The factors come
/// from an L-th root in double-double arithmetic, whose error of a few u^2 is multiplied by L^2 at most.
fn weighting_error(length: usize) -> f64 {
    4.0 + 32.0 * (length as f64).powi(2) * UNIT_ROUNDOFF
}

/// A product is exact if k |x| |y| is at most this. For a sum of products, add up k |x| |y| over the terms.
pub fn largest_exact_norm_product(length: usize) -> f64 {
    let error = 3.0 * transform_error(length) + 3.0 * weighting_error(length) + POINTWISE_ERROR;
    0.5 / (SAFETY_FACTOR * error * UNIT_ROUNDOFF)
}

impl Layout {
    /// For each digit, a bound on its size. One digit in each run of a row may be larger by [`Self::last_carry`].
    ///
    /// A carry leaves half a radix, or a little more if the reciprocal of the radix is inexact. The top digits also
    /// take what is left of a value or of a wrapped carry, which is at most a whole radix.
    fn digit_bounds(&self) -> impl Iterator<Item = (f64, u64)> {
        let first_top_digit = self.length - self.overhanging_digits().max(1);
        self.radices_from(0).enumerate().map(move |(digit, radix)| {
            let radices = if digit < first_top_digit { 0.5 } else { 1.5 };
            (radices * radix as f64 + 3.0, radix)
        })
    }

    /// A bound on the carry that ends in a digit. See [`Self::carried_digits`].
    fn last_carry(&self) -> f64 {
        self.bits_per_digit().exp2() / 4.0 + 2.0
    }

    /// Whether a sum of so many products is exact for all residues. The layout must be usable.
    pub fn is_proved_exact(&self, packing: Packing, products: u32) -> bool {
        let k = if self.is_padded() { 1 } else { self.modulus.k };
        let allowed = largest_exact_norm_product(self.transform_length()) / (k as f64 * f64::from(products));
        let (run, last_carry) = (run_columns(packing, self.transform_length()), self.last_carry());
        if self.style == Style::Wide {
            return self.is_wide_proved_exact(run, allowed);
        }
        let (mut bounds, over_mean_radix) = (self.digit_bounds(), 1.0 / self.mean_radix());
        let (mut square_norm, mut weight) = (0.0, 1.0);
        for _ in 0..self.length / run {
            let mut most_from_carry = 0.0f64;
            for (bound, radix) in bounds.by_ref().take(run) {
                let square = (bound * weight).powi(2);
                square_norm += square;
                most_from_carry = most_from_carry.max(((bound + last_carry) * weight).powi(2) - square);
                weight *= radix as f64 * over_mean_radix;
            }
            square_norm += most_from_carry;
            if square_norm > allowed {
                return false;
            }
        }
        true
    }

    /// The low bits must be exact. The digits themselves may be off by half of the range of the low bits. A wide layout
    /// has no weights, so W covers the one rounding that comes from combining the planes.
    fn is_wide_proved_exact(&self, run: usize, allowed: f64) -> bool {
        let (length, low_range) = (self.length as f64, f64::from(1 << self.low_bits()));
        let (bound, radix) = self.digit_bounds().next().expect("there is a digit");
        // One digit of each run takes a last carry, and the top digit may be larger by a whole radix.
        let of_carries = (self.length / run) as f64 * (bound + self.last_carry()).powi(2);
        let square_norm = length * bound.powi(2) + of_carries + (bound + radix as f64 + self.last_carry()).powi(2);
        square_norm / low_range <= allowed && length * (low_range / 2.0).powi(2) <= allowed
    }

    /// Whether these digits, lowest first, are no larger than [`Self::is_proved_exact`] takes them to be.
    #[cfg(test)]
    pub fn has_bounded_digits(&self, packing: Packing, digits: &[i32]) -> bool {
        let excesses =
            digits.iter().zip(self.digit_bounds()).map(|(&digit, (bound, _))| f64::from(digit).abs() - bound);
        excesses.collect::<Vec<_>>().chunks(run_columns(packing, self.transform_length())).all(|run| {
            run.iter().filter(|&&excess| excess > 0.0).count() <= 1 && run.iter().all(|&it| it <= self.last_carry())
        })
    }
}
