//! The candidates that are themselves among the sieving primes, and so must not be struck by them.

use super::modular::folded;
use super::piece::Piece;
use crate::arith::integer::elementary::CHECK_PRIME;
use crate::expression::Expression;
use crate::methods::is_prime_word;
use num_traits::ToPrimitive;
use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

/// A range of at most this many candidates is evaluated one by one instead of being bisected further.
const FEW: usize = 16;

/// For one form of a piece.
#[derive(Default)]
pub struct SmallPrimes {
    depth: u64,
    indices: BTreeSet<usize>,
    /// For each index that has been looked at, a depth below which its value is not a sieving prime.
    clear_below: Vec<u64>,
}

impl SmallPrimes {
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.indices.iter().copied()
    }

    pub fn contains(&self, index: usize) -> bool {
        self.indices.contains(&index)
    }

    /// Adds the open candidates that are primes up to this depth.
    pub fn extend_to(&mut self, depth: u64, piece: &Piece, form: usize, is_open: &dyn Fn(usize) -> bool) {
        if depth <= self.depth {
            return;
        }
        let wanted = self.depth as f64..=depth as f64;
        self.depth = depth;
        visit_possible(piece, form, &wanted, 0..piece.count(), &mut |index| {
            if !is_open(index) || self.clear_below.get(index).is_some_and(|&clear| depth < clear) {
                return;
            }
            self.clear_below.resize(self.clear_below.len().max(index + 1), 0);
            self.clear_below[index] = match word_value(&piece.member(form, index), depth) {
                Some(value) if value > depth => value,
                Some(value) if is_prime_word(value) => {
                    self.indices.insert(index);
                    u64::MAX
                }
                _ => u64::MAX,
            };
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

/// The value, if it fits a word and a sieve may strike it. A result above the depth may instead be the remainder of
/// a number that is larger or negative.
fn word_value(member: &Expression, depth: u64) -> Option<u64> {
    let member = folded(member);
    // No sieve takes a candidate with a call that is too costly to fold.
    if member.contains(&|part| matches!(part, Expression::Call { .. })) {
        return None;
    }
    // A remainder spares the value of a large number, but cannot show that a number is small.
    member.residue(CHECK_PRIME).filter(|&residue| residue > depth).or_else(|| member.value().ok()?.to_u64())
}
