//! Every ring against `num-bigint`, at every length, on the values that stress carries.

use super::fixed::FixedRing;
use super::float::FloatRing;
use super::lanes::LaneRing;
use super::lanes::layout::Layout;
use super::lanes::short::ShortLaneRing;
use super::ring::{self, Ring, lanes_where};
use super::wide::{
    WideRing,
    folding::{self, FoldingKernel},
    ifma::IfmaKernel,
    kernel::Kernel,
    scalar::ScalarKernel,
};
use super::word::WordRing;
use crate::arith::cpu::backend::Backend;
use crate::arith::cpu::integer_vectors::emulated::Emulated;
use crate::arith::cpu::integer_vectors::simd::{AcrossLanes, MaskedLanes, Simd};
use crate::arith::dispatch;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::random::Random;
use crate::arith::integer::word::Word;
use crate::arith::modular::power::Power;
use crate::runtime::control::Control;
use crate::tuning::{TWO_WORD_AVX2_VECTORS, TWO_WORD_IFMA_VECTORS};
use num_bigint::BigUint;
use num_traits::{One, WrappingNeg, Zero};
use std::ops::RangeInclusive;

/// All ones, a lone top bit, and a random pattern.
fn moduli(bits: u64, random: &mut Random) -> [BigUint; 3] {
    [(BigUint::ONE << bits) - 1u32, (BigUint::ONE << (bits - 1)) + 1u32, random.odd(bits)]
}

/// Values that are extreme as they stand, or once multiplied by R = 2^`r_bits`.
fn operands(n: &BigUint, r_bits: u64, random: &mut Random) -> Vec<BigUint> {
    let r_inverse = ((n + 1u32) >> 1u32).modpow(&r_bits.into(), n);
    let all_ones = (BigUint::ONE << (n.bits() - 1)) - 1u32;
    let scaled = [n - 1u32, all_ones, BigUint::ONE].map(|value| value * &r_inverse % n);
    [BigUint::ZERO, BigUint::ONE, n - 1u32, random.below(n)].into_iter().chain(scaled).collect()
}

/// Walks a random chain of operations, so that unreduced results become operands.
pub fn check<R: Ring<Int: TryFrom<BigUint>>>(ring: &R, moduli: &[&BigUint], r_bits: u64, random: &mut Random) {
    let pools: Vec<_> = moduli.iter().map(|n| operands(n, r_bits, random)).collect();
    let enter = |values: &[BigUint]| ring.element(|lane| values[lane].clone().try_into().ok().unwrap());
    let leave = |element: &R::Element| ring.values(element).iter().map(Natural::to_big).collect::<Vec<_>>();
    assert_eq!(leave(&ring.one()), vec![BigUint::ONE; R::LANES]);
    assert_eq!(leave(&ring.zero()), vec![BigUint::ZERO; R::LANES]);

    for start in 0..pools[0].len() {
        let mut a: Vec<BigUint> = pools.iter().map(|pool| pool[start].clone()).collect();
        let mut x = enter(&a);
        for step in 0..6 {
            let b: Vec<BigUint> = pools.iter().map(|pool| pool[random.below(&7u64) as usize].clone()).collect();
            let mut y = enter(&b);
            assert_eq!(ring.equal(&x, &y), lanes_where::<R>(|lane| a[lane] == b[lane]));
            let lanes = if step == 0 { u64::MAX } else { random.below(&(1u64 << R::LANES)) };
            let chosen = |lane: usize| lanes >> lane & 1 == 1;
            let operation = if step == 0 { 0 } else { random.below(&9u64) };
            match operation {
                0 => ring.square_and_double_where(&mut x, chosen),
                1 => ring.square(&mut x),
                2 => ring.mul(&mut x, &y),
                3 => ring.add(&mut x, &y),
                4 => ring.sub(&mut x, &y),
                5 => ring.copy_where(&mut x, &y, chosen),
                6 => ring.square_and_subtract(&mut x, &ring.subtrahend(&y)),
                7 => ring.mul_and_subtract(&mut x, &y, &ring.subtrahend(&y)),
                _ => ring.swap_where(&mut y, &mut x, chosen),
            }
            for (lane, (a, b)) in a.iter_mut().zip(&b).enumerate() {
                *a = match operation {
                    0 => (&*a * &*a) << u32::from(chosen(lane)),
                    1 => &*a * &*a,
                    2 => &*a * b,
                    3 => &*a + b,
                    4 => &*a + moduli[lane] - b,
                    6 => &*a * &*a + moduli[lane] - b,
                    7 => &*a * b + moduli[lane] - b,
                    _ => (if chosen(lane) { b } else { &*a }).clone(),
                } % moduli[lane];
            }
            assert!(leave(&x) == a, "operation {operation} at {} bits", moduli[0].bits());
            assert_eq!(ring.equal(&x, &enter(&a)), lanes_where::<R>(|_| true));
        }
    }
}

