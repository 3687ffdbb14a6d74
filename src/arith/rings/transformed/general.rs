//! Any odd modulus N, by McLaughlin's form of Montgomery's reduction, with no padding.
//!
//! Let R = 2^m - 1 be coprime to N. For a product t, take q = -t/N modulo R, so that R divides
//! t + q N. Modulo Q = 2^m + 1, R is -2. So t + q N modulo Q is -2 (t + q N)/R, which is small enough
//! to be known from that residue, and is -2 t/R modulo N. An element holds its value times -R/2.
//!
//! Source: McLaughlin (2004), New frameworks for Montgomery's modular multiplication method.

use super::radix;
use super::scheme::{Operands, Scheme, Spectra};
use super::top_digits::TopDigits;
use crate::arith::integer::division::remainder;
use crate::arith::integer::natural::residue;
use crate::arith::integer::product::multiply;
use crate::arith::integer::{euclid, roots, small_primes};
use crate::arith::transform::{
    Carrier, Convolution, Extras, Layout, Modulus, Packing, Precision, Product, Rounding, Spectrum, Style, Team,
    Workspace,
};
use crate::runtime::control::{Control, Stoppable};
use num_bigint::{BigInt, BigUint};
use std::array::from_fn;

/// With R at least 2^12 N, and |q| at most 0.94 R, elements of up to 14 N have a product of at most
/// 2 N. Times 7, or less an element of 12 N, that stays within 14 N and far below Q/2.
const SPARE_BITS: u64 = 13;
/// The last transform adds two products.
pub const SUMMED_PRODUCTS: u32 = 2;

struct Number<'a> {
    modulus: &'a BigUint,
    /// N as a share of 2^m.
    share: f64,
    /// -R/2 modulo N, and its inverse.
    scale: BigUint,
    inverse_scale: BigUint,
}

pub struct General<'a> {
    numbers: Vec<Number<'a>>,
    modulus_digits: Vec<i32>,
    top_digits: Vec<TopDigits>,
    cyclic: Convolution,
    negacyclic: Convolution,
    /// The spectra of -1/N modulo R, and of N modulo Q.
    negative_inverse: Spectrum,
    modulus_spectrum: Spectrum,
    modulo_r: Workspace,
    modulo_q: Workspace,
    /// Modulo Q, for an operand that comes as digits.
    operand_spectrum: Spectrum,
}

/// Q, with the least m that a modulus of this size allows.
pub fn least_q(bits: u64) -> Modulus {
    Modulus { k: 1, base: 2, n: bits + SPARE_BITS, c: 1 }
}

/// The first m from `least` for which N has an inverse modulo R, with R and that inverse.
fn choose_r(modulus: &BigUint, least: u64, control: &Control) -> Stoppable<(u64, BigUint, BigUint)> {
    // Every factor of R is 1 modulo a prime m, so it is rare for one to divide N.
    for m in (0..).flat_map(|block| small_primes::between(least + 64 * block, least + 64 * block + 63)) {
        let r = (BigUint::ONE << m) - 1u32;
        if let Some(inverse) = euclid::inverse(modulus, &r, control)? {
            return Ok((m, r, inverse));
        }
    }
    unreachable!("the primes do not end")
}

/// The shortest layouts for the same moduli whose products are proved exact.
fn proved(packing: Packing, layouts: &[Layout]) -> (Packing, Vec<Layout>) {
    let moduli: Vec<Modulus> = layouts.iter().map(Layout::modulus).collect();
    let precision = Precision { rounding: Rounding::Proved, products: SUMMED_PRODUCTS };
    let with_layouts =
        |packing: Packing| Some((packing, Layout::shortest(&moduli, Style::Weighted, packing, precision)?));
    packing.and_narrower().find_map(with_layouts).expect("the narrowest vectors have columns enough")
}

