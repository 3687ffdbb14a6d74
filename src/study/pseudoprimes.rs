//! The odd composites that pass a test, and the Carmichael numbers.
//!
//! If n is a Fermat pseudoprime, then for each prime p that divides it, n - 1 is a multiple of the
//! order of the base modulo p. For a Carmichael number it is a multiple of p - 1 (Korselt). So a few
//! of the largest primes of n leave only a thin progression to test.
//!
//! Source: Korselt (1899); Pomerance, Selfridge and Wagstaff (1980), proposition 3.

use super::low_orders;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::{elementary, small_primes};
use crate::arith::modular::power::Power;
use crate::methods::{Bases, Plan, factoring};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::parallel;
use crate::verdict::{Method, Verdict};
use anyhow::Result;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// Beyond this, the primes up to the square root would fill the memory.
const MOST_SIEVED: u64 = 1_000_000_000_000_000;
/// Shorter ranges are tested number by number, as are those narrower than a thousandth of their end.
const LEAST_SIEVED: u64 = 1 << 12;
const WAVE: usize = 1 << 12;

pub struct Search {
    pub plan: Plan,
    /// The plan is then Fermat's test to base 2.
    pub carmichael: bool,
    pub from: BigUint,
    pub to: BigUint,
}

impl Search {
    /// The base that every result is a Fermat pseudoprime to, and the range, if sieving pays.
    fn sieving(&self) -> Option<(u64, u64, u64)> {
        let base = match (&self.plan.bases, self.plan.method) {
            (_, Method::BailliePsw) => 2,
            (Bases::Given(bases), _) => bases.iter().min()?.to_u32()?.into(),
            _ => return None,
        };
        // A number that divides the base skips it, so those up to the base are tested one by one.
        let from = self.from.to_word()?.max(base + 1);
        let to = self.to.to_word()?;
        (to <= MOST_SIEVED && to.checked_sub(from)? >= LEAST_SIEVED.max(to / 1000)).then_some((base, from, to))
    }

    pub fn seconds(&self) -> f64 {
        let one_by_one = (&self.to - &self.from).to_f64().unwrap_or(f64::MAX)
            * crate::tuning::powering_seconds(self.to.bits())
            / 4.0;
        let sieved = |(base, _, to): (u64, u64, u64)| {
            to as f64 * if self.carmichael { 2e-12 } else { 2e-11 * base.bits() as f64 }
        };
        self.sieving().map_or(one_by_one, sieved) / parallel::threads() as f64
    }

    /// Hands on the results in ascending order.
    pub fn run(&self, control: &Control, mut take: impl FnMut(&[BigUint]) -> Result<()>) -> Result<()> {
        let Some((base, from, to)) = self.sieving() else { return self.test_each(&self.to, control, take) };
        self.test_each(&(from - 1).into(), control, &mut take)?;
        let mut candidates = Orders::new(base, self.carmichael, from, to).candidates(control)?;
        candidates.sort_unstable();
        candidates.dedup();
        candidates.chunks(WAVE).try_for_each(|wave| take(&self.results_among(wave, control)?))
    }

    fn test_each(
        &self,
        last: &BigUint,
        control: &Control,
        mut take: impl FnMut(&[BigUint]) -> Result<()>,
    ) -> Result<()> {
        let mut next = &self.from | BigUint::ONE;
        control.begin("testing each number", (&self.to - &self.from).to_u64().unwrap_or(u64::MAX));
        let size = (0.01 / crate::tuning::powering_seconds(last.bits().max(1))).clamp(8.0, WAVE as f64) as u64;
        while next <= *last {
            let starts: Vec<BigUint> =
                (0..4 * parallel::threads() as u64).map(|part| &next + 2 * size * part).collect();
            let of_parts = parallel::try_map(&starts, |start| {
                let count = if start > last {
                    0
                } else {
                    ((last - start) / 2u32 + 1u32).to_u64().map_or(size, |left| left.min(size))
                };
                match start.to_word().filter(|_| last.bits() <= 64) {
                    Some(start) => {
                        self.results_among(&(0..count).map(|index| start + 2 * index).collect::<Vec<_>>(), control)
                    }
                    None => self.results_among(&(0..count).map(|index| start + 2 * index).collect::<Vec<_>>(), control),
                }
            })?;
            take(&of_parts.concat())?;
            next += 2 * size * starts.len() as u64;
            control.advance(2 * size * starts.len() as u64)?;
        }
        Ok(())
    }

