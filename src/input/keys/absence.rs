//! Why a block or a line yields nothing.

#[derive(Clone, Copy)]
pub enum Absence {
    /// The block is intact, but does not contain what is wanted.
    NoPrime(&'static str),
    /// It may hold what we cannot get at.
    Unreadable(&'static str),
}

pub const ENCRYPTED: Absence =
    Absence::Unreadable("this key is encrypted; decrypt it first, for example with `openssl pkey`");
pub const PKCS12: &str = "this is a PKCS #12 file; convert it with `openssl pkcs12 -in FILE -noenc`";
pub const OPENPGP: &str = "OpenPGP data is not supported; to audit a key, run `gpg --import FILE`, and then \
                           convert it with `gpg --export-ssh-key 'KEYID!'`";
pub const PUBLIC_RSA: Absence = Absence::NoPrime(
    "a public RSA key contains only the product of its primes, so there is nothing to \
     test; check the key with `primality audit`",
);
pub const OTHER_ALGORITHM: Absence =
    Absence::NoPrime("this type of key contains no primes, so there is nothing to test");
