//! The public API, which must work without the feature `cli`.

use primality::{BigUint, Cancellation, Error, Method, Number, Tester, Verdict, is_prime, primes};

#[test]
fn the_word_test_agrees_with_the_sieve() {
    for range in [0..=300_000, (1 << 32) - 50_000..=(1 << 32) + 50_000, u64::MAX - 50_000..=u64::MAX] {
        assert!(range.clone().filter(|&n| is_prime(n)).eq(primes(range)));
    }
    // Strong pseudoprimes to base 2, two of them squares, and then strong Lucas pseudoprimes.
    for composite in [2047, 3_215_031_751, 3_825_123_056_546_413_051, 1093 * 1093, 3511 * 3511, 10_877, 22_499] {
        assert!(!is_prime(composite));
    }
}

#[test]
fn ranges_keep_their_ends() {
    assert_eq!(primes(..0).count(), 0);
    assert_eq!(primes(7..7).count(), 0);
    assert!(primes(7..=7).eq([7]));
    assert!(primes(u64::MAX - 60..).eq([u64::MAX - 58]));
    assert_eq!(primes(..10_000_000).count(), 664_579);
}

#[test]
fn the_nearest_primes_cross_the_end_of_the_words() {
    let tester = Tester::new();
    let below = BigUint::from(u64::MAX - 58);
    let above = (BigUint::ONE << 64) + 13u32;
    assert_eq!(tester.next_prime(&below).as_ref(), Ok(&above));
    assert_eq!(tester.previous_prime(&above), Ok(below));
    assert_eq!(tester.previous_prime(&2u32.into()), Err(Error::NoSuchPrime));
}

#[test]
fn a_generated_prime_depends_on_the_callers_bytes_alone() {
    let draw = |byte| Tester::new().generate(256, |bytes| bytes.fill(byte)).unwrap();
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
    assert_eq!(primality::test(&draw(1)), Verdict::ProbablePrime);
    assert_eq!(Tester::new().generate_safe(2, |_| {}), Err(Error::NoSuchPrime));
}

#[test]
fn unusable_settings_are_errors() {
    let testers = [
        Tester::new().method(Method::Lucas).rounds(3),
        Tester::new().method(Method::Fermat).rounds(0),
        Tester::new().method(Method::Pepin),
    ];
    for tester in testers {
        assert!(matches!(tester.test(&101u32.into()), Err(Error::Unsupported(_))));
    }
}

#[test]
fn a_changed_certificate_is_refused() {
    let tester = Tester::new().seed(1);
    let n = BigUint::from(10u32).pow(50) + 151u32;
    let changed = tester.prove(&n).unwrap().replace(&format!("{n:X}"), &format!("{:X}", &n + 2u32));
    assert!(matches!(tester.verify(&changed), Err(Error::InvalidCertificate(_))));
    assert!(matches!(tester.verify("hello"), Err(Error::UnreadableCertificate(_))));
}

#[test]
fn a_call_after_the_cancellation_does_no_work() {
    let n = BigUint::from(10u32).pow(100) + 267u32;
    let certificate = Tester::new().prove(&n).unwrap();
    let cancellation = Cancellation::new();
    let tester = Tester::new().cancellation(&cancellation);
    cancellation.cancel();
    assert_eq!(tester.test(&n), Err(Error::Cancelled));
    assert_eq!(tester.next_prime(&n), Err(Error::Cancelled));
    assert_eq!(tester.previous_prime(&n), Err(Error::Cancelled));
    assert_eq!(tester.generate(512, |bytes| bytes.fill(1)), Err(Error::Cancelled));
    assert_eq!(tester.prove(&n), Err(Error::Cancelled));
    assert_eq!(tester.verify(&certificate), Err(Error::Cancelled));
}

/// Each call would take minutes or more, so it returns only if the cancellation reaches it in its course.
#[test]
fn a_call_that_has_begun_can_be_cancelled() {
    let huge = (BigUint::ONE << 6_972_593) - 1u32;
    let large = BigUint::from(10u32).pow(20_000);
    let prime = BigUint::from(10u32).pow(2999) + 1887u32;
    let certificate = format!(
        r#"{{"format": "primality certificate", "version": 1, "n": "{n}", "steps": [{{"factored": {{"n": "{n}",
        "n_plus_1": {{"p": "4", "factors": [{{"prime": "2", "exponent": 1398269, "depth": 1}}]}}}}}}]}}"#,
        n = (BigUint::ONE << 1_398_269) - 1u32
    );
    let calls: [&(dyn Fn(Tester) -> Option<Error> + Sync); 9] = [
        &|tester| tester.method(Method::LucasLehmer).test(&huge).err(),
        &|tester| tester.next_prime(&large).err(),
        &|tester| tester.previous_prime(&large).err(),
        &|tester| tester.generate(70_000, |bytes| bytes.fill(1)).err(),
        &|tester| tester.prove(&prime).err(),
        &|tester| tester.verify(&certificate).err(),
        &|tester| tester.factor(&"2^1277-1".parse().unwrap()).err(),
        &|tester| tester.count(..1 << 60).err(),
        &|tester| tester.nth(1 << 54).err(),
    ];
    for call in calls {
        let cancellation = Cancellation::new();
        let (begun, has_begun) = std::sync::mpsc::channel();
        std::thread::scope(|scope| {
            let running = scope.spawn(|| {
                begun.send(()).unwrap();
                call(Tester::new().cancellation(&cancellation))
            });
            has_begun.recv().unwrap();
            std::thread::sleep(std::time::Duration::from_millis(300));
            assert!(!running.is_finished());
            cancellation.cancel();
            assert_eq!(running.join().unwrap(), Some(Error::Cancelled));
        });
    }
}

