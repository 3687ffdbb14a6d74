//! Powers in a ring that runs long, with checkpoints and error checks.

use super::error_check::is_checked_loop;
use super::gerbicz_li::CheckedPower;
use super::power_steps::{Base, PowerSteps};
use super::resumable::ResumableLoop;
use super::windows::window_bits;
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::Ring;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// The loop as checkpoints know it, with the state by which they tell its base.
fn as_loop<'a, R: Ring>(ring: &R, base: &Base<R>, exponent: &'a R::Int) -> (ResumableLoop<'a, R>, [R::Element; 1]) {
    let (name, width, state) = match base {
        Base::Small(2) => ("power of two", 1, ring.one()),
        _ => ("power", window_bits(exponent.bits(), ring.bits()), base.to_element(ring)),
    };
    let steps = exponent.bits().div_ceil(width).max(1);
    (ResumableLoop { name, exponent: Some(exponent), steps, squarings: width }, [state])
}

/// The power is checked if it is long enough to be worth it.
pub fn long_power<R: Ring>(ring: &R, base: &Base<R>, exponent: &R::Int, control: &Control) -> Stoppable<R::Element> {
    if is_checked_loop(ring, exponent.bits()) {
        return checked_power(ring, base, exponent, control);
    }
    let (resumable, mut state) = as_loop(ring, base, exponent);
    let steps = PowerSteps::new(ring, base, resumable.squarings, control)?;
    let digits = exponent.to_big();
    let first = resumable.steps;
    resumable.run_in_blocks(ring, control, &mut state, |[result], positions| {
        if positions.end == first {
            *result = steps.take_first(&digits, positions);
        } else {
            steps.take(result, &digits, positions);
        }
    })?;
    let [result] = state;
    Ok(result)
}

/// The power is checked, however short it is.
pub fn checked_power<R: Ring>(ring: &R, base: &Base<R>, exponent: &R::Int, control: &Control) -> Stoppable<R::Element> {
    let (resumable, state) = as_loop(ring, base, exponent);
    let checkpoint = resumable.checkpoint(ring, control, &state);
    let steps = PowerSteps::new(ring, base, resumable.squarings, control)?;
    let digits = exponent.to_big();
    CheckedPower::new(steps, &digits, resumable.steps, checkpoint, control).run_from_one()
}

/// Does all but the last few of the loop's squarings, with checks. Returns how many are left, and
/// the value so far.
pub fn checked_squares<R: Ring>(
    ring: &R,
    resumable: &ResumableLoop<R>,
    start: &R::Element,
    control: &Control,
) -> Stoppable<(u64, R::Element)> {
    let checkpoint = resumable.checkpoint(ring, control, std::slice::from_ref(start));
    let (base, no_digits) = (Base::Small(2), BigUint::ZERO);
    let steps = PowerSteps::new(ring, &base, 1, control)?;
    CheckedPower::new(steps, &no_digits, resumable.steps, checkpoint, control).run_whole_blocks_from(start)
}
