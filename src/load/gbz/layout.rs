//! Checks the sizes in a GBZ file before the `gbz` crate sees them.
//!
//! That crate allocates whatever a length in the file asks for, and a refused allocation aborts the
//! process. So the file is first copied along its layout, which proves that every length is backed
//! by data. The copy leaves out the locate samples, which we do not use, and the rank and select
//! tables, which the crate would read without bounds checks and can build again.

use std::fmt::Display;
use std::io::{self, Read};
use std::ops::Range;

use ::gbz::bwt::BWT;
use simple_sds::serialize::Serialize;

use crate::graph::GraphSize;
use crate::graph::limits::MAX_BASES;
use crate::io::fault::{Fault, refuse};
use crate::io::grow::Grow;
use crate::io::memory;

/// The newest version whose layout is known.
const MAX_VERSION: u64 = 3;
/// The versions of the parts from which their data is compressed.
const ZSTD_GBWT_VERSION: u64 = 6;
const ZSTD_SEQUENCES_VERSION: u64 = 4;

const WORD: u64 = 8;

pub fn damaged(cause: impl Display) -> Fault {
    Fault::invalid(format_args!("the GBZ file is damaged: {cause}"))
}

/// The checked copy, and about how much memory the crate takes to load it. `size` is taken from the
/// headers, even if the copy does not fit.
pub fn checked_copy(reader: impl Read, size: &mut GraphSize) -> Result<(Vec<u8>, u64), Fault> {
    let mut copier = Copier {
        reader,
        copy: Vec::new(),
        expanded: 0,
        size,
        dropped: 0,
        shortage: None,
    };
    let version = copier.header::<0>()?.0;
    if version > MAX_VERSION {
        refuse!(
            "this GBZ file has version {version}, and only 1 to {MAX_VERSION} are supported; \
             convert it with `vg convert -f graph.gbz > graph.gfa`"
        );
    }
    copier.strings()?;
    copier.gbwt()?;
    copier.sequences()?;
    // Reading to the end has a decompressor check its checksum.
    io::copy(&mut copier.reader.take(1 << 20), &mut io::sink())?;
    let needed = copier.copy.len() as u64 + copier.expanded;
    copier.size.other_bytes += needed + copier.dropped;
    copier.shortage.map_or(Ok((copier.copy, needed)), Err)
}

struct Copier<'a, R> {
    reader: R,
    copy: Vec<u8>,
    /// The bytes that loading takes beyond the size of the copy.
    expanded: u64,
    size: &'a mut GraphSize,
    /// Once memory has run out, the rest is only measured, and this many bytes are not in the copy.
    dropped: u64,
    shortage: Option<Fault>,
}

