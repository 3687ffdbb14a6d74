//! The functions of PFGW, the prime lists and integer sequences. Each says how large its work is before it starts.

use super::limits::{Cause, MAX_BITS, too_large};
use super::lucas_numbers::{self, log2_of_growth, multiply, power, primitive_part};
use crate::arith::integer::elementary::totient;
use crate::arith::integer::{decimal, division, euclid, partitions, product, roots};
use crate::methods::is_prime_word;
use crate::primes::conditions::Conditions;
use crate::primes::{count, nearest};
use crate::runtime::control::Control;
use crate::tuning;
use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, ToPrimitive, Zero};
use std::f64::consts::LOG2_10;

/// Limits for the functions that take far longer than a multiplication of the same size.
const MOST_NEAREST_PRIME_BITS: u64 = 1 << 14;
const LAST_PARTITION_INDEX: usize = 1_000_000;
const LAST_PRIME_INDEX: u64 = 1_000_000_000_000;

/// Most calls take about as long as so many products of their largest step.
const PRODUCTS_PER_CALL: f64 = 8.0;
const PRODUCTS_PER_GCD: f64 = 50.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Function {
    Cyclotomic,
    Binomial,
    /// `R(n, digits)` repeats the digits n times.
    Repeated,
    Smarandache {
        reversed: bool,
    },
    LucasU,
    LucasV,
    PrimitiveU,
    PrimitiveV,
    /// `U` and `V`. With one argument, these mean whole terms in some sources and primitive parts in others.
    ShortU,
    ShortV,
    Gcd,
    Lcm,
    NextPrime,
    PreviousPrime,
    NthPrime,
    /// These two round down.
    Quotient,
    Remainder,
    SquareRoot,
    /// These three work on decimal digits.
    Length,
    Reverse,
    Concatenation,
    Partitions,
    /// The arguments of these two are an index, its first and last values, and the term.
    Sum,
    Product,
}

/// Each name, with the numbers of arguments that it takes. With none listed, it takes any number.
const NAMES: [(&str, Function, &[usize]); 26] = [
    ("Phi", Function::Cyclotomic, &[2]),
    ("C", Function::Binomial, &[2]),
    ("binomial", Function::Binomial, &[2]),
    ("R", Function::Repeated, &[1, 2]),
    ("Sm", Function::Smarandache { reversed: false }, &[1]),
    ("Smr", Function::Smarandache { reversed: true }, &[1]),
    ("lucasU", Function::LucasU, &[3]),
    ("lucasV", Function::LucasV, &[3]),
    ("primU", Function::PrimitiveU, &[1, 3]),
    ("primV", Function::PrimitiveV, &[1, 3]),
    ("U", Function::ShortU, &[1, 3]),
    ("V", Function::ShortV, &[1, 3]),
    ("gcd", Function::Gcd, &[2]),
    ("lcm", Function::Lcm, &[2]),
    ("nextprime", Function::NextPrime, &[1]),
    ("prevprime", Function::PreviousPrime, &[1]),
    ("prime", Function::NthPrime, &[1]),
    ("div", Function::Quotient, &[2]),
    ("mod", Function::Remainder, &[2]),
    ("isqrt", Function::SquareRoot, &[1]),
    ("len", Function::Length, &[1]),
    ("reverse", Function::Reverse, &[1]),
    ("concat", Function::Concatenation, &[]),
    ("partitions", Function::Partitions, &[1]),
    ("sum", Function::Sum, &[4]),
    ("product", Function::Product, &[4]),
];

/// A call whose arguments have been checked.
pub struct Call<'a> {
    /// Close to the size of the result, and not far above it.
    pub log2_of_result: f64,
    /// The size of the largest step, or of a product that takes as long.
    pub log2_of_work: f64,
    /// A rough time on one thread.
    pub seconds: f64,
    pub run: Run<'a>,
}

type Run<'a> = Box<dyn FnOnce(&Control) -> Result<BigInt, Cause> + 'a>;

