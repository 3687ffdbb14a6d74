//! The modular kernels, through Baillie-PSW on primes: two squarings and one product for each bit.
//! `PRIMALITY_BACKEND=avx2` and `PRIMALITY_BACKEND=portable` time the other kernels.

use divan::Bencher;
use divan::counter::ItemsCount;
use primality::{BigUint, Verdict};

const SIZES: [u64; 14] = [64, 128, 192, 256, 384, 512, 768, 1024, 1500, 2048, 3000, 4096, 6000, 8192];
const BATCH: usize = 16;

/// The first prime above 3^k for a k that gives about this size, so that its bits are mixed.
fn prime_of(bits: u64) -> BigUint {
    let start = BigUint::from(3u32).pow(bits as u32);
    let mut candidate = (&start >> (start.bits() - bits)) | BigUint::ONE;
    while primality::test(&candidate) == Verdict::Composite {
        candidate += 2u32;
    }
    candidate
}

/// The rings of one lane.
#[divan::bench(args = SIZES, max_time = 0.5)]
fn alone(bencher: Bencher, bits: u64) {
    let prime = prime_of(bits);
    bencher.counter(ItemsCount::new(1usize)).bench(|| primality::test(&prime));
}

/// The rings of several lanes.
#[divan::bench(args = SIZES, max_time = 0.5)]
fn in_lanes(bencher: Bencher, bits: u64) {
    let primes = vec![prime_of(bits); BATCH];
    bencher.counter(ItemsCount::new(BATCH)).bench(|| primality::test_all(&primes));
}

fn main() {
    divan::main();
}
