//! Reads certificates, telling the formats apart by their content.

mod fields;
mod json;
mod mpu;
mod pari;
mod primo;
mod primo_curve;

pub use fields::MAX_BITS;

use super::certificate::{Certificate, Fault};
use fields::{lines, unreadable};

pub const MAX_FILE_BYTES: u64 = 1 << 30;

pub fn read(bytes: &[u8]) -> Result<Certificate, Fault> {
    // Comments may be in any encoding, and nothing else is outside ASCII.
    let text: String = bytes
        .strip_prefix("\u{FEFF}".as_bytes())
        .unwrap_or(bytes)
        .iter()
        .map(|&byte| if byte.is_ascii() { char::from(byte) } else { '?' })
        .collect();
    for (_, line) in lines(&text) {
        match line {
            primo::HEADER => return primo::read(&text),
            mpu::HEADER => return mpu::read(&text),
            _ if line.starts_with("[PRIMO - ") => {
                return Err(unreadable(
                    "this is a Primo report, not a certificate; give the certificate file that Primo wrote",
                ));
            }
            _ => {}
        }
    }
    if text.trim_start().starts_with('{') { json::read(&text) } else { pari::read(&text) }
}
