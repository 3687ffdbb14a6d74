//! The fallback sieve, for any other expression. Each open candidate is evaluated modulo each prime.

use super::line_form::Strikes;
use crate::arith::integer::residues::{self, SieveModuli};
use crate::expression::Expression;
use crate::family::modular::{Evaluator, folded, products};
use crate::family::piece::Piece;

/// A candidate and its cost in multiplications per prime. `None` if it cannot be evaluated modulo a prime.
pub fn member(piece: &Piece, form: usize, index: usize) -> Option<(Expression, f64)> {
    let member = folded(&piece.member(form, index));
    products(&member).map(|products| (member, products))
}

pub fn sift(piece: &Piece, form: usize, blocks: &[SieveModuli], strikes: &impl Strikes) {
    for index in (0..piece.count()).filter(|&index| strikes.is_open(index)) {
        let Some((member, _)) = member(piece, form, index) else { continue };
        let factor_among = |moduli: &SieveModuli| {
            let mut evaluator = Evaluator::new(moduli);
            let zeros = moduli.zeros(&evaluator.value(&member));
            for lane in residues::each(moduli.used & !evaluator.valid) {
                strikes.defer(&mut [index].into_iter(), moduli.values[lane]);
            }
            residues::each(zeros & evaluator.valid).next().map(|lane| moduli.values[lane])
        };
        if let Some(prime) = blocks.iter().find_map(factor_among) {
            strikes.strike(index, prime);
        }
    }
}
