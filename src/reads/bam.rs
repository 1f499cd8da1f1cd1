//! Reads from BAM (SAM specification, 4.2).
//!
//! noodles' reader allocates whatever a length field asks for. So the stream is cut into records
//! here, with memory taken only as the bytes arrive, and noodles reads their fields.

use std::io::{self, BufRead, ErrorKind, Read};

use noodles::bam::RecordRef;

use super::alignment::{Alignment, AlignmentParser, Bases};
use super::equals::AlignedAt;
use super::letters;
use super::limits::{MAX_ALIGNMENT_SIZE, MAX_HEADER_ENTRIES, MAX_HEADER_SIZE, MAX_NAME_LENGTH};
use super::parser::RecordId;
use crate::fault::{Fault, Parsed, refuse};
use crate::io::Input;
use crate::{Error, Result};

pub const MAGIC: &[u8] = b"BAM\x01";

pub struct Bam {
    reader: Box<dyn BufRead + Send>,
    record: Vec<u8>,
    /// The names of the reference sequences, if they were asked for.
    contigs: Option<Vec<Vec<u8>>>,
}

impl Bam {
    pub fn new(input: Input, keep_contigs: bool) -> Result<Self> {
        let mut bam = Self {
            reader: input.reader,
            record: Vec::new(),
            contigs: keep_contigs.then(Vec::new),
        };
        let error = |fault| Error::input(&input.name, format_args!("BAM header: {fault}"));
        bam.skip_header().map_err(error)?;
        Ok(bam)
    }

    fn skip_header(&mut self) -> Parsed {
        let mut allowance = MAX_HEADER_SIZE;
        self.skip(MAGIC.len(), &mut allowance)?;
        let text = self.read_length()?;
        self.skip(text, &mut allowance)?;
        let references = self.read_length()?;
        if references > MAX_HEADER_ENTRIES {
            let what = "the list of references";
            return Err(Fault::past_limit(what, MAX_HEADER_ENTRIES, "entries"));
        }
        for _ in 0..references {
            let name = self.read_length()?;
            // A name longer than any read's may be is cut short, and so matches no contig.
            let kept = name.min(MAX_NAME_LENGTH);
            self.read_record(kept)?;
            allowance = allowance.saturating_sub(kept);
            if let Some(contigs) = &mut self.contigs {
                contigs.try_reserve(1)?;
                contigs.push(
                    self.record
                        .strip_suffix(b"\0")
                        .unwrap_or(&self.record)
                        .to_vec(),
                );
            }
            self.skip(name - kept + size_of::<u32>(), &mut allowance)?;
        }
        Ok(())
    }

    fn skip(&mut self, count: usize, allowance: &mut usize) -> Parsed {
        let past_limit = || Fault::past_limit("its size", MAX_HEADER_SIZE, "bytes");
        *allowance = allowance.checked_sub(count).ok_or_else(past_limit)?;
        let mut part = self.reader.by_ref().take(count as u64);
        if io::copy(&mut part, &mut io::sink())? < count as u64 {
            return Err(Fault::cut("here"));
        }
        Ok(())
    }

    /// Reads `size` bytes into `record`.
    fn read_record(&mut self, size: usize) -> Parsed {
        self.record.clear();
        while self.record.len() < size {
            let bytes = self.reader.fill_buf()?;
            let count = bytes.len().min(size - self.record.len());
            if count == 0 {
                return Err(Fault::cut("here"));
            }
            self.record.try_reserve(count)?;
            self.record.extend_from_slice(&bytes[..count]);
            self.reader.consume(count);
        }
        Ok(())
    }

    fn read_length(&mut self) -> Parsed<usize> {
        let mut bytes = [0; 4];
        match self.reader.read_exact(&mut bytes) {
            Ok(()) => Ok(u32::from_le_bytes(bytes) as usize),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(Fault::cut("here")),
            Err(error) => Err(error.into()),
        }
    }
}

impl AlignmentParser for Bam {
    fn next(&mut self, _: &mut RecordId) -> Parsed<Option<Alignment<'_>>> {
        if self.reader.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let size = self.read_length()?;
        if size > MAX_ALIGNMENT_SIZE {
            return Err(Fault::past_limit("its size", MAX_ALIGNMENT_SIZE, "bytes"));
        }
        let read = self.read_record(size);
        if (size as u32).to_le_bytes() == MAGIC && starts_like_header(&self.record) {
            refuse!(
                "another BAM file starts here, as after `cat`: give the files one by one, \
                 or join them with `samtools cat -o JOINED FILE...`"
            );
        }
        read?;
        let record = RecordRef::new(&self.record).filter(|_| holds_its_fields(&self.record));
        let record = record.ok_or_else(|| Fault::invalid("it is too short for its own fields"))?;

        let sequence = record.sequence();
        let (bytes, count) = (sequence.as_bytes(), sequence.len());
        Ok(Some(Alignment {
            name: record.name().map_or(letters::UNNAMED, |name| name),
            flags: record.flags(),
            bases: Bases::Packed { bytes, count },
        }))
    }

    fn aligned_at(&self) -> Parsed<Option<AlignedAt>> {
        let Some(record) = RecordRef::new(&self.record) else {
            return Ok(None);
        };
        let (Some(contig), Some(start)) =
            (record.reference_sequence_id(), record.alignment_start())
        else {
            return Ok(None);
        };
        let contig = self.contigs.as_deref().unwrap_or_default().get(contig?);
        Ok(Some(AlignedAt {
            contig: contig.cloned().unwrap_or_default(),
            start: start?.get() as u64 - 1,
            cigar: record.cigar().iter().collect::<io::Result<_>>()?,
        }))
    }
}

/// Whether `bytes`, which follow the magic number, are the length and the text of a header. The
/// magic number alone may also be the size of a record of 22 MB.
fn starts_like_header(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0, 0, 0, 0, ..] | [_, _, _, _, b'@', b'A'..=b'Z', b'A'..=b'Z', b'\t', ..]
    )
}

/// Whether a record has room for the name, CIGAR, bases and qualities that its fixed part
/// announces. [`RecordRef`] relies on that.
fn holds_its_fields(record: &[u8]) -> bool {
    let Some((fixed, rest)) = record.split_first_chunk::<32>() else {
        return false;
    };
    let name = u64::from(fixed[8]);
    let operations = u64::from(u16::from_le_bytes([fixed[12], fixed[13]]));
    let bases = u64::from(u32::from_le_bytes([
        fixed[16], fixed[17], fixed[18], fixed[19],
    ]));
    name + 4 * operations + bases.div_ceil(2) + bases <= rest.len() as u64
}
