//! For each condition of the checker, a certificate that breaks it, and its refusal by name.

mod json;

use super::certificate::{Certificate, Claim, Elliptic, Factor, Fault, Step, Theorem};
use super::chain::Chain;
use super::write::Format;
use super::{check, read};
use crate::arith::integer::random::{Key, Random};
use crate::methods::curve_prover::prover;
use crate::runtime::control::Control;
use num_bigint::BigUint;

fn verify(text: &str) -> Result<(), Fault> {
    check(&read(text.as_bytes())?, &Control::default())
}

#[track_caller]
fn assert_breaks(outcome: Result<(), Fault>, words: &str) {
    match outcome {
        Ok(()) => assert_eq!("", words, "it was accepted"),
        Err(Fault::Unproved { condition, .. }) => {
            assert!(!words.is_empty() && condition.contains(words), "wanted `{words}`, got `{condition}`")
        }
        Err(other) => panic!("wanted `{words}`, got {other:?}"),
    }
}

#[track_caller]
fn assert_unreadable(text: &str, words: &str) {
    let outcome = verify(text);
    assert!(
        matches!(&outcome, Err(Fault::Unreadable(cause)) if cause.contains(words)),
        "wanted `{words}`, got {outcome:?}"
    );
}

fn one_step(n: u64, claim: Claim) -> Result<(), Fault> {
    let steps = vec![Step { label: "it".into(), n: n.into(), claim }];
    check(&Certificate { format: "", number: n.into(), steps }, &Control::default())
}

/// Fields are separated by commas, and blocks by semicolons.
fn mpu(root: impl std::fmt::Display, blocks: &str) -> String {
    let blocks: String = blocks.split("; ").map(|block| format!("Type {}\n", block.replace(", ", "\n"))).collect();
    format!("[MPU - Primality Certificate]\nVersion 1.0\n\nProof for:\nN {root}\n\n{blocks}")
}

fn primo(format: u32, n: u64, steps: &str) -> String {
    let steps: Vec<&str> = steps.split_terminator("; ").collect();
    let sections: String =
        (1..).zip(&steps).map(|(number, step)| format!("[{number}]\n{}\n", step.replace(' ', "\n"))).collect();
    let candidate = if format == 3 { "N$=" } else { "N=$" };
    format!(
        "[PRIMO - Primality Certificate]\nFormat={format}\nTestCount={}\n[Candidate]\n{candidate}{n:X}\n{sections}",
        steps.len()
    )
}

#[test]
fn elliptic_steps() {
    for ([n, a, b, x, y, s, r], words) in [
        ([1009, 1, 9, 0, 1006, 3, 331], ""),
        ([1010, 1, 9, 0, 1006, 3, 331], "N is odd"),
        ([1011, 1, 9, 0, 1006, 3, 331], "gcd(N, 6)"),
        ([1009, 1, 9, 0, 1006, 0, 331], "S >= 1"),
        ([1009, 1, 9, 0, 1006, 3, 1], "R >= 2"),
        ([1009, 1, 9, 0, 1006, 6, 331], "W^2 < 4N"),
        ([1009, 1, 10, 0, 1006, 3, 331], "on the curve"),
        ([1009, 1, 9, 67, 191, 3, 331], "S P is finite"),
        ([1009, 1, 9, 0, 1006, 3, 337], "infinity"),
        // The bound on R is 44.03.
        ([1009, 1, 13, 1, 977, 24, 43], "R > (N^(1/4)"),
        ([1009, 1, 1, 0, 1008, 22, 47], ""),
        // A node, whose other points form a group of order N + 1.
        ([1009, 646, 644, 2, 904, 10, 101], "4a^3"),
        // Forged for 7 * 1009: S P is infinite modulo 7, which a careless checker never notices.
        ([7063, 4039, 3029, 3027, 2588, 21, 337], "S P is finite"),
        // Forged so that R S P is infinite modulo 1009 alone.
        ([7063, 5048, 4038, 1009, 3597, 21, 337], "infinity"),
    ] {
        let [a, b, x, y, s, r] = [a, b, x, y, s, r].map(|value: u64| value.into());
        assert_breaks(one_step(n, Claim::Elliptic(Elliptic { a, b, x, y, s, r })), words);
    }
}

