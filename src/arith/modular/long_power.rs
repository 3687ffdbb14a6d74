//! A power of one number in a ring that batches its squarings, under the Gerbicz-Li check.

use super::gerbicz_li::GerbiczLi;
use super::power_steps::{Base, PowerSteps};
use super::windows::window_bits;
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::{Guarded, LongLoop, NoCallback, RingCheckpoint, is_checked};
use crate::arith::rings::ring::{Ring, first_value};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

pub fn long_power<'a, R: Ring>(
    ring: &'a R,
    base: Base<R>,
    exponent: &R::Int,
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let exponent = &exponent.to_big();
    let (name, width) = match base {
        Base::Small(2) => ("power of two", 1),
        _ => ("power", window_bits(exponent.bits(), ring.bits())),
    };
    let digits = exponent.bits().div_ceil(width).max(1);
    let numbers = || {
        let base = match base {
            Base::Small(2) => BigUint::ONE,
            Base::Small(small) => small.into(),
            Base::Element(element) => element.get(control).map(|it| first_value(ring, it)).unwrap_or_default(),
        };
        vec![digits.into(), width.into(), exponent.clone(), base]
    };
    let checkpoint = RingCheckpoint::new(ring, control, name, numbers, &[])?;
    let check = GerbiczLi::new(ring, base, exponent, width, digits);
    // Leading zeros cost nothing, and a short last block would be computed twice.
    let steps = if is_checked(ring, control) { check.in_whole_blocks(digits) } else { digits };
    let one = Guarded::computed(ring, control, || Ok(ring.one()))?;
    let [power] = LongLoop::new(ring, control, checkpoint, 0..steps).with_squarings_per_step(width).run(
        [one],
        || PowerSteps::new(ring, base, exponent, width, &control.inner()),
        &check,
        NoCallback,
    )?;
    Ok(power)
}
