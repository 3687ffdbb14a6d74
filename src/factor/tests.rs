use super::ecm::{Curve, Stages};
use super::{Bounds, Factorisation, Schedule, algebraic, p_minus_one, product_of};
use crate::arith::dispatch::HasRings;
use crate::arith::integer::elementary::{power_mod, prime_factors_with_repeats};
use crate::arith::integer::fibonacci::fibonacci_pair;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::random::Random;
use crate::candidate::{Candidate, Form, PowerForm, Side};
use crate::methods::{factoring, is_prime_word};
use crate::runtime::control::Control;
use num_bigint::BigUint;

fn within(n: &Candidate, schedule: Schedule, seconds: f64) -> Factorisation {
    let (found, outcome) = factoring::of(n, schedule, seconds, &Control::default());
    assert_eq!((outcome, product_of(&found.powers) * &found.cofactor), (Ok(()), n.value().clone()));
    found
}

#[track_caller]
fn assert_splits(schedule: Schedule, factors: &[(u128, u64)]) {
    let powers = factors.iter().map(|&(prime, exponent)| (prime.into(), exponent)).collect();
    assert_eq!(within(&Candidate::new(product_of(&powers)), schedule, f64::INFINITY).powers, powers);
}

#[test]
fn every_word_is_factored() {
    let mut random = Random::for_test(31);
    let mut words: Vec<u64> = (0..20_000).map(|index| random.odd(5 + index % 60).to_word().unwrap()).collect();
    words.extend((1..5000).chain(u64::MAX - 500..=u64::MAX));
    let primes: Vec<u64> = (1000..2300).chain(4_294_967_000..1 << 32).filter(|&n| is_prime_word(n)).collect();
    words.extend(primes.iter().flat_map(|p| primes.iter().map(move |q| p * q)));
    words.extend(primes.iter().flat_map(|p| (3..7).filter_map(|exponent| p.checked_pow(exponent))));
    words.extend([2_642_239u64.pow(3), 65_521u64.pow(3) * 65_519, 2003 * 2011 * 2017 * 2027 * 2029]);
    let alone = words.iter().step_by(101).flat_map(|&word| factoring::of_words(&[word]).into_iter().zip([word]));
    for (found, word) in factoring::of_words(&words).into_iter().zip(words.clone()).chain(alone) {
        assert_eq!(product_of(&found.powers), word.into());
        assert!(found.powers.keys().all(|prime| is_prime_word(prime.to_word().unwrap())), "{word}");
    }
}

#[test]
fn powers_of_primes_are_split_by_every_schedule() {
    let bounds = Bounds { b1: 10, b2: 10 };
    for schedule in [Schedule::Auto, Schedule::PMinusOne(bounds), Schedule::Ecm { bounds, curves: 1 }] {
        for exponent in [1, 2, 3, 6, 7, 25] {
            assert_splits(schedule, &[((1 << 89) - 1, exponent)]);
        }
    }
    assert_splits(Schedule::Auto, &[(2, 70), (3, 50), (1_000_003, 4), (4_294_967_291, 3), ((1 << 107) - 1, 2)]);
}

/// Each factor is far beyond the curves that come before the test for such numbers.
#[test]
fn a_large_carmichael_number_is_split() {
    let factors_for = |k: u128| [6 * k + 1, 12 * k + 1, 18 * k + 1];
    let are_prime = |factors: &[u128; 3]| factors.iter().all(|&p| crate::test(&BigUint::from(p)).passed());
    let factors = (1 << 110..).map(factors_for).find(are_prime).unwrap();
    let n: BigUint = factors.into_iter().map(BigUint::from).product();
    let found = within(&Candidate::new(n.clone()), Schedule::Auto, 0.1);
    assert!(found.is_complete() && found.makes_carmichael(&n) && found.powers.len() == 3);
}

#[test]
fn factors_that_are_all_found_at_once_are_parted() {
    let bounds = Bounds { b1: 2000, b2: 100_000 };
    // Each p - 1 is smooth in the first stage; or needs the second, with another prime or with the same one.
    for primes in [[1009, 1013, 1019], [20_123, 20_183, 20_327], [30011, 36013, 48017]] {
        let factors = primes.map(|prime| (prime, 1));
        assert_splits(Schedule::PMinusOne(bounds), &factors);
        assert_splits(Schedule::Ecm { bounds, curves: 100 }, &factors);
    }
    let primes: Vec<(u128, u64)> =
        (5_000_000..5_000_600).filter(|&n| is_prime_word(n)).map(|p| (p.into(), 1)).collect();
    assert_splits(Schedule::Auto, &primes);
}