#[test]
fn steps_with_one_factor() {
    for (block, words) in [
        ("Pocklington, N 23, Q 11, A 2", ""),
        ("Pocklington, N 21, Q 5, A 3", "A^(N-1) = 1"),
        ("Pocklington, N 49, Q 3, A 18", "S < R"),
        ("Pocklington, N 23, Q 11, A 25", "between 1 and N"),
        ("Pocklington, N 21, Q 5, A 8", "gcd(A^"),
        ("Pocklington, N 23, Q 7, A 2", "Q divides N - 1"),
        ("Pocklington, N 23, Q 11, A 1", "between 1 and N"),
        ("Pocklington, N 3, Q 2, A 2", "S is even"),
        ("BLS3, N 7, Q 3, A 3", ""),
        ("BLS3, N 175, Q 3, A 24", "(2Q + 1)^2"),
        ("BLS3, N 15, Q 7, A 2", "A^((N-1)/2)"),
        ("BLS3, N 15, Q 7, A 14", "A^(M/2)"),
        ("BLS3, N 5, Q 2, A 2", "Q is odd"),
        ("BLS15, N 11, Q 3, LP 1, LQ -4", ""),
        ("BLS15, N 65, Q 3, LP 3, LQ 3", "(2R - 1)^2"),
        ("BLS15, N 9, Q 5, LP 3, LQ -3", "(P^2 - 4Q"),
        ("BLS15, N 7, Q 2, LP 1, LQ -4", "R is odd"),
        ("BLS15, N 21, Q 11, LP 1, LQ -3", "V((N+1)/2)"),
        ("BLS15, N 21, Q 11, LP 0, LQ -2", "V(S/2)"),
        ("BLS15, N 37, Q 17, LP 1, LQ 2", "Q divides N + 1"),
        ("Small, N 7", ""),
        ("Small, N 9", "prime below 2^64"),
        ("ECPP, N 1009, A 1, B 9, M 993, Q 331, X 0, Y 1006", ""),
        ("ECPP, N 1009, A 1, B 9, M 994, Q 331, X 0, Y 1006", "Q divides M"),
        ("ECPP, N 1009, A 1, B 24, M 997, Q 997, X 0, Y 661", "M is not Q"),
        ("ECPP, N 1009, A 1, B 9, M 2026, Q 1013, X 0, Y 1006", "Q < N"),
    ] {
        let n = block.split(", ").find_map(|field| field.strip_prefix("N ")).unwrap();
        assert_breaks(verify(&mpu(n, block)), words);
    }
}

