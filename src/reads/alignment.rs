//! From a SAM, BAM or CRAM record back to the read as it was sequenced, as `samtools fastq` does.

use noodles::sam::alignment::record::Flags;
use noodles::sam::record::Sequence;

use super::parser::{ReadParser, RecordId};
use super::{Batch, letters};
use crate::io::fault::Parsed;

/// The parser of one alignment format.
pub trait AlignmentParser: Send {
    /// The next record, if any. If it is bad, `id` gets its name where that is known.
    fn next(&mut self, id: &mut RecordId) -> Parsed<Option<Alignment<'_>>>;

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

/// The reads of the primary records. Other records only repeat them.
pub struct Alignments<R> {
    records: R,
    /// A second mate, which waits for one more record: if that is its first mate, they swap.
    held: Batch,
}

impl<R> Alignments<R> {
    pub fn new(records: R) -> Self {
        let held = Batch::default();
        Self { records, held }
    }
}

impl<R: AlignmentParser> ReadParser for Alignments<R> {
    fn read(&mut self, batch: &mut Batch, id: &mut RecordId) -> Parsed<bool> {
        let held = &mut self.held;
        let Some(mut record) = self.records.next(id)? else {
            batch.take_from(held)?;
            return Ok(false);
        };
        let flags = record.flags;
        if flags.is_secondary() || flags.is_supplementary() {
            return Ok(true);
        }
        record.name = letters::name_in(record.name)?;
        id.set_name(record.name);

        let is_mate_held =
            !held.is_empty() && held.name(0).strip_suffix(b"/2") == Some(record.name);
        let (is_first, is_second) = (flags.is_first_segment(), flags.is_last_segment());
        if !(is_mate_held && is_first && !is_second) {
            batch.take_from(held)?;
        }
        match (is_first, is_second) {
            (false, true) => push(held, record, b"/2")?,
            (true, false) => {
                push(batch, record, b"/1")?;
                batch.take_from(held)?;
            }
            _ => push(batch, record, b"")?,
        }
        Ok(true)
    }

    fn line(&self) -> Option<u64> {
        self.records.line()
    }
}

/// Adds the read of `record` to `batch`, with `suffix` after its name.
fn push(batch: &mut Batch, record: Alignment, suffix: &[u8]) -> Parsed {
    let name = batch.store_name(record.name, suffix)?;
    let mut sequence = batch.store(b"")?;
    match record.bases {
        Bases::Letters(bases) => batch.extend(&mut sequence, bases.as_ref())?,
        Bases::Packed { bytes, count } => {
            let mut pairs = [[0; 2]; 128];
            for chunk in bytes.chunks(pairs.len()) {
                for (pair, &byte) in pairs.iter_mut().zip(chunk) {
                    *pair = [byte >> 4, byte & 15].map(|code| CODES[usize::from(code)]);
                }
                let length = (count - sequence.len()).min(2 * chunk.len());
                batch.extend(&mut sequence, &pairs.as_flattened()[..length])?;
            }
        }
    }
    let stored = batch.stored_mut(sequence.clone());
    letters::check_sequence(stored)?;
    if record.flags.is_reverse_complemented() {
        stored.reverse();
        for letter in stored {
            *letter = COMPLEMENT[usize::from(*letter)];
        }
    }
    batch.push(name, sequence);
    Ok(())
}

/// The letter of each four-bit code. A code has one bit for each of A, C, G and T that it allows.
const CODES: &[u8; 16] = b"=ACMGRSVTWYHKDBN";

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
