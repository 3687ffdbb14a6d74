//! Chooses the quickest sieve for one form on one piece, and feeds it primes.

use super::exponent::{self, ExponentSieve};
use super::line_form::{LineForm, Strikes};
use super::running_product::{self, LARGEST_FACTORIAL_STEP};
use super::subsequences::{self, Subsequences};
use super::{fermat_base, plain};
use crate::arith::cpu::backend::Backend;
use crate::arith::integer::residues::{self, SieveModuli, WIDTH};
use crate::arith::integer::small_primes;
use crate::expression::{Expression, Operation, Sequence};
use crate::family::affine::{Affine, Varying};
use crate::family::line::Line;
use crate::family::modular::products;
use crate::family::piece::Piece;
use crate::methods::is_prime_word;
use crate::primes::word_range::WordRange;
use crate::runtime::control::{Control, Stoppable};
use crate::sieve::Sieve;
use crate::tuning::{SIEVE_LOOKUP_SECONDS, SIEVE_PRIME_SECONDS, SIEVE_PRODUCT_SECONDS};
use std::ops::Range;

/// The products in an inverse, and in what else a line does for each prime.
const PRODUCTS_PER_LINE: f64 = 70.0;
/// If the possible factors are at least this far apart, testing each for primality is quicker than sieving for primes.
const LEAST_GAP_TO_TEST: u64 = 256;
/// Each kind of work looks at the clock after so many primes.
const PRIMES_IN_RUN: usize = 32 * WIDTH;

enum Kind {
    /// The lines all vary in the same way.
    Lines(Vec<LineForm>),
    Plain {
        products_per_member: f64,
    },
}

pub struct FormSieve {
    form: usize,
    kind: Kind,
    /// The prime factors of the largest primorial, if a primorial varies.
    primorial_factors: Vec<u64>,
    /// For each run of lines that share their baby steps, if an exponent varies.
    cuts: Vec<Subsequences>,
}

/// A multiple of b^2^m + 1 by any other number has factors that are not 1 modulo 2^(m+1).
fn is_unit_fraction(scale: &Expression) -> bool {
    match scale {
        Expression::Product(factors) => {
            factors.iter().all(|(operation, factor)| *operation == Operation::Divide || is_unit_fraction(factor))
        }
        _ => *scale == Expression::integer(1),
    }
}

/// The products for each prime, or `None` if no sieve takes this line.
fn line_products(LineForm { line, affine }: &LineForm) -> Option<f64> {
    let own = match &affine.varying {
        Varying::Steps => 0.0,
        Varying::Power { base, .. } => products(base)? + 100.0,
        Varying::Product { sequence: Sequence::Factorial { step }, .. } if *step > LARGEST_FACTORIAL_STEP => {
            return None;
        }
        Varying::Product { index, .. } => index.at(line.length) as f64 + 4.0 * line.length as f64,
        Varying::FermatBase { squarings, .. } if affine.scale == affine.offset && is_unit_fraction(&affine.scale) => {
            500.0 + 4.0 * f64::from(*squarings).exp2()
        }
        Varying::FermatBase { .. } => return None,
    };
    Some(products(&affine.scale)? + products(&affine.offset)? + PRODUCTS_PER_LINE + own)
}

