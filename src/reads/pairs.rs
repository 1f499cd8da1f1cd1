//! Bringing mates together, from two files or one.
//!
//! A turn only counts off as many reads from each file. Their names are compared, and they are
//! copied side by side, after it.

use std::fmt::Display;
use std::sync::Arc;

use super::Batch;
use super::ahead::ReadAhead;
use super::file::ReadFile;
use super::mates::{LoneMates, suffixes};
use crate::{Error, Result};

/// The pairs of one interleaved file, or of two files.
pub struct Pairs {
    first: MateFile,
    second: Option<MateFile>,
    /// Only interleaved alignments may have any: a filter or a region often takes one mate away.
    lone: Option<LoneMates>,
}

/// Reads that have been counted off: `count` pairs, or one read without a `second`.
pub struct PairRun {
    first: ReadAt,
    second: Option<ReadAt>,
    count: usize,
}

impl Pairs {
    pub fn new(first: ReadFile, second: Option<ReadFile>) -> Self {
        Self {
            lone: (second.is_none() && first.has_alignments).then(LoneMates::default),
            first: MateFile::new(first),
            second: second.map(MateFile::new),
        }
    }

    /// Adds runs with at least `size` bytes of text, or all that are left.
    pub fn cut(&mut self, size: usize, runs: &mut Vec<PairRun>, ahead: &ReadAhead) -> Result<()> {
        let mut text = 0;
        while text <= size {
            let run = match &mut self.second {
                Some(second) => from_two(&mut self.first, second, ahead)?,
                None => interleaved(&mut self.first, &mut self.lone, ahead)?,
            };
            let Some(run) = run else { break };
            let mates = run.second.iter().chain([&run.first]);
            text += run.count * mates.map(ReadAt::mean_text).sum::<usize>();
            runs.push(run);
        }
        Ok(())
    }
}

fn from_two(
    first: &mut MateFile,
    second: &mut MateFile,
    ahead: &ReadAhead,
) -> Result<Option<PairRun>> {
    match (first.ready(ahead)?, second.ready(ahead)?) {
        (0, 0) => Ok(None),
        (_, 0) => Err(first.next.lacks_mate(&second.next)),
        (0, _) => Err(second.next.lacks_mate(&first.next)),
        (left, right) => {
            let count = left.min(right);
            let (first, second) = (first.take(count), Some(second.take(count)));
            Ok(Some(PairRun {
                first,
                second,
                count,
            }))
        }
    }
}

fn interleaved(
    file: &mut MateFile,
    lone: &mut Option<LoneMates>,
    ahead: &ReadAhead,
) -> Result<Option<PairRun>> {
    let ready = file.ready(ahead)?;
    if ready == 0 {
        return Ok(None);
    }
    let first = file.take(1);
    // The last read of a batch has its mate in the next.
    let mut count = (ready / 2).max(1).min(file.ready(ahead)?);
    if lone.is_some() {
        let are_mates = |pair| suffixes(first.name(2 * pair), file.next.name(2 * pair)).is_some();
        count = (0..count).take_while(|&pair| are_mates(pair)).count();
    }
    if count == 0 {
        match lone.as_mut().map(|lone| lone.meets_mate(first.name(0))) {
            None => return Err(first.lacks_mate(&first)),
            Some(true) => {
                let cause = "mates are out of step: its mate came earlier \
                             (`samtools collate -Ou FILE` brings them together)";
                return Err(first.error(0, cause));
            }
            Some(false) => {}
        }
    }
    let second = (count > 0).then(|| file.take(2 * count - 1));
    let count = count.max(1);
    Ok(Some(PairRun {
        first,
        second,
        count,
    }))
}

impl PairRun {
    /// Adds the reads to `batch`, unless their names show that they are out of step.
    pub fn join(self, batch: &mut Batch, ahead: &ReadAhead) -> Result<()> {
        let first = self.first;
        let Some(second) = self.second else {
            batch.lone_mates += 1;
            first.copy(0, b"", batch)?;
            first.release(ahead);
            return Ok(());
        };
        let one_file = Arc::ptr_eq(&first.file, &second.file);
        for read in (0..self.count).map(|pair| pair << usize::from(one_file)) {
            let Some(suffixes) = suffixes(first.name(read), second.name(read)) else {
                let name = String::from_utf8_lossy(first.name(read));
                let other = match one_file {
                    true => format!("it follows {name}"),
                    false => format!("{} has {name} here", first.file),
                };
                return Err(second.error(read, format_args!("mates are out of step: {other}")));
            };
            first.copy(read, suffixes[0], batch)?;
            second.copy(read, suffixes[1], batch)?;
        }
        first.release(ahead);
        second.release(ahead);
        Ok(())
    }
}

/// A read in a file. Methods that take a number `read` act on the one that is so many further on.
#[derive(Clone)]
struct ReadAt {
    file: Arc<str>,
    batch: Arc<Batch>,
    /// Its rank in the batch, and the number of reads before the batch.
    index: usize,
    before: u64,
}

impl ReadAt {
    fn name(&self, read: usize) -> &[u8] {
        self.batch.name(self.index + read)
    }

    /// The bytes that a read of the batch takes, on average.
    fn mean_text(&self) -> usize {
        self.batch.text().len() / self.batch.len()
    }

    fn copy(&self, read: usize, suffix: &[u8], batch: &mut Batch) -> Result<()> {
        let copied = batch.push_copy(&self.batch, self.index + read, suffix);
        copied.map_err(|fault| self.error(read, fault))
    }

    /// Hands the batch back, if nothing else refers to it.
    fn release(self, ahead: &ReadAhead) {
        if let Some(batch) = Arc::into_inner(self.batch) {
            ahead.recycle(batch);
        }
    }

    fn error(&self, read: usize, cause: impl Display) -> Error {
        let number = self.before + (self.index + read + 1) as u64;
        let name = String::from_utf8_lossy(self.name(read));
        Error::input(&self.file, format_args!("read {number} ({name}): {cause}"))
    }

    fn lacks_mate(&self, ended: &Self) -> Error {
        self.error(0, format_args!("has no mate: {} has ended", ended.file))
    }
}

/// A file whose reads are counted off.
struct MateFile {
    file: ReadFile,
    next: ReadAt,
}

impl MateFile {
    fn new(file: ReadFile) -> Self {
        let next = ReadAt {
            file: file.name.as_str().into(),
            batch: Arc::default(),
            index: 0,
            before: 0,
        };
        Self { file, next }
    }

    /// How many reads can be taken at once. There are none only at the end of the file.
    fn ready(&mut self, ahead: &ReadAhead) -> Result<usize> {
        if self.next.index == self.next.batch.len() {
            let mut batch = ahead.spare_batch(self.file.batch_size);
            self.file.fill(&mut batch)?;
            let next = ReadAt {
                file: self.next.file.clone(),
                batch: Arc::new(batch),
                index: 0,
                before: self.next.before + self.next.index as u64,
            };
            std::mem::replace(&mut self.next, next).release(ahead);
        }
        Ok(self.next.batch.len() - self.next.index)
    }

    /// Moves past `count` reads, and returns the first.
    fn take(&mut self, count: usize) -> ReadAt {
        let first = self.next.clone();
        self.next.index += count;
        first
    }
}