#[test]
fn steps_with_several_factors() {
    use Theorem::{Bls5, Lucas, Pari};
    // A witness of 0 stands for none.
    type Case<'a> = (u64, Theorem, &'a [(u64, u64)], &'a str);
    let cases: &[Case] = &[
        (23, Lucas, &[(2, 5), (11, 5)], ""),
        (21, Lucas, &[(2, 3), (5, 3)], "A^(N-1) = 1"),
        (27, Lucas, &[(2, 26)], "all of N - 1"),
        (21, Lucas, &[(2, 8), (5, 8)], "gcd(A^"),
        (23, Bls5, &[(2, 5)], ""),
        (21, Bls5, &[(2, 3)], "A^(N-1) = 1"),
        (23, Bls5, &[(11, 2)], "F is even"),
        (27, Bls5, &[(2, 26)], "N < (F + 1)"),
        (21, Bls5, &[(2, 8)], "gcd(A^"),
        (85, Bls5, &[(2, 13)], "r^2 - 8s"),
        (23, Pari, &[(11, 2)], ""),
        (21, Pari, &[(2, 3)], "A^(N-1) = 1"),
        (27, Pari, &[(2, 26)], "F^3 > N"),
        (121, Pari, &[(5, 3)], "c1^2"),
        (21, Pari, &[(2, 8)], "gcd(A^"),
        (23, Pari, &[(2, 0), (11, 0)], ""),
        (23, Pari, &[], "number of factors is from 1"),
        (23, Lucas, &[(2, 5); 7], "to the number of bits in N"),
        (23, Pari, &[(11, 5), (7, 5)], "divides N - 1"),
        (23, Pari, &[(11, 5), (1, 5)], "above 1"),
        (23, Pari, &[(11, 5), (11, 5)], "no factor repeats"),
        (3, Lucas, &[(2, 2)], "below N - 1"),
        (23, Lucas, &[(2, 28), (11, 5)], "between 1 and N"),
        (1_152_271, Pari, &[(2, 0), (3, 0), (5, 0), (7, 0), (31, 0)], "gcd(A^"),
    ];
    for &(n, theorem, factors, words) in cases {
        let factor = |&(prime, witness): &(u64, u64)| Factor {
            prime: prime.into(),
            witness: (witness > 0).then(|| witness.into()),
        };
        assert_breaks(one_step(n, Claim::Factored { theorem, factors: factors.iter().map(factor).collect() }), words);
    }
}

#[test]
fn primo_conditions() {
    for (format, n, steps, words) in [
        (4, 1009, "S=3 W=17 A=1 B=9 T=5", ""),
        (4, 1009, "S=0 W=17 A=1 B=9 T=5", "S is positive"),
        (4, 1009, "S=3 W=18 A=1 B=9 T=5", "S divides N + 1 - W"),
        (4, 1009, "S=3 W=20 A=1 B=9 T=5", "R is odd"),
        (4, 1009, "S=3 W=17 A=1 B=9 T=1014", "0 <= T < N"),
        (4, 1009, "S=3 W=17 A=1 B=9 T=-1004", "0 <= T < N"),
        (4, 1009, "S=3 W=17 A=1010 B=9 T=5", "|A| and |B|"),
        (4, 1009, "S=3 W=17 A=1 B=-1000 T=5", "|A| and |B|"),
        (4, 1009, "S=3 W=17 A=1 B=-2 T=1", "is not 0"),
        (3, 1009, "Type=3 S$=3 R$=14B A$=1 B$=9 T$=5; Type=0", ""),
        (4, 1009, "S=3 W=17 J=-240 T=2", ""),
        (4, 1009, "S=3 W=17 J=769 T=2", "|J| <= N/2"),
        (4, 1009, "S=3 W=17 J=0 T=2", "neither 0 nor 1728"),
        (4, 1009, "S=3 W=17 J=-290 T=2", "neither 0 nor 1728"),
        (4, 1019, "S=2 B=2", ""),
        (4, 1019, "S=4 B=2", "S divides N - 1"),
        (3, 1019, "Type=1 S$=2 R$=1F7 B$=2; Type=0", "N = S R + 1"),
        (4, 1009, "S=10 Q=23", ""),
        (4, 1009, "S=4 Q=23", "S divides N + 1"),
        (4, 1009, "S=10 Q=2041", "Q < N"),
        (4, 1009, "S=10 Q=4", "(Q|N) = -1"),
        (3, 1009, "Type=2 S$=A R$=67 Q$=17; Type=0", "N = S R - 1"),
        (4, 263, "S=24 Q=5", "S < R"),
    ] {
        assert_breaks(verify(&primo(format, n, steps)), words);
    }
}

