//! The primality tests. Each takes a worklist, so that its numbers can share the lanes of a ring.

pub mod aks;
mod auto;
mod baillie_psw;
mod cost;
pub mod ecpp;
mod fermat;
mod gcd;
mod lucas;
mod miller;
mod miller_rabin;
mod rounds;
mod sieve;
mod solovay_strassen;
mod special;
mod trial;
mod worklist;

#[cfg(test)]
mod tests;

pub use rounds::{Bases, passes};

use crate::arith::dispatch::Dispatch;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::random::Key;
use crate::runtime::control::{Control, Timed};
use crate::verdict::{Evidence, Finding, Method};
use num_bigint::BigUint;
use worklist::Worklist;

/// A method with its settings.
#[derive(Clone)]
pub struct Plan {
    pub method: Method,
    /// For the methods that take bases; extra Miller-Rabin rounds for `auto` and `bpsw`.
    pub bases: Bases,
    pub aks_variant: aks::Variant,
    /// For the choices of ECPP, which change its proof and never its verdict.
    pub curve_key: Key,
}

impl Plan {
    pub fn of(method: Method) -> Self {
        Self { method, bases: Bases::None, aks_variant: aks::Variant::Bernstein, curve_key: Key::from_seed(0) }
    }

    /// As sure as `auto`, for numbers of at least this size that a sieve has left.
    pub fn after_sieving(bits: u64) -> Self {
        Self::of(if bits > auto::EXACT_BITS { Method::BailliePsw } else { Method::Auto })
    }

    /// Why the method cannot be used on this number, if it cannot.
    pub fn refusal<N: Dispatch>(&self, n: &N) -> Option<String> {
        let needed = self.method.form_needed()?;
        (settle_tiny_or_even(n).is_none() && special::form_for(self.method, n).is_none())
            .then(|| format!("--method {} needs a number of the form {needed}", self.method.name()))
    }

    /// One finding for each number. Those still open at the deadline are `TimedOut`.
    pub fn decide<N: Dispatch>(&self, numbers: &[&N], control: &Control) -> Vec<Finding> {
        let mut worklist = Worklist::new(numbers, self.method);
        let _ = self.run(&mut worklist, control);
        worklist.into_findings()
    }

    /// As [`Self::decide`], with the numbers that fit a word on the one-word path.
    pub fn decide_any(&self, numbers: &[&BigUint], control: &Control) -> Vec<Finding> {
        let words: Vec<u64> = numbers.iter().filter_map(|n| n.to_word()).collect();
        let big: Vec<&BigUint> = numbers.iter().copied().filter(|n| n.bits() > 64).collect();
        let mut of_words = self.decide(&words.iter().collect::<Vec<_>>(), control).into_iter();
        let mut of_big = self.decide(&big, control).into_iter();
        numbers.iter().filter_map(|n| if n.bits() > 64 { of_big.next() } else { of_words.next() }).collect()
    }

    fn run<N: Dispatch>(&self, worklist: &mut Worklist<N>, control: &Control) -> Timed<()> {
        worklist.settle_each(Method::Trial, settle_tiny_or_even);
        let (method, bases) = (self.method, &self.bases);
        match method {
            Method::Auto => auto::test(worklist, bases, control),
            Method::Trial => worklist.settle_in_parallel(method, |n| trial::test(n, control)),
            Method::Sieve => sieve::test(worklist, control),
            Method::Gcd | Method::Fermat | Method::SolovayStrassen | Method::MillerRabin => {
                rounds::test(worklist, method, bases, control)
            }
            Method::LucasLehmer | Method::Pepin | Method::Proth | Method::Llr => {
                special::test(worklist, method, control)
            }
            Method::Miller => miller::test(worklist, control),
            Method::Lucas => lucas::test(worklist, control),
            Method::BailliePsw => baillie_psw::test(worklist, bases, control),
            Method::Ecpp => ecpp::test(worklist, self.curve_key, control),
            Method::Aks => worklist.settle_in_parallel(method, |n| aks::test(&n.to_big(), self.aks_variant, control)),
        }
    }
}

/// Leaves the odd numbers from 5 up, which is what every method assumes.
fn settle_tiny_or_even<N: Dispatch>(n: &N) -> Option<Evidence> {
    match n.to_word() {
        Some(0 | 1) => Some(Evidence::BelowTwo),
        Some(2 | 3) => Some(Evidence::Proof),
        _ => n.is_even().then(|| Evidence::Factor(2u32.into())),
    }
}

/// Exact, as `auto` is for every word.
pub fn is_prime_word(n: u64) -> bool {
    Plan::of(Method::Auto).decide(&[&n], &Control::default())[0].verdict().passed()
}
