//! Proofs for N = k * 2^n + 1 and N = k * 2^n - 1, with k odd and below 2^n.
//!
//! Proth: take a with (a|N) = -1. Then N is prime exactly if a^((N-1)/2) = -1. Euler's criterion
//! gives one direction. For the other, 2^n divides the order of a modulo each prime factor p, so
//! p > 2^n > sqrt(N). Pépin's test is the case k = 1, a = 3.
//!
//! Lucas-Lehmer-Riesel, with Rödseth's start: take P with (P-2|N) = 1 and (P+2|N) = -1. Let
//! u(0) = V(k) in the Lucas sequence of P, and u(i+1) = u(i)^2 - 2. Then N is prime exactly if
//! u(n-2) = 0. A zero puts each prime factor at 1 or -1 modulo 2^n, and a product of such factors
//! that is 3 modulo 4 is at least 2^(2n) - 1. The Lucas-Lehmer test is the case k = 1, P = 4.
//!
//! Source: Proth (1878); Pépin (1877); Lehmer (1930), theorem 5.4; Riesel (1969); Rödseth (1994).

mod error_checks;
mod recurrence;

#[cfg(test)]
mod tests;

use super::symbol::symbol;
use super::worklist::Worklist;
use crate::arith::dispatch::{Dispatch, LaneJob};
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::{elementary, roots};
use crate::arith::modular::error_check::is_checked;
use crate::arith::modular::{lucas_sequence, power};
use crate::arith::rings::ring::{PerLane, Ring, first_value, per_lane};
use crate::candidate::{BaseTwoForm, Candidate};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};
use num_bigint::BigUint;
use recurrence::Recurrence;
use std::borrow::Cow;

/// For an odd number above 3: its form, if the method takes that. `auto` takes any.
pub fn form_for<N: Dispatch>(method: Method, n: &Candidate<N>) -> Option<BaseTwoForm> {
    n.base_two_form().map(Cow::into_owned).filter(|form| match method {
        Method::LucasLehmer => form.is_mersenne(),
        Method::Pepin => form.is_fermat(),
        Method::Proth => form.plus,
        Method::Llr => !form.plus,
        _ => true,
    })
}

fn best_method(form: &BaseTwoForm) -> Method {
    match (form.plus, form.is_fermat() || form.is_mersenne()) {
        (true, true) => Method::Pepin,
        (true, false) => Method::Proth,
        (false, true) => Method::LucasLehmer,
        (false, false) => Method::Llr,
    }
}

/// The least odd non-residue, which is what other programs take.
fn proth_base(number: &BigUint) -> Result<u64, Evidence> {
    // A square has none. Few other numbers get this far.
    const LOOK_FOR_SQUARE_AT: u64 = 101;
    for base in (3..).step_by(2) {
        if symbol(base, number)? == -1 {
            return Ok(base);
        } else if let Some(root) = (base == LOOK_FOR_SQUARE_AT).then(|| roots::exact_square_root(number)).flatten() {
            return Err(Evidence::Factor(root));
        }
    }
    unreachable!("a number that is no square has a non-residue")
}

fn riesel_parameter(number: &BigUint) -> Result<u64, Evidence> {
    for p in [4, 3].into_iter().chain(5..) {
        if symbol(p - 2, number)? == 1 && symbol(p + 2, number)? == -1 {
            return Ok(p);
        }
    }
    unreachable!("a prime has such a P, and a composite has a factor")
}

struct FormTest {
    number: Candidate,
    form: BaseTwoForm,
    method: Method,
    /// a or P.
    seed: u64,
}

impl FormTest {
    /// The search for a seed may settle the number.
    fn new(number: Candidate, form: BaseTwoForm, method: Method) -> Result<Self, Evidence> {
        let least_factor = elementary::prime_factors(form.n).next().unwrap_or(1);
        let seed = match method {
            Method::LucasLehmer if least_factor < form.n => {
                return Err(Evidence::Factor((BigUint::ONE << least_factor) - 1u32));
            }
            _ if form.plus => proth_base(&number)?,
            _ => match form.n.is_multiple_of(2).then(|| roots::exact_square_root(&form.k)).flatten() {
                // With twin primes as its factors, such a number would look like a wiped term.
                Some(root) => return Err(Evidence::Factor((root << (form.n / 2)) - 1u32)),
                None => riesel_parameter(&number)?,
            },
        };
        Ok(Self { number, form, method, seed })
    }

