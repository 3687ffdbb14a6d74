//! The readers, each input also arriving a byte at a time.

mod account;
mod any_text;
mod damage;
mod formats;

use super::options::{Column, Format, Options, PerLine};
use super::transcript::{Transcript, transcribe};
use crate::arith::integer::random::Random;
use crate::expression;
use std::io::Write;

fn read_with(bytes: impl AsRef<[u8]>, options: &Options) -> Transcript {
    let whole = transcribe(bytes.as_ref(), usize::MAX, options, usize::MAX).unwrap();
    assert!(whole == transcribe(bytes.as_ref(), 1, options, usize::MAX).unwrap());
    whole
}

fn texts(transcript: &Transcript) -> String {
    transcript.candidates.iter().map(|(text, _)| &**text).collect::<Vec<_>>().join("|")
}

/// Each case is an input, its candidates, and words from its one message: `!` starts an error's.
#[track_caller]
fn check(options: &Options, cases: &[(&str, &str, &str)]) {
    for &(input, candidates, message) in cases {
        let transcript = read_with(input, options);
        assert_eq!(texts(&transcript), candidates, "{input:?}: {transcript:?}");
        let (said, words) =
            message.strip_prefix('!').map_or((&transcript.notices, message), |words| (&transcript.errors, words));
        let expected_count = usize::from(!message.is_empty());
        assert!(transcript.notices.len() + transcript.errors.len() == expected_count, "{input:?}: {transcript:?}");
        assert!(message.is_empty() || said.iter().any(|text| text.contains(words)), "{input:?}: {transcript:?}");
    }
}

fn of_format(format: Format) -> Options {
    Options { format, ..Options::default() }
}

#[test]
fn lists() {
    check(
        &Options::default(),
        &[
            ("", "", ""),
            ("# nothing\n\n", "", ""),
            ("7", "7", ""),
            ("2;3\t5,7 , 11", "2|3|5|7|11", ""),
            ("[\n \"2\",\n '3', \"1,009\"\n]", "2|3|1,009", ""),
            ("primes = [2, 3]", "2|3", ""),
            ("[1] 2 3\n[3] 5", "2|3|5", ""),
            ("2^5 - 1  2^7 -1 (2 + 3)", "2^5 - 1|2^7 -1|(2 + 3)", ""),
            ("5 -7 +11", "5|-7|+11", ""),
            ("5 - 7", "5 - 7", ""),
            ("13#+1 #5", "13#+1", ""),
            ("M7 fib(7)", "M7|fib(7)", ""),
            ("997 1 009 1 013", "997|1 009|1 013", ""),
            ("1,009, 1,013", "1,009|1,013", ""),
            ("2^3+1,000,001", "2^3+1,000,001", ""),
            ("1,000,000+1,001", "1,000,000+1,001", ""),
            ("2 97 101 103", "2|97|101|103", ""),
            ("007 011", "007|011", "--join"),
            ("1 234 567\n2,345", "1|234|567|2|345", "--per-line"),
            ("1\u{2009}234 5", "1\u{2009}234|5", ""),
            ("12345\u{A0}67890\u{A0}1", "12345\u{A0}67890\u{A0}1", ""),
            ("1\u{A0}3\n2\u{A0}7", "1\u{A0}3|2\u{A0}7", "--per-line one"),
            ("12\\\n34\\\n5\n7", "12345|7", ""),
            ("7\n12\\\n", "7|?", ""),
            ("13A\n7", "13A|7", ""),
            ("F5\n7", "F5|7", ""),
            ("The First 1,000 Primes\n=====\n2\nend.", "2", "2 lines"),
            ("1000 primes\n2", "2", "1 line"),
            ("7\nsome more words\n11", "7|?|11", ""),
            ("no numbers\nat all", "", "!no number"),
            ("7\n\u{FEFF}11\n\u{1A}", "7|11", ""),
            ("1 2\n2 3\n3 5\n4 7", "1|2|2|3|3|5|4|7", "--input-format bfile"),
            ("-----BEGIN DH PARAMETERS-----\nMIIB", "", "!PEM"),
            ("-----BEGIN PRIVATE KEY-----\nMIIB\n-----END PRIVATE KEY-----\nprime1:\n    00:fb", "0x00fb", "!damaged"),
            ("name,n,added\nfirst,NaN,2024-01-05\nsecond,7,2024-01-06", "NaN|7", ""),
            ("name,n\nfirst,7\nTotal,7", "7|7", "total"),
            ("  10000019 10000079", "10000019|10000079", ""),
            ("  10000019 00000079", "10000019|00000079", "--input-format hex"),
        ],
    );
    let per_line = |per_line| Options { per_line: Some(per_line), ..Options::default() };
    check(&per_line(PerLine::One), &[("1 234 567\n\"2,345\",", "1 234 567|2,345", "")]);
    check(&per_line(PerLine::Many), &[("1,003 234", "1|003|234", "")]);
    check(&of_format(Format::List), &[("a,b\n2,3", "2|3", "1 line")]);
    check(&of_format(Format::Bfile), &[("# name\n-1 2\n0\t3\n5", "2|3|?", "")]);
}

