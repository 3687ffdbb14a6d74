//! Many steps of Euclid's algorithm in the time of a few products.
//!
//! Steps with the quotients q take (a, b) to (x, y), where (a, b) = M (x, y) and M is the product of the
//! matrices (q 1; 1 0). If a has m bits, and x and y have more than s, then the entries of M have fewer than
//! m - s. Take s > m/2, and append p lower bits to a and b. The same steps then give x 2^p and y 2^p, give or
//! take 2^(p + m - s), so both stay above 2^(p + s - 1). So the top bits of a pair decide its next steps.
//!
//! Source: Schönhage (1971); Möller (2008), On Schönhage's algorithm and subquadratic integer gcd computation.

use super::limbs::{from_words, low_bits, low_word};
use super::product::matrix_product;
use super::{division, lehmer};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::MOST_BITS_FOR_LEHMER_STEPS;
use num_bigint::BigUint;

type Pair = [BigUint; 2];

/// A run of steps.
pub struct Matrix {
    entries: [[BigUint; 2]; 2],
    /// Whether the steps are odd in number, so that the determinant is -1.
    pub is_odd: bool,
}

impl Matrix {
    fn of_step(quotient: BigUint) -> Self {
        Self { entries: [[quotient, BigUint::ONE], [BigUint::ONE, BigUint::ZERO]], is_odd: true }
    }

    fn then(&self, later: &Self) -> Self {
        let [left, right] = [self, later].map(|matrix| matrix.entries.each_ref().map(|row| row.each_ref()));
        Self { entries: matrix_product(left, right), is_odd: self.is_odd != later.is_odd }
    }

    /// From the sizes of two cofactors of the pair after these steps, those of the pair before them.
    pub fn cofactors_before(&self, [u, v]: &Pair) -> Pair {
        let [[m00, m01], [m10, m11]] = &self.entries;
        let [row] = matrix_product([[u, v]], [[m11, m01], [m10, m00]]);
        row
    }

    /// The pair after these steps, given what they made of its bits from `shift` up.
    fn applied(&self, pair: &Pair, top: Pair, shift: u64) -> Pair {
        let [[m00, m01], [m10, m11]] = &self.entries;
        let [a, b] = pair.each_ref().map(|number| low_bits(number, shift));
        // The inverse of M takes one product from another. With 2^shift - b in the place of b, they add.
        let [[of_x, of_y]] = matrix_product([[&a, &((BigUint::ONE << shift) - b)]], [[m11, m10], [m01, m00]]);
        let [x, y] = top;
        if self.is_odd {
            [((x + m01) << shift) - of_x, ((y - m00) << shift) + of_y]
        } else {
            [((x - m01) << shift) + of_x, ((y + m00) << shift) - of_y]
        }
    }
}

/// Takes about a quarter of the bits off a pair whose second number is positive. The first is the larger, before and
/// after.
pub fn stage(pair: &mut Pair, control: &Control, on_quotient: &mut dyn FnMut(u64)) -> Stoppable<Matrix> {
    let mut steps = Steps { control, on_quotient };
    let by_top = steps.by_top(pair, pair[0].bits() / 4)?;
    Ok(by_top.or_else(|| steps.divide(pair, None)).expect("a division with no floor is always taken"))
}

struct Steps<'a> {
    control: &'a Control,
    on_quotient: &'a mut dyn FnMut(u64),
}

