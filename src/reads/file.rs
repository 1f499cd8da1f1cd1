//! One read file: telling its format, and saying where in it an error is.

use std::fmt::{self, Display};
use std::path::Path;

use super::Batch;
use super::alignment::Alignments;
use super::bam::{self, Bam};
use super::fastx::Fastx;
use super::sam::{self, Sam};
use crate::io::Input;
use crate::io::fault::Parsed;
use crate::{Error, Result};

/// How many bytes decide the format.
const SAMPLE: usize = 4096;

/// The parser of one format.
pub trait Format: Send {
    /// Starts an empty batch with as many records as need no copying, and returns their number.
    fn read_in_place(&mut self, _batch: &mut Batch) -> u64 {
        0
    }

    /// Reads a record and adds the reads that are then ready, or returns false at the end.
    fn read(&mut self, batch: &mut Batch, place: &mut Place) -> Parsed<bool>;

    /// The line that parsing has reached, in a format that has lines.
    fn line(&self) -> Option<u64> {
        None
    }
}

/// The record being read.
#[derive(Default)]
pub struct Place {
    /// Its number, from 1.
    pub record: u64,
    /// Its name, once that is known.
    name: Vec<u8>,
}

impl Place {
    pub fn set_name(&mut self, name: &[u8]) {
        name.clone_into(&mut self.name);
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "record {}", self.record)?;
        if !self.name.is_empty() {
            write!(f, " ({})", String::from_utf8_lossy(&self.name))?;
        }
        Ok(())
    }
}

/// An open read file.
pub struct ReadFile {
    name: String,
    /// `None` after the last record.
    format: Option<Box<dyn Format>>,
    place: Place,
}

impl ReadFile {
    /// Tells the format of `input` from its content. Only CRAM uses the `reference`.
    pub fn new(mut input: Input, reference: Option<&Path>) -> Result<Self> {
        let name = input.name.clone();
        let head = input.sniff(SAMPLE);
        let format: Box<dyn Format> = match head[..] {
            [b'C', b'R', b'A', b'M', 1..=4, ..] => open_cram(input, reference)?,
            _ if head.starts_with(bam::MAGIC) => Box::new(Alignments::new(Bam::new(input)?)),
            _ if sam::is_sam(&head) => Box::new(Alignments::new(Sam::new(input))),
            _ => Box::new(Fastx::new(input)),
        };
        Ok(Self {
            name,
            format: Some(format),
            place: Place::default(),
        })
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Fills an empty batch. It stays empty only at the end of the file.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let Some(format) = &mut self.format else {
            return Ok(());
        };
        self.place.record += format.read_in_place(batch);
        while !batch.is_full() {
            self.place.record += 1;
            self.place.name.clear();
            let more = format.read(batch, &mut self.place).map_err(|fault| {
                let line = format.line().map(|line| format!(", line {line}"));
                let (place, line) = (&self.place, line.unwrap_or_default());
                Error::input(&self.name, format_args!("{place}{line}: {fault}"))
            })?;
            if !more {
                self.format = None;
                break;
            }
        }
        Ok(())
    }
}

#[cfg(feature = "htslib")]
fn open_cram(input: Input, reference: Option<&Path>) -> Result<Box<dyn Format>> {
    let records = super::cram::Cram::new(input, reference)?;
    Ok(Box::new(Alignments::new(records)))
}

#[cfg(not(feature = "htslib"))]
fn open_cram(input: Input, _: Option<&Path>) -> Result<Box<dyn Format>> {
    let cause = "this build cannot read CRAM: install graphseed with `--features htslib`, \
                 or pipe the file through `samtools fastq`";
    Err(Error::input(input.name, cause))
}
