//! Read files in the shapes that other tools give them, from `testdata/cases`.

mod common;

use common::{Folder, testdata};

#[test]
fn a_lone_mate_is_seeded_singly_and_counted() {
    let folder = Folder::with_case("collate-singletons");
    let sorted = folder.run("seed ref.fa --interleaved region.sam");
    sorted.failure(&["read 4 (p1/2)", "out of step", "samtools collate"]);

    let text = folder.text("region.sam");
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    folder.write(
        "collated.sam",
        [0, 1, 5, 2, 3, 4, 6].map(|at| lines[at]).concat(),
    );
    let args = "ref.fa --interleaved collated.sam";
    let names = ["p1/1", "p1/2", "lone1/1", "p2/1", "p2/2"];
    assert_eq!(folder.seeds(args), names.map(|name| format!("{name} 0 40")));
    let run = folder.run(&format!("seed {args} --summary summary.json"));
    assert!(
        run.stderr.contains("; 1 lone mates seeded singly"),
        "{run:?}"
    );
    assert!(folder.text("summary.json").contains("\"lone_mates\": 1"));
}

#[test]
fn mates_may_be_numbered_as_sra_does() {
    let folder = Folder::with_case("sra-mate-numbers");
    let found = folder.seeds("ref.fa --paired run_1.fq run_3.fq");
    assert_eq!(found, ["RUN1.1.1 0 50", "RUN1.1.3 0 50"]);
}

#[test]
fn sam_gives_the_reads_that_samtools_fastq_does() {
    let folder = Folder::with_case("sam-unpaired-flag");
    assert_eq!(folder.seeds("ref.fa in.sam"), ["unp 0 40", "dup 0 40"]);
    let run = folder.run("seed ref.fa in.sam");
    assert!(run.stderr.contains(" 2 reads (80 bases)"), "{run:?}");
}

#[test]
fn equals_signs_are_filled_in_from_the_reference() {
    let folder = Folder::with_case("sam-equals");
    let run = folder.run("seed ref.fa equals.bam");
    run.failure(&["record 1 (r1)", "as --reference"]);
    let found = folder.seeds("ref.fa equals.bam --reference ref.fa");
    assert_eq!(found, ["r1 0 40"]);
}

#[test]
fn the_reference_is_read_once_into_the_temporary_directory() {
    let folder = Folder::with_case("sam-equals");
    let once = folder.run("reads equals.bam --reference ref.fa").success();
    let twice = "cat ref.fa | graphseed reads equals.bam equals.bam --reference /dev/stdin";
    assert_eq!(folder.shell(twice).success(), once.repeat(2));

    folder.run("index ref.fa -o ref.gsi").success();
    for command in ["reads", "seed ref.gsi"] {
        let line = format!("TMPDIR=absent graphseed {command} equals.bam --reference ref.fa");
        folder.shell(&line).failure(&["absent", "--temp-dir"]);
        folder.shell(&format!("{line} --temp-dir .")).success();
    }
}

#[test]
fn xz_and_bzip2_are_read() {
    let folder = Folder::with_case("xz-bzip2");
    let found = folder.seeds("ref.fa.xz reads.fq.bz2");
    assert!(found.len() == 1 && found[0].ends_with(" 0 80"), "{found:?}");
    assert_eq!(found, folder.seeds("ref.fa reads.fq"));
}

#[test]
fn padded_gzip_and_fastq_without_an_end_block_are_whole() {
    let folder = Folder::with_case("gzip-edges");
    for name in ["example.gfa", "example.fq"] {
        folder.write(name, testdata(name));
    }
    let plain = folder.seeds("example.gfa example.fq");
    assert_eq!(folder.seeds("example.gfa pad.gz"), plain);
    assert_eq!(folder.seeds("example.gfa sub.gz"), plain);
}

#[test]
fn the_fastq_of_bcl2fastq_is_read_with_a_warning() {
    let folder = Folder::with_case("bcl2fastq-bgzf");
    let args = "graph.gfa S1_L001_R1_001.fastq.gz";
    assert_eq!(folder.seeds(args), ["r1 0 30", "r2 0 30"]);
    let run = folder.run(&format!("seed {args}"));
    let warning = "warning: S1_L001_R1_001.fastq.gz: the BGZF file has no end block";
    assert!(run.stderr.contains(warning), "{run:?}");
}

#[test]
fn zeros_after_bzip2_are_ignored() {
    let folder = Folder::with_case("compression-tails");
    let mut text = Vec::new();
    let file = folder.read("zeros.bz2");
    std::io::copy(&mut bzip2::read::BzDecoder::new(&file[..]), &mut text).unwrap();
    folder.write("plain", text);
    let expected = folder.run("reads plain").success();
    assert!(!expected.is_empty() && folder.run("reads zeros.bz2").success() == expected);
}

#[test]
fn a_long_zstd_window_is_not_taken_for_damage() {
    let run = Folder::with_case("zstd-long").run("reads long31.zst");
    run.failure(&["window of over 128 MiB", "`zstd -dc --long=31 FILE`"]);
}

#[test]
fn joined_bam_files_are_not_taken_for_a_cut_one() {
    let run = Folder::with_case("cat-bam").run("reads both.bam");
    run.failure(&["record 2", "another BAM file starts", "samtools cat"]);
}

#[test]
#[cfg(feature = "htslib")]
fn cram_may_have_lzma_blocks() {
    let folder = Folder::with_case("cram-lzma");
    let expected = folder.run("reads reads.sam.xz").success();
    assert!(!expected.is_empty() && folder.run("reads reads.cram").success() == expected);

    let mut file = folder.read("reads.cram");
    folder.write("both.cram", file.repeat(2));
    let run = folder.run("reads both.cram");
    run.failure(&["another CRAM file starts", "samtools cat"]);
    let xz = memchr::memmem::find(&file, b"\xfd7zXZ").unwrap();
    file[xz + 30] ^= 1;
    folder.write("damaged.cram", file);
    folder.run("reads damaged.cram").failure(&["is damaged"]);
}

#[test]
#[cfg(feature = "htslib")]
fn unnamed_cram_reads_are_named_after_their_files() {
    let folder = Folder::with_case("cram-unnamed");
    folder.write("b.cram", folder.read("a.cram"));
    let fasta = folder.run("reads a.cram b.cram ./a.cram").success();
    let pair = |name| format!(">{name}:1/1\nGATTACAG\n>{name}:1/2\nTCCAATGG\n");
    assert_eq!(fasta, ["a.cram", "b.cram", "2:a.cram"].map(pair).concat());
}

#[test]
fn only_the_pipe_of_the_seeds_may_close_quietly() {
    let folder = Folder::with_example();
    for page in ["--summary", "--report"] {
        let args = format!("seed example.gsi example.fq -o out.gaf {page} -");
        let (_, closed) = std::io::pipe().unwrap();
        let output = folder.command(&args).stdout(closed).output().unwrap();
        common::Run::new(&args, output).failure(&["standard output", "pipe was closed"]);
        assert!(!folder.path("out.gaf").exists());
    }
}

#[test]
fn a_format_that_would_stay_empty_is_warned_of() {
    let folder = Folder::with_example();
    for (format, is_empty) in [
        ("gaf", true),
        ("paf", true),
        ("tsv", false),
        ("jsonl", false),
    ] {
        let run = folder.run(&format!(
            "seed example.fa example.fq --max-hits 0 --format {format}"
        ));
        assert_eq!(run.success().is_empty(), is_empty);
        assert_eq!(run.stderr.contains("warning: with --max-hits 0"), is_empty);
    }
}
