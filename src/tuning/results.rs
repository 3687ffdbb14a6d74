//! Values that decide what is printed: which evidence, which proof, or which members survive a sieve.
//! None makes a verdict wrong. They must not depend on the CPU or the threads, so the times among them
//! are models, and not measurements of the machine at hand.

/// Numbers of one word or two are divided by the odd primes with these indices, in stages of an
/// even length. Measured on a file of random 64-bit numbers.
pub const WORD_TRIAL_STAGES: [usize; 4] = [0, 16, 56, 256];

/// Trial division goes to 2 to this power. A prime p is worth trying while that costs less than
/// 1/p of a strong test, which gives about bits^2 / 64. It must not depend on the CPU, since it
/// decides which evidence is printed.
pub fn trial_depth_log2(bits: u64) -> u32 {
    (bits * bits / 64).max(1).ilog2().clamp(8, 22)
}

/// From here, one power of 2 for each prime is quicker than dividing k * 2^n +- 1.
pub const LEAST_BITS_FOR_FORM_SEARCH: u64 = 8192;

/// From here, the same holds for any power, with the primes that dividing would try.
pub const LEAST_BITS_FOR_DIVISION_BY_FORM: u64 = 6000;

/// The primes up to this take about a hundredth of the time of the proof, and a few seconds at
/// most. Like the depth above, it must not depend on the CPU.
pub fn form_search_depth(bits: u64) -> u64 {
    (bits * bits / 4096).clamp(1 << 10, 1 << 28)
}

/// The time of a product modulo a number with no form, over that of one convolution of the same length.
pub const GENERAL_COST: f64 = 3.6;

/// A rough time for a squaring by one convolution, with its carries.
pub fn convolution_seconds(bits: u64) -> f64 {
    1.5e-7 + bits as f64 * (bits.max(2) as f64).log2().powi(2) * 3.5e-13
}

/// A rough time for one modular squaring without transforms.
pub fn quadratic_squaring_seconds(bits: u64) -> f64 {
    let limbs = bits.div_ceil(64) as f64;
    (3.0 + 0.4 * limbs * limbs) * 1e-9
}

/// A rough time for one modular squaring on one thread, for planning and for warnings.
pub fn squaring_seconds(bits: u64) -> f64 {
    quadratic_squaring_seconds(bits).min(GENERAL_COST * convolution_seconds(bits))
}

pub fn powering_seconds(bits: u64) -> f64 {
    bits as f64 * squaring_seconds(bits)
}

/// How far to sieve numbers of this size ahead of about so many tests. At the best depth, the
/// remainders cost 1/14 of the tests: what sieving e times deeper would save.
pub fn progression_sieve_depth(bits: u64, tests: f64) -> u64 {
    let remainder_seconds = (12.0 + 1.4 * bits.div_ceil(64) as f64) * 1e-9;
    ((tests * powering_seconds(bits) / remainder_seconds) as u64).clamp(1 << 8, 1 << 25)
}

/// A search above 2^64 sieves at most this many terms at a time.
pub const MOST_SIEVED_TERMS: f64 = (1 << 22) as f64;

/// For a primitive root, each part of p - 1 is given up after this time by the model.
pub const PRIMITIVE_ROOT_FACTORING_SECONDS: f64 = 20.0;

/// A number that is to be factored is first divided by the primes to this.
pub fn factor_trial_limit(bits: u64) -> u64 {
    (bits * bits / 4).clamp(1 << 12, 1 << 22)
}

/// Pollard's rho only parts the small factors, which curves would find all at once.
pub const RHO_STEPS: u64 = 1024;
pub const FIRST_CURVE_B1: u64 = 250;
/// The same for the brief schedule. Measured on proofs of random primes of 30 to 60 digits.
pub const BRIEF_RHO_STEPS: u64 = 256;
pub const FIRST_BRIEF_CURVE_B1: u64 = 60;
/// A longer part is not tried as a Carmichael number, which costs as much as its test.
pub const MOST_CARMICHAEL_BITS: u64 = 1 << 16;

/// The search for a root takes quadratic time. That is less than a test, but a named method may run none.
pub const MOST_UNTESTED_ROOT_BITS: u64 = 1 << 18;

/// The time of each method, in squarings, for B1 and the number of primes in the second stage.
pub fn p_minus_one_squarings(b1: u64, later_primes: f64) -> f64 {
    1.44 * b1 as f64 + 2.0 * later_primes
}

pub fn curve_squarings(b1: u64, later_primes: f64, bits: u64) -> f64 {
    let in_lanes = if bits <= 5000 { 0.5 } else { 1.0 };
    (16.0 * b1 as f64 + 1.2 * later_primes + 500.0) * in_lanes
}

pub const GCD_SQUARINGS: f64 = 1000.0;

/// `liars` and `pseudoprimes` give the factoring of a number so long.
pub const STUDY_FACTORING_SECONDS: f64 = 1.0;

/// Before a longer test, `auto` searches for a factor as far as that should repay.
pub const LONG_TEST_SECONDS: f64 = 60.0;

/// The time of trial factoring for each prime: by the form, and by a remainder. For a Mersenne or Fermat
/// number it is that for each multiple of the step, times the logarithm of the factor.
pub const FORM_TRIAL_SECONDS: f64 = 3e-8;
pub const MULTIPLE_TRIAL_SECONDS: f64 = 3e-7;
pub fn remainder_trial_seconds(bits: u64) -> f64 {
    bits as f64 * 1e-11
}

/// How many remainders of a number are taken to see whether a neighbour has a high power of a small
/// prime. They take about 1% of the time of Baillie-PSW.
pub fn neighbour_look_remainders(bits: u64) -> usize {
    (bits / 96 + (bits / 1024).pow(2)).max(1) as usize
}

