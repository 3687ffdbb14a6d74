//! The conditions of our own format.

use super::{assert_breaks, assert_unreadable, verify};
use serde_json::{Value, json};

/// A seed, then each prime with its exponent and depth.
type Witness<'a> = (u64, &'a [[u64; 3]]);

fn certificate(n: u64, steps: Value) -> String {
    json!({"format": "primality certificate", "version": 1, "n": n.to_string(), "steps": steps}).to_string()
}

fn factored(n: u64, minus: &[Witness], plus: Option<Witness>) -> String {
    let witness = |name: &str, (seed, factors): Witness| {
        let factor = |[prime, exponent, depth]: &[u64; 3]| json!({"prime": prime.to_string(), "exponent": exponent, "depth": depth});
        json!({name: seed.to_string(), "factors": factors.iter().map(factor).collect::<Vec<_>>()})
    };
    let minus: Vec<Value> = minus.iter().map(|&base| witness("base", base)).collect();
    let step = json!({"n": n.to_string(), "n_minus_1": minus, "n_plus_1": plus.map(|p| witness("p", p))});
    certificate(n, json!([{"factored": step}]))
}

#[test]
fn conditions_on_n_minus_1() {
    let cases: [(u64, &[Witness], &str); 16] = [
        (1009, &[(11, &[[2, 4, 1]])], ""),
        (1009, &[(2, &[[3, 2, 1]]), (3, &[[7, 1, 1]])], ""),
        (1459, &[(2, &[[3, 6, 1]])], "gcd(A^((N-1)/Q) - 1, N) = 1"),
        (1459, &[(3, &[[3, 6, 4]])], ""),
        (1459, &[(3, &[[3, 6, 5]])], "large enough"),
        (1009, &[], "large enough"),
        (1010, &[(11, &[[1009, 1, 1]])], "N is odd"),
        (1009, &[(1020, &[[2, 4, 1]])], "below N"),
        (1009, &[(11, &[[2, 4, 1]]), (2, &[])], "has a factor"),
        (1009, &[(11, &[[2, 2, 1]]), (13, &[[2, 2, 1]])], "none repeats"),
        (1009, &[(11, &[[2, 4, 1], [1, 9, 1]])], "above 1"),
        (1009, &[(11, &[[2, 4, 0]])], "each depth"),
        (1009, &[(11, &[[2, 5, 1]])], "divide N-1"),
        (1009, &[(11, &[[2, u64::MAX, 1]])], "divide N-1"),
        (1025, &[(3, &[[2, 10, 1]])], "A^(N-1) = 1"),
        // 3 has the order 5 modulo 11 * 11, so all else holds.
        (121, &[(3, &[[5, 1, 1]])], "c1^2 - 4 c2"),
    ];
    for (n, minus, words) in cases {
        assert_breaks(verify(&factored(n, minus, None)), words);
    }
    assert_breaks(verify(&factored(1009, &[(11, &[[2, 4, 5]])], None)), "each depth");
    // The 280th power of 2 is 1 modulo each factor of 561, and that of 5 modulo only some.
    for base in [2, 5] {
        assert_breaks(verify(&factored(561, &[(base, &[[2, 4, 1], [5, 1, 1]])], None)), "gcd(A^");
    }
}

fn with_three_tenths(text: &str) -> String {
    text.replace(r#""n_minus_1""#, r#""three_tenths":true,"n_minus_1""#)
}

/// F is 2^19. The composites are (a F + 1)(b F + 1), with a + b above t F for t = 0 to 6, and meet every
/// other condition. The last four are primes on each side of each bound.
#[test]
fn conditions_from_three_tenths() {
    let of_version_2 = |text: &str| with_three_tenths(text).replace(r#""version":1"#, r#""version":2"#);
    for (n, base, words) in [
        (528553473068236801, 482637262800387301, "not a square for t"),
        (2113687775850528769, 398065950579393471, "not a square for t"),
        (3699039781972869121, 113385177778845669, "not a square for t"),
        (5284367598835204097, 3248719410633377338, "not a square for t"),
        (6869616800602521601, 3859311316210646947, "not a square for t"),
        (8454890191629844481, 6480273313558220351, "not a square for t"),
        (10040030541727137793, 1937025332131188007, "no root a of the cubic"),
        (144115188092108801, 3, ""),
        (11620720578171240449, 3, ""),
        (11620720580278878209, 3, "N^(3/10) <= F"),
        (144115186003345409, 3, "F < N^(1/3)"),
    ] {
        let text = factored(n, &[(base, &[[2, 19, 1]])], None);
        assert_breaks(verify(&of_version_2(&text)), words);
        assert_unreadable(&with_three_tenths(&text), "needs version 2");
        assert_breaks(verify(&text), if words == "F < N^(1/3)" { "" } else { "large enough" });
    }
    assert_breaks(verify(&of_version_2(&factored(211, &[(2, &[[5, 1, 1]])], None))), "at least 214");
}

#[test]
fn conditions_on_n_plus_1() {
    let cases: [(u64, Witness, &str); 9] = [
        (1009, (9, &[[101, 1, 1]]), ""),
        (1009, (9, &[[2, 1, 1], [5, 1, 1]]), "large enough"),
        (1009, (9, &[[101, 2, 1]]), "divide N+1"),
        (1009, (3, &[[101, 1, 1]]), "(P^2 - 4 | N) = -1"),
        (1009, (11, &[[5, 1, 1], [101, 1, 1]]), "gcd(V((N+1)/Q) - 2, N) = 1"),
        (2047, (4, &[[2, 11, 1]]), "V(N+1) = 2"),
        // These three are composite, and meet every other condition.
        (119, (11, &[[2, 3, 1]]), "N mod L is not a factor"),
        (391, (28, &[[2, 3, 1]]), "x^2 + r0 x"),
        (629, (14, &[[3, 2, 1]]), "x^2 + (r0 - F) x"),
    ];
    for (n, plus, words) in cases {
        assert_breaks(verify(&factored(n, &[], Some(plus))), words);
    }
    assert_breaks(verify(&factored(1009, &[(3, &[[7, 1, 1]])], Some((9, &[[5, 1, 1]])))), "");
}

#[test]
fn each_factor_needs_its_own_proof() {
    let n = "18446744073709551629";
    let factors = json!([{"prime": "18446744073709551628", "exponent": 1, "depth": 1}]);
    let steps = json!([{"factored": {"n": n, "n_minus_1": [{"base": "2", "factors": factors}]}}]);
    let text = json!({"format": "primality certificate", "version": 1, "n": n, "steps": steps}).to_string();
    assert_breaks(verify(&text), "18446744073709551628 is proved by another step");
}

#[test]
fn malformed_files_are_unreadable() {
    let elliptic = |a: &str| {
        certificate(
            1009,
            json!([{"elliptic": {"n": "1009", "a": a, "b": "9", "x": "0", "y": "1006", "s": "3", "r": "331"}}]),
        )
    };
    let valid = elliptic("1");
    assert_breaks(verify(&valid), "");
    assert_breaks(verify(&elliptic("1010")), "below N");
    assert_unreadable(&elliptic("-1"), "not a number");
    assert_unreadable(&valid.replace(":1}", ":3}").replace(":1,", ":3,"), "version 3 is unknown");
    assert_unreadable(&valid.replace("primality certificate", "other"), "the format is `other`");
    assert_unreadable(&valid.replace("\"s\"", "\"t\""), "unknown field");
    assert_unreadable(&valid.replace("elliptic", "magic"), "unknown variant");
    (1..valid.len()).for_each(|length| assert_unreadable(&valid[..length], "not a JSON certificate"));
}
