use super::check::{check_equation, check_with};
use super::file;
use super::points::PointFile;
use super::prover::{depth_for, digest_of};
use super::statement::{Challenges, Scheme, Statement};
use super::*;
use crate::candidate::{Candidate, Form, PowerForm};
use crate::proof::certificate::Fault;
use crate::runtime::control::Control;
use crate::verdict::{Finding, ResidueType, Verdict};
use num_bigint::BigUint;
use std::fs;

const FERMAT: Kind = Kind::Prp(ResidueType::Fermat);

fn number(k: u64, base: u64, n: u64, c: i64, divisor: u64) -> Candidate {
    let power = BigUint::from(base).pow(n as u32) * k;
    let whole = if c < 0 { power - c.unsigned_abs() } else { power + c.unsigned_abs() };
    Candidate::new(whole / divisor).with_form(Form::Power(PowerForm { k, base, n, c, divisor: divisor.into() }))
}

fn statement(number: Candidate, base: u32, kind: Kind, depth: u32) -> Statement {
    let test = PowerTest::new(number, base.into(), kind);
    Statement::new(test.clone(), Scheme::for_test(&test), depth)
}

/// A prover on `num-bigint`, with plain weights. It multiplies its result, and then each middle, by an error.
fn forged(statement: &Statement, errors: &[BigUint]) -> Proof {
    let (modulus, error) =
        (statement.modulus.value(), |place: usize| errors.get(place).unwrap_or(&BigUint::ONE).clone());
    let power = |left: u64| statement.test.base.modpow(&(&statement.exponent >> left), modulus);
    let result = power(0) * error(0) % modulus;
    let mut hashes = Challenges::new(statement, &file::header(statement), &result);
    let (mut weights, mut middles) = (vec![BigUint::ONE], Vec::new());
    for level in 1..=statement.depth {
        let point = |place: usize| power(statement.bits_left((2 * place + 1) << (statement.depth - level)));
        let powers = weights.iter().enumerate().map(|(place, weight)| point(place).modpow(weight, modulus));
        let middle = powers.fold(error(level as usize), |product, power| product * power % modulus);
        let challenge = hashes.after(&middle);
        weights = weights.iter().flat_map(|weight| [weight * challenge, weight.clone()]).collect();
        middles.push(middle);
    }
    Proof { statement: statement.clone(), result, middles }
}

/// As for a test that is too long to repeat.
fn verdict(proof: &Proof) -> Result<Verdict, String> {
    verdict_of(check_with(proof, false, &Control::default()))
}

fn verdict_of(checked: Result<Finding, Fault>) -> Result<Verdict, String> {
    checked.map(|finding| finding.verdict()).map_err(|fault| match fault {
        Fault::Unproved { condition, .. } => condition,
        _ => unreachable!(),
    })
}

#[test]
fn the_prover_agrees_with_plain_powers_for_each_kind_of_test() {
    use ResidueType::*;
    let cases = [
        (number(1, 2, 2203, -1, 1), 3, FERMAT, true),
        (number(1, 2, 2207, -1, 1), 11, Kind::Prp(FermatVariant), false),
        (number(1, 2, 2203, -1, 1), 5, Kind::Prp(EulerVariant), true),
        (number(1, 2, 2063, -1, 4127), 3, Kind::Prp(Cofactor), false),
        (number(1, 2, 2617, 1, 3), 3, Kind::Prp(Cofactor), true),
        (number(3, 2, 2208, 1, 1), 11, Kind::Proth, true),
        (number(1, 2, 2048, 1, 1), 3, Kind::Pepin, false),
        (number(1, 2, 2048, 981, 1), 13, Kind::Prp(FermatVariant), true),
        (number(1, 2, 2048, 981, 1), 13, Kind::Prp(Euler), true),
        (number(1, 10, 700, 9, 1), 1000, FERMAT, false),
    ];
    for (number, base, kind, passes) in cases {
        let (folder, statement) = (tempfile::tempdir().unwrap(), statement(number, base, kind, 2));
        let (test, control) = (&statement.test, Control::default().with_warnings(|warning| panic!("{warning}")));
        let power = power_with_proof(test, folder.path(), &control).unwrap();
        assert_eq!(power, test.base.modpow(&test.exponent(), &statement.modulus));
        let files: Vec<_> = fs::read_dir(&folder).unwrap().map(|it| fs::read(it.unwrap().path()).unwrap()).collect();
        let expected = forged(&statement, &[]);
        assert!(files == [file::to_bytes(&expected)], "{kind:?}");
        assert_eq!(
            verdict(&expected),
            Ok(if passes { Verdict::ProbablePrime } else { Verdict::Composite }),
            "{kind:?}"
        );
        assert_eq!(verdict_of(check(&expected, &control)), verdict(&expected));
    }
}

