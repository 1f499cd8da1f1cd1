//! The fast path: ordinary four-line FASTQ, parsed where it lies.
//!
//! It has no errors of its own. It takes only what [`super::fastx`] would read the same way, and
//! leaves the rest to it.

use memchr::{memchr, memchr3};

use super::batch::Spans;
use super::letters::{all_letters, all_printable, name_length};
use super::limits::{MAX_HEADER_LINE, MAX_NAME_LENGTH};

/// The record that starts `text` and its size, if it is whole and ordinary.
#[inline]
pub fn parse(text: &[u8]) -> Option<(Spans, usize)> {
    let offset = |rest: &[u8]| text.len() - rest.len();

    let title = text.strip_prefix(b"@")?;
    let name = name_length(title);
    let rest = match &title[name..] {
        _ if !(1..=MAX_NAME_LENGTH).contains(&name) => return None,
        [b' ' | b'\t', comment @ ..] => skip_comment(comment)?,
        rest => skip_line_end(rest)?,
    };

    let start = offset(rest);
    let (line, rest) = rest.split_at(memchr(b'\n', rest)?);
    let sequence = line.strip_suffix(b"\r").unwrap_or(line);
    let rest = match rest.strip_prefix(b"\n+")? {
        [b'\n', rest @ ..] => rest,
        comment => skip_comment(comment)?,
    };

    // The quality is jumped over by length. That it is printable shows that no line ends in it.
    let (quality, rest) = rest.split_at_checked(sequence.len())?;
    let rest = skip_line_end(rest)?;
    let spans = Spans {
        name: 1..1 + name,
        sequence: start..start + sequence.len(),
    };
    (all_letters(sequence) & all_printable(quality)).then_some((spans, offset(rest)))
}

#[inline]
fn skip_comment(text: &[u8]) -> Option<&[u8]> {
    let length = memchr3(b'\n', b'\r', 0, text).filter(|&n| n < MAX_HEADER_LINE / 2)?;
    skip_line_end(&text[length..])
}

#[inline]
fn skip_line_end(text: &[u8]) -> Option<&[u8]> {
    match text {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => Some(rest),
        _ => None,
    }
}
