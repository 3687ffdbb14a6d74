//! Montgomery products of a few limbs, for one vector of moduli. Each length has its own unrolled copy.

use super::limbs::Limbs;
use crate::arith::cpu::integer_vectors::simd::Simd;

/// Room for `LIMBS` limbs. Those beyond the length of the modulus are zero.
pub type Number<S, const LIMBS: usize> = [<S as Simd>::Vector; LIMBS];
type Columns<S, const LIMBS: usize> = [Number<S, LIMBS>; 2];

#[derive(Clone, Copy)]
pub struct Modulus<S: Simd, const LIMBS: usize> {
    /// n, 2n and 4n.
    pub multiples: [Number<S, LIMBS>; 3],
    negative_inverse: S::Vector,
    /// As in `kernel::folding_table`, but all except two of the low columns are folded.
    folding_table: [Number<S, LIMBS>; LIMBS],
}

impl<S: Simd, const LIMBS: usize> Modulus<S, LIMBS> {
    #[inline(always)]
    pub fn new(limbs: Limbs<S>, length: usize, n: Number<S, LIMBS>, negative_inverse: S::Vector) -> Self {
        let mut modulus = Self { multiples: [n; 3], negative_inverse, folding_table: [n; LIMBS] };
        for index in 1..3 {
            let half = modulus.multiples[index - 1];
            modulus.multiples[index] = half;
            limbs.add(&mut modulus.multiples[index], &half);
        }
        let mut power = [[limbs.simd.splat(0); LIMBS]; 2];
        power[0][0] = limbs.simd.splat(1);
        for constant in modulus.folding_table[..length - 2].iter_mut().rev() {
            limbs.divide_by_radix(power.as_flattened_mut(), &n[..length], negative_inverse);
            *constant = power[0];
        }
        modulus
    }

    /// `a = a * b / R + addend`.
    #[inline(always)]
    pub fn mul(
        &self,
        limbs: Limbs<S>,
        length: usize,
        a: &mut Number<S, LIMBS>,
        b: &Number<S, LIMBS>,
        addend: Option<&Number<S, LIMBS>>,
    ) {
        let mut columns = [[limbs.simd.splat(0); LIMBS]; 2];
        each_row!(row < length, {
            each_row!(index < length, { limbs.add_product(columns.as_flattened_mut(), row + index, a[row], b[index]) });
        });
        self.reduce(limbs, length, columns, a, addend);
    }

    /// `a = a^2 * 2^doublings / R + addend`, where each lane of `doublings` is 0 or 1.
    #[inline(always)]
    pub fn square(
        &self,
        limbs: Limbs<S>,
        length: usize,
        a: &mut Number<S, LIMBS>,
        doublings: S::Vector,
        addend: Option<&Number<S, LIMBS>>,
    ) {
        let simd = limbs.simd;
        let mut halves = [[simd.splat(0); LIMBS]; 2];
        let columns = halves.as_flattened_mut();
        if S::SPLITS_PRODUCTS {
            super::rows::square::<S, 1>(limbs, columns.as_chunks_mut().0, a[..length].as_chunks().0, doublings);
        } else {
            each_row!(row < length, {
                let once = simd.shift_left(a[row], doublings);
                let twice = simd.add(once, once);
                limbs.add_product(columns, 2 * row, once, a[row]);
                each_row!(index < length, {
                    if index > row {
                        limbs.add_product(columns, row + index, twice, a[index]);
                    }
                });
            });
        }
        self.reduce(limbs, length, halves, a, addend);
    }

    /// `result = columns / R + addend`.
    #[inline(always)]
    fn reduce(
        &self,
        limbs: Limbs<S>,
        length: usize,
        mut halves: Columns<S, LIMBS>,
        result: &mut Number<S, LIMBS>,
        addend: Option<&Number<S, LIMBS>>,
    ) {
        let (simd, columns, folded) = (limbs.simd, halves.as_flattened_mut(), length - 2);
        let mut carry = simd.splat(0);
        each_row!(row < folded, {
            let limb = limbs.take_limb(columns[row], &mut carry);
            each_row!(index < length, {
                limbs.add_product(columns, folded + index, limb, self.folding_table[row][index])
            });
        });
        columns[folded] = simd.add(columns[folded], carry);
        limbs.clear_column(&mut columns[folded..], &self.multiples[0][..length], self.negative_inverse);
        limbs.clear_column(&mut columns[folded + 1..], &self.multiples[0][..length], self.negative_inverse);
        if let Some(addend) = addend {
            each_row!(index < length, { columns[length + index] = simd.add(columns[length + index], addend[index]) });
        }
        let mut carry = simd.splat(0);
        each_row!(index < length, { result[index] = limbs.take_limb(columns[length + index], &mut carry) });
    }
}
