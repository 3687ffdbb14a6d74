//! A plain sieve with no set-up cost, for the tables that the rest is built from.

/// Numbers sieved at a time.
const WINDOW: u64 = 1 << 16;

/// The primes from `from` to `to`, both included, where `to` is at most about 2^32.
pub fn between(from: u64, to: u64) -> impl Iterator<Item = u64> {
    let root = to.isqrt();
    let sieving: Vec<u64> = if root < 3 { Vec::new() } else { between(3, root).collect() };
    let starts = (from.max(3) | 1..=to).step_by(WINDOW as usize);
    let odd_primes = starts.flat_map(move |start| {
        let mut composite = vec![false; ((to - start) / 2 + 1).min(WINDOW / 2) as usize];
        for &prime in &sieving {
            let first = (start.div_ceil(prime) | 1).max(prime) * prime;
            composite
                .iter_mut()
                .skip(((first - start) / 2) as usize)
                .step_by(prime as usize)
                .for_each(|flag| *flag = true);
        }
        (start..).step_by(2).zip(composite).filter_map(|(n, composite)| (!composite).then_some(n))
    });
    (from..=to).contains(&2).then_some(2).into_iter().chain(odd_primes)
}

#[cfg(test)]
mod tests {
    use super::between;

    #[test]
    fn agrees_with_division() {
        let is_prime = |n: &u64| *n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
        for (from, to) in [(0, 0), (0, 2), (2, 3), (3, 9), (8, 10), (0, 140_000), (65_521, 65_537), (9, 3)] {
            assert!(between(from, to).eq((from..=to).filter(is_prime)), "{from} to {to}");
        }
    }
}
