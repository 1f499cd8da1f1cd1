//! The output files: their compression, their bytes at any thread count, and their failures.

use std::io::Read;

use super::case::Case;
use crate::common::Folder;
use crate::common::random::{Rng, fastq};

const FORMATS: [&str; 4] = ["gaf", "tsv", "jsonl", "paf"];

fn gunzip(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    flate2::read::MultiGzDecoder::new(bytes)
        .read_to_end(&mut plain)
        .unwrap();
    plain
}

/// Reads for about ten batches.
fn many_batches() -> Case {
    let case = Case::random(5, "s", "");
    let reads = case.graph.reads(&mut Rng::with_seed(6), 16_000, 150, 0.005);
    case.folder
        .write("reads.fq", fastq(&[reads, case.reads.clone()].concat()));
    case
}

#[test]
fn compressed_outputs_hold_the_plain_ones() {
    let case = many_batches();
    for reads in [case.folder.read("reads.fq"), Vec::new()] {
        case.folder.write("reads.fq", reads);
        for format in FORMATS {
            let [plain, gzip, zstd] = ["", ".gz", ".zst"].map(|ending| {
                case.seed(&format!(
                    "--format {format} -o seeds{ending} --summary json{ending}"
                ));
                ["seeds", "json"].map(|name| case.folder.read(&format!("{name}{ending}")))
            });
            assert!(gzip.map(|bytes| gunzip(&bytes)) == plain, "{format}");
            assert!(
                zstd.map(|bytes| zstd::decode_all(&bytes[..]).unwrap()) == plain,
                "{format}"
            );
        }
    }
}

#[test]
fn a_name_that_promises_what_is_never_written_gets_text_and_a_warning() {
    let folder = Folder::with_example();
    folder.run("index example.gfa -o g.gsi").success();
    let commands = [
        "seed g.gsi example.fq",
        "coverage g.gsi example.fq",
        "export g.gsi",
    ];
    for command in commands {
        let text = folder.run(command).success();
        let warnings = |name: &str| {
            let run = folder.run(&format!("{command} -o {name}"));
            run.success();
            Vec::from_iter(
                run.stderr
                    .lines()
                    .filter(|it| it.contains("warning"))
                    .map(String::from),
            )
        };
        assert!(warnings("out.BAM")[0].contains("has .bam: a name does not choose"));
        assert!(warnings("out.sam.gz")[0].contains("has .sam:"));
        assert!(warnings("out.xz")[0].contains("has .xz: to compress it"));
        assert_eq!(folder.text("out.BAM"), text);
        assert_eq!(folder.text("out.xz"), text);
        assert_eq!(warnings("bam.txt.gz"), [""; 0]);
        assert_eq!(gunzip(&folder.read("bam.txt.gz")), text.as_bytes());
    }
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_threads() {
    let case = many_batches();
    for (format, name) in FORMATS
        .into_iter()
        .zip(["seeds", "seeds.gz", "seeds", "seeds.zst"])
    {
        let [one, two, eight] = [1, 2, 8].map(|threads| {
            case.seed(&format!(
                "--format {format} --reseed -t {threads} -o {name} --summary json --report html"
            ));
            [name, "json", "html"].map(|name| case.folder.read(name))
        });
        assert!(one == two && one == eight, "{format}");
    }
}

#[test]
fn a_read_with_many_megabytes_of_seeds_stays_one_json_object() {
    let case = Case::random(7, "", "");
    let read = case
        .graph
        .reads(&mut Rng::with_seed(8), 24, 9_000, 0.03)
        .concat();
    case.folder.write("reads.fq", fastq(&[read]));
    let flags = "--reseed -l 9";
    let jsonl = case.seed(&format!("--format jsonl {flags}"));
    assert!(jsonl.len() > 4 << 20, "{}", jsonl.len());
    let object: serde_json::Value = serde_json::from_str(&jsonl).unwrap();
    assert_eq!(
        object["seeds"].as_array().unwrap().len(),
        case.tsv(flags).len()
    );
}

#[test]
fn an_output_is_neither_an_input_nor_another_output() {
    let folder = Folder::with_example();
    let before = folder.names();
    for (flags, cause) in [
        ("--summary example.fq", "both an input and an output"),
        ("--report example.gsi", "both an input and an output"),
        ("-o a --summary ./a", "two outputs"),
        ("-o a --report a", "two outputs"),
        ("--summary a --report a", "two outputs"),
        ("--summary -", "two outputs"),
    ] {
        folder
            .run(&format!("seed example.gsi example.fq {flags}"))
            .failure(&[cause]);
        assert_eq!(folder.names(), before);
    }
    // The index is never looked at.
    folder
        .run("seed absent.gsi example.fq --report absent/a")
        .failure(&["absent/a"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_failure_keeps_every_older_file() {
    let folder = Folder::with_example();
    folder.write("cut.fq", "@cut\nACGT\n");
    for name in ["a", "b", "c"] {
        folder.write(name, "old");
    }
    let before = folder.names();
    for (flags, cause) in [
        ("cut.fq -o a --summary b --report c", "cut.fq"),
        ("-o /dev/full --summary b --report c", "No space"),
        ("-o a --summary /dev/full --report c", "No space"),
        ("-o a --summary b --report /dev/full", "No space"),
    ] {
        folder
            .run(&format!("seed example.gsi example.fq {flags}"))
            .failure(&[cause]);
        assert_eq!(["a", "b", "c"].map(|name| folder.text(name)), ["old"; 3]);
        assert_eq!(folder.names(), before);
    }
}
