//! Every digit is accounted for, a table has rows, and a log line claims only what its source says.

use super::damage::{places, read, valid_files};
use super::{check, pick, read_with, texts};
use crate::arith::integer::random::Random;
use crate::input::options::{Column, Format, Options};
use crate::input::samples;
use crate::input::skip::Skip;
use crate::input::transcript::transcribe;

/// 1000003 * 1000033.
const MARKED: &str = "1000036000099";

#[test]
fn a_marked_composite_is_tested_or_reported_or_exempt() {
    let mut random = Random::for_test(34);
    for text in valid_files() {
        let whole = read(&text);
        let gaps = places(&text, |before, after| {
            before.is_empty() || before.ends_with(['\n', ' ', ',', '\t']) || after.starts_with('\n')
        });
        let line_starts = places(&text, |before, _| before.is_empty() || before.ends_with('\n'));
        for round in 0..200 {
            let is_own_line = round % 2 == 0;
            let (before, after) = text.split_at(*pick(&mut random, if is_own_line { &line_starts } else { &gaps }));
            let (open, close) = match is_own_line {
                true => *pick(&mut random, &[("", "\n"), ("  ", "\n"), ("- ", "\n"), ("p = ", "\n"), ("see ", "\n")]),
                false => *pick(&mut random, &[(" ", " "), (",", " "), (" ", ","), (",", ",")]),
            };
            let changed = format!("{before}{open}{MARKED}{close}{after}");
            let transcript = read(&changed);
            let line = 1 + before.matches('\n').count() as u64;
            let is_skipped = |skipped: &[(u64, Skip)], is_wanted: fn(Skip) -> bool| {
                skipped.iter().any(|&(at, reason)| at == line && is_wanted(reason))
            };
            let is_tested = transcript.values != whole.values && transcript.values.len() >= whole.values.len();
            let is_reported = !transcript.errors.is_empty()
                || transcript.values.contains(&None)
                || transcript.notices != whole.notices
                || is_skipped(&transcript.skipped, Skip::needs_notice);
            // The line must have been exempt before the change.
            let start = before.rsplit('\n').next().unwrap();
            let own_line = format!("{start}{}", after.lines().next().unwrap_or(""));
            let is_in_comment = start.contains('#') || start.contains("//");
            let is_defined = is_skipped(&whole.skipped, |reason| matches!(reason, Skip::Header | Skip::Field));
            let has_header = whole.skipped.iter().any(|(_, reason)| *reason == Skip::Header);
            let is_other_column = has_header && own_line.contains([',', ';', '\t', '|']);
            let is_in_wording = [" is", " has", "%"].iter().any(|verb| own_line.contains(verb)) && start.contains(' ');
            let is_in_json_or_dump = text.starts_with(['{', '[']) && text.contains("\":") || own_line.contains(": ");
            let is_exempt =
                !is_own_line && (is_in_comment || is_defined || is_other_column || is_in_wording || is_in_json_or_dump);
            assert!(is_tested || is_reported || is_exempt, "line {line} of\n{changed}");
        }
    }
}

