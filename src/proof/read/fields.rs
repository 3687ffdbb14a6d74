//! What the readers share: lines, integers and the limits on them.

use crate::arith::integer::decimal;
use crate::proof::certificate::{Claim, Fault, Step};
use crate::runtime::text::excerpt;
use num_bigint::{BigInt, BigUint, Sign};

/// Nearly twice the size of the largest number that ECPP has proved.
pub const MAX_BITS: u64 = 1 << 19;

/// The limit on the number of steps. A PARI certificate may have 8 times as many numbers and vectors.
pub const MAX_STEPS: usize = 100_000;

pub fn unreadable(cause: impl Into<String>) -> Fault {
    Fault::Unreadable(cause.into())
}

pub fn at_line(line: usize, cause: impl std::fmt::Display) -> Fault {
    unreadable(format!("line {line}: {cause}"))
}

/// The lines that are not blank, trimmed, with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().flat_map(|line| line.split('\r')).map(str::trim));
    lines.filter(|(_, line)| !line.is_empty())
}

/// An optional minus, then digits in base 10 or 16.
pub fn integer(text: &str, radix: u32) -> Result<BigInt, String> {
    let (sign, digits) = text.strip_prefix('-').map_or((Sign::Plus, text), |digits| (Sign::Minus, digits));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(format!("`{}` is not a number", excerpt(text)));
    }
    let parse = || {
        if radix == 10 {
            Some(decimal::parse(digits.as_bytes()))
        } else {
            BigUint::parse_bytes(digits.as_bytes(), radix)
        }
    };
    let magnitude =
        (digits.len() as u64 <= MAX_BITS / 3).then(parse).flatten().filter(|value| value.bits() <= MAX_BITS);
    Ok(BigInt::from_biguint(sign, magnitude.ok_or("too large: a number in a certificate may have at most 2^19 bits")?))
}

pub fn positive(value: &BigInt, label: &str, name: &str) -> Result<BigUint, Fault> {
    Fault::unless(value.sign() == Sign::Plus, label, &format!("{name} is positive"))?;
    Ok(value.magnitude().clone())
}

pub fn exact_quotient(dividend: &BigInt, divisor: &BigUint, label: &str, condition: &str) -> Result<BigUint, Fault> {
    let (quotient, remainder) = num_integer::Integer::div_rem(dividend.magnitude(), divisor);
    Fault::unless(dividend.sign() == Sign::Plus && remainder == BigUint::ZERO, label, condition)?;
    Ok(quotient)
}

/// The end of a chain.
pub fn leaf(n: BigUint, after: Option<&Step>) -> Step {
    Step {
        label: after.map_or("the candidate".into(), |step| format!("the number left after {}", step.label)),
        n,
        claim: Claim::Small,
    }
}