impl<R: Read> Copier<'_, R> {
    fn gbwt(&mut self) -> Result<(), Fault> {
        let (version, [sequences, visits, offset, alphabet]) = self.header::<4>()?;
        // Each node and each step is there in both directions. A bubble has 3 nodes and 4 links.
        self.size.segments = (alphabet.saturating_sub(offset) / 2).min(MAX_BASES);
        self.size.links = self.size.segments * 3 / 2;
        self.size.other_bytes = (visits / 2).min(MAX_BASES);
        self.strings()?;
        let start = self.copy.len();
        let data_len = self.sparse_vector()?;
        if version >= ZSTD_GBWT_VERSION {
            self.compressed(data_len)?;
        } else {
            self.vector(1)?;
        }
        self.check_path_starts(start, version, sequences)?;
        self.omit()?;
        if self.word()? > 0 {
            self.header::<3>()?;
            self.vector(2 * WORD)?;
            for _samples_then_contigs in 0..2 {
                self.strings()?;
                self.int_vector()?;
            }
        }
        Ok(())
    }

    /// The crate expands the runs of the first record, which has an entry for each path's start.
    fn check_path_starts(
        &mut self,
        start: usize,
        version: u64,
        sequences: u64,
    ) -> Result<(), Fault> {
        if !self.fits(self.copy.len().saturating_sub(start) as u64 + self.expanded)? {
            return Ok(());
        }
        let mut bytes = &self.copy[start..];
        let bwt = if version >= ZSTD_GBWT_VERSION {
            BWT::decompress(&mut bytes)
        } else {
            BWT::load(&mut bytes)
        };
        let starts = bwt
            .map_err(damaged)?
            .record(0)
            .map_or(0, |record| record.len());
        if starts as u64 != sequences || sequences > u32::MAX.into() {
            return Err(damaged("the number of paths is wrong"));
        }
        self.expanded += 4 * WORD * sequences;
        Ok(())
    }

    fn sequences(&mut self) -> Result<(), Fault> {
        let bases = if self.header::<1>()?.0 >= ZSTD_SEQUENCES_VERSION {
            self.sparse_vector()?;
            let len = self.word()?;
            self.compressed(len).map(|()| len)?
        } else {
            self.strings()?
        };
        self.size.bases = bases.min(MAX_BASES);
        self.strings()?;
        self.sparse_vector().map(drop)
    }

    /// The version and the `N` fields of a header. The crate checks its tag and flags.
    fn header<const N: usize>(&mut self) -> Result<(u64, [u64; N]), Fault> {
        let (version, mut fields) = (self.word()? >> 32, [0; N]);
        for field in &mut fields {
            *field = self.word()?;
        }
        self.word()?;
        Ok((version, fields))
    }

    /// Returns their length together.
    fn strings(&mut self) -> Result<u64, Fault> {
        self.sparse_vector()?;
        self.vector(1)?;
        self.int_vector().inspect(|len| self.expanded += len)
    }

    /// Returns the length of the bitvector that it stands for.
    fn sparse_vector(&mut self) -> Result<u64, Fault> {
        let (len, _ones) = (self.word()?, self.word()?);
        self.raw_vector()?;
        for _rank_and_select_tables in 0..3 {
            self.omit()?;
        }
        self.expanded += WORD * self.int_vector()?;
        Ok(len)
    }

    /// Returns its length.
    fn int_vector(&mut self) -> Result<u64, Fault> {
        let (len, width, bits) = (self.word()?, self.word()?, self.raw_vector()?);
        if !(1..=64).contains(&width) || len.checked_mul(width) != Some(bits) {
            return Err(damaged("an integer vector has the wrong size"));
        }
        Ok(len)
    }

    /// Returns its length in bits.
    fn raw_vector(&mut self) -> Result<u64, Fault> {
        let (bits, words) = (self.word()?, self.vector(WORD)?);
        let used_in_last = (bits % 64) as u32;
        if bits.div_ceil(64) != words.len() as u64 / WORD
            || (used_in_last > 0 && self.last_word() >> used_in_last != 0)
        {
            return Err(damaged("a bitvector has the wrong size"));
        }
        Ok(bits)
    }

    /// Bytes that must decompress to `len` bytes.
    fn compressed(&mut self, len: u64) -> Result<(), Fault> {
        let frame = self.vector(1)?;
        self.expanded += len.min(MAX_BASES);
        if !self.fits(len)? {
            return Ok(());
        }
        let decoder = zstd::Decoder::with_buffer(&self.copy[frame]).map_err(damaged)?;
        if io::copy(&mut decoder.take(len + 1), &mut io::sink()).map_err(damaged)? != len {
            return Err(damaged("compressed data has the wrong size"));
        }
        Ok(())
    }

    /// Whether memory has not run out, and has room for `bytes` more.
    fn fits(&mut self, bytes: u64) -> Result<bool, Fault> {
        if self.shortage.is_none() {
            self.shortage = memory::shortage(memory::admit_and_try(bytes))?;
        }
        Ok(self.shortage.is_none())
    }

    /// Copies a count and that many items, and returns where the items are.
    fn vector(&mut self, item_len: u64) -> Result<Range<usize>, Fault> {
        let len = self.word()?.saturating_mul(item_len);
        let start = self.copy.len();
        self.bytes(len)?;
        self.bytes(len.wrapping_neg() % WORD)?;
        Ok(start..start + len as usize)
    }

    /// Passes over an optional structure, and marks it as absent in the copy.
    fn omit(&mut self) -> Result<(), Fault> {
        let len = self.word()?.saturating_mul(WORD);
        let size_at = self.copy.len() - WORD as usize;
        self.copy[size_at..].fill(0);
        if len > MAX_BASES || io::copy(&mut self.reader.by_ref().take(len), &mut io::sink())? < len
        {
            return Err(damaged("it is cut short"));
        }
        Ok(())
    }

    fn word(&mut self) -> Result<u64, Fault> {
        self.bytes(WORD).map(|()| self.last_word())
    }

    fn last_word(&self) -> u64 {
        self.copy
            .last_chunk()
            .map_or(0, |&word| u64::from_le_bytes(word))
    }

    /// Copies in pieces, so that a false length meets the end of the file before it takes memory.
    fn bytes(&mut self, mut len: u64) -> Result<(), Fault> {
        while len > 0 {
            let piece = len.min(1 << 20);
            if self.shortage.is_none() {
                self.shortage = memory::shortage(self.copy.make_room(piece as usize))?;
            }
            if self.shortage.is_some() {
                self.dropped += std::mem::take(&mut self.copy).len() as u64;
            }
            if self
                .reader
                .by_ref()
                .take(piece)
                .read_to_end(&mut self.copy)?
                < piece as usize
            {
                return Err(damaged("it is cut short"));
            }
            len -= piece;
        }
        Ok(())
    }
}