#[test]
fn pari_conditions() {
    for (text, words) in [
        ("cert = 97;", ""),
        ("0", "positive"),
        ("91", "prime below 2^64"),
        ("18446744073709551629", "prime below 2^64"),
        ("3825123056546413051", "prime below 2^64"),
        ("[1019, [2, [509, 2, [509, [2, 127]]]]]", ""),
        ("[1019, [2, [509, 2, 127]]]", "about its factor"),
        ("[1019, [2, [509, 1, 509]]]", "gcd("),
        ("[1019, [-2, 509]]", "positive"),
        ("[[1009, 17, 3, 1, [0, 1006]]]", ""),
        ("[[1009, 17, 3, 1, [0, 1006]], [1009, 17, 3, 1, [0, 1006]]]", "the R of the step before"),
        ("[[1009, 18, 3, 1, [0, 1006]]]", "S divides N + 1 - W"),
    ] {
        assert_breaks(verify(text), words);
    }
}

/// Each step here holds, but for the primality of what it rests on.
#[test]
fn a_witness_is_found_where_every_small_base_is_a_cube() {
    let primorial = crate::arith::integer::product::of_all(crate::arith::integer::small_primes::between(2, 101));
    let n = primorial.pow(2) * BigUint::from(3u32).pow(200) * 108u32 + 1u32;
    assert_breaks(verify(&format!("[{n}, [3]]")), "");
}

#[test]
fn a_proof_must_reach_the_ground() {
    assert_breaks(verify(&mpu(55, "Pocklington, N 55, Q 27, A 2")), "27 is proved by another step");
    assert_breaks(verify(&mpu(91, "Small, N 7")), "91 is proved by another step");

    let n = BigUint::from(10u32).pow(60) + 7u32;
    let whole = || read(proof_of(&n, Format::Mpu).as_bytes()).unwrap();
    for missing in 0..whole().steps.len() {
        let mut cut = whole();
        cut.steps.remove(missing);
        assert_breaks(check(&cut, &Control::default()), "is proved by another step");
    }

    // Two numbers above 2^64 that rest on each other, in steps whose sizes are in order.
    let (p, q) = ((BigUint::ONE << 64) + 13u32, (BigUint::ONE << 64) + 37u32);
    let resting = |n: &BigUint, r: &BigUint| {
        let [a, b, x, y, s] = [1u32, 1, 0, 1, 1].map(BigUint::from);
        Step { label: "it".into(), n: n.clone(), claim: Claim::Elliptic(Elliptic { a, b, x, y, s, r: r.clone() }) }
    };
    for steps in [vec![resting(&p, &p)], vec![resting(&p, &q), resting(&q, &p)]] {
        let cycle = Certificate { format: "", number: p.clone(), steps };
        assert_breaks(check(&cycle, &Control::default()), "is proved by another step");
    }
}

#[test]
fn malformed_and_absurd_files_are_unreadable() {
    let good = primo(4, 1019, "S=2 B=2");
    for (from, to, words) in [
        ("Format=4", "Format=2", "formats 3 and 4"),
        ("TestCount=1", "TestCount=2", "step 2 of 2 is missing"),
        ("TestCount=1", "TestCount=0", "beyond"),
        ("TestCount=1", "TestCount=99999999999999999999", "from 0 to"),
        ("B=2", "B=2\nB=2", "repeated"),
        ("B=2", "B=2\n[1]", "repeated"),
        ("B=2", "B=2\nQ=2", "keys"),
        ("S=2\nB=2", "BS=2", "keys"),
        ("B=2", "B=$-2", "not a number"),
        ("B=2", "B", "key=value"),
        ("N=", "M=", "`N` is missing"),
        ("Primality Certificate", "Work Report", "a Primo report"),
    ] {
        assert_unreadable(&good.replace(from, to), words);
    }
    assert_unreadable(&primo(3, 1019, "Type=1 S$=2 R$=1FD B$=2"), "Type=0");
    assert_unreadable(&good.replace("N=$", &format!("N=${}", "F".repeat(140_000))), "too large");
    assert_unreadable(
        &primo(4, 7, &"S=1 W=1 A=1 B=1 T=1; ".repeat(99)).replace("N=$", &format!("N=${}", "F".repeat(100_000))),
        "too large",
    );
    for (blocks, words) in [
        ("BLS7, N 7", "known type"),
        ("Small", "cut short"),
        ("Small, Q 7", "does not belong"),
        ("BLS3, N 7, N 7, Q 3", "repeated"),
        ("BLS5, N 7, Q[2] 3, ----", "does not belong"),
        ("BLS5, N 7, A[1] 3, ----", "does not belong"),
        ("Small, N 7, N 7", "expected `Type`"),
    ] {
        assert_unreadable(&mpu(7, blocks), words);
    }
    assert_unreadable(&mpu(7, "Small, N 7").replace("Version 1.0", "Base 62"), "Base 10");
    for (text, words) in [
        ("", "too soon"),
        ("[7, [2, 3]", "too soon"),
        ("system(\"ls\")", "unexpected"),
        ("[[7, 1]]", "form"),
        ("[]", "form"),
    ] {
        assert_unreadable(text, words);
    }
    assert_unreadable(&"[".repeat(1_000_000), "too deep");
}

