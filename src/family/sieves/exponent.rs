//! An exponent varies. With g for the ratio of one power to the last, each line needs the i with g^i = T.
//!
//! A class of its steps has i = Q t - s, and needs G^t = T g^s with G = g^Q. Write t = u m + j. The baby steps G^j
//! go in a table, which the giant steps T g^s/G^(u m) of every class of every line look up. Each power of G has
//! G^e = 1 for e = (p - 1)/gcd(p - 1, Q), so a class with (T g^s)^e other than 1 needs no giant step.
//!
//! Source: Shanks (1971).

use super::line_form::{LineForm, Root, Strikes};
use super::subsequences::Subsequences;
use crate::arith::integer::residues::{self, Lanes, Residues, SieveModuli, WIDTH};
use crate::expression::Expression;
use crate::family::affine::Varying;
use crate::family::modular::Evaluator;
use num_integer::Integer;

/// A fuller table has more collisions, each of which is a branch that the CPU guesses wrongly.
const SLOTS_PER_BABY_STEP: usize = 32;
/// Steps are made so many at a time, and then sorted by their lanes while they are in the first cache.
const ROWS_AT_A_TIME: usize = 16;

/// The base, and the step of the exponent. Lines that share these share their baby steps.
pub fn ratio(form: &LineForm) -> Option<(&Expression, u64)> {
    if let Varying::Power { base, exponent } = &form.affine.varying { Some((base, exponent.step)) } else { None }
}

/// The baby steps of one prime, by their low bits. It is never cleared: an entry that is left from
/// another prime leads to a value with other low bits, or to a later step, and so is seen to be stale.
struct Table {
    /// The last step with these low bits.
    slots: Vec<u16>,
    /// For each step, the one before it in its slot.
    earlier: Vec<u16>,
}

impl Table {
    fn new(steps: usize) -> Self {
        let slots = (SLOTS_PER_BABY_STEP * steps).next_power_of_two().min(1 << 17);
        Self { slots: vec![0; slots], earlier: vec![0; steps] }
    }

    /// Gives the places of each giant and baby step that are equal. A giant has several if the order of G is small.
    fn find_pairs(&mut self, babies: &[u64], giants: &[u64], mut found: impl FnMut(usize, usize)) {
        let (slots, earlier) = (&mut self.slots[..], &mut self.earlier[..]);
        let mask = slots.len().checked_sub(1).expect("there are slots");
        for (step, (&value, earlier)) in babies.iter().zip(&mut *earlier).enumerate() {
            *earlier = std::mem::replace(&mut slots[value as usize & mask], step as u16);
        }
        for (giant, &value) in giants.iter().enumerate() {
            let mut step = usize::from(slots[value as usize & mask]);
            while (babies[step] ^ value) as usize & mask == 0 {
                std::hint::cold_path();
                if babies[step] == value {
                    found(giant, step);
                }
                if usize::from(earlier[step]) >= step {
                    break;
                }
                step = earlier[step].into();
            }
        }
    }
}

/// The terms of geometric progressions, for each lane apart.
struct Terms {
    of_lanes: [Vec<u64>; WIDTH],
    rows: [[u64; WIDTH]; ROWS_AT_A_TIME],
}

impl Terms {
    fn new() -> Self {
        Self { of_lanes: Default::default(), rows: [[0; WIDTH]; ROWS_AT_A_TIME] }
    }

    fn clear(&mut self) {
        self.of_lanes.iter_mut().for_each(Vec::clear);
    }

    /// Adds so many terms to each of these lanes.
    fn add(&mut self, moduli: &SieveModuli, mut term: Residues, ratio: &Residues, count: usize, lanes: Lanes) {
        for done in (0..count).step_by(ROWS_AT_A_TIME) {
            let rows = &mut self.rows[..ROWS_AT_A_TIME.min(count - done)];
            term = moduli.geometric(&term, ratio, rows);
            for lane in residues::each(lanes) {
                self.of_lanes[lane % WIDTH].extend(rows.iter().map(|row| row[lane % WIDTH]));
            }
        }
    }
}

pub struct ExponentSieve<'a> {
    /// They share their [`ratio`] and their length.
    forms: &'a [LineForm],
    cut: &'a Subsequences,
    babies: Terms,
    giants: Terms,
    /// For each lane, the line and the shift of each class whose giant steps it has.
    classes: [Vec<(u32, u16)>; WIDTH],
    table: Table,
    /// For each shift s, g^s and its power e.
    shifts: [Vec<Residues>; 2],
    /// For each p - 1 modulo the period, its gcd with that.
    common_factors: Vec<u64>,
    /// The T of each line. This and the scratch space are kept, since an aligned allocation is slow.
    roots: Vec<Root>,
    scratch: [Vec<Residues>; 2],
}

impl<'a> ExponentSieve<'a> {
    pub fn new(forms: &'a [LineForm], cut: &'a Subsequences) -> Self {
        let (babies, giants, table) = (Terms::new(), Terms::new(), Table::new(cut.babies));
        let common_factors = (0..cut.period).map(|rest| rest.gcd(&cut.period) as u64).collect();
        let (classes, shifts, roots, scratch) = Default::default();
        Self { forms, cut, babies, giants, classes, table, shifts, common_factors, roots, scratch }
    }

