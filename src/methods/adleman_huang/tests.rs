use super::jacobian::{Divisor, Jacobian};
use super::polynomial::{Factor, Modulo, polynomial};
use super::{Curve, LIMIT, test};
use crate::arith::integer::random::{Key, Random};
use crate::methods::is_prime_word;
use crate::runtime::control::Control;
use crate::verdict::{Evidence, Method, Verdict};

#[test]
fn agrees_with_a_sieve() {
    for n in (5..700).step_by(2).chain([25_326_001, 1_000_003]) {
        let verdict = test(Some(n), Key::from_seed(1), &Control::default()).unwrap().by(Method::AdlemanHuang).verdict();
        assert_eq!(verdict, if is_prime_word(n) { Verdict::Prime } else { Verdict::Composite }, "{n}");
    }
    assert_eq!(test(Some(LIMIT + 7), Key::from_seed(1), &Control::default()), Ok(Evidence::BeyondMethod));
}

#[test]
fn no_curve_proves_a_composite_even_without_miller_rabin() {
    let mut random = Random::for_test(162);
    for n in (9..700).step_by(2).chain([1105, 1729, 10_201, 10_403]).filter(|&n| !is_prime_word(n)) {
        for _ in 0..100 {
            match Curve::random(n, &mut random).prime_order() {
                Err(Factor(factor)) => assert!(1 < factor && factor < n && n.is_multiple_of(factor)),
                outcome => assert_eq!(outcome, Ok(None), "{n}"),
            }
        }
    }
}

#[test]
fn the_quick_addition_agrees_with_cantor() {
    let mut random = Random::for_test(163);
    for n in [5, 7, 31, 1009, 3_999_999_979].into_iter().flat_map(|n| [n; 20]) {
        let curve = Curve::random(n, &mut random);
        let Curve { jacobian, y } = &curve;
        let mut pair = [Divisor::zero(), jacobian.divisor_of(0, *y)];
        for step in (0..100).filter(|_| curve.is_smooth() == Ok(true)) {
            let other = &pair[usize::from(step % 3 == 0)];
            let sum = jacobian.add(&pair[1], other).unwrap();
            assert_eq!(jacobian.quick_add(&pair[1], other).as_ref(), Ok(&sum));
            pair = [pair[1].clone(), sum];
        }
    }
}

/// Each order is PARI's `hyperellcharpoly` at 1.
#[test]
fn orders_agree_with_pari() {
    let cases = [
        (5, 1, [0, 0, 2, 3], 41),
        (7, 1, [4, 0, 2, 5], 59),
        (101, 97, [74, 5, 27, 92], 8311),
        (10_007, 1153, [8908, 1595, 8228, 9941], 99_278_527),
    ];
    for (n, y, [f1, f2, f3, f4], order) in cases {
        let jacobian = Jacobian { n: Modulo(n), f: polynomial([y * y % n, f1, f2, f3, f4, 1]) };
        assert_eq!(Curve { jacobian, y }.prime_order(), Ok(Some(order)));
    }
}
