//! Thresholds that only trade one way of working for another. No output depends on them.

use super::results::convolution_seconds;
use std::time::Duration;

/// The least time between two checkpoints.
pub const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(1);

/// Interleaved one-word moduli. Measured on a file of random 64-bit numbers.
pub const WORD_LANES: usize = 8;
pub const TWO_WORD_LANES: usize = 4;

/// A word is divided by the primes to this, and then gets a curve with each of these bounds, the last of them
/// again and again. The first is only for small factors that the others find all at once. Measured on random 64-bit
/// numbers.
pub const WORD_FACTOR_TRIAL_LIMIT: u64 = 2000;
pub const WORD_CURVE_BOUNDS: [[u64; 2]; 7] =
    [[16, 16], [16, 300], [30, 750], [47, 1400], [70, 2400], [85, 3500], [125, 5500]];

/// Interleaved vectors of two-word moduli. Three of AVX2 hold the twelve exact bases that follow base 2,
/// and those share one exponent. Measured on files of 65 to 128 bits.
#[cfg(any(target_arch = "x86_64", test))]
pub const TWO_WORD_IFMA_VECTORS: usize = 2;
#[cfg(any(target_arch = "x86_64", test))]
pub const TWO_WORD_AVX2_VECTORS: usize = 3;

/// Up to this size, exponentiations run in the ring of lanes that allocates nothing, which has room for no more.
pub const MOST_BITS_FOR_SHORT_LANES: u64 = 256;

/// The time of a full group of lanes over that of one number alone, rounded up, measured in `cargo bench`.
/// `None` where a full group is no quicker.
pub fn fewest_jobs_for_ifma_lanes(bits: u64) -> Option<usize> {
    match bits {
        0..=200 => Some(3),
        201..=900 => Some(2),
        901..=1700 => Some(4),
        1701..=3000 => Some(6),
        3001..=5000 => Some(8),
        _ => None,
    }
}

/// As [`fewest_jobs_for_ifma_lanes`]. With the narrow units of Zen 1, only a full group keeps up with scalar code.
pub fn fewest_jobs_for_avx2_lanes(bits: u64, sums_products: bool, has_narrow_units: bool) -> Option<usize> {
    match bits {
        0..=128 if sums_products => Some(2),
        129..=9000 if has_narrow_units => Some(4),
        129..=9000 => Some(3),
        _ => None,
    }
}

/// AVX2 lanes of this many limbs reduce with a table. Shorter ones are unrolled, and a longer table
/// leaves the first cache. Measured on squares and products of 9 to 54 limbs.
#[cfg(any(target_arch = "x86_64", test))]
pub const FOLDED_LANE_LIMBS: std::ops::Range<usize> = 11..30;

/// From here AVX2 lanes multiply by Karatsuba's identity, with the limbs rounded up to fours. Measured at
/// 18 to 152 limbs: it takes 0.83 of the time at 54 and 0.69 at 112. With 40 limbs in the place of 37 it
/// is level on Zen 4 and takes 0.9 on Ice Lake, so 36 should be level with 34.
#[cfg(any(target_arch = "x86_64", test))]
pub const LEAST_LIMBS_FOR_KARATSUBA_LANES: usize = 34;

/// Shorter lanes are unrolled, and have no code for sparse moduli.
#[cfg(any(target_arch = "x86_64", test))]
pub const LEAST_LIMBS_FOR_SPARSE_LANES: usize = 11;

/// The folding kernel gives each quad its own entry of the table while that fits the first cache. A
/// longer product is first folded with a few quads to an entry. Measured at 5 to 39 quads.
#[cfg(any(target_arch = "x86_64", test))]
pub const MOST_QUADS_FOLDED_AT_ONCE: usize = 12;
#[cfg(any(target_arch = "x86_64", test))]
pub const FOLDED_QUADS_PER_ENTRY: usize = 4;

/// A modulus joins a group of lanes only if it is at least this long beside the largest.
pub const LEAST_SHARE_OF_LANE: f64 = 0.75;

/// Less work than this is not worth waking other threads for.
pub const SECONDS_WORTH_SHARING: f64 = 0.002;

/// The time of a squaring by one convolution, for each number. The unit is that of a digit in a long transform
/// with AVX2. This and the next few were measured on Fermat and Lucas tests of 600 to 10,000 bits.
pub fn transform_cost(length: usize, lanes: usize, numbers: usize) -> f64 {
    let (per_digit, fixed) = if lanes == 8 { (0.55, 110.0) } else { (4.0 / lanes as f64, 80.0) };
    if numbers == 1 { per_digit * length as f64 + fixed } else { 0.8 * per_digit * length as f64 + 18.0 }
}

