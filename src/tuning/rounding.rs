//! How much a floating-point transform may hold. A wider digit risks a product that must be redone.

/// With digits of one width this wide, the largest rounding error of a random product is about 0.17,
/// and that of a long run below 0.33. Measured at lengths from 256 to a million.
pub fn bits_per_digit(length: usize) -> f64 {
    let threes = (1..4).filter(|&power| length.is_multiple_of(3usize.pow(power))).count();
    25.15 - 0.285 * (length as f64).log2() - 0.09 * threes as f64
}

/// Padding halves the mean noise of a transform, but its largest errors fall by less. Measured at the limit of each
/// length.
pub const PADDED_NOISE_LOG2: f64 = -0.8;

/// How many times the mean square of a product's errors may exceed that of random digits of the widest size. The
/// noise of random digits varies more in a short transform. At the limit of the shortest lengths, about one random
/// product in 100,000 is rejected.
pub fn most_accepted_noise(length: usize) -> f64 {
    2.5 + 256.0 / length as f64
}

/// The margin for that variation in a large base b is this times ln(b/2), over the square root of the length.
pub const NOISE_SPREAD: f64 = 2.0;