/// The sizes on both sides of each multiple of `step` bits, less `spare`.
fn edges(step: u64, spare: u64, counts: impl IntoIterator<Item = u64>) -> impl Iterator<Item = u64> {
    counts
        .into_iter()
        .flat_map(move |count| [(count * step - spare).saturating_sub(step - 1).max(2), count * step - spare])
}

#[test]
fn word_ring() {
    let mut random = Random::for_test(4);
    for bits in 2..=64 {
        let [a, b, c] = moduli(bits, &mut random);
        let all = [&a, &b, &c, &BigUint::from(3u32)];
        check(&WordRing::new(all.map(|n| n.to_word().unwrap())), &all, 64, &mut random);
    }
}

/// Exponents of every length, with all bits set, with one bit, with random bits and with none.
fn check_quick_powers<R: Ring<Int: Word>>(ring: &R, random: &mut Random) {
    let moduli = ring::moduli(ring);
    for bits in 0..=R::Int::BITS {
        let all_ones = if bits == 0 { R::Int::zero() } else { R::Int::one().wrapping_neg() >> (R::Int::BITS - bits) };
        let drawn = all_ones & random.below(&R::Int::one().wrapping_neg());
        let exponents = [all_ones, all_ones - (all_ones >> 1), drawn, R::Int::zero()].repeat(R::LANES / 4);
        let largest = moduli.iter().map(|n| n.minus(1)).collect();
        for bases in [vec![2.into(); R::LANES], largest, moduli.iter().map(|n| random.below(n)).collect()] {
            for (lane, power) in ring.values(&ring.quick_power(&bases, &exponents).unwrap()).iter().enumerate() {
                assert_eq!(power.to_big(), bases[lane].to_big().modpow(&exponents[lane].into(), &moduli[lane].into()));
            }
        }
    }
}

#[test]
fn powers_in_word_rings() {
    check_quick_powers(&WordRing::new([u64::MAX - 58, 3, u64::MAX - 58, u64::MAX]), &mut Random::for_test(13));
    check_quick_powers(&WordRing::new([u128::MAX - 58; 4]), &mut Random::for_test(14));
}

/// The largest moduli of a size leave the least room for the rounding of a quotient.
fn float_moduli(bits: u64, random: &mut Random) -> [u64; 16] {
    let near_top = |random: &mut Random| ((1 << bits) - 1 - 2 * random.below(&(1u64 << (bits - 2)).min(1000))).max(3);
    let edges = moduli(bits, random).map(|n| n.to_word().unwrap());
    std::array::from_fn(|lane| edges.into_iter().chain([3]).nth(lane).unwrap_or_else(|| near_top(random)))
}

