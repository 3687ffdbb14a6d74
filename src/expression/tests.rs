use super::evaluate;
use crate::arith::integer::random::Random;
use num_bigint::BigInt;

fn refusal(text: &str) -> String {
    evaluate(text).map(|value| value.bits()).unwrap_err().to_string()
}

#[test]
fn reads_the_spellings_that_people_use() {
    let cases = [
        ("0", 0),
        ("000", 0),
        ("0x0", 0),
        ("7.", 7),
        ("7,00", 7),
        ("2.147483647E+09", 2_147_483_647),
        ("1.000e+03", 1000),
        ("1,009", 1009),
        ("1,009.00", 1009),
        ("1.009,00", 1009),
        ("10,00,003", 1_000_003),
        ("1\u{202F}009", 1009),
        ("2.5e3", 2500),
        ("1E3", 1000),
        ("0e5", 0),
        ("0^0", 1),
        ("0^5", 0),
        ("(-1)^(10^30+1)", -1),
        ("(-2)^3", -8),
        ("1^(2^70000)", 1),
        ("0*2^70000", 0),
        ("2^3!", 64),
        ("0!+0!!+0#+1#", 4),
        ("fib(0)+lucas(0)", 2),
        ("repunit(0)", 0),
        ("mersenne(5)", 31),
        ("6/-3", -2),
        ("2^70000-2^70000+5", 5),
        ("2^(2^70000-2^70000+5)", 32),
        ("(2^70000+2^69999)/2^69999", 3),
        ("8!!", 384),
        ("2*-3", -6),
        ("2⁷⁻¹−１", 63),
        ("M₇", 127),
        ("1\u{AD}0\u{200B}1", 101),
        ("$3 \\cdot 2^{5}+1$", 97),
        ("\\frac{2^{5}+1}{3}", 11),
        ("1{,}009+1\\,000", 2009),
        ("\\left(5\\#\\right)^2", 900),
        ("(1ULL << 31) - 1", 2_147_483_647),
        ("2n**5n-1n", 31),
        ("0x61_u64+0xAi8+97L", 204),
    ];
    for (text, value) in cases {
        assert_eq!(evaluate(text), Ok(value.into()), "{text}");
    }
}

