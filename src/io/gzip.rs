//! Gzip files (RFC 1952), and BGZF, which is gzip in members that state their size.

use std::io::{self, BufRead, ErrorKind, Read};

use flate2::bufread::GzDecoder;

use super::stream::has_member;

/// The error at the end of a BGZF file whose blocks are whole, but whose last one has content.
#[derive(Debug, thiserror::Error)]
#[error("the BGZF file is cut short: it has no end block")]
pub struct NoEndBlock;

impl NoEndBlock {
    pub fn caused(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|cause| cause.is::<Self>())
    }
}

/// The content of any number of gzip members, which may be followed by zeros.
pub struct Gzip<R> {
    /// The source is either here, between two members, or in `member`.
    source: Option<R>,
    member: Option<GzDecoder<R>>,
    /// Whether the last member was a BGZF block with content, which cannot end a file.
    needs_end_block: bool,
}

impl<R: BufRead> Gzip<R> {
    /// Starts at a member. `needs_end_block` says that a BGZF block with content came before.
    pub fn new(source: R, needs_end_block: bool) -> Self {
        Self {
            source: Some(source),
            member: None,
            needs_end_block,
        }
    }
}

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(member) = &mut self.member {
                let count = member.read(buffer)?;
                if count > 0 || buffer.is_empty() {
                    let extra = member.header().and_then(|header| header.extra());
                    self.needs_end_block = extra.and_then(block_size).is_some();
                    return Ok(count);
                }
                self.source = self.member.take().map(GzDecoder::into_inner);
            }
            let Some(mut source) = self.source.take() else {
                return Ok(0);
            };
            if has_member(&mut source)? {
                self.member = Some(GzDecoder::new(source));
                self.needs_end_block = false;
            } else if self.needs_end_block {
                return Err(io::Error::new(ErrorKind::InvalidData, NoEndBlock));
            }
        }
    }
}

/// The size of a BGZF block, from the subfield `BC` of its `extra` field (SAM specification, 4.1).
fn block_size(mut extra: &[u8]) -> Option<usize> {
    loop {
        let (&[a, b, low, high], rest) = extra.split_first_chunk()?;
        let (value, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        if let (b"BC", &[low, high]) = (&[a, b], value) {
            return Some(usize::from(u16::from_le_bytes([low, high])) + 1);
        }
        extra = rest;
    }
}

/// Appends a BGZF block to `blocks` as it is, and returns the size of its content. If `source` has
/// anything else, the result is `None`, and what was appended must be read again.
pub fn copy_block(source: &mut impl Read, blocks: &mut Vec<u8>) -> io::Result<Option<usize>> {
    /// The bytes before the extra field, and those after the deflated data.
    const HEADER: usize = 12;
    const FOOTER: usize = 8;
    const MAX_CONTENT: usize = 64 << 10;

    let start = blocks.len();
    let mut fill = |blocks: &mut Vec<u8>, size: usize| {
        let missing = start + size - blocks.len();
        let count = source.by_ref().take(missing as u64).read_to_end(blocks)?;
        io::Result::Ok(count == missing)
    };
    if !fill(blocks, HEADER)? {
        return Ok(None);
    }
    let [0x1f, 0x8b, 8, 4, .., low, high] = blocks[start..] else {
        return Ok(None);
    };
    let header = HEADER + usize::from(u16::from_le_bytes([low, high]));
    if !fill(blocks, header)? {
        return Ok(None);
    }
    match block_size(&blocks[start + HEADER..]) {
        Some(size) if size >= header + FOOTER && fill(blocks, size)? => {
            let content = blocks
                .last_chunk()
                .map(|&size| u32::from_le_bytes(size) as usize);
            Ok(content.filter(|&size| size <= MAX_CONTENT))
        }
        _ => Ok(None),
    }
}
