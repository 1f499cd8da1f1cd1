//! Making files, and reading them in every way that must agree.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::io::testing::trickle;
use crate::reads::{Batch, BatchReader, Pairing, ReadOptions};

/// A name and a sequence.
pub type Read = (String, String);

/// The batches that `threads` get between them, in order, or the first error.
pub fn shared(
    mut reader: BatchReader,
    size: usize,
    threads: usize,
) -> Result<Vec<Vec<Read>>, String> {
    reader.batch_size = size;
    reader.share_among(threads);
    let all = Mutex::new(BTreeMap::new());
    let take_turns = || {
        let mut batch = Batch::default();
        while let Some((number, outcome)) = reader.next(&mut batch) {
            let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
            let read = |i| (text(batch.name(i)), text(batch.sequence(i)));
            let reads: Vec<Read> = (0..batch.len()).map(read).collect();
            let bases: usize = reads.iter().map(|read| read.1.len()).sum();
            assert_eq!(batch.bases(), bases);
            let outcome = outcome.map(|()| reads).map_err(|e| e.to_string());
            all.lock().unwrap().insert(number, outcome);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(take_turns);
        }
        take_turns();
    });
    all.into_inner().unwrap().into_values().collect()
}

pub fn batches(reader: BatchReader, size: usize) -> Result<Vec<Vec<Read>>, String> {
    shared(reader, size, 1)
}

pub fn batches_of(bytes: &[u8], step: usize, size: usize) -> Result<Vec<Vec<Read>>, String> {
    let reader = trickle(bytes, step).map(BatchReader::from_input);
    batches(reader.map_err(|e| e.to_string())?, size)
}

/// The reads of a file, or its error. Neither may depend on the batch size, and a size of 0 keeps
/// the fast path out. The batches may not depend on how the bytes arrive.
pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Vec<Read>, String> {
    let bytes = bytes.as_ref();
    let general = batches_of(bytes, usize::MAX, 0).map(|batches| batches.concat());
    for size in [40, 700, 1 << 14] {
        let whole = batches_of(bytes, usize::MAX, size);
        assert_eq!(whole, batches_of(bytes, 3, size));
        assert_eq!(whole.map(|batches| batches.concat()), general);
    }
    general
}

/// The batches of some files, or their error. Neither may depend on the number of threads.
pub fn parse_files(files: &[&[u8]], options: &ReadOptions) -> Result<Vec<Vec<Read>>, String> {
    let directory = tempfile::tempdir().unwrap();
    let path = |i: usize| directory.path().join(format!("file{}", i + 1));
    let paths: Vec<_> = (0..files.len()).map(path).collect();
    for (path, bytes) in paths.iter().zip(files) {
        std::fs::write(path, bytes).unwrap();
    }
    let prefix = format!("{}/", directory.path().display());
    let size = files
        .iter()
        .map(|file| file.len() / 80)
        .sum::<usize>()
        .max(100);
    let [one, three, many] = [1, 3, 40].map(|threads| {
        let reader = BatchReader::open(&paths, options).map_err(|e| e.to_string())?;
        shared(reader, size, threads)
    });
    assert!(one == three && one == many);
    one.map_err(|message| message.replace(&prefix, ""))
}

pub fn pairing(pairing: Pairing) -> ReadOptions {
    ReadOptions {
        pairing,
        ..ReadOptions::default()
    }
}

pub fn reads(list: &[(&str, &str)]) -> Vec<Read> {
    list.iter().map(|&(n, s)| (n.into(), s.into())).collect()
}

pub fn random_reads(count: usize) -> Vec<Read> {
    let mut random = fastrand::Rng::with_seed(count as u64);
    let read = |i| {
        let length = [0, 1, 31, random.usize(..200)][random.usize(..8).min(3)];
        let bases = (0..length).map(|_| char::from(b"ACGTacgtNU"[random.usize(..10)]));
        (format!("read:{i}"), bases.collect())
    };
    (0..count).map(read).collect()
}

/// Writes each read with `record`, which gets its name, its sequence, and a quality full of the
/// bytes that start other lines.
pub fn render(reads: &[Read], record: impl Fn(&str, &str, &str) -> String) -> String {
    let one = |(name, sequence): &Read| {
        let quality = "@+>I;#~".chars().cycle().take(sequence.len());
        record(name, sequence, &quality.collect::<String>())
    };
    reads.iter().map(one).collect()
}

pub fn as_fastq(reads: &[Read]) -> String {
    render(reads, |n, s, q| format!("@{n} 1:N:0\n{s}\n+\n{q}\n"))
}

pub fn wrap(text: &str, width: usize, separator: &str) -> String {
    let lines = text.as_bytes().chunks(width).map(String::from_utf8_lossy);
    lines.collect::<Vec<_>>().join(separator)
}
