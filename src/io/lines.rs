//! Reading text by lines, in bounded memory.

use std::fmt::Display;
use std::io::{BufRead, ErrorKind};

use super::{BYTE_ORDER_MARK, Input};
use crate::{Error, Result};

/// The most blank lines in a row. More are taken for an input that never ends.
const MAX_BLANK_LINES: u64 = 1 << 20;

/// The lines of an input, numbered from 1.
pub struct Lines {
    input: Input,
    limit: usize,
    room: usize,
    /// The length of the current line, even if it is not kept.
    length: usize,
    line: Vec<u8>,
    number: u64,
    blank_run: u64,
}

impl Lines {
    /// Reads `input`, refusing any line of more than `limit` bytes before its LF.
    pub fn new(input: Input, limit: usize) -> Self {
        Self {
            input,
            limit,
            room: limit,
            length: 0,
            line: Vec::new(),
            number: 0,
            blank_run: 0,
        }
    }

    /// From now on, a line of more than `room` bytes is only measured. The caller must learn of
    /// that from [`Self::bytes_needed`].
    pub fn set_room(&mut self, room: usize) {
        self.room = room.min(self.limit);
    }

    /// The size of the buffer, or that of the current line if there was no room for it.
    pub fn bytes_needed(&self) -> usize {
        self.line.capacity().max(self.length)
    }

    /// What messages call the input.
    pub fn name(&self) -> &str {
        &self.input.name
    }

    /// The number of the current line.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// An error that names the file and the current line.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::input(self.name(), format_args!("line {}: {cause}", self.number))
    }

    /// The current line, without its line end or a byte order mark.
    pub fn line(&self) -> &[u8] {
        let line = &self.line[..];
        line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
    }

    /// Moves to the next line, or returns false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.advance_or_cause().map_err(|cause| self.error(cause))
    }

    /// As [`Self::advance`], for a caller that words the place of an error itself.
    pub fn advance_or_cause(&mut self) -> Result<bool, String> {
        self.line.clear();
        self.length = 0;
        self.number += 1;
        if !self.read_to_newline()? && self.length == 0 {
            self.number -= 1;
            return Ok(false);
        }
        while self.line.pop_if(|byte| *byte == b'\r').is_some() {}

        let blank = self.line().trim_ascii_start().is_empty();
        self.blank_run = if blank { self.blank_run + 1 } else { 0 };
        if self.blank_run > MAX_BLANK_LINES {
            return Err(format!("over {MAX_BLANK_LINES} blank lines in a row"));
        }
        Ok(true)
    }

    /// Fills `line`, and returns whether an LF ended it.
    fn read_to_newline(&mut self) -> Result<bool, String> {
        loop {
            let bytes = match self.input.reader.fill_buf() {
                Ok([]) => return Ok(false),
                Ok(bytes) => bytes,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(error.to_string()),
            };
            let newline = memchr::memchr(b'\n', bytes);
            let count = newline.unwrap_or(bytes.len());
            let length = self.length + count;
            self.length = length;
            if length > self.limit {
                let limit = self.limit;
                return Err(format!("longer than the limit of {limit} bytes"));
            }
            if length <= self.room {
                if length > self.line.capacity() {
                    let more = (length + length / 4).min(self.room) - self.line.len();
                    if self.line.try_reserve_exact(more).is_err() {
                        return Err(format!("out of memory after {length} bytes"));
                    }
                }
                self.line.extend_from_slice(&bytes[..count]);
            }
            let ended = newline.is_some();
            self.input.reader.consume(count + usize::from(ended));
            if ended {
                return Ok(true);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{endless, trickle};
    use super::*;

    fn read_all(input: Input, limit: usize) -> Result<Vec<String>> {
        let mut lines = Lines::new(input, limit);
        let mut all = Vec::new();
        while lines.advance()? {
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
    fn a_line_without_room_is_measured_and_not_held() {
        let text = format!("{}\nnext", "A".repeat(5000));
        let mut lines = Lines::new(trickle(text.as_bytes(), 7).unwrap(), 9000);
        lines.set_room(100);
        assert!(lines.advance().unwrap());
        assert!(lines.bytes_needed() == 5000 && lines.line.capacity() <= 100);
        assert!(lines.advance().unwrap() && lines.line() == b"next");
    }

    #[test]
    fn endless_input_is_refused() {
        let error = read_all(endless(b"a\n", b"A"), 1000).unwrap_err();
        let expected = "test: line 2: longer than the limit of 1000 bytes";
        assert_eq!(error.to_string(), expected);
        let error = read_all(endless(b"a\n", b" \n"), 1000).unwrap_err();
        assert!(error.to_string().ends_with("blank lines in a row"));
    }
}
