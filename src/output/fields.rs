//! The fields that all formats share.

use super::append::Append;
use crate::position::{Handle, Position};
use crate::store::names::{Name, StoredNames};

/// The three decimal digits of each number below 1,000, with the first in the lowest byte. A table of
/// four would not stay in the cache.
static THREE_DIGITS: [u32; 1000] = digit_table(true);
/// The same without leading zeros, and after a free byte.
static FIRST_DIGITS: [u32; 1000] = digit_table(false);
/// The bytes that those take, with the free one.
static FIRST_WIDTHS: [u8; 1000] = {
    let (mut table, mut i) = ([0; 1000], 0usize);
    while i < 1000 {
        table[i] = (i | 1).ilog10() as u8 + 2;
        i += 1;
    }
    table
};

const fn digit_table(padded: bool) -> [u32; 1000] {
    let (mut table, mut i) = ([0; 1000], 0u32);
    while i < 1000 {
        let digits = (i / 100) | (i / 10 % 10) << 8 | (i % 10) << 16 | 0x30_3030;
        let zeros = 2 - (i | 1).ilog10();
        table[i as usize] = if padded {
            digits
        } else {
            digits >> (8 * zeros) << 8
        };
        i += 1;
    }
    table
}

/// Appends `value` in decimal.
#[inline(always)]
pub fn push_number(out: &mut impl Append, value: u64) {
    out.put(itoa::Buffer::new().format(value).as_bytes());
}

/// Appends `mark` and then `value` in decimal, with one store if that has up to six digits.
#[inline(always)]
pub fn push_after(out: &mut impl Append, mark: u8, value: u64) {
    let first = |value: u32| {
        let bytes = FIRST_DIGITS[value as usize] | u32::from(mark);
        (bytes, usize::from(FIRST_WIDTHS[value as usize]))
    };
    let three = |value: u32| u64::from(THREE_DIGITS[(value % 1000) as usize]);
    let low = value as u32;
    if value < 1000 {
        let (bytes, len) = first(low);
        out.put_first(&bytes.to_le_bytes(), len);
    } else if value < 1_000_000 {
        let (bytes, len) = first(low / 1000);
        let bytes = u64::from(bytes) | three(low) << (8 * len);
        out.put_first(&bytes.to_le_bytes(), len + 3);
    } else if value < 1_000_000_000 {
        let (bytes, len) = first(low / 1_000_000);
        out.put_first(&bytes.to_le_bytes(), len);
        out.put_first(&(three(low / 1000) | three(low) << 24).to_le_bytes(), 6);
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

/// Appends what GAF and PAF have from their tenth column on, for a seed of `len` bases.
#[inline(always)]
pub fn push_exact_match(out: &mut impl Append, len: u64, count: u64, is_reseed: bool) {
    push_column(out, len);
    push_column(out, len);
    out.put(b"\t255\tcg:Z");
    push_after(out, b':', len);
    out.put(b"=\tcs:Z:");
    push_after(out, b':', len);
    out.put(b"\tnh:i");
    push_after(out, b':', count);
    if is_reseed {
        out.put(b"\trs:i:1");
    }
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
