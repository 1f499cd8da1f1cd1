//! The main job: read files in, seeds out.

use std::io::Write;

use crate::index::Index;
use crate::io::{Compression, Output};
use crate::output::{Format, Totals, Writer};
use crate::progress::Progress;
use crate::reads::{Batch, Reader};
use crate::seed::{SeedOptions, Seeder};
use crate::{Error, Result, pipeline, threads};

/// A batch's output is handed on once it has this many bytes, so that repeats cost no memory.
const FLUSH_AT: usize = 4 << 20;

pub struct Stream<'a> {
    pub index: &'a Index,
    pub options: &'a SeedOptions,
    pub format: Format,
    pub compression: Option<Compression>,
    pub threads: usize,
    pub progress: Progress<'a>,
}

/// One thread's state.
struct Worker<'a> {
    seeder: Seeder<'a>,
    writer: Writer<'a>,
    totals: Totals,
    uncompressed: Vec<u8>,
}

impl Stream<'_> {
    /// Seeds all reads of `reader` into `output`, which is left for the caller to finish.
    pub fn run(&self, mut reader: Reader, output: &mut Output) -> Result<Totals> {
        let name = output.name().to_owned();
        let mut write = |bytes: &[u8]| {
            output
                .write_all(bytes)
                .map_err(|error| Error::io(&name, error))
        };
        let writer = || Writer::new(self.format, self.index.view().names, self.options.reseed);
        let mut header = writer().header().to_vec();
        self.compress(&mut header, &mut Vec::new())?;
        write(&header)?;

        let counter = self.progress.counter("reads");
        let start = || Worker {
            seeder: Seeder::new(self.index, self.options),
            writer: writer(),
            totals: Totals::default(),
            uncompressed: Vec::new(),
        };
        let work =
            |worker: &mut Worker, batch: &Batch, out: &mut Vec<u8>, sink: &pipeline::Sink| {
                let dropped = worker
                    .seeder
                    .search((0..batch.len()).map(|read| batch.sequence(read)));
                worker.totals.add_batch(batch, dropped);
                while let Some((seeds, mut tracer)) = worker.seeder.next_group() {
                    worker.totals.add_seeds(seeds);
                    worker.writer.write(batch, seeds, &mut tracer, out);
                    if out.len() >= FLUSH_AT {
                        self.compress(out, &mut worker.uncompressed)?;
                        sink.flush(out)?;
                    }
                }
                counter.inc(batch.len() as u64);
                self.compress(out, &mut worker.uncompressed)
            };
        let workers = pipeline::run(
            threads::resolve(self.threads),
            |batch| reader.fill(batch),
            start,
            work,
            &mut write,
        )?;
        write(self.compression.map_or(&[], Compression::trailer))?;

        let mut totals = Totals::default();
        workers
            .iter()
            .for_each(|worker| totals.merge(&worker.totals));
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