impl<'a> Call<'a> {
    fn new(log2_of_result: f64, log2_of_work: f64, run: impl FnOnce(&Control) -> Result<BigInt, Cause> + 'a) -> Self {
        let seconds = PRODUCTS_PER_CALL * tuning::huge_product_seconds(log2_of_work);
        Self { log2_of_result, log2_of_work, seconds, run: Box::new(run) }
    }

    fn taking(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }
}

impl Function {
    pub fn named(name: &str) -> Option<(Self, &'static [usize])> {
        let row = NAMES.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
        row.map(|&(_, function, counts)| (function, counts))
    }

    pub fn has_index(self) -> bool {
        matches!(self, Self::Sum | Self::Product)
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|&&(_, function, _)| function == self).expect("each has a name").0
    }

    /// The parser has checked the number of arguments.
    pub fn prepare(self, arguments: &[BigInt]) -> Result<Call<'_>, Cause> {
        let first = &arguments[0];
        match self {
            Self::Cyclotomic => cyclotomic(index(first, 1)?, &arguments[1]),
            Self::Binomial => binomial(first, &arguments[1]),
            Self::Repeated => repeated(index(first, 0)?, &arguments[1]),
            Self::Smarandache { reversed } => Ok(smarandache(index(first, 1)?, reversed)),
            Self::Gcd => gcd(first.magnitude(), arguments[1].magnitude()),
            Self::Lcm => lcm(first.magnitude(), arguments[1].magnitude()),
            Self::NextPrime => nearest_prime(first, false),
            Self::PreviousPrime => nearest_prime(first, true),
            Self::NthPrime => nth_prime(first),
            Self::Quotient | Self::Remainder => rounded_division(first, &arguments[1], self == Self::Quotient),
            Self::SquareRoot => Ok(square_root(natural(first)?)),
            Self::Length => Ok(length(first.magnitude())),
            Self::Reverse => Ok(joined_digits(vec![natural(first)?], true)),
            Self::Concatenation => Ok(joined_digits(arguments.iter().map(natural).collect::<Result<_, _>>()?, false)),
            Self::Partitions => partition_number(natural(first)?),
            Self::Sum | Self::Product => unreachable!("the calculator runs their loops"),
            Self::LucasU | Self::LucasV | Self::PrimitiveU | Self::PrimitiveV | Self::ShortU | Self::ShortV => {
                self.lucas(arguments)
            }
        }
    }

    fn lucas(self, arguments: &[BigInt]) -> Result<Call<'static>, Cause> {
        let (p, q) = match arguments {
            [p, q, _] => (p.clone(), q.clone()),
            _ => (1.into(), (-1).into()),
        };
        let is_primitive = matches!(self, Self::PrimitiveU | Self::PrimitiveV);
        let n = index(&arguments[arguments.len() - 1], is_primitive.into())?;
        if arguments.len() == 1 && !is_primitive && !is_prime_word(n) {
            let spellings = if self == Self::ShortU { "fib(n) or primU(n)" } else { "lucas(n) or primV(n)" };
            return Err(
                format!("at this index it may mean the whole term or its primitive part; write {spellings}").into()
            );
        }
        let growth = log2_of_growth(&p, &q);
        if is_primitive {
            let n = if self == Self::PrimitiveV { 2 * n } else { n };
            let run =
                move |control: &Control| primitive_part(n, |index| Ok(lucas_numbers::terms(&p, &q, index, control)?.0));
            return Ok(Call::new(growth * (totient(n) - 1) as f64, growth * n as f64, run));
        }
        Ok(Call::new(growth * n.saturating_sub(1) as f64, growth * n as f64, move |control| {
            let (u, v) = lucas_numbers::terms(&p, &q, n, control)?;
            Ok(if matches!(self, Self::LucasU | Self::ShortU) { u } else { v })
        }))
    }
}

/// Past 2^32 every function here is too large or too slow.
fn index(value: &BigInt, least: u64) -> Result<u64, Cause> {
    if *value < least.into() {
        return Err(format!("the index must be at least {least}").into());
    }
    value.to_u32().map(u64::from).ok_or_else(too_large)
}