#[test]
fn a_changed_byte_anywhere_is_refused() {
    for number in [number(1, 2, 137, -1, 1), number(1, 2, 131, -1, 263), number(5, 3, 90, 2, 1)] {
        let bytes = file::to_bytes(&forged(&statement(number.clone(), 11, Kind::Prp(ResidueType::Cofactor), 3), &[]));
        let evaluate = |text: &str, _| Some(number.clone()).filter(|it| number_text(it) == text).ok_or(String::new());
        let holds = |bytes: &[u8]| read(&mut &bytes[..], &evaluate).is_ok_and(|proof| verdict(&proof).is_ok());
        assert!(holds(&bytes));
        for (place, bit) in (0..bytes.len()).flat_map(|place| (0..8).map(move |bit| (place, bit))) {
            let mut changed = bytes.clone();
            changed[place] ^= 1 << bit;
            assert!(!holds(&changed), "{place} {bit}");
        }
        assert!((0..bytes.len()).all(|length| !holds(&bytes[..length])) && !holds(&[&bytes[..], &[0]].concat()));
    }
}

#[test]
fn a_middle_that_is_no_unit_is_refused() {
    let (first, second) = (number(1, 2, 89, -1, 1), number(1, 2, 107, -1, 1));
    let product = statement(Candidate::new(first.value() * second.value()), 3, FERMAT, 2);
    for statement in [&product, &statement(number(1, 2, 137, -1, 1), 3, FERMAT, 2)] {
        let proof = forged(statement, &[4u32.into(), BigUint::ZERO]);
        assert!(verdict(&proof).unwrap_err().contains("residues is 0"));
    }
    let proof = forged(&product, &[4u32.into(), first.value().clone(), second.value().clone()]);
    assert!(verdict(&proof).unwrap_err().contains("coprime"));
    // This one is a unit modulo the cofactor, and would free the residue modulo the known factor.
    let cofactor = statement(number(1, 2, 131, -1, 263), 3, Kind::Prp(ResidueType::Cofactor), 2);
    let idempotent = BigUint::from(263u32).modpow(&(cofactor.test.number.value() - 1u32), &cofactor.modulus);
    assert!(verdict(&forged(&cofactor, &[BigUint::ONE, idempotent])).unwrap_err().contains("coprime"));
}

#[test]
fn a_prime_cannot_be_passed_off_as_composite_by_a_root_of_unity() {
    let cases = [
        (number(1, 2, 521, -1, 1), FERMAT, 2u32),
        (number(1, 2, 521, -1, 1), FERMAT, 3),
        (number(1, 2, 521, -1, 1), FERMAT, 5),
        (number(3, 2, 201, 1, 1), Kind::Proth, 3),
        (number(1, 10, 100, 267, 1), FERMAT, 3),
        (number(1, 2, 167, 1, 3), Kind::Prp(ResidueType::Cofactor), 167),
    ];
    for (number, kind, order) in cases {
        let modulus = statement(number.clone(), 5, kind, 4).modulus;
        let exponent = (number.value() - 1u32) / order;
        let roots = (5u32..200).step_by(3).map(|base| BigUint::from(base).modpow(&exponent, &modulus));
        let root = { roots }.find(|root| *root != BigUint::ONE && root.modpow(&order.into(), &modulus) == BigUint::ONE);
        let (statement, root) = (statement(number, if kind == Kind::Proth { 11 } else { 5 }, kind, 4), root.unwrap());
        let proof = forged_with_root(&statement, &root);
        assert!(verdict(&proof).unwrap_err().contains("root of unity"), "{kind:?} {order}");
    }
}

/// The forger multiplies his result by the root, and tries errors in the middles until a challenge cancels it.
fn forged_with_root(statement: &Statement, root: &BigUint) -> Proof {
    let error = |exponent: u32| root.modpow(&exponent.into(), &statement.modulus);
    let mut attempts = (0..10_000).map(|it| forged(statement, &[1, it % 31, it / 31 % 31, it / 961].map(error)));
    attempts.find(|proof| check_equation(proof, &Control::default()).is_ok()).unwrap()
}

/// 2 has the order 137 modulo this composite, which no search of N - 1 can rule out for the residue.
#[test]
fn a_quick_test_is_repeated_so_that_no_false_residue_passes() {
    let proof = forged_with_root(&statement(number(1, 2, 137, -1, 1), 3, FERMAT, 3), &2u32.into());
    assert_eq!(verdict(&proof), Ok(Verdict::Composite));
    assert!(verdict_of(check(&proof, &Control::default())).unwrap_err().contains("repeating the test"));
}

