//! The conditions, held against filtering.

use super::class::Class;
use super::conditions::{Conditions, Request};
use super::generate::{Generator, Length};
use super::range::{Range, Run};
use super::word_range::WordRange;
use super::{count, nearest, primitive_root};
use crate::arith::integer::elementary::order;
use crate::arith::integer::random::{Key, Random};
use crate::methods::verdict_of;
use crate::runtime::control::{Control, Stop};
use num_bigint::BigUint;
use num_integer::Integer;
use std::collections::BTreeSet;

fn request(modulus: u64, residue: u64, offsets: &[u32], safe: bool) -> Request {
    Request { class: Class::of_words(modulus, residue % modulus), offsets: offsets.into(), safe, coprime_to: None }
}

fn random_request(random: &mut Random) -> Request {
    let modulus = [1, 1, 2, 3, 4, 6, 7, 10, 30, 64, 105, 1009][random.below(&12u64) as usize];
    let offset = |random: &mut Random| 2 * random.below(&8u64) as u32 + u32::from(random.below(&20u64) == 0);
    let offsets: Vec<u32> = (0..random.below(&4u64)).map(|_| offset(random)).collect();
    request(modulus, random.below(&modulus), &offsets, random.below(&4u64) == 0)
}

fn meets(request: &Request, p: &BigUint, is_prime: impl Fn(&BigUint) -> bool) -> bool {
    p % &request.class.modulus == request.class.residue
        && is_prime(p)
        && request.offsets.iter().all(|&offset| is_prime(&(p + offset)))
        && (!request.safe || p.is_odd() && is_prime(&(p >> 1)))
        && request.coprime_to.as_ref().is_none_or(|other| (p - 1u32).gcd(other) == BigUint::ONE)
}

fn is_prime(n: &BigUint) -> bool {
    verdict_of(n, &Control::default()).passed()
}

fn listed(from: &BigUint, to: &BigUint, conditions: &Conditions) -> Vec<BigUint> {
    let (range, control, mut all) = (Range::new(from.clone(), to.clone(), conditions), &Control::default(), Vec::new());
    let take = |run: Run<Vec<u64>>| {
        match run {
            Run::Words(words) => all.extend(words.iter().copied().map(BigUint::from)),
            Run::Found(found) => all.extend(found.iter().map(|found| found.value.clone())),
        }
        Ok::<_, Stop>(())
    };
    range.for_each(control, <[u64]>::clone_into, take).unwrap();
    assert_eq!(range.count(count::between, control, |_| {}), Ok(all.len() as u64));
    all
}

fn nearest(n: &BigUint, descending: bool, count: usize, conditions: &Conditions) -> Vec<BigUint> {
    let mut all = Vec::new();
    let visited = nearest::visit(n, descending, count as u64, conditions, &Control::default(), |found| {
        all.extend(found.iter().map(|found| found.value.clone()));
        Ok::<_, Stop>(())
    });
    assert_eq!(visited, Ok(all.len() as u64));
    all
}

#[test]
fn ranges_and_neighbours_agree_with_filtering() {
    let mut random = Random::for_test(27);
    let below_words = (BigUint::ONE << 64) - 3000u32;
    let starts = [(0u32.into(), 130_000u32), (10u64.pow(12).into(), 20_000), (below_words, 6000)];
    for (from, width) in starts.into_iter().chain([(BigUint::ONE << 100, 6000)]) {
        let to = &from + width;
        let primes: Vec<BigUint> = (0..width + 20).map(|index| &from + index).filter(is_prime).collect();
        let is_known_prime = |n: &BigUint| if *n >= from { primes.binary_search(n).is_ok() } else { is_prime(n) };
        for _ in 0..60 {
            let request = random_request(&mut random);
            let expected: Vec<BigUint> =
                primes.iter().filter(|&p| *p <= to && meets(&request, p, is_known_prime)).cloned().collect();
            let conditions = Conditions::new(request);
            assert_eq!(listed(&from, &to, &conditions), expected);
            if let [first, rest @ ..] = &expected[..] {
                assert_eq!(nearest(first, false, rest.len().max(1), &conditions)[..rest.len()], *rest);
                assert!(nearest(&(&to + 1u32), true, expected.len(), &conditions).iter().eq(expected.iter().rev()));
            }
        }
    }
}

/// These are wide enough for patterns, subclasses and several blocks.
#[test]
fn wide_ranges_agree_with_filtering() {
    let to = 40_000_000u64;
    let primes = WordRange::new(0, to + 100).primes();
    let is_prime = |n: &BigUint| primes.binary_search(&n.try_into().unwrap()).is_ok();
    let requests =
        [(1, &[2][..], false), (4, &[], false), (1, &[], true), (1, &[2, 6, 8, 12], false), (1, &[30], false)];
    for request in requests.map(|(modulus, offsets, safe)| request(modulus, 3, offsets, safe)) {
        let all = primes.iter().take_while(|&&p| p <= to).map(|&p| BigUint::from(p));
        let expected: Vec<BigUint> = all.filter(|p| meets(&request, p, is_prime)).collect();
        assert!(listed(&BigUint::ZERO, &to.into(), &Conditions::new(request)) == expected);
    }
}

