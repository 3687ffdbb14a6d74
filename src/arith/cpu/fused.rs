//! The fused multiply-add, for code that is compiled without the CPU's instruction for it.

/// a * b + c, rounded once. `f64::mul_add` would call the C library, and that of MinGW rounds more often.
#[inline(always)]
pub fn mul_add(a: f64, b: f64, c: f64) -> f64 {
    #[cfg(windows)]
    return libm::fma(a, b, c);
    #[cfg(not(windows))]
    a.mul_add(b, c)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn it_gives_the_exact_error_of_a_product() {
        let mut random = Random::for_test(1);
        for _ in 0..1000 {
            let [a, b] = [(); 2].map(|()| random.below(&(1u64 << 53)));
            let rounded = a as f64 * b as f64;
            let error = mul_add(a as f64, b as f64, -rounded);
            assert_eq!(rounded as i128 + error as i128, i128::from(a) * i128::from(b));
        }
    }
}
