//! Makes the middles of a proof from the saved points.
//!
//! The middle of level i is a product of 2^i points, each to a product of challenges. As a tree it takes
//! one short power for each point, and holds only one value for each level.

use super::check::merged;
use super::file;
use super::points::PointFile;
use super::statement::{Challenges, Statement};
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::limbs::low_bits;
use crate::arith::modular::power_steps::PowerBase;
use crate::arith::modular::shifted_power::shifted_power;
use crate::arith::rings::ring::{PerLane, Ring, first_value};
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;
use std::sync::Mutex;

struct Middles<'a> {
    statement: &'a Statement,
    result: &'a BigUint,
    points: Mutex<&'a mut PointFile>,
}

impl Middles<'_> {
    /// Loads a saved point. A missing or damaged point is recomputed from the last good point before it.
    fn point<R: Ring<Int = BigUint>>(&self, ring: &R, point: usize, control: &Control) -> Stoppable<R::Element> {
        let (statement, mut points) = (self.statement, self.points.lock().expect("no holder panics"));
        let saved = (1..=point).rev().find_map(|earlier| Some((earlier, points.read(statement, earlier)?)));
        let (earlier, value) = saved.unwrap_or_else(|| (0, statement.start()));
        let value = ring.element(|_| value.clone());
        if earlier == point {
            return Ok(value);
        }
        let left = statement.bits_left(point);
        let squarings = statement.bits_left(earlier) - left;
        let bits = [low_bits(&(&statement.exponent >> left), squarings)];
        let control = &control.inner();
        let value = PowerBase::with_value(ring, &statement.test.base, control, |base| {
            shifted_power(ring, &value, squarings, base, &bits, control)
        })?;
        // If this fails, later points merely take longer.
        let _ = points.write(statement, point, &first_value(ring, &value));
        Ok(value)
    }

    /// The middle of so many blocks from this point on, once the challenges have merged them.
    fn middle<R: Ring<Int = BigUint>>(
        &self,
        ring: &R,
        (first, blocks): (usize, usize),
        challenges: &[u64],
        control: &Control,
    ) -> Stoppable<R::Element> {
        let half = blocks / 2;
        let Some((&challenge, later)) = challenges.split_first() else {
            control.advance(1)?;
            return self.point(ring, first + half, control);
        };
        let of_first_half = self.middle(ring, (first, half), later, control)?;
        Ok(merged(ring, of_first_half, challenge, &self.middle(ring, (first + half, half), later, control)?))
    }
}

impl LaneJob<BigUint> for Middles<'_> {
    type Output = Vec<BigUint>;
    const PROFILE: Profile = Profile::SingleLong;

    fn modulus(&self) -> &BigUint {
        &self.statement.modulus
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(&self.statement.modulus)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Self::Output>> {
        let (job, statement) = (jobs[0], jobs[0].statement);
        let mut hashes = Challenges::new(statement, &file::header(statement), job.result);
        let (mut middles, mut challenges) = (Vec::new(), Vec::new());
        for _ in 0..statement.depth {
            let middle = first_value(ring, &job.middle(ring, (0, 1 << statement.depth), &challenges, control)?);
            challenges.push(hashes.after(&middle));
            middles.push(middle);
        }
        Ok([middles].into_iter().collect())
    }
}

pub fn middles(
    statement: &Statement,
    result: &BigUint,
    points: &mut PointFile,
    control: &Control,
) -> Stoppable<Vec<BigUint>> {
    control.begin("making the proof", (1 << statement.depth) - 1);
    BigUint::run_job(&Middles { statement, result, points: points.into() }, control)
}