#[test]
fn a_result_cannot_be_changed_modulo_the_known_factor_alone() {
    let cofactor = Kind::Prp(ResidueType::Cofactor);
    // Both sides of the equation are 0 modulo 3, whatever multiple of the number is added to the result.
    let wagstaff = statement(number(1, 2, 163, 1, 3), 3, cofactor, 1);
    let mut proof = forged(&wagstaff, &[]);
    assert_eq!(verdict(&proof), Ok(Verdict::Composite));
    proof.result = (&proof.result + wagstaff.test.number.value()) % wagstaff.modulus.value();
    assert!(verdict(&proof).unwrap_err().contains("known factors"));

    // Each root is 1 modulo the rest of the form. In the second case, the cofactor has a further 7.
    for (number, known, root_of_known) in
        [(number(1, 2, 131, -1, 263), 263u32, 2u32), (number(1, 2, 147, 195, 7), 49, 8)]
    {
        let statement = statement(number, 3, cofactor, 3);
        let rest = statement.modulus.value() / known;
        let root = (0..known).map(|multiple| &rest * multiple + 1u32).find(|root| root % known == root_of_known.into());
        assert!(verdict(&forged_with_root(&statement, &root.unwrap())).unwrap_err().contains("known factors"));
    }
}

#[test]
fn the_sign_of_a_result_cannot_be_changed_by_signs_alone() {
    for number in [number(1, 2, 137, -1, 1), number(5, 3, 90, 2, 1), number(5, 2, 200, 1, 1)] {
        let (minus_one, statement) = (number.value() - 1u32, statement(number, 13, FERMAT, 4));
        assert_eq!(verdict(&forged(&statement, &[])), Ok(Verdict::Composite));
        for signs in 0..16 {
            let errors = [1, signs, signs >> 1, signs >> 2, signs >> 3].map(|sign| minus_one.pow(sign & 1));
            assert!(verdict(&forged(&statement, &errors)).is_err());
        }
    }
}

#[test]
fn low_orders_cover_the_exponent_and_the_written_factors() {
    let (large_prime, control) = (1_000_000_007, &Control::default());
    for (number, order) in
        [(number(1, 2, 2203, -1, 1), 2203u64), (number(large_prime, 3, 500, 1, 1), large_prime * 3u64.pow(20))]
    {
        assert_eq!(low_order::multiple_of_low_orders(&number, 2, control).unwrap() % order, BigUint::ZERO);
    }
}

/// The order of 2 modulo the prime 3,775,501 is 500, so that prime divides 2^p - 2 if 500 divides p - 1.
#[test]
fn low_orders_go_further_for_a_long_number_with_a_form() {
    let (prime, p) = (3_775_501u64, 560 * 500 + 1);
    let multiple = low_order::multiple_of_low_orders(&number(1, 2, p, -1, 1), 5, &Control::default()).unwrap();
    assert!(prime > 4 * p && multiple % prime == BigUint::ZERO);
}

#[test]
fn the_depth_suits_the_size_and_the_disk() {
    let depths = [2699, 104_999, 105_000, 420_000, 136_279_841].map(|bits| depth_for(bits, u64::MAX).unwrap());
    assert_eq!(depths, [2, 4, 5, 6, 10]);
    assert_eq!([1 << 30, 1 << 20].map(|free| depth_for(136_279_841, free)), [Some(4), None]);
}

#[test]
fn the_points_of_version_1_are_read_and_a_damaged_one_is_not() {
    let (folder, statement) = (tempfile::tempdir().unwrap(), statement(number(1, 2, 2203, -1, 1), 3, FERMAT, 2));
    let path = folder.path().join("points");
    let mut bytes = fs::read("tests/samples/power-proofs/points-1").unwrap();
    bytes[400] ^= 1;
    fs::write(&path, bytes).unwrap();
    let mut points = PointFile::open(&path, digest_of(&Statement { depth: 0, ..statement.clone() })).unwrap();
    let power =
        |point| statement.test.base.modpow(&(&statement.exponent >> statement.bits_left(point)), &statement.modulus);
    assert_eq!(points.depth(), Some(2));
    assert_eq!([1, 2, 3].map(|point| points.read(&statement, point)), [Some(power(1)), None, Some(power(3))]);
    let expected = forged(&statement, &[]);
    assert_eq!(middles::middles(&statement, &expected.result, &mut points, &Control::default()), Ok(expected.middles));
}
