//! The fast path: FASTQ in four lines and FASTA in two, parsed where they lie.
//!
//! It has no errors of its own. It takes only what [`super::fastx`] would read the same way, and
//! leaves the rest to it.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr3};

use super::batch::{Batch, Spans};
use super::letters::{all_letters, all_printable, name_length};
use super::limits::{MAX_HEADER_LINE, MAX_NAME_LENGTH};
use crate::cpu::{self, Cpu};

/// How many lines of a chunk are tried for the start of a record.
const GUESSES: usize = 8;

/// Makes reads of the ordinary records in a chunk's text, from the first line that looks like one
/// up to the first that does not. All are of one format. Returns where they are.
pub fn parse_all(chunk: &mut Batch) -> Range<usize> {
    let text = chunk.text();
    let lines = [0]
        .into_iter()
        .chain(memchr_iter(b'\n', text).map(|at| at + 1));
    let Some(start) = lines
        .take(GUESSES)
        .find(|&at| parse(&text[at..], 0).is_some())
    else {
        return 0..0;
    };
    let (mark, mut end, mut bases) = (text[start], start, 0);
    cpu::run!(Cpu::best(), || {
        while chunk.text().get(end) == Some(&mark)
            && let Some((spans, length)) = parse(&chunk.text()[end..], bases)
        {
            let Spans { name, sequence } = spans.shifted(end);
            bases = sequence.len();
            chunk.push(name, sequence);
            end += length;
        }
    });
    start..end
}

/// The record that starts `text` and its size, if it is whole and ordinary. It is likely to have so many
/// `bases`, as short reads all do.
#[inline(always)]
pub fn parse(text: &[u8], bases: usize) -> Option<(Spans, usize)> {
    let offset = |rest: &[u8]| text.len() - rest.len();

    let [mark @ (b'@' | b'>'), title @ ..] = text else {
        return None;
    };
    let name = name_length(title);
    let rest = match &title[name..] {
        _ if !(1..=MAX_NAME_LENGTH).contains(&name) => return None,
        [b' ' | b'\t', comment @ ..] => skip_comment(comment)?,
        rest => skip_line_end(rest)?,
    };

    let start = offset(rest);
    let is_as_long = rest.get(bases) == Some(&b'\n') && all_letters(&rest[..bases]);
    let (line, rest) = rest.split_at(if is_as_long {
        bases
    } else {
        memchr(b'\n', rest)?
    });
    let sequence = line.strip_suffix(b"\r").unwrap_or(line);
    let is_bases = is_as_long || all_letters(sequence);
    let spans = Spans {
        name: 1..1 + name,
        sequence: start..start + sequence.len(),
    };
    if *mark == b'>' {
        // Only the next header shows that the sequence has no more lines.
        let is_whole = rest.starts_with(b"\n>");
        return (is_whole && is_bases).then_some((spans, offset(rest) + 1));
    }
    let rest = match rest.strip_prefix(b"\n+")? {
        [b'\n', rest @ ..] => rest,
        comment => skip_comment(comment)?,
    };

    // The quality is jumped over by length. That it is printable shows that no line ends in it.
    let (quality, rest) = rest.split_at_checked(sequence.len())?;
    let rest = skip_line_end(rest)?;
    (is_bases & all_printable(quality)).then_some((spans, offset(rest)))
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
