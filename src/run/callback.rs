//! Seeding read files for a program, which gets each batch in a callback.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use super::pipeline::{self, Sink};
use crate::index::Index;
use crate::reads::{Batch, BatchReader, Pairing, ReadOptions};
use crate::seed::{SeedOptions, Seeder, Seeds};
use crate::{Error, threads};

/// How [`seed_files`] reads and seeds. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FileOptions {
    /// Which seeds to find.
    pub seeding: SeedOptions,
    /// How the reads make up pairs. Mates follow each other in one batch.
    pub pairing: Pairing,
    /// The FASTA file that the reads are aligned to, for CRAM and for `=` in SAM or BAM.
    pub reference: Option<PathBuf>,
    /// The most threads that are busy at a time. The default, 0, is the cores available.
    pub threads: usize,
    /// Where `reference` is copied to, if a sequence has `=`. The default is the system's choice.
    pub temp_dir: Option<PathBuf>,
    /// Where to send what is odd about the files, such as BGZF without its end block, before the
    /// run returns. By default it is dropped.
    pub warnings: Option<Sender<String>>,
}

/// Sends `warning` where the options say. It is no failure of the run if nobody listens.
pub(super) fn send(warnings: Option<&Sender<String>>, warning: &str) {
    if let Some(warnings) = warnings {
        let _ = warnings.send(warning.into());
    }
}

/// Seeds the reads of `files` on many threads, and gives each batch with its seeds to `callback`.
///
/// The files are whatever `graphseed seed` reads. The calls come one at a time and in the order of
/// the reads, from any of the threads. Only a few batches for each thread are read ahead, so a
/// slow callback costs no memory.
///
/// # Errors
///
/// The first error in the order of the reads ends the run, whether it is the callback's or a file's.
/// All batches before it have been given. A panic in the callback comes back as
/// [`Error::Internal`]. Options that [`Seeder::try_new`] refuses fail before any file is read.
pub fn seed_files<E: From<Error> + Send>(
    index: &Index,
    files: impl IntoIterator<Item = impl AsRef<Path>>,
    options: &FileOptions,
    mut callback: impl FnMut(&Batch, &Seeds) -> Result<(), E> + Send,
) -> Result<(), E> {
    let files = Vec::from_iter(files.into_iter().map(|file| file.as_ref().to_owned()));
    // The pipeline carries only our own errors, so the callback's waits here.
    let mut failure = None;
    let outcome = in_order(index, &files, options, &mut |batch, seeds| {
        callback(batch, seeds).map_err(|error| {
            failure = Some(error);
            Error::Internal("the callback failed".into())
        })
    });
    outcome.map_err(|error| failure.unwrap_or_else(|| error.into()))
}

/// The part of [`seed_files`] that is compiled once, whatever the caller's types.
fn in_order(
    index: &Index,
    files: &[PathBuf],
    options: &FileOptions,
    callback: &mut (dyn FnMut(&Batch, &Seeds) -> crate::Result<()> + Send),
) -> crate::Result<()> {
    options.seeding.check(index)?;
    let reading = ReadOptions {
        pairing: options.pairing,
        reference: options.reference.clone(),
        temp_dir: options.temp_dir.clone(),
    };
    let mut reader = BatchReader::open(files, &reading)?;
    let threads = threads::resolve(options.threads);
    reader.share_among(threads);
    let start = || Seeder::new(index, &options.seeding);
    // A batch and its seeds wait for their turn in `done`, and the thread goes on with the buffers
    // that were there.
    let work = |seeder: &mut Seeder, batch: &mut Batch, done: &mut (Batch, Seeds), _: &Sink<_>| {
        seeder.seed((0..batch.len()).map(|read| batch.sequence(read)));
        seeder.swap_seeds(&mut done.1);
        std::mem::swap(batch, &mut done.0);
        Ok(())
    };
    let give = |(batch, seeds): &mut (Batch, Seeds)| callback(batch, seeds);
    let outcome = pipeline::run(threads, |batch| reader.next(batch), start, work, give);
    reader.report_warnings(|warning| send(options.warnings.as_ref(), warning));
    outcome.map(drop)
}
