//! Schoolbook products, a few rows at a time. Limbs are narrower than the lanes, so columns are summed
//! without carries; `Layout::holds_a_product` has the overflow bound.
//!
//! A slice of `[Vector; P]` holds P polynomials side by side, and each is multiplied apart from the others.

use super::limbs::Limbs;
use crate::arith::cpu::integer_vectors::simd::{Simd, array_of};
use std::cell::Cell;

/// Rows of a product that share one pass over the columns. Five rows and five running columns
/// fill the sixteen registers of AVX2.
pub const ROWS: usize = 5;

/// Evaluates `$body` for blocks of `$size` rows from row `$first`, which together cover `$length`.
macro_rules! in_blocks {
    ($length:expr, |$first:ident, $size:ident| $body:expr) => {{
        let (length, mut $first) = ($length, 0);
        while length - $first >= $crate::arith::rings::lanes::rows::ROWS {
            const $size: usize = $crate::arith::rings::lanes::rows::ROWS;
            $body;
            $first += $size;
        }
        in_blocks!(length - $first, $size, $body, 1 2 3 4)
    }};
    ($rest:expr, $size:ident, $body:expr, $($short:literal)*) => {
        match $rest {
            $($short => {
                const $size: usize = $short;
                $body
            })*
            _ => {}
        }
    };
}
pub(super) use in_blocks;

/// Adds `rows * limb` to the window, moves it up one column and returns the column that left.
#[inline(always)]
fn slide<S: Simd, const N: usize>(
    simd: S,
    window: &mut [S::Vector; N],
    rows: &[S::Vector; N],
    limb: S::Vector,
    entering: S::Vector,
) -> S::Vector {
    let left = simd.add_low(window[0], rows[0], limb);
    for row in 1..N {
        window[row - 1] = simd.add_high(simd.add_low(window[row], rows[row], limb), rows[row - 1], limb);
    }
    window[N - 1] = simd.add_high(entering, rows[N - 1], limb);
    left
}

/// Whether rows are added to what their columns hold, or take its place.
#[derive(Clone, Copy)]
pub enum Mode {
    Add,
    Overwrite,
}

impl Mode {
    #[inline(always)]
    fn start<S: Simd>(self, simd: S, column: S::Vector) -> S::Vector {
        match self {
            Self::Add => column,
            Self::Overwrite => simd.splat(0),
        }
    }
}

/// `columns += rows * b`, in one polynomial. The first N columns come in `window`, which then slides
/// along, so that each column is loaded and stored once for N rows.
#[inline(always)]
pub fn sweep<S: Simd, const N: usize, const P: usize>(
    simd: S,
    mode: Mode,
    polynomial: usize,
    columns: &mut [[S::Vector; P]],
    mut window: [S::Vector; N],
    rows: [S::Vector; N],
    b: &[[S::Vector; P]],
) {
    // Cells let the two ends of the window walk over one slice with no bounds check.
    let cells = Cell::from_mut(&mut columns[..b.len() + N]).as_slice_of_cells();
    macro_rules! step {
        ($leaving:expr, $entering:expr, $limb:expr) => {
            let entering = mode.start(simd, $entering.as_array_of_cells()[polynomial].get());
            $leaving.as_array_of_cells()[polynomial].set(slide(simd, &mut window, &rows, $limb[polynomial], entering));
        };
    }
    let (pairs, odd) = b.as_chunks::<2>();
    for ((leaving, entering), limbs) in cells.as_chunks::<2>().0.iter().zip(cells[N..].as_chunks::<2>().0).zip(pairs) {
        step!(leaving[0], entering[0], limbs[0]);
        step!(leaving[1], entering[1], limbs[1]);
    }
    if let [limb] = odd {
        step!(cells[b.len() - 1], cells[b.len() - 1 + N], limb);
    }
    for (column, sum) in columns[b.len()..].iter_mut().zip(window) {
        column[polynomial] = sum;
    }
}

/// `columns += a * b`.
#[inline(always)]
pub fn add_product<S: Simd, const P: usize>(
    simd: S,
    columns: &mut [[S::Vector; P]],
    a: &[[S::Vector; P]],
    b: &[[S::Vector; P]],
) {
    in_blocks!(a.len(), |first, N| {
        let (columns, a) = (&mut columns[first..][..b.len() + N], &a[first..][..N]);
        for polynomial in 0..P {
            sweep::<S, N, P>(simd, Mode::Add, polynomial, columns, load(polynomial, columns), load(polynomial, a), b);
        }
    });
}

