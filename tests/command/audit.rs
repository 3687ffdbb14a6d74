//! `audit`: what it reads, what it prints, and how it ends.

use crate::common::{primality, run};
use base64ct::{Base64, Base64UrlUnpadded, Encoding};
use primality::BigUint;
use serde_json::json;
use std::fs;

const SAMPLES: &str = "tests/samples/keys";

fn sample(name: &str) -> String {
    fs::read_to_string(format!("{SAMPLES}/{name}")).unwrap().replace("\r\n", "\n")
}

fn primes(seed: u64, count: usize) -> Vec<BigUint> {
    let lines = run(&format!("generate --bits 512 --coprime-to 65537 --seed {seed} --count {count}")).ok();
    lines.lines().map(|line| line.parse().unwrap()).collect()
}

fn ssh_line(modulus: &BigUint) -> String {
    let field = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
    let key = [field(b"ssh-rsa"), field(&[1, 0, 1]), field(&[&[0], &modulus.to_bytes_be()[..]].concat())].concat();
    format!("ssh-rsa {} a comment\n", Base64::encode_string(&key))
}

fn base64url(number: &BigUint) -> String {
    Base64UrlUnpadded::encode_string(&number.to_bytes_be())
}

/// The samples were made with OpenSSL and `ssh-keygen`, and protect nothing.
#[test]
fn every_kind_of_file_gives_its_objects() {
    let records = run(&format!("audit {SAMPLES} --format jsonl")).records();
    let line = |record: &serde_json::Value| {
        let file = record["file"].as_str().unwrap().rsplit(['/', '\\']).next().unwrap();
        let text = |field: &str| record[field].as_str().unwrap_or("-").to_owned();
        format!("{file} {} {} {} {}", text("kind"), record["bits"], text("name"), text("verdict"))
    };
    let expected = [
        "authorized_keys rsa 3072 - sound",
        "authorized_keys curve 256 P-256 sound",
        "authorized_keys curve 256 Ed25519 sound",
        "authorized_keys rsa 3072 - sound",
        "certificate-with-text.pem rsa 2048 - sound",
        "curve-key.txt curve 384 P-384 sound",
        "curve-keys.pem curve 521 P-521 sound",
        "curve-keys.pem curve 521 P-521 sound",
        "curve-keys.pem curve 224 P-224 sound",
        "curve-keys.pem curve 239 - sound",
        "dh-key.txt dh 2048 ffdhe2048 sound",
        "dsa-keys.pem dsa 2048 - sound",
        "dsa-keys.pem dsa 2048 - sound",
        "ed448.der curve 448 Ed448 sound",
        "openssh-keys.txt curve 256 P-256 sound",
        "openssh-keys.txt rsa 3072 - sound",
        "request.der rsa 2048 - sound",
        "three-primes.txt rsa 2048 - sound",
    ];
    assert_eq!(records.iter().map(line).collect::<Vec<_>>(), expected);
}

#[test]
fn the_status_tells_the_worst_and_test_keeps_its_own() {
    let group = run("generate --bits 512 --format dhparam --seed 1").ok();
    let audit = |flags: &str, text: &str| primality(&format!("audit {flags}")).input(text).run();
    assert!(audit("--min-bits 512", &group).ok().starts_with("stdin: sound (Diffie-Hellman, 512 bits"));
    let small = audit("", &group);
    assert_eq!((small.status, &*small.out), (1, "stdin: unsound (Diffie-Hellman, 512 bits: it is too small)\n"));
    let mixed = audit("--format bit --min-bits 512", &format!("{group}{}{group}", group.replace("\nM", "\n")));
    assert_eq!((mixed.status, &*mixed.out), (2, "1\n?\n1\n"));
    assert_eq!(audit("-q", &group).out, "");
    assert_eq!(
        audit("--format csv", &group).out.lines().nth(1),
        Some("stdin,1,dh,512,,unsound,too_small,it is too small")
    );
    let slow = audit("--timeout 1ms", "DH Parameters: (8192 bit)\nGROUP: modp_8192\n");
    assert!(slow.status == 3 && slow.out.starts_with("stdin: undecided (Diffie-Hellman, 8192 bits, modp_8192"));
    audit("", "97\n").refused("no key or group");

    let tested = primality("test --check --strict").input(group.repeat(2)).run();
    assert_eq!((tested.status, tested.err.matches("primality audit").count()), (0, 1));
}

