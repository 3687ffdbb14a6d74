//! One root of a polynomial that has all its roots modulo a prime n.
//!
//! Half of the roots r have (r + a)^((n-1)/2) = 1, so for a random a the gcd with that power minus
//! 1 splits the polynomial (Cantor and Zassenhaus). The smaller part is kept.
//!
//! Source: Cantor and Zassenhaus (1981).

use super::failure::{Failure, not_a_prime};
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::random::Random;
use crate::arith::rings::ring::{PerLane, Ring, per_lane};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::sort::SharedSort;
use num_bigint::BigUint;
use num_traits::Zero;

/// The coefficients below the leading 1, lowest first.
pub type Monic = Vec<BigUint>;

/// Each attempt at a split succeeds at least half of the time.
const MOST_ROUNDS: usize = 200;

pub struct Equation<'a> {
    pub polynomial: Monic,
    pub n: &'a BigUint,
    pub random: &'a mut Random,
}

/// Finds a root by splitting alone, without the quadratic formula, so that it can compute square roots.
pub fn by_splitting(
    polynomial: Monic,
    n: &BigUint,
    random: &mut Random,
    control: &Control,
) -> Result<BigUint, Failure> {
    let mut equations = [Equation { polynomial, n, random }];
    lower_degrees(&mut equations, 1, control)?;
    Ok((n - &equations[0].polynomial[0]) % n)
}

pub fn lower_degrees(equations: &mut [Equation], wanted: usize, control: &Control) -> Result<(), Failure> {
    for _ in 0..MOST_ROUNDS {
        let mut open: Vec<&mut Equation> =
            equations.iter_mut().filter(|equation| equation.polynomial.len() > wanted).collect();
        if open.is_empty() {
            return Ok(());
        }
        open.shared_sort_by_key(|equation| equation.polynomial.len());
        let jobs: Vec<HalfPower> = open.iter_mut().map(|equation| HalfPower::new(equation)).collect();
        let of_one_degree: Vec<&[HalfPower]> = jobs.chunk_by(|a, b| a.shifted.len() == b.shifted.len()).collect();
        let powers = crate::runtime::parallel::try_map(&of_one_degree, |jobs| BigUint::run_jobs(jobs, control))?;
        for ((equation, job), power) in open.into_iter().zip(&jobs).zip(powers.into_iter().flatten()) {
            if let Some(factor) = smaller_factor(&job.shifted, power, job.n)? {
                equation.polynomial = shifted(factor, &(job.n - &job.shift), job.n);
            }
        }
    }
    Err(not_a_prime())
}

/// f(x + shift), by repeated synthetic division.
fn shifted(mut polynomial: Monic, shift: &BigUint, n: &BigUint) -> Monic {
    for lowest in 0..polynomial.len() {
        let mut above = BigUint::ONE;
        for coefficient in polynomial[lowest..].iter_mut().rev() {
            *coefficient = (&*coefficient + above * shift) % n;
            above = coefficient.clone();
        }
    }
    polynomial
}

/// The remainder and the quotient, of polynomials with their leading coefficients written out.
fn divide(mut dividend: Vec<BigUint>, divisor: &Monic, n: &BigUint) -> (Vec<BigUint>, Vec<BigUint>) {
    for top in (divisor.len()..dividend.len()).rev() {
        let negated = n - &dividend[top];
        for (coefficient, factor) in dividend[top - divisor.len()..top].iter_mut().zip(divisor) {
            *coefficient = (&*coefficient + &negated * factor) % n;
        }
    }
    let quotient = dividend.split_off(divisor.len());
    (dividend, quotient)
}

/// `None` if `power` - 1 does not split the polynomial.
fn smaller_factor(polynomial: &Monic, mut power: Vec<BigUint>, n: &BigUint) -> Result<Option<Monic>, Failure> {
    let written_out = |monic: &Monic| monic.iter().cloned().chain([BigUint::ONE]).collect();
    power[0] = (&power[0] + n - 1u32) % n;
    let (mut common, mut rest) = (polynomial.clone(), power);
    while let Some(top) = rest.iter().rposition(|coefficient| !coefficient.is_zero()) {
        if top == 0 {
            return Ok(None);
        }
        let inverse = rest[top].modinv(n).ok_or_else(not_a_prime)?;
        let next: Monic = rest[..top].iter().map(|coefficient| coefficient * &inverse % n).collect();
        (rest, common) = (divide(written_out(&common), &next, n).0, next);
    }
    if 2 * common.len() > polynomial.len() {
        common = divide(written_out(polynomial), &common, n).1;
        common.pop();
    }
    Ok(Some(common).filter(|factor| !factor.is_empty()))
}

/// x^((n-1)/2) modulo f(x + shift). Shifting f makes the base x, which is cheap to multiply by.
struct HalfPower<'a> {
    n: &'a BigUint,
    shift: BigUint,
    shifted: Monic,
}

impl<'a> HalfPower<'a> {
    fn new(equation: &mut Equation<'a>) -> Self {
        let (n, shift) = (equation.n, equation.random.below(equation.n));
        Self { n, shifted: shifted(equation.polynomial.clone(), &shift, n), shift }
    }
}

impl LaneJob<BigUint> for HalfPower<'_> {
    type Output = Vec<BigUint>;
    const PROFILE: Profile = Profile::Batch;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Vec<BigUint>>> {
        let degree = jobs[0].shifted.len();
        assert!(jobs.iter().all(|job| job.shifted.len() == degree), "the lanes share a degree");
        let zero = ring.zero();
        let modulus: Vec<_> = (0..degree).map(|index| ring.element(|lane| jobs[lane].shifted[index].clone())).collect();
        let (mut power, mut square, mut term) =
            (vec![zero.clone(); degree], vec![zero.clone(); 2 * degree], zero.clone());
        power[0] = ring.one();
        for position in (1..jobs.iter().map(|job| job.n.bits()).max().unwrap_or(0)).rev() {
            for (index, sum) in square.iter_mut().enumerate() {
                sum.clone_from(&zero);
                for low in (index + 1).saturating_sub(degree)..index.div_ceil(2) {
                    term.clone_from(&power[low]);
                    ring.mul(&mut term, &power[index - low]);
                    ring.add(sum, &term);
                }
                term.clone_from(sum);
                ring.add(sum, &term);
                if index % 2 == 0 {
                    term.clone_from(&power[index / 2]);
                    ring.square(&mut term);
                    ring.add(sum, &term);
                }
            }
            // The top place is zero, so moving each coefficient up multiplies by x.
            let has_bit = |lane: usize| jobs[lane].n.bit(position);
            let length = square.len() - usize::from(!(0..R::LANES).any(has_bit));
            for index in (1..square.len()).rev().filter(|_| length == 2 * degree) {
                let (below, above) = square.split_at_mut(index);
                ring.swap_where(&mut below[index - 1], &mut above[0], has_bit);
            }
            for top in (degree..length).rev() {
                let (below, above) = square.split_at_mut(top);
                for (coefficient, factor) in below[top - degree..].iter_mut().zip(&modulus) {
                    term.clone_from(&above[0]);
                    ring.mul(&mut term, factor);
                    ring.sub(coefficient, &term);
                }
            }
            power.swap_with_slice(&mut square[..degree]);
            control.check_for_stop()?;
        }
        let values: Vec<_> = power.iter().map(|coefficient| ring.values(coefficient)).collect();
        Ok(per_lane::<R, _>(|lane| values.iter().map(|coefficient| coefficient[lane].clone()).collect()))
    }
}
