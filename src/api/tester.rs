//! The calls that have settings, or may take long.

use super::cancellation::Cancellation;
use super::error::Error;
use super::finding::Finding;
use super::number::Number;
use super::quick;
use crate::arith::integer::random::Key;
use crate::candidate::{Candidate, MAX_BITS};
use crate::factor::Schedule;
use crate::methods::{Bases, DEFAULT_ROUNDS, Plan, factoring};
use crate::primes::conditions::{Conditions, Request};
use crate::primes::generate::{Generator, Length};
use crate::primes::nearest;
use crate::proof::{self, write};
use crate::prove::{Certifier, Goal};
use crate::runtime::control::{Control, Stop};
use crate::runtime::exact::{self, Exactness};
use crate::verdict::{Method, Verdict};
use num_bigint::BigUint;
use std::ops::RangeBounds;
use std::sync::Arc;

/// Tests, finds and proves primes on the calling thread.
///
/// ```
/// use primality::{Method, Tester, Verdict};
///
/// let tester = Tester::new().method(Method::MillerRabin).rounds(10).seed(1);
/// assert_eq!(tester.test(&1_000_000_007u32.into())?.verdict(), Verdict::ProbablePrime);
/// # Ok::<(), primality::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Tester {
    method: Method,
    rounds: Option<u64>,
    seed: Option<u64>,
    cancellation: Cancellation,
}

impl Default for Tester {
    fn default() -> Self {
        Self::new()
    }
}

impl Tester {
    /// With [`Method::Auto`], and random choices from the operating system.
    pub fn new() -> Self {
        Self { method: Method::Auto, rounds: None, seed: None, cancellation: Cancellation::new() }
    }

    /// The method of [`Self::test`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// How many random bases [`Self::test`] tries: 64 by default for a method that needs bases. After
    /// [`Method::Auto`] and [`Method::BailliePsw`] they are extra Miller-Rabin rounds.
    pub fn rounds(self, rounds: u64) -> Self {
        Self { rounds: Some(rounds), ..self }
    }

    /// Makes the bases of [`Self::test`] and the curves of [`Self::prove`] repeatable.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Lets another thread stop any call, which then returns [`Error::Cancelled`].
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// The verdict on one number, with its evidence.
    ///
    /// ```
    /// let mersenne = (primality::BigUint::ONE << 127) - 1u32;
    /// assert_eq!(primality::Tester::new().test(&mersenne)?.to_string(), "prime (Lucas-Lehmer)");
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn test(&self, n: &BigUint) -> Result<Finding, Error> {
        self.test_number(&n.clone().into())
    }

    /// As [`Self::test`], with the help of the number's form.
    ///
    /// ```
    /// let finding = primality::Tester::new().test_number(&"154!+1".parse()?)?;
    /// assert_eq!(finding.to_string(), "prime (N-1)");
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn test_number(&self, n: &Number) -> Result<Finding, Error> {
        let plan = self.plan()?;
        if let Some(cause) = plan.refusal(&n.0) {
            return Err(Error::Unsupported(cause));
        }
        let finding = plan.decide_one(&n.0, &self.control());
        if finding.evidence == Stop::Cancelled.into() { Err(Error::Cancelled) } else { Ok(Finding(finding)) }
    }

    /// The prime factors, in ascending order. The search does not give up, so cancel it if it takes too long.
    /// 1 has no factor, and 0 is [`Error::Unsupported`].
    ///
    /// ```
    /// let factors = primality::Tester::new().factor(&"2^67-1".parse()?)?;
    /// assert_eq!((&factors[0].prime, factors[0].exponent), (&193_707_721u32.into(), 1));
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn factor(&self, n: &Number) -> Result<Vec<PrimePower>, Error> {
        if n.value().bits() == 0 {
            return Err(Error::Unsupported("0 has no prime factorisation".into()));
        }
        let (found, outcome) = factoring::of(&n.0, Schedule::Auto, f64::INFINITY, &self.control());
        outcome.map_err(Error::of_stop)?;
        if !found.is_complete() {
            return Err(Error::Unsupported("a part of the number could not be factored".into()));
        }
        let power = |(prime, exponent)| {
            let verdict = if found.probable.contains(&prime) { Verdict::ProbablePrime } else { Verdict::Prime };
            PrimePower { prime, exponent, verdict }
        };
        Ok(found.powers.into_iter().map(power).collect())
    }

