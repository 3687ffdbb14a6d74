//! What one of our own records says of a composite, so that testing it again is a double-check.

use crate::input::chunk::Claim;
use crate::verdict::Method;

const WITH_OWN_RESIDUE: [&[Method]; 4] = [&[Method::Proth], &[Method::Llr], &[Method::LucasLehmer], &[Method::Pepin]];

#[derive(Default)]
pub struct OwnRecord {
    method: String,
    witness: Option<String>,
    residue: Option<String>,
}

impl OwnRecord {
    pub fn see(&mut self, field: &str, value: &str) {
        match field {
            "method" => self.method = value.into(),
            "witness" => self.witness = Some(value.into()),
            "residue" => self.residue = Some(value.into()),
            _ => {}
        }
    }

    /// `None` if it has no residue of a test that can be run again.
    pub fn claim(self) -> Option<Result<Claim, &'static str>> {
        let digits = self.residue?;
        let methods: &[Method] = match self.witness.as_deref() {
            Some(base) => (base == "3").then_some(&[Method::Prp])?,
            None => WITH_OWN_RESIDUE.into_iter().find(|methods| methods[0].name() == self.method)?,
        };
        let residue = u64::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 16);
        let claim = |residue| Claim { passed: false, residue: Some((methods, residue)), insists_on_residue: true };
        Some(residue.map(claim).ok_or("this residue is not 16 hexadecimal digits, so it is not compared"))
    }
}
