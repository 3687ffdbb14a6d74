//! One key or group as OpenSSL prints it with `-text`: a heading, and values under labels.

use crate::audit::object::{Curve, CurveKey, Domain, Group, Object, Rsa, RsaSecrets, Scheme};
use crate::audit::standards;
use crate::input::keys;
use crate::input::shapes::byte_rows::{self, ByteRows, has_only_bytes};
use crate::input::shapes::fields::trimmed;
use crate::input::shapes::openssl;
use num_bigint::BigUint;

const MOST_LABELS: usize = 100;
const INCOMPLETE: &str = "a value of the key or group is missing from this OpenSSL output, or appears twice";

pub struct Dump {
    pub line: u64,
    heading: String,
    stated_bits: Option<u64>,
    /// With their labels, in lower case.
    values: Vec<(String, ByteRows)>,
}

impl Dump {
    pub fn starting_at(text: &str, line: u64) -> Option<Self> {
        let without_size = || {
            let name = text.strip_suffix(" Private-Key:").or(text.strip_suffix(" Public-Key:"))?;
            (!name.contains(' ')).then_some((name, ""))
        };
        let (heading, bits) = openssl::sized_heading(text).or_else(without_size)?;
        Some(Self { line, heading: heading.into(), stated_bits: bits.parse().ok(), values: Vec::new() })
    }

    pub fn read(&mut self, text: &str) {
        let has_room = self.values.len() < MOST_LABELS;
        match self.values.last_mut() {
            Some((_, rows)) if has_only_bytes(text) && rows.text.len() <= keys::MAX_BYTES => rows.add(text),
            _ if has_room => {
                let (label, beside) = text.split_once(':').unwrap_or_default();
                self.values.push((trimmed(label).to_ascii_lowercase(), ByteRows::new(beside)));
            }
            _ => {}
        }
    }

    /// What stands under one of these labels.
    fn text(&self, labels: &[&str]) -> Result<Option<&str>, &'static str> {
        let mut found = self.values.iter().filter(|(label, _)| labels.contains(&&**label)).map(|(_, rows)| rows);
        match (found.next(), found.next()) {
            (_, Some(_)) => Err(INCOMPLETE),
            (Some(rows), _) if rows.is_damaged() => Err(byte_rows::DAMAGED),
            (rows, _) => Ok(rows.map(|rows| &*rows.text)),
        }
    }

    fn optional(&self, labels: &[&str]) -> Result<Option<BigUint>, &'static str> {
        let parse = |text: &str| {
            let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
            BigUint::parse_bytes(digits.as_bytes(), radix).ok_or(byte_rows::DAMAGED)
        };
        self.text(labels)?.map(parse).transpose()
    }

    fn number(&self, labels: &[&str]) -> Result<BigUint, &'static str> {
        self.optional(labels)?.ok_or(INCOMPLETE)
    }

    /// The size in the heading shows whether a whole row is lost.
    fn modulus(&self, labels: &[&str]) -> Result<BigUint, &'static str> {
        let modulus = self.number(labels)?;
        if self.stated_bits == Some(modulus.bits()) { Ok(modulus) } else { Err(byte_rows::DAMAGED) }
    }

    /// No point starts with a zero byte.
    fn point(&self, labels: &[&str]) -> Result<Option<Vec<u8>>, &'static str> {
        Ok(self.optional(labels)?.map(|number| number.to_bytes_be()))
    }

    pub fn object(&self) -> Result<Object, &'static str> {
        let has = |label: &str| self.values.iter().any(|(known, _)| known == label);
        if self.stated_bits.is_none() {
            Ok(Object::on_fixed_curve(&self.heading).unwrap_or(Object::Other))
        } else if has("modulus") {
            self.rsa_key().map(Object::Rsa)
        } else if has("asn1 oid") || has("field type") {
            self.curve_key().map(Object::Curve)
        } else {
            self.group().map(Object::Group)
        }
    }

    fn rsa_key(&self) -> Result<Rsa, &'static str> {
        let (modulus, exponent) = (self.modulus(&["modulus"])?, self.number(&["publicexponent", "exponent"])?);
        if !self.heading.contains("Private") {
            return Ok(Rsa { modulus, exponent, private: None });
        }
        let mut secrets = RsaSecrets {
            exponent: self.number(&["privateexponent"])?,
            primes: vec![self.number(&["prime1"])?, self.number(&["prime2"])?],
            prime_exponents: vec![self.number(&["exponent1"])?, self.number(&["exponent2"])?],
            coefficients: vec![self.number(&["coefficient"])?],
        };
        while let Some(prime) = self.optional(&[&format!("prime{}", secrets.primes.len() + 1)])? {
            secrets.primes.push(prime);
            secrets.prime_exponents.push(self.number(&[&format!("exponent{}", secrets.primes.len())])?);
            secrets.coefficients.push(self.number(&[&format!("coefficient{}", secrets.primes.len())])?);
        }
        Ok(Rsa { modulus, exponent, private: Some(secrets.into()) })
    }

    fn curve_key(&self) -> Result<CurveKey, &'static str> {
        const GENERATOR: [&str; 3] = ["generator (uncompressed)", "generator (compressed)", "generator (hybrid)"];
        let domain = match self.text(&["asn1 oid"])? {
            Some(name) => Domain::Named(name.into()),
            None if self.text(&["field type"])? != Some("prime-field") => {
                Domain::Binary { order: self.number(&["order"])? }
            }
            None => Domain::Explicit(Curve {
                p: self.number(&["prime"])?,
                a: self.number(&["a"])?,
                b: self.number(&["b"])?,
                generator: self.point(&GENERATOR)?.ok_or(INCOMPLETE)?,
                order: self.number(&["order"])?,
                cofactor: self.optional(&["cofactor"])?,
            }),
        };
        Ok(CurveKey { domain, public: self.point(&["pub"])?, private: self.optional(&["priv"])? })
    }

    fn group(&self) -> Result<Group, &'static str> {
        let group = match self.text(&["group"])? {
            Some(name) => {
                standards::group_named(name).ok_or("the name of this group is not one that primality knows")?
            }
            None => {
                let scheme = if self.heading.contains("DH") { Scheme::DiffieHellman } else { Scheme::Dsa };
                let q = self.optional(&["q", "subgroup order", "subgroup order q"])?;
                let (p, g) =
                    (self.modulus(&["p", "prime", "prime p"])?, self.number(&["g", "generator", "generator g"])?);
                Group { cofactor: self.optional(&["j", "subgroup factor"])?, ..Group::new(scheme, p, q, g) }
            }
        };
        let (public, private) = (self.optional(&["pub", "public-key"])?, self.optional(&["priv", "private-key"])?);
        Ok(Group { public, private, ..group })
    }
}