#[test]
fn keys_that_share_a_prime_are_found_across_formats() {
    let (primes, folder) = (primes(1, 5), tempfile::tempdir().unwrap());
    let [alone, first, second] = [(0, 1), (2, 3), (2, 4)].map(|(p, q)| &primes[p] * &primes[q]);
    let jwk = |modulus| json!({"kty": "RSA", "n": base64url(modulus), "e": "AQAB"});
    fs::create_dir(folder.path().join("d")).unwrap();
    for (name, text) in [
        ("a", ssh_line(&alone) + &ssh_line(&first)),
        ("d/b", json!({"keys": [jwk(&alone), jwk(&second)]}).to_string()),
        ("d/notes", "ssh-rsa is a type of key\n".into()),
        ("d/zeros", "\0".repeat(100)),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let outcome = primality("audit . --min-bits 1024 --format jsonl").within(&folder).run();
    let faults: Vec<String> = outcome.records().iter().map(|record| record["faults"].to_string()).collect();
    assert_eq!(faults, ["[]", r#"["shared_prime"]"#, "[]", r#"["shared_prime"]"#]);
    assert!(outcome.status == 1 && outcome.err.contains("skipped 2 files") && outcome.out.contains("a:2"));
    primality("audit . -o a").within(&folder).run().refused("also an input");
}

#[test]
fn no_output_holds_a_digit_of_a_secret() {
    let [p, q] = <[BigUint; 2]>::try_from(primes(2, 2)).unwrap();
    let d = BigUint::from(65_537u32).modinv(&((&p - 1u32) * (&q - 1u32))).unwrap();
    let key = |q: &BigUint| {
        let [n, d, p, q] = [&(&p * q), &d, &p, q].map(base64url);
        json!({"kty": "RSA", "n": n, "e": "AQAB", "d": d, "p": p, "q": q}).to_string()
    };
    let mut texts = vec![key(&q), key(&p), key(&(&q + 2u32)), key(&(&q * 3u32)), key(&q).replace(",\"p\"", "\"p\"")];
    texts.extend(["three-primes.txt", "dsa-keys.pem", "openssh-keys.txt"].map(sample).iter().flat_map(|text| {
        let mislabelled = text.replace("BEGIN", "BEG").replace("prime2:", "prime:");
        [text.clone(), text.replacen("\n", "", 3), mislabelled, text[..text.len() / 2].to_owned()]
    }));
    for (index, text) in texts.into_iter().enumerate() {
        for format in ["text", "jsonl"] {
            let outcome = primality(&format!("audit --min-bits 1024 --format {format}")).input(&*text).run();
            assert_eq!(outcome.status == 0, [0, 5, 9, 13].contains(&index), "{index}: {outcome:?}");
            let printed = outcome.out + &outcome.err;
            let words = printed.split(|it: char| !it.is_ascii_alphanumeric());
            assert!(words.filter(|word| word.contains(char::is_numeric)).all(|word| word.len() <= 4), "{printed}");
        }
    }
}

/// What other programs would refuse to load is not sound, even if the numbers in it are.
#[test]
fn a_changed_bit_outside_the_numbers_is_seen() {
    let cases = [("openssh-keys.txt", 0, 0..190), ("curve-keys.pem", 1, 0..5), ("dsa-keys.pem", 0, 0..6)];
    for (name, block, places) in cases {
        let text = sample(name);
        let parts: Vec<&str> = text.split("-----").skip(4 * block + 1).take(2).collect();
        let (label, bytes) = (&parts[0]["BEGIN ".len()..], Base64::decode_vec(&parts[1].replace('\n', "")).unwrap());
        let changed = |place: usize| {
            let mut bytes = bytes.clone();
            bytes[place] ^= 8;
            format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", Base64::encode_string(&bytes))
        };
        let verdicts = primality("audit --format bit").input(places.clone().map(changed).collect::<String>()).run().out;
        assert!(verdicts.lines().count() == places.len() && !verdicts.contains('1'), "{name}: {verdicts}");
    }
}

#[test]
fn nothing_that_seems_to_be_a_key_is_passed_over() {
    let line = ssh_line(&primes(3, 2).iter().product());
    let moduli = run("generate --bits 512 --format moduli --seed 1");
    assert!(moduli.err.contains("sshd will not use"));
    let (certificate, dump) = (sample("certificate-with-text.pem"), sample("three-primes.txt"));
    let block = &certificate[certificate.find("-----BEGIN").unwrap()..];
    let without_row = dump.lines().enumerate().filter(|&(index, _)| index != 4).map(|(_, line)| format!("{line}\n"));
    let cases = [
        (line.clone() + &line[4..], "expected a key or group on this line"),
        (line.clone() + &line[..99], "damaged"),
        (line.replace("ssh-rsa", "ssh-dss"), "damaged"),
        (moduli.out.replace(" 2 6 ", " 4 2 "), "not marked as a safe prime"),
        (moduli.out[..moduli.out.len() - 2].into(), "cut short"),
        (format!("{line}key = \"{}\"", block.replace('\n', "\\n")), "within other text"),
        (block.replace("CERTIFICATE", "ENCRYPTED PRIVATE KEY"), "encrypted"),
        (block[..200].into(), "cut short"),
        (without_row.collect(), "cut short or damaged"),
        (r#"{"kty": "RSA", "n": "AQAB", "n": "AQAC", "e": "AQAB"}"#.into(), "twice"),
        (r#"{"keys": [{"kty": "RSA", "n": "AQAB", "e": "AQAB"}"#.into(), "cut short"),
        (r#"{"kty": "oct", "k": "AQAB"}"#.into(), "cannot be audited"),
        ("Public-Key: (283 bit)\nASN1 OID: sect283k1\n".into(), "not known"),
    ];
    for (text, words) in cases {
        let outcome = primality("audit --min-bits 512").input(text).run();
        assert!(outcome.status == 2 && outcome.err.contains(words), "{words}: {outcome:?}");
    }
    for text in [moduli.out, json!({"key": block}).to_string()] {
        assert!(primality("audit --min-bits 512").input(text).run().ok().starts_with("stdin: sound"));
    }
}
