//! Modular powers, with an exponent for each lane.

use super::resumable::ResumableLoop;
use crate::arith::dispatch::{Dispatch, LaneJob};
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{PerLane, Ring, per_lane};
use crate::arith::transform::MOST_FACTOR;
use crate::runtime::control::{Control, Timed};
use num_bigint::BigUint;

const MOST_WINDOW_BITS: u64 = 7;

fn longest<N: Natural>(exponents: &[N]) -> u64 {
    exponents.iter().map(N::bits).max().unwrap_or(0)
}

/// Raises each lane's base, which must be below its modulus, to that lane's exponent.
#[inline(always)]
pub fn power_of_values<R: Ring>(
    ring: &R,
    base: impl Fn(usize) -> R::Int,
    exponents: &[R::Int],
    control: &Control,
) -> Timed<R::Element> {
    if const { R::RUNS_LONG }
        && let Some(small) = base(0).to_word().filter(|base| (2..=MOST_FACTOR.into()).contains(base))
    {
        power_of_small(ring, small as u8, &exponents[0], control)
    } else if (0..R::LANES).all(|lane| base(lane).to_word() == Some(2)) {
        power_of_two(ring, exponents, control)
    } else {
        power(ring, &ring.element(base), exponents, control)
    }
}

/// The base is taken in while the squares are carried. The loops have the names and steps of the
/// two below, so that a checkpoint suits either way of working.
fn power_of_small<R: Ring>(ring: &R, base: u8, exponent: &R::Int, control: &Control) -> Timed<R::Element> {
    let (name, window, start) = match base {
        2 => ("power of two", 1, ring.one()),
        _ => ("power", window_bits(exponent.bits(), ring.bits()), ring.element(|_| u64::from(base).into())),
    };
    let steps = exponent.bits().div_ceil(window).max(1);
    let mut state = [start];
    let resumable = ResumableLoop { name, exponent: Some(exponent), steps, squarings: window };
    resumable.run_in_blocks(ring, control, &mut state, |[result], positions| {
        if positions.end == steps {
            *result = ring.one();
        }
        let bits = (positions.start * window..positions.end * window).rev();
        ring.square_repeatedly(
            result,
            &bits.map(|bit| if exponent.bit(bit) { base } else { 1 }).collect::<Vec<_>>(),
            None,
        );
    })?;
    let [result] = state;
    Ok(result)
}

/// Base 2 needs no products but the squarings.
#[inline(always)]
fn power_of_two<R: Ring>(ring: &R, exponents: &[R::Int], control: &Control) -> Timed<R::Element> {
    if let Some(power) = ring.power_of_two(exponents) {
        return Ok(power);
    }
    let exponents = &exponents[..R::LANES];
    let mut state = [ring.one()];
    ResumableLoop { name: "power of two", exponent: Some(&exponents[0]), steps: longest(exponents), squarings: 1 }
        .run(
            ring,
            control,
            &mut state,
            #[inline(always)]
            |[result], index| {
                ring.square_and_double_where(result, |lane| exponents[lane].bit(index));
                true
            },
        )?;
    let [result] = state;
    Ok(result)
}

/// Fixed windows, so that all lanes multiply at the same steps.
pub fn power<R: Ring>(ring: &R, base: &R::Element, exponents: &[R::Int], control: &Control) -> Timed<R::Element> {
    let bits = longest(exponents);
    let window = window_bits(bits, ring.bits() * R::LANES as u64);
    let mut pacer = control.pacer(ring.bits(), R::LANES);
    let mut table = Vec::with_capacity(1 << window);
    table.extend([ring.one(), base.clone()]);
    while table.len() < 1 << window {
        let mut next = table[table.len() - 1].clone();
        ring.mul(&mut next, base);
        table.push(next);
        pacer.step()?;
    }

    // The state starts as the base only so that a checkpoint knows which power it belongs to.
    let (mut state, mut factor) = ([base.clone()], table[0].clone());
    let steps = bits.div_ceil(window).max(1);
    let resumable = ResumableLoop { name: "power", exponent: Some(&exponents[0]), steps, squarings: window };
    resumable.run(ring, control, &mut state, |[result], position| {
        if position + 1 == steps {
            result.clone_from(&table[0]);
        } else if const { R::RUNS_LONG } {
            ring.square_repeatedly(result, &[1; MOST_WINDOW_BITS as usize][..window as usize], None);
        } else {
            (0..window).for_each(|_| ring.square(result));
        }
        let digits = per_lane::<R, _>(|lane| window_digit(&exponents[lane], position, window));
        if digits.iter().any(|&digit| digit != digits[0]) {
            for (lane, &digit) in digits.iter().enumerate() {
                ring.copy_where(&mut factor, &table[digit], |other| other == lane);
            }
            ring.mul(result, &factor);
        } else if digits[0] != 0 {
            ring.mul(result, &table[digits[0]]);
        }
        true
    })?;
    let [result] = state;
    Ok(result)
}

/// The width that needs the fewest products, within a table of 2^27 bits.
fn window_bits(exponent_bits: u64, element_bits: u64) -> u64 {
    let affordable = (1..=MOST_WINDOW_BITS).filter(|&window| window == 1 || element_bits << window <= 1 << 27);
    affordable.min_by_key(|&window| (1 << window) + exponent_bits / window).unwrap_or(1)
}

/// Digit `position` of a number in base 2^`width`.
#[inline]
pub fn window_digit<N: Natural>(number: &N, position: u64, width: u64) -> usize {
    (0..width).map(|bit| usize::from(number.bit(position * width + bit)) << bit).sum()
}

/// The modulus must be odd and above 1.
pub struct Power<'a> {
    pub base: BigUint,
    pub exponent: BigUint,
    pub modulus: &'a BigUint,
}

impl LaneJob<BigUint> for Power<'_> {
    type Output = BigUint;

    fn modulus(&self) -> &BigUint {
        self.modulus
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Timed<PerLane<BigUint>> {
        let exponents = per_lane::<R, _>(|lane| jobs[lane].exponent.clone());
        Ok(ring.values(&power_of_values(ring, |lane| &jobs[lane].base % jobs[lane].modulus, &exponents, control)?))
    }
}

pub fn modular_powers(powers: &[Power], control: &Control) -> Timed<Vec<BigUint>> {
    BigUint::run_jobs(powers, control)
}

pub fn modular_power(base: &BigUint, exponent: &BigUint, modulus: &BigUint, control: &Control) -> Timed<BigUint> {
    BigUint::run_job(&Power { base: base.clone(), exponent: exponent.clone(), modulus }, control)
}
