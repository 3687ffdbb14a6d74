//! Short Fourier transforms in registers, with the root exp(2 pi i/R) and no reordering.
//!
//! SAFETY, for loading and storing: the address must be valid for two vectors.

use crate::arith::cpu::float_vectors::Floats;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy)]
pub struct Complex<V> {
    pub re: V,
    pub im: V,
}

impl<V: Floats> Add for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<V: Floats> Sub for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<V: Floats> Mul for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.im.neg_mul_add(other.im, self.re * other.re),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}

impl<V: Floats> Complex<V> {
    #[inline(always)]
    pub fn zero(token: V::Token) -> Self {
        Self { re: V::splat(token, 0.0), im: V::splat(token, 0.0) }
    }

    #[inline(always)]
    pub unsafe fn load(token: V::Token, point: *const f64) -> Self {
        unsafe { Self { re: V::load(token, point), im: V::load(token, point.add(V::LANES)) } }
    }

    #[inline(always)]
    pub unsafe fn store(self, point: *mut f64) {
        unsafe {
            self.re.store(point);
            self.im.store(point.add(V::LANES));
        }
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        Self { re: self.im.neg_mul_add(self.im, self.re * self.re), im: (self.re + self.re) * self.im }
    }

    #[inline(always)]
    pub fn times_conjugate(self, other: Self) -> Self {
        (self.exchanged() * other).exchanged()
    }

    /// Swaps the parts. Swapping before and after a transform inverts it, and around a product conjugates a factor.
    #[inline(always)]
    fn exchanged(self) -> Self {
        Self { re: self.im, im: self.re }
    }

    /// `self` + i `other`, and `self` - i `other`.
    #[inline(always)]
    fn plus_and_minus_i(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re - other.im, im: self.im + other.re },
            Self { re: self.re + other.im, im: self.im - other.re },
        )
    }
}

/// The cosine and sine of `step`/`radix` of a turn, for a radix of 3, 5 or 7.
#[inline(always)]
fn odd_root(radix: usize, step: usize) -> [f64; 2] {
    let step = step % radix;
    let [cosine, sine] = match (radix, step.min(radix - step)) {
        (3, _) => [-0.5, 0.866_025_403_784_438_6],
        (5, 1) => [0.309_016_994_374_947_45, 0.951_056_516_295_153_5],
        (5, _) => [-0.809_016_994_374_947_5, 0.587_785_252_292_473_1],
        (_, 1) => [0.623_489_801_858_733_5, 0.781_831_482_468_029_8],
        (_, 2) => [-0.222_520_933_956_314_4, 0.974_927_912_181_823_6],
        _ => [-0.900_968_867_902_419_1, 0.433_883_739_117_558_1],
    };
    [cosine, if 2 * step < radix { sine } else { -sine }]
}

/// Replaces x(j) and x(R - j) by their sum and their difference, and leaves x(0) unchanged.
#[inline(always)]
fn fold<V: Floats, const R: usize>(x: &mut [V; R]) {
    for j in 1..R.div_ceil(2) {
        (x[j], x[R - j]) = (x[j] + x[R - j], x[j] - x[R - j]);
    }
}

/// The lower half times the cosines, and the upper half times the sines.
#[inline(always)]
fn rotate<V: Floats, const R: usize>(token: V::Token, x: &mut [V; R]) {
    let given = *x;
    for m in 1..R.div_ceil(2) {
        x[0] = x[0] + given[m];
        x[m] = given[0];
        for j in 1..R.div_ceil(2) {
            let [cosine, sine] = odd_root(R, j * m);
            x[m] = given[j].mul_add(V::splat(token, cosine), x[m]);
            x[R - m] = match j {
                1 => given[R - j] * V::splat(token, sine),
                _ => given[R - j].mul_add(V::splat(token, sine), x[R - m]),
            };
        }
    }
}

/// Transforms R reals, for an odd R. The sum goes to 0, and output m to m (real part) and R - m (imaginary part).
#[inline(always)]
pub fn odd_real<V: Floats, const R: usize, const INVERSE: bool>(token: V::Token, x: &mut [V; R]) {
    if INVERSE {
        rotate(token, x);
        fold(x);
    } else {
        fold(x);
        rotate(token, x);
    }
}

