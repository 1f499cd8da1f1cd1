//! The read files of a run, one after another.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::Batch;
use super::ahead::{Chunking, ReadAhead, SerialTimes};
use super::context::ReadContext;
use super::equals::SharedReference;
use super::file::{ReadFile, SAMPLE};
use super::pairs::{PairRun, Pairs};
use crate::io::{self, Chunker, Input, RawInput};
use crate::threads::lock;
use crate::{Error, Result};

/// The most chunks of a file that are made ahead.
const MAX_DEPTH: usize = 64;
/// The batch size for two pipes. They must be read in step: one program may be writing both.
const IN_STEP: usize = 8 << 10;

/// How reads make up pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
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
#[non_exhaustive]
pub struct ReadOptions {
    /// How reads make up pairs.
    pub pairing: Pairing,
    /// The FASTA file that alignments were made against. CRAM needs it, and so does `=` in SAM
    /// and BAM.
    pub reference: Option<PathBuf>,
    /// Where that file is copied to, if a sequence has `=`. The default is the system's choice.
    pub temp_dir: Option<PathBuf>,
}

/// The reads of several files in a row, for any number of threads.
///
/// Where a batch ends depends only on the files. Mates are never parted.
pub struct BatchReader {
    pairing: Pairing,
    context: Arc<ReadContext>,
    /// The [`Batch::size`]. Tests set it to 0 to get the general parser alone.
    pub batch_size: usize,
    depth: usize,
    max_batches: u64,
    ahead: Arc<ReadAhead>,
    /// `None` after the end or an error.
    files: Mutex<Option<FileList>>,
}

#[derive(Default)]
struct FileList {
    /// Each is opened in its turn: one program may be feeding several named pipes in a row.
    unopened: VecDeque<PathBuf>,
    input: Option<Input>,
    current: Option<OpenFiles>,
    batches: u64,
}

enum OpenFiles {
    Single(ReadFile),
    Pairs(Box<Pairs>),
}

impl BatchReader {
    /// Checks that every file can be read, without taking a byte from any.
    pub fn open(paths: &[PathBuf], options: &ReadOptions) -> Result<Self> {
        if options.pairing == Pairing::Paired && !paths.len().is_multiple_of(2) {
            let message = "`paired` takes read files two by two; for one file, use `interleaved`";
            return Err(Error::Options(message.into()));
        }
        let inputs = Vec::from_iter(paths.iter().chain(&options.reference));
        io::check_one_standard_input(&inputs)?;
        for path in inputs {
            io::check_readable(path)?;
        }
        let files = FileList {
            unopened: paths.iter().cloned().collect(),
            ..FileList::default()
        };
        Ok(Self::new(files, options.clone()))
    }

