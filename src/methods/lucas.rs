//! The strong Lucas test with Selfridge's parameters: D is the first of 5, -7, 9, -11, ... with
//! (D|n) = -1, P = 1 and Q = (1 - D)/4. Write n + 1 = 2^s * d with d odd. A prime n that does not
//! divide Q has U(d) = 0, or V(d * 2^r) = 0 for some r < s.
//!
//! U and V are never computed. W(j) = V(2j)/Q^j is the V sequence of (1/Q - 2, 1), which needs one
//! squaring and one product for each bit. With d = 2m + 1,
//!
//! ```text
//! D U(d) = Q^(m+1) (W(m+1) - W(m))      V(d) = Q^(m+1) (W(m+1) + W(m))
//! V(d * 2^r) = Q^(d * 2^(r-1)) W(d * 2^(r-1))   for r > 0
//! ```
//!
//! and D and Q are units, so each left side is zero exactly when its last factor is.
//!
//! Source: Baillie and Wagstaff (1980), section 3; for W, Crandall and Pomerance (2005), section 3.6.3.

use super::worklist::Worklist;
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::jacobi;
use crate::arith::integer::roots::exact_square_root;
use crate::arith::long_loop::{Guarded, twice};
use crate::arith::modular::lucas_sequence;
use crate::arith::modular::squares::meet_zero;
use crate::arith::rings::ring::{PerLane, Ring, contains, first_value, is_observed, per_lane};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};
use num_integer::Integer;

/// A square has no D. Few other numbers get this far, so only here is it worth taking a root.
const LOOK_FOR_SQUARE_AT: u64 = 31;

/// Selfridge's D, or a factor met on the way.
///
/// Q is then a unit. An odd prime p that divides Q is below |D|, so p itself was tried (9 stands
/// for 3, and Q = 3 comes with D = -11), and would have been reported if it properly divided n.
/// Nor is n = p, which would make D = 1 modulo n.
fn discriminant<N: HasRings>(n: &N, control: &Control) -> Result<i64, Evidence> {
    for size in (5u64..).step_by(2) {
        let candidate = if size % 4 == 1 { size as i64 } else { -(size as i64) };
        let symbol = jacobi::of_small(candidate, n);
        control.observe(|| Event::Discriminant { candidate, symbol });
        match symbol {
            -1 => return Ok(candidate),
            0 => {
                let common = size.gcd(&n.rem_word(size));
                if n.to_word() != Some(common) {
                    return Err(Evidence::Factor(common.into()));
                }
            }
            _ => {}
        }
        if let Some(root) = (size == LOOK_FOR_SQUARE_AT).then(|| exact_square_root(n)).flatten() {
            return Err(Evidence::Factor(root.into()));
        }
    }
    unreachable!("a number that is no square has a quadratic non-residue")
}

/// 1/Q modulo n, as (k n + 1)/|Q| for the k that makes the division exact.
fn inverse_of_q<N: HasRings>(discriminant: i64, n: &N) -> N {
    let q = (1 - discriminant) / 4;
    let (size, rest) = (q.unsigned_abs(), n.rem_word(q.unsigned_abs()));
    let k = (0..size).find(|k| (k * rest + 1) % size == 0).expect("Q is a unit");
    let inverse = n.div_floor(&N::from(size)) * N::from(k) + N::from((k * rest + 1) / size);
    if q < 0 { n.clone() - inverse } else { inverse }
}

struct StrongLucas<'a, N: HasRings> {
    n: &'a Candidate<N>,
    discriminant: i64,
}

impl<N: HasRings> LaneJob<N> for StrongLucas<'_, N> {
    type Output = bool;
    const PROFILE: Profile = Profile::LucasLadder;

    fn modulus(&self) -> &N {
        self.n
    }

    fn candidate(&self) -> Option<&Candidate<N>> {
        Some(self.n)
    }

    fn run<R: Ring<Int = N>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<bool>> {
        let s = per_lane::<R, _>(|lane| jobs[lane].n.trailing_ones());
        let m = per_lane::<R, _>(|lane| jobs[lane].n.shifted_right(s[lane] + 1));
        let inverse = |lane: usize| inverse_of_q(jobs[lane].discriminant, jobs[lane].n.value());
        let first = Guarded::computed(ring, control, || {
            let mut first = ring.element(inverse);
            ring.sub(&mut first, &ring.two());
            Ok(first)
        })?;

        let [even, odd] = lucas_sequence::ladder(ring, &first, &m, control)?;
        let pair = || Stoppable::Ok([even.get(control)?, odd.get(control)?]);
        let passed_by_pair = twice(ring, control, || {
            let [even, odd] = pair()?;
            Ok(ring.equal(even, odd) | ring.equal(even, &ring.negative(odd)))
        })?;
        if is_observed::<R>(control) {
            let [even, odd] = pair()?.map(|w| first_value(ring, w));
            let pair = if m[0].is_even() { [even, odd] } else { [odd, even] };
            control.observe(|| Event::LucasPair(pair));
        }

        // W(d), which is the term for r = 1.
        let w = Guarded::computed(ring, control, || {
            let [even, odd] = pair()?;
            let mut w = odd.clone();
            ring.mul(&mut w, even);
            ring.sub(&mut w, first.get(control)?);
            Ok(w)
        })?;
        let terms = per_lane::<R, _>(|lane| if contains(passed_by_pair, lane) { 0 } else { s[lane] - 1 });
        let passed = passed_by_pair | meet_zero(ring, w, &terms, control)?;
        Ok(per_lane::<R, _>(|lane| contains(passed, lane)))
    }
}

pub fn passes<N: HasRings>(n: &Candidate<N>, control: &Control) -> Stoppable<bool> {
    match discriminant(n.value(), control) {
        Ok(discriminant) => N::run_job(&StrongLucas { n, discriminant }, control),
        Err(_) => Ok(false),
    }
}

/// Settles the composites that the test finds, in the name of `method`.
pub fn sift<N: HasRings>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
    let mut discriminants = Vec::with_capacity(worklist.open().len());
    worklist.settle_each(method, |n| discriminant(n.value(), control).map(|found| discriminants.push(found)).err());
    let pairs = worklist.open().iter().zip(discriminants);
    let jobs: Vec<_> = pairs.map(|(&n, discriminant)| StrongLucas { n, discriminant }).collect();
    control.begin(Method::Lucas.title(), worklist.open_bits());
    let passed = N::run_jobs(&jobs, control)?;
    let evidence = |(job, passed): (&StrongLucas<N>, bool)| {
        (!passed).then_some(Evidence::LucasWitness { discriminant: job.discriminant })
    };
    worklist.settle(method, jobs.iter().zip(passed).map(evidence).collect());
    Ok(())
}

pub fn test<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    sift(worklist, Method::Lucas, control)?;
    worklist.settle_each(Method::Lucas, |_| Some(Evidence::PASSED));
    Ok(())
}
