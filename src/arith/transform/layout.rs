//! How the places of k b^n + c are shared among the digits, and how many digits that takes.

use super::grid::Packing;
use crate::runtime::exact::{self, Exactness};
use crate::tuning;

/// The largest factor that a carry can take in: its product with any accepted coefficient is exact.
pub const MOST_FACTOR: u8 = 7;
pub const LARGEST_COEFFICIENT_LOG2: f64 = 50.0;
/// Log2 of the bound on a coefficient times a factor, plus a carry.
const LARGEST_SUM_LOG2: f64 = 53.0;
/// In a wide layout these keep every sum below 2^53.
const MOST_LOW_BITS: f64 = 20.0;
const LEAST_WIDE_RADIX_LOG2: f64 = 14.0;
/// Log2 of the bound on a factor times an accepted coefficient times its weight, which is 7/3 of 2^53, plus 1%.
const LARGEST_WEIGHTED_SUM_LOG2: f64 = 54.25;
/// Narrower digits would make carries too large to round.
const LEAST_BITS_PER_DIGIT: f64 = 7.0;
/// The binary places to which log(k) is taken.
const FRACTION_BITS: u32 = 32;

/// What shows that the coefficients of a product round to their true values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    /// The length suits random digits, and a safeguard rejects any product whose errors may be too large.
    Measured,
    /// The length is enough for any digits, by a worst-case bound.
    Proved,
}

impl Rounding {
    /// What the present work requires. `None` if it may use no transform.
    pub fn required() -> Option<Self> {
        match exact::required() {
            Exactness::Measured => Some(Self::Measured),
            Exactness::Proved => Some(Self::Proved),
            Exactness::Integer => None,
        }
    }
}

/// What the length of a transform must be enough for.
#[derive(Debug, Clone, Copy)]
pub struct Precision {
    pub rounding: Rounding,
    /// How many products are added before they are rounded.
    pub products: u32,
}

/// k `base`^n + c.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Modulus {
    pub k: u64,
    pub base: u64,
    pub n: u64,
    pub c: i64,
}

/// How a transform gives a product modulo k b^n + c.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Weighted,
    Padded,
    Wide,
}

impl Style {
    /// The product of two balanced digits must be an accepted coefficient. A wide digit need only fit an `i32`.
    fn largest_radix_log2(self) -> f64 {
        if self == Self::Wide { 30.99 } else { 25.5 }
    }
}

/// Digit j starts at place ceil(j P/`length`), in the modulus's base.
///
/// In a weighted layout P is n + log k, and the convolution itself reduces. In a large base P may be less than the
/// length. Some digits then have no place: their radix is 1, and they pass all that they get on to the next digit.
///
/// In a padded layout P is the least whole number above n + log k. Its transform is twice as long, and gives the whole
/// product.
///
/// A wide layout is for b^n + 1. Its digits all have the same places, and up to 31 bits, which is too many for one
/// convolution to be exact. So it has two, as `kernels::wide` explains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub(super) modulus: Modulus,
    pub(super) length: usize,
    pub(super) style: Style,
    /// P, in fixed point.
    places: u64,
    /// The number of places by which the top digit extends above place n. If this is 0, the top digit ends at k b^n and
    /// has a factor k in its radix, which requires k to fit one digit.
    pub(super) overhang: u32,
}

/// The mean square of `range`^f, for f spread evenly over `steps` values from 0 to 1, in bits.
fn log2_of_mean_square(range: f64, steps: f64) -> f64 {
    let log = 2.0 * range.ln();
    if log == 0.0 { 0.0 } else { (log.exp_m1() / (steps * (log / steps).exp_m1())).log2() }
}

impl Layout {
    pub fn weighted(modulus: Modulus, length: usize) -> Self {
        let log_k = (modulus.k as f64).log(modulus.base as f64) * f64::from(FRACTION_BITS).exp2();
        let places = (modulus.n << FRACTION_BITS) + log_k as u64;
        let mut layout = Self { modulus, length, style: Style::Weighted, places, overhang: 0 };
        if layout.place(length - 1) > modulus.n {
            layout.overhang = (places.div_ceil(1 << FRACTION_BITS) - modulus.n) as u32;
        }
        layout
    }

