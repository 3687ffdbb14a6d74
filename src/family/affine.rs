//! Writes a form on a line as A X + C, where only X changes from one step i to the next.

use super::modular::folded;
use crate::expression::{Expression, Operation, Sequence};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// `first` + `step` i, for an exponent or an index. The step is positive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Counter {
    pub first: u64,
    pub step: u64,
}

impl Counter {
    pub fn of(expression: &Expression) -> Option<Self> {
        let [first, step] = linear(expression)?.map(|value| value.to_u32().map(u64::from));
        Some(Self { first: first?, step: step.filter(|&step| step > 0)? })
    }

    pub fn at(self, steps: u64) -> u64 {
        self.first.saturating_add(self.step.saturating_mul(steps))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Varying {
    /// i itself.
    Steps,
    Power {
        base: Expression,
        exponent: Counter,
    },
    /// A factorial of any step, or a primorial.
    Product {
        sequence: Sequence,
        index: Counter,
    },
    /// (`first` + `step` i)^2^`squarings`.
    FermatBase {
        first: BigInt,
        step: BigInt,
        squarings: u32,
    },
}

pub struct Affine {
    pub scale: Expression,
    pub varying: Varying,
    pub offset: Expression,
}

/// The value at i = 0 and the step, if these are short integers.
pub fn linear(expression: &Expression) -> Option<[BigInt; 2]> {
    let Affine { scale, offset, .. } = Affine::unfolded(expression).filter(|it| it.varying == Varying::Steps)?;
    Some([offset.value_if_small().ok()??, scale.value_if_small().ok()??])
}

impl Affine {
    /// `None` also if the expression is constant.
    pub fn of(expression: &Expression) -> Option<Self> {
        Some(Self::unfolded(expression)?.map(|part| folded(&part)))
    }

    fn alone(varying: Varying) -> Self {
        Self { scale: Expression::integer(1), varying, offset: Expression::integer(0) }
    }

    /// Applies a linear operation to both the scale and the offset.
    fn map(self, change: impl Fn(Expression) -> Expression) -> Self {
        Self { scale: change(self.scale), varying: self.varying, offset: change(self.offset) }
    }

    fn unfolded(expression: &Expression) -> Option<Self> {
        match expression {
            Expression::Variable(_) => Some(Self::alone(Varying::Steps)),
            Expression::Negative(inner) => Some(Self::unfolded(inner)?.map(Expression::negated)),
            Expression::Sum(terms) => Self::of_sum(terms),
            Expression::Product(factors) => {
                let mut places = (0..factors.len()).filter(|&place| factors[place].1.has_variable());
                let place = places
                    .next()
                    .filter(|&place| factors[place].0 == Operation::Multiply && places.next().is_none())?;
                let in_place = |part: Expression| {
                    let mut factors = factors.clone();
                    factors[place].1 = part;
                    Expression::Product(factors)
                };
                Some(Self::unfolded(&factors[place].1)?.map(in_place))
            }
            Expression::Power { base, exponent } if !base.has_variable() => {
                Some(Self::alone(Varying::Power { base: folded(base), exponent: Counter::of(exponent)? }))
            }
            Expression::Power { base, exponent } => {
                let exponent = exponent.to_word().filter(|&exponent| exponent > 1 && exponent.is_power_of_two())?;
                let [first, step] = linear(base)?;
                Some(Self::alone(Varying::FermatBase { first, step, squarings: exponent.ilog2() }))
            }
            Expression::Term { sequence: sequence @ (Sequence::Factorial { .. } | Sequence::Primorial), index } => {
                Some(Self::alone(Varying::Product { sequence: *sequence, index: Counter::of(index)? }))
            }
            Expression::Term { .. } => Self::unfolded(&as_power(expression)?),
            Expression::Integer(_) | Expression::Digits { .. } | Expression::Index(_) | Expression::Call { .. } => None,
        }
    }

    fn of_sum(terms: &[Expression]) -> Option<Self> {
        let (changing, constant): (Vec<&Expression>, _) = terms.iter().partition(|term| term.has_variable());
        let parts: Vec<Self> = changing.into_iter().map(Self::unfolded).collect::<Option<_>>()?;
        let varying = parts
            .first()
            .map(|first| first.varying.clone())
            .filter(|first| parts.iter().all(|part| part.varying == *first))?;
        let (scales, mut offsets): (Vec<_>, Vec<_>) = parts.into_iter().map(|part| (part.scale, part.offset)).unzip();
        offsets.extend(constant.into_iter().cloned());
        Some(Self { scale: Expression::Sum(scales), varying, offset: Expression::Sum(offsets) })
    }
}

/// A Mersenne number or a repunit, written out.
pub fn as_power(expression: &Expression) -> Option<Expression> {
    let Expression::Term { sequence, index } = expression else { return None };
    let less_one =
        |base: u32| Expression::Sum(vec![Expression::integer(base).raised_to(*index.clone()), Expression::integer(-1)]);
    match sequence {
        Sequence::Mersenne => Some(less_one(2)),
        Sequence::Repunit => Some(Expression::Product(vec![
            (Operation::Multiply, less_one(10)),
            (Operation::Divide, Expression::integer(9)),
        ])),
        _ => None,
    }
}