/// A rough time for so many of those units.
pub fn seconds_of(cost: f64) -> f64 {
    cost * 1.7e-9
}

/// The time of a padded product, and of one with wide digits, over that of a weighted one of the same length.
pub const PADDED_COST: f64 = 1.17;
pub const WIDE_COST: f64 = 2.1;

/// The time of a squaring by a quadratic ring, in the same units, for each number. With no vectors, the 2 lanes
/// of the transforms are the only ones.
pub fn quadratic_cost(bits: u64, float_lanes: usize, has_ifma: bool, in_lanes: bool) -> f64 {
    let per_limb_product = match (has_ifma, in_lanes) {
        _ if float_lanes == 2 => 0.6,
        (true, false) => 0.08,
        (true, true) => 0.07,
        (false, false) => 0.4,
        (false, true) => 0.18,
    };
    per_limb_product * (bits as f64 / 64.0).powi(2)
}

/// What is left of that in lanes, for a modulus whose reduction is linear.
pub const SPARSE_LANE_COST: f64 = 0.45;

/// Beyond this length, the numbers of all lanes leave the second cache.
pub const MOST_DIGITS_IN_LANES: usize = 4096;

/// Below this size no transform is quicker.
pub const LEAST_BITS_FOR_TRANSFORM: u64 = 1000;

/// From about this size of both factors, a transform beats `num-bigint`, its plan included.
pub const TRANSFORM_PRODUCT_BITS: u64 = 20_000;

/// The squarings that a ring of transforms does in one call. Each call costs a third of a squaring
/// more, and nothing can interrupt it.
pub fn squarings_per_call(bits: u64) -> u64 {
    ((1 << 25) / bits.max(1)).clamp(32, 256)
}

/// A transform that threads can share is cut into stripes of at most 1 MiB. A power
/// of 4 of them spares a pass of radix 2. This and the next few were measured at 2^16 to 2^23 digits.
pub fn transform_stripes(length: usize, lanes: usize) -> Option<usize> {
    let for_threads = if length > 8 * LEAST_DIGITS_PER_THREAD { 16 } else { lanes };
    let least = length.div_ceil(1 << 17).max(for_threads).next_power_of_two();
    (length >= 2 * LEAST_DIGITS_PER_THREAD).then_some(least << (least.ilog2() % 2))
}

pub const POINTS_BETWEEN_STRIPES: usize = 3;

/// The columns of each stripe that are carried at a time.
pub const STRIP_COLUMNS: usize = 32;

/// The columns of so many stripes fit the first cache. It must be a power of 4, and at least the outer radix.
pub const STRIPES_IN_FIRST_CACHE: usize = 16;

/// The tasks into which a carry cuts so many columns of a stripe. The first few columns of each cost twice.
pub fn carried_parts(columns: usize) -> usize {
    1 << columns.trailing_zeros().min((columns / 128).clamp(2, 16).ilog2())
}

/// From this length, computing the roots of the leaves is quicker than fetching them.
pub const LEAST_DIGITS_FOR_SHARED_ROOTS: usize = if cfg!(test) { 1 << 16 } else { 1 << 19 };

/// A shorter transform stays near enough to the core for the CPU to fetch it in time.
pub const LEAST_PREFETCHED_DIGITS: usize = 1 << 19;

/// The blocks that are split level by level take at most this much, to fit the first cache with their roots.
pub const FLOATS_BY_LEVELS: usize = 2048;

/// With fewer digits for each, threads lose more in passing them between caches than they gain.
pub const LEAST_DIGITS_PER_THREAD: usize = 16_384;

/// Above about this r, packing an AKS polynomial into one integer beats squaring it in lanes.
pub const MOST_AKS_DEGREE_FOR_LANES: u64 = 1500;

/// One division of one word, in `--method trial`.
pub const WORD_DIVISION_SECONDS: f64 = 5e-10;

/// A rough time for the product of two integers of this size.
pub fn product_seconds(bits: u64) -> f64 {
    ((bits.div_ceil(64) as f64).powf(1.5) * 6e-9).min(10.0 * convolution_seconds(bits))
}

/// Small primes are crossed off in blocks of this size, to fit the first cache. This and the next
/// three were measured on `count 1e10` and `count 1e12 1e12+1e10`.
pub const SIEVE_BLOCK_BYTES: usize = 24 << 10;
pub const SIEVE_SMALL_LIMIT: u64 = 12 << 10;
/// Medium primes are crossed off in segments of this size, to fit the second cache.
pub const SIEVE_SEGMENT_BYTES: usize = 20 * SIEVE_BLOCK_BYTES;
/// `sieve::large_primes` needs this to be at least 2^17.
pub const SIEVE_MEDIUM_LIMIT: u64 = 1 << 20;

