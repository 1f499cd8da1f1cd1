//! SAM, BAM and CRAM.

use noodles::sam::alignment::io::Write as _;
use noodles::{bam, sam};

use super::tools::*;
use crate::io::Compression;
use crate::io::testing::{compressed, gzip};
use crate::reads::{Pairing, ReadOptions};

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
        ("a", 129),
        ("b", 129),
        ("b", 257),
        ("b", 65),
        ("a", 65),
        ("c", 129),
    ];
    let reads = parse(unaligned(&records)).unwrap();
    assert_eq!(names(&reads), ["a/2", "b/1", "b/2", "a/1", "c/2"]);
}

/// SAM with a record for each name and flags.
fn unaligned(records: &[(impl std::fmt::Display, u16)]) -> String {
    let line = |(name, flags): &(_, _)| format!("{name}\t{flags}\t*\t0\t0\t*\t*\t0\t0\tA\t*\n");
    records.iter().map(line).collect()
}

fn names(reads: &[Read]) -> Vec<&str> {
    reads.iter().map(|read| &read.0[..]).collect()
}

#[test]
fn the_flags_give_a_name_one_suffix_at_most() {
    let records = [
        ("a/2", 129),
        ("a/1", 65),
        ("b/1", 65),
        ("b/1", 129),
        ("c/1", 0),
        ("d", 64),
        ("e", 193),
        ("*", 4),
        ("*", 4),
    ];
    let reads = parse(unaligned(&records)).unwrap();
    assert_eq!(
        names(&reads),
        ["a/1", "a/2", "b/1", "b/2", "c/1", "d", "e", "*", "*"]
    );
}

#[test]
fn lone_mates_keep_their_places_among_pairs() {
    let mut random = fastrand::Rng::with_seed(1);
    let all = (0..2000).map(|read| (read / 2, [65, 129][read % 2]));
    let records: Vec<_> = all.filter(|_| random.u8(..4) > 0).collect();
    let expected = records
        .iter()
        .map(|(pair, flags)| format!("{pair}/{}", flags / 64));
    let interleaved =
        |text: String| parse_files(&[text.as_bytes()], &pairing(Pairing::Interleaved));
    let batches = interleaved(unaligned(&records)).unwrap();
    assert!(expected.eq(names(&batches.concat())));
    for two in batches.windows(2) {
        let (last, first) = (&two[0].last().unwrap().0, &two[1][0].0);
        assert_ne!(&last.replace("/1", "/2"), first);
    }
    let apart = unaligned(&[("x", 65)]) + &unaligned(&records) + &unaligned(&[("x", 129)]);
    assert!(
        interleaved(apart)
            .unwrap_err()
            .contains("(x/2): mates are out of step")
    );
}

#[test]
fn equals_signs_follow_the_cigar() {
    let fasta = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&fasta, gzip(b">other\nTTTT\n>chr one\r\nAACGTt\r\ngcaAGG")).unwrap();
    let options = ReadOptions {
        reference: Some(fasta.path().into()),
        ..ReadOptions::default()
    };
    for (fields, sequence, expected) in [
        (
            "0\tchr\t2\t0\t1H1S2M1I1D2=2N1X2M",
            "T=GC==T==",
            Ok("TAGCTTTAG"),
        ),
        ("16\tchr\t9\t0\t4M", "====", Ok("CCTT")),
        ("0\tchr\t10\t0\t4M", "====", Err("past the end")),
        ("0\tchr\t1\t0\t1S3M", "====", Err("not aligned")),
        ("4\t*\t0\t0\t*", "====", Err("not aligned")),
        ("0\tgone\t1\t0\t4M", "====", Err("lacks \"gone\"")),
    ] {
        let sam = format!("{SAM_HEADER}@SQ\tSN:gone\tLN:9\na\t{fields}\t*\t0\t0\t{sequence}\t*\n");
        for file in [as_bam(&sam), sam.into_bytes()] {
            match (parse_files(&[&file], &options), expected) {
                (Ok(batches), Ok(bases)) => assert_eq!(batches[0][0].1, bases),
                (Err(message), Err(cause)) => assert!(message.contains(cause), "{message}"),
                (outcome, _) => panic!("{fields}: {outcome:?}"),
            }
        }
    }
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

    let parse = |bytes: &[u8], reference: &std::path::PathBuf| {
        let options = ReadOptions {
            reference: Some(reference.clone()),
            ..ReadOptions::default()
        };
        parse_files(&[bytes], &options).map(|batches| batches.concat())
    };
    assert_eq!(parse(&cram, &right).unwrap(), reads(SAM_READS));
    assert!(parse(&cram, &wrong).unwrap_err().contains("`reference`"));
    for length in [20, cram.len() / 2, cram.len() - 38, cram.len() - 1] {
        let message = parse(&cram[..length], &right).unwrap_err();
        assert!(message.contains("cut short"), "{length}: {message}");
    }
}
