//! The proofs for N = k * 2^n + 1 and N = k * 2^n - 1, with k odd and below 2^n. This file chooses between them.

mod lucas_lehmer_riesel;
pub mod proth;

#[cfg(test)]
mod tests;

use super::exact_bases;
use super::round::{Round, RoundResult, TestWithBase};
use super::worklist::Worklist;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::limbs::low_word;
use crate::arith::integer::{elementary, roots};
use crate::arith::modular::power::modular_power;
use crate::candidate::{BaseTwoForm, Candidate};
use crate::runtime::control::{Control, Stop, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Finding, Method};
use lucas_lehmer_riesel::LucasLehmerRiesel;
use num_bigint::BigUint;
use proth::Proth;
use std::borrow::Cow;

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

/// Whether a number has one of these forms, and is too large for Baillie-PSW or the exact bases to prove it prime.
#[inline(always)]
pub fn has_quick_proof<N: HasRings>(n: &Candidate<N>) -> bool {
    n.bits() > 64 && n.base_two_form().is_some() && !exact_bases::suits(n)
}

/// One number that is ready for its test.
struct FormTest {
    number: Candidate,
    form: BaseTwoForm,
    method: Method,
    /// Proth's a, or the P of the Lucas sequence.
    seed: u64,
}

impl FormTest {
    /// If the preparation finds a factor, that factor is returned as the error.
    fn new(number: Candidate, form: BaseTwoForm, method: Method) -> Result<Self, Evidence> {
        // If q divides n, then 2^q - 1 divides 2^n - 1.
        let least_factor = elementary::prime_factors(form.n).next().unwrap_or(1);
        if method == Method::LucasLehmer && least_factor < form.n {
            return Err(Evidence::Factor((BigUint::ONE << least_factor) - 1u32));
        }
        // r^2 - 1 is (r - 1)(r + 1). If those are twin primes, the test ends as it would after a hardware error.
        if !form.plus
            && form.n.is_multiple_of(2)
            && let Some(root) = roots::exact_square_root(&form.k)
        {
            return Err(Evidence::Factor((root << (form.n / 2)) - 1u32));
        }
        let seed = if form.plus { proth::choose_base(&number)? } else { lucas_lehmer_riesel::choose_p(&number)? };
        Ok(Self { number, form, method, seed })
    }

    fn finding(&self, result: RoundResult, control: &Control) -> Stoppable<Finding> {
        let evidence = match result {
            RoundResult::Passed => Evidence::Proof,
            // Other programs report the last term, except that for Proth numbers they add 1 to it.
            RoundResult::WitnessWithResidue(residue) if self.method == Method::Proth => {
                Evidence::Residue(residue.wrapping_add(1))
            }
            RoundResult::WitnessWithResidue(residue) => Evidence::Residue(residue),
            _ => fermat_witness(&self.number, control)?,
        };
        Ok(evidence.by(self.method))
    }
}

/// Settles a doubtful result, whose last term was 2 or -2. A prime never ends so, but a Lucas pseudoprime does, and so
/// does any number on a machine that keeps setting its terms to zero. The Fermat test tells these cases apart.
fn fermat_witness(number: &BigUint, control: &Control) -> Stoppable<Evidence> {
    let control = &control.inner();
    for base in [3u32, 5] {
        let power = modular_power(&base.into(), &(number - 1u32), number, control)?;
        if power != BigUint::ONE {
            return Ok(Evidence::fermat_residue(base.into(), low_word(&power)));
        }
    }
    Err(Stop::Unreliable)
}

/// With `auto`, each number gets the test that suits it best.
pub fn test<N: HasRings>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
    worklist.settle_each(method, |n| form_for(method, n).is_none().then_some(Evidence::BeyondMethod));
    // Numbers share lanes only with others that take the same test. k * 2^n + 1 is 1 modulo 4, and k * 2^n - 1 is 3.
    for remainder in [1, 3] {
        worklist.with_only(|n| n.rem_word(4) == remainder, |worklist| test_of_one_sign(worklist, method, control))?;
    }
    Ok(())
}

fn test_of_one_sign<N: HasRings>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
    let mut tests = Vec::new();
    worklist.settle_with(|n| {
        let form = form_for(method, n).expect("the others are settled");
        let method = if method == Method::Auto { best_method(&form) } else { method };
        match FormTest::new(n.to_big_candidate().into_owned(), form, method) {
            Ok(test) => {
                tests.push(test);
                None
            }
            Err(factor) => Some(factor.by(method)),
        }
    });
    let mut findings = run_tests(&tests, control)?.into_iter();
    worklist.settle_with(|_| findings.next());
    Ok(())
}

/// The numbers must all have the same sign in their form.
fn run_tests(tests: &[FormTest], control: &Control) -> Stoppable<Vec<Finding>> {
    let Some(FormTest { form, method, seed, .. }) = tests.first() else { return Ok(Vec::new()) };
    control.begin(method.title(), tests.iter().map(|test| test.number.bits()).sum());
    control.observe(|| Event::Form { method: *method, k: form.k.clone(), twos: form.n, seed: *seed });
    let rounds: Vec<_> =
        tests.iter().map(|test| Round { n: &test.number, base: test.seed % test.number.value() }).collect();
    let results =
        if form.plus { Proth.run_rounds(&rounds, control)? } else { LucasLehmerRiesel.run_rounds(&rounds, control)? };
    tests.iter().zip(results).map(|(test, result)| test.finding(result, control)).collect()
}