/// `columns = a * b`, whatever they held, for at least [`ROWS`] limbs.
#[inline(always)]
pub fn overwrite_with_product<S: Simd, const P: usize>(
    simd: S,
    columns: &mut [[S::Vector; P]],
    a: &[[S::Vector; P]],
    b: &[[S::Vector; P]],
) {
    let zero = simd.splat(0);
    columns[b.len() + ROWS..].fill([zero; P]);
    for polynomial in 0..P {
        sweep(simd, Mode::Overwrite, polynomial, columns, [zero; ROWS], load(polynomial, a), b);
    }
    add_product(simd, &mut columns[ROWS..], &a[ROWS..], b);
}

/// `columns = a^2`, whatever they held, for at least [`ROWS`] limbs and products that are not split.
#[inline(always)]
pub fn overwrite_with_square<S: Simd, const P: usize>(
    limbs: Limbs<S>,
    columns: &mut [[S::Vector; P]],
    a: &[[S::Vector; P]],
) {
    let zero = limbs.simd.splat(0);
    columns[a.len() + ROWS..].fill([zero; P]);
    square_rows::<S, ROWS, P>(limbs, Mode::Overwrite, columns, a, zero);
    square(limbs, &mut columns[2 * ROWS..], &a[ROWS..], zero);
}

/// `columns = a^2 * 2^doublings`, where the columns were zero and each lane of `doublings` is 0 or 1.
#[inline(always)]
pub fn square<S: Simd, const P: usize>(
    limbs: Limbs<S>,
    columns: &mut [[S::Vector; P]],
    a: &[[S::Vector; P]],
    doublings: S::Vector,
) {
    let simd = limbs.simd;
    in_blocks!(a.len(), |first, N| square_rows::<S, N, P>(
        limbs,
        Mode::Add,
        &mut columns[2 * first..],
        &a[first..],
        doublings
    ));
    if S::SPLITS_PRODUCTS {
        for ([even, odd], &limb) in columns.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(a.as_flattened()) {
            *even = simd.shift_left(simd.add_low(simd.add(*even, *even), limb, limb), doublings);
            *odd = simd.shift_left(simd.add_high(simd.add(*odd, *odd), limb, limb), doublings);
        }
    }
}

/// The first N rows of a square. Where products are split, a factor has no room to be doubled, so these
/// are only the products above the diagonal, once each.
#[inline(always)]
fn square_rows<S: Simd, const N: usize, const P: usize>(
    limbs: Limbs<S>,
    mode: Mode,
    columns: &mut [[S::Vector; P]],
    a: &[[S::Vector; P]],
    doublings: S::Vector,
) {
    let simd = limbs.simd;
    let (block, rest) = a.split_at(N);
    let (low, high) = columns[..2 * N + rest.len()].split_at_mut(N);
    for polynomial in 0..P {
        let mut rows: [_; N] = load(polynomial, block);
        let mut corner: [[_; N]; 2] = match mode {
            Mode::Add => [load(polynomial, low), load(polynomial, high)],
            Mode::Overwrite => [[simd.splat(0); N]; 2],
        };
        for row in 0..N {
            let limb = rows[row];
            // A loop of constant length is unrolled.
            for (other, &earlier) in rows.iter().enumerate() {
                if other < row {
                    limbs.add_product(corner.as_flattened_mut(), row + other, earlier, limb);
                }
            }
            if !S::SPLITS_PRODUCTS {
                let once = simd.shift_left(limb, doublings);
                limbs.add_product(corner.as_flattened_mut(), 2 * row, once, limb);
                rows[row] = simd.add(once, once);
            }
        }
        for (column, sum) in low.iter_mut().zip(corner[0]) {
            column[polynomial] = sum;
        }
        sweep(simd, mode, polynomial, high, corner[1], rows, rest);
    }
}

/// The first N coefficients of one polynomial.
#[inline(always)]
pub fn load<T: Copy, const N: usize, const P: usize>(polynomial: usize, values: &[[T; P]]) -> [T; N] {
    let values = &values[..N];
    array_of(
        #[inline(always)]
        |index| values[index][polynomial],
    )
}
