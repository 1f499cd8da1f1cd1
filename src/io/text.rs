//! Text as editors save it: byte order marks, UTF-16 and UTF-32, and lines that end in a lone CR.

use std::io::{self, BufRead, ErrorKind, Read};

use super::stream::{self, Stream, buffered};

/// U+FEFF in UTF-8. Joining files with `cat` leaves it at the start of later lines too.
pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// How many bytes decide the encoding.
const ENCODING_SAMPLE: usize = 64;
/// How far the end of the first line is looked for.
pub const LINE_END_SAMPLE: usize = 16 << 10;

/// Turns text into UTF-8 without a mark, with LF or CRLF line ends. Anything else stays as it is.
pub fn decode(mut stream: Stream) -> Stream {
    let head = stream::peek(&mut stream, ENCODING_SAMPLE);
    if let Some(encoding) = Encoding::ALL.into_iter().find(|e| e.fits(&head)) {
        stream = buffered(Transcoder {
            source: stream,
            encoding,
            undecoded: Vec::new(),
            decoded: io::Cursor::default(),
        });
    }
    let head = stream::peek(&mut stream, LINE_END_SAMPLE);
    if head.starts_with(BYTE_ORDER_MARK) {
        stream.consume(BYTE_ORDER_MARK.len());
    }
    if has_lone_returns(&head) {
        stream = buffered(ReturnsToNewlines {
            source: stream,
            after_return: false,
        });
    }
    stream
}

fn is_control(unit: u32) -> bool {
    u8::try_from(unit).is_ok_and(|byte| byte < b' ' && !byte.is_ascii_whitespace())
}

/// Whether `head` is text whose first line ends in CR without LF.
fn has_lone_returns(head: &[u8]) -> bool {
    let Some(end) = memchr::memchr2(b'\r', b'\n', head) else {
        return false;
    };
    head[end..].iter().find(|&&byte| byte != b'\r') != Some(&b'\n')
        && (end + 1 < LINE_END_SAMPLE)
        && !head.iter().any(|&byte| is_control(byte.into()))
}

/// A form of Unicode with units wider than a byte.
#[derive(Clone, Copy)]
struct Encoding {
    width: usize,
    big_endian: bool,
}

impl Encoding {
    /// UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
    const ALL: [Self; 4] = [
        Self::new(4, false),
        Self::new(4, true),
        Self::new(2, false),
        Self::new(2, true),
    ];

    const fn new(width: usize, big_endian: bool) -> Self {
        Self { width, big_endian }
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let push = |unit, &byte| unit << 8 | u32::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rev().fold(0, push)
        }
    }

    /// Whether `head` has this encoding's mark, or reads in it as text that is mostly ASCII.
    fn fits(self, head: &[u8]) -> bool {
        let mut units = head.chunks_exact(self.width).map(|bytes| self.unit(bytes));
        match units.clone().next() {
            Some(0xfeff) => true,
            Some(..0x80) => {
                let ascii = units.clone().filter(|&unit| unit < 0x80).count();
                2 * ascii > units.len() && !units.any(is_control)
            }
            _ => false,
        }
    }

    /// The first character of `bytes` and its size there, or `None` if it is not complete.
    fn first_char(self, bytes: &[u8]) -> io::Result<Option<(char, usize)>> {
        let mut units = bytes.chunks_exact(self.width).map(|unit| self.unit(unit));
        let (decoded, size) = match units.next() {
            None => return Ok(None),
            Some(high @ 0xd800..0xdc00) if self.width == 2 => {
                let Some(low) = units.next() else {
                    return Ok(None);
                };
                let pair = char::decode_utf16([high as u16, low as u16]).next();
                (pair.and_then(Result::ok), 4)
            }
            Some(unit) => (char::from_u32(unit), self.width),
        };
        let decoded = decoded.ok_or_else(|| self.error("has an invalid character"))?;
        Ok(Some((decoded, size)))
    }

    fn error(self, cause: &str) -> io::Error {
        let message = format!("the UTF-{} text {cause}", 8 * self.width);
        io::Error::new(ErrorKind::InvalidData, message)
    }
}

/// Reads a wide encoding as UTF-8.
struct Transcoder {
    source: Stream,
    encoding: Encoding,
    /// Bytes from the source that do not make a whole character yet.
    undecoded: Vec<u8>,
    decoded: io::Cursor<String>,
}

impl Transcoder {
    /// Replaces `decoded` with more text. Returns false at the end of the source.
    fn decode_more(&mut self) -> io::Result<bool> {
        let bytes = self.source.fill_buf()?;
        let count = bytes.len();
        if count == 0 && !self.undecoded.is_empty() {
            return Err(self.encoding.error("stops inside a character"));
        }
        self.undecoded.extend_from_slice(bytes);
        self.source.consume(count);

        self.decoded.set_position(0);
        self.decoded.get_mut().clear();
        let mut done = 0;
        while let Some((next, size)) = self.encoding.first_char(&self.undecoded[done..])? {
            self.decoded.get_mut().push(next);
            done += size;
        }
        self.undecoded.drain(..done);
        Ok(count > 0)
    }
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && self.decode_more()? {}
        self.decoded.read(buffer)
    }
}

/// Reads CR, and CRLF, as LF.
struct ReturnsToNewlines {
    source: Stream,
    after_return: bool,
}

impl Read for ReturnsToNewlines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.source.read(buffer)?;
            let mut kept = 0;
            for at in 0..count {
                let byte = buffer[at];
                if !(self.after_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
