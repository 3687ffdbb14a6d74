//! A number of which some or all prime factors are known.

use super::stage_two::Bounds;
use crate::arith::integer::{division, euclid, product, roots};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::sort::SharedSort;
use crate::tuning::QUADRATIC_SIEVE_BITS;
use crate::verdict::Verdict;
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// Primes with their exponents.
pub type PrimePowers = BTreeMap<BigUint, u64>;

pub fn product_of(powers: &PrimePowers) -> BigUint {
    product::of_numbers(&powers.iter().map(|(prime, &exponent)| product::pow(prime, exponent)).collect::<Vec<_>>())
}

pub fn bits_of(powers: &PrimePowers) -> f64 {
    powers.iter().map(|(prime, &exponent)| roots::log2(prime) * exponent as f64).sum()
}

/// What the search has tried.
#[derive(Clone, Default)]
pub struct Effort {
    pub trial_limit: u64,
    /// The largest bounds of each method.
    pub p_minus_one: Option<Bounds>,
    pub ecm: Option<Bounds>,
    pub curves: u64,
    /// The time spent according to the cost model, which is the same on every machine.
    pub seconds: f64,
}

/// A divisor of the cofactor, and how far the search has come with it.
#[derive(Clone)]
pub(super) struct Part {
    pub value: BigUint,
    /// `None` until it is tested.
    pub verdict: Option<Verdict>,
    /// Its next step in the schedule, and the curves of that step that are done.
    pub step: usize,
    pub curves_done: u64,
}

impl Part {
    pub fn new(value: BigUint) -> Self {
        Self { value, verdict: None, step: 0, curves_done: 0 }
    }
}

/// The number is the product of the powers and the cofactor.
#[derive(Clone)]
pub struct Factorisation {
    /// Each with its full exponent.
    pub powers: PrimePowers,
    /// Those of the primes that are only probable.
    pub probable: Vec<BigUint>,
    pub cofactor: BigUint,
    pub effort: Effort,
    pub(super) parts: Vec<Part>,
}

impl Factorisation {
    /// For a positive number. Its factors 2 are found at once.
    pub fn new(n: &BigUint) -> Self {
        let twos = n.trailing_zeros().expect("it is positive");
        Self { cofactor: n >> twos, ..Self::complete((twos > 0).then(|| (2u32.into(), twos)).into_iter().collect()) }
    }

    pub(super) fn complete(powers: PrimePowers) -> Self {
        Self { powers, probable: Vec::new(), cofactor: BigUint::ONE, effort: Effort::default(), parts: Vec::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.cofactor.bits() == 1
    }

    /// Whether some composite part is too long for the quadratic sieve.
    pub fn has_part_beyond_sieve(&self) -> bool {
        let is_beyond = |part: &Part| part.value.bits() > *QUADRATIC_SIEVE_BITS.end();
        self.parts.iter().any(|part| part.verdict.is_some() && is_beyond(part))
    }

    /// The length of the factored part, over that of the whole.
    pub fn share(&self) -> f64 {
        let factored = bits_of(&self.powers);
        factored / (factored + roots::log2(&self.cofactor))
    }

    /// Divides by a prime as often as that goes, which may be never. The verdict must be a pass.
    pub(super) fn take(&mut self, prime: &BigUint, verdict: Verdict) {
        let (exponent, rest) = division::remove_factor(&self.cofactor, prime);
        if exponent > 0 {
            *self.powers.entry(prime.clone()).or_default() += exponent;
            self.cofactor = rest;
            self.probable.extend((verdict != Verdict::Prime).then(|| prime.clone()));
        }
        for part in &mut self.parts {
            if let (1.., rest) = division::remove_factor(&part.value, prime) {
                (part.value, part.verdict) = (rest, None);
            }
        }
        self.parts.retain(|part| part.value.bits() > 1);
    }

    /// Adds the gcd of each number with the cofactor as a part. With `are_disjoint` the numbers are factors of one
    /// product, so each gcd is divided out before the next is taken. Returns what is left of the cofactor.
    pub fn add_parts(&mut self, numbers: &[BigUint], are_disjoint: bool, control: &Control) -> Stoppable<BigUint> {
        let mut rest = self.cofactor.clone();
        for number in numbers.iter().filter(|number| number.bits() > 1) {
            let common = euclid::gcd_within(&division::remainder(&rest, number), number, control)?;
            if are_disjoint {
                rest = division::div_rem(&rest, &common).0;
            }
            self.add_part(common);
        }
        Ok(rest)
    }

    /// Adds a divisor of the cofactor as a part, unless it is 1 or is already a part.
    pub fn add_part(&mut self, divisor: BigUint) {
        if divisor.bits() > 1 && self.parts.iter().all(|part| part.value != divisor) {
            self.parts.push(Part::new(divisor));
        }
    }

    /// The cofactor as a product, in ascending order, as far as it has been split. Each part is composite or
    /// undecided.
    pub fn unfinished_parts(&self) -> Vec<(BigUint, Verdict)> {
        let mut rest = self.cofactor.clone();
        let mut parts = Vec::new();
        for part in &self.parts {
            let exponent;
            (exponent, rest) = division::remove_factor(&rest, &part.value);
            let verdict = part.verdict.filter(|&it| it == Verdict::Composite).unwrap_or(Verdict::Undecided);
            parts.extend(std::iter::repeat_n((part.value.clone(), verdict), exponent as usize));
        }
        parts.extend((rest.bits() > 1).then_some((rest, Verdict::Undecided)));
        parts.shared_sort_by(|a, b| a.0.cmp(&b.0));
        parts
    }

    /// Korselt's criterion, for the n that this is the complete factorisation of.
    pub fn makes_carmichael(&self, n: &BigUint) -> bool {
        let fits = |(p, &exponent): (&BigUint, &u64)| exponent == 1 && (n - 1u32) % (p - 1u32) == BigUint::ZERO;
        self.powers.len() > 1 && self.powers.iter().all(fits)
    }
}
