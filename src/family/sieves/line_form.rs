//! A form on one line, and the equation that a prime gives for it.

use crate::arith::integer::residues::{self, Lanes, Residues, SieveModuli};
use crate::family::affine::Affine;
use crate::family::line::Line;
use crate::family::modular::Evaluator;

/// Where a sieve reports.
pub trait Strikes: Sync {
    /// The member with this index in the piece is a multiple of the prime.
    fn strike(&self, member: usize, prime: u64);
    fn is_open(&self, member: usize) -> bool;
    /// The sieve's method cannot try this prime on these members, because it divides a divisor or a base.
    fn defer(&self, members: &mut dyn Iterator<Item = usize>, prime: u64);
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
    /// For A `factor` X + C = 0, gives the scale A `factor`, and -C as the value of a root. Where every X solves
    /// it, the whole line is struck.
    pub fn equation(&self, mut evaluator: Evaluator, factor: &Residues, strikes: &impl Strikes) -> (Residues, Root) {
        let moduli = evaluator.moduli;
        let scale = moduli.product(&evaluator.value(&self.affine.scale), factor);
        let offset = evaluator.value(&self.affine.offset);
        self.defer_all(moduli.used & !evaluator.valid, moduli, strikes);
        let is_constant = moduli.zeros(&scale);
        if is_constant != 0 {
            self.strike_all(evaluator.valid & is_constant & moduli.zeros(&offset), moduli, strikes);
        }
        (scale, Root { value: moduli.negative(&offset), lanes: evaluator.valid & !is_constant })
    }

    /// Solves A X + C = 0.
    pub fn root(&self, moduli: &SieveModuli, strikes: &impl Strikes) -> Root {
        let (scale, root) = self.equation(Evaluator::new(moduli), &moduli.one(), strikes);
        Root { value: moduli.product(&root.value, &moduli.inverse(&scale)), ..root }
    }

    #[inline(always)]
    pub fn strike(&self, steps: u64, prime: u64, strikes: &impl Strikes) {
        self.line.visit(steps, |member| strikes.strike(member, prime));
    }

    /// Strikes the member after so many steps, and every `prime`-th from there.
    #[inline(always)]
    pub fn strike_from(&self, steps: u64, prime: u64, strikes: &impl Strikes) {
        self.line.visit_every(steps, prime, |member| strikes.strike(member, prime));
    }

    pub fn strike_lanes(&self, steps: u64, lanes: Lanes, moduli: &SieveModuli, strikes: &impl Strikes) {
        residues::each(lanes).for_each(|lane| self.strike(steps, moduli.values[lane], strikes));
    }

    pub fn defer_all(&self, lanes: Lanes, moduli: &SieveModuli, strikes: &impl Strikes) {
        for lane in residues::each(lanes) {
            strikes.defer(&mut self.line.members().map(|(_, member)| member), moduli.values[lane]);
        }
    }

    pub fn strike_all(&self, lanes: Lanes, moduli: &SieveModuli, strikes: &impl Strikes) {
        for lane in residues::each(lanes) {
            self.line.members().for_each(|(_, member)| strikes.strike(member, moduli.values[lane]));
        }
    }
}
