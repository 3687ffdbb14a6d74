//! Prints the seconds that it takes to test the primes in a file one at a time, without start-up.

use primality::{BigUint, Verdict};
use std::error::Error;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("usage: in_process FILE")?;
    let primes: Vec<BigUint> = std::fs::read_to_string(path)?.lines().map(str::parse).collect::<Result<_, _>>()?;
    let started = Instant::now();
    for prime in &primes {
        assert!(matches!(primality::test(prime), Verdict::Prime | Verdict::ProbablePrime));
    }
    println!("{}", started.elapsed().as_secs_f64());
    Ok(())
}