    pub fn padded(modulus: Modulus, length: usize) -> Self {
        let overhang = (modulus.k - 1).checked_ilog(modulus.base).map_or(0, |log| log + 1);
        let places = (modulus.n + u64::from(overhang)) << FRACTION_BITS;
        Self { modulus, length, style: Style::Padded, places, overhang }
    }

    fn wide(modulus: Modulus, length: usize) -> Self {
        Self { style: Style::Wide, ..Self::weighted(modulus, length) }
    }

    /// Digits of `width` places each, modulo their whole range plus 1.
    pub fn uniform(base: u64, width: u64, length: usize) -> Self {
        Self::weighted(Modulus { k: 1, base, n: width * length as u64, c: 1 }, length)
    }

    /// The layout for a transform of this length, or `None` if the length does not fit the modulus and precision.
    pub fn fitting(
        modulus: Modulus,
        style: Style,
        packing: Packing,
        length: usize,
        precision: Precision,
    ) -> Option<Self> {
        let layout = match style {
            Style::Weighted => Self::weighted(modulus, length),
            Style::Padded => Self::padded(modulus, length / 2),
            Style::Wide => Self::wide(modulus, length),
        };
        let is_enough = layout.spare_bits(precision.products) >= 0.0
            && layout.is_usable(packing)
            && (precision.rounding == Rounding::Measured || layout.is_proved_exact(packing, precision.products));
        is_enough.then_some(layout)
    }

    /// A layout for each modulus, with the shortest transform that is [`Self::fitting`] for all of them.
    pub fn shortest(moduli: &[Modulus], style: Style, packing: Packing, precision: Precision) -> Option<Vec<Self>> {
        if style == Style::Wide && moduli.iter().any(|modulus| (modulus.k, modulus.c) != (1, 1)) {
            return None;
        }
        let bits = |modulus: &Modulus| modulus.n as f64 * (modulus.base as f64).log2() + (modulus.k as f64).log2();
        let bits = moduli.iter().map(bits).fold(0.0, f64::max);
        let bits_per_digit = |length: usize| bits / length as f64 * if style == Style::Padded { 2.0 } else { 1.0 };
        let lengths = packing.lengths().skip_while(|&length| bits_per_digit(length) > style.largest_radix_log2());
        let mut lengths = lengths.take_while(|&length| bits_per_digit(length) >= LEAST_BITS_PER_DIGIT);
        lengths.find_map(|length| {
            moduli.iter().map(|&modulus| Self::fitting(modulus, style, packing, length, precision)).collect()
        })
    }

