//! Decimal digits to integers, and back.

use super::limbs::multiply_add;
use super::{division, product};
use crate::arith::cpu::digits::{eight_digits, sixteen_digits};
use crate::tuning::PLAIN_DECIMAL_DIGITS;
use num_bigint::BigUint;

const PLAIN_WORDS: usize = PLAIN_DECIMAL_DIGITS / 19 + 1;

const SIXTEEN_PLACES: u64 = 10u64.pow(16);

/// The value of the first `count` digits of eight. Shifting drops the others, with no branch on the count.
#[inline(always)]
fn first_digits(bytes: [u8; 8], count: usize) -> u64 {
    let half_shift = 32 - 4 * count;
    eight_digits((u64::from_le_bytes(bytes) << half_shift << half_shift).to_le_bytes())
}

/// The value of ASCII digits, or `None` if it exceeds a word.
#[inline(always)]
pub fn parse_word(digits: &[u8]) -> Option<u64> {
    let Some(&first) = digits.first_chunk() else {
        return Some(digits.iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0')));
    };
    if let Some((head, last)) = digits.split_last_chunk().filter(|_| digits.len() <= 24) {
        return first_digits(first, head.len()).checked_mul(SIXTEEN_PLACES)?.checked_add(sixteen_digits(last));
    }
    let (head, blocks) = digits.as_rchunks();
    let append = |value: u64, &block| value.checked_mul(100_000_000)?.checked_add(eight_digits(block));
    blocks.iter().try_fold(first_digits(first, head.len()), append)
}

/// The value of 16 to 39 ASCII digits, or `None` for another length or if it exceeds two words.
#[inline(always)]
pub fn parse_two_words(digits: &[u8]) -> Option<u128> {
    let (head, last) = digits.split_last_chunk().filter(|_| digits.len() <= 39)?;
    let first = *digits.first_chunk()?;
    let high = match head.split_last_chunk() {
        Some((top, middle)) => {
            u128::from(first_digits(first, top.len())) * u128::from(SIXTEEN_PLACES) + u128::from(sixteen_digits(middle))
        }
        None if head.len() <= 8 => first_digits(first, head.len()).into(),
        None => parse_word(head)?.into(),
    };
    high.checked_mul(SIXTEEN_PLACES.into())?.checked_add(sixteen_digits(last).into())
}

/// The value of ASCII digits.
pub fn parse(digits: &[u8]) -> BigUint {
    if digits.len() <= PLAIN_DECIMAL_DIGITS {
        return parse_plain(digits);
    }
    let mut parts: Vec<BigUint> = digits.rchunks(PLAIN_DECIMAL_DIGITS).map(parse_plain).collect();
    // Powers of 5 are shorter than powers of 10; a shift supplies the rest.
    let mut scale = product::pow(&5u32.into(), PLAIN_DECIMAL_DIGITS as u64);
    let mut scale_digits = PLAIN_DECIMAL_DIGITS;
    loop {
        let join = |pair: &[BigUint]| match pair {
            [low, high] => (product::multiply(high, &scale) << scale_digits) + low,
            _ => pair[0].clone(),
        };
        parts = parts.chunks(2).map(join).collect();
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        (scale, scale_digits) = (product::multiply(&scale, &scale), 2 * scale_digits);
    }
}

fn parse_plain(digits: &[u8]) -> BigUint {
    let mut words: arrayvec::ArrayVec<u64, PLAIN_WORDS> = arrayvec::ArrayVec::new();
    for block in digits.rchunks(19).rev() {
        let mut carry = parse_word(block).expect("19 digits fit a word");
        for word in &mut words {
            (*word, carry) = multiply_add(*word, 10u64.pow(19), carry, 0);
        }
        if carry != 0 {
            words.push(carry);
        }
    }
    let mut halves: arrayvec::ArrayVec<u32, { 2 * PLAIN_WORDS }> = arrayvec::ArrayVec::new();
    words.iter().for_each(|&word| halves.extend([word as u32, (word >> 32) as u32]));
    BigUint::from_slice(&halves)
}

/// The digits of a number of any size.
pub fn print(value: &BigUint) -> String {
    const PART_DIGITS: usize = 8 * PLAIN_DECIMAL_DIGITS;
    if value.bits() < 8 * PART_DIGITS as u64 {
        return value.to_string();
    }
    let mut scales = vec![product::pow(&10u32.into(), PART_DIGITS as u64)];
    while let Some(last) = scales.last().filter(|last| 2 * last.bits() - 2 < value.bits()) {
        scales.push(product::multiply(last, last));
    }
    let halve = |parts: Vec<BigUint>, scale: &BigUint| {
        parts.iter().flat_map(|part| <[BigUint; 2]>::from(division::div_rem(part, scale))).collect()
    };
    let parts = scales.iter().rev().fold(vec![value.clone()], halve);
    let padded: String = parts.iter().map(|part| format!("{part:0PART_DIGITS$}")).collect();
    padded.trim_start_matches('0').into()
}

/// Replaces the content of `lines` with the numbers, one on each line. Nearby primes differ only in their last four
/// digits, so the leading digits are converted once for each run of numbers that share them.
pub fn print_lines(numbers: &[u64], lines: &mut Vec<u8>) {
    const LONGEST_LINE: usize = 21;
    lines.clear();
    lines.reserve(numbers.len() * LONGEST_LINE);
    let mut digits = itoa::Buffer::new();
    for run in numbers.chunk_by(|a, b| a / 10_000 == b / 10_000) {
        let leading = run[0] / 10_000;
        if leading == 0 {
            for &number in run {
                lines.extend_from_slice(digits.format(number).as_bytes());
                lines.push(b'\n');
            }
            continue;
        }
        let leading_digits = digits.format(leading).as_bytes();
        let mut padded = [0; 16];
        padded[..leading_digits.len()].copy_from_slice(leading_digits);
        for &number in run {
            // A copy of a fixed length needs no call, so the padding is written and then dropped.
            let end = lines.len() + leading_digits.len();
            lines.extend_from_slice(&padded);
            lines.truncate(end);
            let last = (number - leading * 10_000) as u32;
            let digit = |place: u32| b'0' + (last / place % 10) as u8;
            lines.extend_from_slice(&[digit(1000), digit(100), digit(10), digit(1), b'\n']);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::integer::random::Random;

    #[test]
    fn agrees_with_num_bigint_at_every_boundary() {
        let mut random = Random::for_test(2);
        for length in (1..60).chain([2047, 2048, 2049, 4096, 4097, 6145, 20_000, 65_536, 65_537, 140_000]) {
            let drawn: String = (0..length).map(|_| char::from(b'0' + random.below(&10u64) as u8)).collect();
            for text in [drawn, "9".repeat(length), "0".repeat(length - 1) + "7"] {
                assert_eq!(parse(text.as_bytes()), text.parse().unwrap());
                assert_eq!(parse_word(text.as_bytes()), text.parse().ok());
                assert_eq!(parse_two_words(text.as_bytes()), text.parse().ok().filter(|_| (16..=39).contains(&length)));
                let next = parse(text.as_bytes()) + 1u32;
                assert!(print(&next) == next.to_string() && print(&(&next - 1u32)) == (next - 1u32).to_string());
            }
        }
        assert_eq!(parse_word(b"18446744073709551615"), Some(u64::MAX));
        assert_eq!(parse_word(b"18446744073709551616"), None);
        assert_eq!(parse_two_words(b"340282366920938463463374607431768211455"), Some(u128::MAX));
        assert_eq!(parse_two_words(b"340282366920938463463374607431768211456"), None);
    }

    #[test]
    fn lines_are_right_on_both_sides_of_each_power_of_ten() {
        let mut random = Random::for_test(3);
        let mut numbers: Vec<u64> = (0..30_000).chain(u64::MAX - 20_000..=u64::MAX).collect();
        for power in (5..20).map(|exponent| 10u64.pow(exponent)) {
            numbers.extend((power - 11_000..power + 11_000).step_by(11));
            numbers.extend([power - 1, power, random.below(&power)]);
        }
        let mut lines = b"an earlier text".to_vec();
        print_lines(&numbers, &mut lines);
        assert!(lines == numbers.iter().map(|number| format!("{number}\n")).collect::<String>().as_bytes());
        print_lines(&[], &mut lines);
        assert_eq!(lines, b"");
    }
}
