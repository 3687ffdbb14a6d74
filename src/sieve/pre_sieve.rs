//! The pre-sieve. The multiples of the smallest primes repeat so often that it is quicker to copy them from patterns.

use super::wheel::{CLEARING_MASKS, WHEEL};
use crate::arith::cpu::backend::Backend;
use std::sync::OnceLock;

pub const LARGEST_PRIME: u64 = 197;

/// Each group shares a pattern, whose period in bytes is the group's product.
const GROUPS: [&[usize]; 20] = [
    &[7, 11, 13],
    &[17, 19, 23],
    &[29, 197],
    &[31, 193],
    &[37, 191],
    &[41, 181],
    &[43, 179],
    &[47, 173],
    &[53, 167],
    &[59, 163],
    &[61, 157],
    &[67, 151],
    &[71, 149],
    &[73, 139],
    &[79, 137],
    &[83, 131],
    &[89, 127],
    &[97, 113],
    &[101, 109],
    &[103, 107],
];

/// Patterns are combined this many bytes at a time, and run on that far so that none wraps.
const PIECE_BYTES: usize = 2048;

pub fn primes() -> impl Iterator<Item = u64> {
    GROUPS.into_iter().flatten().map(|&prime| prime as u64)
}

fn pattern(group: &[usize]) -> Vec<u8> {
    let mut bytes = vec![0xFF; group.iter().product::<usize>() + PIECE_BYTES];
    for &prime in group {
        for multiple in WHEEL.map(|factor| prime * factor) {
            bytes.iter_mut().skip(multiple / 30).step_by(prime).for_each(|byte| *byte &= CLEARING_MASKS[multiple % 30]);
        }
    }
    bytes
}

/// Overwrites `bytes`, the first of which is byte `first_byte` of the number line.
pub fn fill(first_byte: u64, bytes: &mut [u8]) {
    static PATTERNS: OnceLock<[Vec<u8>; GROUPS.len()]> = OnceLock::new();
    let patterns = PATTERNS.get_or_init(|| GROUPS.map(pattern));
    let mut phases = patterns.each_ref().map(|pattern| (first_byte % (pattern.len() - PIECE_BYTES) as u64) as usize);
    Backend::active().vectorised(
        #[inline(always)]
        || {
            for piece in bytes.chunks_mut(PIECE_BYTES) {
                piece.fill(0xFF);
                for (patterns, phases) in patterns.as_chunks::<5>().0.iter().zip(phases.as_chunks_mut::<5>().0) {
                    let sources = std::array::from_fn(|index| &patterns[index][phases[index]..]);
                    combine(piece, sources);
                    for (pattern, phase) in patterns.iter().zip(phases) {
                        *phase = ((*phase + PIECE_BYTES) as u32 % (pattern.len() - PIECE_BYTES) as u32) as usize;
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn combine(piece: &mut [u8], [a, b, c, d, e]: [&[u8]; 5]) {
    for (byte, ((((a, b), c), d), e)) in piece.iter_mut().zip(a.iter().zip(b).zip(c).zip(d).zip(e)) {
        *byte &= a & b & c & d & e;
    }
}
