//! A reusable group of reads, the unit of work of a thread.

use std::ops::Range;

use super::limits::MAX_READ_LENGTH;
use crate::io::fault::{Fault, Parsed};

/// Reads whose names and sequences are slices of one buffer.
#[derive(Debug)]
pub struct Batch {
    /// The bases at which the batch is full. It also is at twice as many bytes of text, or a
    /// sixteenth as many reads; but it always takes one read, or one pair.
    pub size: usize,
    /// FASTQ as it came from the file, then whatever had to be copied. Bytes from `used` on are
    /// stale, and are kept so that the next block needs no zeroing.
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

impl Default for Batch {
    fn default() -> Self {
        Self::with_size(512 << 10)
    }
}

impl Batch {
    /// An empty batch for about `size` bases.
    pub fn with_size(size: usize) -> Self {
        Self {
            size,
            text: Vec::new(),
            used: 0,
            reads: Vec::new(),
            bases: 0,
        }
    }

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

    /// The name of a read: not empty, without white space or control bytes, not always UTF-8.
    #[inline]
    pub fn name(&self, read: usize) -> &[u8] {
        &self.text[self.reads[read].name.clone()]
    }

    /// The sequence of a read: ASCII letters in either case, `.`, `-` and `*`.
    #[inline]
    pub fn sequence(&self, read: usize) -> &[u8] {
        &self.text[self.reads[read].sequence.clone()]
    }

    pub(super) fn clear(&mut self) {
        // One chromosome among the reads must not cost its memory for the rest of the run.
        if self.text.capacity() / 16 > self.text_size() {
            self.text = Vec::new();
        }
        self.reads.clear();
        (self.used, self.bases) = (0, 0);
    }

    fn text_size(&self) -> usize {
        self.size.saturating_mul(2)
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        !self.is_empty()
            && (self.bases >= self.size
                || self.used >= self.text_size()
                || self.len() >= self.size / 16)
    }

    /// Room for a batch's worth of the file, to be parsed where it lies. The batch must be empty.
    pub(super) fn block_mut(&mut self) -> &mut [u8] {
        debug_assert!(self.is_empty());
        self.text.resize(self.text_size(), 0);
        &mut self.text
    }

    /// The bytes of the block that follow the reads, up to offset `end`.
    #[inline]
    pub(super) fn unparsed(&self, end: usize) -> &[u8] {
        &self.text[self.used..end]
    }

    /// Adds the read in the first `length` unparsed bytes. `spans` count from their start.
    #[inline]
    pub(super) fn push_in_place(&mut self, spans: Spans, length: usize) {
        let shift = |span: Range<usize>| self.used + span.start..self.used + span.end;
        self.push(shift(spans.name), shift(spans.sequence));
        self.used += length;
    }

    /// Copies `bytes` to the end of the text, and returns where they are.
    #[inline]
    pub(super) fn store(&mut self, bytes: &[u8]) -> Parsed<Range<usize>> {
        let start = self.used;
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

    /// Moves all reads of `other` to the end of this batch.
    pub(super) fn take_from(&mut self, other: &mut Self) -> Parsed {
        for read in 0..other.len() {
            let name = self.store(other.name(read))?;
            let sequence = self.store(other.sequence(read))?;
            self.push(name, sequence);
        }
        other.clear();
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