#[test]
fn tables() {
    check(
        &Options::default(),
        &[
            ("name\tn\nx\t7\n\t\ny\t1,009", "7|1,009", "1 empty row"),
            ("Title,\n,\nname,n\nx,7", "7", "1 line"),
            ("day;n;share\n2026-01-02;7;0,5", "7", ""),
            ("name,n\n\"two\nlines\",7\n5\" disk,11", "7|11", ""),
            ("name,n\nx,7\nname,n\ny,=\"11\"\nz,'13", "7|11|13", ""),
            ("name,n\nx,7\ny,\nz,1,009", "7|?|?", ""),
            ("name,n\nx,7\n\"y,11\nz,13", "7", "!never closed"),
            ("id,n\n1,13A", "", "!1 (`id`), 2 (`n`)"),
            ("id,n\n1,\n2,7", "?|7", ""),
            ("id,x\n1,\n2,7", "1|2", "--column"),
            ("name,n\nx,2305843009213690000", "2305843009213690000", "15th"),
            ("x,7\ny,11", "", "!--column"),
        ],
    );
    assert!(read_with("n\n7\n2305843009213690000\n", &Options::default()).notices[0].contains("15th"));
    let column = |column| Options { column: Some(column), ..Options::default() };
    check(&column(Column::Index(1)), &[("x,7\ny,11", "7|11", ""), ("a;b\n1;7", "7", ""), ("7\n11", "", "!no column")]);
    check(
        &column(Column::Name("N".into())),
        &[("n,N,2024\n1,7,3", "7", ""), ("Title\nn\n7", "7", "1 line"), ("a,b\n1,7", "", "!1 (`a`), 2 (`b`)")],
    );
}

