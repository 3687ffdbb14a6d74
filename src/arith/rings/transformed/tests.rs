use super::{TransformRing, padded, weighted};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::division::remainder;
use crate::arith::integer::product::multiply;
use crate::arith::integer::random::Random;
use crate::arith::rings::ring::Ring;
use crate::arith::rings::tests::check;
use crate::candidate::Candidate;
use num_bigint::BigUint;
use std::ops::Range;

/// The sizes on both sides of each change of shape.
fn edges<T: PartialEq>(sizes: Range<u64>, shape: impl Fn(u64) -> T) -> Vec<u64> {
    let (mut edges, mut first) = (Vec::new(), sizes.start);
    while first < sizes.end {
        let (mut last, mut beyond) = (first, 2 * first);
        while beyond - last > 1 {
            let middle = last.midpoint(beyond);
            if shape(middle) == shape(first) {
                last = middle;
            } else {
                beyond = middle;
            }
        }
        edges.extend([first, last]);
        first = beyond;
    }
    edges
}

/// Random operands must pass the rounding check, or the slow way round could hide any fault.
fn agrees(backend: Backend, n: &BigUint, random: &mut Random) {
    let modulus = Candidate::new(n.clone());
    let ring = TransformRing::new(backend, &modulus);
    let (a, b) = (random.below(n), random.below(n));
    let (mut x, y) = (ring.element(|_| a.clone()), ring.element(|_| b.clone()));
    for (other, factor) in [(Some(&y[..]), 1.0), (None, 2.0)] {
        assert!(ring.scheme.borrow_mut().multiply(&mut x, other, factor).is_some(), "{} bits", n.bits());
    }
    let product = &a * &b % n;
    assert!(ring.values(&x)[0] == &product * &product * 2u32 % n, "{} bits", n.bits());
    x.clone_from(&y);
    ring.square_and_subtract(&mut x, &y);
    assert!(ring.values(&x)[0] == &b * (&b + n - 1u32) % n, "{} bits", n.bits());
    if n.bits() < 6000 {
        check(&ring, &[n], 0, random);
    }
}

fn every_length(sizes: Range<u64>) {
    let (mut random, mut backends) = (Random::for_test(23), Backend::all().into_iter().cycle());
    let mut agree = |n: BigUint| agrees(backends.next().unwrap(), &n, &mut random);
    for k in [1u64, 3, 15, (1 << crate::tuning::MOST_WEIGHTED_K_BITS) - 1] {
        for n in edges(sizes.clone(), |n| weighted::length_for(k, n)) {
            agree((BigUint::from(k) << n) + 1u32);
            agree((BigUint::from(k) << n) - 1u32);
        }
    }
    let mut draws = Random::for_test(24);
    for bits in edges(sizes, padded::shape_for) {
        agree(draws.odd(bits));
        agree((BigUint::ONE << bits) - 3u32);
        agree((draws.odd(40) << (bits - 40)) + 1u32);
        agree((draws.odd(64) << (bits - 64)) - 1u32);
    }
}

#[test]
fn both_edges_of_every_length() {
    every_length(1000..120_000);
}

#[test]
#[ignore = "takes several minutes, since num-bigint is slow at these sizes"]
fn both_edges_of_every_long_length() {
    every_length(120_000..2_000_000);
}

#[test]
fn a_product_that_rounds_badly_is_redone() {
    let weighted_edge = edges(60_000..60_001, |n| weighted::length_for(1, n))[1];
    let padded_edge = edges(60_000..60_001, padded::shape_for)[1];
    for n in [(BigUint::ONE << weighted_edge) - 1u32, Random::for_test(25).odd(padded_edge)] {
        let modulus = Candidate::new(n.clone());
        let ring = TransformRing::new(Backend::detect(), &modulus);
        let mut x = ring.zero();
        let (length, largest) = (x.len(), (4 << (n.bits() as usize / x.len())) - 1);
        x[..length - 2].fill(f64::from(largest));
        let value = ring.values(&x).remove(0);
        assert!(ring.scheme.borrow_mut().multiply(&mut x.clone(), None, 1.0).is_none());
        ring.square_and_double_where(&mut x, |_| true);
        assert!(ring.values(&x)[0] == remainder(&(multiply(&value, &value) << 1), &n));
    }
}
