//! A number under test, with what is known of its form.

use num_bigint::BigUint;
use std::borrow::Cow;
use std::fmt::Debug;

/// The size of the largest number that may be written or asked for. A fuzzer gets a lower limit,
/// or it would spend its time on huge values.
pub const MAX_BITS: u64 = if cfg!(fuzzing) { 1 << 18 } else { 1 << 28 };

/// The form in which a number was written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Form {
    Power(PowerForm),
    /// A product, plus or minus 1. n! +- 1 and n# +- 1 have one factor.
    Product {
        factors: Vec<Factor>,
        plus: bool,
    },
    /// The first power plus or minus the second, each as its base and exponent. Both exceed a word.
    TwoPowers {
        powers: [(u64, u64); 2],
        plus: bool,
    },
    /// The Fibonacci number with this index, or the Lucas number.
    Fibonacci {
        index: u64,
        is_lucas: bool,
    },
}

/// (k * `base`^n + c) / `divisor`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PowerForm {
    pub k: u64,
    pub base: u64,
    pub n: u64,
    pub c: i64,
    pub divisor: BigUint,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Factor {
    Power {
        base: BigUint,
        exponent: u64,
    },
    /// n (n - `step`) (n - 2 `step`) and so on, while that is positive.
    Factorial {
        n: u64,
        step: u64,
    },
    /// The primes up to n.
    Primorial {
        n: u64,
    },
}

impl Form {
    /// The neighbour that is written as a product, and its factors.
    pub fn factored_neighbour(&self) -> Option<(Side, Cow<'_, [Factor]>)> {
        let side = |plus: bool| if plus { Side::NMinusOne } else { Side::NPlusOne };
        match self {
            Self::Product { factors, plus } => Some((side(*plus), factors.into())),
            &Self::Power(PowerForm { k, base, n, c: c @ (1 | -1), ref divisor }) if *divisor == BigUint::ONE => {
                let power = |base: u64, exponent| Factor::Power { base: base.into(), exponent };
                Some((side(c == 1), vec![power(base, n), power(k, 1)].into()))
            }
            Self::Power(_) | Self::TwoPowers { .. } | Self::Fibonacci { .. } => None,
        }
    }

    /// No prime up to this divides the number, since each divides its neighbour.
    pub fn free_of_primes_to(&self) -> u64 {
        let Self::Product { factors, .. } = self else { return 1 };
        let reach = |factor: &Factor| match *factor {
            Factor::Factorial { n, step: 1 } | Factor::Primorial { n } => n,
            _ => 1,
        };
        factors.iter().map(reach).max().unwrap_or(1)
    }
}

/// One of the two numbers next to N, whose factors can prove it prime.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    NMinusOne,
    NPlusOne,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::NMinusOne, Self::NPlusOne];

    pub fn of(self, n: &BigUint) -> BigUint {
        match self {
            Self::NMinusOne => n - 1u32,
            Self::NPlusOne => n + 1u32,
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::NMinusOne => Self::NPlusOne,
            Self::NPlusOne => Self::NMinusOne,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::NMinusOne => "N-1",
            Self::NPlusOne => "N+1",
        }
    }
}

/// k * 2^n + 1 or k * 2^n - 1, with k odd and below 2^n. The value alone shows it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BaseTwoForm {
    pub k: BigUint,
    pub n: u64,
    pub plus: bool,
}

impl BaseTwoForm {
    fn of(number: &BigUint) -> Option<Self> {
        if !number.bit(0) || number.bits() < 3 {
            return None;
        }
        let plus = !number.bit(1);
        let n = if plus { (1..).find(|&index| number.bit(index))? } else { number.trailing_ones() };
        // k is odd, so taking 1 from k * 2^n changes its length only if k is 1.
        (number.bits() <= 2 * n).then(|| Self { k: (number >> n) + u32::from(!plus), n, plus })
    }

    pub fn is_mersenne(&self) -> bool {
        !self.plus && self.k == BigUint::ONE
    }

    pub fn is_fermat(&self) -> bool {
        self.plus && self.k == BigUint::ONE && self.n.is_power_of_two()
    }
}

/// A number may have both: 12^100 + 1 is written in base 12, and is 3^100 * 2^200 + 1.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Forms {
    written: Option<Form>,
    base_two: Option<BaseTwoForm>,
}

/// An integer type, and how a candidate of that type stores its forms. By default it stores none.
pub trait HasForms: Clone + Into<BigUint> {
    type Forms: Default + Debug + Clone + PartialEq + Send + Sync;

