//! Elementary number theory on small words, for cold code.

/// The largest prime below 2^64. Long results are checked modulo it.
pub const CHECK_PRIME: u64 = u64::MAX - 58;

pub fn add_mod(a: u64, b: u64, modulus: u64) -> u64 {
    ((u128::from(a) + u128::from(b)) % u128::from(modulus)) as u64
}

/// For `b` <= `modulus`.
pub fn subtract_mod(a: u64, b: u64, modulus: u64) -> u64 {
    add_mod(a, modulus - b, modulus)
}

/// `None` if the prime divides `b`.
pub fn divide_mod(a: u64, b: u64, prime: u64) -> Option<u64> {
    (!b.is_multiple_of(prime)).then(|| multiply_mod(a, power_mod(b, prime - 2, prime), prime))
}

/// By Euclid's algorithm, which takes few steps for a small value. `None` if the two share a factor.
pub fn small_inverse(value: u32, modulus: u32) -> Option<u32> {
    let (mut rests, mut cofactors) = ([modulus, value], [0i64, 1]);
    while rests[1] > 1 {
        cofactors = [cofactors[1], cofactors[0] - i64::from(rests[0] / rests[1]) * cofactors[1]];
        rests = [rests[1], rests[0] % rests[1]];
    }
    let inverse = if cofactors[1] < 0 { cofactors[1] + i64::from(modulus) } else { cofactors[1] };
    (rests[1] == 1).then_some(inverse as u32)
}

pub fn multiply_mod(a: u64, b: u64, modulus: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64
}

pub fn power_mod(base: u64, exponent: u64, modulus: u64) -> u64 {
    (0..64 - exponent.leading_zeros()).rev().fold(1 % modulus, |power, index| {
        let square = multiply_mod(power, power, modulus);
        if exponent >> index & 1 == 1 { multiply_mod(square, base, modulus) } else { square }
    })
}

/// The distinct prime factors in ascending order, by trial division.
pub fn prime_factors(mut n: u64) -> impl Iterator<Item = u64> {
    let mut divisor = 2;
    std::iter::from_fn(move || {
        if n <= 1 {
            return None;
        }
        divisor = (divisor..=n.isqrt()).find(|&candidate| n.is_multiple_of(candidate)).unwrap_or(n);
        while n.is_multiple_of(divisor) {
            n /= divisor;
        }
        Some(divisor)
    })
}

/// As [`prime_factors`], but each comes as often as it divides.
pub fn prime_factors_with_repeats(n: u64) -> impl Iterator<Item = u64> {
    let repeats = move |prime: u64| (1..=n.ilog(prime)).take_while(move |&power| n.is_multiple_of(prime.pow(power)));
    prime_factors(n).flat_map(move |prime| repeats(prime).map(move |_| prime))
}

/// The least r of which n is a power, and that exponent. `None` below 2.
pub fn least_root(n: u64) -> Option<(u64, u32)> {
    let root = |degree: u32| (num_integer::Roots::nth_root(&n, degree), degree);
    (1..=n.checked_ilog2()?).rev().map(root).find(|&(root, degree)| root.pow(degree) == n)
}

pub fn largest_prime_factor(n: u64) -> u64 {
    prime_factors(n).last().unwrap_or(1)
}

pub fn totient(n: u64) -> u64 {
    prime_factors(n).fold(n, |count, prime| count / prime * (prime - 1))
}

/// The multiplicative order of a unit.
pub fn order(unit: u64, modulus: u64) -> u64 {
    let mut order = totient(modulus);
    for prime in prime_factors(order) {
        while order.is_multiple_of(prime) && power_mod(unit, order / prime, modulus) == 1 {
            order /= prime;
        }
    }
    order
}