#[test]
fn a_table_has_rows() {
    check(
        &Options::default(),
        &[
            ("a,n\n#1,91\n# a note\n#note\n# 2,7", "91|7", "read as a row"),
            ("a,n\n//a,91\n// b,5\n#7\n//c,11", "91|?|11", ""),
            ("a,n\n# a,91,x\nb,7", "7", ""),
            ("2^7-l,x\n97,y", "97", "`2^7-l,x`"),
            ("a,n\nx,\"1 234\"\ny,1 009\nz,97 101", "1 234|1 009|97 101", "`97 101`"),
            ("a, n\n#1, 91\n#2, 7", "91|7", ""),
            ("a,n\n#1,NaN\n#2,7", "NaN|7", ""),
            ("#a,b\n#1,2\n7", "7", ""),
            ("#a,b\nname,n\nx,7", "7", ""),
            ("# name,n\nx,7", "7", ""),
            ("# small, odd\n3,5", "3|5", ""),
            ("#N/A\n7\n#DIV/0!\n#ZAHL!\n#note", "?|7|?|?", ""),
            ("a,n\nx,\ny,none\nz,7", "?|none|7", ""),
            ("Primes, as found\na,n\nx,7", "7", "1 line of words"),
            ("a,n\n,\nx,7\n\ny,5\n\n\n", "7|5", "2 empty rows"),
            ("a,n\nx,\"97\n101\"\ny,2024-01-05\nz,7", "?|?|7", ""),
            ("\"two\nlines\",n\nx,7", "7", ""),
            ("| n |\n|:-:|\n| `7` |", "7", ""),
            ("+---+---+\n| a | n |\n+---+---+\n| x | 7 |\n+---+---+", "7", ""),
            (" a | n\n---+---\n x | 7", "7", ""),
        ],
    );
    let column = |column| Options { column: Some(column), ..Options::default() };
    check(
        &column(Column::Index(1)),
        &[("#1,91\n#2,7", "91|7", ""), ("| 1 | 7 |", "7", ""), ("a,N/A\nb,7", "7", "`a,N/A`")],
    );
    check(&column(Column::Index(0)), &[("n\n7\n\n5", "7|5", "1 empty row")]);
}

#[test]
fn documents_and_consoles() {
    check(
        &Options::default(),
        &[
            ("```text\n* 7\n+ **11**\n• p = 13\n> 17\n```", "7|11|13|17", ""),
            ("---\nprimes: [2, 3]\n\n- -7", "2|3|-7", ""),
            ("1) 7\n2) 11\n1. 13", "7|11|13", ""),
            ("168. 997\n169. 1009", "997|1009", "1 list number"),
            ("[91] 97", "97", "1 list number"),
            ("7 is prime!\nPRP: 91 1/6 91 is 3-PRP!", "7|?", ""),
            ("The Mersenne number 2^15-1 is not prime because 15 is not prime.", "2^15-1", ""),
            ("7. 11. 13.", "7.|11.|13.", ""),
            ("2^61\n- 1", "2^61|1", "--join"),
            ("array([2, 3,\n  5], dtype=int64)\nx <- c(\n7\n)", "2|3|5|7", ""),
            ("c(5,2)", "c(5,2)", "binomial"),
            ("? nextprime(90)\n%1 = 97\nOut[2]: 7\nPRP2 = 11\nC2 = 91", "97|7|11|91", "nextprime(90)"),
            ("\x1B[1;32m7 is prime!\x1B[0m", "7", ""),
            ("61 (97) is prime\n5B (5b) is not prime", "97|0x5B", ""),
            ("ABC2 $a^2\na: from -2 to -1", "-2^2|-1^2", "negative"),
            ("ABC2 ($a)^2\na: from -2 to -2", "(-2)^2", ""),
            ("Test=1279\nPRP=N/A,FFT=2K,EXT=a,3,2,5,1\nTest=0,1279", "2^1279-1|3*2^5+1|?", ""),
        ],
    );
}

#[test]
fn a_strict_reading_gives_each_line_its_record() {
    let strict = Options { is_strict: true, ..Options::default() };
    check(
        &strict,
        &[
            ("check 91\nwords\n# note\n\n7\nend.", "?|?|7|?", ""),
            ("Title\na,n\nx,7\n,\ny,5\n", "?|7|?|5", ""),
            ("007", "007", "!--join"),
            ("PFGW Version 4\nnear 91\n7 is prime!", "?|7", ""),
        ],
    );
}

