//! The first block of several ChaCha20 streams at once, with one stream in each vector lane. `rand` can compute only
//! several blocks of one stream at once, and most numbers under test never need a second block.
//!
//! Source: Bernstein (2008), ChaCha, a variant of Salsa20.

use crate::arith::cpu::backend::Backend;
use std::array::from_fn;

pub const STREAMS: usize = 8;
pub const BLOCK_WORDS: usize = 8;

/// Each of ChaCha's 16 words, for every stream.
type State = [[u32; STREAMS]; 16];

#[inline(always)]
fn quarter_round(state: &mut State, [a, b, c, d]: [usize; 4]) {
    for (sum, addend, target, rotation) in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)] {
        let (mut sums, addends, mut targets) = (state[sum], state[addend], state[target]);
        for lane in 0..STREAMS {
            sums[lane] = sums[lane].wrapping_add(addends[lane]);
            targets[lane] = (targets[lane] ^ sums[lane]).rotate_left(rotation);
        }
        (state[sum], state[target]) = (sums, targets);
    }
}

/// For each stream, the first values that `ChaCha20Rng::next_u64` gives.
pub fn first_blocks(backend: Backend, key: &[u8; 32], streams: [u64; STREAMS]) -> [[u64; BLOCK_WORDS]; STREAMS] {
    // Words 12 and 13 count the blocks, and so are zero.
    let mut start: State = [[0; STREAMS]; 16];
    let fixed_words = b"expand 32-byte k".as_chunks().0.iter().chain(key.as_chunks().0);
    for (row, &bytes) in start.iter_mut().zip(fixed_words) {
        *row = [u32::from_le_bytes(bytes); STREAMS];
    }
    start[14] = streams.map(|stream| stream as u32);
    start[15] = streams.map(|stream| (stream >> 32) as u32);

    let mut state = start;
    backend.vectorised(
        #[inline(always)]
        || {
            let mut words = state;
            for _ in 0..10 {
                quarter_round(&mut words, [0, 4, 8, 12]);
                quarter_round(&mut words, [1, 5, 9, 13]);
                quarter_round(&mut words, [2, 6, 10, 14]);
                quarter_round(&mut words, [3, 7, 11, 15]);
                quarter_round(&mut words, [0, 5, 10, 15]);
                quarter_round(&mut words, [1, 6, 11, 12]);
                quarter_round(&mut words, [2, 7, 8, 13]);
                quarter_round(&mut words, [3, 4, 9, 14]);
            }
            for (word, added) in state.as_flattened_mut().iter_mut().zip(words.as_flattened()) {
                *word = word.wrapping_add(*added);
            }
        },
    );
    from_fn(|lane| from_fn(|index| u64::from(state[2 * index][lane]) | u64::from(state[2 * index + 1][lane]) << 32))
}
