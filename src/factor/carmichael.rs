//! Splits Carmichael numbers and other Fermat pseudoprimes of any size, with a few powers.

use crate::arith::integer::natural::Natural;
use crate::arith::integer::{euclid, small_primes};
use crate::arith::modular::power::modular_power;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// A Fermat liar of n that is a strong witness gives a square root of 1 that splits it. For a
/// Carmichael number, at least half of all bases do.
pub fn by_fermat_liars(part: &BigUint, n: &BigUint, control: &Control) -> Stoppable<Option<BigUint>> {
    let twos = n.twos_in_predecessor();
    for base in small_primes::between(2, 1000) {
        let mut power = modular_power(&base.into(), &(n >> twos), part, control)?;
        let mut root_of_one = None;
        for _ in 0..twos {
            if power != BigUint::ONE {
                let square = &power * &power % part;
                root_of_one = Some(std::mem::replace(&mut power, square));
                control.check_for_stop()?;
            }
        }
        match root_of_one.filter(|root| root + 1u32 != *part) {
            _ if power != BigUint::ONE => break,
            Some(root) => return Ok(Some(euclid::gcd(&(root - 1u32), part))),
            None => {}
        }
    }
    Ok(None)
}
