//! Which bytes may stand in a name, a sequence and a quality string.

use super::limits::MAX_NAME_LENGTH;
use crate::fault::{Fault, Parsed};

/// The name of a read that has none, as in SAM.
pub const UNNAMED: &[u8] = b"*";

/// Whether `bytes` are all ASCII letters.
#[inline(always)]
pub fn all_letters(bytes: &[u8]) -> bool {
    all(bytes, |byte| (byte | 0x20).wrapping_sub(b'a') < 26)
}

/// Whether `bytes` are all from `!` to `~`.
#[inline(always)]
pub fn all_printable(bytes: &[u8]) -> bool {
    all(bytes, |byte| byte.is_ascii_graphic())
}

/// [`Iterator::all`] in a form that compiles to vector instructions, at 0.04 ns a byte: no early
/// exit within a chunk, and no scalar tail, since the last chunk overlaps the one before.
#[inline(always)]
fn all(bytes: &[u8], test: impl Fn(u8) -> bool) -> bool {
    const CHUNK: usize = 32;
    let passes = |chunk: &[u8]| chunk.iter().fold(true, |all, &byte| all & test(byte));
    let Some(last) = bytes.last_chunk::<CHUNK>() else {
        return passes(bytes);
    };
    for chunk in bytes.as_chunks::<CHUNK>().0 {
        if !passes(chunk) {
            return false;
        }
    }
    passes(last)
}

/// The length of the name that starts `text`: the offset of the first space or control byte.
#[inline]
pub fn name_length(text: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let (words, tail) = text.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        // Subtracting sets the top bit of a byte below `!`. Borrows only spoil the bytes after it.
        let word = u64::from_le_bytes(word);
        let ends = word.wrapping_sub(ONES * u64::from(b'!')) & !word & (ONES << 7);
        if ends != 0 {
            return 8 * index + ends.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + tail.iter().take_while(|&&byte| byte > b' ').count()
}

/// The first word of `title`, or [`UNNAMED`].
pub fn name_in(title: &[u8]) -> Parsed<&[u8]> {
    let title = title.trim_ascii_start();
    let (name, rest) = title.split_at(name_length(title));
    match rest.first() {
        Some(&byte) if !byte.is_ascii_whitespace() => Err(unexpected(byte, "name")),
        _ if name.len() > MAX_NAME_LENGTH => {
            Err(Fault::past_limit("the name", MAX_NAME_LENGTH, "bytes"))
        }
        _ if name.is_empty() => Ok(UNNAMED),
        _ => Ok(name),
    }
}

/// Allows letters, and the marks for a missing base, a gap and a pad, which like N match nothing.
pub fn check_sequence(bytes: &[u8]) -> Parsed {
    if all_letters(bytes) {
        return Ok(());
    }
    let is_base = |byte: &u8| byte.is_ascii_alphabetic() || b".-*".contains(byte);
    match bytes.iter().find(|byte| !is_base(byte)) {
        None => Ok(()),
        Some(b'0'..=b'9') => Err(Fault::invalid(
            "the sequence has digits: remove any position numbers; colour space is not supported",
        )),
        Some(&byte) => Err(unexpected(byte, "sequence")),
    }
}

/// Allows every quality in any offset.
pub fn check_quality(bytes: &[u8]) -> Parsed {
    if all_printable(bytes) {
        return Ok(());
    }
    let junk = bytes.iter().find(|byte| !byte.is_ascii_graphic());
    junk.map_or(Ok(()), |&byte| Err(unexpected(byte, "quality")))
}

pub fn unequal_lengths(bases: usize, qualities: usize) -> Fault {
    Fault::invalid(format_args!(
        "sequence and quality have different lengths ({bases} and {qualities})"
    ))
}

/// The fault of a `byte` that has no place in `part`.
pub fn unexpected(byte: u8, part: &str) -> Fault {
    Fault::invalid(match byte {
        b' '..=b'~' => format!("unexpected `{}` in the {part}", char::from(byte)),
        b'\r' => format!("a lone carriage return in the {part}: the file mixes line ends"),
        _ => format!("binary or non-ASCII data (byte 0x{byte:02x}) in the {part}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_judged_at_every_offset() {
        for length in [1, 7, 8, 31, 32, 33, 70] {
            for at in 0..length {
                for byte in 0..=u8::MAX {
                    let mut text = vec![b'A'; length];
                    text[at] = byte;
                    assert_eq!(all_letters(&text), byte.is_ascii_alphabetic());
                    assert_eq!(all_printable(&text), byte.is_ascii_graphic());
                    assert_eq!(name_length(&text), if byte <= b' ' { at } else { length });
                }
            }
        }
    }
}
