//! An expression modulo many primes at once.

use crate::arith::integer::residues::{Lanes, Residues, SieveModuli};
use crate::arith::integer::small_primes;
use crate::expression::{Expression, Operation, Sequence, factorial_factors};
use num_traits::ToPrimitive;

/// No term with a larger index is within the limit on size.
const LAST_INDEX: u64 = 1 << 32;

/// With its short constant parts, and its calls, replaced by their values.
pub fn folded(expression: &Expression) -> Expression {
    let value = match expression {
        Expression::Integer(_) => None,
        _ if expression.has_variable() => None,
        Expression::Call { .. } | Expression::Digits { .. } => expression.value_if_small().ok().flatten(),
        _ => expression.value_if_tiny(),
    };
    value.map_or_else(|| expression.with_parts(folded), Expression::Integer)
}

fn word(expression: &Expression) -> Option<u64> {
    if let Expression::Integer(value) = expression { value.to_u64() } else { None }
}

/// About the products that [`Evaluator::value`] takes. `None` if it cannot take the expression.
pub fn products(expression: &Expression) -> Option<f64> {
    const OF_INVERSE: f64 = 50.0;
    let of_power = |exponent: u64| 1.5 * f64::from(exponent.max(1).ilog2());
    let own = match expression {
        Expression::Integer(value) => value.bits() as f64 / 16.0,
        Expression::Digits { .. } | Expression::Variable(_) | Expression::Index(_) | Expression::Call { .. } => {
            return None;
        }
        Expression::Negative(inner) => products(inner)?,
        Expression::Sum(terms) => terms.iter().map(products).sum::<Option<f64>>()?,
        Expression::Product(factors) => {
            let divisions = factors.iter().filter(|(operation, _)| *operation == Operation::Divide).count();
            factors.iter().map(|(_, factor)| products(factor)).sum::<Option<f64>>()? + OF_INVERSE * divisions as f64
        }
        Expression::Power { base, exponent } => products(base)? + of_power(word(exponent)?),
        Expression::Term { sequence, index } => {
            let index = word(index).filter(|&index| index <= LAST_INDEX)?;
            match sequence {
                Sequence::Factorial { step } => (index / step) as f64,
                Sequence::Primorial | Sequence::Fermat => index as f64,
                Sequence::Fibonacci | Sequence::Lucas => 6.0 * of_power(index),
                Sequence::Mersenne => of_power(index),
                Sequence::Repunit => of_power(index) + OF_INVERSE,
            }
        }
    };
    Some(own + 2.0)
}

pub struct Evaluator<'a> {
    pub moduli: &'a SieveModuli,
    /// The lanes whose prime has divided no divisor so far. The values in the others mean nothing.
    pub valid: Lanes,
}

impl<'a> Evaluator<'a> {
    pub fn new(moduli: &'a SieveModuli) -> Self {
        Self { moduli, valid: moduli.used }
    }

    /// For an expression that [`products`] accepts.
    pub fn value(&mut self, expression: &Expression) -> Residues {
        let moduli = self.moduli;
        let word = |part| word(part).expect("its products were counted");
        match expression {
            Expression::Integer(value) => moduli.of_integer(value),
            Expression::Negative(inner) => moduli.negative(&self.value(inner)),
            Expression::Sum(terms) => {
                terms[1..].iter().fold(self.value(&terms[0]), |sum, term| moduli.sum(&sum, &self.value(term)))
            }
            Expression::Product(factors) => {
                factors[1..].iter().fold(self.value(&factors[0].1), |product, (operation, factor)| {
                    let factor = self.value(factor);
                    match operation {
                        Operation::Multiply => moduli.product(&product, &factor),
                        Operation::Divide => self.quotient(&product, &factor),
                    }
                })
            }
            Expression::Power { base, exponent } => moduli.power(&self.value(base), word(exponent)),
            Expression::Term { sequence, index } => self.term(*sequence, word(index)),
            Expression::Digits { .. } | Expression::Variable(_) | Expression::Index(_) | Expression::Call { .. } => {
                unreachable!("its products were counted")
            }
        }
    }

    fn quotient(&mut self, dividend: &Residues, divisor: &Residues) -> Residues {
        self.valid &= !self.moduli.zeros(divisor);
        self.moduli.product(dividend, &self.moduli.inverse(divisor))
    }

    fn term(&mut self, sequence: Sequence, n: u64) -> Residues {
        let moduli = self.moduli;
        let one = moduli.one();
        let less_one = |base: u64| moduli.sum(&moduli.power(&moduli.of_word(base), n), &moduli.negative(&one));
        match sequence {
            Sequence::Factorial { step } => moduli.times_all(&one, factorial_factors(n, step)),
            Sequence::Primorial => moduli.times_all(&one, small_primes::between(2, n)),
            Sequence::Fibonacci => fibonacci_pair(moduli, n)[0],
            Sequence::Lucas => {
                let [this, next] = fibonacci_pair(moduli, n);
                moduli.sum(&moduli.sum(&next, &next), &moduli.negative(&this))
            }
            Sequence::Fermat => moduli.sum(&(0..n).fold(moduli.of_word(2), |power, _| moduli.power(&power, 2)), &one),
            Sequence::Mersenne => less_one(2),
            Sequence::Repunit => self.quotient(&less_one(10), &moduli.of_word(9)),
        }
    }
}

/// F(n) and F(n+1).
fn fibonacci_pair(moduli: &SieveModuli, n: u64) -> [Residues; 2] {
    if n == 0 {
        return [moduli.of_word(0), moduli.one()];
    }
    let [this, next] = fibonacci_pair(moduli, n / 2);
    let even = moduli.product(&this, &moduli.sum(&moduli.sum(&next, &next), &moduli.negative(&this)));
    let odd = moduli.sum(&moduli.power(&this, 2), &moduli.power(&next, 2));
    if n.is_multiple_of(2) { [even, odd] } else { [odd, moduli.sum(&even, &odd)] }
}