#[test]
fn sieve_files() {
    check(
        &Options::default(),
        &[
            ("ABC $a+1 | $a-1 & F($b)\n4 5\n6\nABC $a!2-1\n7 // note", "4+1|&4-1|&fib(5)|?|7!!-1", ""),
            ("ABC $a!3 | $a.3 | r($a,$a)+u($a)+P(2)\n7", "7!3|7*3|R(7, 7)+primU(1, -1, 7)+prime(2)", ""),
            ("ABC2*3^$a+1\n7 8", "2*3^7+1", "spare values"),
            ("ABC4^$a+1\n7", "", "!Gaussian"),
            ("ABC 4^$a+1\n7", "4^7+1", "Gaussian"),
            ("ABC 3*2^n+1\n7", "", "!no variable"),
            ("ABC 2^F($a)^2\n7", "", "!brackets"),
            ("ABC 2^$a\n3^2\n3#\n(3^2)", "?|?|2^(3^2)", ""),
            ("ABC $a*2^5$b\n3 1\n3 -1", "?|3*2^5-1", ""),
            ("ABC $a && $b\n3 1", "", "!&&"),
            ("9:M:0:2:322\n5 3", "5#*2^3-1", ""),
            ("9:T:0:2:323\n5 3", "", "!mask 323"),
            ("ABCD 2^$a$b [5 -1]\n1 +2", "2^5-1|2^6+1", ""),
            ("ABCD $a [5]\nx\n2", "5", "!whole numbers"),
            ("ABC2 $a*$b\na: in { 1 2 }\nb: from 9 downto 4 step 5", "1*9|2*9|1*4|2*4", ""),
            (
                "ABC2 $a\na: primes from -9 to 7\nABC2 $a\na: primes from 2^64-1 downto 2^64-60",
                "2|3|5|7|18446744073709551557",
                "",
            ),
            ("ABC2 $a\na: primes from 24 to 28", "", "!no values"),
            ("ABC2 $a\na: primes from 3 to 9 step 4", "", "!expected"),
            ("ABC2 $a\na: from 1 to 9 step 0", "", "!never"),
            ("ABC2 $a+$b\na: from 1 to 2", "", "!$b"),
            ("9:S:0:2:10\n3 4", "3*2^4-1|3*2^5-1", ""),
            ("9:C:0:3:261\n2 4\n5", "2*3^4+1|2*3^5+1|?", ""),
            ("9:P:0:2:65\n3 7", "3*7#+1", ""),
            ("9:P:0:2:2\n3 4", "", "!contradicts"),
            ("9:P:0:2:17\n3 4", "", "!mask 17"),
        ],
    );
    let endless = transcribe(b"ABC2 $a+$b\na: from 1 to 1e9\nb: from 1 to 1e9", 1, &Options::default(), 1).unwrap();
    assert_eq!(endless.candidates[4000].0, "4001+1");
}

#[test]
fn cryptographic_parameters() {
    check(
        &Options::default(),
        &[
            (
                "20260101000000 2 6 100 4 2 17\n20260101000000 4 2 9 3 0 B\n20260101000000 2 6 100 255 2 17",
                "0x17|0xB|0xB|?",
                "",
            ),
            (
                "Private-Key: (16 bit, 2 primes)\nmodulus:\n  00:c1:\n  01\nprime1:\n  00:c1:\n  01\nprime2: 23 (0x17)\nexponent1:\n  05",
                "0x00c101|23",
                "",
            ),
            ("prime:\n    00:c1:34:df:c4:\n    83\nQ:\n    00:c1:", "0x00c134dfc483|?", ""),
            ("DH Parameters: (2048 bit)\nGROUP: ffdhe2048", "", "!named group"),
            ("Public-Key: (8 bit)\nModulus:\n 00:c1", "", "!no prime"),
            (
                "  FFFFFFFF 00000001\n  12345678\n\n  01FF 0000000A\n\n  0000000A 0000000G\n",
                "0xFFFFFFFF0000000112345678|0x01FF0000000A|?",
                "",
            ),
            ("  FFFFFFFF 00000001\nThe generator is 2.", "0xFFFFFFFF00000001", "words"),
        ],
    );
    check(
        &of_format(Format::Hex),
        &[("C1\n0xFFFFFFFF\n  12345678 12345678", "0xC1|0xFFFFFFFF|0x1234567812345678", "")],
    );
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn what_is_not_text_gets_one_message() {
    let noise: Vec<u8> = (0..=255).collect();
    for (bytes, words) in [(&b"PK\x03\x04\n1\n"[..], "workbook"), (&noise, "binary"), (&gzipped(&noise), "binary")] {
        assert!(transcribe(bytes, usize::MAX, &Options::default(), 9).unwrap_err().to_string().contains(words));
    }
}

#[test]
fn a_cut_archive_never_yields_a_cut_number() {
    let archive = gzipped(
        (0..5000).map(|index| format!("{}\n", 1_000_000_007u64 + index * index)).collect::<String>().as_bytes(),
    );
    let transcript = transcribe(&archive[..archive.len() / 2], 7, &Options::default(), usize::MAX).unwrap();
    assert!(transcript.errors.len() == 1 && transcript.candidates.len() > 1000);
    assert!(transcript.candidates.iter().all(|(text, _)| text.len() == 10));
}

fn pick<'a, T>(random: &mut Random, choices: &'a [T]) -> &'a T {
    &choices[random.below(&(choices.len() as u64)) as usize]
}

