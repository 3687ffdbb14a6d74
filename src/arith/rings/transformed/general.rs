//! Any odd modulus N, by McLaughlin's form of Montgomery's reduction, with no padding.
//!
//! Let R = 2^m - 1 be coprime to N. For a product t, take q = -t/N modulo R, so that R divides
//! t + q N. Modulo Q = 2^m + 1, R is -2. So t + q N modulo Q is -2 (t + q N)/R, which is small enough
//! to be known from that residue, and is -2 t/R modulo N. An element holds its value times -R/2.
//!
//! Source: McLaughlin (2004), New frameworks for Montgomery's modular multiplication method.

use super::radix;
use super::scheme::{Scheme, reduced, sum_into};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::division::remainder;
use crate::arith::integer::product::multiply;
use crate::arith::integer::{euclid, small_primes};
use crate::arith::transform::{Buffer, Carrier, Convolution, Extras, Layout, Modulus, Multiplier, Team, lengths};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, BigUint};

/// With R at least 2^12 N, and |q| at most 0.8 R, elements of up to 14 N have a product of at most
/// 1.7 N. Times 7, or less an element of 12 N, that stays within 14 N and far below Q/2.
const SPARE_BITS: u64 = 13;
/// The last transform adds two products, which costs a quarter of a bit.
const MARGIN: f64 = 0.25;
/// The digits that show which multiple of N is nearest: as many as [`Layout::share_of_range`] reads.
const TOP_DIGITS: usize = 16;

pub struct General<'a> {
    backend: Backend,
    modulus: &'a BigUint,
    modulus_digits: Vec<i32>,
    modulus_share: f64,
    /// The place value of each top digit over N, from the highest down.
    top_places: [f64; TOP_DIGITS],
    /// -R/2 modulo N, and its inverse.
    scale: BigUint,
    inverse_scale: BigUint,
    cyclic: Convolution,
    negacyclic: Convolution,
    /// The spectra of -1/N modulo R, and of N modulo Q.
    negative_inverse: Buffer,
    modulus_spectrum: Buffer,
    modulo_r: [Buffer; 2],
    modulo_q: [Buffer; 3],
}

/// That of Q, with the least m that a modulus of this size allows.
pub fn layout_for(bits: u64, lanes: usize) -> Layout {
    // Narrow digits would need too many rounds of carrying.
    let fewest_bits = 14 * lengths(lanes).next().expect("lengths have no end") as u64;
    let modulus = Modulus { k: 1, base: 2, n: fewest_bits.max(bits + SPARE_BITS), c: 1 };
    Layout::shortest(modulus, lanes, MARGIN).expect("base 2 has a layout at every size")
}

fn top_places(layout: &Layout, modulus_share: f64) -> [f64; TOP_DIGITS] {
    std::array::from_fn(|index| {
        let bits_above = layout.modulus.n - layout.place(layout.length - 1 - index);
        (-(bits_above as f64)).exp2() / modulus_share
    })
}

impl<'a> General<'a> {
    pub fn new(backend: Backend, modulus: &'a BigUint, team: &Team, control: &Control) -> Stoppable<Self> {
        // Every factor of R is 1 modulo a prime m, so it is rare for one to divide N.
        let least = layout_for(modulus.bits(), Carrier::lanes(backend)).modulus.n;
        let mut exponents = (0..).flat_map(|block| small_primes::between(least + 64 * block, least + 64 * block + 63));
        let (m, r, inverse) = loop {
            let m = exponents.next().expect("the primes do not end");
            let r = (BigUint::ONE << m) - 1u32;
            if let Some(inverse) = euclid::inverse(modulus, &r, control)? {
                break (m, r, inverse);
            }
        };
        let layout = layout_for(m - SPARE_BITS, Carrier::lanes(backend));
        let negacyclic = Convolution::new(backend, layout);
        let cyclic = Convolution::new(backend, Layout::new(Modulus { c: -1, ..layout.modulus }, layout.length));
        // N times its inverse is 1 + j R, which is j 2^m less a little. Then -1/R is j modulo N.
        let j = ((multiply(modulus, &inverse) - 1u32) >> m) + 1u32;
        let modulus_digits = radix::split(&layout, modulus.clone());
        let modulus_share = layout.share_of_range(&modulus_digits);
        Ok(Self {
            backend,
            modulus,
            modulus_share,
            top_places: top_places(&layout, modulus_share),
            scale: reduced(BigInt::from((&r + modulus) >> 1) * -1, modulus),
            inverse_scale: (j << 1) % modulus,
            negative_inverse: cyclic.spectrum_of(team, &radix::split(&layout, r - inverse)),
            modulus_spectrum: negacyclic.spectrum_of(team, &modulus_digits),
            modulus_digits,
            modulo_r: [cyclic.buffer(), cyclic.buffer()],
            modulo_q: [negacyclic.buffer(), negacyclic.buffer(), negacyclic.buffer()],
            cyclic,
            negacyclic,
        })
    }