#[test]
fn float_ring() {
    let mut random = Random::for_test(16);
    let Some(fma) = Backend::detect().fma() else { return };
    assert!(FloatRing::new(fma, std::array::from_fn(|lane| if lane == 9 { (1 << 50) + 1 } else { 3 })).is_none());
    for bits in (2..=50).chain([50; 30]) {
        let moduli = float_moduli(bits, &mut random);
        let ring = &FloatRing::new(fma, moduli).unwrap();
        check(ring, &moduli.map(BigUint::from).each_ref(), 0, &mut random);
        check_quick_powers(ring, &mut random);

        // Residues near n and -n make the largest products, and the ring's own results seldom come so near.
        for _ in 0..200 {
            let mut extreme = || {
                moduli
                    .map(|n| (n - 1 - random.below(&n.min(1 << 20))) as f64 * [1.0, -1.0][random.below(&2u64) as usize])
            };
            let (a, b) = (extreme(), extreme());
            let (mut doubled, product) = (a, ring.product(a, &b));
            ring.square_and_double_where(&mut doubled, |_| true);
            let [even, odd] = ring.quick_lucas_ladder(&a, &[0b11; 16]).unwrap();
            for (lane, n) in moduli.into_iter().enumerate() {
                let (a, b, n) = (a[lane] as i128, b[lane] as i128, i128::from(n));
                let v_2 = (a * a - 2) % n;
                let pairs = [(product, a * b), (doubled, 2 * a * a), (even, v_2), (odd, v_2 * a - a)];
                for (found, expected) in pairs.map(|(found, expected)| (found[lane], expected)) {
                    assert!(
                        found.fract() == 0.0 && found.abs() < n as f64 && (found as i128 - expected) % n == 0,
                        "{n}"
                    );
                }
            }
        }
    }
}

#[test]
fn fixed_rings() {
    fn at<const LIMBS: usize>(random: &mut Random) {
        for bits in edges(64, 0, 1..=LIMBS as u64) {
            for n in moduli(bits, random) {
                for adx in [None, Backend::detect().adx] {
                    check(&FixedRing::<LIMBS>::new(adx, &n), &[&n], 64 * LIMBS as u64, random);
                }
            }
        }
    }
    let mut random = Random::for_test(5);
    for test in [at::<2>, at::<3>, at::<4>, at::<5>, at::<6>, at::<7>, at::<8>] {
        test(&mut random);
    }
}

fn check_kernel(kernel: &dyn Kernel, n: &BigUint, random: &mut Random) {
    check(&WideRing::new(n, kernel), &[n], kernel.format().radix_bits, random);
}

#[test]
fn scalar_kernels() {
    let mut random = Random::for_test(6);
    for bits in edges(64, 0, (1..=70).chain([96, 128, 257])) {
        for n in moduli(bits, &mut random) {
            for adx in [None, Backend::detect().adx] {
                check_kernel(&ScalarKernel::new(adx, &n), &n, &mut random);
            }
        }
    }
}

fn ifma_kernel(ifma: impl MaskedLanes) {
    let mut random = Random::for_test(7);
    for bits in edges(416, 3, (1..=12).chain([24, 85])) {
        for n in moduli(bits, &mut random) {
            check_kernel(&IfmaKernel::new(ifma, &n), &n, &mut random);
        }
    }
}

#[test]
fn ifma_kernel_emulated() {
    ifma_kernel(Emulated::<true, 8>);
}

/// Both ends of every format.
fn folding_kernel(simd: impl AcrossLanes) {
    let mut random = Random::for_test(10);
    let shape = |bits: u64| (folding::format(bits).width, folding::format(bits).length);
    let is_end = |bits: u64| shape(bits - 1) != shape(bits) || shape(bits) != shape(bits + 1);
    for bits in (128..folding::MAX_BITS).filter(|&bits| is_end(bits)).chain([folding::MAX_BITS]) {
        for n in moduli(bits, &mut random) {
            let kernel = FoldingKernel::new(simd, &n);
            check_kernel(&kernel, &n, &mut random);

            // No element is larger than this, nor fills the columns more.
            let format = kernel.format();
            let largest = (BigUint::ONE << (format.width as usize * format.length - 1)) - 1u32;
            let mut square = format.blocks_of(&largest);
            kernel.square(&mut square, true);
            let value = format.value_of(&square);
            assert!(value <= largest && value.bits() <= bits + 73, "{bits} bits");
            assert!(value % &n == 2u32 * &largest * &largest % &n, "{bits} bits");
        }
    }
}

#[test]
fn folding_kernel_emulated() {
    folding_kernel(Emulated::<false, 4>);
}

