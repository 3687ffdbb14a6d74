//! Each method on its own against a sieve, and the evidence that it gives.

use super::Bases;
use super::aks::Variant;
use super::plan::Plan;
use crate::arith::integer::natural::Natural;
use crate::arith::integer::random::{Key, Random};
use crate::arith::integer::small_primes;
use crate::candidate::Candidate;
use crate::runtime::control::{Control, Meter};
use crate::runtime::event::Event;
use crate::runtime::number_checkpoint::NumberCheckpoints;
use crate::verdict::{Evidence, Finding, Method, Stop, Verdict};
use num_bigint::BigUint;
use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

fn with_bases(method: Method, bases: Bases) -> Plan {
    Plan { bases, ..Plan::of(method) }
}

fn random(count: u64) -> Bases {
    Bases::Random { count, key: Key::from_seed(1) }
}

fn decide(plan: &Plan, numbers: &[u64]) -> Vec<Finding> {
    plan.decide(&numbers.iter().collect::<Vec<_>>(), &Control::default())
}

fn is_strong_witness(base: &BigUint, n: &BigUint) -> bool {
    let (s, minus_one) = (n.twos_in_predecessor(), n - 1u32);
    base.modpow(&(n >> s), n) != BigUint::ONE && (0..s).all(|r| base.modpow(&(n >> s << r), n) != minus_one)
}

/// The composites below `limit` that pass. Primes must pass, and evidence must hold.
fn passing_composites(plan: &Plan, limit: u64) -> Vec<u64> {
    let primes: HashSet<u64> = small_primes::between(0, limit).collect();
    let numbers: Vec<u64> = (0..limit).collect();
    let mut passing_composites = Vec::new();
    for (&n, finding) in numbers.iter().zip(decide(plan, &numbers)) {
        match (&finding.evidence, finding.verdict()) {
            (Evidence::Factor(factor), _) => {
                assert!(factor.bits() > 1 && *factor < n.into() && n % factor == BigUint::ZERO)
            }
            (Evidence::Witness(base), _) => assert!(is_strong_witness(base, &n.into()), "{n}: {finding:?}"),
            (_, Verdict::Composite) => assert!(!primes.contains(&n), "{n}: {finding:?}"),
            (_, Verdict::Prime) => assert!(primes.contains(&n), "{n}: {finding:?}"),
            (_, Verdict::ProbablePrime) => passing_composites.extend((!primes.contains(&n)).then_some(n)),
            (_, verdict) => assert!(n < 2 && verdict == Verdict::NotPrime, "{n}: {finding:?}"),
        }
    }
    passing_composites
}

#[test]
fn exact_methods_agree_with_a_sieve() {
    for method in [Method::Auto, Method::Trial, Method::Sieve, Method::BailliePsw] {
        assert_eq!(passing_composites(&Plan::of(method), 300_000), [0u64; 0], "{method:?}");
    }
    assert_eq!(passing_composites(&Plan::of(Method::Miller), 20_000), [0u64; 0]);
    for (aks_variant, limit) in [(Variant::Bernstein, 5000), (Variant::Published, 200), (Variant::Preprint, 3000)] {
        assert_eq!(passing_composites(&Plan { aks_variant, ..Plan::of(Method::Aks) }, limit), [0u64; 0]);
    }
}

/// Small numbers are settled while the parameters are chosen, so a sweep of them tries no polynomial.
/// The first preprint would take hours on its least such number.
#[test]
fn aks_agrees_with_a_sieve_where_it_needs_polynomials() {
    for (aks_variant, first, count) in [(Variant::Bernstein, 1u64 << 30, 600), (Variant::Published, 1000, 20)] {
        for n in first..first + count {
            let congruences = Arc::new(AtomicU64::new(0));
            let counter = congruences.clone();
            let control = Control::default().with_observer(move |event| {
                counter.fetch_add(matches!(event, Event::AksCongruence { .. }).into(), Relaxed);
            });
            let finding = Plan { aks_variant, ..Plan::of(Method::Aks) }.decide(&[&n], &control).remove(0);
            let is_prime = (2..=n.isqrt()).all(|divisor| n % divisor != 0);
            assert_eq!(finding.verdict(), if is_prime { Verdict::Prime } else { Verdict::Composite }, "{n}");
            assert!(!is_prime || congruences.load(Relaxed) > 0, "{aks_variant:?} {n}");
        }
    }
}

#[test]
fn all_bases_decide() {
    for method in [Method::Gcd, Method::Fermat, Method::SolovayStrassen, Method::MillerRabin] {
        let plan = with_bases(method, Bases::All);
        assert_eq!(passing_composites(&plan, 2000), [0u64; 0]);
        assert_eq!(decide(&plan, &[1999])[0].verdict(), Verdict::Prime);
    }
}

