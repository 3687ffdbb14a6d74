//! Complete factorisations of many words at once. Each stage takes all the parts that are left, so that they
//! share the lanes.

use super::ecm::{Curve, Stages};
use super::factorisation::{Factorisation, PrimePowers};
use super::stage_two::Bounds;
use crate::arith::dispatch::HasRings;
use crate::arith::integer::elementary::least_root;
use crate::arith::integer::word_divisors::Divisor;
use crate::arith::integer::{roots, small_primes};
use crate::runtime::control::Control;
use crate::tuning::{WORD_CURVE_BOUNDS, WORD_FACTOR_TRIAL_LIMIT, WORD_LANES};
use std::sync::LazyLock;

/// An exact test of odd words.
pub type WordTest = fn(&[u64]) -> Vec<bool>;

const NO_DEADLINE: &str = "there is no deadline";

static DIVISORS: LazyLock<Vec<Divisor>> =
    LazyLock::new(|| small_primes::between(3, WORD_FACTOR_TRIAL_LIMIT).map(Divisor::new).collect());

static STAGES: LazyLock<Vec<Stages>> = LazyLock::new(|| {
    let stages = |[b1, b2]: [u64; 2]| Stages::new(Bounds { b1, b2 }, 64, &Control::default()).expect(NO_DEADLINE);
    WORD_CURVE_BOUNDS.map(stages).into()
});

/// A divisor of the word with this index.
#[derive(Clone, Copy)]
struct Part {
    owner: usize,
    value: u64,
    /// The index of the bounds for its next curve.
    level: usize,
}

/// The words must be positive. This takes microseconds for each, and so has no deadline.
pub fn factorisations(words: &[u64], are_prime: WordTest) -> Vec<Factorisation> {
    let mut primes = vec![PrimePowers::new(); words.len()];
    let mut record = |owner: usize, value: u64, exponent| *primes[owner].entry(value.into()).or_default() += exponent;
    let mut untested = Vec::new();
    for (owner, &word) in words.iter().enumerate() {
        let rest = divide(word, |value, exponent| record(owner, value, exponent));
        untested.push(Part { owner, value: rest, level: 1 });
    }
    let mut composite = Vec::new();
    for round in 0.. {
        untested.retain(|part| part.value > 1);
        let values: Vec<u64> = untested.iter().map(|part| part.value).collect();
        for (part, is_prime) in std::mem::take(&mut untested).into_iter().zip(are_prime(&values)) {
            if is_prime {
                record(part.owner, part.value, 1);
            } else if let Some(root) = roots::exact_square_root(&part.value) {
                untested.extend([Part { value: root, ..part }; 2]);
            } else {
                composite.push(part);
            }
        }
        if composite.is_empty() && untested.is_empty() {
            break;
        }
        composite.sort_unstable_by_key(|part| part.level);
        let levels = composite.chunk_by(|a, b| a.level == b.level);
        let divisors: Vec<u64> = levels.flat_map(|parts| try_curves(parts, round)).collect();
        for (part, divisor) in std::mem::take(&mut composite).into_iter().zip(divisors) {
            if divisor == 1 {
                composite.push(Part { level: (part.level + 1).min(STAGES.len() - 1), ..part });
            } else if divisor == part.value {
                // The curve found all factors at once, which always happens for a prime power.
                match (part.level == 0).then_some(divisor).and_then(least_root) {
                    Some((value, degree @ 2..)) => untested.extend((0..degree).map(|_| Part { value, ..part })),
                    _ => composite.push(Part { level: part.level / 2, ..part }),
                }
            } else {
                assert!(part.value.is_multiple_of(divisor));
                untested.extend([divisor, part.value / divisor].map(|value| Part {
                    value,
                    level: (part.level / 2).max(1),
                    ..part
                }));
            }
        }
    }
    primes.into_iter().map(Factorisation::complete).collect()
}

/// Reports each small prime with its exponent, and returns what is left.
fn divide(word: u64, mut report: impl FnMut(u64, u64)) -> u64 {
    let mut rest = word >> word.trailing_zeros();
    if rest < word {
        report(2, word.trailing_zeros().into());
    }
    for group in DIVISORS.chunks(8) {
        if rest < group[0].prime * group[0].prime {
            break;
        } else if !group.iter().any(|divisor| divisor.divides(rest)) {
            continue;
        }
        for divisor in group {
            let mut exponent = 0;
            while let Some(quotient) = divisor.exact_quotient(rest) {
                rest = quotient;
                exponent += 1;
            }
            if exponent > 0 {
                report(divisor.prime, exponent);
            }
        }
    }
    rest
}

/// A divisor of each part, and a proper one if any curve finds it. The parts must have one level. If they are few,
/// each gets several curves, to fill the lanes.
fn try_curves(parts: &[Part], round: usize) -> Vec<u64> {
    let (stages, each) = (&STAGES[parts[0].level], (WORD_LANES / parts.len()).max(1));
    let curves_for = |n| (0..each).map(move |offset| Curve { n, index: (round * WORD_LANES + offset) as u64, stages });
    let curves: Vec<Curve<u64>> = parts.iter().map(|part| &part.value).flat_map(curves_for).collect();
    let divisors = u64::run_jobs(&curves, &Control::default()).expect(NO_DEADLINE);
    let best = |(part, divisors): (&Part, &[u64])| {
        divisors.iter().copied().find(|&divisor| 1 < divisor && divisor < part.value).unwrap_or(divisors[0])
    };
    parts.iter().zip(divisors.chunks(each)).map(best).collect()
}
