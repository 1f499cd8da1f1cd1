//! Filling in the bases that an alignment gives as `=`, as `samtools calmd -e` writes them.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Mutex;

use noodles::sam::alignment::record::cigar::Op;
use rustc_hash::FxHashMap;

use super::letters;
use super::limits::MAX_HEADER_LINE;
use crate::fault::{Fault, Parsed, Quoted, refuse};
use crate::io::{self, Lines, Scratch};
use crate::threads::lock;

/// Where and how a read is aligned.
pub struct AlignedAt {
    pub contig: Vec<u8>,
    /// From 0.
    pub start: u64,
    pub cigar: Vec<Op>,
}

/// The reference of a run. It is read when a record first needs it, and only once, since it may
/// come through a pipe.
pub struct SharedReference {
    pub path: PathBuf,
    temp_dir: Option<PathBuf>,
    bases: Mutex<Option<ReferenceBases>>,
}

impl SharedReference {
    pub fn new(path: PathBuf, temp_dir: Option<PathBuf>) -> Self {
        let bases = Mutex::new(None);
        Self {
            path,
            temp_dir,
            bases,
        }
    }

    /// Replaces each `=` of `sequence`, which is on the strand of the reference.
    pub fn fill_in(&self, sequence: &mut [u8], aligned: &AlignedAt) -> Parsed {
        match &mut *lock(&self.bases) {
            Some(bases) => bases.fill_in(sequence, aligned),
            unread => unread.insert(self.load()?).fill_in(sequence, aligned),
        }
    }

    fn load(&self) -> Parsed<ReferenceBases> {
        let scratch = Scratch::new(self.temp_dir.as_deref())?;
        let mut lines = Lines::new(io::open(&self.path)?);
        let bases = ReferenceBases::copy(&mut lines, &scratch);
        bases.map_err(|fault| fault.in_file(lines.name()).into())
    }
}

/// The bases of a FASTA file in any form, copied to a temporary file so that they take no memory.
struct ReferenceBases {
    bases: File,
    contigs: FxHashMap<Vec<u8>, Range<u64>>,
    stretch: Vec<u8>,
}

impl ReferenceBases {
    fn copy(lines: &mut Lines, scratch: &Scratch) -> Parsed<Self> {
        let no_room = |error| Fault::from(scratch.error(error));
        let mut bases = BufWriter::new(scratch.file()?);
        let (mut contigs, mut name, mut span) = (FxHashMap::default(), None, 0..0);
        loop {
            let first = lines.peek(1)?.first().copied();
            if matches!(first, None | Some(b'>')) {
                contigs.extend(name.take().map(|name| (name, span.clone())));
                span.start = span.end;
                if !lines.advance(MAX_HEADER_LINE)? {
                    break;
                }
                name = Some(letters::name_in(&lines.line()[1..])?.to_vec());
                continue;
            }
            lines.pieces(|piece| {
                for word in piece
                    .split(u8::is_ascii_whitespace)
                    .filter(|_| first != Some(b';'))
                {
                    letters::check_sequence(word)?;
                    span.end += word.len() as u64;
                    bases.write_all(word).map_err(no_room)?;
                }
                Ok(())
            })?;
        }
        Ok(Self {
            bases: bases.into_inner().map_err(|e| no_room(e.into_error()))?,
            contigs,
            stretch: Vec::new(),
        })
    }

    fn fill_in(&mut self, mut sequence: &mut [u8], aligned: &AlignedAt) -> Parsed {
        let name = Quoted(&aligned.contig);
        let Some(contig) = self.contigs.get(&aligned.contig) else {
            refuse!("the sequence has `=`, and `reference` lacks {name}, to which it is aligned");
        };
        let mut at = contig.start.saturating_add(aligned.start);
        for operation in &aligned.cigar {
            let (kind, length) = (operation.kind(), operation.len());
            let end = at.saturating_add(length as u64);
            if kind.consumes_read() {
                let Some(part) = sequence.split_off_mut(..length) else {
                    refuse!("the CIGAR is longer than the sequence");
                };
                if kind.consumes_reference() && part.contains(&b'=') {
                    if end > contig.end {
                        refuse!("the alignment goes past the end of {name} in `reference`");
                    }
                    self.stretch.resize(length, 0);
                    self.bases.read_exact_at(&mut self.stretch, at)?;
                    let pairs = part.iter_mut().zip(&self.stretch);
                    for (letter, base) in pairs.filter(|(letter, _)| **letter == b'=') {
                        *letter = base.to_ascii_uppercase();
                    }
                }
            }
            if kind.consumes_reference() {
                at = end;
            }
        }
        Ok(())
    }
}