/// A seed is a q^j-th power one time in q^j. The orders are followed to a depth j that has so many
/// bits, so that a second seed is seldom needed.
pub const ORDER_DEPTH_BITS: u64 = 16;

/// A proof takes this much more than a third, since each seed may miss a few of the primes.
pub const SPARE_FACTORED_BITS: f64 = 64.0;

/// `--method n-1` and `n+1` divide a neighbour by the primes to this at least. This and the next decide what
/// is proved, so they must not depend on the CPU.
pub const THOROUGH_TRIAL_LIMIT: u64 = 1 << 20;

/// A side that is named is searched so long even where the other side has a proof at hand.
pub const BRIEF_SEARCH_SECONDS: f64 = 0.05;

/// How long each neighbour is searched for factors, where a proof by elliptic curves would take so long.
pub fn neighbour_search_seconds(by_curves: f64) -> f64 {
    (by_curves / 4.0).clamp(BRIEF_SEARCH_SECONDS, 600.0)
}

/// Those methods prove a factor by elliptic curves only if that takes less than this.
pub const MOST_FACTOR_PROOF_SECONDS: f64 = 3600.0;

/// From this size, `auto` looks for a proof from N - 1 or N + 1 before its first power. Below it, the
/// strong test turns composites away in lanes, and the look is left to the few that pass.
pub const LEAST_BITS_FOR_EARLY_LOOK: u64 = 3000;

/// A rough time for one member of a family to be evaluated and found composite. This and the next few
/// decide how far a family is sieved, so they must not depend on the CPU.
pub fn member_seconds(bits: u64, has_power_form: bool) -> f64 {
    let in_lanes = powering_seconds(bits) * if bits <= 5000 { 0.4 } else { 1.0 };
    2e-6 + if has_power_form { in_lanes.min(bits as f64 * convolution_seconds(bits)) } else { in_lanes }
}

/// About this share of the numbers survives a sieve.
pub const USUAL_SURVIVING_SHARE: f64 = 0.05;

/// The tests of the first piece of a search take about so long, and those of each later piece so many
/// times longer. A search that may stop at any find starts with less.
pub const FIRST_PIECE_SECONDS: f64 = 0.5;
pub const FIRST_PIECE_SECONDS_IF_STOPPING: f64 = 0.001;
pub const PIECE_GROWTH: f64 = 8.0;

/// For each prime of a family's sieve: finding it, one product modulo it, and one baby or giant step.
pub const SIEVE_PRIME_SECONDS: f64 = 5e-9;
pub const SIEVE_PRODUCT_SECONDS: f64 = 4e-10;
pub const SIEVE_LOOKUP_SECONDS: f64 = 1.2e-9;

/// A shorter survivor is still divided by small primes, and is not searched for an algebraic factor.
pub const LEAST_BITS_TO_TRUST_SIEVE: u64 = 200;

/// A piece takes about three bytes for each, and twelve for each survivor.
pub const MOST_PIECE_MEMBERS: u64 = 1 << 22;
pub const MOST_LINES_IN_PIECE: usize = 4096;

/// A sieve that saves its place gathers what the primes up to here leave, until it has so many members, and then takes
/// those together to its depth, so that many k share their baby steps. Each takes about 25 bytes.
pub const GATHERING_DEPTH: u64 = 1 << 12;
pub const MOST_GATHERED_MEMBERS: usize = 1 << 23;
pub const MOST_LINES_IN_TABLE: usize = 1 << 18;

/// With `--first`, a piece may be narrowed to at most so many values that have no find yet. Each is a line,
/// whose set-up takes as long as masking so many members of a piece that is not narrowed.
pub const MOST_CHOSEN_VALUES: usize = 1 << 16;
pub const LINE_SECONDS: f64 = 1e-5;
pub const MASKED_MEMBER_SECONDS: f64 = 1e-8;

/// A shorter number gets no proof of its power. Its test takes about a millisecond.
pub const LEAST_BITS_FOR_POWER_PROOF: u64 = 2048;

/// Making a proof takes about 150 * 2^depth squarings, and checking it bits/2^depth. This is Prime95's
/// balance of the two: 5 from 105,000 bits, and one more for each factor of 4.
pub fn power_proof_depth(bits: u64) -> u32 {
    (bits * 1024 / 105_000).max(4).ilog(4)
}

/// The checker of a PRP proof repeats a test that takes no longer than this.
pub const MOST_REPEATED_TEST_SECONDS: f64 = 10.0;

/// The checker of a PRP proof looks for the prime factors of N - 1 up to this. That takes about a sixteenth of the
/// time of its squarings, and covers the n of b^n +- 1. The depth in the file does not count, since a forger chooses
/// it.
pub fn low_order_prime_limit(bits: u64, has_form: bool) -> u64 {
    let (convolutions, seconds_per_number) = if has_form { (1.0, 1.5e-9) } else { (GENERAL_COST, 4e-8) };
    let seconds = (bits >> power_proof_depth(bits)) as f64 * convolutions * convolution_seconds(bits) / 16.0;
    ((seconds / seconds_per_number) as u64).max(4 * bits).max(1 << 20)
}

/// Up to this size, `--prove` searches both neighbours of any number before it turns to elliptic curves.
pub const MOST_BITS_FOR_SHORT_PROOF: u64 = 220;

/// How long that search may take on each side, by the model. For a longer number, it is less likely to succeed.
pub fn short_proof_search_seconds(bits: u64) -> f64 {
    if bits <= 180 { 1e-3 } else { 5e-4 }
}
