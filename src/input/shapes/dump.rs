//! One key or group as OpenSSL prints it with `-text`: a heading, and values under labels. Both `test` and `audit`
//! read it here.

use crate::audit::object::{Curve, CurveKey, Domain, Group, Object, Rsa, RsaSecrets, Scheme};
use crate::audit::standards;
use crate::input::limits::MAX_TEXT_BYTES;
use crate::input::shapes::byte_rows::{self, ByteRows, has_only_bytes};
use crate::input::shapes::fields::{is_digits, trimmed};
use num_bigint::BigUint;

const MOST_LABELS: usize = 100;
const INCOMPLETE: &str = "a value of the key or group is missing from this OpenSSL output, or appears twice";
/// A row has 15 bytes, so a value that is this much too short has lost a row.
const LOST_ROW_BITS: u64 = 100;
const MODULUS: [&str; 3] = ["p", "prime", "prime p"];
const SUBGROUP_ORDER: [&str; 3] = ["q", "subgroup order", "subgroup order q"];

/// Without a heading, this holds loose values that someone has copied out of a dump.
#[derive(Default)]
pub struct Dump {
    pub line: u64,
    heading: String,
    stated_bits: Option<u64>,
    values: Vec<Value>,
}

pub struct Value {
    /// In lower case.
    pub label: String,
    pub line: u64,
    rows: ByteRows,
}

impl Value {
    pub fn is_rsa_prime(&self) -> bool {
        self.label.strip_prefix("prime").is_some_and(is_digits)
    }

    pub fn should_be_prime(&self) -> bool {
        self.is_rsa_prime() || MODULUS.iter().chain(&SUBGROUP_ORDER).chain(&["order"]).any(|label| *label == self.label)
    }

    pub fn number(&self) -> Option<BigUint> {
        let text = &self.rows.text;
        let (digits, radix) = text.strip_prefix("0x").map_or((&**text, 10), |digits| (digits, 16));
        BigUint::parse_bytes(digits.as_bytes(), radix)
    }

    fn bits(&self) -> u64 {
        self.number().map_or(0, |number| number.bits())
    }
}

/// Of a heading such as `DH Parameters: (2048 bit)`, the name and the size.
pub fn sized_heading(text: &str) -> Option<(&str, &str)> {
    let (name, rest) =
        text.split_once(": (").filter(|(name, _)| name.ends_with("Parameters") || name.ends_with("Key"))?;
    Some((name, rest.split_once(" bit")?.0))
}

impl Dump {
    pub fn starting_at(text: &str, line: u64) -> Option<Self> {
        let without_size = || {
            let name = text.strip_suffix(" Private-Key:").or(text.strip_suffix(" Public-Key:"))?;
            (!name.contains(' ')).then_some((name, ""))
        };
        let (heading, bits) = sized_heading(text).or_else(without_size)?;
        Some(Self { line, heading: heading.into(), stated_bits: bits.parse().ok(), values: Vec::new() })
    }

    pub fn is_full(&self) -> bool {
        self.values.len() >= MOST_LABELS
    }

    /// Takes a row of bytes or a label, and returns the value that it belongs to.
    pub fn read(&mut self, text: &str, line: u64) -> Option<&Value> {
        if has_only_bytes(text) {
            let value = self.values.last_mut()?;
            if value.rows.text.len() <= MAX_TEXT_BYTES {
                value.rows.add(text);
            }
        } else if !self.is_full() {
            let (label, beside) = text.split_once(':').unwrap_or_default();
            self.values.push(Value { label: trimmed(label).to_ascii_lowercase(), line, rows: ByteRows::new(beside) });
        }
        self.values.last()
    }

    /// Whether the last value is complete, and no heading gives a size to check it against.
    pub fn has_loose_value(&self) -> bool {
        self.stated_bits.is_none() && self.values.last().is_some_and(|it| it.should_be_prime() && !it.rows.unfinished)
    }

    /// Each value that should be prime, with its text unless it is damaged.
    pub fn primes(&self) -> impl Iterator<Item = (&Value, Result<&str, &'static str>)> {
        self.values.iter().filter(|value| value.should_be_prime()).map(|value| (value, self.checked_text(value)))
    }

    fn has(&self, label: &str) -> bool {
        self.values.iter().any(|value| value.label == label)
    }

