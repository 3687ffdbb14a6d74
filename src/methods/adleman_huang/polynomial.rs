//! Polynomials modulo n, where n is below 2^32 and need not be prime.
//!
//! Every division is by a leading coefficient that has been inverted. So whatever comes out is right
//! modulo each prime factor of n, or else a factor comes out.

use arrayvec::ArrayVec;

/// The coefficients from the constant up, with no leading zero.
pub type Polynomial = ArrayVec<u64, 12>;

/// A proper factor of n, which stopped an inversion.
#[derive(Debug, PartialEq)]
pub struct Factor(pub u64);

#[derive(Clone, Copy)]
pub struct Modulo(pub u64);

pub fn polynomial(coefficients: impl IntoIterator<Item = u64>) -> Polynomial {
    let mut polynomial: Polynomial = coefficients.into_iter().collect();
    while polynomial.last() == Some(&0) {
        polynomial.pop();
    }
    polynomial
}

impl Modulo {
    pub fn add(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.add(a, self.0 - b)
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        a * b % self.0
    }

    /// For a value that is not 0.
    pub fn inverse(self, value: u64) -> Result<u64, Factor> {
        let (mut a, mut b) = (self.0 as u32, value as u32);
        let (mut of_a, mut of_b) = (0i64, 1i64);
        while b != 0 {
            (of_a, of_b) = (of_b, of_a - i64::from(a / b) * of_b);
            (a, b) = (b, a % b);
        }
        if a == 1 { Ok(if of_a < 0 { of_a + self.0 as i64 } else { of_a } as u64) } else { Err(Factor(a.into())) }
    }

    fn termwise(self, a: &[u64], b: &[u64], operation: fn(Self, u64, u64) -> u64) -> Polynomial {
        let at = |terms: &[u64], index: usize| terms.get(index).copied().unwrap_or(0);
        polynomial((0..a.len().max(b.len())).map(|index| operation(self, at(a, index), at(b, index))))
    }

    pub fn sum(self, a: &[u64], b: &[u64]) -> Polynomial {
        self.termwise(a, b, Self::add)
    }

    pub fn difference(self, a: &[u64], b: &[u64]) -> Polynomial {
        self.termwise(a, b, Self::sub)
    }

    pub fn product(self, a: &[u64], b: &[u64]) -> Polynomial {
        let mut terms: Polynomial = std::iter::repeat_n(0, (a.len() + b.len()).saturating_sub(1)).collect();
        for (i, &x) in a.iter().enumerate() {
            b.iter().enumerate().for_each(|(j, &y)| terms[i + j] = self.add(terms[i + j], self.mul(x, y)));
        }
        polynomial(terms)
    }

    /// The divisor must not be 0.
    pub fn div_rem(self, dividend: &[u64], divisor: &[u64]) -> Result<(Polynomial, Polynomial), Factor> {
        let degree = divisor.len() - 1;
        let over_leading = self.inverse(divisor[degree])?;
        let mut rest = polynomial(dividend.iter().copied());
        let mut quotient: Polynomial = std::iter::repeat_n(0, rest.len().saturating_sub(degree)).collect();
        for shift in (0..quotient.len()).rev() {
            quotient[shift] = self.mul(rest[shift + degree], over_leading);
            for (index, &term) in divisor.iter().enumerate() {
                rest[shift + index] = self.sub(rest[shift + index], self.mul(quotient[shift], term));
            }
        }
        Ok((quotient, polynomial(rest)))
    }

    /// The monic gcd d of a nonzero `a` and `b`, with s and t such that d = s a + t b.
    pub fn gcd(self, a: &[u64], b: &[u64]) -> Result<[Polynomial; 3], Factor> {
        let mut this = [polynomial(a.iter().copied()), polynomial([1]), polynomial([])];
        let mut next = [polynomial(b.iter().copied()), polynomial([]), polynomial([1])];
        while !next[0].is_empty() {
            let (quotient, _) = self.div_rem(&this[0], &next[0])?;
            let reduced = [0, 1, 2].map(|index| self.difference(&this[index], &self.product(&quotient, &next[index])));
            this = std::mem::replace(&mut next, reduced);
        }
        let over_leading = self.inverse(this[0][this[0].len() - 1])?;
        Ok(this.map(|part| self.product(&part, &[over_leading])))
    }

    pub fn value_at(self, polynomial: &[u64], x: u64) -> u64 {
        polynomial.iter().rfold(0, |value, &term| self.add(self.mul(value, x), term))
    }
}
