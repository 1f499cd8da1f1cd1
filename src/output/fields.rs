//! The fields that all formats share.

use crate::position::Handle;
use crate::position::Position;
use crate::store::names::{Name, StoredNames};

/// The eight decimal digits of `value`, which has no more, with the first in the lowest byte.
///
/// The number is halved three times, each time in all its parts at once: 12345678 becomes 1234 and
/// 5678, then 12, 34, 56 and 78, then digits. A table of four digits would not stay in the cache.
#[inline(always)]
fn eight_digits(value: u32) -> u64 {
    let fours = u64::from(value / 10_000) | u64::from(value % 10_000) << 32;
    // For numbers this small, 10,486 / 2^20 divides by 100, and 103 / 2^10 by 10.
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

/// Appends `value` in decimal.
pub fn push_number(out: &mut Vec<u8>, value: u64) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// Appends `mark` and then `value` in decimal. Up to eight digits, that takes one store, and no
/// branch on their number.
#[inline(always)]
pub fn push_after(out: &mut Vec<u8>, mark: u8, value: u64) {
    if value >= 100_000_000 {
        out.push(mark);
        return push_number(out, value);
    }
    let digits = eight_digits(value as u32);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    let (mut bytes, len) = ([mark; 9], out.len() + 9 - zeros as usize);
    bytes[1..].copy_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    out.extend_from_slice(&bytes);
    out.truncate(len);
}

/// Appends a tab and `value`.
#[inline(always)]
pub fn push_column(out: &mut Vec<u8>, value: u64) {
    /// The columns of most short reads, each from its tab on, and with spaces after it.
    static SMALL: [[u8; 4]; 1000] = {
        let (mut table, mut i) = ([*b"\t   "; 1000], 0);
        while i < 1000 {
            let (mut rest, mut place) = (i, 1 + (i >= 10) as usize + (i >= 100) as usize);
            while place > 0 {
                table[i][place] = b'0' + (rest % 10) as u8;
                (rest, place) = (rest / 10, place - 1);
            }
            i += 1;
        }
        table
    };
    let Some(column) = SMALL.get(value as usize) else {
        return push_after(out, b'\t', value);
    };
    let len = out.len() + 2 + usize::from(value >= 10) + usize::from(value >= 100);
    out.extend_from_slice(column);
    out.truncate(len);
}

/// Appends `>name` or `<name`.
#[inline(always)]
pub fn push_step(out: &mut Vec<u8>, names: &StoredNames, handle: Handle) {
    let sign = if handle.is_reverse() { b'<' } else { b'>' };
    match names.get(handle.segment()) {
        Name::Number(number) => push_after(out, sign, number),
        Name::Text(text) => {
            out.push(sign);
            out.extend_from_slice(text);
        }
    }
}

/// Appends `>name:offset` or `<name:offset`.
#[inline(always)]
pub fn push_position(out: &mut Vec<u8>, names: &StoredNames, position: Position) {
    push_step(out, names, position.handle);
    push_after(out, b':', position.offset());
}

/// Appends positions with commas between them.
#[inline(always)]
pub fn push_positions(out: &mut Vec<u8>, names: &StoredNames, positions: &[Position]) {
    for (i, &position) in positions.iter().enumerate() {
        if i > 0 {
            out.push(b',');
        }
        push_position(out, names, position);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_the_standard_library_writes_them() {
        let mut rng = fastrand::Rng::with_seed(4);
        let powers = (0..20).flat_map(|n| [10u64.pow(n) - 1, 10u64.pow(n)]);
        let random = (0..20_000).map(|i| rng.u64(..) >> (i % 64));
        // Each half of eight digits takes every value.
        let halves = (0..10_000).flat_map(|half| [half, half * 10_000 + (9_999 - half)]);
        for value in halves.chain(powers).chain(random) {
            let mut out = b"x".to_vec();
            push_after(&mut out, b':', value);
            push_column(&mut out, value);
            assert_eq!(out, format!("x:{value}\t{value}").as_bytes());
        }
    }
}
