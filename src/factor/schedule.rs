//! The order in which the methods are tried on a composite, and what each step costs.

use super::stage_two::Bounds;
use crate::tuning::{self, FIRST_CURVE_B1, MOST_CARMICHAEL_BITS, RHO_STEPS};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Schedule {
    /// Every method, with bounds that grow without end.
    Auto,
    PMinusOne(Bounds),
    Ecm {
        bounds: Bounds,
        curves: u64,
    },
}

#[derive(Clone, Copy)]
pub enum Step {
    Root,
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
}

impl Schedule {
    /// `None` after the last step. No other method splits a prime power, so taking roots always comes first.
    pub(super) fn step(self, index: usize) -> Option<Step> {
        Some(match (self, index) {
            (_, 0) => Step::Root,
            (Self::PMinusOne(bounds), 1) => Step::PMinusOne(bounds),
            (Self::Ecm { bounds, curves }, 1) => Step::Ecm { bounds, first: 0, curves },
            (Self::Auto, 1) => Step::Rho { steps: RHO_STEPS },
            (Self::Auto, 4) => Step::FermatLiars,
            (Self::Auto, _) => Self::growing_step(index as u64),
            _ => return None,
        })
    }

    /// Each step of curves doubles B1, and has about half the curves that a factor of its best size needs. Every
    /// fourth step is P-1, which costs a few curves.
    fn growing_step(index: u64) -> Step {
        let b1 = (FIRST_CURVE_B1 << (index - 2 - index / 4).min(20)).min(Bounds::MOST_B1);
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

    /// The modelled time of this step on one thread. For ECM it is the time of one curve.
    pub fn seconds(self, bits: u64) -> f64 {
        let squarings = match self {
            Self::Root => 0.0,
            Self::Rho { steps } => 3.0 * steps as f64,
            Self::FermatLiars if bits > MOST_CARMICHAEL_BITS => 0.0,
            Self::FermatLiars => bits as f64,
            Self::PMinusOne(bounds) => tuning::p_minus_one_squarings(bounds.b1, bounds.second_stage_count()),
            Self::Ecm { bounds, .. } => tuning::curve_squarings(bounds.b1, bounds.second_stage_count(), bits),
        };
        squarings * tuning::squaring_seconds(bits.max(256))
    }
}
