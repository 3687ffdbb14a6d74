//! The modular function j at the root of a quadratic form, in fixed-point complex arithmetic.

use num_bigint::{BigInt, BigUint};
use num_traits::Zero;

/// Both parts are scaled by 2^`Precision::bits`.
#[derive(Clone)]
pub struct Complex {
    pub re: BigInt,
    pub im: BigInt,
}

pub struct Precision {
    pub bits: u64,
    pi: BigInt,
}

impl Precision {
    /// Values of j come out right to about `significant` bits.
    pub fn new(significant: u64) -> Self {
        // Each squaring in `exp` doubles the relative error.
        let bits = significant + 2 * significant.isqrt() + 64;
        let arctan_of_inverse = |x: u32| -> BigInt {
            let powers = std::iter::successors(Some((BigInt::ONE << bits) / x), |power| Some(-(power / (x * x))));
            powers.take_while(|power| !power.is_zero()).zip((1u32..).step_by(2)).map(|(power, odd)| power / odd).sum()
        };
        Self { bits, pi: arctan_of_inverse(5) * 16 - arctan_of_inverse(239) * 4 }
    }

    pub fn one(&self) -> BigInt {
        BigInt::ONE << self.bits
    }

    pub fn square_root(&self, value: u64) -> BigInt {
        (BigUint::from(value) << (2 * self.bits)).sqrt().into()
    }

    fn product(&self, a: &Complex, b: &Complex) -> Complex {
        Complex { re: (&a.re * &b.re - &a.im * &b.im) >> self.bits, im: (&a.re * &b.im + &a.im * &b.re) >> self.bits }
    }

    fn square(&self, a: &Complex) -> Complex {
        Complex { re: ((&a.re + &a.im) * (&a.re - &a.im)) >> self.bits, im: (&a.re * &a.im) >> (self.bits - 1) }
    }

    fn cube(&self, a: &Complex) -> Complex {
        self.product(&self.square(a), a)
    }

    fn inverse(&self, a: &Complex) -> Complex {
        let norm = (&a.re * &a.re + &a.im * &a.im) >> self.bits;
        Complex { re: (&a.re << self.bits) / &norm, im: -(&a.im << self.bits) / norm }
    }

    /// Halves the argument until its series is short, then squares as often.
    fn exp(&self, z: &Complex) -> Complex {
        let halvings = z.re.bits().max(z.im.bits()).saturating_sub(self.bits) + self.bits.isqrt();
        let small = Complex { re: &z.re >> halvings, im: &z.im >> halvings };
        let mut sum = Complex { re: self.one(), im: BigInt::ZERO };
        let mut term = small.clone();
        let mut index = 1u32;
        while !is_negligible(&term) {
            (sum.re, sum.im, index) = (sum.re + &term.re, sum.im + &term.im, index + 1);
            let next = self.product(&term, &small);
            term = Complex { re: next.re / index, im: next.im / index };
        }
        (0..halvings).fold(sum, |value, _| self.square(&value))
    }

    /// The product of all 1 - q^k, by Euler's pentagonal series 1 - q - q^2 + q^5 + q^7 - ...
    fn euler_function(&self, q: &Complex) -> Complex {
        let q_squared = self.square(q);
        let mut sum = Complex { re: self.one(), im: BigInt::ZERO };
        // At round k: q^(k (3k - 1)/2), q^k and q^(2k + 1).
        let mut term = q.clone();
        let mut short_gap = q.clone();
        let mut long_gap = self.product(q, &q_squared);
        let mut sign = -1;
        while !is_negligible(&term) {
            let partner = self.product(&term, &short_gap);
            (sum.re, sum.im) = (sum.re + (term.re + &partner.re) * sign, sum.im + (term.im + &partner.im) * sign);
            (term, sign) = (self.product(&partner, &long_gap), -sign);
            (short_gap, long_gap) = (self.product(&short_gap, q), self.product(&long_gap, &q_squared));
        }
        sum
    }

    /// j((-b + sqrt(D))/2a), as (256 q u + 1)^3/(q u), where q u = Delta(2 tau)/Delta(tau).
    pub fn j(&self, a: i64, b: i64, root_of_size: &BigInt) -> Complex {
        let inverse_q = self.exp(&Complex { re: ((&self.pi * root_of_size) >> self.bits) / a, im: &self.pi * b / a });
        let q = self.inverse(&inverse_q);
        let ratio = self.product(&self.euler_function(&self.square(&q)), &self.inverse(&self.euler_function(&q)));
        let u = self.cube(&(0..3).fold(ratio, |value, _| self.square(&value)));
        let qu = self.product(&q, &u);
        let numerator = self.cube(&Complex { re: (qu.re << 8) + self.one(), im: qu.im << 8 });
        self.product(&self.product(&numerator, &self.inverse(&u)), &inverse_q)
    }
}

fn is_negligible(z: &Complex) -> bool {
    z.re.bits() <= 2 && z.im.bits() <= 2
}
