//! Diffie-Hellman groups with the generator 2, as OpenSSL and OpenSSH store them.

use der::Encode;
use der::asn1::UintRef;
use num_bigint::BigUint;
use std::ops::RangeInclusive;
use std::time::SystemTime;

const GENERATOR: u8 = 2;
/// Neither program takes a smaller group.
pub const LEAST_BITS: u64 = 512;
/// From `DH_GRP_MIN` to `DH_GRP_MAX` in OpenSSH's `dh.h`.
pub const SSHD_BITS: RangeInclusive<u64> = 2048..=8192;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum GroupFormat {
    Dhparam,
    Moduli,
}

impl GroupFormat {
    /// A safe prime is 2 modulo 3. OpenSSL makes it 23 modulo 24, so that 2 generates the subgroup
    /// of prime order. OpenSSH makes it 11 modulo 24, so that 2 generates the whole group.
    pub fn prime_modulo_8(self) -> u32 {
        match self {
            Self::Dhparam => 7,
            Self::Moduli => 3,
        }
    }

    /// `rounds` is the number of Miller-Rabin rounds that the prime has passed.
    pub fn write(self, prime: &BigUint, rounds: u64) -> String {
        match self {
            Self::Dhparam => pkcs3(prime).expect("any number within the size limit can be encoded"),
            Self::Moduli => {
                const SAFE: u32 = 2;
                const SIEVED_AND_MILLER_RABIN: u32 = 6;
                let time =
                    humantime::format_rfc3339_seconds(SystemTime::now()).to_string().replace(['-', 'T', ':', 'Z'], "");
                format!("{time} {SAFE} {SIEVED_AND_MILLER_RABIN} {rounds} {} {GENERATOR} {prime:X}\n", prime.bits() - 1)
            }
        }
    }
}

fn pkcs3(prime: &BigUint) -> Option<String> {
    let bytes = prime.to_bytes_be();
    let parameters = [UintRef::new(&bytes).ok()?, UintRef::new(&[GENERATOR]).ok()?].to_der().ok()?;
    pem_rfc7468::encode_string("DH PARAMETERS", pem_rfc7468::LineEnding::LF, &parameters).ok()
}
