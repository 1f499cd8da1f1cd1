//! The same reads in every form, and every way for a file to be wrong.

use std::path::PathBuf;

use noodles::sam::alignment::io::Write as _;
use noodles::{bam, fastq, sam};

use super::limits::*;
use super::*;
use crate::Error;
use crate::io::Compression;
use crate::io::testing::{compressed, endless, gzip, trickle};

/// A name and a sequence.
type Read = (String, String);

fn batches(mut reader: BatchReader, size: usize) -> Result<Vec<Vec<Read>>, String> {
    let (mut batch, mut all) = (Batch::with_size(size), Vec::new());
    while reader.fill(&mut batch).map_err(|e| e.to_string())? {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let read = |i| (text(batch.name(i)), text(batch.sequence(i)));
        let reads: Vec<Read> = (0..batch.len()).map(read).collect();
        assert_eq!(
            batch.bases(),
            reads.iter().map(|r| r.1.len()).sum::<usize>()
        );
        all.push(reads);
    }
    Ok(all)
}

fn batches_of(bytes: &[u8], step: usize, size: usize) -> Result<Vec<Vec<Read>>, String> {
    let reader = trickle(bytes, step).and_then(BatchReader::from_input);
    batches(reader.map_err(|e| e.to_string())?, size)
}

/// The reads of a file, or its error. Neither may depend on the batch size, and a size of 0 keeps
/// the fast path out. The batches may not depend on how the bytes arrive.
fn parse(bytes: impl AsRef<[u8]>) -> Result<Vec<Read>, String> {
    let bytes = bytes.as_ref();
    let general = batches_of(bytes, usize::MAX, 0).map(|batches| batches.concat());
    for size in [40, 700, 1 << 14] {
        let whole = batches_of(bytes, usize::MAX, size);
        assert_eq!(whole, batches_of(bytes, 3, size));
        assert_eq!(whole.map(|batches| batches.concat()), general);
    }
    general
}

fn parse_files(files: &[&[u8]], options: &ReadOptions) -> Result<Vec<Vec<Read>>, String> {
    let directory = tempfile::tempdir().unwrap();
    let path = |i: usize| directory.path().join(format!("file{}", i + 1));
    let paths: Vec<_> = (0..files.len()).map(path).collect();
    for (path, bytes) in paths.iter().zip(files) {
        std::fs::write(path, bytes).unwrap();
    }
    let prefix = format!("{}/", directory.path().display());
    let reader = BatchReader::open(&paths, options).map_err(|e| e.to_string())?;
    batches(reader, 100).map_err(|message| message.replace(&prefix, ""))
}

fn pairing(pairing: Pairing) -> ReadOptions {
    let reference = None;
    ReadOptions { pairing, reference }
}

fn reads(list: &[(&str, &str)]) -> Vec<Read> {
    list.iter().map(|&(n, s)| (n.into(), s.into())).collect()
}

