//! Bounds on an expression over whole ranges of its variables.

use super::tree::{Expression, Operation};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// Far more than the rounding of any one step.
const MARGIN: f64 = 1e-12;

/// The lower bound is never +infinity, nor the upper -infinity.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub least: f64,
    pub most: f64,
}

impl Bounds {
    /// Bounds that contain all the values, with a margin for rounding. `None` if a value is NaN.
    fn around(values: &[f64]) -> Option<Self> {
        let least = values.iter().copied().fold(f64::MAX, f64::min);
        let most = values.iter().copied().fold(f64::MIN, f64::max);
        let is_known = !values.iter().any(|value| value.is_nan());
        is_known.then(|| Self { least: least - least.abs() * MARGIN, most: most + most.abs() * MARGIN })
    }

    pub fn between(first: &BigInt, last: &BigInt) -> Self {
        let ends = [first, last].map(|end| end.to_f64().expect("a huge integer becomes infinity"));
        Self::around(&ends).expect("an integer is a number")
    }

    /// Bounds the result of an operation whose extremes occur at the extremes of its operands.
    fn combine(self, other: Self, operation: fn(f64, f64) -> f64) -> Option<Self> {
        let corners = [self.least, self.most].map(|a| [other.least, other.most].map(|b| operation(a, b)));
        Self::around(corners.as_flattened())
    }
}

impl Expression {
    /// `None` if there is a call, or if an exponent, its base, an index or a divisor may be negative.
    pub fn bounds(&self, variables: &[Bounds]) -> Option<Bounds> {
        let natural = |part: &Self| part.bounds(variables).filter(|bounds| bounds.least >= 0.0);
        match self {
            Self::Integer(value) => Some(Bounds::between(value, value)),
            Self::Digits { .. } => self.value_if_small().ok()?.map(|value| Bounds::between(&value, &value)),
            Self::Variable(index) => variables.get(*index).copied(),
            Self::Negative(inner) => inner.bounds(variables).map(|it| Bounds { least: -it.most, most: -it.least }),
            Self::Sum(terms) => terms[1..].iter().try_fold(terms[0].bounds(variables)?, |sum, term| {
                let term = term.bounds(variables)?;
                Bounds::around(&[sum.least + term.least, sum.most + term.most])
            }),
            Self::Product(factors) => {
                factors[1..].iter().try_fold(factors[0].1.bounds(variables)?, |product, (operation, factor)| {
                    match operation {
                        Operation::Multiply => product.combine(factor.bounds(variables)?, |a, b| a * b),
                        Operation::Divide => {
                            product.combine(natural(factor).filter(|it| it.least > 0.0)?, |a, b| a / b)
                        }
                    }
                })
            }
            Self::Power { base, exponent } => natural(base)?.combine(natural(exponent)?, f64::powf),
            Self::Term { sequence, index } => {
                let least = sequence.log2_of_term(natural(index)?.least).exp2();
                Bounds::around(&[(least / 2.0 - 1.0).max(0.0), f64::INFINITY])
            }
            Self::Call { .. } | Self::Index(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expression::parse_template;

    #[test]
    fn every_value_lies_within_the_bounds() {
        let forms =
            "3*2^$a+1 ($a^2-100)*(7-$a) 10^30+$a-10^30 (10^$a-1)/9 $a!-1 $a!9 $a#+1 fib($a) L($a) R($a) M($a) $a^$a";
        for form in forms.split(' ').map(|text| parse_template(text).unwrap()) {
            for (first, last) in [(0, 0), (0, 9), (1, 2), (5, 30), (200, 210), (1100, 1101)] {
                let Some(bounds) = form.bounds(&[Bounds::between(&first.into(), &last.into())]) else { continue };
                for value in (first..=last).map(|a| form.with_values(&[Expression::integer(a)]).value().unwrap()) {
                    assert!((bounds.least..=bounds.most).contains(&value.to_f64().unwrap()), "{form:?} {first}");
                }
            }
        }
        let proth = parse_template("3*2^$a+1").unwrap();
        assert!(proth.bounds(&[Bounds::between(&20.into(), &99_999.into())]).unwrap().least > 3e6);
    }
}
