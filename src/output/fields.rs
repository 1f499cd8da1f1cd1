//! The fields that all formats share.

use crate::position::Handle;
use crate::position::Position;
use crate::store::names::{Name, StoredNames};

/// The three decimal digits of each number below 1,000, with the first in the lowest byte. A table of
/// four would not stay in the cache.
static THREE_DIGITS: [u32; 1000] = {
    let (mut table, mut i) = ([0; 1000], 0);
    while i < 1000 {
        table[i as usize] = (i / 100) | (i / 10 % 10) << 8 | (i % 10) << 16;
        i += 1;
    }
    table
};

/// The eight decimal digits of `value`, which has no more, with the first in the lowest byte.
#[inline(always)]
fn eight_digits(value: u32) -> u64 {
    let three = |value: u32| u64::from(THREE_DIGITS[value as usize]);
    three(value / 1_000_000) >> 8 | three(value / 1000 % 1000) << 16 | three(value % 1000) << 40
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
    let Some(&digits) = THREE_DIGITS.get(value as usize) else {
        return push_after(out, b'\t', value);
    };
    // The columns of short reads are small, and take half the work.
    let zeros = (digits | 1 << 16).trailing_zeros() / 8;
    let column = (digits | 0x30_3030) >> (8 * zeros) << 8 | u32::from(b'\t');
    let len = out.len() + 4 - zeros as usize;
    out.extend_from_slice(&column.to_le_bytes());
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
        for value in (0..10_000).chain(powers).chain(random) {
            let mut out = b"x".to_vec();
            push_after(&mut out, b':', value);
            push_column(&mut out, value);
            assert_eq!(out, format!("x:{value}\t{value}").as_bytes());
        }
    }
}
