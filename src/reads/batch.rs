//! A reusable group of reads, the unit of work of a thread.

use std::fmt;
use std::ops::Range;

use super::limits::MAX_READ_LENGTH;
use crate::cpu;
use crate::fault::{Fault, Parsed};

/// The bytes that are copied for a name, which is enough for those of Illumina's reads.
pub const PADDED_NAME: usize = 64;

/// Reads that follow each other in a file, or pairs of them.
pub struct Batch {
    /// The bases at which the batch is full. It also is at twice as many bytes of text, or a
    /// sixteenth as many reads; but it always takes one read, or one pair.
    pub(crate) size: usize,
    /// How many of the reads are without their mates, among pairs.
    pub(crate) lone_mates: u64,
    /// A chunk as it came from the file, then whatever had to be copied. Bytes from `used` on are
    /// stale, and are kept so that the next chunk needs no zeroing.
    text: Vec<u8>,
    used: usize,
    reads: Vec<Spans>,
    bases: usize,
}

/// Where a read is in the text.
#[derive(Debug)]
pub(super) struct Spans {
    pub name: Range<usize>,
    pub sequence: Range<usize>,
}

impl Spans {
    #[inline]
    pub fn shifted(self, by: usize) -> Self {
        let [name, sequence] = [self.name, self.sequence].map(|it| it.start + by..it.end + by);
        Self { name, sequence }
    }
}

impl Default for Batch {
    fn default() -> Self {
        Self {
            size: 512 << 10,
            lone_mates: 0,
            text: Vec::new(),
            used: 0,
            reads: Vec::new(),
            bases: 0,
        }
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let names = (0..self.len()).map(|read| String::from_utf8_lossy(self.name(read)));
        f.debug_list().entries(names).finish()
    }
}

impl Batch {
    /// The number of reads.
    pub fn len(&self) -> usize {
        self.reads.len()
    }

    /// Whether there are no reads.
    pub fn is_empty(&self) -> bool {
        self.reads.is_empty()
    }

    /// The total length of the sequences.
    pub fn bases(&self) -> usize {
        self.bases
    }

    /// The name of a read, by its rank in the batch: not empty, without white space or control bytes, not always UTF-8.
    #[inline]
    pub fn name(&self, read: usize) -> &[u8] {
        &self.text[self.reads[read].name.clone()]
    }

    /// A short name with the bytes that follow it. Copying a fixed number of bytes takes no call.
    #[inline]
    pub(crate) fn padded_name(&self, read: usize) -> Option<&[u8; PADDED_NAME]> {
        let name = &self.reads[read].name;
        let padded: &[u8; PADDED_NAME] = self.text.get(name.start..)?.first_chunk()?;
        (name.len() <= padded.len()).then_some(padded)
    }

    /// Starts to load the [padded name](Self::padded_name).
    #[inline]
    pub(crate) fn prefetch_name(&self, read: usize) {
        let start = self.reads[read].name.start as u64;
        cpu::prefetch(&self.text, start);
        cpu::prefetch(&self.text, start + PADDED_NAME as u64 - 1);
    }

    /// The sequence of a read, by its rank in the batch: ASCII letters in either case, `.`, `-` and `*`.
    #[inline]
    pub fn sequence(&self, read: usize) -> &[u8] {
        &self.text[self.reads[read].sequence.clone()]
    }

    /// Empties the batch, and makes it one for about `size` bases.
    pub(super) fn reset(&mut self, size: usize) {
        // One chromosome among the reads must not cost its memory for the rest of the run.
        if self.text.capacity() / 32 > size {
            self.text = Vec::new();
        }
        self.reads.clear();
        (self.size, self.used, self.bases, self.lone_mates) = (size, 0, 0, 0);
    }

    pub(super) fn text_size(&self) -> usize {
        self.size.saturating_mul(2).max(64)
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        !self.is_empty()
            && (self.bases >= self.size
                || self.used >= self.text_size()
                || self.len() >= self.size / 16)
    }

    #[inline]
    pub(super) fn text(&self) -> &[u8] {
        &self.text[..self.used]
    }

    /// The buffer of an empty batch, to be filled with a chunk.
    pub(super) fn text_mut(&mut self) -> &mut Vec<u8> {
        &mut self.text
    }

    /// Says how long that chunk is.
    pub(super) fn set_text_len(&mut self, length: usize) {
        self.used = length;
    }

    /// Adds the reads of `chunk`, which is left with its text from `end` on.
    ///
    /// The two swap their buffers, so that only this batch's own text is copied. That is usually
    /// one read: the one that lay across two chunks.
    pub(super) fn take_chunk(&mut self, chunk: &mut Self, end: usize) -> Parsed {
        let shift = chunk.store(self.text())?.start;
        chunk
            .reads
            .splice(..0, self.reads.drain(..).map(|spans| spans.shifted(shift)));
        chunk.bases += self.bases;
        std::mem::swap(self, chunk);
        chunk.reset(self.size);
        chunk.store(&self.text[end..shift]).map(drop)
    }

    /// Copies `bytes` to the end of the text, and returns where they are.
    #[inline]
    pub(super) fn store(&mut self, bytes: &[u8]) -> Parsed<Range<usize>> {
        let start = self.used;
        if let Some(stale) = self.text.get_mut(start..start + bytes.len()) {
            stale.copy_from_slice(bytes);
            self.used += bytes.len();
            return Ok(start..self.used);
        }
        self.text.truncate(start);
        if self.text.capacity() - start < bytes.len() {
            // Growing by a quarter keeps the longest read within 1 GB of address space.
            self.text.try_reserve_exact(bytes.len() + start / 4)?;
        }
        self.text.extend_from_slice(bytes);
        self.used = self.text.len();
        Ok(start..self.used)
    }

    /// Stores a name with a mate's `suffix`, which may be empty.
    pub(super) fn store_name(&mut self, name: &[u8], suffix: &[u8]) -> Parsed<Range<usize>> {
        Ok(self.store(name)?.start..self.store(suffix)?.end)
    }

    /// Adds `bases` to the `sequence` that was stored last.
    pub(super) fn extend(&mut self, sequence: &mut Range<usize>, bases: &[u8]) -> Parsed {
        if sequence.len() + bases.len() > MAX_READ_LENGTH {
            return Err(Fault::past_limit("the read", MAX_READ_LENGTH, "bases"));
        }
        sequence.end = self.store(bases)?.end;
        Ok(())
    }

    /// Adds a `read` of `other`, with `suffix` after its name.
    #[inline]
    pub(super) fn push_copy(&mut self, other: &Self, read: usize, suffix: &[u8]) -> Parsed {
        let name = self.store_name(other.name(read), suffix)?;
        let sequence = self.store(other.sequence(read))?;
        self.push(name, sequence);
        Ok(())
    }

    /// Moves all reads of `other` to the end of this batch.
    #[inline]
    pub(super) fn take_from(&mut self, other: &mut Self) -> Parsed {
        for read in 0..other.len() {
            self.push_copy(other, read, b"")?;
        }
        other.reset(other.size);
        Ok(())
    }

    pub(super) fn stored_mut(&mut self, span: Range<usize>) -> &mut [u8] {
        &mut self.text[span]
    }

    /// Adds a read whose parts are stored.
    #[inline]
    pub(super) fn push(&mut self, name: Range<usize>, sequence: Range<usize>) {
        self.bases += sequence.len();
        self.reads.push(Spans { name, sequence });
    }
}
