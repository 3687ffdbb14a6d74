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

/// Strings as SSH writes them, each after its length.
fn ssh_fields(strings: &[&[u8]]) -> Vec<u8> {
    strings.iter().flat_map(|bytes| [&(bytes.len() as u32).to_be_bytes(), *bytes].concat()).collect()
}

fn ssh_numbers(modulus: &BigUint) -> Vec<u8> {
    ssh_fields(&[&[1, 0, 1], &[&[0], &modulus.to_bytes_be()[..]].concat()])
}

fn ssh_key(modulus: &BigUint) -> Vec<u8> {
    [ssh_fields(&[b"ssh-rsa"]), ssh_numbers(modulus)].concat()
}

fn ssh_line(modulus: &BigUint) -> String {
    format!("ssh-rsa {} a comment\n", Base64::encode_string(&ssh_key(modulus)))
}

/// The fault codes of each key in a text, if 1024 bits are enough.
fn faults(text: &str) -> Vec<String> {
    let outcome = primality("audit --min-bits 1024 --format jsonl").input(text).run();
    outcome.records().iter().map(|record| record["faults"].to_string()).collect()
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
    let lenient = audit("--min-bits 512", &group);
    assert!(lenient.status == 0 && lenient.out.starts_with("stdin: sound (Diffie-Hellman, 512 bits"));
    assert!(lenient.err.contains("also lowers the limit for RSA") && lenient.err.contains("--min-curve-bits"));
    let small = audit("", &group);
    assert_eq!((small.status, &*small.out), (1, "stdin: unsound (Diffie-Hellman, 512 bits: it is too small)\n"));
    let mixed = audit("--format bit --min-bits 512", &format!("{group}{}{group}", group.replace("\nM", "\n")));
    assert_eq!((mixed.status, &*mixed.out), (2, "1\n?\n1\n"));
    assert_eq!(audit("-q", &group).out, "");
    assert_eq!(
        audit("--format csv", &group).out.lines().nth(1),
        Some("stdin,1,dh,512,,unsound,too_small,it is too small,,")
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
            assert_eq!(outcome.status == 0, [0, 5, 9, 10, 13, 14].contains(&index), "{index}: {outcome:?}");
            let records = if format == "jsonl" { outcome.records() } else { Vec::new() };
            let fingerprints = records.iter().filter_map(|record| record["fingerprint"].as_str());
            let printed = fingerprints.fold(outcome.out.clone(), |out, public| out.replace(public, "")) + &outcome.err;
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
        (moduli.out.clone() + &moduli.out[9..], "expected a key or group on this line"),
        (line.clone() + &line[..99], "damaged"),
        (line.replace("ssh-rsa", "ssh-dss"), "damaged"),
        (moduli.out.replace(" 2 6 ", " 4 2 "), "not marked as a safe prime"),
        (moduli.out[..moduli.out.len() - 2].into(), "cut short"),
        (block.replace("CERTIFICATE", "ENCRYPTED PRIVATE KEY"), "encrypted"),
        (block[..200].into(), "cut short"),
        (without_row.collect(), "cut short or damaged"),
        (r#"{"kty": "RSA", "n": "AQAB", "n": "AQAC", "e": "AQAB"}"#.into(), "twice"),
        (r#"{"keys": [{"kty": "RSA", "n": "AQAB", "e": "AQAB""#.into(), "cut short"),
        (r#"{"kty": "oct", "k": "AQAB"}"#.into(), "cannot be audited"),
        ("Public-Key: (283 bit)\nASN1 OID: sect283k1\n".into(), "not known"),
    ];
    for (text, words) in cases {
        let outcome = primality("audit --min-bits 512").input(text).run();
        assert!(outcome.status == 2 && outcome.err.contains(words), "{words}: {outcome:?}");
    }
    for text in [moduli.out, json!({"key": block}).to_string()] {
        let outcome = primality("audit --min-bits 512").input(text).run();
        assert!(outcome.status == 0 && outcome.out.starts_with("stdin: sound"), "{outcome:?}");
    }
}

#[test]
fn what_openssh_refuses_is_not_sound() {
    let modulus: BigUint = primes(4, 2).iter().product();
    let line = |key: &[u8]| format!("ssh-rsa {}\n", Base64::encode_string(key));
    assert_eq!(faults(&line(&ssh_key(&modulus))), ["[]"]);
    let negative = ssh_fields(&[b"ssh-rsa", &[1, 0, 1], &modulus.to_bytes_be()]);
    for key in [[ssh_key(&modulus), vec![0; 4]].concat(), negative] {
        assert_eq!(faults(&line(&key)), [r#"["malformed_key"]"#]);
    }
    let group = run("generate --bits 1024 --format moduli --seed 1").out;
    assert_eq!(faults(&group), ["[]"]);
    for tests in ["0", "1", "7"] {
        assert_eq!(faults(&group.replace(" 2 6 ", &format!(" 2 {tests} "))), [r#"["untested_modulus"]"#]);
    }
}

#[test]
fn the_signer_of_an_ssh_certificate_must_be_sound() {
    let primes = primes(5, 4);
    let certificate = |signer: &BigUint| {
        let algorithm = "ssh-rsa-cert-v01@openssh.com";
        let key = [ssh_fields(&[algorithm.as_bytes(), b"nonce"]), ssh_numbers(&(&primes[0] * &primes[1]))].concat();
        let terms = [vec![0; 12], ssh_fields(&[b"id", b""]), vec![0; 16], ssh_fields(&[b"", b"", b""])].concat();
        let bytes = [key, terms, ssh_fields(&[&ssh_key(signer), b"signature"])].concat();
        format!("{algorithm} {}\n", Base64::encode_string(&bytes))
    };
    assert_eq!(faults(&certificate(&(&primes[2] * &primes[3]))), ["[]"]);
    assert_eq!(faults(&certificate(&(&primes[2] * 1_000_000_007u32))), [r#"["unsound_signer"]"#]);
}

#[test]
fn the_public_half_of_an_encrypted_openssh_key_is_audited() {
    let public = ssh_key(&primes(6, 2).iter().product());
    let head = ssh_fields(&[b"aes256-ctr", b"bcrypt", b"salt and rounds"]);
    let bytes = [&b"openssh-key-v1\0"[..], &head, &[0, 0, 0, 1], &ssh_fields(&[&public, &[0xA5; 64]])].concat();
    let label = "OPENSSH PRIVATE KEY";
    let text = format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", Base64::encode_string(&bytes));
    assert!(primality("audit --min-bits 1024").input(&*text).run().ok().contains("the private half is encrypted"));
    assert_eq!(primality("audit").input(text).run().status, 1);
}

/// The fingerprints are those of `ssh-keygen -l`, and of `openssl pkey -pubout -outform der | sha256sum`.
#[test]
fn a_key_has_a_fingerprint_and_a_label() {
    let first_of = |name: &str| {
        let record = run(&format!("audit {SAMPLES}/{name} --format jsonl")).records().remove(0);
        ["fingerprint", "label"].map(|field| record[field].as_str().unwrap_or_default().to_owned())
    };
    assert_eq!(first_of("authorized_keys"), ["SHA256:pJOcvY8o0xso6SkCGBsP8PC9ecq/BBWjVe04IOq3jNE", "sample"]);
    assert_eq!(
        first_of("certificate-with-text.pem"),
        ["5fa4f6b939fd5f3e12ca4e562a982fc5410e8b74e354b0f6e62f38ab5c43d2ce", "CN=a"]
    );
    assert_eq!(first_of("dsa-keys.pem"), ["98e45e302ae97e887d29a8c14e6ba9e707044cc1e8a544d370597bb59e4816a0", ""]);
    let key = json!({"kty": "RSA", "kid": "signing", "n": base64url(&primes(7, 2).iter().product()), "e": "AQAB"});
    assert_eq!(primality("audit --format jsonl").input(key.to_string()).run().records()[0]["label"], "signing");
}

#[test]
fn curves_have_their_own_limit_and_sound_keys_can_be_left_out() {
    let outcome = run(&format!("audit {SAMPLES}/authorized_keys --min-curve-bits 384 --only unsound"));
    let lines: Vec<&str> = outcome.out.lines().collect();
    assert_eq!((outcome.status, lines.len(), &*outcome.err), (1, 3, ""));
    assert!(lines[2].contains("the key of the CA"), "{lines:?}");
    assert!(lines[..2].iter().all(|line| line.contains("256 bits") && line.contains("too small")), "{lines:?}");
}

#[test]
fn every_file_of_a_folder_is_accounted_for() {
    let folder = tempfile::tempdir().unwrap();
    let secret = Base64::encode_string(ssh_line(&primes(8, 2).iter().product()).as_bytes());
    fs::write(folder.path().join("secret.yaml"), format!("kind: Secret\ndata:\n  key: {secret}\n")).unwrap();
    fs::write(folder.path().join("notes"), "nothing here\n").unwrap();
    fs::write(folder.path().join("old.xz"), b"\xFD7zXZ\0\0\x04").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("nowhere", folder.path().join("link")).unwrap();

    let quiet = primality("audit . -q").within(&folder).run();
    assert!(quiet.status == 1 && quiet.err.contains("old.xz: it has compressed data"), "{quiet:?}");
    assert_eq!(quiet.err.contains("link: it is a link"), cfg!(unix));
    let listed = primality("audit . --dry-run").within(&folder).run().ok();
    let line_of = |name: &str| listed.lines().find(|line| line.contains(name)).unwrap();
    assert!(line_of("secret.yaml").contains("RSA, 1024 bits") && !listed.contains("sound"), "{listed}");
    assert!(line_of("notes").contains("no key or group") && line_of("old.xz").contains("compressed"), "{listed}");
}

#[test]
fn other_commands_do_not_print_a_secret() {
    let key = sample("dsa-keys.pem");
    let body: Vec<&str> = key.lines().skip(1).take_while(|line| !line.starts_with("-----")).collect();
    for command in ["test", "test --format jsonl", "test --dry-run", "factor", "test --format csv --input-format list"]
    {
        let outcome = primality(command).input(body.join("\n")).run();
        let printed = outcome.out + &outcome.err;
        assert!(
            outcome.status == 2 && body.iter().all(|line| !printed.contains(&line[..line.len().min(12)])),
            "{printed}"
        );
    }
    run(&format!("audit {}", body.concat())).refused("looks like a key itself");
    assert!(!run(&format!("audit {}", body.concat())).err.contains(&body[1][..12]));
    let factored = primality("factor").input(sample("three-primes.txt")).run();
    assert_eq!((factored.status, &*factored.out), (2, ""));
}