    fn base_two_form<'a>(&self, forms: &'a Self::Forms) -> Option<Cow<'a, BaseTwoForm>>;

    #[inline(always)]
    fn find_forms(&self) -> Self::Forms {
        Self::Forms::default()
    }

    #[inline(always)]
    fn written_form(_forms: &Self::Forms) -> Option<&Form> {
        None
    }

    fn to_big_candidate(candidate: &Candidate<Self>) -> Cow<'_, Candidate> {
        Cow::Owned(Candidate::new(candidate.value.clone().into()))
    }
}

/// No form makes the test of a 64-bit number quicker, so it stores none.
impl HasForms for u64 {
    type Forms = ();

    fn base_two_form<'a>(&self, (): &'a ()) -> Option<Cow<'a, BaseTwoForm>> {
        BaseTwoForm::of(&BigUint::from(*self)).map(Cow::Owned)
    }
}

/// This type is used for plain digits, which have only the form that their value shows.
impl HasForms for u128 {
    type Forms = ();

    #[inline(always)]
    fn base_two_form<'a>(&self, (): &'a ()) -> Option<Cow<'a, BaseTwoForm>> {
        let twos = self.trailing_ones().max(self.wrapping_sub(1).trailing_zeros());
        let has_form = 128 - self.leading_zeros() <= 2 * twos;
        has_form.then(|| BaseTwoForm::of(&BigUint::from(*self))).flatten().map(Cow::Owned)
    }
}

impl HasForms for BigUint {
    /// Most numbers have none.
    type Forms = Option<Box<Forms>>;

    fn find_forms(&self) -> Self::Forms {
        BaseTwoForm::of(self).map(|form| Box::new(Forms { written: None, base_two: Some(form) }))
    }

    fn base_two_form<'a>(&self, forms: &'a Self::Forms) -> Option<Cow<'a, BaseTwoForm>> {
        forms.as_ref()?.base_two.as_ref().map(Cow::Borrowed)
    }

    fn written_form(forms: &Self::Forms) -> Option<&Form> {
        forms.as_ref()?.written.as_ref()
    }

    fn to_big_candidate(candidate: &Candidate) -> Cow<'_, Candidate> {
        Cow::Borrowed(candidate)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Candidate<N: HasForms = BigUint> {
    value: N,
    forms: N::Forms,
}

const _: () = assert!(size_of::<Candidate<u64>>() == size_of::<u64>());

impl<N: HasForms> Candidate<N> {
    #[inline(always)]
    pub fn new(value: N) -> Self {
        Self { forms: value.find_forms(), value }
    }

    #[inline(always)]
    pub fn value(&self) -> &N {
        &self.value
    }

    pub fn to_big_candidate(&self) -> Cow<'_, Candidate> {
        N::to_big_candidate(self)
    }

    #[inline(always)]
    pub fn form(&self) -> Option<&Form> {
        N::written_form(&self.forms)
    }

    /// An m with 2^m = 1, for a number that is written as a factor of 2^n +- 1.
    #[inline(always)]
    pub fn period_of_two(&self) -> Option<u64> {
        match *self.form()? {
            Form::Power(PowerForm { k, base, n, c: c @ (1 | -1), .. })
                if k.is_power_of_two() && base.is_power_of_two() =>
            {
                let twos = u64::from(k.ilog2()) + n * u64::from(base.ilog2());
                Some(if c == 1 { 2 * twos } else { twos }).filter(|&period| period > 0)
            }
            _ => None,
        }
    }

    /// Only odd numbers above 3 have one.
    pub fn base_two_form(&self) -> Option<Cow<'_, BaseTwoForm>> {
        self.value.base_two_form(&self.forms)
    }
}

impl Candidate {
    /// The form must have this value.
    pub fn with_form(mut self, form: Form) -> Self {
        self.forms.get_or_insert_default().written = Some(form);
        self
    }
}

impl<N: HasForms> std::ops::Deref for Candidate<N> {
    type Target = N;

    #[inline(always)]
    fn deref(&self) -> &N {
        &self.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exactly_the_numbers_with_small_odd_k_have_a_form() {
        for number in (5..5000u64).step_by(2) {
            let of_sign = |plus: bool| {
                let even = if plus { number - 1 } else { number + 1 };
                let (k, n): (u64, u64) = (even >> even.trailing_zeros(), even.trailing_zeros().into());
                (k < 1u64 << n).then(|| BaseTwoForm { k: k.into(), n, plus })
            };
            let expected = of_sign(true).or(of_sign(false));
            assert_eq!(Candidate::new(number).base_two_form().as_deref(), expected.as_ref());
            assert_eq!(Candidate::new(BigUint::from(number)).base_two_form().as_deref(), expected.as_ref());
        }
    }
}
