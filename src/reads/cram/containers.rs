//! Unpacking the LZMA blocks of CRAM 3, as `samtools view -O cram,archive` may write them.
//!
//! hts-sys 2.2.1 builds htslib without LZMA, whatever features it is given. So such a block is
//! replaced with a raw one before htslib sees it. The layout is in sections 7 and 8 of the CRAM
//! specification. ITF-8 and LTF-8 are its integers, whose leading ones count the bytes that follow.

use std::io::{self, ErrorKind, Read};

use lzma_rust2::XzReader;

use crate::fault::{Fault, Parsed, refuse};

/// Two of the methods that a block may be compressed with.
const RAW: u8 = 0;
const LZMA: u8 = 3;
/// The memory of the decoder, in KiB. htslib's highest level takes a quarter of it.
const MAX_LZMA_MEMORY: u32 = 257 << 10;

/// Puts the next container of `source` in `bytes`, which must be empty and stays so at the end.
pub fn read_without_lzma(source: &mut impl Read, bytes: &mut Vec<u8>) -> Parsed {
    let mut fields = CramFields { source, bytes };
    let unpacked = Container::read(&mut fields).and_then(|it| it.without_lzma(fields.bytes));
    match unpacked {
        Ok(Some(unpacked)) => *bytes = unpacked,
        Ok(None) => {}
        Err(Fault::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
            if !bytes.is_empty() {
                return Err(Fault::cut("inside a container"));
            }
        }
        Err(fault) => return Err(fault),
    }
    Ok(())
}

/// What has to be known of a container's header to write it again.
struct Container {
    /// Where the landmarks start in the header, and where the blocks start after it.
    landmarks_at: usize,
    blocks_at: usize,
    /// The offsets among the blocks at which slices start.
    landmarks: Vec<u32>,
}

impl Container {
    fn read(fields: &mut CramFields<impl Read>) -> Parsed<Self> {
        let length = fields.word()?;
        if length.to_le_bytes() == *b"CRAM" && fields.take(1)? == [3] {
            refuse!(
                "another CRAM file starts here, as after `cat`: give the files one by one, \
                 or join them with `samtools cat -o JOINED FILE...`"
            );
        }
        // The contig, start, span and number of records; the counts of earlier records and of
        // bases; the number of blocks.
        for _ in 0..4 {
            fields.itf8()?;
        }
        fields.skip_ltf8()?;
        fields.skip_ltf8()?;
        fields.itf8()?;
        let count = fields.itf8()?;
        if count > length {
            return Err(damaged());
        }
        let landmarks_at = fields.bytes.len();
        let landmarks = (0..count).map(|_| fields.itf8());
        let landmarks = landmarks.collect::<io::Result<_>>()?;
        if checksum(fields.bytes) != fields.word()? {
            return Err(damaged());
        }
        let blocks_at = fields.bytes.len();
        fields.take(length as usize)?;
        Ok(Self {
            landmarks_at,
            blocks_at,
            landmarks,
        })
    }

    /// The container's `bytes` with raw blocks in place of those in LZMA, if it has any.
    fn without_lzma(&self, bytes: &[u8]) -> Parsed<Option<Vec<u8>>> {
        let (mut rest, mut blocks) = (&bytes[self.blocks_at..], Vec::new());
        // The first container may end with padding. Anything else that is left is htslib's to judge.
        while let Some(block) = CramBlock::split_off(&mut rest) {
            blocks.push(block);
        }
        if blocks.iter().all(|block| block.bytes[0] != LZMA) {
            return Ok(None);
        }
        let (mut body, mut old_offset) = (Vec::new(), 0);
        let (mut old_landmarks, mut landmarks) = (self.landmarks.iter().peekable(), Vec::new());
        for block in blocks {
            while old_landmarks
                .next_if(|&&at| at as usize == old_offset)
                .is_some()
            {
                push_itf8(&mut landmarks, body.len() as u32);
            }
            old_offset += block.bytes.len();
            block.write_without_lzma(&mut body)?;
            if body.len() + rest.len() > i32::MAX as usize {
                refuse!("a container is too large: pipe the file through `samtools view -u FILE`");
            }
        }
        if old_landmarks.next().is_some() {
            return Err(damaged());
        }
        let length = ((body.len() + rest.len()) as u32).to_le_bytes();
        let header = [&length, &bytes[4..self.landmarks_at], &landmarks].concat();
        let sum = checksum(&header).to_le_bytes();
        Ok(Some([&header, &sum[..], &body, rest].concat()))
    }
}

