//! The weighted transform of Crandall and Fagin, with Percival's extension to k * 2^n +- 1.
//!
//! With L digits, let x be the L-th root of k * 2^n, so that x^L is -1 or 1 and the convolution
//! itself reduces. Digit j stands at bit ceil(j n / L), and its weight is that place value over x^j.
//! A column that wraps comes out divided by k, so all are multiplied by k, and an element holds
//! its value over k.

use super::scheme::{Scheme, add_multiple};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::natural::{Natural, residue};
use crate::arith::transform::{self, Convolution, Layout, Spectrum, Wrap};
use crate::candidate::BaseTwoForm;
use crate::tuning;
use num_bigint::BigUint;

pub struct Weighted<'a> {
    backend: Backend,
    modulus: &'a BigUint,
    k: u64,
    plus: bool,
    layout: Layout,
    convolution: Convolution,
    weights: Vec<f64>,
    /// k over each weight.
    scales: Vec<f64>,
    columns: Vec<f64>,
    spectra: [Spectrum; 2],
}

/// The weights span a factor of k, and the scales another, which makes the digits narrower.
pub fn length_for(k: u64, n: u64) -> usize {
    let holds = |&length: &usize| {
        (tuning::bits_per_digit(length) - tuning::DIGIT_BITS_PER_BIT_OF_K * (k as f64).log2()) * length as f64
            >= n as f64
    };
    transform::lengths().find(holds).expect("lengths have no end")
}

impl<'a> Weighted<'a> {
    pub fn new(backend: Backend, modulus: &'a BigUint, form: &BaseTwoForm) -> Self {
        let (k, n, plus) = (low_word(&form.k), form.n, form.plus);
        let length = length_for(k, n) as u64;
        let place = |digit: u64| (digit * n).div_ceil(length);
        let weight = |digit: u64| {
            let excess = (place(digit) * length - digit * n) as f64 / length as f64;
            excess.exp2() * (k as f64).powf(-(digit as f64) / length as f64)
        };
        let weights: Vec<f64> = (0..length).map(weight).collect();
        Self {
            backend,
            modulus,
            k,
            plus,
            layout: Layout::new(backend, (0..length).map(|digit| (place(digit + 1) - place(digit)) as u32), k),
            convolution: Convolution::new(backend, if plus { Wrap::Negacyclic } else { Wrap::Cyclic }, weights.len()),
            scales: weights.iter().map(|weight| k as f64 / weight).collect(),
            columns: vec![0.0; weights.len()],
            spectra: Default::default(),
            weights,
        }
    }

    fn transform(&mut self, digits: &[f64], spectrum: usize) {
        self.backend.vectorised(
            #[inline(always)]
            || {
                for ((weighted, digit), weight) in self.columns.iter_mut().zip(digits).zip(&self.weights) {
                    *weighted = digit * weight;
                }
            },
        );
        self.convolution.forward(&self.columns, &mut self.spectra[spectrum]);
    }

    /// Leaves the product in the columns, and returns the size of the largest.
    fn convolve(&mut self, a: &[f64], b: Option<&[f64]>) -> Option<f64> {
        self.transform(a, 0);
        b.into_iter().for_each(|b| self.transform(b, 1));
        let [own, other] = &mut self.spectra;
        self.convolution.product(own, b.map(|_| &*other), &mut self.columns);
        transform::round_columns(self.backend, &mut self.columns, Some(&self.scales))
    }

    fn carry(&self, columns: &mut [f64], largest: f64) {
        self.layout.carry_around(columns, largest, if self.plus { -1.0 } else { 1.0 });
    }
}

impl Scheme for Weighted<'_> {
    fn length(&self) -> usize {
        self.layout.length()
    }

    fn encode(&self, value: &BigUint) -> Vec<f64> {
        // The modulus is 1 or -1 modulo k, so this multiple of it makes the division exact.
        let rest = value.rem_word(self.k);
        let multiple = if self.plus { (self.k - rest) % self.k } else { rest };
        let mut digits = transform::split(&((self.modulus * multiple + value) / self.k), self.layout.widths());
        self.reduce(&mut digits);
        digits
    }

    fn decode(&self, digits: &[f64]) -> BigUint {
        residue(&(transform::join(digits, self.layout.widths()) * self.k), self.modulus)
    }

    fn multiply(&mut self, a: &mut Vec<f64>, b: Option<&[f64]>, factor: f64) -> Option<()> {
        let largest = self.convolve(a, b)?;
        if factor == 1.0 {
            std::mem::swap(a, &mut self.columns);
        } else {
            a.fill(0.0);
            add_multiple(self.backend, a, &self.columns, factor);
        }
        self.carry(a, factor * largest);
        Some(())
    }

    fn square_and_subtract(&mut self, backend: Backend, a: &mut Vec<f64>, b: &[f64]) -> Option<()> {
        let largest = self.convolve(a, None)?;
        std::mem::swap(a, &mut self.columns);
        add_multiple(backend, a, b, -1.0);
        self.carry(a, largest + self.layout.digit_bound() * self.k as f64);
        Some(())
    }

    /// Carrying leaves a size of about half the modulus at most.
    fn reduce(&self, digits: &mut [f64]) {
        self.carry(digits, self.layout.digit_bound());
    }
}
