//! The fields that all formats share.

use super::append::Append;
use crate::position::{Handle, Position};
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

/// The nine decimal digits of `value`, which has no more: the first, and the others with the second in
/// the lowest byte.
#[inline(always)]
fn nine_digits(value: u32) -> (u8, u64) {
    let three = |value: u32| u64::from(THREE_DIGITS[value as usize]);
    let high = three(value / 1_000_000);
    (
        high as u8,
        high >> 8 | three(value / 1000 % 1000) << 16 | three(value % 1000) << 40,
    )
}

/// Appends `value` in decimal.
#[inline(always)]
pub fn push_number(out: &mut impl Append, value: u64) {
    out.put(itoa::Buffer::new().format(value).as_bytes());
}

/// Appends `mark` and then `value` in decimal, without a branch on its number of digits up to nine.
#[inline(always)]
fn push_large(out: &mut impl Append, mark: u8, value: u64) {
    if value >= 1_000_000_000 {
        out.put(&[mark]);
        return push_number(out, value);
    }
    let (first, digits) = nine_digits(value as u32);
    out.put_first(&[mark, b'0' + first], 1 + usize::from(first > 0));
    let zeros = (digits | 1 << 56 | u64::from(first)).trailing_zeros() / 8;
    let text = (digits | 0x3030_3030_3030_3030) >> (8 * zeros);
    out.put_first(&text.to_le_bytes(), 8 - zeros as usize);
}

/// Appends `mark` and then `value` in decimal. The numbers of short reads are small, and take a third of
/// the work.
#[inline(always)]
pub fn push_after(out: &mut impl Append, mark: u8, value: u64) {
    let Some(&digits) = THREE_DIGITS.get(value as usize) else {
        return push_large(out, mark, value);
    };
    let zeros = (digits | 1 << 16).trailing_zeros() / 8;
    let text = (digits | 0x30_3030) >> (8 * zeros) << 8 | u32::from(mark);
    out.put_first(&text.to_le_bytes(), 4 - zeros as usize);
}

/// Appends a tab and `value`.
#[inline(always)]
pub fn push_column(out: &mut impl Append, value: u64) {
    push_after(out, b'\t', value);
}

/// Appends `>name` or `<name`.
#[inline(always)]
pub fn push_step(out: &mut impl Append, names: &StoredNames, handle: Handle) {
    let sign = if handle.is_reverse() { b'<' } else { b'>' };
    match names.get(handle.segment()) {
        Name::Number(number) => push_large(out, sign, number),
        Name::Text(text) => {
            out.put(&[sign]);
            out.put(text);
        }
    }
}

/// Appends `>name:offset` or `<name:offset`.
#[inline(always)]
pub fn push_position(out: &mut Vec<u8>, names: &StoredNames, position: Position) {
    push_step(out, names, position.handle);
    push_large(out, b':', position.offset());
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
            push_large(&mut out, b':', value);
            push_column(&mut out, value);
            assert_eq!(out, format!("x:{value}\t{value}").as_bytes());
        }
    }
}
