//! The plan for a line that names the base or the residue type of its own probable-prime test.

use crate::input::{Claim, Note, PrpSettings};
use crate::methods::{Bases, Plan};
use crate::verdict::{Method, ResidueType};

/// What the line changes in the plan. Only `prp` heeds it. Prime95's work is of type 5 unless something says otherwise.
pub fn settings_of_line(plan: &Plan, note: Option<Note>) -> PrpSettings {
    match note.filter(|_| plan.method == Method::Prp) {
        Some(Note::Assignment(settings)) => {
            let residue_type = settings.residue_type.or(plan.residue_type).or(Some(ResidueType::Cofactor));
            PrpSettings { residue_type, ..settings }
        }
        Some(Note::Claim(Claim { residue: Some(residue), .. })) => residue.settings,
        _ => PrpSettings::default(),
    }
}

pub fn with_settings(plan: &Plan, settings: PrpSettings) -> Plan {
    let bases = settings.base.map_or_else(|| plan.bases.clone(), |base| Bases::Given(vec![base.into()]));
    Plan { bases, residue_type: settings.residue_type.or(plan.residue_type), ..plan.clone() }
}