    fn results_among<N: HasRings>(&self, numbers: &[N], control: &Control) -> Stoppable<Vec<BigUint>> {
        let (mut open, control): (Vec<&N>, _) = (numbers.iter().collect(), &control.inner());
        for (plan, wants_pass) in [(&self.plan, true), (&Plan::of(Method::Auto), false)] {
            let mut verdicts = plan.decide(&open, control).into_iter().map(|finding| finding.verdict());
            open.retain(|_| {
                verdicts.next().is_some_and(|it| if wants_pass { it.passed() } else { it == Verdict::Composite })
            });
        }
        let mut results = Vec::new();
        for n in open.into_iter().map(N::to_big) {
            if !self.carmichael || is_carmichael(&n, control)? {
                results.push(n);
            }
        }
        Ok(results)
    }
}

fn is_carmichael(n: &BigUint, control: &Control) -> Stoppable<bool> {
    let factors = factoring::complete_if_quick(n, control)?;
    if factors.is_none() {
        control.warn(&format!("the pseudoprime {n} is left out, because it could not be factored"));
    }
    Ok(factors.is_some_and(|factors| factors.makes_carmichael(n)))
}

/// A divisor of n, with an even number that must then divide n - 1.
#[derive(Clone, Copy)]
struct Part {
    divisor: u64,
    period: u64,
}

struct Orders {
    base: u64,
    carmichael: bool,
    from: u64,
    to: u64,
    /// The odd primes up to the square root of `to` that do not divide the base.
    primes: Vec<Part>,
}

impl Orders {
    fn new(base: u64, carmichael: bool, from: u64, to: u64) -> Self {
        let part = |p: u64| Part {
            divisor: p,
            period: if carmichael { p - 1 } else { elementary::order(base % p, p).lcm(&2) },
        };
        let primes = small_primes::between(3, to.isqrt()).filter(|&p| !base.is_multiple_of(p)).map(part).collect();
        Self { base, carmichael, from, to, primes }
    }

    /// Fermat pseudoprimes, among them all that are sought, in any order and with repeats.
    fn candidates(&self, control: &Control) -> Stoppable<Vec<u64>> {
        let inner = &control.inner();
        let mut found = in_waves("stage 1 of 2", self.primes.len() as u64, control, |index, jobs| {
            self.extend(self.primes[index as usize], index as usize + 1, jobs, inner)
        })?;
        // A larger prime p leaves a cofactor that is 1 modulo its order, so the order is below
        // `to`/p. No Carmichael number has such a factor.
        let orders = if self.carmichael { 0 } else { self.to.isqrt() };
        found.extend(in_waves("stage 2 of 2", orders, control, |index, jobs| {
            let period = (index + 1).lcm(&2);
            let divisors = low_orders::divisors(self.base, index + 1, self.to / (period + 1), inner)?;
            let mut large = divisors.into_iter().filter(|&divisor| divisor > self.to.isqrt());
            large.try_for_each(|divisor| self.test_multiples(Part { divisor, period }, jobs, inner))
        })?);
        Ok(found)
    }

    /// Covers each n whose largest primes make up `part`, and whose others are among the first `choices`.
    fn extend(&self, part: Part, choices: usize, tests: &mut Tests, control: &Control) -> Stoppable<()> {
        let room = self.to / part.divisor;
        if room / part.period <= 4 * choices as u64 {
            return self.test_multiples(part, tests, control);
        }
        if part.divisor >= self.from {
            tests.add(part.divisor, self.base, control)?;
        }
        for (index, prime) in self.primes[..choices].iter().enumerate().take_while(|(_, prime)| prime.divisor <= room) {
            let p = prime.divisor;
            let period = (part.period / part.period.gcd(&prime.period)).saturating_mul(prime.period);
            // The square of p divides a pseudoprime only if p is a Wieferich prime to the base.
            let may_repeat = || !self.carmichael && elementary::power_mod(self.base, p - 1, p * p) == 1;
            if period < self.to
                && period.gcd(&(part.divisor * p)) == 1
                && (!part.divisor.is_multiple_of(p) || may_repeat())
            {
                self.extend(Part { divisor: part.divisor * p, period }, index + 1, tests, control)?;
            }
        }
        Ok(())
    }

