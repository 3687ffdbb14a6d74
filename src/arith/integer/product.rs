//! Products of large integers.

use super::elementary::{CHECK_PRIME, add_mod, multiply_mod};
use super::limbs::{check_residue, low_bits};
use crate::arith::cpu::backend::Backend;
use crate::arith::transform::{
    Convolution, Extras, Layout, Packing, Precision, Product, Rounding, Spectrum, Team, binary,
    largest_exact_norm_product,
};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::{self, TRANSFORM_MATRIX_BITS, TRANSFORM_PRODUCT_BITS};
use num_bigint::BigUint;
use std::array::from_fn;
use std::cell::RefCell;
use std::rc::Rc;

/// Larger products are made in parts, since a transform takes about 15 times their memory.
const MOST_TRANSFORM_BITS: u64 = 1 << 26;
/// The lengths of the plans that each thread keeps add up to this at most.
const KEPT_DIGITS: usize = 1 << 20;

pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    let (short, long) = if a.bits() < b.bits() { (a, b) } else { (b, a) };
    if short.bits() < TRANSFORM_PRODUCT_BITS {
        return a * b;
    }
    let Some(rounding) = Rounding::required() else { return a * b };
    if long.bits() > 6 * short.bits() || a.bits() + b.bits() > MOST_TRANSFORM_BITS {
        let half = long.bits() / 2;
        return (multiply(&(long >> half), short) << half) + multiply(&low_bits(long, half), short);
    }
    // A proved product fails its check only after a hardware error.
    let mut attempts = [rounding, Rounding::Proved].into_iter();
    attempts.find_map(|rounding| by_transform(Backend::active(), a, b, rounding)).unwrap_or_else(|| a * b)
}

/// The bits in each digit of a transform of this length.
fn digit_width(length: usize, Precision { rounding, products }: Precision) -> u64 {
    match rounding {
        Rounding::Measured => tuning::bits_per_digit(length) as u64 - u64::from(products - 1),
        // The weights are 1, each digit is at most half the radix B, and the two factors have at most L digits
        // together. So the product of their norms is at most L B^2/8.
        Rounding::Proved => {
            let most_square_radix = 8.0 * largest_exact_norm_product(length) / (length as f64 * f64::from(products));
            (most_square_radix.log2() / 2.0) as u64
        }
    }
}

/// Digits of one width that hold so many bits.
fn layout_for(backend: Backend, bits: u64, precision: Precision) -> Layout {
    let layout = |length| Layout::uniform(2, digit_width(length, precision), length);
    let packing = Packing::one_number(backend);
    // No digit has as many as 32 bits.
    let mut layouts = packing.lengths().skip_while(|&length| 32 * (length as u64) < bits).map(layout);
    layouts.find(|layout| layout.modulus().n >= bits && layout.is_usable(packing)).expect("lengths have no end")
}

/// The product of a matrix with two columns and one with two rows. Each entry is transformed only once.
pub fn matrix_product<const ROWS: usize, const COLUMNS: usize>(
    left: [[&BigUint; 2]; ROWS],
    right: [[&BigUint; COLUMNS]; 2],
) -> [[BigUint; COLUMNS]; ROWS] {
    let longest = |entries: &[&BigUint]| entries.iter().map(|entry| entry.bits()).max().unwrap_or(0);
    let sizes = [longest(left.as_flattened()), longest(right.as_flattened())];
    let (short, bits) = (sizes[0].min(sizes[1]), sizes[0] + sizes[1]);
    let by_transforms = || {
        let precision = Precision { rounding: Rounding::required()?, products: 2 };
        let transform = Transform::new(Backend::active(), bits + 1, precision);
        let columns: [_; COLUMNS] = from_fn(|column| right.map(|row| transform.factor(row[column])));
        let mut entries = Vec::new();
        for [first, second] in left {
            let (second, residue) = (transform.factor(second), check_residue(first));
            let first = transform.digits_of(first);
            for [top, bottom] in &columns {
                let product = Product::TimesPlus(&top.spectrum, [&second.spectrum, &bottom.spectrum]);
                let terms = [(residue, top.residue), (second.residue, bottom.residue)];
                let [a, b] = terms.map(|(a, b)| multiply_mod(a, b, CHECK_PRIME));
                entries.push(transform.product(&first, product, add_mod(a, b, CHECK_PRIME))?);
            }
        }
        Some(entries.into_iter())
    };
    let is_suited = short >= TRANSFORM_MATRIX_BITS && bits <= (7 * short).min(MOST_TRANSFORM_BITS / 4);
    let mut entries = is_suited.then(by_transforms).flatten();
    let entry_by_entry =
        |[a, b]: [&BigUint; 2], column: usize| multiply(a, right[0][column]) + multiply(b, right[1][column]);
    left.map(|row| {
        from_fn(|column| entries.as_mut().and_then(Iterator::next).unwrap_or_else(|| entry_by_entry(row, column)))
    })
}

