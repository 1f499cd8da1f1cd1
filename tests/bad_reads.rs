//! A bad read file is an error that says where, never a short result.

mod common;

use std::io::Write;

use common::random::{Rng, fastq, sequence};
use common::{Folder, testdata};
use flate2::write::GzEncoder;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bgzf(bytes: &[u8]) -> Vec<u8> {
    let mut writer = noodles::bgzf::io::Writer::new(Vec::new());
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

fn without_last(count: usize, mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - count);
    bytes
}

#[test]
fn the_error_names_the_file_and_the_record() {
    let (folder, rng) = (Folder::with_example(), &mut Rng::with_seed(1));
    // The damage comes after several batches, when all threads are at work.
    let reads: Vec<_> = (0..6000).map(|_| sequence(rng, 150)).collect();
    let good = fastq(&reads).into_bytes();
    let then = |tail: &[u8]| [&good, tail].concat();
    let junk: Vec<u8> = (0..500).map(|_| rng.u8(..)).collect();
    let mut wrong_sum = gzip(&good);
    *wrong_sum.iter_mut().nth_back(5).unwrap() ^= 1;
    let zstd = zstd::encode_all(&good[..], 1).unwrap();

    for (name, bytes, place, cause) in [
        (
            "cut.fq.gz",
            without_last(999, gzip(&good)),
            "record 59",
            "cut short",
        ),
        (
            "cut.fq.zst",
            without_last(999, zstd),
            "record 5",
            "cut short",
        ),
        ("sum.fq.gz", wrong_sum, "record ", "damaged"),
        (
            "open.fa.gz",
            without_last(28, bgzf(&then(b">last\nACGT\n"))),
            "record 6002",
            "no end block",
        ),
        (
            "open.fq.gz",
            without_last(28, bgzf(&then(b"@last\nACGT\n+\nII"))),
            "record 6001 (last)",
            "ends after 2 quality values",
        ),
        (
            "block.fq.gz",
            without_last(29, bgzf(&good)),
            "record ",
            "cut short",
        ),
        (
            "cut.fq",
            then(b"@last\nACGT\n"),
            "record 6001 (last)",
            "cut short",
        ),
        (
            "uneven.fq",
            then(b"@last\nACGT\n+\nIIIII\n"),
            "record 6001 (last)",
            "different lengths",
        ),
        (
            "zeros.fq",
            then(&[0; 4096]),
            "record 6001",
            "a record starts with",
        ),
        ("junk.fq", junk, "record 1", "not FASTQ"),
    ] {
        folder.write(name, bytes);
        for threads in [1, 4] {
            let run = folder.run(&format!("seed example.gsi example.fq {name} -t {threads}"));
            run.failure(&[name, place, cause]);
        }
    }
}

#[test]
fn of_bgzf_without_its_end_block_only_fastq_is_read() {
    let (folder, rng) = (Folder::with_example(), &mut Rng::with_seed(2));
    let write = |name, bytes: &[u8]| folder.write(name, without_last(28, bgzf(bytes)));
    for count in [1, 6000] {
        let reads = fastq(&Vec::from_iter((0..count).map(|_| sequence(rng, 150))));
        folder.write("plain.fq", &reads);
        write("1.gz", reads.as_bytes());
        write("2.gz", reads.trim_end().as_bytes());
        let expected = folder.run("reads --paired plain.fq plain.fq").success();
        for line in [
            "graphseed reads --paired 1.gz 2.gz",
            "cat 1.gz | graphseed reads --paired - 2.gz",
        ] {
            let run = folder.shell(line);
            assert!(run.success() == expected, "{line}");
            assert_eq!(run.stderr.matches("no end block").count(), 2, "{line}");
        }
    }
    write("sam.gz", b"r\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\t*\n");
    write("fa.gz", &testdata("example.fa"));
    write("vcf.gz", &testdata("example.vcf"));
    folder.write("bam", without_last(28, testdata("cases/cat-bam/a.bam")));
    for args in [
        "reads sam.gz",
        "reads bam",
        "reads fa.gz",
        "seed fa.gz example.fq",
        "seed example.fa --vcf vcf.gz example.fq",
    ] {
        folder.run(args).failure(&["no end block"]);
    }
}

#[test]
fn an_empty_file_is_a_success_with_no_seeds() {
    let folder = Folder::with_example();
    folder.write("empty.fq", "");
    folder.write("empty.fq.gz", gzip(b""));
    for file in ["empty.fq", "empty.fq.gz", "-"] {
        assert_eq!(
            folder.run(&format!("seed example.gsi {file}")).success(),
            ""
        );
        let tsv = format!("seed example.gsi {file} --format tsv -o out");
        folder.run(&tsv).success();
        assert_eq!(folder.text("out"), "#read\tstart\tend\tcount\tpositions\n");
    }
}

#[test]
fn a_mate_file_that_ends_early_is_an_error() {
    let folder = Folder::with_example();
    let mates = String::from_utf8(testdata("example_2.fq")).unwrap();
    folder.write("1.fq", testdata("example_1.fq"));
    folder.write("2.fq", &mates[..mates.find("@pair4").unwrap()]);
    let run = folder.run("seed example.gsi --paired 1.fq 2.fq");
    run.failure(&["2.fq", "pair4"]);
}
