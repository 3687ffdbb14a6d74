//! The chance that P-1 finds a factor, by Dickman's function.

use super::stage_two::Bounds;
use std::sync::LazyLock;

const POINTS_PER_UNIT: usize = 32;
const MOST_UNITS: usize = 16;
/// A p - 1 is about as smooth as a random number that is 3.4 times smaller.
const HEAD_START_BITS: f64 = 1.8;

/// u rho(u) is the integral of rho from u - 1 to u.
static DICKMAN: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let mut values = vec![1.0; POINTS_PER_UNIT + 1];
    for index in values.len()..=MOST_UNITS * POINTS_PER_UNIT {
        let earlier = &values[index - POINTS_PER_UNIT..];
        values.push((earlier.iter().sum::<f64>() - earlier[0] / 2.0) / (index as f64 - 0.5));
    }
    values
});

/// The share of the numbers near x that have no prime factor above x^(1/u).
fn dickman(u: f64) -> f64 {
    let position = u.max(0.0) * POINTS_PER_UNIT as f64;
    let Some(&[below, above]) = DICKMAN.get(position as usize..position as usize + 2) else { return 0.0 };
    below + (above - below) * position.fract()
}

/// The share of the numbers of this size whose primes are at most B1, but for one that is at most B2.
fn smooth_share(bits: f64, Bounds { b1, b2 }: Bounds) -> f64 {
    const SLICES: u32 = 8;
    let [first, last] = [b1, b2].map(|bound| (bound as f64).log2());
    let width = (last.min(bits) - first).max(0.0) / f64::from(SLICES);
    let sizes_of_prime = (0..SLICES).map(|slice| first + (f64::from(slice) + 0.5) * width);
    dickman(bits / first) + sizes_of_prime.map(|size| width / size * dickman((bits - size) / first)).sum::<f64>()
}

/// The chance that P-1 splits a number with no factor up to 2^`trial_log2`, whose factors are 1 modulo a known number
/// of `known_log2` bits. Such a number has a factor of f bits with probability about 1/f.
pub fn chance_of_factor(trial_log2: f64, known_log2: f64, bounds: Bounds) -> f64 {
    let sizes = (0..100).map(|above| trial_log2 + f64::from(above) + 0.5);
    sizes.map(|size| smooth_share(size - known_log2 - HEAD_START_BITS, bounds) / size).sum()
}

#[cfg(test)]
mod tests {
    #[test]
    fn dickman_has_its_known_values() {
        for (u, expected) in [(1.0, 1.0), (2.0, 1.0 - std::f64::consts::LN_2), (3.0, 0.048_608), (5.0, 0.000_354_7)] {
            assert!((super::dickman(u) / expected - 1.0).abs() < 0.01, "{u}");
        }
    }
}