/// `None` if the rounding is in doubt, or the product is wrong modulo a prime.
fn by_transform(backend: Backend, a: &BigUint, b: &BigUint, rounding: Rounding) -> Option<BigUint> {
    let transform = Transform::new(backend, a.bits() + b.bits(), Precision { rounding, products: 1 });
    let (digits, residue) = (transform.digits_of(a), check_residue(a));
    if a == b {
        return transform.product(&digits, Product::Square, multiply_mod(residue, residue, CHECK_PRIME));
    }
    let b = transform.factor(b);
    transform.product(&digits, Product::Times(&b.spectrum), multiply_mod(residue, b.residue, CHECK_PRIME))
}

thread_local! {
    /// Products of a few sizes come in runs, and a plan costs more than a product. The newest is first.
    static PLANS: RefCell<Vec<Rc<Convolution>>> = const { RefCell::new(Vec::new()) };
}

/// For products of plain integers.
struct Transform {
    plan: Rc<Convolution>,
}

struct Factor {
    spectrum: Spectrum,
    /// Modulo [`CHECK_PRIME`].
    residue: u64,
}

impl Transform {
    /// For a result of so many bits.
    fn new(backend: Backend, bits: u64, precision: Precision) -> Self {
        let (packing, layout) = (Packing::one_number(backend), layout_for(backend, bits + 64, precision));
        PLANS.with_borrow_mut(|plans| {
            let is_wanted = |plan: &Convolution| {
                plan.carrier().packing().lanes() == packing.lanes()
                    && plan.carrier().layouts() == [layout]
                    && plan.rounding() == precision.rounding
            };
            let kept = plans.extract_if(.., |plan| is_wanted(plan)).next();
            let plan = kept.unwrap_or_else(|| Convolution::new(packing, vec![layout], precision.rounding).into());
            if layout.length() <= KEPT_DIGITS / 2 {
                plans.insert(0, plan.clone());
                while plans.iter().map(|plan| plan.length()).sum::<usize>() > KEPT_DIGITS {
                    plans.pop();
                }
            }
            Self { plan }
        })
    }

    fn digits_of(&self, factor: &BigUint) -> Vec<i32> {
        let layout = &self.plan.carrier().layouts()[0];
        let count = (factor.bits() / u64::from(layout.short_width()) + 1) as usize;
        self.plan.carrier().grid().arrange(|_| binary::split(layout, factor, count + 1))
    }

    fn factor(&self, factor: &BigUint) -> Factor {
        let spectrum = self.plan.spectrum_of(&Team::default(), &self.digits_of(factor));
        Factor { spectrum, residue: check_residue(factor) }
    }

    /// `None` if the rounding is in doubt, or the result has not this residue.
    fn product(&self, digits: &[i32], product: Product, residue: u64) -> Option<BigUint> {
        let (plan, team) = (&self.plan, &Team::default());
        let mut workspace = plan.new_workspace();
        plan.load(team, digits, &mut workspace);
        let mut digits = vec![0; plan.length()];
        plan.multiply_into(team, &mut workspace, product, &Extras::NONE, &mut digits)?;
        drop(workspace);
        let (_, product) =
            binary::join(&plan.carrier().layouts()[0], &plan.carrier().grid().extract(&digits, 0)).into_parts();
        (check_residue(&product) == residue).then_some(product)
    }
}

pub fn pow(base: &BigUint, exponent: u64) -> BigUint {
    pow_within(base, exponent, &Control::default()).expect("there is no deadline")
}

pub fn pow_within(base: &BigUint, exponent: u64, control: &Control) -> Stoppable<BigUint> {
    let twos = base.trailing_zeros().unwrap_or(0);
    let odd = base >> twos;
    let mut result = BigUint::ONE;
    for index in (0..64 - exponent.leading_zeros()).rev() {
        look_at_clock(&result, control)?;
        result = multiply(&result, &result);
        if exponent >> index & 1 == 1 {
            result = multiply(&result, &odd);
        }
    }
    Ok(result << (twos * exponent))
}

/// Before a product with this factor, if that takes far longer than the look.
pub fn look_at_clock(factor: &BigUint, control: &Control) -> Stoppable<()> {
    if factor.bits() < TRANSFORM_PRODUCT_BITS { Ok(()) } else { control.check_for_stop() }
}

