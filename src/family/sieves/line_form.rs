//! A form on one line, and the equation that a prime gives for it.

use crate::arith::integer::residues::{self, Lanes, Moduli, Residues};
use crate::family::affine::Affine;
use crate::family::modular::Evaluator;
use crate::family::piece::Line;

/// Where a sieve reports.
pub trait Strikes: Sync {
    /// The member with this index in the piece is a multiple of the prime.
    fn strike(&self, member: usize, prime: u64);
    fn is_open(&self, member: usize) -> bool;
}

pub struct LineForm {
    pub line: Line,
    pub affine: Affine,
}

/// The X for which a member is 0, in the lanes where there is exactly one.
pub struct Root {
    pub value: Residues,
    pub lanes: Lanes,
}

impl LineForm {
    /// Solves A `factor` X + C = 0. Where every X does that, the whole line is struck.
    pub fn root(&self, mut evaluator: Evaluator, factor: &Residues, strikes: &impl Strikes) -> Root {
        let moduli = evaluator.moduli;
        let scale = moduli.product(&evaluator.value(&self.affine.scale), factor);
        let offset = evaluator.value(&self.affine.offset);
        let is_constant = moduli.zeros(&scale);
        for lane in residues::each(evaluator.valid & is_constant & moduli.zeros(&offset)) {
            (0..self.line.length).for_each(|steps| strikes.strike(self.line.member(steps), moduli.values[lane]));
        }
        let value = moduli.product(&moduli.negative(&offset), &moduli.inverse(&scale));
        Root { value, lanes: evaluator.valid & !is_constant }
    }

    /// Strikes the member after so many steps, and every `prime`-th from there.
    #[inline(always)]
    pub fn strike_from(&self, mut steps: u64, prime: u64, strikes: &impl Strikes) {
        while steps < self.line.length as u64 {
            strikes.strike(self.line.member(steps as usize), prime);
            steps += prime;
        }
    }

    pub fn strike_lanes(&self, steps: usize, lanes: Lanes, moduli: &Moduli, strikes: &impl Strikes) {
        residues::each(lanes).for_each(|lane| strikes.strike(self.line.member(steps), moduli.values[lane]));
    }
}