fn random_reads(count: usize) -> Vec<Read> {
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
fn render(reads: &[Read], record: impl Fn(&str, &str, &str) -> String) -> String {
    let one = |(name, sequence): &Read| {
        let quality = "@+>I;#~".chars().cycle().take(sequence.len());
        record(name, sequence, &quality.collect::<String>())
    };
    reads.iter().map(one).collect()
}

fn as_fastq(reads: &[Read]) -> String {
    render(reads, |n, s, q| format!("@{n} 1:N:0\n{s}\n+\n{q}\n"))
}

fn wrap(text: &str, width: usize, separator: &str) -> String {
    let lines = text.as_bytes().chunks(width).map(String::from_utf8_lossy);
    lines.collect::<Vec<_>>().join(separator)
}

#[test]
fn the_fast_path_takes_ordinary_fastq_and_agrees_with_noodles() {
    let plain = as_fastq(&random_reads(300));
    let named = render(&random_reads(50), |n, s, q| {
        format!("@{n}\n{s}\n+{n}\n{q}\n")
    });
    for file in [plain.replace('\n', "\r\n"), plain, named] {
        let mut rest = file.as_bytes();
        for record in fastq::io::Reader::new(file.as_bytes()).records() {
            let record = record.unwrap();
            let (spans, length) = four_line::parse(rest).unwrap();
            assert_eq!(&rest[spans.name], record.name());
            assert_eq!(&rest[spans.sequence], record.sequence());
            rest = &rest[length..];
        }
        assert!(rest.is_empty());
    }
}

#[test]
fn every_form_gives_the_same_reads() {
    let reads = random_reads(120);
    let clean = as_fastq(&reads);
    let lines = |text: &str, width| wrap(text, width, "\n");
    let fasta = |reads| render(reads, |n, s, _| format!(">{n}\tx\n{}\n", lines(s, 60)));
    let forms = [
        clean.clone(),
        clean.trim_end().into(),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', "\n\n"),
        clean.replace('\n', " \t\n"),
        format!("\n# a comment\n{clean}\n\x1a"),
        render(&reads, |n, s, q| format!("\u{feff}@{n}\n{s}\n+{n}\n{q}\n")),
        render(&reads, |n, s, q| {
            format!("@{n}\n{}\n+\n{}\n", lines(s, 9), lines(q, 7))
        }),
        render(&reads, |n, s, _| {
            format!("> {n}\n;old\n {}\n", wrap(s, 10, " "))
        }),
        fasta(&reads),
        as_fastq(&reads[..50]) + &fasta(&reads[50..70]) + &as_fastq(&reads[70..]),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(parse(form).unwrap(), reads, "form {index}");
    }
    assert_eq!(parse(gzip(clean.as_bytes())).unwrap(), reads);
    let from_memory = BatchReader::from_bytes(clean.as_bytes()).unwrap();
    assert_eq!(batches(from_memory, 1 << 20).unwrap(), [reads]);
}

#[test]
fn odd_records_are_read() {
    assert_eq!(parse("").unwrap(), []);
    assert_eq!(parse(" \n\n").unwrap(), []);
    assert_eq!(parse(gzip(b"")).unwrap(), []);
    assert_eq!(parse(">\nA.-*").unwrap(), reads(&[("*", "A.-*")]));
    assert_eq!(parse("@a\n+\n>b").unwrap(), reads(&[("a", ""), ("b", "")]));
    assert_eq!(parse("@HD\tx\nA\n+\nI").unwrap(), reads(&[("HD", "A")]));
}

#[test]
fn errors_name_the_record_the_line_and_the_cause() {
    for (record, expected) in [
        (
            "@b\nACGT\n+\nIIIII\n",
            " (b), line 8: sequence and quality have different lengths (4 and 5)",
        ),
        (
            "@b\nACGT\n+\nIII\n@c\n",
            " (b), line 9: sequence and quality have different lengths (4 and 3)",
        ),
        // The next record has just as many bytes as the quality lacks.
        (
            "@b\nACGTAC\n+\nI\n@c\nA\n+\nI\n",
            " (b), line 9: sequence and quality",
        ),
        (
            "@b\nACGT\n+\nII",
            " (b), line 8: the file ends after 2 quality",
        ),
        ("@b\nACGT\n", " (b), line 6: the file is cut short"),
        ("@b\nACGT\n@c\n", " (b), line 7: the `+` line is missing"),
        ("@b\nAC\0T\n+\nIIII\n", " (b), line 6: binary"),
        ("@b\nACGT\n+\nII\x7fI\n", " (b), line 8: binary"),
        ("@b\x01\nA\n+\nI\n", ", line 5: binary"),
        (
            "@b\nT012\n+\nIIII\n",
            " (b), line 6: the sequence has digits",
        ),
        (">b\nAC>c\n", " (b), line 6: unexpected `>`"),
        (">b\nAC\n+\nII\n", " (b), line 7: a FASTA record has"),
        (">b x\rACGT\r", ", line 5: a lone carriage return"),
        ("\nACGT\n", ", line 6: a record starts with"),
    ] {
        let message = parse(format!("@a\nAC\n+\nII\n{record}")).unwrap_err();
        let expected = format!("test: record 2{expected}");
        assert!(message.starts_with(&expected), "{message}");
    }
    assert!(parse("S\t1\tACGT\n").unwrap_err().contains("not FASTQ"));
}

#[test]
fn a_cut_file_is_an_error_unless_it_ends_with_a_record() {
    let file = "@a x\nACGT\n+\n@III\n@b\nTT\n+b\nII\n";
    for length in 1..file.len() {
        let is_whole = file[..length].trim_end().ends_with("III") || length == file.len() - 1;
        assert_eq!(parse(&file[..length]).is_ok(), is_whole, "{length}");
    }
    for compression in [Compression::Bgzf, Compression::Zstd] {
        let file = compressed(compression, file.as_bytes());
        let message = parse(&file[..file.len() - 1]).unwrap_err();
        assert!(message.contains("record 3") && message.contains("cut short"));
    }
}

#[test]
fn both_paths_agree_on_damaged_files() {
    let mut random = fastrand::Rng::with_seed(1);
    let clean = as_fastq(&random_reads(6)).into_bytes();
    let damage = |_: &usize| {
        let mut file = clean.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..file.len());
            let byte = random.choice(*b"\n\n\r\t @+>;.A\0\x0c\x1a\xef");
            file.splice(at..at + random.usize(..2), byte.filter(|_| random.bool()));
        }
        parse(file).is_err()
    };
    let refused = (0..1500).filter(damage).count();
    assert!((300..1400).contains(&refused), "{refused}");
}

