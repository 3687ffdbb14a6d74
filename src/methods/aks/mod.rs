//! The AKS test. Modulo a prime n, (x + b)^n = x^n + b. Each variant chooses r and a set of b such that a number with
//! no small factor which satisfies this modulo x^r - 1 for every b is a power of a prime. Perfect powers are ruled out
//! first.
//!
//! Source: Agrawal, Kayal and Saxena (2004), PRIMES is in P, theorem 4.1.

mod bernstein;
mod congruences;
mod lanes;
mod original;
mod polynomial;

use crate::arith::dispatch;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::roots::perfect_power_root;
use crate::runtime::control::{Control, Stoppable};
use crate::runtime::event::Event;
use crate::runtime::parallel;
use crate::tuning;
use crate::verdict::{Evidence, Method};
use congruences::{Choice, Congruences};
use num_bigint::BigUint;
use std::ops::ControlFlow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Variant {
    /// Bernstein's improvement, which is about a thousand times faster
    Bernstein,
    /// The algorithm of the published paper, with Lenstra's bounds
    #[cfg_attr(feature = "cli", value(name = "2004"))]
    Published,
    /// The algorithm of the first preprint
    #[cfg_attr(feature = "cli", value(name = "2002"))]
    Preprint,
}

/// A polynomial past this size would fill the memory, in a test that would never end.
const MAX_POLYNOMIAL_BITS: f64 = (1u64 << 30) as f64;

impl Variant {
    /// About what r and the number of congruences come to.
    fn typical_parameters(self, bits: u64) -> (f64, f64) {
        let square = (bits * bits) as f64;
        match self {
            Self::Bernstein => (0.008 * square + 10.0, 0.06 * square + 70.0),
            Self::Published => (square, square),
            Self::Preprint => (64.0 * square, 16.0 * square),
        }
    }

    fn polynomial_bits(self, bits: u64) -> f64 {
        let (r, _) = self.typical_parameters(bits);
        r * (2.0 * bits as f64 + r.log2())
    }

    fn choose(self, n: &BigUint, control: &Control) -> Choice {
        match self {
            Self::Bernstein => bernstein::choose(n, control),
            Self::Published => original::choose_published(n, control),
            Self::Preprint => original::choose_preprint(n, control),
        }
    }
}

pub fn seconds(bits: u64, variant: Variant) -> f64 {
    let (r, count) = variant.typical_parameters(bits.max(1));
    let size = variant.polynomial_bits(bits.max(1));
    if size > MAX_POLYNOMIAL_BITS {
        // Such a number is refused at once.
        return 0.0;
    }
    let in_lanes = r <= tuning::MOST_AKS_DEGREE_FOR_LANES as f64;
    let squaring = if in_lanes {
        r * (r + 30.0) * tuning::squaring_seconds(bits) / 40.0
    } else {
        tuning::product_seconds(size as u64) + r * 1e-7
    };
    // For a small number, the work around the squarings takes most of the time.
    (count * bits as f64 * squaring).max((bits as f64).powi(3) * 5e-8)
}

/// n must be odd and above 3.
pub fn test(n: &BigUint, variant: Variant, control: &Control) -> Stoppable<Evidence> {
    if variant.polynomial_bits(n.bits()) > MAX_POLYNOMIAL_BITS {
        return Ok(Evidence::BeyondMethod);
    }
    let root = perfect_power_root(n, control)?;
    control.observe(|| Event::PerfectPower { root: root.clone() });
    if let Some(root) = root {
        return Ok(Evidence::Factor(root));
    }
    match variant.choose(n, control)? {
        ControlFlow::Break(evidence) => Ok(evidence),
        ControlFlow::Continue(congruences) => check(n, &congruences, control),
    }
}