#[test]
fn random_bases_keep_within_their_error() {
    for method in [Method::SolovayStrassen, Method::MillerRabin] {
        assert_eq!(passing_composites(&with_bases(method, random(30)), 20_000), [0u64; 0]);
    }
    let carmichael = [561, 1105, 1729, 2465, 2821, 6601, 8911, 10585, 15841];
    assert!(passing_composites(&with_bases(Method::Fermat, random(30)), 20_000).iter().all(|n| carmichael.contains(n)));
    assert!(passing_composites(&with_bases(Method::Gcd, random(100)), 2000).iter().all(|n| n % 3 != 0 && n % 5 != 0));

    // Of the 1888 bases from 2 to n - 2, 448 are strong liars for 1891: close to the worst case.
    let lies = |seed: &u64| {
        let plan = with_bases(Method::MillerRabin, Bases::Random { count: 1, key: Key::from_seed(*seed) });
        decide(&plan, &[1891])[0].verdict().passed()
    };
    assert!((2200..2500).contains(&(0..10_000).filter(lies).count()));
}

#[test]
fn words_and_big_integers_get_the_same_findings() {
    let mut draws = Random::for_test(10);
    let words: Vec<u64> =
        (0..3000).map(|index| draws.odd(index % 62 + 3).to_word().unwrap()).chain(u64::MAX - 99..=u64::MAX).collect();
    let big: Vec<BigUint> = words.iter().map(|&n| n.into()).collect();
    for method in
        [Method::Gcd, Method::Fermat, Method::SolovayStrassen, Method::MillerRabin, Method::Lucas, Method::BailliePsw]
    {
        let plan = with_bases(method, random(3));
        assert_eq!(plan.decide(&big.iter().collect::<Vec<_>>(), &Control::default()), decide(&plan, &words));
    }
}

#[test]
fn a_batch_gives_what_its_numbers_give_alone() {
    let mut draws = Random::for_test(11);
    let known =
        [(89, 1u32), (127, 1), (128, 159), (192, 237), (255, 19), (256, 189), (512, 569), (521, 1), (1024, 105)];
    let primes = known.map(|(bits, less)| (BigUint::ONE << bits) - less);
    let numbers: Vec<BigUint> =
        (0..8).flat_map(|_| primes.clone()).chain((0..200).map(|index| draws.odd(65 + index * 3))).collect();
    for method in [Method::Auto, Method::SolovayStrassen, Method::MillerRabin, Method::Lucas] {
        let (plan, control) = (with_bases(method, random(3)), Control::default());
        let together = plan.decide(&numbers.iter().collect::<Vec<_>>(), &control);
        assert!(together[..8 * primes.len()].iter().all(|finding| finding.verdict().passed()));
        for (n, finding) in numbers.iter().zip(together) {
            assert_eq!(plan.decide(&[n], &control), [finding]);
        }
    }
}

#[test]
fn a_word_gets_the_same_finding_in_a_big_integer() {
    let words: Vec<u64> =
        (0..3000).chain(66_000..70_000).chain([219_781, 1619 * 1619, 1621 * 1621, u64::MAX]).collect();
    let numbers: Vec<BigUint> = words.iter().map(|&n| n.into()).collect();
    for method in [Method::Auto, Method::BailliePsw, Method::Lucas, Method::Trial] {
        let (plan, control) = (Plan::of(method), Control::default());
        assert_eq!(plan.decide(&numbers.iter().collect::<Vec<_>>(), &control), decide(&plan, &words), "{method:?}");
    }
}

#[test]
fn running_out_of_time_is_undecided() {
    let prime = (BigUint::ONE << 1024) - 105u32;
    let expired = Control::new(Some(Duration::ZERO), None);
    for method in
        [Method::Auto, Method::Trial, Method::Gcd, Method::MillerRabin, Method::Miller, Method::Lucas, Method::Aks]
    {
        assert_eq!(
            with_bases(method, random(3)).decide(&[&prime], &expired)[0].evidence,
            Evidence::Stopped(Stop::TimedOut)
        );
    }
}

/// One for each kind of loop that saves its state.
fn long_tests() -> [(Plan, BigUint); 6] {
    let (mersenne, proth): (BigUint, BigUint) = ((BigUint::ONE << 9689) - 1u32, (BigUint::from(15u32) << 7002) + 1u32);
    let strong = |base: u32| with_bases(Method::MillerRabin, Bases::Given(vec![base.into()]));
    let named = |method, n: &BigUint| (Plan::of(method), n.clone());
    [
        named(Method::LucasLehmer, &mersenne),
        named(Method::Proth, &proth),
        named(Method::Lucas, &mersenne),
        named(Method::Lucas, &proth),
        (strong(2), mersenne.clone()),
        (strong(3), proth),
    ]
}

