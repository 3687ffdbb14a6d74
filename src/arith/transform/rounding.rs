//! The check on every product: its columns must all be close to integers.

use crate::arith::cpu::backend::Backend;

/// The errors of a transform fall on all its columns like noise. For one of them to round
/// wrongly and look no worse than this, it must pass 0.6 while no other passes 0.4.
const MOST_ERROR: f64 = 0.4;
/// Larger floats are too coarse to show their error.
const LARGEST_COLUMN: f64 = (3u64 << 49) as f64;

/// The nearest integer, for a size below 2^51.
#[inline(always)]
pub fn nearest(value: f64) -> f64 {
    const NO_FRACTION: f64 = (3u64 << 51) as f64;
    (value + NO_FRACTION) - NO_FRACTION
}

/// Rounds each column, after scaling it if there are scales. Returns the size of the largest, or
/// `None` if the rounding cannot be trusted.
pub fn round_columns(backend: Backend, columns: &mut [f64], scales: Option<&[f64]>) -> Option<f64> {
    // The bits of a float's size order as it does, with NaN on top, and integer maxima vectorise.
    let size = |value: f64| value.abs().to_bits() as i64;
    let round = |(error, largest): (i64, i64), (column, scale): (&mut f64, f64)| {
        let value = *column * scale;
        *column = nearest(value);
        (error.max(size(value - *column)), largest.max(size(value)))
    };
    let (error, largest) = backend.vectorised(
        #[inline(always)]
        || {
            let mut worst = (0, 0);
            if let Some(scales) = scales {
                for (column, &scale) in columns.iter_mut().zip(scales) {
                    worst = round(worst, (column, scale));
                }
            } else {
                for column in columns {
                    worst = round(worst, (column, 1.0));
                }
            }
            worst
        },
    );
    (error <= size(MOST_ERROR) && largest <= size(LARGEST_COLUMN)).then_some(f64::from_bits(largest as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubtful_columns_are_refused() {
        for backend in Backend::all() {
            let round = |value: f64| {
                let mut columns = [1.1; 40];
                columns[33] = value;
                round_columns(backend, &mut columns, None).map(|_| (columns[0], columns[33]))
            };
            assert_eq!([-7.39, 2.61].map(round), [Some((1.0, -7.0)), Some((1.0, 3.0))]);
            assert_eq!([-7.41, 2.5, 2f64.powi(51), -1e300, f64::NAN, f64::INFINITY].map(round), [None; 6]);
        }
    }
}
