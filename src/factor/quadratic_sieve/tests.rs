use super::factor_base::{FactorBase, square_root_mod};
use super::relations::Relation;
use super::three_words::ThreeWords;
use super::{Run, factor, gauss, lanczos, saved_relations};
use crate::arith::integer::random::Random;
use crate::arith::integer::small_primes;
use crate::candidate::Candidate;
use crate::factor::{PrimePowers, Schedule, product_of};
use crate::methods::{are_prime, factoring};
use crate::runtime::control::Control;
use crate::runtime::loop_checkpoint::LoopCheckpoint;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::runtime::parallel;
use crate::tuning::{SieveParameters, sieve_parameters};
use num_bigint::BigUint;
use std::sync::Arc;

fn prime(bits: u64, random: &mut Random) -> BigUint {
    std::iter::repeat_with(|| random.odd(bits)).find(|n| crate::test(n).passed()).unwrap()
}

fn semiprime(bits: u64, random: &mut Random) -> BigUint {
    prime(bits / 2, random) * prime(bits - bits / 2 + 1, random)
}

#[track_caller]
fn assert_divides(divisor: Option<BigUint>, n: &BigUint) {
    assert!(divisor.is_some_and(|divisor| divisor.bits() > 1 && divisor < *n && (n % divisor).bits() == 0), "{n}");
}

#[test]
fn every_few_digits_any_product_is_split() {
    let random = &mut Random::for_test(50);
    for bits in (66..=150).step_by(7) {
        let (half, third) = (bits / 2 + 1, bits / 3 + 1);
        let shapes = [
            &[(half, 1), (half, 1)][..],
            &[(third, 1), (third, 1), (third, 1)],
            &[(third, 2), (third, 1)],
            &[(bits / 5 + 1, 2), (bits / 5 + 1, 3)],
            &[(half / 2 + 1, 2), (half / 2 + 1, 2)],
            // A prime within the factor base, and one that is near the large primes.
            &[(7, 1), (half, 1), (half, 1)],
            &[(13, 1), (bits - 12, 1)],
        ];
        for shape in shapes {
            let powers: PrimePowers = shape.iter().map(|&(bits, exponent)| (prime(bits, random), exponent)).collect();
            for schedule in [Schedule::QuadraticSieve, Schedule::Auto] {
                let (found, outcome) =
                    factoring::of(&Candidate::new(product_of(&powers)), schedule, f64::INFINITY, &Control::default());
                assert_eq!((outcome, &found.powers), (Ok(()), &powers));
            }
        }
    }
}

/// The shortest numbers have the fewest polynomials.
#[test]
fn numbers_just_above_a_word_are_split() {
    let random = &mut Random::for_test(51);
    for n in (0..600).map(|index| semiprime(65 + index % 8, random)) {
        assert_divides(factor(&n, are_prime, &Control::default()).ok(), &n);
    }
}

/// These parameters give a short number the large primes in vectors, the cycles and the matrix of a long one.
#[test]
fn two_large_primes_and_block_lanczos_find_a_factor() {
    let (n, control) = (&semiprime(150, &mut Random::for_test(52)), &Control::default());
    for (primes, cofactor_power) in [(600, 1.9), (3600, 1.0)] {
        let parameters = SieveParameters { primes, interval: 4096, cofactor_power, ..sieve_parameters(150) };
        let base = &FactorBase::new(n, primes).unwrap();
        let mut run = Run::new(n, base, &parameters, are_prime, control);
        run.collect(base.size() + 40).unwrap();
        assert!(run.relations.all.iter().all(|relation| saved_relations::is_true(relation, base)));
        assert_eq!(run.relations.all.iter().any(|relation| relation.large_primes[0] > 1), cofactor_power > 1.0);
        assert_eq!(run.relations.cycles().len(), run.relations.cycle_count);
        assert_divides(run.try_dependencies().unwrap(), n);
    }
}

/// Near 100 digits the values fill their three words.
#[test]
fn the_longest_numbers_give_true_relations() {
    let (n, control) = (&semiprime(332, &mut Random::for_test(53)), &Control::default());
    let parameters = sieve_parameters(n.bits());
    let base = &FactorBase::new(n, parameters.primes).unwrap();
    let mut run = Run::new(n, base, &parameters, are_prime, control);
    run.add_next_family().unwrap();
    let relations = &run.relations.all;
    assert!(!relations.is_empty() && relations.iter().all(|relation| saved_relations::is_true(relation, base)));
}

/// The matrix is solved after each family, so it often has only a dependency or two.
#[test]
fn a_run_goes_on_if_all_its_dependencies_are_trivial() {
    let (random, control) = (&mut Random::for_test(54), &Control::default());
    let mut trivial = 0;
    for n in (0..30).map(|_| semiprime(100, random)) {
        let (parameters, base) = (sieve_parameters(100), &FactorBase::new(&n, 64).unwrap());
        let mut run = Run::new(&n, base, &parameters, are_prime, control);
        let divisor = loop {
            run.collect(run.relations.cycle_count + 1).unwrap();
            match run.try_dependencies().unwrap() {
                None => {
                    trivial +=
                        u32::from(run.dependencies(&run.relations.cycles()).unwrap().iter().any(|&word| word != 0))
                }
                found => break found,
            }
        };
        assert_divides(divisor, &n);
    }
    assert!(trivial > 3, "{trivial}");
}

#[test]
fn the_relations_do_not_depend_on_the_threads() {
    let (n, control) = (&semiprime(130, &mut Random::for_test(55)), &Control::default());
    let (parameters, base) = (sieve_parameters(130), &FactorBase::new(n, 500).unwrap());
    let [alone, shared] = [1, 3].map(|threads| {
        parallel::set_threads(Some(threads));
        let mut run = Run::new(n, base, &parameters, are_prime, control);
        run.collect(base.size()).unwrap();
        run.relations.all
    });
    assert!(alone == shared);
}