/// Whether the bounds cover an element of this order.
fn is_smooth(order: u64, bounds: Bounds) -> bool {
    let rest = bounds.first_stage_primes().fold(order, |rest, q| if rest % q == 0 { rest / q } else { rest });
    rest == 1 || (is_prime_word(rest) && (bounds.b1 + 1..=bounds.b2).contains(&rest))
}

const BOUNDS: [Bounds; 5] = [
    Bounds { b1: 3, b2: 50 },
    Bounds { b1: 30, b2: 30 },
    Bounds { b1: 16, b2: 300 },
    Bounds { b1: 5, b2: 3000 },
    Bounds { b1: 110, b2: 20_000 },
];

/// The other factor is a safe prime.
#[test]
fn p_minus_one_finds_every_factor_that_its_bounds_cover() {
    for (p, bounds) in (5..9000).filter(|&n| is_prime_word(n)).flat_map(|p| BOUNDS.map(|bounds| (p, bounds))) {
        let without = |order: u64, q: u64| if power_mod(3, order / q, p) == 1 { order / q } else { order };
        if is_smooth(prime_factors_with_repeats(p - 1).fold(p - 1, without), bounds) {
            let n = Candidate::new(BigUint::from(p) * 4_294_967_087u64);
            assert_eq!(p_minus_one::factor(&n, 1, bounds, &Control::default()), Ok(Some(p.into())), "{bounds:?}");
        }
    }
}

/// By counting the points of B y^2 = x^3 + A x^2 + x. `None` if the curve is singular.
fn order_of_curve(sigma: u64, p: u64) -> Option<u64> {
    let over = |a: u64, b: u64| a % p * power_mod(b % p, p - 2, p) % p;
    let (u, v) = ((sigma * sigma - 5) % p, 4 * sigma % p);
    let a = (over(power_mod((v + p - u) % p, 3, p) * (3 * u + v), 4 * power_mod(u, 3, p) * v) + p - 2) % p;
    let character = |x: u64| power_mod(((x + a) * x + 1) % p * x % p, p / 2, p);
    let of_point = character(power_mod(over(u, v), 3, p));
    let is_sound = u * v * of_point != 0 && a * a % p != 4;
    is_sound
        .then(|| 1 + (0..p).map(character).map(|it| u64::from(it == 0) + 2 * u64::from(it == of_point)).sum::<u64>())
}

#[test]
fn a_curve_finds_every_factor_that_its_bounds_cover() {
    let (control, mut covered) = (&Control::default(), 0);
    let stages = BOUNDS.map(|bounds| Stages::new(bounds, 64, control).unwrap());
    for (index, p) in (12_000..13_500).filter(|&n| is_prime_word(n)).enumerate() {
        let orders: Vec<Option<u64>> = (6..15).map(|sigma| order_of_curve(sigma, p)).collect();
        let n = &(BigUint::from(p) * ((BigUint::ONE << [31, 61, 107, 127, 521, 1279][index % 6]) - 1u32));
        for (bounds, stages) in BOUNDS.into_iter().zip(&stages) {
            let curves: Vec<_> = (0..9).map(|index| Curve { n, index, stages }).collect();
            for (divisor, order) in BigUint::run_jobs(&curves, control).unwrap().into_iter().zip(&orders) {
                if order.is_some_and(|order| is_smooth(order, bounds)) {
                    assert_eq!(divisor.rem_word(p), 0, "{p} {order:?} {bounds:?}");
                    covered += 1;
                }
            }
        }
    }
    assert!(covered > 2000, "{covered}");
}

fn power(base: u64, n: u64, c: i64, divisor: u64) -> Candidate {
    let value = (num_bigint::BigInt::from(base).pow(n as u32) + c).into_parts().1 / divisor;
    Candidate::new(value).with_form(Form::Power(PowerForm { k: 1, base, n, c, divisor: divisor.into() }))
}

