//! The Lucas sequence with V(0) = 2, V(1) = P and V(j+1) = P V(j) - V(j-1).
//!
//! Source: Crandall and Pomerance (2005), algorithm 3.6.7.

use super::resumable::ResumableLoop;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Timed};

/// V(k) and V(k+1) for each lane's k, the one with the even index first.
///
/// The pair is that of the bits of k read so far, and the next bit says which of the two to square:
/// V(2j) = V(j)^2 - 2 and V(2j+1) = V(j) V(j+1) - P. Leading zeros change nothing.
#[inline(always)]
pub fn even_and_odd<R: Ring>(ring: &R, p: &R::Element, k: &[R::Int], control: &Control) -> Timed<[R::Element; 2]> {
    let k = &k[..R::LANES];
    let mut two = ring.one();
    ring.add(&mut two, &ring.one());
    let mut pair = [two.clone(), p.clone()];
    let steps = k.iter().map(Natural::bits).max().unwrap_or(0);
    ResumableLoop { name: "lucas ladder", exponent: Some(&k[0]), steps, squarings: 1 }.run(
        ring,
        control,
        &mut pair,
        #[inline(always)]
        |[even, odd], index| {
            ring.swap_where(even, odd, |lane| k[lane].bit(index) != k[lane].bit(index + 1));
            ring.mul_and_subtract(odd, even, p);
            ring.square_and_subtract(even, &two);
            true
        },
    )?;
    Ok(pair)
}
