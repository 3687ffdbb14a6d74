//! Rows with `mulx`, `adcx` and `adox`, which keep two carry chains going at once.

use super::Rows;
use crate::arith::backend::Adx;
use std::arch::asm;

/// `sum += a * factor + carry` over exactly `N` limbs; returns the new carry.
#[inline(always)]
fn add_block<const N: usize>(_: Adx, sum: &mut [u64; N], a: &[u64; N], factor: u64, mut carry: u64) -> u64 {
    // SAFETY: the token proves BMI2 and ADX, and the code touches limbs 0 to N - 1 of each array.
    unsafe {
        asm!(
            "xor {low:e}, {low:e}",
            ".set primality_offset, 0",
            ".rept {pairs}",
            "mulx {high}, {low}, [{a} + primality_offset]",
            "adcx {low}, {carry}",
            "adox {low}, [{sum} + primality_offset]",
            "mov [{sum} + primality_offset], {low}",
            "mulx {carry}, {low}, [{a} + primality_offset + 8]",
            "adcx {low}, {high}",
            "adox {low}, [{sum} + primality_offset + 8]",
            "mov [{sum} + primality_offset + 8], {low}",
            ".set primality_offset, primality_offset + 16",
            ".endr",
            ".if {odd}",
            "mulx {high}, {low}, [{a} + primality_offset]",
            "adcx {low}, {carry}",
            "adox {low}, [{sum} + primality_offset]",
            "mov [{sum} + primality_offset], {low}",
            "mov {carry}, {high}",
            ".endif",
            "mov {low:e}, 0",
            "adcx {carry}, {low}",
            "adox {carry}, {low}",
            pairs = const N / 2,
            odd = const N % 2,
            sum = in(reg) sum.as_mut_ptr(),
            a = in(reg) a.as_ptr(),
            carry = inout(reg) carry,
            low = out(reg) _,
            high = out(reg) _,
            in("rdx") factor,
            options(nostack),
        );
    }
    carry
}

/// `a = a OP b` with `adc` or `sbb`; gives the final carry. The compiler's own loop saves and
/// restores the flag at every limb.
macro_rules! carry_chain {
    ($op:literal, $a:ident, $b:ident) => {{
        assert!($a.len() == $b.len() && !$a.is_empty());
        let carry: u8;
        // SAFETY: the index runs from -length to -1 from the ends of two slices of that length.
        unsafe {
            asm!(
                "clc",
                "2:",
                "mov {limb}, [{a} + 8*{index}]",
                concat!($op, " {limb}, [{b} + 8*{index}]"),
                "mov [{a} + 8*{index}], {limb}",
                "inc {index}",
                "jnz 2b",
                "setc {carry}",
                a = in(reg) $a.as_mut_ptr_range().end,
                b = in(reg) $b.as_ptr_range().end,
                index = inout(reg) $a.len().wrapping_neg() => _,
                limb = out(reg) _,
                carry = out(reg_byte) carry,
                options(nostack),
            );
        }
        carry == 1
    }};
}

/// `sum += a * factor` with each limb of `sum` in a register. Each `index => next` adds the low
/// half of a product to one operand and the high half to the next; `last` is the top limb's index.
macro_rules! row_in_registers {
    ($sum:ident, $a:ident, $factor:ident, $($index:literal => $next:literal,)* last $last:literal) => {{
        let carry: u64;
        // SAFETY: the caller's token proves BMI2 and ADX, and only `a[0..=last]` is read.
        unsafe {
            asm!(
                "xor {low:e}, {low:e}",
                $(
                    concat!("mulx {high}, {low}, [{a} + 8*", $index, "]"),
                    concat!("adcx {", $index, "}, {low}"),
                    concat!("adox {", $next, "}, {high}"),
                )*
                concat!("mulx {high}, {low}, [{a} + 8*", $last, "]"),
                concat!("adcx {", $last, "}, {low}"),
                "mov {low:e}, 0",
                "adox {high}, {low}",
                "adcx {high}, {low}",
                $(inout(reg) $sum[$index],)*
                inout(reg) $sum[$last],
                a = in(reg) $a[..=$last].as_ptr(),
                low = out(reg) _,
                high = out(reg) carry,
                in("rdx") $factor,
                options(pure, readonly, nostack),
            );
        }
        carry
    }};
}

impl Rows for Adx {
    #[inline(always)]
    fn add_short_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64 {
        match a.len() {
            0 => 0,
            1 => row_in_registers!(sum, a, factor, last 0),
            2 => row_in_registers!(sum, a, factor, 0 => 1, last 1),
            3 => row_in_registers!(sum, a, factor, 0 => 1, 1 => 2, last 2),
            4 => row_in_registers!(sum, a, factor, 0 => 1, 1 => 2, 2 => 3, last 3),
            5 => row_in_registers!(sum, a, factor, 0 => 1, 1 => 2, 2 => 3, 3 => 4, last 4),
            6 => row_in_registers!(sum, a, factor, 0 => 1, 1 => 2, 2 => 3, 3 => 4, 4 => 5, last 5),
            7 => row_in_registers!(sum, a, factor, 0 => 1, 1 => 2, 2 => 3, 3 => 4, 4 => 5, 5 => 6, last 6),
            8 => row_in_registers!(sum, a, factor, 0 => 1, 1 => 2, 2 => 3, 3 => 4, 4 => 5, 5 => 6, 6 => 7, last 7),
            _ => self.add_row(sum, a, factor),
        }
    }

    #[inline(always)]
    fn add_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64 {
        let (sum_blocks, sum_rest) = sum.as_chunks_mut::<16>();
        let (a_blocks, a_rest) = a.as_chunks::<16>();
        let mut carry = 0;
        for (sum, a) in sum_blocks.iter_mut().zip(a_blocks) {
            carry = add_block(self, sum, a, factor, carry);
        }
        macro_rules! finish {
            ($($length:literal)*) => {
                match a_rest.len() {
                    $($length => match (sum_rest.first_chunk_mut::<$length>(), a_rest.first_chunk()) {
                        (Some(sum), Some(a)) => add_block(self, sum, a, factor, carry),
                        _ => unreachable!("the slices have equal lengths"),
                    },)*
                    _ => carry,
                }
            };
        }
        finish!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    }

    #[inline(always)]
    fn add(self, a: &mut [u64], b: &[u64]) -> bool {
        carry_chain!("adc", a, b)
    }

    #[inline(always)]
    fn sub(self, a: &mut [u64], b: &[u64]) -> bool {
        carry_chain!("sbb", a, b)
    }
}
