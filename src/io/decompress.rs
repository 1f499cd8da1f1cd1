//! Recognising and undoing gzip, BGZF and zstd.

use std::io::{self, ErrorKind, Read};

use flate2::bufread::MultiGzDecoder;

use super::stream::{self, Stream, buffered};
use crate::{Error, Result};

/// Files do get compressed twice, by a download or as `.bam.gz`.
const MAX_LAYERS: usize = 2;

/// Takes off every layer of compression. `name` is for messages.
pub fn decompress(mut stream: Stream, name: &str) -> Result<Stream> {
    let unsupported = |format, command| {
        let cause = format!("{format} compression is not supported: pipe it through `{command}`");
        Err(Error::input(name, cause))
    };
    for _ in 0..=MAX_LAYERS {
        stream = match stream::peek(&mut stream, 6)[..] {
            [0x1f, 0x8b, ..] => buffered(Gzip(MultiGzDecoder::new(stream))),
            // A data frame, or the skippable frame that pzstd starts with.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let decoder = zstd::Decoder::with_buffer(stream);
                buffered(Zstd(decoder.map_err(|e| Error::io(name, e))?))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0] => return unsupported("xz", "xz -dc"),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => return unsupported("bzip2", "bzip2 -dc"),
            [b'P', b'K', 3, 4, ..] => return unsupported("zip", "unzip -p"),
            [0x04, 0x22, 0x4d, 0x18, ..] => return unsupported("lz4", "lz4 -dc"),
            _ => return Ok(stream),
        };
    }
    let cause = format!("is compressed more than {MAX_LAYERS} times over");
    Err(Error::input(name, cause))
}

/// Any number of gzip members. BGZF is such a file, with one more rule about its end.
struct Gzip(MultiGzDecoder<Stream>);

impl Gzip {
    /// Whether the last member was a BGZF block other than the empty one that ends a file.
    fn lacks_end_block(&self) -> bool {
        /// The size of the end block less one, as its header has it (SAM specification, 4.1.2).
        const END_BLOCK: [u8; 2] = [27, 0];
        let extra = self.0.header().and_then(|header| header.extra());
        let block_size = extra.and_then(|extra| extra.strip_prefix(b"BC\x02\0"));
        block_size.is_some_and(|size| !size.starts_with(&END_BLOCK))
    }
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer).map_err(|e| explain("gzip", e))?;
        if count == 0 && !buffer.is_empty() && self.lacks_end_block() {
            let cause = "the BGZF file is cut short: it has no end block";
            return Err(io::Error::new(ErrorKind::InvalidData, cause));
        }
        Ok(count)
    }
}

struct Zstd(zstd::Decoder<'static, Stream>);

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|e| explain("zstd", e))
    }
}

/// Words a decoder's error for the user. The result is never `UnexpectedEof`, which a parser could
/// take for the end of its input.
fn explain(format: &str, error: io::Error) -> io::Error {
    let cause = match error.kind() {
        ErrorKind::UnexpectedEof => format!("the {format} stream is cut short"),
        ErrorKind::InvalidInput | ErrorKind::Other => {
            format!("the {format} stream is damaged or unsupported ({error})")
        }
        _ => return error,
    };
    io::Error::new(ErrorKind::InvalidData, cause)
}
