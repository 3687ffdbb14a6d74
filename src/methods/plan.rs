//! A method with its settings, and the one place that chooses its code.

use super::adleman_huang;
use super::bases::Bases;
use super::factored::OfferedFactor;
use super::proof_choice::{ProofChoice, Purpose};
use super::round::{Round, RoundResult};
use super::single_power::ProofFolder;
use super::worklist::{self, Worklist, settle_tiny_or_even};
use super::{
    aks, auto, baillie_psw, ecpp, exact_bases, fermat, lucas, miller, sieve, single_power, special, trial,
    witness_search,
};
use crate::arith::dispatch::HasRings;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::random::Key;
use crate::candidate::{Candidate, Side};
use crate::runtime::control::{Control, Stoppable};
use crate::verdict::{Evidence, Finding, Method, ResidueType, Verdict};
use num_bigint::BigUint;
use std::path::Path;
use std::sync::Arc;

/// A method with its settings.
#[derive(Clone)]
pub struct Plan {
    pub method: Method,
    /// For the methods that take bases; extra Miller-Rabin rounds for `auto` and `bpsw`.
    pub bases: Bases,
    pub aks_variant: aks::Variant,
    /// For the choice of curves, which changes a proof and never a verdict.
    pub curve_key: Key,
    /// Whether a sieve has already done what `auto` would do to find small factors.
    pub is_sieved: bool,
    /// For `n-1` and `n+1`.
    pub factors: Arc<[OfferedFactor]>,
    /// For `prp`. `None` leaves it to the input, and is otherwise type 1.
    pub residue_type: Option<ResidueType>,
    /// The folder for PRP proofs.
    pub proofs: Option<Arc<ProofFolder>>,
}

impl Plan {
    pub fn of(method: Method) -> Self {
        Self {
            method,
            bases: Bases::None,
            aks_variant: aks::Variant::Bernstein,
            curve_key: Key::from_seed(0),
            is_sieved: false,
            factors: Arc::new([]),
            residue_type: None,
            proofs: None,
        }
    }

    /// As sure as `auto`, for numbers of at least this size that a sieve has left.
    pub fn after_sieving(bits: u64) -> Self {
        Self::of(if bits > exact_bases::LIMIT_BITS { Method::BailliePsw } else { Method::Auto })
    }

    /// Why the method cannot be used on this number, if it cannot.
    pub fn refusal<N: HasRings>(&self, n: &Candidate<N>) -> Option<String> {
        let needed = self.method.form_needed()?;
        (settle_tiny_or_even(n.value()).is_none() && special::form_for(self.method, n).is_none())
            .then(|| format!("--method {} needs a number of the form {needed}", self.method.name()))
    }

    /// One finding for each number.
    pub fn decide_candidates<N: HasRings>(&self, numbers: &[&Candidate<N>], control: &Control) -> Vec<Finding> {
        if let Some(folder) = &self.proofs {
            folder.warn_of_short_numbers(numbers, control);
        }
        worklist::decide(numbers, self.method, |worklist| self.run(worklist, control))
    }

    /// As [`Self::decide_candidates`], for numbers of which only the values are known.
    pub fn decide<N: HasRings>(&self, numbers: &[&N], control: &Control) -> Vec<Finding> {
        let candidates: Vec<Candidate<N>> = numbers.iter().map(|&n| Candidate::new(n.clone())).collect();
        self.decide_candidates(&candidates.iter().collect::<Vec<_>>(), control)
    }

    /// One number, on the one-word path if it fits.
    pub fn decide_one(&self, n: &Candidate, control: &Control) -> Finding {
        match n.to_word() {
            Some(word) => self.decide(&[&word], control).swap_remove(0),
            None => self.decide_candidates(&[n], control).swap_remove(0),
        }
    }

