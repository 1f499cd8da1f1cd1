//! Reads from SAM, with or without its header.

use noodles::sam;

use super::alignment::{Alignment, AlignmentParser, Bases};
use super::equals::AlignedAt;
use super::letters;
use super::limits::{MAX_ALIGNMENT_SIZE, MAX_HEADER_ENTRIES, MAX_HEADER_SIZE};
use super::parser::RecordId;
use crate::fault::{Fault, Parsed};
use crate::io::{Input, Lines};

/// The fields of a record before its tags.
const FIELDS: usize = 11;

/// Whether text that starts with `head` is SAM, whose header lines start with `@` as FASTQ does.
pub fn is_sam(head: &[u8]) -> bool {
    let mut lines = head.trim_ascii_start().split(|&byte| byte == b'\n');
    let first = lines.next().unwrap_or_default();
    let fields: Vec<_> = first.splitn(6, |&byte| byte == b'\t').collect();
    let is_number = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    match fields[..] {
        [b"@HD" | b"@SQ" | b"@RG" | b"@PG" | b"@CO", _, ..] => {
            lines.nth(1).is_none_or(|third| third.trim_ascii() != b"+")
        }
        [[b'@' | b'>', ..], ..] => false,
        [_, flags, _, position, quality, _] => {
            [flags, position, quality].into_iter().all(is_number)
        }
        _ => false,
    }
}

pub struct Sam {
    lines: Lines,
    record: sam::Record,
}

impl Sam {
    pub fn new(input: Input) -> Self {
        Self {
            lines: Lines::new(input),
            record: sam::Record::default(),
        }
    }

    /// Moves past blank and header lines. Those are not parsed: the reads do not depend on them.
    fn find_record(&mut self) -> Parsed<bool> {
        let mut size = 0;
        for _ in 0..=MAX_HEADER_ENTRIES {
            if !self.lines.advance(MAX_ALIGNMENT_SIZE)? {
                return Ok(false);
            }
            let line = self.lines.line();
            if !matches!(line.trim_ascii_start(), [] | [b'@', ..]) {
                return Ok(true);
            }
            size += line.len();
            if size > MAX_HEADER_SIZE {
                return Err(Fault::past_limit("the header", MAX_HEADER_SIZE, "bytes"));
            }
        }
        Err(Fault::past_limit("the header", MAX_HEADER_ENTRIES, "lines"))
    }
}

impl AlignmentParser for Sam {
    fn next(&mut self, id: &mut RecordId) -> Parsed<Option<Alignment<'_>>> {
        if !self.find_record()? {
            return Ok(None);
        }
        let line = self.lines.line().trim_ascii();
        id.set_name(letters::name_in(line)?);
        let mut ends = memchr::memchr_iter(b'\t', line).chain([line.len()]);
        let Some(end) = ends.nth(FIELDS - 1) else {
            let cause = format!("the line has fewer than the {FIELDS} tab-separated fields of SAM");
            return Err(Fault::invalid(cause));
        };
        if end > 1 << 20 {
            // noodles copies the fields to a buffer that doubles, and aborts if it cannot.
            let mut trial = Vec::<u8>::new();
            trial.try_reserve_exact(2 * end)?;
            std::hint::black_box(trial);
        }
        sam::io::Reader::new(&line[..end]).read_record(&mut self.record)?;

        let record = &self.record;
        let flags = record.flags();
        let flags = flags.map_err(|_| Fault::invalid("FLAG is not a number from 0 to 65535"))?;
        let (sequence, quality) = (record.sequence(), record.quality_scores());
        let quality = quality.as_ref();
        if !quality.is_empty() && quality.len() != sequence.len() {
            return Err(letters::unequal_lengths(sequence.len(), quality.len()));
        }
        letters::check_quality(quality)?;
        let name = record.name().map_or(letters::UNNAMED, |name| name);
        let bases = Bases::Letters(sequence);
        Ok(Some(Alignment { name, flags, bases }))
    }

    fn aligned_at(&self) -> Parsed<Option<AlignedAt>> {
        let record = &self.record;
        let (Some(contig), Some(start)) =
            (record.reference_sequence_name(), record.alignment_start())
        else {
            return Ok(None);
        };
        let cigar: Result<_, _> = record.cigar().iter().collect();
        Ok(Some(AlignedAt {
            contig: contig.to_vec(),
            start: start?.get() as u64 - 1,
            cigar: cigar.map_err(|_| Fault::invalid("the CIGAR is malformed"))?,
        }))
    }

    fn line(&self) -> Option<u64> {
        Some(self.lines.number())
    }
}
