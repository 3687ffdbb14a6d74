//! Trial division: a composite n has a prime factor of at most its square root.
//!
//! Source: Crandall and Pomerance, Prime Numbers (2005), section 3.1.

use crate::arith::cpu::backend::Backend;
use crate::arith::integer::dividend::Dividend;
use crate::arith::integer::natural::Natural;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};

/// 2 * 3 * 5 * 7. The wheel skips the multiples of these primes.
const CIRCUMFERENCE: u64 = 210;

/// From 11 on, every prime is one of these plus a multiple of the circumference.
const WHEEL: [u64; 48] = [
    11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103, 107, 109, 113, 121,
    127, 131, 137, 139, 143, 149, 151, 157, 163, 167, 169, 173, 179, 181, 187, 191, 193, 197, 199, 209, 211,
];

/// The fraction of all numbers that are tried as divisors.
pub const FRACTION_TRIED: f64 = WHEEL.len() as f64 / CIRCUMFERENCE as f64;

/// n must be odd and above 3.
pub fn test<N: Natural>(n: &N, control: &Control) -> Stoppable<Evidence> {
    // The divisors stop at 2^63, so a larger number can only be found composite.
    let root = if n.bits() <= 126 { n.sqrt().to_word() } else { None };
    let factor = least_odd_factor(n, root.unwrap_or(1 << 63), control)?;
    Ok(match (factor, root) {
        (Some(factor), _) => Evidence::Factor(factor.into()),
        (None, Some(_)) => Evidence::Proof,
        (None, None) => Evidence::BeyondMethod,
    })
}

/// The least odd prime factor, if it is at most `limit`.
pub fn least_odd_factor<N: Natural>(n: &N, limit: u64, control: &Control) -> Stoppable<Option<u64>> {
    divide(n, limit, control).inspect(|&factor| control.observe(|| Event::Division { limit, factor }))
}

fn divide<N: Natural>(n: &N, limit: u64, control: &Control) -> Stoppable<Option<u64>> {
    if let Some(factor) = [3, 5, 7].into_iter().find(|&divisor| divisor <= limit && n.rem_word(divisor) == 0) {
        return Ok(Some(factor));
    }
    control.begin(Method::Trial.title(), limit / CIRCUMFERENCE);
    let mut pacer = control.pacer_for_steps_of(WHEEL.len() as u64 * n.bits().div_ceil(64), 1);
    let dividend = Dividend::new(Backend::active(), n);
    for start in (0..limit).step_by(CIRCUMFERENCE as usize) {
        if let Some(divisor) = dividend.first_divisor(start, &WHEEL) {
            return Ok((divisor <= limit).then_some(divisor));
        }
        pacer.steps(1)?;
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_integer::Integer;

    #[test]
    fn the_wheel_is_one_turn_of_the_numbers_coprime_to_its_circumference() {
        let coprime: Vec<u64> = (2..CIRCUMFERENCE + 2).filter(|number| number.gcd(&CIRCUMFERENCE) == 1).collect();
        assert_eq!(coprime, WHEEL);
    }
}
