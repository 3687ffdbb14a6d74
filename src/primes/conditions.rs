//! What a prime p may be asked to satisfy, and what follows from that for a search.
//!
//! The conditions name a few numbers that must all be prime: p plus each offset, and for a safe prime (p - 1)/2.
//! If a prime q divides one of these numbers for every p of the class, the only solutions make that number equal q.
//! Otherwise Dickson's conjecture gives infinitely many solutions, and Hardy and Littlewood's gives their density.
//!
//! Conditions are part of the sieve. If one prime divides a number of every tuple, as 3 does for 0,2,4, the few p
//! that remain are tested directly.

use super::class::Class;
use super::found::Found;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{euclid, small_primes};
use crate::methods::{Plan, are_prime, is_prime_word};
use crate::runtime::control::Control;
use crate::runtime::sort::SharedSort;
use crate::verdict::Verdict;
use num_bigint::BigUint;
use std::sync::LazyLock;

pub const MOST_OFFSETS: usize = 100;
/// A p below this is tested directly, since one of its numbers could itself be a prime that narrows the class.
pub const LEAST_SIEVED: u64 = 1000;
/// e to the power of Euler's constant, from Mertens' theorem.
const MERTENS_FACTOR: f64 = 1.781;

/// The conditions as they are asked for. The default takes every prime.
#[derive(Clone, Default)]
pub struct Request {
    pub class: Class,
    /// At most [`MOST_OFFSETS`]. The offset 0 goes without saying.
    pub offsets: Vec<u32>,
    pub safe: bool,
    /// What p - 1 must share no factor with.
    pub coprime_to: Option<BigUint>,
}

/// One of the numbers that must be prime.
#[derive(Clone, Copy, PartialEq)]
enum Member {
    Plus(u32),
    Half,
}

impl Member {
    fn of<N: Natural>(self, p: &N) -> N {
        match self {
            Self::Plus(offset) => p.clone() + N::from(offset.into()),
            Self::Half => p.shifted_right(1),
        }
    }

    /// An odd prime divides the member when it divides p plus this.
    fn shift(self) -> i64 {
        match self {
            Self::Plus(offset) => offset.into(),
            Self::Half => -1,
        }
    }
}

pub struct Conditions {
    pub request: Request,
    members: Vec<Member>,
    /// The class asked for, narrowed by each small prime that leaves p only one residue.
    narrowed: Class,
    /// Whether only the [`Self::exceptions`] can meet the conditions.
    is_finite: bool,
    /// Hardy and Littlewood's constant for the terms of the narrowed class.
    singular_series: f64,
}

