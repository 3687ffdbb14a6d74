//! The checker's group law, in Jacobian coordinates and with no special cases.
//!
//! Each new Z is a multiple of the operands' Z and of the denominator of that operation. So if the
//! last Z is coprime to N, every operation was the true group law modulo every prime factor of N.
//! A true certificate meets no special case, since all multiples stay below the point's order.

use crate::arith::modular::windows::window_digit;
use crate::arith::rings::ring::{LaneSet, Ring, per_lane};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::BigUint;

/// The point (x/z^2, y/z^3).
#[derive(Clone)]
pub struct Point<E> {
    pub x: E,
    pub y: E,
    pub z: E,
}

pub struct Curve<'a, R: Ring> {
    pub ring: &'a R,
    pub a: R::Element,
}

impl<R: Ring<Int = BigUint>> Curve<'_, R> {
    /// Doubles `times` times, carrying w = a z^4 from one to the next.
    fn double(&self, Point { mut x, mut y, mut z }: Point<R::Element>, times: u64) -> Point<R::Element> {
        let ring = self.ring;
        let mut w = ring.product(ring.squared(ring.squared(z.clone())), &self.a);
        for remaining in (0..times).rev() {
            let twice_yy = ring.twice(ring.squared(y.clone()));
            let four_xyy = ring.twice(ring.product(x.clone(), &twice_yy));
            let eight_yyyy = ring.twice(ring.squared(twice_yy));
            let xx = ring.squared(x);
            let slope = ring.sum(ring.sum(ring.twice(xx.clone()), &xx), &w);
            z = ring.twice(ring.product(z, &y));
            x = ring.difference(ring.difference(ring.squared(slope.clone()), &four_xyy), &four_xyy);
            y = ring.difference(ring.product(ring.difference(four_xyy, &x), &slope), &eight_yyyy);
            if remaining > 0 {
                w = ring.twice(ring.product(w, &eight_yyyy));
            }
        }
        Point { x, y, z }
    }

    /// The x and y of `p` over the common denominator of `p` and `other`.
    fn scaled(&self, p: &Point<R::Element>, other: &Point<R::Element>) -> (R::Element, R::Element) {
        let ring = self.ring;
        let zz = ring.squared(other.z.clone());
        (ring.product(zz.clone(), &p.x), ring.product(ring.product(zz, &other.z), &p.y))
    }

    fn add(&self, p: &Point<R::Element>, q: &Point<R::Element>) -> Point<R::Element> {
        let ring = self.ring;
        let ((px, py), (qx, qy)) = (self.scaled(p, q), self.scaled(q, p));
        let run = ring.difference(qx, &px);
        let rise = ring.difference(qy, &py);
        let run_squared = ring.squared(run.clone());
        let anchor = ring.product(px, &run_squared);
        let run_cubed = ring.product(run_squared, &run);
        let x = ring.difference(ring.difference(ring.squared(rise.clone()), &run_cubed), &ring.twice(anchor.clone()));
        let y = ring.difference(ring.product(ring.difference(anchor, &x), &rise), &ring.product(py, &run_cubed));
        Point { x, y, z: ring.product(ring.product(run, &p.z), &q.z) }
    }

    pub fn are_opposite(&self, p: &Point<R::Element>, q: &Point<R::Element>) -> LaneSet {
        let ((px, py), (qx, qy)) = (self.scaled(p, q), self.scaled(q, p));
        self.ring.equal(&px, &qx) & self.ring.equal(&py, &self.ring.negative(&qy))
    }

    fn copy_where(&self, to: &mut Point<R::Element>, from: &Point<R::Element>, chosen: impl Fn(usize) -> bool) {
        for (to, from) in [(&mut to.x, &from.x), (&mut to.y, &from.y), (&mut to.z, &from.z)] {
            self.ring.copy_where(to, from, &chosen);
        }
    }

    /// Each lane's point times its scalar, which is at least 1, by fixed windows. A lane whose digit is 0 discards the
    /// sum, and a lane's value is ignored until the first nonzero digit of its scalar.
    pub fn multiple(
        &self,
        p: &Point<R::Element>,
        scalars: &[BigUint],
        control: &Control,
    ) -> Stoppable<Point<R::Element>> {
        let bits = scalars.iter().map(BigUint::bits).max().unwrap_or(0);
        let width = if bits > 600 {
            5
        } else if bits > 100 {
            4
        } else {
            2
        };
        let mut table = vec![p.clone(), p.clone(), self.double(p.clone(), 1)];
        while table.len() < 1 << width {
            table.push(self.add(&table[table.len() - 1], p));
        }
        let (mut result, mut term) = (p.clone(), p.clone());
        for position in (0..bits.div_ceil(width)).rev() {
            let digits = per_lane::<R, _>(|lane| window_digit(&scalars[lane], position, width));
            let has_begun = |lane: usize| scalars[lane].bits() > (position + 1) * width;
            for (lane, &digit) in digits.iter().enumerate() {
                self.copy_where(&mut term, &table[digit], |other| other == lane);
            }
            result = self.double(result, width);
            let sum = self.add(&result, &term);
            self.copy_where(&mut result, &sum, |lane| digits[lane] != 0);
            self.copy_where(&mut result, &term, |lane| !has_begun(lane));
            control.check_for_stop()?;
        }
        Ok(result)
    }
}