#[test]
fn a_parsed_number_keeps_its_form() {
    // The value alone does not show the power in N-1.
    let proved = (2..4000).step_by(2).map(|k| format!("{k}*100003^20+1").parse::<Number>().unwrap());
    let mut proved = proved.filter(|n| Tester::new().test_number(n).unwrap().verdict() == Verdict::Prime);
    assert!(proved.any(|n| primality::test(n.value()) == Verdict::ProbablePrime));
    for text in ["", "-7", "7/2", "13A", "2^2^40", "2^n-1"] {
        assert!(matches!(text.parse::<Number>(), Err(Error::InvalidNumber(_))), "{text}");
    }
}

#[test]
fn two_words_get_the_verdict_of_any_other_number() {
    // The last two are the least strong pseudoprimes to the first 12 and 13 primes.
    let edges = [300, 1 << 64, 3 << 94, 1 << 127, u128::MAX - 300];
    for edge in edges.into_iter().chain([318_665_857_834_031_151_167_461, 3_317_044_064_679_887_385_961_981]) {
        for n in edge - 300..=edge + 300 {
            assert_eq!(primality::test_u128(n), primality::test(&n.into()), "{n}");
        }
    }
    assert_eq!(primality::test_u128(3_317_044_064_679_887_385_961_981), Verdict::Composite);
}

#[test]
fn the_factors_of_a_word_are_ascending_primes_with_the_right_product() {
    assert!(primality::factor(0).is_empty());
    for n in (1..2000).chain(u64::MAX - 200..=u64::MAX).chain([1 << 63, 4_294_967_291 * 4_294_967_291]) {
        let factors = primality::factor(n);
        assert!(factors.is_sorted_by(|a, b| a.0 < b.0) && factors.iter().all(|&(prime, _)| is_prime(prime)), "{n}");
        assert_eq!(factors.iter().map(|&(prime, exponent)| prime.pow(exponent)).product::<u64>(), n);
    }
}

#[test]
fn a_factorisation_says_which_factors_are_only_probable() {
    let factor = |text: &str| Tester::new().factor(&text.parse().unwrap());
    let found = factor("2^3*1000003^2*(10^50+151)").unwrap();
    let terms: Vec<String> =
        found.iter().map(|it| format!("{} {} {:?}", it.prime.bits(), it.exponent, it.verdict)).collect();
    assert_eq!(terms, ["2 3 Prime", "20 2 Prime", "167 1 ProbablePrime"]);
    assert_eq!(factor("1"), Ok(Vec::new()));
    assert!(matches!(factor("0"), Err(Error::Unsupported(_))));
}

#[test]
fn counts_and_ranks_agree_with_the_sieve() {
    for (first, after) in [(0, 0), (0, 3), (7, 7), (7, 8), (9, 1), (1000, 3_000_000), (u64::MAX - 9000, u64::MAX)] {
        assert_eq!(primality::count(first..after), primes(first..after).count() as u64);
    }
    assert_eq!(Tester::new().count(..=10_000_000_000), Ok(455_052_511));
    assert!((1..=200).map(|k| primality::nth(k).unwrap()).eq(primes(..).take(200)));
    assert_eq!([primality::nth(0), primality::nth(u64::MAX)], [None, None]);
    assert_eq!([0, 100_000_000].map(|k| Tester::new().nth(k)), [Err(Error::NoSuchPrime), Ok(2_038_074_743)]);
}

#[test]
fn safe_primes_are_those_with_a_prime_half() {
    let tester = Tester::new();
    let is_safe = |&n: &u64| is_prime(n) && is_prime(n / 2);
    for n in 0..600 {
        assert_eq!(tester.is_safe_prime(&n.into()), Ok(is_safe(&n)), "{n}");
        assert_eq!(tester.next_safe_prime(&n.into()).ok(), (n + 1..).find(is_safe).map(BigUint::from), "{n}");
    }
    let large = tester.next_safe_prime(&(BigUint::ONE << 200)).unwrap();
    assert_eq!(tester.is_safe_prime(&large), Ok(true));
    assert!(matches!(tester.method(Method::Sieve).is_safe_prime(&large), Err(Error::Unsupported(_))));
}
