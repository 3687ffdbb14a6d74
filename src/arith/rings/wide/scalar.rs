//! Montgomery arithmetic on any number of limbs.

use super::kernel::{Block, Format, Kernel};
use crate::arith::cpu::backend::Adx;
use crate::arith::integer::limbs;
use crate::arith::rings::rows::{PortableRows, Rows};
use num_bigint::BigUint;
use std::cell::RefCell;

/// Calls `$with_rows.$block::<N>(first_row, ...)` for blocks of like size that cover the length. Eight
/// running columns are all that the registers hold.
macro_rules! in_blocks {
    ($with_rows:ident.$block:ident($($argument:expr),*)) => {{
        let mut first = 0;
        for &size in &$with_rows.kernel.block_sizes {
            match size {
                1 => $with_rows.$block::<1>(first, $($argument),*),
                4 => $with_rows.$block::<4>(first, $($argument),*),
                5 => $with_rows.$block::<5>(first, $($argument),*),
                6 => $with_rows.$block::<6>(first, $($argument),*),
                7 => $with_rows.$block::<7>(first, $($argument),*),
                _ => $with_rows.$block::<8>(first, $($argument),*),
            }
            first += size;
        }
    }};
}

/// Sizes of 4 to 8, or of 1 for a length below 4.
fn block_sizes(length: usize) -> Vec<usize> {
    let count = if length < 4 { length } else { length.div_ceil(8) };
    (0..count).map(|index| (length + index) / count).collect()
}

#[inline(always)]
fn block<const N: usize>(limbs: &[u64]) -> &[u64; N] {
    limbs.first_chunk().expect("the blocks cover the length exactly")
}

/// Elements are x * 2^(64 * length) mod n, fully reduced.
pub struct ScalarKernel {
    adx: Option<Adx>,
    limbs: Vec<u64>,
    negative_inverse: u64,
    block_sizes: Vec<usize>,
    /// Room for a double-length product.
    scratch: RefCell<Vec<u64>>,
}

impl ScalarKernel {
    pub fn new(adx: Option<Adx>, modulus: &BigUint) -> Self {
        let limbs = modulus.to_u64_digits();
        let negative_inverse = limbs::word_inverse(limbs[0]).wrapping_neg();
        let scratch = RefCell::new(vec![0; 2 * limbs.len()]);
        Self { adx, block_sizes: block_sizes(limbs.len()), limbs, negative_inverse, scratch }
    }
}

/// Runs `$body` with the ADX row routines if the CPU has them, and otherwise with the portable ones.
macro_rules! with_rows {
    ($kernel:ident, |$best:ident| $body:expr) => {
        match $kernel.adx {
            #[cfg(target_arch = "x86_64")]
            Some(rows) => {
                let $best = WithRows { rows, kernel: $kernel };
                $body
            }
            _ => {
                let $best = WithRows { rows: PortableRows, kernel: $kernel };
                $body
            }
        }
    };
}

struct WithRows<'a, R> {
    rows: R,
    kernel: &'a ScalarKernel,
}

