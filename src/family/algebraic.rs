//! Numbers that are x^q + y^q for an odd q, x^q - y^q, or 4 x^4 + y^4, perhaps over a divisor d.
//!
//! Let m be the larger of |y| and |d|. If the number is above 4 (2 m)^q, then both of the algebraic
//! factors are above |d|, so it is composite.

use super::affine::{Counter, as_power};
use crate::arith::integer::elementary::prime_factors;
use crate::expression::{Expression, Operation};
use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

/// The degrees for which a multiplier is tested as a perfect power. Higher degrees are sought only in the exponents.
const SMALL_DEGREES: [u64; 4] = [2, 3, 5, 7];

/// A power whose exponent may grow along a line.
struct Power {
    /// `None` for a base that varies or is long, of which nothing is known.
    base: Option<BigUint>,
    exponent: Counter,
}

#[derive(Default)]
struct Term {
    powers: Vec<Power>,
    is_negative: bool,
}

impl Term {
    fn of(expression: &Expression) -> Self {
        let mut term = Self::default();
        term.include(expression);
        term
    }

    fn include(&mut self, expression: &Expression) {
        const ONCE: Counter = Counter { first: 1, step: 0 };
        match expression {
            Expression::Negative(inner) => {
                self.is_negative ^= true;
                self.include(inner);
            }
            Expression::Integer(value) => {
                self.is_negative ^= value.is_negative();
                self.powers.push(Power { base: Some(value.magnitude().clone()), exponent: ONCE });
            }
            Expression::Product(factors) if factors.iter().all(|(operation, _)| *operation == Operation::Multiply) => {
                factors.iter().for_each(|(_, factor)| self.include(factor));
            }
            Expression::Power { base, exponent } => {
                let counter =
                    exponent.to_word().map(|first| Counter { first, step: 0 }).or_else(|| Counter::of(exponent));
                let base = counter.and_then(|_| base.value_if_tiny()).as_ref().and_then(BigInt::to_biguint);
                self.powers.push(Power { base, exponent: counter.unwrap_or(ONCE) });
            }
            _ => self.powers.push(Power { base: None, exponent: ONCE }),
        }
    }

    /// Whether `multiplier` times the term, without its sign, is a power of this degree after so many steps.
    fn is_power(&self, multiplier: u32, degree: u64, steps: usize) -> bool {
        let mut rest = BigUint::from(multiplier);
        for Power { base, exponent } in &self.powers {
            match (base, exponent.at(steps as u64) % degree) {
                (_, 0) => {}
                (Some(base), _) if *base == BigUint::ONE => {}
                (Some(base), spare @ ..8) => rest *= base.pow(spare as u32),
                _ => return false,
            }
        }
        rest == BigUint::ONE || (degree < rest.bits() && rest.nth_root(degree as u32).pow(degree as u32) == rest)
    }
}

pub struct Binomial {
    terms: [Term; 2],
    /// The sizes in bits of the smaller term, which is constant, and of the divisor.
    constant_log2: f64,
    divisor_log2: f64,
}

/// One way to split a binomial.
#[derive(Clone, Copy, PartialEq)]
pub struct Split {
    /// 4 stands for 4 x^4 + y^4.
    pub degree: u64,
    pub is_difference: bool,
}

impl Split {
    pub fn words(self) -> String {
        match self {
            Self { degree: 4, .. } => "4*x^4+y^4".into(),
            Self { degree, is_difference } => format!("x^{degree}{}y^{degree}", if is_difference { '-' } else { '+' }),
        }
    }
}

impl Binomial {
    /// For one member, or for a line whose steps are `Variable(0)`.
    pub fn of(expression: &Expression) -> Option<Self> {
        match expression {
            Expression::Product(factors) => {
                let mut binomial = Self::of(&factors[0].1)?;
                for (operation, divisor) in &factors[1..] {
                    let divisor = divisor.value_if_small().ok()?.filter(|_| *operation == Operation::Divide)?;
                    binomial.divisor_log2 += divisor.bits() as f64;
                }
                Some(binomial)
            }
            Expression::Sum(terms) => {
                let [first, second] = &terms[..] else { return None };
                let size = |term: &Expression| term.value_if_small().ok().flatten().map(|value| value.bits() as f64);
                // The larger term is not worth evaluating.
                let estimate = |term: &&Expression| term.log2_of_value().unwrap_or(f64::INFINITY);
                let constant_log2 = size(terms.iter().min_by(|a, b| estimate(a).total_cmp(&estimate(b)))?)?;
                let terms = [first, second].map(Term::of);
                Some(Self { terms, constant_log2, divisor_log2: 0.0 })
            }
            _ => Self::of(&as_power(expression)?),
        }
    }

    /// The splits that may apply. Whether a split applies depends only on the step count modulo its degree.
    pub fn splits(&self) -> Vec<Split> {
        let is_difference = self.terms[0].is_negative != self.terms[1].is_negative;
        let exponents = self.terms.iter().flat_map(|term| &term.powers).map(|power| power.exponent);
        let largest = exponents.map(|exponent| exponent.first.max(exponent.step)).filter(|&size| size < 1 << 32).max();
        let large_degrees = prime_factors(largest.unwrap_or(1)).filter(|degree| !SMALL_DEGREES.contains(degree));
        let degrees = SMALL_DEGREES.into_iter().chain(large_degrees);
        degrees
            .map(|degree| Split { degree: if degree == 2 && !is_difference { 4 } else { degree }, is_difference })
            .collect()
    }

    pub fn has_split(&self, split: Split, steps: usize) -> bool {
        let multipliers: &[[u32; 2]] = if split.degree == 4 { &[[4, 1], [1, 4]] } else { &[[1, 1]] };
        let are_powers = |pair: &[u32; 2]| {
            self.terms.iter().zip(pair).all(|(term, &multiplier)| term.is_power(multiplier, split.degree, steps))
        };
        multipliers.iter().any(are_powers)
    }

    /// A member that has the split, and is above 2 to this power, is composite.
    pub fn least_log2(&self, split: Split) -> f64 {
        let degree = split.degree as f64;
        2.0 + degree + self.constant_log2.max(degree * self.divisor_log2)
    }
}

/// For an expression with no variable, whose value has so many bits.
pub fn has_algebraic_factor(member: &Expression, bits: u64) -> bool {
    Binomial::of(member).is_some_and(|binomial| {
        let applies = |split: Split| bits as f64 - 1.0 > binomial.least_log2(split) && binomial.has_split(split, 0);
        binomial.splits().into_iter().any(applies)
    })
}
