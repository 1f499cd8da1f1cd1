//! From a SAM, BAM or CRAM record back to the read as it was sequenced, as `samtools fastq` does.

use std::ops::Range;
use std::sync::Arc;

use noodles::sam::alignment::record::Flags;
use noodles::sam::record::Sequence;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::context::ReadContext;
use super::equals::{AlignedAt, SharedReference};
use super::parser::{ReadParser, RecordId};
use super::{Batch, letters};
use crate::fault::{Parsed, refuse};

/// The parser of one alignment format.
pub trait AlignmentParser: Send {
    /// The next record, if any. If it is bad, `id` gets its name where that is known.
    fn next(&mut self, id: &mut RecordId) -> Parsed<Option<Alignment<'_>>>;

    /// Where the last record is aligned, unless it does not say.
    fn aligned_at(&self) -> Parsed<Option<AlignedAt>>;

    /// The line that parsing has reached, in a format that has lines.
    fn line(&self) -> Option<u64> {
        None
    }
}

/// The fields of an alignment that make a read.
pub struct Alignment<'a> {
    pub name: &'a [u8],
    pub flags: Flags,
    pub bases: Bases<'a>,
}

/// A record's bases, as its format stores them.
pub enum Bases<'a> {
    Letters(Sequence<'a>),
    /// Two to a byte, the first in the high half (SAM specification, 4.2.3).
    Packed {
        bytes: &'a [u8],
        count: usize,
    },
}

impl Bases<'_> {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Letters(letters) => letters.as_ref(),
            Self::Packed { bytes, .. } => bytes,
        }
    }

    /// Stores them as letters.
    fn store(&self, batch: &mut Batch) -> Parsed<Range<usize>> {
        let mut sequence = batch.store(b"")?;
        let Self::Packed { bytes, count } = *self else {
            return batch.extend(&mut sequence, self.bytes()).map(|()| sequence);
        };
        let mut pairs = [[0; 2]; 128];
        for chunk in bytes.chunks(pairs.len()) {
            for (pair, &byte) in pairs.iter_mut().zip(chunk) {
                *pair = PAIRS[usize::from(byte)];
            }
            let length = (count - sequence.len()).min(2 * chunk.len());
            batch.extend(&mut sequence, &pairs.as_flattened()[..length])?;
        }
        Ok(sequence)
    }
}

/// The reads of the primary records. Other records only repeat them.
pub struct Alignments<R> {
    records: R,
    /// A second mate, which waits for one more record: if that is its first mate, they swap.
    held: Batch,
    /// A hash of the last read's name, flags and bases.
    last: u64,
    context: Arc<ReadContext>,
}

impl<R: AlignmentParser> Alignments<R> {
    pub fn new(records: R, context: &Arc<ReadContext>) -> Self {
        Self {
            records,
            held: Batch::default(),
            last: 0,
            context: context.clone(),
        }
    }
}

impl<R: AlignmentParser> ReadParser for Alignments<R> {
    fn read(&mut self, batch: &mut Batch, id: &mut RecordId) -> Parsed<bool> {
        let held = &mut self.held;
        let Some(Alignment { name, flags, bases }) = self.records.next(id)? else {
            batch.take_from(held)?;
            return Ok(false);
        };
        // A mate that was trimmed to nothing keeps its pair whole.
        let is_omitted = bases.bytes().is_empty() && !(flags.is_unmapped() && flags.is_segmented());
        if flags.is_secondary() || flags.is_supplementary() || is_omitted {
            return Ok(true);
        }
        let name = letters::name_in(name)?;
        id.set_name(name);
        let hash = xxh3_64_with_seed(bases.bytes(), xxh3_64_with_seed(name, flags.bits().into()));
        if std::mem::replace(&mut self.last, hash) == hash && name != letters::UNNAMED {
            return Ok(true);
        }

        let (stem, suffix) = mate_name(name, flags);
        let meets_held =
            suffix == b"/1" && !held.is_empty() && held.name(0).strip_suffix(b"/2") == Some(stem);
        if !meets_held {
            batch.take_from(held)?;
        }
        let target = if suffix == b"/2" {
            &mut *held
        } else {
            &mut *batch
        };
        let (name, sequence) = (target.store_name(stem, suffix)?, bases.store(target)?);
        let stored = target.stored_mut(sequence.clone());
        if !letters::all_letters(stored) {
            if stored.contains(&b'=') {
                fill_in(stored, &self.records, self.context.reference.as_ref())?;
            }
            letters::check_sequence(stored)?;
        }
        if flags.is_reverse_complemented() {
            stored.reverse();
            for letter in stored {
                *letter = COMPLEMENT[usize::from(*letter)];
            }
        }
        target.push(name, sequence);
        if meets_held {
            batch.take_from(held)?;
        }
        Ok(true)
    }

    fn line(&self) -> Option<u64> {
        self.records.line()
    }
}

/// A read's name as a stem and the suffix that its flags call for, which replaces any that it has.
fn mate_name(name: &[u8], flags: Flags) -> (&[u8], &'static [u8]) {
    let suffix = match (
        flags.is_segmented(),
        flags.is_first_segment(),
        flags.is_last_segment(),
    ) {
        (true, true, false) => b"/1",
        (true, false, true) => b"/2",
        _ => return (name, b""),
    };
    match name {
        [stem @ .., b'/', b'1' | b'2'] => (stem, suffix),
        _ => (name, suffix),
    }
}

/// Replaces each `=` in the `sequence` of the last of `records` with the base of the `reference`.
#[cold]
fn fill_in(
    sequence: &mut [u8],
    records: &impl AlignmentParser,
    reference: Option<&SharedReference>,
) -> Parsed {
    if let Some(aligned) = records.aligned_at()? {
        let Some(reference) = reference else {
            refuse!(
                "the sequence has `=` in place of the reference's bases: \
                 give the FASTA file that it is aligned to as `reference`"
            );
        };
        reference.fill_in(sequence, &aligned)?;
    }
    if sequence.contains(&b'=') {
        refuse!("the sequence has `=` where it is not aligned to the reference");
    }
    Ok(())
}

/// The letter of each four-bit code. A code has one bit for each of A, C, G and T that it allows.
const CODES: &[u8; 16] = b"=ACMGRSVTWYHKDBN";

/// The two letters of each byte: 0x12 is `AC`.
const PAIRS: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = [CODES[byte >> 4], CODES[byte & 15]];
        byte += 1;
    }
    table
};

/// The complement of each IUPAC letter, which has the bits of its code in reverse.
const COMPLEMENT: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = byte as u8;
        byte += 1;
    }
    let mut code = 0;
    while code < CODES.len() {
        let (letter, complement) = (
            CODES[code],
            CODES[(code as u8).reverse_bits() as usize >> 4],
        );
        table[letter as usize] = complement;
        table[letter.to_ascii_lowercase() as usize] = complement.to_ascii_lowercase();
        code += 1;
    }
    table[b'U' as usize] = b'A';
    table[b'u' as usize] = b'a';
    table
};
