//! The reader of all text: whole lines up to a limit, or lines of any length piece by piece.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use super::Input;
use super::stream::Stream;
use super::text::BYTE_ORDER_MARK;
use crate::fault::{Fault, Parsed, refuse};
use crate::memory::Grow;

/// The size of the buffer, until a line that is wanted whole needs more.
const WINDOW: usize = 256 << 10;
/// The most blank lines in a row. More are taken for an input that never ends.
const MAX_BLANK_LINES: u64 = 1 << 20;

/// A window on an input.
///
/// [`Self::advance`] gives numbered lines. A parser that must not hold a line works on
/// [`Self::unread`] instead, and counts the lines itself.
pub struct Lines<R = Stream> {
    name: String,
    source: R,
    /// `buffer[at..end]` is unread, and `passed` bytes of the input came before `buffer`.
    buffer: Vec<u8>,
    at: usize,
    end: usize,
    passed: u64,
    /// A failure of the input, held until the bytes before it are parsed.
    failure: Option<io::Error>,
    /// The current line, its number, and how many blank lines in a row end with it.
    line: Range<usize>,
    number: u64,
    blank_run: u64,
}

impl Lines {
    pub fn new(input: Input) -> Self {
        Self::on(input.name, input.reader)
    }
}

impl<R: Read> Lines<R> {
    /// Reads the text of `source`, which messages call `name`.
    pub fn on(name: String, source: R) -> Self {
        Self {
            name,
            source,
            buffer: vec![0; WINDOW],
            at: 0,
            end: 0,
            passed: 0,
            failure: None,
            line: 0..0,
            number: 0,
            blank_run: 0,
        }
    }

    /// What messages call the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Moves to the next line, or returns false at the end. Refuses more than `limit` bytes
    /// before its LF.
    pub fn advance(&mut self, limit: usize) -> Parsed<bool> {
        self.number += 1;
        let Some(length) = self.line_length(limit)? else {
            refuse!("longer than the limit of {limit} bytes");
        };
        if self.at == self.end {
            self.number -= 1;
            return Ok(false);
        }
        self.line = self.at..self.at + length;
        self.at = self.end.min(self.line.end + 1);
        while self.line().ends_with(b"\r") {
            self.line.end -= 1;
        }
        if self.line().starts_with(BYTE_ORDER_MARK) {
            self.line.start += BYTE_ORDER_MARK.len();
        }
        let blank = self.line().trim_ascii_start().is_empty();
        self.blank_run = if blank { self.blank_run + 1 } else { 0 };
        if self.blank_run > MAX_BLANK_LINES {
            refuse!("over {MAX_BLANK_LINES} blank lines in a row");
        }
        Ok(true)
    }

    /// The line that [`Self::advance`] has just moved to, without line end or byte order mark.
    pub fn line(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }

    /// Its number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Says that `fault` is in that line.
    pub fn locate(&self, fault: Fault) -> Fault {
        fault.at(format_args!("line {}", self.number))
    }

    /// Brings the next line into the window and gives its length, unless that is over `limit`.
    pub fn line_length(&mut self, limit: usize) -> Parsed<Option<usize>> {
        let mut length = 0;
        loop {
            let newline = memchr::memchr(b'\n', &self.unread()[length..]);
            length = newline.map_or(self.unread().len(), |at| length + at);
            if newline.is_some() || length > limit {
                break;
            }
            if length == self.buffer.len() {
                let more = (length / 4).min(limit - length) + 1;
                self.buffer.try_pad(length + more, 0)?;
            }
            if !self.read_more()? {
                break;
            }
        }
        Ok((length <= limit).then_some(length))
    }

    /// Passes the rest of the line to `take` piece by piece, and moves past its LF.
    #[inline]
    pub fn pieces(&mut self, mut take: impl FnMut(&[u8]) -> Parsed) -> Parsed {
        loop {
            let bytes = self.peek(1)?;
            let newline = memchr::memchr(b'\n', bytes);
            let length = newline.unwrap_or(bytes.len());
            take(&bytes[..length])?;
            self.take(length + usize::from(newline.is_some()));
            if newline.is_some() || length == 0 {
                return Ok(());
            }
        }
    }

