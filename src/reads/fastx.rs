//! FASTA and FASTQ in every form: wrapped, spaced out, or mixed in one file.
//!
//! noodles reads only four-line FASTQ, and bounds no line. Here lines stream through, so a
//! chromosome is held once and its quality not at all.

use std::ops::Range;
use std::sync::Arc;

use super::ahead::Feed;
use super::context::ReadContext;
use super::limits::{MAX_FILLER, MAX_HEADER_LINE};
use super::parser::{ReadParser, RecordId};
use super::{Batch, letters};
use crate::fault::{Fault, Parsed, refuse};
use crate::io::{BYTE_ORDER_MARK, Lines, NoEndBlock};

/// Ctrl-Z, with which DOS programs end a file.
const END_OF_FILE_MARK: u8 = 0x1a;

pub struct Fastx {
    lines: Lines<Feed>,
    header: Vec<u8>,
    /// The bases of the current record so far, and the bytes that were neither base nor quality.
    bases: usize,
    filler: usize,
    /// The number of the last line begun, and whether parsing is still on it.
    line: u64,
    in_line: bool,
    last_was_fastq: bool,
    context: Arc<ReadContext>,
}

impl Fastx {
    pub fn new(name: String, mut feed: Feed, context: &Arc<ReadContext>) -> Self {
        feed.needs_end_block = false;
        Self {
            lines: Lines::on(name, feed),
            header: Vec::new(),
            bases: 0,
            filler: 0,
            line: 0,
            in_line: false,
            last_was_fastq: false,
            context: context.clone(),
        }
    }

    /// Judges the end of the file, which has come between two records.
    ///
    /// Illumina's bcl2fastq writes BGZF without the end block. A FASTQ record shows by itself that
    /// it is whole, so a cut hardly ever looks like that. A FASTA record may be cut anywhere.
    fn check_end(&mut self) -> Parsed {
        if !self.lines.source_mut().lacks_end_block {
            return Ok(());
        }
        if !self.last_was_fastq {
            return Err(Fault::invalid(NoEndBlock));
        }
        self.context.warn(
            self.lines.name(),
            "the BGZF file has no end block: that is usual from Illumina's bcl2fastq, \
             but a file from elsewhere may be cut short",
        );
        Ok(())
    }

    /// Moves to the next byte that is not white space, and returns it.
    fn line_start(&mut self) -> Parsed<Option<u8>> {
        loop {
            let bytes = self.lines.peek(BYTE_ORDER_MARK.len())?;
            let Some(&first) = bytes.first() else {
                return Ok(None);
            };
            let skipped = if first.is_ascii_whitespace() || first == END_OF_FILE_MARK {
                1
            } else if bytes.starts_with(BYTE_ORDER_MARK) {
                BYTE_ORDER_MARK.len()
            } else {
                0
            };
            self.line += u64::from(!self.in_line);
            self.in_line = first != b'\n';
            if skipped == 0 {
                return Ok(Some(first));
            }
            self.lines.take(skipped);
            charge(&mut self.filler, skipped, self.bases)?;
        }
    }

    /// Reads a line that starts with `>`, `@`, `+` or `;`, and returns the rest of it.
    fn read_header(&mut self) -> Parsed<&[u8]> {
        self.header.clear();
        self.in_line = false;
        self.lines.pieces(|piece| {
            if self.header.len() + piece.len() > MAX_HEADER_LINE {
                return Err(Fault::past_limit("the line", MAX_HEADER_LINE, "bytes"));
            }
            self.header.try_reserve(piece.len())?;
            self.header.extend_from_slice(piece);
            Ok(())
        })?;
        charge(&mut self.filler, self.header.len() + 1, self.bases)?;
        let title = self.header[1..].trim_ascii_end();
        match memchr::memchr2(b'\r', 0, title) {
            Some(at) => Err(letters::unexpected(title[at], "header line")),
            None => Ok(title),
        }
    }

    /// Passes the words of a line to `take`, and returns their total length.
    fn read_words(&mut self, mut take: impl FnMut(&[u8]) -> Parsed) -> Parsed<usize> {
        let mut length = 0;
        self.in_line = false;
        self.lines.pieces(|piece| {
            let (before, trimmed) = (length, piece.trim_ascii_end());
            let mut take = |word: &[u8]| {
                length += word.len();
                take(word)
            };
            if letters::all_printable(trimmed) {
                take(trimmed)?;
            } else {
                let is_space = |&byte: &u8| byte.is_ascii_whitespace() || byte == END_OF_FILE_MARK;
                trimmed.split(is_space).try_for_each(take)?;
            }
            let spaces = piece.len() - (length - before);
            charge(&mut self.filler, spaces, self.bases + length)
        })?;
        charge(&mut self.filler, 1, self.bases + length)?;
        Ok(length)
    }