    pub fn sift(&mut self, moduli: &SieveModuli, strikes: &impl Strikes) {
        let (base, exponent_step) = ratio(&self.forms[0]).expect("an exponent varies");
        let mut evaluator = Evaluator::new(moduli);
        let base = evaluator.value(base);
        let ratio = moduli.power(&base, exponent_step);
        let baby_step = moduli.power(&ratio, self.cut.period as u64);
        let giant_step = self.find_roots(evaluator, &base, &moduli.power(&baby_step, self.cut.babies as u64), strikes);
        self.defer_factors_of_base(moduli, moduli.zeros(&ratio), strikes);
        let lanes = self.take_giant_steps(moduli, &ratio, &giant_step);
        self.babies.clear();
        self.babies.add(moduli, moduli.one(), &baby_step, self.cut.babies, lanes);

        let Self { forms, cut, babies, giants, classes, table, .. } = self;
        for lane in residues::each(lanes) {
            table.find_pairs(&babies.of_lanes[lane], &giants.of_lanes[lane], |giant, baby| {
                let (line, shift) = classes[lane][giant / cut.giants];
                let multiple = (giant % cut.giants) as u64 * cut.babies as u64 + baby as u64;
                let (form, steps) = (&forms[line as usize], (multiple * cut.period as u64).wrapping_sub(shift.into()));
                if steps < form.line.length {
                    form.strike(steps, moduli.values[lane], strikes);
                }
            });
        }
    }

    /// Modulo a factor of the base, the powers are 1, 0, 0 and so on. Only a line that starts at the exponent 0 has
    /// a root in those lanes.
    fn defer_factors_of_base(&self, moduli: &SieveModuli, lanes: Lanes, strikes: &impl Strikes) {
        for (form, root) in self.forms.iter().zip(&self.roots).filter(|_| lanes != 0) {
            let at_every_later_step = lanes & root.lanes & moduli.zeros(&root.value);
            form.defer_all(at_every_later_step, moduli, strikes);
            for lane in residues::each(lanes & root.lanes & !at_every_later_step) {
                form.line.visit(0, |member| strikes.defer(&mut [member].into_iter(), moduli.values[lane]));
            }
        }
    }

    /// Solves for the T of each line, and returns the inverse of `stride`.
    fn find_roots(
        &mut self,
        evaluator: Evaluator,
        base: &Residues,
        stride: &Residues,
        strikes: &impl Strikes,
    ) -> Residues {
        let moduli = evaluator.moduli;
        let Self { roots, scratch: [scales, products], .. } = self;
        roots.clear();
        scales.clear();
        scales.push(*stride);
        let mut first_power = (0, moduli.one());
        for form in self.forms {
            let Varying::Power { exponent, .. } = form.affine.varying else { unreachable!("an exponent varies") };
            if first_power.0 != exponent.first {
                first_power = (exponent.first, moduli.power(base, exponent.first));
            }
            let (scale, root) = form.equation(Evaluator { ..evaluator }, &first_power.1, strikes);
            scales.push(scale);
            roots.push(root);
        }
        moduli.invert_all(scales, products);
        for (root, inverse) in roots.iter_mut().zip(&scales[1..]) {
            root.value = moduli.product(&root.value, inverse);
        }
        scales[0]
    }

    /// Returns the lanes that have any giant steps.
    fn take_giant_steps(&mut self, moduli: &SieveModuli, ratio: &Residues, giant_step: &Residues) -> Lanes {
        let (period, of_units) = (self.cut.period as u64, !moduli.zeros(ratio));
        let exponent = |prime: u64| (prime - 1) / self.common_factors[((prime - 1) % period) as usize];
        let exponents = (period > 1).then(|| moduli.values.map(exponent));
        let power = |value: &Residues| exponents.as_ref().map_or_else(|| moduli.one(), |it| moduli.powers(value, it));
        for (powers, base) in self.shifts.iter_mut().zip([ratio, &power(ratio)]) {
            powers.resize(self.cut.period, *base);
            moduli.first_powers(base, powers);
        }

        self.giants.clear();
        self.classes.iter_mut().for_each(Vec::clear);
        let mut used = 0;
        for ((root, shifts), line) in
            self.roots.iter().zip(&self.cut.shifts).zip(0..).filter(|((_, it), _)| !it.is_empty())
        {
            let of_root = power(&root.value);
            for &shift in shifts {
                let [factor, of_factor] = self.shifts.each_ref().map(|powers| &powers[usize::from(shift)]);
                let lanes = root.lanes & of_units & moduli.are_inverses(&of_root, of_factor);
                self.giants.add(moduli, moduli.product(&root.value, factor), giant_step, self.cut.giants, lanes);
                residues::each(lanes).for_each(|lane| self.classes[lane % WIDTH].push((line, shift)));
                used |= lanes;
            }
        }
        used
    }
}
