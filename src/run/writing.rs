//! Seeding batches of reads into an output.

use super::pipeline::{self, Sink};
use crate::index::Index;
use crate::io::Compression;
use crate::output::{SeedFormat, SeedWriter, Tally, Totals};
use crate::progress::Progress;
use crate::reads::{Batch, BatchReader};
use crate::seed::{SeedOptions, Seeder};
use crate::store::reference::Reference;
use crate::{Error, Result, threads};

/// A batch's output is handed on once it has this many bytes, so that repeats cost no memory.
const FLUSH_AT: usize = 4 << 20;

pub struct Writing<'a> {
    pub index: &'a Index,
    /// Empty if there is none, or if nothing asks for coordinates.
    pub reference: &'a Reference<'a>,
    pub options: &'a SeedOptions,
    pub format: SeedFormat,
    pub compression: Option<Compression>,
    pub threads: usize,
    pub progress: Progress<'a>,
}

/// One thread's state.
struct ThreadState<'a> {
    seeder: Seeder<'a>,
    writer: SeedWriter<'a>,
    totals: Totals,
    tally: Option<Tally<'a>>,
    uncompressed: Vec<u8>,
}

impl<'a> Writing<'a> {
    /// Seeds all reads of `reader`, and passes the output to `write` piece by piece. The seeds are
    /// added to `tally`, which must be empty.
    pub fn run(
        &self,
        reader: &mut BatchReader,
        mut write: impl FnMut(&[u8]) -> Result<()> + Send,
        mut tally: Option<&mut Tally<'a>>,
    ) -> Result<Totals> {
        let writer = || SeedWriter::new(self.format, self.index, self.reference, self.options);
        let mut header = writer().header().into_bytes();
        self.compress(&mut header, &mut Vec::new())?;
        write(&header)?;

        let counter = self.progress.step("reads");
        let mut lists = self.format.carrier_lists();
        lists.of_seeds |= tally.is_some();
        let options = SeedOptions {
            walks: self.format == SeedFormat::Gaf,
            ..self.options.clone()
        };
        let start = || ThreadState {
            seeder: Seeder::checked(self.index.view(), &options, lists),
            writer: writer(),
            totals: Totals::default(),
            tally: tally.as_deref().cloned(),
            uncompressed: Vec::new(),
        };
        let work =
            |worker: &mut ThreadState, batch: &mut Batch, out: &mut Vec<u8>, sink: &Sink<_>| {
                worker
                    .seeder
                    .search((0..batch.len()).map(|read| batch.sequence(read)));
                while let Some(seeds) = worker.seeder.next_group() {
                    worker.totals.add_seeds(seeds);
                    if let Some(tally) = &mut worker.tally {
                        tally.add_seeds(batch, seeds);
                    }
                    worker.writer.write(batch, seeds, out);
                    if out.len() >= FLUSH_AT {
                        self.compress(out, &mut worker.uncompressed)?;
                        sink.flush(out)?;
                    }
                }
                worker.totals.end_batch(batch, worker.seeder.dropped());
                worker.writer.end_batch(batch, out);
                if let Some(tally) = &mut worker.tally {
                    tally.end_batch(batch);
                }
                counter.inc(batch.len() as u64);
                self.compress(out, &mut worker.uncompressed)
            };
        let threads = threads::resolve(self.threads);
        reader.share_among(threads);
        let drain = |out: &mut Vec<u8>| write(out).map(|()| out.clear());
        let workers = pipeline::run(threads, |batch| reader.next(batch), start, work, drain)?;
        write(self.compression.map_or(&[], Compression::trailer))?;
        drop(counter);
        reader.report_warnings(self.progress.warn);

        let mut totals = Totals::default();
        for mut worker in workers {
            worker.totals.left_out = worker.writer.left_out();
            totals.merge(&worker.totals);
            if let (Some(tally), Some(part)) = (&mut tally, &worker.tally) {
                tally.merge(part);
            }
        }
        Ok(totals)
    }

    /// Compresses `bytes` in place, if the output is compressed.
    fn compress(&self, bytes: &mut Vec<u8>, spare: &mut Vec<u8>) -> Result<()> {
        let Some(compression) = self.compression else {
            return Ok(());
        };
        std::mem::swap(bytes, spare);
        bytes.clear();
        compression
            .compress(spare, bytes)
            .map_err(|error| Error::io("compressing the output", error))
    }
}