impl<R: Rows> WithRows<'_, R> {
    /// Brings a value below 2n, whose top bit is `carry`, below n.
    fn reduce_once(&self, value: &mut [u64], carry: bool) {
        if carry || value.iter().rev().ge(self.kernel.limbs.iter().rev()) {
            self.rows.sub(value, &self.kernel.limbs);
        }
    }

    /// `sum += rows * b + window`, with each limb of `sum` loaded and stored once for N rows.
    /// Returns the N limbs above.
    #[inline(always)]
    fn sweep<const N: usize>(&self, sum: &mut [u64], mut window: [u64; N], rows: &[u64; N], b: &[u64]) -> [u64; N] {
        for (sum, &limb) in sum.iter_mut().zip(b) {
            *sum = self.rows.slide(&mut window, rows, limb, *sum);
        }
        window
    }

    #[inline(never)]
    fn product_rows<const N: usize>(&self, first: usize, product: &mut [u64], a: &[u64], b: &[u64]) {
        let (sum, above) = product[first..].split_at_mut(b.len());
        above[..N].copy_from_slice(&self.sweep(sum, [0; N], block(&a[first..]), b));
    }

    #[inline(never)]
    fn rows_above_diagonal<const N: usize>(&self, first: usize, product: &mut [u64], a: &[u64]) {
        let (sum, above) = product[2 * first..].split_at_mut(a.len() - first);
        let rows = block::<N>(&a[first..]);
        let mut halves = [*block::<N>(sum), [0; N]];
        let corner = halves.as_flattened_mut();
        each_row!(row < N, {
            corner[row + N] = self.rows.add_row(&mut corner[2 * row + 1..row + N], &rows[row + 1..], rows[row]);
        });
        sum[..N].copy_from_slice(&halves[0]);
        above[..N].copy_from_slice(&self.sweep(&mut sum[N..], halves[1], rows, &a[first + N..]));
    }

    /// Adds the multiple of the modulus that clears N limbs. What it carries into the high half of
    /// the product waits in `carries`.
    #[inline(never)]
    fn reduction_rows<const N: usize>(&self, first: usize, product: &mut [u64], carries: &mut [u64]) {
        let (mut window, mut quotients) = (*block::<N>(&product[first..]), [0; N]);
        let modulus_low = block(&self.kernel.limbs);
        let negative_inverse = self.kernel.negative_inverse;
        each_row!(row < N, {
            quotients[row] = window[0].wrapping_mul(negative_inverse);
            self.rows.slide(&mut window, modulus_low, quotients[row], 0);
        });
        let above = self.sweep(&mut product[first + N..], window, &quotients, &self.kernel.limbs[N..]);
        carries[first..first + N].copy_from_slice(&above);
    }

    /// Divides a product of two elements by 2^(64 * length), modulo n.
    fn reduce(&self, product: &mut [u64], result: &mut [u64]) {
        in_blocks!(self.reduction_rows(product, result));
        let carry = self.rows.add(result, &product[self.kernel.limbs.len()..]);
        self.reduce_once(result, carry);
    }

    fn mul(&self, a: &mut [u64], b: &[u64]) {
        let product = &mut self.kernel.scratch.borrow_mut()[..];
        product[..a.len()].fill(0);
        in_blocks!(self.product_rows(product, a, b));
        self.reduce(product, a);
    }

    fn square(&self, a: &mut [u64]) {
        let product = &mut self.kernel.scratch.borrow_mut()[..];
        product[..a.len()].fill(0);
        in_blocks!(self.rows_above_diagonal(product, a));
        self.rows.double_and_add_squares(product, a);
        self.reduce(product, a);
    }

    fn add(&self, a: &mut [u64], b: &[u64]) {
        let carry = self.rows.add(a, b);
        self.reduce_once(a, carry);
    }

    fn sub(&self, a: &mut [u64], b: &[u64]) {
        if self.rows.sub(a, b) {
            self.rows.add(a, &self.kernel.limbs);
        }
    }
}

impl ScalarKernel {
    fn limbs_of<'a>(&self, a: &'a [Block]) -> &'a [u64] {
        &bytemuck::cast_slice(a)[..self.limbs.len()]
    }

    fn limbs_of_mut<'a>(&self, a: &'a mut [Block]) -> &'a mut [u64] {
        &mut bytemuck::cast_slice_mut(a)[..self.limbs.len()]
    }
}

impl Kernel for ScalarKernel {
    fn format(&self) -> Format {
        Format { width: 64, length: self.limbs.len(), radix_bits: 64 * self.limbs.len() as u64 }
    }

    fn mul(&self, a: &mut [Block], b: &[Block]) {
        with_rows!(self, |best| best.mul(self.limbs_of_mut(a), self.limbs_of(b)));
    }

    fn square(&self, a: &mut [Block], doubled: bool) {
        let a = self.limbs_of_mut(a);
        with_rows!(self, |best| {
            best.square(a);
            if doubled {
                let carry = limbs::double(a);
                best.reduce_once(a, carry);
            }
        });
    }

    fn add(&self, a: &mut [Block], b: &[Block]) {
        with_rows!(self, |best| best.add(self.limbs_of_mut(a), self.limbs_of(b)));
    }

    fn sub(&self, a: &mut [Block], b: &[Block]) {
        with_rows!(self, |best| best.sub(self.limbs_of_mut(a), self.limbs_of(b)));
    }

    fn equal(&self, a: &[Block], b: &[Block]) -> bool {
        a == b
    }
}