impl Conditions {
    pub fn none() -> &'static Self {
        static NONE: LazyLock<Conditions> = LazyLock::new(|| Conditions::new(Request::default()));
        &NONE
    }

    pub fn new(mut request: Request) -> Self {
        assert!(request.offsets.len() <= MOST_OFFSETS);
        request.offsets.push(0);
        request.offsets.shared_sort();
        request.offsets.dedup();
        let sums = request.offsets.iter().map(|&offset| Member::Plus(offset));
        let members = sums.chain(request.safe.then_some(Member::Half)).collect();
        let narrowed = request.class.clone();
        let mut conditions = Self { request, members, narrowed, is_finite: false, singular_series: 1.0 };
        conditions.is_finite = conditions.narrow().is_none() || conditions.has_fixed_divisor();
        conditions.singular_series = small_primes::between(2, 200).map(|prime| conditions.density_at(prime)).product();
        conditions
    }

    /// `None` if no large p is left.
    fn narrow(&mut self) -> Option<()> {
        let odd = if self.request.safe { Class::of_words(4, 3) } else { Class::of_words(2, 1) };
        self.narrowed = self.narrowed.within(&odd)?;
        for prime in small_primes::between(3, self.members.len() as u64 + 1) {
            match self.allowed_residues(prime)[..] {
                [] => return None,
                [only] => self.narrowed = self.narrowed.within(&Class::of_words(prime, only))?,
                _ => {}
            }
        }
        Some(())
    }

    /// Whether a factor of the modulus always divides the same member, or always divides p - 1 and `coprime_to`.
    fn has_fixed_divisor(&self) -> bool {
        let Class { modulus, residue } = &self.narrowed;
        let shares_factor = |member: &Member| {
            let step = if *member == Member::Half { modulus >> 1 } else { modulus.clone() };
            euclid::gcd(&member.of(residue), &step).bits() > 1
        };
        let is_never_coprime = |other: &BigUint| {
            other.bits() == 0 || euclid::gcd(&euclid::gcd(&(residue - 1u32), modulus), other).bits() > 1
        };
        self.members.iter().any(shares_factor) || self.request.coprime_to.as_ref().is_some_and(is_never_coprime)
    }

    /// The residues of p modulo an odd prime for which it divides no member.
    pub fn allowed_residues(&self, prime: u64) -> Vec<u64> {
        let divides = |residue: u64, member: &Member| (residue as i64 + member.shift()) % prime as i64 == 0;
        (0..prime).filter(|&residue| !self.members.iter().any(|member| divides(residue, member))).collect()
    }

    /// The share of terms that survive sieving by `prime`, divided by that share for tuples of random numbers.
    fn density_at(&self, prime: u64) -> f64 {
        let mut unwanted: Vec<i64> = self.shifts().iter().map(|shift| shift.rem_euclid(prime as i64)).collect();
        unwanted.shared_sort();
        unwanted.dedup();
        let crossed = if self.narrowed.modulus.rem_word(prime) == 0 { 0 } else { unwanted.len() };
        (1.0 - crossed as f64 / prime as f64) / (1.0 - 1.0 / prime as f64).powi(self.members.len() as i32)
    }

    /// Whether every prime meets the conditions.
    pub fn are_none(&self) -> bool {
        self.members.len() == 1 && self.request.class.modulus.bits() == 1 && self.request.coprime_to.is_none()
    }

    /// The offsets, if they are small and are the only condition.
    pub fn as_plain_tuple(&self) -> Option<&[u32]> {
        let Request { class, offsets, safe, coprime_to } = &self.request;
        let is_plain = class.modulus.bits() == 1 && !safe && coprime_to.is_none();
        (is_plain && self.largest_offset() < 1 << 16).then_some(offsets)
    }

    /// The class that has every p but the exceptions. `None` if there is no other p.
    pub fn class_to_sieve(&self) -> Option<&Class> {
        (!self.is_finite).then_some(&self.narrowed)
    }

    /// The candidates that no sieve may take, in ascending order.
    pub fn exceptions(&self) -> Vec<BigUint> {
        let Class { modulus, residue } = &self.request.class;
        let terms = std::iter::successors(Some(residue.clone()), |term| Some(term + modulus));
        let mut exceptions: Vec<BigUint> = terms.take_while(|term| *term < LEAST_SIEVED.into()).collect();
        if self.is_finite {
            // A member that equals a factor of the modulus belongs to one of the first two terms.
            let first_terms = [self.narrowed.residue.clone(), &self.narrowed.residue + &self.narrowed.modulus];
            exceptions.extend(first_terms.into_iter().filter(|term| *term >= LEAST_SIEVED.into()));
        }
        exceptions
    }

    pub fn shifts(&self) -> Vec<i64> {
        self.members.iter().map(|member| member.shift()).collect()
    }

    /// The numbers that must be prime for this p.
    pub fn numbers_of(&self, p: &BigUint) -> Vec<BigUint> {
        self.members.iter().map(|member| member.of(p)).collect()
    }

    /// How many numbers must be prime.
    pub fn numbers(&self) -> usize {
        self.members.len()
    }

    pub fn largest_offset(&self) -> u64 {
        self.request.offsets.last().copied().unwrap_or(0).into()
    }

    /// The estimated share of the terms of this size that meet the conditions.
    pub fn share_of_primes(&self, bits: u64) -> f64 {
        self.share_for(bits.max(8) as f64 * std::f64::consts::LN_2)
    }

    /// About the share of the terms that a sieve to this depth leaves.
    pub fn surviving_share(&self, depth: u64) -> f64 {
        self.share_for(MERTENS_FACTOR * (depth.max(16) as f64).ln())
    }

    fn share_for(&self, log: f64) -> f64 {
        (self.singular_series / log.powi(self.members.len() as i32)).clamp(f64::MIN_POSITIVE, 1.0)
    }

    fn has_coprime_predecessor(&self, p: &BigUint) -> bool {
        let is_coprime_to = |other: &BigUint| p.bits() > 0 && euclid::gcd(&(p - 1u32), other).bits() == 1;
        self.request.coprime_to.as_ref().is_none_or(is_coprime_to)
    }

    /// Whether p meets the conditions. It must be a term of the class, and all its members must fit a word.
    pub fn hold_for_word(&self, p: u64) -> bool {
        self.members.iter().all(|member| is_prime_word(member.of(&p))) && self.has_coprime_predecessor(&p.into())
    }

    /// Those of these terms that meet the conditions. The result means nothing if `control` has stopped.
    pub fn meeting(&self, terms: Vec<BigUint>, control: &Control) -> Vec<Found> {
        let coprime = terms.into_iter().filter(|term| self.has_coprime_predecessor(term));
        let found = coprime.map(|value| Found { value, verdict: Verdict::Prime });
        let mut found: Vec<Found> = found.collect();
        for member in &self.members {
            let numbers: Vec<BigUint> = found.iter().map(|found| member.of(&found.value)).collect();
            let plan = Plan::after_sieving(numbers.iter().map(BigUint::bits).min().unwrap_or(0));
            let mut findings = plan.decide_any(&numbers.iter().collect::<Vec<_>>(), &control.inner()).into_iter();
            found.retain_mut(|found| {
                let verdict = findings.next().expect("each number has one").verdict();
                if verdict != Verdict::Prime {
                    found.verdict = verdict;
                }
                verdict.passed()
            });
        }
        found
    }

    /// Keeps the terms whose members, which must fit a word, are all prime.
    pub fn keep_prime_words(&self, terms: &mut Vec<u64>) {
        for member in &self.members {
            let of_part = |part: &[u64]| are_prime(&part.iter().map(|p| member.of(p)).collect::<Vec<_>>());
            let mut answers = terms.chunks(4096).flat_map(of_part).collect::<Vec<_>>().into_iter();
            terms.retain(|_| answers.next() == Some(true));
        }
    }
}