#[test]
fn refusals_name_their_cause() {
    let cases = [
        ("13A", "0x"),
        ("deadbeef", "0x"),
        ("0b102", "base 2"),
        ("7.5", "whole"),
        ("1.009", "group"),
        ("1.000", "group"),
        ("1.23E+15", "rounded"),
        ("1e+16", "rounded"),
        ("2.14748365E+09", "rounded"),
        ("1.234567890123457E+15", "rounded"),
        ("1.2345E+02", "whole"),
        ("2.305843009213694e18", "rounded"),
        ("1.5e0", "whole"),
        ("2,3,5", "groups"),
        ("12 34", "groups"),
        ("1234,000", "groups"),
        ("1,000 003", "groups"),
        ("7/2", "exact"),
        ("1/0", "zero"),
        ("2^-1", "negative"),
        ("(-3)!", "negative"),
        ("F5", "Fibonacci"),
        ("sin(1)", "function"),
        ("(2", "closed"),
        ("2)", "unexpected"),
        ("2(3)", "unexpected"),
        ("2^", "ends"),
        (" ", "no number"),
        ("5!!!", "ambiguous"),
        ("5!0", "step"),
        ("U(15)", "primU"),
        ("V(9)", "lucas(n)"),
        ("p(100)", "prime(n)"),
        ("R(109,297)", "comma"),
        ("gcd(1,001)", "comma"),
        ("Phi(7)", "arguments"),
        ("Phi(0,2)", "at least 1"),
        ("C(3,5)", "from 0 to n"),
        ("prevprime(2)", "no prime"),
        ("primU(0,1,4)", "zeros"),
        ("٣", "unexpected"),
        ("101₂", "unexpected"),
        ("1<<61-1", "brackets"),
        ("2+1<<5", "brackets"),
        ("2n+1", "formula"),
        ("0777L", "octal"),
        ("97LUL", "not a number"),
        ("2^{5", "closed"),
        ("\\sqrt{4}", "\\sqrt"),
        ("7\u{1B}[0m", "\\u{1b}"),
    ];
    for (text, cause) in cases {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn limits_hold_exactly() {
    assert_eq!(evaluate("2^(2^28-1)").unwrap().bits(), 1 << 28);
    assert_eq!(evaluate("mersenne(2^28)").unwrap().bits(), 1 << 28);
    assert_eq!(evaluate("gcd(3*(2^2^22+1),3*(2^2^23+1))"), Ok(3.into()));
    let oversized = [
        "2^2^28",
        "9^9^9^9",
        "(10^12)!",
        "(10^400)!",
        "(2^70000)#",
        "(10^9)#",
        "fib(10^9)",
        "fermat(28)",
        "fermat(10^30)",
        "repunit(10^8)",
        "1e999999999999999999999",
        "(3^160000000)^2",
        "3^160000000*3^160000000",
        "2^2^70000",
        "Phi(10^9,2)",
        "Phi(2^70000,2)",
        "C(10^12,10^11)",
        "Sm(10^8)",
        "R(10^7,10^9)",
        "lucasV(10^99,1,10^6)",
        "primU(10^9)",
        "(10^9)!3",
        "nextprime(2^70000)",
        "prime(10^13)",
    ];
    for text in oversized.into_iter().chain([&*["3^160000000"; 20].join("-")]) {
        assert!(refusal(text).contains("too large"), "{text}");
    }
    let nested = |depth: usize| format!("{}7{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(evaluate(&nested(256)), Ok(7.into()));
    for text in [nested(257), "-".repeat(1_000_000) + "7", "1^".repeat(100_000) + "1"] {
        assert!(refusal(&text).contains("256 deep"));
    }
}

/// A random expression with its value, worked out apart from the parser.
fn expression(random: &mut Random, depth: u32) -> (String, BigInt) {
    if depth == 0 {
        let bits = random.below(&200u64) + 1;
        let value = BigInt::from(random.odd(bits));
        let spellings = [format!("{value}"), format!("{value:#x}"), format!("{value:#b}"), format!("00{value}.0")];
        return (spellings[random.below(&4u64) as usize].clone(), value);
    }
    let ((left, a), (right, b)) = (expression(random, depth - 1), expression(random, depth - 1));
    match random.below(&6u64) {
        0 => (format!("{left} + {right}"), a + b),
        1 => (format!("{left}−({right})"), a - b),
        2 => (format!("({left})×({right})"), a * b),
        3 => (format!("-({left})^2"), -a.pow(2)),
        4 => (format!("({left}) ** 7"), a.pow(7)),
        _ => (format!("({left})*(({right})^2+1)/(({right})^2+1)"), a),
    }
}

#[test]
fn random_expressions_have_their_value() {
    let mut random = Random::for_test(12);
    for round in 0..600 {
        let (text, value) = expression(&mut random, round % 6);
        assert!(evaluate(&text) == Ok(value), "{text}");
    }
}

#[test]
fn random_text_gets_a_value_or_a_short_printable_cause() {
    let pieces: Vec<&str> =
        "0|1|7|00|0x|e|E|+|-|*|/|^|(|)|!|#|.|,| |'|_|M|F|fib|−|\u{A0}|\u{0}|\u{1B}|é".split('|').collect();
    let mut random = Random::for_test(13);
    for _ in 0..50_000 {
        let text: String =
            (0..=random.below(&5u64)).map(|_| pieces[random.below(&(pieces.len() as u64)) as usize]).collect();
        if !super::is_number(&text) {
            let cause = refusal(&text);
            assert!(cause.len() < 200 && !cause.contains(char::is_control), "{text:?}: {cause}");
        }
    }
}

#[test]
fn a_residue_is_that_of_the_value() {
    let mut random = Random::for_test(15);
    let named = ["30!", "31!!", "100#", "fib(301)", "lucas(300)", "fermat(7)", "M127", "repunit(50)", "fib(0)+0!"];
    let long = ["7".repeat(1234), format!("0x{}", "e".repeat(1001))];
    for text in (0..200).map(|round| expression(&mut random, round % 5).0).chain(named.map(String::from)).chain(long) {
        let tree = super::parse(&text).unwrap();
        for prime in [1_000_003, super::CHECK_PRIME] {
            assert_eq!(tree.residue(prime), Some(super::word_residue(&tree.value().unwrap(), prime)), "{text}");
        }
    }
    assert_eq!(super::parse("14/7").unwrap().residue(7), None);
}

#[test]
fn variables_take_their_values() {
    let template = super::parse_template("$a*2^$b-fib($a)").unwrap();
    assert_eq!(template.with_values(&[10, 3].map(super::Expression::integer)).value(), Ok(25.into()));
    assert!(template.value().unwrap_err().to_string().contains("variable") && refusal("$a").contains("unexpected"));
}

#[test]
fn a_tree_is_bounded_in_depth_and_size() {
    assert!(refusal(&format!("2{}", "!#".repeat(100_000))).contains("256 deep"));
    assert_eq!(evaluate(&["1"; 100_000].join("+")), Ok(100_000.into()));
    assert!(refusal(&vec!["1"; (1 << 20) + 1].join("+")).contains("operands"));
}

#[test]
fn functions_have_their_values() {
    let cases = [
        ("7!3+r19+M_{5}", "28+1111111111111111111+31"),
        ("R(5,17)+R(2, 100)", "1717171717+100100"),
        ("Sm(13)-Smr(12)", "12345678910111213-121110987654321"),
        ("Phi(1,5)*Phi(2,-3)*Phi(3,-2^70000)", "4*-2*(2^140000-2^70000+1)"),
        ("Phi(105,2)", "473474689919911"),
        ("C(100,50)+C(9,0)", "100!/50!^2+1"),
        ("lucasU(5,6,100000)", "3^100000-2^100000"),
        ("V(5,6,77)+lucasU(2,1,10^9)", "3^77+2^77+10^9"),
        ("lucasV(1,2,10)+U(-1,-1,10)", "57-55"),
        ("primU(5,6,6)+primV(15)", "7+31"),
        ("U(83)+V(2)+L(9)", "fib(83)+3+76"),
        ("gcd(0,-7)+gcd(M600,M900)+gcd((1,001),77)", "7+M300+77"),
        ("nextprime(-5)+prevprime(2^64+13)+nextprime(10^100)", "2+2^64-59+10^100+267"),
        ("prime(1)*prime(2)*prime(3)*prime(6)+prime(10^6)", "390+15485863"),
    ];
    for (text, value) in cases {
        assert!(evaluate(text).unwrap() == evaluate(value).unwrap(), "{text}");
    }
}

#[test]
fn a_product_of_many_terms_is_within_the_limits() {
    let terms: Vec<u64> = (1..=15_000).map(|index| (1 << 20) + index).collect();
    let text = terms.iter().map(u64::to_string).collect::<Vec<_>>().join("*");
    let expected: num_bigint::BigInt = terms.iter().map(|&term| num_bigint::BigInt::from(term)).product();
    assert!(evaluate(&format!("{text}/1048577*3")) == Ok(expected / 1_048_577 * 3));
}

#[test]
fn the_functions_for_sequences_have_their_values() {
    let cases = [
        ("div(-7,2)", "-4"),
        ("div(7,-2)", "-4"),
        ("div(-6,-2)", "3"),
        ("mod(7,-5)", "-3"),
        ("mod(-10,5)", "0"),
        ("isqrt(0)+isqrt(24)", "4"),
        ("isqrt(9^40000-1)", "3^40000-1"),
        ("isqrt(9^40000)", "3^40000"),
        ("concat(len(0),len(-9),len(10),len(1,000))", "1124"),
        ("concat(len(10^30000-1),len(10^30000))", "3000030001"),
        ("reverse(10^30000*21)", "12"),
        ("concat(0,0,7,0)", "70"),
        ("concat(partitions(0),partitions(1),partitions(7))", "1115"),
        ("partitions(1000)", "24061467864032622473692149727991"),
        ("mod(partitions(5004),5)", "0"),
        ("sum(i,5,4,i)+product(i,9,4,i)", "1"),
        ("sum(i,-3,3,i^2)", "28"),
        ("sum(i,1,100000,i)", "5000050000"),
        ("product(i,1,30000,i)", "30000!"),
        ("product(i,-5000,5000,i)", "0"),
        ("sum(i,1,60,sum(j,1,i,j))", "C(62,3)"),
        ("sum(i,1,3,sum(i,1,i,i))", "10"),
        ("2^sum(i,1,2000,(-1)^i*i)", "2^1000"),
    ];
    for (text, expected) in cases {
        assert!(super::evaluate(text).unwrap() == super::evaluate(expected).unwrap(), "{text}");
    }
    let nested = format!("{}1{}", "sum(i,1,2^30,".repeat(100), ")".repeat(100));
    let refused = ["mod(1,0)", "isqrt(-1)", "reverse(-1)", "concat(1,-1)", "concat(1,034)", "partitions(10^6+1)"];
    let series = ["sum(i,1,i,1)", "sum(i,1,3,j)", "sum(1,1,3,1)", "sum(i,1,3)", "sum(i,1,3,2i)", "sum(i,1,3,1)+i"];
    for text in refused.into_iter().chain(series).chain(["product(i,1,10^7,i^9)", &nested]) {
        assert!(!super::is_number(text), "{text}");
    }
}
