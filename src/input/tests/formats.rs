//! What may be skipped, and the formats of other programs.

use super::{check, of_format, read_with, texts};
use crate::input::options::{Column, Format, Options};
use crate::input::transcript::transcribe;

#[test]
fn only_prose_is_skipped() {
    let titles = [
        "Table 17",
        "Primes below 10^6",
        "Primes to 7919",
        "Generated 2026-01-02 12:30:00",
        "(the 1,000th is 7919)",
        "Count: 1000",
        "Sheet1",
        "1024-bit primes",
        "Primes of the form 3*2^n+1",
        "2.1. Groups",
        "n1",
        "素数",
    ];
    for title in titles {
        check(&Options::default(), &[(&format!("{title}\n7"), "7", "skipped 1 line")]);
    }
    for number in ["R(21)", "foo(21)", "fib83", "P91", "97abc", "<td>91</td>", "deadbeef", "Phi(7, 2)", "$2^{7}-1$"] {
        check(&Options::default(), &[(&format!("{number}\n7"), &format!("{number}|7"), "")]);
    }
    let headers = [
        "base=5",
        "check 91",
        "my prime 91",
        "Candidates: 91",
        "4*5^n+1",
        "k*b^n+c",
        "abc $a*2^$b+1",
        "1000:PP:0:2:1",
        "XYZ 271828182845",
        "The first primes are 2 3 5",
    ];
    for header in headers {
        check(&Options::default(), &[(&format!("{header}\n7"), "", "!as a number or a known header")]);
    }
    check(
        &Options::default(),
        &[
            ("7\nABC $a+1\n10", "7|10+1", ""),
            ("7\n4*5^n+1\n2", "7", "!known header"),
            ("7\nbase = 5", "7|?", ""),
            ("name,n\nx,foo(3)\ny,7", "foo(3)|7", ""),
            ("R1,value(2024)\nx,7", "7", ""),
            ("SCRIPT\nDIM n, 5", "", "!scripts"),
        ],
    );
}

#[test]
fn labels_and_wrapped_numbers() {
    let long = "1234567890".repeat(2);
    check(
        &Options::default(),
        &[
            ("p = 91\nN: 0x61\nconst P2: u64 = 7;", "91|0x61|7", ""),
            (&format!("p = {long}\n    {long}\n    12\nq =\n{long}\n3"), &format!("{long}{long}12|{long}3"), ""),
            (&format!("p = {long}\n12"), "", "!--join"),
            ("p =\n  97\n  101", "", "!--join"),
            ("p =", "?", ""),
            ("12345 67891 23456 789", "12345|67891|23456|789", "--join"),
            ("12345\n67891\n23456\n789\n1234", "12345|67891|23456|789|1234", ""),
            ("12345\n67891\n23456\n54321\n01234\n", "12345|67891|23456|54321|01234", "--join"),
            ("5,017,092,\n3", "5,017,092|3", "--join"),
            ("[(3, 5), (5,7)] ((11, 13), 17) (1+2)*(3,000)", "3|5|5|7|11|13|17|(1+2)*(3,000)", ""),
            ("5 \\times 2^{7} + 1, 1{,}009 1\\,009 {3, 5}", "5 \\times 2^{7} + 1|1{,}009|1\\,009|3|5", ""),
            ("7 [2^5] - 1 a[3,5]", "7|2^5] - 1|a[3,5]", ""),
        ],
    );
    check(
        &Options { join: true, ..Options::default() },
        &[("Title\n12 34\n# page\n56\n\n2^61\n-1\np = 7\n8", "123456|2^61-1|78", "skipped")],
    );
}

