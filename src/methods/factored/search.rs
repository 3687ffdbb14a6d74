//! Gathers the prime factors of a neighbour: from the form, by trial division, from those that are
//! offered, and by the factoring engine.

use super::proof::{Exponents, Factorisations};
use crate::arith::integer::{roots, small_factors};
use crate::candidate::{Candidate, Factor, Side};
use crate::factor::{Engine, Factorisation, Judge, Schedule, algebraic, bits_of};
use crate::methods::baillie_psw::are_prime;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::runtime::sort::SharedSort;
use crate::tuning::{self, THOROUGH_TRIAL_LIMIT};
use num_bigint::BigUint;

pub struct Search<'a> {
    /// Divisors of a neighbour.
    pub offered: Vec<&'a BigUint>,
    /// Unless this is set, `on_side` tries nothing that costs more than a small part of a modular exponentiation.
    pub is_thorough: bool,
    /// Whether the number is so short that all of a neighbour goes to the engine, which takes both sides in turn.
    pub is_short: bool,
    /// Whether a neighbour is split by its form.
    pub splits_by_form: bool,
    /// The modelled time that the factoring engine may spend on each side after `on_side`.
    pub seconds: f64,
    pub exponents: Exponents,
    /// A factor above 2^64 is used only if this calls it prime.
    pub judge: Judge<'a>,
    pub control: &'a Control,
}

/// Whether `share` of N's bits are factored, plus a few more so that a seed may miss a small prime.
fn has_share(found: &Factorisation, n: &BigUint, share: f64) -> bool {
    found.is_complete() || bits_of(&found.powers) >= n.bits() as f64 * share + 8.0
}

const THIRD: f64 = 1.0 / 3.0;

impl Search<'_> {
    /// Whether one side is enough by itself.
    pub fn alone(&self, n: &BigUint, side: Side, found: &Factorisation) -> Option<Factorisations> {
        Some(Factorisations::of_side(side, found.powers.clone())).filter(|known| known.are_enough(n, self.exponents))
    }

    pub fn combined(&self, n: &BigUint, [minus, plus]: [&Factorisation; 2]) -> Option<Factorisations> {
        let known = Factorisations { minus: minus.powers.clone(), plus: plus.powers.clone() };
        known.are_enough(n, self.exponents).then_some(known)
    }

    /// Enough factors for a proof, from the first side that has them, or else from both. The engine runs only if
    /// the first look at every side has found too few.
    pub fn on_sides(&self, n: &Candidate, sides: impl IntoIterator<Item = Side>) -> Stoppable<Option<Factorisations>> {
        let mut looks: Vec<(Side, Factorisation)> = Vec::new();
        for side in sides {
            looks.push((side, self.on_side(n, side)?));
            if let Some(known) = self.enough_in(n, &looks) {
                return Ok(Some(known));
            }
        }
        let shares: &[f64] = if self.is_short { &[1.0 / 32.0, 0.125, 0.25, 0.5, 1.0] } else { &[1.0] };
        let sides = looks.len();
        let turns = shares.iter().flat_map(|share| (0..sides).map(move |index| (index, share * self.seconds)));
        for (index, seconds) in turns.filter(|_| self.seconds > 0.0) {
            let (side, found) = &mut looks[index];
            self.deepen(n, *side, found, seconds)?;
            if let Some(known) = self.enough_in(n, &looks) {
                return Ok(Some(known));
            }
        }
        Ok(None)
    }

    fn enough_in(&self, n: &BigUint, looks: &[(Side, Factorisation)]) -> Option<Factorisations> {
        for (side, found) in looks {
            if let Some(known) = self.alone(n, *side, found) {
                self.show(*side, found);
                return Some(known);
            }
        }
        let [(_, minus), (_, plus)] = looks else { return None };
        self.combined(n, [minus, plus]).inspect(|_| looks.iter().for_each(|(side, found)| self.show(*side, found)))
    }

    pub fn show(&self, side: Side, found: &Factorisation) {
        let powers = || found.powers.clone().into_iter().collect();
        self.control.observe(|| Event::Neighbour { side, powers: powers(), share: found.share() });
    }

    fn run_engine(
        &self,
        n: &Candidate,
        side: Side,
        found: &mut Factorisation,
        seconds: f64,
        share: f64,
    ) -> Stoppable<()> {
        let (whole, control) = (&Candidate::new(side.of(n)), &self.control.unobserved());
        let engine = Engine {
            whole,
            schedule: if self.is_short { Schedule::Brief } else { Schedule::Auto },
            seconds,
            judge: self.judge,
            are_prime,
            watcher: &|_, _| {},
            control,
        };
        engine.work_until(found, &|found| has_share(found, n, share))
    }

    /// A quick first search, which splits only 64-bit parts and perfect powers. It stops once the side suffices.
    pub fn on_side(&self, n: &Candidate, side: Side) -> Stoppable<Factorisation> {
        let control = self.control;
        let mut found = Factorisation::new(&side.of(n));
        let mut limit = small_factors::depth(n.bits()).max(if self.is_thorough { THOROUGH_TRIAL_LIMIT } else { 0 });
        if self.is_short {
            limit = tuning::factor_trial_limit(n.bits());
        }
        let written = n.form().and_then(|form| form.factored_neighbour()).filter(|(of_form, _)| *of_form == side);
        let mut bases = Vec::new();
        for factor in written.iter().flat_map(|(_, factors)| factors.iter()) {
            match factor {
                Factor::Power { base, exponent } => bases.push((base.bits() * exponent, base)),
                Factor::Factorial { n, .. } | Factor::Primorial { n } => limit = limit.max(*n),
            }
        }
        bases.shared_sort();
        let (words, large): (Vec<BigUint>, Vec<BigUint>) =
            bases.into_iter().rev().map(|(_, base)| base.clone()).partition(|base| base.bits() <= 64);
        let is_enough = |found: &Factorisation| has_share(found, n, THIRD);
        let take = |found: &mut Factorisation, numbers: &[BigUint]| {
            found.add_parts(numbers, false, control)?;
            self.run_engine(n, side, found, 0.0, THIRD)
        };
        take(&mut found, &words)?;
        if !is_enough(&found) {
            found.divide_by_primes_to(limit, (n.bits() / 2).saturating_sub(64), &control.inner())?;
            take(&mut found, &large.into_iter().chain(self.offered.iter().copied().cloned()).collect::<Vec<_>>())?;
        }
        if is_enough(&found) {
            return Ok(found);
        }
        let mut rest = found.cofactor.clone();
        if self.splits_by_form {
            rest = found.add_parts(&algebraic::pieces_of_neighbour(n, side, control)?, true, control)?;
        }
        // The rest of a generalized Fermat number is a square of a square, and so on.
        let roots =
            std::iter::successors(Some(rest.clone()), |it| roots::exact_square_root(it).filter(|root| root != it));
        let takes_rest = self.is_thorough || self.is_short || rest != found.cofactor;
        roots.last().into_iter().filter(|root| takes_rest || *root != rest).for_each(|root| found.add_part(root));
        self.run_engine(n, side, &mut found, 0.0, THIRD)?;
        Ok(found)
    }

    /// Splits the parts that `on_side` has left, until the side suffices or has used `seconds` in total.
    pub fn deepen(&self, n: &Candidate, side: Side, found: &mut Factorisation, seconds: f64) -> Stoppable<()> {
        let share = if side == Side::NMinusOne && self.exponents == Exponents::Any { 0.3 } else { THIRD };
        self.run_engine(n, side, found, seconds, share)
    }
}
