//! Numbers of the form k * 2^n + 1 and k * 2^n - 1, with k odd and below 2^n.

use super::natural::Natural;
use num_bigint::BigUint;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Form {
    pub k: BigUint,
    pub n: u64,
    pub plus: bool,
}

impl Form {
    /// For an odd number above 3, however it was written.
    pub fn of<N: Natural>(number: &N) -> Option<Self> {
        let plus = !number.bit(1);
        let n = if plus { number.twos_in_predecessor() } else { number.trailing_ones() };
        // k is odd, so taking 1 from k * 2^n changes its length only if k is 1.
        (number.bits() <= 2 * n).then(|| Self { k: number.shifted_right(n).to_big() + u32::from(!plus), n, plus })
    }

    pub fn is_mersenne(&self) -> bool {
        !self.plus && self.k == BigUint::ONE
    }

    pub fn is_fermat(&self) -> bool {
        self.plus && self.k == BigUint::ONE && self.n.is_power_of_two()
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
                (k < 1u64 << n).then(|| Form { k: k.into(), n, plus })
            };
            assert_eq!(Form::of(&number), of_sign(true).or(of_sign(false)));
            assert_eq!(Form::of(&BigUint::from(number)), Form::of(&number));
        }
    }
}