    /// A value that has lost a whole row still looks regular, but its size does not fit the heading.
    fn has_lost_row(&self, value: &Value) -> bool {
        let Some(stated) = self.stated_bits else { return false };
        let first_of = |labels: &[&str]| self.values.iter().find(|value| labels.contains(&&*value.label));
        if value.is_rsa_prime() {
            let sizes: Vec<u64> = self.values.iter().filter(|value| value.is_rsa_prime()).map(Value::bits).collect();
            let is_shortest = sizes.iter().all(|&size| value.bits() < size + LOST_ROW_BITS);
            sizes.len() > 1 && is_shortest && sizes.iter().sum::<u64>() + LOST_ROW_BITS < stated
        } else if self.has("field type") {
            // The heading of a curve gives the size of its order, which is about that of its prime.
            ["prime", "order"].contains(&&*value.label) && value.bits() + LOST_ROW_BITS < stated
        } else if SUBGROUP_ORDER.contains(&&*value.label) {
            // No standard has a q of under 160 bits, and a safe prime's q is one bit shorter than p.
            let p_and_q = first_of(&MODULUS).filter(|p| p.bits() == stated).and_then(Value::number).zip(value.number());
            let is_odd_size = value.bits() < 160 || value.bits() > 512 && value.bits() + LOST_ROW_BITS < stated;
            stated >= 512 && is_odd_size && p_and_q.is_some_and(|(p, q)| q.bits() == 0 || p % q != BigUint::ONE)
        } else {
            (value.label == "modulus" || MODULUS.contains(&&*value.label)) && value.bits() != stated
        }
    }

    fn checked_text<'a>(&self, value: &'a Value) -> Result<&'a str, &'static str> {
        if value.rows.is_damaged() || self.has_lost_row(value) { Err(byte_rows::DAMAGED) } else { Ok(&value.rows.text) }
    }

    /// The one value under any of these labels.
    fn value(&self, labels: &[&str]) -> Result<Option<&Value>, &'static str> {
        let mut found = self.values.iter().filter(|value| labels.contains(&&*value.label));
        match (found.next(), found.next()) {
            (_, Some(_)) => Err(INCOMPLETE),
            (value, _) => value.map(|value| self.checked_text(value).map(|_| value)).transpose(),
        }
    }

    fn text(&self, labels: &[&str]) -> Result<Option<&str>, &'static str> {
        Ok(self.value(labels)?.map(|value| &*value.rows.text))
    }

    fn optional(&self, labels: &[&str]) -> Result<Option<BigUint>, &'static str> {
        self.value(labels)?.map(|value| value.number().ok_or(byte_rows::DAMAGED)).transpose()
    }

    fn number(&self, labels: &[&str]) -> Result<BigUint, &'static str> {
        self.optional(labels)?.ok_or(INCOMPLETE)
    }

    fn bytes(&self, labels: &[&str]) -> Result<Option<Vec<u8>>, &'static str> {
        let with_leading_zeros = |value: &Value| {
            let bytes = value.number().ok_or(byte_rows::DAMAGED)?.to_bytes_be();
            let length = value.rows.text.len().saturating_sub("0x".len()) / 2;
            Ok([vec![0; length.saturating_sub(bytes.len())], bytes].concat())
        };
        self.value(labels)?.map(with_leading_zeros).transpose()
    }

    pub fn object(&self) -> Result<Object, &'static str> {
        if self.stated_bits.is_none() {
            let public = self.bytes(&["pub"])?.ok_or(INCOMPLETE)?;
            Ok(Object::on_fixed_curve(&self.heading, Some(public), self.bytes(&["priv"])?))
        } else if self.has("modulus") {
            self.rsa_key().map(Object::Rsa)
        } else if self.has("asn1 oid") || self.has("field type") {
            self.curve_key().map(Object::Curve)
        } else {
            self.group().map(Object::Group)
        }
    }

    fn rsa_key(&self) -> Result<Rsa, &'static str> {
        let (modulus, exponent) = (self.number(&["modulus"])?, self.number(&["publicexponent", "exponent"])?);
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
                generator: self.bytes(&GENERATOR)?.ok_or(INCOMPLETE)?,
                order: self.number(&["order"])?,
                cofactor: self.optional(&["cofactor"])?,
            }),
        };
        Ok(CurveKey { domain, public: self.bytes(&["pub"])?, private: self.optional(&["priv"])? })
    }

    fn group(&self) -> Result<Group, &'static str> {
        let group = match self.text(&["group"])? {
            Some(name) => {
                standards::group_named(name).ok_or("the name of this group is not one that primality knows")?
            }
            None => {
                let scheme = if self.heading.contains("DH") { Scheme::DiffieHellman } else { Scheme::Dsa };
                let q = self.optional(&SUBGROUP_ORDER)?;
                let (p, g) = (self.number(&MODULUS)?, self.number(&["g", "generator", "generator g"])?);
                Group { cofactor: self.optional(&["j", "subgroup factor"])?, ..Group::new(scheme, p, q, g) }
            }
        };
        let (public, private) = (self.optional(&["pub", "public-key"])?, self.optional(&["priv", "private-key"])?);
        Ok(Group { public, private, ..group })
    }
}
