//! The gcd test. If a base from 1 to n - 1 has a common factor with n, then n is composite. Hardly any base does when n
//! has only large factors, so the test has no error bound.
//!
//! Source: Euclid, Elements, book VII, proposition 2.

use super::round::{Round, RoundResult};
use crate::arith::dispatch::HasRings;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;

pub fn run_rounds<N: HasRings>(rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<RoundResult>> {
    let mut results = Vec::with_capacity(rounds.len());
    for Round { n, base } in rounds {
        control.advance(n.bits())?;
        let common = n.common_factor(base, control)?;
        control.observe(|| Event::Gcd { base: base.to_big(), common: common.to_big() });
        results.push(if common.is_one() { RoundResult::Passed } else { RoundResult::CommonFactor });
    }
    Ok(results)
}