    fn squarings(&self) -> u64 {
        self.form.n - if self.form.plus { 1 } else { 2 }
    }

    /// Other programs report the last term, but for Proth numbers, where they add 1 to it.
    fn conclude(&self, last: BigUint) -> Evidence {
        let wanted = if self.form.plus { self.number.value() - 1u32 } else { BigUint::ZERO };
        match self.method {
            _ if last == wanted => Evidence::Proof,
            Method::Proth => Evidence::Residue(low_word(&last).wrapping_add(1)),
            _ => Evidence::Residue(low_word(&last)),
        }
    }
}

impl LaneJob<BigUint> for FormTest {
    type Output = Evidence;

    fn modulus(&self) -> &BigUint {
        &self.number
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(&self.number)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Evidence>> {
        let plus = jobs[0].form.plus;
        assert!(jobs.iter().all(|job| job.form.plus == plus), "the lanes share one recurrence");
        let k = per_lane::<R, _>(|lane| jobs[lane].form.k.clone());
        let seed = |lane: usize| jobs[lane].seed % jobs[lane].number.value();
        let first_term = |control: &Control| match plus {
            true => power::power_of_values(ring, seed, &k, control),
            false => lucas_sequence::ladder(ring, &ring.element(seed), &k, control).map(|[_, odd]| odd),
        };
        let mut ends = per_lane::<R, _>(|lane| jobs[lane].squarings());
        ends.sort_unstable();
        let two = (!plus).then(|| ring.twice(ring.one()));
        let recurrence = Recurrence { ring, two, last: ends[R::LANES - 1], control };
        // Only the checked loops save their state, or carry on from a saved one.
        if const { R::RUNS_LONG } && (is_checked(ring) || control.checkpoints().is_some()) {
            let last = error_checks::last_term(&recurrence, &jobs[0].number, first_term)?;
            return Ok(per_lane::<R, _>(|_| match &last {
                Ok(last) => jobs[0].conclude(first_value(ring, last)),
                Err(evidence) => evidence.clone(),
            }));
        }

        let mut term = first_term(control)?;
        recurrence.show(0, &term);
        let (mut last, mut done) = (term.clone(), 0);
        for end in ends {
            recurrence.advance(&mut term, std::mem::replace(&mut done, end), end)?;
            ring.copy_where(&mut last, &term, |lane| jobs[lane].squarings() == end);
        }
        Ok(jobs.iter().zip(ring.values(&last)).map(|(job, last)| job.conclude(last)).collect())
    }
}

/// With `auto`, each number gets the test that suits it best.
pub fn test<N: Dispatch>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
    worklist.settle_each(method, |n| form_for(method, n).is_none().then_some(Evidence::BeyondMethod));
    for remainder in [1, 3] {
        worklist.with_only(|n| n.rem_word(4) == remainder, |worklist| test_of_one_sign(worklist, method, control))?;
    }
    Ok(())
}

fn test_of_one_sign<N: Dispatch>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
    let mut jobs = Vec::new();
    worklist.settle_with(|n| {
        let form = form_for(method, n).expect("the others are settled");
        let method = if method == Method::Auto { best_method(&form) } else { method };
        FormTest::new(n.to_big_candidate().into_owned(), form, method)
            .map(|job| jobs.push(job))
            .err()
            .map(|evidence| evidence.by(method))
    });
    let Some(first) = jobs.first() else { return Ok(()) };
    control.begin(first.method.title(), worklist.open_bits());
    control.observe(|| Event::Form {
        method: first.method,
        k: first.form.k.clone(),
        twos: first.form.n,
        seed: first.seed,
    });
    let mut findings = BigUint::run_jobs(&jobs, control)?.into_iter().zip(&jobs);
    worklist.settle_with(|_| findings.next().map(|(evidence, job)| evidence.by(job.method)));
    Ok(())
}
