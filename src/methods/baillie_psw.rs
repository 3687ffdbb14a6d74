//! Baillie-PSW: the strong test to base 2, then the strong Lucas test. No composite is known to
//! pass both. None below 2^64 does: Feitsma listed the base-2 pseudoprimes there, and each fails.
//!
//! Source: Baillie and Wagstaff (1980), section 6; Pomerance, Selfridge and Wagstaff (1980), section 10.

use super::rounds::{self, Bases, Round};
use super::worklist::{self, Worklist};
use super::{lucas, miller_rabin};
use crate::arith::dispatch::HasRings;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};

pub fn test<N: HasRings>(worklist: &mut Worklist<N>, extra_bases: &Bases, control: &Control) -> Stoppable<()> {
    to_base_two(worklist, control)?;
    after_base_two(worklist, extra_bases, control)
}

pub fn to_base_two<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    let method = Method::BailliePsw;
    if worklist.open().is_empty() {
        return Ok(());
    }
    control.observe(|| Event::Stage(method));
    control.begin("strong test to base 2", worklist.open_bits());
    let base_two: Vec<_> = worklist.open().iter().map(|&n| Round { n, base: N::from(2) }).collect();
    worklist.settle(method, miller_rabin::judge(&base_two, control)?);
    Ok(())
}

pub fn after_base_two<N: HasRings>(
    worklist: &mut Worklist<N>,
    extra_bases: &Bases,
    control: &Control,
) -> Stoppable<()> {
    let method = Method::BailliePsw;
    if worklist.open().is_empty() {
        return Ok(());
    }
    lucas::sift(worklist, method, control)?;
    let is_last_stage = matches!(extra_bases, Bases::None);
    worklist.settle_each(method, |n| {
        if n.bits() <= 64 { Some(Evidence::Proof) } else { is_last_stage.then_some(Evidence::PASSED) }
    });
    if worklist.open().is_empty() {
        return Ok(());
    }

    control.observe(|| Event::Stage(Method::MillerRabin));
    let squarings = worklist.open().iter().map(|n| n.bits() as f64 * extra_bases.count(n.bits()));
    control.begin(Method::MillerRabin.title(), squarings.sum::<f64>() as u64);
    let outcomes = rounds::first_witnesses(worklist.open(), |n| extra_bases.schedule(n), miller_rabin::judge, control)?;
    let mut outcomes = outcomes.into_iter();
    worklist.settle_with(|_| match outcomes.next()? {
        Ok(rounds) => Some(extra_bases.passed(rounds).by(method)),
        Err(evidence) => Some(evidence.by(Method::MillerRabin)),
    });
    Ok(())
}

/// The exact answers for many words, which share the lanes.
pub fn are_prime(words: &[u64]) -> Vec<bool> {
    let numbers: Vec<Candidate<u64>> = words.iter().copied().map(Candidate::new).collect();
    let test = |worklist: &mut Worklist<u64>| test(worklist, &Bases::None, &Control::default());
    let findings = worklist::decide(&numbers.iter().collect::<Vec<_>>(), Method::BailliePsw, test);
    findings.iter().map(|finding| finding.verdict().passed()).collect()
}

/// The exact answer for one word, with no allocation.
pub fn is_prime_word(n: u64) -> bool {
    const TINY_PRIMES: [u64; 16] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53];
    if let Some(&factor) = TINY_PRIMES.iter().find(|&&prime| n.is_multiple_of(prime)) {
        return n == factor;
    }
    if n < 59 * 59 {
        return n > 1;
    }
    let n = &Candidate::new(n);
    let control = &Control::default();
    miller_rabin::passes(&Round { n, base: 2 }, control) == Ok(true) && lucas::passes(n, control) == Ok(true)
}
