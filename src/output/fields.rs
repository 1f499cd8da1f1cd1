//! The fields that all formats share.

use crate::graph::Handle;
use crate::index::names::{Name, Names};
use crate::position::Position;

/// The eight decimal digits of `value`, which has no more, with the first in the lowest byte.
#[inline(always)]
fn eight_digits(value: u64) -> u64 {
    // Each round halves every field at once, dividing by a multiplication and a shift.
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let high = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos = high | (fours - 100 * high) << 16;
    let high = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    high | (twos - 10 * high) << 8
}

/// Appends `value` in decimal. Up to eight digits, it does so without a branch on their number.
#[inline(always)]
pub fn push_number(out: &mut Vec<u8>, value: u64) {
    if value >= 100_000_000 {
        return out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
    let digits = eight_digits(value);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    let len = out.len() + 8 - zeros as usize;
    out.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    out.truncate(len);
}

/// Appends a tab and `value`.
#[inline(always)]
pub fn push_column(out: &mut Vec<u8>, value: u64) {
    out.push(b'\t');
    push_number(out, value);
}

/// Appends `>name` or `<name`.
#[inline(always)]
pub fn push_step(out: &mut Vec<u8>, names: &Names, handle: Handle) {
    out.push(if handle.is_reverse() { b'<' } else { b'>' });
    match names.get(handle.segment()) {
        Name::Number(number) => push_number(out, number),
        Name::Text(text) => out.extend_from_slice(text),
    }
}

/// Appends `>name:offset` or `<name:offset`.
#[inline(always)]
pub fn push_position(out: &mut Vec<u8>, names: &Names, position: Position) {
    push_step(out, names, position.handle);
    out.push(b':');
    push_number(out, position.offset());
}

/// Appends positions with commas between them.
#[inline(always)]
pub fn push_positions(out: &mut Vec<u8>, names: &Names, positions: &[Position]) {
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
            push_number(&mut out, value);
            assert_eq!(out, format!("x{value}").as_bytes());
        }
    }
}