    /// As [`Self::decide`], with the numbers that fit a word on the one-word path.
    pub fn decide_any(&self, numbers: &[&BigUint], control: &Control) -> Vec<Finding> {
        let words: Vec<u64> = numbers.iter().filter_map(|n| n.to_word()).collect();
        let big: Vec<&BigUint> = numbers.iter().copied().filter(|n| n.bits() > 64).collect();
        let mut of_words = self.decide(&words.iter().collect::<Vec<_>>(), control).into_iter();
        let mut of_big = self.decide(&big, control).into_iter();
        numbers.iter().filter_map(|n| if n.bits() > 64 { of_big.next() } else { of_words.next() }).collect()
    }

    fn proof_folder(&self) -> Option<&Path> {
        self.proofs.as_ref().map(|folder| &*folder.path)
    }

    fn auto_settings(&self) -> auto::Settings<'_> {
        auto::Settings { extra_bases: &self.bases, is_sieved: self.is_sieved, proofs: self.proof_folder() }
    }

    fn by_side<N: HasRings>(&self, n: &Candidate<N>, side: Side, control: &Control) -> Stoppable<Evidence> {
        let n = &n.to_big_candidate();
        ProofChoice::new(n, Purpose::NamedMethod, &self.factors, auto::finding_for, control).decide_by_side(side)
    }

    fn run<N: HasRings>(&self, worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
        let (method, bases, proofs) = (self.method, &self.bases, self.proof_folder());
        match method {
            Method::Auto => auto::test(worklist, &self.auto_settings(), control),
            Method::Trial => worklist.settle_in_parallel(method, |n| trial::test(n.value(), control)),
            Method::Sieve => sieve::test(worklist, control),
            Method::Gcd | Method::SolovayStrassen | Method::MillerRabin => {
                witness_search::settle_all(worklist, method, bases, control)
            }
            Method::Fermat | Method::Prp => {
                let usual = Bases::Given(vec![fermat::PRP_BASE.into()]);
                let bases = if method == Method::Prp && matches!(bases, Bases::None) { &usual } else { bases };
                let residue_type = self.residue_type.unwrap_or(ResidueType::Fermat);
                single_power::rounds(worklist, method, bases, residue_type, proofs, control)?;
                witness_search::settle_all(worklist, method, bases, control)
            }
            Method::LucasLehmer | Method::Pepin | Method::Proth | Method::Llr => {
                single_power::start_with_proofs(worklist, method, proofs, control)?;
                special::test(worklist, method, control)
            }
            Method::NMinusOne => worklist.settle_in_parallel(method, |n| self.by_side(n, Side::NMinusOne, control)),
            Method::NPlusOne => worklist.settle_in_parallel(method, |n| self.by_side(n, Side::NPlusOne, control)),
            Method::Miller => miller::test(worklist, control),
            Method::Lucas => lucas::test(worklist, control),
            Method::BailliePsw => baillie_psw::test(worklist, bases, control),
            Method::Ecpp => ecpp::test(worklist, self.curve_key, control),
            Method::AdlemanHuang => {
                worklist.settle_in_parallel(method, |n| adleman_huang::test(n.to_word(), self.curve_key, control))
            }
            Method::Aks => worklist.settle_in_parallel(method, |n| aks::test(&n.to_big(), self.aks_variant, control)),
        }
    }
}

/// What `auto` says of one number.
pub fn verdict_of(n: &BigUint, control: &Control) -> Verdict {
    Plan::of(Method::Auto).decide_any(&[n], control)[0].verdict()
}

/// For each base from 1 to n - 1, whether the odd number n passes a test that takes bases.
pub fn passes(method: Method, n: &BigUint, bases: &[BigUint], control: &Control) -> Stoppable<Vec<bool>> {
    fn in_type<N: HasRings>(method: Method, n: &N, bases: &[BigUint], control: &Control) -> Stoppable<Vec<bool>> {
        let n = &Candidate::new(n.clone());
        let rounds: Vec<_> = bases.iter().map(|base| Round { n, base: n.reduce(base) }).collect();
        Ok(witness_search::run_rounds(method, &rounds, control)?
            .into_iter()
            .map(|result| result == RoundResult::Passed)
            .collect())
    }
    n.to_word().map_or_else(|| in_type(method, n, bases, control), |n| in_type(method, &n, bases, control))
}
