//! Decimal digits, sixteen bytes at a time. Every x86-64 CPU has SSE2, and others use the portable twins.

#[cfg(not(target_arch = "x86_64"))]
pub use portable::{non_digits, sixteen_digits};
#[cfg(target_arch = "x86_64")]
pub use sse2::{non_digits, sixteen_digits};

/// The value of eight ASCII digits: pairs, then fours, then all.
#[inline(always)]
pub fn eight_digits(bytes: [u8; 8]) -> u64 {
    let digits = u64::from_le_bytes(bytes) & 0x0F0F_0F0F_0F0F_0F0F;
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

#[cfg(any(not(target_arch = "x86_64"), test))]
mod portable {
    /// The value of ASCII digits.
    #[inline(always)]
    pub fn sixteen_digits(bytes: &[u8; 16]) -> u64 {
        let halves = bytes.as_chunks().0;
        super::eight_digits(halves[0]) * 100_000_000 + super::eight_digits(halves[1])
    }

    /// A bit for each byte that is no ASCII digit.
    #[inline(always)]
    pub fn non_digits(bytes: &[u8; 16]) -> u16 {
        const EACH: u64 = u64::from_ne_bytes([1; 8]);
        let of_half = |half: [u8; 8]| {
            // After the xor a digit is below 10. Adding 0x76 to the low seven bits carries from any other.
            let values = u64::from_le_bytes(half) ^ (0x30 * EACH);
            let top_bits = (((values & (0x7F * EACH)) + 0x76 * EACH) | values) & (0x80 * EACH);
            ((top_bits >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u16
        };
        let halves = bytes.as_chunks().0;
        of_half(halves[0]) | of_half(halves[1]) << 8
    }
}

// SAFETY, for both blocks: every x86-64 CPU has SSE2, and the intrinsics work on registers.
#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    #[inline(always)]
    pub fn sixteen_digits(bytes: &[u8; 16]) -> u64 {
        let halves = unsafe {
            let digits = _mm_and_si128(bytemuck::cast(*bytes), _mm_set1_epi8(0x0F));
            let pairs = _mm_srli_epi16::<8>(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)));
            let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
            let eights = _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000));
            _mm_cvtsi128_si64(eights) as u64
        };
        u64::from(halves as u32) * 100_000_000 + (halves >> 32)
    }

    #[inline(always)]
    pub fn non_digits(bytes: &[u8; 16]) -> u16 {
        unsafe {
            // This moves the digits to the ten least signed bytes.
            let moved = _mm_add_epi8(bytemuck::cast(*bytes), _mm_set1_epi8((0x80 - b'0') as i8));
            _mm_movemask_epi8(_mm_cmpgt_epi8(moved, _mm_set1_epi8(i8::MIN + 9))) as u16
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_twins_read_every_byte_at_every_place() {
        for start in [*b"0000000000000000", *b"9999999999999999", *b"8302946157720913"] {
            for (place, byte) in (0..16).flat_map(|place| (0..=u8::MAX).map(move |byte| (place, byte))) {
                let mut bytes = start;
                bytes[place] = byte;
                let expected = u16::from(!byte.is_ascii_digit()) << place;
                assert_eq!([non_digits(&bytes), portable::non_digits(&bytes)], [expected; 2]);
                if byte.is_ascii_digit() {
                    let value: u64 = str::from_utf8(&bytes).unwrap().parse().unwrap();
                    assert_eq!([sixteen_digits(&bytes), portable::sixteen_digits(&bytes)], [value; 2]);
                }
            }
        }
    }
}
