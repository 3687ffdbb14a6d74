use super::combinatorial::{LEAST_BOUND, count_to, with_factors};
use super::{between, by_sieve, nth_prime, seconds_between};
use crate::arith::integer::random::Random;
use crate::primes::word_range::WordRange;
use crate::runtime::control::Control;
use crate::tuning::sieve_seconds;

#[test]
fn counts_agree_with_the_sieve_whatever_y_and_z_are() {
    let (control, mut random) = (&Control::default(), Random::for_test(160));
    let primes = WordRange::new(0, 1 << 28).primes();
    let powers =
        primes[..300].iter().flat_map(|p| [2, 3, 4].map(|power| p.pow(power))).flat_map(|power| [power - 1, power]);
    let seeded: Vec<u64> = (0..2000).map(|index| random.below(&(1u64 << (11 + index % 18)))).collect();
    for x in powers.chain(seeded).chain(LEAST_BOUND..1100).filter(|x| (LEAST_BOUND..1 << 28).contains(x)) {
        let [y_factor, z_factor] = [12u64, 4].map(|bound| 1.0 + random.below(&(4 * bound)) as f64 / 4.0);
        let expected = primes.partition_point(|&prime| prime <= x) as u64;
        assert_eq!(with_factors(x, y_factor, z_factor, control), Ok(expected), "{x} {y_factor} {z_factor}");
    }
}

/// The values are OEIS A006880. The sieve carries each on to a square and a cube of a prime.
#[test]
fn known_counts_of_many_segments() {
    let control = &Control::default();
    for (bound, count) in
        [(10u64.pow(10), 455_052_511), (10u64.pow(12), 37_607_912_018), (10u64.pow(14), 3_204_941_750_802)]
    {
        assert_eq!(count_to(bound, control), Ok(count));
    }
    for power in [1_000_003u64.pow(2), 10_007u64.pow(3)] {
        let count = 37_607_912_018 + by_sieve(10u64.pow(12), power, control).unwrap();
        assert_eq!([count_to(power - 1, control), count_to(power, control)], [Ok(count), Ok(count)]);
    }
}

#[test]
#[ignore = "takes a minute"]
fn the_count_to_ten_to_the_eighteenth() {
    assert_eq!(count_to(10u64.pow(18), &Control::default()), Ok(24_739_954_287_740_860));
}

#[test]
fn both_sides_of_each_change_of_method_agree_with_the_sieve() {
    let control = &Control::default();
    for from in [0, 1, 2_000_000, 10u64.pow(9), 10u64.pow(11)] {
        let is_sieved = |width: &u64| seconds_between(from, from + width) >= sieve_seconds(from, from + width);
        let (mut sieved, mut counted) = (0, 1 << 32);
        assert!(is_sieved(&sieved) && !is_sieved(&counted));
        while sieved + 1 < counted {
            let middle = u64::midpoint(sieved, counted);
            if is_sieved(&middle) { sieved = middle } else { counted = middle }
        }
        for to in [from + sieved, from + counted] {
            assert_eq!(between(from, to, control), by_sieve(from, to, control));
        }
    }
}

#[test]
fn the_nth_prime_agrees_with_a_list() {
    let (control, mut random) = (&Control::default(), Random::for_test(161));
    let primes = WordRange::new(0, 1 << 26).primes();
    let seeded: Vec<u64> = (0..200).map(|_| 1 + random.below(&(primes.len() as u64))).collect();
    for k in (1..300).chain(seeded) {
        assert_eq!(nth_prime(k, control), Ok(primes[k as usize - 1]));
    }
    assert_eq!(nth_prime(10u64.pow(12), control), Ok(29_996_224_275_833));
}
