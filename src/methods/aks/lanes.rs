//! The congruence with one b in each lane. For a short polynomial, schoolbook squaring wins: it
//! needs half the products, and one reduction for each coefficient.

use crate::arith::dispatch::{LaneJob, Profile};
use crate::arith::integer::natural::Natural;
use crate::arith::rings::ring::{LaneSet, PerLane, Ring, contains, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// Whether (x + b)^n = x^n + b modulo n and x^r - 1, for b < n and an odd r that does not divide n.
pub struct Congruence<'a> {
    pub n: &'a BigUint,
    pub r: usize,
    pub b: BigUint,
}

impl LaneJob<BigUint> for Congruence<'_> {
    type Output = bool;
    const PROFILE: Profile = Profile::BatchOfSums;

    fn modulus(&self) -> &BigUint {
        self.n
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<bool>> {
        let &Congruence { n, r, .. } = jobs[0];
        assert!(jobs.iter().all(|job| job.n == n && job.r == r), "the lanes share n and r");
        let half = r / 2;
        let b = ring.element(|lane| jobs[lane].b.clone());
        let binomial = |degree: usize| {
            let mut coefficients = vec![ring.zero(); r];
            (coefficients[0], coefficients[degree]) = (b.clone(), ring.one());
            coefficients
        };
        let mut power = binomial(1);
        // These hold the coefficients twice in a row, so that no slice has to wrap around.
        let (mut plain, mut doubled) = (vec![ring.zero(); 2 * r], vec![ring.zero(); 2 * r]);
        for index in (0..n.bits() - 1).rev() {
            for (place, coefficient) in power.iter().enumerate() {
                for copy in [place, place + r] {
                    plain[copy].clone_from(coefficient);
                    doubled[copy].clone_from(coefficient);
                    ring.add(&mut doubled[copy], coefficient);
                }
            }
            // Coefficient 2h of the square is a(h)^2 plus twice each a(h+t) a(h-t).
            for h in 0..r {
                let pairs = [&doubled[h + 1..=h + half], &plain[h + r - half..h + r]];
                ring.sum_of_products(&mut power[2 * h % r], &[pairs, [&plain[h..=h]; 2]]);
            }
            if n.bit(index) {
                plain[..r].swap_with_slice(&mut power);
                for (place, coefficient) in power.iter_mut().enumerate() {
                    coefficient.clone_from(&plain[place]);
                    ring.mul(coefficient, &b);
                    ring.add(coefficient, &plain[(place + r - 1) % r]);
                }
            }
            control.advance(R::LANES as u64)?;
        }
        let expected = binomial(n.rem_word(r as u64) as usize);
        let holds = power.iter().zip(&expected).fold(LaneSet::MAX, |holds, (a, b)| holds & ring.equal(a, b));
        Ok(per_lane::<R, _>(|lane| contains(holds, lane)))
    }
}
