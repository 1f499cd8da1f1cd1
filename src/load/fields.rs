//! Reads tab-separated text a field at a time. A line can be a chromosome, so none is held whole.

use std::io::{self, Read};
use std::ops::Range;

use crate::Error;
use crate::graph::limits::{MAX_IDLE_BYTES, MAX_IDLE_LINES, MAX_NAME_LEN};
use crate::io::BYTE_ORDER_MARK;
use crate::io::budget::weight;
use crate::io::fault::{Fault, refuse};

const BUFFER_LEN: usize = 4 * MAX_NAME_LEN;

/// How much more of a file is read, after memory has run out, to estimate what all of it needs.
/// This is enough for a human genome.
const MAX_MEASURED_BYTES: u64 = 1 << 32;

/// A cursor in lines that end with LF, CRLF or CR. At the end of a line, all fields are empty.
pub struct Fields<R> {
    reader: R,
    buffer: Vec<u8>,
    /// `buffer[at..end]` is unread.
    at: usize,
    end: usize,
    /// The number of bytes before `buffer`.
    passed: u64,
    line: u64,
    line_ended: bool,
    /// Whether the last line ended with CR, so that an LF belongs to it.
    after_cr: bool,
    /// The byte and the line of the last [`Self::mark_progress`].
    progress: (u64, u64),
}

impl<R: Read> Fields<R> {
    /// A cursor before the first line.
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            buffer: vec![0; BUFFER_LEN],
            at: 0,
            end: 0,
            passed: 0,
            line: 0,
            line_ended: true,
            after_cr: false,
            progress: (0, 0),
        }
    }

    /// The number of the current line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn line_ended(&self) -> bool {
        self.line_ended
    }

    /// Notes that the input so far was of use. Too much input without this call is refused.
    #[inline]
    pub fn mark_progress(&mut self) {
        self.progress = (self.offset(), self.line);
    }

    /// Skips what is left of this line, and gives the first byte of the next, if there is one.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<u8>, Fault> {
        while !self.line_ended {
            self.chunk()?;
        }
        if self.after_cr && self.peek()? == Some(b'\n') {
            self.at += 1;
        }
        self.after_cr = false;
        if self.peek()? == Some(BYTE_ORDER_MARK[0]) {
            self.skip_byte_order_mark()?;
        }
        let first = self.peek()?;
        if first.is_some() {
            self.line += 1;
            self.line_ended = false;
        }
        if self.line - self.progress.1 > MAX_IDLE_LINES {
            refuse!("more than {MAX_IDLE_LINES} lines in a row add nothing to the graph");
        }
        Ok(first)
    }

    /// The next field, without the spaces around it.
    #[inline]
    pub fn field(&mut self) -> Result<&[u8], Fault> {
        Ok(self.until(|_| false)?.0.trim_ascii())
    }

    /// As [`Self::field`], but passes over one that is too long.
    pub fn field_if_short(&mut self) -> Result<Option<&[u8]>, Fault> {
        let (mut piece, mut goes_on) = self.advance_chunk()?;
        let is_short = piece.len() <= MAX_NAME_LEN;
        while goes_on {
            (piece, goes_on) = self.advance_chunk()?;
        }
        Ok(is_short.then(|| self.buffer[piece].trim_ascii()))
    }

    /// The text up to the next byte that `stops`, and that byte; `None` if the field ends first.
    #[inline]
    pub fn until(&mut self, stops: impl Fn(u8) -> bool) -> Result<(&[u8], Option<u8>), Fault> {
        if self.line_ended {
            return Ok((&[], None));
        }
        let len = loop {
            let unread = &self.buffer[self.at..self.end];
            let found = unread
                .iter()
                .position(|&byte| stops(byte) || ends_field(byte));
            let len = found.unwrap_or(unread.len());
            if len > MAX_NAME_LEN {
                refuse!("a name or field is longer than {MAX_NAME_LEN} bytes");
            }
            if found.is_some() || !self.refill()? {
                break len;
            }
        };
        let start = self.at;
        let stop = self.advance(len).filter(|&byte| !ends_field(byte));
        Ok((&self.buffer[start..start + len], stop))
    }

    /// The next piece of a field of any length, and whether the field goes on. The first piece
    /// has at least [`MAX_NAME_LEN`] bytes, or is the whole field.
    #[inline]
    pub fn chunk(&mut self) -> Result<(&[u8], bool), Fault> {
        let (piece, goes_on) = self.advance_chunk()?;
        Ok((&self.buffer[piece], goes_on))
    }

    #[inline]
    fn advance_chunk(&mut self) -> Result<(Range<usize>, bool), Fault> {
        if self.line_ended {
            return Ok((0..0, false));
        }
        let (len, goes_on) = loop {
            let unread = &self.buffer[self.at..self.end];
            let len = unread.len();
            if let Some(len) = memchr::memchr3(b'\t', b'\n', b'\r', unread) {
                break (len, false);
            } else if len > MAX_NAME_LEN {
                break (len, true);
            } else if !self.refill()? {
                break (len, false);
            }
        };
        let start = self.at;
        if goes_on {
            self.at += len;
        } else {
            self.advance(len);
        }
        Ok((start..start + len, goes_on))
    }

    /// Gives a fault its line. If memory ran out, scales the need up to the whole input, from the
    /// part that had these `bases`.
    pub fn locate(mut self, mut fault: Fault, bases: u64) -> Fault {
        if let Fault::Complete(error) = &mut fault
            && let Error::Memory { needed, .. } = &mut **error
        {
            let mut rest = self.reader.by_ref().take(MAX_MEASURED_BYTES);
            let rest = io::copy(&mut rest, &mut io::sink()).unwrap_or(0);
            let total = self.passed + self.end as u64 + rest;
            let scaled = |part| (part as f64 * total as f64 / self.offset().max(1) as f64) as u64;
            *needed = weight(scaled(*needed), scaled(bases));
        }
        fault.at(format_args!("line {}", self.line))
    }

    /// Files that were joined with `cat` have one at the start of each.
    #[cold]
    fn skip_byte_order_mark(&mut self) -> Result<(), Fault> {
        while self.end - self.at < BYTE_ORDER_MARK.len() && self.refill()? {}
        if self.buffer[self.at..self.end].starts_with(BYTE_ORDER_MARK) {
            self.at += BYTE_ORDER_MARK.len();
        }
        Ok(())
    }

    fn offset(&self) -> u64 {
        self.passed + self.at as u64
    }

    /// Moves past `len` bytes and the delimiter after them, which the input's end may replace.
    #[inline]
    fn advance(&mut self, len: usize) -> Option<u8> {
        let delimiter = self.buffer[..self.end].get(self.at + len).copied();
        self.at += len + usize::from(delimiter.is_some());
        self.line_ended = matches!(delimiter, None | Some(b'\n' | b'\r'));
        self.after_cr = delimiter == Some(b'\r');
        delimiter
    }

    #[inline]
    fn peek(&mut self) -> Result<Option<u8>, Fault> {
        Ok((self.at < self.end || self.refill()?).then(|| self.buffer[self.at]))
    }

    /// Reads more after what is unread, and tells whether there was any.
    #[cold]
    fn refill(&mut self) -> Result<bool, Fault> {
        if self.offset() - self.progress.0 > MAX_IDLE_BYTES {
            refuse!("more than {MAX_IDLE_BYTES} bytes in a row add nothing to the graph");
        }
        self.buffer.copy_within(self.at..self.end, 0);
        self.passed += self.at as u64;
        (self.at, self.end) = (0, self.end - self.at);
        loop {
            match self.reader.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    return Ok(count > 0);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
    }
}