/// Checks (x + b)^n = x^n + b modulo n and x^r - 1 for each b. The first batch is small, because a composite nearly
/// always fails at once.
fn check(n: &BigUint, Congruences { r, b, negated }: &Congruences, control: &Control) -> Stoppable<Evidence> {
    control.begin(Method::Aks.title(), (b.end() - b.start() + 1).saturating_mul(n.bits()));
    control.observe(|| Event::AksCongruences { r: *r, first: *b.start(), last: *b.end(), negated: *negated });
    // The squaring in lanes pairs up the coefficients, which needs an odd r.
    let lanes = if r % 2 == 1 && *r <= tuning::MOST_AKS_DEGREE_FOR_LANES {
        dispatch::lanes_for::<lanes::Congruence>(n)
    } else {
        1
    };
    let constant = |b: u64| if *negated { (n - b % n) % n } else { b % n };
    let (mut values, mut width) = (b.clone(), lanes);
    loop {
        let wave: Vec<u64> = values.by_ref().take(width).collect();
        let Some(&last) = wave.last() else { return Ok(Evidence::Proof) };
        let holds = if lanes > 1 {
            let job = |b: &u64| lanes::Congruence { n, r: *r as usize, b: constant(*b) };
            let mut group: Vec<_> = wave.iter().map(job).collect();
            // A group that does not fill the lanes would be run one job at a time.
            group.resize_with(wave.len().next_multiple_of(lanes), || job(&last));
            let groups: Vec<_> = group.chunks(lanes).collect();
            parallel::try_map(&groups, |group| BigUint::run_jobs(group, control))?.concat()
        } else {
            parallel::try_map(&wave, |&b| polynomial::congruence_holds(n, *r, &constant(b), control))?
        };
        for (b, holds) in wave.into_iter().zip(holds) {
            control.observe(|| Event::AksCongruence { b, holds });
            if !holds {
                return Ok(Evidence::PolynomialWitness { b, r: *r, negated: *negated });
            }
        }
        width = 16 * lanes * parallel::threads();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::natural::Natural;

    fn parameters(variant: Variant, n: &BigUint) -> Congruences {
        variant.choose(n, &Control::default()).unwrap().continue_value().unwrap()
    }

    #[test]
    fn parameters_match_the_published_rules() {
        let cases =
            [(9, 7u32, (13, 71), (911, 901)), (19, 51, (43, 328), (3989, 3985)), (49, 9, (233, 1806), (26497, 26495))];
        for (exponent, offset, bernstein, published) in cases {
            let n = BigUint::from(10u32).pow(exponent) + offset;
            let size = |variant| Some(parameters(variant, &n)).map(|it| (it.r, it.b.count() as u64)).unwrap();
            assert_eq!((size(Variant::Bernstein), size(Variant::Published)), (bernstein, published));
        }
    }

    #[test]
    fn lanes_agree_with_packed_polynomials() {
        let numbers: [BigUint; 4] = [
            (BigUint::ONE << 127) - 1u32,
            (BigUint::ONE << 192) - 237u32,
            (BigUint::ONE << 192) - 1u32,
            1729u32.into(),
        ];
        for (n, r) in numbers.iter().flat_map(|n| [3, 11, 23].map(|r| (n, r))).filter(|(n, r)| n.rem_word(*r) != 0) {
            let jobs: Vec<_> = (1..=9u32).map(|b| lanes::Congruence { n, r: r as usize, b: n - b }).collect();
            let packed = |job: &lanes::Congruence| polynomial::congruence_holds(n, r, &job.b, &Control::default());
            let expected: Stoppable<Vec<bool>> = jobs.iter().map(packed).collect();
            for backend in crate::arith::cpu::backend::Backend::all() {
                assert_eq!(dispatch::run_with_backend(backend, &jobs, &Control::default()), expected, "{n}, {r}");
            }
        }
    }

    /// The full sets of the older variants take hours, so only their first members run.
    #[test]
    fn the_congruence_tells_primes_from_composites_without_small_factors() {
        for variant in [Variant::Bernstein, Variant::Published, Variant::Preprint] {
            let first_only = |n: u64| {
                let mut congruences = parameters(variant, &n.into());
                congruences.b = *congruences.b.start()..=*congruences.b.start();
                check(&n.into(), &congruences, &Control::default()).unwrap()
            };
            assert_eq!(first_only(if variant == Variant::Preprint { 20_011 } else { 1_000_000_007 }), Evidence::Proof);
            // A strong pseudoprime to the bases up to 23, whose least factor is 149491.
            if variant != Variant::Preprint {
                assert!(matches!(first_only(3_825_123_056_546_413_051), Evidence::PolynomialWitness { .. }));
            }
        }
        let preprint = parameters(Variant::Preprint, &20_011u32.into());
        assert_eq!(preprint, Congruences { r: 13_103, b: 1..=3271, negated: true });
    }
}
