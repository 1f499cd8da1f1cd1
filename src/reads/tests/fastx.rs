//! FASTQ and FASTA.

use noodles::fastq;

use super::tools::*;
use crate::io::Compression;
use crate::io::testing::{compressed, endless, gzip};
use crate::reads::limits::MAX_NAME_LENGTH;
use crate::reads::{BatchReader, ordinary};

#[test]
fn a_batch_size_of_0_keeps_the_fast_path_out() {
    // The fast path would put the several records of a chunk in one batch.
    let file = "@r\nA\n+\nI\n".repeat(100);
    let batches = batches_of(file.as_bytes(), usize::MAX, 0).unwrap();
    assert_eq!(batches.len(), 100);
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
            let (spans, length) = ordinary::parse(rest, 0).unwrap();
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
        render(&reads, |n, s, _| format!(">{n} x\r\n{s}\r\n")),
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
    let reads = random_reads(6);
    let clean = [
        as_fastq(&reads),
        render(&reads, |n, s, _| format!(">{n}\n{s}\n")),
    ];
    let damage = |round: &usize| {
        let mut file = clean[usize::from(round.is_multiple_of(3))]
            .clone()
            .into_bytes();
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
    assert_eq!(largest("@a\n\n+\n\n\n".repeat(1000)), 100);
    assert_eq!(largest(format!(">a\n{}\n\n", "A".repeat(400)).repeat(9)), 4);
    assert_eq!(largest(format!(">{}\n", "n".repeat(1600)).repeat(9)), 2);
    // Ordinary records come a chunk of 3,200 bytes at a time.
    assert_eq!(largest("@a\nA\n+\nI\n".repeat(9000)), 356);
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
        let reader = BatchReader::from_input(endless(start, unit));
        let message = batches(reader, 1 << 16).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    let named = |length| parse(format!("@{}\nA\n+\nI\n", "n".repeat(length)));
    assert!(named(MAX_NAME_LENGTH).is_ok() && named(MAX_NAME_LENGTH + 1).is_err());
}