impl Steps<'_> {
    /// Takes steps while both numbers keep more than `floor` bits, which is over half the length of the first.
    /// `None` if it can take none.
    fn down_to(&mut self, pair: &mut Pair, floor: u64) -> Stoppable<Option<Matrix>> {
        /// So few bits are left to the caller, whose next call takes them along.
        const SLACK: u64 = 64;
        if pair[1].bits() <= floor {
            return Ok(None);
        } else if pair[0].bits() <= MOST_BITS_FOR_LEHMER_STEPS {
            return Ok(self.by_leading_words(pair, floor).or_else(|| self.divide(pair, Some(floor))));
        }
        self.control.check_for_stop()?;
        // Two calls should do, though each falls a little short.
        let most_at_once = (pair[0].bits() - floor) / 2 + 4 * SLACK;
        let mut matrix: Option<Matrix> = None;
        while pair[1].bits() > floor && pair[0].bits() > floor + 4 * SLACK {
            let by_top = self.by_top(pair, (pair[0].bits() - floor).min(most_at_once))?;
            let Some(later) = by_top.or_else(|| self.divide(pair, Some(floor))) else { break };
            matrix = Some(matrix.map(|earlier| earlier.then(&later)).unwrap_or(later));
        }
        Ok(matrix)
    }

    /// Takes at most so many bits off the pair, by the steps that twice as many of its top bits decide.
    fn by_top(&mut self, pair: &mut Pair, bits: u64) -> Stoppable<Option<Matrix>> {
        let shift = pair[0].bits() - 2 * bits;
        let mut top = pair.each_ref().map(|number| number >> shift);
        let Some(mut matrix) = self.down_to(&mut top, bits + 1)? else { return Ok(None) };
        *pair = matrix.applied(pair, top, shift);
        if pair[0] < pair[1] {
            // A step with the quotient 0 puts them in order.
            (self.on_quotient)(0);
            pair.swap(0, 1);
            matrix.entries.iter_mut().for_each(|row| row.swap(0, 1));
            matrix.is_odd = !matrix.is_odd;
        }
        Ok(Some(matrix))
    }

    /// One step, unless its remainder has no more bits than the floor.
    fn divide(&mut self, pair: &mut Pair, floor: Option<u64>) -> Option<Matrix> {
        let (quotient, rest) = division::div_rem(&pair[0], &pair[1]);
        if floor.is_some_and(|floor| rest.bits() <= floor) {
            return None;
        }
        (self.on_quotient)(low_word(&quotient));
        pair[0] = std::mem::replace(&mut pair[1], rest);
        Some(Matrix::of_step(quotient))
    }

    /// Lehmer's steps, for a short pair.
    fn by_leading_words(&mut self, pair: &mut Pair, floor: u64) -> Option<Matrix> {
        let [mut a, mut b] = pair.each_ref().map(BigUint::to_u64_digits);
        let least = (BigUint::ONE << floor).to_u64_digits();
        // Each word of the four entries lies together.
        let mut words = vec![[[1, 0], [0, 1]]];
        let mut is_odd = None;
        while let Some([x, y]) = lehmer::skip_ahead(&mut a, &mut b, &least, &mut self.on_quotient) {
            times_words(&mut words, [[y[1], x[1]], [y[0], x[0]]].map(|row| row.map(i64::unsigned_abs)));
            is_odd = Some(is_odd.unwrap_or(false) != (y[1] < 0));
        }
        let is_odd = is_odd?;
        *pair = [a, b].map(from_words);
        let entry = |row: usize, column: usize| from_words(words.iter().map(|word| word[row][column]));
        Some(Matrix { entries: [0, 1].map(|row| [entry(row, 0), entry(row, 1)]), is_odd })
    }
}

/// The entries of `factor` are below 2^62, so no sum overflows.
fn times_words(words: &mut Vec<[[u64; 2]; 2]>, factor: [[u64; 2]; 2]) {
    let mut carries = [[0u64; 2]; 2];
    for word in words.iter_mut() {
        for (row, carries) in word.iter_mut().zip(&mut carries) {
            let sum = |column: usize| {
                let product = |index: usize| u128::from(row[index]) * u128::from(factor[index][column]);
                product(0) + product(1) + u128::from(carries[column])
            };
            let sums = [sum(0), sum(1)];
            (*row, *carries) = (sums.map(|sum| sum as u64), sums.map(|sum| (sum >> 64) as u64));
        }
    }
    words.extend((carries != [[0; 2]; 2]).then_some(carries));
}
