//! The order in which the methods are tried on a composite, and what each step costs.

use super::stage_two::Bounds;
use crate::tuning::{
    self, BRIEF_RHO_STEPS, FIRST_BRIEF_CURVE_B1, FIRST_CURVE_B1, MOST_CARMICHAEL_BITS, QUADRATIC_SIEVE_BITS, RHO_STEPS,
    SHARE_FOR_STEP_BEFORE_SIEVE,
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Schedule {
    /// Every method, with bounds that grow without end.
    Auto,
    /// As [`Self::Auto`], but it starts with shorter steps, for a search that may take only a millisecond.
    Brief,
    PMinusOne(Bounds),
    Ecm {
        bounds: Bounds,
        curves: u64,
    },
    QuadraticSieve,
}

#[derive(Clone, Copy)]
pub enum Step {
    Root,
    CloseFactors,
    Rho {
        steps: u64,
    },
    FermatLiars,
    PMinusOne(Bounds),
    /// These curves have the indices from `first` on.
    Ecm {
        bounds: Bounds,
        first: u64,
        curves: u64,
    },
    QuadraticSieve,
}

impl Schedule {
    /// Whether the user has asked for one method alone.
    pub fn is_one_method(self) -> bool {
        !matches!(self, Self::Auto | Self::Brief)
    }

    /// The step with this index for a part of so many bits, if `budget` seconds are left. `None` after the last step.
    ///
    /// The other methods are quick only if a factor is small. So the quadratic sieve takes over once their steps have
    /// grown too long to be worth a try.
    pub(super) fn step(self, index: usize, bits: u64, budget: f64) -> Option<Step> {
        let step = self.step_by_index(index)?;
        let has_sieve = bits <= *QUADRATIC_SIEVE_BITS.end();
        if self.is_one_method() || !has_sieve {
            return Some(step).filter(|step| has_sieve || !matches!(step, Step::QuadraticSieve));
        }
        let of_sieve = Step::QuadraticSieve.seconds(bits);
        let is_sieve_better = of_sieve <= budget && step.whole_seconds(bits) > SHARE_FOR_STEP_BEFORE_SIEVE * of_sieve;
        Some(if is_sieve_better { Step::QuadraticSieve } else { step })
    }

    /// No other method splits a prime power, so taking roots always comes first.
    fn step_by_index(self, index: usize) -> Option<Step> {
        Some(match (self, index) {
            (_, 0) => Step::Root,
            (Self::PMinusOne(bounds), 1) => Step::PMinusOne(bounds),
            (Self::Ecm { bounds, curves }, 1) => Step::Ecm { bounds, first: 0, curves },
            (Self::QuadraticSieve, 1) => Step::QuadraticSieve,
            (Self::Auto, 1) => Step::Rho { steps: RHO_STEPS },
            (Self::Auto, 3) => Step::CloseFactors,
            (Self::Auto, 5) => Step::FermatLiars,
            (Self::Auto, _) => Self::growing_step(index as u64 - u64::from(index > 3), FIRST_CURVE_B1),
            (Self::Brief, 1) => Step::Rho { steps: BRIEF_RHO_STEPS },
            (Self::Brief, _) => Self::growing_step(index as u64, FIRST_BRIEF_CURVE_B1),
            _ => return None,
        })
    }

    /// Each step of curves doubles B1, and has about half the curves that a factor of its best size needs. Every
    /// fourth step is P-1, which costs a few curves.
    fn growing_step(index: u64, first_b1: u64) -> Step {
        let b1 = (first_b1 << (index - 2 - index / 4).min(20)).min(Bounds::MOST_B1);
        if index.is_multiple_of(4) {
            return Step::PMinusOne(Bounds::for_p_minus_one((10 * b1).min(Bounds::MOST_B1)));
        }
        let curves = (b1.isqrt() * b1.isqrt().isqrt() / 24).max(1).next_multiple_of(8);
        Step::Ecm { bounds: Bounds::for_ecm(b1), first: index << 24, curves }
    }
}

impl Step {
    /// The size of factor for which ECM with this B1 is the best choice. The line is fitted to Zimmermann's table.
    pub fn digits_sought(self) -> Option<u64> {
        let Self::Ecm { bounds, .. } = self else { return None };
        Some((3.5 * (bounds.b1 as f64).ln() - 12.0).max(5.0) as u64)
    }

    /// As [`Self::seconds`], for all the curves of a step.
    pub fn whole_seconds(self, bits: u64) -> f64 {
        self.seconds(bits) * if let Self::Ecm { curves, .. } = self { curves as f64 } else { 1.0 }
    }

    /// The modelled time of this step on one thread. For ECM it is the time of one curve.
    pub fn seconds(self, bits: u64) -> f64 {
        let squarings = match self {
            Self::QuadraticSieve => return tuning::sieve_parameters(bits).seconds,
            Self::Root => 0.0,
            Self::CloseFactors => 30.0,
            Self::Rho { steps } => 3.0 * steps as f64,
            Self::FermatLiars if bits > MOST_CARMICHAEL_BITS => 0.0,
            Self::FermatLiars => bits as f64,
            Self::PMinusOne(bounds) => tuning::p_minus_one_squarings(bounds.b1, bounds.second_stage_count()),
            Self::Ecm { bounds, .. } => tuning::curve_squarings(bounds.b1, bounds.second_stage_count(), bits),
        };
        squarings * tuning::squaring_seconds(bits.max(256))
    }
}
