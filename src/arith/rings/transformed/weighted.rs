//! k b^n + c with a small k and c, by one weighted transform that also reduces. Each product
//! comes out k times too large, so an element holds its value over k.

use super::radix;
use super::scheme::{Scheme, over_k, sum_into};
use crate::arith::cpu::backend::Backend;
use crate::arith::transform::{Buffer, Convolution, Extras, Layout, Multiplier, Team};
use num_bigint::{BigInt, BigUint};
use std::borrow::Cow;

pub struct Weighted<'a> {
    backend: Backend,
    /// The value of the form.
    modulus: Cow<'a, BigUint>,
    convolution: Convolution,
    buffer: Buffer,
    other: Buffer,
}

impl<'a> Weighted<'a> {
    pub fn new(backend: Backend, modulus: Cow<'a, BigUint>, layout: Layout) -> Self {
        let convolution = Convolution::new(backend, layout);
        Self { backend, modulus, buffer: convolution.buffer(), other: convolution.buffer(), convolution }
    }
}

impl Scheme for Weighted<'_> {
    fn layout(&self) -> &Layout {
        &self.convolution.carrier.layout
    }

    fn modulus_share(&self) -> f64 {
        1.0
    }

    fn encode(&self, value: &BigUint) -> Vec<i32> {
        radix::split(self.layout(), over_k(value, &self.layout().modulus.k.into(), &self.modulus))
    }

    fn decode(&self, digits: &[i32]) -> BigInt {
        radix::join(self.layout(), digits) * self.layout().modulus.k
    }

    fn add(&mut self, a: &mut [i32], b: &[i32], sign: f64) {
        let columns = &mut self.buffer.floats_mut()[..a.len()];
        sum_into(self.backend, columns, (a, 1.0), (b, sign));
        self.convolution.carrier.carry_integers(columns, &Extras::NONE, a);
    }

    fn multiply(
        &mut self,
        team: &Team,
        a: &[i32],
        b: Option<&[i32]>,
        extras: &Extras,
        result: &mut [i32],
    ) -> Option<()> {
        let Self { convolution, buffer, other, .. } = self;
        if let Some(b) = b {
            convolution.load(team, b, other);
            convolution.make_spectrum(team, other);
        }
        convolution.load(team, a, buffer);
        convolution.multiply(team, buffer, b.map_or(Multiplier::Itself, |_| Multiplier::Spectrum(other)));
        convolution.carry_out(team, buffer, extras, result).map(drop)
    }

    /// The squares between the first and the last never leave the buffer.
    fn square_repeatedly(
        &mut self,
        team: &Team,
        a: &[i32],
        factors: &[u8],
        mut extras: Extras,
        result: &mut Vec<i32>,
    ) -> Option<()> {
        let Self { convolution, buffer, .. } = self;
        convolution.load(team, a, buffer);
        for (done, &factor) in (1..).zip(factors) {
            extras.factor = factor;
            convolution.multiply(team, buffer, Multiplier::Itself);
            match done < factors.len() {
                true => convolution.carry_on(team, buffer, &extras)?,
                false => convolution.carry_out(team, buffer, &extras, result)?,
            };
        }
        Some(())
    }
}