#[test]
fn saved_relations_resume_and_damaged_ones_are_left_out() {
    let (random, folder) = (&mut Random::for_test(56), tempfile::tempdir().unwrap());
    let (n, parameters) = (&semiprime(110, random), sieve_parameters(110));
    let base = &FactorBase::new(n, parameters.primes).unwrap();
    let checkpoints = NumberCheckpoints::open(&folder.path().join("out"), false).unwrap();
    let control =
        &Control::default().with_checkpoints(Some(Arc::new(checkpoints.with_interval(Some(Default::default())))));
    let mut run = Run::new(n, base, &parameters, are_prime, control);
    run.collect(base.size() / 2).unwrap();
    let saved: &[Relation] = &run.relations.all;
    let resumed = Run::new(n, base, &parameters, are_prime, control);
    let roots = |relations: &[Relation]| relations.iter().map(|relation| relation.root).collect::<Vec<_>>();
    assert!(roots(&resumed.relations.all) == roots(saved) && resumed.families_added == run.families_added);

    let encoded = saved_relations::encode(saved, base);
    for round in 0..40 {
        let damaged = match round % 4 {
            0 => &encoded >> (8 * random.below(&(encoded.bits() / 8))),
            1 => random.odd(encoded.bits()),
            _ => (0..round).fold(encoded.clone(), |value, _| value ^ BigUint::ONE << random.below(&encoded.bits())),
        };
        let mut checkpoint =
            LoopCheckpoint::new(control, saved_relations::LOOP_NAME, &[vec![base.multiple.clone()]]).unwrap();
        checkpoint.save(&[u64::MAX >> round], || Ok(vec![vec![damaged]])).unwrap();
        let kept = Run::new(n, base, &parameters, are_prime, control).relations.all;
        assert!(kept.len() < saved.len() && roots(&kept).iter().all(|root| roots(saved).contains(root)));
        assert_divides(factor(n, are_prime, control).ok(), n);
    }
}

#[test]
fn the_sample_of_the_first_format_opens_whole() {
    let n = &((BigUint::from(10u32).pow(24) + 7u32) * (BigUint::from(10u32).pow(24) * 3u32 + 7u32));
    let checkpoints = NumberCheckpoints::open("tests/samples/sieve-relations-1".as_ref(), true).unwrap();
    let control = &Control::default().with_checkpoints(Some(Arc::new(checkpoints)));
    let parameters = sieve_parameters(n.bits());
    let base = &FactorBase::new(n, parameters.primes).unwrap();
    assert_eq!(Run::new(n, base, &parameters, are_prime, control).relations.all.len(), 219);
}

#[test]
fn both_solvers_give_vectors_of_the_null_space() {
    let random = &mut Random::for_test(57);
    for row_count in [300u64, 1000, 2600] {
        // As in a sieve, the first rows are the densest.
        let mut column = || {
            let mut rows: Vec<u32> =
                (0..20).map(|_| (random.below(&row_count) * random.below(&row_count) / row_count) as u32).collect();
            rows.sort_unstable();
            rows.dedup();
            rows
        };
        let columns: Vec<Vec<u32>> = (0..row_count + 40).map(|_| column()).collect();
        let dense =
            gauss::null_space(columns.iter().map(|rows| rows.iter().map(|&row| row as usize)), row_count as usize);
        for membership in [dense, lanczos::null_space(&columns, row_count as usize, &Control::default()).unwrap()] {
            let mut sums = vec![0; row_count as usize];
            columns
                .iter()
                .zip(&membership)
                .for_each(|(rows, word)| rows.iter().for_each(|&row| sums[row as usize] ^= word));
            let found = membership.iter().fold(0, |all, word| all | word).count_ones();
            assert!(sums.iter().all(|&sum| sum == 0) && found >= 20, "{row_count} {found}");
        }
    }
}

#[test]
fn three_words_agree_with_num_bigint() {
    let (random, range) = (&mut Random::for_test(58), &(BigUint::ONE << 192u32));
    let mut values: Vec<BigUint> = (1..=192).step_by(13).map(|bits| random.odd(bits)).collect();
    values.extend([64u32, 128, 192].map(|bits| (BigUint::ONE << bits) - 1u32));
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let (x, y) = (ThreeWords::from(a), ThreeWords::from(b));
        let found = [x + y, x - y, x * y, x * x.inverse(), x.shifted_right(63)].map(ThreeWords::to_big);
        assert_eq!(found, [a + b, a + range - b, a * b, BigUint::ONE, a >> 63].map(|value| value % range));
        let divisor = y.0[0] >> 40 | 1;
        let quotient = |value: &BigUint| {
            ThreeWords::from(value).exact_quotient(divisor, ThreeWords::from(divisor as i64).inverse().0[0])
        };
        assert_eq!(quotient(&(a - a % divisor)).map(ThreeWords::to_big), Some(a / divisor));
        assert_eq!((quotient(a).is_some(), u64::from(x.bits())), ((a % divisor).bits() == 0, a.bits()));
    }
}

#[test]
fn exactly_the_squares_have_a_root() {
    for prime in small_primes::between(3, 300).chain([7681, 65_537]) {
        let roots = (0..prime).filter_map(|value| Some((value, square_root_mod(value, prime)?)));
        assert_eq!(roots.filter(|&(value, root)| root * root % prime == value).count() as u64, prime.div_ceil(2));
    }
}
