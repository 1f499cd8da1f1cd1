//! An input's content in chunks, of which several threads can make one each at the same time.
//!
//! A chunk is begun in order, by one thread at a time, and finished by that thread alone:
//!
//! | Input | To begin | To finish |
//! |---|---|---|
//! | a plain file | nothing | read at the chunk's offset |
//! | BGZF | copy its blocks | inflate them |
//! | anything else | read, decompress and decode | nothing |
//!
//! Where chunks end depends on the input alone.

use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read, Seek};
use std::mem;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use super::compress::Compression;
use super::decompress::gunzip;
use super::input::{Input, RawInput};
use super::stream::{self, Stream, buffered};
use super::{gzip, text};
use crate::Result;

/// How much of a file is looked at to choose a way: two BGZF blocks.
const SAMPLE: usize = 128 << 10;

/// Begins one chunk after another.
pub enum Chunker {
    Plain {
        file: Arc<File>,
        offset: u64,
    },
    Bgzf {
        source: Stream,
        needs_end_block: bool,
    },
    Decoded(Stream),
}

/// What is left to do for a chunk.
pub enum Begun {
    Plain {
        file: Arc<File>,
        offset: u64,
        size: usize,
    },
    Bgzf {
        size: usize,
    },
    Decoded(ChunkEnd),
}

/// How many bytes a chunk has, and whether another follows them or why none can.
pub type ChunkEnd = (usize, io::Result<bool>);

impl Chunker {
    /// Chooses the best way for `input`. Returns the first `count` bytes of the content too.
    pub fn new(input: RawInput, count: usize) -> Result<(Self, Vec<u8>)> {
        let regular = input.is_regular();
        let RawInput { name, mut file } = input;
        let offset = file.stream_position().ok().filter(|_| regular);
        let file = Arc::new(file);
        let mut source = buffered(file.clone());
        let mut sample = stream::peek(&mut source, SAMPLE);

        let mut blocks = Vec::new();
        let is_bgzf = matches!(gzip::copy_block(&mut &sample[..], &mut blocks), Ok(Some(_)));
        if is_bgzf {
            let mut content = buffered(gunzip(Cursor::new(sample), false));
            sample = stream::peek(&mut content, text::LINE_END_SAMPLE);
        }
        let chunker = match offset {
            _ if !needs_no_decoding(&sample) => None,
            _ if is_bgzf => Some(Self::Bgzf {
                source: mem::replace(&mut source, Box::new(io::empty())),
                needs_end_block: false,
            }),
            offset => offset.map(|offset| Self::Plain { file, offset }),
        };
        sample.truncate(count);
        match chunker {
            Some(chunker) => Ok((chunker, sample)),
            None => Ok(Self::decoded(Input::new(name, source)?, count)),
        }
    }

    /// As [`Self::new`], in the way that suits any input and reads least ahead.
    pub fn decoded(mut input: Input, count: usize) -> (Self, Vec<u8>) {
        let head = input.sniff(count);
        (Self::Decoded(input.reader), head)
    }

    /// Begins a chunk of about `size` bytes at the start of `bytes`. [`Begun::finish`] must get the
    /// same two buffers. Chunks after the last are empty.
    pub fn begin(&mut self, size: usize, bytes: &mut Vec<u8>, blocks: &mut Vec<u8>) -> Begun {
        match self {
            Self::Plain { file, offset } => {
                // A large buffer starts 16 bytes into a page. Copying there from the start of a page
                // takes four times as long on AMD's Zen 3, so chunks are not whole pages.
                let size = size - size / 1000;
                let (file, offset) = (file.clone(), mem::replace(offset, *offset + size as u64));
                Begun::Plain { file, offset, size }
            }
            Self::Bgzf {
                source,
                needs_end_block,
            } => {
                blocks.clear();
                let mut total = 0;
                while total < size && blocks.len() < 2 * size {
                    let start = blocks.len();
                    let rest: Stream = match gzip::copy_block(source, blocks) {
                        Ok(Some(content)) => {
                            (total, *needs_end_block) = (total + content, content > 0);
                            continue;
                        }
                        Ok(None) => mem::replace(source, Box::new(io::empty())),
                        Err(error) => stream::failed(error),
                    };
                    // The end, a cut, or other members: the gzip decoder knows what to do.
                    let rest = Cursor::new(blocks.split_off(start)).chain(rest);
                    *self = Self::Decoded(buffered(gunzip(rest, *needs_end_block)));
                    break;
                }
                Begun::Bgzf { size: total }
            }
            Self::Decoded(source) => {
                let end = fill(bytes, size, |room, _| source.read(room));
                if !matches!(end.1, Ok(true)) {
                    *source = Box::new(io::empty());
                }
                Begun::Decoded(end)
            }
        }
    }
}

