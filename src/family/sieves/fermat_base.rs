//! The base of b^2^m + 1 varies. An odd prime factor is 1 modulo 2^(m+1), and then divides exactly the
//! members whose b is an odd power of one root of -1.

use super::line_form::{LineForm, Strikes};
use crate::arith::integer::residues::{self, Lanes, Residues, SieveModuli, WIDTH};
use crate::arith::integer::small_primes;
use crate::family::affine::Varying;
use crate::family::modular::Evaluator;

/// A prime for which all the primes below this are squares is deferred.
const LAST_NON_RESIDUE: u64 = 200;
const ROOTS_AT_A_TIME: usize = 64;

/// For each prime, an element whose power 2^`squarings` is -1, and the lanes where one was found.
fn roots_of_minus_one(moduli: &SieveModuli, squarings: u32) -> (Residues, Lanes) {
    let exponents = moduli.values.map(|prime| (prime - 1) >> (squarings + 1));
    let (mut roots, mut found) = (moduli.one(), 0);
    // 2 is a square modulo nearly all these primes.
    for base in small_primes::between(3, LAST_NON_RESIDUE) {
        let root = moduli.powers(&moduli.of_word(base), &exponents);
        let lanes = moduli.zeros(&moduli.sum(&moduli.power(&root, 1 << squarings), &moduli.one()));
        roots = moduli.select(lanes, &root, &roots);
        found |= lanes;
        if found == moduli.used {
            break;
        }
    }
    (roots, found)
}

/// The forms must each have A = C, and share their number of squarings.
pub fn sift(forms: &[LineForm], squarings: u32, moduli: &SieveModuli, strikes: &impl Strikes) {
    let (root, found) = roots_of_minus_one(moduli, squarings);
    let ratio = moduli.power(&root, 2);
    let mut rows = [[0; WIDTH]; ROOTS_AT_A_TIME];
    let rows = &mut rows[..ROOTS_AT_A_TIME.min(1 << squarings)];
    for form in forms {
        let Varying::FermatBase { first, step, .. } = &form.affine.varying else { unreachable!("a base varies") };
        let mut evaluator = Evaluator::new(moduli);
        evaluator.value(&form.affine.scale);
        let (first, step) = (moduli.of_integer(first), moduli.of_integer(step));
        let lanes = evaluator.valid & found;
        form.defer_all(moduli.used & !lanes, moduli, strikes);

        // Where the prime divides the step, all members are alike.
        let are_all_zero =
            moduli.zeros(&step) & moduli.zeros(&moduli.sum(&moduli.power(&first, 1 << squarings), &moduli.one()));
        form.strike_all(lanes & are_all_zero, moduli, strikes);

        let lanes = lanes & !moduli.zeros(&step);
        let over_step = moduli.inverse(&step);
        let shifts = moduli.least(&moduli.product(&first, &over_step));
        let mut next = moduli.product(&root, &over_step);
        for _ in 0..(1usize << squarings) / rows.len() {
            next = moduli.geometric(&next, &ratio, rows);
            for lane in residues::each(lanes) {
                let (prime, shift) = (moduli.values[lane], shifts[lane]);
                for row in &*rows {
                    let steps = row[lane].wrapping_sub(shift);
                    form.strike_from(steps.min(steps.wrapping_add(prime)), prime, strikes);
                }
            }
        }
    }
}