/// The sample was left by the release that introduced version 1.
#[test]
fn a_number_checkpoint_of_version_1_resumes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy("tests/samples/number-checkpoint-1.progress", folder.path().join("out.progress")).unwrap();
    let checkpoints = Arc::new(NumberCheckpoints::open(&folder.path().join("out"), true).unwrap());
    for (plan, n) in long_tests() {
        let meter = Arc::<Meter>::default();
        let resumed =
            plan.decide(&[&n], &Control::new(None, Some(meter.clone())).with_checkpoints(Some(checkpoints.clone())));
        assert_eq!(resumed, plan.decide(&[&n], &Control::default()));
        assert!(meter.read().unwrap().share_skipped > 0.9, "{:?}", plan.method);
    }
}

/// One for each kind of loop. From this size, the loops are checked.
fn checked_tests() -> [(Plan, BigUint); 9] {
    let n = |k: u32, base: u32, n: u32, c: i32| (num_bigint::BigInt::from(base).pow(n) * k + c).into_parts().1;
    let strong = |base: u32| with_bases(Method::MillerRabin, Bases::Given(vec![base.into()]));
    [
        (Plan::of(Method::LucasLehmer), n(1, 2, 44497, -1)),
        (Plan::of(Method::Proth), n(3, 2, 42294, 1)),
        (Plan::of(Method::Prp), n(1, 3, 10400, 2)),
        (strong(1009), n(1, 3, 10400, 2)),
        (strong(3), n(3, 2, 20909, 1)),
        (Plan::of(Method::Lucas), n(1, 3, 10400, 2)),
        (Plan::of(Method::Lucas), n(1, 2, 19937, -1)),
        (Plan::of(Method::NPlusOne), n(2, 3, 12312, -1)),
        (Plan::of(Method::NPlusOne), n(3, 2, 18123, -1)),
    ]
}

fn assert_carries_on(sample: &str, tests: &[(Plan, BigUint)]) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(format!("tests/samples/{sample}.progress"), folder.path().join("out.progress")).unwrap();
    let checkpoints = Arc::new(NumberCheckpoints::open(&folder.path().join("out"), true).unwrap());
    for (plan, n) in tests {
        let meter = Arc::<Meter>::default();
        let control = Control::new(None, Some(meter.clone())).with_warnings(|warning| panic!("{warning}"));
        let resumed = plan.decide(&[n], &control.with_checkpoints(Some(checkpoints.clone())));
        assert_eq!(resumed, plan.decide(&[n], &Control::default()));
        assert!(meter.read().unwrap().share_skipped > 0.3, "{:?} {}", plan.method, n.bits());
    }
}

/// The last release that wrote version 1 was stopped about half way through each test.
#[test]
fn every_kind_of_loop_carries_on_from_its_middle_in_version_1() {
    assert_carries_on("number-checkpoint-1-midway", &checked_tests());
}

#[test]
fn a_number_checkpoint_of_version_2_resumes() {
    assert_carries_on("number-checkpoint-2", &checked_tests()[2..3]);
}

/// Together they share the lanes of transforms. The second list is large enough for the error checks.
#[test]
fn findings_do_not_depend_on_the_other_numbers() {
    let of_form = |(k, n, c): (u32, u32, i32)| Candidate::new(((num_bigint::BigInt::from(k) << n) + c).into_parts().1);
    let near = |k: u32, n: u32, c: i32| (0..8).map(move |step| (k + step / 4 * 2, n + step % 4 * 3, c));
    // The first of each run is prime.
    let short: Vec<Candidate> = near(3, 7559, -1).chain(near(5, 5947, 1)).map(of_form).collect();
    let checked: Vec<Candidate> = near(3, 18_123, -1).chain(near(3, 20_909, 1)).map(of_form).collect();
    let with_base = |method| Plan { bases: Bases::Given(vec![11u32.into()]), ..Plan::of(method) };
    let plans = [
        Plan { is_sieved: true, ..Plan::of(Method::Auto) },
        Plan::of(Method::Prp),
        with_base(Method::MillerRabin),
        Plan::of(Method::Lucas),
    ];
    for (plan, numbers) in plans.iter().map(|plan| (plan, &short)).chain([(&plans[0], &checked)]) {
        let decide =
            |numbers: &[Candidate]| plan.decide_candidates(&numbers.iter().collect::<Vec<_>>(), &Control::default());
        let together = decide(numbers);
        assert_eq!(together, numbers.chunks(1).flat_map(decide).collect::<Vec<_>>());
        assert!(together.iter().enumerate().all(|(index, finding)| finding.verdict().passed() == (index % 8 == 0)));
    }
}
