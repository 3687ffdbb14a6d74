//! A base that shares a factor with n shows n composite. Hardly any do when n has only large
//! factors, so a pass carries no error bound.

use super::rounds::Round;
use crate::arith::natural::Natural;
use crate::control::{Control, Timed};
use crate::verdict::Evidence;

pub fn judge<N: Natural>(rounds: &[Round<N>], control: &Control) -> Timed<Vec<Option<Evidence>>> {
    let judge_one = |round: &Round<N>| {
        control.advance(round.n.bits())?;
        Ok(shared_factor(round))
    };
    rounds.iter().map(judge_one).collect()
}

/// Proper, since the base lies between 1 and n - 1.
pub fn shared_factor<N: Natural>(round: &Round<N>) -> Option<Evidence> {
    let common = round.n.gcd(&round.base);
    (!common.is_one()).then(|| Evidence::Factor(common.into()))
}
