//! A multiplier or an added term varies. One inverse gives the first member that a prime divides.

use super::line_form::{LineForm, Strikes};
use crate::arith::integer::residues::{self, Moduli};

pub fn sift(form: &LineForm, moduli: &Moduli, strikes: &impl Strikes) {
    let root = form.root(moduli, strikes);
    let steps = moduli.least(&root.value);
    residues::each(root.lanes).for_each(|lane| form.strike_from(steps[lane], moduli.values[lane], strikes));
}
