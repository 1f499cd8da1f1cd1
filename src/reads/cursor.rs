//! A place in a text file, for a parser that takes it by blocks or by lines of any length.

use std::io::{self, BufRead, ErrorKind, Read};

use super::fault::Parsed;

/// How much is read at a time for line-by-line parsing.
const WINDOW: usize = 32 << 10;

pub struct Cursor {
    source: Box<dyn BufRead + Send>,
    /// Bytes taken from the source and not yet parsed are `window[start..]`.
    window: Vec<u8>,
    start: usize,
    /// A failure of the source, held until the bytes before it are parsed.
    failure: Option<io::Error>,
}

impl Cursor {
    pub fn new(source: Box<dyn BufRead + Send>) -> Self {
        Self {
            source,
            window: Vec::new(),
            start: 0,
            failure: None,
        }
    }

    /// Fills `block`, unless the source ends or fails first. Returns how many bytes it got.
    pub fn read_block(&mut self, block: &mut [u8]) -> usize {
        let mut filled = block.len().min(self.window.len() - self.start);
        block[..filled].copy_from_slice(&self.window[self.start..][..filled]);
        self.start += filled;
        while filled < block.len() && self.failure.is_none() {
            match self.source.read(&mut block[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
            }
        }
        filled
    }

    /// Puts back the end of the last block.
    pub fn unread(&mut self, bytes: &[u8]) {
        self.window.splice(..self.start, bytes.iter().copied());
        self.start = 0;
    }

    /// At least the next `count` bytes, or all that are left.
    #[inline]
    pub fn peek(&mut self, count: usize) -> Parsed<&[u8]> {
        if self.window.len() - self.start < count {
            self.refill(count);
            if let Some(error) = self.failure.take_if(|_| self.window.is_empty()) {
                return Err(error.into());
            }
        }
        Ok(&self.window[self.start..])
    }

    /// The next byte, if there is one before the end or a failure.
    pub fn first_byte(&mut self) -> Option<u8> {
        if self.start == self.window.len() {
            self.refill(1);
        }
        self.window.get(self.start).copied()
    }

    fn refill(&mut self, count: usize) {
        self.window.drain(..self.start);
        self.start = 0;
        while self.window.len() < count && self.failure.is_none() {
            match self.source.fill_buf() {
                Ok([]) => break,
                Ok(bytes) => {
                    let taken = bytes.len().min(WINDOW);
                    self.window.extend_from_slice(&bytes[..taken]);
                    self.source.consume(taken);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(error),
            }
        }
    }

    /// Moves past `count` bytes that were peeked at.
    pub fn skip(&mut self, count: usize) {
        self.start += count;
    }

    /// Passes the rest of the line to `take` piece by piece, and moves past its LF.
    #[inline]
    pub fn read_line(&mut self, mut take: impl FnMut(&[u8]) -> Parsed) -> Parsed {
        loop {
            let bytes = self.peek(1)?;
            let newline = memchr::memchr(b'\n', bytes);
            let length = newline.unwrap_or(bytes.len());
            take(&bytes[..length])?;
            self.skip(length + usize::from(newline.is_some()));
            if newline.is_some() || length == 0 {
                return Ok(());
            }
        }
    }
}
