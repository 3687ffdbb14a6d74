//! An exponent varies. With g for the ratio of one power to the last, each line needs the i with
//! g^i = T. Write i = t m + j. The baby steps g^j go in a table, which the giant steps T/g^(t m) of
//! every line look up.
//!
//! Source: Shanks (1971).

use super::line_form::{LineForm, Strikes};
use crate::arith::integer::residues::{self, Lanes, Moduli, Residues, WIDTH};
use crate::expression::Expression;
use crate::family::affine::Varying;
use crate::family::modular::Evaluator;

/// So that a slot fits 16 bits, and the table the second cache.
const MOST_BABY_STEPS: usize = 1 << 13;
/// A fuller table has more collisions, each of which is a branch that the CPU guesses wrongly.
const SLOTS_PER_BABY_STEP: usize = 32;
/// On a longer line, ruling out a quarter of the primes by Euler's criterion repays its two powers.
const LEAST_LENGTH_FOR_SYMBOLS: usize = 1024;

/// The base, and the step of the exponent. Lines that share these share their baby steps.
pub fn ratio(form: &LineForm) -> Option<(&Expression, u64)> {
    if let Varying::Power { base, exponent } = &form.affine.varying { Some((base, exponent.step)) } else { None }
}

/// The baby steps, and the giant steps of each line.
pub fn step_counts(lines: usize, length: usize) -> (usize, usize) {
    let babies = (lines * length).isqrt().min(length).min(MOST_BABY_STEPS);
    (babies, length.div_ceil(babies))
}

/// The baby steps of one prime, by their low bits. It is never cleared: an entry that is left from
/// another prime leads to a value with other low bits, or to a later step, and so is seen to be stale.
struct Table {
    values: Vec<u64>,
    /// The last step with these low bits.
    slots: Vec<u16>,
    /// For each step, the one before it in its slot.
    earlier: Vec<u16>,
}

impl Table {
    fn new(steps: usize) -> Self {
        let slots = (SLOTS_PER_BABY_STEP * steps).next_power_of_two().min(1 << 17);
        Self { values: vec![0; steps], slots: vec![0; slots], earlier: vec![0; steps] }
    }

    fn fill(&mut self, rows: &[[u64; WIDTH]], lane: usize) {
        let mask = self.slots.len() - 1;
        for (step, (row, (value, earlier))) in
            rows.iter().zip(self.values.iter_mut().zip(&mut self.earlier)).enumerate()
        {
            *value = row[lane % WIDTH];
            *earlier = std::mem::replace(&mut self.slots[*value as usize & mask], step as u16);
        }
    }

    /// Every step with this value. There are several if the order of g is small.
    #[inline(always)]
    fn find(&self, value: u64, mut found: impl FnMut(usize)) {
        let mask = self.slots.len() - 1;
        let mut step = usize::from(self.slots[value as usize & mask]);
        while (self.values[step] ^ value) as usize & mask == 0 {
            if self.values[step] == value {
                found(step);
            }
            if usize::from(self.earlier[step]) >= step {
                break;
            }
            step = self.earlier[step].into();
        }
    }
}

pub struct ExponentSieve<'a> {
    /// They share their [`ratio`] and their length.
    forms: &'a [LineForm],
    babies: Vec<[u64; WIDTH]>,
    /// Those of each line in turn.
    giants: Vec<[u64; WIDTH]>,
    table: Table,
}

impl<'a> ExponentSieve<'a> {
    pub fn new(forms: &'a [LineForm]) -> Self {
        let (babies, giants) = step_counts(forms.len(), forms[0].line.length);
        Self {
            forms,
            babies: vec![[0; WIDTH]; babies],
            giants: vec![[0; WIDTH]; giants * forms.len()],
            table: Table::new(babies),
        }
    }

    pub fn sift(&mut self, moduli: &Moduli, strikes: &impl Strikes) {
        let Self { forms, babies, giants, table } = self;
        let (base, exponent_step) = ratio(&forms[0]).expect("an exponent varies");
        let length = forms[0].line.length;
        let mut evaluator = Evaluator::new(moduli);
        let base = evaluator.value(base);
        let ratio = moduli.power(&base, exponent_step);
        let giant_step = moduli.inverse(&moduli.geometric(&moduli.one(), &ratio, babies));
        let of_square_ratio = if length >= LEAST_LENGTH_FOR_SYMBOLS { squares(moduli, &ratio) } else { 0 };

        let per_line = giants.len() / forms.len();
        let mut lanes_of_lines = Vec::with_capacity(forms.len());
        for (form, rows) in forms.iter().zip(giants.chunks_mut(per_line)) {
            let Varying::Power { exponent, .. } = form.affine.varying else { unreachable!("an exponent varies") };
            let root = form.root(Evaluator { ..evaluator }, &moduli.power(&base, exponent.first), strikes);
            moduli.geometric(&root.value, &giant_step, rows);
            // No power of a square is a non-square.
            let hopeless = if of_square_ratio == 0 { 0 } else { of_square_ratio & !squares(moduli, &root.value) };
            lanes_of_lines.push(root.lanes & !hopeless & !moduli.zeros(&ratio));
        }

        for lane in residues::each(lanes_of_lines.iter().fold(0, |all, lanes| all | lanes)) {
            table.fill(babies, lane);
            let lines = forms.iter().zip(giants.chunks(per_line)).zip(&lanes_of_lines);
            for ((form, rows), _) in lines.filter(|(_, lanes)| *lanes >> lane & 1 == 1) {
                for (giant, row) in rows.iter().enumerate() {
                    table.find(row[lane % WIDTH], |baby| {
                        let steps = giant * babies.len() + baby;
                        if steps < length {
                            strikes.strike(form.line.member(steps), moduli.values[lane]);
                        }
                    });
                }
            }
        }
    }
}

/// The lanes in which the value is a square other than 0. Modulo 2, every value counts as one.
fn squares(moduli: &Moduli, value: &Residues) -> Lanes {
    let power = moduli.powers(value, &moduli.values.map(|prime| (prime - 1) / 2));
    moduli.zeros(&moduli.sum(&power, &moduli.negative(&moduli.one())))
}