/// What the lines of one sieve must have in common.
fn is_alike(a: &LineForm, b: &LineForm) -> bool {
    match (&a.affine.varying, &b.affine.varying) {
        (Varying::FermatBase { squarings: a, .. }, Varying::FermatBase { squarings: b, .. }) => a == b,
        (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
    }
}

fn share_baby_steps(a: &LineForm, b: &LineForm) -> bool {
    exponent::ratio(a) == exponent::ratio(b)
}

impl FormSieve {
    /// `None` if the form has a call that varies, or the like.
    pub fn new(piece: &Piece, form: usize) -> Option<Self> {
        let survivors = if piece.is_table() { piece.count() } else { piece.count().div_ceil(8) };
        let cost = |sieve: &Self| sieve.seconds_per_prime(survivors) / sieve.roots_per_prime();
        Self::all(piece, form).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// Each sieve that can take the form.
    pub fn all(piece: &Piece, form: usize) -> impl Iterator<Item = Self> {
        let along = move |lines: Vec<Line>| {
            let on_line = |line: Line| {
                let affine = Affine::of(&piece.family.forms[form].with_values(&line.values))?;
                Some(LineForm { line, affine }).filter(|form| line_products(form).is_some())
            };
            let forms: Vec<LineForm> = lines.into_iter().map(on_line).collect::<Option<_>>()?;
            (!forms.is_empty() && forms.iter().all(|form| is_alike(form, &forms[0]))).then_some(Kind::Lines(forms))
        };
        let of_samples =
            piece.samples().filter_map(|index| plain::member(piece, form, index)).map(|(_, products)| products);
        let plain = of_samples.reduce(f64::max).map(|products_per_member| Kind::Plain { products_per_member });
        piece.line_sets().into_iter().filter_map(along).chain(plain).map(move |kind| Self::of_kind(form, kind))
    }

    fn of_kind(form: usize, kind: Kind) -> Self {
        let last_index = |form: &LineForm| match form.affine.varying {
            Varying::Product { sequence: Sequence::Primorial, index } => index.at(form.line.length - 1),
            _ => 0,
        };
        let last = if let Kind::Lines(forms) = &kind { forms.iter().map(last_index).max() } else { None };
        let primorial_factors = small_primes::between(2, last.unwrap_or(0)).collect();
        let mut sieve = Self { form, kind, primorial_factors, cuts: Vec::new() };
        sieve.cuts = sieve.exponent_groups().map(Subsequences::whole).collect();
        sieve
    }

    fn exponent_groups(&self) -> impl Iterator<Item = &[LineForm]> {
        self.lines().chunk_by(share_baby_steps).filter(|group| exponent::ratio(&group[0]).is_some())
    }

    /// From now on it may pass over the members that have been struck. This looks at each of them once.
    pub fn narrow_to_open(&mut self, strikes: &impl Strikes) {
        self.cuts = self.exponent_groups().map(|forms| Subsequences::of_open(forms, strikes)).collect();
    }

    fn lines(&self) -> &[LineForm] {
        if let Kind::Lines(forms) = &self.kind { forms } else { &[] }
    }

    /// What varies on its lines, unless it is the plain sieve.
    pub fn varying(&self) -> Option<&Varying> {
        self.lines().first().map(|form| &form.affine.varying)
    }

    /// A prime p that is tried divides about this many of every p candidates.
    pub fn roots_per_prime(&self) -> f64 {
        (self.gap() as f64 / 2.0).max(1.0)
    }

    /// Only 2, and the primes that are 1 modulo this, are tried.
    fn gap(&self) -> u64 {
        if let Some(Varying::FermatBase { squarings, .. }) = self.varying() { 2 << squarings } else { 1 }
    }

    /// For each prime that is tried, while so many members are open.
    pub fn seconds_per_prime(&self, survivors: usize) -> f64 {
        let (products, lookups) = match &self.kind {
            Kind::Plain { products_per_member } => (2.0 * products_per_member * survivors as f64, 0),
            Kind::Lines(forms) => {
                let lookups_of = |group: &[LineForm]| {
                    let (babies, giants) = subsequences::step_counts(group.len(), group[0].line.length, 1.0);
                    babies + giants * group.len()
                };
                (forms.iter().filter_map(line_products).sum(), self.exponent_groups().map(lookups_of).sum())
            }
        };
        let finding = SIEVE_PRIME_SECONDS * self.gap().clamp(2, LEAST_GAP_TO_TEST) as f64 / 2.0;
        finding + products * SIEVE_PRODUCT_SECONDS + lookups as f64 * SIEVE_LOOKUP_SECONDS
    }

    /// For the primes in a range, on one thread.
    pub fn seconds_for(&self, range: &Range<u64>, survivors: usize) -> f64 {
        let primes = (range.end - range.start) as f64 / (range.end as f64).ln() / self.roots_per_prime();
        primes * self.seconds_per_prime(survivors)
    }

    /// Tries the primes from `from` to `to`, both included.
    pub fn sift(&self, piece: &Piece, from: u64, to: u64, strikes: &impl Strikes, control: &Control) -> Stoppable<()> {
        let groups = self.exponent_groups().zip(&self.cuts);
        let mut of_exponents: Vec<ExponentSieve> = groups.map(|(forms, cut)| ExponentSieve::new(forms, cut)).collect();
        let mut run = Vec::with_capacity(PRIMES_IN_RUN);
        let mut take = |prime: Option<u64>| {
            run.extend(prime);
            if run.len() < PRIMES_IN_RUN && prime.is_some() {
                return Ok(());
            }
            let blocks: Vec<SieveModuli> =
                run.chunks(WIDTH).map(|primes| SieveModuli::new(Backend::active(), primes)).collect();
            run.clear();
            self.sift_blocks(piece, &blocks, &mut of_exponents, strikes, control)
        };
        let gap = self.gap();
        if gap >= LEAST_GAP_TO_TEST {
            let odd = (from - 1).div_ceil(gap)..=(to - 1) / gap;
            let odd = odd.map(|multiple| multiple * gap + 1).filter(|&factor| is_prime_word(factor));
            (from <= 2).then_some(2).into_iter().chain(odd).try_for_each(|prime| take(Some(prime)))?;
        } else {
            let mut take_possible = |primes: &[u64]| {
                let mut possible = primes.iter().filter(|&&prime| (prime - 1) & (gap - 1) == 0 || prime == 2);
                possible.try_for_each(|&prime| take(Some(prime))).map(|()| None::<()>)
            };
            // A stretch that is short beside its square root may be quicker to test than to sieve.
            if to - from < to.isqrt() {
                take_possible(&WordRange::new(from, to).primes())?;
            } else {
                Sieve::new(to.isqrt()).find_map(from, to, control, take_possible)?;
            }
        }
        take(None)
    }

    fn sift_blocks(
        &self,
        piece: &Piece,
        blocks: &[SieveModuli],
        of_exponents: &mut [ExponentSieve],
        strikes: &impl Strikes,
        control: &Control,
    ) -> Stoppable<()> {
        let Kind::Lines(forms) = &self.kind else {
            plain::sift(piece, self.form, blocks, strikes);
            return control.check_for_stop();
        };
        for moduli in blocks {
            of_exponents.iter_mut().for_each(|sieve| sieve.sift(moduli, strikes));
            if let Some(&Varying::FermatBase { squarings, .. }) = self.varying() {
                fermat_base::sift(forms, squarings, moduli, strikes);
            }
            for form in forms {
                match form.affine.varying {
                    Varying::Steps => sift_linear(form, moduli, strikes),
                    Varying::Product { sequence: Sequence::Factorial { step }, index } => {
                        running_product::sift_factorial(form, index, step, moduli, strikes)
                    }
                    Varying::Product { index, .. } => {
                        running_product::sift_primorial(form, index, &self.primorial_factors, moduli, strikes)
                    }
                    Varying::Power { .. } | Varying::FermatBase { .. } => {}
                }
            }
        }
        control.check_for_stop()
    }
}

/// For a multiplier or an added term that varies. One inverse gives the first candidate that a prime divides.
fn sift_linear(form: &LineForm, moduli: &SieveModuli, strikes: &impl Strikes) {
    let root = form.root(moduli, strikes);
    let steps = moduli.least(&root.value);
    residues::each(root.lanes).for_each(|lane| form.strike_from(steps[lane], moduli.values[lane], strikes));
}
