//! A number as an expression that keeps its form, so that its checker gets the same quick arithmetic.

use crate::arith::integer::decimal;
use crate::candidate::{Candidate, Factor, Form, PowerForm};
use num_bigint::BigUint;

fn power_text(k: &BigUint, base: u64, n: u64, c: i64) -> String {
    let multiplier = if *k == BigUint::ONE { String::new() } else { format!("{}*", decimal::print(k)) };
    format!("{multiplier}{base}^{n}{c:+}")
}

fn factor_text(factor: &Factor) -> String {
    match factor {
        Factor::Power { base, exponent: 1 } => decimal::print(base),
        Factor::Power { base, exponent } => format!("{}^{exponent}", decimal::print(base)),
        Factor::Factorial { n, step: 1 } => format!("{n}!"),
        Factor::Factorial { n, step } => format!("{n}!{step}"),
        Factor::Primorial { n } => format!("{n}#"),
    }
}

pub fn number_text(number: &Candidate) -> String {
    match (number.form(), number.base_two_form()) {
        (Some(&Form::Power(PowerForm { k, base, n, c, ref divisor })), _) => {
            let whole = power_text(&k.into(), base, n, c);
            if *divisor == BigUint::ONE { whole } else { format!("({whole})/{}", decimal::print(divisor)) }
        }
        (Some(Form::Product { factors, plus }), _) => {
            factors.iter().map(factor_text).collect::<Vec<_>>().join("*") + if *plus { "+1" } else { "-1" }
        }
        (Some(Form::Fibonacci { index, is_lucas }), _) => {
            format!("{}({index})", if *is_lucas { "lucas" } else { "fib" })
        }
        (Some(Form::TwoPowers { .. }) | None, Some(form)) => {
            power_text(&form.k, 2, form.n, if form.plus { 1 } else { -1 })
        }
        (Some(Form::TwoPowers { .. }) | None, None) => decimal::print(number),
    }
}