fn cyclotomic(n: u64, x: &BigInt) -> Result<Call<'_>, Cause> {
    if x.bits() < 2 {
        return Err("Phi(n, x) needs an x other than -1, 0 and 1".into());
    }
    let size = roots::log2(x.magnitude());
    Ok(Call::new(size * totient(n) as f64 - 2.0, size * n as f64, move |control| {
        primitive_part(n, |d| Ok(power(x, d, control)? - 1))
    }))
}

fn binomial(n: &BigInt, k: &BigInt) -> Result<Call<'static>, Cause> {
    if k.is_negative() || k > n {
        return Err("the binomial coefficient C(n, k) needs k from 0 to n".into());
    }
    let (n, k) = n.to_u64().zip(k.to_u64()).ok_or("the binomial coefficient C(n, k) needs n below 2^64")?;
    let k = k.min(n - k);
    let size = |factor: u64| k as f64 * (factor.max(1) as f64).log2();
    Ok(Call::new(size(n / k.max(1)), size(n), move |control| {
        let falling = product::of_all_within((0..k).map(|less| n - less), control)?;
        Ok(division::div_rem(&falling, &product::of_all_within(2..=k, control)?).0.into())
    }))
}

fn repeated(count: u64, pattern: &BigInt) -> Result<Call<'_>, Cause> {
    if !pattern.is_positive() {
        return Err("the digits to repeat must be a positive number".into());
    }
    let digits = (roots::log2(pattern.magnitude()) / LOG2_10 + 1e-9).floor() + 1.0;
    let size = count as f64 * digits * LOG2_10;
    Ok(Call::new(size - LOG2_10, size, move |control| {
        let shift = product::pow(&10u32.into(), decimal::print(pattern.magnitude()).len() as u64);
        let (ones, _) = division::div_rem(&(product::pow_within(&shift, count, control)? - 1u32), &(shift - 1u32));
        Ok(multiply(&ones.into(), pattern))
    }))
}

fn smarandache(n: u64, reversed: bool) -> Call<'static> {
    let digit_count: u64 = (0..=n.ilog10()).map(|place| n + 1 - 10u64.pow(place)).sum();
    let size = (digit_count - 1) as f64 * LOG2_10;
    Call::new(size, size, move |_| {
        let digits: String = (1..=n).map(|step| if reversed { n + 1 - step } else { step }.to_string()).collect();
        Ok(decimal::parse(digits.as_bytes()).into())
    })
}

fn gcd<'a>(a: &'a BigUint, b: &'a BigUint) -> Result<Call<'a>, Cause> {
    let (smaller, larger) = (a.min(b), a.max(b));
    Ok(Call::new(f64::NAN, larger.bits() as f64, move |control| {
        let common = if smaller.bits() == 0 {
            larger.clone()
        } else {
            euclid::gcd_within(smaller, &division::remainder(larger, smaller), control)?
        };
        Ok(common.into())
    })
    .taking(PRODUCTS_PER_GCD * tuning::huge_product_seconds(smaller.bits() as f64)))
}

fn lcm<'a>(a: &'a BigUint, b: &'a BigUint) -> Result<Call<'a>, Cause> {
    let common = gcd(a, b)?;
    let seconds = common.seconds;
    let call = Call::new(f64::NAN, (a.bits() + b.bits()) as f64, move |control| {
        let (_, common) = (common.run)(control)?.into_parts();
        if common.is_zero() {
            return Ok(BigInt::ZERO);
        }
        Ok(product::multiply(&division::div_rem(a, &common).0, b).into())
    });
    Ok(call.taking(seconds))
}

fn nearest_prime(n: &BigInt, descending: bool) -> Result<Call<'static>, Cause> {
    if n.bits() > MOST_NEAREST_PRIME_BITS {
        return Err(Cause::TooLarge("nextprime and prevprime take at most 2^14 bits; use `primality next`"));
    }
    let n = n.to_biguint().unwrap_or_default();
    let seconds = nearest::goal(&n, 1, Conditions::none()).seconds();
    let call = Call::new(roots::log2(&n) - 1.0, n.bits().max(128).pow(2) as f64, move |control| {
        let prime = nearest::nth(&n, descending, 1, control);
        // A search that was stopped also returns `None`, so check for that first.
        control.check_for_stop()?;
        prime.map(BigInt::from).ok_or_else(|| "there is no prime below the argument of prevprime".into())
    });
    Ok(call.taking(seconds))
}

