//! Variable-length integers: seven bits a byte, lowest first (LEB128).

/// Appends `value` to `out`.
#[inline(always)]
pub fn push(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes one value off the front of `bytes`, unless they end first or hold no valid value.
#[inline(always)]
pub fn take(bytes: &mut &[u8]) -> Option<u64> {
    let value;
    (value, *bytes) = match **bytes {
        [low @ ..0x80, ref rest @ ..] => (low.into(), rest),
        [low, high @ ..0x80, ref rest @ ..] => (u64::from(low & 0x7f) | u64::from(high) << 7, rest),
        _ => split_long(bytes)?,
    };
    Some(value)
}

/// The value at the front of `bytes`, and the bytes after it.
#[inline]
fn split_long(mut bytes: &[u8]) -> Option<(u64, &[u8])> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some((value, bytes));
        }
    }
    None
}

/// Makes a small difference a small number: 0, -1, 1 and -2 become 0, 1, 2 and 3.
#[inline(always)]
pub fn zigzag(difference: i64) -> u64 {
    (difference << 1 ^ difference >> 63) as u64
}

#[inline(always)]
pub fn unzigzag(code: u64) -> i64 {
    (code >> 1) as i64 ^ -((code & 1) as i64)
}

/// Appends the difference from `last` to `next`.
#[inline]
pub fn push_delta(out: &mut Vec<u8>, last: u32, next: u32) {
    push(out, zigzag(i64::from(next) - i64::from(last)));
}

/// The inverse of [`push_delta`].
#[inline]
pub fn take_delta(bytes: &mut &[u8], last: u32) -> Option<u32> {
    u32::try_from(unzigzag(take(bytes)?).checked_add(last.into())?).ok()
}