#[test]
fn files_of_prime_hunters() {
    check(
        &Options::default(),
        &[
            ("pmin=9\n4*5^n+1\n2\n(3*2^n-1)/5\n5\n3*2^m\n6", "4*5^2+1|(3*2^5-1)/5", "!sequence"),
            ("DECIMAL 271\n2\n4", "27|?", ""),
            (
                "[Worker #1]\nDoubleCheck=0123456789ABCDEF0123456789ABCDEF,607,60,1\nPRP=3,2,11,1,60,0,\"5,1229\"\nFactor=N/A,607,1,60",
                "2^607-1|(3*2^11+1)/5/1229|?",
                "",
            ),
            (
                "PFGW Version 4.0\nF(7) is prime! (0.1s)\n3.5+2 has factors: 3\nPRP: 2^7-1 5/7\n2^9-1 is pr",
                "fib(7)|3*5+2|2^9-1",
                "",
            ),
            ("[Mon Jan 1] M7 is prime!\nM11 50% done\n91: composite (divisible by 7)", "M7|91", ""),
            ("PFGW Version 4.0", "", "!no result"),
            ("[Candidate]\nN=$61\n[Candidate]\nN=97 ; note\n[Candidate]", "0x61|97", "!no `N=`"),
            ("[mod = 8]\np = 17\nMsg = ff\nPx = 13", "0x17", "`Px`"),
        ],
    );
    check(&of_format(Format::Srsieve), &[("4*5^n+1\n2", "4*5^2+1", "")]);
}

#[test]
fn json() {
    check(
        &Options::default(),
        &[
            (
                "{\"a\":\"x\",\"n\":2305843009213693951}\n{\"n\":\"1,009\"}\n{\"m\":true}",
                "2305843009213693951|1,009|?",
                "",
            ),
            ("[\n{\n\"url\": \"a://b\\\"\", \"r\": [{\"n\": [2, 3]}, {\"n\": []}]}]", "2|3", ""),
            ("{\"input\":\"M7\",\"n\":\"127\",\"verdict\":\"prime\"}", "M7", ""),
            ("{\"id\":1,\"n\":7}", "", "!`id`, `n`"),
            ("{\"n\":7}\n{\"n\":11,\"m\":5}", "7|11", "--column"),
            ("[{\"n\":7},{\"n\":1", "7", "!cut short"),
            ("{\"n\":7 11}", "", "!not valid"),
        ],
    );
    let column = Options { column: Some(Column::Name("p".into())), ..Options::default() };
    check(&column, &[("{\"dh\":{\"g\":2}}\n{\"dh\":{\"g\":2,\"p\":23}}", "?|23", ""), ("{\"g\":2}", "", "!no field")]);
    check(&of_format(Format::Json), &[("[2, \"3\"]\n5", "2|3|5", "")]);
    let long = format!("[{}{{\"n\":5}}]", "{\"s\":\"a,\\\",\",\"n\":7},".repeat(9000));
    assert_eq!(read_with(long, &Options::default()).candidates.len(), 9001);
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/samples/input/{name}")).unwrap()
}

#[test]
fn parameters_and_a_whole_rfc() {
    let sizes = |name: &str| -> Vec<u64> {
        let transcript = read_with(sample(name), &Options::default());
        assert!(transcript.errors.is_empty(), "{transcript:?}");
        transcript.values.into_iter().map(|value| value.unwrap().bits()).collect()
    };
    assert_eq!(sizes("rfc.txt"), [512, 128]);
    assert_eq!(sizes("curve.pem"), [192, 192]);
    assert_eq!(sizes("x942.pem"), [1024, 160]);
    let [of_text, of_der] =
        ["dsa-with-text.pem", "dsa.der"].map(|name| read_with(sample(name), &Options::default()).values);
    assert!(of_text == of_der && of_der.len() == 2);
}

#[test]
fn workbooks() {
    for name in ["table.xlsx", "table.ods"] {
        let transcript = read_with(sample(name), &Options::default());
        assert_eq!(texts(&transcript), "97|1,000,003|2305843009213693951|2.305843009213694E+18");
        assert!(transcript.values[3].is_none() && transcript.candidates[3].1 == 5);
    }
    assert!(
        transcribe(&sample("repeated.ods"), 99, &Options::default(), 9).unwrap_err().to_string().contains("too large")
    );
}
