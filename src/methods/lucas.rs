//! The strong Lucas test, with Selfridge's parameters.
//!
//! Let D be the first of 5, -7, 9, -11, ... with Jacobi symbol (D|n) = -1. Let U and V be the Lucas sequences of P = 1
//! and Q = (1 - D)/4. Write n + 1 = 2^s * d, with d odd. If n is a prime that does not divide Q, then modulo n either
//! U(d) = 0, or V(d * 2^r) = 0 for some r with 0 <= r < s.
//!
//! The test never computes U and V. It uses W(j) = V(2j)/Q^j, which is the V sequence of the parameters 1/Q - 2 and 1,
//! and takes only one squaring and one product for each bit of n. With d = 2m + 1,
//!
//! ```text
//! D U(d)     = Q^(m+1) (W(m+1) - W(m))
//! V(d)       = Q^(m+1) (W(m+1) + W(m))
//! V(d * 2^r) = Q^(d * 2^(r-1)) W(d * 2^(r-1))   for r > 0
//! ```
//!
//! D and Q are units modulo n, so each left side is zero exactly when the last factor of its right side is.
//!
//! Source: Baillie and Wagstaff (1980), section 3; for W, Crandall and Pomerance (2005), section 3.6.3.

use super::round::{Results, Round, RoundResult, TestWithBase};
use super::symbol::jacobi_or_factor;
use super::worklist::Worklist;
use crate::arith::dispatch::{HasRings, Profile};
use crate::arith::integer::roots::exact_square_root;
use crate::arith::modular::residue::{Base, Moduli};
use crate::arith::rings::ring::Ring;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::verdict::{Evidence, Method};

/// Its base is 1/Q modulo n.
struct StrongLucas;

impl<N: HasRings> TestWithBase<N> for StrongLucas {
    const PROFILE: Profile = Profile::LucasLadder;

    fn test<R: Ring<Int = N>>(&self, n: &Moduli<R>, inverse_of_q: &Base<R>) -> Stoppable<Results> {
        // Write n + 1 = 2^s * d, with d = 2m + 1.
        let (s, d) = n.plus_one().split_off_twos();
        let m = d.halved();

        // From W(1) = 1/Q - 2, compute W(m) and W(m+1). The steps below treat x and y alike, in either order.
        let w_1 = inverse_of_q.to_residue()?.minus_two()?;
        let [x, y] = w_1.consecutive_lucas_terms(m)?;

        // n passes if U(d) = 0 or V(d) = 0.
        let u_is_zero = x.equals(&y)?;
        let v_is_zero = x.equals(&y.negative()?)?;
        let passed = u_is_zero | v_is_zero;

        // Otherwise n passes if V(d * 2^r) = 0 for some r with 0 < r < s. That is, one of the s - 1 terms W(d), W(2d),
        // W(4d), ... must be 0. They follow from W(2m+1) = W(m) W(m+1) - W(1) and W(2j) = W(j)^2 - 2.
        let w_d = x.times(&y)?.minus(&w_1)?;
        let passed_later = w_d.squares_minus_two_reach_zero(s.minus(1).unless(passed))?;
        Ok(Results::passed_if(passed | passed_later))
    }
}

/// Finds Selfridge's D. If the search finds a factor of n, that factor is returned as the error.
///
/// Q is then a unit. A prime p >= 5 that divides Q is below |D|, so p or -p was tried before D, and would have been
/// reported if it were a proper factor of n. If 3 divides Q, then |D| >= 11, so 9 was tried.
/// Nor can n be p itself, because D = 1 - 4Q would then be 1 modulo n.
fn selfridge_discriminant<N: HasRings>(n: &N, control: &Control) -> Result<i64, Evidence> {
    // A square has no D. Few other numbers get this far, so only here is it worth taking a square root.
    const LOOK_FOR_SQUARE_AT: i64 = 31;
    for size in (5..).step_by(2) {
        let candidate = if size % 4 == 1 { size } else { -size };
        let symbol = jacobi_or_factor(candidate, n);
        control.observe(|| Event::Discriminant { candidate, symbol: symbol.clone().unwrap_or(0) });
        if symbol? == -1 {
            return Ok(candidate);
        }
        if size == LOOK_FOR_SQUARE_AT
            && let Some(root) = exact_square_root(n)
        {
            return Err(Evidence::Factor(root.into()));
        }
    }
    unreachable!("a number that is not a square has a Jacobi symbol of -1")
}

/// 1/Q modulo n. The inverse of |Q| is (k n + 1)/|Q|, for the k that makes the division exact.
fn inverse_of_q<N: HasRings>(discriminant: i64, n: &N) -> N {
    let q = (1 - discriminant) / 4;
    let size = q.unsigned_abs();
    // Dividing n first keeps k n from overflowing.
    let (quotient, remainder) = (n.div_floor(&N::from(size)), n.rem_word(size));
    let k = (0..size).find(|k| (k * remainder + 1) % size == 0).expect("Q is a unit");
    let inverse = quotient * N::from(k) + N::from((k * remainder + 1) / size);
    if q < 0 { n.clone() - inverse } else { inverse }
}

/// Tests one odd number above 3.
pub fn passes<N: HasRings>(n: &Candidate<N>, control: &Control) -> Stoppable<bool> {
    match selfridge_discriminant(n.value(), control) {
        Ok(discriminant) => StrongLucas.passes(&Round { n, base: inverse_of_q(discriminant, n.value()) }, control),
        Err(_factor) => Ok(false),
    }
}

/// Tests many numbers, and settles the composites that it detects in the name of `method`.
pub fn remove_composites<N: HasRings>(worklist: &mut Worklist<N>, method: Method, control: &Control) -> Stoppable<()> {
    let mut discriminants = Vec::with_capacity(worklist.open().len());
    worklist.settle_each(method, |n| match selfridge_discriminant(n.value(), control) {
        Ok(discriminant) => {
            discriminants.push(discriminant);
            None
        }
        Err(factor) => Some(factor),
    });

    control.begin(Method::Lucas.title(), worklist.open_bits());
    let numbers = worklist.open().iter().zip(&discriminants);
    let rounds: Vec<_> = numbers.map(|(&n, &d)| Round { n, base: inverse_of_q(d, n.value()) }).collect();
    let results = StrongLucas.run_rounds(&rounds, control)?;
    let evidence =
        |(result, discriminant)| (result != RoundResult::Passed).then_some(Evidence::LucasWitness { discriminant });
    worklist.settle(method, results.into_iter().zip(discriminants).map(evidence));
    Ok(())
}

/// `--method lucas`.
pub fn test<N: HasRings>(worklist: &mut Worklist<N>, control: &Control) -> Stoppable<()> {
    remove_composites(worklist, Method::Lucas, control)?;
    worklist.settle_each(Method::Lucas, |_| Some(Evidence::PASSED));
    Ok(())
}
