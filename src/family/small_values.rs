//! The candidates that are themselves among the sieving primes, and so must not be struck by them.

use super::modular::folded;
use super::piece::Piece;
use crate::arith::integer::elementary::CHECK_PRIME;
use crate::expression::Expression;
use crate::methods::is_prime_word;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

/// So few candidates are evaluated, and not bounded any further.
const FEW: usize = 16;

/// For one form of a piece.
#[derive(Default)]
pub struct SmallPrimes {
    depth: u64,
    /// By their indices.
    values: BTreeMap<usize, u64>,
    /// For each index up to the last of those, whether it is one of them.
    is_listed: Vec<bool>,
}

impl SmallPrimes {
    #[inline(always)]
    pub fn is_value_of(&self, index: usize, prime: u64) -> bool {
        self.is_listed.get(index) == Some(&true) && self.values[&index] == prime
    }

    /// Adds the open candidates that are primes up to this depth.
    pub fn extend_to(&mut self, depth: u64, piece: &Piece, form: usize, is_open: &dyn Fn(usize) -> bool) {
        if depth <= self.depth {
            return;
        }
        let wanted = self.depth as f64..=depth as f64;
        self.depth = depth;
        visit_possible(piece, form, &wanted, 0..piece.count(), &mut |index| {
            if let Some(prime) = is_open(index).then(|| prime_value(&piece.member(form, index), depth)).flatten() {
                self.values.insert(index, prime);
                self.is_listed.resize(self.is_listed.len().max(index + 1), false);
                self.is_listed[index] = true;
            }
        });
    }
}

/// Visits each of the indices whose form could have a wanted value, and a few beside them.
pub fn visit_possible(
    piece: &Piece,
    form: usize,
    wanted: &RangeInclusive<f64>,
    indices: Range<usize>,
    visit: &mut dyn FnMut(usize),
) {
    let bounds = piece.family.forms[form].bounds(&piece.bounds(indices.clone()));
    if bounds.is_some_and(|bounds| bounds.least > *wanted.end() || bounds.most < *wanted.start()) {
        return;
    } else if indices.len() <= FEW {
        return indices.for_each(visit);
    }
    let middle = indices.start + indices.len() / 2;
    visit_possible(piece, form, wanted, indices.start..middle, visit);
    visit_possible(piece, form, wanted, middle..indices.end, visit);
}

/// The value, if it is a prime up to the depth.
fn prime_value(member: &Expression, depth: u64) -> Option<u64> {
    let member = folded(member);
    // No sieve strikes a candidate with a call that is too costly to fold.
    let is_sieved = !member.contains(&|part| matches!(part, Expression::Call { .. }));
    // A remainder spares the value of a large number, but cannot show that a number is small.
    if !is_sieved || member.residue(CHECK_PRIME).is_some_and(|residue| residue > depth) {
        return None;
    }
    member.value().ok()?.to_u64().filter(|&value| value <= depth && is_prime_word(value))
}
