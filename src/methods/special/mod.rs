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

mod jacobi_check;

#[cfg(test)]
mod tests;

use super::symbol::symbol;
use super::worklist::Worklist;
use crate::arith::dispatch::{HasRings, LaneJob, Profile};
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::{elementary, roots};
use crate::arith::long_loop::{AtPoints, Guarded, LongLoop, RingCheckpoint, is_checked};
use crate::arith::modular::gerbicz_li::GerbiczLi;
use crate::arith::modular::squares::{Squares, lanes_of_plus_or_minus_two};
use crate::arith::modular::{lucas_sequence, power};
use crate::arith::rings::ring::{PerLane, Ring, contains, first_value, is_observed, per_lane};
use crate::candidate::{BaseTwoForm, Candidate};
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::{Event, is_shown};
use crate::verdict::{Evidence, Method};
use jacobi_check::JacobiCheck;
use num_bigint::BigUint;
use std::borrow::Cow;
use std::ops::ControlFlow;

/// For an odd number above 3: its form, if the method takes that. `auto` takes any.
pub fn form_for<N: HasRings>(method: Method, n: &Candidate<N>) -> Option<BaseTwoForm> {
    n.base_two_form().map(Cow::into_owned).filter(|form| match method {
        Method::LucasLehmer => form.is_mersenne(),
        Method::Pepin => form.is_fermat(),
        Method::Proth => form.plus,
        Method::Llr => !form.plus,
        _ => true,
    })
}

pub(super) fn best_method(form: &BaseTwoForm) -> Method {
    match (form.plus, form.is_fermat() || form.is_mersenne()) {
        (true, true) => Method::Pepin,
        (true, false) => Method::Proth,
        (false, true) => Method::LucasLehmer,
        (false, false) => Method::Llr,
    }
}

/// The least odd non-residue, which is what other programs take.
pub(super) fn proth_base(number: &BigUint) -> Result<u64, Evidence> {
    // A square has none. Few other numbers get this far.
    const LOOK_FOR_SQUARE_AT: u64 = 101;
    for base in (3..).step_by(2) {
        if symbol(base as i64, number)? == -1 {
            return Ok(base);
        } else if let Some(root) = (base == LOOK_FOR_SQUARE_AT).then(|| roots::exact_square_root(number)).flatten() {
            return Err(Evidence::Factor(root));
        }
    }
    unreachable!("a number that is no square has a non-residue")
}

