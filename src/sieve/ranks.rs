//! Counts the survivors of a sieve up to any number, in constant time.

use super::wheel::WHEEL;
use super::window::Window;

/// The numbers that a word of a sieve stands for.
pub const WORD_NUMBERS: u64 = 240;

/// For each distance from the start of a word, the bits of the numbers up to there.
const MASKS: [u64; 256] = {
    let (mut masks, mut bit) = ([0; 256], 0);
    while bit < 64 {
        let mut distance = bit / 8 * 30 + WHEEL[bit % 8];
        while distance < 256 {
            masks[distance] |= 1 << bit;
            distance += 1;
        }
        bit += 1;
    }
    masks
};

/// A distance from the start of a sieve, below 2^32: its word, and then a byte for the rest.
#[derive(Clone, Copy, Default)]
pub struct Spot(u32);

impl Spot {
    /// For a distance below 240 * 2^24.
    #[inline(always)]
    pub fn at(distance: u32) -> Self {
        Self(distance + distance / WORD_NUMBERS as u32 * 16)
    }

    #[inline(always)]
    pub fn word(self) -> usize {
        self.0 as usize >> 8
    }

    /// The survivors of its word, up to it.
    #[inline(always)]
    pub fn count_in(self, word: u64) -> u32 {
        (word & MASKS[self.0 as usize & 255]).count_ones()
    }
}

/// The words of a sieve, each with the number of survivors before it.
#[derive(Default)]
pub struct Ranks {
    entries: Vec<(u64, u64)>,
}

impl Ranks {
    /// Returns the number of all the survivors. 2, 3 and 5 have no bits, and are not counted.
    #[inline(always)]
    pub fn fill(&mut self, words: &[[u8; 8]]) -> u64 {
        self.entries.resize(words.len(), (0, 0));
        let mut count = 0;
        for (entry, &word) in self.entries.iter_mut().zip(words) {
            *entry = (u64::from_le_bytes(word), count);
            count += u64::from(entry.0.count_ones());
        }
        count
    }

    /// As [`Self::fill`], for a window that starts at a multiple of 30.
    #[inline(always)]
    pub fn fill_from(&mut self, window: &Window) -> u64 {
        self.fill(window.words())
    }

    /// The survivors up to there, and at it.
    #[inline(always)]
    pub fn count_to(&self, spot: Spot) -> u64 {
        let (word, before) = self.entries[spot.word()];
        before + u64::from(spot.count_in(word))
    }
}
