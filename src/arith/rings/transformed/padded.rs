//! Montgomery's reduction on transforms, for any modulus n.
//!
//! With L digits, R = 2^(width L) is at least 16n. An element is x R modulo n, of either sign and
//! below 1.3n in size. A product t = high R + low and the quotient q = -low/n modulo R each take a
//! convolution of length 2L. The result is (t + q n)/R, which is below R/4, and so is known from
//! its value modulo R + 1: high - low - q n. That takes a convolution of length L only.

use super::scheme::{Scheme, add_multiple};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::division::{negative_inverse, remainder};
use crate::arith::integer::limbs::low_bits;
use crate::arith::integer::natural::residue;
use crate::arith::integer::product::multiply;
use crate::arith::transform::{self, Convolution, Layout, Spectrum, Wrap};
use num_bigint::BigUint;
use std::iter::repeat_n;

/// A constant with no more digits than this is quicker to multiply by directly. For k * 2^n +- 1,
/// both constants are that sparse while k is short.
const MOST_SPARSE_DIGITS: usize = 12;

enum Constant {
    /// Places and digits.
    Sparse(Vec<(usize, f64)>),
    Dense(Spectrum),
}

impl Constant {
    fn new(digits: &[f64], convolution: &Convolution) -> Self {
        let terms = digits.iter().copied().enumerate().filter(|&(_, digit)| digit != 0.0);
        let terms: Vec<_> = terms.take(MOST_SPARSE_DIGITS + 1).collect();
        if terms.len() > MOST_SPARSE_DIGITS {
            Self::Dense(convolution.spectrum_of(digits))
        } else {
            Self::Sparse(terms)
        }
    }

    fn times(
        &self,
        backend: Backend,
        convolution: &Convolution,
        digits: &[f64],
        work: &mut Spectrum,
        columns: &mut [f64],
    ) {
        match self {
            Self::Dense(spectrum) => {
                convolution.forward(digits, work);
                convolution.product(work, Some(spectrum), columns);
            }
            Self::Sparse(terms) => {
                columns.fill(0.0);
                for &(place, digit) in terms {
                    let wrapped = &digits[digits.len().min(columns.len() - place)..];
                    add_multiple(backend, &mut columns[place..], digits, digit);
                    add_multiple(backend, columns, wrapped, -digit);
                }
            }
        }
    }
}

pub struct Padded<'a> {
    backend: Backend,
    modulus: &'a BigUint,
    /// -1/n modulo R.
    inverse: BigUint,
    width: u32,
    layout: Layout,
    long: Convolution,
    short: Convolution,
    modulus_digits: Vec<f64>,
    by_modulus: Constant,
    by_inverse: Constant,
    product: Vec<f64>,
    quotient: Vec<f64>,
    spectra: [Spectrum; 3],
}

/// The width and the number of the digits.
pub fn shape_for(bits: u64) -> (u32, usize) {
    let (width, doubled_length) = transform::padded_shape(2 * (bits + 4), 0);
    (width, doubled_length / 2)
}

impl<'a> Padded<'a> {
    pub fn new(backend: Backend, modulus: &'a BigUint) -> Self {
        let (width, length) = shape_for(modulus.bits());
        let layout = Layout::new(backend, repeat_n(width, length), 1);
        let [long, short] = [2 * length, length].map(|length| Convolution::new(backend, Wrap::Negacyclic, length));
        let inverse = negative_inverse(modulus, u64::from(width) * length as u64);
        let [modulus_digits, mut inverse_digits] = [modulus, &inverse].map(|it| transform::split(it, layout.widths()));
        layout.carry(&mut inverse_digits, layout.digit_bound());
        Self {
            by_modulus: Constant::new(&modulus_digits, &short),
            by_inverse: Constant::new(&inverse_digits, &long),
            product: vec![0.0; 2 * length],
            quotient: vec![0.0; 2 * length],
            spectra: Default::default(),
            backend,
            modulus,
            inverse,
            width,
            layout,
            long,
            short,
            modulus_digits,
        }
    }

    fn radix_bits(&self) -> u64 {
        u64::from(self.width) * self.length() as u64
    }

    /// The digits around the top of the modulus, as one float. Higher ones are zero.
    fn leading(&self, digits: &[f64]) -> f64 {
        let top = (self.modulus.bits() / u64::from(self.width)) as usize;
        let around = &digits[top - 3..digits.len().min(top + 3)];
        around.iter().rfold(0.0, |value, digit| value * f64::from(1u32 << self.width) + digit)
    }
}

impl Scheme for Padded<'_> {
    fn length(&self) -> usize {
        self.layout.length()
    }

    fn encode(&self, value: &BigUint) -> Vec<f64> {
        transform::split(&remainder(&(value << self.radix_bits()), self.modulus), self.layout.widths())
    }

    fn decode(&self, digits: &[f64]) -> BigUint {
        let scaled = residue(&transform::join(digits, self.layout.widths()), self.modulus);
        let quotient = low_bits(&multiply(&scaled, &self.inverse), self.radix_bits());
        (multiply(&quotient, self.modulus) + scaled) >> self.radix_bits()
    }

    fn multiply(&mut self, a: &mut Vec<f64>, b: Option<&[f64]>, factor: f64) -> Option<()> {
        let (backend, length, [own, other, short]) = (self.backend, a.len(), &mut self.spectra);
        self.long.forward(a, own);
        b.into_iter().for_each(|b| self.long.forward(b, other));
        self.long.product(own, b.map(|_| &*other), &mut self.product);
        let largest_product = transform::round_columns(backend, &mut self.product, None)?;
        let (low, high) = self.product.split_at_mut(length);
        high[0] += self.layout.carry(low, largest_product);

        self.by_inverse.times(backend, &self.long, low, own, &mut self.quotient);
        let (quotient, multiple) = self.quotient.split_at_mut(length);
        let largest_quotient = transform::round_columns(backend, quotient, None)?;
        self.layout.carry(quotient, largest_quotient);
        self.by_modulus.times(backend, &self.short, quotient, short, multiple);
        let largest_multiple = transform::round_columns(backend, multiple, None)?;

        backend.vectorised(
            #[inline(always)]
            || {
                for (((result, high), low), multiple) in a.iter_mut().zip(&*high).zip(&*low).zip(&*multiple) {
                    *result = factor * (high - low - multiple);
                }
            },
        );
        let largest = factor * (largest_product + largest_multiple + self.layout.digit_bound());
        self.layout.carry_around(a, largest, -1.0);
        Some(())
    }

    fn reduce(&self, digits: &mut [f64]) {
        let nearest_multiple = (self.leading(digits) / self.leading(&self.modulus_digits)).round();
        add_multiple(self.backend, digits, &self.modulus_digits, -nearest_multiple);
        self.layout.carry_around(digits, self.layout.digit_bound(), -1.0);
    }
}