fn riesel_parameter(number: &BigUint) -> Result<u64, Evidence> {
    for p in [4, 3].into_iter().chain(5..) {
        if symbol(p as i64 - 2, number)? == 1 && symbol(p as i64 + 2, number)? == -1 {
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
    const PROFILE: Profile = Profile::LongSequence;

    fn modulus(&self) -> &BigUint {
        &self.number
    }

    fn candidate(&self) -> Option<&Candidate> {
        Some(&self.number)
    }

    fn run<R: Ring<Int = BigUint>>(ring: &R, jobs: &[&Self], control: &Control) -> Stoppable<PerLane<Evidence>> {
        let plus = jobs[0].form.plus;
        assert!(jobs.iter().all(|job| job.form.plus == plus), "the lanes share one recurrence");
        let first = first_terms(ring, jobs, control)?;
        let last = last_terms(ring, jobs, first, control)?;
        let conclude = |last: &_| jobs.iter().zip(ring.values(last)).map(|(job, last)| job.conclude(last)).collect();
        let mut evidence: PerLane<Evidence> = last.read(control, conclude)?;
        if const { R::HAS_SAFEGUARDS } && !plus && is_checked(ring, control) {
            let doubtful = last.read(control, |last| lanes_of_plus_or_minus_two(ring, last))?;
            for lane in (0..R::LANES).filter(|&lane| contains(doubtful, lane)) {
                evidence[lane] = jacobi_check::fermat_witness(&jobs[lane].number, control)?;
            }
        }
        Ok(evidence)
    }
}

/// a^k or V(k).
fn first_terms<'a, R: Ring<Int = BigUint>>(
    ring: &'a R,
    jobs: &[&FormTest],
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let k = per_lane::<R, _>(|lane| jobs[lane].form.k.clone());
    let seed = |lane: usize| jobs[lane].seed % jobs[lane].number.value();
    if jobs[0].form.plus {
        return power::power_of_values(ring, &per_lane::<R, _>(seed), &k, control);
    }
    let p = Guarded::computed(ring, control, || Ok(ring.element(seed)))?;
    // The ladder would take several times the memory that the rest of a Lucas-Lehmer test does.
    if k.iter().all(|k| *k == BigUint::ONE) {
        return Ok(p);
    }
    let [_, odd] = lucas_sequence::ladder(ring, &p, &k, control)?;
    Ok(odd)
}

/// All lanes run as long as the longest. The chain stops at each lane's end, and keeps that lane's term.
fn last_terms<'a, R: Ring<Int = BigUint>>(
    ring: &'a R,
    jobs: &[&FormTest],
    first: Guarded<'a, R>,
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let ends = per_lane::<R, _>(|lane| jobs[lane].squarings());
    let mut done = *ends.iter().min().expect("there is a lane");
    let mut term = later_term(ring, jobs, first, done, control)?;
    if const { R::LANES == 1 } {
        return Ok(term);
    }
    let mut kept = term.clone();
    while let Some(end) = ends.iter().copied().filter(|&end| end > done).min() {
        term = later_term(ring, jobs, term, end - done, control)?;
        kept = Guarded::computed(ring, control, || {
            let mut kept = kept.get(control)?.clone();
            ring.copy_where(&mut kept, term.get(control)?, |lane| ends[lane] == end);
            Ok(kept)
        })?;
        done = end;
    }
    Ok(kept)
}

#[inline(never)]
fn later_term<'a, R: Ring<Int = BigUint>>(
    ring: &'a R,
    jobs: &[&FormTest],
    first: Guarded<'a, R>,
    steps: u64,
    control: &Control,
) -> Stoppable<Guarded<'a, R>> {
    let show = |index: u64, term: &R::Element| {
        if is_observed::<R>(control) && is_shown(index, steps + 1) {
            control.observe(|| Event::Term { index, value: first_value(ring, term) });
        }
    };
    show(0, first.get(control)?);
    let callback = AtPoints {
        next_point: |done| if is_observed::<R>(control) { done + 1 } else { u64::MAX },
        visit: |point, [term]: &[R::Element; 1]| {
            show(point, term);
            ControlFlow::Continue(())
        },
    };

    let plus = jobs[0].form.plus;
    let name = if plus { "gerbicz-checked squares" } else { "jacobi-checked terms" };
    let checkpoint = RingCheckpoint::new(ring, control, name, |_| Vec::new(), &[&first])?;
    let chain = LongLoop::new(ring, control, checkpoint, 0..steps).saving_steps_done();
    let make_steps = || Ok(Squares::new(ring, !plus));
    let numbers = per_lane::<R, _>(|lane| jobs[lane].number.value());
    let [last] = match plus {
        true => chain.run([first], make_steps, &GerbiczLi::of_squares(ring, steps), callback)?,
        false => chain.run([first], make_steps, &JacobiCheck { ring, numbers: &numbers, steps }, callback)?,
    };
    Ok(last)
}

/// With `auto`, each number gets the test that suits it best.
pub fn test<N: HasRings>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
    worklist.settle_each(method, |n| form_for(method, n).is_none().then_some(Evidence::BeyondMethod));
    for remainder in [1, 3] {
        worklist.with_only(|n| n.rem_word(4) == remainder, |worklist| test_of_one_sign(worklist, method, control))?;
    }
    Ok(())
}

fn test_of_one_sign<N: HasRings>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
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
