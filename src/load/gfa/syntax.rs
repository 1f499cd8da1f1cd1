//! The small pieces of a GFA line: tags, names, numbers and overlaps.

use crate::fault::{Parsed, Quoted, refuse};
use crate::graph::limits::MAX_OFFSET;
use crate::io::decimal;
use crate::load::fields::Fields;

/// A tag's key and value.
type KeyAndValue<'a> = (&'a [u8], &'a [u8]);

/// Takes the next field. One that is no tag, or is too long to be one of ours, gives nothing.
pub fn tag(fields: &mut Fields) -> Parsed<Option<KeyAndValue<'_>>> {
    Ok(fields.field_if_short()?.and_then(split_tag))
}

pub fn split_tag(field: &[u8]) -> Option<KeyAndValue<'_>> {
    match field {
        [_, _, b':', _, b':', value @ ..] => Some((&field[..2], value)),
        _ => None,
    }
}

/// Passes a name that can be written out again.
pub fn printable(name: &[u8]) -> Parsed<&[u8]> {
    if name.iter().any(u8::is_ascii_control) {
        refuse!("the name {} has a control character", Quoted(name));
    }
    Ok(name)
}

pub fn text(fields: &mut Fields, what: &str) -> Parsed<String> {
    match fields.field()? {
        b"" => refuse!("the {what} is missing"),
        text => Ok(String::from_utf8_lossy(printable(text)?).into_owned()),
    }
}

/// A number of a W line. gbwtgraph writes 2^64 - 1 for none.
pub fn number(fields: &mut Fields, what: &str) -> Parsed<Option<u64>> {
    let field = fields.field()?;
    match decimal(field) {
        Some(number @ ..=MAX_OFFSET) => Ok(Some(number)),
        None if matches!(field, b"*" | b"18446744073709551615") => Ok(None),
        _ => refuse!(
            "the walk's {what} is {}, not * or a number up to 2^60",
            Quoted(field)
        ),
    }
}

/// Whether an overlap is absent, or a CIGAR of length zero.
pub fn is_blunt(overlap: &[u8]) -> bool {
    let is_empty = |operation: &[u8]| match operation {
        [b'0', .., letter] => b"MIDNSHPX=".contains(letter),
        _ => false,
    };
    matches!(overlap, b"0M" | b"*" | b"0")
        || overlap.split_inclusive(|&byte| byte != b'0').all(is_empty)
}

/// Whether an overlap can only be a slip for `0M`.
pub fn is_slip(overlap: &[u8]) -> bool {
    overlap.iter().all(|byte| b"0OoMm.".contains(byte))
}

/// The distance of a jump, which may be negative.
pub fn distance(text: &[u8]) -> Option<i64> {
    str::from_utf8(text).ok()?.parse().ok()
}
