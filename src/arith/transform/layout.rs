//! How the places of k b^n + c are shared among the digits, and how many digits that takes.

use crate::tuning;

/// The largest factor that a carry can take in: its product with any accepted column is exact.
pub const MOST_FACTOR: u8 = 7;
pub const LARGEST_COLUMN_LOG2: f64 = 50.0;
pub const MOST_CARRY_ROUNDS: usize = 4;
/// The binary places to which log(k) is taken.
const FRACTION_BITS: u32 = 32;

/// k `base`^n + c.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Modulus {
    pub k: u64,
    pub base: u64,
    pub n: u64,
    pub c: i64,
}

/// Digit j starts at place ceil(j (n + log k)/`length`), in the modulus's base. The top digit runs
/// up to k b^n, so it has a factor k in its own base.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub modulus: Modulus,
    pub length: usize,
    /// n + log k, in fixed point.
    places: u64,
}

const TOP_DIGITS_READ: usize = 16;

/// The lengths that vectors of so many lanes transform quickly, in ascending order.
pub fn lengths(lanes: usize) -> impl Iterator<Item = usize> {
    const FIRST: [usize; 17] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 18, 20, 21, 24];
    const OCTAVE: [usize; 10] = [50, 56, 60, 64, 70, 72, 80, 84, 90, 96];
    let first = FIRST.into_iter().chain([25, 28, 30, 32, 35, 36, 40, 42, 45, 48]);
    let later = (0..).flat_map(|twos| OCTAVE.map(|count| count << twos));
    first.chain(later).map(move |leaves| 2 * lanes * lanes * leaves).filter(|&length| length >= 32)
}

/// The mean square of `range`^f, for f spread evenly over `steps` values from 0 to 1, in bits.
fn log2_of_mean_square(range: f64, steps: f64) -> f64 {
    let log = 2.0 * range.ln();
    if log == 0.0 { 0.0 } else { (log.exp_m1() / (steps * (log / steps).exp_m1())).log2() }
}

impl Layout {
    pub fn new(modulus: Modulus, length: usize) -> Self {
        let log_k = (modulus.k as f64).log(modulus.base as f64) * f64::from(FRACTION_BITS).exp2();
        Self { modulus, length, places: (modulus.n << FRACTION_BITS) + log_k as u64 }
    }

    /// Digits of `width` places each, modulo their whole range plus 1.
    pub fn uniform(base: u64, width: u64, length: usize) -> Self {
        Self::new(Modulus { k: 1, base, n: width * length as u64, c: 1 }, length)
    }

    /// The shortest whose products round safely, with `margin` bits to spare in each digit.
    pub fn shortest(modulus: Modulus, lanes: usize, margin: f64) -> Option<Self> {
        let bits = modulus.n as f64 * (modulus.base as f64).log2();
        let lengths = lengths(lanes).skip_while(|&length| bits > 24.0 * length as f64);
        let layouts =
            lengths.take_while(|&length| length as u64 <= modulus.n && 10.0 * length as f64 <= bits.max(3000.0));
        layouts
            .map(|length| Self::new(modulus, length))
            .find(|layout| layout.spare_bits() >= margin && layout.is_usable())
    }

    pub fn is_usable(&self) -> bool {
        self.unbounded_place(self.length - 1) <= self.modulus.n && self.carry_rounds(MOST_FACTOR) <= MOST_CARRY_ROUNDS
    }

    fn unbounded_place(&self, digit: usize) -> u64 {
        (digit as u128 * u128::from(self.places)).div_ceil((self.length as u128) << FRACTION_BITS) as u64
    }

    /// Where a digit starts. Past the top digit comes n.
    pub fn place(&self, digit: usize) -> u64 {
        if digit == self.length { self.modulus.n } else { self.unbounded_place(digit) }
    }

    /// The places of a short digit. A long one has one more.
    pub fn short_width(&self) -> u32 {
        ((self.places >> FRACTION_BITS) / self.length as u64) as u32
    }

    /// The places of each digit from `first` on, found with no division.
    pub fn widths_from(&self, first: usize) -> impl Iterator<Item = u32> + use<> {
        let whole = (self.length as u64) << FRACTION_BITS;
        let excess = self.places % whole;
        let mut ahead = (u128::from(self.unbounded_place(first)) * u128::from(whole)
            - first as u128 * u128::from(self.places)) as u64;
        let short = self.short_width();
        let top = (self.modulus.n - self.place(self.length - 1)) as u32;
        let below_top = (first..self.length - 1).map(move |_| {
            let is_long = ahead < excess;
            ahead = ahead + if is_long { whole } else { 0 } - excess;
            short + u32::from(is_long)
        });
        below_top.chain([top])
    }

    /// The radix of each digit from `first` on.
    pub fn radices_from(&self, first: usize) -> impl Iterator<Item = u64> + use<> {
        let Modulus { k, base, .. } = self.modulus;
        let top = self.length - 1;
        (first..)
            .zip(self.widths_from(first))
            .map(move |(digit, width)| base.pow(width) * if digit == top { k } else { 1 })
    }

    fn places_per_digit(&self) -> f64 {
        self.places as f64 / f64::from(FRACTION_BITS).exp2() / self.length as f64
    }

    /// How much wider the digits could be. The noise of a transform goes with the mean square of the
    /// weighted digits, and the column with the least weight gets it whole, and then k times.
    pub fn spare_bits(&self) -> f64 {
        let Modulus { k, base, n, c } = self.modulus;
        let length = self.length as u64;
        let distinct_weights = if k == 1 { length / num_integer::gcd(n, length) } else { length };
        let noise = log2_of_mean_square(base as f64, distinct_weights as f64)
            + log2_of_mean_square(c.unsigned_abs() as f64, length as f64)
            + (k as f64).log2();
        tuning::bits_per_digit(self.length) - self.places_per_digit() * (base as f64).log2() - noise / 2.0
    }

    /// Each round of carrying divides what is left to carry by a radix. After this many, that is
    /// at most a quarter of an average radix, whatever the columns were.
    pub fn carry_rounds(&self, factor: u8) -> usize {
        let place_bits = (self.modulus.base as f64).log2();
        let carried = LARGEST_COLUMN_LOG2 + (f64::from(factor) * self.modulus.c.unsigned_abs() as f64).log2();
        let is_enough = |&rounds: &usize| {
            let places = (rounds as f64 * self.places_per_digit()).floor() + self.places_per_digit();
            carried + 2.0 <= places * place_bits
        };
        (2..100).find(is_enough).unwrap_or(100)
    }

    /// The value of the digits as a share of k b^n, to within 2^-90 and the precision of a float.
    pub fn share_of_range(&self, digits: &[i32]) -> f64 {
        let first = self.length - TOP_DIGITS_READ;
        digits[first..]
            .iter()
            .zip(self.radices_from(first))
            .fold(0.0, |share, (&digit, radix)| (share + f64::from(digit)) / radix as f64)
    }

    /// A bound on what [`Self::share_of_range`] leaves out. Each lower digit is below 2^31 in size and has a
    /// radix of at least 2, so together they are below 2^31 units of the last digit that is read.
    pub fn unread_share(&self) -> f64 {
        let radices = self.radices_from(self.length - TOP_DIGITS_READ).take(TOP_DIGITS_READ);
        radices.fold(f64::from(1u32 << 31), |share, radix| share / radix as f64)
    }
}