    /// Brings a sum of elements back within 2 N.
    fn reduce(&mut self, digits: &mut [i32]) {
        let terms = digits.iter().rev().zip(&self.top_places).map(|(&digit, place)| f64::from(digit) * place);
        let multiple = terms.sum::<f64>().round();
        if multiple.abs() >= 2.0 {
            let columns = &mut self.modulo_q[0].floats_mut()[..digits.len()];
            sum_into(self.backend, columns, (digits, 1.0), (&self.modulus_digits, -multiple));
            self.negacyclic.carrier.carry_integers(columns, &Extras::NONE, digits);
        }
    }
}

impl Scheme for General<'_> {
    fn layout(&self) -> &Layout {
        &self.negacyclic.carrier.layout
    }

    fn modulus_share(&self) -> f64 {
        self.modulus_share
    }

    fn encode(&self, value: &BigUint) -> Vec<i32> {
        radix::split(self.layout(), remainder(&multiply(value, &self.scale), self.modulus))
    }

    fn decode(&self, digits: &[i32]) -> BigInt {
        let (sign, size) = radix::join(self.layout(), digits).into_parts();
        BigInt::from_biguint(sign, multiply(&size, &self.inverse_scale))
    }

    fn add(&mut self, a: &mut [i32], b: &[i32], sign: f64) {
        let columns = &mut self.modulo_q[0].floats_mut()[..a.len()];
        sum_into(self.backend, columns, (a, 1.0), (b, sign));
        self.negacyclic.carrier.carry_integers(columns, &Extras::NONE, a);
        self.reduce(a);
    }

    fn multiply(
        &mut self,
        team: &Team,
        a: &[i32],
        b: Option<&[i32]>,
        extras: &Extras,
        result: &mut [i32],
    ) -> Option<()> {
        let Self { cyclic, negacyclic, modulo_r: [t, b_modulo_r], modulo_q: [sum, a_modulo_q, b_modulo_q], .. } = self;
        if let Some(b) = b {
            cyclic.load(team, b, b_modulo_r);
            cyclic.make_spectrum(team, b_modulo_r);
            negacyclic.load(team, b, b_modulo_q);
            negacyclic.make_spectrum(team, b_modulo_q);
        }
        cyclic.load(team, a, t);
        cyclic.multiply(team, t, b.map_or(Multiplier::Itself, |_| Multiplier::Spectrum(b_modulo_r)));
        cyclic.carry_on(team, t, &Extras::NONE)?;
        cyclic.multiply(team, t, Multiplier::Spectrum(&self.negative_inverse));
        let q = &mut *result;
        cyclic.carry_out(team, t, &Extras::NONE, q)?;

        negacyclic.load(team, a, a_modulo_q);
        negacyclic.make_spectrum(team, a_modulo_q);
        negacyclic.load(team, q, sum);
        let factors = [&*a_modulo_q, if b.is_some() { &*b_modulo_q } else { &*a_modulo_q }];
        negacyclic.multiply(team, sum, Multiplier::SpectrumPlus(&self.modulus_spectrum, factors));
        negacyclic.carry_out(team, sum, extras, result)?;
        if extras.subtrahend().is_some() {
            self.reduce(result);
        }
        Some(())
    }
}
