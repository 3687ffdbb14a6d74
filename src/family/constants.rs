//! Evaluates the constant parts of a form once, so that neither the sieve nor each candidate has to.

use crate::candidate::Form;
use crate::expression::{Expression, Sequence};
use num_bigint::BigInt;

/// Gives the value of an expression with no variable, unless it has none or takes too long.
pub type Evaluate<'a> = &'a dyn Fn(&Expression) -> Option<BigInt>;

/// Constant calls, exponents and indices become integers. Powers and products stay as they are written, because they
/// show the form of a candidate, and a sieve takes them as quickly as their values.
pub fn with_constants_evaluated(form: &Expression, evaluate: Evaluate) -> Expression {
    let within = |part: &Expression| with_constants_evaluated(part, evaluate);
    let whole = |part: &Expression| {
        let is_constant = !part.has_variable() && !matches!(part, Expression::Integer(_));
        is_constant.then(|| evaluate(part)).flatten().map(Expression::Integer)
    };
    match form {
        Expression::Call { .. } | Expression::Digits { .. } => match form.form() {
            // The call R(n) has a form too.
            Some(Form::Power(power)) => {
                Expression::Term { sequence: Sequence::Repunit, index: Expression::integer(power.n).into() }
            }
            _ => whole(form).unwrap_or_else(|| form.with_parts(within)),
        },
        Expression::Power { base, exponent } => {
            within(base).raised_to(whole(exponent).unwrap_or_else(|| within(exponent)))
        }
        Expression::Term { .. } => form.with_parts(|index| whole(index).unwrap_or_else(|| within(index))),
        _ => form.with_parts(within),
    }
}
