//! A stream that cannot seek, and looking at its start.

use std::io::{self, BufRead, Cursor, Read};

/// The size of every buffer in this module. Larger reads and writes bypass it.
pub const BUFFER_SIZE: usize = 64 << 10;

/// A stream of bytes, at any stage of decoding.
pub type Stream = Box<dyn BufRead + Send>;

pub fn buffered(reader: impl Read + Send + 'static) -> Stream {
    Box::new(io::BufReader::with_capacity(BUFFER_SIZE, reader))
}

/// Returns the first `count` bytes of `stream` and leaves them to be read again.
///
/// There are fewer only if the stream ends or fails. A failure is replayed in its place too, so
/// that whoever parses the stream can say in which record it happened.
pub fn peek(stream: &mut Stream, count: usize) -> Vec<u8> {
    let mut rest = std::mem::replace(stream, Box::new(io::empty()));
    let mut head = Vec::with_capacity(count);
    let outcome = rest.by_ref().take(count as u64).read_to_end(&mut head);
    let replay = Cursor::new(head.clone());
    *stream = match outcome {
        Ok(length) if length < count => Box::new(replay),
        Ok(_) => Box::new(replay.chain(rest)),
        Err(error) => Box::new(replay.chain(failed(error))),
    };
    head
}

/// A stream that fails whenever it is read.
pub fn failed(error: io::Error) -> Stream {
    Box::new(Failed(error))
}

struct Failed(io::Error);

impl Failed {
    fn error(&self) -> io::Error {
        match self.0.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(self.0.kind(), self.0.to_string()),
        }
    }
}

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.error())
    }
}

impl BufRead for Failed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Err(self.error())
    }

    fn consume(&mut self, _: usize) {}
}