    fn test_multiples(&self, Part { divisor, period }: Part, tests: &mut Tests, control: &Control) -> Stoppable<()> {
        let solution = (divisor as i64).extended_gcd(&(period as i64));
        let least = solution.x.rem_euclid(period as i64) as u64;
        let first = least + self.from.div_ceil(divisor).saturating_sub(least).next_multiple_of(period);
        let mut cofactors = std::iter::successors(Some(first), |cofactor| cofactor.checked_add(period))
            .take_while(|&cofactor| cofactor <= self.to / divisor);
        cofactors.try_for_each(|cofactor| tests.add(divisor * cofactor, self.base, control))
    }
}

/// Fermat tests that wait for the lanes to fill.
#[derive(Default)]
struct Tests {
    waiting: Vec<Power<u64>>,
    passed: Vec<u64>,
}

impl Tests {
    fn add(&mut self, n: u64, base: u64, control: &Control) -> Stoppable<()> {
        self.waiting.push(Power { base, exponent: n - 1, modulus: n });
        if self.waiting.len() < 256 { Ok(()) } else { self.flush(control) }
    }

    fn flush(&mut self, control: &Control) -> Stoppable<()> {
        self.passed.extend(low_orders::moduli_where_one(&self.waiting, control)?);
        self.waiting.clear();
        Ok(())
    }
}

/// Runs `work` on each index below `count`. The early indices take longest, so each wave is twice as large as the last,
/// and each counts as one step of progress.
fn in_waves(
    stage: &'static str,
    count: u64,
    control: &Control,
    work: impl Fn(u64, &mut Tests) -> Stoppable<()> + Sync,
) -> Stoppable<Vec<u64>> {
    let mut passed = Vec::new();
    let threads = 8 * parallel::threads();
    control.begin(stage, count.bits());
    for wave in 0..count.bits() {
        let (start, end) = ((1u64 << wave) - 1, count.min((2 << wave) - 1));
        let of_shares = parallel::try_map(&(start..end).take(threads).collect::<Vec<_>>(), |&first| {
            let mut tests = Tests::default();
            (first..end).step_by(threads).try_for_each(|index| work(index, &mut tests))?;
            tests.flush(&control.inner()).map(|()| tests.passed)
        })?;
        passed.extend(of_shares.into_iter().flatten());
        control.advance(1)?;
    }
    Ok(passed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sieving_finds_what_testing_every_number_finds() {
        let cases: [(Method, &[u32], bool); 10] = [
            (Method::Fermat, &[2], true),
            (Method::Fermat, &[2], false),
            (Method::Fermat, &[3], false),
            (Method::Fermat, &[7], false),
            (Method::Fermat, &[64], false),
            (Method::Fermat, &[243], false),
            (Method::Fermat, &[100_003], false),
            (Method::Fermat, &[1105, 1729], false),
            (Method::SolovayStrassen, &[10], false),
            (Method::MillerRabin, &[3, 2], false),
        ];
        for (method, bases, carmichael) in cases {
            for (from, to) in [(0u32, 5000u32), (0, 1_400_000), (1_194_649, 1_373_653)] {
                let plan =
                    Plan { bases: Bases::Given(bases.iter().map(|&base| base.into()).collect()), ..Plan::of(method) };
                let search = Search { plan, carmichael, from: from.into(), to: to.into() };
                let (mut sieved, mut tested) = (Vec::new(), Vec::new());
                let into = |all: &mut Vec<BigUint>, some: &[BigUint]| -> Result<()> {
                    all.extend_from_slice(some);
                    Ok(())
                };
                search.run(&Control::default(), |some| into(&mut sieved, some)).unwrap();
                search.test_each(&search.to, &Control::default(), |some| into(&mut tested, some)).unwrap();
                assert!(to < 1_000_000 || search.sieving().is_some());
                assert_eq!(sieved, tested, "{method:?} {bases:?} {from}");
            }
        }
    }
}
