//! k b^n + c, by one transform whose carries also reduce. It is weighted if k and c are small, and padded
//! otherwise. Each product comes out k times too large, so an element holds its value over k.

use super::radix;
use super::scheme::{Operands, Scheme, Spectra};
use crate::arith::integer::natural::residue;
use crate::arith::rings::ring::Factors;
use crate::arith::transform::{Carrier, Convolution, Extras, Layout, Packing, Product, Rounding, Team, Workspace};
use num_bigint::{BigInt, BigUint};
use std::borrow::Cow;

pub struct Special<'a> {
    /// The value of each form.
    moduli: Vec<Cow<'a, BigUint>>,
    convolution: Convolution,
    workspace: Workspace,
}

impl<'a> Special<'a> {
    pub fn new(packing: Packing, moduli: Vec<Cow<'a, BigUint>>, layouts: Vec<Layout>, rounding: Rounding) -> Self {
        let convolution = Convolution::new(packing, layouts, rounding);
        Self { moduli, workspace: convolution.new_workspace(), convolution }
    }
}

/// `value`/`k` modulo `modulus`, which must be coprime to `k`.
fn over_k(value: &BigUint, k: &BigUint, modulus: &BigUint) -> BigUint {
    let inverse = (modulus % k).modinv(k).expect("the form was checked");
    let multiple = residue(&-BigInt::from(value % k * inverse), k);
    (modulus * multiple + value) / k
}

impl Scheme for Special<'_> {
    fn carrier(&self) -> &Carrier {
        self.convolution.carrier()
    }

    fn modulus_share(&self, number: usize) -> f64 {
        self.carrier().layouts()[number].modulus_share()
    }

    fn encode(&self, number: usize, value: &BigUint) -> Vec<i32> {
        let layout = &self.carrier().layouts()[number];
        radix::split(layout, over_k(value, &layout.modulus().k.into(), &self.moduli[number]))
    }

    fn decode(&self, number: usize, digits: &[i32]) -> BigInt {
        let layout = &self.carrier().layouts()[number];
        radix::join(layout, digits) * layout.modulus().k
    }

    fn add(&self, a: &mut [i32], b: &[i32], sign: f64) {
        self.carrier().add_multiple(a, b, [sign; _]);
    }

    fn new_spectra(&self) -> Spectra {
        vec![self.convolution.new_spectrum()]
    }

    fn transform(&self, team: &Team, digits: &[i32], spectra: &mut Spectra) {
        self.convolution.load_spectrum(team, digits, &mut spectra[0]);
    }

    fn multiply(&mut self, team: &Team, operands: Operands, extras: &Extras, result: &mut [i32]) -> Option<f64> {
        let Self { convolution, workspace, .. } = self;
        let (digits, product) = match operands {
            Operands::Square(a) => (Some(a), Product::Square),
            Operands::OneTransformed(a, b) => (Some(a), Product::Times(&b[0])),
            Operands::BothTransformed([a, b]) => (None, Product::Of([&a[0], &b[0]])),
        };
        if let Some(digits) = digits {
            convolution.load(team, digits, workspace);
        }
        convolution.multiply_into(team, workspace, product, extras, result)
    }

    /// The squares between the first and the last never leave the workspace.
    fn square_repeatedly(
        &mut self,
        team: &Team,
        a: &[i32],
        (factors, measuring_gap): (&[Factors], usize),
        mut extras: Extras,
        result: &mut Vec<i32>,
    ) -> Option<f64> {
        let Self { convolution, workspace, .. } = self;
        convolution.load(team, a, workspace);
        let mut error = 0.0f64;
        for (left, &factors) in (0..factors.len()).rev().zip(factors) {
            (extras.factors, extras.measures_rounding) = (factors, left % measuring_gap == 0);
            error = error.max(match left {
                0 => convolution.multiply_into(team, workspace, Product::Square, &extras, result)?,
                _ => convolution.multiply(team, workspace, Product::Square, &extras)?,
            });
        }
        Some(error)
    }
}
