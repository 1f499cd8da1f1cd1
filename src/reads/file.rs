//! One read file: telling its format, and saying where in it an error is.

use std::sync::Arc;

use super::Batch;
use super::ahead::{Chunking, ReadAhead};
use super::alignment::Alignments;
use super::bam::{self, Bam};
use super::context::ReadContext;
use super::fastx::Fastx;
use super::parser::{ReadParser, RecordId};
use super::sam::{self, Sam};
use crate::fault::Parsed;
use crate::io::{Chunker, Input};
use crate::{Error, Result};

/// How many bytes decide the format.
pub const SAMPLE: usize = 4096;

/// An open read file.
pub struct ReadFile {
    /// What messages call the file.
    pub name: String,
    /// Whether it is SAM, BAM or CRAM.
    pub has_alignments: bool,
    /// The size of batch that suits its chunks.
    pub batch_size: usize,
    /// `None` after the last record.
    parser: Option<Box<dyn ReadParser>>,
    id: RecordId,
}

impl ReadFile {
    /// Tells the format from the `head` of the content.
    pub fn new(
        name: String,
        (chunker, head): (Chunker, Vec<u8>),
        mut chunking: Chunking,
        ahead: &Arc<ReadAhead>,
        context: &Arc<ReadContext>,
    ) -> Result<Self> {
        let is_cram = matches!(head[..], [b'C', b'R', b'A', b'M', 1..=4, ..]);
        let is_bam = head.starts_with(bam::MAGIC);
        let has_alignments = is_cram || is_bam || sam::is_sam(&head);
        chunking.parse &= !has_alignments;
        if is_cram {
            // Its chunks are taken by a thread that has no turns.
            chunking.depth = 0;
        }
        let feed = ahead.feed(chunker, chunking);
        let parser: Box<dyn ReadParser> = if has_alignments {
            let input = Input::decoded(name.clone(), Box::new(feed));
            if is_cram {
                open_cram(input, context)?
            } else if is_bam {
                let records = Bam::new(input, context.reference.is_some())?;
                Box::new(Alignments::new(records, context))
            } else {
                Box::new(Alignments::new(Sam::new(input), context))
            }
        } else {
            Box::new(Fastx::new(name.clone(), feed, context))
        };
        Ok(Self {
            name,
            parser: Some(parser),
            id: RecordId::default(),
            has_alignments,
            batch_size: chunking.batch_size,
        })
    }

    /// Fills an empty batch. It stays empty only at the end of the file.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let Some(parser) = &mut self.parser else {
            return Ok(());
        };
        let id = &mut self.id;
        let mut fill = || {
            while !batch.is_full() {
                id.record += 1;
                id.set_name(b"");
                if let adopted @ 1.. = parser.adopt(batch)? {
                    id.record += adopted - 1;
                    break;
                }
                if !parser.read(batch, id)? {
                    return Ok(false);
                }
            }
            Parsed::Ok(true)
        };
        let more = fill().map_err(|fault| {
            let line = parser.line().map(|line| format!(", line {line}"));
            let line = line.unwrap_or_default();
            Error::input(&self.name, format_args!("{id}{line}: {fault}"))
        })?;
        if !more {
            self.parser = None;
        }
        Ok(())
    }
}

#[cfg(feature = "htslib")]
fn open_cram(input: Input, context: &Arc<ReadContext>) -> Result<Box<dyn ReadParser>> {
    let records = super::cram::Cram::new(input, context)?;
    Ok(Box::new(Alignments::new(records, context)))
}

#[cfg(not(feature = "htslib"))]
fn open_cram(input: Input, _: &Arc<ReadContext>) -> Result<Box<dyn ReadParser>> {
    let cause = "this build cannot read CRAM: install graphseed with `--features htslib`, \
                 or pipe the file through `samtools view -u -T REFERENCE FILE`";
    Err(Error::input(input.name, cause))
}