    /// As [`count`](crate::count).
    pub fn count(&self, range: impl RangeBounds<u64>) -> Result<u64, Error> {
        quick::count_within(&range, &self.control()).map_err(Error::of_stop)
    }

    /// As [`nth`](crate::nth), with [`Error::NoSuchPrime`] for `None`.
    pub fn nth(&self, k: u64) -> Result<u64, Error> {
        quick::nth_within(k, &self.control()).map_err(Error::of_stop)?.ok_or(Error::NoSuchPrime)
    }

    /// The least prime above `n`. Past 3.3 * 10^24 it is a probable prime by Baillie-PSW.
    ///
    /// ```
    /// assert_eq!(primality::Tester::new().next_prime(&97u32.into()), Ok(101u32.into()));
    /// ```
    pub fn next_prime(&self, n: &BigUint) -> Result<BigUint, Error> {
        self.nearest_prime(n, false, Conditions::none())
    }

    /// The greatest prime below `n`, as sure as [`Self::next_prime`].
    ///
    /// ```
    /// assert_eq!(primality::Tester::new().previous_prime(&97u32.into()), Ok(89u32.into()));
    /// ```
    pub fn previous_prime(&self, n: &BigUint) -> Result<BigUint, Error> {
        self.nearest_prime(n, true, Conditions::none())
    }

    /// Whether `n` and (n - 1)/2 both pass [`Self::test`]. For a number that someone else chose, set
    /// [`Self::rounds`] too.
    ///
    /// ```
    /// let tester = primality::Tester::new();
    /// assert!(tester.is_safe_prime(&23u32.into())? && !tester.is_safe_prime(&29u32.into())?);
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn is_safe_prime(&self, n: &BigUint) -> Result<bool, Error> {
        let passes = |number: &BigUint| {
            let finding = self.test(number)?;
            match finding.verdict() {
                Verdict::Undecided => Err(Error::Unsupported(finding.to_string())),
                verdict => Ok(verdict.passed()),
            }
        };
        Ok(passes(n)? && passes(&(n >> 1))?)
    }

    /// The least prime p above `n` whose (p - 1)/2 is prime too, as sure as [`Self::next_prime`].
    ///
    /// ```
    /// assert_eq!(primality::Tester::new().next_safe_prime(&23u32.into()), Ok(47u32.into()));
    /// ```
    pub fn next_safe_prime(&self, n: &BigUint) -> Result<BigUint, Error> {
        self.nearest_prime(n, false, &Conditions::new(Request { safe: true, ..Request::default() }))
    }

    /// A random prime of exactly `bits` bits. `fill_random` is given 32 bytes to fill from the
    /// caller's generator, and the prime depends on them alone. The arithmetic is not constant-time.
    ///
    /// ```
    /// use rand::Rng;
    ///
    /// let prime = primality::Tester::new().generate(512, |bytes| rand::rng().fill_bytes(bytes))?;
    /// assert_eq!(prime.bits(), 512);
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn generate(&self, bits: u64, fill_random: impl FnOnce(&mut [u8])) -> Result<BigUint, Error> {
        self.draw(bits, false, Key::filled_by(fill_random))
    }

    /// As [`Self::generate`], for a prime p whose (p - 1)/2 is prime too.
    ///
    /// ```
    /// use rand::Rng;
    ///
    /// let prime = primality::Tester::new().generate_safe(128, |bytes| rand::rng().fill_bytes(bytes))?;
    /// assert!(primality::test(&(prime >> 1)).passed());
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn generate_safe(&self, bits: u64, fill_random: impl FnOnce(&mut [u8])) -> Result<BigUint, Error> {
        self.draw(bits, true, Key::filled_by(fill_random))
    }

