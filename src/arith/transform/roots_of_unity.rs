//! Roots of unity with a known error. They do not come from the system's sine, whose accuracy is not promised.

use super::double_double::DoubleDouble;
use std::sync::LazyLock;

/// A bound on the distance of a root from its true value, in units of 2^-53. Each of its two parts is rounded by at
/// most 1/2. Before that, it is a table entry plus a correction below 2^-7, whose eight roundings add under 1/16.
pub const ROOT_ERROR: f64 = 0.8;

const QUARTER_TURN: DoubleDouble = DoubleDouble { high: std::f64::consts::FRAC_PI_2, low: 6.123_233_995_736_766e-17 };
const STEPS_PER_QUARTER: u64 = 128;

/// The cosine and sine of each step of the first quarter turn, to about 95 bits.
static STEPS: LazyLock<Vec<[DoubleDouble; 2]>> = LazyLock::new(|| {
    let [step_cosine, step_sine] = taylor_series(QUARTER_TURN * (1.0 / STEPS_PER_QUARTER as f64).into());
    let next = |&[cosine, sine]: &[DoubleDouble; 2]| {
        Some([cosine * step_cosine + -(sine * step_sine), sine * step_cosine + cosine * step_sine])
    };
    std::iter::successors(Some([1.0.into(), 0.0.into()]), next).take(STEPS_PER_QUARTER as usize).collect()
});

/// The cosine and sine of an angle of at most one step.
fn taylor_series(angle: DoubleDouble) -> [DoubleDouble; 2] {
    let mut sums = [DoubleDouble::from(0.0); 2];
    let mut term = DoubleDouble::from(1.0);
    for power in 0..14 {
        sums[power % 2] = sums[power % 2] + if power % 4 < 2 { term } else { -term };
        term = term * angle * DoubleDouble::from((power + 1) as f64).reciprocal();
    }
    sums
}

/// The cosine and sine of `numerator`/`denominator` of a turn.
pub fn root_of_unity(numerator: usize, denominator: usize) -> [f64; 2] {
    let (scaled, denominator) = (4 * STEPS_PER_QUARTER * numerator as u64, denominator as u64);
    let steps = (scaled + denominator / 2) / denominator;
    let share_of_step = (scaled as i64 - (steps * denominator) as i64) as f64 / denominator as f64;
    let angle = share_of_step * (QUARTER_TURN.high / STEPS_PER_QUARTER as f64);

    // The angle is at most half a step, so the next term of each series is below 2^-63.
    let square = angle * angle;
    let small_sine = angle + angle * square * (-1.0 / 6.0 + square * (1.0 / 120.0));
    let small_cosine_less_one = square * (-0.5 + square * (1.0 / 24.0 - square * (1.0 / 720.0)));

    let [of_cosine, of_sine] = STEPS[(steps % STEPS_PER_QUARTER) as usize];
    let cosine =
        of_cosine.high + (of_cosine.low + (of_cosine.high * small_cosine_less_one - of_sine.high * small_sine));
    let sine = of_sine.high + (of_sine.low + (of_sine.high * small_cosine_less_one + of_cosine.high * small_sine));
    [[cosine, sine], [-sine, cosine], [-cosine, -sine], [sine, -cosine]][(steps / STEPS_PER_QUARTER % 4) as usize]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;
    use num_bigint::BigInt;
    use num_traits::{FromPrimitive, ToPrimitive};

    /// The reference works in fixed point, with this many binary places.
    const PLACES: i32 = 120;

    fn true_root(numerator: u64, denominator: u64) -> [BigInt; 2] {
        let pi = BigInt::parse_bytes(b"3243F6A8885A308D313198A2E037073", 16).unwrap();
        let angle: BigInt = 2 * pi * numerator / denominator;
        let (mut sums, mut term) = ([BigInt::ZERO, BigInt::ZERO], BigInt::from(1) << PLACES);
        for power in 0..80usize {
            sums[power % 2] += if power % 4 < 2 { term.clone() } else { -term.clone() };
            term = ((term * &angle) >> PLACES) / (power + 1);
        }
        sums
    }

    #[test]
    fn each_root_is_within_the_stated_error() {
        let mut random = Random::for_test(40);
        for denominator in [1, 4, 7, 1024, 2880, 45 << 20] {
            for _ in 0..1000 {
                let numerator = random.below(&denominator);
                let found = root_of_unity(numerator as usize, denominator as usize);
                let [cosine, sine] = [0, 1].map(|part| {
                    let fixed = BigInt::from_f64(found[part] * 2f64.powi(PLACES)).unwrap();
                    (fixed - &true_root(numerator, denominator)[part]).to_f64().unwrap() * 2f64.powi(53 - PLACES)
                });
                assert!(cosine.hypot(sine) <= ROOT_ERROR, "{numerator}/{denominator}");
            }
        }
        assert_eq!([0, 1].map(|quarters| root_of_unity(quarters, 4)), [[1.0, 0.0], [0.0, 1.0]]);
    }
}