#[test]
fn a_fixed_divisor_leaves_only_its_exception() {
    let cases: [(Request, &[u64]); 9] = [
        (request(1, 0, &[2, 4], false), &[3]),
        (request(1, 0, &[1], false), &[2]),
        (request(1, 0, &[2, 6, 8, 14], false), &[5]),
        (request(10, 4, &[], false), &[]),
        (request(4, 1, &[], true), &[5]),
        (request(1_000_003, 0, &[], false), &[1_000_003]),
        (request(3 * 1_000_003, 1_000_003, &[], false), &[1_000_003]),
        (request(1_000_039, 1_000_037, &[2], false), &[1_000_037]),
        (request(500_333, 1, &[], true), &[1_000_667]),
    ];
    for (request, expected) in cases {
        let (conditions, expected) = (Conditions::new(request), expected.iter().map(|&p| BigUint::from(p)));
        assert!(conditions.class_to_sieve().is_none());
        assert!(listed(&BigUint::ZERO, &(BigUint::ONE << 200), &conditions).into_iter().eq(expected.clone()));
        assert!(nearest(&BigUint::ZERO, false, 5, &conditions).into_iter().eq(expected));
    }
}

#[test]
fn draws_meet_the_conditions_and_reach_every_such_word() {
    let mut random = Random::for_test(28);
    for index in 0..40 {
        let coprime_to = [None, Some(3u32), Some(65_537 * 5), Some(6)][index % 4].map(BigUint::from);
        let request = Request { offsets: Vec::new(), coprime_to, ..random_request(&mut random) };
        let conditions = Conditions::new(request.clone());
        let draws = |length: Length, count: usize| -> BTreeSet<BigUint> {
            let mut generator = Generator::new(length, &conditions, Key::from_seed(index as u64));
            (0..count).map_while(|_| generator.draw(&Control::default()).unwrap()).map(|found| found.value).collect()
        };
        let all = (10..100u32).map(BigUint::from).filter(|p| meets(&request, p, is_prime));
        assert_eq!(draws(Length::Digits(2), 400), all.collect());
        for (length, digits) in [(Length::Digits(20), 20), (Length::Digits(40), 40), (Length::Bits(132), 40)] {
            let drawn = draws(length, 2);
            assert_eq!(drawn.len(), 2 * usize::from(conditions.class_to_sieve().is_some()));
            assert!(drawn.iter().all(|p| meets(&request, p, is_prime) && p.to_string().len() == digits));
        }
    }
}

#[test]
fn a_thin_class_is_searched_to_its_end() {
    let draw = |log: u64, bits: u64| {
        let class = Class { modulus: BigUint::ONE << log, residue: BigUint::ONE };
        let conditions = Conditions::new(Request { class, ..Request::default() });
        let found = Generator::new(Length::Bits(bits), &conditions, Key::from_seed(1)).draw(&Control::default());
        found.unwrap().map(|found| found.value)
    };
    // Of 4, 5, 6 and 7 times 2^127, plus 1, only the second is prime. Its second bit is not set.
    assert_eq!(draw(127, 130), Some((BigUint::from(5u32) << 127) + 1u32));
    assert_eq!(draw(127, 129), None);
    assert_eq!(draw(127, 100), None);
}

#[test]
fn primitive_roots_are_the_least() {
    let primes = WordRange::new(0, 3000).primes();
    let least = |&prime: &u64| (1..prime).find(|&base| order(base, prime) == prime - 1).unwrap();
    assert_eq!(primitive_root::of_words(&primes), primes.iter().map(least).collect::<Vec<_>>());
    // Computed with FLINT.
    for (prime, root) in [((BigUint::ONE << 127) - 1u32, 43), ((BigUint::ONE << 255) - 19u32, 2)] {
        assert_eq!(primitive_root::of(&prime, &BigUint::ONE, &Control::default()), Ok(Some(root)));
    }
}

#[test]
fn tuples_from_the_plain_sieve_agree_with_its_primes() {
    for (from, width) in [(1000, 5_000_000), (999_999_999_971, 4_000_003), (u64::MAX - 100_000, 30_000), (1019, 0)] {
        let primes = WordRange::new(from, from + width + 65_534).primes();
        for offsets in [&[0, 2][..], &[0, 4, 6], &[0, 30], &[0, 2, 6, 8], &[0, 6, 65_534]] {
            let starts_tuple = |&p: &u64| offsets.iter().all(|&it| primes.binary_search(&(p + u64::from(it))).is_ok());
            let expected: Vec<u64> =
                primes.iter().copied().take_while(|&p| p <= from + width).filter(starts_tuple).collect();
            let range = WordRange::of_tuples(from, from + width, offsets);
            assert!(range.primes() == expected, "{from} {offsets:?}");
            assert_eq!(range.count(&Control::default()), Ok(expected.len() as u64));
        }
    }
}
