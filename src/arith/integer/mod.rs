//! Plain integers: products, quotients, symbols, small factors and random draws.

mod chacha;
pub mod cubic;
pub mod decimal;
pub mod dividend;
pub mod division;
pub mod elementary;
pub mod euclid;
pub mod fibonacci;
pub mod float_product;
mod half_gcd;
pub mod jacobi;
mod jacobi_lanes;
mod lehmer;
pub mod limbs;
pub mod natural;
pub mod partitions;
pub mod product;
pub mod random;
pub mod residues;
pub mod roots;
pub mod small_factors;
pub mod small_primes;
pub mod word;
pub mod word_divisors;
pub mod word_factors;
