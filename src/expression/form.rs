//! Reads the form of a number off its expression.

use super::functions::Function;
use super::sequences::Sequence;
use super::tree::{Expression, Operation};
use crate::arith::integer::roots::log2;
use crate::candidate::{Candidate, Factor, Form, PowerForm};
use num_bigint::BigUint;

impl Expression {
    /// Makes a candidate from this expression's value. The form is attached only above 64 bits, where it helps.
    pub fn candidate(&self, value: BigUint) -> Candidate {
        let candidate = Candidate::new(value);
        match (candidate.bits() > 64).then(|| self.form()).flatten() {
            Some(form) => candidate.with_form(form),
            None => candidate,
        }
    }

    pub fn form(&self) -> Option<Form> {
        let power_form =
            |base, n, c, divisor: u32| Some(Form::Power(PowerForm { k: 1, base, n, c, divisor: divisor.into() }));
        match self {
            Self::Sum(terms) => form_of_sum(terms).or_else(|| form_of_two_powers(terms)),
            Self::Product(factors) => form_of_quotient(factors),
            Self::Term { sequence: Sequence::Mersenne, index } => power_form(2, index.to_word()?, -1, 1),
            Self::Term { sequence: Sequence::Fermat, index } => power_form(2, 1 << index.to_word()?, 1, 1),
            Self::Term { sequence: Sequence::Repunit, index } => power_form(10, index.to_word()?, -1, 9),
            Self::Call { function: Function::Repeated, arguments }
                if arguments.get(1).is_none_or(|it| it.to_word() == Some(1)) =>
            {
                power_form(10, arguments[0].to_word()?, -1, 9)
            }
            Self::Term { sequence: sequence @ (Sequence::Fibonacci | Sequence::Lucas), index } => {
                Some(Form::Fibonacci { index: index.to_word()?, is_lucas: *sequence == Sequence::Lucas })
            }
            _ => None,
        }
    }

    fn to_small_natural(&self) -> Option<BigUint> {
        self.value_if_small().ok()??.try_into().ok()
    }

    /// Appends the factors. Returns `None` if this is not a product of natural numbers that can be separated cheaply.
    fn collect_factors(&self, factors: &mut Vec<Factor>) -> Option<()> {
        let factor = match self {
            Self::Product(parts) if parts.iter().all(|(operation, _)| *operation == Operation::Multiply) => {
                return parts.iter().try_for_each(|(_, part)| part.collect_factors(factors));
            }
            Self::Power { base, exponent } => {
                Factor::Power { base: base.to_small_natural()?, exponent: exponent.to_word()? }
            }
            Self::Term { sequence: Sequence::Factorial { step }, index } => {
                Factor::Factorial { n: index.to_word()?, step: *step }
            }
            Self::Term { sequence: Sequence::Primorial, index } => Factor::Primorial { n: index.to_word()? },
            _ => Factor::Power { base: self.to_small_natural()?, exponent: 1 },
        };
        factors.push(factor);
        Some(())
    }
}

/// One large term, and others that add up to c.
fn form_of_sum(terms: &[Expression]) -> Option<Form> {
    let mut c = 0i64;
    let mut large = None;
    for term in terms {
        match term.value_if_small().ok()?.and_then(|value| i64::try_from(value).ok()) {
            Some(small) => c = c.checked_add(small)?,
            None if large.is_none() => large = Some(term),
            None => return None,
        }
    }
    let mut factors = Vec::new();
    large?.collect_factors(&mut factors)?;
    match power_form(&factors, c) {
        Some(form) => Some(Form::Power(form)),
        None => matches!(c, 1 | -1).then_some(Form::Product { factors, plus: c == 1 }),
    }
}

fn form_of_two_powers(terms: &[Expression]) -> Option<Form> {
    let power = |term: &Expression| match term {
        Expression::Power { base, exponent } => Some((base.to_word()?, exponent.to_word()?)),
        _ => None,
    };
    let (powers, plus) = match terms {
        [first, Expression::Negative(second)] => ([power(first)?, power(second)?], false),
        [first, second] => ([power(first)?, power(second)?], true),
        _ => return None,
    };
    Some(Form::TwoPowers { powers, plus })
}

