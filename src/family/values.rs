//! The values that one variable runs through.

use crate::expression::{self, Bounds, Cause, Expression};
use crate::methods::is_prime_word;
use crate::runtime::control::Control;
use crate::runtime::sort::SharedSort;
use crate::sieve::Sieve;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};
use std::ops::Range;

const SYNTAX: &str =
    "expected a range such as 1..100, 3..999:6, 9..1:-2, 100.. or primes:2..100, a list such as 3,5,9, or @FILE";
/// Every candidate is evaluated from the values of its variables, so they should be much shorter than it.
const MOST_VALUE_BITS: u64 = 1 << 16;
/// No search comes to the end of so many values.
const ENDLESS_COUNT: u64 = 1 << 62;

/// A value is known by its position, counted from 0.
#[derive(Debug, Clone)]
pub enum Values {
    /// The step is not 0.
    Range { first: BigInt, step: BigInt, count: u64 },
    /// Every number has a position, and only the primes are included.
    Primes { first: u64, count: u64, is_downward: bool },
    /// A list can be empty only if it comes from a file.
    List(Vec<BigInt>),
}

/// How far one variable has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub position: u64,
    /// The included values before it.
    pub ordinal: u64,
}

pub fn value_of(text: &str) -> Result<BigInt, Cause> {
    if text.trim().is_empty() {
        return Err(SYNTAX.into());
    }
    small_value(&expression::parse(text)?)
}

pub fn small_value(expression: &Expression) -> Result<BigInt, Cause> {
    expression
        .value_of_at_most(MOST_VALUE_BITS)?
        .ok_or(Cause::TooLarge("a variable's value may have at most 2^16 bits"))
}

fn check_direction(first: &BigInt, last: &BigInt, is_downward: bool) -> Result<(), Cause> {
    match is_downward {
        false if first > last => Err("the range ends before it starts; to go down, give a step such as :-1".into()),
        true if first < last => {
            Err("the step is negative, but the range goes up; swap its ends, or use a positive step".into())
        }
        _ => Ok(()),
    }
}

impl Values {
    pub fn parse(text: &str) -> Result<Self, Cause> {
        let of_primes = text.trim_start().strip_prefix("primes:");
        let Some((first, rest)) = of_primes.unwrap_or(text).split_once("..") else {
            return if of_primes.is_some() { Err(SYNTAX.into()) } else { Self::parse_list(text) };
        };
        let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
        let (first, step) = (value_of(first)?, step.map_or(Ok(1.into()), value_of)?);
        let last = if Self::has_no_end(text) { &first + &step * (ENDLESS_COUNT - 1) } else { value_of(last)? };
        match of_primes {
            Some(_) if step.magnitude().bits() != 1 => {
                Err("a range of primes cannot have a step, except :-1 to count down".into())
            }
            Some(_) => Self::primes(&first, &last, step.is_negative()),
            None => Self::range(first, &last, step),
        }
    }

    /// Whether the text is a range such as `100..` or `1..:2`.
    pub fn has_no_end(text: &str) -> bool {
        text.split_once("..").is_some_and(|(_, rest)| rest.split(':').next().is_some_and(|last| last.trim().is_empty()))
    }

    /// Keeps only the first so many positions of a range.
    pub fn shorten(&mut self, kept: u64) {
        if let Self::Range { count, .. } | Self::Primes { count, .. } = self {
            *count = kept;
        }
    }

    fn parse_list(text: &str) -> Result<Self, Cause> {
        let items: Vec<&str> = text.split(',').map(str::trim).collect();
        if items.iter().skip(1).any(|item| item.len() == 3 && item.starts_with('0')) {
            return Err("commas separate the values of a list; write a number without them".into());
        }
        items.into_iter().map(value_of).collect::<Result<_, _>>().map(Self::List)
    }

