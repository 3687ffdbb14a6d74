//! The members of a piece in which only one variable changes. A sieve takes them as the terms of a progression.

use super::values::Values;
use crate::expression::Expression;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use std::sync::Arc;

/// A line gets a bitmap of its steps if it has at most this many steps per candidate.
const MOST_STEPS_PER_MEMBER_WITH_BITS: u64 = 128;

pub struct Line {
    /// The index in the piece of its first member, and from one member to the next.
    first: usize,
    stride: isize,
    pub length: u64,
    /// Set if only some of the steps have a candidate.
    listed: Option<Arc<ListedSteps>>,
    /// For the variables. `Variable(0)` stands for the count of steps along the line.
    pub values: Vec<Expression>,
}

pub struct ListedSteps {
    /// In ascending order, each with the place of its member.
    steps: Vec<u64>,
    places: Vec<u32>,
    /// Empty if the line is too long.
    bits: Vec<u64>,
}

impl ListedSteps {
    pub fn new(mut steps: Vec<u64>, mut places: Vec<u32>, length: u64) -> Self {
        if !steps.is_sorted() {
            let mut pairs: Vec<(u64, u32)> = steps.into_iter().zip(places).collect();
            pairs.sort_unstable();
            (steps, places) = pairs.into_iter().unzip();
        }
        let mut bits = Vec::new();
        if length / MOST_STEPS_PER_MEMBER_WITH_BITS <= steps.len() as u64 {
            bits.resize(length.div_ceil(64) as usize, 0);
            steps.iter().for_each(|&step| bits[(step / 64) as usize] |= 1 << (step % 64));
        }
        Self { steps, places, bits }
    }

    /// The places of the candidates at one step. There may be several, since a list may repeat a value.
    #[inline(always)]
    fn places_at(&self, steps: u64) -> &[u32] {
        if self.bits.get((steps / 64) as usize).is_some_and(|word| word >> (steps % 64) & 1 == 0) {
            return &[];
        }
        let first = self.steps.partition_point(|&listed| listed < steps);
        &self.places[first..][..self.steps[first..].iter().take_while(|&&listed| listed == steps).count()]
    }
}

/// The shortest rising progression that has the values of a variable at some positions.
pub struct Progression {
    first: BigInt,
    step: BigInt,
    pub length: u64,
    /// In the units of [`rank`].
    least_rank: i128,
    rank_step: i128,
}

/// A rank that grows linearly with the value. `None` for a list value that does not fit an `i64`.
fn rank(values: &Values, position: u64) -> Option<i128> {
    match values {
        Values::List(list) => list[position as usize].to_i64().map(i128::from),
        _ if values.step()?.is_negative() => Some(-i128::from(position)),
        _ => Some(position.into()),
    }
}

impl Progression {
    pub fn through(values: &Values, mut positions: impl Iterator<Item = u64>) -> Option<Self> {
        let first = positions.next()?;
        let origin = rank(values, first)?;
        let (mut least, mut most, mut rank_step) = ((origin, first), origin, 0u64);
        for position in positions {
            let rank = rank(values, position)?;
            (least, most) = (least.min((rank, position)), most.max(rank));
            let distance = rank.abs_diff(origin) as u64;
            if !distance.is_multiple_of(rank_step) {
                rank_step = rank_step.gcd(&distance);
            }
        }
        let rank_step = i128::from(rank_step.max(1));
        let length = i64::try_from((most - least.0) / rank_step + 1).ok()? as u64;
        let step = values.step().map_or(1.into(), |step| step.abs()) * rank_step;
        Some(Self { first: values.at(least.1), step, length, least_rank: least.0, rank_step })
    }

    /// The number of steps to the value at `position`, which must be on this progression.
    pub fn steps_to(&self, values: &Values, position: u64) -> u64 {
        (rank(values, position).expect("it has been ranked") - self.least_rank) as u64 / self.rank_step as u64
    }

    /// The value after `Variable(0)` steps.
    pub fn term(&self) -> Expression {
        let travelled = Expression::Integer(self.step.clone()).times(Expression::Variable(0));
        Expression::Sum(vec![Expression::Integer(self.first.clone()), travelled])
    }
}

impl Line {
    pub fn new(
        first: usize,
        stride: isize,
        length: u64,
        listed: Option<Arc<ListedSteps>>,
        values: Vec<Expression>,
    ) -> Self {
        Self { first, stride, length, listed, values }
    }

    #[inline(always)]
    fn index(&self, place: usize) -> usize {
        self.first.wrapping_add_signed(place as isize * self.stride)
    }

    /// Visits the member after so many steps, by its index in the piece, if there is one.
    #[inline(always)]
    pub fn visit(&self, steps: u64, mut visit: impl FnMut(usize)) {
        match &self.listed {
            None => visit(self.index(steps as usize)),
            Some(listed) => listed.places_at(steps).iter().for_each(|&place| visit(self.index(place as usize))),
        }
    }

    /// As [`Self::visit`], and for every `gap`-th step from there. The first must be below the gap.
    #[inline(always)]
    pub fn visit_every(&self, mut steps: u64, gap: u64, mut visit: impl FnMut(usize)) {
        if steps < self.length && self.listed.as_ref().is_some_and(|it| self.length / gap > 4 * it.steps.len() as u64) {
            return self.members().filter(|&(at, _)| at % gap == steps).for_each(|(_, index)| visit(index));
        }
        while steps < self.length {
            self.visit(steps, &mut visit);
            steps += gap;
        }
    }

    /// The steps to each member, and its index in the piece.
    pub fn members(&self) -> impl Iterator<Item = (u64, usize)> {
        let count = self.listed.as_ref().map_or(self.length as usize, |listed| listed.steps.len());
        (0..count).map(|number| match &self.listed {
            None => (number as u64, self.index(number)),
            Some(listed) => (listed.steps[number], self.index(listed.places[number] as usize)),
        })
    }
}
