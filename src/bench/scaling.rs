//! How much of a real run only one thread can do at a time.

use std::io::{Seek, Write};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::Result;
use crate::index::Index;
use crate::io::Scratch;
use crate::output::SeedFormat;
use crate::progress::Progress;
use crate::reads::{BatchReader, SerialTimes};
use crate::run::writing::Writing;
use crate::seed::SeedOptions;
use crate::store::reference::Reference;

/// The batches that are timed: about 256 Mbp.
const MAX_BATCHES: u64 = 500;
/// The file of seeds is emptied at this size.
const MAX_WRITTEN: u64 = 256 << 20;

/// Times a run on one thread, from the files of `reader` to GAF in a temporary file.
///
/// The serial stages run beside each other, so the longest is the serial share. With as many
/// threads as its inverse, that stage is never idle, and more threads gain nothing.
pub fn time_run(index: &Index, mut reader: BatchReader, options: &SeedOptions) -> Result<Value> {
    let scratch = Scratch::new(None)?;
    let (mut file, mut writing) = (scratch.file()?, Duration::ZERO);
    let mut write = |bytes: &[u8]| {
        if file.stream_position()? > MAX_WRITTEN {
            file.set_len(0).and(file.rewind())?;
        }
        let began = Instant::now();
        file.write_all(bytes).map(|()| writing += began.elapsed())
    };
    let run = Writing {
        index,
        reference: &Reference::default(),
        options,
        format: SeedFormat::Gaf,
        compression: None,
        threads: 1,
        progress: Progress::unseen(&|_| {}),
    };
    reader.stop_after(MAX_BATCHES);
    let began = Instant::now();
    let write = |bytes: &[u8]| write(bytes).map_err(|error| scratch.error(error));
    let totals = run.run(&mut reader, write, None)?;
    let whole = began.elapsed();

    let SerialTimes { reading, cutting } = reader.serial_times();
    let reading = reading[0].max(reading[1]);
    let share = reading.max(cutting).max(writing).div_duration_f64(whole);
    let seconds = |time: Duration| time.as_micros() as f64 / 1e6;
    Ok(json!({
        "reads": totals.reads,
        "seconds": seconds(whole),
        "reading_seconds": seconds(reading),
        "cutting_seconds": seconds(cutting),
        "writing_seconds": seconds(writing),
        "serial_share": (share * 1e4).round() / 1e4,
        "scales_to_threads": share.recip() as u64,
    }))
}