#[inline]
fn ends_field(byte: u8) -> bool {
    matches!(byte, b'\t' | b'\n' | b'\r')
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte at a time, as a slow pipe may.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn table(reader: impl Read) -> Vec<Vec<String>> {
        let mut fields = Fields::new(reader);
        let mut rows = Vec::new();
        while fields.next_line().unwrap().is_some() {
            let mut row = Vec::new();
            while !fields.line_ended() {
                row.push(String::from_utf8_lossy(fields.field().unwrap()).into_owned());
            }
            rows.push(row);
            assert_eq!(fields.line(), rows.len() as u64);
        }
        rows
    }

    #[test]
    fn all_line_ends_count_once_however_the_input_arrives() {
        let text = b"a\t b \r\n\r\n\xef\xbb\xbfc\rd\t\ne";
        let rows = [
            vec!["a", "b"],
            vec![""],
            vec!["c"],
            vec!["d", ""],
            vec!["e"],
        ];
        assert_eq!(table(&text[..]), rows);
        assert_eq!(table(Trickle(text)), rows);
    }

    #[test]
    fn a_long_field_comes_in_chunks_and_is_no_name() {
        let text = || io::repeat(b'A').take(1_000_000).chain(&b"\tnext"[..]);
        let mut fields = Fields::new(text());
        fields.next_line().unwrap();
        let (mut len, mut goes_on) = (0, true);
        while goes_on {
            let chunk = fields.chunk().unwrap();
            (len, goes_on) = (len + chunk.0.len(), chunk.1);
        }
        assert_eq!((len, fields.field().unwrap()), (1_000_000, &b"next"[..]));

        let mut fields = Fields::new(text());
        fields.next_line().unwrap();
        assert!(fields.field().is_err());
    }

    #[test]
    fn an_endless_line_is_refused() {
        let mut fields = Fields::new(io::repeat(b'#'));
        fields.next_line().unwrap();
        let error = fields.next_line().unwrap_err().in_file("f");
        assert!(error.to_string().contains("add nothing"));
    }
}