#[inline(always)]
fn fourier<V: Floats, const R: usize>(token: V::Token, x: &mut [Complex<V>; R]) {
    if const { R % 2 == 1 } {
        let mut re = [x[0].re; R];
        let mut im = [x[0].im; R];
        for j in 1..R {
            (re[j], im[j]) = (x[j].re, x[j].im);
        }
        odd_real::<V, R, false>(token, &mut re);
        odd_real::<V, R, false>(token, &mut im);
        x[0] = Complex { re: re[0], im: im[0] };
        for m in 1..R.div_ceil(2) {
            (x[m], x[R - m]) =
                Complex { re: re[m], im: im[m] }.plus_and_minus_i(Complex { re: re[R - m], im: im[R - m] });
        }
        return;
    }
    let x = &mut x[..];
    if const { R == 2 } {
        (x[0], x[1]) = (x[0] + x[1], x[0] - x[1]);
    } else if const { R == 4 } {
        let (even, odd) = (x[0] + x[2], x[1] + x[3]);
        (x[1], x[3]) = (x[0] - x[2]).plus_and_minus_i(x[1] - x[3]);
        (x[0], x[2]) = (even + odd, even - odd);
    }
}

/// Splits two values by a root, or by i times it. The inverse is for exchanged values.
#[inline(always)]
fn pair<V: Floats, const INVERSE: bool>(
    x: &mut [Complex<V>],
    [low, high]: [usize; 2],
    root: Complex<V>,
    times_i: bool,
) {
    let (a, b) = (x[low], x[high]);
    (x[low], x[high]) = match (INVERSE, times_i) {
        (false, false) => (a + b * root, a - b * root),
        (false, true) => a.plus_and_minus_i(b * root),
        (true, false) => (a + b, (a - b) * root),
        (true, true) => (a + b, Complex { re: b.im - a.im, im: a.re - b.re } * root),
    };
}

/// Three rounds of pairs. That is more products than one butterfly of 8 needs, but they alternate
/// with the sums, so that both kinds of unit stay busy. It also needs only four roots.
#[inline(always)]
fn of_eight<V: Floats, const INVERSE: bool>(x: &mut [Complex<V>], roots: &[Complex<V>]) {
    macro_rules! pairs {
        ($($low:literal $high:literal by $root:literal $times_i:literal),*) => {
            $(pair::<V, INVERSE>(x, [$low, $high], roots[$root], $times_i);)*
        };
    }
    if INVERSE {
        (x[1], x[4], x[3], x[6]) = (x[4], x[1], x[6], x[3]);
        pairs!(0 1 by 1 false, 2 3 by 1 true, 4 5 by 3 false, 6 7 by 3 true);
        pairs!(0 2 by 2 false, 4 6 by 2 true, 1 3 by 2 false, 5 7 by 2 true);
        pairs!(0 4 by 4 false, 2 6 by 4 false, 1 5 by 4 false, 3 7 by 4 false);
    } else {
        pairs!(3 7 by 4 false, 1 5 by 4 false, 2 6 by 4 false, 0 4 by 4 false);
        pairs!(1 3 by 2 false, 5 7 by 2 true, 0 2 by 2 false, 4 6 by 2 true);
        pairs!(0 1 by 1 false, 2 3 by 1 true, 4 5 by 3 false, 6 7 by 3 true);
        (x[1], x[4], x[3], x[6]) = (x[4], x[1], x[6], x[3]);
    }
}

/// Splits a complex block by R, or puts it together again R times as large. The roots, from index 1,
/// are those that the plan lists for this radix.
#[inline(always)]
pub fn split<V: Floats, const R: usize, const INVERSE: bool>(
    token: V::Token,
    x: &mut [Complex<V>; R],
    roots: &[Complex<V>; R],
) {
    if INVERSE {
        exchange_all(x);
    }
    if const { R == 8 } {
        of_eight::<V, INVERSE>(x, roots);
    } else {
        if INVERSE {
            fourier(token, x);
        }
        for j in 1..R {
            x[j] = x[j] * roots[j];
        }
        if !INVERSE {
            fourier(token, x);
        }
    }
    if INVERSE {
        exchange_all(x);
    }
}

#[inline(always)]
fn exchange_all<V: Floats, const R: usize>(x: &mut [Complex<V>; R]) {
    for value in x {
        *value = value.exchanged();
    }
}