/// The product of numbers of any size, in a balanced tree.
pub fn of_numbers(factors: &[BigUint]) -> BigUint {
    match factors {
        [] => BigUint::ONE,
        [only] => only.clone(),
        _ => {
            let (low, high) = factors.split_at(factors.len() / 2);
            multiply(&of_numbers(low), &of_numbers(high))
        }
    }
}

/// The product of many words, in a balanced tree that is built as they arrive.
pub fn of_all(factors: impl IntoIterator<Item = u64>) -> BigUint {
    of_all_within(factors, &Control::default()).expect("there is no deadline")
}

pub fn of_all_within(factors: impl IntoIterator<Item = u64>, control: &Control) -> Stoppable<BigUint> {
    let mut pending: Vec<BigUint> = Vec::new();
    let mut leaf = BigUint::ONE;
    for factor in factors {
        leaf *= factor;
        if leaf.bits() > 1024 {
            while let Some(smaller) = pending.pop_if(|top| top.bits() < leaf.bits() * 3 / 2) {
                look_at_clock(&leaf, control)?;
                leaf = multiply(&leaf, &smaller);
            }
            pending.push(std::mem::replace(&mut leaf, BigUint::ONE));
        }
    }
    pending
        .iter()
        .rev()
        .try_fold(leaf, |product, factor| look_at_clock(factor, control).map(|()| multiply(&product, factor)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn transforms_agree_with_num_bigint_at_both_edges_of_every_length() {
        let mut random = Random::for_test(20);
        for (backend, rounding) in
            Backend::all().into_iter().flat_map(|it| [(it, Rounding::Measured), (it, Rounding::Proved)])
        {
            let mut least = 1000;
            while least < 400_000 {
                let most = layout_for(backend, least + 64, Precision { rounding, products: 1 }).modulus().n - 64;
                for bits in [least, most] {
                    let (a, b, ones) =
                        (random.odd(bits / 2), random.odd(bits - bits / 2), (BigUint::ONE << (bits / 2)) - 1u32);
                    let (short, long) = (random.odd(bits / 5), random.odd(bits - bits / 5));
                    for (a, b) in [(&a, &b), (&a, &a), (&ones, &b), (&ones, &ones), (&short, &long)] {
                        assert!(by_transform(backend, a, b, rounding) == Some(a * b), "{bits} bits");
                    }
                }
                least = most + 1;
            }
        }
    }

    #[test]
    fn a_product_that_rounds_badly_is_redone() {
        let layout = layout_for(Backend::detect(), 400_000, Precision { rounding: Rounding::Measured, products: 1 });
        let (width, length) = (layout.short_width(), layout.length());
        let largest_digits =
            crate::arith::integer::limbs::join(std::iter::repeat_n((1 << (width - 1)) - 1, length / 2 - 4), width);
        assert!(by_transform(Backend::detect(), &largest_digits, &largest_digits, Rounding::Measured).is_none());
        assert!(multiply(&largest_digits, &largest_digits) == &largest_digits * &largest_digits);
    }

    #[test]
    fn the_largest_digits_need_no_second_attempt_at_a_proved_length() {
        let precision = Precision { rounding: Rounding::Proved, products: 1 };
        for (backend, bits) in Backend::all().into_iter().cycle().zip([40_000, 130_000, 400_000]) {
            let layout = layout_for(backend, bits, precision);
            let (width, length) = (layout.short_width(), layout.length());
            let digits = std::iter::repeat_n((1 << (width - 1)) - 1, length / 2 - 4);
            let factor = crate::arith::integer::limbs::join(digits, width);
            assert!(by_transform(backend, &factor, &factor, Rounding::Proved) == Some(&factor * &factor));
        }
    }

    #[test]
    fn matrix_products_agree_with_num_bigint() {
        let mut random = Random::for_test(25);
        for bits in [TRANSFORM_MATRIX_BITS - 1, TRANSFORM_MATRIX_BITS, 30_000] {
            let [a, b, c, d, e] = [bits, bits, 2 * bits, 3, 2 * bits].map(|bits| random.odd(bits));
            let (ones, zero) = ((BigUint::ONE << bits) - 1u32, BigUint::ZERO);
            let expected = [[&a * &c + &b * &e, &a * &d], [&ones * &c + &ones * &e, &ones * &d]];
            assert!(matrix_product([[&a, &b], [&ones, &ones]], [[&c, &d], [&e, &zero]]) == expected);
        }
    }

    #[test]
    fn lopsided_products_are_made_in_parts() {
        let mut random = Random::for_test(22);
        let (a, b) = (random.odd(TRANSFORM_PRODUCT_BITS), random.odd(20 * TRANSFORM_PRODUCT_BITS + 1));
        assert!(multiply(&a, &b) == &a * &b);
    }
}
