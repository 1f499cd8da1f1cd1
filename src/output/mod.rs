//! Seeds as text. `docs/outputs.md` describes the formats.

mod fields;
mod gaf;
mod totals;
mod tsv;

pub use fields::{push_column, push_positions};
pub use totals::Totals;

use crate::index::names::Names;
use crate::reads::Batch;
use crate::seed::{Seeds, Tracer};

/// A format for seeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A line for each position, with a walk that spells the seed
    Gaf,
    /// A line for each seed, with its count and positions
    Tsv,
}

/// Writes the seeds of one batch after another. Each thread has its own.
pub struct Writer<'a> {
    format: Format,
    names: Names<'a>,
    reseed: bool,
    gaf: gaf::Gaf,
}

impl<'a> Writer<'a> {
    /// With `reseed`, the output says which seeds are reseeds.
    pub fn new(format: Format, names: Names<'a>, reseed: bool) -> Self {
        Self {
            format,
            names,
            reseed,
            gaf: gaf::Gaf::default(),
        }
    }

    /// What comes before the first seed.
    pub fn header(&self) -> &'static [u8] {
        match self.format {
            Format::Tsv => tsv::header(self.reseed),
            Format::Gaf => b"",
        }
    }

    /// Appends the next `seeds` of `batch` to `out`.
    pub fn write(&mut self, batch: &Batch, seeds: &Seeds, tracer: &mut Tracer, out: &mut Vec<u8>) {
        crate::cpu::Cpu::best().run(
            #[inline(always)]
            || match self.format {
                Format::Gaf => self.gaf.write(&self.names, batch, seeds, tracer, out),
                Format::Tsv => tsv::write(&self.names, self.reseed, batch, seeds, out),
            },
        );
    }
}