fn nth_prime(k: &BigInt) -> Result<Call<'static>, Cause> {
    if *k > LAST_PRIME_INDEX.into() {
        return Err(Cause::TooLarge("prime(k) takes k up to 10^12; `primality nth` goes further"));
    }
    let k = k.to_u64().filter(|&k| k > 0).ok_or("the index must be at least 1")?;
    let work = count::seconds_for_nth(k) / tuning::product_seconds(1 << 20) * f64::from(1 << 20);
    let log2 = (k as f64 * (k as f64).ln()).max(1.0).log2();
    let call = Call::new(log2, work.clamp(4096.0, MAX_BITS as f64 / 2.0), move |control| {
        Ok(count::nth_prime(k, control)?.into())
    });
    Ok(call.taking(count::seconds_for_nth(k)))
}

fn natural(value: &BigInt) -> Result<&BigUint, Cause> {
    if value.is_negative() { Err(Cause::NoInteger("the argument is negative".into())) } else { Ok(value.magnitude()) }
}

fn rounded_division<'a>(a: &'a BigInt, b: &'a BigInt, wants_quotient: bool) -> Result<Call<'a>, Cause> {
    if b.is_zero() {
        return Err(Cause::NoInteger("division by zero".into()));
    }
    let size = if wants_quotient { a.bits().saturating_sub(b.bits()) as f64 } else { f64::NAN };
    Ok(Call::new(size, a.bits() as f64, move |_| {
        let (quotient, rest) = division::div_rem(a.magnitude(), b.magnitude());
        let mut quotient = BigInt::from_biguint(a.sign() * b.sign(), quotient);
        let mut rest = BigInt::from_biguint(a.sign(), rest);
        if !rest.is_zero() && a.sign() != b.sign() {
            quotient -= 1;
            rest += b;
        }
        Ok(if wants_quotient { quotient } else { rest })
    }))
}

fn square_root(n: &BigUint) -> Call<'_> {
    Call::new((n.bits() / 2) as f64, n.bits() as f64, move |_| Ok(roots::square_root(n).into()))
}

fn length(n: &BigUint) -> Call<'_> {
    Call::new(0.0, n.bits() as f64, move |control| {
        // The logarithm gives the nearest power of 10.
        let exponent = (roots::log2(n).max(0.0) / LOG2_10).round() as u64;
        let reaches_it = exponent == 0 || *n >= product::pow_within(&10u32.into(), exponent, control)?;
        Ok((exponent + u64::from(reaches_it)).into())
    })
}

fn joined_digits(numbers: Vec<&BigUint>, is_reversed: bool) -> Call<'_> {
    let size = numbers.iter().map(|number| number.bits()).sum::<u64>() as f64;
    Call::new(if is_reversed { f64::NAN } else { size }, size, move |control| {
        let mut digits = Vec::new();
        for number in numbers {
            digits.extend(decimal::print(number).into_bytes());
            control.check_for_stop()?;
        }
        if is_reversed {
            digits.reverse();
        }
        Ok(decimal::parse(&digits).into())
    })
}

fn partition_number(n: &BigUint) -> Result<Call<'static>, Cause> {
    let n = n.to_usize().filter(|&n| n <= LAST_PARTITION_INDEX);
    let n = n.ok_or(Cause::TooLarge("partitions(n) takes n up to 10^6"))?;
    // By the first term of Hardy and Ramanujan's formula.
    let size = (3.7 * (n as f64).sqrt() - (7.0 * n as f64 + 1.0).log2()).max(0.0);
    let call = Call::new(size, 16.0 * n as f64, move |control| Ok(partitions::count(n, control)?.into()));
    Ok(call.taking(4e-11 * (n as f64).powi(2)))
}
