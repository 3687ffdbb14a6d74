//! A base that shares a factor with n shows n composite. Hardly any do when n has only large
//! factors, so a pass carries no error bound.
//!
//! Source: Euclid, Elements, book VII, proposition 2.

use super::rounds::Round;
use crate::arith::dispatch::HasRings;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::Evidence;

pub fn judge<N: HasRings>(rounds: &[Round<N>], control: &Control) -> Stoppable<Vec<Option<Evidence>>> {
    let judge_one = |round: &Round<N>| {
        control.advance(round.n.bits())?;
        shared_factor(round, control)
    };
    rounds.iter().map(judge_one).collect()
}

/// Proper, since the base lies between 1 and n - 1.
pub fn shared_factor<N: HasRings>(round: &Round<N>, control: &Control) -> Stoppable<Option<Evidence>> {
    let common = round.n.common_factor(&round.base, control)?;
    control.observe(|| Event::Gcd { base: round.base.to_big(), common: common.to_big() });
    Ok((!common.is_one()).then(|| Evidence::Factor(common.into())))
}