/// Long enough to fill the columns several times, with the operands that fill them quickest.
fn check_sums_of_products<R: Ring<Int = BigUint>>(ring: &R, moduli: &[&BigUint], random: &mut Random) {
    let pools: Vec<_> = moduli.iter().map(|n| operands(n, ring.bits(), random)).collect();
    let [drawn, largest, all_ones] = [3, 4, 5].map(|index| ring.element(|lane| pools[lane][index].clone()));
    let (many, mixed) = (vec![all_ones.clone(); 4200], [drawn, largest, all_ones]);
    let mut sum = ring.zero();
    ring.sum_of_products(&mut sum, &[[&many, &many], [&[], &[]], [&mixed[..2], &mixed[1..]]]);
    for ((sum, pool), &n) in ring.values(&sum).iter().zip(&pools).zip(moduli) {
        assert_eq!(*sum, (&pool[5] * &pool[5] * 4200u32 + &pool[3] * &pool[5] + &pool[4] * &pool[4]) % n);
    }
}

/// Both ends of every layout up to 4200 bits, and the largest size of each limb width.
fn lane_ring<S: Simd>(simd: S) {
    let mut random = Random::for_test(8);
    let sum_of_ones = |bits: u64, width: u64| bits / width * ((1 << width) - 1) + (1 << (bits % width)) - 1;
    let layout = |bits: u64| Layout::of::<S>(bits, |width| sum_of_ones(bits, width.into()));
    let ends_layout = |bits: u64| bits < 4200 && (layout(bits) != layout(bits + 1) || layout(bits) != layout(bits - 1));
    let ends_width = |bits: u64| layout(bits).map(|it| it.width) != layout(bits + 1).map(|it| it.width);
    for bits in (2..40_000).filter(|&bits| ends_layout(bits) || ends_width(bits)) {
        let [all_ones, sparse, drawn] = moduli(bits, &mut random);
        let shorter = random.odd(bits / 2 + 1);
        let all = [&all_ones, &shorter, &sparse, &drawn, &BigUint::from(3u32), &drawn, &all_ones, &shorter];
        let ring = LaneRing::new(simd, all[..S::LANES].iter().copied().collect()).unwrap();
        check(&ring, &all[..S::LANES], ring.bits(), &mut random);
        if bits < 600 {
            check_sums_of_products(&ring, &all[..S::LANES], &mut random);
        }
        // Both signs, with the shortest and the longest k that the linear reduction takes, or just past that.
        for twos in [bits - 1, bits * 3 / 4, bits / 2 + 40].into_iter().filter(|_| bits > 250) {
            let (largest_k, drawn_k) = ((BigUint::ONE << (bits - twos)) - 1u32, random.odd(bits - twos));
            let (plus, minus) = ((largest_k << twos) + 1u32, (drawn_k << twos) - 1u32);
            let all: Vec<&BigUint> = [&plus, &minus, &all_ones, &sparse].into_iter().cycle().take(S::LANES).collect();
            let ring = LaneRing::new(simd, all.iter().copied().collect()).unwrap();
            check(&ring, &all, ring.bits(), &mut random);
            if bits < 600 {
                check_sums_of_products(&ring, &all, &mut random);
            }
        }
    }
}

fn short_lanes<S: Simd, N: Natural + TryFrom<BigUint>, const VECTORS: usize, const LIMBS: usize>(
    simd: S,
    sizes: RangeInclusive<u64>,
) {
    let mut random = Random::for_test(11);
    for bits in sizes {
        let pool: Vec<BigUint> = [moduli(bits, &mut random), moduli(65, &mut random)].concat();
        let all: Vec<&BigUint> = pool[..5].iter().cycle().take(VECTORS * S::LANES).collect();
        let narrow: Vec<N> = all.iter().map(|&n| n.clone().try_into().ok().unwrap()).collect();
        let ring = ShortLaneRing::<S, N, VECTORS, LIMBS>::new(simd, &narrow.iter().collect::<Vec<_>>());
        check(&ring, &all, ring.bits(), &mut random);

        let bases: Vec<N> = narrow.iter().map(|n| random.below(n)).collect();
        let exponents: Vec<N> = (0..).zip(&narrow).map(|(lane, n)| n.shifted_right(lane * lane * 7 % 140)).collect();
        for (lane, power) in ring.values(&ring.quick_power(&bases, &exponents).unwrap()).iter().enumerate() {
            assert_eq!(power.to_big(), bases[lane].to_big().modpow(&exponents[lane].to_big(), all[lane]));
        }
    }
}