#[test]
fn batches_are_bounded() {
    let largest = |file: String| {
        let batches = batches_of(file.as_bytes(), usize::MAX, 1600).unwrap();
        batches.iter().map(Vec::len).max().unwrap()
    };
    assert_eq!(largest("@a\n\n+\n\n".repeat(1000)), 100);
    assert_eq!(largest(format!(">a\n{}\n", "A".repeat(400)).repeat(9)), 4);
    assert_eq!(largest(format!(">{}\n", "n".repeat(1600)).repeat(9)), 2);
}

#[test]
fn endless_input_is_refused() {
    let cases: [(&[u8], &[u8], &str); 6] = [
        (b"@", b"name", "the line is past the limit"),
        (b">a\n", b"\n", "white space and comments is past"),
        (b">a\nA", b" ", "white space and comments is past"),
        (b"@a\nA\n+\n", b"I", "far longer"),
        (b"@HD\tVN:1.6\n", b"\n", "blank lines in a row"),
        (b"BAM\x01", b"\xff", "past the limit"),
    ];
    for (start, unit, expected) in cases {
        let reader = BatchReader::from_input(endless(start, unit)).map_err(|e| e.to_string());
        let message = reader.and_then(|reader| batches(reader, 100)).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    let named = |length| parse(format!("@{}\nA\n+\nI\n", "n".repeat(length)));
    assert!(named(MAX_NAME_LENGTH).is_ok() && named(MAX_NAME_LENGTH + 1).is_err());
}

const SAM_HEADER: &str = "@HD\tVN:1.6\n@SQ\tSN:chr\tLN:12\tM5:646b36d54f6bdf0ffad287d017859851\n";
const SAM_RECORDS: &str = "\
    pair\t65\tchr\t1\t60\t5M\t=\t5\t0\tAACGT\tIIIII\tNM:i:0\n\
    pair\t321\tchr\t2\t0\t5M\t=\t5\t0\t*\t*\n\
    pair\t145\tchr\t5\t60\t6M\t=\t1\t0\tTTGCRN\t*\n\
    lone\t2048\tchr\t7\t60\t2M\t*\t0\t0\tGC\tII\n\
    lone\t4\t*\t0\t0\t*\t*\t0\t0\tGATTACA\tIIIIIII\n";
const SAM_READS: &[(&str, &str)] = &[
    ("pair/1", "AACGT"),
    ("pair/2", "NYGCAA"),
    ("lone", "GATTACA"),
];

fn as_bam(text: &str) -> Vec<u8> {
    let mut reader = sam::io::Reader::new(text.as_bytes());
    let header = reader.read_header().unwrap();
    let mut writer = bam::io::Writer::from(Vec::new());
    writer.write_header(&header).unwrap();
    for record in reader.records() {
        writer
            .write_alignment_record(&header, &record.unwrap())
            .unwrap();
    }
    writer.into_inner()
}

#[test]
fn alignments_give_their_primary_reads_as_sequenced() {
    let sam = format!("{SAM_HEADER}{SAM_RECORDS}");
    let bam = compressed(Compression::Bgzf, &as_bam(&sam));
    let spaced = sam.replace('\n', " \r\n\r\n");
    for file in [
        sam.as_bytes(),
        SAM_RECORDS.as_bytes(),
        spaced.as_bytes(),
        &bam,
    ] {
        assert_eq!(parse(file).unwrap(), reads(SAM_READS));
    }
    assert_eq!(parse(SAM_HEADER).unwrap(), []);

    let long = "GATTACA".repeat(111);
    let bam = as_bam(&format!("a\t4\t*\t0\t0\t*\t*\t0\t0\t{long}\t*\n"));
    assert_eq!(parse(bam).unwrap(), reads(&[("a", &long)]));
}

#[test]
fn a_first_mate_goes_before_the_second_only_if_they_are_neighbours() {
    let records = [
        ("a", 128),
        ("b", 128),
        ("b", 256),
        ("b", 64),
        ("a", 64),
        ("c", 128),
    ];
    let line = |(name, flags)| format!("{name}\t{flags}\t*\t0\t0\t*\t*\t0\t0\tA\t*\n");
    let reads = parse(records.map(line).concat()).unwrap();
    let names: Vec<_> = reads.iter().map(|read| &read.0).collect();
    assert_eq!(names, ["a/2", "b/1", "b/2", "a/1", "c/2"]);
}

#[test]
fn bad_sam_records_are_named() {
    for (fields, expected) in [
        ("4\t*\t0\t0\t*\t*\t0\t0\tACGT", "fewer than the 11"),
        ("4\t*\t0\t0\t*\t*\t0\t0\tACGT\tII", "different lengths"),
        ("x\t*\t0\t0\t*\t*\t0\t0\tACGT\t*", "FLAG"),
        ("0\tchr\t1\t0\t4M\t*\t0\t0\tA==T\t*", "`=`"),
    ] {
        let message = parse(format!("{SAM_HEADER}a\t{fields}\n")).unwrap_err();
        assert!(message.starts_with("test: record 1 (a), line 3: "));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_damaged_bam_file_gives_an_error_or_as_many_records() {
    let bam = as_bam(&format!("{SAM_HEADER}{SAM_RECORDS}"));
    let whole = (1..bam.len()).filter(|&length| parse(&bam[..length]).is_ok());
    assert_eq!(whole.count(), SAM_RECORDS.lines().count());
    for at in 0..bam.len() {
        let mut damaged = bam.clone();
        damaged[at] ^= 0x7f;
        let count = parse(damaged).map_or(0, |reads| reads.len());
        assert!(count <= SAM_RECORDS.lines().count());
    }
}

#[test]
fn files_follow_each_other() {
    let files: [&[u8]; 3] = [b">a/1\nAC", b"", &gzip(b"@b\nGT\n+\nII\n")];
    let batches = parse_files(&files, &ReadOptions::default()).unwrap();
    assert_eq!(batches.concat(), reads(&[("a/1", "AC"), ("b", "GT")]));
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

#[test]
#[cfg(not(feature = "htslib"))]
fn cram_asks_for_the_feature() {
    assert!(
        parse(b"CRAM\x03\0")
            .unwrap_err()
            .contains("--features htslib")
    );
}

#[test]
#[cfg(feature = "htslib")]
fn cram_gives_its_reads_unless_it_is_cut_or_has_another_reference() {
    use rust_htslib::bam::{Format, Header, Read as _, Writer};

    let directory = tempfile::tempdir().unwrap();
    let save = |name, text: &str| {
        let path = directory.path().join(name);
        std::fs::write(&path, text).unwrap();
        path
    };
    let right = save("right.fa", ">chr\nAACGTTGCAAGG\n");
    let wrong = save("wrong.fa", ">chr\nCCCCCCCCCCCC\n");
    let sam = save("reads.sam", &format!("{SAM_HEADER}{SAM_RECORDS}"));
    let path = directory.path().join("reads.cram");

    let mut reader = rust_htslib::bam::Reader::from_path(sam).unwrap();
    let header = Header::from_template(reader.header());
    let mut writer = Writer::from_path(&path, &header, Format::Cram).unwrap();
    writer.set_reference(&right).unwrap();
    for record in reader.records() {
        writer.write(&record.unwrap()).unwrap();
    }
    drop(writer);
    let cram = std::fs::read(path).unwrap();

    let parse = |bytes: &[u8], reference: &PathBuf| {
        let options = ReadOptions {
            reference: Some(reference.clone()),
            ..ReadOptions::default()
        };
        parse_files(&[bytes], &options).map(|batches| batches.concat())
    };
    assert_eq!(parse(&cram, &right).unwrap(), reads(SAM_READS));
    assert!(parse(&cram, &wrong).unwrap_err().contains("--reference"));
    for length in [20, cram.len() / 2, cram.len() - 38, cram.len() - 1] {
        let message = parse(&cram[..length], &right).unwrap_err();
        assert!(message.contains("cut short"), "{length}: {message}");
    }
}
