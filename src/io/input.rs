//! An input of any kind, as the plain bytes that it holds.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, Read};
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::stream::{self, buffered};
use super::{decompress, text};
use crate::progress::{Meter, Progress};
use crate::{Error, Result};

/// An open input, decompressed and decoded.
pub struct Input {
    /// What messages call it.
    pub name: String,
    /// Its content: binary data as it is, and text as UTF-8 whose lines end in LF or CRLF.
    pub reader: Box<dyn BufRead + Send>,
    /// The size of the file, if it has one, and the bytes that have been read from it.
    size: Option<u64>,
    consumed: Arc<AtomicU64>,
}

/// A source that adds what is read from it to a count.
struct Metered<R>(R, Arc<AtomicU64>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

impl Input {
    /// Tells the compression and encoding of `source` from its content, and undoes them.
    pub fn new(name: impl Into<String>, source: impl Read + Send + 'static) -> Result<Self> {
        let (name, consumed) = (name.into(), Arc::default());
        let source = Metered(source, Arc::clone(&consumed));
        let stream = decompress::decompress(buffered(source), &name)?;
        let input = Self::decoded(name, text::decode(stream));
        Ok(Self { consumed, ..input })
    }

    /// An input whose `reader` gives its content already.
    pub fn decoded(name: String, reader: Box<dyn BufRead + Send>) -> Self {
        Self {
            name,
            reader,
            size: None,
            consumed: Arc::default(),
        }
    }

    /// The stage `what`, which is done as the input is read. That of a pipe counts bytes.
    pub fn meter(&self, progress: Progress, what: &'static str) -> Meter {
        progress.follow(what, self.size, Arc::clone(&self.consumed))
    }

    /// The next `count` bytes, left in place. There are fewer only at the end of the input.
    pub fn peek(&mut self, count: usize) -> Result<Vec<u8>> {
        let head = self.sniff(count);
        if head.len() < count {
            // What cut it short may be a failure, which is waiting behind the bytes.
            io::copy(&mut self.reader, &mut io::sink()).map_err(|e| Error::io(&self.name, e))?;
            self.reader = Box::new(io::Cursor::new(head.clone()));
        }
        Ok(head)
    }

    /// As [`Self::peek`], but a failure is left for the parser, which can say in which record.
    pub fn sniff(&mut self, count: usize) -> Vec<u8> {
        stream::peek(&mut self.reader, count)
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Opens a file, a pipe, or standard input for `-`. It never seeks.
pub fn open(path: &Path) -> Result<Input> {
    RawInput::open(path)?.decode()
}

/// An open input of which nothing has been read.
pub struct RawInput {
    pub name: String,
    pub(super) file: File,
}

impl RawInput {
    /// As [`open`].
    pub fn open(path: &Path) -> Result<Self> {
        check_readable(path)?;
        let (name, file) = if is_standard_stream(path) {
            ("standard input".into(), standard_input())
        } else {
            (path.display().to_string(), File::open(path))
        };
        let file = file.map_err(|e| Error::io(&name, e))?;
        Ok(Self { name, file })
    }

    /// Whether it is a file on a disk, for which no reader waits on a writer.
    pub fn is_regular(&self) -> bool {
        self.file.metadata().is_ok_and(|it| it.is_file())
    }

    pub fn decode(self) -> Result<Input> {
        let metadata = self.file.metadata().ok().filter(Metadata::is_file);
        let size = metadata.map(|metadata| metadata.len());
        Input::new(self.name, self.file).map(|input| Input { size, ..input })
    }
}

/// Finds a missing or forbidden file, or a directory, without opening it: to open and close a
/// named pipe would end its writer.
pub fn check_readable(path: &Path) -> Result<()> {
    if is_standard_stream(path) {
        return Ok(());
    }
    let error = |e| Error::io(path.display(), e);
    if path.metadata().map_err(error)?.is_dir() {
        return Err(Error::input(path.display(), "is a directory, not a file"));
    }
    rustix::fs::access(path, rustix::fs::Access::READ_OK).map_err(|e| error(e.into()))
}

/// Standard input, without the standard library's lock and buffer.
pub(super) fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// Fails if more than one of `paths` is standard input.
pub fn check_one_standard_input(paths: &[impl AsRef<Path>]) -> Result<()> {
    let mut streams = paths
        .iter()
        .filter(|path| is_standard_stream(path.as_ref()));
    match streams.nth(1) {
        Some(_) => Err(Error::Options(
            "standard input (-) can be read only once".into(),
        )),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::super::Compression;
    use super::super::testing::{bzip2, compressed, gzip, trickle, xz};
    use super::*;

    const TEXT: &str = ">r\u{e9}ad \u{1f9ec} the first one\nACGT\n\nTTGA\n";

    /// The content of a file, which must not depend on how its bytes arrive.
    fn content(bytes: &[u8]) -> Result<Vec<u8>, String> {
        let [slow, odd, fast] = [1, 7, usize::MAX].map(|step| {
            let mut input = trickle(bytes, step).map_err(|e| e.to_string())?;
            let mut content = Vec::new();
            let outcome = input.reader.read_to_end(&mut content);
            outcome.map(|_| content).map_err(|e| e.to_string())
        });
        assert!(slow == fast && odd == fast);
        fast
    }

    #[test]
    fn every_compression_gives_the_content() {
        let text = TEXT.repeat(3000).into_bytes();
        let (left, right) = text.split_at(1001);
        let bgzf = |bytes| compressed(Compression::Bgzf, bytes);
        let zstd = |bytes| compressed(Compression::Zstd, bytes);
        let skippable = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
        for file in [
            text.clone(),
            gzip(&text),
            gzip(&gzip(&text)),
            [gzip(left), gzip(b""), gzip(right)].concat(),
            [bgzf(left), bgzf(right)].concat(),
            [bgzf(left), gzip(right)].concat(),
            [skippable, zstd(left), zstd(right)].concat(),
            [gzip(&text), vec![0; 1000]].concat(),
            [bgzf(&text), vec![0]].concat(),
            [xz(left), xz(b""), vec![0; 8], xz(right)].concat(),
            [bzip2(left), bzip2(b""), bzip2(right)].concat(),
            [bzip2(left), bzip2(right), vec![0; 1001]].concat(),
            gzip(&xz(&text)),
        ] {
            assert!(content(&file).unwrap() == text);
        }
    }

    #[test]
    fn a_stream_cut_anywhere_is_an_error() {
        for file in [
            gzip(TEXT.as_bytes()),
            compressed(Compression::Bgzf, TEXT.as_bytes()),
            zstd::encode_all(TEXT.as_bytes(), 1).unwrap(),
            xz(TEXT.as_bytes()),
            bzip2(TEXT.as_bytes()),
        ] {
            for length in 6..file.len() {
                let message = content(&file[..length]).unwrap_err();
                assert!(message.contains("cut short"), "{length}: {message}");
            }
        }
    }

    #[test]
    fn a_wrong_checksum_is_an_error() {
        for (compress, at) in [(gzip as fn(&[u8]) -> _, 8), (xz, 24), (bzip2, 3)] {
            let mut file = compress(TEXT.as_bytes());
            *file.iter_mut().nth_back(at - 1).unwrap() ^= 1;
            assert!(content(&file).unwrap_err().contains("damaged"));
        }
    }

    #[test]
    fn data_after_the_last_member_is_an_error() {
        for compress in [gzip, xz, bzip2] {
            let member = compress(TEXT.as_bytes());
            assert!(content(&[&member[..], TEXT.as_bytes()].concat()).is_err());
            assert!(content(&[&member[..], &[0; 3], &member].concat()).is_err());
        }
    }

    #[test]
    fn a_dictionary_past_the_limit_is_not_taken_for_damage() {
        // The block header has the dictionary's size in its fifth byte, and ends with a checksum.
        let mut file = xz(TEXT.as_bytes());
        file[16] = 36;
        let mut sum = flate2::Crc::new();
        sum.update(&file[12..20]);
        file[20..24].copy_from_slice(&sum.sum().to_le_bytes());
        assert!(content(&file).unwrap_err().contains("`xz -dc FILE`"));
    }

    #[test]
    fn other_compressions_are_named() {
        for (file, name) in [(b"\x04\x22\x4d\x18", "lz4"), (b"PK\x03\x04", "zip")] {
            assert!(content(file).unwrap_err().contains(name));
        }
    }

    #[test]
    fn every_encoding_gives_utf8() {
        for mark in ["", "\u{feff}"] {
            for line_end in ["\n", "\r"] {
                let text = format!("{mark}{}", TEXT.replace('\n', line_end));
                let utf32 = || text.chars().map(u32::from);
                for file in [
                    text.clone().into_bytes(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    utf32().flat_map(u32::to_le_bytes).collect(),
                    utf32().flat_map(u32::to_be_bytes).collect(),
                ] {
                    assert_eq!(content(&file).unwrap(), TEXT.as_bytes());
                    assert_eq!(content(&gzip(&file)).unwrap(), TEXT.as_bytes());
                }
            }
        }
    }

    #[test]
    fn broken_utf16_is_an_error() {
        assert!(content(b"\xff\xfeA\0C").unwrap_err().contains("UTF-16"));
        assert!(
            content(b"\xff\xfe\0\xdcA\0")
                .unwrap_err()
                .contains("UTF-16")
        );
    }

    #[test]
    fn binary_content_and_crlf_are_untouched() {
        for file in [
            &b"BAM\x01\r\0\0\0@HD\r"[..],
            b"GBZ \x01\0\0\0\r\0",
            b"\x89GSI\rA\x01\0",
            b"A\0\x01\0\0\0\0\0",
            b"a\r\nb\r\n",
            b"",
        ] {
            assert_eq!(content(file).unwrap(), file);
        }
    }

    #[test]
    fn peeking_consumes_nothing() {
        let mut input = trickle(b"ACGTACGT", 1).unwrap();
        assert_eq!(input.peek(3).unwrap(), b"ACG");
        assert_eq!(input.peek(100).unwrap(), b"ACGTACGT");
        assert_eq!(io::read_to_string(input.reader).unwrap(), "ACGTACGT");
        assert!(trickle(&gzip(b"ACGT")[..12], 1).unwrap().peek(4).is_err());
    }

    #[test]
    fn a_directory_is_refused() {
        let directory = tempfile::tempdir().unwrap();
        let error = open(directory.path()).err().unwrap();
        assert!(error.to_string().ends_with("is a directory, not a file"));
    }
}
