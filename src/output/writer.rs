//! The choice of a format for seeds, and writing in it.

use super::support::SupportFields;
use super::{gaf, jsonl, paf, tsv};
use crate::cpu::{self, Cpu};
use crate::index::Index;
use crate::reads::Batch;
use crate::seed::{CarrierLists, SeedOptions, Seeds};
use crate::store::names::StoredNames;
use crate::store::reference::Reference;

/// A format for seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum SeedFormat {
    /// A line for each position, with a walk that spells the seed
    Gaf,
    /// A line for each seed, with its count and positions
    Tsv,
    /// A JSON object for each read, with reference coordinates
    Jsonl,
    /// A line for each place where the reference spells a seed
    Paf,
}

impl SeedFormat {
    /// Whether the format gives reference coordinates.
    pub fn uses_reference(self) -> bool {
        matches!(self, Self::Jsonl | Self::Paf)
    }

    /// The lists of carriers that the format has room for.
    pub fn carrier_lists(self) -> CarrierLists {
        CarrierLists {
            of_seeds: matches!(self, Self::Tsv | Self::Jsonl),
            of_positions: self != Self::Tsv,
        }
    }
}

/// Writes the seeds of one batch after another. Each thread has its own.
pub struct SeedWriter<'a> {
    format: SeedFormat,
    names: StoredNames<'a>,
    reseed: bool,
    support: SupportFields,
    jsonl: jsonl::Jsonl<'a>,
    paf: paf::Paf<'a>,
}

impl<'a> SeedWriter<'a> {
    /// The output has the fields for what `options` ask for.
    pub fn new(
        format: SeedFormat,
        index: &'a Index,
        reference: &'a Reference<'a>,
        options: &SeedOptions,
    ) -> Self {
        let (names, reseed) = (index.view().graph.names, options.reseed);
        Self {
            format,
            names,
            reseed,
            support: match format {
                SeedFormat::Jsonl => SupportFields::for_json(index, options),
                SeedFormat::Tsv => SupportFields::for_text(index, options),
                SeedFormat::Gaf | SeedFormat::Paf => SupportFields::for_tags(index, options),
            },
            jsonl: jsonl::Jsonl::new(names, reference, reseed),
            paf: paf::Paf::new(reference),
        }
    }

    /// What comes before the first seed.
    pub fn header(&self) -> String {
        match self.format {
            SeedFormat::Tsv => tsv::header(self.reseed, &self.support),
            SeedFormat::Gaf | SeedFormat::Jsonl | SeedFormat::Paf => String::new(),
        }
    }

    /// Appends the next `seeds` of `batch` to `out`. For GAF they must have their walks.
    pub fn write(&mut self, batch: &Batch, seeds: &Seeds, out: &mut Vec<u8>) {
        let (names, support) = (&self.names, &self.support);
        cpu::run!(Cpu::best(), || match self.format {
            SeedFormat::Gaf => gaf::write(names, support, batch, seeds, out),
            SeedFormat::Tsv => tsv::write(names, self.reseed, support, batch, seeds, out),
            SeedFormat::Jsonl => self.jsonl.write(support, batch, seeds, out),
            SeedFormat::Paf => self.paf.write(support, batch, seeds, out),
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
