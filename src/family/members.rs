//! A family and the order of its members.

pub use super::values::Place;
use super::values::Values;
use crate::candidate::Form;
use crate::expression::{Cause, Expression, MAX_BITS, too_large};
use crate::tuning;
use num_bigint::BigInt;

/// The size of the members is checked at every corner of the ranges.
pub const MOST_VARIABLES: usize = 10;
/// An endless range stops this many bits below the size limit, so that an estimate is enough to accept its candidates.
const SPARE_BITS: f64 = 64.0;

/// A member, or candidate, is one value for each variable. It is a result if every expression is then prime.
pub struct Family {
    pub forms: Vec<Expression>,
    /// The last changes fastest. There is at least one.
    pub variables: Vec<Values>,
}

impl Family {
    pub fn values_at(&self, positions: &[u64]) -> Vec<BigInt> {
        self.variables.iter().zip(positions).map(|(values, &position)| values.at(position)).collect()
    }

    pub fn expressions_at(&self, positions: &[u64]) -> Vec<Expression> {
        self.values_at(positions).into_iter().map(Expression::Integer).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.variables.iter().any(|values| values.count() == 0)
    }

    /// Each combination of the least and the greatest values.
    fn corners(&self) -> impl Iterator<Item = Vec<BigInt>> {
        let variables = self.variables.iter().filter(|_| !self.is_empty());
        let extremes: Vec<[BigInt; 2]> = variables.map(|values| values.extremes(0..values.count())).collect();
        let count = if self.is_empty() { 0 } else { 1usize << extremes.len() };
        (0..count)
            .map(move |corner| extremes.iter().zip(0..).map(|(ends, bit)| ends[corner >> bit & 1].clone()).collect())
    }

    /// The values at a corner, and the form for which `check` finds them too large.
    fn failing_corner(&self, check: impl Fn(&Expression) -> Result<(), Cause>) -> Option<(Vec<BigInt>, usize, Cause)> {
        self.corners().find_map(|values| {
            let expressions: Vec<Expression> = values.iter().cloned().map(Expression::Integer).collect();
            let refusal = |form: &Expression| check(&form.with_values(&expressions)).err();
            let mut refusals = self.forms.iter().enumerate().filter_map(|(index, form)| Some((index, refusal(form)?)));
            refusals.find(|(_, cause)| matches!(cause, Cause::TooLarge(_))).map(|(index, cause)| (values, index, cause))
        })
    }

    pub fn oversized_corner(&self) -> Option<(Vec<BigInt>, usize, Cause)> {
        self.failing_corner(Expression::check_size)
    }

    /// Ends these ranges a little before their members grow too large.
    pub fn end_within_limits(&mut self, endless: &[usize]) {
        let counts: Vec<u64> = endless.iter().map(|&variable| self.variables[variable].count()).collect();
        let has_room = |member: &Expression| match member.log2_of_largest_step()? {
            log2 if log2 + SPARE_BITS > MAX_BITS as f64 => Err(too_large()),
            _ => Ok(()),
        };
        let mut fits = |most: u64| {
            endless
                .iter()
                .zip(&counts)
                .for_each(|(&variable, &count)| self.variables[variable].shorten(most.min(count)));
            self.failing_corner(has_room).is_none()
        };
        let most = (0..63).rev().fold(0, |most: u64, bit| if fits(most | 1 << bit) { most | 1 << bit } else { most });
        fits(most.max(1));
    }

    /// About the length of one form of a member.
    pub fn bits_at(&self, form: usize, positions: &[u64]) -> f64 {
        self.forms[form].with_values(&self.expressions_at(positions)).log2_of_value().unwrap_or(0.0)
    }

    /// The time of a member's first test, which is the only one for most. It does not depend on the CPU.
    pub fn seconds_at(&self, positions: &[u64]) -> f64 {
        let number = self.forms[0].with_values(&self.expressions_at(positions));
        let bits = number.log2_of_value().unwrap_or(0.0) as u64;
        tuning::member_seconds(bits, bits > 1000 && matches!(number.form(), Some(Form::Power(_))))
    }

    pub fn settle(&self, places: &mut [Place]) -> bool {
        settle(&self.variables, places)
    }

    /// The number of combinations of positions.
    pub fn size(&self) -> f64 {
        self.variables.iter().map(|values| values.count() as f64).product()
    }

    /// The share of all combinations of positions that come before `positions`.
    pub fn share_before(&self, positions: &[u64]) -> f64 {
        share_before(&self.variables, positions)
    }

    /// The inverse of [`Self::share_before`].
    pub fn positions_after(&self, mut share: f64) -> Vec<u64> {
        let position = |values: &Values| {
            let scaled = share * values.count() as f64;
            share = scaled.fract();
            (scaled as u64).min(values.count() - 1)
        };
        self.variables.iter().map(position).collect()
    }
}

/// Moves one variable past its value, which is included, and the later ones back to their starts.
pub fn step_on(places: &mut [Place], variable: usize) {
    places[variable].position += 1;
    places[variable].ordinal += 1;
    places[variable + 1..].fill(Place::default());
}

/// Carries a position that has reached its end into the one before, and moves every variable but
/// the last on to a value that is included. Returns false at the end of the family.
fn settle(variables: &[Values], places: &mut [Place]) -> bool {
    if variables.iter().any(|values| values.count() == 0) {
        return false;
    }
    loop {
        for index in (1..places.len()).rev() {
            if places[index].position >= variables[index].count() {
                step_on(places, index - 1);
            }
        }
        if places[0].position >= variables[0].count() {
            return false;
        }
        match (0..places.len() - 1).find(|&index| !variables[index].includes(places[index].position)) {
            Some(index) => places[index].position += 1,
            None => return true,
        }
    }
}

fn share_before(variables: &[Values], positions: &[u64]) -> f64 {
    let pairs = variables.iter().zip(positions).rev();
    pairs.fold(0.0, |inner, (values, &position)| (position as f64 + inner) / values.count() as f64)
}

/// The members one at a time, each as the positions of its values.
pub struct Members {
    variables: Vec<Values>,
    /// The places of the next candidate, or of an earlier combination that is not a candidate.
    places: Vec<Place>,
}

impl Members {
    pub fn new(variables: Vec<Values>) -> Self {
        Self { places: vec![Place::default(); variables.len()], variables }
    }

    pub fn share_done(&self) -> f64 {
        share_before(&self.variables, &self.positions())
    }

    fn positions(&self) -> Vec<u64> {
        self.places.iter().map(|place| place.position).collect()
    }
}

impl Iterator for Members {
    type Item = Vec<u64>;

    fn next(&mut self) -> Option<Vec<u64>> {
        let last = self.places.len() - 1;
        while settle(&self.variables, &mut self.places) {
            if self.variables[last].includes(self.places[last].position) {
                let positions = self.positions();
                step_on(&mut self.places, last);
                return Some(positions);
            }
            self.places[last].position += 1;
        }
        None
    }
}