impl Begun {
    pub fn finish(self, bytes: &mut Vec<u8>, blocks: &[u8]) -> ChunkEnd {
        match self {
            Self::Plain { file, offset, size } => fill(bytes, size, |room, at| {
                file.read_at(room, offset + at as u64)
            }),
            Self::Bgzf { size } => {
                let mut content = gunzip(blocks.chain(Compression::Bgzf.trailer()), false);
                // Asking for a byte more makes the decoder verify the last checksum.
                match fill(bytes, size + 1, |room, _| content.read(room)) {
                    (count, Ok(_)) if count != size => {
                        let cause = "the BGZF file is damaged: a block misstates its size";
                        (count, Err(io::Error::new(ErrorKind::InvalidData, cause)))
                    }
                    (count, outcome) => (count, outcome.map(|_| true)),
                }
            }
            Self::Decoded(end) => end,
        }
    }
}

/// Whether content that starts with `head` would come through [`Input::new`] unchanged.
fn needs_no_decoding(head: &[u8]) -> bool {
    head.get(..text::LINE_END_SAMPLE).is_some_and(|head| {
        let input = Input::new("", Cursor::new(head.to_vec()));
        input.is_ok_and(|mut input| input.sniff(head.len()) == head)
    })
}

/// Fills the first `size` of `bytes` through `read`, which is told how many there are so far.
fn fill(
    bytes: &mut Vec<u8>,
    size: usize,
    mut read: impl FnMut(&mut [u8], usize) -> io::Result<usize>,
) -> ChunkEnd {
    bytes.resize(bytes.len().max(size), 0);
    let mut count = 0;
    while count < size {
        match read(&mut bytes[count..size], count) {
            Ok(0) => break,
            Ok(more) => count += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return (count, Err(error)),
        }
    }
    (count, Ok(count == size))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::super::testing::{compressed, gzip, trickle};
    use super::*;

    fn chunker(bytes: &[u8]) -> Chunker {
        let (name, mut file) = ("test".into(), tempfile::tempfile().unwrap());
        // Standard input may be a file whose start has been read.
        file.write_all(&[b"read", bytes].concat()).unwrap();
        file.seek(io::SeekFrom::Start(4)).unwrap();
        Chunker::new(RawInput { name, file }, 0).unwrap().0
    }

    /// Holds the chunks of `file` to what a plain reader gets, be that content or an error.
    fn check(file: &[u8]) -> Result<(), String> {
        let mut expected = Vec::new();
        let mut reader = trickle(file, usize::MAX).unwrap().reader;
        let outcome = reader.read_to_end(&mut expected).map(drop);

        let (mut chunker, mut content) = (chunker(file), Vec::new());
        let (mut bytes, mut blocks) = (Vec::new(), Vec::new());
        let end = loop {
            let begun = chunker.begin(100_000, &mut bytes, &mut blocks);
            let (count, more) = begun.finish(&mut bytes, &blocks);
            content.extend_from_slice(&bytes[..count]);
            if !matches!(more, Ok(true)) {
                break more.map(drop);
            }
        };
        assert_eq!(end.is_ok(), outcome.is_ok(), "{end:?}, {outcome:?}");
        assert!(end.is_err() || content == expected);
        end.map_err(|error| error.to_string())
    }

    fn text() -> Vec<u8> {
        let line = |number| format!("line {number}\n").into_bytes();
        (0..30_000).flat_map(line).collect()
    }

    fn bgzf(bytes: &[u8]) -> Vec<u8> {
        compressed(Compression::Bgzf, bytes)
    }

    #[test]
    fn every_way_gives_the_content() {
        let text = text();
        assert!(matches!(chunker(&text), Chunker::Plain { .. }));
        assert!(matches!(chunker(&bgzf(&text)), Chunker::Bgzf { .. }));
        let marked = [text::BYTE_ORDER_MARK, &text].concat();
        let wide: Vec<_> = text.iter().flat_map(|&byte| [byte, 0]).collect();
        for content in [&text, &text[..200_000], &marked, &wide, &gzip(&text), b""] {
            let (left, right) = content.split_at(content.len() / 4 * 2);
            check(content).unwrap();
            check(&bgzf(content)).unwrap();
            check(&[bgzf(left), bgzf(right), vec![0; 99]].concat()).unwrap();
            check(&[bgzf(left), gzip(right)].concat()).unwrap();
        }
    }

    #[test]
    fn cut_or_damaged_bgzf_is_refused() {
        let (file, mut random) = (bgzf(&text()), fastrand::Rng::with_seed(1));
        let (mut rest, mut blocks) = (&file[..], Vec::new());
        while gzip::copy_block(&mut rest, &mut blocks).unwrap() > Some(0) {
            let end = blocks.len();
            for length in [end - 9, end - 1, end, end + 1, end + 17] {
                assert!(check(&file[..length]).unwrap_err().contains("cut short"));
            }
            for at in [end - random.usize(9..999), end - 6, end - 4, end - 1, end] {
                let mut damaged = file.clone();
                damaged[at] ^= 4;
                assert!(check(&damaged).unwrap_err().contains("damaged"));
            }
        }
    }
}