fn proof_of(n: &BigUint, format: Format) -> String {
    let mut chain = Chain { number: n.clone(), links: Vec::new() };
    prover(Key::from_seed(1), &Control::default()).prove(&mut chain, format, &mut |_| {}).unwrap()
}

fn next_prime(mut n: BigUint, step: &BigUint) -> BigUint {
    while !crate::test(&n).passed() {
        n += step;
    }
    n
}

#[test]
fn random_primes_are_proved_in_every_format() {
    let mut random = Random::for_test(18);
    for (bits, format) in (2..260)
        .step_by(3)
        .chain([64, 65, 66, 600])
        .zip([Format::Primo, Format::Pari, Format::Mpu, Format::Json].into_iter().cycle())
    {
        let n = next_prime(random.odd(bits), &2u32.into());
        let certificate = read(proof_of(&n, format).as_bytes()).unwrap();
        assert!(certificate.number == n && check(&certificate, &Control::default()).is_ok());
    }
}

#[test]
fn primes_with_awkward_square_roots_are_proved() {
    let proth = next_prime(BigUint::ONE, &(BigUint::ONE << 200));
    // Modulo this one, no prime below 200 is a square, nor is -1 or 2.
    let modulus = crate::arith::integer::product::of_all(crate::arith::integer::small_primes::between(3, 200)) << 3u32;
    let mut unfriendly = BigUint::from(3u32);
    let mut step = BigUint::from(8u32);
    for prime in crate::arith::integer::small_primes::between(3, 200) {
        while crate::arith::integer::jacobi::jacobi(&unfriendly, &prime.into()) != -1 {
            unfriendly += &step;
        }
        step *= prime;
    }
    for n in [proth, next_prime(unfriendly, &modulus), (BigUint::ONE << 127) - 1u32] {
        assert_eq!(verify(&proof_of(&n, Format::Primo)), Ok(()));
    }
}

#[test]
fn no_cut_and_no_changed_digit_makes_a_proof_of_a_composite() {
    let (n, mut random) = (BigUint::from(10u32).pow(40) + 121u32, Random::for_test(19));
    for format in [Format::Primo, Format::Pari, Format::Mpu, Format::Json] {
        let text = proof_of(&n, format);
        let cuts = (0..text.len() - 2).step_by(3).map(|length| text[..length].to_owned());
        assert!(
            cuts.map(|cut| verify(&cut)).filter(Result::is_ok).count() <= 3,
            "only cutting the last T short leaves a proof"
        );
        for (at, _) in text.match_indices(|character: char| character.is_ascii_digit()) {
            let changed = format!("{}{}{}", &text[..at], random.below(&10u64), &text[at + 1..]);
            let proved =
                read(changed.as_bytes()).ok().filter(|certificate| check(certificate, &Control::default()).is_ok());
            assert!(proved.is_none_or(|certificate| certificate.number == n));
        }
    }
}
