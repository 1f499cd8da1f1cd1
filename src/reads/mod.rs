//! Reads from FASTQ, FASTA, SAM, BAM and CRAM files, a batch at a time.
//!
//! `docs/reads.md` says what is accepted and what is refused.

mod alignment;
mod bam;
mod batch;
#[cfg(feature = "htslib")]
mod cram;
mod fastx;
mod file;
mod four_line;
mod letters;
mod limits;
mod pairs;
mod sam;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::path::PathBuf;

pub use batch::Batch;

use self::file::ReadFile;
use self::pairs::Pairs;
use crate::io::{self, Input};
use crate::{Error, Result};

/// How reads make up pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pairing {
    /// They do not, and names stay as they are.
    #[default]
    Single,
    /// Files come two by two, and mates have the same place in each.
    Paired,
    /// Mates follow each other in one file.
    Interleaved,
}

/// How to read a set of files.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// How reads make up pairs.
    pub pairing: Pairing,
    /// The FASTA file that CRAM input was compressed against.
    pub reference: Option<PathBuf>,
}

/// The reads of several files in a row.
pub struct Reader {
    options: ReadOptions,
    /// Each is opened in its turn: one program may be feeding several named pipes in a row.
    unopened: VecDeque<PathBuf>,
    current: Option<Source>,
}

enum Source {
    Single(ReadFile),
    Pairs(Box<Pairs>),
}

impl Reader {
    /// Checks that every file can be read, without taking a byte from any.
    pub fn open(paths: &[PathBuf], options: &ReadOptions) -> Result<Self> {
        if options.pairing == Pairing::Paired && !paths.len().is_multiple_of(2) {
            let message = "--paired takes read files two by two; for one file, use --interleaved";
            return Err(Error::Options(message.into()));
        }
        io::check_one_standard_input(paths)?;
        for path in paths.iter().chain(&options.reference) {
            io::check_readable(path)?;
        }
        Ok(Self {
            options: options.clone(),
            unopened: paths.iter().cloned().collect(),
            current: None,
        })
    }

    /// Reads single reads from the bytes of a file, in any format and compression.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let bytes = std::io::Cursor::new(bytes.to_vec());
        Self::from_input(Input::new("memory", bytes)?)
    }

    fn from_input(input: Input) -> Result<Self> {
        Ok(Self {
            options: ReadOptions::default(),
            unopened: VecDeque::new(),
            current: Some(Source::Single(ReadFile::new(input, None)?)),
        })
    }

    /// Replaces the content of `batch` with the next reads, or returns false if there are none.
    ///
    /// Where a batch ends depends only on its size and the content of the files. Mates are never
    /// parted.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.clear();
        loop {
            match &mut self.current {
                Some(Source::Single(file)) => file.fill(batch)?,
                Some(Source::Pairs(pairs)) => pairs.fill(batch)?,
                None => {}
            }
            if !batch.is_empty() {
                return Ok(true);
            }
            self.current = self.open_next()?;
            if self.current.is_none() {
                return Ok(false);
            }
        }
    }

    fn open_next(&mut self) -> Result<Option<Source>> {
        let Some(first) = self.unopened.pop_front() else {
            return Ok(None);
        };
        let read = |input| ReadFile::new(input, self.options.reference.as_deref());
        let paired = self.options.pairing == Pairing::Paired;
        let source = if paired && let Some(second) = self.unopened.pop_front() {
            let [first, second] = io::open_both(&first, &second)?;
            Source::Pairs(Box::new(Pairs::new(read(first)?, Some(read(second)?))))
        } else if self.options.pairing == Pairing::Interleaved {
            Source::Pairs(Box::new(Pairs::new(read(io::open(&first)?)?, None)))
        } else {
            Source::Single(read(io::open(&first)?)?)
        };
        Ok(Some(source))
    }
}
