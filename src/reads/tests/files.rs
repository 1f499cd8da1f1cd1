//! Several files, pairs, and several threads.

use std::path::PathBuf;

use super::tools::*;
use crate::Error;
use crate::io::Compression;
use crate::io::testing::{compressed, gzip};
use crate::reads::{Batch, BatchReader, Pairing, ReadOptions};

#[test]
fn files_follow_each_other() {
    let files: [&[u8]; 3] = [b">a/1\nAC", b"", &gzip(b"@b\nGT\n+\nII\n")];
    let batches = parse_files(&files, &ReadOptions::default()).unwrap();
    assert_eq!(batches.concat(), reads(&[("a/1", "AC"), ("b", "GT")]));
}

#[test]
fn large_files_give_the_same_reads_and_errors_on_any_number_of_threads() {
    let reads = random_reads(5000);
    let good = as_fastq(&reads);
    let bad = good.replace("@read:4000 1:N:0\n", "@read:4000\n=");
    let bgzf: fn(&[u8]) -> _ = |bytes| compressed(Compression::Bgzf, bytes);
    for store in [<[u8]>::to_vec, gzip, bgzf] {
        let (good, bad) = (store(good.as_bytes()), store(bad.as_bytes()));
        let single = parse_files(&[&good, &good], &ReadOptions::default()).unwrap();
        assert!(single.len() > 8 && single.concat() == [&reads[..], &reads].concat());
        let paired = parse_files(&[&good, &good], &pairing(Pairing::Paired)).unwrap();
        let bases = reads.iter().flat_map(|read| [&read.1; 2]);
        assert!(paired.iter().flatten().map(|read| &read.1).eq(bases));
        for mode in [Pairing::Single, Pairing::Paired] {
            let message = parse_files(&[&good, &bad], &pairing(mode)).unwrap_err();
            let expected = "file2: record 4001 (read:4000), line 16002: unexpected `=`";
            assert!(message.starts_with(expected), "{message}");
        }
    }
}

#[test]
fn the_chunks_of_an_ordinary_file_are_adopted_and_not_parsed_again() {
    let reads = random_reads(3000);
    let fasta = render(&reads, |n, s, _| format!(">{n}\n{s}\n"));
    for file in [as_fastq(&reads), fasta] {
        let mut reader = BatchReader::from_bytes(file.as_bytes()).unwrap();
        reader.batch_size = 10_000;
        let (mut batch, mut text) = (Batch::default(), 0);
        while reader.fill(&mut batch).unwrap() {
            text += batch.text().len();
        }
        // The general parser keeps only names and bases.
        assert!(text >= file.len());
    }
}

#[test]
fn bad_lists_of_files_are_refused_at_once() {
    let open = |paths: &[&str], mode| {
        let paths: Vec<_> = paths.iter().map(PathBuf::from).collect();
        BatchReader::open(&paths, &pairing(mode)).err().unwrap()
    };
    assert!(matches!(
        open(&["-", "/no/such"], Pairing::Single),
        Error::Io { .. }
    ));
    assert!(matches!(
        open(&["-", "-"], Pairing::Single),
        Error::Options(_)
    ));
    assert!(matches!(open(&["-"], Pairing::Paired), Error::Options(_)));
}

#[test]
fn mates_come_out_together() {
    let first = random_reads(400);
    let second: Vec<_> = first
        .iter()
        .map(|(n, s)| (n.clone(), s.repeat(2)))
        .collect();
    let both = first
        .iter()
        .zip(&second)
        .flat_map(|(a, b)| [a.clone(), b.clone()]);
    let both: Vec<_> = both.collect();
    let rename =
        |(i, (name, bases)): (usize, &Read)| (format!("{name}/{}", i % 2 + 1), bases.clone());
    let expected: Vec<_> = both.iter().enumerate().map(rename).collect();

    for (files, mode) in [
        (vec![as_fastq(&first), as_fastq(&second)], Pairing::Paired),
        (vec![as_fastq(&both)], Pairing::Interleaved),
        (vec![as_fastq(&expected)], Pairing::Interleaved),
    ] {
        let files: Vec<_> = files.iter().map(String::as_bytes).collect();
        let batches = parse_files(&files, &pairing(mode)).unwrap();
        assert!(batches.iter().all(|batch| batch.len() % 2 == 0));
        assert_eq!(batches.concat(), expected);
    }
}

#[test]
fn mates_out_of_step_are_named() {
    let cases: [(&[&[u8]], &str); 5] = [
        (
            &[b">a\n>b\n", b">a\n>c\n"],
            "file2: read 2 (c): mates are out of step: file1 has b",
        ),
        (
            &[b">a\n>b\n", b">a\n"],
            "file1: read 2 (b): has no mate: file2 has ended",
        ),
        (
            &[b">a\n", b">a\n>b\n"],
            "file2: read 2 (b): has no mate: file1 has ended",
        ),
        (&[b">a.1\n>a.2\n>b\n"], "file1: read 3 (b): has no mate"),
        (
            &[b">r1\n>r2\n"],
            "file1: read 2 (r2): mates are out of step: it follows r1",
        ),
    ];
    for (files, expected) in cases {
        let mode = [Pairing::Interleaved, Pairing::Paired][files.len() - 1];
        let message = parse_files(files, &pairing(mode)).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
}
