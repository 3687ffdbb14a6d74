//! Real convolutions of even length, each on a complex transform of half that length.

use crate::arith::cpu::backend::Backend;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlannerAvx, FftPlannerScalar};
use std::cell::RefCell;
use std::f64::consts::PI;
use std::sync::Arc;

pub type Spectrum = Vec<Complex64>;

/// What becomes of a column that passes the end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wrap {
    /// It is added at the start. Neighbouring digits share a complex value.
    Cyclic,
    /// It is subtracted there. Digits half a length apart share a value, which reduces modulo
    /// x^(length/2) - i, and a twist by the roots of i makes that cyclic.
    Negacyclic,
}

/// One plan serves both directions, since the inverse is the transform between two conjugations.
/// So a product of spectra is left conjugated, and scaled.
pub struct Convolution {
    backend: Backend,
    wrap: Wrap,
    fft: Arc<dyn Fft<f64>>,
    /// The twist, or in the cyclic case (1 + w^k)/4 for the first half of the roots of unity w^k.
    factors: Spectrum,
    scratch: RefCell<Spectrum>,
}

impl Convolution {
    pub fn new(backend: Backend, wrap: Wrap, length: usize) -> Self {
        let points = length / 2;
        let fft = match backend.avx2.and_then(|_| FftPlannerAvx::new().ok()) {
            Some(mut planner) => planner.plan_fft_forward(points),
            None => FftPlannerScalar::new().plan_fft_forward(points),
        };
        let turn = |half_turns: f64, index: usize| Complex64::cis(half_turns * PI * index as f64 / points as f64);
        let factors = match wrap {
            Wrap::Cyclic => (0..points / 2).map(|index| (turn(-2.0, index) + 1.0) / 4.0).collect(),
            Wrap::Negacyclic => (0..points).map(|index| turn(0.5, index)).collect(),
        };
        let scratch = RefCell::new(vec![Complex64::ZERO; fft.get_inplace_scratch_len()]);
        Self { backend, wrap, fft, factors, scratch }
    }

    pub fn length(&self) -> usize {
        2 * self.fft.len()
    }

    pub fn spectrum_of(&self, digits: &[f64]) -> Spectrum {
        let mut spectrum = Spectrum::new();
        self.forward(digits, &mut spectrum);
        spectrum
    }

    /// In the negacyclic case, the digits may stop short of the length.
    pub fn forward(&self, digits: &[f64], spectrum: &mut Spectrum) {
        spectrum.resize(self.fft.len(), Complex64::ZERO);
        self.backend.vectorised(
            #[inline(always)]
            || match self.wrap {
                Wrap::Cyclic => {
                    for (point, &[even, odd]) in spectrum.iter_mut().zip(digits.as_chunks().0) {
                        *point = Complex64::new(even, odd);
                    }
                }
                Wrap::Negacyclic => {
                    let (low, high) = digits.split_at(digits.len().min(spectrum.len()));
                    for (((point, twist), &low), &high) in spectrum.iter_mut().zip(&self.factors).zip(low).zip(high) {
                        *point = Complex64::new(low, high) * twist;
                    }
                    let both = high.len();
                    for ((point, twist), low) in
                        spectrum[both..].iter_mut().zip(&self.factors[both..]).zip(&low[both..])
                    {
                        *point = twist * low;
                    }
                    spectrum[low.len()..].fill(Complex64::ZERO);
                }
            },
        );
        self.fft.process_with_scratch(spectrum, &mut self.scratch.borrow_mut());
    }

    /// The columns of the product with `other`, or of the square. The spectrum is used up.
    pub fn product(&self, spectrum: &mut [Complex64], other: Option<&Spectrum>, columns: &mut [f64]) {
        self.backend.vectorised(
            #[inline(always)]
            || match other.map(|other| &other[..spectrum.len()]) {
                Some(other) => self.multiply(spectrum, |index, _| other[index]),
                None => self.multiply(spectrum, |_, own| own),
            },
        );
        self.fft.process_with_scratch(spectrum, &mut self.scratch.borrow_mut());
        self.backend.vectorised(
            #[inline(always)]
            || match self.wrap {
                Wrap::Cyclic => {
                    for (pair, point) in columns.as_chunks_mut().0.iter_mut().zip(&*spectrum) {
                        *pair = [point.re, -point.im];
                    }
                }
                Wrap::Negacyclic => {
                    let (low, high) = columns.split_at_mut(spectrum.len());
                    for (((low, high), point), twist) in low.iter_mut().zip(high).zip(&*spectrum).zip(&self.factors) {
                        let untwisted = point * twist;
                        (*low, *high) = (untwisted.re, -untwisted.im);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn multiply(&self, spectrum: &mut [Complex64], other: impl Fn(usize, Complex64) -> Complex64) {
        let (points, scale) = (spectrum.len(), 1.0 / spectrum.len() as f64);
        let finish = |product: Complex64| product.conj() * scale;
        if self.wrap == Wrap::Negacyclic {
            for (index, point) in spectrum.iter_mut().enumerate() {
                *point = finish(*point * other(index, *point));
            }
            return;
        }
        // With E and O for the even and the odd digits, a point is Z = E + i O, and the product has
        // Z Z' + (1 + w^k) O O'. As E and O come from real digits, 2 i O is Z(k) - conj Z(-k).
        let (low, high) = spectrum.split_at_mut(points / 2);
        let (first, middle) = (other(0, low[0]), other(points / 2, high[0]));
        (low[0], high[0]) = (finish(low[0] * first + 2.0 * low[0].im * first.im), finish(high[0] * middle));
        let factors = &self.factors[..points / 2];
        for index in 1..points / 2 {
            let (up, down) = (low[index], high[points / 2 - index]);
            let (other_up, other_down) = (other(index, up), other(points - index, down));
            let correction = (up - down.conj()) * (other_up - other_down.conj()) * factors[index];
            low[index] = finish(up * other_up - correction);
            high[points / 2 - index] = finish(down * other_down - correction.conj());
        }
    }
}
