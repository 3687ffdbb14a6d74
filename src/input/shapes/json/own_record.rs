//! What one of our own records says of a composite, so that testing it again is a double-check.

use crate::input::chunk::{Claim, PrpSettings, Residue};
use crate::verdict::Method;

const WITH_OWN_RESIDUE: [&[Method]; 4] = [&[Method::Proth], &[Method::Llr], &[Method::LucasLehmer], &[Method::Pepin]];

#[derive(Default)]
pub struct OwnRecord {
    method: String,
    witness: Option<String>,
    residue: Option<String>,
    residue_type: Option<String>,
}

impl OwnRecord {
    pub fn see(&mut self, field: &str, value: &str) {
        match field {
            "method" => self.method = value.into(),
            "witness" => self.witness = Some(value.into()),
            "residue" => self.residue = Some(value.into()),
            "residue_type" => self.residue_type = Some(value.into()),
            _ => {}
        }
    }

    /// `None` if it has no residue of a test that can be run again.
    pub fn claim(self) -> Option<Result<Claim, &'static str>> {
        let digits = self.residue?;
        let (methods, settings): (&[Method], _) = match self.witness.as_deref() {
            Some(base) => (&[Method::Prp], PrpSettings::of_result(base, self.residue_type.as_deref().unwrap_or("1"))?),
            None => (WITH_OWN_RESIDUE.into_iter().find(|it| it[0].name() == self.method)?, PrpSettings::default()),
        };
        let residue = u64::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 16);
        let residue = residue.map(|low_bits| Residue { low_bits, methods, settings });
        let claim = |residue| Claim { passed: false, residue: Some(residue), insists_on_residue: true };
        Some(
            residue
                .map(claim)
                .ok_or("the residue in this record is not 16 hexadecimal digits, so it cannot be double-checked"),
        )
    }
}