    fn range(first: BigInt, last: &BigInt, step: BigInt) -> Result<Self, Cause> {
        if step.bits() == 0 {
            return Err("the step must not be 0".into());
        }
        check_direction(&first, last, step.is_negative())?;
        let count = ((last - &first) / &step + 1u32).to_u64().ok_or("a range must have fewer than 2^64 values")?;
        Ok(Self::Range { first, step, count })
    }

    fn primes(first: &BigInt, last: &BigInt, is_downward: bool) -> Result<Self, Cause> {
        check_direction(first, last, is_downward)?;
        let word = |end: &BigInt| end.max(&BigInt::ZERO).to_u64().ok_or("a range of primes must end below 2^64");
        let (least, most) = (word(first.min(last))?, word(first.max(last))?);
        let least = (least..=most).find(|&n| is_prime_word(n)).ok_or("there is no prime in this range")?;
        Ok(Self::Primes { first: if is_downward { most } else { least }, count: most - least + 1, is_downward })
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Range { count, .. } | Self::Primes { count, .. } => *count,
            Self::List(values) => values.len() as u64,
        }
    }

    pub fn at(&self, position: u64) -> BigInt {
        match self {
            Self::Range { first, step, .. } => first + step * position,
            Self::Primes { first, is_downward: false, .. } => (first + position).into(),
            Self::Primes { first, is_downward: true, .. } => (first - position).into(),
            Self::List(values) => values[position as usize].clone(),
        }
    }

    /// `None` for a list.
    pub fn step(&self) -> Option<BigInt> {
        match self {
            Self::Range { step, .. } => Some(step.clone()),
            Self::Primes { is_downward, .. } => Some(if *is_downward { -1 } else { 1 }.into()),
            Self::List(_) => None,
        }
    }

    pub fn is_falling(&self) -> bool {
        self.step().is_some_and(|step| step.is_negative())
    }

    pub fn includes(&self, position: u64) -> bool {
        let &Self::Primes { first, is_downward, .. } = self else { return true };
        is_prime_word(if is_downward { first - position } else { first + position })
    }

    /// [`Self::includes`] for each of some positions.
    pub fn included(&self, positions: Range<u64>) -> Vec<bool> {
        let length = positions.end - positions.start;
        let &Self::Primes { first, is_downward, .. } = self else { return vec![true; length as usize] };
        let [from, to] = [positions.start, positions.end - 1].map(|position| first.wrapping_add(position));
        if is_downward || length < 1000 || to.isqrt() > 16 * length {
            return positions.map(|position| self.includes(position)).collect();
        }
        let mut included = vec![false; length as usize];
        let mark = |primes: &[u64]| {
            primes.iter().for_each(|prime| included[(prime - from) as usize] = true);
            Ok(None::<()>)
        };
        Sieve::new(to.isqrt()).find_map(from, to, &Control::default(), mark).expect("there is no deadline");
        included
    }

    /// Each included value from this place on, and before a position.
    pub fn places(&self, from: Place, end: u64) -> impl Iterator<Item = Place> {
        const AT_A_TIME: u64 = 1 << 16;
        let stretches = (from.position..end).step_by(AT_A_TIME as usize);
        let included = stretches.flat_map(move |start| (start..).zip(self.included(start..end.min(start + AT_A_TIME))));
        let positions = included.filter_map(|(position, is_included)| is_included.then_some(position));
        positions.zip(from.ordinal..).map(|(position, ordinal)| Place { position, ordinal })
    }

    /// The least and the greatest value at some positions.
    pub fn extremes(&self, positions: Range<u64>) -> [BigInt; 2] {
        let Self::List(values) = self else {
            let mut ends = [self.at(positions.start), self.at(positions.end - 1)];
            ends.shared_sort();
            return ends;
        };
        let values = &values[positions.start as usize..positions.end as usize];
        [values.iter().min(), values.iter().max()].map(|end| end.expect("there are some").clone())
    }

    pub fn bounds(&self, positions: Range<u64>) -> Bounds {
        let [least, most] = self.extremes(positions);
        Bounds::between(&least, &most)
    }
}
