//! Recognising and undoing gzip, BGZF, zstd, xz and bzip2.

use std::io::{self, BufRead, ErrorKind, Read};

use bzip2::bufread::BzDecoder;
use lzma_rust2::XzReader;

use super::gzip::Gzip;
use super::stream::{self, Stream, buffered};
use crate::{Error, Result};

/// Files do get compressed twice, by a download or as `.bam.gz`.
const MAX_LAYERS: usize = 2;
/// The memory of an xz decoder, in KiB: enough for a dictionary of 256 MiB. `xz -9` has 64.
const MAX_XZ_MEMORY: u32 = 257 << 10;

/// Takes off every layer of compression. `name` is for messages.
pub fn decompress(mut stream: Stream, name: &str) -> Result<Stream> {
    let unsupported = |format, command| {
        let cause = format!("{format} compression is not supported: pipe it through `{command}`");
        Err(Error::input(name, cause))
    };
    for _ in 0..=MAX_LAYERS {
        stream = match stream::peek(&mut stream, 6)[..] {
            [0x1f, 0x8b, ..] => buffered(gunzip(stream, false)),
            // A data frame, or the skippable frame that pzstd starts with.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let decoder = zstd::Decoder::with_buffer(stream);
                buffered(Explained("zstd", decoder.map_err(|e| Error::io(name, e))?))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0] => {
                let decoder = XzReader::new_mem_limit(stream, true, MAX_XZ_MEMORY);
                buffered(Explained("xz", decoder))
            }
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                buffered(Explained("bzip2", Bzip2(Some(BzDecoder::new(stream)))))
            }
            [b'P', b'K', 3, 4, ..] => return unsupported("zip", "unzip -p FILE"),
            [0x04, 0x22, 0x4d, 0x18, ..] => return unsupported("lz4", "lz4 -dc FILE"),
            _ => return Ok(stream),
        };
    }
    let cause = format!("is compressed more than {MAX_LAYERS} times over");
    Err(Error::input(name, cause))
}

/// As [`Gzip::new`], with errors that are worded for the user.
pub fn gunzip<R: BufRead>(source: R, needs_end_block: bool) -> impl Read {
    Explained("gzip", Gzip::new(source, needs_end_block))
}

/// The content of any number of bzip2 streams, which may be followed by zeros.
struct Bzip2(Option<BzDecoder<Stream>>);

impl Read for Bzip2 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_next = stream::has_member(member.get_mut())?;
            let ended = self.0.take().filter(|_| has_next);
            self.0 = ended.map(|ended| BzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// The name of a format, and its decoder. The errors are worded for the user, and none is
/// `UnexpectedEof`, which a parser could take for the end of its input.
struct Explained<R>(&'static str, R);

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(format, decoder) = self;
        decoder.read(buffer).map_err(|error| {
            let cause = match error.kind() {
                _ if error.raw_os_error().is_some() => return error,
                ErrorKind::UnexpectedEof => format!("the {format} stream is cut short"),
                ErrorKind::OutOfMemory if *format == "xz" => {
                    "the xz stream has a dictionary of over 256 MiB: pipe it through `xz -dc FILE`"
                        .into()
                }
                // The zstd crate gives the library's message, and no code.
                ErrorKind::Other if error.to_string().contains("requires too much memory") => {
                    "the zstd stream has a window of over 128 MiB, as from `zstd --long`: \
                     pipe it through `zstd -dc --long=31 FILE`"
                        .into()
                }
                // Only the xz decoder has this kind. With the others, it is worded already.
                ErrorKind::InvalidData if *format != "xz" => return error,
                _ => format!("the {format} stream is damaged or unsupported ({error})"),
            };
            io::Error::new(ErrorKind::InvalidData, cause)
        })
    }
}
