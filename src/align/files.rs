//! The scratch files that pass between us and GraphAligner.
//!
//! GraphAligner finds a read's seeds by its name, and its threads finish in any order. So within a
//! batch each name has the read's number in front, as in `17:name`.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::io::{ScratchFolder, decimal};
use crate::output::{escape_segment_name, push_after};
use crate::reads::{Batch, BatchReader};
use crate::store::StoredGraph;
use crate::{Error, Result};

pub const GRAPH: &str = "graph.gfa";
pub const READS: &str = "reads.fa";
pub const SEEDS: &str = "seeds.gaf";
pub const ALIGNMENTS: &str = "alignments.gaf";
/// GraphAligner's standard output and standard error.
pub const FIGURES: &str = "figures.log";
pub const MESSAGES: &str = "messages.log";

/// Each letter in upper case, or N if it is no IUPAC code: GraphAligner gives up on such a read.
const LETTERS: [u8; 256] = {
    let (mut table, codes, mut i) = ([b'N'; 256], b"ACGTURYKMSWBDHV", 0);
    while i < codes.len() {
        table[codes[i] as usize] = codes[i];
        table[codes[i].to_ascii_lowercase() as usize] = codes[i];
        i += 1;
    }
    table
};

/// A folder with the graph, and with one batch's reads, seeds and alignments.
pub struct BatchFiles {
    folder: ScratchFolder,
    /// Another, with a link to the first, if that has a comma in its path. GraphAligner would take
    /// such a path for a list of files.
    detour: Option<ScratchFolder>,
}

impl BatchFiles {
    const LINK: &str = "files";

    pub fn new(temp_dir: Option<&Path>) -> Result<Self> {
        let (folder, mut detour) = (ScratchFolder::new(temp_dir)?, None);
        if folder.path().as_os_str().as_encoded_bytes().contains(&b',') {
            let detour = detour.insert(ScratchFolder::new(Some(Path::new("/tmp")))?);
            let linked = std::os::unix::fs::symlink(folder.path(), detour.path().join(Self::LINK));
            linked.map_err(|error| detour.error(error))?;
        }
        Ok(Self { folder, detour })
    }

    pub fn path(&self, file: &str) -> PathBuf {
        match &self.detour {
            Some(detour) => detour.path().join(Self::LINK).join(file),
            None => self.folder.path().join(file),
        }
    }

    /// Blames the temporary directory for a failure.
    pub fn error(&self, source: io::Error) -> Error {
        self.folder.error(source)
    }

    pub fn create(&self, file: &str) -> Result<File> {
        File::create(self.path(file)).map_err(|error| self.error(error))
    }

    pub fn remove(&self, file: &str) -> Result<()> {
        match fs::remove_file(self.path(file)) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(self.error(error)),
            _ => Ok(()),
        }
    }

    pub fn text(&self, file: &str) -> Result<String> {
        let bytes = fs::read(self.path(file)).map_err(|error| self.error(error))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// The reads of a run, which are cut into batches without regard to the reader's own.
pub struct ReadQueue<'a> {
    reader: &'a mut BatchReader,
    waiting: Batch,
    /// How many of those have been written.
    taken: usize,
}

impl<'a> ReadQueue<'a> {
    pub fn new(reader: &'a mut BatchReader) -> Self {
        Self {
            reader,
            waiting: Batch::default(),
            taken: 0,
        }
    }

    /// Writes the next reads, up to the one that reaches `bases`. Returns their number.
    pub fn write_batch(&mut self, files: &BatchFiles, mut bases: u64) -> Result<u64> {
        let mut file = BufWriter::with_capacity(1 << 16, files.create(READS)?);
        let (mut reads, mut record) = (0, Vec::new());
        while bases > 0 {
            if self.taken == self.waiting.len() {
                self.taken = 0;
                if !self.reader.fill(&mut self.waiting)? {
                    break;
                }
            }
            let sequence = self.waiting.sequence(self.taken);
            record.clear();
            push_after(&mut record, b'>', reads);
            record.push(b':');
            record.extend(self.waiting.name(self.taken));
            record.push(b'\n');
            let letters = sequence.iter().map(|&it| LETTERS[usize::from(it)]);
            record.extend(letters.chain([b'\n']));
            file.write_all(&record)
                .map_err(|error| files.error(error))?;
            bases = bases.saturating_sub(sequence.len() as u64);
            (reads, self.taken) = (reads + 1, self.taken + 1);
        }
        file.flush().map_err(|error| files.error(error))?;
        Ok(reads)
    }
}

/// Whole lines of `gaf`, with the names of the exported `graph`: the step `>*a` becomes `>%2Aa`.
pub fn with_exported_names<'a>(gaf: &'a [u8], graph: &StoredGraph) -> Cow<'a, [u8]> {
    const WALK_COLUMN: usize = 5;
    if graph.names.bytes.is_empty() {
        return gaf.into();
    }
    let mut text = Vec::with_capacity(gaf.len());
    for line in gaf.split_inclusive(|&byte| byte == b'\n') {
        for (number, column) in line.split_inclusive(|&byte| byte == b'\t').enumerate() {
            if number != WALK_COLUMN {
                text.extend_from_slice(column);
                continue;
            }
            // Each name ends with the next step's sign, or with the tab.
            for part in column.split_inclusive(|byte| b"<>".contains(byte)) {
                let (start, (name, end)) = (text.len(), part.split_at(part.len() - 1));
                text.extend_from_slice(name);
                escape_segment_name(&mut text, start, |name| graph.segment(name).is_some());
                text.extend_from_slice(end);
            }
        }
    }
    text.into()
}

/// A batch's alignments, in the order of the reads.
pub struct SortedAlignments {
    file: File,
    /// For each whole line, its read's number, and where the rest of it is.
    lines: Vec<(u64, Range<u64>)>,
}

impl SortedAlignments {
    pub fn read(files: &BatchFiles) -> io::Result<Self> {
        let mut reader = BufReader::new(File::open(files.path(ALIGNMENTS))?);
        let (mut lines, mut line, mut start) = (Vec::new(), Vec::new(), 0);
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            let digits = line.split(|&byte| byte == b':').next().unwrap_or_default();
            let stray = || io::Error::other("GraphAligner wrote a line for none of the reads");
            let read = decimal(digits).ok_or_else(stray)?;
            let end = start + line.len() as u64;
            lines.push((read, start + digits.len() as u64 + 1..end));
            start = end;
            line.clear();
        }
        lines.sort_by_key(|&(read, _)| read);
        let file = reader.into_inner();
        Ok(Self { file, lines })
    }

    pub fn count(&self) -> u64 {
        self.lines.len() as u64
    }

    /// The number of reads that have any.
    pub fn reads(&self) -> u64 {
        self.lines.chunk_by(|a, b| a.0 == b.0).count() as u64
    }

    /// Writes them under the reads' own names.
    pub fn write(
        &self,
        files: &BatchFiles,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut line = Vec::new();
        for (_, span) in &self.lines {
            line.resize((span.end - span.start) as usize, 0);
            let read = self.file.read_exact_at(&mut line, span.start);
            read.map_err(|error| files.error(error))?;
            write(&line)?;
        }
        Ok(())
    }
}
