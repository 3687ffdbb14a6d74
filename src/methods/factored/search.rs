//! Gathers the prime factors of a neighbour: from the form, by trial division, from those that are
//! offered, and by a brief search.

use super::proof::Factorisations;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{division, euclid, roots, small_factors};
use crate::candidate::{Candidate, Factor, Side};
use crate::factor::complete;
use crate::factor::partial::{Partial, brief_split};
use crate::methods::baillie_psw::is_prime_word;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::tuning::{BRIEF_SEARCH_SECONDS, THOROUGH_TRIAL_LIMIT};
use crate::verdict::Verdict;
use num_bigint::BigUint;

pub struct Search<'a> {
    /// Divisors of a neighbour.
    pub offered: Vec<&'a BigUint>,
    /// Otherwise nothing is tried that takes more than a small share of a power.
    pub is_thorough: bool,
    /// A factor above 2^64 is used only if this calls it prime.
    pub judge: &'a dyn Fn(&BigUint) -> Stoppable<Verdict>,
    pub control: &'a Control,
}

fn word_verdict(word: &BigUint, _: &Control) -> Verdict {
    if word.to_word().is_some_and(is_prime_word) { Verdict::Prime } else { Verdict::Composite }
}

/// A few bits over a third let a seed miss a small prime.
fn has_third(partial: &Partial, n: &BigUint) -> bool {
    partial.rest.bits() == 1 || partial.factored_bits() >= n.bits() as f64 / 3.0 + 8.0
}

/// Whether one side is enough by itself.
pub fn alone(n: &BigUint, side: Side, partial: &Partial) -> Option<Factorisations> {
    Some(Factorisations::of_side(side, partial.powers.clone())).filter(|known| known.are_enough(n))
}

pub fn combined(n: &BigUint, minus: Partial, plus: Partial) -> Option<Factorisations> {
    Some(Factorisations { minus: minus.powers, plus: plus.powers }).filter(|known| known.are_enough(n))
}

impl Search<'_> {
    /// Enough factors for a proof, from the first side that has them, or else from both.
    pub fn on_sides(&self, n: &Candidate, sides: impl IntoIterator<Item = Side>) -> Stoppable<Option<Factorisations>> {
        let mut partials = Vec::new();
        for side in sides {
            let partial = self.on_side(n, side)?;
            if let Some(known) = alone(n, side, &partial) {
                self.show(side, &partial);
                return Ok(Some(known));
            }
            partials.push(partial);
        }
        let Ok([minus, plus]) = <[Partial; 2]>::try_from(partials) else { return Ok(None) };
        let known = combined(n, minus.clone(), plus.clone());
        if known.is_some() {
            self.show(Side::NMinusOne, &minus);
            self.show(Side::NPlusOne, &plus);
        }
        Ok(known)
    }

    pub fn show(&self, side: Side, partial: &Partial) {
        let powers = || partial.powers.clone().into_iter().collect();
        self.control.observe(|| Event::Neighbour { side, powers: powers(), share: partial.share() });
    }

    /// Stops once the side is enough by itself.
    pub fn on_side(&self, n: &Candidate, side: Side) -> Stoppable<Partial> {
        let mut partial = Partial::new(side.of(n));
        let mut limit = small_factors::depth(n.bits()).max(if self.is_thorough { THOROUGH_TRIAL_LIMIT } else { 0 });
        let written = n.form().and_then(|form| form.factored_neighbour()).filter(|(of_form, _)| *of_form == side);
        let mut bases = Vec::new();
        for factor in written.iter().flat_map(|(_, factors)| factors.iter()) {
            match factor {
                Factor::Power { base, exponent } => bases.push((base.bits() * exponent, base)),
                Factor::Factorial { n, .. } | Factor::Primorial { n } => limit = limit.max(*n),
            }
        }
        // The last is taken first.
        bases.sort();
        let (words, large): (Vec<BigUint>, _) =
            bases.into_iter().map(|(_, base)| base.clone()).partition(|base| base.bits() <= 64);
        self.take_parts(n, words, &mut partial)?;
        if !has_third(&partial, n) {
            partial.divide_by_primes_to(limit, self.control)?;
        }
        self.take_parts(n, large, &mut partial)?;
        self.take_parts(n, self.offered.iter().rev().map(|&factor| factor.clone()).collect(), &mut partial)?;
        if !has_third(&partial, n) {
            // The rest of a generalized Fermat number is a square of a square, and so on.
            let roots = std::iter::successors(Some(partial.rest.clone()), roots::exact_square_root);
            let root = roots.last().filter(|root| self.is_thorough || *root != partial.rest);
            self.take_parts(n, root.into_iter().collect(), &mut partial)?;
        }
        Ok(partial)
    }

    fn take_parts(&self, n: &BigUint, mut parts: Vec<BigUint>, partial: &mut Partial) -> Stoppable<()> {
        while let Some(part) = parts.pop().filter(|_| !has_third(partial, n)) {
            if part.bits() < 2 {
                continue;
            }
            let part = euclid::gcd(&division::remainder(&partial.rest, &part), &part);
            if part.bits() <= 64 {
                let factors = complete::of(&part, word_verdict, self.control)?.expect("every word is factored");
                factors.powers.keys().for_each(|prime| partial.take(prime));
                continue;
            }
            let seconds = if self.is_thorough { BRIEF_SEARCH_SECONDS } else { 0.0 };
            match (self.judge)(&part)? {
                Verdict::Prime => partial.take(&part),
                Verdict::Composite => {
                    if let Some(divisor) = brief_split(&part, seconds, self.control)? {
                        parts.extend([part / &divisor, divisor]);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}
