//! One read file: telling its format, and saying where in it an error is.

use std::path::Path;

use super::Batch;
use super::alignment::Alignments;
use super::bam::{self, Bam};
use super::fastx::Fastx;
use super::parser::{ReadParser, RecordId};
use super::sam::{self, Sam};
use crate::io::Input;
use crate::{Error, Result};

/// How many bytes decide the format.
const SAMPLE: usize = 4096;

/// An open read file.
pub struct ReadFile {
    name: String,
    /// `None` after the last record.
    parser: Option<Box<dyn ReadParser>>,
    id: RecordId,
}

impl ReadFile {
    /// Tells the format of `input` from its content. Only CRAM uses the `reference`.
    pub fn new(mut input: Input, reference: Option<&Path>) -> Result<Self> {
        let name = input.name.clone();
        let head = input.sniff(SAMPLE);
        let parser: Box<dyn ReadParser> = match head[..] {
            [b'C', b'R', b'A', b'M', 1..=4, ..] => open_cram(input, reference)?,
            _ if head.starts_with(bam::MAGIC) => Box::new(Alignments::new(Bam::new(input)?)),
            _ if sam::is_sam(&head) => Box::new(Alignments::new(Sam::new(input))),
            _ => Box::new(Fastx::new(input)),
        };
        Ok(Self {
            name,
            parser: Some(parser),
            id: RecordId::default(),
        })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Fills an empty batch. It stays empty only at the end of the file.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let Some(parser) = &mut self.parser else {
            return Ok(());
        };
        self.id.record += parser.read_in_place(batch);
        while !batch.is_full() {
            self.id.record += 1;
            self.id.set_name(b"");
            let more = parser.read(batch, &mut self.id).map_err(|fault| {
                let line = parser.line().map(|line| format!(", line {line}"));
                let (id, line) = (&self.id, line.unwrap_or_default());
                Error::input(&self.name, format_args!("{id}{line}: {fault}"))
            })?;
            if !more {
                self.parser = None;
                break;
            }
        }
        Ok(())
    }
}

#[cfg(feature = "htslib")]
fn open_cram(input: Input, reference: Option<&Path>) -> Result<Box<dyn ReadParser>> {
    let records = super::cram::Cram::new(input, reference)?;
    Ok(Box::new(Alignments::new(records)))
}

#[cfg(not(feature = "htslib"))]
fn open_cram(input: Input, _: Option<&Path>) -> Result<Box<dyn ReadParser>> {
    let cause = "this build cannot read CRAM: install graphseed with `--features htslib`, \
                 or pipe the file through `samtools fastq`";
    Err(Error::input(input.name, cause))
}