impl<'a> General<'a> {
    /// `least` holds the layout of [`least_q`] for each modulus.
    pub fn new(
        packing: Packing,
        moduli: &[&'a BigUint],
        least: &[Layout],
        rounding: Rounding,
        team: &Team,
        control: &Control,
    ) -> Stoppable<Self> {
        let (mut numbers, mut layouts, mut negative_inverses) = (Vec::new(), Vec::new(), Vec::new());
        for (&modulus, least) in moduli.iter().zip(least) {
            let (m, r, inverse) = choose_r(modulus, least.modulus().n, control)?;
            // N times its inverse is 1 + j R, which is j 2^m less a little. Then -1/R is j modulo N.
            let j = ((multiply(modulus, &inverse) - 1u32) >> m) + 1u32;
            let below_top = modulus.bits() - 64;
            numbers.push(Number {
                modulus,
                share: (roots::log2(&(modulus >> below_top)) - (m - below_top) as f64).exp2(),
                scale: residue(&-BigInt::from((&r + modulus) >> 1), modulus),
                inverse_scale: (j << 1) % modulus,
            });
            layouts.push(Layout::weighted(Modulus { n: m, ..least.modulus() }, least.length()));
            negative_inverses.push(r - inverse);
        }
        // Raising m by a few bits is negligible when rounding is measured, but a proved bound must cover those bits.
        let (packing, layouts) =
            if rounding == Rounding::Proved { proved(packing, &layouts) } else { (packing, layouts) };
        let for_r = |layout: &Layout| Layout::weighted(Modulus { c: -1, ..layout.modulus() }, layout.length());
        let cyclic = Convolution::new(packing, layouts.iter().map(for_r).collect(), rounding);
        let negacyclic = Convolution::new(packing, layouts, rounding);
        let carrier = negacyclic.carrier();
        let digits_of = |value: &dyn Fn(usize) -> BigUint| {
            carrier.grid().arrange(|number| radix::split(&carrier.layouts()[number], value(number)))
        };
        let modulus_digits = digits_of(&|number| moduli[number].clone());
        Ok(Self {
            top_digits: numbers
                .iter()
                .enumerate()
                .map(|(index, it)| TopDigits::new(carrier, index, it.share))
                .collect(),
            numbers,
            negative_inverse: cyclic.spectrum_of(team, &digits_of(&|number| negative_inverses[number].clone())),
            modulus_spectrum: negacyclic.spectrum_of(team, &modulus_digits),
            modulus_digits,
            modulo_r: cyclic.new_workspace(),
            modulo_q: negacyclic.new_workspace(),
            operand_spectrum: negacyclic.new_spectrum(),
            cyclic,
            negacyclic,
        })
    }

    /// Brings a sum of elements back within 2 N.
    fn reduce(&self, digits: &mut [i32]) {
        let multiples = from_fn(|number| self.top_digits.get(number).map_or(0.0, |top| -top.quotient(digits).round()));
        if multiples.iter().any(|multiple: &f64| multiple.abs() >= 2.0) {
            self.carrier().add_multiple(digits, &self.modulus_digits, multiples);
        }
    }
}

impl Scheme for General<'_> {
    fn carrier(&self) -> &Carrier {
        self.negacyclic.carrier()
    }

    fn modulus_share(&self, number: usize) -> f64 {
        self.numbers[number].share
    }

    fn encode(&self, number: usize, value: &BigUint) -> Vec<i32> {
        let Number { modulus, scale, .. } = &self.numbers[number];
        radix::split(&self.carrier().layouts()[number], remainder(&multiply(value, scale), modulus))
    }

    fn decode(&self, number: usize, digits: &[i32]) -> BigInt {
        let (sign, size) = radix::join(&self.carrier().layouts()[number], digits).into_parts();
        BigInt::from_biguint(sign, multiply(&size, &self.numbers[number].inverse_scale))
    }

    fn add(&self, a: &mut [i32], b: &[i32], sign: f64) {
        self.carrier().add_multiple(a, b, [sign; _]);
        self.reduce(a);
    }

    fn new_spectra(&self) -> Spectra {
        vec![self.cyclic.new_spectrum(), self.negacyclic.new_spectrum()]
    }

    fn transform(&self, team: &Team, digits: &[i32], spectra: &mut Spectra) {
        self.cyclic.load_spectrum(team, digits, &mut spectra[0]);
        self.negacyclic.load_spectrum(team, digits, &mut spectra[1]);
    }

    fn multiply(&mut self, team: &Team, operands: Operands, extras: &Extras, result: &mut [i32]) -> Option<f64> {
        let Self { cyclic, negacyclic, modulo_r: t, modulo_q: sum, operand_spectrum: a_modulo_q, .. } = self;
        if let Operands::Square(a) | Operands::OneTransformed(a, _) = operands {
            negacyclic.load_spectrum(team, a, a_modulo_q);
            cyclic.load(team, a, t);
        }
        let (modulo_r, modulo_q) = match operands {
            Operands::Square(_) => (Product::Square, [&*a_modulo_q; 2]),
            Operands::OneTransformed(_, b) => (Product::Times(&b[0]), [&*a_modulo_q, &b[1]]),
            Operands::BothTransformed([a, b]) => (Product::Of([&a[0], &b[0]]), [&a[1], &b[1]]),
        };
        let mut plain = Extras::NONE;
        plain.measures_rounding = extras.measures_rounding;
        let of_t = cyclic.multiply(team, t, modulo_r, &plain)?;
        let q = &mut *result;
        let of_q = cyclic.multiply_into(team, t, Product::Times(&self.negative_inverse), &plain, q)?;

        negacyclic.load(team, q, sum);
        let product = Product::TimesPlus(&self.modulus_spectrum, modulo_q);
        let of_sum = negacyclic.multiply_into(team, sum, product, extras, result)?;
        if extras.subtracts() {
            self.reduce(result);
        }
        Some(of_t.max(of_q).max(of_sum))
    }
}
