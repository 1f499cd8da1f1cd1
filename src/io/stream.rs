//! A stream that cannot seek, and looking at its start.

use std::io::{self, BufRead, Cursor, Read};

/// The size of every buffer in this module. Larger reads and writes bypass it.
pub const BUFFER_SIZE: usize = 64 << 10;
/// The most zeros after the last compressed member. More are taken for an input that never ends.
const MAX_PADDING: usize = 64 << 20;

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

/// Whether another compressed member follows, and not just the zeros with which tape and some
/// archivers pad a file.
pub fn has_member(source: &mut impl BufRead) -> io::Result<bool> {
    let mut padding = 0;
    loop {
        let bytes = source.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 if bytes.is_empty() || padding == 0 => return Ok(!bytes.is_empty()),
            zeros @ 1.. if padding < MAX_PADDING => {
                source.consume(zeros);
                padding += zeros;
            }
            _ => return Err(io::Error::other("it has zeros in place of a member")),
        }
    }
}

/// A stream that fails whenever it is read.
pub fn failed(error: io::Error) -> Stream {
    buffered(Failed(error))
}

struct Failed(io::Error);

impl Read for Failed {
    /// Gives the error itself the first time, since a copy loses the type of its cause.
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        let copy = match self.0.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(self.0.kind(), self.0.to_string()),
        };
        Err(std::mem::replace(&mut self.0, copy))
    }
}