#[test]
fn no_message_quotes_a_secret() {
    let key = std::fs::read_to_string("tests/samples/input/openssh-key.txt").unwrap();
    let bits: Vec<u64> = read(&key).values.into_iter().map(|value| value.unwrap().bits()).collect();
    assert_eq!(bits, [512, 512]);
    let files = [
        key.replace("\nb3Bl", "\nSECRET"),
        key.replacen("\n", "\n-----\nSECRET1\n", 2),
        "Private-Key: (64 bit)\nprime1:\n  5e:c0:e7:5e:c0:e7:\nSECRET1".into(),
        r#"{"d":"SECRET","p":"SECRET!","q":"SECRET","kty":"RSA"}"#.into(),
        r#"{"keys":[{"kty":"RSA","d":"SECRET","p":"SECRETAA","q":"SECRETAA"}]}"#.into(),
        r#"{"kty":"RSA","p":SECRET}"#.into(),
        "a,\"-----BEGIN RSA PRIVATE KEY-----\nSECRET1\n".into(),
        "> -----BEGIN PRIVATE KEY-----\n> SECRET1".into(),
        "kty: RSA\np: SECRET1".into(),
        "{'kty': 'RSA', 'p': 'SECRET1'}".into(),
        "PuTTY-User-Key-File-3: ssh-rsa\nSECRET1".into(),
    ];
    let by_format = <Format as clap::ValueEnum>::value_variants().iter().map(|&format| super::of_format(format));
    let by_column = ["p", "d"].map(|name| Options { column: Some(Column::Name(name.into())), ..Options::default() });
    for options in by_format.chain(by_column) {
        for file in &files {
            let said = format!("{:?}", read_with(file, &options));
            assert!(
                !said.contains("SECRET") && !said.contains("5ec0") && !said.contains("5e:c0"),
                "{options:?} {said}"
            );
        }
    }
}

#[test]
fn keys_in_json_and_among_text() {
    let pem = std::fs::read_to_string("tests/samples/input/x942.pem").unwrap();
    let among_text = read(&format!("Bag Attributes\n    localKeyID: 01 00 00 00\n{pem}subject=CN = a1\n{pem}"));
    assert!(among_text.values.len() == 4 && among_text.errors.is_empty() && among_text.notices.is_empty());
    let rsa = r#"{"oth":[{"r":"4w"}],"p":"0w","q":"3w==","kty":"RSA"}"#;
    check(
        &Options::default(),
        &[
            (&format!(r#"{{"keys":[{rsa},{{"kty":"EC"}}]}}"#), "p|q|oth.r", "no prime"),
            (&format!("{rsa}\n{{\"n\":91}}"), "p|q|oth.r|91", ""),
            (r#"{"kty":"RSA","n":"t88"}"#, "", "!public RSA"),
            ("-----BEGIN PGP PRIVATE KEY BLOCK-----\n\nAA\n-----END PGP PRIVATE KEY BLOCK-----", "", "!OpenPGP"),
        ],
    );
    assert!(
        read_with(b"\x30\x07\x02\x01\x03\x30\x02\x05\x00", &Options::default()).errors[0].contains("openssl pkcs12")
    );
}

#[test]
fn sheets_and_their_cells() {
    let sheet = |cells: &[(u32, &str)]| {
        let rows = cells.iter().map(|(row, cell)| format!(r#"<row r="{row}"><c r="A{row}">{cell}</c></row>"#));
        format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows.collect::<String>()).into_bytes()
    };
    let (old, new) = (sheet(&[(1, "<v>5</v>")]), sheet(&[(1, "<v>7</v>"), (3, "<f>A1</f>"), (4, "<f>9</f><v>9</v>")]));
    let workbook = samples::xlsx(&[("Old", "hidden", &old), ("New", "visible", &new), ("1", "visible", &old)]);
    let transcript = read_with(&workbook, &Options::default());
    assert_eq!(texts(&transcript), "7|?|9");
    assert!(transcript.notices[0].contains("`Old` (hidden), `1`") && transcript.notices[1].contains("1 empty row"));
    let of_sheet =
        |name: &str| transcribe(&workbook, 99, &Options { sheet: Some(name.into()), ..Options::default() }, 9);
    assert_eq!(["old", "2", "1"].map(|name| texts(&of_sheet(name).unwrap())), ["5", "7|?|9", "5"]);
    assert!(of_sheet("4").unwrap_err().to_string().contains("`New`"));

    let cells = [r#"office:value-type="float" office:value="7">"#, r#"table:formula="of:=1+2">"#];
    let rows =
        cells.map(|cell| format!("<table:table-row><table:table-cell {cell}</table:table-cell></table:table-row>"));
    let content = format!(r#"<table:table table:name="S">{}</table:table>"#, rows.concat());
    assert_eq!(texts(&read_with(samples::ods(content.as_bytes()), &Options::default())), "7|?");
}