    /// Reads lines of bases up to the next header line. Returns its first byte too.
    fn read_sequence(&mut self, batch: &mut Batch) -> Parsed<(Range<usize>, Option<u8>)> {
        let mut sequence = batch.store(b"")?;
        loop {
            match self.line_start()? {
                next @ (None | Some(b'>' | b'@' | b'+')) => return Ok((sequence, next)),
                Some(b';') => drop(self.read_header()?),
                Some(_) => {
                    self.bases += self.read_words(|word| {
                        letters::check_sequence(word)?;
                        batch.extend(&mut sequence, word)
                    })?;
                }
            }
        }
    }

    /// Checks one quality for each base. Only the count tells where they end, since a line of
    /// them may start with `@`.
    fn skip_quality(&mut self) -> Parsed {
        let bases = self.bases;
        let (mut count, mut last_width) = (0, 0);
        while count < bases {
            let Some(first) = self.line_start()? else {
                refuse!("the file ends after {count} quality values for {bases} bases");
            };
            let mut seen = 0;
            let width = self.read_words(|word| {
                seen += word.len();
                if seen > bases + MAX_HEADER_LINE {
                    refuse!("the quality is far longer than the sequence");
                }
                letters::check_quality(word)
            })?;
            // Unless it fits the wrapping, such a line is the next header after a short quality.
            let fits = count + width == bases || (width == last_width && count + width < bases);
            if first == b'@' && count > 0 && !fits {
                return Err(letters::unequal_lengths(bases, count));
            }
            (count, last_width) = (count + width, width);
        }
        if count > bases {
            return Err(letters::unequal_lengths(bases, count));
        }
        Ok(())
    }
}

/// Counts `bytes` against a record's allowance of filler.
fn charge(filler: &mut usize, bytes: usize, bases: usize) -> Parsed {
    *filler += bytes;
    if *filler > MAX_FILLER + bases / 2 {
        let what = "the amount of white space and comments";
        return Err(Fault::past_limit(what, MAX_FILLER, "bytes"));
    }
    Ok(())
}

impl ReadParser for Fastx {
    fn adopt(&mut self, batch: &mut Batch) -> Parsed<u64> {
        let lines_each = match self.lines.first_byte() {
            Some(b'@') => 4,
            Some(b'>') => 2,
            _ => return Ok(0),
        };
        let (offset, before) = (self.lines.offset(), batch.len());
        let Some(end) = self.lines.source_mut().adopt(offset, batch)? else {
            return Ok(0);
        };
        self.lines.resume_at(end);
        let records = (batch.len() - before) as u64;
        self.line += lines_each * records - u64::from(self.in_line);
        self.in_line = false;
        self.last_was_fastq = lines_each == 4;
        Ok(records)
    }

    fn read(&mut self, batch: &mut Batch, id: &mut RecordId) -> Parsed<bool> {
        (self.bases, self.filler) = (0, 0);
        let is_fastq = loop {
            match self.line_start()? {
                None => return self.check_end().map(|()| false),
                Some(b'@') => break true,
                Some(b'>') => break false,
                Some(b';' | b'#') => drop(self.read_header()?),
                Some(_) if id.record == 1 => refuse!("this is not FASTQ, FASTA, SAM, BAM or CRAM"),
                Some(byte) => refuse!(
                    "a record starts with `@` or `>`, not `{}`; the one before may be at fault",
                    byte.escape_ascii()
                ),
            }
        };
        let name = letters::name_in(self.read_header()?)?;
        id.set_name(name);
        let name = batch.store(name)?;

        let (sequence, next) = self.read_sequence(batch)?;
        match (is_fastq, next) {
            (true, Some(b'+')) => {
                self.read_header()?;
                self.skip_quality()?;
            }
            (true, Some(_)) => refuse!("the `+` line is missing"),
            (true, None) => return Err(Fault::cut("before the `+` line")),
            (false, Some(b'+')) => refuse!("a FASTA record has a `+` line"),
            (false, _) => {}
        }
        batch.push(name, sequence);
        self.last_was_fastq = is_fastq;
        Ok(true)
    }

    fn line(&self) -> Option<u64> {
        Some(self.line.max(1))
    }
}