    /// A certificate that `n` is prime, in Primo's format.
    ///
    /// ```
    /// let n = primality::BigUint::from(10u32).pow(100) + 267u32;
    /// assert!(primality::Tester::new().prove(&n)?.starts_with("[PRIMO - Primality Certificate]"));
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn prove(&self, n: &BigUint) -> Result<String, Error> {
        let certifier = Certifier {
            goal: Goal::Certificate(write::Format::Primo),
            key: self.key()?,
            offered: Arc::new([]),
            checkpoints: None,
        };
        let chain = certifier.starting_chain(n.clone());
        let outcome = chain.and_then(|chain| certifier.complete(&Candidate::new(n.clone()), chain, &self.control()));
        let outcome = outcome.map_err(|error| Error::Unsupported(error.to_string()))?;
        outcome.certificate.ok_or_else(|| match outcome.finding.verdict() {
            Verdict::Composite | Verdict::NotPrime => Error::NotPrime,
            _ if outcome.finding.evidence == Stop::Cancelled.into() => Error::Cancelled,
            _ => Error::Unsupported(Finding(outcome.finding).to_string()),
        })
    }

    /// The number that a certificate of ours, or of Primo, PARI/GP or Math::Prime::Util, proves prime.
    /// Compare it with the number that you care about.
    ///
    /// ```
    /// let tester = primality::Tester::new();
    /// let n = primality::BigUint::from(10u32).pow(50) + 151u32;
    /// assert_eq!(tester.verify(&tester.prove(&n)?)?, n);
    /// # Ok::<(), primality::Error>(())
    /// ```
    pub fn verify(&self, certificate: &str) -> Result<BigUint, Error> {
        let certificate = proof::read(certificate.as_bytes()).map_err(Error::of_fault)?;
        exact::require(Exactness::Proved, || proof::check(&certificate, &self.control())).map_err(Error::of_fault)?;
        Ok(certificate.number)
    }

    fn control(&self) -> Control {
        Control::default().with_cancellation(self.cancellation.0.clone())
    }

    fn key(&self) -> Result<Key, Error> {
        self.seed.map_or_else(Key::from_system, |seed| Ok(Key::from_seed(seed))).map_err(Error::NoRandomness)
    }

    fn plan(&self) -> Result<Plan, Error> {
        let mut plan = Plan::of(self.method);
        match self.rounds.or(self.method.needs_bases().then_some(DEFAULT_ROUNDS)) {
            None => {}
            Some(0) if !self.method.needs_bases() => {}
            Some(count @ 1..) if self.method.takes_bases() => plan.bases = Bases::Random { count, key: self.key()? },
            Some(count) => {
                return Err(Error::Unsupported(format!("{} cannot run {count} rounds", self.method.title())));
            }
        }
        if self.method.draws_curves() {
            plan.curve_key = self.key()?;
        }
        Ok(plan)
    }

    fn nearest_prime(&self, n: &BigUint, descending: bool, conditions: &Conditions) -> Result<BigUint, Error> {
        let control = self.control();
        let prime = nearest::nth_meeting(n, descending, 1, conditions, &control);
        control.check_for_stop().map_err(Error::of_stop)?;
        prime.ok_or(Error::NoSuchPrime)
    }

    fn draw(&self, bits: u64, safe: bool, key: Key) -> Result<BigUint, Error> {
        if bits < 2 + u64::from(safe) {
            return Err(Error::NoSuchPrime);
        }
        if bits > MAX_BITS {
            return Err(Error::Unsupported("too large: a number may have at most 2^28 bits".into()));
        }
        let conditions = Conditions::new(Request { safe, ..Request::default() });
        let found = Generator::new(Length::Bits(bits), &conditions, key).draw(&self.control());
        found.map_err(Error::of_stop)?.map(|found| found.value).ok_or(Error::NoSuchPrime)
    }
}

/// A prime factor with its exponent, from [`Tester::factor`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrimePower {
    /// The factor.
    pub prime: BigUint,
    /// How often it divides the number.
    pub exponent: u64,
    /// [`Verdict::Prime`], or above 3.3 * 10^24 mostly [`Verdict::ProbablePrime`].
    pub verdict: Verdict,
}
