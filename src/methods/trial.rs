//! Trial division: a composite n has a prime factor of at most its square root.
//!
//! Source: Crandall and Pomerance, Prime Numbers (2005), section 3.1.

use crate::arith::cpu::backend::Backend;
use crate::arith::integer::dividend::Dividend;
use crate::arith::integer::natural::Natural;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};

/// From 7 on, every prime is one of these plus a multiple of 30.
const WHEEL: [u64; 8] = [7, 11, 13, 17, 19, 23, 29, 31];

/// So many turns of the wheel are tried at once.
const TURNS: usize = 8;
const OFFSETS: [u64; 8 * TURNS] = {
    let mut offsets = [0; 8 * TURNS];
    let mut index = 0;
    while index < offsets.len() {
        offsets[index] = 30 * (index / 8) as u64 + WHEEL[index % 8];
        index += 1;
    }
    offsets
};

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
    if let Some(factor) = [3, 5].into_iter().find(|&divisor| divisor <= limit && n.rem_word(divisor) == 0) {
        return Ok(Some(factor));
    }
    control.begin(Method::Trial.title(), limit / 30);
    let mut pacer = control.pacer_for_steps_of(WHEEL.len() as u64 * n.bits().div_ceil(64), 1);
    let dividend = Dividend::new(Backend::active(), n);
    for start in (0..limit).step_by(30 * TURNS) {
        if let Some(divisor) = dividend.first_divisor(start, &OFFSETS) {
            return Ok((divisor <= limit).then_some(divisor));
        }
        pacer.steps(TURNS as u64)?;
    }
    Ok(None)
}
