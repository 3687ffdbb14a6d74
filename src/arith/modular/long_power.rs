//! A power under the Gerbicz-Li check.

use super::gerbicz_li::GerbiczLi;
use super::power_steps::{PowerBase, PowerSteps};
use super::windows::{longest, window_bits};
use crate::arith::integer::natural::Natural;
use crate::arith::long_loop::{AtPoints, Guarded, LongLoop, RingCheckpoint, is_checked};
use crate::arith::rings::ring::{Ring, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::cell::OnceCell;
use std::ops::ControlFlow;

/// A window must end at each point. A sparse exponent, such as Proth's, needs no large table.
fn width_for_points(exponents: &[BigUint], points: &[u64], ring_bits: u64) -> u64 {
    let ones = exponents.iter().map(BigUint::count_ones).max().unwrap_or(0);
    let meets_points = |width: &u64| points.iter().all(|point| point.is_multiple_of(*width));
    (1..=window_bits(2 * ones, ring_bits)).rfind(meets_points).expect("1 divides them")
}

/// A point is a count of the exponent's bits that are still to be read, and the points fall. `visit` gets the
/// index of each, and the power of the bits before it.
pub fn long_power<'a, R: Ring>(
    ring: &'a R,
    base: PowerBase<R>,
    exponents: &[R::Int],
    points: &[u64],
    visit: &dyn Fn(usize, &R::Element),
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let exponents = &per_lane::<R, _>(|lane| exponents[lane].to_big());
    let bits = longest(exponents);
    let (name, width) = match base {
        _ if !points.is_empty() => ("power with points", width_for_points(exponents, points, ring.bits())),
        PowerBase::Small(small) if small[..R::LANES].iter().all(|&base| base == 2) => ("power of two", 1),
        _ => ("power", window_bits(bits, ring.bits())),
    };
    let digits = bits.div_ceil(width).max(1);
    let bases = OnceCell::new();
    let numbers = |lane: usize| {
        let base = match base {
            PowerBase::Small(_) if name == "power of two" => BigUint::ONE,
            PowerBase::Small(small) => small[lane].into(),
            PowerBase::Element(element) => {
                let bases = bases.get_or_init(|| element.get(control).map(|it| ring.values(it)));
                bases.as_ref().map_or(BigUint::ZERO, |bases| bases[lane].to_big())
            }
        };
        vec![digits.into(), width.into(), exponents[lane].clone(), base]
    };
    let checkpoint = RingCheckpoint::new(ring, control, name, numbers, &[])?;
    drop(bases);
    let check = GerbiczLi::new(ring, base, exponents, width, digits);
    // Leading zeros cost nothing, and a short last block would be computed twice.
    let steps = if is_checked(ring, control) { check.in_whole_blocks(digits) } else { digits };
    let one = Guarded::computed(ring, control, || Ok(ring.one()))?;
    let next_index = |done: u64| points.partition_point(|&point| point >= (steps - done) * width);
    let callback = AtPoints {
        next_point: |done| points.get(next_index(done)).map_or(u64::MAX, |point| steps - point / width),
        visit: |done, [value]: &[R::Element; 1]| {
            visit(next_index(done) - 1, value);
            ControlFlow::Continue(())
        },
    };
    let [power] = LongLoop::new(ring, control, checkpoint, 0..steps).with_squarings_per_step(width).run(
        [one],
        || PowerSteps::new(ring, base, exponents, width, &control.inner()),
        &check,
        callback,
    )?;
    Ok(power)
}
