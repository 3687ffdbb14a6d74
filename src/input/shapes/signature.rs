//! The lines by which a file announces its format.

use super::shape::{NextShape, Refusal, Shape};
use super::{abc, hex, leading_digits, log, moduli, newpgen, nist, openssl, primo, srsieve, worktodo};
use crate::input::lines::Line;

const NOT_CANDIDATES: [(&str, &str); 3] = [
    ("[PRIMO - ", "this is a certificate or a report; check a certificate with `primality verify`"),
    ("[MPU - ", "this is a certificate; check it with `primality verify`"),
    ("SCRIPT", "PFGW's scripts are not supported"),
];

/// `text` is the line without its comment.
pub fn announced_by(line: &Line, text: &str) -> NextShape {
    if let Some((_, cause)) = NOT_CANDIDATES.iter().find(|(start, _)| text.starts_with(start)) {
        return Err(Refusal::at(line.number, *cause));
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
    } else if log::starts(text) {
        Box::<log::Log>::default()
    } else {
        return Ok(None);
    };
    Ok(Some(shape))
}
