use super::progression::ProgressionSieve;
use super::{Sieve, Window};
use crate::arith::integer::random::Random;
use crate::arith::integer::small_primes;
use crate::methods::Plan;
use crate::runtime::control::Control;
use crate::tuning::{SIEVE_BLOCK_BYTES, SIEVE_MEDIUM_LIMIT, SIEVE_SEGMENT_BYTES};
use crate::verdict::Method;

fn sifted(from: u64, to: u64, window: &mut Window) -> Vec<u64> {
    Sieve::new(to.isqrt()).sift(from, to, window, &Control::default()).unwrap();
    let (mut all, mut some) = (Vec::new(), Vec::new());
    for part in window.parts(7) {
        window.read(part, &mut some);
        all.extend(&some);
    }
    assert_eq!(window.count(), all.len() as u64);
    all
}

fn tested(from: u64, to: u64) -> Vec<u64> {
    let numbers: Vec<u64> = (from..=to).collect();
    let findings = Plan::of(Method::Auto).decide(&numbers.iter().collect::<Vec<_>>(), &Control::default());
    numbers.into_iter().zip(findings).filter(|(_, finding)| finding.verdict().passed()).map(|(n, _)| n).collect()
}

#[test]
fn every_small_range() {
    let mut window = Window::default();
    for from in 0..250 {
        for to in from..250 {
            let primes = sifted(from, to, &mut window);
            assert!(small_primes::between(from, to).eq(primes.iter().copied()), "{from} to {to}");
            assert!((from..=to).all(|n| window.contains(n) == primes.contains(&n)));
        }
    }
}

#[test]
fn ranges_that_end_at_the_edges_of_blocks_and_segments() {
    let mut window = Window::default();
    for bytes in [SIEVE_BLOCK_BYTES, SIEVE_SEGMENT_BYTES, SIEVE_SEGMENT_BYTES + SIEVE_BLOCK_BYTES] {
        for (from, slack) in [(0, 0), (999_999_990, 1), (3_999_999_990, 31)] {
            let to = from + 30 * bytes as u64 + slack - 1;
            assert!(small_primes::between(from, to).eq(sifted(from, to, &mut window)), "{from} to {to}");
        }
    }
}

#[test]
fn ranges_with_large_sieving_primes() {
    let (mut window, mut random) = (Window::default(), Random::for_test(15));
    let first_large = small_primes::between(SIEVE_MEDIUM_LIMIT + 1, 2 * SIEVE_MEDIUM_LIMIT).next().unwrap();
    let drawn = (36..58).map(|bits| random.below(&(1u64 << bits)) + 100_000);
    for middle in drawn.chain([1 << 32, first_large.pow(2), u64::MAX - 100_000]) {
        let (from, to) = (middle - 100_000, middle + 100_000);
        assert!(sifted(from, to, &mut window) == tested(from, to), "{from} to {to}");
    }
    let wide = sifted(1_000_000_000_000, 1_000_100_000_000, &mut window);
    assert_eq!(wide.len(), 3_618_282);
}

#[test]
fn progressions_lose_exactly_the_terms_with_a_small_factor() {
    let start = Random::for_test(16).odd(200);
    let cases = [(2u64, vec![0], 3000), (4, vec![0, -1], 70_001), (3 << 40, vec![0, 2, (1 << 32) - 1], 9000)];
    for (step, shifts, count) in cases {
        let primes: Vec<u64> = small_primes::between(3, 1000).filter(|prime| step % prime != 0).collect();
        let rests: Vec<i128> = primes.iter().map(|&prime| (&start % prime).try_into().unwrap()).collect();
        let is_left = |index: &usize| {
            let sums = || shifts.iter().map(|&shift| *index as i128 * i128::from(step) + i128::from(shift));
            primes.iter().zip(&rests).all(|(&prime, rest)| sums().all(|sum| (sum + rest) % i128::from(prime) != 0))
        };
        // With no patterns, with some, and with as many as there can be.
        for terms in [0, 20_000, 1 << 22] {
            let sieve = ProgressionSieve::new(&step.into(), shifts.clone(), 1000, terms);
            let survivors = sieve.sift(&start, count, 1, &Control::default()).unwrap();
            assert!((0..count).filter(is_left).eq(survivors.indices()), "{step} {terms}");
            assert_eq!(survivors.count(), survivors.indices().count() as u64);
        }
    }
}

#[test]
fn threads_that_share_a_progression_leave_the_same_terms() {
    let (start, control) = (Random::for_test(18).odd(100), Control::default());
    let sieve = ProgressionSieve::new(&2u32.into(), vec![0, 2], 1 << 19, 50_000);
    let [alone, shared] = [1, 4].map(|threads| sieve.sift(&start, 50_000, threads, &control).unwrap());
    assert!(alone.count() > 0 && alone.indices().eq(shared.indices()));
}

#[test]
fn sieving_a_long_progression_can_be_stopped() {
    let sieve = ProgressionSieve::new(&2u32.into(), vec![0], 1000, 10);
    let stopped = Control::new(Some(std::time::Duration::ZERO), None);
    assert!(sieve.sift(&Random::for_test(17).odd(5000), 10, 1, &stopped).is_err());
}

/// The window has several parts and regions, and the end of each region falls within a byte.
#[test]
fn threads_that_share_a_window_leave_the_same_survivors() {
    crate::runtime::parallel::set_threads(Some(3));
    let (from, to) = (10u64.pow(14) + 7, 10u64.pow(14) + 130_000_000);
    let sieve = Sieve::new(to.isqrt());
    let [alone, together] = [1, 3].map(|threads| {
        let mut window = Window::default();
        sieve.sift_together(from, to, &mut window, threads, &Control::default()).unwrap();
        window
    });
    assert!(alone.words() == together.words());
    let ends = (1..15).map(|region| from / 30 * 30 + region * crate::tuning::SIEVE_REGION_NUMBERS);
    for n in ends.flat_map(|end| end - 60..end + 60) {
        assert_eq!(together.contains(n), crate::methods::is_prime_word(n), "{n}");
    }
}

#[test]
fn many_threads_neither_multiply_the_windows_nor_the_memory() {
    use crate::tuning::sieve_sharing;
    for (depth, range_bytes) in [(1_000_000_000, 33_000_000), (1_000_000_000, 1 << 40), (1 << 32, 1 << 40)] {
        let alone = sieve_sharing(depth, range_bytes, 1);
        for many in [2, 64, 4096].map(|threads| sieve_sharing(depth, range_bytes, threads)) {
            assert!(2 * many.window_bytes >= alone.window_bytes && many.windows_at_once * many.threads_per_window > 1);
            // The buckets of each thread take about a third of its window.
            assert!(many.windows_at_once * many.window_bytes * (3 + many.threads_per_window) / 3 <= 640 << 20);
        }
    }
}
