//! A plain sieve with no set-up cost, for the tables that the rest is built from.

/// Numbers sieved at a time.
const WINDOW: u64 = 1 << 16;

const TABLE_END: u64 = 1 << 16;

/// The primes below [`TABLE_END`]. Short ranges are asked for again and again, so these are found at compile time.
static TABLE: [u16; 6542] = {
    let (mut table, mut composite) = ([2; 6542], [false; TABLE_END as usize]);
    let (mut count, mut n) = (1, 3);
    while n < composite.len() {
        if !composite[n] {
            table[count] = n as u16;
            count += 1;
            let mut multiple = n.saturating_mul(n);
            while multiple < composite.len() {
                composite[multiple] = true;
                multiple += 2 * n;
            }
        }
        n += 2;
    }
    table
};

/// The primes from `from` to `to`, both included, where `to` is at most about 2^32.
pub fn between(from: u64, to: u64) -> impl Iterator<Item = u64> {
    let first = TABLE.partition_point(|&prime| u64::from(prime) < from);
    let end = TABLE.partition_point(|&prime| u64::from(prime) <= to).max(first);
    TABLE[first..end].iter().map(|&prime| u64::from(prime)).chain(sieved(from.max(TABLE_END), to))
}

/// The primes of a range that starts above 2.
fn sieved(from: u64, to: u64) -> impl Iterator<Item = u64> {
    let sieving: Vec<u64> = if from > to { Vec::new() } else { between(3, to.isqrt()).collect() };
    (from | 1..=to).step_by(WINDOW as usize).flat_map(move |start| {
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
    })
}

#[cfg(test)]
mod tests {
    use super::between;

    #[test]
    fn agrees_with_division() {
        let is_prime = |n: &u64| *n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
        for (from, to) in [
            (0, 0),
            (0, 2),
            (2, 3),
            (3, 9),
            (8, 10),
            (0, 140_000),
            (65_521, 65_537),
            (65_536, 65_536),
            (65_538, 66_000),
            (9, 3),
        ] {
            assert!(between(from, to).eq((from..=to).filter(is_prime)), "{from} to {to}");
        }
    }
}
