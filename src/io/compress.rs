//! Compressing output in independent pieces, so that each worker can compress its own.

use std::io::{self, Write};
use std::path::Path;

use noodles::bgzf;

/// The empty block that ends a BGZF file (SAM specification, 4.1.2).
const BGZF_END: &[u8] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";
/// A zstd frame without content (RFC 8878, 3.1.1): a file must have at least one frame.
const ZSTD_EMPTY: &[u8] = b"\x28\xb5\x2f\xfd\x20\0\x01\0\0";

/// The fastest level at which zlib fits its Huffman codes to the data.
const DEFLATE_LEVEL: u8 = 2;

/// How an output is compressed. A file is any number of compressed chunks, then the trailer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    /// Gzip in blocks, which `gzip` and `bgzip` both read.
    Bgzf,
    /// Zstandard, with checksums.
    Zstd,
}

impl Compression {
    /// The compression that the ending of `path` asks for, if any.
    pub fn for_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" | "bgz" => Some(Self::Bgzf),
            "zst" => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Appends `chunk`, compressed, to `out`. The bytes depend on nothing but the chunk.
    pub fn compress(self, chunk: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
        if chunk.is_empty() {
            return Ok(());
        }
        match self {
            Self::Bgzf => {
                let level = bgzf::io::writer::CompressionLevel::new(DEFLATE_LEVEL);
                let mut writer = bgzf::io::writer::Builder::default()
                    .set_compression_level(level.unwrap_or_default())
                    .build_from_writer(out);
                writer.write_all(chunk)?;
                writer.flush()?;
                // Dropping the writer would add the end block.
                writer.into_inner();
            }
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                encoder.set_pledged_src_size(Some(chunk.len() as u64))?;
                encoder.write_all(chunk)?;
                encoder.finish()?;
            }
        }
        Ok(())
    }

    /// Compresses all that `write` writes into `out`, as a whole file.
    pub(super) fn write_with<T>(
        self,
        out: &mut dyn Write,
        write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> io::Result<T> {
        match self {
            Self::Bgzf => {
                let mut writer = bgzf::io::Writer::new(out);
                write(&mut writer).and_then(|result| writer.finish().map(|_| result))
            }
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                write(&mut encoder).and_then(|result| encoder.finish().map(|_| result))
            }
        }
    }

    /// What follows the last chunk. Alone, it is a valid empty file.
    pub fn trailer(self) -> &'static [u8] {
        match self {
            Self::Bgzf => BGZF_END,
            Self::Zstd => ZSTD_EMPTY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::trickle;
    use super::*;

    #[test]
    fn the_ending_chooses() {
        let choice = |path| Compression::for_path(Path::new(path));
        assert_eq!(choice("seeds.gaf.gz"), Some(Compression::Bgzf));
        assert_eq!(choice("seeds.ZST"), Some(Compression::Zstd));
        assert_eq!(choice("gz"), None);
    }

    #[test]
    fn any_number_of_chunks_makes_a_file() {
        let long = "read\t0\t150\n".repeat(20_000);
        for compression in [Compression::Bgzf, Compression::Zstd] {
            for chunks in [&[][..], &["a\n", "", &long, "b\n"]] {
                let mut file = Vec::new();
                for chunk in chunks {
                    compression.compress(chunk.as_bytes(), &mut file).unwrap();
                }
                file.extend(compression.trailer());
                let reader = trickle(&file, usize::MAX).unwrap().reader;
                assert!(io::read_to_string(reader).unwrap() == chunks.concat());
            }
        }
    }

    #[test]
    fn the_end_block_is_that_of_noodles() {
        let empty = bgzf::io::Writer::new(Vec::new()).finish().unwrap();
        assert_eq!(empty, BGZF_END);
    }
}
