//! Filling in the bases that an alignment gives as `=`, as `samtools calmd -e` writes them.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use noodles::sam::alignment::record::cigar::Op;
use rustc_hash::FxHashMap;

use super::letters;
use super::limits::MAX_HEADER_LINE;
use crate::fault::{Fault, Parsed, Quoted, refuse};
use crate::io::{self, Lines};

/// Where and how a read is aligned.
pub struct AlignedAt {
    pub contig: Vec<u8>,
    /// From 0.
    pub start: u64,
    pub cigar: Vec<Op>,
}

/// The bases of a FASTA file in any form, copied to a temporary file so that they take no memory.
pub struct ReferenceBases {
    bases: File,
    contigs: FxHashMap<Vec<u8>, Range<u64>>,
    stretch: Vec<u8>,
}

impl ReferenceBases {
    pub fn load(path: &Path) -> Parsed<Self> {
        let mut lines = Lines::new(io::open(path)?);
        Self::copy(&mut lines).map_err(|fault| fault.in_file(lines.name()).into())
    }

    fn copy(lines: &mut Lines) -> Parsed<Self> {
        let no_room = |error| Fault::invalid(format_args!("cannot copy it to $TMPDIR: {error}"));
        let mut bases = BufWriter::new(tempfile::tempfile().map_err(no_room)?);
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

    /// Replaces each `=` of `sequence`, which is on the strand of the reference.
    pub fn fill_in(&mut self, mut sequence: &mut [u8], aligned: &AlignedAt) -> Parsed {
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