    /// Reads single reads from the bytes of a file, in any format and compression.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let bytes = std::io::Cursor::new(bytes.to_vec());
        Input::new("memory", bytes).map(Self::from_input)
    }

    pub(super) fn from_input(input: Input) -> Self {
        let files = FileList {
            input: Some(input),
            ..FileList::default()
        };
        Self::new(files, ReadOptions::default())
    }

    fn new(files: FileList, options: ReadOptions) -> Self {
        let reference = options.reference;
        let reference = reference.map(|path| SharedReference::new(path, options.temp_dir));
        Self {
            pairing: options.pairing,
            context: Arc::new(ReadContext::new(reference)),
            batch_size: Batch::default().size,
            depth: 1,
            max_batches: u64::MAX,
            ahead: Arc::default(),
            files: Mutex::new(Some(files)),
        }
    }

    /// Reads far enough ahead to keep so many `threads` busy.
    pub fn share_among(&mut self, threads: usize) {
        self.depth = (2 * threads).clamp(2, MAX_DEPTH + 1) - 1;
    }

    /// Takes the files to end after so many `batches`.
    pub fn stop_after(&mut self, batches: u64) {
        self.max_batches = batches;
    }

    /// Replaces the content of `batch` with the next reads, or returns false if there are none.
    pub fn fill(&mut self, batch: &mut Batch) -> Result<bool> {
        let next = self.next(batch);
        next.map_or(Ok(false), |(_, outcome)| outcome.map(|()| true))
    }

    /// As [`Self::fill`], for one of several threads. Batches are numbered from 0, and so is one
    /// that fails, so that the error can be reported in its place.
    pub fn next(&self, batch: &mut Batch) -> Option<(u64, Result<()>)> {
        batch.reset(self.batch_size);
        let mut runs = Vec::new();
        let (number, cut) = {
            let (_turn, mut slot) = (self.ahead.turn(), lock(&self.files));
            let mut files = slot.take().filter(|it| it.batches < self.max_batches)?;
            let (number, cut) = (files.batches, self.cut(&mut files, batch, &mut runs));
            files.batches += 1;
            match cut {
                Ok(true) => *slot = Some(files),
                Ok(false) => return None,
                Err(_) => {}
            }
            (number, cut.map(drop))
        };
        // A fault among these reads comes before the one that ended the cut.
        let join = |run: PairRun| run.join(batch, &self.ahead);
        Some((number, runs.into_iter().try_for_each(join).and(cut)))
    }

    /// Passes on the warnings about the files that have ended since the last call.
    pub fn report_warnings(&self, mut warn: impl FnMut(&str)) {
        for warning in self.context.take_warnings() {
            warn(&warning);
        }
    }

    pub fn serial_times(&self) -> SerialTimes {
        self.ahead.times()
    }

    /// Fills `batch` with single reads, or `runs` with pairs. Returns false if there are none.
    fn cut(
        &self,
        files: &mut FileList,
        batch: &mut Batch,
        runs: &mut Vec<PairRun>,
    ) -> Result<bool> {
        loop {
            match &mut files.current {
                Some(OpenFiles::Single(file)) => file.fill(batch)?,
                Some(OpenFiles::Pairs(pairs)) => pairs.cut(batch.size, runs, &self.ahead)?,
                None => {}
            }
            if !batch.is_empty() || !runs.is_empty() {
                return Ok(true);
            }
            files.current = self.open_next(files)?;
            if files.current.is_none() {
                return Ok(false);
            }
        }
    }

    fn open_next(&self, files: &mut FileList) -> Result<Option<OpenFiles>> {
        let mut chunking = Chunking {
            batch_size: self.batch_size,
            depth: self.depth,
            parse: self.batch_size > 0,
            side: 0,
        };
        if let Some(input) = files.input.take() {
            let (name, opened) = (input.name.clone(), Chunker::decoded(input, SAMPLE));
            let file = ReadFile::new(name, opened, chunking, &self.ahead, &self.context)?;
            return Ok(Some(OpenFiles::Single(file)));
        }
        let mut open = || files.unopened.pop_front().map(|path| RawInput::open(&path));
        let Some(first) = open().transpose()? else {
            return Ok(None);
        };
        // Both are opened before either is read, as a program that writes two named pipes does.
        let paired = self.pairing == Pairing::Paired;
        let second = paired.then(open).flatten().transpose()?;
        match &second {
            Some(second) if first.is_regular() || second.is_regular() => chunking.batch_size /= 2,
            Some(_) => (chunking.batch_size, chunking.depth) = (IN_STEP.min(self.batch_size), 0),
            None => {}
        }
        let read = |input: RawInput, side| {
            let name = input.name.clone();
            let opened = match chunking.depth {
                0 => Chunker::decoded(input.decode()?, SAMPLE),
                _ => Chunker::new(input, SAMPLE)?,
            };
            let chunking = Chunking { side, ..chunking };
            ReadFile::new(name, opened, chunking, &self.ahead, &self.context)
        };
        let first = read(first, 0)?;
        Ok(Some(match self.pairing {
            Pairing::Single => OpenFiles::Single(first),
            _ => {
                let second = second.map(|input| read(input, 1)).transpose()?;
                OpenFiles::Pairs(Box::new(Pairs::new(first, second)))
            }
        }))
    }
}
