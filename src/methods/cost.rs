//! Rough running times, for sizing batches and for warning of long work.

use super::adleman_huang;
use super::plan::Plan;
use super::{aks, miller, special, trial};
use crate::arith::dispatch::{self, HasRings};
use crate::candidate::Candidate;
use crate::tuning;
use crate::tuning::{WORD_DIVISION_SECONDS, powering_seconds};
use crate::verdict::Method;

/// Trial division of both neighbours, and a brief search.
const THOROUGH_SEARCH_SECONDS: f64 = 0.01;
/// Times the square of the bits, this is the part of a short proof by curves that is not modular arithmetic.
const CURVE_SEARCH_SECONDS: f64 = 1e-7;

impl Plan {
    /// Whether the method accepts every number of up to so many bits, and takes almost no time for each.
    pub fn is_quick_up_to(&self, bits: u64) -> bool {
        self.seconds(bits).max(self.seconds(32)) < 1e-4 && self.method.form_needed().is_none()
    }

    /// At most [`Self::seconds`] for its size, since a form can make a number quicker.
    pub fn seconds_for<N: HasRings>(&self, n: &Candidate<N>) -> f64 {
        let by_size = self.seconds(n.bits());
        let is_one_power = self.method == Method::Auto || self.method.form_needed().is_some();
        if is_one_power && special::has_quick_proof(n) {
            return by_size.min(n.bits() as f64 * dispatch::squaring_seconds(&n.to_big_candidate()));
        }
        let is_made_of_powers =
            matches!(self.method, Method::Auto | Method::Prp | Method::NMinusOne | Method::NPlusOne);
        if is_made_of_powers && n.form().is_some() {
            let gain = dispatch::squaring_seconds(&n.to_big_candidate()) / tuning::squaring_seconds(n.bits());
            return by_size * gain.min(1.0);
        }
        by_size
    }

    /// The time that a prime of this size takes on one thread. A composite takes less.
    pub fn seconds(&self, bits: u64) -> f64 {
        let (powering, rounds) = (powering_seconds(bits), self.bases.count(bits));
        let root = (bits as f64 / 2.0).exp2();
        match self.method {
            Method::Auto | Method::BailliePsw if bits <= 64 => 3.0 * powering,
            Method::Auto | Method::BailliePsw => (3.0 + rounds) * powering,
            Method::Trial => root * trial::FRACTION_TRIED * bits.div_ceil(64) as f64 * WORD_DIVISION_SECONDS,
            // Numbers that lie close together share a window, so they must not be split up as slow.
            Method::Sieve => (root * 1e-10).min(0.01),
            Method::Gcd => rounds * (bits * bits.div_ceil(64)) as f64 * 1e-9,
            Method::Fermat | Method::SolovayStrassen | Method::MillerRabin => rounds * powering,
            Method::Prp => rounds.max(1.0) * powering,
            Method::Miller => miller::last_base(bits as f64) as f64 * powering,
            Method::LucasLehmer | Method::Pepin | Method::Proth | Method::Llr => powering,
            Method::NMinusOne => 2.0 * powering + THOROUGH_SEARCH_SECONDS,
            Method::NPlusOne => 4.0 * powering + THOROUGH_SEARCH_SECONDS,
            Method::Lucas => 2.0 * powering,
            Method::Ecpp if bits <= 64 => 3.0 * powering,
            Method::Ecpp => crate::proof::ecpp::seconds(bits) + bits.pow(2) as f64 * CURVE_SEARCH_SECONDS,
            Method::AdlemanHuang => adleman_huang::seconds(bits),
            Method::Aks => aks::seconds(bits, self.aks_variant),
        }
    }
}
