//! Small factors of k * 2^n +- 1, found from k and n without touching the long number.

use crate::arith::integer::elementary::{largest_prime_factor, multiply_mod, power_mod};
use crate::arith::integer::natural::Natural;
use crate::arith::integer::small_primes;
use crate::candidate::BaseTwoForm;
use crate::runtime::control::{Control, Timed};
use crate::runtime::event::Event;
use crate::tuning;

/// The factors of 2^p - 1 are 1 modulo 2p, and those of 2^2^m + 1 are 1 modulo 2^(m+2).
fn step_between_factors(form: &BaseTwoForm) -> Option<u64> {
    if form.is_fermat() {
        Some(4 * form.n)
    } else {
        (form.is_mersenne() && largest_prime_factor(form.n) == form.n).then_some(2 * form.n)
    }
}

/// Whether this search is quicker than dividing the number, which must be above 2^64.
pub fn suits(form: &BaseTwoForm) -> bool {
    step_between_factors(form).is_some() || (form.n >= tuning::LEAST_BITS_FOR_FORM_SEARCH && form.k.bits() <= 128)
}

pub fn search(form: &BaseTwoForm, control: &Control) -> Timed<Option<u64>> {
    let depth = tuning::form_search_depth(form.n);
    let (limit, candidates): (u64, Box<dyn Iterator<Item = u64>>) = match step_between_factors(form) {
        Some(step) => {
            // 2 is a square modulo such a factor. The least one is prime.
            let is_possible =
                |q: &u64| matches!(q % 8, 1 | 7) && [3, 5, 7, 11].iter().all(|&prime| !q.is_multiple_of(prime));
            let count = depth / 16;
            (count * step + 1, Box::new((1..=count).map(move |j| j * step + 1).filter(is_possible)))
        }
        None => (depth, Box::new(small_primes::between(3, depth))),
    };
    control.begin("small factors", limit);
    let (mut reported, mut factor) = (0, None);
    for (index, q) in candidates.enumerate() {
        if multiply_mod(form.k.rem_word(q), power_mod(2, form.n, q), q) == if form.plus { q - 1 } else { 1 } {
            factor = Some(q);
            break;
        } else if index % 4096 == 0 {
            control.advance(q - std::mem::replace(&mut reported, q))?;
        }
    }
    control.observe(|| Event::Division { limit, factor });
    Ok(factor)
}
