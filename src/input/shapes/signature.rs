//! The lines by which a file announces its format.

use super::shape::{KeyText, NextShape, Refusal, Shape};
use super::{abc, hex, leading_digits, log, moduli, newpgen, nist, openssl, primo, srsieve, worktodo};
use crate::expression;
use crate::input::lines::Line;
use crate::runtime::text::has_key_material;

const PUBLIC_SSH_KEY: &str =
    "this is a public SSH key, so there is nothing to test; check the key with `primality audit`";
const KEYS_TO_CONVERT: [(&str, &str); 2] = [
    ("PuTTY-User-Key-File-", "this is a PuTTY key; convert it with `puttygen FILE -O private-openssh -o NEW`"),
    ("---- BEGIN SSH2 ENCRYPTED", "this is an SSH2 private key; convert it with `ssh-keygen -i -f FILE`"),
];
const NOT_CANDIDATES: [(&str, &str); 7] = [
    ("[PRIMO - ", "this is a Primo certificate or report; to check a certificate, use `primality verify`"),
    ("[MPU - ", "this is a primality certificate; check it with `primality verify`"),
    ("---- BEGIN SSH2 PUBLIC", PUBLIC_SSH_KEY),
    ("ssh-rsa ", PUBLIC_SSH_KEY),
    ("ssh-ed25519 ", PUBLIC_SSH_KEY),
    ("ecdsa-sha2-", PUBLIC_SSH_KEY),
    ("SCRIPT", "PFGW's scripts are not supported"),
];

/// What to do about the key that starts here, if it is of a kind that is not read.
pub fn conversion_of_key(text: &str) -> Option<&'static str> {
    KEYS_TO_CONVERT.iter().find(|(start, _)| text.starts_with(start)).map(|&(_, advice)| advice)
}

/// Whether the line shows that its file has a private key.
pub fn sign_of_key(line: &str) -> Option<KeyText> {
    let text = super::fields::trimmed(line);
    let is_pem = super::pem::label_of_start(text).is_some_and(|label| label.contains("PRIVATE KEY"));
    if is_pem || ["Private-Key: (", "RSA Private-Key: (", "PuTTY-User-Key-File-"].iter().any(|it| text.starts_with(it))
    {
        return Some(KeyText::Lines);
    }
    let has_pem = || text.split_once("-----BEGIN ").is_some_and(|(_, rest)| rest.contains("PRIVATE KEY"));
    let has_jwk = || ["\"kty\":", "'kty':", "kty: "].iter().any(|field| text.contains(field));
    // Most lines have neither letter.
    (memchr::memchr2(b'k', b'K', text.as_bytes()).is_some() && (has_pem() || has_jwk())).then_some(KeyText::Embedded)
}

/// Whether the line is like one from the middle of a PEM block.
pub fn is_body_of_key(line: &str) -> bool {
    let text = super::fields::trimmed(line);
    has_key_material(text)
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte))
        && !expression::is_number(text)
}

/// `text` is the line without its comment.
pub fn announced_by(line: &Line, text: &str) -> NextShape {
    if let Some((_, cause)) = NOT_CANDIDATES.iter().chain(&KEYS_TO_CONVERT).find(|(start, _)| text.starts_with(start)) {
        return Err(Refusal::at(line.number, *cause).without_advice());
    }
    let shape: Box<dyn Shape> = if abc::is_header(text) {
        Box::<abc::Abc>::default()
    } else if newpgen::is_header(text) {
        Box::<newpgen::NewPGen>::default()
    } else if srsieve::is_header(text) {
        Box::<srsieve::Srsieve>::default()
    } else if text.starts_with(leading_digits::KEYWORD) {
        Box::<leading_digits::LeadingDigits>::default()
    } else if worktodo::starts(&line.text) {
        Box::new(worktodo::Worktodo)
    } else if text.eq_ignore_ascii_case(primo::HEADER) || text.starts_with("N$=") {
        Box::<primo::Primo>::default()
    } else if nist::is_section(text) {
        Box::<nist::Responses>::default()
    } else if moduli::is_entry(text) {
        Box::new(moduli::Moduli)
    } else if openssl::is_heading(text) || openssl::starts_pem(text) {
        Box::<openssl::OpenSsl>::default()
    } else if hex::starts_block(&line.text) {
        Box::new(hex::HexBlocks::new(hex::Setting::Guessed))
    } else if hex::starts_rfc(text) {
        Box::new(hex::HexBlocks::new(hex::Setting::Rfc))
    } else if log::starts(&line.text) {
        Box::<log::Log>::default()
    } else {
        return Ok(None);
    };
    Ok(Some(shape))
}
