//! Seeds as text. `docs/outputs.md` describes the formats.

mod fields;
mod files;
mod gaf;
mod gfa;
mod jsonl;
mod paf;
mod report;
mod summary;
mod totals;
mod tsv;

pub use fields::{push_column, push_positions};
pub use files::Outputs;
pub use gfa::write_gfa;
pub use report::Report;
pub use summary::{Inputs, Summary, Tally};
pub use totals::Totals;

use crate::cpu::{self, Cpu};
use crate::reads::Batch;
use crate::seed::{Seeds, Tracer};
use crate::store::names::StoredNames;
use crate::store::reference::Reference;

/// A format for seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A line for each position, with a walk that spells the seed
    Gaf,
    /// A line for each seed, with its count and positions
    Tsv,
    /// A JSON object for each read, with reference coordinates
    Jsonl,
    /// A line for each place where the reference spells a seed
    Paf,
}

impl Format {
    /// Whether the format gives reference coordinates.
    pub fn uses_reference(self) -> bool {
        matches!(self, Self::Jsonl | Self::Paf)
    }
}

/// Writes the seeds of one batch after another. Each thread has its own.
pub struct Writer<'a> {
    format: Format,
    names: StoredNames<'a>,
    reseed: bool,
    jsonl: jsonl::Jsonl<'a>,
    paf: paf::Paf<'a>,
}

impl<'a> Writer<'a> {
    /// With `reseed`, the output says which seeds are reseeds.
    pub fn new(
        format: Format,
        names: StoredNames<'a>,
        reference: &'a Reference,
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
            Format::Tsv => tsv::header(self.reseed),
            Format::Gaf | Format::Jsonl | Format::Paf => b"",
        }
    }

    /// Appends the next `seeds` of `batch` to `out`.
    pub fn write(&mut self, batch: &Batch, seeds: &Seeds, tracer: &mut Tracer, out: &mut Vec<u8>) {
        cpu::run!(Cpu::best(), || match self.format {
            Format::Gaf => gaf::write(&self.names, batch, seeds, tracer, out),
            Format::Tsv => tsv::write(&self.names, self.reseed, batch, seeds, out),
            Format::Jsonl => self.jsonl.write(batch, seeds, out),
            Format::Paf => self.paf.write(batch, seeds, out),
        },);
    }

    /// Appends what follows the last seed of `batch`.
    pub fn end_batch(&mut self, batch: &Batch, out: &mut Vec<u8>) {
        if self.format == Format::Jsonl {
            self.jsonl.end_batch(batch, out);
        }
    }

    /// The positions so far that the format had to leave out, if it is one that does.
    pub fn left_out(&self) -> Option<u64> {
        (self.format == Format::Paf).then_some(self.paf.left_out)
    }
}