struct CramBlock<'a> {
    /// All of it: the method, the content's type and id, two sizes, the data and a checksum.
    bytes: &'a [u8],
    sizes_at: usize,
    data: &'a [u8],
    raw_size: u32,
}

impl<'a> CramBlock<'a> {
    /// Takes the block that starts `rest`, if it is whole.
    fn split_off(rest: &mut &'a [u8]) -> Option<Self> {
        let (source, bytes) = (&mut &rest[..], &mut Vec::new());
        let mut fields = CramFields { source, bytes };
        fields.take(2).ok()?;
        fields.itf8().ok()?;
        let sizes_at = fields.bytes.len();
        let (size, raw_size) = (fields.itf8().ok()?, fields.itf8().ok()?);
        let data = fields.bytes.len()..fields.bytes.len() + size as usize;
        let bytes = rest.split_off(..data.end + size_of::<u32>())?;
        Some(Self {
            bytes,
            sizes_at,
            data: &bytes[data],
            raw_size,
        })
    }

    fn write_without_lzma(&self, out: &mut Vec<u8>) -> Parsed {
        if self.bytes[0] != LZMA {
            out.extend_from_slice(self.bytes);
            return Ok(());
        }
        let (checked, sum) = self.bytes.split_at(self.bytes.len() - size_of::<u32>());
        if checksum(checked).to_le_bytes() != sum {
            return Err(damaged());
        }
        let start = out.len();
        out.push(RAW);
        out.extend_from_slice(&self.bytes[1..self.sizes_at]);
        push_itf8(out, self.raw_size);
        push_itf8(out, self.raw_size);
        let decoder = XzReader::new_mem_limit(self.data, false, MAX_LZMA_MEMORY);
        let unpacked = decoder.take(self.raw_size.into()).read_to_end(out);
        if unpacked.ok() != Some(self.raw_size as usize) {
            return Err(damaged());
        }
        out.extend(checksum(&out[start..]).to_le_bytes());
        Ok(())
    }
}

/// Reads fields from `source`, and keeps their `bytes`.
struct CramFields<'a, R> {
    source: &'a mut R,
    bytes: &'a mut Vec<u8>,
}

impl<R: Read> CramFields<'_, R> {
    /// The next `count` bytes. Memory is taken only as they arrive.
    fn take(&mut self, count: usize) -> io::Result<&[u8]> {
        let start = self.bytes.len();
        if self.source.take(count as u64).read_to_end(self.bytes)? < count {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        Ok(&self.bytes[start..])
    }

    fn word(&mut self) -> io::Result<u32> {
        Ok(bytemuck::pod_read_unaligned(self.take(size_of::<u32>())?))
    }

    fn itf8(&mut self) -> io::Result<u32> {
        let first = self.take(1)?[0];
        let more = first.leading_ones().min(4) as usize;
        let high = u64::from(first & [0x7f, 0x3f, 0x1f, 0x0f, 0x0f][more]);
        let push = |value, &byte| value << 8 | u64::from(byte);
        let value = self.take(more)?.iter().fold(high, push);
        // Of a fifth byte, only the low half counts.
        let value = if more == 4 {
            value >> 8 << 4 | value & 15
        } else {
            value
        };
        Ok(value as u32)
    }

    fn skip_ltf8(&mut self) -> io::Result<()> {
        let more = self.take(1)?[0].leading_ones();
        self.take(more as usize).map(drop)
    }
}

/// Writes `value` in five bytes, which can hold any.
fn push_itf8(out: &mut Vec<u8>, value: u32) {
    out.extend((0xf000_0000 | value >> 4).to_be_bytes());
    out.push(value as u8 & 15);
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut sum = flate2::Crc::new();
    sum.update(bytes);
    sum.sum()
}

fn damaged() -> Fault {
    Fault::invalid("a container is damaged")
}
