//! The index of a factorial or a primorial varies. One running product passes all the members.

use super::line_form::{LineForm, Strikes};
use crate::arith::integer::residues::SieveModuli;
use crate::family::affine::Counter;

/// A multifactorial has a product for each remainder by its step.
pub const LARGEST_FACTORIAL_STEP: u64 = 1024;

pub fn sift_factorial(form: &LineForm, index: Counter, step: u64, moduli: &SieveModuli, strikes: &impl Strikes) {
    let root = form.root(moduli, strikes);
    let negative_root = moduli.negative(&root.value);
    // Each product with its next factor.
    let mut products: Vec<_> = (1..=step).map(|first| (moduli.one(), first)).collect();
    for steps in 0..form.line.length {
        let n = index.at(steps);
        let (product, next) = &mut products[((n + step - 1) % step) as usize];
        *product = moduli.times_all(product, (*next..=n).step_by(step as usize));
        *next = n + step;
        form.strike_lanes(steps, moduli.zeros(&moduli.sum(product, &negative_root)) & root.lanes, moduli, strikes);
    }
}

/// `factors` are the primes up to the last index at least.
pub fn sift_primorial(
    form: &LineForm,
    index: Counter,
    mut factors: &[u64],
    moduli: &SieveModuli,
    strikes: &impl Strikes,
) {
    let root = form.root(moduli, strikes);
    let negative_root = moduli.negative(&root.value);
    let mut product = moduli.one();
    let mut zeros = 0;
    for steps in 0..form.line.length {
        let count = factors.iter().take_while(|&&factor| factor <= index.at(steps)).count();
        if count > 0 || steps == 0 {
            product = moduli.times_all(&product, factors[..count].iter().copied());
            factors = &factors[count..];
            zeros = moduli.zeros(&moduli.sum(&product, &negative_root)) & root.lanes;
        }
        form.strike_lanes(steps, zeros, moduli, strikes);
    }
}
