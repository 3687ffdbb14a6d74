//! Rows with `mulx`, `adcx` and `adox`, which keep two carry chains going at once.

use super::operations::Rows;
use crate::arith::cpu::backend::Adx;
use std::arch::asm;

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

/// [`Rows::slide`]. The high half of each product replaces a limb that is used up, and takes in the
/// next (`index <= next`), so the shift costs nothing.
macro_rules! slide_in_registers {
    ($window:ident, $a:ident, $factor:ident, $addend:ident, $($index:literal <= $next:literal,)* last $last:literal) => {{
        let mut left = $addend;
        // SAFETY: the caller's token proves BMI2 and ADX, and only `a[0..=last]` is read.
        unsafe {
            asm!(
                "xor {low:e}, {low:e}",
                "adox {left}, {0}",
                "mulx {0}, {low}, [{a}]",
                "adcx {left}, {low}",
                $(
                    concat!("adox {", $index, "}, {", $next, "}"),
                    concat!("mulx {", $next, "}, {low}, [{a} + 8*", $next, "]"),
                    concat!("adcx {", $index, "}, {low}"),
                )*
                "mov {low:e}, 0",
                concat!("adox {", $last, "}, {low}"),
                concat!("adcx {", $last, "}, {low}"),
                $(inout(reg) $window[$index],)*
                inout(reg) $window[$last],
                a = in(reg) $a[..=$last].as_ptr(),
                left = inout(reg) left,
                low = out(reg) _,
                in("rdx") $factor,
                options(pure, readonly, nostack),
            );
        }
        left
    }};
}

impl Rows for Adx {
    #[inline(always)]
    fn add_row(self, sum: &mut [u64], a: &[u64], factor: u64) -> u64 {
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
            _ => unreachable!("a row has at most 8 limbs"),
        }
    }

    #[inline(always)]
    fn slide<const N: usize>(self, window: &mut [u64; N], a: &[u64; N], factor: u64, addend: u64) -> u64 {
        let window = &mut window[..];
        match N {
            1 => slide_in_registers!(window, a, factor, addend, last 0),
            2 => slide_in_registers!(window, a, factor, addend, 0 <= 1, last 1),
            3 => slide_in_registers!(window, a, factor, addend, 0 <= 1, 1 <= 2, last 2),
            4 => slide_in_registers!(window, a, factor, addend, 0 <= 1, 1 <= 2, 2 <= 3, last 3),
            5 => slide_in_registers!(window, a, factor, addend, 0 <= 1, 1 <= 2, 2 <= 3, 3 <= 4, last 4),
            6 => slide_in_registers!(window, a, factor, addend, 0 <= 1, 1 <= 2, 2 <= 3, 3 <= 4, 4 <= 5, last 5),
            7 => slide_in_registers!(window, a, factor, addend, 0 <= 1, 1 <= 2, 2 <= 3, 3 <= 4, 4 <= 5, 5 <= 6, last 6),
            8 => {
                slide_in_registers!(window, a, factor, addend, 0 <= 1, 1 <= 2, 2 <= 3, 3 <= 4, 4 <= 5, 5 <= 6, 6 <= 7, last 7)
            }
            _ => unreachable!("a window has at most 8 limbs"),
        }
    }

    #[inline(always)]
    fn double_and_add_squares(self, sum: &mut [u64], a: &[u64]) {
        assert!(sum.len() == 2 * a.len() && !a.is_empty());
        // SAFETY: `self` proves BMI2 and ADX. Each of the `a.len()` rounds takes the next limb of `a`
        // and the next two of `sum`. `lea` and `jrcxz` leave both carries alone.
        unsafe {
            asm!(
                "xor {low:e}, {low:e}",
                "2:",
                "mov rdx, [{a}]",
                "mulx {high}, {low}, rdx",
                "mov rdx, [{sum}]",
                "adcx rdx, rdx",
                "adox rdx, {low}",
                "mov [{sum}], rdx",
                "mov rdx, [{sum} + 8]",
                "adcx rdx, rdx",
                "adox rdx, {high}",
                "mov [{sum} + 8], rdx",
                "lea {a}, [{a} + 8]",
                "lea {sum}, [{sum} + 16]",
                "lea rcx, [rcx - 1]",
                "jrcxz 3f",
                "jmp 2b",
                "3:",
                a = inout(reg) a.as_ptr() => _,
                sum = inout(reg) sum.as_mut_ptr() => _,
                low = out(reg) _,
                high = out(reg) _,
                inout("rcx") a.len() => _,
                out("rdx") _,
                options(nostack),
            );
        }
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
