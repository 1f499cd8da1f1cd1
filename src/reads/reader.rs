//! The read files of a run, one after another.

use std::collections::VecDeque;
use std::path::PathBuf;

use super::Batch;
use super::file::ReadFile;
use super::pairs::Pairs;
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
pub struct BatchReader {
    options: ReadOptions,
    /// Each is opened in its turn: one program may be feeding several named pipes in a row.
    unopened: VecDeque<PathBuf>,
    current: Option<OpenFiles>,
}

enum OpenFiles {
    Single(ReadFile),
    Pairs(Box<Pairs>),
}

impl BatchReader {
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

    pub(super) fn from_input(input: Input) -> Result<Self> {
        Ok(Self {
            options: ReadOptions::default(),
            unopened: VecDeque::new(),
            current: Some(OpenFiles::Single(ReadFile::new(input, None)?)),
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
                Some(OpenFiles::Single(file)) => file.fill(batch)?,
                Some(OpenFiles::Pairs(pairs)) => pairs.fill(batch)?,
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

    fn open_next(&mut self) -> Result<Option<OpenFiles>> {
        let Some(first) = self.unopened.pop_front() else {
            return Ok(None);
        };
        let read = |input| ReadFile::new(input, self.options.reference.as_deref());
        let paired = self.options.pairing == Pairing::Paired;
        let source = if paired && let Some(second) = self.unopened.pop_front() {
            let [first, second] = io::open_both(&first, &second)?;
            OpenFiles::Pairs(Box::new(Pairs::new(read(first)?, Some(read(second)?))))
        } else if self.options.pairing == Pairing::Interleaved {
            OpenFiles::Pairs(Box::new(Pairs::new(read(io::open(&first)?)?, None)))
        } else {
            OpenFiles::Single(read(io::open(&first)?)?)
        };
        Ok(Some(source))
    }
}
