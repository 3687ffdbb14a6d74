//! The scanner finds a key in any surroundings, and finds nothing where there is none.

use super::{WINDOW_BYTES, read};
use crate::arith::integer::random::Random;
use base64ct::{Base64, Base64UrlUnpadded, Encoding};
use std::io::{Cursor, Write};

/// The line and the size of the modulus of each RSA key, or else the error.
fn found(bytes: impl Into<Vec<u8>>) -> Vec<(u64, Result<u64, &'static str>)> {
    let objects = read(Box::new(Cursor::new(bytes.into()))).unwrap().objects.into_iter();
    objects.map(|it| (it.line, it.object.map(|object| object.rsa_modulus().map_or(0, |n| n.bits())))).collect()
}

fn sizes(bytes: impl Into<Vec<u8>>) -> Vec<Result<u64, &'static str>> {
    found(bytes).into_iter().map(|(_, size)| size).collect()
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("tests/samples/keys/{name}")).unwrap().replace("\r\n", "\n")
}

fn certificate() -> (String, Vec<u8>) {
    let text = sample("certificate-with-text.pem");
    let pem = text[text.find("-----BEGIN").unwrap()..].to_owned();
    let der = Base64::decode_vec(&pem.split("-----").nth(2).unwrap().replace('\n', "")).unwrap();
    (pem, der)
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn wrapped(text: &str, width: usize, joint: &str) -> String {
    text.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join(joint)
}

#[test]
fn a_certificate_is_found_once_in_any_surroundings() {
    let (pem, der) = certificate();
    let (base64, in_base64) = (Base64::encode_string(&der), |bytes: &[u8]| Base64::encode_string(bytes));
    let texts = [
        format!("kind: Secret\ndata:\n  tls.crt: {}\n", in_base64(pem.as_bytes())),
        format!("certificate = <<-EOT\n    {}EOT\n", pem.replace('\n', "\n    ")),
        format!(r#"{{"a": "{}"}}"#, pem.replace('\n', "\\r\\n").replace('/', "\\/").replace('+', "\\u002B")),
        format!("String pem = \"{}\";", pem.replace('\n', "\\n\" +\n  \"")),
        format!("# {}", pem.replace('\n', "\n# ")),
        format!("KEY={}", pem.replace('\n', " ")),
        format!("<ds:X509Certificate>\n{}\n</ds:X509Certificate>", wrapped(&base64, 76, "&#13;\n")),
        format!("mail._domainkey IN TXT ( \"v=DKIM1; p={}\" )", wrapped(&base64, 230, "\"\n\t\"")),
        format!("/some/long/path/of/odd/length/x\nname_{base64}"),
        format!("?cert={}&x=1", base64.replace('+', "%2B").replace('/', "%2F").replace('=', "%3D")),
        format!("e30.{}.c2ln", Base64UrlUnpadded::encode_string(format!(r#"{{"x5c":["{base64}"]}}"#).as_bytes())),
        format!("release: {}", in_base64(in_base64(&gzipped(in_base64(pem.as_bytes()).as_bytes())).as_bytes())),
        format!(
            "-----BEGIN PKCS7-----\n{}\n-----END PKCS7-----\n",
            in_base64(&[b"\x30\x80\x06\x01\x00", &der[..]].concat())
        ),
    ];
    for text in texts {
        assert_eq!(sizes(&*text), [Ok(2048)], "{text}");
    }
    let [little, big]: [Vec<u8>; 2] =
        [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| pem.encode_utf16().flat_map(bytes).collect());
    assert_eq!(sizes(in_base64(&little)), [Ok(2048)]);
    assert_eq!(sizes([b"#!/bin/sh\nexit\n", &gzipped(&der)[..]].concat()), [Ok(2048)]);
    for content in [pem.as_bytes(), &der, &gzipped(&der), &little, &big] {
        assert_eq!(sizes([b"a", &[0; 511][..], content, &[0; 99]].concat()), [Ok(2048)]);
    }
}

#[test]
fn an_ssh_key_is_found_under_any_of_its_names() {
    let text = sample("authorized_keys");
    let key = text.split_whitespace().find(|word| word.starts_with("AAAAB3NzaC1yc2E")).unwrap();
    for text in [
        format!("rsa-sha2-512 {key}"),
        format!("users:\n  - name: a\n    keys:\n      - ssh-rsa {key} a@b\n"),
        format!(r#"{{"keys": "a:ssh-rsa {key} a\nb"}}"#),
        format!("key => '{key}',"),
        Base64::encode_string(format!("ssh-rsa {key}\n").as_bytes()),
    ] {
        assert_eq!(sizes(&*text), [Ok(3072)], "{text}");
    }
    assert_eq!(sizes(format!("# ssh-rsa {key}\nssh-rsa AAAAB3Nza... you@host\n")), []);
}

#[test]
fn a_key_is_found_once_at_the_edge_of_a_window() {
    let (pem, der) = certificate();
    for key in [pem.into_bytes(), Base64::encode_string(&der).into_bytes(), der] {
        for (end, filler) in
            [WINDOW_BYTES - WINDOW_BYTES / 16, WINDOW_BYTES].into_iter().flat_map(|end| [(end, b'\n'), (end, b' ')])
        {
            let offset = end - key.len() / 2;
            let line = 1 + if filler == b'\n' { offset as u64 } else { 0 };
            assert_eq!(
                found([vec![filler; offset], key.clone(), vec![b' '; WINDOW_BYTES]].concat()),
                [(line, Ok(2048))]
            );
        }
    }
}

#[test]
fn nothing_is_found_in_random_data_or_in_a_mention_of_a_key() {
    let noise = Random::for_test(36).odd(2_000_000).to_bytes_be();
    let signature = [b"x\x30\x44\x02\x20", &[0x55; 32][..], b"\x02\x20", &[0x77; 32]].concat();
    let source = r#"if (s.startsWith("-----BEGIN RSA PRIVATE KEY-----") || key["kty"] == "RSA") { use("ssh-rsa "); }"#;
    for bytes in [Base64::encode_string(&noise).into_bytes(), noise, signature, source.into()] {
        assert_eq!(sizes(bytes), []);
    }
}