/// With the numbers of vectors that AVX2 and IFMA use.
fn short_lanes_of_both_types<S: Simd, const FOR_TWO_WORDS: usize, const FOR_FOUR_WORDS: usize>(simd: S) {
    short_lanes::<S, u128, FOR_TWO_WORDS, 5>(simd, 65..=128);
    short_lanes::<S, BigUint, FOR_FOUR_WORDS, 9>(simd, 120..=256);
}

#[test]
fn short_moduli_in_scalar_code_and_in_emulated_lanes() {
    let mut random = Random::for_test(12);
    for bits in 65..=128 {
        let all = moduli(bits, &mut random);
        check(
            &WordRing::<u128, 3>::new(all.each_ref().map(|n| n.try_into().unwrap())),
            &all.each_ref(),
            128,
            &mut random,
        );
    }
    short_lanes_of_both_types::<_, TWO_WORD_AVX2_VECTORS, 2>(Emulated::<false>);
    short_lanes_of_both_types::<_, TWO_WORD_IFMA_VECTORS, 1>(Emulated::<true>);
}

/// Karatsuba's kernel takes wider limbs while those of the modulus have a small enough sum. These moduli
/// have the most limbs of all ones that it allows, and then one more.
fn lanes_at_the_limit_of_wider_limbs<S: Simd>(simd: S) {
    let mut random = Random::for_test(15);
    for (width, length, most_ones) in [(29, 36, 26), (29, 40, 22), (28, 160, 94)] {
        for ones in [most_ones, most_ones + 1] {
            let n = (BigUint::ONE << (width * length - 5)) + (BigUint::ONE << (width * ones)) - 1u32;
            let all = vec![&n; S::LANES];
            let ring = LaneRing::new(simd, all.iter().copied().collect()).unwrap();
            assert_eq!(ring.bits() == width * length, ones == most_ones);
            check(&ring, &all, ring.bits(), &mut random);
            if width == 29 {
                check_sums_of_products(&ring, &all, &mut random);
            }
        }
    }
}

#[test]
fn lanes_of_whole_products() {
    lane_ring(Emulated::<false>);
    lanes_at_the_limit_of_wider_limbs(Emulated::<false>);
}

#[test]
fn lanes_of_split_products() {
    lane_ring(Emulated::<true>);
}

#[cfg(target_arch = "x86_64")]
#[test]
fn vector_rings_of_this_cpu() {
    Backend::detect().ifma.into_iter().for_each(ifma_kernel);
    Backend::detect().avx2.into_iter().for_each(folding_kernel);
    Backend::detect().avx2.into_iter().for_each(lane_ring);
    Backend::detect().avx2.into_iter().for_each(lanes_at_the_limit_of_wider_limbs);
    Backend::detect().ifma.into_iter().for_each(lane_ring);
    Backend::detect().avx2.into_iter().for_each(short_lanes_of_both_types::<_, TWO_WORD_AVX2_VECTORS, 2>);
    Backend::detect().ifma.into_iter().for_each(short_lanes_of_both_types::<_, TWO_WORD_IFMA_VECTORS, 1>);
}

#[test]
fn mixed_jobs_come_back_in_order_on_every_backend() {
    let mut random = Random::for_test(9);
    for base_two in [true, false] {
        let sizes = [65, 128, 129, 250, 384, 385, 700, 1100, 2050];
        let moduli: Vec<BigUint> = (0..85).map(|index| random.odd(sizes[index as usize % 9] + index % 7)).collect();
        let mut jobs = Vec::new();
        for (index, modulus) in moduli.iter().enumerate() {
            let base = if base_two { 2u32.into() } else { random.below(modulus) };
            jobs.push(Power { base, exponent: random.below(modulus) >> (index % 5 * 30), modulus });
        }
        let expected: Vec<BigUint> = jobs.iter().map(|job| job.base.modpow(&job.exponent, job.modulus)).collect();
        for backend in Backend::all() {
            assert!(dispatch::run_with_backend(backend, &jobs, &Control::default()).unwrap() == expected);
        }
    }
}