/// The largest power gives the base, and the other factors must fit a word together.
fn power_form(factors: &[Factor], c: i64) -> Option<PowerForm> {
    let mut powers = Vec::new();
    for factor in factors {
        let Factor::Power { base, exponent } = factor else { return None };
        powers.push((u64::try_from(base).ok()?, *exponent));
    }
    let size = |&(base, exponent): &(u64, u64)| log2(&base) * exponent as f64;
    let (base, _) = *powers.iter().max_by(|a, b| size(a).total_cmp(&size(b)))?;
    let mut form = PowerForm { k: 1, base, n: 0, c, divisor: BigUint::ONE };
    for (other_base, exponent) in powers {
        if other_base == base {
            form.n = form.n.checked_add(exponent)?;
        } else {
            form.k = form.k.checked_mul(other_base.checked_pow(exponent.try_into().ok()?)?)?;
        }
    }
    Some(form)
}

/// A power form, divided by known factors.
fn form_of_quotient(factors: &[(Operation, Expression)]) -> Option<Form> {
    let ((_, dividend), divisors) = factors.split_first()?;
    let Form::Power(mut form) = dividend.form()? else { return None };
    for (operation, divisor) in divisors {
        form.divisor *= divisor.to_small_natural().filter(|_| *operation == Operation::Divide)?;
    }
    Some(Form::Power(form))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expression::parse;

    fn form(text: &str) -> Option<Form> {
        let tree = parse(text).unwrap();
        tree.candidate(tree.value().unwrap().try_into().unwrap()).form().cloned()
    }

    #[test]
    fn a_power_form_is_read_however_it_is_arranged() {
        for (text, k, base, n, c, divisor) in [
            ("2*3^43956+1", 2, 3, 43956, 1, 1u32),
            ("7 - 9 + 5^100*2^3*5", 8, 5, 101, -2, 1),
            ("1e100+267", 1, 10, 100, 267, 1),
            ("(2^42737+1)/3", 1, 2, 42737, 1, 3),
            ("M113/3391/23279", 1, 2, 113, -1, 3391 * 23279),
            ("fermat(7)", 1, 2, 128, 1, 1),
            ("repunit(317)", 1, 10, 317, -1, 9),
            ("R(317)", 1, 10, 317, -1, 9),
        ] {
            assert_eq!(form(text), Some(Form::Power(PowerForm { k, base, n, c, divisor: divisor.into() })), "{text}");
        }
    }

    #[test]
    fn a_product_beside_one_keeps_its_factors() {
        let power = |base: u32, exponent| Factor::Power { base: base.into(), exponent };
        for (text, factors, plus, free_to) in [
            ("27!+1", vec![Factor::Factorial { n: 27, step: 1 }], true, 27),
            ("61!!-1", vec![Factor::Factorial { n: 61, step: 2 }], false, 1),
            ("3*379#-1", vec![power(3, 1), Factor::Primorial { n: 379 }], false, 379),
            ("3^100*5^100+1", vec![power(3, 100), power(5, 100)], true, 1),
        ] {
            assert_eq!(form(text), Some(Form::Product { factors, plus }), "{text}");
            assert_eq!(form(text).unwrap().free_of_primes_to(), free_to);
        }
    }

    #[test]
    fn two_long_powers_are_kept() {
        assert_eq!(form("2^100+3^100"), Some(Form::TwoPowers { powers: [(2, 100), (3, 100)], plus: true }));
        assert_eq!(form("7^60-2^90"), Some(Form::TwoPowers { powers: [(7, 60), (2, 90)], plus: false }));
    }

    #[test]
    fn other_expressions_have_no_form() {
        for text in ["2^61-1", "2^100+3^100+2", "30!+2", "R(30,12)", "(2^100+1)*3", "(-2)^100+1", "2^100"] {
            assert_eq!(form(text), None, "{text}");
        }
    }
}