    /// The bytes in the window that have not been taken.
    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.at..self.end]
    }

    /// Moves past the first `count` bytes of [`Self::unread`], and returns them.
    #[inline]
    pub fn take(&mut self, count: usize) -> &[u8] {
        self.at += count;
        &self.buffer[self.at - count..self.at]
    }

    /// How many bytes have been taken.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.passed + self.at as u64
    }

    /// At least the next `count` bytes, or all that come before the end or a failure.
    #[inline]
    pub fn peek(&mut self, count: usize) -> Parsed<&[u8]> {
        while self.unread().len() < count && self.refill() {}
        match self.failure.take_if(|_| self.at == self.end) {
            Some(error) => Err(error.into()),
            None => Ok(self.unread()),
        }
    }

    /// The next byte, if there is one before the end or a failure.
    pub fn first_byte(&mut self) -> Option<u8> {
        (self.at < self.end || self.refill()).then(|| self.buffer[self.at])
    }

    /// Adds to [`Self::unread`], or returns false at the end. The caller must leave room for
    /// that: less than 256 KiB may be unread.
    pub fn read_more(&mut self) -> Parsed<bool> {
        let more = self.refill();
        self.failure.take().map_or(Ok(more), |e| Err(e.into()))
    }

    #[cold]
    fn refill(&mut self) -> bool {
        if self.at > 0 {
            self.buffer.copy_within(self.at..self.end, 0);
            (self.passed, self.at, self.end) = (self.offset(), 0, self.end - self.at);
        }
        while self.failure.is_none() {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    return count > 0;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
            }
        }
        false
    }

    /// The source, which is ahead of [`Self::offset`] by what is unread.
    pub fn source_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// Empties the window, because the source has been moved to `offset`.
    pub fn resume_at(&mut self, offset: u64) {
        (self.passed, self.at, self.end) = (offset, 0, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{endless, trickle};
    use super::*;

    fn read_all(input: Input, limit: usize) -> Result<Vec<String>, String> {
        let (mut lines, mut all) = (Lines::new(input), Vec::new());
        while (lines.advance(limit)).map_err(|fault| lines.locate(fault).to_string())? {
            all.push(String::from_utf8_lossy(lines.line()).into_owned());
        }
        assert_eq!(lines.number(), all.len() as u64);
        Ok(all)
    }

    #[test]
    fn line_ends_and_marks_are_trimmed() {
        let input = trickle("a\r\n\n\u{feff}b c\nlast".as_bytes(), 1).unwrap();
        assert_eq!(read_all(input, 6).unwrap(), ["a", "", "b c", "last"]);
    }

    #[test]
    fn a_line_may_be_longer_than_the_window_up_to_its_limit() {
        let long = "A".repeat(2 * WINDOW);
        let input = || trickle(format!("a\n{long}\nb").as_bytes(), 9999).unwrap();
        assert_eq!(read_all(input(), long.len()).unwrap(), ["a", &long, "b"]);
        assert!(read_all(input(), long.len() - 1).is_err());
    }

    #[test]
    fn pieces_and_peeks_lose_no_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        let text: Vec<u8> = (0..20 * WINDOW).map(|_| random.u8(b' '..b'~')).collect();
        let mut lines = Lines::new(trickle(&text, 50_000).unwrap());
        for _ in 0..12 {
            let (start, count) = (lines.offset() as usize, random.usize(..WINDOW));
            assert!(text[start..].starts_with(lines.peek(count).unwrap()));
            assert!(lines.take(count) == &text[start..][..count]);
        }
        let (start, mut rest) = (lines.offset() as usize, Vec::new());
        let keep = |piece: &[u8]| {
            rest.extend_from_slice(piece);
            Ok(())
        };
        lines.pieces(keep).unwrap();
        assert!(rest == text[start..]);
    }

    #[test]
    fn endless_input_is_refused() {
        let error = read_all(endless(b"a\n", b"A"), 1000).unwrap_err();
        assert_eq!(error, "line 2: longer than the limit of 1000 bytes");
        let error = read_all(endless(b"a\n", b" \n"), 1000).unwrap_err();
        assert!(error.ends_with("blank lines in a row"));
    }
}
