//! Where runs of digits end.

use crate::arith::cpu::digits::non_digits;

/// The positions of the bytes that are not digits. They are found a block at a time, so that the search for a line's
/// end does not wait for the line before.
pub struct NonDigits<'a> {
    bytes: &'a [u8],
    block_end: usize,
    /// One bit for each non-digit in the block that has not been returned yet.
    in_block: u64,
}

impl<'a> NonDigits<'a> {
    const BLOCK: usize = 64;

    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, block_end: 0, in_block: 0 }
    }
}

impl Iterator for NonDigits<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.in_block == 0 {
            let rest = self.bytes.get(self.block_end..)?;
            self.in_block = match rest.first_chunk::<{ NonDigits::BLOCK }>() {
                Some(block) => {
                    block.as_chunks().0.iter().rfold(0, |above, part| above << 16 | u64::from(non_digits(part)))
                }
                None => rest.iter().rfold(0, |above, byte| above << 1 | u64::from(!byte.is_ascii_digit())),
            };
            self.block_end += Self::BLOCK;
        }
        let position = self.block_end - Self::BLOCK + self.in_block.trailing_zeros() as usize;
        self.in_block &= self.in_block - 1;
        Some(position)
    }
}

#[test]
fn finds_every_byte_that_is_no_digit() {
    for period in [1, 2, 21, 63, 64, 65, 150] {
        let bytes: Vec<u8> = (1..400).map(|place| if place % period == 0 { b'\n' } else { b'7' }).collect();
        for length in 0..bytes.len() {
            assert!(NonDigits::new(&bytes[..length]).eq((period - 1..length).step_by(period)));
        }
    }
}
