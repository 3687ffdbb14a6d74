//! The sizes of the quadratic sieve. They decide which factor it finds first, so they must not depend on the CPU.

/// The sieve takes numbers above one word, and up to 100 digits.
pub const QUADRATIC_SIEVE_BITS: std::ops::RangeInclusive<u64> = 65..=333;

/// Another method goes first if its step takes at most this share of the sieve's time. Each step of curves finds a
/// factor of about this share of the numbers that have come so far.
pub const SHARE_FOR_STEP_BEFORE_SIEVE: f64 = 0.08;

/// A matrix with more rows than this is solved by block Lanczos.
pub const MOST_DENSE_ROWS: usize = 2500;

pub struct SieveParameters {
    /// The odd primes of the factor base.
    pub primes: usize,
    /// The values of x for each polynomial.
    pub interval: usize,
    /// Smaller primes are not sieved, since they take long and add little.
    pub least_sieved_prime: u32,
    /// The bits by which the threshold is lowered to allow for those primes.
    pub unsieved_bits: f64,
    /// The bound on a large prime, over the largest prime of the factor base.
    pub large_prime_ratio: u32,
    /// The bound on a product of two large primes is that on one, to this power.
    pub cofactor_power: f64,
    /// The modelled time on one thread.
    pub seconds: f64,
}

/// Measured on balanced semiprimes, up to 80 digits. The columns are the bits, and then the fields of the parameters.
const TABLE: [(f64, [f64; 7]); 12] = [
    (64.0, [40.0, 2048.0, 30.0, 4.0, 5.0, 1.0, 2e-4]),
    (83.0, [90.0, 5000.0, 40.0, 5.0, 10.0, 1.0, 5e-4]),
    (100.0, [170.0, 10000.0, 40.0, 8.0, 20.0, 1.0, 1.2e-3]),
    (133.0, [600.0, 20000.0, 80.0, 13.0, 60.0, 1.0, 1e-2]),
    (166.0, [2000.0, 24000.0, 150.0, 17.0, 150.0, 1.0, 0.085]),
    (199.0, [5800.0, 28000.0, 250.0, 19.0, 150.0, 1.0, 0.85]),
    (216.0, [9000.0, 30720.0, 300.0, 19.0, 120.0, 1.0, 2.7]),
    (222.0, [7000.0, 30720.0, 350.0, 18.0, 100.0, 1.75, 3.8]),
    (232.0, [9000.0, 30720.0, 400.0, 19.0, 100.0, 1.75, 7.0]),
    (266.0, [22000.0, 49152.0, 500.0, 19.0, 100.0, 1.8, 75.0]),
    (299.0, [45000.0, 65280.0, 500.0, 19.0, 120.0, 1.8, 900.0]),
    (333.0, [65400.0, 65280.0, 500.0, 19.0, 200.0, 1.85, 14000.0]),
];

/// Interpolates the logarithms of the table's values.
pub fn sieve_parameters(bits: u64) -> SieveParameters {
    let above = TABLE.partition_point(|row| row.0 < bits as f64).clamp(1, TABLE.len() - 1);
    let [(low_bits, low), (high_bits, high)] = [TABLE[above - 1], TABLE[above]];
    let share = (bits as f64 - low_bits) / (high_bits - low_bits);
    let [primes, interval, least_sieved_prime, unsieved_bits, large_prime_ratio, cofactor_power, seconds] =
        std::array::from_fn(|column| low[column] * (high[column] / low[column]).powf(share));
    SieveParameters {
        primes: primes.round() as usize,
        interval: interval.round() as usize,
        least_sieved_prime: least_sieved_prime.round() as u32,
        unsieved_bits,
        large_prime_ratio: large_prime_ratio.round() as u32,
        cofactor_power,
        seconds,
    }
}
