//! How hard each caller looks for a proof from N - 1 or N + 1, and which large factors it may rest on.

use super::curve_prover;
use super::factored::{self, Exponents, Factorisations, OfferedFactor, Search};
use crate::arith::integer::random::Key;
use crate::candidate::{Candidate, Side};
use crate::factor::neighbours::SmoothNeighbours;
use crate::factor::{Factorisation, algebraic};
use crate::proof::{MAX_BITS, ecpp};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::text::rough_time;
use crate::tuning::{self, LONG_SECONDS, MOST_FACTOR_PROOF_SECONDS};
use crate::verdict::{Evidence, Finding, Method, Verdict};
use num_bigint::BigUint;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// `auto`, on a number that has passed nothing yet. It is most likely composite, and should cost one power.
    AutoAtFirst,
    /// `auto`, on a number that has passed the strong test.
    AutoAfterPass,
    /// `--method n-1` or `n+1`.
    NamedMethod,
    /// The factors need only be probable primes, since each gets a step of its own.
    Certificate(Exponents),
    /// The same, for a number so short that both neighbours are worth a search, whatever its form.
    ShortProof,
}

pub struct ProofChoice<'a> {
    n: &'a Candidate,
    purpose: Purpose,
    /// Those that divide a neighbour.
    offered: Vec<&'a BigUint>,
    /// What `auto` finds for a factor.
    screen: fn(&BigUint, &Control) -> Finding,
    control: &'a Control,
}

impl<'a> ProofChoice<'a> {
    pub fn new(
        n: &'a Candidate,
        purpose: Purpose,
        offered: &'a [OfferedFactor],
        screen: fn(&BigUint, &Control) -> Finding,
        control: &'a Control,
    ) -> Self {
        let offered = offered.iter().filter(|it| it.divides_a_neighbour(n)).map(|it| &it.value).collect();
        Self { n, purpose, offered, screen, control }
    }

    /// The neighbours that are worth factoring.
    pub fn sides(&self) -> Vec<Side> {
        let promising: Vec<Side> = SmoothNeighbours::of(self.n).sides().collect();
        if self.is_thorough() || (promising.is_empty() && self.has_pieces()) { Side::BOTH.into() } else { promising }
    }

    /// Enough factors for a proof, if these sides have them.
    pub fn factorisations(&self, sides: impl IntoIterator<Item = Side>) -> Stoppable<Option<Factorisations>> {
        self.search(|search| search.on_sides(self.n, sides))
    }

    pub fn factors_of(&self, side: Side) -> Stoppable<Factorisation> {
        self.search(|search| search.on_side(self.n, side))
    }

    pub fn decide_by_side(&self, side: Side) -> Stoppable<Evidence> {
        self.search(|search| factored::by_side(self.n, side, search))
    }

    /// `None` if the factors at hand do not decide.
    pub fn decide_if_quick(&self) -> Stoppable<Option<Finding>> {
        let Some(known) = self.factorisations(SmoothNeighbours::of(self.n).sides())? else { return Ok(None) };
        let has_passed = self.purpose == Purpose::AutoAfterPass;
        Ok(match factored::by_factors(self.n, &known, has_passed, self.control)? {
            Evidence::BeyondMethod => None,
            evidence @ Evidence::FermatResidue(_) => Some(evidence.by(Method::Prp)),
            evidence => Some(evidence.by(known.method())),
        })
    }

    fn is_thorough(&self) -> bool {
        self.purpose == Purpose::NamedMethod || !self.offered.is_empty()
    }

    fn has_pieces(&self) -> bool {
        Side::BOTH.into_iter().any(|side| algebraic::neighbour_has_pieces(self.n, side))
    }

    fn search<T>(&self, work: impl FnOnce(&Search) -> T) -> T {
        let patient_seconds = || tuning::neighbour_search_seconds(ecpp::seconds(self.n.bits()));
        let (seconds, exponents) = match self.purpose {
            Purpose::AutoAtFirst | Purpose::AutoAfterPass => (0.0, Exponents::Any),
            Purpose::NamedMethod => (patient_seconds(), Exponents::Any),
            Purpose::Certificate(exponents) => (patient_seconds(), exponents),
            Purpose::ShortProof => (tuning::short_proof_search_seconds(self.n.bits()), Exponents::Any),
        };
        work(&Search {
            offered: self.offered.clone(),
            is_thorough: self.is_thorough(),
            is_short: self.purpose == Purpose::ShortProof,
            splits_by_form: seconds > 0.0,
            seconds,
            exponents,
            // A probable prime is of no use, and cannot be split either.
            judge: &|factor| {
                self.judge(factor).map(|it| (if it == Verdict::ProbablePrime { Verdict::Undecided } else { it }, None))
            },
            control: self.control,
        })
    }

    /// The proof rests on a factor only if this calls it prime.
    fn judge(&self, factor: &BigUint) -> Stoppable<Verdict> {
        let control = &self.control.inner();
        let screened = || (self.screen)(factor, control).verdict_unless_stopped();
        let most_seconds = match self.purpose {
            Purpose::AutoAtFirst => 0.01 * tuning::powering_seconds(self.n.bits()),
            Purpose::AutoAfterPass => 4.0 * tuning::powering_seconds(self.n.bits()),
            Purpose::NamedMethod => MOST_FACTOR_PROOF_SECONDS,
            Purpose::Certificate(_) | Purpose::ShortProof => {
                return screened().map(|it| if it.passed() { Verdict::Prime } else { it });
            }
        };
        if self.purpose != Purpose::NamedMethod && tuning::powering_seconds(factor.bits()) > most_seconds {
            return Ok(Verdict::Undecided);
        }
        let verdict = screened()?;
        let seconds = ecpp::seconds(factor.bits());
        if verdict != Verdict::ProbablePrime || seconds > most_seconds || factor.bits() > MAX_BITS {
            return Ok(verdict);
        }
        if seconds > LONG_SECONDS {
            control.warn(&format!("proving a factor of {} bits may take {}", factor.bits(), rough_time(seconds)));
        }
        let chain = curve_prover::checked_chain(factor.clone(), Key::from_seed(0), control)?;
        Ok(if chain.is_some() { Verdict::Prime } else { verdict })
    }
}
