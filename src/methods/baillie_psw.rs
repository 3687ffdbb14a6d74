//! The Baillie-PSW test: the Miller-Rabin test to base 2, and then the strong Lucas test.
//!
//! No composite number is known to pass both. None below 2^64 does: Feitsma listed all the pseudoprimes to base 2 in
//! that range, and each of them fails the Lucas test.
//!
//! Source: Baillie and Wagstaff (1980), section 6; Pomerance, Selfridge and Wagstaff (1980), section 10.

use super::bases::Bases;
use super::lucas;
use super::miller_rabin::MillerRabin;
use super::round::{Round, TestWithBase};
use super::witness_search::first_witnesses;
use super::worklist::{self, Worklist};
use crate::arith::dispatch::HasRings;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};

/// Tests one odd number above 3.
fn passes<N: HasRings>(n: &Candidate<N>, control: &Control) -> Stoppable<bool> {
    Ok(MillerRabin.passes(&Round { n, base: N::from(2) }, control)? && lucas::passes(n, control)?)
}

/// The same test for many numbers. Only those that pass one stage go on to the next.
pub fn test<N: HasRings>(worklist: &mut Worklist<N>, extra_bases: &Bases, control: &Control) -> Stoppable<()> {
    test_to_base_two(worklist, control)?;
    finish_with_lucas_test(worklist, extra_bases, control)
}

/// Settles the numbers for which 2 is a Miller-Rabin witness.
pub fn test_to_base_two<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    if worklist.open().is_empty() {
        return Ok(());
    }
    control.observe(|| Event::Stage(Method::BailliePsw));
    control.begin("strong test to base 2", worklist.open_bits());
    let rounds: Vec<_> = worklist.open().iter().map(|&n| Round { n, base: N::from(2) }).collect();
    worklist.settle(Method::BailliePsw, MillerRabin.find_evidence(&rounds, control)?);
    Ok(())
}

/// Settles all the numbers, which must have passed the test to base 2.
pub fn finish_with_lucas_test<N: HasRings>(
    worklist: &mut Worklist<N>,
    extra_bases: &Bases,
    control: &Control,
) -> Stoppable<()> {
    if worklist.open().is_empty() {
        return Ok(());
    }
    lucas::remove_composites(worklist, Method::BailliePsw, control)?;
    worklist.settle_each(Method::BailliePsw, |n| match extra_bases {
        _ if n.bits() <= 64 => Some(Evidence::Proof),
        Bases::None => Some(Evidence::PASSED),
        _ => None,
    });
    run_extra_rounds(worklist, extra_bases, control)
}

/// The further Miller-Rabin rounds that `--rounds` or `--bases` asks for.
fn run_extra_rounds<N: HasRings>(worklist: &mut Worklist<N>, bases: &Bases, control: &Control) -> Stoppable<()> {
    if worklist.open().is_empty() {
        return Ok(());
    }
    control.observe(|| Event::Stage(Method::MillerRabin));
    control.begin(Method::MillerRabin.title(), bases.squarings_for(worklist.open()));
    let mut searches =
        first_witnesses(worklist.open(), bases.schedules(worklist.open()), Method::MillerRabin, control)?.into_iter();
    worklist.settle_with(|_| match searches.next()? {
        Ok(rounds) => Some(bases.passed(rounds).by(Method::BailliePsw)),
        Err(witness) => Some(witness.by(Method::MillerRabin)),
    });
    Ok(())
}

/// The exact answers for many 64-bit numbers.
pub fn are_prime(words: &[u64]) -> Vec<bool> {
    let numbers: Vec<Candidate<u64>> = words.iter().copied().map(Candidate::new).collect();
    let test = |worklist: &mut Worklist<u64>| test(worklist, &Bases::None, &Control::default());
    let findings = worklist::decide(&numbers.iter().collect::<Vec<_>>(), Method::BailliePsw, test);
    findings.iter().map(|finding| finding.verdict().passed()).collect()
}

/// The exact answer for one 64-bit number. It allocates nothing.
pub fn is_prime_word(n: u64) -> bool {
    const TINY_PRIMES: [u64; 16] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53];
    if let Some(&factor) = TINY_PRIMES.iter().find(|&&prime| n.is_multiple_of(prime)) {
        return n == factor;
    }
    // The next prime is 59, so a composite number that gets here is at least its square.
    if n < 59 * 59 {
        return n > 1;
    }
    passes(&Candidate::new(n), &Control::default()).expect("there is no deadline")
}