fn spelled(value: u64, random: &mut Random) -> String {
    let grouped =
        |mark: &str| format!("{}{mark}{:03}{mark}{:03}", value / 1_000_000, value / 1000 % 1000, value % 1000);
    let spellings = [
        value.to_string(),
        format!("{value:#x}"),
        format!("\"{}\"", grouped(",")),
        grouped("_"),
        grouped("\u{A0}"),
        grouped("."),
        format!("{} + 5", value - 5),
        format!("({value} * 2) / 2"),
    ];
    pick(random, &spellings).clone()
}

fn saved(text: &str, random: &mut Random) -> Vec<u8> {
    let text = text.replace('\n', pick::<&str>(random, &["\n", "\r\n", "\r"]));
    let marked = format!("\u{FEFF}{text}");
    let encodings = [
        text.clone().into_bytes(),
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
    ];
    let bytes = pick(random, &encodings);
    if *pick(random, &[true, false]) { gzipped(bytes) } else { bytes.clone() }
}

#[test]
fn any_way_of_saving_a_list_or_a_table_gives_the_same_numbers() {
    let mut random = Random::for_test(14);
    for round in 0..300 {
        // Some lines are long enough to be read in pieces.
        let (count, per_line) = if round % 30 == 0 { (4000, 3000) } else { (12, *pick(&mut random, &[1, 2, 5])) };
        let values: Vec<u64> = (0..count).map(|_| 1_000_005 + random.below(&900_000_000u64)).collect();
        let mut text = pick(&mut random, &["", "# café\n", "Nombres à tester\n\n"]).to_string();
        if round % 2 == 0 {
            let separator = pick(&mut random, &[" ", "\t", ", ", ";", ","]);
            for line in values.chunks(per_line) {
                text += &line.iter().map(|&value| spelled(value, &mut random)).collect::<Vec<_>>().join(separator);
                text += *pick(&mut random, &["\n", " \n\n", " // note 1\n"]);
            }
        } else {
            let mark = pick(&mut random, &[",", ";", "\t"]);
            text += &format!("name{mark}n{mark}note\n");
            text.extend(
                values.iter().map(|&value| format!("é{mark}{}{mark}\"a{mark} 5\"\n", spelled(value, &mut random))),
            );
        }
        let transcript = read_with(saved(&text, &mut random), &Options::default());
        let read: Vec<_> = transcript.candidates.iter().map(|(text, _)| expression::evaluate(text)).collect();
        assert!(read.into_iter().eq(values.into_iter().map(|value| Ok(value.into()))), "round {round}: {:.300}", text);
        assert!(transcript.errors.is_empty());
    }
}

#[test]
fn a_long_line_is_read_like_a_short_one() {
    for (unit, numbers) in
        [("1 000 003 ", 1), ("1,000,003, ", 1), ("101,103,", 2), ("-5 +7 ", 2), ("2^5 - 1 ", 1), ("'7', ", 1)]
    {
        let transcript = transcribe(
            format!("{}# {}\n5", unit.repeat(60_000), "9 ".repeat(20_000)).as_bytes(),
            999,
            &Options::default(),
            usize::MAX,
        )
        .unwrap();
        assert_eq!(transcript.candidates.len(), 60_000 * numbers + 1, "{unit}");
        assert_eq!(transcript.candidates.last(), Some(&("5".into(), 2)));
    }
}

#[test]
fn a_text_past_the_limit_is_refused_and_the_batch_goes_on() {
    let mut bytes = vec![b'7'; crate::input::limits::MAX_TEXT_BYTES + 9];
    bytes.extend(b"\n11");
    let transcript = transcribe(&bytes, usize::MAX, &Options::default(), usize::MAX).unwrap();
    assert_eq!(transcript.candidates, [("?".into(), 1), ("11".into(), 2)]);
}
