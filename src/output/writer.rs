//! The choice of a format for seeds, and writing in it.

use super::{gaf, jsonl, paf, tsv};
use crate::cpu::{self, Cpu};
use crate::reads::Batch;
use crate::seed::{Seeds, Tracer};
use crate::store::names::StoredNames;
use crate::store::reference::Reference;

/// A format for seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeedFormat {
    Gaf,
    Tsv,
    Jsonl,
    Paf,
}

impl SeedFormat {
    /// Whether the format gives reference coordinates.
    pub fn uses_reference(self) -> bool {
        matches!(self, Self::Jsonl | Self::Paf)
    }
}

/// Writes the seeds of one batch after another. Each thread has its own.
pub struct SeedWriter<'a> {
    format: SeedFormat,
    names: StoredNames<'a>,
    reseed: bool,
    jsonl: jsonl::Jsonl<'a>,
    paf: paf::Paf<'a>,
}

impl<'a> SeedWriter<'a> {
    /// With `reseed`, the output says which seeds are reseeds.
    pub fn new(
        format: SeedFormat,
        names: StoredNames<'a>,
        reference: &'a Reference<'a>,
        reseed: bool,
    ) -> Self {
        Self {
            format,
            names,
            reseed,
            jsonl: jsonl::Jsonl::new(names, reference, reseed),
            paf: paf::Paf::new(reference),
        }
    }

    /// What comes before the first seed.
    pub fn header(&self) -> &'static [u8] {
        match self.format {
            SeedFormat::Tsv => tsv::header(self.reseed),
            SeedFormat::Gaf | SeedFormat::Jsonl | SeedFormat::Paf => b"",
        }
    }

    /// Appends the next `seeds` of `batch` to `out`.
    pub fn write(&mut self, batch: &Batch, seeds: &Seeds, tracer: &mut Tracer, out: &mut Vec<u8>) {
        cpu::run!(Cpu::best(), || match self.format {
            SeedFormat::Gaf => gaf::write(&self.names, batch, seeds, tracer, out),
            SeedFormat::Tsv => tsv::write(&self.names, self.reseed, batch, seeds, out),
            SeedFormat::Jsonl => self.jsonl.write(batch, seeds, out),
            SeedFormat::Paf => self.paf.write(batch, seeds, out),
        });
    }

    /// Appends what follows the last seed of `batch`.
    pub fn end_batch(&mut self, batch: &Batch, out: &mut Vec<u8>) {
        if self.format == SeedFormat::Jsonl {
            self.jsonl.end_batch(batch, out);
        }
    }

    /// The positions so far that the format had to leave out, if it is one that does.
    pub fn left_out(&self) -> Option<u64> {
        (self.format == SeedFormat::Paf).then_some(self.paf.left_out)
    }
}
