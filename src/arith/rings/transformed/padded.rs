//! k b^n + c with a large k or c, by a whole product that is then folded.
//!
//! With digits of one radix B, the modulus is K B^m + c. A product low + high B^m, times K, is
//! congruent to K low - c high. Its few digits from m up are then divided by K. So an element holds
//! its value over K, and is about half the modulus in size at most.

use super::radix;
use super::scheme::{Scheme, add_multiple, over_k, sum_into};
use crate::arith::cpu::backend::Backend;
use crate::arith::transform::{self, Buffer, Carrier, Convolution, Extras, Layout, Modulus, Multiplier, Team};
use crate::tuning;
use num_bigint::{BigInt, BigUint};
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub of_product: Layout,
    of_element: Layout,
    radix: i64,
    m: usize,
    k: i128,
    c: i64,
}

/// Digits of either sign, lowest first.
fn digits_of(mut value: i128, radix: i64) -> impl Iterator<Item = f64> {
    std::iter::from_fn(move || {
        let rest = value;
        value = (value as f64 / radix as f64).round() as i128;
        // The float is only an estimate for a large value.
        value += ((rest - value * i128::from(radix)) as f64 / radix as f64).round() as i128;
        (rest != 0).then(|| (rest - value * i128::from(radix)) as i64 as f64)
    })
}

impl Shape {
    pub fn of(Modulus { k, base, n, c }: Modulus, lanes: usize) -> Option<Self> {
        let place_bits = (base as f64).log2();
        let shape = |length: usize| {
            let width = (tuning::bits_per_digit(length) / place_bits) as u64;
            let m = n.checked_div(width)? as usize;
            let radix = base.pow(width as u32) as i64;
            let k = i128::from(k) * i128::from(base.pow((n % width) as u32));
            let digits = (m + (4 * k + 16).ilog(radix.into()) as usize + 1).next_multiple_of(8);
            let [of_product, of_element] = [length, digits].map(|length| Layout::uniform(base, width, length));
            Some(Self { of_product, of_element, radix, m, k, c })
        };
        let lengths = transform::lengths(lanes).skip_while(|&length| 12.0 * (length as f64) < n as f64 * place_bits);
        let shape = lengths.map_while(shape).find(|shape| 2 * shape.of_element.length <= shape.of_product.length)?;
        (shape.m >= 48 && shape.of_product.is_usable()).then_some(shape)
    }
}

pub struct Padded<'a> {
    backend: Backend,
    /// The value of the form.
    modulus: Cow<'a, BigUint>,
    shape: Shape,
    k_digits: Vec<f64>,
    c_digits: Vec<f64>,
    convolution: Convolution,
    carrier: Carrier,
    buffer: Buffer,
    other: Buffer,
    product: Vec<i32>,
    columns: Vec<f64>,
}

impl<'a> Padded<'a> {
    pub fn new(backend: Backend, modulus: Cow<'a, BigUint>, shape: Shape) -> Self {
        let convolution = Convolution::new(backend, shape.of_product);
        let c_digits: Vec<f64> = digits_of(shape.c.into(), shape.radix).collect();
        Self {
            backend,
            modulus,
            shape,
            k_digits: digits_of(shape.k, shape.radix).collect(),
            carrier: Carrier::new(backend, shape.of_element),
            buffer: convolution.buffer(),
            other: convolution.buffer(),
            product: vec![0; shape.of_product.length],
            columns: vec![0.0; 2 * shape.of_element.length - shape.m + c_digits.len() + 4],
            c_digits,
            convolution,
        }
    }

    /// Takes a multiple of the modulus from the columns, and carries them.
    fn reduce(&mut self, digits: &mut [i32]) {
        let Shape { radix, m, k, .. } = self.shape;
        let columns = &mut self.columns;
        let mut top = m;
        let mut carry = 0;
        for (index, column) in columns.iter_mut().enumerate().skip(m - 3) {
            let sum = *column as i64 + carry;
            carry = (sum as f64 * (1.0 / radix as f64)) as i64;
            *column = (sum - carry * radix) as f64;
            top = if *column == 0.0 { top } else { index };
        }
        assert_eq!(carry, 0);
        let mut rest = 0i128;
        for index in (m..=top).rev() {
            rest = rest * i128::from(radix) + i128::from(std::mem::take(&mut columns[index]) as i64);
            let quotient = i64::try_from(rest).map_or_else(|_| rest as f64, |rest| rest as f64) / k as f64;
            let quotient = (quotient + 0.5f64.copysign(quotient)) as i64;
            rest -= i128::from(quotient) * k;
            for (column, c_digit) in columns[index - m..].iter_mut().zip(&self.c_digits) {
                *column -= quotient as f64 * c_digit;
            }
        }
        columns[m..].iter_mut().zip(digits_of(rest, radix)).for_each(|(column, digit)| *column = digit);
        self.carrier.carry_integers(columns, &Extras::NONE, digits);
    }
}

impl Scheme for Padded<'_> {
    fn layout(&self) -> &Layout {
        &self.shape.of_element
    }

    fn modulus_share(&self) -> f64 {
        self.shape.k as f64 / (self.shape.radix as f64).powi((self.layout().length - self.shape.m) as i32)
    }

    fn encode(&self, value: &BigUint) -> Vec<i32> {
        radix::split(self.layout(), over_k(value, &self.shape.k.unsigned_abs().into(), &self.modulus))
    }

    fn decode(&self, digits: &[i32]) -> BigInt {
        radix::join(self.layout(), digits) * self.shape.k
    }

    fn add(&mut self, a: &mut [i32], b: &[i32], sign: f64) {
        sum_into(self.backend, &mut self.columns, (a, 1.0), (b, sign));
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
        let Self { backend, convolution, buffer, other, product, columns, .. } = self;
        if let Some(b) = b {
            convolution.load(team, b, other);
            convolution.make_spectrum(team, other);
        }
        convolution.load(team, a, buffer);
        convolution.multiply(team, buffer, b.map_or(Multiplier::Itself, |_| Multiplier::Spectrum(other)));
        convolution.carry_out(team, buffer, &Extras::NONE, product)?;

        let (low, high) = product[..2 * a.len()].split_at(self.shape.m);
        let factor = f64::from(extras.factor);
        sum_into(*backend, columns, (low, factor * self.k_digits[0]), (high, -factor * self.c_digits[0]));
        for (place, digit) in self.k_digits.iter().enumerate().skip(1) {
            add_multiple(*backend, &mut columns[place..], low, factor * digit);
        }
        for (place, digit) in self.c_digits.iter().enumerate().skip(1) {
            add_multiple(*backend, &mut columns[place..], high, -factor * digit);
        }
        add_multiple(*backend, columns, extras.subtrahend().unwrap_or(&[]), -1.0);
        self.reduce(result);
        Some(())
    }
}