    pub fn modulus(&self) -> Modulus {
        self.modulus
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn style(&self) -> Style {
        self.style
    }

    pub fn is_padded(&self) -> bool {
        self.style == Style::Padded
    }

    /// How many arrays of points a number is transformed into.
    pub fn planes(&self) -> usize {
        if self.style == Style::Wide { 2 } else { 1 }
    }

    /// The second plane of a wide layout has the digits modulo 2 to this power. Both planes then have errors of about
    /// the same size.
    pub(super) fn low_bits(&self) -> u32 {
        ((2.0 * self.bits_per_digit() + 1.0) / 3.0).min(MOST_LOW_BITS) as u32
    }

    /// The width of the digits whose plain convolution would have rounding errors as large as this layout's.
    pub(super) fn effective_bits_per_digit(&self) -> f64 {
        let low_bits = f64::from(self.low_bits());
        if self.style == Style::Wide {
            low_bits.max(self.bits_per_digit() - low_bits / 2.0)
        } else {
            self.bits_per_digit()
        }
    }

    fn suits_its_style(&self) -> bool {
        let Modulus { k, c, .. } = self.modulus;
        match self.style {
            Style::Weighted => true,
            Style::Padded => self.short_width() > 0,
            Style::Wide => {
                (k, c) == (1, 1) && self.least_short_lead() == 0 && self.bits_per_digit() >= LEAST_WIDE_RADIX_LOG2
            }
        }
    }

    pub fn transform_length(&self) -> usize {
        if self.is_padded() { 2 * self.length } else { self.length }
    }

    /// Whether the transform is modulo x^L - 1, and not x^L + 1.
    pub fn is_cyclic(&self) -> bool {
        !self.is_padded() && self.modulus.c < 0
    }

    /// Whether every step of carrying is exact, whatever the accepted coefficients.
    pub fn is_usable(&self, packing: Packing) -> bool {
        let columns = packing.columns(self.transform_length());
        self.suits_its_style()
            && self.bits_per_digit() >= LEAST_BITS_PER_DIGIT
            && f64::from(self.long_width()) * self.place_bits() <= self.style.largest_radix_log2()
            && self.largest_wrapped_carry_log2() <= LARGEST_COEFFICIENT_LOG2
            // The bound on a padded residue needs a top digit that has been carried.
            && (self.carried_digits() + usize::from(self.is_padded())).max(self.overhanging_digits()) <= columns
    }

    /// Where a digit starts. Past the top digit comes n, or the end of the overhang.
    pub fn place(&self, digit: usize) -> u64 {
        if digit == self.length {
            return self.modulus.n + u64::from(self.overhang);
        }
        (digit as u128 * u128::from(self.places)).div_ceil(self.whole().into()) as u64
    }

    /// One place, in the units of [`Self::lead`].
    pub fn whole(&self) -> u64 {
        (self.length as u64) << FRACTION_BITS
    }

    /// How far the start of digit j lies above j P/`length`. Leads add up as the digits do, modulo a whole place.
    pub fn lead(&self, digit: usize) -> u64 {
        let whole = u128::from(self.whole());
        ((whole - digit as u128 * u128::from(self.places) % whole) % whole) as u64
    }

    /// A digit whose lead is below this value is a long digit.
    pub fn least_short_lead(&self) -> u64 {
        self.places % self.whole()
    }

    /// The places of a short digit.
    pub fn short_width(&self) -> u32 {
        (self.places / self.whole()) as u32
    }

    /// The places of a long digit: one more than a short digit has, unless all digits have the same width.
    pub fn long_width(&self) -> u32 {
        self.places.div_ceil(self.whole()) as u32
    }

    /// The lead of each digit from `first` on, found with no division.
    pub fn leads_from(&self, first: usize) -> impl Iterator<Item = u64> + use<> {
        let (whole, step) = (self.whole(), self.least_short_lead());
        let mut lead = self.lead(first);
        std::iter::repeat_with(move || {
            let next = lead + if lead < step { whole } else { 0 } - step;
            std::mem::replace(&mut lead, next)
        })
    }

    /// The places of each digit from `first` on.
    pub fn widths_from(&self, first: usize) -> impl Iterator<Item = u32> + use<> {
        let (short, least_short_lead) = (self.short_width(), self.least_short_lead());
        let top = (self.place(self.length) - self.place(self.length - 1)) as u32;
        let below_top = self.leads_from(first).take(self.length - 1 - first);
        below_top.map(move |lead| short + u32::from(lead < least_short_lead)).chain([top])
    }

    /// The radix of each digit from `first` on.
    pub fn radices_from(&self, first: usize) -> impl Iterator<Item = u64> + use<> {
        let Modulus { k, base, .. } = self.modulus;
        let (top, top_factor) = (self.length - 1, if self.overhang == 0 { k } else { 1 });
        (first..)
            .zip(self.widths_from(first))
            .map(move |(digit, width)| base.pow(width) * if digit == top { top_factor } else { 1 })
    }

    /// The ratio from one digit's place value to the next that would make all weights 1.
    pub(super) fn mean_radix(&self) -> f64 {
        let Modulus { k, base, n, c } = self.modulus;
        let range_log2 = match self.is_padded() {
            true => (n + u64::from(self.overhang)) as f64 * (base as f64).log2(),
            false => n as f64 * (base as f64).log2() + (k as f64 / c.unsigned_abs() as f64).log2(),
        };
        (range_log2 / self.length as f64).exp2()
    }

    fn places_per_digit(&self) -> f64 {
        self.places as f64 / self.whole() as f64
    }

    pub(super) fn bits_per_digit(&self) -> f64 {
        self.places_per_digit() * self.place_bits()
    }

    fn place_bits(&self) -> f64 {
        (self.modulus.base as f64).log2()
    }

    /// k b^n as a share of the range of the digits.
    pub fn modulus_share(&self) -> f64 {
        let Modulus { k, base, .. } = self.modulus;
        if self.overhang == 0 { 1.0 } else { k as f64 / (base as f64).powi(self.overhang as i32) }
    }

    /// How many bits wider the digits could be, if the rounding of a sum of `products` products is measured. A
    /// transform's noise is proportional to the mean square of the weighted digits. The coefficient with the least
    /// weight gets all of that noise, multiplied by k. Padding lessens the noise, and has no weights for k and c.
    pub fn spare_bits(&self, products: u32) -> f64 {
        let Modulus { k, base, c, .. } = self.modulus;
        let length = self.length as u64;
        let is_whole = self.places.is_multiple_of(1 << FRACTION_BITS);
        let period = if is_whole { length / num_integer::gcd(self.places >> FRACTION_BITS, length) } else { length };
        let of_k_and_c = match self.is_padded() {
            true => tuning::PADDED_NOISE_LOG2,
            false => log2_of_mean_square(c.unsigned_abs() as f64, length as f64) + (k as f64).log2(),
        };
        // With only a few long digits, the weights may stay near the base for most of the way.
        let long_digits = self.least_short_lead() as f64 / f64::from(FRACTION_BITS).exp2();
        let unevenness = if is_whole { 1.0 } else { (long_digits.ceil() / long_digits).min(2.0 * (base as f64).ln()) };
        // In a large base a few heavy digits make most of the noise, so it varies more from one product to the next.
        let spread = if period > 1 {
            1.0 + tuning::NOISE_SPREAD * (base as f64 / 2.0).ln() / (length as f64).sqrt()
        } else {
            1.0
        };
        let of_base = log2_of_mean_square(base as f64, period as f64) + (unevenness * spread).log2();
        let noise = of_base + of_k_and_c + f64::from(products).log2() / 2.0;
        tuning::bits_per_digit(self.transform_length()) - self.effective_bits_per_digit() - noise / 2.0
    }

    /// A padded product low + high b^P, times k, is congruent to k low + this times high.
    pub fn factor_of_high_half(&self) -> f64 {
        -(self.modulus.c as f64) * (self.modulus.base as f64).powi(self.overhang as i32)
    }

    /// A bound on what the coefficients are multiplied by as the halves of a padded product, or the planes of a wide
    /// one, are put together.
    fn combining_factor(&self) -> f64 {
        match self.style {
            Style::Weighted => 1.0,
            Style::Padded => self.modulus.k as f64 + self.factor_of_high_half().abs(),
            Style::Wide => f64::from(1 << self.low_bits()) + 1.0,
        }
    }

    /// A bound on what comes in at the bottom for a carry out of the top.
    fn largest_wrapped_carry_log2(&self) -> f64 {
        let Modulus { k, c, .. } = self.modulus;
        if self.style == Style::Wide {
            return LARGEST_SUM_LOG2 + self.combining_factor().log2() - self.bits_per_digit();
        } else if self.is_padded() {
            // A residue is at most 1.5 times the range of its digits, so the high half of a product with a factor is at
            // most 16 times that range.
            let out_of_top = k as f64 + 16.0 * self.factor_of_high_half().abs();
            return (out_of_top * c.unsigned_abs() as f64 / self.modulus_share()).log2();
        }
        // A digit's radix times its weight is the mean radix times the next weight. So a carry times the weight of the
        // digit that it enters is a weighted sum over the mean radix, however small the digit's own radix is.
        LARGEST_WEIGHTED_SUM_LOG2 - self.mean_radix().log2()
    }

    /// The digits that a carry into a row passes through. Each but the last divides it by a radix, and what
    /// is left for the last is at most a quarter of an average radix.
    pub fn carried_digits(&self) -> usize {
        let (per_digit, place_bits) = (self.places_per_digit(), self.place_bits());
        let within_number = LARGEST_SUM_LOG2 + self.combining_factor().log2();
        let wrapped = self.largest_wrapped_carry_log2();
        let is_enough = |&count: &usize| {
            let divides_by = |digits: usize| ((digits as f64 * per_digit).floor() + per_digit) * place_bits - 2.0;
            within_number <= divides_by(count) && wrapped <= divides_by(count - 1)
        };
        // Both halves of a padded product must run out before the last digit.
        let for_halves = (LARGEST_SUM_LOG2 + 2.0) / (f64::from(self.short_width()) * place_bits);
        let least = if self.is_padded() { for_halves.ceil() as usize } else { 2 };
        (least..).find(is_enough).expect("each digit divides by a radix")
    }

    /// The top digits that have places from n up, if there is an overhang.
    pub fn overhanging_digits(&self) -> usize {
        (0..self.length).take_while(|below_top| self.place(self.length - below_top) > self.modulus.n).count()
    }
}
