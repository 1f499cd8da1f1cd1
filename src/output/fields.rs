//! The fields that all formats share.

use super::append::Append;
use crate::position::{Handle, Position};
use crate::store::names::{Name, StoredNames};

/// The three decimal digits of each number below 1,000, with the first in the lowest byte. A table of
/// four would not stay in the cache.
static THREE_DIGITS: [u32; 1000] = digit_table(true);
/// The same without leading zeros, and with the number of digits in the highest byte.
static FIRST_DIGITS: [u32; 1000] = digit_table(false);

const fn digit_table(padded: bool) -> [u32; 1000] {
    let (mut table, mut i) = ([0; 1000], 0u32);
    while i < 1000 {
        let digits = (i / 100) | (i / 10 % 10) << 8 | (i % 10) << 16 | 0x30_3030;
        let len = if padded { 3 } else { (i | 1).ilog10() + 1 };
        table[i as usize] = digits >> (8 * (3 - len)) | len << 24;
        i += 1;
    }
    table
}

/// Appends `value` in decimal.
#[inline(always)]
pub fn push_number(out: &mut impl Append, value: u64) {
    out.put(itoa::Buffer::new().format(value).as_bytes());
}

/// Appends `mark` and then `value` in decimal, with one store for each three digits.
#[inline(always)]
pub fn push_after(out: &mut impl Append, mark: u8, value: u64) {
    #[inline(always)]
    fn first(out: &mut impl Append, mark: u8, value: u32) {
        let entry = FIRST_DIGITS[value as usize];
        out.put_first(
            &(entry << 8 | u32::from(mark)).to_le_bytes(),
            1 + (entry >> 24) as usize,
        );
    }
    let three = |value: u32| THREE_DIGITS[(value % 1000) as usize].to_le_bytes();
    let low = value as u32;
    if value < 1000 {
        first(out, mark, low);
    } else if value < 1_000_000 {
        first(out, mark, low / 1000);
        out.put_first(&three(low), 3);
    } else if value < 1_000_000_000 {
        // Seen through, these divisions would be hoisted out of loops that seldom come here.
        let low = std::hint::black_box(low);
        first(out, mark, low / 1_000_000);
        out.put_first(&three(low / 1000), 3);
        out.put_first(&three(low), 3);
    } else {
        out.put(&[mark]);
        push_number(out, value);
    }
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
    if names.bounds.len() > 0
        && let Some((bytes, len)) = names.padded(handle.segment())
    {
        out.put(&[sign]);
        return out.put_first(bytes, len);
    }
    match names.get(handle.segment()) {
        Name::Number(number) => push_after(out, sign, number),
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