/// The multiples of large primes wait by regions that fit the second cache, so many to each.
/// Measured on `count 1e18 1e18+1e9`.
pub const SIEVE_REGION_NUMBERS: u64 = 1 << 23;
pub const SIEVE_BUCKET_MULTIPLES: usize = 24_000;

/// How the threads of a sieve divide a range.
pub struct SieveSharing {
    pub window_bytes: u64,
    pub windows_at_once: u64,
    pub threads_per_window: u64,
}

/// A window must be long enough to repay finding its sieving primes. Below 10^12 each thread has one, and
/// together they stay well under 64 MiB. Where that would cut the windows too short, threads share them.
pub fn sieve_sharing(depth: u64, range_bytes: u64, threads: u64) -> SieveSharing {
    /// Of all windows, with the buckets of their threads.
    const MOST_BYTES: u64 = 640 << 20;
    let usual = ((32 << 20) / threads).clamp(256 << 10, 8 << 20);
    let for_depth = if depth > SIEVE_MEDIUM_LIMIT { (depth / 8).clamp(depth.min(32 << 20), 256 << 20) } else { 0 };
    let fewest_windows = range_bytes.div_ceil(usual.max(for_depth));
    let (mut windows_at_once, mut threads_per_window) = (threads, 1);
    if for_depth > usual {
        let window = range_bytes.div_ceil(fewest_windows);
        let buckets = (30 * window).div_ceil(SIEVE_REGION_NUMBERS) * 4 * SIEVE_BUCKET_MULTIPLES as u64;
        let most_threads = threads.min((MOST_BYTES - window) / buckets);
        let affordable = (MOST_BYTES - most_threads * buckets) / window;
        // Every window has as many threads as every other.
        let most = affordable.min(fewest_windows).min(most_threads);
        windows_at_once = (1..=most).max_by_key(|&windows| most_threads / windows * windows).unwrap_or(1);
        threads_per_window = most_threads / windows_at_once;
    }
    let window_bytes = range_bytes.div_ceil(fewest_windows.next_multiple_of(windows_at_once)).max(64 << 10);
    SieveSharing { window_bytes, windows_at_once, threads_per_window }
}

/// Sieving to the square root costs about as much as testing a range of a fiftieth of its size.
/// A narrower range is sieved only as far as that pays. Measured near 10^18.
pub fn word_sieve_depth(root: u64, width: u64) -> u64 {
    if width >= root / 50 { root } else { root.min(width.clamp(256, 1 << 20)) }
}

/// The primes up to here sieve a progression by patterns, which must repay their making.
pub fn progression_pattern_limit(shifts: usize, terms: usize) -> u64 {
    (400 * shifts).min(2000).min(terms / 256) as u64
}

/// A rough time for sieving one term of a progression.
pub const PROGRESSION_TERM_SECONDS: f64 = 5e-10;

/// The terms of a residue class that are sieved at a time below 2^64. Their bits fit the second cache.
pub const CLASS_SEGMENT_TERMS: u64 = 1 << 22;
/// A class is split by one more prime while each part keeps so many terms.
pub const LEAST_CLASS_TERMS: u64 = 1 << 20;
/// The most parts of a class. A list sorts what a segment of each has left, so it takes fewer.
pub const MOST_LISTED_CLASSES: usize = 8;
pub const MOST_COUNTED_CLASSES: usize = 256;

/// A rough time for a segment of so many terms, each with so many numbers that must be prime. `share` gives
/// what a depth leaves. Short of the square root, the survivors are tested.
pub fn class_segment_seconds(depth: u64, root: u64, terms: f64, numbers: usize, share: &dyn Fn(u64) -> f64) -> f64 {
    let log_log = |value: u64| (value.max(3) as f64).ln().ln();
    let pattern_limit = progression_pattern_limit(numbers, terms as usize).min(depth);
    let crossing = terms * (0.02 + log_log(depth) - log_log(pattern_limit)) * 0.8e-9;
    let locating = depth as f64 / (depth.max(3) as f64).ln() * 12e-9;
    let tests = if depth >= root { 0.0 } else { terms * (share(depth) + 3.0 * numbers as f64 * share(root)) };
    numbers as f64 * (crossing + locating) + tests * 60e-9
}

/// The numbers that a list sieves before it prints its first primes.
pub const FIRST_LISTED_WIDTH: u64 = 1 << 16;

pub fn sieve_seconds(from: u64, to: u64) -> f64 {
    (to - from) as f64 * 1e-10 * (to as f64 / 1e10).max(1.0).powf(0.12)
}

