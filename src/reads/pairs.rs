//! Bringing mates together, from two files or one.

use std::fmt::Display;

use super::Batch;
use super::file::ReadFile;
use crate::io::fault::Fault;
use crate::{Error, Result};

/// Small, so that the two files are read in step: one program may be writing both into pipes.
const LOOKAHEAD: usize = 8 << 10;

/// The pairs of one interleaved file, or of two files.
pub struct Pairs {
    first: MateFile,
    second: Option<MateFile>,
    /// The first mate's name, kept while the second is read.
    name: Vec<u8>,
}

impl Pairs {
    pub fn new(first: ReadFile, second: Option<ReadFile>) -> Self {
        Self {
            first: MateFile::new(first),
            second: second.map(MateFile::new),
            name: Vec::new(),
        }
    }

    /// Fills an empty batch. It stays empty only at the end of the files.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        while !batch.is_full() && self.read_pair(batch)? {}
        Ok(())
    }

    fn read_pair(&mut self, batch: &mut Batch) -> Result<bool> {
        let first = &mut self.first;
        if !first.advance()? {
            if let Some(second) = &mut self.second
                && second.advance()?
            {
                return Err(second.lacks_mate(second.name(), first));
            }
            return Ok(false);
        }
        first.name().clone_into(&mut self.name);
        let sequence = batch.store(first.sequence());
        let sequence = sequence.map_err(|fault| first.error(&self.name, fault))?;

        let has_mate = self.second.as_mut().unwrap_or(first).advance()?;
        let second = self.second.as_ref().unwrap_or(first);
        if !has_mate {
            return Err(first.lacks_mate(&self.name, second));
        }
        let Some(suffixes) = suffixes(&self.name, second.name()) else {
            return Err(self.out_of_step());
        };
        let mut push = || {
            let name = batch.store_name(&self.name, suffixes[0])?;
            batch.push(name, sequence.clone());
            let name = batch.store_name(second.name(), suffixes[1])?;
            let sequence = batch.store(second.sequence())?;
            batch.push(name, sequence);
            Ok(true)
        };
        push().map_err(|fault: Fault| second.error(second.name(), fault))
    }

    fn out_of_step(&self) -> Error {
        let name = String::from_utf8_lossy(&self.name);
        let (side, other) = match &self.second {
            Some(second) => (
                second,
                format!("{} has {name} here", self.first.file.name()),
            ),
            None => (
                &self.first,
                format!("it follows {name} (`samtools collate` brings aligned mates together)"),
            ),
        };
        side.error(side.name(), format_args!("mates are out of step: {other}"))
    }
}

/// What to add to two names to tell them apart, or `None` if they are not those of mates.
fn suffixes(first: &[u8], second: &[u8]) -> Option<[&'static [u8]; 2]> {
    if first == second {
        return Some([b"/1", b"/2"]);
    }
    let ((&a, stem), (&b, other_stem)) = (first.split_last()?, second.split_last()?);
    let numbered = matches!(
        (stem.last()?, a.min(b), a.max(b)),
        // The second mate is `/3` where an index read was `/2`.
        (b'/' | b'.' | b'_', b'1', b'2') | (b'/', b'1', b'3')
    );
    (numbered && stem == other_stem).then_some([b"", b""])
}

/// A file, one read at a time.
struct MateFile {
    file: ReadFile,
    lookahead: Batch,
    /// The current read's index in `lookahead`, and its number in the file.
    index: usize,
    number: u64,
}

impl MateFile {
    fn new(file: ReadFile) -> Self {
        Self {
            file,
            lookahead: Batch::with_size(LOOKAHEAD),
            index: 0,
            number: 0,
        }
    }

    fn advance(&mut self) -> Result<bool> {
        self.index += 1;
        if self.index >= self.lookahead.len() {
            self.index = 0;
            self.lookahead.clear();
            self.file.fill(&mut self.lookahead)?;
        }
        let found = !self.lookahead.is_empty();
        self.number += u64::from(found);
        Ok(found)
    }

    fn name(&self) -> &[u8] {
        self.lookahead.name(self.index)
    }

    fn sequence(&self) -> &[u8] {
        self.lookahead.sequence(self.index)
    }

    /// An error in the last read, which is called `name`.
    fn error(&self, name: &[u8], cause: impl Display) -> Error {
        let (number, name) = (self.number, String::from_utf8_lossy(name));
        let cause = format_args!("read {number} ({name}): {cause}");
        Error::input(self.file.name(), cause)
    }

    fn lacks_mate(&self, name: &[u8], ended: &Self) -> Error {
        let file = ended.file.name();
        self.error(name, format_args!("has no mate: {file} has ended"))
    }
}