fn fibonacci(index: u64, is_lucas: bool) -> Candidate {
    let (this, next) = fibonacci_pair(index, &Control::default()).unwrap();
    Candidate::new(if is_lucas { 2u32 * next - this } else { this }).with_form(Form::Fibonacci { index, is_lucas })
}

#[test]
fn the_form_splits_what_a_short_search_cannot() {
    for n in [
        power(2, 420, -1, 1),
        power(2, 214, 1, 1),
        power(10, 120, -1, 9),
        power(100, 30, 1, 1),
        fibonacci(840, false),
        fibonacci(315, true),
    ] {
        assert!(within(&n, Schedule::Auto, 0.2).is_complete(), "{}", n.value());
    }
    let [with_form, plain] = [fibonacci(840, false), Candidate::new(fibonacci(840, false).value().clone())];
    let seconds = |n: &Candidate| within(n, Schedule::Auto, 0.2).effort.seconds;
    assert!(2.0 * seconds(&with_form) < seconds(&plain));
}

#[test]
fn a_sum_or_difference_of_two_powers_is_split() {
    let power = |base: u32, exponent: u32| BigUint::from(base).pow(exponent);
    let two_powers = |value: BigUint, powers, plus| Candidate::new(value).with_form(Form::TwoPowers { powers, plus });
    let times_27 = Form::Power(PowerForm { k: 27, base: 10, n: 300, c: 8, divisor: BigUint::ONE });
    let cases: [(Candidate, BigUint); 4] = [
        (self::power(10, 120, -9, 1), power(10, 60) - 3u32),
        (Candidate::new(power(10, 300) * 27u32 + 8u32).with_form(times_27), power(10, 100) * 3u32 + 2u32),
        (two_powers(power(7, 303) + power(3, 303), [(7, 303), (3, 303)], true), power(7, 101) + power(3, 101)),
        (two_powers(power(49, 101) - power(2, 302), [(49, 101), (2, 302)], false), power(7, 101) - power(2, 151)),
    ];
    for (n, factor) in cases {
        let pieces = algebraic::pieces(&n, &Control::default()).unwrap();
        let dividing: BigUint = pieces.into_iter().filter(|piece| (&factor % piece).bits() == 0).product();
        assert_eq!(dividing % factor, BigUint::ZERO, "{}", n.value());
    }
}

#[test]
fn close_factors_are_found_at_any_size() {
    let [p, q] =
        [BigUint::ZERO, BigUint::from(10u32).pow(70) + 562u32].map(|gap| BigUint::from(10u32).pow(150) + 67u32 + gap);
    assert_eq!(within(&Candidate::new(&p * &q), Schedule::Auto, 0.1).powers, [(p, 1), (q, 1)].into());
}

#[test]
fn the_pieces_of_a_neighbour_cover_much_of_it() {
    // Beside a Lucas number of even index, there may be only one large piece.
    let terms = (360..368).flat_map(|index| [fibonacci(index, false), fibonacci(2 * index + 1, true)]);
    let mut cases: Vec<(Candidate, Side)> = terms.flat_map(|n| Side::BOTH.map(|side| (n.clone(), side))).collect();
    cases.extend([(power(10, 317, -1, 9), Side::NMinusOne), (power(2, 127, 1, 3), Side::NMinusOne)]);
    for (n, side) in cases {
        let control = &Control::default();
        let mut found = Factorisation::new(&side.of(&n));
        let rest = found.add_parts(&algebraic::pieces_of_neighbour(&n, side, control).unwrap(), true, control).unwrap();
        assert!(rest.bits() <= n.bits() * 3 / 4, "{} {}", n.value(), rest.bits());
    }
}

#[test]
fn a_budget_leaves_a_part_and_reports_the_effort() {
    let hard = ((BigUint::ONE << 128u32) - 159u32) * ((BigUint::ONE << 130u32) - 5u32);
    let found = within(&Candidate::new(&hard * 1_000_000_007u32), Schedule::Auto, 0.01);
    assert_eq!(found.unfinished_parts(), [(hard, crate::verdict::Verdict::Composite)]);
    assert!(found.effort.curves > 0 && found.effort.seconds <= 0.01);
}