/// The same for tuples, with the time for finding the sieving primes, to compare with [`class_segment_seconds`].
pub fn tuple_sieve_seconds(from: u64, to: u64) -> f64 {
    sieve_seconds(from, to) + to.isqrt() as f64 * 1e-9
}

/// A rough time for counting the primes up to a bound without visiting them.
pub fn combinatorial_count_seconds(bound: u64) -> f64 {
    2e-4 + 0.065 * (bound as f64 / 1e13).powf(0.59)
}

/// The factors of y over the cube root of the bound, and of z over y. Measured from 10^13 to 10^17.
pub fn combinatorial_count_factors(bound: u64) -> [f64; 2] {
    [(5.0 * (bound as f64 / 1e13).powf(0.1)).max(1.5), 2.0]
}

/// Hard leaves are counted in segments that fit the first cache. A prime with a leaf for so many of
/// its words gets a table of counts. Easy leaves look up a table that fits the second cache.
pub const HARD_LEAF_SEGMENT_BYTES: usize = 16 << 10;
pub const WORDS_PER_DENSE_LEAF: usize = 16;
pub const EASY_LEAF_WINDOW_NUMBERS: u64 = 1 << 22;
pub const TWO_PRIMES_WINDOW_NUMBERS: u64 = 30 << 20;

/// A chunk of input fills the lanes after each stage, and still stays in the cache.
pub const CHUNK_ITEMS: usize = 4096;

/// A window's table of powers is kept transformed if it has at most so many bits.
pub const MOST_TRANSFORMED_TABLE_BITS: u64 = 1 << 25;

/// A chunk of long candidates ends at this size.
pub const CHUNK_BYTES: usize = 512 << 10;

/// More workers would only wait for the reader. Heavy work uses all threads regardless.
pub const MOST_WORKERS: usize = 8;

/// Workers that are ahead wait once so many results are held back: those of chunks in all, and those of a
/// search for each thread.
pub const MOST_HELD_CHUNK_RESULTS: usize = 8;
pub const MOST_HELD_SEARCH_RESULTS: usize = 256;

/// A wave of candidates ends once the cost model gives each thread this much work.
pub const WAVE_SECONDS: f64 = 1.0;

/// Numbers that are tested together should take about this long by the clock.
pub const SECONDS_BETWEEN_ANSWERS: f64 = 0.8;

/// A wave of candidates also ends once its numbers take this much memory.
pub const WAVE_BITS: u64 = 1 << 22;

/// A number that may take longer runs by itself, with its own clock and progress.
pub const SLOW_SECONDS: f64 = 1.0;

/// The bases that are tried at a time take at most this much memory.
pub const ROUND_WAVE_BITS: u64 = 1 << 22;

/// Numbers of up to 128 bits go through their rounds so many at a time, so that the rounds stay in the cache.
pub const SHORT_NUMBERS_PER_WITNESS_SEARCH: usize = 512;

/// Longer decimal numbers are converted in halves, since the plain loop is quadratic.
pub const PLAIN_DECIMAL_DIGITS: usize = 2048;

/// A search for the nearest primes below 2^64 sieves at most this many numbers at a time.
pub const WIDEST_NEAREST_STRETCH: u64 = 1 << 22;

/// A long sieve writes its factors and saves its place after about so much work on each thread.
pub const SIEVE_STEP_SECONDS: f64 = 5.0;

/// One thread takes about so much work of a search at a time, and at most so many members.
pub const SEARCH_TASK_SECONDS: f64 = 0.01;
pub const MOST_TASK_MEMBERS: usize = 1024;
/// Members that take up to so long still go eight at a time, to fill the lanes.
pub const MOST_SECONDS_IN_LANES: f64 = 0.25;

/// Steps of a certificate that are checked at a time on each thread: enough to fill the lanes.
pub const CHECKED_STEPS_PER_THREAD: usize = 16;

/// Work that may take longer says so at its start.
pub const LONG_SECONDS: f64 = 60.0;

/// Answers that are ready do not wait for a number that may take longer than this.
pub const NOTICEABLE_SECONDS: f64 = 0.05;

/// From this size the half-gcd beats Lehmer's steps, and it uses them up to the second. Measured on random pairs.
pub const LEAST_BITS_FOR_HALF_GCD: u64 = 40_000;
pub const MOST_BITS_FOR_LEHMER_STEPS: u64 = 12_000;

/// From about this size of all factors, the products of two matrices are quicker by shared transforms.
pub const TRANSFORM_MATRIX_BITS: u64 = 5000;

/// A rough time for a product with a result of this size. Past 2^26 bits it is made in parts, and so is quadratic.
pub fn huge_product_seconds(bits: f64) -> f64 {
    2e-9 * bits * (bits / f64::from(1 << 26)).max(1.0)
}
